"""The guard against a log of one slow process, declared as many independent samples."""

from collections.abc import Iterator
from dataclasses import replace

from closeout.checks.shared.analysis import Analysis
from closeout.checks.shared.measured_inputs import as_case
from closeout.checks.shared.outcome import Effect, Guard
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.codes import Code
from closeout.stats.serial import strong_correlation

_FOR_MEASUREMENTS = "If the readings are independent, declare the table as kind: samples, with sampling: random."


def time_log(name: str, column: str, correlation: float) -> Guard:
    return Guard(
        Code.NOT_INDEPENDENT,
        f"In {name}, each {column} follows the one before (serial correlation {correlation:.2f}), "
        "as in a time log. Such rows say less than as many independent runs.",
        "Give one row for each run. If these are independent runs in some order, declare sampling: random.",
        Effect.HOLDS_OPEN,
    )


def time_logs_among(check: Analysis, store: SummaryStore) -> Iterator[Guard]:
    for name, column in dict.fromkeys(check.columns_judged(store)):
        runs = store.summary(name, Summary)
        if isinstance(runs, Runs) and not runs.is_sampling_assumed:
            continue
        case = as_case(runs) if isinstance(runs, Measured) else store.summary(name, Runs).cases[0]
        if correlation := strong_correlation(case.output(column, "")):
            guard = time_log(name, column, correlation)
            yield guard if isinstance(runs, Runs) else replace(guard, remedy=_FOR_MEASUREMENTS)
