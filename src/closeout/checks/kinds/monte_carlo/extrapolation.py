"""How much of a fitted verdict is the model's doing: what counting shows, and what a heavier tail would."""

from statistics import NormalDist

from closeout.checks.kinds.monte_carlo.cases import JudgedCase
from closeout.checks.kinds.monte_carlo.declaration import Fit, MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import Extrapolation
from closeout.checks.shared.limits import SIGN
from closeout.common import display
from closeout.stats import student_tail
from closeout.stats.numbers import complement
from closeout.stats.pareto_tail import Tail


def find(check: MonteCarlo, cases: list[JudgedCase]) -> Extrapolation | None:
    """For the weakest of the cases that only their fit verifies."""
    beyond = [c for c in cases if c.fitted and c.by_rule == "verified" and c.figures.coverage_shown < check.coverage]
    found = [_of_case(check, check.fit, case) for case in beyond] if check.fit else []
    return min(found, key=lambda own: (own.verdict == "verified", own.coverage_shown), default=None)


def _of_case(check: MonteCarlo, fit: Fit, case: JudgedCase) -> Extrapolation:
    chance = complement(check.coverage) / len(check.sides())
    assert case.fitted
    scale = case.fitted.scale
    if weibull := case.fitted.weibull:
        widest = {side: weibull.heaviest(SIGN[side], chance) for side in check.sides()}
        bounds = {side: scale.restored(level) for side, (_, level) in widest.items()}
        ratio = max(spread for spread, _ in widest.values()) / weibull.spread
        name = f"a Weibull distribution with {display.percent(1 / ratio)} of the fitted shape"
    elif fit.model != "pareto":
        student, parameters = student_tail.heaviest(scale.scaled(case.values)), case.fitted.figures.parameters
        sd = parameters["log_sd" if scale.takes_logs else "sd"]
        # The normal fit's own allowance for sampling is kept.
        reach = student.reach(chance) + (parameters["tolerance_factor"] + NormalDist().inv_cdf(chance)) * sd
        bounds = {side: scale.restored(student.centre + SIGN[side] * reach) for side in check.sides()}
        name = f"Student's t with {student.freedom:,} degrees of freedom"
        name += " for the logarithms" if scale.takes_logs else ""
    else:
        size = int(len(case.values) * fit.tail + 1e-9)
        tails = {side: Tail(SIGN[side] * case.values, size).heaviest(chance) for side in check.sides()}
        bounds = {side: SIGN[side] * level for side, (_, level) in tails.items()}
        name = f"a Pareto tail of shape {display.number(max(shape for shape, _ in tails.values()), digits=2)}"
    holds = all(SIGN[side] * (limit - bounds[side]) >= 0 for side, limit in check.sides().items())
    return Extrapolation(
        case=case.figures.id,
        coverage_shown=case.figures.coverage_shown,
        heavier_tail=name,
        bounds=bounds,
        verdict="verified" if holds else "open",
    )
