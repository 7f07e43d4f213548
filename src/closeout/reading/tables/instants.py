"""A column of dates, with or without times of day, as one array."""

from collections.abc import Collection

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.dates import column_order, parse_in_column
from closeout.reading.tables.cells import stripped, tidied
from closeout.reading.tables.table import Part, Table


def instants(table: Table, column: str, blanks: Collection[str], lenient: bool = False) -> np.ndarray:
    """To the second. NaT where a cell is one of `blanks`, and if `lenient` where it is no date."""
    found = [_instants(part, column, blanks, lenient) for part in table.parts]
    return np.concatenate(found) if found[1:] else found[0]


def _as_written(cause: str, parsed: str, cell: str) -> str:
    """A message shows a stamp with its own minutes and seconds, and may have closed up its spaces."""
    return cause.replace(parsed, cell, 1).replace(" ".join(parsed.split()), " ".join(cell.split()), 1)


def _instants(part: Part, column: str, blanks: Collection[str], lenient: bool) -> np.ndarray:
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
    found = moments[coded.codes]
    if clocks:
        found += clocks.seconds
    return found
