"""Tells the rows of data from the other lines below a header. What could be either is refused, or reported."""

import re
from array import array
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, MutableSequence
from dataclasses import dataclass, field
from functools import cached_property

from closeout.reading.files import DataFile
from closeout.reading.tables.cells import is_numeral
from closeout.reading.tables.finding import is_marker, is_reading, label_of
from closeout.reading.tables.header import Header, Row, is_rule, key, unmarked
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.preamble import UNIT_LABEL, listed_names

TOTALS = re.compile(
    r"((grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?|sd|count):?", re.IGNORECASE
)
CONFLICT = re.compile(r"(<{7}|>{7})( |$)")
_CLOSING = re.compile(r"(test |log |logging )?(stop|end|finish)(ped|ed)? (time|date|at)")
_STAMP_NAME = re.compile(r"#$|no\.?$|date|time")
_EACH_ITS_RANGE = "Declare each table as its own item of evidence, with a 'range' such as A5:C90."


@dataclass
class Scan:
    """What a pass over every row found, beside their cells."""

    lines: MutableSequence[int] = field(default_factory=lambda: array("q"))
    skipped: Counter[str] = field(default_factory=Counter)
    # Empty rows among the data, any of which could be a run that gave nothing.
    gaps: list[int] = field(default_factory=list)
    # For each row that ends early, how many cells it has.
    short: dict[int, int] = field(default_factory=dict)
    # The lines of names of other tables below this table.
    later: list[int] = field(default_factory=list)
    # The lines of names of later tables that have some of this table's columns, but not the same header.
    overlapping: list[int] = field(default_factory=list)


@dataclass
class Sifter:
    file: DataFile
    header: Header
    layout: Layout
    whitespace: bool
    has_comments: bool
    hides_errors: bool
    scan: Scan
    # The first row of data that starts with a comment mark, as unit #3 does, and the first that does not.
    _first: dict[bool, Row] = field(default_factory=dict)
    # Inside an overlapping table: the columns that it has in the same place, under the same name.
    _shared: set[int] | None = None

    def data(self, rows: Iterable[Row]) -> Iterator[Row]:
        width, blanks = len(self.header.names), list[Row]()
        totals: dict[str, list[Row]] = {}
        events = self.header.event_columns
        rows = (row for row in rows if row.line > self.header.ends)
        for row in self._of_this_table(rows) if self.header.has_readings and self.has_comments else rows:
            first = row.cells[0].strip() if row.cells else ""
            if not first and not row.filled and row.cells != [""]:
                # In a single column, an empty cell and a blank line look alike.
                blanks += [row] if row.cells or (width == 1 and self._first) else []
                continue
            if not first[:1].isdigit() and (kind := self._not_data(row, first)):
                self.scan.skipped[kind] += 1
                continue
            if events and self._is_event(row, events):
                self.scan.skipped["logger event"] += 1
                continue
            if len(row.cells) > width and any(cell.strip() for cell in row.cells[width:]):
                remedy = (
                    "Put quotes round a cell that holds the delimiter, or set 'delimiter' or 'header_row'. "
                    "If the table ends above this line, give its 'range'."
                )
                raise self.file.error(
                    f"this row has {len(row.cells)} cells, but the header names {width}", remedy, row.line
                )
            if first[:1].isalpha() and self.has_comments and TOTALS.fullmatch(first):
                totals.setdefault(first, []).append(row)
            if blanks:
                yield from self._blank(blanks, among_data=True)
                blanks = []
            self._first.setdefault(not first[:1].isalnum() and self.has_comments and row.is_comment, row)
            yield row
        yield from self._blank([row for row in blanks if row.cells], among_data=False)
        if len(self._first) > 1:
            remedy = "If it is a run that was taken out, delete it. If it counts, remove the mark."
            raise self.file.error("this row could be data or a comment", remedy, self._first[True].line)
        # A word that starts many rows is a category.
        for word, (row, *others) in totals.items():
            if not others and (any(map(is_numeral, row.cells)) or is_numeral(self._first[False].cells[0])):
                raise self.file.error(
                    f"'{word}' looks like a row of totals, and not like data",
                    "Remove the row, rename it, or give a 'range' that ends above it.",
                    row.line,
                )

    def _of_this_table(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Less the lines round an instrument's blocks of readings. Blocks with the same names are all read."""
        between: list[Row] = []
        is_ours = True
        for row in rows:
            if not (row.cells and row.cells[0][:1].isdigit()) and not is_reading(row):
                between.append(row)
                continue
            if between:
                is_ours = yield from self._between_blocks(between, row, is_ours)
                between = []
            if is_ours:
                yield row if self._shared is None else self._without_foreign_numbers(row, self._shared)
            else:
                self.scan.skipped["other table's row"] += 1
        yield from self._between_blocks(between, None, is_ours)

    def _between_blocks(self, rows: list[Row], reading: Row | None, is_ours: bool) -> Generator[Row, None, bool]:
        """Yields the rows that may be data. Returns whether `reading`, the row after them, is of this table."""
        has_ended = is_apart = False
        is_new_block = any(map(self._repeats_names, rows)) or any(map(is_marker, rows))
        for row in rows:
            may_head = row.filled and (has_ended or is_apart or listed_names(row))
            names = self._names_in(row, reading) if reading and may_head else []
            if not row.filled:
                is_apart = True
                if is_ours and not (has_ended or (is_new_block and self.header.settings)):
                    yield row
            elif self._repeats_names(row):
                is_ours, has_ended, self._shared = True, False, None
                self.scan.skipped["repeated header"] += 1
            elif is_marker(row):
                has_ended = has_ended or bool(re.match(r"(?i)\W*(end|eof)", row.filled[0]))
                self.scan.skipped["BEGIN or END line"] += 1
            elif reading and names and set(map(key, names[1:])) & set(map(key, self.header.written[1:])):
                is_ours, has_ended = True, False
                yield self._start_overlapping(row, reading)
            elif reading and names and self._heads_another_table(row, names, reading, has_ended):
                is_ours, has_ended = False, True
                self.scan.later.append(row.line)
            elif CONFLICT.match(row.cells[0]):
                yield row
            elif not is_ours or ((is_new_block or not reading) and self._repeats_settings(row)):
                self.scan.skipped["setting"] += 1
            elif (has_ended or _CLOSING.fullmatch(label_of(row))) and not reading and not self._is_full(row):
                self.scan.skipped["closing line"] += 1
            else:
                yield row
        return is_ours

    def _is_full(self, row: Row) -> bool:
        """As wide as the table, with a number in it. In a table of two columns, any setting is."""
        return len(row.filled) == len(self.header.names) > 2 and any(map(is_numeral, row.cells))

    def _repeats_names(self, row: Row) -> bool:
        cells = listed_names(row) or [unmarked(cell) if not at else cell.strip() for at, cell in enumerate(row.cells)]
        return bool(self.header.line and row.filled) and [cell for cell in cells if cell] == self.header.written

    def _is_event(self, row: Row, events: list[int]) -> bool:
        """A row that a logger added between its samples, with only a number, a time and the word Logged."""
        filled = {at: cell.strip() for at, cell in enumerate(row.cells) if cell.strip()}
        return "Logged" in map(filled.get, events) and filled.keys() <= {*events, *self._stamp_columns}

    @cached_property
    def _stamp_columns(self) -> list[int]:
        return [at for at, name in enumerate(self.header.names) if _STAMP_NAME.match(key(name))]

    def _start_overlapping(self, row: Row, reading: Row) -> Row:
        """Gives the line of names as a row with no readings, so that no check verifies on a part of the file."""
        self.scan.overlapping.append(row.line)
        pairs = enumerate(zip(listed_names(row) or row.cells, self.header.names, strict=False))
        self._shared = {at for at, (name, ours) in pairs if name.strip() == ours}
        numeric = {at for at, cell in enumerate(reading.cells) if is_numeral(cell)}
        cells = ["" if at in numeric else cell for at, cell in enumerate(row.cells)]
        return Row(row.line, [unmarked(row.filled[0]), *cells[1 : len(self.header.names)]])

    def _without_foreign_numbers(self, row: Row, shared: set[int]) -> Row:
        cells = row.cells[: len(self.header.names)]
        return Row(row.line, ["" if at not in shared and is_numeral(cell) else cell for at, cell in enumerate(cells)])

    def _names_in(self, row: Row, reading: Row) -> list[str]:
        """Empty unless the row could be the names above this reading."""
        names = listed_names(row) or ([] if row.is_comment else row.filled)
        if len(names) < max(2, len(reading.filled)) or any(map(is_numeral, names)) or label_of(row) in self._settings:
            return []
        return names

    def _heads_another_table(self, row: Row, names: list[str], reading: Row, is_framed: bool) -> bool:
        # Without one of these signs, the words could be a heading, or a run that went wrong.
        is_wider = len(reading.filled) > len(self.header.names)
        return is_framed or is_wider or bool(listed_names(row)) or key(names[0]) in map(key, self.header.written[:1])

    @cached_property
    def _settings(self) -> dict[str, list[Row]]:
        settings: dict[str, list[Row]] = {}
        for row in self.header.settings:
            settings.setdefault(label_of(row), []).append(row)
        return settings

    def _repeats_settings(self, row: Row) -> bool:
        if not (earlier := self._settings.get(label_of(row))) or (self._is_full(row) and not earlier[0].filled[2:]):
            return False
        gives_units = UNIT_LABEL.fullmatch(unmarked(row.filled[0])) or earlier[0].line > self.header.line > 0
        words = [[cell.strip() for cell in each.filled if not is_numeral(cell)] for each in (row, *earlier)]
        if (
            gives_units
            and not (row.is_comment and not UNIT_LABEL.fullmatch(unmarked(row.filled[0])))
            and words[0] not in words[1:]
        ):
            cause = f"this line gives other units than line {earlier[0].line} does"
            raise self.file.error(cause, _EACH_ITS_RANGE, row.line)
        return True

    def _blank(self, rows: list[Row], among_data: bool) -> Iterator[Row]:
        if self.layout.blank_rows == "counted":
            yield from rows
        elif rows:
            if self.hides_errors and not self.layout.blank_rows:
                remedy = "Add blank_rows: counted if such rows are failed runs, or else blank_rows: skipped."
                raise self.file.error("this row is empty, or holds only error values", remedy, rows[0].line)
            self.scan.skipped["empty row"] += len(rows)
            self.scan.gaps += [row.line for row in rows if among_data and not self.layout.blank_rows]

    def _not_data(self, row: Row, first: str) -> str:
        names = self.header.names
        if CONFLICT.match(first):
            raise self.file.error("the file has a merge conflict", "Resolve it, and remove the marks.", row.line)
        if self.header.line and unmarked(first) == names[0] and [cell.strip() for cell in row.cells[1:]] == names[1:]:
            return "repeated header"
        if self.has_comments and row.is_comment and not self._could_be_data(row, first):
            return "comment"
        # Dashes may underline the names. Further down they are a run with no values.
        return "rule" if row.line == self.header.ends + 1 and is_rule(row) else ""

    def _could_be_data(self, row: Row, first: str) -> bool:
        full = len(row.cells) == len(self.header.names) > 1
        if re.match(r"[#%!/]+(\s|$)", first):
            return full and not self.whitespace and len(row.filled) > 1
        return full or True in self._first or (len(row.cells) > 1 and not self.whitespace)
