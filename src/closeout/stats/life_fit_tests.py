"""Likelihood-ratio tests of a life model. The hypothesis is that the model is right: a small p rejects it."""

from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats.life_data import LifeFit, Lives, covariates, likelihood, maximum
from closeout.stats.life_likelihood import FAMILIES, Array

_FEWEST_FOR_CURVATURE, _FEWEST_FOR_TWO_KNOTS = 8, 20
_FEWEST_FOR_A_SHAPE = 3
_MOST_LEVELS = 20


class RatioTest(NamedTuple):
    statistic: float
    degrees: int

    @property
    def p(self) -> float:
        return float(scipy.special.chdtrc(self.degrees, max(self.statistic, 0.0)))


def lack_of_fit(fit: LifeFit) -> RatioTest | None:
    """Against a distribution for each level of stress, or with one level, a curve. None if the data are too few."""
    if not fit.accelerated:
        return _against_a_curve(fit)
    parts = [test for test in (straight_line(fit), common_shape(fit)) if test]
    return RatioTest(sum(test.statistic for test in parts), sum(test.degrees for test in parts)) if parts else None


def common_shape(fit: LifeFit) -> RatioTest | None:
    """One shape against a shape for each level that has failures enough to estimate it."""
    alone = {
        level: own
        for level, lives in _replicated_levels(fit.lives).items()
        if lives.failures >= _FEWEST_FOR_A_SHAPE and (own := LifeFit.of(lives, fit.family, False))
    }
    if len(alone) < 2:
        return None
    shared = _height_with_free_scales(fit, list(alone))
    return (
        None if shared is None else RatioTest(2 * (sum(own.height for own in alone.values()) - shared), len(alone) - 1)
    )


def declared_shape(lives: Lives, shape: float) -> RatioTest | None:
    if lives.failures < _FEWEST_FOR_A_SHAPE or not (fit := LifeFit.of(lives, FAMILIES["weibull"], False)):
        return None
    start = np.array([[shape, shape * np.log(lives.last_seen.max())]])
    held = likelihood(lives, fit.family, covariates(lives.stress, False)).maximise(start, fixed=0)
    return RatioTest(2 * (fit.height - float(held.height[0])), 1) if held.found[0] else None


def _replicated_levels(lives: Lives) -> dict[float, Lives]:
    """The levels with failures, unless stress varies from unit to unit."""
    levels = np.unique(lives.stress[lives.failed])
    if len(levels) > min(_MOST_LEVELS, lives.failures / 2):
        return {}
    return {float(level): lives.only(lives.stress == level) for level in levels}


def _height_with_free_scales(fit: LifeFit, levels: list[float]) -> float | None:
    lives = fit.lives.only(np.isin(fit.lives.stress, levels))
    top = maximum(lives, fit.family, (lives.stress[:, None] == levels).astype(float))
    return float(top.height[0]) if top.found[0] else None


def straight_line(fit: LifeFit) -> RatioTest | None:
    """The life-stress line against a scale for each level, or else against a parabola."""
    all_levels = len(np.unique(fit.lives.stress))
    if all_levels < 3:
        return None
    if levels := list(_replicated_levels(fit.lives)):
        # A level with no failure is fitted perfectly by an endless life, and adds nothing to the height.
        height = _height_with_free_scales(fit, levels)
        return None if height is None else RatioTest(2 * (height - fit.height), max(len(levels) - 2, 1))
    stress = fit.lives.stress - fit.lives.stress.mean()
    top = maximum(fit.lives, fit.family, np.column_stack([covariates(stress, True), stress**2]))
    return RatioTest(2 * (float(top.height[0]) - fit.height), 1) if top.found[0] else None


def _against_a_curve(fit: LifeFit) -> RatioTest | None:
    """A straight line on probability paper against a natural cubic spline."""
    lives, inner = fit.lives, 1 + (fit.lives.failures >= _FEWEST_FOR_TWO_KNOTS)
    times = np.unique(np.log(lives.high[lives.failed]))
    if lives.failures < _FEWEST_FOR_CURVATURE or len(times) < inner + 4:
        return None
    first, *knots, last = np.quantile(times, np.linspace(0, 1, inner + 2))
    share = (last - np.array(knots)) / (last - first)

    def bends(logs: Array) -> tuple[Array, Array]:
        middle, early, late = (np.maximum(logs[:, None] - knot, 0) / (last - first) for knot in (knots, first, last))
        value, slope = (middle**power - share * early**power - (1 - share) * late**power for power in (3, 2))
        return value, 3 * slope / (last - first)

    top = maximum(lives, fit.family, covariates(lives.stress, False), bends=bends)
    return RatioTest(2 * (float(top.height[0]) - fit.height), inner) if top.found[0] else None
