"""Times of day that have a column of their own, beside a column of dates."""

import math
import re

import numpy as np

from closeout.reading.tables.cells import has_no_value, tidied
from closeout.reading.tables.header import key
from closeout.reading.tables.table import Part

_TIME = re.compile(
    r"([01]?\d|2[0-3]|24(?=:00(?::00)?$)):([0-5]\d)(?::([0-5]\d(?:[.,]\d+|:\d{3})?))? ?([ap]m)? ?(?:Z|UTC|GMT)?",
    re.IGNORECASE,
)
_HEADINGS = ("time", "time of day", "clock", "clock time", "local time", "utc time", "time utc")


def times_of_day(part: Part, column: str) -> np.ndarray | None:
    """Seconds since midnight, or NaN for a blank. None if any cell is something else."""
    every = part.grid.clocks(part.grid.index(column))
    clocks = every and every.only(part.chosen)
    codes, texts = clocks.hours if clocks else part.coded(column)
    seconds = np.full(len(texts), math.nan)
    for code, text in enumerate(texts):
        if match := _TIME.fullmatch(tidied(text)):
            hours = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
            seconds[code] = 3600 * hours + 60 * int(match[2]) + float(re.sub("[,:]", ".", match[3] or "0"))
        elif not has_no_value(text):
            return None
    if np.isnan(seconds).all():
        return None
    found: np.ndarray = seconds[codes]
    if clocks:
        found += clocks.seconds if clocks.nanoseconds is None else clocks.seconds + clocks.nanoseconds / 1e9
    return found


def times_beside(part: Part, dates: str) -> np.ndarray | None:
    """From the column that goes with this column of dates: Time for Date, and Start time for Start date."""
    names = {key(name): name for name in part.grid.names if key(name) != key(dates)}
    # 'Test time' beside 'Test date' may be how long the test took.
    twin = key(dates).replace("date", "time") if key(dates) != "test date" else ""
    heading = next((heading for heading in (twin, *_HEADINGS) if heading and heading in names), None)
    return times_of_day(part, names[heading]) if heading else None
