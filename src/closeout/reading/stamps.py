"""A log's column of time stamps, as seconds. Each minute is parsed once, however many readings it holds."""

import datetime
import math
import re
from weakref import WeakKeyDictionary

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.dates import Order, order_shown, parse_moment
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value
from closeout.reading.tables.clocks import STAMP
from closeout.reading.tables.grid import Grid

_PARTS = r"(?s)^(?P<minute>.*?\d:\d\d|.*)(?::(?P<second>[0-5]\d(?:[.,]\d+|:\d{3})?))?(?P<rest>.*)$"
_ELAPSED = re.compile(r"(\d{1,6}):([0-5]\d)")
_BATCH = 1 << 19
_parsed: WeakKeyDictionary[Grid, dict[str, np.ndarray]] = WeakKeyDictionary()


def stamp_seconds(table: Table, column: str) -> np.ndarray:
    """Seconds from the first stamp of one file, or NaN for a blank. Stamps are dates with times, or h:mm:ss."""
    grid, chosen = table.parts[0]
    kept = _parsed.setdefault(grid, {}) if chosen is None else {}
    if column not in kept:
        quick = _by_the_hour(table, column)
        kept[column] = _parse(table, column) if quick is None else quick
    return kept[column]


def epoch_seconds(table: Table, column: str) -> np.ndarray:
    """As `stamp_seconds`, but counted from 1970, so that two columns can be subtracted. h:mm:ss counts from zero."""
    seconds, part = stamp_seconds(table, column), table.parts[0]
    first = int(part.rows[int(np.argmax(np.isfinite(seconds)))])
    match = re.match(_PARTS, part.grid.cell(part.grid.index(column), first).strip())
    assert match
    text = match["minute"] + match["rest"]
    order, is_elapsed = part.grid.layout.date_order or order_shown(text), bool(_ELAPSED.fullmatch(text))
    try:
        minute = _minute(text, order, is_elapsed)
    except Invalid:
        minute = _minute(text, next(filter(None, map(order_shown, table.cells(column))), None), is_elapsed)
    return np.asarray(seconds + float(re.sub("[,:]", ".", match["second"] or "0")) + minute)


def _by_the_hour(table: Table, column: str) -> np.ndarray | None:
    """For a large file, exactly what `_parse` gives. None unless each cell is a stamp with seconds, or a blank."""
    grid, chosen = table.parts[0]
    if table.parts[1:] or not len(table) or not (clocks := grid.clocks(grid.index(column))):
        return None
    (codes, texts), seconds, nanoseconds = clocks.only(chosen)
    matches = list(map(STAMP.fullmatch, texts))
    # A stamp that still has its minutes or seconds was not split.
    if any(
        match[1].strip("0:.") if match else not has_no_value(text) for match, text in zip(matches, texts, strict=True)
    ):
        return None
    texts = [match.string[: match.start(1) + 2] + match.string[match.end(1) :] if match else "" for match in matches]
    if len(orders := set(filter(None, map(order_shown, texts)))) > 1:
        return None
    order = grid.layout.date_order or next(iter(orders), None)
    is_elapsed = bool(_ELAPSED.fullmatch(next(filter(None, texts), "")))
    try:
        hours = np.array([_minute(text, order, is_elapsed) for text in texts])
    except Invalid:
        return None
    row = 0 if np.isfinite(hours[codes[0]]) else int(np.argmax(np.isfinite(hours)[codes]))
    found = (hours - (hours[codes[row]] + 60 * (int(seconds[row]) // 60)))[codes]
    if nanoseconds is None:
        found += seconds
    else:
        # One division rounds as reading the digits of the seconds does.
        within_minute = seconds % 60
        found += seconds - within_minute
        found += (1e9 * within_minute + nanoseconds) / 1e9
    found -= float(found[row])
    return found


def _parse(table: Table, column: str) -> np.ndarray:
    import pyarrow as pa
    import pyarrow.compute as pc

    cells, known = table.cells(column), dict[str, int]()
    which, seconds = np.empty(len(cells), np.int32), np.empty(len(cells))
    for start in range(0, len(cells), _BATCH):
        rows = slice(start, start + _BATCH)
        parts = pc.extract_regex(pc.utf8_trim_whitespace(pa.array(cells[rows], pa.string())), _PARTS)
        coded = pc.binary_join_element_wise(parts.field("minute"), parts.field("rest"), "").dictionary_encode()
        codes = [known.setdefault(text, len(known)) for text in coded.dictionary.to_pylist()]
        which[rows] = np.array(codes)[coded.indices.to_numpy()]
        digits = pc.utf8_lpad(pc.replace_substring_regex(parts.field("second"), "[,:]", "."), 1, "0")
        seconds[rows] = digits.cast(pa.float64()).to_numpy()
    order = table.parts[0].grid.layout.date_order or next(filter(None, map(order_shown, known)), None)
    is_elapsed = bool(_ELAPSED.fullmatch(next((text for text in known if not has_no_value(text)), "")))
    minutes = np.empty(len(known))
    for text, code in known.items():
        try:
            minutes[code] = _minute(text, order, is_elapsed)
        except Invalid as fault:
            row = int(np.argmax(which == code))
            raise table.error(row, fault.cause.replace(text, cells[row].strip(), 1), fault.remedy) from None
    if (
        is_elapsed
        and (short := next((row for row, cell in enumerate(cells) if cell.count(":") == 1), None)) is not None
    ):
        raise table.error(short, f"'{cells[short]}' could be hours or minutes", "Write it as h:mm:ss.")
    seconds += (minutes - minutes[np.argmax(np.isfinite(minutes))])[which]
    return seconds - float(seconds[np.argmax(np.isfinite(seconds))])


def _minute(text: str, order: Order | None, is_elapsed: bool) -> float:
    if has_no_value(text):
        return math.nan
    if not is_elapsed:
        moment = parse_moment(text, "A log's times are all stamps, or all numbers with a unit.", order)
        return (moment - datetime.datetime(1970, 1, 1)).total_seconds()
    if not (match := _ELAPSED.fullmatch(text)):
        raise Invalid(f"'{text}' is not a time like those above it", "Write it as h:mm:ss.")
    return 3600.0 * int(match[1]) + 60 * int(match[2])
