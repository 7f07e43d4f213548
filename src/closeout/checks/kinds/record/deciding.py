"""Failed if any record or chosen test failed; verified if there is evidence, and nothing in it is outstanding."""

from dataclasses import dataclass
from enum import Enum, auto

from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.kinds.junit import SoftwareTests, TestCounts, counts
from closeout.evidence.kinds.log import Logged
from closeout.evidence.kinds.record import Recorded
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.figures import Shown
from closeout.reading.junit import CaseResult


class Gap(Enum):
    PENDING = auto()
    EMPTY = auto()
    UNMATCHED = auto()
    SKIPPED = auto()
    IN_DOUBT = auto()
    FLAKY = auto()
    OMITTED = auto()


class RecordFigures(Shown):
    tests: TestCounts
    unmatched: list[str]


@dataclass(frozen=True, kw_only=True)
class RecordOutcome(Outcome[RecordFigures]):
    records: list[Recorded]
    # Those of the records that come from a log.
    rows: list[Recorded]
    suites: list[SoftwareTests]
    cases: list[CaseResult]
    failed: list[str]
    gaps: dict[Gap, list[str]]

    def failures_named(self) -> list[str]:
        return self.failed + self.gaps.get(Gap.FLAKY, [])


def decide(check: RecordCheck, store: SummaryStore) -> RecordOutcome:
    items = [store.summary(name, Summary) for name in check.evidence]
    records = [item for item in items if isinstance(item, Recorded)]
    records += (rows := [row for item in items if isinstance(item, Logged) for row in item.records])
    suites = [item for item in items if isinstance(item, SoftwareTests)]
    cases = [suite.cases[at] for suite, chosen in zip(suites, check.chosen(suites), strict=True) for at in chosen]
    unmatched = [pattern for pattern in check.tests if not any(suite.index.matching(pattern) for suite in suites)]
    failed = [item.id for item in records if item.result == "fail"] + _named(cases, "failed")
    outstanding = {
        Gap.PENDING: [item.id for item in records if item.result == "pending"],
        Gap.EMPTY: [suite.id for suite in suites if suite.is_empty],
        Gap.UNMATCHED: unmatched,
        Gap.SKIPPED: _named(cases, "skipped"),
        Gap.IN_DOUBT: _named(cases, "skipped", in_doubt=True),
        Gap.FLAKY: _named(cases, "flaky"),
        Gap.OMITTED: [omission for suite in suites for omission in suite.omissions],
    }
    gaps = {gap: names for gap, names in outstanding.items() if names}
    return RecordOutcome(
        by_rule="failed" if failed else "verified" if (records or suites) and not gaps else "open",
        figures=RecordFigures(tests=counts(cases), unmatched=unmatched),
        records=records,
        rows=rows,
        suites=suites,
        cases=cases,
        failed=failed,
        gaps=gaps,
    )


def _named(cases: list[CaseResult], outcome: str, in_doubt: bool = False) -> list[str]:
    return [case.full_name for case in cases if (case.outcome, case.in_doubt) == (outcome, in_doubt)]
