"""A log's times in seconds, however the file writes them, and the places where its clock breaks.

Every kind of check that follows a log through time reads the times here.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid
from closeout.model.dates import column_order, parse_in_column
from closeout.model.values import hours_in
from closeout.reading.stamps import stamp_seconds
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FormatUnit, has_no_value, tidied
from closeout.reading.tables.header import key
from closeout.reading.tables.table import Part
from closeout.reading.tables.times_of_day import times_beside, times_of_day

_DAY = 86400
_FIRST_ROWS, _SAMPLE = 20, 100_000
_BELOW_A_MILLISECOND = {"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_USUAL_STEPS, _LEAST_GAP = 3, 0.01
_DATES = re.compile(r"\b(date|datum|day)\b")
_ELAPSED = re.compile(r"elapsed|duration|\brel(ative)?\b|\b(run|test|step|total) ?time")
# A workbook gives a date as its midnight.
_DATE_ALONE = re.compile(
    r"(\d{1,4}[-/. ]+\w{1,9}[-/., ]+\d{1,4}|[A-Za-z]{3,9}[-. ]+\d{1,2}[-, ]+\d{4}|(19|20)\d{6})([T ]0?0:00(:00)?)?"
)
_PLAINLY_A_DATE = re.compile(r"(19|20)\d\d([-/.])\d\d?\2\d\d?|\d\d?([-/.])\w{1,3}\3(19|20)\d\d")
# A spreadsheet's count of days, or a modified Julian date.
_DAY_NUMBER = re.compile(r"[3-6]\d{4}")
_MAY_BE_MINUTES = re.compile(r"0?0:\d\d")


class Breaks(NamedTuple):
    # For each step between two readings, whether the record is broken there.
    at_step: np.ndarray
    gaps: int
    # The steps at which the clock goes back.
    jumps: np.ndarray


def log_seconds(
    table: Table, time: str, unit_of: Callable[[Table, str], str] = Table.unit, dated_by: str = ""
) -> np.ndarray:
    """The times of one file's rows, with NaN for a blank. `dated_by` is the column of dates, if one is declared."""
    has_stamps, part = is_stamped(table, time), table.parts[0]
    # A workbook's times of day are numbers too, with a unit that comes from their format.
    written_unit = None if table.is_derived(time) else part.grid.units.get(part.grid.index(time))
    may_be_split = has_stamps or isinstance(written_unit, FormatUnit)
    if may_be_split and (joined := _date_and_time(part, time, dated_by)) is not None:
        return joined
    if has_stamps:
        return stamp_seconds(table, time)
    if not (unit := unit_of(table, time)):
        file = table.parts[0].grid.file.name
        raise Invalid(f"'{time}' in {file} has no unit", "Give s, min or h in the evidence's 'units'.")
    return table.numbers(time) * seconds_in(unit)


def seconds_in(unit: str) -> float:
    return _BELOW_A_MILLISECOND.get(unit.strip()) or 3600 * hours_in(unit)


def is_stamped(table: Table, time: str) -> bool:
    try:
        table.only(range(min(len(table), _FIRST_ROWS))).numbers(time)
    except InputError:
        return True
    return False


def usual_step(steps: np.ndarray) -> float:
    onward = steps if steps.min(initial=1) > 0 else steps[steps > 0]
    return float(np.median(onward[:: len(onward) // _SAMPLE + 1])) if len(onward) else 0.0


def longest_step(usual: float, duration: float) -> float:
    """The longest step that is no gap, for a check of this duration. A hiccup in a fast log is no gap."""
    return max(_USUAL_STEPS * usual, _LEAST_GAP * duration)


def find_breaks(steps: np.ndarray, longest: float) -> Breaks:
    """A step of more than `longest` seconds is a gap."""
    at_step, jumps = steps > longest + min(1e-6, longest / 1000), np.flatnonzero(steps < 0)
    gaps = int(np.count_nonzero(at_step))
    at_step[jumps] = True
    return Breaks(at_step, gaps, jumps)


def already_covered(seconds: np.ndarray) -> np.ndarray:
    """The readings whose time the log has passed before. They may be a second copy of that stretch."""
    return np.asarray(seconds < np.maximum.accumulate(seconds))


def _date_and_time(part: Part, time: str, dated_by: str) -> np.ndarray | None:
    """None unless the dates and the times of day are in two columns, of which `time` is either."""
    if _holds_dates(part, time):
        dates, times = time, times_beside(part, time)
    else:
        dates = next((name for name in _may_hold_dates(part, dated_by) if _holds_dates(part, name)), "")
        times = times_of_day(part, time) if dates and not _ELAPSED.search(key(time)) else None
    if times is None:
        return None
    days, first = _days(part, dates), part.grid.cell(part.grid.index(time), int(part.rows[0]))
    # Within one day, 0:00 to 20:00 could be twenty minutes.
    if not days.any() and _MAY_BE_MINUTES.fullmatch(tidied(first)):
        return None
    seconds = _DAY * days + times
    return np.asarray(seconds - seconds[np.argmax(np.isfinite(seconds))])


def _may_hold_dates(part: Part, dated_by: str) -> list[str]:
    """The declared column, then those with such a heading, then those whose first cell can only be a date."""
    grid = part.grid
    headed = [name for name in grid.names if _DATES.search(key(name))]
    first_row = next((row.cells for row in grid.head if row.filled and not row.is_comment), [])
    plain = [name for name, cell in zip(grid.names, first_row, strict=False) if _PLAINLY_A_DATE.match(tidied(cell))]
    return [name for name in (dated_by, *headed, *plain) if name]


def _holds_dates(part: Part, column: str) -> bool:
    index = part.grid.index(column)
    cells = (tidied(part.grid.cell(index, int(row))) for row in part.rows[:_FIRST_ROWS])
    written = [cell for cell in cells if not has_no_value(cell)]
    return bool(written) and all(_DATE_ALONE.fullmatch(cell) or _DAY_NUMBER.fullmatch(cell) for cell in written)


def _days(part: Part, column: str) -> np.ndarray:
    """Counted from the first row's date. A blank repeats the date above it, since some logs write each date once."""
    codes, texts = part.coded(column).mapped(tidied)
    is_written = ~np.array(list(map(has_no_value, texts)))[codes]
    codes = codes[np.maximum.accumulate(np.where(is_written, np.arange(len(codes)), is_written.argmax()))]
    declared, days = part.grid.layout.date_order, np.zeros(len(texts))
    order = declared or column_order(texts)
    try:
        for code in np.unique(codes).tolist():
            text = texts[code]
            is_number = _DAY_NUMBER.fullmatch(text)
            days[code] = int(text) if is_number else parse_in_column(text, order, bool(declared)).toordinal()
    except Invalid:
        # From 01/02 to 01/03 is a day or a month. Where the dates do not say, each change of date is a gap.
        return 2.0 * np.cumsum(np.diff(codes, prepend=codes[0]) != 0)
    return np.asarray(days[codes] - days[codes[0]])
