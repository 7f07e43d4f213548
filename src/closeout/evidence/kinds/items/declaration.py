"""The keys of `items`."""

import math
import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.items.recording import ItemRecording, Shape
from closeout.evidence.kinds.items.summary import Item, ItemFigures, Itemised, itemised
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.columns import Column, InColumn, TextOrColumn
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.tables import TableEvidence
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.units import Quantity, convert, parse_quantity
from closeout.model.values import Name, Number, Text, Texts, accepts
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value

_COLUMNS = ("name", "value", "count", "tolerance", "maturity", "group")


def _amount(data: Any) -> Quantity:
    return Quantity(math.nan) if has_no_value(str(data)) else parse_quantity(data)


def _tolerance(data: Any) -> Quantity:
    if (size := _amount(re.sub(r"^\s*(±|\+/-)", "", str(data)))).value < 0:
        raise Invalid("a tolerance cannot be negative", "Give its size, without a sign.")
    return size


_PLAIN = PlainSerializer(lambda own: "TBD" if math.isnan(own.value) else list(own))
_SCALAR = accepts("string", "number", "null")


class TypedItem(Declaration):
    name: Name
    value: Annotated[Quantity, PlainValidator(_amount), _PLAIN, _SCALAR] = Quantity(math.nan)
    tolerance: Annotated[Quantity, PlainValidator(_tolerance), _PLAIN, _SCALAR] = Quantity(0.0)
    count: Number = 1
    maturity: Text = ""
    group: Text = ""

    def item(self, usual_unit: str) -> Item:
        if self.count < 0:
            raise Invalid("a count cannot be negative", "To take something away, make its value negative.", "count")
        unit = self.value.unit or usual_unit
        size, size_unit = self.tolerance
        with at_key("tolerance"):
            if math.isnan(self.value.value):
                unit = unit or size_unit.replace("%", "")
            elif size_unit and size_unit != "%" and not unit:
                raise Invalid("the tolerance has a unit, and the value has none", "Give the value its unit.")
            if size_unit == "%" != unit:
                size *= abs(self.value.value) / 100
            elif not math.isnan(size):
                size = convert(size, size_unit, unit, difference=True)
        return Item(
            name=self.name,
            value=self.value.value,
            unit=unit,
            count=self.count,
            tolerance=size,
            maturity=self.maturity,
            group=self.group,
        )


class Items(TableEvidence):
    """The parts that a budget adds up: typed in, or a table with a row for each."""

    kind: Literal["items"]
    items: Annotated[list[TypedItem], Eases.AS_DATA] = Field([], description="The items, in place of a file.")
    name: Column | None = Field(None, description="The column that names each item.")
    value: Column | None = Field(None, description="The column with the value of one piece.")
    count: Column | None = Field(None, description="The column with the number of pieces.")
    tolerance: Column | None = Field(None, description="The column with each piece's tolerance, plus or minus.")
    maturity: Column | None = Field(None, description="The column that says how well each value is known.")
    group: Column | None = Field(None, description="The column by which to give subtotals.")
    unit: TextOrColumn = Field("", description="Of values that give none, or {column: NAME}.")
    totals: Texts = Field([], description="The names of rows that are totals, where that is in doubt.")
    headings: Texts = Field([], description="The names of rows that are not counted, such as headings and notes.")
    parts: Texts = Field([], description="The names of rows that are items, whatever they look like.")

    publishes: ClassVar = ItemFigures

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.refuse_without_file(*_COLUMNS, "totals", "headings", "parts")
        if bool(self.file) == bool(self.items):
            raise Invalid("items are typed in or come from a file", "Give either 'items' or 'file'.")
        if not self.file and isinstance(self.unit, InColumn):
            raise Invalid("'column' has no file to apply to", "Give the unit itself.", "unit")
        for key in ("name", "value"):
            if self.file and getattr(self, key) is None:
                raise Invalid(f"'{key}' is missing", f"Name its column, as {key}: {{column: NAME}}.")
        return self

    def _columns(self) -> dict[str, Column]:
        named = {key: column for key in _COLUMNS if (column := getattr(self, key))}
        return named | ({"unit": Column(column=self.unit.column)} if isinstance(self.unit, InColumn) else {})

    def named_columns(self) -> list[str | None]:
        return [own.column for own in self._columns().values()]

    def table(self, source: Source) -> Table:
        assert self.file
        return source.table(self.file, self.layout(), self.column_names(), has_totals=True)

    def record(self, source: Source) -> Recording:
        if not self.file:
            return super().record(source)
        told = {"totals": self.totals, "headings": self.headings, "parts": self.parts}
        return ItemRecording(self, source, Shape(self._columns(), self._usual_unit, told))

    def read(self, source: Source) -> Itemised:
        items = []
        for index, typed in enumerate(self.items):
            with at_key("items", index):
                items.append(typed.item(self._usual_unit))
        return itemised(self.id, items)

    @property
    def _usual_unit(self) -> str:
        return self.unit if isinstance(self.unit, str) else ""
