"""Plans for a degradation test: how many specimens, and the margin that they must show."""

from closeout.checks.kinds.degradation.planning import MARGIN_MEANS, MOST_SPECIMENS, SIZES, plan_columns, specimen_plan
from closeout.checks.kinds.degradation.specimens import FEWEST_SPECIMENS
from closeout.cli.plan.answer import Answer
from closeout.cli.plan.request import Request, require
from closeout.common import display
from closeout.model.values import parse_probability
from closeout.stats.numbers import smallest


def answer(request: Request) -> Answer:
    request.refuse_all_but("a degradation test", "--degradation")
    level, risk = request.required("--reliability", parse_probability), request.allowed_risk()
    design, wanted = (request.optional(flag, parse_probability) for flag in ("--design-reliability", "--producer-risk"))
    require(not design or design > level, "--design-reliability", "must be above --reliability", "Correct it.")
    require(bool(design or not wanted), "--producer-risk", "needs a design level", "Add --design-reliability.")

    def holds(size: int) -> bool:
        return size >= FEWEST_SPECIMENS and (specimen_plan(size, level, risk, design).producer_risk or 0) <= (
            wanted or 1
        )

    cause = f"{MOST_SPECIMENS:,} specimens would not hold both risks"
    require(holds(MOST_SPECIMENS), "--design-reliability", cause, "Move it further away.")
    plans = [specimen_plan(size, level, risk, design) for size in SIZES]
    both = specimen_plan(smallest(holds, start=1), level, risk, design) if wanted else None
    notes = [MARGIN_MEANS]
    if both:
        notes.append("The last row is the smallest plan that holds both risks.")
    return Answer(
        values={
            "reliability": level,
            "risk": risk,
            "plans": [plan.model_dump() for plan in plans],
            "two_risk_plan": both.model_dump() if both else None,
        },
        guards=(),
        title=f"Degradation tests for a reliability of {display.exact(level)} at {display.exact_percent(risk)} risk",
        columns=plan_columns([*plans, both] if both else plans),
        notes=notes,
    )
