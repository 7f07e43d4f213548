"""One case of runs, judged alone, and the choice of the case that governs. Cases are never pooled."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from closeout.checks.kinds.monte_carlo.declaration import Fit, MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import CaseFigures, FittedSideValues, OneOrPair, SideValues, TwoSidedCase
from closeout.checks.kinds.monte_carlo.fits import Fitted, fit_runs, unfitted
from closeout.checks.kinds.monte_carlo.lots import Grouping, Worth, comparable, least_worth
from closeout.checks.shared import guards
from closeout.checks.shared.limits import SIGN, Limits
from closeout.checks.shared.outcome import Guard, guarded
from closeout.checks.shared.rules import Margin
from closeout.evidence.kinds.samples import Case
from closeout.model.results import WORST_FIRST, Verdict
from closeout.stats import order_statistics
from closeout.stats.binomial import Tally
from closeout.stats.numbers import at_most

# Risks that differ by less than this share of themselves differ only by rounding.
_TIED = 1e-9


@dataclass(frozen=True, kw_only=True)
class JudgedCase:
    figures: CaseFigures
    # Before its guards.
    by_rule: Verdict
    guards: tuple[Guard, ...] = ()
    source: Case
    values: np.ndarray
    margin: Margin
    fitted: Fitted | None = None
    groupings: tuple[Grouping, ...] = ()
    worth: Worth | None = None

    @property
    def tally(self) -> Tally:
        return Tally(self.figures.runs - self.figures.failures, self.figures.failures)


def verdict_by_count(check: MonteCarlo, tally: Tally, worth: Worth | None) -> Verdict:
    """Where lots or articles differ, a verdict stands only if it would on the independent runs."""
    rule = check.rule
    verdict = rule.verdict(tally, check.plan)
    if worth and verdict == "verified":
        return verdict if at_most(rule.risk(worth.cautious(tally.failures)), rule.allowed) else "open"
    if worth and verdict == "failed" and not check.plan:
        return verdict if at_most(rule.shortfall(worth.hopeful(tally.failures)), rule.allowed) else "open"
    return verdict


def count_case(check: MonteCarlo, case: Case, groupings: tuple[Grouping, ...] = ()) -> JudgedCase:
    rule, plan, values = check.rule, check.plan, case.output(check.output, check.scale.target)
    passed = int(np.count_nonzero(check.passes(values)))
    tally = Tally(passed, len(values) - passed)
    worth = least_worth(values, groupings, rule.allowed)
    judged = worth.cautious(tally.failures) if worth else tally
    verdict, risk = verdict_by_count(check, tally, worth), rule.risk(judged)
    allowed = check.allowed_failures(judged.trials)
    if worth and allowed is not None:
        allowed = allowed * worth.runs // worth.independent_runs
    sides = {side: _side_values(check, side, values, allowed, not worth) for side in check.sides()}
    margin = _margin(check, sides, at_most(risk, rule.allowed) and verdict != "failed")
    figures = CaseFigures(
        id=case.name,
        verdict=verdict,
        risk=risk,
        runs=tally.trials,
        failures=tally.failures,
        lost_runs=len(values) - int(np.count_nonzero(np.isfinite(values))),
        allowed_failures=allowed,
        remaining=None if worth and verdict != "verified" else rule.remaining(tally, plan),
        coverage_shown=rule.bound(judged),
        independent_runs=worth.independent_runs if worth else None,
        margin=margin.amount,
        min=sides.get("min"),
        max=sides.get("max"),
    )
    if len(sides) == 2:
        is_fixed = check.approach == "classical" and not worth
        interval = order_statistics.tolerance_interval(values, rule.reliability, rule.allowed) if is_fixed else None
        figures = TwoSidedCase(**dict(figures), tolerance_interval=list(interval) if interval else None)
    return JudgedCase(
        by_rule=verdict, figures=figures, source=case, values=values, margin=margin, groupings=groupings, worth=worth
    )


def fit_case(check: MonteCarlo, fit: Fit, case: JudgedCase) -> JudgedCase:
    """The same case, judged by its fit in place of its count."""
    counted = case.figures
    if fit.model == "pareto" and case.worth:
        fitted = unfitted("lots_differ")
    else:
        unit = check.unit or case.source.unit(check.output)
        fitted = fit_runs(fit, case.values, unit, check, check.rule, comparable(case.groupings))
    holds = at_most(fitted.risk, check.allowed_risk)
    is_finished = not check.plan or counted.runs >= check.plan.trials
    by_rule: Verdict = (
        "failed" if at_most(fitted.shortfall, check.allowed_risk) else "verified" if holds and is_finished else "open"
    )
    p_value = fitted.figures.fit_p
    doubts = (
        () if p_value is None else (*guards.lack_of_fit(p_value, f"the {fit.name} in {counted.id}", fit.rationale),)
    )
    sides = {
        side: FittedSideValues(
            design_value=fitted.figures.bounds.get(side),
            order_statistic=own.design_value,
            interpolated=own.interpolated,
            percentile=own.percentile,
        )
        for side, own in counted.sides().items()
    }
    # A fit that could not verify has no margin to show either.
    is_trusted = guarded("verified", doubts) == "verified"
    margin = _margin(check, sides, holds and by_rule != "failed") if is_trusted else Margin()
    judged = {"verdict": guarded(by_rule, doubts), "risk": fitted.risk, "remaining": None, "margin": margin.amount}
    figures = counted.model_copy(update={**judged, **sides, "fit": fitted.figures})
    return replace(case, by_rule=by_rule, guards=doubts, figures=figures, margin=margin, fitted=fitted)


def governing(limits: Limits, cases: list[JudgedCase]) -> JudgedCase:
    """The worst verdict, then the highest risk, then the smallest margin."""
    verdict = min((case.figures.verdict for case in cases), key=WORST_FIRST.index)
    alike = [case for case in cases if case.figures.verdict == verdict]
    highest = max(case.figures.risk for case in alike)
    tied = [case for case in alike if math.isclose(case.figures.risk, highest, rel_tol=_TIED)]
    return min(tied, key=lambda case: (_room(limits, case), -(case.figures.remaining or 0))) if tied[1:] else tied[0]


def least_margin(cases: list[JudgedCase]) -> Margin:
    """There is none unless every case has one."""
    if any(case.margin.amount is None for case in cases):
        return Margin()
    return min((case.margin for case in cases), key=lambda margin: margin.amount or 0.0)


def worst_value(side: str, values: Iterable[float | None]) -> float | None:
    """The most extreme of the cases' values; None unless every case has one."""
    outward = [math.nan if value is None else SIGN[side] * value for value in values]
    return None if any(map(math.isnan, outward)) else SIGN[side] * max(outward)


def worst_sides(cases: list[JudgedCase]) -> dict[str, SideValues]:
    by_side = {side: [case.figures.sides()[side] for case in cases] for side in cases[0].figures.sides()}
    return {
        side: SideValues(
            design_value=worst_value(side, (own.design_value for own in values)),
            interpolated=worst_value(side, (own.interpolated for own in values)),
            percentile=worst_value(side, (own.percentile for own in values)),
        )
        for side, values in by_side.items()
    }


def one_or_pair(values: list[float | None]) -> OneOrPair:
    return None if all(value is None for value in values) else values if values[1:] else values[0]


def _side_values(
    check: MonteCarlo, side: str, values: np.ndarray, allowed: int | None, is_independent: bool
) -> SideValues:
    outward = values if side == "max" else -values
    design, interpolated, percentile = (
        None if value is None else SIGN[side] * value
        for value in (
            *_bounds(check, outward, allowed, is_independent),
            order_statistics.percentile(outward, check.coverage),
        )
    )
    return SideValues(design_value=design, interpolated=interpolated, percentile=percentile)


def _bounds(
    check: MonteCarlo, outward: np.ndarray, allowed: int | None, is_independent: bool
) -> tuple[float | None, float | None]:
    """The design value, and the interpolated one, which only a fixed number of independent runs has."""
    if check.approach == "classical" and is_independent:
        return (
            order_statistics.design_value(outward, check.coverage, check.allowed_risk),
            order_statistics.interpolated_value(outward, check.coverage, check.allowed_risk),
        )
    if allowed is None:
        return None, None
    value = float(order_statistics.worst_first(np.where(np.isfinite(outward), outward, np.inf), allowed + 1)[-1])
    return value if math.isfinite(value) else None, None


def _design_margin(limits: Limits, sides: Mapping[str, SideValues]) -> Margin:
    values = {side: own.design_value for side, own in sides.items()}
    return limits.margin(values.get("min"), values.get("max"))


def _margin(limits: Limits, sides: Mapping[str, SideValues], holds: bool) -> Margin:
    """Design values can lie inside the limits while two sides' failures together, or a plan's, are too many."""
    margin = _design_margin(limits, sides)
    if margin.amount is None or (margin.amount >= 0) == holds:
        return margin
    # A fitted risk that ties with the allowed one leaves its bound a rounding error outside.
    return Margin(0.0, None if margin.fraction is None else 0.0) if holds else Margin()


def _room(limits: Limits, case: JudgedCase) -> float:
    """Without design values the most extreme runs stand in, and a lost run is the most extreme of all."""
    room = _design_margin(limits, case.figures.sides()).amount
    if room is None and case.figures.runs:
        room = limits.margin(float(case.values.min()), float(case.values.max())).amount
    return -math.inf if room is None else room
