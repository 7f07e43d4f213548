"""Whether each value of a series follows from the one before, as a log's readings do."""

import math

import numpy as np

from closeout.stats.ranks import mean_ranks

STRONG = 0.3
_STANDARD_ERRORS, _MOST_PAIRS, _OUT_OF_ORDER = 3.5, 20_000, 0.02


def strong_correlation(values: np.ndarray) -> float | None:
    """The rank correlation of neighbours, where it is strong, positive and beyond chance."""
    if not (finite := np.isfinite(values)).all():
        values = values[finite]
    stride = len(values) // _MOST_PAIRS + 1
    before, after = values[:-1:stride], values[1::stride]
    if len(before) <= _STANDARD_ERRORS**2 or before.min() == before.max() or after.min() == after.max():
        return None
    found = float(np.corrcoef(mean_ranks(before), mean_ranks(after))[0, 1])
    is_strong = found > max(STRONG, _STANDARD_ERRORS / math.sqrt(len(before)))
    return found if is_strong and not _is_arranged(np.diff(values / 2)) else None


def _is_arranged(steps: np.ndarray) -> bool:
    """Sorted, in one piece or a few, or counting up by one step and wrapping round by another."""
    rises, falls = steps[steps > 0], -steps[steps < 0]
    if min(len(rises), len(falls)) <= _OUT_OF_ORDER * (len(rises) + len(falls)):
        return True
    is_even = np.allclose(rises, rises[0], atol=0) and np.allclose(falls, falls[0], atol=0)
    # A coarse gauge also moves by even steps, but by the same one each way.
    return bool(is_even and not math.isclose(rises[0], falls[0], rel_tol=1e-4))
