"""`junit`: the results of software tests."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, Place
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import SetAside, SetAsides
from closeout.model.codes import Code
from closeout.model.digests import EvidenceDigest, packed
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.results import Caution
from closeout.model.values import Name
from closeout.reading.files import DataFile
from closeout.reading.junit import CaseResult, read_junit
from closeout.reading.junit_names import CaseIndex
from closeout.reading.tables.coding import Rows, as_array, merged

OUTCOMES = {"passed": "passed", "failed": "failed", "skipped": "skipped", "flaky": "passed only on a retry"}


class TestCounts(Figures):
    passed: int
    failed: int
    skipped: int
    flaky: int


class ReportFigures(TestCounts):
    tests: int


@dataclass(frozen=True, kw_only=True)
class SoftwareTests(Summary):
    cases: list[CaseResult]
    # Why a report may lack tests, whichever of them a check picks.
    omissions: list[str]
    # No report has any test, whichever of them a check picks.
    is_empty: bool

    @cached_property
    def index(self) -> CaseIndex:
        return CaseIndex(self.cases)


class ReportRecording(Recording):
    """Each test is a row."""

    whole: SoftwareTests

    def __init__(self, declared: Observation, every: SoftwareTests, set_aside: Sequence[SetAside]) -> None:
        self.declared, self.every, self.size = declared, every, len(every.cases)
        self.set_aside: list[tuple[SetAside, Rows]] = []
        kept, cautions = np.ones(self.size, bool), list(every.cautions)
        for entry in set_aside:
            found = {pattern: every.index.matching(pattern) for pattern in entry.wanted["test"]}
            rows = as_array([row for row in sorted(set[int]().union(*found.values())) if kept[row]])
            self.set_aside.append((entry, rows))
            kept[rows] = False
            for pattern in (pattern for pattern, matching in found.items() if not matching):
                message = (
                    f"The 'set_aside' of {every.id} lists '{pattern}', which matches no test. Correct or remove it."
                )
                cautions.append(Caution(code=Code.VALUE_UNMATCHED, message=message))
        self.observations = [self.part(range(self.size) if kept.all() else np.flatnonzero(kept))]
        self.whole = replace(self.summary(self.observations), cautions=cautions) if set_aside else every

    def part(self, rows: Rows) -> Observation:
        clock = None if self.declared.clock is None else np.broadcast_to(self.declared.clock, len(rows))
        return self.declared._replace(block=0, rows=rows, clock=clock)

    def summary(self, observations: Sequence[Observation], any_quantity: bool = False) -> SoftwareTests:
        cases = [self.every.cases[row] for row in as_array(merged([part.rows for part in observations])).tolist()]
        return replace(self.every, text=describe(cases), cases=cases, holdings=_holdings(cases))

    def place(self, row: int) -> Place:
        return Place(self.every.cases[row].file)

    def naming_requirements(self) -> list[Observation]:
        rows, unnamed = defaultdict(list), []
        for row in as_array(self.observations[0].rows).tolist():
            for name in (case := self.every.cases[row]).verifies:
                rows[name].append(row)
            if not case.name:
                # A module that never loaded may hold tests for any requirement.
                unnamed.append(row)
        method = self.declared.method or "test"
        return [
            self.part(as_array(sorted({*own_rows, *unnamed})))._replace(verifies=(name,), method=method, supersedes=())
            for name, own_rows in rows.items()
        ]


class JUnit(Evidence):
    """JUnit XML, as pytest, GoogleTest, CTest and Surefire write it."""

    kind: Literal["junit"]
    file: Annotated[Name, Eases.AS_DATA] = Field(description="A file or a pattern, relative to this YAML file.")
    set_aside: SetAsides = []

    publishes: ClassVar = ReportFigures

    @model_validator(mode="after")
    def _by_test(self) -> Self:
        for number, entry in enumerate(self.set_aside):
            if list(entry.where) != ["test"]:
                raise Invalid(
                    "a test report has no columns", "Write where: {test: NAME}.", "set_aside", number, "where"
                )
        return self

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        yield ("file",), self.file

    def names_requirements(self, files: list[DataFile]) -> bool:
        return any(re.search(rb"(?i)v\0?e\0?r\0?i\0?f\0?i\0?e\0?s", file.read()) for file in files)

    def record(self, source: Source) -> ReportRecording:
        return ReportRecording(source.observation(), self.read(source), self.set_aside)

    def read(self, source: Source) -> SoftwareTests:
        reports = {file.name: read_junit(file) for file in source.files(self.file)}
        cases = [case._replace(file=name) for name, report in reports.items() for case in report.cases]
        shortfalls = [f"{name} {own.shortfalls[0]}" for name, own in reports.items() if own.shortfalls]
        stopped = [f"{name} is from a run that was interrupted" for name, own in reports.items() if own.interrupted]
        doubts = [
            f"{name} lists more tests than it counts"
            for name, own in reports.items()
            if any(case.in_doubt for case in own.cases)
        ]
        return SoftwareTests(
            id=self.id,
            text=describe(cases),
            figures=ReportFigures(tests=len(cases), **dict(counts(cases))),
            reading=[f"{name}: JUnit XML; {display.count(len(own.cases), 'case')}" for name, own in reports.items()],
            cautions=[Caution(code=Code.TOTALS_DISAGREE, message=f"{text}.") for text in shortfalls + doubts],
            holdings=_holdings(cases),
            cases=cases,
            omissions=stopped + shortfalls,
            is_empty=not cases,
        )


def _holdings(cases: list[CaseResult]) -> EvidenceDigest:
    named = [case for case in cases if case.name]
    failed = {case.full_name for case in named if case.outcome in ("failed", "flaky")}
    idle = {case.full_name for case in named if case.outcome == "skipped" and not case.in_doubt} - failed
    passed = {case.full_name for case in named if case.outcome == "passed"} - failed - idle
    # A module that broke while loading has no name to follow, but the tests that it then shows add to the amount.
    return EvidenceDigest(amount=len(passed), failed=sorted(failed), idle=sorted(idle), passed=packed(passed))


def counts(cases: Iterable[CaseResult]) -> TestCounts:
    seen: Counter[str] = Counter(case.outcome for case in cases)
    return TestCounts(**{outcome: seen[outcome] for outcome in OUTCOMES})


def describe(cases: list[CaseResult]) -> str:
    parts = [f"{number:,} {OUTCOMES[outcome]}" for outcome, number in counts(cases) if number]
    return f"{display.count(len(cases), 'test')}: {', '.join(parts)}" if cases else "no tests"
