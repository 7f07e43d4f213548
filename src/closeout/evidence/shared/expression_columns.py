"""What the names in an expression stand for: a table's columns, or values that are given."""

import re
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, Protocol

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.units import FileUnit
from closeout.reading.stamps import epoch_seconds
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value, is_numeral
from closeout.reading.tables.coding import Coded
from closeout.reading.tables.header import key
from closeout.reading.tables.missing import without_impossible, without_words
from closeout.reading.tables.stated_units import split_cells

Kind = Literal["number", "stamp", "text"]
_STAMP = re.compile(
    r"\d+:\d\d|\d{8}T|(\w{3,9},? )?(\d{1,4}[-/. ]\w{1,9}[-/., ]+\d\d|[A-Za-z]{3,9}[-. ]+\d\d?[-, ]+\d\d)"
)


class Values(NamedTuple):
    # NaN where a value is missing.
    values: np.ndarray
    unit: str


class Columns(Protocol):
    def __len__(self) -> int:
        """The number of rows."""

    @property
    def names(self) -> list[str]: ...

    def has(self, name: str) -> bool: ...

    def kind(self, name: str) -> Kind: ...

    def numbers(self, name: str) -> Values:
        """A value for each row, or one for all of them."""

    def texts(self, name: str) -> Coded: ...

    def stamps(self, name: str) -> np.ndarray:
        """Seconds since 1970, or NaN."""


class TableColumns:
    def __init__(self, table: Table, unit_of: Callable[[Table, str], str] = Table.unit) -> None:
        self._table, self._unit_of = table, unit_of

    def __len__(self) -> int:
        return len(self._table)

    @property
    def names(self) -> list[str]:
        return self._table.columns

    def has(self, name: str) -> bool:
        if self._table.is_derived(name):
            return True
        return any(grid.has(name) or key(name) in grid.header.repeats for grid, _ in self._table.parts)

    def kind(self, name: str) -> Kind:
        """Going by the first cell that has a value. A later cell of another kind is an error when it is read."""
        for part in () if self._table.is_derived(name) else self._table.parts:
            grid, index = part.grid, part.grid.index(name)
            if grid.is_read_as_numbers(index):
                continue
            for row in part.rows:
                (cell,) = without_words([grid.cell(index, int(row))], grid.layout.missing)
                if has_no_value(cell):
                    continue
                if is_numeral(split_cells([cell])[0][0]) or is_numeral(cell.rstrip(" %")):
                    return "number"
                return "stamp" if _STAMP.match(cell.strip()) else "text"
        return "number"

    def numbers(self, name: str) -> Values:
        if self.kind(name) == "text":
            remedy = "Compare text with quoted text, as in mode == \"safe\". List words for no reading under 'missing'."
            raise Invalid(f"the column '{name}' starts with text, where a number is needed", remedy)
        values, unit = self._table.numbers(name), self._unit_of(self._table, name)
        if isinstance(unit, FileUnit) and unit.doubt:
            raise Invalid(f"the unit of '{name}' is in doubt: {unit.doubt}", "Give every row a unit of the same kind.")
        return Values(without_impossible(values, unit), unit)

    def texts(self, name: str) -> Coded:
        """What the evidence lists as `missing` is blank."""
        codes, texts = self._table.coded(name)
        return Coded(codes, without_words(texts, self._table.parts[0].grid.layout.missing))

    def stamps(self, name: str) -> np.ndarray:
        seconds = [epoch_seconds(Table([part]), name) for part in self._table.parts if len(part.rows)]
        return np.concatenate(seconds) if seconds[1:] else seconds[0]


class GivenColumns:
    """Values by name, such as parameters or derived quantities. Any other name is looked for in `beside`."""

    def __init__(self, given: Mapping[str, Values], beside: Columns | None = None) -> None:
        self._given, self._beside = given, beside
        self._by_key = {key(name): values for name, values in given.items()}

    def __len__(self) -> int:
        if self._beside is not None:
            return len(self._beside)
        return next((size for given in self._given.values() if (size := np.size(given.values)) != 1), 1)

    @property
    def names(self) -> list[str]:
        return [*self._given, *(self._beside.names if self._beside is not None else [])]

    def has(self, name: str) -> bool:
        return key(name) in self._by_key or (self._beside is not None and self._beside.has(name))

    def kind(self, name: str) -> Kind:
        return "number" if (other := self._holder(name)) is None else other.kind(name)

    def numbers(self, name: str) -> Values:
        if (other := self._holder(name)) is not None:
            return other.numbers(name)
        return self._given.get(name) or self._by_key[key(name)]

    def texts(self, name: str) -> Coded:
        if (other := self._holder(name)) is not None:
            return other.texts(name)
        distinct, codes = np.unique(np.broadcast_to(self.numbers(name).values, len(self)), return_inverse=True)
        return Coded(codes, ["" if np.isnan(value) else repr(value) for value in distinct.tolist()])

    def stamps(self, name: str) -> np.ndarray:
        assert self._beside is not None
        return self._beside.stamps(name)

    def _holder(self, name: str) -> Columns | None:
        """None if the name is given here. A given name that matches only loosely gives way to a column."""
        if self._beside is None or name in self._given:
            return None
        return self._beside if key(name) not in self._by_key or self._beside.has(name) else None
