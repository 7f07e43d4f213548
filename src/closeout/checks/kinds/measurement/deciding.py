"""Simple acceptance, in which the reading decides, or guarded acceptance at an allowed risk."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.scanning import Judged, Scan, each_reading, mean_of
from closeout.checks.shared.guards import high_risk
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.kinds.measurements import Readings
from closeout.evidence.shared.summary import SummaryStore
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


class ConformityFigures(Shown):
    """`estimate` is the reading that governs, or the mean. `risk` is the greatest of any reading."""

    unit: str
    readings: int
    missing: int
    estimate: float | None = None
    standard_uncertainty: float | None = None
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


def decide(check: Measurement, store: SummaryStore) -> Conformity:
    items = check.readings(store)
    groups = [own for item in items.values() for own in item]
    check = check.in_unit_of(groups)
    scan = (mean_of if check.statistic == "mean" else each_reading)(check, groups)
    unmeasured = [name for name, item in items.items() if not item]
    found = {Gap.NOT_MEASURED: bool(unmeasured or not items), Gap.BLANK: scan.blank > 0}
    figures = ConformityFigures(unit=check.unit, readings=scan.taken, missing=scan.blank, allowed_risk=check.risk)
    worst, has_failed = None, False
    if scan.judged:
        lowest, highest = (end(own.value for own in scan.judged) for end in (min, max))
        worst, margin = max(scan.judged, key=lambda own: _concern(check, own)), check.margin(lowest, highest)
        risk = max((own.risk for own in scan.judged if own.risk is not None), default=None)
        if check.risk:
            has_failed, risk = worst.rejected, risk and settle(risk, check.risk)
            found |= {Gap.NO_UNCERTAINTY: scan.lacks_uncertainty, Gap.TOO_CLOSE: (risk or 0) > check.risk}
        else:
            has_failed = lowest < check.interval[0] or highest > check.interval[1]
        # The readings still to come could move a mean either way.
        has_failed &= check.statistic == "each" or not (scan.blank or unmeasured)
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
            "consumer_risk": consumer,
            "producer_risk": producer,
        }
        figures = figures.model_copy(update=shown)
    gaps = [gap for gap, is_found in found.items() if is_found]
    return Conformity(
        by_rule="failed" if has_failed else "open" if gaps else "verified",
        figures=figures,
        guards=tuple(high_risk(check.risk)),
        check=check,
        groups=groups,
        scan=scan,
        unmeasured=unmeasured,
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
