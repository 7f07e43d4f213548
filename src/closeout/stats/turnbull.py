"""Turnbull's estimate, with no model, of when units failed that were only inspected now and then."""

import numpy as np
import scipy

from closeout.stats.life_data import Lives
from closeout.stats.life_likelihood import Array

_MOST_STEPS, _CONVERGED = 1000, 1e-10


def expected_failures(lives: Lives) -> tuple[Array, Array]:
    """The end of each span in which units can have failed, and how many did. Survivors may fail at ∞."""
    times = np.unique([lives.low, lives.high])
    # An even place is a time, and an odd one the gap after it. A unit that was seen working failed after that time.
    first = 2 * np.searchsorted(times, lives.low) + (lives.low < lives.high)
    last = 2 * np.searchsorted(times, lives.high)
    # Failures can lie only where some row's start is followed by an end, with no other start between them.
    ends = np.unique(last)
    ends = ends[np.diff(np.searchsorted(np.unique(first), ends, side="right"), prepend=0) > 0]
    before, through = np.searchsorted(ends, first), np.searchsorted(ends, last, side="right")
    failed = _share_failed(before, through, lives.units / lives.units.sum(), len(ends))
    return times[ends // 2], np.diff(failed) * lives.units.sum()


def _share_failed(before: Array, through: Array, weights: Array, spans: int) -> Array:
    """From 0 to 1 over the spans. Each round is a step of EM, then one of the iterative convex minorant."""

    def height(failed: Array) -> float:
        with np.errstate(divide="ignore"):
            return float(weights @ np.log(np.maximum(failed[through] - failed[before], 0)))

    def gathered(failed: Array, power: int) -> tuple[Array, Array]:
        pulls = weights / (failed[through] - failed[before]) ** power
        return np.bincount(before, pulls, spans + 1), np.bincount(through, pulls, spans + 1)

    failed = np.linspace(0, 1, spans + 1)
    for _ in range(_MOST_STEPS):
        growth = np.subtract(*gathered(failed, 1)).cumsum()[:-1]
        if growth.max() < 1 + _CONVERGED:
            break
        failed[1:] = (np.diff(failed) * growth).cumsum()
        failed /= failed[-1]
        slope, bend = -np.subtract(*gathered(failed, 1))[1:-1], np.add(*gathered(failed, 2))[1:-1]
        aim = scipy.optimize.isotonic_regression(failed[1:-1] + slope / bend, weights=bend).x
        step, now = np.pad(np.clip(aim, 0, 1) - failed[1:-1], 1), height(failed)
        tries = (failed + step / 2**halvings for halvings in range(40))
        failed = next((tried for tried in tries if height(tried) >= now), failed)
    return failed
