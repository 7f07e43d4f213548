"""The guards that only this kind has."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from closeout.checks.kinds.monte_carlo.cases import JudgedCase, verdict_by_count
from closeout.checks.kinds.monte_carlo.declaration import MonteCarlo
from closeout.checks.kinds.monte_carlo.figures import Extrapolation
from closeout.checks.shared.guards import no_plan
from closeout.checks.shared.outcome import Effect, Guard
from closeout.checks.shared.time_logs import time_log
from closeout.common import display
from closeout.evidence.kinds.samples import Runs
from closeout.model.codes import Code
from closeout.stats.binomial import Tally, shortfall_chance
from closeout.stats.lot_tolerance import about_lot_means
from closeout.stats.numbers import at_most
from closeout.stats.serial import strong_correlation

# With fewer lots or articles, the test for differences between them misses too much for a count to hold its risk.
_ENOUGH_GROUPS = 6


def lost_runs(cases: Iterable[JudgedCase], output: str) -> Iterator[Guard]:
    for case in (case.figures for case in cases if case.figures.lost_runs):
        lost = display.count(case.lost_runs, "run")
        yield Guard(Code.LOST_RUNS, f"{case.id}: {lost} crashed or gave no finite {output}, counted as failed.")


def of_fits(fitted: Iterable[JudgedCase], worst: JudgedCase) -> Iterator[Guard]:
    """Each has had its say on its own case. A poor fit to one case cannot take back another's failure."""
    for case in fitted:
        yield from case.guards if case is worst else (replace(guard, effect=Effect.WARNS) for guard in case.guards)


def not_independent(evidence: Iterable[Runs]) -> Iterator[Guard]:
    for runs in evidence:
        if runs.sampling != "random":
            method = "Sobol" if runs.sampling == "sobol" else "Latin hypercube"
            reason = f"{runs.id} uses {method} sampling. Its runs are not independent, so the risk is approximate."
            yield Guard(Code.NOT_INDEPENDENT, reason)


def time_logs(check: MonteCarlo, evidence: Iterable[Runs], cases: Sequence[JudgedCase]) -> Iterator[Guard]:
    assumed = {case.name for runs in evidence if runs.is_sampling_assumed for case in runs.cases}
    logs = {c.figures.id: rho for c in cases if c.source.name in assumed and (rho := _serial_correlation(c))}
    failed = [case for case in cases if case.by_rule == "failed"]
    is_doubtful = failed and not any(_still_fails(check, case, logs.get(case.figures.id, 0.0)) for case in failed)
    for name, correlation in logs.items():
        guard = time_log(name, check.output, correlation)
        yield replace(guard, effect=Effect.VOIDS) if is_doubtful else guard


def _serial_correlation(case: JudgedCase) -> float | None:
    """Rows that are listed lot by lot resemble their neighbours, and the verdict has allowed for that already."""
    correlation = strong_correlation(case.values)
    if correlation and case.worth and not case.figures.lost_runs:
        return strong_correlation(about_lot_means(case.values, case.worth.grouping.codes))
    return correlation


def few_units(check: MonteCarlo, cases: Iterable[JudgedCase]) -> Iterator[Guard]:
    for case in cases:
        name, runs = case.figures.id, display.count(case.figures.runs, "run")
        if case.worth and not case.fitted and case.by_rule == "open":
            grouping, worth = case.worth.grouping, display.count(case.worth.independent_runs, "independent run")
            yield Guard(
                Code.FEW_UNITS,
                f"The {grouping.text} in {name} differ, so its {runs} count as {worth}.",
                f"Test more {grouping.noun}s.",
            )
        elif case.groupings and not check.independent:
            fewest = min(case.groupings, key=lambda grouping: grouping.groups)
            is_counted_whole = case.by_rule == "verified" and not (case.fitted or case.worth)
            if fewest.groups < (_ENOUGH_GROUPS if is_counted_whole else 2):
                yield Guard(
                    Code.FEW_UNITS,
                    f"The {runs} in {name} come from {fewest.text}, which is too few to show how {fewest.noun}s "
                    "differ. If they do differ, the risk is higher than stated.",
                    f"Test more {fewest.noun}s, or give the reason why the runs are independent as 'independent'.",
                )


def ties_at_limit(check: MonteCarlo, cases: Iterable[JudgedCase]) -> Iterator[Guard]:
    """A rounded value that equals a limit passes, but the true value may have been beyond the limit."""
    for case in (case for case in cases if not case.fitted):
        ties = sum(int(np.count_nonzero(case.values == limit)) for limit in set(check.sides().values()))
        strict = Tally(case.tally.successes - ties, case.tally.failures + ties)
        if ties and (verdict := verdict_by_count(check, strict, case.worth)) != case.by_rule:
            yield Guard(
                Code.TIES_AT_LIMIT,
                f"In {case.figures.id}, {check.output} equals a limit in {display.count(ties, 'run')}. Rounding may "
                f"hide values beyond the limit. With these ties counted as failures, the verdict would be {verdict}.",
                "Record more digits. If the values are exact, such as counts, put the limit between two of them.",
            )


def _still_fails(check: MonteCarlo, case: JudgedCase, correlation: float) -> bool:
    """On as many independent runs as the log is worth."""
    worth = (1 - correlation) / (1 + correlation)
    successes, failures = case.tally
    fewer = Tally(round(successes * worth), math.ceil(failures * worth - 0.5))
    return not correlation or not successes or at_most(shortfall_chance(fewer, check.coverage), check.allowed_risk)


def unplanned(check: MonteCarlo, evidence: Iterable[Runs], worst: JudgedCase) -> Iterator[Guard]:
    if worst.figures.runs:
        yield from no_plan(check.approach, bool(check.plan) or all(runs.is_auto for runs in evidence), not check.fit)


def extrapolated(check: MonteCarlo, found: Extrapolation | None) -> Iterator[Guard]:
    if found and check.fit:
        yield Guard(
            Code.EXTRAPOLATED,
            f"The verdict rests on the {check.fit.name}: with no model, {found.case} shows a coverage of "
            f"{display.reliability(found.coverage_shown, check.coverage)}. Under {found.heavier_tail}, which fits "
            f"as well, the check would be {found.verdict}.",
            "Justify the tail from the physics, or make enough runs to count.",
        )
