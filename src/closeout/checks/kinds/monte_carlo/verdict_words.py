"""The summary of the governing case, and what would close the check."""

from closeout.checks.kinds.monte_carlo.cases import JudgedCase, worst_sides
from closeout.checks.kinds.monte_carlo.deciding import MonteCarloOutcome
from closeout.checks.kinds.monte_carlo.declaration import Fit, MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import CaseFigures
from closeout.checks.shared import wording
from closeout.common import display
from closeout.stats.numbers import complement

_REDESIGN = "Change the design or the limit, and run the simulation again."


def summary(check: MonteCarlo, outcome: MonteCarloOutcome) -> str:
    if not (worst := outcome.worst):
        return "There are no runs yet."
    own, plan = worst.figures, check.plan
    if check.fit and worst.fitted and worst.fitted.obstacle:
        return f"No {check.fit.name} can be fitted to {own.id}: {_obstacle(check.fit, worst)[0]}."
    if not own.runs:
        return f"{own.id} has no runs yet."
    where = f" in {own.id}, the worst of {len(outcome.cases):,} cases" if outcome.cases[1:] else ""
    sentences = [_design_values(check, outcome)]
    if worst.fitted and outcome.by_rule == "failed":
        level = display.exact_percent(check.coverage)
        sentences.append(f"Even the hopeful bound of the fit covers less than {level} of runs{where}.")
    elif outcome.by_rule == "failed" and plan:
        shown = f"{display.failures(own.failures)} in {display.count(own.runs, 'run')}{where}"
        sentences = [wording.exceeded_sentence(shown, plan.allowed_failures)]
    elif outcome.by_rule == "failed":
        may = display.exact_percent(complement(check.coverage))
        sentences.insert(0, f"{_count(check, own)}{where}, and {may} may.")
        sentences.append(
            wording.bad_luck_sentence(
                check.rule.shortfall(worst.worth.hopeful(own.failures) if worst.worth else worst.tally)
            )
        )
    else:
        sentences.append(f"{_count(check, own)}{where}.")
        if worst.worth and not worst.fitted:
            worth = display.count(worst.worth.independent_runs, "independent run")
            sentences.append(f"The {worst.worth.grouping.text} differ, so the runs count as {worth}.")
        if own.allowed_failures is None and not worst.fitted:
            sentences.append(f"That is too few runs to show {display.exact_percent(check.coverage)}.")
        sentences.append(wording.risk_sentence(outcome.figures))
        if plan and own.runs < plan.trials:
            sentences.append(f"The agreed plan of {plan.trials:,} runs is unfinished.")
    return " ".join(filter(None, sentences))


def to_close(check: MonteCarlo, outcome: MonteCarloOutcome) -> str:
    awaited = [runs.awaiting for runs in outcome.evidence if runs.awaiting]
    if awaited and outcome.verdict == "open":
        return f"{awaited[-1]}."
    if not (worst := outcome.worst):
        return f"{display.count(int(outcome.figures.remaining or 0), 'run')} with no failure."
    if outcome.by_rule == "verified":
        return ""
    if outcome.by_rule == "failed":
        return _REDESIGN + " Mend the runs that gave no output first." * bool(worst.figures.lost_runs)
    if check.fit and worst.fitted:
        if worst.fitted.obstacle:
            return _obstacle(check.fit, worst)[1]
        if check.plan and worst.figures.runs < check.plan.trials:
            return f"{display.count(check.plan.trials - worst.figures.runs, 'more run')}."
        if grouping := worst.fitted.grouping:
            return f"Runs from more {grouping.noun}s, to narrow the fit, or more margin."
        return "More runs, to narrow the fit, or more margin."
    if worst.worth:
        noun, needed = worst.worth.grouping.noun, check.rule.trials_for(0)
        advice = f"Runs from more {noun}s: with one run each and no failure, it takes {display.count(needed, noun)}."
        return advice if check.fit else f"{advice} A justified 'fit' needs fewer {noun}s."
    cases = outcome.figures.cases
    needs = [display.count(c.remaining, "more run") + f" of {c.id}" * bool(cases[1:]) for c in cases if c.remaining]
    return f"{display.series(needs)}, with no further failure.{_before_adding(check, outcome)}" if needs else ""


def _before_adding(check: MonteCarlo, outcome: MonteCarloOutcome) -> str:
    if check.plan or check.approach == "sequential":
        return ""
    if all(runs.is_auto for runs in outcome.evidence) and not check.producer_risk:
        return " Better, declare 'design_coverage' and 'producer_risk', so that runs: auto allows for some failures."
    return " Adding runs until it passes raises the risk: agree a 'plan' first, or use approach: sequential."


def _design_values(check: MonteCarlo, outcome: MonteCarloOutcome) -> str:
    """As in 'q stays under 27.6 kPa in 99.73% of runs, against a limit of 28 (margin 1.6%).'"""
    margin, fraction = outcome.figures.margin, outcome.figures.margin_fraction
    if margin is None:
        return ""
    values = [check.cautious(side, own.design_value) for side, own in worst_sides(outcome.cases).items()]
    reach = "between" if values[1:] else "above" if check.max is None else "under"
    span, level = check.with_unit(f"{reach} {' and '.join(values)}"), display.exact_percent(check.coverage)
    limits = ("limits of " if values[1:] else "a limit of ") + " and ".join(map(display.exact, check.sides().values()))
    room = display.margin(margin, unit=check.unit) if fraction is None else display.share(fraction)
    claim = f"stays {span}" if margin >= 0 else f"is shown only to stay {span}"
    basis = f"By a fitted {check.fit.name}, " if check.fit and outcome.cases[0].fitted else ""
    named = f" That is the {check.limit_name} value." if check.limit_name else ""
    return f"{basis}{check.output} {claim} in {level} of runs, against {limits} (margin {room}).{named}"


def _count(check: MonteCarlo, case: CaseFigures) -> str:
    broke, runs = f"broke {'a' if len(check.sides()) == 2 else 'the'} limit", display.count(case.runs, "run")
    if not case.failures:
        return f"None of {runs} {broke}"
    lost = " or gave no output" * bool(case.lost_runs)
    return f"{case.failures:,} of {runs} ({display.percent(case.failures / case.runs)}) {broke}{lost}"


def _obstacle(fit: Fit, case: JudgedCase) -> tuple[str, str]:
    """Why nothing could be fitted, and the remedy."""
    assert case.fitted and case.fitted.obstacle
    lost = display.count(case.figures.lost_runs, "run")
    return {
        "lost_runs": (f"{lost} gave no output, and a fit cannot count them", "Mend those runs."),
        "too_few_runs": ("there are too few runs", f"Make at least {fit.fewest_runs:,} runs."),
        "not_continuous": ("the runs do not vary as a continuous output does", "Remove 'fit', and count the runs."),
        "not_positive": ("some values are zero or negative", "Use fit: normal. For levels in dB, declare that unit."),
        "lots_differ": (
            "its lots or articles differ, and a tail needs independent runs",
            "Use a normal, lognormal or Weibull fit, which allows for those differences.",
        ),
    }[case.fitted.obstacle]
