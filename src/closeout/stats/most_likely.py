"""The most likely values of independent parameters that meet several linear targets at once.

The work is done in standard deviations from each mean, and each target in its own root sum square,
so the parameters' units cannot upset the optimiser.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

# Where a density falls to 0, the search stops this share short of the edge.
_INSIDE = 1e-9
_MET = 1e-7
_MOST_STARTS = 8


class Spread(NamedTuple):
    """A parameter. A truncated normal has the `peak` and `width` of its parent; a lognormal, those of its log."""

    family: str
    mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf
    peak: float = 0.0
    width: float = 1.0

    def standard(self, value: float) -> float:
        return (value - self.mean) / self.sd


class UnmetTargets(Exception):
    """The targets, by position, that no values can meet together. Without any one, the rest could be met."""

    def __init__(self, targets: list[int]) -> None:
        self.targets = targets


def root_sum_square(partials: np.ndarray, spreads: Sequence[Spread]) -> np.ndarray:
    return np.linalg.norm(partials * [spread.sd for spread in spreads], axis=1)


def most_likely(partials: np.ndarray, targets: np.ndarray, spreads: Sequence[Spread]) -> np.ndarray:
    """Maximises Σ ln f(x) subject to partials · (x − mean) = targets. A parameter that moves no target stays put."""
    sizes = root_sum_square(partials, spreads)
    if not sizes.all():
        raise UnmetTargets([int(np.argmin(sizes))])
    values, sds = np.array([[spread.mean, spread.sd] for spread in spreads]).T
    moved = np.flatnonzero(partials.any(axis=0))
    search = _Search(
        (partials * sds / sizes[:, None])[:, moved], targets / sizes, [spreads[at] for at in moved.tolist()]
    )
    values[moved] += sds[moved] * search.solve()
    return np.clip(values, [spread.low for spread in spreads], [spread.high for spread in spreads])


class _Search:
    """A triangular parameter is two variables, its fall below the mode and its rise above, so nothing has a kink."""

    def __init__(self, rows: np.ndarray, targets: np.ndarray, spreads: list[Spread]) -> None:
        self.spreads = spreads
        self.origin = np.array([s.standard(s.peak) if s.family == "triangular" else 0.0 for s in spreads])
        self.owners: list[int] = []
        self.ranges: list[tuple[float, float]] = []
        for at, spread in enumerate(spreads):
            low, high = (spread.standard(edge) - self.origin[at] for edge in (spread.low, spread.high))
            if spread.family in ("triangular", "lognormal"):
                low, high = low * (1 - _INSIDE), high * (1 - _INSIDE)
            pieces = [(low, 0.0), (0.0, high)] if spread.family == "triangular" else [(low, high)]
            for piece in (piece for piece in pieces if piece[0] < piece[1]):
                self.owners.append(at)
                self.ranges.append(piece)
        self.rows, self.targets = rows[:, self.owners], targets - rows @ self.origin

    def solve(self) -> np.ndarray:
        everything = list(range(len(self.targets)))
        if (feasible := self._feasible(everything)) is None:
            for target in list(everything):
                if (rest := [other for other in everything if other != target]) and self._feasible(rest) is None:
                    everything = rest
            raise UnmetTargets(everything)
        starts = [np.zeros(len(self.owners)), feasible]
        # A lognormal's log density is not concave, so one parameter far out may beat several near.
        starts += [4.0 * np.eye(len(self.owners))[at] for at in self._of("lognormal")[:_MOST_STARTS]]
        best = min((self._descend(start, self.ranges) for start in starts), key=self._score)
        best = self._uniforms_to_their_ends(best)
        if math.isinf(self._score(best)):
            raise UnmetTargets(everything)
        return self.origin + np.bincount(self.owners, best)

    def _of(self, family: str) -> list[int]:
        return [at for at, owner in enumerate(self.owners) if self.spreads[owner].family == family]

    def _feasible(self, chosen: list[int]) -> np.ndarray | None:
        free = np.zeros(len(self.owners))
        found = scipy.optimize.linprog(free, A_eq=self.rows[chosen], b_eq=self.targets[chosen], bounds=self.ranges)
        return found.x if found.status == 0 else None

    def _uniforms_to_their_ends(self, best: np.ndarray) -> np.ndarray:
        """A flat density with a small partial gives too slight a slope for the optimiser to follow."""
        ranges = list(self.ranges)
        for at in self._of("uniform"):
            if np.abs(best[at] - np.array(self.ranges[at])).min() > _MET:
                for end in self.ranges[at]:
                    pinned = [*ranges[:at], (end, end), *ranges[at + 1 :]]
                    if self._score(trial := self._descend(best, pinned)) < self._score(best) - 1e-13:
                        best, ranges = trial, pinned
        return best

    def _descend(self, start: np.ndarray, ranges: list[tuple[float, float]]) -> np.ndarray:
        # Targets that repeat each other would make the constraints singular.
        left, strengths, rows = np.linalg.svd(self.rows, full_matrices=False)
        kept = strengths > 1e-9
        rows, targets = rows[kept], (left.T @ self.targets)[kept] / strengths[kept]
        lows, highs = np.array(ranges).T
        return scipy.optimize.minimize(
            lambda point: self._cost(np.clip(point, lows, highs)),
            np.clip(start, lows, highs),
            jac=True,
            method="SLSQP",
            bounds=ranges,
            constraints={"type": "eq", "fun": lambda point: rows @ point - targets, "jac": lambda _: rows},
            options={"ftol": 1e-14, "maxiter": 500},
        ).x

    def _score(self, point: np.ndarray) -> float:
        return self._cost(point)[0] if np.abs(self.rows @ point - self.targets).max() < _MET else math.inf

    def _cost(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """−Σ ln f, less a constant, and its gradient."""
        terms = []
        for step, owner, (low, high) in zip(point.tolist(), self.owners, self.ranges, strict=True):
            spread = self.spreads[owner]
            value = spread.mean + spread.sd * step
            if spread.family == "uniform":
                terms.append((0.0, 0.0))
            elif spread.family == "triangular":
                edge = (low or high) / (1 - _INSIDE)
                terms.append((-math.log1p(-step / edge), 1 / (edge - step)))
            elif spread.family == "lognormal":
                z = (math.log(value) - spread.peak) / spread.width
                terms.append((z * z / 2 + z * spread.width, (z / spread.width + 1) * spread.sd / value))
            else:
                ratio = spread.sd / spread.width
                z = (step - spread.standard(spread.peak)) * ratio
                terms.append((z * z / 2, z * ratio))
        costs, slopes = np.array(terms).T
        return float(costs.sum()), slopes.copy()
