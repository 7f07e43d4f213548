"""What stands between time on test and a verdict."""

from collections.abc import Iterator
from dataclasses import replace

from closeout.checks.kinds.life.declaration import Life
from closeout.checks.kinds.life.rule import LifeRule
from closeout.checks.shared.known_time import REPAIRED
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.evidence.kinds.exposure import known_exposure, total_exposure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.stats.numbers import at_least


def still_needed(check: Life, store: SummaryStore, rule: LifeRule, age: float = 0.0) -> float:
    """The exposure that is lacking when only the known time of units this old counts, against every failure."""
    prior = known_exposure(store, check.prior if rule.prior.exposure else [], age)
    own = known_exposure(store, check.evidence, age)
    if (own, prior) == (total_exposure(store, check.evidence), rule.prior):
        return 0.0
    lacking = replace(rule, prior=prior if prior.exposure else rule.without_prior().prior).remaining(own) or 0.0
    return lacking if own.exposure else max(lacking, check.length)


def failure_time_unknown(check: Life, store: SummaryStore, rule: LifeRule) -> Iterator[Guard]:
    if lacking := still_needed(check, store, rule):
        more = check.measure.show(lacking, "up", "unit-")
        yield Guard(
            Code.FAILURE_TIME_UNKNOWN,
            f"Nothing says how long the failed units ran, and without their time {more} are lacking.",
            REPAIRED,
            Effect.HOLDS_OPEN,
        )


def wearout_untested(check: Life, store: SummaryStore, rule: LifeRule, oldest: float) -> Iterator[Guard]:
    """Young units say nothing of ageing. Those that reached the mission can only overstate a rising hazard."""
    if not (mission := check.mission):
        return
    if not at_least(oldest, mission):
        reason = f"No unit has reached the mission's {mission.show()}, so wear-out is untested."
        step = f"Take units to {mission.show('up')} of equivalent age"
    elif (lacking := still_needed(check, store, rule, mission)) > max(
        still_needed(check, store, rule), rule.remaining(total_exposure(store, check.evidence)) or 0.0
    ):
        reason = f"Too few units have reached the mission's {mission.show()} for wear-out to have shown."
        step = f"Add {mission.unit.show(lacking, 'up', 'unit-')} on units that reach it"
    else:
        return
    if check.wearout.strip():
        yield Guard(Code.WEAROUT_UNTESTED, f"{reason} The verdict rests on the declared 'wearout' rationale.")
    else:
        remedy = f"{step}, or declare under 'wearout' why ageing is ruled out."
        yield Guard(Code.WEAROUT_UNTESTED, reason, remedy, Effect.HOLDS_OPEN)


def paradigm_is_prior(paradigm: list[str], prior: list[str]) -> Iterator[Guard]:
    if shared := display.series(name for name in paradigm if name in prior):
        reason = f"{shared} both sets the risk and counts toward it, so little testing meets it."
        yield Guard(Code.PARADIGM_IS_PRIOR, reason)
