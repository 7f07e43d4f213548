"""The account of a set of runs: its facts, assumptions, chart and tables."""

from closeout.checks.kinds.monte_carlo import charts, tables, verdict_words
from closeout.checks.kinds.monte_carlo.cases import worst_sides, worst_value
from closeout.checks.kinds.monte_carlo.deciding import MonteCarloOutcome
from closeout.checks.kinds.monte_carlo.declaration import Fit, MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import CaseFigures, FitFigures, FittedSideValues
from closeout.checks.shared import trial_planning, wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.limits import SIDE_NAMES
from closeout.common import display
from closeout.stats.binomial import reject_probability
from closeout.stats.numbers import complement

_INDEPENDENT = {
    "classical": "Runs are independent draws, and their number was fixed before the results were seen.",
    "sequential": "Runs are independent draws, none was discarded, and the design coverage was fixed before any was "
    "seen. The risk then holds however often runs are added.",
}


def tell(check: MonteCarlo, outcome: MonteCarloOutcome) -> Account:
    account, figures = (
        Account(verdict_words.summary(check, outcome), verdict_words.to_close(check, outcome)),
        outcome.figures,
    )
    account.cover(aleatory="whatever the runs vary", parameter="the error of a finite number of runs")
    account.assumptions += _assumptions(check, outcome)
    if not (worst := outcome.worst):
        account.margin_and_risk(figures)
        return account
    own = worst.figures
    if outcome.cases[1:]:
        account.fact("Governing case", f"{own.id}, of {len(outcome.cases):,}")
    account.fact("Runs", f"{own.runs:,}, of which {own.failures:,} failed")
    if check.limit_name:
        coverage, confidence = map(display.exact_percent, (check.coverage, complement(check.allowed_risk)))
        beyond = "above" if check.max is None else "below"
        meaning = f"{coverage} of the population lies {beyond} the design value, with {confidence} confidence"
        account.fact("Tolerance limit", f"{check.limit_name}: {meaning}")
    if worst.fitted and worst.fitted.grouping:
        method = "an effective sample size" if worst.fitted.weibull else "the ANOVA method of CMH-17"
        account.fact(f"Differences between {worst.fitted.grouping.text}", f"allowed for by {method}")
    if not own.fit:
        _tell_count(account, check, outcome, own)
    elif check.fit:
        _tell_fit(account, check, check.fit, outcome, own.fit)
    account.margin_and_risk(figures, check.unit)
    account.detail("What the risk is", wording.RISK_MEANS[check.approach])
    if figures.failure_lower_bound:
        account.detail("Failure rate, at least", display.percent(figures.failure_lower_bound, "down"))
    if own.lost_runs < own.runs:
        account.charts.append(charts.runs_chart(check, worst))
    if outcome.lumped:
        tables.tell_lumped(account, worst, outcome.lumped)
    tables.tell_drivers(account, figures)
    tables.tell_failing_runs(account, check, figures)
    if figures.more_runs and outcome.verdict != "verified":
        tables.tell_more_runs(account, check, figures.more_runs)
    return account


def tell_risks(check: MonteCarlo, found: trial_planning.RisksOfPlan) -> Account:
    return trial_planning.tell_risks(found, "run")


def _assumptions(check: MonteCarlo, outcome: MonteCarloOutcome) -> list[str]:
    worst = outcome.worst
    assumed = [
        _INDEPENDENT[check.approach],
        "The simulation and its input uncertainties stand for the real system. The risk covers sampling alone.",
    ]
    allowed_for = (worst.fitted and worst.fitted.grouping) or (worst.worth and worst.worth.grouping) if worst else None
    if allowed_for:
        assumed[0] = f"The {allowed_for.noun}s are independent draws from production, and none was left out."
    if check.fit and worst and worst.fitted:
        if worst.fitted.scale.is_decibel and check.fit.model in ("lognormal", "weibull"):
            assumed.append("Levels in dB are logarithms already, so the fit does not take their logarithms again.")
        assumed.append(f"The {check.fit.name} holds beyond the most extreme run, where no test of fit can reach.")
    elif outcome.worst and len(check.sides()) == 2:
        assumed.append(
            "Each design value bounds one side alone. The verdict counts the failures on both sides together, "
            "so it can be open while both values are within their limits. There is then no margin."
        )
    return assumed + [
        f"{runs.id} gives no unit for {check.output}, so it is taken to be in {check.unit}."
        for runs in outcome.evidence
        if check.unit and not all(case.unit(check.output) for case in runs.cases)
    ]


def _tell_count(account: Account, check: MonteCarlo, outcome: MonteCarloOutcome, own: CaseFigures) -> None:
    if own.allowed_failures is None:
        account.fact("Failures these runs allow", f"too few runs: it takes {check.rule.trials_for(0):,} to allow none")
    else:
        account.fact("Failures these runs allow", f"{own.allowed_failures:,}")
    if any(runs.is_auto for runs in outcome.evidence) and not (check.plan or check.producer_risk):
        _tell_auto(account, check, own)
    shown = display.reliability(own.coverage_shown, check.coverage)
    account.detail("Coverage shown", f"{shown}, against {display.exact(check.coverage)} required")
    too_few = any(case.allowed_failures is None for case in outcome.figures.cases)
    for side, values in worst_sides(outcome.cases).items():
        name, why = SIDE_NAMES[side], "too few runs" if too_few else "too many lost runs"
        account.fact(f"{name} design value", _against_limit(check, side, values.design_value, f"none ({why})"))
        _detail(account, check, side, "value, interpolated between runs", values.interpolated)
        _detail(account, check, side, "plain percentile, with no allowance for sampling", values.percentile)
        if (gap := (outcome.figures.beyond_percentile or {}).get(side)) is not None:
            account.detail(f"{name} design value's allowance for sampling", check.with_unit(display.number(gap)))


def _tell_auto(account: Account, check: MonteCarlo, own: CaseFigures) -> None:
    """The fewest runs that can verify often leave a good design open."""
    if own.allowed_failures is None:
        return
    design = check.design_coverage or 1 - complement(check.coverage) / 10
    risk = display.risk(reject_probability(own.runs, own.allowed_failures, design))
    good = "at the design coverage" if check.design_coverage else "that fails a tenth as often as it may"
    keys = "'producer_risk'" if check.design_coverage else "'design_coverage' and 'producer_risk'"
    account.fact("Producer risk of runs: auto", f"{risk} for a design {good}. To lower it, declare {keys}")


def _tell_fit(account: Account, check: MonteCarlo, fit: Fit, outcome: MonteCarloOutcome, own: FitFigures) -> None:
    if own.fit_p is None:
        return
    if found := outcome.figures.extrapolation:
        account.fact("Coverage shown with no model", display.reliability(found.coverage_shown, check.coverage))
        account.fact("Under a heavier tail that fits as well", f"{found.verdict} ({found.heavier_tail})")
        for side, bound in found.bounds.items():
            _detail(account, check, side, "design value, under that tail", bound)
    for side, values in worst_sides(outcome.cases).items():
        label = f"{SIDE_NAMES[side]} design value, by the fit"
        account.fact(label, _against_limit(check, side, values.design_value, "none"))
        _detail(account, check, side, "best estimate, with no allowance for sampling", own.estimates[side])
        sides = (case.sides()[side] for case in outcome.figures.cases)
        counted = worst_value(side, (one.order_statistic for one in sides if isinstance(one, FittedSideValues)))
        _detail(account, check, side, "design value, by counting alone", counted)
    parameters = (f"{key.replace('_', ' ')} {display.number(value, digits=4)}" for key, value in own.parameters.items())
    account.detail("Fit", "; ".join(parameters))
    test = "Shapiro-Wilk" if fit.model in ("normal", "lognormal") else "Anderson-Darling"
    account.detail("Test of fit", f"{test}, {display.p_value(own.fit_p)}")


def _against_limit(check: MonteCarlo, side: str, value: float | None, if_none: str) -> str:
    shown = if_none if value is None else check.with_unit(check.cautious(side, value))
    return f"{shown}, against {check.with_unit(display.exact(check.sides()[side]))}"


def _detail(account: Account, check: MonteCarlo, side: str, label: str, value: float | None) -> None:
    if value is not None:
        account.detail(f"{SIDE_NAMES[side]} {label}", check.with_unit(check.cautious(side, value)))
