"""The keys of `measurements`, and which form they describe."""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import repeat
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key, suggest
from closeout.evidence.kinds.measurements.forms import Long, Stated, Station, Typed, Wide
from closeout.evidence.kinds.measurements.summary import Form, Measured, MeasurementFigures, Occasion
from closeout.evidence.kinds.measurements.unnamed_columns import contradiction, last_day
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source, how_read
from closeout.evidence.shared.by_row import EvidenceByRow
from closeout.evidence.shared.columns import InColumn, TextOrColumn, in_column
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Budgets
from closeout.model.easing import Eases
from closeout.model.units import Quantity, parse_quantity
from closeout.model.values import Name, Null, accepts
from closeout.reading.openhtf import read_record
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value
from closeout.reading.tables.header import key

Values = InColumn | list[Quantity | None]
_MOST_NAMED = 200
_NOT_A_UNIT = re.compile(r"^(?!1/)\d|^[-+−–,.:_/'’x×*]\s*\d|^to\b|±|\+/?-")


def _values(data: Any) -> Values:
    if isinstance(data, dict):
        return in_column(data)
    texts = data if isinstance(data, list) else [data]
    return [None if text is None or has_no_value(str(text)) else _reading(text) for text in texts or [""]]


def _reading(text: Any) -> Quantity:
    """The rest of a number, as in 2,61 kg or 1 200 g, must not be taken for its unit."""
    reading = parse_quantity(text)
    if _NOT_A_UNIT.search(reading.unit):
        remedy = "Write it like 1200.5 g, with any uncertainty under 'uncertainty'."
        raise Invalid(f"'{text}' is not one number and its unit", remedy)
    return reading


def _plain(values: Values) -> Any:
    return values.model_dump() if isinstance(values, InColumn) else [own and list(own) for own in values]


class Measurements(EvidenceByRow):
    """Typed values, a table with a column for each quantity or a row for each reading, or OpenHTF records."""

    kind: Literal["measurements"]
    value: Annotated[
        Annotated[Values, PlainValidator(_values), PlainSerializer(_plain)] | None,
        accepts("string", "number", "array", "object", "null"),
        Eases.AS_DATA,
    ] = Field(None, description="A reading with its unit, a list of them, TBD, or {column: NAME}.")
    quantity: TextOrColumn = Field("", description="What was measured, or {column: NAME}.")
    unit: TextOrColumn = Field("", description="Of readings that give none, or {column: NAME}.")
    units: dict[str, Name] = Field({}, description="The unit of each quantity, where the file does not give it.")
    uncertainty: Budgets = Field({}, description="A standard uncertainty or a budget, for all or for each quantity.")
    article: TextOrColumn = Field("", description="The unit that was measured, or {column: NAME}.")  # type: ignore[assignment]

    publishes: ClassVar = MeasurementFigures
    by_row: ClassVar = ("date", "configuration")
    spellings: ClassVar = {"values": "value", "reading": "value", "readings": "value"}

    @model_validator(mode="before")
    @classmethod
    def _blank_is_pending(cls, data: Any) -> Any:
        is_blank = isinstance(data, dict) and type(data.get("value")) is Null and not data.get("file")
        return data | {"value": "TBD"} if is_blank else data

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.refuse_without_file()
        if self.file and isinstance(self.value, list):
            raise Invalid("readings are typed in or come from a file", "Remove one, or write {column: NAME}.", "value")
        if not self.file and self.value is None:
            raise Invalid("'value' is missing", "Give the reading with its unit, or TBD, or a 'file'.")
        for name, _ in self._column_keys():
            if not self.file:
                raise Invalid("'column' has no file to apply to", "Add 'file'.", name)
            if name in ("quantity", "unit") and self.value is None:
                raise Invalid("'value' is missing", "Name the column of readings, as value: {column: NAME}.", name)
        if self.file and self.quantity and self.value is None:
            raise Invalid("'value' is missing", "Name its column, as value: {column: NAME}.", "quantity")
        return self

    def _column_keys(self) -> Iterator[tuple[str, str]]:
        keys = {"value": self.value, "quantity": self.quantity, "unit": self.unit, "article": self.article}
        yield from ((name, own.column) for name, own in keys.items() if isinstance(own, InColumn))
        yield from self.named.items()

    def dates_its_rows(self) -> bool:
        return "date" in self.named

    def may_hold(self, quantity: str) -> bool:
        return not (isinstance(self.quantity, str) and self.quantity) or key(self.quantity) == key(quantity)

    def named_columns(self) -> list[str | None]:
        return [column for _, column in self._column_keys()]

    def read(self, source: Source) -> Measured:
        stated = Stated(self.unit if isinstance(self.unit, str) else "", self.units, self.uncertainty)
        if isinstance(self.value, list):
            typed = Typed(self.id, str(self.quantity), self.value, stated)
            typed.readings(typed.quantity)
            shown = display.series((own or "TBD" for own in self.value), 4)
            return self._summary(typed, sum(map(bool, self.value)), f"{typed.quantity} {shown}".strip())
        assert self.file
        files = source.files(self.file)
        if read_record(files[0]) is None:
            return self._from_table(source, stated)
        records = []
        for file in files:
            if not (record := read_record(file)):
                raise file.error(f"this is not an OpenHTF record, as {files[0].name} is", "Narrow the pattern.")
            records.append(record)
        for name in (*dict(self._column_keys()), *["where"] * bool(self.where)):
            raise Invalid("an OpenHTF record has no columns", f"Remove '{name}'.", name)
        articles = display.count(len({own.article for own in records}), "article")
        return self._summary(
            Station(records, stated),
            len(records),
            f"{display.count(len(records), 'OpenHTF record')} of {articles}",
            reading=[f"{own.file.name}: OpenHTF; {own.article} {own.cut_short}".strip() for own in records],
        )

    def _from_table(self, source: Source, stated: Stated) -> Measured:
        table, named = self.table(source), dict(self._column_keys())
        for name, column in named.items():
            with at_key(name):
                table.position(column)
        occasions = self._occasions(table)
        if "value" not in named:
            spare = [own.column for budget in self.uncertainty.values() for own in budget if own.column]
            with at_key("uncertainty"):
                wide = Wide(table, stated, occasions, [*named.values(), *spare])
                text = f"{display.count(len(table), 'row')} of {display.series(wide.quantities, 4)}"
            return self._summary(
                wide, len(table), text, sheets=wide.sheets, unit_of=wide.unit_of, **self._as_read(table)
            )
        names = table.texts(named["quantity"]) if "quantity" in named else str(self.quantity)
        if isinstance(names, list) and "" in names:
            raise table.error(names.index(""), f"this row has no '{named['quantity']}'", "Say what was measured.")
        units = table.texts(named["unit"]) if "unit" in named else None
        long = Long(table, stated, occasions, names, units, named["value"])
        text = f"{display.count(len(table), 'reading')} of {display.series(long.quantities, 4)}".removesuffix(" of ")
        return self._summary(long, len(table), text, **self._as_read(table))

    def _occasions(self, table: Table) -> list[Occasion] | None:
        article, date, built = self.article, self.named.get("date"), self.named.get("configuration")
        if not (self.named or isinstance(article, InColumn)):
            return None
        articles = columns.names(table, article.column) if isinstance(article, InColumn) else repeat("")
        days = columns.days(table, date) if date else {}
        configurations = list(map(cache(columns.listed), table.texts(built))) if built else []
        for at in (at for at, own in enumerate(configurations) if own[1:] and not self.rationale.strip()):
            remedy = "Give the item a 'rationale' that says why it still applies after the change."
            raise table.error(at, "a reading for several configurations needs a rationale", remedy)
        return list(map(cache(Occasion), articles, configurations or repeat(()), map(days.get, range(len(table)))))

    def _as_read(self, table: Table) -> dict[str, Any]:
        read = how_read(table) | {"alike_sheets": table.alike_sheets()}
        read["cautions"] += [
            *contradiction(self.id, table, "configuration", self.configuration),
            *contradiction(self.id, table, "article", [self.article] if isinstance(self.article, str) else []),
        ]
        if self.dates_its_rows():
            return read | {"dated_by": self.named["date"]}
        return read | {"unread_dates": partial(last_day, table)}

    def _summary(self, form: Form, rows: int, text: str, **more: Any) -> Measured:
        spare = (own.column for budget in self.uncertainty.values() for own in budget if own.column)
        known = {key(name) for name in (*form.quantities, *spare)}
        for field, names in {"units": list(self.units), "uncertainty": list(self.uncertainty)}.items():
            for name in (name for name in names if name != EVERY_QUANTITY and key(name) not in known):
                raise Invalid(f"there is no quantity '{name}'", suggest(name, form.quantities), field, name)
        figures = MeasurementFigures(rows=rows, quantities=[name for name in form.quantities[:_MOST_NAMED] if name])
        return Measured(
            id=self.id,
            text=text,
            figures=figures,
            form=form,
            occasions=list(dict.fromkeys(form.occasions or ())),
            **more,
        )
