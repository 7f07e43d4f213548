"""The log-likelihood of censored lifetimes, and its maximum, for many data sets at once.

A unit's standardised log life is z = design · θ. With θ = (1/σ, coefficients/σ) the log-likelihood is
concave for both families, so Newton's method finds the one maximum, or shows that there is none.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np
import scipy

Array = np.ndarray
Curve = Callable[[Array], Array]

_MOST_STEPS = 300
_CONVERGED = 1e-13


class Family(NamedTuple):
    """The standard distribution of log life."""

    log_density: Curve
    # The first and second derivatives of the log density.
    score: Curve
    bend: Curve
    log_survival: Curve
    log_failed: Curve
    # The z at which this share has failed.
    quantile: Curve


FAMILIES = {
    "weibull": Family(
        lambda z: z - np.exp(z),
        lambda z: -np.expm1(z),
        lambda z: -np.exp(z),
        lambda z: -np.exp(z),
        lambda z: np.where(z < -40, z, np.log(-np.expm1(-np.exp(np.clip(z, -40, 40))))),
        lambda failed: np.log(-np.log1p(-failed)),
    ),
    "lognormal": Family(
        lambda z: -(z * z + math.log(2 * math.pi)) / 2,
        np.negative,
        lambda z: np.full_like(z, -1.0),
        lambda z: scipy.special.log_ndtr(-z),
        lambda z: scipy.special.log_ndtr(z),
        lambda failed: scipy.special.ndtri(failed),
    ),
}


class Maximum(NamedTuple):
    theta: Array
    height: Array
    hessian: Array
    found: Array


@dataclass(frozen=True)
class Likelihood:
    """Designs are (data set, row, parameter) and counts are (data set, row). One data set may stand for all."""

    family: Family
    failed: Array
    # The derivative of z by log time, at each exact failure.
    failed_slope: Array
    failed_count: Array
    survived: Array
    survived_count: Array
    # Failures known only to lie between two times. `after` is NaN where there is no lower time.
    after: Array
    before: Array
    between_count: Array

    def maximise(self, start: Array, fixed: int | None = None) -> Maximum:
        """Damped Newton steps from `start`, holding one parameter if asked."""
        theta, free = start.copy(), np.arange(start.shape[1]) != fixed
        with np.errstate(all="ignore"):
            height, gradient, hessian = self._derivatives(theta)
            found, damping = np.zeros(len(theta), bool), np.ones(len(theta))
            rows = np.flatnonzero(np.isfinite(height))
            for _ in range(_MOST_STEPS):
                step = np.zeros((len(rows), len(free)))
                step[:, free] = _solve(-hessian[rows][:, free][:, :, free], gradient[rows][:, free])
                gain = (step * gradient[rows]).sum(axis=1)
                found[rows] = np.abs(gain) < _CONVERGED * np.maximum(1, 1e-3 * np.abs(height[rows]))
                going = ~found[rows] & np.isfinite(gain) & (damping[rows] > 1e-40)
                if not going.any():
                    break
                rows = rows[going]
                tried = theta[rows] + damping[rows, None] * step[going]
                new = (self._of(rows) if len(rows) < len(theta) else self)._derivatives(tried)
                better = new[0] >= height[rows] - 1e-13 * np.abs(height[rows])
                for kept, value in zip((theta, height, gradient, hessian), (tried, *new), strict=True):
                    kept[rows[better]] = value[better]
                damping[rows] = np.where(better, 1.0, damping[rows] / 4)
        return Maximum(theta, height, hessian, found)

    def _of(self, rows: Array) -> "Likelihood":
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return replace(self, **{name: array[rows] for name, array in arrays.items() if len(array) > 1})

    def _derivatives(self, theta: Array) -> tuple[Array, Array, Array]:
        family, size = self.family, theta.shape[1]
        height, gradient, hessian = np.zeros(len(theta)), np.zeros(theta.shape), np.zeros((len(theta), size, size))

        def at(design: Array) -> Array:
            return np.minimum((design @ theta[:, :, None])[:, :, 0], 1e150)

        def add(design: Array, count: Array, value: Array | float, first: Array, second: Array) -> None:
            value, first, second = count * value, count * first, count * second
            if not (counted := count > 0).all():
                value, first, second = (np.where(counted, term, 0.0) for term in (value, first, second))
            height[:] += value.sum(axis=1)
            gradient[:] += (first[:, None, :] @ design)[:, 0]
            hessian[:] += design.swapaxes(1, 2) @ (second[:, :, None] * design)

        z, slope = at(self.failed), at(self.failed_slope)
        add(self.failed, self.failed_count, family.log_density(z), family.score(z), family.bend(z))
        add(self.failed_slope, self.failed_count, np.log(slope), 1 / slope, -1 / slope**2)

        if self.survived_count.size:
            z = at(self.survived)
            alive = family.log_survival(z)
            hazard = np.exp(family.log_density(z) - alive)
            add(self.survived, self.survived_count, alive, -hazard, -hazard * (family.score(z) + hazard))

        if self.between_count.size:
            bounded, after = ~np.isnan(self.after[:, :, 0]), np.nan_to_num(self.after)
            low, high = np.where(bounded, at(after), -np.inf), at(self.before)
            chance = _log_chance_between(family, low, high)
            upper = np.exp(family.log_density(high) - chance)
            lower = np.where(bounded, np.exp(family.log_density(low) - chance), 0.0)
            pulls = (
                np.where(share > 0, share * family.score(end), 0.0) for share, end in ((upper, high), (lower, low))
            )
            add(self.before, self.between_count, chance, upper, next(pulls) - upper**2)
            add(after, self.between_count, 0.0, -lower, -next(pulls) - lower**2)
            cross = after.swapaxes(1, 2) @ ((self.between_count * upper * lower)[:, :, None] * self.before)
            hessian += cross + cross.swapaxes(1, 2)
        usable = np.isfinite(height) & np.isfinite(hessian).all(axis=(1, 2))
        return np.where(usable, height, -np.inf), gradient, hessian


def _log_chance_between(family: Family, low: Array, high: Array) -> Array:
    """ln(F(high) − F(low)), from whichever tail keeps the digits."""
    late = low > 0
    larger = np.where(late, family.log_survival(low), family.log_failed(high))
    smaller = np.where(late, family.log_survival(high), family.log_failed(low))
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


def _solve(matrices: Array, vectors: Array) -> Array:
    # The ridge keeps a flat direction from stopping the whole batch.
    ridge = 1e-13 * np.abs(np.diagonal(matrices, axis1=1, axis2=2)) + 1e-30
    return np.linalg.solve(matrices + ridge[:, :, None] * np.eye(vectors.shape[1]), vectors[:, :, None])[:, :, 0]
