"""Whether lives differ from one lot or article to another, and what that costs a risk."""

import math
from typing import NamedTuple

import numpy as np
import scipy

_SMALLEST = 1e-300


class Grouping(NamedTuple):
    """A one-way analysis of variance."""

    groups: int
    # The p-value of the F test that the groups are alike.
    p: float
    # Kish's design effect: how many lives are worth one independent life.
    design_effect: float

    @classmethod
    def of(cls, scores: np.ndarray, counts: np.ndarray, labels: np.ndarray) -> "Grouping | None":
        """Each row stands for `counts` lives, above 0. None if there is nothing to compare."""
        codes = np.unique(labels, return_inverse=True)[1]
        sizes = np.bincount(codes, counts)
        groups, total = len(sizes), float(sizes.sum())
        if groups < 2 or total <= groups or np.ptp(scores) < 1e-9:
            return None
        means = np.bincount(codes, counts * scores) / sizes
        between = float(sizes @ (means - sizes @ means / total) ** 2) / (groups - 1)
        within = float(counts @ (scores - means[codes]) ** 2) / (total - groups)
        weighted_size = float(sizes @ sizes) / total
        typical_size = (total - weighted_size) / (groups - 1)
        correlation = max(between - within, 0.0) / (between + (typical_size - 1) * within)
        p = float(scipy.special.fdtrc(groups - 1, total - groups, between / within)) if within else 0.0
        return cls(groups, p, 1 + (weighted_size - 1) * correlation)

    @property
    def _widening(self) -> float:
        # Maximum likelihood understates the variance between k groups by the factor (k − 1)/k.
        return math.sqrt(self.design_effect * self.groups / (self.groups - 1))

    def risk(self, pooled_risk: float) -> float:
        """The normal score of the pooled risk is shrunk, and read from Student's t on k − 1 degrees of freedom."""
        score = float(scipy.special.ndtri(max(pooled_risk, _SMALLEST)))
        return float(scipy.special.stdtr(self.groups - 1, score / self._widening))

    def pooled_risk(self, risk: float) -> float:
        """The inverse of `risk`."""
        score = float(scipy.special.stdtrit(self.groups - 1, risk))
        return max(float(scipy.special.ndtr(score * self._widening)), _SMALLEST)


def normal_scores(log_survival_low: np.ndarray, log_survival_high: np.ndarray) -> np.ndarray:
    """The mean of a standard normal variable between the quantiles at which each life is known to lie."""
    low, high = (np.clip(-scipy.special.ndtri_exp(side), -7, 7) for side in (log_survival_low, log_survival_high))
    chance = scipy.special.ndtr(-low) - scipy.special.ndtr(-high)
    drop = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / math.sqrt(2 * math.pi)
    return np.asarray(np.divide(drop, chance, out=(low + high) / 2, where=chance > 1e-9))
