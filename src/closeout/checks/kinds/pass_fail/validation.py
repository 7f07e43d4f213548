"""Is the requirement achievable at all? What similar systems have shown."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

from closeout.checks.kinds.pass_fail import guards
from closeout.checks.kinds.pass_fail.declaration import PassFail
from closeout.checks.shared.outcome import Finding
from closeout.checks.shared.trial_rule import Approach, TrialRule
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, where_it_applies
from closeout.stats import binomial
from closeout.stats.binomial import JEFFREYS, Tally
from closeout.stats.numbers import at_most

Scope = Literal["system", "fleet", "pooled"]
GROUND, FLIGHT, OTHER, TOTAL = "ground_test", "flight", "other", "total"
POOL_NAMES = {GROUND: "Ground tests", FLIGHT: "Flights", TOTAL: "Total"}
_CURVE_RISKS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5]


class BoundCurves(Figures):
    risk: list[float]
    bayesian: list[float]
    classical: list[float]


class RiskAndBound(Figures):
    risk: float
    bound: float


class Surrogate(RiskAndBound):
    id: str
    name: str
    scope: Scope
    source: str
    trials: int
    successes: int
    failures: int
    meets: bool
    bayesian: RiskAndBound
    classical: RiskAndBound
    curve: BoundCurves

    @property
    def group(self) -> str:
        return self.source if self.source in POOL_NAMES else OTHER


class ValidationFinding(Figures):
    approach: Approach
    verified_in_ground_test: list[str]
    achieved_in_flight: list[str]
    shown_by_other_evidence: list[str]
    defensible_reliability: float | None
    # Filled in by the telling.
    text: str = ""


class Validation(Figures):
    validation: list[Surrogate] = []
    validation_finding: ValidationFinding | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class Validated(Finding[Validation]):
    rule: TrialRule
    systems: list[Surrogate]
    pools: dict[str, Surrogate]


def validate(check: PassFail, store: SummaryStore) -> Validated | None:
    if not (items := [store.summary(name, TrialCounts) for name in check.surrogates]):
        return None
    # Surrogates were not tested to this design's sequential rule.
    rule = (
        replace(check.rule(store), accelerated=())
        .without_prior()
        .by("bayesian" if check.approach == "bayesian" else "classical")
    )
    systems = [entry for item in items for entry in _systems(rule, item)]
    fleets = [_entry(rule, item.id, item.id, "fleet", item.source, item.tally) for item in items if item.systems]
    pools = {
        key: _entry(rule, f"pooled/{key}", name, "pooled", key, reduce(Tally.plus, tallies))
        for key, name in POOL_NAMES.items()
        if (tallies := [item.tally for item in items if key in (item.source, TOTAL)])
    }
    meeting = sorted((entry for entry in systems if entry.meets), key=lambda entry: entry.risk)
    # What could be shown before flight is what a new system can be asked to show.
    basis = pools.get(GROUND, pools[TOTAL])
    finding = ValidationFinding(
        approach=rule.approach,
        verified_in_ground_test=[entry.name for entry in meeting if entry.group == GROUND],
        achieved_in_flight=[entry.name for entry in meeting if entry.group == FLIGHT],
        shown_by_other_evidence=[entry.name for entry in meeting if entry.group == OTHER],
        defensible_reliability=basis.bound if basis.trials else None,
    )
    entries = [*systems, *fleets, *pools.values()]
    unmet = guards.not_validated(any(own.meets for own in entries), finding.defensible_reliability, rule.reliability)
    figures = Validation(validation=entries, validation_finding=finding)
    return Validated(figures=figures, guards=tuple(unmet), rule=rule, systems=systems, pools=pools)


def bound_curves(tally: Tally) -> BoundCurves:
    return BoundCurves(
        risk=_CURVE_RISKS,
        bayesian=[JEFFREYS.after(tally).bound(risk) for risk in _CURVE_RISKS],
        classical=[binomial.classical_bound(tally, risk) for risk in _CURVE_RISKS],
    )


def _systems(rule: TrialRule, item: TrialCounts) -> list[Surrogate]:
    if not item.systems:
        return [_entry(rule, item.id, item.id, "system", item.source, item.tally)]
    return [
        _entry(rule, f"{item.id}/{name}", name, "system", item.source, tally) for name, tally in item.systems.items()
    ]


def _entry(rule: TrialRule, key: str, name: str, scope: Scope, source: str, tally: Tally) -> Surrogate:
    bayesian, classical = (
        RiskAndBound(risk=variant.risk(tally), bound=variant.bound(tally))
        for variant in (rule.by("bayesian"), rule.by("classical"))
    )
    chosen = bayesian if rule.approach == "bayesian" else classical
    return Surrogate(
        id=key,
        name=name,
        scope=scope,
        source=source,
        trials=tally.trials,
        successes=tally.successes,
        failures=tally.failures,
        risk=chosen.risk,
        bound=chosen.bound,
        meets=tally.trials > 0 and at_most(chosen.risk, rule.allowed),
        bayesian=bayesian,
        classical=classical,
        curve=bound_curves(tally),
    )
