"""What is worked out from a fit: its parameters, its tests, its reach, and second opinions on it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.life_data.figures import Extrapolation, OtherDistribution, Parameters, RankRegression
from closeout.checks.kinds.life_data.question import NAMES, LifeQuestion
from closeout.stats import life_fit_tests, life_ranks, life_second_fit, life_simulation
from closeout.stats.life_data import LifeFit


class ModelTests(NamedTuple):
    """p-values. Each is None where the test does not apply, or the data are too few."""

    lack_of_fit: float | None
    life_stress: float | None = None
    common_shape: float | None = None


def model_tests(fit: LifeFit) -> ModelTests:
    tests = [life_fit_tests.lack_of_fit(fit)]
    if fit.accelerated:
        tests += [life_fit_tests.straight_line(fit), life_fit_tests.common_shape(fit)]
    return ModelTests(*(test.p if test else None for test in tests))


def life_hours(question: LifeQuestion, fit: LifeFit) -> float | None:
    return question.hours(fit.log_life(fit.z_of(question.reliability)))


def life_bound_hours(question: LifeQuestion, fit: LifeFit) -> float:
    return fit.life_bound(question.reliability, question.allowed) * question.mission


def parameters(question: LifeQuestion, fit: LifeFit) -> Parameters:
    typical = question.hours(fit.log_life(0.0))
    found: Parameters = (
        {"shape": 1 / fit.sigma, "scale_hours": typical}
        if question.distribution == "weibull"
        else {"sigma": fit.sigma, "median_hours": typical}
    )
    if question.scale and fit.accelerated:
        name, value = question.scale.coefficient(fit.slope)
        found[name] = value
    return found


def extrapolation(question: LifeQuestion) -> Extrapolation:
    beyond = None
    if question.scale and question.accelerated:
        positions = question.scale.position(question.scale.levels)
        beyond = 0.0 if positions.min() <= 0 <= positions.max() else float(np.abs(positions).min())
    return Extrapolation(
        mission_over_longest_time=question.mission_over_longest_time, stress_beyond_tested_range=beyond
    )


def other_distribution(question: LifeQuestion, chosen: LifeFit) -> OtherDistribution | None:
    other = replace(question, distribution=next(name for name in NAMES if name != question.distribution))
    if not (fit := other.fit):
        return None
    return OtherDistribution(
        distribution=other.distribution,
        estimate=fit.reliability,
        risk=fit.risk(other.reliability),
        log_likelihood_gain=fit.height - chosen.height,
        life_hours=life_hours(other, fit),
        life_bound_hours=life_bound_hours(other, fit),
    )


def rank_regression(question: LifeQuestion, fit: LifeFit) -> RankRegression | None:
    if not (line := life_ranks.rank_regression(question.points, question.distribution, fit.accelerated)):
        return None
    sigma, log_scale = line
    estimate = float(np.exp(fit.family.log_survival(np.array(min(-log_scale / sigma, 700)))))
    return RankRegression(sigma=sigma, shape=1 / sigma, estimate=estimate)


def has_too_few_failures(fit: LifeFit) -> bool:
    return fit.lives.failures <= len(fit.theta)


def simulated_risk(question: LifeQuestion, fit: LifeFit, reliability: float) -> float | None:
    """None with too few failures to simulate from, and with so many that the profile likelihood holds its risk."""
    if has_too_few_failures(fit) or fit.lives.failures > life_simulation.MOST_FAILURES:
        return None
    return life_simulation.simulated_risk(fit, reliability, question.allowed)


def independent_bound_hours(question: LifeQuestion) -> float | None:
    missions = life_second_fit.life_bound(
        question.lives, question.distribution, question.accelerated, question.reliability, question.allowed
    )
    return missions * question.mission if missions else None
