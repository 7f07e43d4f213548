"""Finds the column names, and their units, among the first rows of a file.

A wrong guess at the names mostly ends in "no such column". A wrong guess at a row of units would drop a run, so that
takes proof.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from closeout.model.units import is_unit
from closeout.reading.tables.cells import folded, has_no_value, is_numeral
from closeout.reading.tables.layout import Layout

HEAD_ROWS = 300
_MARKER = re.compile(r"\s*(?:[#%!]+|//)\s*")
# A unit may hold brackets of its own, as in [W/(m K)]. The index in position[0] is no unit.
_BRACKETED = re.compile(r"(?!.*\S\[\d+\]$)(.*?)\s*[\[({]((?:[^\[\](){}]|\([^\[\](){}]*\))*)[\])}]")
_EVENT = re.compile(r"coupler (at|de)tached|host connect(ed)?|started|stopped|end of file|button (up|down)")
_NO_UNIT = {"", "-", "--", "–", "—", "#", "text", "date", "yyyy-mm-dd"}


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell.strip()]

    @property
    def is_comment(self) -> bool:
        if not (self.cells and _MARKER.match(self.cells[0])) or has_no_value(self.cells[0]):
            return False
        # A row of units may start with a percent sign.
        return not (self.cells[0].strip() == "%" and self.filled[1:] and all(map(_is_unit_name, self.filled[1:])))


def _is_unit_name(cell: str) -> bool:
    return not is_numeral(cell) and is_unit(cell.strip())


class TimeAxis(NamedTuple):
    """A column of times that the file gives as a start and a step for the sample numbers in its first column."""

    column: int
    start: float
    step: float


@dataclass
class Header:
    names: list[str]
    # 0 where the file has no names.
    line: int
    # The last line above the data.
    ends: int
    units: dict[int, str] = field(default_factory=dict)
    # Where the file states each of those units, such as "line 3 of the preamble".
    unit_sources: dict[int, str] = field(default_factory=dict)
    hints_found: int = 0
    unit_cells: int = 0
    # The row of units, where more of the header lies below it.
    units_line: int = 0
    # A first row that could hold units, or be a run with no values.
    doubtful_line: int = 0
    # Whether the rows start with a number or a time stamp, as an instrument's do.
    has_readings: bool = False
    # The names as the file has them, without those that are blank.
    written: list[str] = field(default_factory=list)
    # The names come from settings beside or above the data, and from no line of their own.
    is_named_by_settings: bool = False
    # The other lines above such rows. A later block of the table may repeat them.
    settings: list[Row] = field(default_factory=list)
    # The lines of names of other tables above this table.
    earlier: list[int] = field(default_factory=list)
    # For each name that several columns have, the numbered names that tell them apart.
    repeats: dict[str, list[str]] = field(default_factory=dict)
    # The columns that hold settings, or nothing, beside the readings.
    margins: set[int] = field(default_factory=set)
    time_axis: TimeAxis | None = None

    @property
    def event_columns(self) -> list[int]:
        """Those in which a logger notes that it was started, stopped or read out."""
        return [at for at, name in enumerate(self.names) if _EVENT.fullmatch(key(name))]


def key(name: str) -> str:
    """A column's name, less its case, spacing, unit and comment mark."""
    name = unmarked(name)
    return folded((match[1] if (match := _BRACKETED.fullmatch(name)) else name) or name).replace("_", " ")


def unmarked(name: str) -> str:
    marker = _MARKER.match(name)
    return (name[marker.end() :].strip() if marker else "") or name.strip()


def find_header(head: Sequence[Row], layout: Layout, hints: Collection[str]) -> Header:
    """`hints` are names that the header is expected to hold."""
    rows, wanted = [row for row in head if row.filled], set(map(key, hints))
    if layout.columns:
        above = next((row.line - 1 for row in rows if not row.is_comment), 0)
        return Header(list(layout.columns), 0, layout.header_row or above, hints_found=len(wanted))
    found = [len(wanted.intersection(map(key, row.filled))) if wanted else 0 for row in rows]
    if layout.header_row:
        at = next((index for index, row in enumerate(rows) if row.line == layout.header_row), None)
    elif any(found):
        at = _first_header(rows, [index for index, count in enumerate(found) if count == max(found)])
    else:
        at = _by_shape(rows)
    if at is None:
        data = [row for row in rows if not row.is_comment]
        width = max((len(row.cells) for row in data), default=0)
        return Header([f"column {index + 1}" for index in range(width)], 0, data[0].line - 1 if data else 0)
    names = [name.strip() or f"column {index}" for index, name in enumerate(rows[at].cells, 1)]
    names[0] = unmarked(names[0])
    header = Header(names, rows[at].line, rows[at].line, hints_found=found[at])
    below = rows[at + 1 :]
    if below and (_holds_units(below[0], below[1:]) if layout.units_row is None else layout.units_row):
        header.ends = below[0].line
        header.unit_cells = len(below[0].cells)
        header.units |= named_units(below[0])
        header.unit_sources = dict.fromkeys(header.units, f"the row of units on line {below[0].line}")
    elif below[1:] and layout.units_row is None and _may_hold_units(below[0], below[1:]) and not is_rule(below[0]):
        header.doubtful_line = below[0].line
    return header


def _first_header(rows: Sequence[Row], candidates: list[int]) -> int:
    """The first, so that no data lies above it. Only titles and comments that hold a name are passed over."""
    for at, later in pairwise(candidates):
        between = rows[at:later]
        if not all(row.is_comment or len(row.filled) == 1 < len(rows[later].filled) for row in between):
            return at
        if len(rows[later].cells) != len(rows[-1].cells) == len(rows[at].cells):
            return at
    return candidates[-1]


def bracketed_unit(name: str) -> str:
    return match[2].strip() if (match := _BRACKETED.fullmatch(name)) and match[1] else ""


def without_unit(name: str) -> str:
    return match[1] if (match := _BRACKETED.fullmatch(name)) and match[1] and match[2].strip() else name


def _by_shape(rows: Sequence[Row]) -> int | None:
    """The widest row of words above the numbers; of equals, the last. A comment serves if it fits the data."""
    numeric = [not row.is_comment and any(map(is_numeral, row.cells)) for row in rows]
    usual = sorted(len(row.filled) for row in rows[len(rows) // 2 :])[len(rows) // 4] if rows else 0
    starts = (at for at in range(len(rows)) if all(numeric[at : at + 2]) and len(rows[at].filled) * 2 > usual)
    if (start := next(starts, None)) is None:
        start = numeric.index(True) if any(numeric) else None
    if start is None:
        return max(range(len(rows)), key=lambda at: (not rows[at].is_comment, len(rows[at].filled), -at), default=None)
    data = rows[start:]
    words = [
        at
        for at, row in enumerate(rows[:start])
        if not numeric[at]
        and not all(map(has_no_value, row.cells))
        and not (at and any(map(has_no_value, row.filled)) and len(row.cells) == len(rows[at - 1].cells))
        and (not row.is_comment or len(row.cells) == len(data[0].cells))
        and not re.fullmatch(r"[-=#%_\s]+", "".join(row.cells))
    ]
    words = [
        at
        for at in words
        if not (at - 1 in words and len(rows[at - 1].filled) >= len(rows[at].filled) and _holds_units(rows[at], data))
    ]
    if any(
        not is_numeral(cell) and not has_no_value(cell) and _is_numeric(index, data[1:])
        for index, cell in enumerate(data[0].cells)
    ):
        words = words or [start]
    best = max(words, key=lambda at: (len(set(rows[at].filled)), not rows[at].is_comment, at), default=None)
    return None if best is None else [row.cells for row in rows].index(rows[best].cells)


def _units(row: Row) -> list[str]:
    cells = [unmarked(cell) if not index else cell.strip() for index, cell in enumerate(row.cells)]
    return [match[2].strip() if (match := _BRACKETED.fullmatch(cell)) and not match[1] else cell for cell in cells]


def _is_numeric(index: int, rows: Sequence[Row]) -> bool:
    cells = [row.cells[index] for row in rows[:20] if index < len(row.cells) and not has_no_value(row.cells[index])]
    return bool(cells) and all(map(is_numeral, cells))


def named_units(row: Row) -> dict[int, str]:
    return {index: unit for index, unit in enumerate(_units(row)) if folded(unit) not in _NO_UNIT}


def _may_hold_units(row: Row, below: Sequence[Row]) -> bool:
    """Words, or dashes, above columns of numbers."""
    over_numbers = all(_is_numeric(index, below) and not has_no_value(unit) for index, unit in named_units(row).items())
    return (
        over_numbers
        and not row.is_comment
        and not any(map(is_numeral, row.cells))
        and any(_is_numeric(at, below) for at in range(len(row.cells)))
    )


def _holds_units(row: Row, below: Sequence[Row]) -> bool:
    row = row._replace(cells=[unmarked(row.cells[0]), *row.cells[1:]])
    if all((match := _BRACKETED.fullmatch(cell.strip())) and not match[1] for cell in row.filled):
        return _may_hold_units(row, below)
    return bool(named_units(row)) and _may_hold_units(row, below) and all(map(is_unit, named_units(row).values()))


def is_rule(row: Row) -> bool:
    return bool(row.cells[1:]) and all(re.fullmatch(r"[-=]{3,}", cell.strip()) for cell in row.cells)
