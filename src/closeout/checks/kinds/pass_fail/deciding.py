"""The verdict on a system's own trials. It is verified if the risk that reliability is below θR is small enough."""

from dataclasses import dataclass

from closeout.checks.kinds.pass_fail import guards as own_guards
from closeout.checks.kinds.pass_fail.declaration import PassFail
from closeout.checks.shared import guards
from closeout.checks.shared.few_units import OncePerUnit, few_units
from closeout.checks.shared.outcome import Outcome
from closeout.checks.shared.rules import Judged, Prior, reliability_margin
from closeout.checks.shared.trial_rule import AgreedPlan, Approach, TrialRule
from closeout.evidence.kinds.trials import TrialCounts, total_trials
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown, where_it_applies
from closeout.stats.binomial import Tally
from closeout.stats.fleet import new_system
from closeout.stats.numbers import at_most


class OwnBounds(Figures):
    classical: float
    bayesian: float


class TrialPrior(Prior):
    successes: int
    failures: int
    weight_in_trials: int
    effective_trials: float


class PassFailFigures(Shown):
    approach: Approach
    reliability: float
    design_reliability: float | None
    successes: int
    failures: int
    bound: float
    remaining: int | None
    own_bounds: OwnBounds | None = where_it_applies()
    prior: TrialPrior | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class PassFailOutcome(Outcome[PassFailFigures]):
    # Less its prior, if that was set aside.
    rule: TrialRule
    own: Tally


def decide(check: PassFail, store: SummaryStore) -> PassFailOutcome:
    declared, own = check.rule(store), total_trials(store, check.evidence)
    rule = declared.guarded(own)
    bound = rule.bound(own)
    margin = reliability_margin(bound if own.trials else None, rule.reliability)
    prior = _prior(declared, own, check.plan) if declared.prior.trials else None
    figures = PassFailFigures(
        approach=rule.approach,
        reliability=rule.reliability,
        design_reliability=rule.design,
        successes=own.successes,
        failures=own.failures,
        risk=rule.risk(own),
        allowed_risk=rule.allowed,
        bound=bound,
        failure_bound=1 - bound if own.trials else None,
        margin=margin.amount,
        margin_fraction=margin.fraction,
        remaining=declared.remaining(own, check.plan),
        own_bounds=_own_bounds(rule.without_prior(), own) if own.trials else None,
        prior=prior,
    )

    def holds(once: OncePerUnit) -> bool:
        return at_most(rule.risk(total_trials(once, check.evidence)), rule.allowed)

    verdict = rule.verdict(own, check.plan)
    standing = (
        *(guards.prior_conflict(prior.predictive_probability) if prior else ()),
        *(own_guards.prior_heterogeneous(check.prior_systems(store)) if prior and not declared.fleet else ()),
        *guards.no_plan(rule.approach, bool(check.plan)),
        *own_guards.several_systems(store.summary(name, TrialCounts) for name in check.evidence),
        *(few_units(check, store, [check.evidence], holds) if verdict == "verified" else ()),
    )
    return PassFailOutcome(by_rule=verdict, figures=figures, guards=standing, rule=rule, own=own)


def _own_bounds(rule: TrialRule, own: Tally) -> OwnBounds:
    return OwnBounds(classical=rule.by("classical").bound(own), bayesian=rule.by("bayesian").bound(own))


def _prior(rule: TrialRule, own: Tally, plan: AgreedPlan | None) -> TrialPrior:
    chance, alone = rule.prior_chance(own), rule.without_prior()
    return TrialPrior(
        successes=rule.prior.successes,
        failures=rule.prior.failures,
        weight_in_trials=rule.prior.trials,
        effective_trials=sum(new_system(rule.fleet).matched()) if rule.fleet else rule.prior.trials,
        used=chance >= guards.CONFLICT,
        predictive_probability=chance,
        with_prior=Judged(verdict=rule.verdict(own, plan), risk=rule.risk(own)),
        without_prior=Judged(verdict=alone.verdict(own, plan), risk=alone.risk(own)),
    )
