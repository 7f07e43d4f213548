"""The verdict on outages, with or without an agreed plan. With two requirements, each must hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from closeout.checks.kinds.availability.declaration import Availability
from closeout.checks.kinds.availability.rule import OutageRule
from closeout.checks.shared.guards import REJECTED, no_plan
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.checks.shared.rules import Margin, reliability_margin
from closeout.checks.shared.wording import against_allowed
from closeout.common import display
from closeout.evidence.kinds.outages import OutageRecord
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.stats import repair
from closeout.stats.numbers import smallest

_MOST_OUTAGES = 10**6
# The most values for which the Shapiro-Wilk p-value is accurate.
_MOST_TESTED = 5000


class AvailabilityFigures(Shown):
    """`bound` and `estimate` are of the availability, whatever is required, if times up were recorded."""

    availability: float | None
    mttr_hours: float | None
    outages: int
    bound: float | None = None
    estimate: float | None = None
    mtbf_estimate_hours: float | None = None
    mttr_estimate_hours: float | None = None
    mttr_bound_hours: float | None = None
    # Further outages that the plan needs. With no plan, those that would meet the risk if the times stayed alike.
    remaining: int | None = None


@dataclass(frozen=True, kw_only=True)
class AvailabilityOutcome(Outcome[AvailabilityFigures]):
    # None where the record is too short to judge.
    rule: OutageRule | None = None
    # The risk shown by the agreed number of outages, once that many are recorded.
    planned_risk: float | None = None
    # Whether the margin is the repair time's.
    repair_governs: bool = False


def decide(check: Availability, store: SummaryStore) -> AvailabilityOutcome:
    # In order of id, so that reordering the list cannot change which outages a plan judges.
    records = [store.summary(name, OutageRecord) for name in sorted(check.evidence)]
    ups, downs = (np.concatenate([[], *(getattr(record, side) for record in records)]) for side in ("up", "down"))
    ups = ups if len(ups) == len(downs) else ups[:0]
    allowed, planned = check.allowed_risk, check.plan.outages if check.plan else 0
    asked = AvailabilityFigures(
        availability=check.availability, mttr_hours=check.mttr, outages=len(downs), allowed_risk=allowed
    )
    unplanned = tuple(no_plan(check.approach, bool(check.plan), has_sequential=check.repair == "exponential"))
    if not (rule := OutageRule.of(check, ups, downs)):
        return AvailabilityOutcome(by_rule="open", figures=asked, guards=unplanned)
    bound, longest = rule.availability_bound(allowed), rule.mttr_bound(allowed)
    margins = {False: reliability_margin(bound, check.availability)} if check.availability else {}
    if check.mttr:
        margins[True] = Margin(check.mttr - longest, 1 - longest / check.mttr) if longest else Margin()
    repair_governs = min(margins, key=lambda key: margins[key].fraction or 0.0)
    verdict, risk = rule.judged()
    doubts = _not_lognormal(downs) if rule.logs else ()
    guards = (*doubts, *_too_scattered(rule, ups, downs, verdict), *unplanned)
    planned_risk = None
    if len(downs) < planned:
        verdict = "open"
    elif planned:
        agreed = OutageRule.of(check, ups[:planned], downs[:planned])
        agreed_verdict, planned_risk = agreed.judged() if agreed else ("open", 1.0)
        # Later outages can take back a pass, but cannot rescue a plan that failed.
        verdict = verdict if agreed_verdict == "verified" else "failed"
    found = {
        "risk": risk,
        "bound": bound,
        "estimate": rule.up.mean / (rule.up.mean + rule.repair_estimate) if rule.up else None,
        "mtbf_estimate_hours": rule.up.mean if rule.up else None,
        "mttr_estimate_hours": rule.repair_estimate,
        "mttr_bound_hours": longest,
        "failure_bound": 1 - bound if check.availability and bound is not None else None,
        "margin": margins[repair_governs].amount,
        "margin_fraction": margins[repair_governs].fraction,
        "remaining": max(planned - len(downs), 0) if planned else _remaining(rule),
    }
    return AvailabilityOutcome(
        by_rule=verdict,
        figures=asked.model_copy(update=found),
        guards=guards,
        rule=rule,
        planned_risk=planned_risk,
        repair_governs=repair_governs,
    )


def _remaining(rule: OutageRule) -> int | None:
    def verifies(more: int) -> bool:
        return rule.with_more(more).judged()[0] == "verified"

    return smallest(verifies) if verifies(0) or verifies(_MOST_OUTAGES) else None


def _not_lognormal(downs: np.ndarray) -> Iterator[Guard]:
    tested = np.log(downs[:: 1 + (len(downs) - 1) // _MOST_TESTED])
    if np.ptp(tested) and (p_value := float(scipy.stats.shapiro(tested).pvalue)) < REJECTED:
        reason = f"The repair times are not lognormal ({display.p_value(p_value)}), so no verdict can rest on that fit."
        remedy = "Judge unlike kinds of repair in separate checks, or remove 'repair' if the times are exponential."
        yield Guard(Code.LACK_OF_FIT, reason, remedy, Effect.VOIDS)


def _too_scattered(rule: OutageRule, ups: np.ndarray, downs: np.ndarray, verdict: Verdict) -> Iterator[Guard]:
    """Times that scatter more than exponential ones are worth fewer, by the ratio of the variances."""
    wide, remedy = [], "Agree a longer 'plan' for a new record."
    if rule.up and rule.check.availability and repair.scatter_p(ups) < REJECTED:
        rule = replace(rule, up=rule.up._replace(size=len(ups) / repair.scatter(ups)))
        wide.append("times up")
    if not rule.logs and repair.scatter_p(downs) < REJECTED:
        rule = replace(rule, down=rule.down._replace(size=len(downs) / repair.scatter(downs)))
        wide.append("repair times")
        remedy += " If the repair times are lognormal, declare repair: lognormal."
    if not wide:
        return
    again, risk = rule.judged()
    yield Guard(
        Code.LACK_OF_FIT,
        f"The {display.series(wide)} scatter more than exponential ones. Allowing for that, the risk is "
        f"{against_allowed(risk, rule.check.allowed_risk)}.",
        "" if again == "verified" else remedy,
        Effect.WARNS if again == verdict else Effect.VOIDS,
    )
