"""The pooled lifetimes, and what is asked of them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from closeout.checks.kinds.life_data.stress import StressScale
from closeout.model.use import UseUnit
from closeout.stats import exposure, life_ranks
from closeout.stats.life_data import LifeFit, Lives
from closeout.stats.life_likelihood import FAMILIES

Distribution = Literal["weibull", "lognormal"]
NAMES: dict[Distribution, str] = {"weibull": "Weibull", "lognormal": "lognormal"}
# For each level of stress, failure times and the share failed by each.
Points = dict[float, tuple[np.ndarray, np.ndarray]]
_MOST_LEVELS = 20


class Labelled(NamedTuple):
    rows: Lives
    # Under "lot" and "article", a number for each row. Rows with the same number share that lot or article.
    labels: dict[str, np.ndarray]


@dataclass(frozen=True)
class LifeQuestion:
    """`lives` are in missions, with stress measured from its value in use."""

    lives: Lives
    distribution: Distribution
    accelerated: bool
    reliability: float
    mission: float
    allowed: float
    scale: StressScale | None
    unit: UseUnit
    # Where there are several ways of failing.
    modes: dict[str, Lives]
    # None where no row names a lot or an article.
    labelled: Labelled | None = None

    @cached_property
    def fit(self) -> LifeFit | None:
        return LifeFit.of(self.lives, FAMILIES[self.distribution], self.accelerated)

    @cached_property
    def by_mode(self) -> "dict[str, LifeQuestion]":
        return {name: replace(self, lives=lives, modes={}) for name, lives in self.modes.items()}

    @cached_property
    def points(self) -> Points:
        levels = self.lives.levels() if len(set(self.lives.stress)) <= _MOST_LEVELS else {}
        return {level: life_ranks.plotting_positions(lives) for level, lives in levels.items() if lives.failures}

    @property
    def allowed_rate(self) -> float:
        """The hazard that a unit may gather in one mission."""
        return exposure.failure_rate(self.reliability, 1.0)

    @property
    def mission_over_longest_time(self) -> float:
        return 1 / float(self.lives.last_seen.max())

    def hours(self, log_missions: float) -> float | None:
        return self.mission * math.exp(log_missions) if abs(log_missions) < 60 else None
