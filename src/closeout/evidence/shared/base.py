"""What every kind of evidence provides."""

import datetime
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

from pydantic import Field, model_validator

from closeout.campaign.batches import BatchId
from closeout.campaign.study import Demand, Study
from closeout.common.errors import Invalid, KeyPath
from closeout.evidence.shared.entries import Entry
from closeout.model import results
from closeout.model.charts import Chart
from closeout.model.codes import Code
from closeout.model.dates import parse_day
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.holdings import Holdings, Sketch
from closeout.model.methods import Method
from closeout.model.values import Attributes, Filled, Id, Ids, Name, Reason, Text, Texts
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table

Where = Annotated[dict[str, Annotated[Texts, Filled]], Filled]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What an item of evidence shows. Each kind adds the numbers that checks work from."""

    id: str
    text: str
    figures: Figures = field(default_factory=Figures)
    reading: list[str] = field(default_factory=list)
    holdings: Holdings = field(default_factory=Holdings)
    assumptions: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    # For the item's own section of the report.
    tables: list[results.Table] = field(default_factory=list)
    # Every check that uses the item repeats these.
    cautions: list[results.Caution] = field(default_factory=list)
    # The rows counted, by the content they were counted from, so that none is counted twice.
    counted: Mapping[str, frozenset[int]] = field(default_factory=dict)
    # The sheets of its workbooks that look as if they held more of it, each with its file's name.
    alike_sheets: list[tuple[str, str]] = field(default_factory=list)
    # The heading of a column that seems to date its rows and is not read as such, and its last day.
    unread_dates: Callable[[], tuple[str, datetime.date] | None] = lambda: None

    @property
    def is_unnamed(self) -> bool:
        """Whether it has readings that answer for whichever quantity is asked."""
        return False

    def holds(self, quantity: str) -> bool:
        return True

    def sketch(self, column: str) -> Sketch | None:
        """What the gate remembers of a column that a check judges."""
        return None

    def sketches(self, column: str) -> dict[str, Sketch]:
        """That, and any for a share of its rows from which none may move."""
        return {column: sketch} if (sketch := self.sketch(column)) else {}

    def entries(self, whole: Entry, columns: Collection[str] = ()) -> list[Entry]:
        """Its parts, where each has its own article or names its own requirement."""
        return []

    def narrowed(self, parts: Collection[Hashable]) -> "Summary":
        """With only these of its entries' parts."""
        return self

    def content(self, columns: Collection[str]) -> str:
        """A hash of the rows that a check uses, where a sign-off should rest on those and not on the whole file."""
        return ""

    def shared_rows(self, other: "Summary") -> int:
        return sum(len(rows & other.counted[key]) for key, rows in self.counted.items() if key in other.counted)


class Source(Protocol):
    """One item's way to the files that it names."""

    def files(self, name: str) -> list[DataFile]: ...

    def table(self, name: str, layout: Layout, hints: Collection[str]) -> Table: ...

    def all_files(self) -> list[DataFile]: ...

    def simulator_files(self) -> dict[str, str]: ...

    def demands(self) -> list[Demand]:
        """The runs that the checks ask of this item."""

    def simulated(self, batch: BatchId) -> Any:
        """A finished batch of runs, or None."""

    def predates_vehicle_tests(self) -> bool:
        """Only in the audit of a bundle that was made before vehicles were tested."""


class Evidence(Declaration):
    id: Id
    kind: str
    title: Text = ""
    date: Text = ""
    source: Text = Field("", examples=["ground_test", "flight", "simulation"])
    article: Text = Field("", description="The unit or model that was tested.")
    reference: Text = Field("", description="The report or record that this comes from.")
    rationale: Text = Field(
        "", description="Why a prior is similar enough, a retest stands, or a result still applies."
    )
    verifies: Annotated[Ids, Eases.NEVER] = Field([], description="It counts for their checks that it fits.")
    method: Method | None = Field(None, description="With 'verifies': the method of the check that it is for.")
    stage: Text = Field("", examples=["qualification", "acceptance"])
    configuration: Texts = Field([], description="That of the article when it was tested. Several need a rationale.")
    supersedes: Ids = Field([], description="The results that this retest replaces. It needs a rationale.")
    excluded: Reason | None = Field(None, description="Why no check counts this item. The report prints it.")
    attributes: Attributes = Field({}, description="Your own fields.")

    # The type of its summary's `figures`.
    publishes: ClassVar[type[Figures]] = Figures
    # Its files are a design, which is simulated again as soon as they change.
    files_are_design: ClassVar[bool] = False

    @model_validator(mode="after")
    def _carried_over_for_a_reason(self) -> Self:
        if self.configuration[1:] and not self.rationale.strip():
            remedy = "Add a 'rationale' that says why it still applies after the change."
            raise Invalid("evidence for several configurations needs a rationale", remedy, "configuration")
        return self

    def entry(self) -> Entry:
        day = None
        # The date is free text, and only one that can be read has any effect.
        with suppress(Invalid):
            day = parse_day(self.date) if self.date else None
        return Entry(
            self.id,
            self.id,
            verifies=tuple(dict.fromkeys(self.verifies)),
            method=self.method or "",
            article=self.article if isinstance(self.article, str) else "",
            stage=self.stage,
            configurations=tuple(self.configuration),
            day=day,
            reference=self.reference,
            supersedes=tuple(self.supersedes),
            rationale=self.rationale,
        )

    def names_requirements(self, files: list[DataFile]) -> bool:
        """Whether its files may say which requirements their rows are for, and so must be read to link it."""
        return False

    def dates_its_rows(self) -> bool:
        """Whether its parts have dates that are known only once it is read for a check."""
        return False

    def may_hold(self, quantity: str) -> bool:
        """False only where its keys show that it is of something else."""
        return True

    @classmethod
    def is_design(cls, path: tuple[str, ...], declared: Mapping[str, Any]) -> bool:
        """Whether this key describes the design, where that depends on the keys beside it."""
        return False

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        """Each file that this item rests on, with the key that names it."""
        yield from ()

    def possible_file_names(self) -> list[str]:
        """Words that count as files where the project has a file of that name."""
        return []

    def column_names(self) -> list[str]:
        return []

    def study(self, source: Source) -> Study | None:
        """What must be simulated before this item can be read."""
        return None

    def read(self, source: Source) -> Summary:
        raise NotImplementedError


class TableEvidence(Layout, Evidence):
    """Evidence that may come from the rows of a file."""

    file: Annotated[Name | None, Eases.AS_DATA] = Field(
        None, description="A table or a pattern, relative to this YAML file."
    )
    where: Where | None = Field(None, description="Keep only the rows with these values.")

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        if self.file:
            yield ("file",), self.file

    def column_names(self) -> list[str]:
        return [*(self.where or {}), *filter(None, self.named_columns())]

    def named_columns(self) -> list[str | None]:
        """The columns that this kind's own keys name."""
        return []

    def table(self, source: Source) -> Table:
        assert self.file
        return source.table(self.file, self.layout(), self.column_names()).where(self.where or {})

    def refuse_without_file(self, *keys: str) -> None:
        for key in ("where", *Layout.model_fields, *keys):
            if self.file is None and getattr(self, key) not in (None, []):
                raise Invalid(f"'{key}' has no file to apply to", f"Add 'file', or remove '{key}'.", key)


def how_read(table: Table | None, column: str = "", counts_each_row: bool = False) -> dict[str, Any]:
    """The fields of a summary that come from its table. `column` is the one whose rows count as evidence."""
    if table is None:
        return {}
    cautions = table.cautions()
    if counts_each_row and (name := next(filter(table.has, ("count", "quantity", "qty", "frequency")), None)):
        message = (
            f"Each row of {table.parts[0].grid.file.name} counts once. If its '{name}' says how many, add "
            f"count: {name}."
        )
        cautions.append(results.Caution(code=Code.COUNT_UNUSED, message=message))
    return {
        "reading": table.describe(),
        "cautions": cautions,
        "counted": table.counted(column) if column else {},
    }


S = TypeVar("S", bound=Summary)


class Shelf(Protocol):
    """A check's way to the project's evidence."""

    def summary(self, evidence_id: str, kind: type[S]) -> S: ...
