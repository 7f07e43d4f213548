"""Plans for a normal fit against one limit: pass if the mean is k standard deviations inside it."""

from closeout.checks.shared.outcome import Finding
from closeout.cli.plan.answer import Answer
from closeout.cli.plan.reliability import Levels
from closeout.cli.plan.request import Request, require
from closeout.common import display
from closeout.model.figures import Figures
from closeout.stats.normal_fit import one_sided_factor, one_sided_risk
from closeout.stats.numbers import smallest

_USUAL_RUNS, _FEWEST_RUNS, _MOST_RUNS = (10, 30, 100, 300, 1000), 3, 10**6
_NOTE = "k: how many standard deviations the mean must lie inside one limit. The output must be normal, tail and all."


class NormalPlan(Figures):
    trials: int
    tolerance_factor: float
    consumer_risk: float
    producer_risk: float | None


class NormalPlans(Figures):
    plans: list[NormalPlan]
    two_risk_plan: NormalPlan | None


def answer(request: Request) -> Answer:
    require(
        request.texts["--fit"] == "normal",
        "--fit",
        "only a normal or a probit fit has a plan",
        "Give --fit normal, or --fit probit.",
    )
    request.refuse_all_but("a normal fit", "--fit", "--trials")
    levels, named = Levels.of(request), request.optional("--trials", int)
    is_sized = not named or _FEWEST_RUNS <= named <= _MOST_RUNS
    require(is_sized, "--trials", f"a fit is planned for {_FEWEST_RUNS} to {_MOST_RUNS:,} runs", "Correct it.")
    plans, both = [_plan(levels, runs) for runs in ([named] if named else _USUAL_RUNS)], _two_risk_plan(levels)
    rows = [*plans, both] if both else plans
    columns = {
        "Plan": ["both risks" if plan is both else "normal fit" for plan in rows],
        "Runs": [str(plan.trials) for plan in rows],
        "k": [display.number(plan.tolerance_factor, "up", digits=4) for plan in rows],
        "Consumer risk": [display.risk(plan.consumer_risk) for plan in rows],
    }
    if levels.design:
        columns["Producer risk"] = [display.risk(plan.producer_risk) for plan in rows]
    return levels.answer(Finding(figures=NormalPlans(plans=plans, two_risk_plan=both)), columns, note=_NOTE)


def _plan(levels: Levels, runs: int) -> NormalPlan:
    factor = one_sided_factor(runs, levels.reliability, levels.risk)
    producer = 1 - one_sided_risk(factor, runs, levels.design) if levels.design else None
    return NormalPlan(trials=runs, tolerance_factor=factor, consumer_risk=levels.risk, producer_risk=producer)


def _two_risk_plan(levels: Levels) -> NormalPlan | None:
    if not (wanted := levels.producer_risk):
        return None

    def holds(runs: int) -> bool:
        return (_plan(levels, min(runs, _MOST_RUNS)).producer_risk or 0) <= wanted

    require(holds(_MOST_RUNS), "--design-coverage", f"{_MOST_RUNS:,} runs would not hold both risks", "Raise it.")
    return _plan(levels, smallest(holds, start=_FEWEST_RUNS))
