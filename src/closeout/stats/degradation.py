"""Degradation paths: one specimen's least-squares fit, and a test for curvature across specimens."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

Shape = Literal["linear", "proportional", "power", "exponential"]
LOGARITHMIC = ("power", "exponential")
# With fewer specimens than this, their scatter alone would show little curvature.
_FEW_SPECIMENS = 5
# Residuals below this share of the readings are rounding errors.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Path:
    """A straight line, on the axes that straighten its shape. Ages are in missions."""

    shape: Shape
    intercept: float
    slope: float
    # The sign of the readings, which their logarithms lose.
    sign: float
    # The part of the residuals that a squared term explains. None if there are too few ages to fit that term.
    bend: float | None
    # The sum of squares that remains after that term, and its degrees of freedom.
    residual: float
    freedom: int

    def at(self, ages: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            line = self.intercept + self.slope * (np.log(ages) if self.shape == "power" else ages)
            return np.asarray(self.sign * np.exp(line) if self.shape in LOGARITHMIC else line)

    @property
    def projection(self) -> float:
        """The value at the end of the mission."""
        return float(self.at(np.ones(1))[0])


def informative(shape: Shape, ages: np.ndarray) -> np.ndarray:
    """Which readings bear on the fit. A path that must start from zero learns nothing at age 0."""
    return ages > 0 if shape in ("proportional", "power") else ages >= 0


def fit_path(shape: Shape, ages: np.ndarray, values: np.ndarray) -> Path:
    """Needs informative readings at two ages or more. For a logarithmic shape, all must have the same sign."""
    x = np.log(ages) if shape == "power" else ages
    y = np.log(np.abs(values)) if shape in LOGARITHMIC else values
    centre, level = (0.0, 0.0) if shape == "proportional" else (x.mean(), y.mean())
    x, y = x - centre, y - level
    slope = float(x @ y / (x @ x))
    residuals, terms = y - slope * x, 2 if shape == "proportional" else 3
    if np.abs(residuals).max() <= _ROUNDING * (np.abs(y).max() + abs(level)):
        residuals = np.zeros(len(x))
    bend = None
    if len(np.unique(x)) >= terms:
        square = x**2 if shape == "proportional" else x**2 - np.mean(x**2)
        square = square - x * (x @ square) / (x @ x)
        bend = float(residuals @ square / np.linalg.norm(square))
    remaining = max(0.0, float(residuals @ residuals) - (bend or 0.0) ** 2)
    intercept, sign = float(level - slope * centre), float(np.sign(values[0]))
    return Path(shape, intercept, slope, sign, bend, remaining, len(x) - terms)


def curvature_p(paths: Sequence[Path]) -> float | None:
    """Student's t test that the mean bend is zero, against the scatter of the specimens' bends.

    That test holds even if a specimen's errors are correlated. A few specimens are also tested against the scatter
    of their readings, and the smaller p-value is doubled.
    """
    tested = [path for path in paths if path.bend is not None]
    if len(tested) < 2:
        return None
    bends = np.array([path.bend for path in tested])
    variances = [(float(bends.var(ddof=1)), len(bends) - 1)]
    if len(tested) < _FEW_SPECIMENS and (freedom := sum(path.freedom for path in tested)):
        variances.append((sum(path.residual for path in tested) / freedom, freedom))
    if not (mean := abs(float(bends.mean()))):
        return 1.0
    tails = [
        float(scipy.special.stdtr(freedom, -mean * math.sqrt(len(bends) / variance))) if variance else 0.0
        for variance, freedom in variances
    ]
    return min(1.0, 2 * len(tails) * min(tails))
