"""The probability that a stress exceeds a strength, kept accurate far into the tails."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

# A frozen scipy.stats distribution.
Law = Any

_REACH = 37.0


def value_at(law: Law, z: np.ndarray) -> np.ndarray:
    """The law's value at each standard normal score, taken from the nearer tail."""
    tail = scipy.special.ndtr(-np.abs(z))
    return np.where(z < 0, law.ppf(tail), law.isf(tail))


def failure_probability(stress: Law | float, strength: Law | float) -> float:
    """∫ φ(z) P(stress > strength(z)) dz, on panels that follow the quantiles of both."""
    if isinstance(strength, float):
        return float(stress > strength if isinstance(stress, float) else stress.sf(strength))
    if isinstance(stress, float):
        return float(strength.cdf(stress))
    with np.errstate(all="ignore"):
        scores = np.arange(-_REACH, _REACH + 0.1, 0.25)
        loads = value_at(stress, scores)
        below, above = strength.cdf(loads), strength.sf(loads)
        crossings = np.where(below < 0.5, scipy.special.ndtri(below), -scipy.special.ndtri(above))
        edges = np.unique(np.concatenate([scores, crossings[np.abs(crossings) < _REACH]]))
        nodes, weights = np.polynomial.legendre.leggauss(10)
        half = np.diff(edges)[:, None] / 2
        z = edges[:-1, None] + half * (1 + nodes)
        terms = half * weights * _normal_density(z) * stress.sf(value_at(strength, z))
    return min(1.0, float(np.nansum(terms)))


def _normal_density(z: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


class Normal(NamedTuple):
    """A normal population, estimated from `size` values, or known exactly where that is infinite."""

    mean: float
    sd: float
    size: float = math.inf

    def plausible_sds(self, nodes: int) -> tuple[np.ndarray, np.ndarray]:
        """The generalised pivot s √((n − 1)/χ²), as quadrature nodes and weights."""
        if math.isinf(self.size):
            return np.array([self.sd]), np.ones(1)
        z = np.linspace(-7, 7, nodes)
        squares = value_at(scipy.stats.chi2(self.size - 1), z)
        return self.sd * np.sqrt((self.size - 1) / squares), _normal_density(z) / _normal_density(z).sum()


@dataclass(frozen=True)
class IndexBelief:
    """Generalised confidence about the reliability index Φ⁻¹(R).

    Each row is one plausible set of spreads. Along it the index rises with `scores`, the pivot of the means.
    """

    index: np.ndarray
    scores: np.ndarray
    weights: np.ndarray

    @classmethod
    def of_normals(cls, stress: Normal, strength: Normal) -> "IndexBelief":
        nodes = 121 if max(stress.size, strength.size) < math.inf else 1401
        (load, load_weights), (hold, hold_weights) = stress.plausible_sds(nodes), strength.plausible_sds(nodes)
        spread = np.hypot(load[:, None], hold).ravel()
        error = np.sqrt(load[:, None] ** 2 / stress.size + hold**2 / strength.size).ravel()
        scores = np.array([-_REACH, _REACH])
        index = (strength.mean - stress.mean + error[:, None] * scores) / spread[:, None]
        return cls(index, scores, np.outer(load_weights, hold_weights).ravel())

    @classmethod
    def of_sample(cls, strength: Normal, loads: np.ndarray, load_weights: np.ndarray) -> "IndexBelief":
        """A sampled strength against any known stress, given as quadrature nodes. Negate both to swap the roles."""
        (sds, weights), scores = strength.plausible_sds(71), np.linspace(-8, 8, 49)
        index = np.empty((len(sds), len(scores)))
        for row, sd in enumerate(sds):
            means = strength.mean + sd / math.sqrt(strength.size) * scores
            failing = scipy.special.ndtr((loads - means[:, None]) / sd) @ load_weights
            index[row] = -scipy.special.ndtri(np.clip(failing, 1e-300, 1 - 1e-16))
        return cls(index, scores, weights)

    def risk(self, index: float) -> float:
        """That the true index is below this one."""
        rows = np.arange(len(self.index))
        right = np.clip((self.index < index).sum(axis=1), 1, len(self.scores) - 1)
        low, high = self.index[rows, right - 1], self.index[rows, right]
        along = np.clip(index - low, 0, width := np.maximum(high - low, 1e-200)) / width
        scores = self.scores[right - 1] + along * np.diff(self.scores)[right - 1]
        return min(1.0, float(scipy.special.ndtr(scores) @ self.weights))

    def bound(self, risk: float) -> float:
        """The reliability shown at this risk."""
        if self.risk(-9.0) >= risk or self.risk(9.0) <= risk:
            return float(self.risk(9.0) <= risk)
        return float(scipy.special.ndtr(scipy.optimize.brentq(lambda index: self.risk(index) - risk, -9, 9)))


def quadrature(law: Law) -> tuple[np.ndarray, np.ndarray]:
    z = np.linspace(-9, 9, 3001)
    return value_at(law, z), _normal_density(z) / _normal_density(z).sum()
