"""The standard error of a mean whose readings may depend on each other, and its risk when judged at every reading."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats.conformity import coverage_factor
from closeout.stats.numbers import threshold

# Groups differ if the analysis of variance has a p-value below this.
_GROUPS_DIFFER = 0.1
# How many standard errors show correlation: between neighbours, and then over each longer span.
_NEIGHBOURS, _LONGER_SPANS = 1.645, 2.5
_FEWEST_TESTED, _MOST_POINTS = 8, 4096
# A series that is worth fewer independent values than this cannot show how far its mean may wander.
FEWEST_INDEPENDENT = 4


class StandardError(NamedTuple):
    size: float
    dof: float
    # How many independent values it rests on.
    independent: float


def between_groups(values: np.ndarray, codes: np.ndarray) -> StandardError | None:
    """From the means of the groups, or None if they differ no more than their readings' scatter explains."""
    counts = np.bincount(codes)
    means = np.bincount(codes, values) / np.maximum(counts, 1)
    total, groups = len(values), int(np.count_nonzero(counts))
    if not 1 < groups < total:
        return None
    within = float(np.square(values - means[codes]).sum()) / (total - groups)
    means, counts = means[counts > 0], counts[counts > 0]
    between = float(counts @ np.square(means - values.mean())) / (groups - 1)
    if between <= within * scipy.special.fdtri(groups - 1, total - groups, 1 - _GROUPS_DIFFER):
        return None
    # With groups of one size, the result is the standard deviation of their means over the root of their number.
    of_groups = max(float(means.var(ddof=1) - within * (1 / counts).mean()), 0.0)
    variance = of_groups * float(np.square(counts / total).sum()) + within / total
    return StandardError(math.sqrt(variance), groups - 1, groups)


def along_series(values: np.ndarray) -> StandardError | None:
    """From the slowest cosine waves of a series, or None if the series shows no serial correlation.

    The n − 1 waves of independent values all have the same expected power, and their mean power is the sample variance.
    Correlation moves power into the slow waves, and only those waves say how uncertain the mean is.
    """
    if len(values) < _FEWEST_TESTED:
        return None
    batch = -(-len(values) // _MOST_POINTS)
    points = values[: len(values) // batch * batch].reshape(-1, batch).mean(axis=1)
    power = np.square(scipy.fft.dct(points - points[0], norm="ortho")[1:]) / len(points)
    found, waves, needed = None, len(power), _NEIGHBOURS
    if batch > 1 and power.mean() > values.var() / len(values) * (1 + _LONGER_SPANS * math.sqrt(2 / waves)):
        # The correlation may end within one batch, where the waves cannot show it.
        found = StandardError(math.sqrt(power.mean()), waves, len(points))
    while waves + 1 >= _FEWEST_TESTED and power[:waves].any():
        # This is von Neumann's test, on the series as it would be with only these waves.
        size = waves + 1
        cosines = np.cos(np.pi * np.arange(1, size) / size)
        correlation = float(power[:waves] @ cosines / power[:waves].sum())
        if correlation > needed * math.sqrt((size - 2) / (size**2 - 1)):
            found = _of_slow_waves(power[:waves], cosines, correlation)
            waves, needed = int(found.dof), _NEIGHBOURS
        else:
            waves, needed = waves // 3, _LONGER_SPANS
    return found


def _of_slow_waves(power: np.ndarray, cosines: np.ndarray, correlation: float) -> StandardError:
    """A first-order autoregression says which waves are slow enough, and how much power even those have lost."""
    size = len(power) + 1
    # A short series understates its correlation.
    correlation = min(correlation * (1 + 3 / size), 1 - 1 / size)
    independent = size * (1 - correlation) / (1 + correlation)
    waves = max(2, round(independent / 3))
    lost = (1 + correlation**2 - 2 * correlation * cosines[:waves]) / (1 - correlation) ** 2
    return StandardError(math.sqrt(float((power[:waves] * lost).mean())), waves, independent)


def sequential_risk(room: float, error: StandardError, common: float = 0.0, common_dof: float = math.inf) -> float:
    """The risk that the true mean is beyond a limit that lies `room` away. It holds however often it is looked at.

    An error that is common to all the readings takes half of the risk, and the scatter takes the other half.
    """
    if math.isinf(room):
        return float(room < 0)
    if not common:
        return _mixture_risk(room, error)

    def holds(risk: float) -> bool:
        return _mixture_risk(room - common * coverage_factor(risk / 2, common_dof), error) <= risk / 2

    return threshold(holds, 1e-30, 1.0)


def _mixture_risk(room: float, error: StandardError) -> float:
    """1/M, where M is the t statistic's likelihood ratio, averaged over half-normal margins with a scale of one sd."""
    if room <= 0 or not error.size:
        return float(room <= 0)
    t, dof, gain = min(room / error.size, 1e100), error.dof, error.dof + 2
    left = dof + t * t / gain
    both_sides = (dof + 1) / 2 * math.log((dof + t * t) / left) - math.log(gain) / 2
    this_side = 2 * float(scipy.special.stdtr(dof + 1, t * math.sqrt((1 - 1 / gain) * (dof + 1) / left)))
    return min(math.exp(-both_sides) / this_side, 1.0)


def chance_of_passing(readings: int, margin: float, risk: float) -> float:
    """For a fixed number of independent readings, whose true mean is `margin` standard deviations inside one limit."""
    needed = coverage_factor(risk, readings - 1)
    return float(scipy.stats.nct.sf(needed, readings - 1, margin * math.sqrt(readings)))
