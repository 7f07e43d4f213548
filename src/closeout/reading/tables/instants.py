"""A column of dates, with or without times of day, as one array."""

from collections.abc import Collection

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.dates import column_order, parse_in_column
from closeout.reading.tables.cells import stripped, tidied
from closeout.reading.tables.table import Part, Table
from closeout.reading.tables.times_of_day import times_beside

_DAY = 86400
# Before any date that can be written.
NO_DAY = -1_000_000


def instants(table: Table, column: str, blanks: Collection[str], lenient: bool = False) -> np.ndarray:
    """To the second. NaT where a cell is one of `blanks`, and if `lenient` where it is no date."""
    found = []
    for moments, codes, seconds in (_parsed(part, column, blanks, lenient) for part in table.parts):
        found.append(moments[codes] if seconds is None else moments[codes] + seconds)
    return np.concatenate(found) if found[1:] else found[0]


def days_and_seconds(
    table: Table, column: str, blanks: Collection[str], lenient: bool
) -> tuple[np.ndarray, np.ndarray]:
    """As `instants`, in half the memory: days since 1970, or NO_DAY, and seconds since midnight."""
    found = []
    for moments, codes, seconds in (_parsed(part, column, blanks, lenient) for part in table.parts):
        days, clock = np.divmod(moments.view(np.int64), _DAY)
        days[np.isnat(moments)], clock[np.isnat(moments)] = NO_DAY, 0
        is_late = clock.max(initial=0) > _DAY - 3600
        days, clock = days.astype(np.int32)[codes], clock.astype(np.int32)[codes]
        if seconds is not None:
            clock += seconds
            # In a zone that is not a whole number of hours from UTC, midnight falls inside an hour.
            if is_late:
                days, clock = days + clock // _DAY, clock % _DAY
        found.append((days, clock))
    return (
        found[0] if len(found) == 1 else (np.concatenate([d for d, _ in found]), np.concatenate([c for _, c in found]))
    )


def _as_written(cause: str, parsed: str, cell: str) -> str:
    """A message shows a stamp with its own minutes and seconds, and may have closed up its spaces."""
    return cause.replace(parsed, cell, 1).replace(" ".join(parsed.split()), " ".join(cell.split()), 1)


def _parsed(
    part: Part, column: str, blanks: Collection[str], lenient: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The distinct moments, which of them each row has, and any seconds that each row adds."""
    grid, index, declared = part.grid, part.grid.index(column), part.grid.layout.date_order
    every = grid.clocks(index)
    clocks = every and every.only(part.chosen)
    coded = clocks.hours if clocks else part.coded(column)
    texts = [tidied(stripped(text)) for text in coded.texts]
    # Rows that are read leniently may be too few to show the order.
    order = declared or column_order((every.hours if every else grid.coded(index)).texts if lenient else texts)
    moments, faults = np.full(len(texts), "NaT", "datetime64[s]"), dict[int, tuple[str, str]]()
    for code, text in enumerate(texts):
        try:
            if text.casefold() not in blanks:
                moments[code] = parse_in_column(text, order, is_declared=bool(declared))
        except Invalid as fault:
            faults[code] = fault.cause, fault.remedy
    if faults and not lenient:
        first = int(np.argmax(np.isin(coded.codes, list(faults))))
        row, (cause, remedy) = int(part.rows[first]), faults[coded.codes[first]]
        cause = _as_written(cause, texts[coded.codes[first]], tidied(stripped(grid.cell(index, row))))
        raise grid.file.error(cause, remedy, grid.line(row))
    if clocks:
        return moments, coded.codes, clocks.seconds
    # A workbook gives a date as its midnight.
    has_times = (moments > moments.astype("datetime64[D]")).any()
    times = None if has_times else times_beside(part, column)
    return moments, coded.codes, None if times is None else np.nan_to_num(times).clip(max=_DAY - 1).astype(np.int32)
