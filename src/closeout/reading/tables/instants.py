"""A column of dates, with or without times of day, as one array."""

from collections.abc import Collection

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.dates import column_order, parse_in_column
from closeout.reading.tables.cells import tidied
from closeout.reading.tables.table import Table


def instants(table: Table, column: str, blanks: Collection[str], lenient: bool = False) -> np.ndarray:
    """To the second. NaT where a cell is one of `blanks`, and if `lenient` where it is no date."""
    found, start = [], 0
    for part in table.parts:
        coded, declared = part.coded(column), part.grid.layout.date_order
        texts = list(map(tidied, coded.texts))
        # Rows that are read leniently may be too few to show the order.
        order = declared or column_order(part.grid.coded(part.grid.index(column)).texts if lenient else texts)
        moments = np.full(len(texts), "NaT", "datetime64[s]")
        for code, text in enumerate(texts):
            try:
                if text.casefold() not in blanks:
                    moments[code] = parse_in_column(text, order, is_declared=bool(declared))
            except Invalid as fault:
                if not lenient:
                    raise table.error(start + int(np.argmax(coded.codes == code)), fault.cause, fault.remedy) from None
        found.append(moments[coded.codes])
        start += len(coded.codes)
    return np.concatenate(found) if found[1:] else found[0]
