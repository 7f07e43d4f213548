"""Tells the rows of data from the other lines below a header. What could be either is refused, or reported."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, MutableSequence
from dataclasses import dataclass, field

from closeout.reading.files import DataFile
from closeout.reading.tables.cells import is_numeral
from closeout.reading.tables.header import Header, Row, is_rule, unmarked
from closeout.reading.tables.layout import Layout

TOTALS = re.compile(
    r"((grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?|sd|count):?", re.IGNORECASE
)
CONFLICT = re.compile(r"(<{7}|>{7})( |$)")


@dataclass
class Scan:
    """What a pass over every row found, beside their cells."""

    lines: MutableSequence[int] = field(default_factory=lambda: array("q"))
    skipped: Counter[str] = field(default_factory=Counter)
    # Empty rows among the data, any of which could be a run that gave nothing.
    gaps: list[int] = field(default_factory=list)
    # For each row that ends early, how many cells it has.
    short: dict[int, int] = field(default_factory=dict)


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

    def data(self, rows: Iterable[Row]) -> Iterator[Row]:
        width, blanks = len(self.header.names), list[Row]()
        totals: dict[str, list[Row]] = {}
        for row in rows:
            if row.line <= self.header.ends:
                continue
            first = row.cells[0].strip() if row.cells else ""
            if not first and not row.filled and row.cells != [""]:
                # In a single column, an empty cell and a blank line look alike.
                blanks += [row] if row.cells or (width == 1 and self._first) else []
                continue
            if not first[:1].isdigit() and (kind := self._not_data(row, first)):
                self.scan.skipped[kind] += 1
                continue
            if len(row.cells) > width and any(cell.strip() for cell in row.cells[width:]):
                remedy = "Put quotes round a cell that holds the delimiter, or set 'delimiter' or 'header_row'."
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
                    f"'{word}' looks like a row of totals, and not like data", "Remove the row, or rename it.", row.line
                )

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
