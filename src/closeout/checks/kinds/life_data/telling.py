"""The words for failure times, and for the model that was fitted to them."""

from closeout.checks.kinds.life_data import charts, lots
from closeout.checks.kinds.life_data.deciding import (
    CountOutcome,
    FitOutcome,
    LifeDataOutcome,
    ModesOutcome,
    ShapeOutcome,
)
from closeout.checks.kinds.life_data.declaration import LifeData
from closeout.checks.kinds.life_data.figures import Parameters
from closeout.checks.kinds.life_data.guards import MORE_DATA
from closeout.checks.kinds.life_data.planning import FAILURES, UNITS, ExtendedTests
from closeout.checks.kinds.life_data.question import NAMES, LifeQuestion
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.outcome import Finding
from closeout.common import display
from closeout.stats import life_simulation
from closeout.stats.numbers import complement


def tell(check: LifeData, outcome: LifeDataOutcome) -> Account:
    question = outcome.question
    if isinstance(outcome, CountOutcome):
        return _tell_count(outcome)
    if isinstance(outcome, ModesOutcome):
        account = _tell_modes(outcome)
    elif isinstance(outcome, ShapeOutcome):
        account = _tell_declared_shape(outcome)
    elif isinstance(outcome, FitOutcome):
        account = _tell_fit(outcome)
    else:
        reason, remedy = _why_no_estimate(question)
        account = Account(f"No estimate of life exists: {reason}.", remedy)
    account.cover(aleatory="the spread of life", parameter="all but the shape" if check.shape else "the fit's error")
    account.assumptions.append(
        f"Life is {NAMES[check.distribution]}, and why a unit left the test has nothing to do with its life."
    )
    if rationale := check.wearout.strip():
        account.assumptions.append(f"A later way of failing is ruled out by declaration: {rationale}")
    if found := outcome.figures.no_model:
        account.fact("Reliability shown with no model", display.reliability(found.reliability_shown, check.reliability))
        heavier = display.reliability(found.heavier_bound, check.reliability)
        account.fact("With a further hazard that fits as well", f"{found.heavier_verdict}; it shows {heavier}")
    if check.stress and question.accelerated:
        law = check.stress.model.replace("arr", "Arr")
        account.assumptions.append(f"The {law} law, the shape and the way of failing hold from the tests down to use.")
    return account


def _why_no_estimate(question: LifeQuestion) -> tuple[str, str]:
    lives = question.lives
    weibayes = (
        "Run units for a whole mission, test to failure, or declare a Weibull 'shape' that is known from similar parts."
    )
    if not len(lives.units):
        return "there are no lifetimes yet", "Add 'lifetimes' evidence."
    if not lives.failures:
        return "no unit has failed", "Test to failure at two levels of stress." if question.accelerated else weibayes
    if question.accelerated and len(set(lives.stress[lives.failed])) < 2:
        return "units have failed at only one level of stress", "Test to failure at a second level."
    return "the failures do not show how widely life varies", MORE_DATA if question.accelerated else weibayes


def _record(question: LifeQuestion) -> str:
    return f"{display.failures(question.lives.failures)} among {display.count(int(question.lives.units.sum()), 'unit')}"


def _over(question: LifeQuestion) -> str:
    scale = question.scale
    use = (
        f" at {'' if scale.unit else 'a stress of '}{scale.shown(scale.use)}" if scale and question.accelerated else ""
    )
    return f" over {question.unit.show_life(question.mission, 'down')}{use}"


def _what_is_shown(outcome: LifeDataOutcome, subject: str) -> str:
    question = outcome.question
    shown = wording.reliability_against(outcome.figures.bound or 0.0, question.reliability, _over(question))
    return f"{display.capital(_record(question))}. {subject} shows {shown}. {wording.risk_sentence(outcome.figures)}"


def _tell_level(account: Account, outcome: LifeDataOutcome) -> None:
    figures, question = outcome.figures, outcome.question
    if len(question.lives.units):
        account.fact("Own evidence", _record(question))
    if figures.bound is not None:
        shown = display.reliability(figures.bound, question.reliability) + _over(question)
        account.fact("Reliability shown", f"{shown}, against {display.exact(question.reliability)} required")
    account.margin_and_risk(figures)
    if outcome.comparison:
        account.fact(f"Differences between {outcome.comparison.noun}s", lots.in_words(outcome.comparison))
    account.detail("What the risk is", wording.RISK_MEANS["classical"])


def _life_label(question: LifeQuestion) -> str:
    return f"Age that {display.exact_percent(question.reliability)} survive"


def _lives(question: LifeQuestion, bound: float | None, estimate: float | None) -> str:
    show = question.unit.show_life
    return f"{show(bound, 'down') if bound else 'none'} shown; the estimate is {show(estimate)}"


def _reach_in_time(question: LifeQuestion) -> str:
    return f"the mission is {display.number(question.mission_over_longest_time)} × the longest time on test"


def _tell_declared_shape(outcome: ShapeOutcome) -> Account:
    figures, question, shape = outcome.figures, outcome.question, display.exact(outcome.shape)
    if not len(question.lives.units):
        summary = "There are no lifetimes yet."
    elif outcome.by_rule == "failed":
        level = display.exact(question.reliability) + _over(question)
        luck = wording.bad_luck_sentence(outcome.shortfall_chance)
        summary = f"{display.capital(_record(question))}: too many for a reliability of {level}. {luck}"
    else:
        summary = _what_is_shown(outcome, f"With the declared shape of {shape}, that")
    more = display.count(figures.remaining or 0, "more unit")
    further = f"{more} for one mission each with no failure, or fewer units for longer."
    account = Account(summary, {"open": further, "failed": wording.AFTER_FAILURE}.get(outcome.by_rule, ""))
    account.assumptions.append(f"The Weibull shape is {shape}. It is declared, and not fitted (Weibayes).")
    _tell_level(account, outcome)
    if figures.bound is not None:
        account.fact(_life_label(question), f"{question.unit.show_life(figures.life_bound_hours, 'down')} shown")
        account.fact("Extrapolation", _reach_in_time(question))
        account.charts.append(charts.ageing_chart(question, outcome.shape, outcome.rate_bound))
    if outcome.shape_p is not None:
        account.detail("Test of the declared shape", display.p_value(outcome.shape_p))
    return account


def _tell_count(outcome: CountOutcome) -> Account:
    question, tally = outcome.question, outcome.tally
    if outcome.by_rule == "failed":
        level = display.exact(question.reliability) + _over(question)
        luck = wording.bad_luck_sentence(outcome.shortfall_chance)
        summary = f"{display.capital(_record(question))}: too many for a reliability of {level}. {luck}"
    else:
        summary = _what_is_shown(outcome, f"Counting the {tally.successes:,} that outlasted the mission")
    further = f"{display.count(outcome.figures.remaining or 0, 'more unit')} for one mission each, with no failure."
    account = Account(summary, {"open": further, "failed": wording.AFTER_FAILURE}.get(outcome.by_rule, ""))
    account.cover(aleatory="the spread of life", parameter="how little a few units say")
    account.assumptions.append(
        "No distribution is assumed, as the failures are too few to fit one. Units are alike and independent, and "
        "those that left the test early without failing are not counted."
    )
    _tell_level(account, outcome)
    account.charts.append(charts.count_chart(question))
    return account


def _tell_modes(outcome: ModesOutcome) -> Account:
    question = outcome.question
    account = _of_estimate(outcome, f"A {NAMES[question.distribution]} fit for each way of failing")
    account.fact("Extrapolation", _reach_in_time(question))
    account.assumptions.append("The ways of failing are independent, and any one ends a unit's life.")
    rows = [
        [
            own.name,
            _parameters(question, own.parameters) or "too few failures",
            f"{own.failures:,}",
            display.reliability(own.estimate),
        ]
        for own in outcome.figures.modes or []
    ]
    note = "A way with no fit is bounded by the units that reached the mission, and is left out of the estimate."
    headings = ["Mode", "Fit", "Failures", "Estimated reliability"]
    account.table("Ways of failing", headings, rows, note * (len(outcome.fits) < len(rows)), words=2)
    account.charts += charts.mode_charts(question, outcome.fits)
    return account


def _of_estimate(outcome: LifeDataOutcome, subject: str) -> Account:
    figures, question = outcome.figures, outcome.question
    estimate = display.reliability(figures.estimate, question.reliability)
    if outcome.by_rule == "failed":
        summary = (
            f"{display.capital(_record(question))}. {subject} puts reliability at {estimate}{_over(question)}, "
            f"against {display.exact(question.reliability)} required. "
            f"Even its upper {display.exact_percent(complement(question.allowed))} bound falls short."
        )
    else:
        summary = _what_is_shown(outcome, subject)
    account = Account(summary, {"open": MORE_DATA, "failed": wording.AFTER_FAILURE}.get(outcome.by_rule, ""))
    _tell_level(account, outcome)
    account.fact("Best estimate of reliability", estimate)
    return account


def _tell_fit(outcome: FitOutcome) -> Account:
    figures, question = outcome.figures, outcome.question
    account = _of_estimate(outcome, f"A {NAMES[question.distribution]} fit")
    account.fact(_life_label(question), _lives(question, figures.life_bound_hours, figures.life_hours))
    account.fact("Extrapolation", _reach_in_time(question) + _reach_in_stress(outcome))
    _tell_model(account, outcome)
    _tell_second_opinions(account, outcome)
    account.charts += charts.fit_charts(question, outcome.fit)
    return account


def _reach_in_stress(outcome: FitOutcome) -> str:
    scale, reach = outcome.question.scale, outcome.figures.extrapolation
    if not scale or not reach or (beyond := reach.stress_beyond_tested_range) is None:
        return ""
    tested = f"{display.number(scale.levels[0], digits=6)} to {scale.shown(scale.levels[-1])}"
    where = f"{display.number(beyond, digits=2)} × their range beyond" if beyond else "within"
    return f"; use at {scale.shown(scale.use)} is {where} the tests at {tested}"


def _parameters(question: LifeQuestion, parameters: Parameters | None) -> str:
    return ", ".join(
        f"{name.removesuffix('_hours')} {question.unit.show_life(value)}{' in use' * question.accelerated}"
        if name.endswith("_hours")
        else f"{name.replace('_', ' ')} {display.number(value, digits=4)}{' eV' * (name == 'activation_energy')}"
        for name, value in (parameters or {}).items()
    )


def _tell_model(account: Account, outcome: FitOutcome) -> None:
    figures, accelerated = outcome.figures, outcome.question.accelerated
    name = display.capital(NAMES[figures.distribution])
    account.detail(f"{name} fit", _parameters(outcome.question, figures.parameters))
    tests = {"Test of the fit": figures.lack_of_fit_p}
    if accelerated:
        tests["Test of the life-stress law"] = figures.life_stress_p
        tests["Test of one shape for every stress"] = figures.common_shape_p
    for label, p_value in tests.items():
        account.detail(label, "not made: the data are too few" if p_value is None else display.p_value(p_value))


def _tell_second_opinions(account: Account, outcome: FitOutcome) -> None:
    figures, question, allowed = outcome.figures, outcome.question, outcome.question.allowed
    if figures.simulated_risk is not None:
        repeats = f"from {life_simulation.REPEATS:,} random repeats of the test, seed 0"
        account.detail("Risk by simulation", f"{wording.against_allowed(figures.simulated_risk, allowed)}, {repeats}")
    if other := figures.other_distribution:
        risk, life = (
            display.risk_beside(other.risk, allowed)[0],
            _lives(question, other.life_bound_hours, other.life_hours),
        )
        account.detail(
            f"If {NAMES[other.distribution]} instead",
            f"risk {risk}; life {life}; log-likelihood {other.log_likelihood_gain:+.2f}",
        )
    if line := figures.rank_regression:
        account.detail("Estimate by median-rank regression", f"{display.reliability(line.estimate)}, for comparison")
    if outcome.independent_bound_hours:
        account.detail("Life shown by a second fit", question.unit.show_life(outcome.independent_bound_hours, "down"))


def tell_plans(check: LifeData, found: Finding[ExtendedTests]) -> Account:
    account = Account()
    cells = {(plan.units, plan.allowed_failures): plan.duration_hours for plan in found.figures.extended_tests or []}
    account.table(
        "Time on test for each unit",
        ["Units", *(display.capital(display.failures(failures)) for failures in FAILURES)],
        ([str(n), *(check.measure.show(cells.get((n, f)), "up", digits=4) for f in FAILURES)] for n in UNITS),
        f"Each plan holds the consumer risk to {display.exact_percent(check.allowed_risk)}, "
        "however early a unit fails.",
    )
    return account
