"""The verdict on a system's time on test, with failures as a Poisson process.

It is verified if the risk that the failure rate is above −ln(reliability) / mission is small enough, and wear-out
is tested or ruled out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from closeout.checks.kinds.life import guards as own_guards
from closeout.checks.kinds.life.declaration import Life
from closeout.checks.kinds.life.rule import Approach, LifeRule
from closeout.checks.shared import guards
from closeout.checks.shared.few_units import OncePerUnit, few_units
from closeout.checks.shared.outcome import Guard, Outcome, guarded
from closeout.checks.shared.rules import Judged, Margin, Prior, reliability_margin
from closeout.evidence.kinds.events import EventRecord
from closeout.evidence.kinds.exposure import TimeOnTest, total_exposure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Shown, where_it_applies
from closeout.model.use import Used
from closeout.stats.exposure import Record
from closeout.stats.numbers import at_most


class Exposure(Used):
    exposure_hours: float | None
    failures: int

    @classmethod
    def of(cls, record: Record) -> "Exposure":
        return cls(exposure_hours=record.exposure, failures=record.failures)

    @property
    def record(self) -> Record:
        return Record(self.exposure_hours or 0.0, self.failures)


class LifePrior(Prior, Exposure):
    pass


class LifeFigures(Shown, Used):
    """For an MTBF there is no reliability and no mission, and the bound and the margin are amounts of use."""

    approach: Approach
    reliability: float | None
    mission_hours: float | None
    design_reliability: float | None
    mtbf_hours: float | None
    mtbf_bound_hours: float | None
    exposure_hours: float | None
    failures: int
    bound: float
    remaining: float | None
    oldest_unit_hours: float | None
    prior: LifePrior | None = where_it_applies()
    paradigm: Exposure | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class LifeOutcome(Outcome[LifeFigures]):
    # Less its prior, if that was set aside.
    rule: LifeRule
    own: Record
    histories: tuple[EventRecord, ...]


def decide(check: Life, store: SummaryStore) -> LifeOutcome:
    declared, own = check.rule(store), total_exposure(store, check.evidence)
    rule = declared.guarded(own)
    unit, mtbf = check.measure, rule.mtbf_bound(own)
    if check.mtbf:
        mtbf = max(mtbf, check.mtbf) if at_most(rule.risk(own), rule.allowed) else mtbf
        bound = unit.published(mtbf) or 0.0
        margin = Margin(unit.published(mtbf - check.mtbf), mtbf / check.mtbf - 1) if own.exposure else Margin()
    else:
        bound = rule.bound(own)
        margin = reliability_margin(bound if own.exposure else None, rule.reliability)
    oldest = max((store.summary(name, TimeOnTest).age for name in check.evidence), default=0.0)
    remaining = declared.remaining(own, check.plan)
    prior = _prior(check, store, declared, oldest) if declared.prior.exposure else None
    figures = LifeFigures(
        approach=rule.approach,
        reliability=check.reliability,
        mission_hours=check.mission,
        design_reliability=check.design_reliability,
        mtbf_hours=check.mtbf,
        mtbf_bound_hours=mtbf if own.exposure else None,
        exposure_hours=own.exposure,
        failures=own.failures,
        risk=rule.risk(own),
        allowed_risk=rule.allowed,
        bound=bound,
        failure_bound=1 - bound if own.exposure and check.mission else None,
        margin=margin.amount,
        margin_fraction=margin.fraction,
        remaining=unit.published(
            None if remaining is None else max(remaining, own_guards.still_needed(check, store, rule))
        ),
        oldest_unit_hours=oldest,
        prior=prior,
        paradigm=Exposure.of(total_exposure(store, check.paradigm)) if check.paradigm else None,
    )
    names = dict.fromkeys(check.own_histories(store) + check.events)
    histories = tuple(store.summary(name, EventRecord) for name in names)

    def holds(once: OncePerUnit) -> bool:
        return at_most(rule.risk(total_exposure(once, check.evidence)), rule.allowed)

    verdict = rule.verdict(own, check.plan)
    # An MTBF claims a constant rate, so time on one unit is as good as time on another.
    is_of_missions = verdict == "verified" and check.mission
    standing = (
        *(guards.prior_conflict(prior.predictive_probability) if prior else ()),
        *guards.no_plan(rule.approach, bool(check.plan), has_sequential=not check.paradigm),
        *_of_ages(check, store, rule, oldest),
        *guards.worsening_trends(histories),
        *own_guards.paradigm_is_prior(check.paradigm, check.prior),
        *(few_units(check, store, [check.evidence], holds, check.mission) if is_of_missions else ()),
    )
    return LifeOutcome(by_rule=verdict, figures=figures, guards=standing, rule=rule, own=own, histories=histories)


def _of_ages(check: Life, store: SummaryStore, rule: LifeRule, oldest: float) -> Iterator[Guard]:
    yield from own_guards.wearout_untested(check, store, rule, oldest)
    if rule.verdict(total_exposure(store, check.evidence), check.plan) == "verified":
        yield from own_guards.failure_time_unknown(check, store, rule)


def _prior(check: Life, store: SummaryStore, rule: LifeRule, oldest: float) -> LifePrior:
    own = total_exposure(store, check.evidence)
    with_prior, without_prior = (
        Judged(
            verdict=guarded(variant.verdict(own, check.plan), _of_ages(check, store, variant, oldest)),
            risk=variant.risk(own),
        )
        for variant in (rule, rule.without_prior())
    )
    chance = rule.prior_chance(own)
    return LifePrior(
        exposure_hours=rule.prior.exposure,
        failures=rule.prior.failures,
        used=chance >= guards.CONFLICT,
        predictive_probability=chance,
        with_prior=with_prior,
        without_prior=without_prior,
    )
