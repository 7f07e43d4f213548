"""One file's table as columns of text. A large file gives up only the columns that are asked for."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile
from typing import TYPE_CHECKING

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid, suggest
from closeout.model.units import FileUnit, fits, is_tentative
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables import cells
from closeout.reading.tables.clocks import STAMP, Clocks
from closeout.reading.tables.coding import Coded, Rows, as_array, as_index, groups, merged
from closeout.reading.tables.finding import is_reading
from closeout.reading.tables.header import HEAD_ROWS, Header, Row, TimeAxis, bracketed_unit, key, unmarked
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.likeness import Likeness
from closeout.reading.tables.missing import without_markers, without_words
from closeout.reading.tables.precision import as_decimals
from closeout.reading.tables.ranges import Area
from closeout.reading.tables.sifting import TOTALS, Scan, Sifter
from closeout.reading.tables.stated_units import bare_key, holds_units, split_cells, split_name, unit_columns

if TYPE_CHECKING:
    from closeout.reading.tables.packed import PackedTexts

LARGE = 4 * limits.MEGABYTE
# The number of rows, the columns of text, and the columns of numbers.
Columns = tuple[int, dict[int, "list[str] | PackedTexts"], dict[int, np.ndarray]]
# Takes the columns wanted as text and those wanted as numbers. None where only the careful reader will do.
Shortcut = Callable[[Collection[int], Collection[int]], Columns | None]


@dataclass(eq=False)
class Grid:
    file: DataFile
    form: str
    layout: Layout
    header: Header
    rows: Callable[[], Iterable[Row]]
    # In whitespace columns a gap shifts the cells after it, so a short row says nothing.
    shifts: bool = False
    # JSON and Parquet have no comments, titles or blank rows.
    only_data: bool = False
    # A workbook's error values reach us as empty cells.
    hides_errors: bool = False
    shortcut: Shortcut | None = None
    # A row's line, for as long as the shortcut serves.
    quick_line: Callable[[np.ndarray], np.ndarray] = lambda row: row + 1
    is_large: bool = False
    # The hash of the content once it is unpacked, and which of its tables this is.
    identity: str = ""
    # In a list of requirements, a row that starts with # or with "Total" is data.
    has_comments: bool = True
    # The lines that continue a quoted cell, once the rows have been read.
    wrapped: Collection[int] = ()
    # In a file of arrays: each column's full name, and why each other array is no column.
    origins: Sequence[str] = ()
    left_out: Mapping[str, str] = field(default_factory=dict)
    # The columns that are stored in less than double precision, each with the bytes in one value.
    narrow: dict[int, int] = field(default_factory=dict)
    # The names in `columns` that were given no values, because the file's own reader converts those columns.
    withheld: Sequence[str] = ()
    # For a channel that is shorter than the others by design, the rows in which it was not sampled.
    unsampled: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.names = self.header.names
        self._width = len(self.names)
        if axis := self.header.time_axis:
            self.names[axis.column : axis.column + 1] = ["Time"]
            self.header.margins.discard(axis.column)
            self.header.units[axis.column] = "s"
            self.header.unit_sources[axis.column] = "the settings Start and Increment"
        self._uncut_rows = self.rows
        if self.layout.range:
            if self.only_data and not self.header.line and not self.layout.columns:
                raise self.file.error("'range' applies only to workbooks and text tables", "Remove 'range'.")
            self.rows = self._rows_in_range
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            remedy = "Rename one. If this is not the row of names, give 'header_row'."
            raise self.file.error(f"the column '{repeated[0]}' is repeated", remedy, self.header.line)
        if self.header.doubtful_line:
            row = next(row for row in self.rows() if row.line == self.header.doubtful_line)
            cause = f"this row could hold units, or be data: {display.clipped(', '.join(row.filled), 60)}"
            raise self.file.error(cause, "Add units_row: true, or units_row: false.", row.line)
        if self.shifts and self.header.unit_cells not in (0, self._width):
            remedy = "Give every column a unit, or a dash."
            raise self.file.error("nothing shows which columns these units belong to", remedy, self.header.ends)
        self.units = {
            at: unit for at, name in enumerate(self.names) if (unit := split_name(name)[1])
        } | self.header.units
        if not self.names:
            raise self.file.error("no row of column names was found", "Add one, or correct 'header_row'.")
        self._texts: dict[int, list[str] | PackedTexts] = {}
        self._lists: dict[int, list[str]] = {}
        self._numbers: dict[int, np.ndarray] = {}
        # Columns of which only some rows have been parsed: the numbers, and which rows those are.
        self._some_numbers: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._cell_units: dict[int, Coded | None] = {}
        self._readings: dict[int, np.ndarray] = {}
        self._coded: dict[int, Coded] = {}
        self._rows_by_value: dict[int, dict[str, Rows]] = {}
        self._size: int | None = None
        self._scan: Scan | None = None

    def _rows_in_range(self) -> Iterator[Row]:
        area = Area.of(self.layout.range or "")
        rows = takewhile(lambda row: row.line <= area.bottom, self._uncut_rows())
        return (Row(row.line, area.across(row.cells)) for row in rows)

    @cached_property
    def below_range(self) -> Area | None:
        """The rows just below the `range` that look like more of the table."""
        if not self.layout.range:
            return None
        area, last = Area.of(self.layout.range), 0
        likeness = Likeness(row.cells for row in self.head)
        numeric = [at for at in range(len(self.names)) if likeness.fits(at, "0")]
        with suppress(InputError):
            for row in (Row(line, area.across(whole)) for line, whole in self._uncut_rows() if line > area.bottom):
                if not row.filled:
                    continue
                has_number = any(cells.is_numeral(row.cells[at]) for at in numeric if at < len(row.cells))
                if TOTALS.fullmatch(row.filled[0].strip()):
                    break
                if has_number or likeness.fits(0, row.cells[0]) or (not numeric and len(row.filled) > 1):
                    last = row.line
                elif len(row.filled) > 1:
                    break
        return area._replace(top=area.bottom + 1, bottom=last) if last else None

    def index(self, name: str) -> int:
        if len(found := self._matches(name)) == 1:
            self._refuse_data_above(self.names[found[0]])
            if self._row_above:
                cause = f"this line looks like data, but lies above the names on line {self.header.line}"
                remedy = f"Move the names to the top. If it is no data, add header_row: {self.header.line}."
                raise self.file.error(cause, remedy, self._row_above.line)
            return found[0]
        if found:
            raise Invalid(
                f"{self.file.name} has more than one column like '{name}'",
                suggest("", [self.names[at] for at in found]),
            )
        if numbered := self.header.repeats.get(key(name)):
            remedy = f"Rename one, or name the one that you mean: {display.series(numbered)}."
            raise self.file.error(f"the column '{name}' is repeated", remedy, self.header.line)
        if name in self.left_out:
            cause, _, remedy = self.left_out[name].partition(". ")
            remedy = remedy or "To read it as the table, name it as 'sheet'"
            raise Invalid(f"'{name}' in {self.file.name} {cause}", f"{remedy}.")
        named = (
            f"Line {self.header.line} was taken for the names, and 'header_row' sets another."
            if self.header.line
            else ""
        )
        unnamed = "" if named or self.only_data else "The file has no row of names: list them under 'columns'."
        raise Invalid(
            f"{self.file.name} has no column '{name}'", f"{suggest(name, self.names)} {named}{unnamed}".strip()
        )

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def heads_numbers(self, name: str) -> bool:
        columns = self._matches(name)
        return any(cells.is_numeral(row.cells[at]) for row in self.head[:5] for at in columns if at < len(row.cells))

    def content_of(self, index: int) -> str:
        """Names a column's values. An array is the same whichever table it is read as part of."""
        return (
            f"{self.identity.partition('/')[0]}/{self.origins[index]}" if self.origins else f"{self.identity}/{index}"
        )

    def load(self, texts: Iterable[str] = (), numbers: Iterable[str] = ()) -> None:
        """Reads these columns in one pass, ahead of their use."""
        self._fetch(*({at for name in names for at in self._matches(name)} for names in (texts, numbers)))

    @property
    def size(self) -> int:
        if self._size is None:
            self._fetch(set(), set())
        assert self._size is not None
        return self._size

    @property
    def scan(self) -> Scan:
        """Empty where the shortcut found every row regular."""
        self._fetch(set(), set())
        return self._scan or Scan()

    def line(self, row: int) -> int:
        self._fetch(set(), set())
        if self.shortcut:
            return int(self.quick_line(np.array(row)))
        return (self._scan or self._read(set())).lines[row]

    def all_lines(self) -> np.ndarray:
        self._fetch(set(), set())
        if self.shortcut:
            return np.asarray(self.quick_line(np.arange(self.size)), np.int64)
        return np.asarray((self._scan or self._read(set())).lines, np.int64)

    def texts(self, index: int) -> list[str]:
        if index not in self._lists:
            column = self._column(index)
            self._lists[index] = column if isinstance(column, list) else column.tolist()
        return self._lists[index]

    def cell(self, index: int, row: int) -> str:
        return self._column(index)[row]

    def packed(self, index: int) -> "PackedTexts | None":
        """The column as Arrow holds it, if Arrow read it."""
        return None if isinstance(column := self._column(index), list) else column

    def clocks(self, index: int) -> Clocks | None:
        """For a column of time stamps that Arrow read."""
        packed = self.packed(index)
        return (
            packed.clocks if packed and any(STAMP.fullmatch(packed[row]) for row in range(len(packed))[:20]) else None
        )

    def coded(self, index: int) -> Coded:
        if index not in self._coded:
            packed = self.packed(index)
            self._coded[index] = (packed.coded if packed else Coded.of(self.texts(index))).mapped(cells.stripped)
        return self._coded[index]

    def rows_with(self, index: int, values: Iterable[str]) -> Rows:
        """The rows that hold one of these values, whatever its case and spacing."""
        if index not in self._rows_by_value:
            column = self.coded(index).mapped(cells.comparable)
            self._rows_by_value[index] = {column.text(rows[0]): rows for rows in groups(self.size, [column.codes])}
        return merged([self._rows_by_value[index].get(value, range(0)) for value in set(map(cells.comparable, values))])

    def numbers(self, index: int, rows: Rows | None, lenient: bool = False, as_stored: bool = False) -> np.ndarray:
        """Of these rows, or of all, with NaN for no reading. `as_stored` keeps the error of single precision."""
        if rows is None and not as_stored and index in self._readings:
            return self._readings[index]
        stored = self._stored_numbers(index, rows, lenient)
        decimals = as_decimals(stored, self.narrow[index]) if index in self.narrow else stored
        readings = without_markers(decimals, self.layout.missing)
        if as_stored:
            return np.where(np.isnan(readings), np.nan, stored)
        return self._readings.setdefault(index, readings) if rows is None and index in self._numbers else readings

    def _stored_numbers(self, index: int, rows: Rows | None, lenient: bool) -> np.ndarray:
        """Only the rows that are used need be numbers."""
        self._fetch(set(), {index})
        if index in self._numbers:
            return self._numbers[index] if rows is None else self._numbers[index][as_index(rows)]
        if not lenient and self.packed(index):
            first = (range(self.size) if rows is None else rows)[:1]
            # A column of time stamps is refused at its first cell, before a string is made for each row.
            if len(first) and STAMP.fullmatch(cell := self.cell(index, int(first[0]))):
                self._parsed(index, first, [cell], lenient)
        if rows is None:
            values = self._parsed(index, range(self.size), self.texts(index), lenient)
            return values if lenient else self._numbers.setdefault(index, values)
        if index not in self._some_numbers:
            self._some_numbers[index] = np.empty(self.size), np.zeros(self.size, bool)
        # A few rows may leave a decimal mark in doubt that the rows around them have already settled.
        (known, is_known), chosen = self._some_numbers[index], as_array(rows)
        if is_known[chosen].all():
            return known[chosen]
        values = self._parsed(index, rows, list(map(self.texts(index).__getitem__, chosen.tolist())), lenient)
        if not lenient:
            known[chosen], is_known[chosen] = values, True
        return values

    def is_read_as_numbers(self, index: int) -> bool:
        """Whether the column is held as numbers. If it is not, its texts may still be numbers."""
        self._fetch(set(), {index})
        return index in self._numbers

    def cell_units(self, index: int) -> Coded | None:
        """Each row's unit, where cells such as 90 g have one. A cell with none has the column's."""
        if index not in self._cell_units:
            self._fetch(set(), {index})
            is_text = index in self._texts and not self.clocks(index)
            units, headed = split_cells(self.texts(index))[1] if is_text else [], self.units.get(index, "")
            self._cell_units[index] = Coded.of(units).mapped(lambda unit: unit or headed) if units else None
        return self._cell_units[index]

    def unit_column(self, index: int) -> int | None:
        """The Unit column that gives this column's unit, row by row."""
        if index not in self._unit_columns:
            return None
        column, is_guess = self._unit_columns[index]
        if not holds_units(self._first_texts(column)):
            return None
        headed = self.units.get(index, "")
        if headed and not is_tentative(headed):
            is_same_kind = all(fits(unit, headed) for unit in self.coded(column).texts)
            return column if is_same_kind and not is_guess and not isinstance(headed, cells.FormatUnit) else None
        return None if headed and is_guess else column

    def row_units(self, index: int, reads_unit_column: bool) -> Coded | None:
        """Each row's unit, if the rows state their own."""
        if (units := self.cell_units(index)) and (all(units.texts) or not reads_unit_column):
            return units
        if not reads_unit_column or (column := self.unit_column(index)) is None:
            return units
        headed, is_guess = self.units.get(index, ""), self._unit_columns[index][1]

        def unit_in(text: str) -> str:
            # A lone A may name the unit under test.
            is_doubtful = is_guess or (text == "A" and column != index + 1)
            return headed if cells.has_no_value(text) or text == headed else FileUnit.inferred(text, is_doubtful)

        beside = self.coded(column).mapped(unit_in)
        return Coded.of([units.text(row) or beside.text(row) for row in range(self.size)]) if units else beside

    @cached_property
    def _unit_columns(self) -> dict[int, tuple[int, bool]]:
        # Some meters put each reading's unit in the next column, and give that column no name.
        unnamed = [at for at, name in enumerate(self.names) if at and name == f"column {at + 1}"]
        unnamed = [at for at in unnamed if any(row.cells[at:] and row.cells[at][:1].isalpha() for row in self.head)]
        return {at - 1: (at, True) for at in unnamed if at not in self.header.margins} | unit_columns(self.names)

    def _first_texts(self, index: int) -> list[str]:
        """Spares a large file a second pass."""
        texts = [row.cells[index] for row in self.head if index < len(row.cells)] if self.is_large else []
        return texts if any(texts) and index not in self._texts else self.coded(index).texts[:HEAD_ROWS]

    def _column(self, index: int) -> "list[str] | PackedTexts":
        self._fetch({index}, set())
        return self._texts[index]

    def _parsed(self, index: int, rows: Rows, texts: list[str], lenient: bool) -> np.ndarray:
        texts = without_words(texts, self.layout.missing)
        try:
            return cells.to_numbers(split_cells(texts)[0], self.layout.decimal, self.doubts_points, lenient)
        except cells.BadCell as fault:
            cause = f"'{display.clipped(texts[fault.index], 60)}' in column '{self.names[index]}' {fault.cause}"
            row, remedy = int(rows[fault.index]), fault.remedy
            if fault.cause == "is not a number" and not self.only_data:
                if row == 0 and self.header.ends == self.header.line > 0:
                    remedy += " If this line holds the units, add units_row: true."
                elif row >= self.size - 20:
                    remedy += " If the table ends above this line, give its 'range'."
            raise self.file.error(cause, remedy, self.line(row)) from None

    @cached_property
    def head(self) -> list[Row]:
        return list(islice((row for row in self.rows() if row.line > self.header.ends), HEAD_ROWS))

    @cached_property
    def doubts_points(self) -> bool:
        if self.only_data:
            return False
        commas = [cell for row in self.head for cell in row.cells if "," in cell]
        return "semicolon" in self.form or "comma" in cells.styles_shown(commas)

    @cached_property
    def _above(self) -> list[Row]:
        guessed = self.header.line > 1 and not (self.layout.header_row or self.layout.range)
        return (
            [row for row in takewhile(lambda row: row.line < self.header.line, self.rows()) if row.filled]
            if guessed
            else []
        )

    @cached_property
    def _row_above(self) -> Row | None:
        """Sorting a file, or joining two, can leave rows where only titles are expected."""
        above = [row for row in self._above if row.line < min(self.header.earlier, default=self.header.line)]
        if not (full := [row for row in above if len(row.cells) == len(self.names) and not row.is_comment]):
            return None
        likeness = Likeness(row.cells for row in self.head if not self.header.has_readings or is_reading(row))
        enough = min(2, len(self.names))
        return next((row for row in full if len(row.filled) >= enough and likeness.is_typical(row.cells)), None)

    def _refuse_data_above(self, name: str) -> None:
        """A column that is named twice, with rows between, is a table that grew or was joined to another."""
        for at, row in enumerate(self._above):
            if key(name) in map(key, row.filled) and self._heads_rows(row, name, self._above[at + 1 :]):
                cause = f"'{name}' is named on lines {row.line} and {self.header.line}"
                raise self.file.error(
                    cause, "Give each table its own item with a 'range', or give 'header_row'.", row.line
                )

    def _heads_rows(self, row: Row, name: str, below: list[Row]) -> bool:
        """A preamble names channels too, as in "Source,CH1", but has settings of all kinds below that line."""
        below = [other for other in below if len(other.filled) > 1 and not other.is_comment]
        if not (below and self.header.has_readings) or set(map(key, row.filled)) <= set(map(key, self.names)):
            return bool(below)
        at = list(map(key, row.cells)).index(key(name))
        values = [other.cells[at] if at < len(other.cells) else "" for other in below]
        if not any(
            cells.is_numeral(other.cells[self.names.index(name)])
            for other in self.head
            if len(other.cells) > self.names.index(name)
        ):
            return True
        return is_reading(below[0]) or any(map(is_reading, below[1:2])) or all(map(cells.is_numeral, values))

    @cached_property
    def _places(self) -> dict[Callable[[str], str], dict[str, list[int]]]:
        """The columns by each form of their names, the strictest first."""
        places: dict[Callable[[str], str], dict[str, list[int]]] = {form: {} for form in (str, cells.folded, key)}
        for form, own in places.items():
            for at, name in enumerate(self.names):
                own.setdefault(form(name), []).append(at)
        return places

    def _matches(self, name: str) -> list[int]:
        for form, places in self._places.items():
            # A name with a unit of its own must not find a column in another unit.
            wanted = cells.folded(unmarked(name)).replace("_", " ") if form is key else form(name)
            if found := places.get(wanted):
                # Case counts in a unit: mW is not MW.
                return [at for at in found if bracketed_unit(name) in ("", bracketed_unit(self.names[at]))]
        if found := [at for at, column in enumerate(self.names) if bare_key(column) == wanted]:
            return found
        # In a file with no row of names, a column keeps its number even if the settings name it.
        places_by_number = () if self.header.line or self.only_data or self.layout.columns else range(len(self.names))
        return [at for at in places_by_number if key(name) == f"column {at + 1}"]

    def _fetch_times(self, axis: TimeAxis, as_text: bool) -> None:
        if axis.column not in self._numbers:
            times = axis.start + axis.step * self._stored_numbers(0, None, lenient=False)
            self._numbers[axis.column] = np.round(times, 6 - int(np.log10(axis.step)))
        if as_text and axis.column not in self._texts:
            self._texts[axis.column] = list(map(cells.as_text, self._numbers[axis.column].tolist()))

    def _fetch(self, texts: set[int], numbers: set[int]) -> None:
        if (axis := self.header.time_axis) and axis.column in texts | numbers:
            self._fetch(texts - {axis.column}, numbers - {axis.column} | {0})
            self._fetch_times(axis, axis.column in texts)
            return
        texts = {at for at in texts if at not in self._texts}
        numbers = {at for at in numbers - texts if at not in self._numbers and at not in self._texts}
        if self._size is not None and not (texts or numbers):
            return
        if self.shortcut and not self.layout.range and (quick := self.shortcut(texts, numbers)):
            self._size = quick[0]
            self._texts |= quick[1]
            self._numbers |= quick[2]
        else:
            self.shortcut = None
            self._read(texts | numbers if self.is_large else set(range(len(self.names))))

    def _read(self, wanted: set[int]) -> Scan:
        wanted = wanted - {self.header.time_axis.column} if self.header.time_axis else wanted
        scan, columns = Scan(), {index: list[str]() for index in wanted}
        sifter = Sifter(self.file, self.header, self.layout, self.shifts, self.has_comments, self.hides_errors, scan)
        for row in self.rows() if self.only_data else sifter.data(self.rows()):
            if (count := len(row.cells)) < self._width and not self.only_data:
                scan.short[len(scan.lines)] = count = 0 if self.shifts else count
            scan.lines.append(row.line)
            for index, column in columns.items():
                column.append(row.cells[index] if index < count else "")
        self._texts |= columns
        self._scan, self._size = scan, len(scan.lines)
        return scan
