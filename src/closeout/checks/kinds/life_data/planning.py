"""Extended tests, for a declared Weibull shape β: n units, each run for t, count as n (t/T)^β missions."""

import math

from closeout.checks.kinds.life_data.declaration import LifeData
from closeout.checks.shared.outcome import Finding
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, where_it_applies
from closeout.model.use import Used
from closeout.stats.exposure import CLASSICAL, Record

UNITS = (1, 2, 3, 5, 10, 20, 50)
FAILURES = (0, 1, 2)


class ExtendedTest(Used):
    units: int
    allowed_failures: int
    duration_hours: float | None


class ExtendedTests(Figures):
    extended_tests: list[ExtendedTest] | None = where_it_applies()


def find_plans(check: LifeData, store: SummaryStore) -> Finding[ExtendedTests] | None:
    if not check.shape:
        return None
    question, plans = check.question(store), []
    for failures in FAILURES:
        missions = CLASSICAL.after(Record(0.0, failures)).further_exposure(question.allowed_rate, question.allowed)
        plans += [
            ExtendedTest(
                units=units,
                allowed_failures=failures,
                duration_hours=question.hours(math.log(missions / (units - failures)) / check.shape),
            )
            for units in UNITS
            if units > failures
        ]
    return Finding(figures=ExtendedTests(extended_tests=plans))
