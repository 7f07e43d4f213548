"""Tolerance limits for values that come in lots, by the one-way ANOVA method of CMH-17."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats import normal_fit

# Below these p-values, counted runs differ from lot to lot. Their sum is what independent runs stand to lose.
_LEVELS_DIFFER, _SPREADS_DIFFER = 0.025, 0.005
_FEWEST_MEANS_TESTED = 8


class Anova(NamedTuple):
    size: int
    lots: int
    # The effective size of a lot, which is its plain size where all lots are equally large.
    lot_size: float
    # The mean squares between lots and within them.
    between: float
    within: float

    @classmethod
    def of(cls, values: np.ndarray, lots: np.ndarray) -> "Anova":
        """`lots` numbers each value's lot from 0, with no gaps. It needs two lots, and one with two values."""
        sizes, size, residuals = np.bincount(lots), len(values), about_lot_means(values, lots)
        within = float(residuals @ residuals) / (size - len(sizes))
        between = float(np.sum((values - residuals - values.mean()) ** 2)) / (len(sizes) - 1)
        return cls(size, len(sizes), (size - float(sizes @ sizes) / size) / (len(sizes) - 1), between, within)

    @property
    def sd(self) -> float:
        """Of one value from a new lot."""
        return math.sqrt((self.between + (self.lot_size - 1) * self.within) / self.lot_size)

    @property
    def p_value(self) -> float:
        """The hypothesis is that all lots have one mean."""
        if not self.within:
            return 0.0 if self.between else 1.0
        return float(scipy.special.fdtrc(self.lots - 1, self.size - self.lots, self.between / self.within))

    @property
    def weight(self) -> float:
        """The handbook's factor T lies this share of the way from k for all values to k for the lots alone."""
        if self.between <= self.within:
            return 0.0
        least = 1 / math.sqrt(self.lot_size)
        return (math.sqrt(self.between / (self.between + (self.lot_size - 1) * self.within)) - least) / (1 - least)

    def factor(self, factor_for: Callable[[int], float]) -> float:
        """T, from the usual tolerance factor for a sample of a given size."""
        return (1 - self.weight) * factor_for(self.size) + self.weight * factor_for(self.lots)

    def risk(self, factor: float, risk_for: Callable[[float, int], float]) -> float:
        """The risk at which T equals `factor`. `risk_for` takes a usual factor and a sample's size."""
        if not (weight := self.weight):
            return risk_for(factor, self.size)

        def risks(position: float) -> tuple[float, float]:
            gap = math.sinh(position)
            return risk_for(factor - weight * gap, self.size), risk_for(factor + (1 - weight) * gap, self.lots)

        low, high = -12.0, 12.0
        for _ in range(36):
            of_values, of_lots = risks(middle := (low + high) / 2)
            low, high = (middle, high) if of_values < of_lots else (low, middle)
        # The answer always lies between the two risks, so these are both upper bounds on it.
        return min(max(risks(low)), max(risks(high)))

    def correlation_bound(self, risk: float) -> float:
        """The upper confidence limit on the share of the variance that lies between lots."""
        between = self.between / float(scipy.special.fdtri(self.lots - 1, self.size - self.lots, min(risk, 0.5)))
        return max(0.0, (between - self.within) / (between + (self.lot_size - 1) * self.within))


def about_lot_means(values: np.ndarray, lots: np.ndarray) -> np.ndarray:
    residuals: np.ndarray = values - (np.bincount(lots, values) / np.bincount(lots))[lots]
    return residuals


def normality_p(values: np.ndarray, lots: np.ndarray) -> float:
    """Lots that differ make a lumpy sample, so their scatter and their means are then tested apart."""
    anova = Anova.of(values, lots)
    if anova.p_value >= 0.05:
        return normal_fit.normality_p(values)
    sizes = np.bincount(lots)
    means, shared = np.bincount(lots, values) / sizes, sizes[lots] > 1
    residuals = about_lot_means(values, lots)[shared] / np.sqrt(1 - 1 / sizes[lots][shared])
    samples = [residuals] if len(residuals) >= 3 and anova.within > 1e-20 * anova.between else []
    if anova.lots >= _FEWEST_MEANS_TESTED:
        samples.append(means)
    return min([1.0, *(len(samples) * normal_fit.normality_p(sample) for sample in samples)])


def size_for_a_fit(values: np.ndarray, lots: np.ndarray, coverage: float, risk: float) -> float:
    """The number of independent values whose normal tolerance limit is as wide as the ANOVA method's."""
    anova = Anova.of(values, lots)
    if not anova.weight:
        return anova.size

    def factor_for(size: float) -> float:
        # The width must fall as the size grows, which it does only for a cautious limit.
        return normal_fit.one_sided_factor(size, max(coverage, 0.5), min(risk, 0.25))

    wanted = anova.factor(factor_for) * anova.sd / float(values.std(ddof=1))
    if wanted >= factor_for(anova.lots):
        return anova.lots
    if wanted <= factor_for(anova.size):
        return anova.size
    return float(scipy.optimize.brentq(lambda size: factor_for(size) - wanted, anova.lots, anova.size, rtol=1e-6))


def size_for_counting(values: np.ndarray, lots: np.ndarray, risk: float) -> int:
    """The number of independent values that these are worth: all, unless the lots differ in level or in spread."""
    ranks = scipy.stats.rankdata(np.where(np.isfinite(values), values, np.inf))
    tests = (Anova.of(ranks, lots), _LEVELS_DIFFER), (Anova.of(np.abs(ranks - ranks.mean()), lots), _SPREADS_DIFFER)
    correlation = max((test.correlation_bound(risk) for test, level in tests if test.p_value < level), default=0.0)
    sizes = np.bincount(lots)
    design_effect = 1 + (float(sizes @ sizes) / len(values) - 1) * correlation
    return max(1, int(len(values) / design_effect + 1e-9))
