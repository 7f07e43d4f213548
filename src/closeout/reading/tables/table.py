"""Some rows of one file or of several, as evidence uses them."""

import datetime
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid, Place, Problem, at_key, suggest
from closeout.model.codes import Code
from closeout.model.dates import column_order, parse_in_column
from closeout.model.results import Caution
from closeout.model.units import FileUnit, is_inferred, is_unit, same_unit
from closeout.reading.tables import mixed_units
from closeout.reading.tables.cells import FormatUnit, comparable, fraction_unit, stripped, tidied
from closeout.reading.tables.coding import Coded, Rows, as_array, groups, merged, picked, positions_of
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import bracketed_unit, key
from closeout.reading.tables.stated_units import split_name


class Part(NamedTuple):
    grid: Grid
    # None for all of them.
    chosen: Rows | None = None

    @property
    def rows(self) -> Rows:
        return range(self.grid.size) if self.chosen is None else self.chosen

    def cells(self, name: str) -> list[str]:
        cells = self.grid.texts(self.grid.index(name))
        return cells if self.chosen is None else [cells[row] for row in as_array(self.chosen).tolist()]

    def coded(self, name: str) -> Coded:
        column = self.grid.coded(self.grid.index(name))
        return column if self.chosen is None else column.only(self.chosen)


@dataclass(frozen=True)
class Table:
    parts: list[Part]
    filters: tuple[str, ...] = ()
    # False where the declaration names the column of units, and deals with that column itself.
    reads_unit_column: bool = True
    # Whether single-precision numbers are left as the file stores them, which is how sign-offs hash them.
    as_stored: bool = False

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
        return self._starts[-1] + len(self.parts[-1].rows) if self.parts else 0

    @property
    def columns(self) -> list[str]:
        return self.parts[0].grid.names

    def is_derived(self, name: str) -> bool:
        """Whether a formula gives this column, which no file then has."""
        return False

    @property
    def margins(self) -> set[int]:
        """The positions of the columns that hold an instrument's settings, and no readings."""
        return self.parts[0].grid.header.margins

    def unsampled(self, name: str) -> np.ndarray:
        """The rows in which the file says that this channel was not sampled."""
        found = [np.empty(0, np.intp)]
        for part, start in zip(self.parts, self._starts, strict=True):
            if rows := part.grid.unsampled.get(self._index(part.grid, name)):
                found.append(start + np.flatnonzero(np.isin(as_array(part.rows), rows)))
        return np.concatenate(found)

    def position(self, name: str) -> int:
        return self.parts[0].grid.index(name)

    def cells(self, name: str) -> list[str]:
        """As they are in the file."""
        return [cell for part in self.parts for cell in part.cells(name)]

    def texts(self, name: str) -> list[str]:
        return [stripped(cell) for part in self.parts for cell in part.cells(name)]

    def lines(self, name: str) -> Iterator[bytes | memoryview]:
        """Pieces of `texts` in UTF-8, with a line feed before each cell."""
        for part in (part for part in self.parts if len(part.rows)):
            if part.chosen is None and (packed := part.grid.packed(part.grid.index(name))):
                yield from packed.lines()
            else:
                yield "".join(f"\n{stripped(cell)}" for cell in part.cells(name)).encode()

    def coded(self, name: str) -> Coded:
        return Coded.joined([part.coded(name) for part in self.parts])

    def numbers(self, name: str, lenient: bool = False) -> np.ndarray:
        """In the unit that `unit` gives. NaN where a cell has no value. The array may be shared, so never change it."""
        return mixed_units.in_common_unit(self.written_numbers(name, lenient), self._stated_units(name))

    def written_numbers(self, name: str, lenient: bool = False) -> np.ndarray:
        """Each in its own row's unit, which `by_unit` gives."""
        columns = [
            grid.numbers(self._index(grid, name), chosen, lenient, self.as_stored) for grid, chosen in self.parts
        ]
        return np.concatenate(columns) if columns[1:] else columns[0]

    def unit(self, name: str, declared: str = "") -> str:
        """The unit of `numbers`: the first that the files state, or else the declared one."""
        if fraction := self._fraction(name, declared):
            return fraction
        self._refuse_contradiction(name, declared)
        stated = self._stated_units(name)
        unit = mixed_units.common_unit(stated)
        if not stated[1:]:
            return self.by_unit(name, declared)[0][0]
        if declared and isinstance(unit, FileUnit) and unit.is_borrowed:
            doubt = f"some rows are in {unit}, and the others in the declared {declared}"
            return declared if same_unit(unit, declared) else FileUnit.like(unit, doubt=doubt)
        return unit

    def by_unit(self, name: str, declared: str = "", usual: str = "") -> mixed_units.ByUnit:
        """The rows that are written in each unit. `usual` is for rows that state none, and contradicts nothing."""
        if fraction := self._fraction(name, declared):
            return [(fraction, range(len(self)))]
        self._refuse_contradiction(name, declared)
        found = []
        for unit, rows in self._stated_units(name):
            if declared and unit and unit == bracketed_unit(name):
                found.append((declared if same_unit(unit, declared) or not is_unit(unit) else unit, rows))
            elif declared or is_inferred(unit):
                found.append((mixed_units.as_declared(unit, declared or usual), rows))
            else:
                found.append((unit, rows))
        if not any(unit for unit, _ in found):
            # The chosen rows may all be of a file that leaves the unit to the other files.
            borrowed = next(filter(None, self._headed_units(name)), "")
            return [(FileUnit.like(borrowed, is_borrowed=True) if borrowed else usual, range(len(self)))]
        return mixed_units.filled_in(mixed_units.gathered(found), "" if any(self._headed_units(name)) else usual)

    def has_units_by_row(self, name: str) -> bool:
        return any(grid.row_units(self._index(grid, name), self.reads_unit_column) for grid, _ in self.parts)

    def unit_source(self, name: str) -> str:
        """Where the file states a column's unit, in words. Blank if it states none."""
        grid = self.parts[0].grid
        if units := grid.cell_units(at := grid.index(name)):
            return "the cells' number format" if any(map(is_inferred, units.texts)) else "the cells"
        if (column := grid.unit_column(at)) is not None:
            return f"the column '{grid.names[column]}'"
        if isinstance(grid.units.get(at), FormatUnit):
            return "the cells' number format"
        usual = f"line {grid.header.ends}" if at in grid.header.units and grid.header.ends else "the column's name"
        return grid.header.unit_sources.get(at, usual) if at in grid.units else ""

    def _index(self, grid: Grid, name: str) -> int:
        """One file may head a column Ripple (V), and the next Ripple (mV)."""
        try:
            return grid.index(name)
        except Invalid:
            bare, unit = split_name(name)
            if not (is_unit(unit) and any(name in part.grid.names for part in self.parts)):
                raise
            return grid.index(bare)

    def _headed_units(self, name: str) -> list[str]:
        return [grid.units.get(self._index(grid, name), "") for grid, _ in self.parts]

    def _fraction(self, name: str, declared: str) -> str:
        return fraction_unit(self._headed_units(name), declared)

    def _stated_units(self, name: str) -> mixed_units.ByUnit:
        found: mixed_units.ByUnit = []
        headings = self._headed_units(name)
        for part, start, headed in zip(self.parts, self._starts, headings, strict=True):
            grid, rows = part.grid, range(start, start + len(part.rows))
            if not rows:
                continue
            if (units := grid.row_units(at := self._index(grid, name), self.reads_unit_column)) is None:
                found.append((headed, rows))
                continue
            units = units if part.chosen is None else units.only(part.chosen)
            some = [(units.text(alike[0]), alike) for alike in groups(len(rows), [units.codes])]
            for unit, alike in sorted(some, key=lambda group: group[1][0]):
                # A row with no value needs no unit.
                is_empty = not unit and np.isnan(grid.numbers(at, picked(part.rows, alike), lenient=True)).all()
                found.append((next(filter(None, units.texts), "") if is_empty else unit, picked(rows, alike)))
        return mixed_units.gathered(found) or [(next(filter(None, headings), ""), range(0))]

    def _refuse_contradiction(self, name: str, declared: str) -> None:
        """A unit that heads a column must be the declared one, and of one kind with those of the other files."""
        headings = self._headed_units(name)
        for number, ((grid, _), unit) in enumerate(zip(self.parts, headings, strict=True)):
            if not unit or is_inferred(unit):
                continue
            if declared:
                # Brackets that hold no known unit are part of the name, if the evidence spells them out too.
                is_wrong = not same_unit(unit, declared) and (is_unit(unit) or bracketed_unit(name) != unit)
            else:
                is_wrong = mixed_units.clash([next(filter(None, headings[:number]), ""), unit])
            if is_wrong:
                other = declared or next(filter(None, headings))
                cause = f"column '{name}' is in {unit} here, and in {other} in the evidence or its other files"
                remedy = "Make them agree. If its brackets hold no unit, give the column's whole name."
                raise grid.file.error(cause, remedy, grid.header.ends)

    def moments(self, name: str) -> list[datetime.datetime]:
        moments: list[datetime.datetime] = []
        for part in self.parts:
            texts, declared = list(map(tidied, part.cells(name))), part.grid.layout.date_order
            order = declared or column_order(texts)
            for text in texts:
                try:
                    moments.append(parse_in_column(text, order, is_declared=bool(declared)))
                except Invalid as fault:
                    raise self.error(len(moments), fault.cause, fault.remedy) from None
        return moments

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Table":
        filters = tuple(f"where {name} is {' or '.join(values)}" for name, values in wanted.items())
        return replace(self.only(self.kept_by(wanted)), filters=filters)

    def kept_by(self, wanted: Mapping[str, Sequence[str]]) -> Rows:
        """The rows that a filter keeps. There must be some, and no row may be too short to tell."""
        rows: Rows = range(len(self))
        for name, values in wanted.items():
            with at_key("where", name):
                table = self.only(rows)
                table._refuse_short_rows(name)
                if not len(rows := picked(rows, table.matching({name: values}))):
                    files = display.series((part.grid.file.name for part in self.parts), 2)
                    cause = f"no row of {files} is left with {name} = {' or '.join(values)}"
                    raise Invalid(cause, suggest(values[0], sorted(table.coded(name).texts)))
        return rows

    def matching(self, wanted: Mapping[str, Sequence[str]]) -> Rows:
        """The rows that have one of the listed values in each of these columns."""
        found, start = [], 0
        for part in self.parts:
            rows: Rows = range(len(part.rows))
            for name, values in wanted.items():
                if part.chosen is None and len(rows) == part.grid.size:
                    rows = part.grid.rows_with(part.grid.index(name), values)
                else:
                    column, keys = Part(part.grid, picked(part.rows, rows)).coded(name), set(map(comparable, values))
                    rows = picked(rows, np.flatnonzero(column.mapped(comparable).each(keys.__contains__)))
            found.append(picked(range(start, start := start + len(part.rows)), rows))
        return merged(found)

    def only(self, indices: Rows | Sequence[int]) -> "Table":
        """These of its rows, which must be in order."""
        if len(indices) == len(self):
            return self
        parts, start = [], 0
        for part in self.parts:
            end = start + len(part.rows)
            if isinstance(indices, range):
                inside: Rows = range(
                    min(max(indices.start, start), end) - start, max(min(indices.stop, end) - start, 0)
                )
            else:
                indices = as_array(indices)
                inside = positions_of(indices[slice(*np.searchsorted(indices, [start, end]))], range(start, end))
            parts.append(part if len(inside) == len(part.rows) else Part(part.grid, picked(part.rows, inside)))
            start = end
        return replace(self, parts=parts)

    def describe(self) -> list[str]:
        return [f"{part.grid.file.name}: {'; '.join(_notes(part, self.filters))}" for part in self.parts]

    def cautions(self) -> list[Caution]:
        gaps = [
            f"{grid.file.name} has empty rows among its data, at line {display.series(grid.scan.gaps, 5)}. They were "
            "skipped. If they are runs that gave nothing, add blank_rows: counted; if not, blank_rows: skipped."
            for grid, _ in self.parts
            if grid.scan.gaps
        ]
        for grid, _ in self.parts:
            if others := [*grid.header.earlier, *grid.scan.later]:
                gaps.append(
                    f"{grid.file.name} also holds a table with other columns, at line {display.series(others, 5)}, "
                    "which this item does not read. If that table counts, declare it with its own 'range'."
                )
            if lines := grid.scan.overlapping:
                gaps.append(
                    f"Another table with some of the same columns starts at line {display.series(lines, 5)} of "
                    f"{grid.file.name}. Its names, and its numbers in other columns, count as missing readings. "
                    "Declare each table as its own item of evidence, with a 'range'."
                )
            if below := grid.below_range:
                gaps.append(
                    f"The cells {below} of {grid.file.name} look like more rows of the table, but lie below the range "
                    f"{grid.layout.range}. If they count, extend the range."
                )
        withheld = [
            f"'columns' names the numbers as {grid.file.name} writes them, but its format gives them another meaning. "
            f"So {display.series(grid.withheld, 4)} have no values. Remove 'columns', and check the limits' units."
            for grid, _ in self.parts
            if grid.withheld
        ]
        return [
            *(Caution(code=Code.ROWS_SKIPPED, message=message) for message in gaps),
            *(Caution(code=Code.COLUMNS_WITHHELD, message=message) for message in withheld),
        ]

    def has(self, name: str) -> bool:
        return any(key(own) == name for own in self.columns)

    def place(self, index: int) -> Place:
        number = bisect_right(self._starts, index) - 1
        part = self.parts[number]
        return Place(part.grid.file.name, part.grid.line(int(part.rows[index - self._starts[number]])))

    @cached_property
    def _starts(self) -> list[int]:
        """The position of each part's first row."""
        return [0, *accumulate(len(part.rows) for part in self.parts[:-1])]

    def error(self, index: int, cause: str, remedy: str) -> InputError:
        return InputError(Problem(self.place(index), cause, remedy))

    def _refuse_short_rows(self, name: str) -> None:
        for grid, chosen in self.parts:
            position = grid.index(name)
            for row, count in grid.scan.short.items():
                if count <= position and (chosen is None or row in chosen):
                    remedy = "Fill it in: it may be a failed run."
                    raise grid.file.error(f"this row is too short to say its '{name}'", remedy, grid.line(row))


def _notes(part: Part, filters: Sequence[str]) -> Iterator[str]:
    grid, header = part.grid, part.grid.header
    yield grid.form
    if header.line > 1:
        yield f"names on line {header.line}"
    if grid.layout.range:
        yield f"range {grid.layout.range}, and the cells outside it left out"
    if header.ends > header.line > 0 and header.unit_cells:
        yield f"units on line {header.units_line or header.ends}"
    if grid.layout.decimal == "comma" or (grid.doubts_points and not grid.layout.decimal):
        yield "decimal commas" if grid.layout.decimal else "decimal mark as each column shows it"
    yield from (f"{display.count(number, kind)} skipped" for kind, number in grid.scan.skipped.items())
    if wrapped := sum(line > header.ends for line in grid.wrapped):
        yield f"{display.count(wrapped, 'line')} inside quoted cells"
    if grid.scan.short:
        yield display.count(len(grid.scan.short), "short row")
    yield from filters
    yield f"{len(part.rows):,} of {grid.size:,} rows used"
