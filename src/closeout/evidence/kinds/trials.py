"""`trials`: successes and failures, as counts or as the rows of a table."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import reduce
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared import columns
from closeout.evidence.shared.acceleration import Acceleration
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.row_units import RowUnits
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.model.declaration import Shorthand
from closeout.model.digests import EvidenceDigest
from closeout.model.easing import Eases
from closeout.model.figures import Figures, where_it_applies
from closeout.model.values import Count, Name, Texts
from closeout.reading.tables import Table
from closeout.stats.binomial import Tally
from closeout.stats.shortfall import Tested

PASSES = ["pass", "passed", "p", "ok", "success", "successful", "succeeded", "go", "✓", "✔"]
FAILS = ["fail", "failed", "f", "nok", "failure", "unsuccessful", "no-go", "no go", "✗", "✘"]


class TrialFigures(Figures):
    successes: int
    failures: int
    acceleration: float | None = where_it_applies()


class TrialRows(NamedTuple):
    table: Table
    passed: np.ndarray
    counts: np.ndarray


@dataclass(frozen=True, kw_only=True)
class TrialCounts(Summary):
    tally: Tally
    source: str
    systems: dict[str, Tally]
    # As they were run, where that was harder than use.
    accelerated: Tested | None = None
    # The trials of each article that a table names, as they were run. A blank name has the rows that name none.
    articles: dict[str, Tally] = field(default_factory=dict)
    # For a check that reads another column, such as the stimulus. None where the trials are two counts.
    rows: TrialRows | None = None

    def recorded(self, column: str) -> list[np.ndarray]:
        return [columns.conditions(self.rows.table, column)] if self.rows else []


class Outcome(Shorthand):
    """With neither list, the usual words for a pass and a failure are known."""

    column: Name
    passing: Texts = Field([], alias="pass", description="The values that mean success.")
    failing: Texts = Field([], alias="fail", description="The values that mean failure.")

    short_key: ClassVar = "column"

    @property
    def words(self) -> dict[str, list[str]]:
        if self.passing or self.failing:
            return {"pass": self.passing, "fail": self.failing}
        good, bad = columns.answers(self.column, PASSES, FAILS)
        return {"pass": [*PASSES, *good], "fail": [*FAILS, *bad]}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        columns.refuse_shared_words(self.words)
        return self


class Trials(TableEvidence):
    """Successes and failures: either two counts, or a file and its outcome column."""

    kind: Literal["trials"]
    successes: Annotated[Count | None, Eases.AS_DATA] = None
    failures: Annotated[Count | None, Eases.AS_DATA] = None
    outcome: Outcome | None = None
    count: Name | None = Field(None, description="A column with the number of trials in each row.")
    system: Name | None = Field(None, description="A column of system names: one surrogate for each.")
    acceleration: Acceleration | None = Field(None, description="Trials in use that one of these stands for.")

    publishes: ClassVar = TrialFigures

    @model_validator(mode="after")
    def _counts_or_file(self) -> Self:
        self.refuse_without_file("outcome", "system", "count")
        for key in ("successes", "failures"):
            if self.file and getattr(self, key) is not None:
                raise Invalid("trials come from counts or from a file, not both", f"Remove '{key}' or 'file'.", key)
            if not self.file and getattr(self, key) is None:
                raise Invalid(f"'{key}' is missing", "Give both counts, even a 0, or a 'file' and its 'outcome'.")
        if self.acceleration and self.acceleration.value < 1:
            raise Invalid("these trials were milder than use", "They cannot stand for it: remove them.", "acceleration")
        if self.file and not self.outcome:
            raise Invalid("'outcome' is missing", "Add outcome: {column: result, pass: [P], fail: [F]}.")
        return self

    def named_columns(self) -> list[str | None]:
        return [self.outcome.column if self.outcome else None, self.system, self.count]

    def other_columns(self) -> list[str]:
        return [name for name in super().other_columns() if name != self.system]

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        assert self.outcome
        words = [word for listed in self.outcome.words.values() for word in listed]
        return {self.outcome.column: words, **dict.fromkeys(filter(None, [self.count]))}

    def read(self, source: Source) -> TrialCounts:
        return self._counts(Tally(self.successes or 0, self.failures or 0), {})

    def summarise(self, selection: Selection) -> TrialCounts:
        assert self.outcome
        table, column = selection.table, self.outcome.column
        with at_key("outcome"):
            passed = columns.meanings(table, column, self.outcome.words, may_merge=bool(self.count)) == "pass"
        counts = columns.counts(table, self.count)
        passes, sizes = passed.tolist(), list(map(int, counts))
        tally = _by_system([""] * len(passes), passes, sizes).get("", Tally())
        with at_key("system"):
            systems = _by_system(columns.names(table, self.system), passes, sizes) if self.system else {}
        articles = {}
        if any(block.article for block in selection.observations):
            coded = RowUnits.of(selection.observations).articles
            articles = _by_system([coded.texts[code] for code in coded.codes.tolist()], passes, sizes)
        return self._counts(
            tally,
            systems,
            articles=articles,
            failed=~passed & (counts > 0),
            rows=TrialRows(table, passed, counts),
            **selection.how_read(counts_each_row=not self.count),
        )

    def _counts(self, tally: Tally, systems: dict[str, Tally], **more: Any) -> TrialCounts:
        text = describe(tally) + (f" of {display.count(len(systems), 'system')}" if systems else "")
        factor = self.acceleration.value if self.acceleration else None
        figures = TrialFigures(successes=tally.successes, failures=tally.failures, acceleration=factor)
        holdings, assumptions = EvidenceDigest(amount=tally.trials, failures=tally.failures), []
        if self.acceleration and factor:
            tally, systems = _in_use(tally, factor), {name: _in_use(own, factor) for name, own in systems.items()}
            text += f", which stand for {display.count(tally.trials, 'trial')} in use"
            assumptions.append(
                f"In {self.id}, a success stands for {display.number(factor)} successes in use"
                f"{self.acceleration.basis()}, and a failure counts in full. The test brings out the same ways of "
                "failing. Plans and counts are in trials at the conditions of use."
            )
        return TrialCounts(
            id=self.id,
            text=text,
            figures=figures,
            holdings=holdings,
            assumptions=assumptions,
            **more,
            tally=tally,
            source=self.source,
            systems=systems,
            accelerated=Tested(Tally(figures.successes, figures.failures), factor) if factor and factor > 1 else None,
        )


def describe(tally: Tally) -> str:
    return (
        f"{display.failures(tally.failures)} in {display.count(tally.trials, 'trial')}" if tally.trials else "no trials"
    )


def total_trials(store: SummaryStore, names: Iterable[str]) -> Tally:
    return reduce(Tally.plus, (store.summary(name, TrialCounts).tally for name in names), Tally())


def _in_use(tally: Tally, factor: float) -> Tally:
    return Tally(int(tally.successes * Decimal(repr(factor))), tally.failures)


def _by_system(names: list[str], passes: list[bool], sizes: list[int]) -> dict[str, Tally]:
    counts: Counter[tuple[str, bool]] = Counter()
    for name, passed, size in zip(names, passes, sizes, strict=True):
        counts[name, passed] += size
    return {name: Tally(counts[name, True], counts[name, False]) for name in sorted(set(names))}
