"""Which rows speak against one check, and whether an edit to a row is in the check's favour."""

import math
from collections.abc import Sequence

from closeout.checks.shared.conditions import Condition, declared_in
from closeout.closure.changes.rows import Row, Units
from closeout.common import display
from closeout.model.results import CheckResult
from closeout.reading.tables import folded

# A value that is written again in another unit may be rounded by this share.
_ROUNDING = 1e-3
# While the verdict stays, it may be rounded to its last written digit, up to this share.
_COARSE_ROUNDING = 0.05
_COVERAGE_FACTOR = 2
_LEFT_OUT = ("filtered", "other_quantity", "other_test", "no_condition", "unlisted_condition", "no_limit")
_NOUNS = {"measurements": "reading", "samples": "run", "outages": "outage", "events": "event", "trials": "trial"}


class Harm:
    def __init__(self, check: CheckResult, units: Units, keeps_verdict: bool) -> None:
        self._keeps_verdict = keeps_verdict
        declared = declared_in(check.declared, ())
        self._varying = check if declared != check.declared else None
        self._check, self._units = check.model_copy(update={"declared": declared}) if self._varying else check, units
        self._by_condition: dict[Condition, Harm] = {}
        self._limits: dict[str, list[float | None]] = {}
        judges_each = check.kind in ("measurement", "monte_carlo") and declared.get("statistic", "each") == "each"
        judges_each &= "share" not in declared
        self.has_limits = judges_each and all(isinstance(declared.get(side, 0), int | float) for side in ("min", "max"))
        # Rows that are each harmless can spoil the check together, as in a mean, a fit or a curve.
        self.is_pooled = not self.has_limits or "fit" in declared

    def is_adverse(self, row: Row) -> bool:
        """Whether the check would be better off without the row, whatever other rows there are."""
        if row.state[-1] in "?!" and row.why in _LEFT_OUT:
            return True
        if row.series.sketch:
            return self._check.verdict != "verified"
        if row.series.result == "unread":
            return row.state[-1] in "?!"
        if row.series.result:
            # A no-fire requirement is met by the trials that did not go.
            return row.series.result != ("fail" if self._check.declared.get("response") == "no_go" else "pass")
        if row.kind == "items":
            return self.is_eased(row, None)
        return row.numbers[:1] == (None,) or (self.has_limits and self.excess(row) > 0)

    def excess(self, row: Row) -> float:
        """How far a reading, with its uncertainty, lies outside the nearest limit. It is negative inside."""
        if not row.numbers or (value := row.numbers[0]) is None:
            return math.inf
        if self._varying:
            if row.condition not in self._by_condition:
                plain = self._varying.model_copy(
                    update={"declared": declared_in(self._varying.declared, row.condition)}
                )
                self._by_condition[row.condition] = Harm(plain, self._units, self._keeps_verdict)
            return self._by_condition[row.condition].excess(row)
        low, high = self._limits_for(row)
        beyond = max(-math.inf if low is None else low - value, -math.inf if high is None else value - high)
        return beyond + _COVERAGE_FACTOR * ((row.numbers[1:] or (0,))[0] or 0)

    def is_eased(self, old: Row, new: Row | None) -> bool:
        """For a part of a budget: whether it now takes less of some limit. `new` is None if the part has gone."""
        sides = [way for way, side in ((1, "max"), (-1, "min")) if side in self._check.declared] or [1, -1]
        if None in old.numbers:
            known = [(was, now) for was, now in zip(old.numbers, new.numbers if new else (), strict=False) if was]
            return new is None or any(now is None or abs(now) < abs(was) for was, now in known)
        if new and None in new.numbers:
            return True
        final = set(map(folded, self._check.declared.get("final", ())))
        if new and folded(new.detail) in final and folded(old.detail) not in final and new.numbers == old.numbers:
            return True
        if new and self._allowance(new) is not None and self._allowance(old) is None and old.detail:
            return True
        slack = _ROUNDING if new and _units_of(old) != _units_of(new) else 1e-9
        shares = ((self._share(old, way), self._share(new, way) if new else 0.0) for way in sides)
        return any(now < was - slack * abs(was) for was, now in shares)

    def is_better(self, old: Row, new: Row) -> bool | None:
        """Whether the new numbers are better for the check. None where only its result can tell."""
        if old.numbers == new.numbers:
            return False
        if self.has_limits:
            return self.excess(new) < self.excess(old)
        was, now = ([number or 0.0 for number in row.numbers] for row in (old, new))
        if old.kind == "outages":
            # The time up comes first, where it was recorded.
            return now[-1] < was[-1] or (len(now) == len(was) == 2 and now[0] > was[0])
        return True if old.kind == "lifetimes" and (now[0] > was[0] or now[1] > was[1]) else None

    def is_converted(self, old: Row, new: Row) -> bool:
        """Whether these are the same values in another unit, and rounding has not moved one inside a limit."""
        if len(old.numbers) != len(new.numbers) or (_units_of(old) == _units_of(new) and old.kind != "lifetimes"):
            return False
        slack = max(_ROUNDING, _half_a_digit(new) if self._keeps_verdict and old.kind != "lifetimes" else 0)
        return self.is_adverse(old) <= self.is_adverse(new) and all(
            was == now or (was is not None and now is not None and math.isclose(was, now, rel_tol=slack))
            for was, now in zip(old.numbers, new.numbers, strict=True)
        )

    def _limits_for(self, row: Row) -> list[float | None]:
        declared = self._check.declared
        if (unit := declared.get("unit") or row.series.columns[0].unit or "") not in self._limits:
            limits = (declared.get(side) for side in ("min", "max"))
            low, high = self._units.common(limits, unit, bool(declared.get("difference")))
            self._limits[unit] = [self._with_margin(low, 1, unit), self._with_margin(high, -1, unit)]
        return self._limits[unit]

    def _with_margin(self, limit: float | None, inward: int, unit: str) -> float | None:
        if limit is None or not (required := self._check.declared.get("required_margin")):
            return limit
        size, its_unit = required
        if its_unit == "%" != unit:
            return limit + inward * abs(limit) * float(size) / 100
        return limit + inward * (self._units.common([size], its_unit or unit, is_difference=True)[0] or 0.0)

    def _allowance(self, row: Row) -> float | None:
        growth = {folded(name): share for name, share in self._check.declared.get("growth", {}).items()}
        return growth.get(folded(row.detail)) if growth else 0.0

    def _share(self, row: Row, way: int) -> float:
        value, tolerance, count = (number or 0.0 for number in row.numbers)
        return count * (way * value + abs(value) * (self._allowance(row) or 0.0) + tolerance)


def described(rows: Sequence[Row]) -> str:
    """As in 'the failure (FM1, 2026-03-02) in LOG, and 2 more results'."""
    row, series = rows[0], rows[0].series
    noun = _NOUNS.get(row.kind, "result")
    if row.kind in ("items", "junit") and series.result != "pass":
        what = f"{'item' if row.kind == 'items' else 'test'} '{display.clipped(row.name, 80)}'"
    elif row.is_pending:
        what = f"pending {noun}"
    elif series.sketch:
        what = f"long column of {noun}s"
    elif row.kind in ("measurements", "samples") and row.written:
        what = f"{noun} of {row.written}"
    else:
        what = {"fail": "failure", "pass": "pass", "deviation": "deviation"}.get(series.result, noun)
    built = f"configuration {display.series(series.configurations)}" if series.configurations else ""
    labels = ", ".join(filter(None, [series.article, built, series.day, series.reference]))
    more = sum(row.weight for row in rows) - 1
    return f"the {what}{f' ({labels})' if labels else ''} in {row.item}" + (f", and {more:,} more" if more else "")


def _half_a_digit(row: Row) -> float:
    """As a share of the row's value."""
    return min(0.5 / int(digits), _COARSE_ROUNDING) if (digits := row.digits) else 0.0


def _units_of(row: Row) -> list[str | None]:
    return [column.unit for column in row.series.columns]
