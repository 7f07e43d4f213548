"""The verdict on simulated runs. The hypothesis to reject is that fewer than `coverage` of them meet the limits.

With k failures in N runs the risk is BinomCDF(k; N, 1 − coverage). A declared fit gives the risk in its place, unless
the failures counted already fail the check. Each case is judged alone, and the worst governs.
"""

from dataclasses import dataclass, field
from typing import Any

from closeout.checks.kinds.monte_carlo import extrapolation, guards, insight, lots
from closeout.checks.kinds.monte_carlo.cases import (
    JudgedCase,
    count_case,
    fit_case,
    governing,
    least_margin,
    one_or_pair,
    worst_sides,
)
from closeout.checks.kinds.monte_carlo.declaration import MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import LumpedCase, MonteCarloFigures, WorstFit
from closeout.checks.shared.campaign_guards import of_campaigns
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.summary import SummaryStore
from closeout.stats.binomial import Tally
from closeout.stats.numbers import complement
from closeout.stats.order_statistics import lowest_failure_rate


@dataclass(frozen=True, kw_only=True)
class MonteCarloOutcome(Outcome[MonteCarloFigures]):
    evidence: list[Runs]
    cases: list[JudgedCase] = field(default_factory=list)
    worst: JudgedCase | None = None
    lumped: list[JudgedCase] = field(default_factory=list)

    def judged_values(self) -> list[float]:
        values = [side.design_value for case in self.cases for side in case.figures.sides().values()]
        is_known = None not in values and all(case.figures.sides() for case in self.cases)
        return [value for value in values if value is not None] if is_known else []


def decide(check: MonteCarlo, store: SummaryStore) -> MonteCarloOutcome:
    evidence = check.runs(store)
    sampling = tuple(guards.not_independent(evidence))
    counted = [count_case(check, case, lots.groupings(runs)) for runs in evidence for case in runs.cases]
    if not counted:
        return MonteCarloOutcome(by_rule="open", figures=_before_any_run(check), guards=sampling, evidence=evidence)
    fitted = [fit_case(check, check.fit, case) for case in counted] if check.fit else []
    cases = fitted if fitted and all(case.by_rule != "failed" for case in counted) else counted
    worst = governing(check, cases)
    is_compared = worst.figures.runs and not check.fit
    lumped = [count_case(check, case) for runs in evidence for case in runs.lumped] if is_compared else []
    failed = [case.figures.id for case in cases if case.by_rule == "failed"]
    figures = _figures(check, cases, worst, _worst_fit(check, fitted), lumped)
    return MonteCarloOutcome(
        by_rule=worst.by_rule,
        figures=figures,
        guards=(
            *guards.lost_runs(cases, check.output),
            *guards.of_fits(fitted, worst),
            *of_campaigns(check, evidence, failed),
            *sampling,
            *guards.time_logs(check, evidence, counted),
            *guards.few_units(check, cases),
            *guards.ties_at_limit(check, cases),
            *guards.extrapolated(check, figures.extrapolation),
            *guards.unplanned(check, evidence, worst),
        ),
        evidence=evidence,
        cases=cases,
        worst=worst,
        lumped=lumped,
    )


def _asked(check: MonteCarlo) -> dict[str, Any]:
    keys = ("approach", "output", "unit", "coverage", "design_coverage", "allowed_risk")
    return {key: getattr(check, key) for key in keys} | {"limits": check.sides()}


def _before_any_run(check: MonteCarlo) -> MonteCarloFigures:
    return MonteCarloFigures(
        **_asked(check),
        risk=1.0,
        remaining=check.rule.remaining(Tally(), check.plan) or 0,
    )


def _figures(
    check: MonteCarlo, cases: list[JudgedCase], worst: JudgedCase, fit: WorstFit | None, lumped: list[JudgedCase]
) -> MonteCarloFigures:
    own, sides, margin = worst.figures, worst_sides(cases).values(), least_margin(cases)
    remainders = [case.figures.remaining for case in cases if case.figures.remaining is not None]
    remaining = max(remainders) if len(remainders) == len(cases) else None
    failure_bound = 1 - min(case.figures.coverage_shown for case in cases)
    if worst.fitted and own.verdict == "verified":
        remaining, failure_bound = 0, min(failure_bound, complement(check.coverage))
    hopeful = worst.worth.hopeful(own.failures) if worst.worth else worst.tally
    return MonteCarloFigures(
        **_asked(check),
        risk=own.risk,
        remaining=remaining,
        failure_bound=failure_bound,
        margin=margin.amount,
        margin_fraction=margin.fraction,
        bound=one_or_pair([side.design_value for side in sides]),
        interpolated=one_or_pair([side.interpolated for side in sides]),
        percentile=one_or_pair([side.percentile for side in sides]),
        cases=[case.figures for case in cases],
        governing_case=own.id,
        runs=own.runs,
        failures=own.failures,
        lost_runs=own.lost_runs,
        allowed_failures=own.allowed_failures,
        fit=fit,
        extrapolation=extrapolation.find(check, cases) if own.verdict == "verified" else None,
        failure_lower_bound=lowest_failure_rate(hopeful.trials, hopeful.failures, check.allowed_risk)
        if check.approach == "classical"
        else None,
        drivers=insight.find_drivers(worst) or None,
        failing_runs=[run for case in cases for run in insight.failing_runs(check, case)],
        beyond_percentile=None if check.fit else insight.beyond_percentile(own),
        more_runs=None if check.fit or worst.worth else list(insight.more_runs(check, own.runs)),
        lumped=[LumpedCase(id=c.figures.id, runs=c.figures.runs, failures=c.figures.failures) for c in lumped] or None,
    )


def _worst_fit(check: MonteCarlo, fitted: list[JudgedCase]) -> WorstFit | None:
    if not check.fit:
        return None
    case = governing(check, fitted).figures
    assert case.fit
    return WorstFit(model=check.fit.model, case=case.id, **dict(case.fit))
