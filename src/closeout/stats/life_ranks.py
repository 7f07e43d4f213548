"""The points of a probability plot, and a line through them. No verdict rests on either."""

import numpy as np
import scipy

from closeout.stats import turnbull
from closeout.stats.life_data import Lives
from closeout.stats.life_likelihood import FAMILIES, Array


def plotting_positions(lives: Lives) -> tuple[Array, Array]:
    """Failure times and the share failed by each: Benard's median ranks, or Turnbull's estimate for intervals."""
    exact = (lives.low == lives.high)[lives.failed].all()
    times, shares = _median_ranks(lives) if exact else _by_inspection(lives)
    drawn = (shares > 0) & (shares < 1) & np.isfinite(times) & (times > 0)
    return times[drawn], shares[drawn]


def _median_ranks(lives: Lives) -> tuple[Array, Array]:
    """Johnson's mean order numbers, with a point for each unit. At a tie, failures come before survivors."""
    lives = lives.only(np.lexsort((~lives.failed, lives.low)))
    total, counts = lives.units.sum(), np.where(lives.failed, lives.units, 0).astype(np.int64)
    survivors_gone = np.repeat((lives.units - counts).cumsum(), counts)
    running = total - survivors_gone - np.arange(counts.sum())
    ranks = (total + 1) * -np.expm1(-np.log1p(1 / running).cumsum())
    return np.repeat(lives.low, counts), (ranks - 0.3) / (total + 0.4)


def _by_inspection(lives: Lives) -> tuple[Array, Array]:
    """Fleming and Harrington's hazard, in which tied units fail one by one, keeps the last point below 100%."""
    times, failures = turnbull.expected_failures(lives)
    running = failures[::-1].cumsum()[::-1]
    times, failures, running = (own[failures > 1e-6] for own in (times, failures, running))
    # A count that is whole but for rounding must not gain a further unit.
    whole = np.ceil(failures - 1e-6 * np.maximum(1, 1e-3 * failures)) - 1
    hazards = scipy.special.digamma(running + 1) - scipy.special.digamma(running + 1 - whole)
    return times, -np.expm1(-(hazards + (failures - whole) / (running - whole)).cumsum())


def rank_regression(
    points: dict[float, tuple[Array, Array]], distribution: str, accelerated: bool
) -> tuple[float, float] | None:
    """σ and the log scale at stress 0, in two steps: a line through each level's ranks, then one through the scales."""
    lines = {
        level: np.polyfit(np.log(times), FAMILIES[distribution].quantile(shares), 1)
        for level, (times, shares) in points.items()
        if len(times) > 1 and np.ptp(np.log(times)) > 1e-9 and np.ptp(shares) > 0
    }
    if len(lines) < 1 + accelerated:
        return None
    slopes, intercepts = np.array(list(lines.values())).T
    scales = -intercepts / slopes
    at_use = np.polyfit(list(lines), scales, 1)[1] if len(lines) > 1 else scales[0]
    return float(1 / slopes.mean()), float(at_use)
