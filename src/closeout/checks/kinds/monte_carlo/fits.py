"""A declared distribution fitted to one case, for levels that the runs alone cannot reach."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from closeout.checks.kinds.monte_carlo.declaration import Fit
from closeout.checks.kinds.monte_carlo.figures import FitFigures
from closeout.checks.kinds.monte_carlo.lots import Grouping
from closeout.checks.shared.limits import SIGN, Limits
from closeout.checks.shared.trial_rule import TrialRule
from closeout.stats import lot_tolerance, normal_fit
from closeout.stats.numbers import complement
from closeout.stats.pareto_tail import FEWEST_IN_TAIL, Tail
from closeout.stats.weibull_tolerance import LogWeibull

_MOST_IN_OUTER_TAIL = 250

Obstacle = Literal["lost_runs", "too_few_runs", "not_continuous", "not_positive", "lots_differ"]


class FitScale(NamedTuple):
    """Lognormal and Weibull fits work on logarithms. Levels in decibels are logarithms already."""

    takes_logs: bool = False
    is_decibel: bool = False

    @classmethod
    def of(cls, fit: Fit, unit: str) -> "FitScale":
        is_decibel = unit.startswith(("dB", "decibel"))
        return cls(fit.model in ("lognormal", "weibull") and not is_decibel, is_decibel)

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log(values) if self.takes_logs else values

    def limits(self, limits: Limits) -> dict[str, float]:
        sides = limits.sides()
        return {side: math.log(max(limit, 1e-300)) for side, limit in sides.items()} if self.takes_logs else sides

    def restored(self, level: float) -> float:
        return math.exp(min(level, 690)) if self.takes_logs else level


class Fitted(NamedTuple):
    risk: float
    # Small when the fit shows that the requirement is not met.
    shortfall: float
    figures: FitFigures
    # Why nothing could be fitted.
    obstacle: Obstacle | None = None
    scale: FitScale = FitScale()
    # The lots or articles that the bound allows for.
    grouping: Grouping | None = None
    weibull: LogWeibull | None = None


def fit_runs(
    fit: Fit, values: np.ndarray, unit: str, limits: Limits, rule: TrialRule, groupings: Sequence[Grouping]
) -> Fitted:
    """With both lots and articles, the grouping that gives the higher risk governs."""
    scale = FitScale.of(fit, unit)
    if not np.isfinite(values).all():
        return unfitted("lost_runs")
    if len(values) < fit.fewest_runs:
        return unfitted("too_few_runs")
    if scale.takes_logs and values.min() <= 0:
        return unfitted("not_positive")
    values = scale.scaled(values)
    if not (values.min() < values.max() and np.abs(values).max() < 1e100 and values.std() > 0):
        return unfitted("not_continuous")
    if fit.model == "pareto":
        return _pareto(values, limits, rule, fit.tail) or unfitted("not_continuous")
    method = _weibull if fit.model == "weibull" else _normal
    fits = [method(values, scale, limits, rule, grouping) for grouping in groupings]
    if not fits:
        return method(values, scale, limits, rule, None)
    worst = max(fits, key=lambda fitted: fitted.risk)
    return worst._replace(shortfall=max(fitted.shortfall for fitted in fits))


def unfitted(obstacle: Obstacle) -> Fitted:
    return Fitted(1.0, 1.0, FitFigures(fit_p=None, bounds={}, estimates={}, parameters={}), obstacle)


def _normal(values: np.ndarray, scale: FitScale, limits: Limits, rule: TrialRule, grouping: Grouping | None) -> Fitted:
    sides, coverage = scale.limits(limits), rule.reliability
    anova = lot_tolerance.Anova.of(values, grouping.codes) if grouping else None
    mean, sd = float(values.mean()), anova.sd if anova else float(values.std(ddof=1))
    room = min(SIGN[side] * (limit - mean) / sd for side, limit in sides.items())
    interval = cache(lambda size: normal_fit.TwoSided(size, coverage))

    def one_sided_risk(factor: float, size: int) -> float:
        return normal_fit.one_sided_risk(factor, size, coverage)

    def two_sided_risk(factor: float, size: int) -> float:
        return interval(size).risk(factor)

    def factor_for(size: int) -> float:
        if len(sides) == 2:
            return interval(size).factor(rule.allowed)
        return normal_fit.one_sided_factor(size, coverage, rule.allowed)

    risk = one_side = anova.risk(room, one_sided_risk) if anova else one_sided_risk(room, len(values))
    if len(sides) == 2:
        risk = anova.risk(room, two_sided_risk) if anova else two_sided_risk(room, len(values))
    factor = anova.factor(factor_for) if anova else factor_for(len(values))
    sigmas = -NormalDist().inv_cdf(complement(coverage) / len(sides))
    prefix = "log_" if scale.takes_logs else ""
    figures = FitFigures(
        fit_p=lot_tolerance.normality_p(values, grouping.codes) if grouping else normal_fit.normality_p(values),
        bounds={side: scale.restored(mean + SIGN[side] * factor * sd) for side in sides},
        estimates={side: scale.restored(mean + SIGN[side] * sigmas * sd) for side in sides},
        parameters={f"{prefix}mean": mean, f"{prefix}sd": sd, "tolerance_factor": factor},
    )
    return Fitted(risk, 1 - one_side, figures, scale=scale, grouping=grouping)


def _weibull(logs: np.ndarray, scale: FitScale, limits: Limits, rule: TrialRule, grouping: Grouping | None) -> Fitted:
    """With two limits, each side gets half of the chance of failing."""
    sides, failing = scale.limits(limits), complement(rule.reliability)
    chance = failing / len(sides)
    worth = lot_tolerance.size_for_a_fit(logs, grouping.codes, 1 - chance, rule.allowed) if grouping else None
    weibull = LogWeibull(logs, worth)
    parameters = {"location": weibull.location, "spread": weibull.spread}
    if scale.takes_logs:
        parameters = {"shape": 1 / weibull.spread, "scale": scale.restored(weibull.location)}
    figures = FitFigures(
        fit_p=weibull.fit_p(),
        bounds={side: scale.restored(weibull.bound(SIGN[side], chance, rule.allowed)) for side in sides},
        estimates={side: scale.restored(weibull.estimate(SIGN[side], chance)) for side in sides},
        parameters=parameters | ({"independent_runs": worth} if worth else {}),
    )
    risk = max(weibull.risk(SIGN[side], chance, limit) for side, limit in sides.items())
    shortfall = 1 - max(weibull.risk(SIGN[side], failing, limit) for side, limit in sides.items())
    return Fitted(risk, shortfall, figures, scale=scale, grouping=grouping, weibull=weibull)


def _pareto(values: np.ndarray, limits: Limits, rule: TrialRule, share: float) -> Fitted | None:
    """With two limits, each side gets half of the chance of failing."""
    risk, shortfall, fit_p, size = 0.0, 1.0, 1.0, int(len(values) * share + 1e-9)
    design: dict[str, float | None] = {}
    estimates, parameters = {}, dict[str, float]()
    chance = complement(rule.reliability) / len(limits.sides())
    for side, limit in limits.sides().items():
        sign = SIGN[side]
        if not (tail := Tail(sign * values, size)).is_continuous:
            return None
        # Some tails go on getting heavier, so the outermost runs must agree.
        outer_size = min(size // 4, _MOST_IN_OUTER_TAIL)
        outer = Tail(sign * values, outer_size)
        tails = (
            [tail, outer]
            if outer_size >= FEWEST_IN_TAIL and outer.share > 2 * chance and outer.is_continuous
            else [tail]
        )
        bounds = [bound for own in tails if (bound := own.bound(chance, rule.allowed)) is not None]
        risk = max(risk, *(own.risk(sign * limit, chance, rule.allowed) for own in tails))
        shortfall = min(shortfall, max(own.shortfall(sign * limit, complement(rule.reliability)) for own in tails))
        fit_p = min(fit_p, tail.fit_p())
        design[side] = sign * max(bounds) if len(bounds) == len(tails) else None
        estimates[side] = sign * tail.estimate(chance)
        parameters |= {f"{side}_threshold": sign * tail.threshold, f"{side}_shape": tail.shape}
    return Fitted(risk, shortfall, FitFigures(fit_p=fit_p, bounds=design, estimates=estimates, parameters=parameters))
