"""Cycles of running and repair, with exponential times. A ratio is the MTTR over the MTBF."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats.numbers import complement, upper_tail
from closeout.stats.sampling import stream

_MOST_SIMULATED = 500
# The better systems that the sequential test has in mind, by how many times as fast their repairs are.
_FASTER = np.array([1.2, 1.5, 2.0, 3.0, 6.0])
# A bound this many e-folds from the estimate says only that the record cannot bound the mean.
_FARTHEST = 25.0


class Times(NamedTuple):
    """A mean, and the number of exponential times that it is as certain as."""

    mean: float
    size: float

    @classmethod
    def of(cls, values: np.ndarray) -> "Times":
        return cls(float(values.mean()), len(values))


def ratio_of(availability: float) -> float:
    return complement(availability) / availability


def ratio_risk(up: Times, down: Times, allowed: float) -> float:
    """The estimated ratio over the true one is F(2n, 2n)."""
    return float(scipy.special.fdtr(2 * down.size, 2 * up.size, down.mean / up.mean / allowed))


def availability_bound(up: Times, down: Times, risk: float) -> float:
    return up.mean / (up.mean + down.mean / float(scipy.special.fdtri(2 * down.size, 2 * up.size, risk)))


def mttr_risk(down: Times, allowed: float) -> float:
    """Twice the total repair time over the true mean is chi-squared on 2n."""
    return float(scipy.special.gammainc(down.size, down.size * down.mean / allowed))


def mttr_bound(down: Times, risk: float) -> float:
    return down.size * down.mean / float(scipy.special.gammaincinv(down.size, risk))


def scatter(values: np.ndarray) -> float:
    """The squared coefficient of variation, which is 1 for exponential times."""
    return float(values.var(ddof=1) / values.mean() ** 2) if len(values) > 1 else 0.0


def scatter_p(values: np.ndarray) -> float:
    """Greenwood's test. A small p says that the times scatter more than exponential ones."""
    if (size := len(values)) < 2:
        return 1.0
    if size > _MOST_SIMULATED:
        return upper_tail((scatter(values) - 1) * math.sqrt(size) / 2)
    return float((np.count_nonzero(_exponential_scatters(size) >= scatter(values)) + 1) / 2000)


@lru_cache(maxsize=64)
def _exponential_scatters(size: int) -> np.ndarray:
    times = stream(0, "scatter").exponential(size=(1999, size))
    return np.asarray(times.var(axis=1, ddof=1) / times.mean(axis=1) ** 2)


def ratio_risks_at_any_look(up: Times, down: Times, allowed: float) -> tuple[float, float]:
    """The risks of verifying and of failing, from the likelihood of the ratio of the two totals."""
    ratio = down.mean / up.mean / allowed
    return _at_any_look(lambda k: down.size * (np.log(k) + 2 * (math.log1p(ratio) - np.log1p(k * ratio))))


def mttr_risks_at_any_look(down: Times, allowed: float) -> tuple[float, float]:
    """The risks of verifying and of failing, from the likelihood of the total repair time."""
    return _at_any_look(lambda k: down.size * (np.log(k) - (k - 1) * down.mean / allowed))


def _at_any_look(log_ratio: Callable[[np.ndarray], np.ndarray]) -> tuple[float, float]:
    """`log_ratio` compares a system whose repairs are k times as fast with the marginal system.

    The mean of such ratios is a martingale, so by Ville's inequality its reciprocal is a risk at every look.
    """
    better, worse = (float(np.logaddexp.reduce(log_ratio(k))) - math.log(len(k)) for k in (_FASTER, 1 / _FASTER))
    return math.exp(-max(better, 0.0)), math.exp(-max(worse, 0.0))


def least_shown(risk_of: Callable[[float], float], estimate: float, risk: float) -> float | None:
    """The least mean or ratio that is shown at this risk. None if the record is too short to show any."""
    low, high = math.log(estimate) - _FARTHEST, math.log(estimate) + _FARTHEST
    if risk_of(math.exp(high)) >= risk:
        return None
    if risk_of(math.exp(low)) <= risk:
        return math.exp(low)
    return math.exp(scipy.optimize.brentq(lambda at: risk_of(math.exp(at)) - risk, low, high, xtol=1e-13))
