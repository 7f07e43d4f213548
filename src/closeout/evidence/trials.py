"""`trials`: successes and failures, as counts or as the rows of a table."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, model_validator

from closeout import display
from closeout.errors import Invalid
from closeout.evidence.base import Source, Summary, TableEvidence, counted_rows
from closeout.model.declaration import Declaration
from closeout.model.values import Count, Name, Texts
from closeout.reading.tables import Table, comparable
from closeout.stats.binomial import Tally


@dataclass(frozen=True, kw_only=True)
class TrialCounts(Summary):
    tally: Tally
    source: str
    systems: dict[str, Tally]


class Outcome(Declaration):
    column: Name
    passing: Texts = Field(alias="pass", description="The values that mean success.")
    failing: Texts = Field(alias="fail", description="The values that mean failure.")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if both := set(map(comparable, self.passing)) & set(map(comparable, self.failing)):
            raise Invalid(f"'{min(both)}' means both pass and fail", "Keep it in one of the lists.", "fail")
        return self

    def passes(self, table: Table) -> list[bool]:
        meaning = {comparable(word): False for word in self.failing}
        meaning |= {comparable(word): True for word in self.passing}
        outcomes = []
        for index, text in enumerate(table.texts(self.column)):
            if (passed := meaning.get(comparable(text))) is None:
                cause = f"'{text}' in column '{self.column}' is neither a pass nor a failure"
                raise table.error(index, cause, "Correct it, or list it under the outcome's 'pass' or 'fail'.")
            outcomes.append(passed)
        return outcomes


class Trials(TableEvidence):
    """Successes and failures: either two counts, or a file and its outcome column."""

    kind: Literal["trials"]
    successes: Count | None = None
    failures: Count | None = None
    outcome: Outcome | None = None
    system: Name | None = Field(None, description="A column of system names: one surrogate for each.")

    @model_validator(mode="after")
    def _counts_or_file(self) -> Self:
        self.refuse_without_file("outcome", "system")
        for key in ("successes", "failures"):
            if self.file and getattr(self, key) is not None:
                raise Invalid("trials come from counts or from a file, not both", f"Remove '{key}' or 'file'.", key)
            if not self.file and getattr(self, key) is None:
                raise Invalid(f"'{key}' is missing", "Give both counts, even a 0, or a 'file' and its 'outcome'.")
        if self.file and not self.outcome:
            raise Invalid("'outcome' is missing", "Add outcome: {column: result, pass: [P], fail: [F]}.")
        return self

    def read(self, source: Source) -> TrialCounts:
        tally, systems, reading, counted = Tally(self.successes or 0, self.failures or 0), {}, [], {}
        if self.outcome:
            table = self.table(source)
            passes = self.outcome.passes(table)
            tally = Tally(sum(passes), len(passes) - sum(passes))
            systems = _by_system(table, self.system, passes) if self.system else {}
            reading, counted = [table.describe()], counted_rows(table, self.outcome.column)
        return TrialCounts(
            id=self.id,
            text=describe(tally) + (f" of {display.count(len(systems), 'system')}" if systems else ""),
            values=tally._asdict(),
            reading=reading,
            counted=counted,
            tally=tally,
            source=self.source,
            systems=systems,
        )


def describe(tally: Tally) -> str:
    failures = display.count(tally.failures, "failure") if tally.failures else "no failure"
    return f"{failures} in {display.count(tally.trials, 'trial')}" if tally.trials else "no trials"


def _by_system(table: Table, column: str, passes: list[bool]) -> dict[str, Tally]:
    names = table.texts(column)
    if "" in names:
        raise table.error(names.index(""), f"this row has no '{column}'", "Name the system that it belongs to.")
    counts = Counter(zip(names, passes, strict=True))
    return {name: Tally(counts[name, True], counts[name, False]) for name in sorted(set(names))}
