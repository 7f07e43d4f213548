"""What stands between a fitted life and a verdict."""

import math
from collections.abc import Iterator

from closeout.checks.kinds.life_data.figures import NoModel, OtherDistribution
from closeout.checks.kinds.life_data.fitted import ModelTests, has_too_few_failures
from closeout.checks.kinds.life_data.question import NAMES, Distribution, LifeQuestion
from closeout.checks.kinds.life_data.reach import OldUnits
from closeout.checks.shared import guards
from closeout.checks.shared.outcome import Effect, Guard
from closeout.checks.shared.wording import against_allowed
from closeout.common import display
from closeout.model.codes import Code
from closeout.stats.exposure import Gamma
from closeout.stats.life_data import LifeFit
from closeout.stats.numbers import at_most

MORE_DATA = "Run the units for longer, or test more of them."
_AGREEMENT, _FEWEST_OLD = 0.02, 3


def rejected_model(tests: ModelTests, distribution: Distribution, rationale: str, of: str = "") -> Iterator[Guard]:
    subjects = f"the {NAMES[distribution]} fit", "the life-stress law", "one shape for every stress"
    if made := [(p_value, subject) for p_value, subject in zip(tests, subjects, strict=True) if p_value is not None]:
        p_value, subject = min(made)
        yield from guards.lack_of_fit(p_value, subject + of, rationale)


def rejected_shape(p_value: float | None, rationale: str) -> Iterator[Guard]:
    if p_value is not None:
        yield from guards.lack_of_fit(p_value, "the declared shape", rationale)


def too_few_to_fit(fit: LifeFit | None, is_counted: bool = False) -> Iterator[Guard]:
    if fit and has_too_few_failures(fit):
        reason = f"A fit to {display.count(fit.lives.failures, 'failure')} cannot be trusted to hold its risk."
        if is_counted:
            yield Guard(Code.FEW_FAILURES, f"{reason} The units are counted instead.")
        else:
            yield Guard(Code.FEW_FAILURES, reason, MORE_DATA, Effect.HOLDS_OPEN)


def optimistic(simulated_risk: float | None, allowed: float) -> Iterator[Guard]:
    if simulated_risk is not None and not at_most(simulated_risk, allowed):
        shown = against_allowed(simulated_risk, allowed)
        reason = f"With so few failures the fit is optimistic: simulation puts the risk at {shown}."
        yield Guard(Code.FEW_FAILURES, reason, MORE_DATA, Effect.HOLDS_OPEN)


def wearout_untested(question: LifeQuestion, old: OldUnits, rationale: str) -> Iterator[Guard]:
    """Where most survivors are young, the fit would hardly feel a new way of failing. The old must rule it out."""
    belief = Gamma(old.failures + 1, old.missions)
    lacking = belief.further_exposure(question.allowed_rate, question.allowed)
    if (old.units and old.units >= old.young) or (old.units >= _FEWEST_OLD and not lacking):
        return
    mission, who = question.unit.show(question.mission, digits=6), display.count(old.units, "unit")
    reason = (
        f"{f'Only {who}' if old.units else 'No unit'} reached the mission's {mission}"
        f"{' of equivalent age' * question.accelerated}, so a later way of failing would not have shown."
    )
    if rationale.strip():
        yield Guard(Code.WEAROUT_UNTESTED, f"{reason} The verdict rests on the declared 'wearout' rationale.")
    else:
        more = display.count(max(math.ceil(lacking), _FEWEST_OLD - old.units), "more unit")
        remedy = f"Take {more} to that age, or declare under 'wearout' why no new way of failing begins before it."
        yield Guard(Code.WEAROUT_UNTESTED, reason, remedy, Effect.HOLDS_OPEN)


def extrapolated(question: LifeQuestion, found: NoModel | None) -> Iterator[Guard]:
    if found:
        shown = display.reliability(found.reliability_shown, question.reliability)
        yield Guard(
            Code.EXTRAPOLATED,
            f"The verdict rests on the {NAMES[question.distribution]} fit: with no model, the units show a "
            f"reliability of {shown}. With a further, constant hazard that fits as well, the check would be "
            f"{found.heavier_verdict}.",
            "" if question.modes else "If the units failed in several ways, give the evidence its 'mode'.",
        )


def depends_on_distribution(other: OtherDistribution | None, allowed: float) -> Iterator[Guard]:
    if other and other.risk > allowed:
        name, risk = NAMES[other.distribution], display.risk_beside(other.risk, allowed)[0]
        yield Guard(Code.DEPENDS_ON_DISTRIBUTION, f"A {name} fit would not verify this: its risk is {risk}.")


def fits_disagree(independent: float | None, own: float, mission: float) -> Iterator[Guard]:
    """Takes two bounds on life."""
    if independent is not None and independent < min(mission, own * (1 - _AGREEMENT)):
        reason = "A second, independent fit gives a bound short of the mission."
        yield Guard(Code.FITS_DISAGREE, reason, "Add data, so that the fit is less delicate.", Effect.HOLDS_OPEN)
