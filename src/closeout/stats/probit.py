"""A probit curve, Φ((x − median) / spread), fitted to go and no-go trials, with a bound on a quantile of the curve.

A `score` is the normal quantile of a probability: 3.09 for 0.999. A `root` is the signed square root of the
likelihood-ratio statistic, which in a large test is a standard normal variable.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats.sampling import stream

REPEATS = 1000
_FEWEST_FITS, _MOST_STEPS, _MOST_LEVELS = 100, 80, 40
# A bound that lies this many spreads from the estimate says nothing.
_FARTHEST = 1e3


class Responses(NamedTuple):
    """The trials at each level, in rising order. The hits are those that gave the wanted response."""

    levels: np.ndarray
    hits: np.ndarray
    misses: np.ndarray

    @classmethod
    def tidy(cls, levels: np.ndarray, is_hit: np.ndarray, counts: np.ndarray) -> "Responses":
        levels, is_hit, counts = (column[counts > 0] for column in (levels, is_hit, counts))
        distinct, index = np.unique(levels, return_inverse=True)
        hits, misses = (np.bincount(index, counts * chosen, len(distinct)) for chosen in (is_hit, ~is_hit))
        return cls(distinct, hits, misses)

    @property
    def sizes(self) -> np.ndarray:
        return np.asarray(self.hits + self.misses)

    @property
    def lowest_hit(self) -> np.ndarray:
        return np.asarray(np.where(self.hits > 0, self.levels, np.inf).min(-1, initial=np.inf))

    @property
    def highest_miss(self) -> np.ndarray:
        return np.asarray(np.where(self.misses > 0, self.levels, -np.inf).max(-1, initial=-np.inf))

    @property
    def overlaps(self) -> np.ndarray:
        """Without an overlap, a sudden step fits best, and the trials do not measure the spread."""
        return np.asarray(self.lowest_hit < self.highest_miss)

    @property
    def is_reversed(self) -> np.ndarray:
        """The best curve falls exactly if the hits lie lower, on average, than the misses."""
        hits, misses = (count @ self.levels / count.sum(-1) for count in (self.hits, self.misses))
        return np.asarray(hits <= misses)

    def only(self, tests: np.ndarray) -> "Responses":
        """Some of many simulated tests, each of which is a row of `hits` and `misses`."""
        return Responses(self.levels, self.hits[tests], self.misses[tests])


class Curve(NamedTuple):
    median: float
    spread: float

    def quantile(self, score: float) -> float:
        return self.median + score * self.spread

    def scores(self, levels: np.ndarray) -> np.ndarray:
        return (levels - self.median) / self.spread


def _log_likelihood(data: Responses, scores: np.ndarray) -> np.ndarray:
    log_cdf = scipy.special.log_ndtr
    return np.asarray((data.hits * log_cdf(scores) + data.misses * log_cdf(-scores)).sum(-1))


def _maximised(data: Responses, terms: np.ndarray, offset: float = 0.0) -> np.ndarray:
    """For each test, the best coefficients of score = offset + coefficients @ terms. NaN if Newton's method fails."""
    hits, misses = np.atleast_2d(data.hits, data.misses)
    found, active = np.zeros((len(hits), len(terms))), np.arange(len(hits))
    products = (terms[:, None] * terms).reshape(-1, terms.shape[1]).T
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            scores = offset + found[active] @ terms
            # The density over the distribution function, in a form that holds in both tails.
            up, down = (math.sqrt(2 / math.pi) / scipy.special.erfcx(way * scores / math.sqrt(2)) for way in (-1, 1))
            slope = (hits * up - misses * down) @ terms.T
            bend = (
                hits * np.clip(up * (up + scores), 0, 1) + misses * np.clip(down * (down - scores), 0, 1)
            ) @ products
            if len(terms) == 1:
                step = slope / bend
            else:
                determinant = bend[:, :1] * bend[:, 3:] - bend[:, 1:2] ** 2
                step = (bend[:, [3, 0]] * slope - bend[:, 1:2] * slope[:, ::-1]) / determinant
            found[active] += step
            is_moving = np.abs((step * slope).sum(1)) > 1e-9
            active, hits, misses = active[is_moving], hits[is_moving], misses[is_moving]
            if not len(active):
                break
    found[active] = np.nan
    return np.where(np.isfinite(found), found, np.nan)


class Fits:
    """The best curves of one test, or of many tests at the same levels."""

    def __init__(self, data: Responses) -> None:
        self.data = data
        terms = np.array([np.ones_like(data.levels), data.levels])
        coefficients = _maximised(data, terms)
        self.intercept, self.slope = coefficients.T
        self._peak = _log_likelihood(data, coefficients @ terms)

    def slopes_through(self, level: float, score: float) -> np.ndarray:
        """Of the best rising curves that have this score at this level."""
        return np.maximum(_maximised(self.data, (self.data.levels - level)[None], score)[:, 0], 0)

    def roots(self, level: float, score: float) -> np.ndarray:
        """The evidence that the true curve is above this score at this level."""
        scores = score + self.slopes_through(level, score)[:, None] * (self.data.levels - level)
        drop = np.maximum(self._peak - _log_likelihood(self.data, scores), 0)
        return np.asarray(np.sign(self.intercept + self.slope * level - score) * np.sqrt(2 * drop))


class Profile:
    """The profile likelihood of one test. It works in spreads from the median, so that no unit can upset it."""

    def __init__(self, data: Responses, curve: Curve) -> None:
        self.data, self.curve = data, curve
        self._fits = Fits(data._replace(levels=curve.scores(data.levels)))

    @classmethod
    def of(cls, data: Responses) -> "Profile | None":
        """For trials that overlap. None if the fit does not converge on a rising curve."""
        low, width = float(data.lowest_hit), float(data.highest_miss - data.lowest_hit)
        fits = Fits(data._replace(levels=(data.levels - low) / width))
        if not (slope := float(fits.slope[0])) > 0:
            return None
        return cls(data, Curve(low - width * float(fits.intercept[0]) / slope, width / slope))

    def root(self, level: float, score: float) -> float:
        return float(self._fits.roots((level - self.curve.median) / self.curve.spread, score)[0])

    def bound(self, score: float, critical: float) -> float | None:
        """The level at which the root reaches a critical value, if it ever does."""

        def excess(spreads: float) -> float:
            return float(self._fits.roots(score + spreads, score)[0]) - critical

        near, far = 0.0, math.copysign(1.0, critical)
        while (beyond := excess(far) * far) < 0 and abs(far) < _FARTHEST:
            near, far = far, far * 4
        if not beyond >= 0:
            return None
        try:
            return self.curve.quantile(score + scipy.optimize.brentq(excess, near, far, xtol=1e-9))
        except ValueError:
            # A fit on the way did not converge, or the critical value is lost in rounding beside 0.
            return self.curve.quantile(score) if abs(critical) < 1e-3 else None

    def critical(self, score: float, risk: float) -> float | None:
        """Calibrated on the curve that just fails at the plain profile bound, which is the one to guard against."""
        if (level := self.bound(score, float(scipy.stats.norm.isf(risk)))) is None:
            return None
        scaled = (level - self.curve.median) / self.curve.spread
        if not (slope := float(self._fits.slopes_through(scaled, score)[0])) > 0:
            return None
        tests = simulated(score + slope * (self._fits.data.levels - scaled), self.data.sizes)
        return critical_value(tests.roots(score, score), risk) if tests else None

    def fit_p(self) -> float:
        """Tests the curve's shape (Pearson, on pooled levels) and its highest miss, with Bonferroni's correction."""
        data, scores = self.data, self._fits.data.levels
        expected = data.sizes * scipy.special.ndtr(-scores)
        p_values = [-math.expm1(-expected[data.levels >= data.highest_miss].sum())]
        variances = expected * scipy.special.ndtr(scores)
        count = int(min(variances.sum() / 2, 10))
        middles = (variances.cumsum() - variances / 2) / variances.sum()
        groups = np.unique(np.minimum((middles * count).astype(int), count - 1), return_inverse=True)[1]
        if groups.max() >= 2:
            excess, variance = np.bincount(groups, data.misses - expected), np.bincount(groups, variances)
            p_values.append(float(scipy.stats.chi2.sf((excess**2 / np.maximum(variance, 1)).sum(), groups.max() - 1)))
        return min(1.0, len(p_values) * min(p_values))

    def groups_p(self, rows: Responses, groups: np.ndarray) -> float:
        """Pearson's test that groups of rows, such as lots, share the curve. The rows may be in any order."""
        chances = scipy.special.ndtr(self.curve.scores(rows.levels))
        excess = np.bincount(groups, rows.hits - rows.sizes * chances)
        variance = np.bincount(groups, rows.sizes * chances * (1 - chances))
        # A group with less variance than three trials at the median says too little for the test.
        if (count := int((is_telling := variance >= 0.75).sum())) < 2:
            return 1.0
        return float(scipy.stats.chi2.sf((excess[is_telling] ** 2 / variance[is_telling]).sum(), count - 1))


def simulated(scores: np.ndarray, sizes: np.ndarray) -> Fits | None:
    """Seeded repeats of a test on the standard normal curve, less those that give no rising curve."""
    if len(scores) > _MOST_LEVELS:
        # Neighbouring levels are merged, so that the time does not grow with the number of rows.
        near = np.clip(scores, -6, 6)
        groups = np.unique(np.round((near - near.min()) / np.ptp(near) * _MOST_LEVELS), return_inverse=True)[1]
        scores, sizes = np.bincount(groups, scores * sizes) / np.bincount(groups, sizes), np.bincount(groups, sizes)
    hits = stream(0, "probit").binomial(sizes.astype(np.int64), scipy.special.ndtr(scores), (REPEATS, len(scores)))
    tests = Responses(scores, hits.astype(float), sizes - hits)
    tests = tests.only(tests.overlaps)
    tests = tests.only(~tests.is_reversed)
    return Fits(tests) if len(tests.hits) >= _FEWEST_FITS else None


def critical_value(roots: np.ndarray, risk: float) -> float | None:
    """What the roots of a marginal system exceed with this risk. It is never below the large-sample value."""
    if len(roots := roots[np.isfinite(roots)]) < _FEWEST_FITS:
        return None
    plain = float(scipy.stats.norm.isf(risk))
    # The normal curve through the roots reaches risks that are too small for the repeats to show.
    return max(plain, float(np.quantile(roots, 1 - risk)), float(roots.mean() + plain * roots.std()))


def pass_rate(tests: Fits, level: float, score: float, critical: float) -> float:
    """The share of all the repeats that verify a requirement at this level, in spreads above the true median."""
    return float((tests.roots(level, score) >= critical).sum() / REPEATS)
