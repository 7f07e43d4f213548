"""The verdict on outages, by the exact tests for exponential times. With two requirements, each must hold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from closeout.checks.kinds.availability.declaration import Availability
from closeout.checks.shared.guards import REJECTED
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.checks.shared.rules import Margin, reliability_margin
from closeout.checks.shared.wording import against_allowed
from closeout.common import display
from closeout.evidence.kinds.outages import OutageRecord
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.stats import repair
from closeout.stats.numbers import at_most, settle, smallest
from closeout.stats.repair import Times

_MOST_OUTAGES = 10**6


class AvailabilityFigures(Shown):
    """`bound` and `estimate` are of the availability, whatever is required."""

    availability: float | None
    mttr_hours: float | None
    outages: int
    bound: float | None = None
    estimate: float | None = None
    mtbf_estimate_hours: float | None = None
    mttr_estimate_hours: float | None = None
    mttr_bound_hours: float | None = None
    # Further outages that would meet the risk, if their means stayed as they are.
    remaining: int | None = None


@dataclass(frozen=True, kw_only=True)
class AvailabilityOutcome(Outcome[AvailabilityFigures]):
    up: np.ndarray
    down: np.ndarray
    # Whether the margin is the repair time's.
    repair_governs: bool = False


def decide(check: Availability, store: SummaryStore) -> AvailabilityOutcome:
    records = [store.summary(name, OutageRecord) for name in check.evidence]
    ups, downs = (np.concatenate([[], *(getattr(own, side) for own in records)]) for side in ("up", "down"))
    allowed = check.allowed_risk
    asked = AvailabilityFigures(
        availability=check.availability, mttr_hours=check.mttr, outages=len(ups), allowed_risk=allowed
    )
    if not len(ups):
        return AvailabilityOutcome(by_rule="open", figures=asked, up=ups, down=downs)
    up, down = Times.of(ups), Times.of(downs)
    bound, longest = repair.availability_bound(up, down, allowed), repair.mttr_bound(down, allowed)
    margins = {False: reliability_margin(bound, check.availability)} if check.availability else {}
    margins |= {True: Margin(check.mttr - longest, 1 - longest / check.mttr)} if check.mttr else {}
    repair_governs = min(margins, key=lambda key: margins[key].fraction or 0.0)
    verdict, risk = _judged(check, up, down)
    found = {
        "risk": risk,
        "bound": bound,
        "estimate": up.mean / (up.mean + down.mean),
        "mtbf_estimate_hours": up.mean,
        "mttr_estimate_hours": down.mean,
        "mttr_bound_hours": longest,
        "failure_bound": 1 - bound if check.availability else None,
        "margin": margins[repair_governs].amount,
        "margin_fraction": margins[repair_governs].fraction,
        "remaining": _remaining(check, up, down),
    }
    return AvailabilityOutcome(
        by_rule=verdict,
        figures=asked.model_copy(update=found),
        guards=tuple(_too_scattered(check, ups, downs, verdict)),
        up=ups,
        down=downs,
        repair_governs=repair_governs,
    )


def _judged(check: Availability, up: Times, down: Times) -> tuple[Verdict, float]:
    risks = [repair.availability_risk(up, down, check.availability)] if check.availability else []
    risks += [repair.mttr_risk(down, check.mttr)] if check.mttr else []
    risk = settle(max(risks), check.allowed_risk)
    # Either requirement could fail it, so they share the risk of doing so falsely.
    if at_most(1 - risk, check.allowed_risk / len(risks)):
        return "failed", risk
    return "verified" if at_most(risk, check.allowed_risk) else "open", risk


def _remaining(check: Availability, up: Times, down: Times) -> int | None:
    def verifies(more: int) -> bool:
        return _judged(check, *(own._replace(size=own.size + more) for own in (up, down)))[0] == "verified"

    return smallest(verifies) if verifies(0) or verifies(_MOST_OUTAGES) else None


def _too_scattered(check: Availability, ups: np.ndarray, downs: np.ndarray, verdict: Verdict) -> Iterator[Guard]:
    """Times that scatter more than exponential ones are worth fewer, by the ratio of the variances."""
    times = {"times up": ups if check.availability else ups[:1], "repair times": downs}
    if not (wide := [name for name, values in times.items() if repair.scatter_p(values) < REJECTED]):
        return
    up, down = (
        Times(float(values.mean()), len(values) / (repair.scatter(values) if name in wide else 1))
        for name, values in times.items()
    )
    again, risk = _judged(check, up, down)
    yield Guard(
        Code.LACK_OF_FIT,
        f"The {display.series(wide)} scatter more than exponential ones. Allowing for that, the risk is "
        f"{against_allowed(risk, check.allowed_risk)}.",
        "Record more outages." * (again != "verified"),
        Effect.WARNS if again == verdict else Effect.VOIDS,
    )
