"""Plans for a sensitivity test, whose trials are spread evenly about the level at which half of the units respond."""

import numpy as np
import scipy

from closeout.checks.shared.outcome import Finding
from closeout.cli.plan.answer import Answer
from closeout.cli.plan.reliability import Levels
from closeout.cli.plan.request import Request, require
from closeout.common import display
from closeout.model.figures import Figures
from closeout.stats import probit

_USUAL_TRIALS, _FEWEST_TRIALS, _MOST_TRIALS = (20, 30, 50, 100, 200), 10, 10**5
_USUAL_PASS_RATE, _MOST_SPREADS = 0.8, 50.0
_NOTE = (
    "The trials are spread evenly over two standard deviations either side of the median threshold. Distance: how "
    "many standard deviations the required level must lie from that median to pass four times in five. "
    f"Each figure is from {probit.REPEATS:,} seeded repeats."
)


class ProbitPlan(Figures):
    trials: int
    # None where too many tests have no overlap or no bound.
    distance: float | None
    consumer_risk: float
    producer_risk: float | None


class ProbitPlans(Figures):
    plans: list[ProbitPlan]


def answer(request: Request) -> Answer:
    request.refuse_all_but("a sensitivity test", "--fit", "--trials")
    remedy = "Remove it, and compare the producer risks of several --trials."
    require(not request.texts["--producer-risk"], "--producer-risk", "a sensitivity test has no two-risk plan", remedy)
    levels, named = Levels.of(request), request.optional("--trials", int)
    is_sized = not named or _FEWEST_TRIALS <= named <= _MOST_TRIALS
    require(is_sized, "--trials", f"a curve is planned for {_FEWEST_TRIALS} to {_MOST_TRIALS:,} trials", "Correct it.")
    plans = [_plan(levels, trials) for trials in ([named] if named else _USUAL_TRIALS)]
    columns = {
        "Plan": ["probit fit" for _ in plans],
        "Trials": [str(plan.trials) for plan in plans],
        "Distance": [display.number(plan.distance, "up", digits=2) if plan.distance else "none" for plan in plans],
        "Consumer risk": [display.risk(plan.consumer_risk) for plan in plans],
    }
    if levels.design:
        columns["Producer risk"] = [display.risk(plan.producer_risk) for plan in plans]
    return levels.answer(Finding(figures=ProbitPlans(plans=plans)), columns, note=_NOTE)


def _plan(levels: Levels, trials: int) -> ProbitPlan:
    score, tests = (
        float(scipy.special.ndtri(levels.reliability)),
        probit.simulated(np.linspace(-2, 2, trials), np.ones(trials)),
    )
    critical = probit.critical_value(tests.roots(score, score), levels.risk) if tests else None
    assert tests and critical is not None, "a test of ten trials overlaps in over half of its repeats"

    def rate(level: float) -> float:
        return probit.pass_rate(tests, level, score, critical)

    distance = None
    if rate(score) < _USUAL_PASS_RATE < rate(_MOST_SPREADS):
        distance = scipy.optimize.brentq(lambda level: rate(level) - _USUAL_PASS_RATE, score, _MOST_SPREADS, xtol=0.02)
    producer = 1 - rate(float(scipy.special.ndtri(levels.design))) if levels.design else None
    return ProbitPlan(trials=trials, distance=distance, consumer_risk=rate(score), producer_risk=producer)
