"""Seeded draws, and what can be said from them."""

import hashlib
from typing import Literal, NamedTuple

import numpy as np

from closeout.stats.binomial import Tally, classical_upper_bound, most_failures
from closeout.stats.ranks import mean_ranks

Sampling = Literal["random", "latin_hypercube"]

# The chance that sampling noise exceeds the stated error.
ERROR_RISK = 0.01


def stream(seed: int, *names: str) -> np.random.Generator:
    """A generator for each name, so that adding or reordering inputs changes no other input's draws."""
    words = hashlib.sha256("\0".join(names).encode()).digest()
    return np.random.Generator(np.random.PCG64([seed, int.from_bytes(words[:16])]))


def uniforms(generator: np.random.Generator, size: int, method: Sampling) -> np.ndarray:
    draws = generator.random(size)
    if method == "latin_hypercube":
        draws = (generator.permutation(size) + draws) / size
    return np.clip(draws, 2.0**-53, 1 - 2.0**-53)


def share_at_most(hits: int, draws: int, error_risk: float = ERROR_RISK) -> float:
    """A share of the draws, with its sampling error added. A Latin hypercube errs no more than random draws."""
    return classical_upper_bound(Tally(hits, draws - hits), error_risk)


def cautious_quantile(values: np.ndarray, risk: float, error_risk: float = ERROR_RISK) -> float | None:
    """A value that is exceeded with at most this risk, sampling error included. NaN ranks highest."""
    beyond = most_failures(len(values), 1 - risk, error_risk) if risk > 0 else None
    if beyond is None:
        return None
    value = np.partition(np.where(np.isfinite(values), values, np.inf), -beyond - 1)[-beyond - 1]
    return float(value) if np.isfinite(value) else None


class Driver(NamedTuple):
    name: str
    # The part of the output's rank variance that this input explains alone.
    share: float
    correlation: float


def drivers(inputs: dict[str, np.ndarray], output: np.ndarray) -> list[Driver]:
    """The inputs by influence. Means in bins find an effect that is not monotonic, which a correlation misses."""
    usable = np.isfinite(output)
    ranks = mean_ranks(output[usable])
    if len(ranks) < 20 or not np.ptp(ranks):
        return []
    bins, found = min(50, int(len(ranks) ** 0.5)), []
    by_chance = (bins - 1) / (len(ranks) - 1)
    for name, values in inputs.items():
        known = ~np.isnan(values[usable])
        own, theirs = mean_ranks(values[usable][known]), ranks[known]
        if len(own) and np.ptp(own) and np.ptp(theirs):
            where = ((own - 1) * bins // len(ranks)).astype(int)
            means = np.bincount(where, theirs)[where] / np.bincount(where)[where]
            share = max(0.0, (means.var(ddof=1) / ranks.var(ddof=1) - by_chance) / (1 - by_chance))
            found.append(Driver(name, float(share), float(np.corrcoef(own, theirs)[0, 1])))
    return sorted(found, key=lambda driver: (-driver.share, driver.name))
