"""A table's cells and labels as integers, which are equal however two exports spell them."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.events import Events
from closeout.evidence.shared.tables import TableRecording
from closeout.model.dates import Order, column_order, parse_moment
from closeout.project.store import EvidenceStore
from closeout.reading.tables import cells, folded
from closeout.reading.tables.coding import as_index
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import key

# NumPy stores a missing time as this integer too.
BLANK = np.iinfo(np.int64).min
# Times are in milliseconds.
SECOND, MINUTE, DAY = 1000, 60_000, 86_400_000

_NUMBER = r"[ .-]*(id|no\.?|nr\.?|num|number|index|#)"
_RUN = re.compile(
    rf"((test|sim|simulation|mc|random|rng) ?)?(run|trial|shot|seed|attempt|firing|iteration|replicate)({_NUMBER})?"
    rf"|(test|case|sample|specimen|reading|measurement|record|event|failure|outage|incident|cycle|flight){_NUMBER}"
)
# These often name a kind of test, so they number the runs only where they hold plain numbers.
_RUN_IF_NUMERIC = re.compile(r"test|case|sample|reading|event|outage|cycle|flight")
_NOTES = re.compile(r"(.* )?(note|comment|remark|observation)s?|export(ed)?( .*)?|unnamed: \d+")
_TIME = re.compile(r"date|time|stamp|start|end|when|day|utc|logged|recorded| at$")
_CLOCK_HEADING = re.compile(r"((start|test|local) )?time( of day)?|start(ed)?|clock|utc")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)
_DATE = re.compile(
    r"\d{1,4}([-/.]) ?\d{1,2}\1 ?\d|\d{1,2}\w{0,2}[-/. ]*[a-z]{3,9}[-/., ]*\d\d|[a-z]{3,9}[-. ]+\d", re.I
)
_LABEL_HEADINGS = {
    "article": ("article", "serial", "serial number", "serial no", "s/n"),
    "lot": ("lot", "batch"),
    "configuration": ("configuration", "config"),
    "stage": ("stage",),
}
_MOST_PARSED_SINGLY = 5000


class Role(Enum):
    CELL = auto()
    RESULT = auto()
    RUN = auto()
    # A date, with or without a time of day.
    TIME = auto()
    # The date that the declaration gives all of the rows.
    DECLARED_DATE = auto()


class Field(NamedTuple):
    """A column or a label, as rows are compared by it."""

    role: Role
    # Gives a value for each row of the file.
    values: Callable[[], np.ndarray]
    # Of times: the finest step that the file writes, and whether the day and the month could be swapped.
    step: int = DAY
    is_order_unknown: bool = False
    # It tells when each row was recorded.
    is_stamp: bool = False
    # It tells when each event happened, but too roughly for one match to mean anything.
    is_event_time: bool = False


def could_identify(recording: TableRecording, grid: Grid) -> bool:
    """From the headings alone, so that a large file with nothing to go by is not read again."""
    names = map(key, grid.names)
    return (
        not grid.is_large
        or isinstance(recording.item, Events)
        or any(_RUN.fullmatch(name) or _RUN_IF_NUMERIC.fullmatch(name) or _TIME.search(name) for name in names)
    )


def fields_of(store: EvidenceStore, recording: TableRecording, grid: Grid, start: int) -> dict[str, Field]:
    """By name, for the file whose rows begin at `start` among the item's rows."""
    item, declared = recording.item, recording.declared
    named = set(map(key, item.column_names()))
    fields = {
        name: store.shared(("field", grid, at), partial(_column, store, grid, at))
        for name, at in _positions(grid).items()
        if name in named or not _NOTES.fullmatch(name)
    }
    _join_date_and_clock(grid, fields)
    for column, words in item.result_columns([]).items():
        if (name := key(column)) in fields:
            fields[name] = Field(
                Role.RESULT, partial(_failed, recording, grid, start) if words else fields[name].values
            )
    if isinstance(item, Events) and item.time and (name := key(item.time.column)) in fields:
        fields[name] = fields[name]._replace(is_event_time=True)
    stated = {
        "article": declared.article,
        "lot": declared.lot,
        "configuration": ", ".join(sorted(declared.configurations)),
        "stage": declared.stage,
    }
    for label, headings in _LABEL_HEADINGS.items():
        heading = key(recording.labels.columns.get(label, ""))
        if not (heading or stated[label]):
            heading = next(filter(fields.__contains__, headings), "")
        if heading in fields and heading:
            fields[f"<{label}>"] = Field(Role.CELL, fields[heading].values)
        elif stated[label]:
            fields[f"<{label}>"] = Field(Role.CELL, _constant(int(_of_texts([stated[label]], grid)[0]), grid))
    if declared.day:
        midnight = (declared.day - datetime.date(1970, 1, 1)).days * DAY
        fields["<date>"] = Field(Role.DECLARED_DATE, _constant(midnight, grid))
    return fields


def coarsened(times: np.ndarray, step: int, is_order_unknown: bool) -> np.ndarray:
    """As a file would hold them that writes no finer step, or whose days and months cannot be told apart."""
    is_blank = times == BLANK
    times = np.where(is_blank, 0, times) // step * step
    if is_order_unknown:
        days = (times // DAY).astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        (year, month), day = np.divmod(months.astype(np.int64), 12), (days - months).astype(np.int64)
        times = ((year * 32 + np.minimum(day, month)) * 32 + np.maximum(day, month)) * DAY + times % DAY
    return np.where(is_blank, BLANK, times)


def _positions(grid: Grid) -> dict[str, int]:
    """Columns whose names differ only in their units keep their whole names."""
    positions: dict[str, int] = {}
    for at, name in enumerate(grid.names):
        positions[name if key(name) in positions else key(name)] = at
    return positions


def _constant(value: int, grid: Grid) -> Callable[[], np.ndarray]:
    return lambda: np.broadcast_to(np.int64(value), grid.size)


def _failed(recording: TableRecording, grid: Grid, start: int) -> np.ndarray:
    """Outcomes are compared by meaning, since one export may write P where another writes pass."""
    assert recording.whole.failed is not None
    failed = np.zeros(recording.size, np.int8)
    failed[as_index(recording.rows)] = recording.whole.failed
    return failed[start : start + grid.size]


def _column(store: EvidenceStore, grid: Grid, at: int) -> Field:
    name = key(grid.names[at])

    def values() -> np.ndarray:
        return store.shared(("row keys", grid, at), partial(_cells, grid, at))

    if _RUN.fullmatch(name) or (_RUN_IF_NUMERIC.fullmatch(name) and _is_numeric(grid, at)):
        is_numbered = _is_numeric(grid, at) or any(re.search(r"\d", text) for text in grid.coded(at).texts)
        return Field(Role.RUN if is_numbered else Role.CELL, values)
    if grid.is_large and not _TIME.search(name):
        return Field(Role.CELL, values)
    if _is_numeric(grid, at):
        is_epoch = re.search("stamp|epoch|unix", name) and _first_numbers(grid, at)[0] > 1e9
        return Field(Role.CELL, values, is_stamp=bool(is_epoch))
    return _dates(grid, at) or Field(Role.CELL, values)


def _is_numeric(grid: Grid, at: int) -> bool:
    """By its first rows."""
    return bool(np.isfinite(_first_numbers(grid, at)).any())


def _first_numbers(grid: Grid, at: int) -> np.ndarray:
    with suppress(InputError):
        return grid.numbers(at, range(min(grid.size, 5)), lenient=True)
    return _numbers(grid.coded(at).texts[:5], grid)


def _numbers(texts: list[str], grid: Grid) -> np.ndarray:
    """A column that no check reads must cause no refusal, so a doubtful decimal mark is taken as the likelier."""
    with suppress(cells.BadCell):
        return cells.to_numbers(texts, grid.layout.decimal, grid.doubts_points, lenient=True)
    mark = grid.layout.decimal or ("comma" if grid.doubts_points else "point")
    return np.array([cells.readings(text).get(mark, np.nan) for text in texts], float)


def _cells(grid: Grid, at: int) -> np.ndarray:
    if grid.is_large and _is_numeric(grid, at):
        with suppress(InputError):
            return _of_numbers(grid.numbers(at, None, lenient=True))
    codes, texts = grid.coded(at)
    return np.asarray(_of_texts(texts, grid)[codes])


def _of_texts(texts: list[str], grid: Grid) -> np.ndarray:
    values = _of_numbers(_numbers(texts, grid))
    for code in np.flatnonzero(values == BLANK).tolist():
        if not cells.has_no_value(texts[code]):
            values[code] = hash(folded(texts[code]))
    return values


def _of_numbers(numbers: np.ndarray) -> np.ndarray:
    """A fraction keeps 14 digits, since a workbook and a script write different numbers of them."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** (13 - np.floor(np.log10(np.abs(numbers))))
        rounded = np.round(numbers * scale) / scale
    kept = np.where(np.isfinite(rounded) & (numbers != np.floor(numbers)), rounded, numbers) + 0.0
    return np.where(np.isnan(kept), BLANK, kept.view(np.int64))


def _dates(grid: Grid, at: int) -> Field | None:
    codes, texts = grid.coded(at)
    if not any(_DATE.match(text) for text in texts[:5]):
        return None
    times = np.full(len(texts), BLANK)
    if len(texts) > _MOST_PARSED_SINGLY:
        import pandas as pd

        parsed = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
        times = parsed.tz_localize(None).to_numpy().astype("datetime64[ms]").view(np.int64)
    rest = np.flatnonzero(times == BLANK).tolist()
    order: Order | None = grid.layout.date_order or column_order(texts[code] for code in rest)
    for code in rest:
        with suppress(Invalid):
            moment = parse_moment(cells.tidied(texts[code]), order=order or "day_first")
            times[code] = np.datetime64(moment, "ms").view(np.int64)
    if (times == BLANK).all():
        return None
    is_order_unknown = not order and any(re.match(r"\d\d?[-/]\d", texts[code]) for code in rest)
    return _times(times[codes], is_order_unknown)


def _times(times: np.ndarray, is_order_unknown: bool) -> Field:
    known = times[times != BLANK]
    step = next((step for step in (DAY, MINUTE, SECOND) if not (known % step).any()), 1)
    # One time for every row is that of a session or of an export.
    is_stamp = step < DAY and (len(known) == 1 or bool((known != known[0]).any()))
    return Field(Role.TIME, lambda: times, step, is_order_unknown, is_stamp)


def _join_date_and_clock(grid: Grid, fields: dict[str, Field]) -> None:
    """A column of dates and a column of times of day make one time stamp."""
    day = next((name for name, field in fields.items() if field.role is Role.TIME and field.step == DAY), None)
    clock = next((name for name in fields if _CLOCK_HEADING.fullmatch(name) and fields[name].role is Role.CELL), None)
    if not (day and clock) or _is_numeric(grid, at := _positions(grid)[clock]):
        return
    column = grid.coded(at)
    if all(not text or _CLOCK.fullmatch(text) for text in column.texts):
        days = fields[day].values()
        times = np.where(days == BLANK, BLANK, days + column.each(_since_midnight, np.int64))
        fields[day] = _times(times, fields[day].is_order_unknown)
        del fields[clock]


def _since_midnight(text: str) -> int:
    if not (match := _CLOCK.fullmatch(text)):
        return 0
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return (60 * hour + int(match[2])) * MINUTE + round(float(match[3] or 0) * SECOND)
