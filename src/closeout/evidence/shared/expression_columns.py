"""What the names in an expression stand for: a table's columns, or values that are given."""

import re
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, Protocol

import numpy as np

from closeout.common.errors import InputError
from closeout.reading.stamps import epoch_seconds
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value
from closeout.reading.tables.coding import Coded
from closeout.reading.tables.header import key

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
            if part.grid.has_only_numbers(index := part.grid.index(name)):
                return "number"
            for at, row in enumerate(part.rows):
                if has_no_value(cell := part.grid.cell(index, int(row))):
                    continue
                try:
                    Table([part]).only(range(at, at + 1)).written_numbers(name)
                except InputError:
                    return "stamp" if _STAMP.match(cell.strip()) else "text"
                return "number"
        return "number"

    def numbers(self, name: str) -> Values:
        return Values(self._table.numbers(name), self._unit_of(self._table, name))

    def texts(self, name: str) -> Coded:
        return self._table.coded(name)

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
