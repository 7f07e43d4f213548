"""The keys of `measurements`, and which form they describe."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key, suggest
from closeout.evidence.kinds.measurements.derived import notes, paired_fields
from closeout.evidence.kinds.measurements.forms import Long, Typed, Wide
from closeout.evidence.kinds.measurements.stated import Stated
from closeout.evidence.kinds.measurements.station import StationRecording
from closeout.evidence.kinds.measurements.summary import Form, Measured, MeasurementFigures, measured
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.columns import InColumn, TextOrColumn, in_column
from closeout.evidence.shared.derivations import Derivations, Formulas
from closeout.evidence.shared.derived_table import DerivedTable, with_derived
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Budgets
from closeout.model.easing import Eases
from closeout.model.units import Quantity, parse_quantity
from closeout.model.values import Name, Null, Texts, accepts
from closeout.reading.openhtf import read_record
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value
from closeout.reading.tables.header import key
from closeout.reading.tables.stated_units import bare_key

Values = InColumn | list[Quantity | None]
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


class Measurements(TableEvidence):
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
    derive: Formulas = {}
    pair_by: Annotated[Texts, Eases.EITHER_WAY] = Field(
        [], description="With a row for each reading: the columns, beside the labels, that say which go together."
    )

    publishes: ClassVar = MeasurementFigures
    by_row: ClassVar = ("date", "configuration", "stage", "lot")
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

    @model_validator(mode="after")
    def _derived_from_a_table(self) -> Self:
        if self.derivations.formulas and not self.file:
            raise Invalid("'derive' has no file to apply to", "Add 'file', or use a 'model' check.", "derive")
        if self.derive and self.value is not None and not isinstance(self.quantity, InColumn):
            remedy = "Add quantity: {column: NAME}, or remove 'value' if each quantity has a column."
            raise Invalid("nothing says which quantity each row is of", remedy, "derive")
        if self.pair_by and not (self.derive and self.value is not None):
            raise Invalid("'pair_by' is for 'derive' on a table with a row for each reading", "Remove it.", "pair_by")
        return self

    @property
    def derivations(self) -> Derivations:
        return Derivations.of(self.derive, self.units)

    def with_derived(self, table: Table) -> Table:
        return with_derived(table, self.derivations, self._stated.column_unit) if self.value is None else table

    def quantities_behind(self, quantities: Sequence[str]) -> list[str]:
        return self.derivations.behind(quantities)

    def _column_keys(self) -> Iterator[tuple[str, str]]:
        keys = {"value": self.value, "quantity": self.quantity, "unit": self.unit, "article": self.article}
        yield from ((name, own.column) for name, own in keys.items() if isinstance(own, InColumn))
        yield from self.named.items()

    def may_hold(self, quantity: str) -> bool:
        named = self.quantity if isinstance(self.quantity, str) else ""
        return not named or key(quantity) in (key(named), bare_key(named))

    def named_columns(self) -> list[str | None]:
        return [column for _, column in self._column_keys()]

    def number_columns(self) -> list[str]:
        return [self.value.column] if isinstance(self.value, InColumn) else []

    def label_columns(self) -> dict[str, str]:
        return {name: column for name, column in self._column_keys() if name not in ("value", "unit")}

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        return dict.fromkeys([self.value.column] if isinstance(self.value, InColumn) else judged)

    def record(self, source: Source) -> Recording:
        files = source.files(self.file) if self.file else []
        if not files or read_record(files[0]) is None:
            return super().record(source)
        for name in (*dict(self._column_keys()), *(name for name in ("where", "set_aside") if getattr(self, name))):
            raise Invalid("an OpenHTF record has no columns", f"Remove '{name}'.", name)
        recording = StationRecording(source.observation(), files, self._stated, self.derivations, self.missing)
        self._require_known_quantities(recording.whole.form)
        self._require_pairs(recording.whole)
        return recording

    def read(self, source: Source) -> Measured:
        assert isinstance(self.value, list)
        typed = Typed(self.id, str(self.quantity), self.value, self._stated)
        typed.readings(typed.quantity)
        self._require_known_quantities(typed)
        shown = display.series((value or "TBD" for value in self.value), 4)
        return measured(self.id, typed, sum(map(bool, self.value)), f"{typed.quantity} {shown}".strip())

    def summarise(self, selection: Selection) -> Measured:
        selection = replace(selection, table=self.with_derived(selection.table))
        table, named, labels = selection.table, dict(self._column_keys()), selection.labels.columns
        for name, column in named.items():
            with at_key(name):
                table.position(column)
        more = selection.how_read() | {"dated_by": labels.get("date", "")}
        form: Wide | Long
        if "value" in named:
            if selection.is_whole and "quantity" in named:
                cause = f"this row has no '{named['quantity']}'"
                columns.require(table, table.coded(named["quantity"]).each(bool), cause, "Say what was measured.")
            form = Long(selection, self._stated, str(self.quantity), named.get("unit"), named["value"])
            text = f"{display.count(len(table), 'reading')} of {display.series(form.quantities, 4)}"
            for column in self.pair_by:
                with at_key("pair_by"):
                    table.position(column)
            shared = [*(column for label, column in labels.items() if label != "quantity"), *self.pair_by]
            together = f"with the same {display.series(shared)}" if shared else "of the table"
            more |= paired_fields(self.derivations, partial(form.pairing, self.pair_by), self._stated, together)
        else:
            if isinstance(table, DerivedTable) and selection.is_whole:
                table.require_sound_formulas()
            with at_key("uncertainty"):
                form = Wide(selection, self._stated, [*labels.values(), *self._uncertainty_columns])
                text = f"{display.count(len(table), 'row')} of {display.series(form.quantities, 4)}"
            more |= {"sheets": form.sheets, "unit_of": self._stated.column_unit, "derivations": self.derivations}
            more["derivation_notes"] = notes(self.derivations, self._stated, "each row")
            more["aliases"] = form.numbered
        if selection.is_whole:
            self._require_known_quantities(form)
        more["stored_form"] = form.as_stored
        summary = measured(self.id, form, len(table), text.removesuffix(" of "), **more)
        if selection.is_whole and isinstance(form, Long):
            self._require_pairs(summary)
        return summary

    def _require_pairs(self, summary: Measured) -> None:
        """Each name in a formula is a quantity that was measured, and its readings can be paired."""
        quantities = summary.form.quantities
        known = {*map(key, quantities), *map(bare_key, quantities)}
        for name, formula in self.derivations.formulas.items() if quantities else ():
            if key(name) in known:
                raise Invalid(f"there are already readings of '{name}'", "Choose another name.", "derive", name)
            for given in self.derivations.inputs(name):
                if given in formula.names and key(given) not in known:
                    raise Invalid(f"there is no quantity '{given}'", suggest(given, quantities), "derive", name)
        for name in self.derive:
            summary.readings(name)

    @property
    def _stated(self) -> Stated:
        return Stated(self.unit if isinstance(self.unit, str) else "", self.units, self.uncertainty)

    @property
    def _uncertainty_columns(self) -> list[str]:
        return [part.column for budget in self.uncertainty.values() for part in budget if part.column]

    def _require_known_quantities(self, form: Form) -> None:
        names = [*form.quantities, *self._uncertainty_columns, *self.derive]
        known = {*map(key, names), *map(bare_key, names)}
        for field, names in {"units": list(self.units), "uncertainty": list(self.uncertainty)}.items():
            for name in (name for name in names if name != EVERY_QUANTITY and key(name) not in known):
                raise Invalid(f"there is no quantity '{name}'", suggest(name, form.quantities), field, name)
