"""Life test plans, their risks, and the ways to trade units for time."""

import math

import numpy as np

from closeout.checks.kinds.life.declaration import Life, Trade
from closeout.checks.kinds.life.rule import Approach, LifeRule
from closeout.checks.shared import guards
from closeout.checks.shared.outcome import Finding
from closeout.checks.shared.trial_planning import USUAL_FAILURES, OperatingCharacteristic
from closeout.evidence.kinds.exposure import total_exposure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, where_it_applies
from closeout.model.use import Used
from closeout.stats import exposure
from closeout.stats.exposure import CLASSICAL, Record
from closeout.stats.numbers import at_least


class LifePlan(Used):
    approach: Approach
    allowed_failures: int
    exposure_hours: float | None
    consumer_risk: float
    producer_risk: float | None

    @property
    def exposure(self) -> float:
        return self.exposure_hours or 0.0


class LifePlans(Figures):
    plans: list[LifePlan] = []
    two_risk_plan: LifePlan | None = None


class TradeOption(Used):
    units: int
    acceleration: int | float
    duration_hours: float | None
    reaches_mission: bool


class TradeTable(Used):
    exposure_hours: float | None
    allowed_failures: int
    options: list[TradeOption]


class PlansAndTrade(LifePlans):
    trade: TradeTable | None = where_it_applies()


class LifePlanInForce(LifePlan):
    agreed: bool


class LifeRisks(Figures):
    consumer_risk: float | None = None
    producer_risk: float | None = None
    plan: LifePlanInForce | None = where_it_applies()
    operating_characteristic: OperatingCharacteristic | None = where_it_applies()


def life_plan(rule: LifeRule, hours: float, allowed_failures: int) -> LifePlan:
    design = rule.design_rate
    return LifePlan(
        approach=rule.approach,
        allowed_failures=allowed_failures,
        exposure_hours=hours,
        consumer_risk=exposure.pass_probability(hours, allowed_failures, rule.rate),
        producer_risk=exposure.reject_probability(hours, allowed_failures, design) if design else None,
    )


def plans_for(rule: LifeRule, producer_risk: float | None, up_to: int = USUAL_FAILURES) -> Finding[LifePlans]:
    approaches: list[Approach] = ["classical", "bayesian", "sequential"] if rule.design else ["classical", "bayesian"]
    planners, both = map(rule.by, approaches), None
    plans = [life_plan(by, by.exposure_for(allowed), allowed) for by in planners for allowed in range(up_to + 1)]
    if producer_risk and rule.design_rate:
        size = exposure.two_risk_plan(rule.rate, rule.allowed, rule.design_rate, producer_risk)
        both = life_plan(rule.by("classical"), *size) if size else None
    missing = guards.no_two_risk_plan(bool(producer_risk and rule.design_rate and not both))
    return Finding(figures=LifePlans(plans=plans, two_risk_plan=both), guards=tuple(missing))


def find_plans(check: Life, store: SummaryStore) -> Finding[PlansAndTrade]:
    rule, own = check.rule(store), total_exposure(store, check.evidence)
    found, plan = plans_for(rule, check.producer_risk), _plan_in_force(check, rule, own)
    can_pass = plan.exposure and rule.guarded(own).verdict(own, check.plan) != "failed"
    trade = _trade_table(check.trade or Trade(), plan, check.mission or 0.0) if can_pass else None
    return Finding(figures=PlansAndTrade(**dict(found.figures), trade=trade), guards=found.guards)


def find_risks(check: Life, store: SummaryStore) -> Finding[LifeRisks]:
    rule = check.rule(store)
    plan = _plan_in_force(check, rule, total_exposure(store, check.evidence))
    figures = LifeRisks(
        consumer_risk=plan.consumer_risk,
        producer_risk=plan.producer_risk,
        plan=LifePlanInForce(**dict(plan), agreed=bool(check.plan)),
        operating_characteristic=_operating_characteristic(rule, plan) if plan.exposure else None,
    )
    exceeded = guards.producer_risk_exceeded(plan.producer_risk, check.producer_risk if check.plan else None)
    return Finding(figures=figures, guards=tuple(exceeded))


def _plan_in_force(check: Life, rule: LifeRule, own: Record) -> LifePlan:
    if check.plan:
        return life_plan(rule, check.plan.exposure, check.plan.allowed_failures)
    return life_plan(rule, rule.exposure_for(own.failures), own.failures)


def _trade_table(trade: Trade, plan: LifePlan, mission: float) -> TradeTable:
    """The time on test that gives the plan's exposure, for each number of units and acceleration."""
    hours = plan.exposure
    options = [
        TradeOption(
            units=units,
            acceleration=acceleration,
            duration_hours=hours / (units * acceleration),
            reaches_mission=at_least(hours / units, mission),
        )
        for units in trade.units
        for acceleration in trade.acceleration
    ]
    return TradeTable(exposure_hours=hours, allowed_failures=plan.allowed_failures, options=options)


def _operating_characteristic(rule: LifeRule, plan: LifePlan) -> OperatingCharacteristic:
    at_limit = Record(plan.exposure, plan.allowed_failures)
    rates = np.linspace(0, max(CLASSICAL.after(at_limit).rate_bound(0.005), 1.2 * rule.rate), 41).tolist()
    return OperatingCharacteristic(
        failure_probability=[-math.expm1(-rate * rule.mission) for rate in rates],
        pass_probability=[exposure.pass_probability(*at_limit, rate) for rate in rates],
    )
