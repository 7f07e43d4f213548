"""The keys of a `record` check."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from closeout.checks.shared.base import Check
from closeout.common import display
from closeout.evidence.kinds.junit import SoftwareTests
from closeout.evidence.shared.summary import Summary
from closeout.model.easing import Eases
from closeout.model.values import Text, Texts


class RecordCheck(Check):
    """Every record passes, and so does every chosen test."""

    kind: Literal["record"]
    criteria: Annotated[Text, Eases.NEVER] = Field("", description="What must be seen for a pass.")
    tests: Annotated[Texts, Eases.WHEN_NARROWER] = Field(
        [], description="Names of the tests that count, with * and ?. The default is all."
    )

    takes: ClassVar = {"evidence": ("record", "junit", "log", "bundle")}
    needs_every_part: ClassVar = True

    def criterion(self) -> str:
        tests = f"The tests {display.series(self.tests)} pass" if self.tests else "All of the evidence passes"
        return self.criteria.strip() or tests

    def chosen(self, reports: Sequence[SoftwareTests]) -> list[Sequence[int]]:
        """For each report, the positions of the tests that count."""
        if not self.tests:
            return [range(len(report.cases)) for report in reports]
        groups = {pattern for pattern in self.tests if any(pattern in report.index.groups for report in reports)}
        return [report.index.chosen(self.tests, groups) for report in reports]

    def left_out(self, aside: Summary, counted: Sequence[Summary], is_replaced: bool) -> list[str]:
        """A report that replaces another must have each test that had not passed. A person's record answers for all."""
        reports = [own for own in counted if isinstance(own, SoftwareTests)]
        if not (is_replaced and reports and isinstance(aside, SoftwareTests)):
            return []
        shown = {case.full_name for report in reports for case in report.cases}
        owed = (case for case in aside.cases if case.name and case.outcome != "passed")
        return [case.full_name for case in owed if case.full_name not in shown]
