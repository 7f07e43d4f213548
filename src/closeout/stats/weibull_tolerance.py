"""Exact tolerance limits for a complete Weibull sample, by Lawless's conditional method, which CMH-17 uses.

Everything is in logarithms, where a Weibull sample follows the smallest extreme value distribution.
"""

import math

import numpy as np
import scipy

_NODES = 401


class LogWeibull:
    def __init__(self, logs: np.ndarray, worth: float | None = None) -> None:
        """The logarithms must vary. `worth` is the number of independent values that they stand for, if fewer."""
        centre, sd = float(logs.mean()), float(logs.std())
        scores = (logs - centre) / sd
        shape = scipy.optimize.brentq(lambda b: scipy.special.softmax(b * scores) @ scores - 1 / b, 1e-7, 1e7)
        self.spread = sd / float(shape)
        self.location = centre + self.spread * _log_mean_exp(shape * scores)
        self._scores = np.sort((logs - self.location) / self.spread)
        self._size = size = worth or len(logs)
        # The true shape over the fitted one is integrated out on this grid.
        log_ratios = np.linspace(-10 / math.sqrt(size) - 25 / size, 7 / math.sqrt(size), _NODES)
        self._ratios = np.exp(log_ratios)
        self._log_means = np.array([_log_mean_exp(ratio * self._scores) for ratio in self._ratios])
        self._heights = size * (log_ratios + self._ratios * self._scores.mean() - self._log_means)
        self._weights = scipy.special.softmax(self._heights - log_ratios)

    def estimate(self, side: float, chance: float) -> float:
        """The level that has `chance` beyond it: above it if `side` is 1, and below it if `side` is −1."""
        return self.location + self.spread * _standard_level(side, chance)

    def risk(self, side: float, chance: float, limit: float) -> float:
        """The risk in claiming that no more than `chance` lies beyond the limit."""
        powers = _standard_level(side, chance) + self._ratios * (self.location - limit) / self.spread + self._log_means
        tail = scipy.special.gammainc if side > 0 else scipy.special.gammaincc
        return min(1.0, float(self._weights @ tail(self._size, self._size * np.exp(np.minimum(powers, 600)))))

    def bound(self, side: float, chance: float, risk: float) -> float:
        def level(position: float) -> float:
            return self.location + self.spread * math.sinh(position)

        return level(scipy.optimize.brentq(lambda at: self.risk(side, chance, level(at)) - risk, -60, 60))

    def heaviest(self, side: float, chance: float) -> tuple[float, float]:
        """The widest spread whose log-likelihood is within 1.92 of the best, and the level that it gives."""
        at = int(np.argmax(self._heights >= self._heights.max() - 1.92))
        spread = self.spread / float(self._ratios[at])
        return spread, self.location + spread * (float(self._log_means[at]) + _standard_level(side, chance))

    def fit_p(self) -> float:
        """Anderson-Darling, with CMH-17's formula for the observed significance level."""
        size, hazards = len(self._scores), np.exp(np.maximum(self._scores, -700))
        terms = (2 * np.arange(size) + 1) @ (np.log(-np.expm1(-hazards)) - hazards[::-1])
        statistic = (1 + 0.2 / math.sqrt(size)) * (-size - float(terms) / size)
        return float(scipy.special.expit(0.10 - 1.24 * math.log(statistic) - 4.48 * statistic))


def _standard_level(side: float, chance: float) -> float:
    return math.log(-math.log(chance) if side > 0 else -math.log1p(-chance))


def _log_mean_exp(values: np.ndarray) -> float:
    top = float(values.max())
    return top + math.log(np.exp(values - top).sum() / len(values))
