"""Failed if any record or chosen test failed; verified if there is evidence, and nothing in it is outstanding."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.evidence.kinds.bundle import Supplied
from closeout.evidence.kinds.junit import SoftwareTests, TestCounts, counts
from closeout.evidence.kinds.log import Logged
from closeout.evidence.kinds.record import Recorded
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.reading.junit import CaseResult


class Gap(Enum):
    DEVIATION = auto()
    PENDING = auto()
    EMPTY = auto()
    UNMATCHED = auto()
    SKIPPED = auto()
    IN_DOUBT = auto()
    FLAKY = auto()
    OMITTED = auto()
    SUPPLIER = auto()
    ACTIVITY = auto()
    OTHER_METHOD = auto()


class RecordFigures(Shown):
    tests: TestCounts
    unmatched: list[str]


@dataclass(frozen=True, kw_only=True)
class RecordOutcome(Outcome[RecordFigures]):
    records: list[Recorded]
    # Those of the records that come from a log.
    rows: list[Recorded]
    bundles: list[Supplied]
    suites: list[SoftwareTests]
    cases: list[CaseResult]
    failed: list[str]
    gaps: dict[Gap, list[str]]

    def awaiting(self, activities: list[str], of_other_methods: list[str]) -> "RecordOutcome":
        """With what the test plan still owes."""
        owed = {Gap.ACTIVITY: activities, Gap.OTHER_METHOD: of_other_methods}
        if not (gaps := {gap: names for gap, names in owed.items() if names}):
            return self
        return replace(self, by_rule="failed" if self.by_rule == "failed" else "open", gaps=gaps | self.gaps)

    def failures_named(self) -> list[str]:
        return self.failed + self.gaps.get(Gap.FLAKY, []) + self.gaps.get(Gap.DEVIATION, [])


def decide(check: RecordCheck, store: SummaryStore) -> RecordOutcome:
    items = [store.summary(name, Summary) for name in check.evidence]
    records = [item for item in items if isinstance(item, Recorded)]
    records += (rows := [row for item in items if isinstance(item, Logged) for row in item.records])
    bundles = [item for item in items if isinstance(item, Supplied)]
    records += [row for bundle in bundles for row in bundle.records]
    suites = [item for item in items if isinstance(item, SoftwareTests)]
    cases = [suite.cases[at] for suite, chosen in zip(suites, check.chosen(suites), strict=True) for at in chosen]
    unmatched = [pattern for pattern in check.tests if not any(suite.index.matching(pattern) for suite in suites)]
    failed = [item.id for item in records if item.result == "fail"] + _named(cases, "failed")
    deviations = [item.id for item in records if item.result == "deviation"]
    outstanding = {
        Gap.DEVIATION: deviations,
        Gap.PENDING: [item.id for item in records if item.result == "pending"],
        Gap.EMPTY: [suite.id for suite in suites if suite.is_empty],
        Gap.UNMATCHED: unmatched,
        Gap.SKIPPED: _named(cases, "skipped"),
        Gap.IN_DOUBT: _named(cases, "skipped", in_doubt=True),
        Gap.FLAKY: _named(cases, "flaky"),
        Gap.OMITTED: [omission for suite in suites for omission in suite.omissions],
        Gap.SUPPLIER: [reason for bundle in bundles for reason in bundle.outstanding],
    }
    gaps = {gap: names for gap, names in outstanding.items() if names}
    return RecordOutcome(
        by_rule="failed" if failed else "verified" if (records or suites) and not gaps else "open",
        figures=RecordFigures(tests=counts(cases), unmatched=unmatched),
        guards=(_deviation(deviations),) if deviations else (),
        records=records,
        rows=rows,
        bundles=bundles,
        suites=suites,
        cases=cases,
        failed=failed,
        gaps=gaps,
    )


def _deviation(names: list[str]) -> Guard:
    reason = f"{display.series(names, 3)} passed with a deviation, which only a waiver can accept."
    return Guard(Code.DEVIATION, reason, effect=Effect.HOLDS_OPEN)


def _named(cases: list[CaseResult], outcome: str, in_doubt: bool = False) -> list[str]:
    return [case.full_name for case in cases if (case.outcome, case.in_doubt) == (outcome, in_doubt)]
