"""The tolerance limit on the specimens' projections."""

import math
from dataclasses import dataclass

import numpy as np

from closeout.stats import lot_tolerance, normal_fit
from closeout.stats.lot_tolerance import Anova


@dataclass(frozen=True)
class Population:
    """A normal or lognormal fit to the projections. Values are signed so that a greater value is worse."""

    values: np.ndarray
    reliability: float
    is_lognormal: bool
    # A whole number for each value's lot. None where the specimens count as independent.
    lots: np.ndarray | None

    @property
    def scaled(self) -> np.ndarray:
        return np.sign(self.values) * np.log(np.abs(self.values)) if self.is_lognormal else self.values

    @property
    def anova(self) -> Anova:
        """Independent specimens are the case in which lots add nothing to the variance."""
        if self.lots is not None:
            return Anova.of(self.scaled, self.lots)
        variance = float(self.scaled.var(ddof=1))
        return Anova(size=len(self.values), lots=len(self.values), lot_size=1.0, between=variance, within=variance)

    def normality_p(self) -> float:
        if self.lots is None:
            return normal_fit.normality_p(self.scaled)
        return lot_tolerance.normality_p(self.scaled, self.lots)

    def bound(self, risk: float) -> float:
        factor = self.anova.factor(lambda size: normal_fit.one_sided_factor(size, self.reliability, risk))
        bound, sign = float(self.scaled.mean()) + factor * self.anova.sd, float(np.sign(self.values[0]))
        with np.errstate(over="ignore"):
            return float(sign * np.exp(sign * bound)) if self.is_lognormal else bound

    def deviations_to(self, limit: float) -> float:
        """How many standard deviations the mean lies inside the limit."""
        if self.is_lognormal:
            sign = float(np.sign(self.values[0]))
            limit = sign * (math.log(sign * limit) if sign * limit > 0 else -math.inf)
        return (limit - float(self.scaled.mean())) / self.anova.sd

    def risk(self, limit: float) -> float:
        """The risk at which the bound equals the limit."""
        if math.isinf(deviations := self.deviations_to(limit)):
            return float(deviations < 0)
        return self.anova.risk(
            deviations, lambda factor, size: normal_fit.one_sided_risk(factor, size, self.reliability)
        )
