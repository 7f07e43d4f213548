"""Plans for a mean: how many independent readings to take, and how far inside the limit their mean must lie."""

import math

from closeout.checks.shared.guards import high_risk
from closeout.cli.plan.answer import Answer
from closeout.cli.plan.request import Request, require
from closeout.common import display
from closeout.model.values import parse_number, parse_probability
from closeout.stats.conformity import coverage_factor
from closeout.stats.means import chance_of_passing
from closeout.stats.numbers import smallest

_FLAG, _USUAL, _MOST = "--mean-margin", (3, 5, 10, 20, 50), 10**6


def answer(request: Request) -> Answer:
    request.refuse_all_but("a plan for a mean", _FLAG, levels=False)
    risk, margin = request.allowed_risk(), request.required(_FLAG, parse_number)
    wanted = request.optional("--producer-risk", parse_probability)
    require(0 < margin <= 100, _FLAG, "must be above 0 and at most 100", "Give it in standard deviations, such as 0.5.")

    def plan(readings: int) -> dict[str, float]:
        return {
            "readings": readings,
            "margin_needed": coverage_factor(risk, readings - 1) / math.sqrt(readings),
            "consumer_risk": risk,
            "producer_risk": 1 - chance_of_passing(readings, margin, risk),
        }

    def holds(readings: int) -> bool:
        return plan(readings)["producer_risk"] <= (wanted or 1)

    require(holds(_MOST), _FLAG, f"{_MOST:,} readings would not hold both risks", "Give a larger margin.")
    plans, both = list(map(plan, _USUAL)), plan(smallest(holds, start=2)) if wanted else None
    rows = [*plans, both] if both else plans
    return Answer(
        values={"mean_margin": margin, "risk": risk, "plans": plans, "two_risk_plan": both},
        guards=tuple(high_risk(risk)),
        title=f"Plans for a mean at {display.exact_percent(risk)} risk",
        columns={
            "Plan": ["both risks" if row is both else "classical" for row in rows],
            "Readings": [f"{row['readings']:,}" for row in rows],
            "Margin needed (sd)": [display.number(row["margin_needed"], "up") for row in rows],
            "Consumer risk": [display.risk(risk)] * len(rows),
            "Producer risk": [display.risk(row["producer_risk"]) for row in rows],
        },
        notes=[
            f"Producer risk is for a true mean that lies {display.exact(margin)} standard deviations inside one limit.",
            "The readings are independent and normal, with no common error. If units differ, count units instead.",
        ],
    )
