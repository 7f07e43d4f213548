"""Evidence that may come from the rows of a table: which rows its declaration keeps, and their labels."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, Place, at_key, suggest
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.columns import in_column
from closeout.evidence.shared.labels import LABELS, KnownLabels, LabelColumns, blocks, find_columns
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import Summary
from closeout.model.codes import Code
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.results import Caution
from closeout.model.values import Filled, Name, Reason, Texts
from closeout.reading.tables import Layout, Table
from closeout.reading.tables.coding import Rows, as_array, merged, positions_of

Where = Annotated[dict[str, Annotated[Texts, Filled]], Filled]


class SetAside(Declaration):
    where: Annotated[dict[str, Texts], Filled] = Field(description='The rows with these values. "" is a blank cell.')
    reason: Reason = Field(description="Why no check counts them. The reports print it.")

    @property
    def wanted(self) -> dict[str, list[str]]:
        return {column: values or [""] for column, values in self.where.items()}


SetAsides = Annotated[
    list[SetAside], Eases.EITHER_WAY, Field(description="Results that must not count, each with the reason.")
]


@dataclass(frozen=True)
class Selection:
    """The rows of an item's table that are to be summarised together."""

    table: Table
    # Their places among all the rows that were read, and the observations that they belong to.
    rows: Rows
    observations: Sequence[Observation]
    labels: LabelColumns
    # They are all that the declaration keeps.
    is_whole: bool = False
    any_quantity: bool = False

    def groups(self) -> Iterator[tuple[Observation, Rows]]:
        """Each observation, with its rows' positions in `table`."""
        return ((block, positions_of(block.rows, self.rows)) for block in self.observations)

    def how_read(self, *, counts_each_row: bool = False) -> dict[str, Any]:
        """The fields of a summary that come from its table."""
        if not self.is_whole:
            return {"reading": [], "cautions": []}
        table, cautions = self.table, self.table.cautions()
        if counts_each_row and (name := next(filter(table.has, ("count", "quantity", "qty", "frequency")), None)):
            file = table.parts[0].grid.file.name
            message = f"Each row of {file} counts once. If its '{name}' says how many, add count: {name}."
            cautions.append(Caution(code=Code.COUNT_UNUSED, message=message))
        return {"reading": table.describe(), "cautions": cautions}


def _as_written(schema: dict[str, Any], model: type["TableEvidence"]) -> None:
    """Editors check the keys that are typed, and not the one that they are gathered under."""
    properties, column = schema["properties"], {"type": "object", "required": ["column"]}
    del properties["named"]
    for name in model.by_row:
        properties[name] = {"anyOf": [properties.get(name, {"type": "string"}), column]}


class TableEvidence(Layout, Evidence):
    model_config = ConfigDict(json_schema_extra=_as_written)

    file: Annotated[Name | None, Eases.AS_DATA] = Field(
        None, description="A table or a pattern, relative to this YAML file."
    )
    where: Where | None = Field(None, description="Count only the rows with these values.")
    set_aside: SetAsides = []
    named: dict[str, Name] = Field({}, description="Filled from keys such as date: {column: Day}.")

    # The keys that may hold for the whole item, or name a column. One that is no field always names a column.
    by_row: ClassVar[tuple[str, ...]] = LABELS
    # A row with no value is a failure, as a run that gave no output is.
    blank_is_failure: ClassVar[bool] = False

    @model_validator(mode="before")
    @classmethod
    def _columns_apart(cls, data: Any) -> Any:
        named = {}
        for name in (name for name in cls.by_row if isinstance(data, dict) and name in data):
            with at_key(name):
                if isinstance(data[name], dict):
                    named[name] = in_column(data[name]).column
                elif name not in cls.model_fields:
                    named[name] = data[name]
        return {name: value for name, value in data.items() if name not in named} | {"named": named} if named else data

    @model_validator(mode="after")
    def _columns_have_a_file(self) -> Self:
        for name in self.named if not self.file else ():
            raise Invalid("'column' has no file to apply to", "Add 'file'.", name)
        return self

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        if self.file:
            yield ("file",), self.file

    def column_names(self) -> list[str]:
        return [*(self.where or {}), *filter(None, self.named_columns()), *self.named.values()]

    def named_columns(self) -> list[str | None]:
        """The columns that this kind's own keys name."""
        return []

    def label_columns(self) -> dict[str, str]:
        return self.named

    def other_columns(self) -> list[str]:
        """The columns whose meaning is not a label, whatever their heading."""
        return [name for name in self.named_columns() if name]

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        """The columns that make a row a result, each with its words, or None for numbers. A check reads `judged`."""
        return dict.fromkeys(judged)

    def counted_column(self) -> str:
        """The column whose rows are the results, if the declaration names it."""
        return next(iter(self.result_columns([])), "")

    def dates_its_rows(self) -> bool:
        return "date" in self.named

    def is_one_record(self) -> bool:
        """Whether its rows share one span of observation, which taking some rows out would not shorten."""
        return False

    def refuse_without_file(self, *keys: str) -> None:
        for name in ("where", "set_aside", *Layout.model_fields, *keys):
            if self.file is None and getattr(self, name) not in (None, []):
                raise Invalid(f"'{name}' has no file to apply to", f"Add 'file', or remove '{name}'.", name)

    def table(self, source: Source) -> Table:
        """Every row, whatever `where` says."""
        assert self.file
        return source.table(self.file, self.layout(), self.column_names())

    def with_derived(self, table: Table) -> Table:
        """Some of its rows, with a column for each quantity that it derives."""
        return table

    def record(self, source: Source) -> Recording:
        return TableRecording(self, source) if self.file else super().record(source)

    def summarise(self, selection: Selection) -> Summary:
        raise NotImplementedError


class TableRecording(Recording):
    def __init__(self, item: TableEvidence, source: Source, finds_labels: bool = True) -> None:
        self.item, self.source, self.declared = item, source, source.observation()
        self.table = item.table(source)
        self.size = len(self.table)
        # The rows of each `set_aside` entry. A row belongs to the first entry that matches it.
        self.set_aside: list[tuple[SetAside, Rows]] = []
        self.rows, cautions = self._kept_rows()
        filters = tuple(f"where {name} is {' or '.join(values)}" for name, values in (item.where or {}).items())
        kept = replace(self.table.only(self.rows), filters=filters)
        self.labels = self._label_columns(kept, source.known_labels() if finds_labels else KnownLabels())
        self.contradictions, self.dates_rows = self.labels.contradictions, "date" in self.labels.columns
        found = list(self.observe(self.results_among(self.rows), strict=True)) or self._no_rows()
        self.observations = [block._replace(block=number) for number, block in enumerate(found)]
        whole = self._summarise(Selection(kept, self.rows, self.observations, self.labels, is_whole=True))
        headed = [f"{label} from '{name}'" for label, name in self.labels.columns.items() if label in self.labels.found]
        reading = [*whole.reading, *(["; ".join(headed)] if headed else [])]
        cautions = [*whole.cautions, *cautions]
        self.whole = replace(whole, reading=reading, cautions=cautions, observations=self.observations)

    def summary(self, observations: Sequence[Observation], any_quantity: bool = False) -> Summary:
        rows = merged([block.rows for block in observations])
        selection = Selection(self.table.only(rows), rows, observations, self.labels, False, any_quantity)
        return replace(self._summarise(selection), observations=observations)

    def about(self, quantities: Sequence[str]) -> list[Observation]:
        return super().about(self.item.quantities_behind(quantities))

    def place(self, row: int) -> Place:
        return self.table.place(row)

    def has_column(self, name: str) -> bool:
        return any(part.grid.has(name) for part in self.table.parts)

    def observe(self, rows: Rows, strict: bool, apart: Sequence[np.ndarray] = ()) -> Iterator[Observation]:
        return blocks(self.declared, self.table, rows, self.labels, strict, apart)

    def results_among(self, rows: Rows) -> Rows:
        """Less any rows that are no results, as the totals of a budget are not."""
        return rows

    @property
    def counted_column(self) -> str:
        return self.item.counted_column()

    def as_signed(self) -> Recording:
        return self._as_declared if self.labels.found else self

    @cached_property
    def _as_declared(self) -> Recording:
        return type(self)(self.item, self.source, finds_labels=False)

    def _summarise(self, selection: Selection) -> Summary:
        return self.item.summarise(selection)

    def _no_rows(self) -> list[Observation]:
        """An empty table is still the check's evidence, which then has no readings."""
        return [self.declared._replace(rows=range(0), clock=None)]

    def _label_columns(self, kept: Table, known: KnownLabels) -> LabelColumns:
        for label, column in (declared := self.item.label_columns()).items():
            with at_key(label):
                self.table.position(column)
        return find_columns(self.declared, kept, declared, [*self.item.other_columns(), *declared.values()], known)

    def _kept_rows(self) -> tuple[Rows, list[Caution]]:
        rows, taken = self.table.kept_by(self.item.where or {}), np.empty(0, np.intp)
        cautions = list(self._unmatched("where", self.item.where or {}))
        for number, entry in enumerate(self.item.set_aside):
            with at_key("set_aside", number, "where"):
                matching = np.setdiff1d(as_array(self._matching_set_aside(entry.wanted)), taken, assume_unique=True)
                cautions += self._unmatched("set_aside", entry.wanted)
            self.set_aside.append((entry, matching))
            taken = np.concatenate([taken, matching])
        return np.setdiff1d(as_array(rows), taken, assume_unique=True) if len(taken) else rows, cautions

    def _matching_set_aside(self, wanted: Mapping[str, Sequence[str]]) -> Rows:
        return self.table.matching(wanted)

    def _unmatched(self, name: str, wanted: Mapping[str, Sequence[str]]) -> Iterator[Caution]:
        matching = self.table.matching if name == "where" else self._matching_set_aside
        for column, values in wanted.items():
            for value in (value for value in values if not len(matching({column: [value]}))):
                files = display.series((part.grid.file.name for part in self.table.parts), 2)
                remedy = suggest(value, self.table.coded(column).texts, "Correct the value, or remove it.")
                if name == "where" and values[1:]:
                    remedy += " A 'where' list does not require data for each value. To require that,"
                    remedy += f" give the check for_each: {{{column}: [{', '.join(values)}]}}."
                message = f"The '{name}' of {self.item.id} lists '{value}', but no row of {files} has that {column}."
                yield Caution(code=Code.VALUE_UNMATCHED, message=f"{message} {remedy}")
