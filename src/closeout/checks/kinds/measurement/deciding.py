"""Simple acceptance, in which the reading decides, or guarded acceptance at an allowed risk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from closeout.checks.kinds.measurement.averaging import MeanScan, mean_of
from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.describing import COUNTLESS, described
from closeout.checks.kinds.measurement.grouping import Group, Grouping, grouped
from closeout.checks.kinds.measurement.scanning import Judged, Scan, each_reading
from closeout.checks.shared.guards import high_risk, no_plan
from closeout.checks.shared.outcome import Guard, Outcome
from closeout.evidence.kinds.measurements import Readings
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown, where_it_applies
from closeout.stats.conformity import guard_band, process_risks
from closeout.stats.numbers import settle


class Gap(Enum):
    NOT_MEASURED = auto()
    BLANK = auto()
    NO_UNCERTAINTY = auto()
    TOO_CLOSE = auto()
    NOT_ACCEPTED = auto()
    THIN_MARGIN = auto()
    UNSETTLED = auto()
    UNGROUPED = auto()
    EMPTY_PERIOD = auto()
    TOO_SHORT = auto()
    PLAN_UNFINISHED = auto()
    PLAN_MISSED = auto()


_OF_KNOWN_VALUES = (
    Gap.NO_UNCERTAINTY,
    Gap.TOO_CLOSE,
    Gap.NOT_ACCEPTED,
    Gap.THIN_MARGIN,
    Gap.TOO_SHORT,
    Gap.PLAN_MISSED,
)


class ConformityFigures(Shown):
    """`estimate` is the reading that governs, or the statistic. `risk` is the greatest of any reading."""

    unit: str
    readings: int
    missing: int
    estimate: float | None = None
    standard_uncertainty: float | None = None
    independent_values: float | None = where_it_applies()
    share: float | None = where_it_applies()
    groups: int | None = where_it_applies()
    worst_group: str | None = where_it_applies()
    consumer_risk: float | None = where_it_applies()
    producer_risk: float | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class Conformity(Outcome[ConformityFigures]):
    # With the unit of the readings, if it had none.
    check: Measurement
    groups: list[Readings]
    scan: Scan
    unmeasured: list[str]
    gaps: list[Gap]
    worst: Judged | None = None
    # The group that this outcome is of. Where there are several, the rest of the outcome is that of the worst.
    group: Group = field(default_factory=lambda: Group(""))
    grouping: Grouping = field(default_factory=lambda: Grouping([]))
    # The outcome of each group, the worst first. Empty if the readings are not grouped.
    by_group: list["Conformity"] = field(default_factory=list)

    def judged_values(self) -> list[float]:
        groups = self.by_group or [self]
        if any(gap not in _OF_KNOWN_VALUES for outcome in (self, *groups) for gap in outcome.gaps):
            return []
        return [judged.value for outcome in groups for judged in outcome.scan.judged]


def decide(check: Measurement, store: SummaryStore) -> Conformity:
    items = check.readings(store)
    check = check.as_judged(store, items)
    grouping, unmeasured = grouped(check, store, items), [name for name, item in items.items() if not item]
    elsewhere = COUNTLESS if unmeasured else grouping.ungrouped
    outcomes = [_decide_group(check, group, elsewhere) for group in grouping.groups or [Group("")]]
    outcomes.sort(key=_gravity)
    worst = outcomes[0]
    # A period with no rows has a sum and a count of 0, unless its rows were left out.
    needs_rows = check.statistic in ("sum", "count") and not check.interval[0] <= 0 <= check.interval[1]
    found = {
        Gap.NOT_MEASURED: bool(unmeasured or not items),
        Gap.UNGROUPED: grouping.ungrouped > 0,
        Gap.EMPTY_PERIOD: bool(grouping.empty_periods) and (needs_rows or check.statistic_name == "integral"),
    }
    gaps = [*(gap for gap, is_found in found.items() if is_found), *worst.gaps]
    is_grouped, figures = bool(grouping.groups and (check.per or outcomes[1:])), worst.figures
    if is_grouped or grouping.ungrouped:
        risks = [outcome.figures.risk for outcome in outcomes]
        totals = {
            "readings": sum(outcome.scan.taken for outcome in outcomes),
            "missing": sum(outcome.scan.blank for outcome in outcomes) + grouping.ungrouped,
            "groups": len(grouping.groups),
            "worst_group": worst.group.name or None,
            "risk": figures.risk if None in risks else max(risk or 0.0 for risk in risks),
        }
        figures = figures.model_copy(update=totals)
    return replace(
        worst,
        by_rule="open" if gaps and worst.by_rule == "verified" else worst.by_rule,
        figures=figures,
        guards=(*high_risk(check.risk), *_guards_of_a_mean(check, outcomes)),
        unmeasured=unmeasured,
        gaps=gaps,
        grouping=grouping,
        by_group=outcomes if is_grouped else [],
    )


def _guards_of_a_mean(check: Measurement, outcomes: list[Conformity]) -> Iterator[Guard]:
    if check.statistic != "mean" or not check.risk:
        return
    yield from no_plan(check.approach, bool(check.plan))
    scans = (outcome.scan for outcome in outcomes if isinstance(outcome.scan, MeanScan))
    if cause := next((scan.overruled for scan in scans if scan.overruled), ""):
        shown = "each reading follows from those before it" if cause == "order" else f"the {cause}s differ"
        reason = f"The readings are declared independent, but {shown}, so the true risk may be far higher."
        yield Guard(Code.FEW_UNITS, reason, "Remove 'independent' to allow for that.")


def _gravity(outcome: Conformity) -> tuple[int, float, float, float]:
    """Sorts the worst group first."""
    figures = outcome.figures
    risk = (figures.risk or 0.0) if outcome.check.risk else 0.0
    margin = -math.inf if figures.margin is None else figures.margin
    return ("failed", "open", "verified").index(outcome.by_rule), -risk, figures.share or 0.0, margin


def _decide_group(check: Measurement, group: Group, elsewhere: int) -> Conformity:
    """`elsewhere` counts the readings that are not in the group, but could belong to it."""
    if check.is_descriptive:
        scan = described(check, group, elsewhere)
    else:
        scan = mean_of(check, group) if check.statistic == "mean" else each_reading(check, group.readings)
    found = {Gap.BLANK: scan.blank > 0, Gap.UNSETTLED: scan.doubt is not None}
    figures = ConformityFigures(unit=check.unit, readings=scan.taken, missing=scan.blank, allowed_risk=check.risk)
    worst, has_failed = None, False
    if scan.judged:
        lowest, highest = (end(own.value for own in scan.judged) for end in (min, max))
        worst, margin = max(scan.judged, key=lambda own: _concern(check, own)), check.margin(lowest, highest)
        risk = max((own.risk for own in scan.judged if own.risk is not None), default=None)
        scatter = scan.scatter if isinstance(scan, MeanScan) else None
        if scatter and scatter.is_too_short:
            risk, found[Gap.TOO_SHORT] = None, bool(check.risk)
        if check.risk:
            has_failed, risk = worst.rejected, risk and settle(risk, check.risk)
            found |= {Gap.NO_UNCERTAINTY: scan.lacks_uncertainty, Gap.TOO_CLOSE: (risk or 0) > check.risk}
        else:
            has_failed = lowest < check.interval[0] or highest > check.interval[1]
        if check.is_descriptive:
            has_failed = scan.must_fail
        elif check.statistic == "mean":
            # The readings still to come could move a mean either way.
            has_failed &= not (scan.blank or elsewhere)
            found[Gap.PLAN_UNFINISHED] = check.plan is not None and scan.taken < check.plan.readings
            found[Gap.PLAN_MISSED] = isinstance(scan, MeanScan) and scan.missed_plan and not found[Gap.TOO_CLOSE]
        for gap, is_asked, (low, high) in (
            (Gap.NOT_ACCEPTED, check.accept, check.acceptance()),
            (Gap.THIN_MARGIN, check.required_margin, check.within_margin()),
        ):
            found[gap] = bool(is_asked) and not low <= lowest <= highest <= high
        found[Gap.BLANK] |= not math.isfinite(highest - lowest)
        consumer, producer = _process_risks(check, worst)
        shown = {
            "risk": None if scan.lacks_uncertainty and not worst.rejected else risk,
            "margin": margin[0],
            "margin_fraction": margin[1],
            "estimate": worst.value if math.isfinite(worst.value) else None,
            "standard_uncertainty": None if worst.risk is None else worst.standard,
            "independent_values": scatter.error.independent if scatter and scatter.cause else None,
            "share": (scan.taken - scan.outside) / scan.taken if check.share else None,
            "consumer_risk": consumer,
            "producer_risk": producer,
        }
        figures = figures.model_copy(update=shown)
    gaps = [gap for gap, is_found in found.items() if is_found]
    is_within = worst is not None and bool(check.risk or check.interval[0] <= worst.value <= check.interval[1])
    return Conformity(
        by_rule="failed" if has_failed else "verified" if is_within and not gaps else "open",
        figures=figures,
        check=check,
        groups=group.readings,
        group=group,
        scan=scan,
        unmeasured=[],
        gaps=gaps,
        worst=worst,
    )


def _concern(check: Measurement, own: Judged) -> tuple[bool, float, float]:
    beyond = max(check.interval[0] - own.value, own.value - check.interval[1])
    if not check.risk:
        return False, 0.0, beyond
    return own.rejected, float(beyond > 0) if own.risk is None else own.risk, beyond


def _process_risks(check: Measurement, worst: Judged) -> tuple[float | None, float | None]:
    """Of accepting as this check does, with the uncertainty of the reading that governs."""
    if not check.process or worst.risk is None:
        return None, None
    (low, high), rules = check.interval, [check.acceptance()]
    if check.required_margin:
        rules.append(check.within_margin())
    if check.risk:
        band = guard_band(worst.standard, worst.dof, check.risk, high - low)
        rules.append((high, low) if band is None else (low + band, high - band))
    accept = max(own[0] for own in rules), min(own[1] for own in rules)
    return process_risks(check.process.law(), worst.standard, worst.dof, check.interval, accept)
