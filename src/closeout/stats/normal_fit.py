"""A normal distribution fitted to a sample."""

import math
import warnings

import numpy as np
import scipy

from closeout.stats.numbers import complement, threshold


def normality_p(values: np.ndarray) -> float:
    """Shapiro-Wilk. The hypothesis is a normal population: a small p rejects it."""
    with warnings.catch_warnings():
        # Beyond 5,000 values SciPy warns that the p-value is approximate.
        warnings.simplefilter("ignore")
        return float(scipy.stats.shapiro((values - values.mean()) / values.std()).pvalue)


def one_sided_risk(factor: float, size: int, coverage: float) -> float:
    """The chance that mean + factor × sd covers less than `coverage`: a noncentral t tail."""
    root = math.sqrt(size)
    risk = float(scipy.stats.nct.sf(factor * root, size - 1, -scipy.special.ndtri(complement(coverage)) * root))
    return 1.0 if math.isnan(risk) else risk


def one_sided_factor(size: float, coverage: float, risk: float) -> float:
    root = math.sqrt(size)
    return float(scipy.stats.nct.isf(risk, size - 1, -scipy.special.ndtri(complement(coverage)) * root)) / root


class TwoSided:
    """The exact interval mean ± factor × sd. The risk is E[χ²CDF((n − 1) r² / factor²)] over the mean's error,
    where r is the half-width that covers enough from there."""

    def __init__(self, size: int, coverage: float) -> None:
        nodes, weights = np.polynomial.legendre.leggauss(128)
        errors = 5 * (nodes + 1)
        self._weights = 10 * weights * np.exp(-(errors**2) / 2) / math.sqrt(2 * math.pi)
        offsets, short, wide = errors / math.sqrt(size), np.zeros(len(errors)), np.full(len(errors), 20.0)
        for _ in range(60):
            middle = (short + wide) / 2
            outside = scipy.special.ndtr(offsets - middle) + scipy.special.ndtr(-offsets - middle)
            short, wide = np.where(outside > complement(coverage), (middle, wide), (short, middle))
        self._freedom, self._half_widths = size - 1, wide

    def risk(self, factor: float) -> float:
        if factor <= 1e-100:
            return 1.0
        chances = scipy.special.chdtr(self._freedom, self._freedom * (self._half_widths / factor) ** 2)
        return min(1.0, float(self._weights @ chances))

    def factor(self, risk: float) -> float:
        return threshold(lambda factor: self.risk(factor) <= risk, 0.0, 1e30)
