"""The risks and bounds that a record of outages gives, under a check's distribution and approach."""

from dataclasses import dataclass, replace

import numpy as np

from closeout.checks.kinds.availability.declaration import Availability
from closeout.model.results import Verdict
from closeout.stats import lognormal_mean, repair
from closeout.stats.lognormal_mean import Logs
from closeout.stats.numbers import at_most, settle
from closeout.stats.repair import Times


@dataclass(frozen=True)
class OutageRule:
    check: Availability
    # None where only the repairs were timed.
    up: Times | None
    down: Times
    # None for exponential repair times.
    logs: Logs | None

    @classmethod
    def of(cls, check: Availability, ups: np.ndarray, downs: np.ndarray) -> "OutageRule | None":
        """None where the record is too short to judge."""
        logs = Logs.of(downs) if check.repair == "lognormal" else None
        if not len(downs) or (check.repair == "lognormal" and not logs):
            return None
        return cls(check, Times.of(ups) if len(ups) else None, Times.of(downs), logs)

    def with_more(self, more: int) -> "OutageRule":
        """After further outages that are like those so far."""
        return replace(
            self,
            up=self.up._replace(size=self.up.size + more) if self.up else None,
            down=self.down._replace(size=self.down.size + more),
            logs=self.logs._replace(size=self.logs.size + more) if self.logs else None,
        )

    @property
    def repair_estimate(self) -> float:
        return self.logs.estimate if self.logs else self.down.mean

    def judged(self) -> tuple[Verdict, float]:
        """The verdict and its risk, whatever the plan."""
        check, allowed = self.check, self.check.allowed_risk
        risks = [self._ratio_risks(repair.ratio_of(check.availability))] if check.availability else []
        risks += [self._mttr_risks(check.mttr)] if check.mttr else []
        risk = settle(max(verifying for verifying, _ in risks), allowed)
        # Either requirement could fail it, so they share the risk of doing so falsely.
        if at_most(min(failing for _, failing in risks), allowed / len(risks)):
            return "failed", risk
        return "verified" if at_most(risk, allowed) else "open", risk

    def mttr_bound(self, risk: float) -> float | None:
        if self._has_closed_form:
            return repair.mttr_bound(self.down, risk)
        return repair.least_shown(lambda mean: self._mttr_risks(mean)[0], self.down.mean, risk)

    def availability_bound(self, risk: float) -> float | None:
        if not self.up:
            return None
        if self._has_closed_form:
            return repair.availability_bound(self.up, self.down, risk)
        ratio = repair.least_shown(lambda ratio: self._ratio_risks(ratio)[0], self.down.mean / self.up.mean, risk)
        return None if ratio is None else 1 / (1 + ratio)

    @property
    def _has_closed_form(self) -> bool:
        return not self.logs and self.check.approach == "classical"

    def _mttr_risks(self, allowed: float) -> tuple[float, float]:
        """Of verifying, and of failing."""
        if self.check.approach == "sequential":
            return repair.mttr_risks_at_any_look(self.down, allowed)
        risk = lognormal_mean.mean_risk(self.logs, allowed) if self.logs else repair.mttr_risk(self.down, allowed)
        return risk, 1 - risk

    def _ratio_risks(self, allowed: float) -> tuple[float, float]:
        """Of verifying, and of failing, for the MTTR over the MTBF."""
        assert self.up
        if self.check.approach == "sequential":
            return repair.ratio_risks_at_any_look(self.up, self.down, allowed)
        if self.logs:
            risk = lognormal_mean.ratio_risk(self.logs, self.up.mean, self.up.size, allowed)
        else:
            risk = repair.ratio_risk(self.up, self.down, allowed)
        return risk, 1 - risk
