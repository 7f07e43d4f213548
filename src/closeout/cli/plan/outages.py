"""Plans for an availability or a mean time to repair: how many outages to record, and what they must average."""

import scipy

from closeout.cli.plan.answer import Answer
from closeout.cli.plan.request import Request, require
from closeout.common import display
from closeout.model.values import parse_hours, parse_probability
from closeout.stats import repair
from closeout.stats.numbers import smallest
from closeout.stats.repair import Times

_USUAL, _MOST = (5, 10, 20, 50, 100), 10**6


def answer(request: Request) -> Answer:
    name = "availability" if request.texts["--availability"] else "mttr"
    flag, design_flag, is_mttr = f"--{name}", f"--design-{name}", name == "mttr"
    request.refuse_all_but(f"a plan for {flag}", flag, design_flag, levels=False)
    parse, risk = parse_hours if is_mttr else parse_probability, request.allowed_risk()
    level, design = request.required(flag, parse), request.optional(design_flag, parse)
    wanted = request.optional("--producer-risk", parse_probability)
    is_better = not design or (design < level if is_mttr else design > level)
    require(is_better, design_flag, f"must be better than {flag}", "Correct it.")
    require(bool(design or not wanted), "--producer-risk", "needs a design level", f"Add {design_flag}.")

    def plan(count: int) -> dict[str, float | None]:
        if is_mttr:
            mean = level * float(scipy.special.gammaincinv(count, risk)) / count
            accept, passing = mean, repair.mttr_risk(Times(mean, count), design or level)
        else:
            ratio = repair.ratio_of(level) * float(scipy.special.fdtri(2 * count, 2 * count, risk))
            accept = 1 / (1 + ratio)
            passing = repair.ratio_risk(Times(1, count), Times(ratio, count), repair.ratio_of(design or level))
        producer = 1 - passing if design else None
        return {"outages": count, "accept": accept, "consumer_risk": risk, "producer_risk": producer}

    def holds(count: int) -> bool:
        return (plan(count)["producer_risk"] or 0) <= (wanted or 1)

    require(holds(_MOST), design_flag, f"{_MOST:,} outages would not hold both risks", "Move it further away.")
    plans, both = list(map(plan, _USUAL)), plan(smallest(holds, start=1)) if wanted else None
    rows = [*plans, both] if both else plans
    columns = {
        "Plan": ["both risks" if row is both else "classical" for row in rows],
        "Outages": [str(row["outages"]) for row in rows],
        "Mean repair at most (h)" if is_mttr else "Estimate at least": [
            display.number(row["accept"], "down", digits=4) if is_mttr else display.level_needed(row["accept"] or 0)
            for row in rows
        ],
        "Consumer risk": [display.risk(risk)] * len(rows),
    }
    if design:
        columns["Producer risk"] = [display.risk(row["producer_risk"]) for row in rows]
    subject = f"a mean time to repair of {display.hours(level)}" if is_mttr else f"availability {display.exact(level)}"
    return Answer(
        values={"mttr_hours" if is_mttr else name: level, "risk": risk, "plans": plans, "two_risk_plan": both},
        guards=(),
        title=f"Plans for {subject} at {display.exact_percent(risk)} risk",
        columns=columns,
        notes=[
            "Times up and down are taken as exponential.",
            *[f"For producer risk, add {design_flag}."] * (not design),
        ],
    )
