"""The words for a formula and its inputs."""

import numpy as np

from closeout.checks.kinds.model.charts import result_chart
from closeout.checks.kinds.model.deciding import ModelFigures, ModelOutcome
from closeout.checks.kinds.model.declaration import Model
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.analysis_rules import Drawn
from closeout.checks.shared.analysis_wording import EXACT_INPUTS, account_of_draws, tell_rounds, tell_sampling
from closeout.checks.shared.limits import SIDE_NAMES
from closeout.common import display

_REMEDY = "Improve the design or the evidence behind the inputs."


def tell(check: Model, outcome: ModelOutcome) -> Account:
    drawn = outcome.judged.drawn
    account = _of_draws(check, outcome, drawn) if drawn else _of_exact(check, outcome)
    account.fact("Formula", check.formula)
    account.assumptions += [*outcome.carried.assumptions, "The formula stands for the real system."]
    effects = {own.name: [f"{100 * own.share:.0f}%", f"{own.correlation:+.2f}"] for own in outcome.figures.drivers}
    account.table(
        "Inputs, by influence",
        ["Input", "Source", "Share of variation", "Rank correlation"],
        ([name, check.inputs[name].describe(), *effects.get(name, "––")] for name in effects | check.inputs),
        words=2,
    )
    return account


def _of_exact(check: Model, outcome: ModelOutcome) -> Account:
    figures = outcome.figures
    if figures.estimate is None:
        account = Account("The formula has no finite value for these inputs.", "Correct it, or its inputs.")
    else:
        shown = _beside_nearest(check, figures.estimate)
        account = Account(
            f"The formula gives {shown}, {_required(check, figures)}. Its inputs are taken as exact.",
            "" if outcome.by_rule == "verified" else "Change the design or the limit.",
        )
        account.fact("Result", shown)
    account.margin_and_risk(figures, check.unit)
    account.cover()
    account.assumptions.append(EXACT_INPUTS)
    return account


def _of_draws(check: Model, outcome: ModelOutcome, drawn: Drawn) -> Account:
    figures = outcome.figures
    summary = f"{_shown(check, outcome, drawn)} {wording.risk_sentence(figures)}"
    account = account_of_draws(check, drawn, summary, _REMEDY)
    for side, bound in outcome.judged.bounds.items():
        shown, limit = check.with_unit(check.cautious(side, bound)), display.exact(check.sides()[side])
        account.fact(f"{SIDE_NAMES[side]} bound", f"{shown}, against {check.with_unit(limit)}")
    account.margin_and_risk(figures, check.unit)
    if figures.estimate is not None:
        account.fact("Mean", _beside_nearest(check, figures.estimate))
        account.charts.append(result_chart(check, outcome.output))
    tell_rounds(account, check, drawn.record.draws, drawn.is_settled)
    tell_sampling(account, drawn)
    account.cover(aleatory="the inputs' variation", parameter="as far as the inputs express it")
    account.assumptions.append("Inputs are independent, unless they share their evidence.")
    if drawn.misses.samples:
        account.assumptions.append("Samples are independent. Their number, and not the draws', sets the risk's error.")
    return account


def _shown(check: Model, outcome: ModelOutcome, drawn: Drawn) -> str:
    figures, bounds = outcome.figures, outcome.judged.bounds
    if figures.estimate is None:
        return "The formula has no finite value in any draw."
    if figures.margin is None:
        mean, missing = _beside_nearest(check, figures.estimate), drawn.misses.believed
        missed = f"{f'{missing:,}' if missing else 'None'} of {drawn.record.draws:,} draws missed that"
        return f"The result averages {mean}, and must be {check.range_text()}. {missed}."
    ends = check.with_unit(" to ".join(check.cautious(side, bound) for side, bound in bounds.items()))
    if drawn.verdict == "verified":
        reach = "ranges from" if len(bounds) == 2 else "stays at or above" if "min" in bounds else "stays at or under"
    else:
        reach = "may range from" if len(bounds) == 2 else "may fall to" if "min" in bounds else "may reach"
    missed = f" {display.percent(drawn.record.risk_in_draws)} of the draws miss." * (drawn.verdict != "verified")
    if figures.margin < 0 and all(end is not None and check.passes(np.array([end]))[0] for end in bounds.values()):
        return f"The result's two tails together are too wide, {_required(check, figures)}.{missed}"
    return f"The result {reach} {ends}, {_required(check, figures)}.{missed}"


def _required(check: Model, figures: ModelFigures) -> str:
    limits = check.with_unit(" to ".join(map(display.exact, check.sides().values())))
    name = "limits" if len(check.sides()) == 2 else "a minimum" if check.max is None else "a maximum"
    margin = "" if figures.margin is None else f" (margin {check.with_unit(display.margin(figures.margin))})"
    return f"against {name} of {limits}{margin}"


def _beside_nearest(check: Model, value: float) -> str:
    """With the digits that keep it on its own side of the nearest limit."""
    limits = check.sides()
    return check.with_unit(check.cautious(min(limits, key=lambda side: abs(limits[side] - value)), value))
