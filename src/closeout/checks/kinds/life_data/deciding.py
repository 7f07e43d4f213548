"""The verdict on failure times. The hypothesis to reject is that reliability over the mission is below that required.

A fit is judged by its profile likelihood, and a `verified` must then survive second opinions. With a declared Weibull
shape β, time to the power β is exponential, so the exact test of an exposure applies (Weibayes). With no usable
fit, the units that outlasted the mission are counted. The data's shape picks the route, and never the verdict.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import scipy

from closeout.checks.kinds.life_data import fitted, guards, lots, modes, reach
from closeout.checks.kinds.life_data.declaration import LifeData
from closeout.checks.kinds.life_data.figures import LifeDataFigures, NoModel
from closeout.checks.kinds.life_data.question import LifeQuestion
from closeout.checks.shared.outcome import Outcome
from closeout.checks.shared.rules import by_count, by_fit, reliability_margin
from closeout.checks.shared.trial_rule import TrialRule
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.results import Verdict
from closeout.stats import binomial, exposure, life_fit_tests, life_modes
from closeout.stats.binomial import Tally
from closeout.stats.exposure import CLASSICAL, Record
from closeout.stats.life_data import LifeFit
from closeout.stats.numbers import at_most, settle
from closeout.stats.student_tail import FITS_AS_WELL


@dataclass(frozen=True, kw_only=True)
class LifeDataOutcome(Outcome[LifeDataFigures]):
    """As it stands, this is the outcome where no estimate exists."""

    question: LifeQuestion
    # Made only where the pooled lives would verify the check.
    comparison: lots.Comparison | None = None


@dataclass(frozen=True, kw_only=True)
class FitOutcome(LifeDataOutcome):
    fit: LifeFit
    independent_bound_hours: float | None = None


@dataclass(frozen=True, kw_only=True)
class ShapeOutcome(LifeDataOutcome):
    shape: float
    shape_p: float | None
    # The hazard over one mission that is exceeded with the allowed risk.
    rate_bound: float
    shortfall_chance: float


@dataclass(frozen=True, kw_only=True)
class CountOutcome(LifeDataOutcome):
    tally: Tally
    shortfall_chance: float


@dataclass(frozen=True, kw_only=True)
class ModesOutcome(LifeDataOutcome):
    fits: dict[str, LifeFit]


Fitted = TypeVar("Fitted", bound=LifeDataOutcome)


def decide(check: LifeData, store: SummaryStore) -> LifeDataOutcome:
    question = check.question(store)
    if check.shape:
        return _across_lots(check, _by_declared_shape(question, check.shape, check.rationale))
    if fits := modes.usable_fits(question):
        in_series = _across_lots(check, _by_modes(question, fits, check.rationale))
        return _within_reach(in_series, list(fits.values()), check.wearout)
    fit = None if question.modes else question.fit
    if not fit:
        return _across_lots(check, _by_count(question))
    outcome = _by_fit(question, fit, check.rationale)
    if fitted.has_too_few_failures(fit) and reach.outlasted(question).successes and outcome.verdict != "failed":
        return _across_lots(check, _by_count(question, outcome.figures))
    # These can only take back a `verified`, and the last two are slow.
    outcome = _within_reach(_across_lots(check, outcome), [fit], check.wearout)
    for second_opinion in (_by_simulation, _by_other_fits):
        if outcome.verdict == "verified":
            outcome = second_opinion(outcome)
    return outcome


def _across_lots(check: LifeData, outcome: Fitted) -> Fitted:
    """Where lots or articles differ, the risk and the bounds of a `verified` are those that so few of them show."""
    question, pooled = outcome.question, outcome.figures.risk
    if outcome.by_rule != "verified" or pooled is None:
        return outcome
    comparison = lots.compare(question, check.shape, bool(check.independent))
    if not (comparison and comparison.differ):
        return replace(outcome, comparison=comparison)
    risk = max(comparison.grouping.risk(pooled), pooled)
    stricter = replace(question, allowed=min(comparison.grouping.pooled_risk(question.allowed), question.allowed))
    changes: dict[str, Any] = {"guards": (*outcome.guards, *lots.too_few(comparison, risk, question.allowed))}
    if isinstance(outcome, FitOutcome):
        bound: float | None = outcome.fit.reliability_bound(stricter.allowed, question.reliability)
        life: float | None = fitted.life_bound_hours(stricter, outcome.fit)
    elif isinstance(outcome, ShapeOutcome):
        again = _by_declared_shape(stricter, outcome.shape, check.rationale)
        bound, life, changes["rate_bound"] = again.figures.bound, again.figures.life_bound_hours, again.rate_bound
    elif isinstance(outcome, ModesOutcome):
        bound, life = _bound_in_series(list(modes.profiles(question).values()), stricter.allowed), None
    else:
        bound = binomial.classical_bound(reach.outlasted(question), stricter.allowed)
        life = reach.counted_life(stricter) * question.mission
    shown = _shown(question, risk, bound).model_dump(exclude_unset=True) | {"life_bound_hours": life}
    return replace(outcome, figures=outcome.figures.model_copy(update=shown), comparison=comparison, **changes)


def _bound_in_series(profiles: list[life_modes.Profile], risk: float) -> float:
    return math.exp(-life_modes.total_hazard(profiles, -float(scipy.special.ndtri(risk))))


def _by_count(question: LifeQuestion, of_fit: LifeDataFigures | None = None) -> LifeDataOutcome:
    tally, rule = reach.outlasted(question), TrialRule("classical", question.reliability, question.allowed)
    shortfall = binomial.shortfall_chance(reach.at_best(question), question.reliability)
    verdict = by_count(tally.successes > 0, rule.risk(tally), question.allowed, shortfall, None)
    if not tally.successes and verdict == "open":
        return LifeDataOutcome(by_rule="open", figures=_shown(question, None, None), question=question)
    counted = _shown(question, rule.risk(tally), rule.bound(tally)).model_dump(exclude_unset=True)
    counted |= {"remaining": rule.remaining(tally), "life_bound_hours": reach.counted_life(question) * question.mission}
    figures = (of_fit or _shown(question, None, None)).model_copy(update=counted)
    standing = tuple(guards.too_few_to_fit(question.fit, is_counted=True))
    return CountOutcome(
        by_rule=verdict, figures=figures, guards=standing, question=question, tally=tally, shortfall_chance=shortfall
    )


def _by_modes(question: LifeQuestion, fits: dict[str, LifeFit], rationale: str) -> ModesOutcome:
    profiles, allowed = modes.profiles(question), question.allowed
    risk = life_modes.risk(list(profiles.values()), question.allowed_rate)
    bound = _bound_in_series(list(profiles.values()), allowed)
    verdict, simulated = by_fit(risk, allowed), None
    if verdict == "verified":
        simulated = life_modes.risk(modes.by_simulation(question, profiles), question.allowed_rate)
    figures = LifeDataFigures(
        **_shown(question, risk, bound).model_dump(exclude_unset=True),
        estimate=math.prod(fit.reliability for fit in fits.values()),
        extrapolation=fitted.extrapolation(question),
        simulated_risk=simulated,
        modes=modes.described(question),
    )
    standing = [*guards.optimistic(simulated, allowed)]
    for name, fit in fits.items():
        standing += guards.rejected_model(fitted.model_tests(fit), question.distribution, rationale, f" for {name}")
    return ModesOutcome(by_rule=verdict, figures=figures, guards=tuple(standing), question=question, fits=fits)


def _within_reach(outcome: Fitted, fits: list[LifeFit], wearout: str) -> Fitted:
    """Whether a fitted `verified` reaches beyond the ages, or the numbers, that were tested."""
    if outcome.verdict != "verified":
        return outcome
    question, found = outcome.question, None
    lives = reach.at_use(question.lives, fits)
    shown = binomial.classical_bound(reach.outlasted(question), question.allowed)
    if shown < question.reliability:
        # A constant hazard costs the log-likelihood at most its product with the total time on test.
        heavier = (outcome.figures.bound or 0.0) * math.exp(-FITS_AS_WELL / float(lives.units @ lives.last_seen))
        verdict: Verdict = "verified" if heavier >= question.reliability else "open"
        found = NoModel(reliability_shown=shown, heavier_bound=heavier, heavier_verdict=verdict)
    standing = (
        *outcome.guards,
        *guards.wearout_untested(question, reach.OldUnits.of(lives), wearout),
        *guards.extrapolated(question, found),
    )
    return replace(outcome, figures=outcome.figures.model_copy(update={"no_model": found}), guards=standing)


def _by_fit(question: LifeQuestion, fit: LifeFit, rationale: str) -> FitOutcome:
    risk, tests = fit.risk(question.reliability), fitted.model_tests(fit)
    bound = fit.reliability_bound(question.allowed, question.reliability)
    figures = LifeDataFigures(
        **_shown(question, risk, bound).model_dump(exclude_unset=True),
        estimate=fit.reliability,
        life_hours=fitted.life_hours(question, fit),
        life_bound_hours=fitted.life_bound_hours(question, fit),
        lack_of_fit_p=tests.lack_of_fit,
        life_stress_p=tests.life_stress,
        common_shape_p=tests.common_shape,
        parameters=fitted.parameters(question, fit),
        extrapolation=fitted.extrapolation(question),
        other_distribution=fitted.other_distribution(question, fit),
        rank_regression=fitted.rank_regression(question, fit),
    )
    rejected = tuple(guards.rejected_model(tests, question.distribution, rationale))
    verdict = by_fit(risk, question.allowed)
    return FitOutcome(by_rule=verdict, figures=figures, guards=rejected, question=question, fit=fit)


def _by_simulation(outcome: FitOutcome) -> FitOutcome:
    question = outcome.question
    risk = fitted.simulated_risk(question, outcome.fit, question.reliability)
    standing = (*outcome.guards, *guards.too_few_to_fit(outcome.fit), *guards.optimistic(risk, question.allowed))
    return replace(outcome, figures=outcome.figures.model_copy(update={"simulated_risk": risk}), guards=standing)


def _by_other_fits(outcome: FitOutcome) -> FitOutcome:
    question, own = outcome.question, outcome.figures.life_bound_hours or 0.0
    independent = fitted.independent_bound_hours(question) if own else None
    standing = (
        *outcome.guards,
        *guards.depends_on_distribution(outcome.figures.other_distribution, question.allowed),
        *guards.fits_disagree(independent, own, question.mission),
    )
    return replace(outcome, guards=standing, independent_bound_hours=independent)


def _by_declared_shape(question: LifeQuestion, shape: float, rationale: str) -> ShapeOutcome:
    lives, allowed, rate = question.lives, question.allowed, question.allowed_rate
    # A failure within an interval counts from its start to verify, and from its end to fail.
    least, most = (
        Record(_missions(times, lives.units, shape), lives.failures) for times in (lives.low, lives.last_seen)
    )
    belief = CLASSICAL.after(least)
    risk, shortfall = settle(belief.risk(rate), allowed), exposure.shortfall_chance(most, rate)
    worst = belief.rate_bound(allowed)
    figures = LifeDataFigures(
        **_shown(question, risk, math.exp(-worst) if least.exposure else None).model_dump(exclude_unset=True),
        estimate=math.exp(-least.failures / least.exposure) if least.failures and least.exposure else None,
        life_bound_hours=question.hours(math.log(rate / worst) / shape) if worst < math.inf else None,
        remaining=math.ceil(belief.further_exposure(rate, allowed)),
        parameters={"shape": shape},
    )
    shape_p = test.p if (test := life_fit_tests.declared_shape(lives, shape)) else None
    return ShapeOutcome(
        by_rule=by_count(least.exposure > 0, risk, allowed, shortfall, None),
        figures=figures,
        guards=tuple(guards.rejected_shape(shape_p, rationale)),
        question=question,
        shape=shape,
        shape_p=shape_p,
        rate_bound=worst,
        shortfall_chance=shortfall,
    )


def _missions(times: np.ndarray, counts: np.ndarray, shape: float) -> float:
    with np.errstate(over="ignore"):
        return min(float(counts @ times**shape), 1e250)


def _shown(question: LifeQuestion, risk: float | None, bound: float | None) -> LifeDataFigures:
    required = question.reliability
    if bound is not None and risk is not None:
        # The bound is found apart from the risk, so at a tie its rounding could put it on the other side.
        bound = max(bound, required) if at_most(risk, question.allowed) else min(bound, math.nextafter(required, 0))
    margin = reliability_margin(bound, required)
    return LifeDataFigures(
        reliability=required,
        mission_hours=question.mission,
        distribution=question.distribution,
        risk=risk,
        allowed_risk=question.allowed,
        bound=bound,
        failure_bound=None if bound is None else 1 - bound,
        margin=margin.amount,
        margin_fraction=margin.fraction,
    )
