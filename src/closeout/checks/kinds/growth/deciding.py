"""The verdict on a growth test, whose hypothesis is that the MTBF at its end is below that required."""

from collections.abc import Iterator
from dataclasses import dataclass

from closeout.checks.kinds.growth.declaration import ReliabilityGrowth
from closeout.checks.shared import guards
from closeout.checks.shared.outcome import Guard, Outcome, guarded
from closeout.checks.shared.rules import by_count
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.use import Used
from closeout.stats.exposure import CLASSICAL, Record
from closeout.stats.growth import Growth
from closeout.stats.numbers import at_most, settle


class GrowthFigures(Shown, Used):
    """`estimate`, `bound` and `margin` are of the MTBF: in hours, or else in its own unit."""

    mtbf_hours: float | None
    exposure_hours: float | None
    failures: int
    estimate: float | None = None
    bound: float | None = None
    mtbf_bound_hours: float | None = None
    # What the second half of the test shows at a constant rate.
    late_mtbf_bound_hours: float | None = None
    shape: float | None = None
    lack_of_fit_p: float | None = None


@dataclass(frozen=True, kw_only=True)
class GrowthOutcome(Outcome[GrowthFigures]):
    growth: Growth


def decide(check: ReliabilityGrowth, store: SummaryStore) -> GrowthOutcome:
    growth, allowed, unit = check.growth(store), check.allowed_risk, check.measure
    asked = GrowthFigures(
        mtbf_hours=check.mtbf, exposure_hours=growth.exposure, failures=growth.failures, allowed_risk=allowed
    )
    if growth.logs < 1e-9:
        return GrowthOutcome(by_rule="open", figures=asked, growth=growth)
    risk, bound, p_value = settle(growth.risk(check.mtbf), allowed), growth.bound(allowed), growth.fit_p()
    bound = max(bound, check.mtbf) if at_most(risk, allowed) else bound
    late = Record(growth.exposure / 2, growth.failures - int((growth.shares <= 0.5).sum()))
    late_bound = 1 / CLASSICAL.after(late).rate_bound(allowed)
    verdict = by_count(True, risk, allowed, growth.shortfall(check.mtbf), None)
    standing = tuple(guards.lack_of_fit(p_value or 1.0, "the growth curve", check.rationale))
    if guarded(verdict, standing) == "verified":
        standing += tuple(_extrapolated(check, late_bound))
    found = {
        "risk": risk,
        "estimate": unit.published(growth.mtbf),
        "bound": unit.published(bound),
        "mtbf_bound_hours": bound,
        "late_mtbf_bound_hours": late_bound,
        "margin": unit.published(bound - check.mtbf),
        "margin_fraction": bound / check.mtbf - 1,
        "shape": growth.shape,
        "lack_of_fit_p": p_value,
    }
    return GrowthOutcome(by_rule=verdict, figures=asked.model_copy(update=found), guards=standing, growth=growth)


def _extrapolated(check: ReliabilityGrowth, late_bound: float) -> Iterator[Guard]:
    if late_bound < check.mtbf:
        yield Guard(
            Code.EXTRAPOLATED,
            "The verdict rests on the growth curve. If growth had stopped halfway, the rest of the test would show "
            f"an MTBF of only {check.measure.show_life(late_bound, 'down')}, and the check would be open.",
            "Confirm it with a life test of the final design.",
        )
