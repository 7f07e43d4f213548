"""Some rows of one file or of several, as evidence uses them."""

import contextlib
import datetime
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid, Place, Problem, at_key, suggest
from closeout.model.codes import Code
from closeout.model.dates import order_shown, parse_moment
from closeout.model.results import Caution
from closeout.model.units import is_unit, same_unit
from closeout.reading.tables.cells import comparable, fraction_unit, readings, tidied
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import bracketed_unit, key

_ROW_NUMBERS = ("run", "run id", "run number", "run no", "trial", "trial number", "seed")


class Part(NamedTuple):
    grid: Grid
    # None for all of them.
    chosen: list[int] | None = None

    @property
    def rows(self) -> Sequence[int]:
        return range(self.grid.size) if self.chosen is None else self.chosen

    def cells(self, name: str) -> list[str]:
        cells = self.grid.texts(self.grid.index(name))
        return cells if self.chosen is None else [cells[row] for row in self.chosen]


@dataclass(frozen=True)
class Table:
    parts: list[Part]
    # Rows that a filter left out, but that may have been meant.
    doubts: tuple[str, ...] = ()
    filters: tuple[str, ...] = ()

    @classmethod
    def of(cls, grids: Sequence[Grid]) -> "Table":
        first: dict[str, Grid] = {}
        for grid in grids:
            # Files of one row each, one for each test, are often alike.
            if (twin := first.setdefault(grid.identity, grid)) is not grid and grid.size > 1:
                raise grid.file.error(
                    f"this file is a copy of {twin.file.name}, so its rows would count twice",
                    "Remove one, or narrow the pattern.",
                )
        return cls([Part(grid) for grid in grids])

    def __len__(self) -> int:
        return sum(len(part.rows) for part in self.parts)

    @property
    def columns(self) -> list[str]:
        return self.parts[0].grid.names

    def position(self, name: str) -> int:
        return self.parts[0].grid.index(name)

    def cells(self, name: str) -> list[str]:
        """As they are in the file."""
        return [cell for part in self.parts for cell in part.cells(name)]

    def texts(self, name: str) -> list[str]:
        # A checkout on Windows also changes the line ends inside a quoted cell.
        return [cell.strip().replace("\r\n", "\n") for part in self.parts for cell in part.cells(name)]

    def numbers(self, name: str, lenient: bool = False) -> np.ndarray:
        """NaN where a cell has no value. The array may be shared, so it must not be changed."""
        columns = [grid.numbers(grid.index(name), chosen, lenient) for grid, chosen in self.parts]
        return np.concatenate(columns) if columns[1:] else columns[0]

    def unit(self, name: str, declared: str = "") -> str:
        """The declared unit, or else the one that the files give. They must not contradict each other."""
        if fraction := fraction_unit([grid.units.get(grid.index(name), "") for grid, _ in self.parts], declared):
            return fraction
        stated = declared
        for grid, _ in self.parts:
            own = grid.units.get(grid.index(name), "")
            # Brackets that hold no known unit are part of the name, if the evidence spells them out too.
            if (
                own
                and declared
                and own != declared
                and not same_unit(own, declared)
                and (is_unit(own) or not stated or bracketed_unit(name) != own)
            ):
                cause = f"column '{name}' is in {own} here, and in {declared} in the evidence or its other files"
                raise grid.file.error(
                    cause,
                    "Make them agree. If its brackets hold no unit, give the column's whole name.",
                    grid.header.ends,
                )
            declared = declared or own
        return declared

    def moments(self, name: str) -> list[datetime.datetime]:
        moments: list[datetime.datetime] = []
        for part in self.parts:
            texts, order = list(map(tidied, part.cells(name))), part.grid.layout.date_order
            order = order or next(filter(None, map(order_shown, texts)), None)
            for text in texts:
                try:
                    if order_shown(text) not in (None, order) and not (part.grid.layout.date_order and "." in text[:3]):
                        raise Invalid(
                            f"'{text}' is not {str(order).replace('_', ' ')}, as the column is",
                            "Correct it, or 'date_order'.",
                        )
                    moments.append(parse_moment(text, "For times, add their 'unit'.", order))
                except Invalid as fault:
                    raise self.error(len(moments), fault.cause, fault.remedy) from None
        return moments

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Table":
        table = self
        for name, values in wanted.items():
            with at_key("where", name):
                table = table._matching(name, values)
        return table

    def only(self, indices: Sequence[int]) -> "Table":
        """These of its rows, which must be in order."""
        parts, start = [], 0
        for part in self.parts:
            rows = part.rows
            own = indices[bisect_left(indices, start) : bisect_left(indices, start + len(rows))]
            parts.append(Part(part.grid, [rows[index - start] for index in own]))
            start += len(rows)
        return replace(self, parts=parts)

    def counted(self, name: str) -> dict[str, frozenset[int]]:
        """The rows in use, by the content that they come from."""
        counted: dict[str, frozenset[int]] = {}
        for part in self.parts:
            content = part.grid.content_of(part.grid.index(name))
            counted[content] = counted.get(content, frozenset()).union(part.rows)
        return counted

    def describe(self) -> list[str]:
        return [f"{part.grid.file.name}: {'; '.join(_notes(part, self.filters))}" for part in self.parts]

    def cautions(self) -> list[Caution]:
        gaps = [
            f"{grid.file.name} has empty rows among its data, at line {display.series(grid.scan.gaps, 5)}. They were "
            "skipped. If they are runs that gave nothing, add blank_rows: counted; if not, blank_rows: skipped."
            for grid, _ in self.parts
            if grid.scan.gaps
        ]
        cautions = [Caution(code=Code.ROWS_SKIPPED, message=message) for message in (*gaps, *self.doubts)]
        if repeats := self.repeats():
            message = (
                f"{display.count(len(repeats), 'row')}, from {self.place(repeats[0])}, repeat earlier ones in full, "
                "and count again."
            )
            cautions.append(Caution(code=Code.REPEATED_ROWS, message=message))
        return cautions

    def alike_sheets(self) -> list[tuple[str, str]]:
        """The other sheets that could hold more of it, each with its file's name."""
        return [(grid.file.name, sheet) for grid, _ in self.parts for sheet in grid.alike_sheets()]

    def has(self, name: str) -> bool:
        return any(key(own) == name for own in self.columns)

    def repeats(self) -> list[int]:
        """Rows that equal an earlier one in every cell, run number included. Large files are not searched."""
        if (
            not any(map(self.has, _ROW_NUMBERS))
            or len(self.columns) < 2
            or any(grid.is_large for grid, _ in self.parts)
        ):
            return []
        rows = [row for part in self.parts for row in zip(*map(part.cells, sorted(part.grid.names)), strict=True)]
        first: dict[tuple[str, ...], int] = {}
        return [index for index, row in enumerate(rows) if first.setdefault(row, index) != index]

    def place(self, index: int) -> Place:
        for part in self.parts:
            if index < len(part.rows):
                break
            index -= len(part.rows)
        return Place(part.grid.file.name, part.grid.line(part.rows[index]))

    def error(self, index: int, cause: str, remedy: str) -> InputError:
        return InputError(Problem(self.place(index), cause, remedy))

    def _matching(self, name: str, values: Sequence[str]) -> "Table":
        keys, parts, doubts = set(map(comparable, values)), [], list(self.doubts)
        meant = {meaning for value in values for meaning in _meanings(value)}
        for part in self.parts:
            grid, cells, chosen = part.grid, part.cells(name), set(part.rows) if part.grid.scan.short else ()
            for row in (row for row, count in grid.scan.short.items() if count <= grid.index(name) and row in chosen):
                raise grid.file.error(
                    f"this row is too short to say its '{name}'", "Fill it in: it may be a failed run.", grid.line(row)
                )
            kept = {cell for cell in set(cells) if comparable(cell) in keys}
            parts.append(Part(grid, [row for row, cell in zip(part.rows, cells, strict=True) if cell in kept]))
            near = {cell for cell in set(cells) - kept if not cell.strip() or (meant and meant & _meanings(cell))}
            if near:
                spelt = display.series(sorted({f"'{cell.strip()}'" if cell.strip() else "blank" for cell in near}))
                doubts.append(
                    f"In {grid.file.name}, the filter left out "
                    f"{display.count(sum(c in near for c in cells), 'row')} whose {name} is {spelt}."
                )
        if not any(part.chosen for part in parts):
            cause = (
                f"no row of {display.series((part.grid.file.name for part in parts), 2)} is left with {name} = "
                f"{' or '.join(values)}"
            )
            raise Invalid(cause, suggest(values[0], sorted(set(self.texts(name)))))
        return replace(
            self, parts=parts, doubts=tuple(doubts), filters=(*self.filters, f"where {name} is {' or '.join(values)}")
        )


def _meanings(text: str) -> set[object]:
    """The numbers and the days that a cell could stand for."""
    found: set[object] = set(readings(text).values())
    for order in ("day_first", "month_first") if any(map(str.isdigit, text)) else ():
        with contextlib.suppress(Invalid):
            found.add(parse_moment(text, order=order).date())
    return found


def _notes(part: Part, filters: Sequence[str]) -> Iterator[str]:
    grid, header = part.grid, part.grid.header
    yield grid.form
    if header.line > 1:
        yield f"names on line {header.line}"
    if header.ends > header.line > 0:
        yield f"units on line {header.ends}"
    if grid.layout.decimal == "comma" or (grid.doubts_points and not grid.layout.decimal):
        yield "decimal commas" if grid.layout.decimal else "decimal mark as each column shows it"
    yield from (f"{display.count(number, kind)} skipped" for kind, number in grid.scan.skipped.items())
    if wrapped := sum(line > header.ends for line in grid.wrapped):
        yield f"{display.count(wrapped, 'line')} inside quoted cells"
    if grid.scan.short:
        yield display.count(len(grid.scan.short), "short row")
    yield from filters
    yield f"{len(part.rows):,} of {grid.size:,} rows used"
