"""The guard against a log of one slow process, declared as many independent samples."""

from collections.abc import Iterator

from closeout.checks.shared.analysis import Analysis
from closeout.checks.shared.outcome import Effect, Guard
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.stats.serial import strong_correlation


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
        runs = store.summary(name, Runs)
        if runs.is_sampling_assumed and (correlation := strong_correlation(runs.cases[0].output(column, ""))):
            yield time_log(name, column, correlation)
