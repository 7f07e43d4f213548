"""The risk of a profile-likelihood verdict, found by repeating the same test on a marginal system.

The normal approximation behind the profile risk is optimistic with few failures. This parametric
bootstrap draws from the best fit that only just meets the requirement, and refits each draw.
"""

import numpy as np
import scipy

from closeout.stats.life_data import INTERCEPT, LifeFit, Lives, covariates, is_estimate
from closeout.stats.life_likelihood import Array, Likelihood

REPEATS = 2000
# With more failures than this the approximation is good, and the simulation slow.
MOST_FAILURES = 1000
_CELLS_AT_ONCE = 200_000
_MOST_GROUPS = 300
_FEWEST_TO_COUNT = 20


def simulated_risk(fit: LifeFit, reliability: float, allowed: float) -> float:
    """How often a marginal system would look this good. Beyond the reach of counting, the tail is normal."""
    z = fit.z_of(reliability)
    truth, design = fit.held_at(z).theta[0], _test_design(fit.lives)
    if truth[0] <= 0:
        return 1.0
    generator = np.random.default_rng(0)
    pieces = 1 + REPEATS * (len(design[0]) + 2 * fit.lives.failures) // _CELLS_AT_ONCE
    roots = np.concatenate([_signed_roots(fit, truth, design, -(-REPEATS // pieces), generator) for _ in range(pieces)])
    seen, usable = fit.signed_root(z), roots[np.isfinite(roots)]
    if len(usable) < len(roots) / 20:
        return 1.0
    counted = (np.count_nonzero(usable >= seen) + 1) / (len(usable) + 1)
    if min(allowed, counted) * len(usable) >= _FEWEST_TO_COUNT:
        return float(counted)
    return float(scipy.special.ndtr((usable.mean() - seen) / usable.std()))


def _test_design(lives: Lives) -> tuple[Array, Array, Array]:
    """Each group's stress, size and stopping time. A failed unit would have stopped when later survivors did."""
    stops = lives.low.copy()
    for row in np.flatnonzero(lives.failed):
        later = ~lives.failed & (lives.stress == lives.stress[row]) & (lives.low >= lives.high[row])
        weight = lives.units[later].cumsum()
        stops[row] = lives.low[later][np.searchsorted(weight, weight[-1] / 2)] if len(weight) else np.inf
    if np.count_nonzero(~lives.failed) > _MOST_GROUPS:
        stops = np.exp(np.round(np.log(stops) * 20) / 20)
    groups, where = np.unique(np.column_stack([lives.stress, stops]), axis=0, return_inverse=True)
    return groups[:, 0], np.bincount(where.ravel(), lives.units).astype(np.int64), groups[:, 1]


def _signed_roots(
    fit: LifeFit, truth: Array, design: tuple[Array, Array, Array], repeats: int, generator: np.random.Generator
) -> Array:
    """NaN for a draw that has no estimate."""
    stress, sizes, stops = design
    columns = covariates(stress, fit.accelerated)
    location = columns @ truth[1:]
    share = np.exp(fit.family.log_failed(truth[0] * np.log(stops) - location))
    failures = generator.binomial(sizes, share, (repeats, len(sizes)))
    totals = failures.sum(axis=1)
    if totals.max() > 20 * MOST_FAILURES:
        return np.full(repeats, np.nan)
    # Only the failures get a row each. Shorter draws are padded with rows that count for nothing.
    real = np.arange(max(int(totals.max()), 1)) < totals[:, None]
    group = np.zeros(real.shape, int)
    group[real] = np.repeat(np.tile(np.arange(len(sizes)), repeats), failures.ravel())
    chance = np.clip(generator.random(real.shape) * share[group], 1e-300, None)
    logs = (fit.family.quantile(chance) + location[group]) / truth[0]
    stopped, nothing = np.isfinite(stops), np.empty((1, 0, len(truth)))
    problem = Likelihood(
        fit.family,
        np.concatenate([logs[:, :, None], -columns[group]], axis=2),
        np.broadcast_to(np.eye(len(truth))[0], (1, real.shape[1], len(truth))),
        real.astype(float),
        np.column_stack([np.log(stops[stopped]), -columns[stopped]])[None],
        (sizes - failures)[:, stopped].astype(float),
        nothing,
        nothing,
        np.empty((1, 0)),
    )
    start = np.tile(truth, (repeats, 1))
    free, held = problem.maximise(start), problem.maximise(start, INTERCEPT)
    roots = np.sqrt(2 * np.maximum(free.height - held.height, 0)) * np.sign(free.theta[:, 1] - truth[1])
    return np.where(is_estimate(free) & held.found, roots, np.nan)
