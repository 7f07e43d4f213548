"""Each specimen's path is projected to the end of the mission, and a tolerance limit is put on the projections."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from closeout.checks.kinds.degradation.declaration import Degradation
from closeout.checks.kinds.degradation.specimens import Specimen, gather, obstacles
from closeout.checks.kinds.degradation.tolerance import Population
from closeout.checks.shared.guards import REJECTED, high_risk, lack_of_fit
from closeout.checks.shared.limits import SIGN
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.stats.degradation import LOGARITHMIC, Path, curvature_p, fit_path, informative
from closeout.stats.numbers import at_most, complement

# Beyond this, a projection's square is no longer a number.
_LARGEST = 1e150


class DegradationFigures(Shown):
    """`estimate` and `bound` are values of the quantity at the end of the mission, in the unit of the limit."""

    estimate: float | None = None
    specimens: int = 0
    # The mission, over the shortest time for which a specimen was tested.
    extrapolation_ratio: float | None = None
    curvature_p_value: float | None = None


@dataclass(frozen=True, kw_only=True)
class DegradationOutcome(Outcome[DegradationFigures]):
    specimens: Sequence[Specimen]
    # For each specimen. Empty if any could not be fitted.
    paths: Sequence[Path] = ()
    # The fit that gives the bound.
    population: Population | None = None


def decide(check: Degradation, store: SummaryStore) -> DegradationOutcome:
    return decide_on(check, *gather(check, check.aged_readings(store)))


def decide_on(check: Degradation, specimens: Sequence[Specimen], faults: Sequence[Guard] = ()) -> DegradationOutcome:
    figures = DegradationFigures(allowed_risk=check.allowed_risk, specimens=len(specimens))
    undecided = DegradationOutcome(by_rule="open", figures=figures, specimens=specimens)
    if faults := [*faults, *(obstacles(check, specimens) if specimens else ())]:
        return replace(undecided, guards=tuple(faults))
    if not specimens:
        return undecided
    paths = [_fitted(check, specimen) for specimen in specimens]
    projections = np.array([path.projection for path in paths])
    if fault := _unusable(check, projections):
        return replace(undecided, guards=(fault,))

    populations, normality = _populations(check, specimens, projections)
    ratio, curvature = 1 / min(float(specimen.ages[-1]) for specimen in specimens), curvature_p(paths)
    figures = figures.model_copy(update={"extrapolation_ratio": ratio, "curvature_p_value": curvature})
    guards = (
        *_curvature_guards(check, specimens, paths, curvature),
        *lack_of_fit(normality, "the distribution that is fitted to the projections", check.rationale),
        *_readings_beyond_limit(check, specimens),
        *high_risk(check.allowed_risk),
    )
    sign = SIGN[check.side]
    governing = max(populations, key=lambda population: population.bound(check.allowed_risk))
    bound = sign * governing.bound(check.allowed_risk)
    if not math.isfinite(bound):
        guards = (*guards, _no_number(check))
    if any(guard.effect is Effect.VOIDS for guard in guards):
        return replace(undecided, figures=figures, guards=guards, paths=paths)

    risks = [population.risk(sign * check.limit) for population in populations]
    margin, fraction = check.margin(bound, bound)
    verdict: Verdict = "open"
    if sign * bound <= sign * check.limit:
        verdict = "verified"
    elif 1 - min(risks) < min(check.allowed_risk, 0.5):
        verdict = "failed"
    shown = {"estimate": float(projections.mean()), "bound": bound, "risk": max(risks)}
    return DegradationOutcome(
        by_rule=verdict,
        figures=figures.model_copy(update=shown | {"margin": margin, "margin_fraction": fraction}),
        guards=(*guards, *_extrapolated(check, ratio)),
        specimens=specimens,
        paths=paths,
        population=governing,
    )


def _fitted(check: Degradation, specimen: Specimen) -> Path:
    used = informative(check.path, specimen.ages)
    with np.errstate(all="ignore"):
        return fit_path(check.path, specimen.ages[used], specimen.values[used])


def _no_number(check: Degradation) -> Guard:
    reason = f"The {check.path} path gives no usable number at the end of the mission."
    remedy = "Check the unit of the ages and the choice of path, or test for longer."
    return Guard(Code.LACK_OF_FIT, reason, remedy, Effect.VOIDS)


def _unusable(check: Degradation, projections: np.ndarray) -> Guard | None:
    if not (np.abs(projections) < _LARGEST).all() or (check.path in LOGARITHMIC and not projections.all()):
        return _no_number(check)
    if np.ptp(projections) <= 1e-12 * np.abs(projections).max():
        reason = "Every specimen has the same projection, so the scatter between units is unknown."
        remedy = "Measure with a finer resolution, or test for longer."
        return Guard(Code.LACK_OF_FIT, reason, remedy, Effect.VOIDS)
    return None


def _populations(
    check: Degradation, specimens: Sequence[Specimen], projections: np.ndarray
) -> tuple[list[Population], float]:
    """The fits that the projections do not reject, or else all the fits; and the best p-value among them."""
    names, lots = np.unique(["".join(specimen.lots) for specimen in specimens], return_inverse=True)
    has_lots = 1 < len(names) < len(specimens) and not check.independent
    fits = [
        Population(SIGN[check.side] * projections, check.reliability, is_lognormal, lots if has_lots else None)
        for is_lognormal in ((False, True) if check.path in LOGARITHMIC else (False,))
    ]
    p_values = [fit.normality_p() for fit in fits]
    return [fit for fit, p_value in zip(fits, p_values, strict=True) if p_value >= REJECTED] or fits, max(p_values)


def _curvature_guards(
    check: Degradation, specimens: Sequence[Specimen], paths: Sequence[Path], p_value: float | None
) -> Iterator[Guard]:
    if p_value is not None:
        yield from lack_of_fit(p_value, f"the {check.path} path, because the readings curve away", check.rationale)
    if untested := [one.name for one, path in zip(specimens, paths, strict=True) if path.bend is None]:
        reason = f"Readings at only two ages cannot show whether the path curves, for {display.series(untested, 4)}."
        if check.rationale.strip():
            yield Guard(Code.INCOMPLETE_READINGS, f"{reason} It is used on this rationale: {check.rationale.strip()}")
        else:
            remedy = "Read those specimens at a third age, or declare a 'rationale' for the path."
            yield Guard(Code.INCOMPLETE_READINGS, reason, remedy, Effect.HOLDS_OPEN)


def _readings_beyond_limit(check: Degradation, specimens: Sequence[Specimen]) -> Iterator[Guard]:
    """A path that ends inside the limit says nothing of a specimen that was seen outside it on the way."""
    beyond = [one.name for one in specimens if not check.passes(one.values[one.ages <= 1 + 1e-9]).all()]
    if beyond:
        is_allowed = at_most(len(beyond) / len(specimens), complement(check.reliability))
        reason = f"{display.series(beyond, 4)} already read beyond the limit within the length of the mission."
        remedy = "Find the cause of those readings."
        yield Guard(Code.LACK_OF_FIT, reason, remedy, Effect.WARNS if is_allowed else Effect.HOLDS_OPEN)


def _extrapolated(check: Degradation, ratio: float) -> Iterator[Guard]:
    if not at_most(ratio, 1.0):
        yield Guard(
            Code.EXTRAPOLATED,
            f"The mission is {display.number(float(f'{ratio:.9g}'), 'up')} times as long as the shortest test of a "
            f"specimen, {check.age_text(check.mission / ratio)}. Beyond the test, the result rests on the "
            f"{check.path} path.",
            "A longer test would show whether a new cause of wear sets in.",
        )
