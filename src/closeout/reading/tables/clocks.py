"""Takes the minutes and seconds out of a large column of time stamps, so that each hour need be parsed only once."""

import re
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from closeout.reading.tables.coding import Coded, Rows, as_index, groups, picked

# The group is the minutes and seconds. Nothing before or after it can change what they mean.
STAMP = re.compile(
    r"(?a)(?:[\w/.,\- ]*[T ])?\d{1,6}:([0-5]\d:[0-5]\d(?:\.\d{1,9})?)(?: ?[AaPp][Mm]| UTC|Z|[-+]\d\d:?\d\d)?"
)
_ZEROS = str.maketrans("123456789", "0" * 9)
_MOST_SHAPES = 8


class Clocks(NamedTuple):
    """Each row's time is that of its text in `hours`, and then `seconds` and `nanoseconds` more."""

    # A stamp has zeros for its minutes and seconds. Any other cell is as it was written.
    hours: Coded
    seconds: np.ndarray
    nanoseconds: np.ndarray | None

    def only(self, rows: Rows | None) -> "Clocks":
        if rows is None:
            return self
        fractions = None if self.nanoseconds is None else self.nanoseconds[as_index(rows)]
        return Clocks(self.hours.only(rows), self.seconds[as_index(rows)], fractions)


def split_clocks(size: int, chunks: Iterable[tuple[np.ndarray, np.ndarray]]) -> Clocks:
    """Each chunk has the bytes of some cells, and their offsets."""
    splitter, start = _Splitter(size), 0
    for data, starts in chunks:
        for rows, cells in _by_width(data, starts):
            splitter.add(picked(range(start, start + len(starts) - 1), rows), cells)
        start += len(starts) - 1
    return splitter.clocks()


def _by_width(data: np.ndarray, starts: np.ndarray) -> Iterator[tuple[Rows, np.ndarray]]:
    """The rows whose cells are equally long, and a matrix of their bytes."""
    widths = np.diff(starts)
    for rows in groups(len(widths), [widths] if widths.min() < widths.max() else []):
        width = int(widths[rows[0]])
        if isinstance(rows, range):
            yield rows, data[starts[rows.start] : starts[rows.stop]].reshape(len(rows), width)
        else:
            yield rows, np.lib.stride_tricks.sliding_window_view(data, width)[starts[rows]]


class _Splitter:
    def __init__(self, size: int) -> None:
        self._codes, self._seconds = np.empty(size, np.int32), np.zeros(size, np.int16)
        self._nanoseconds: np.ndarray | None = None
        self._numbers: dict[str, int] = {}
        self._first_rows: list[int] = []

    def add(self, rows: Rows, cells: np.ndarray) -> None:
        """Takes the stamps that are shaped like the first cell, and then those like the first that is left."""
        for _ in range(_MOST_SHAPES):
            match = STAMP.fullmatch(cells[0].tobytes().decode())
            is_taken = self._add_stamps(rows, cells, *match.span(1)) if match else (cells == cells[0]).all(axis=1)
            if not match:
                self._codes[as_index(picked(rows, np.flatnonzero(is_taken)))] = self._code(
                    cells[0].tobytes().decode(), rows[0]
                )
            if is_taken.all():
                return
            rows, cells = picked(rows, np.flatnonzero(~is_taken)), cells[~is_taken]
        self._codes[as_index(rows)] = [
            self._code(cell.tobytes().decode(), row) for row, cell in zip(rows, cells, strict=True)
        ]

    def clocks(self) -> Clocks:
        """With the texts in the order of their first rows."""
        order, texts = np.argsort(self._first_rows), list(self._numbers)
        is_in_order = (order[1:] > order[:-1]).all()
        codes = self._codes if is_in_order else np.argsort(order).astype(np.int32)[self._codes]
        return Clocks(Coded(codes, [texts[code] for code in order.tolist()]), self._seconds, self._nanoseconds)

    def _add_stamps(self, rows: Rows, cells: np.ndarray, start: int, end: int) -> np.ndarray:
        """Which of these cells have their minutes and seconds at this place. Only those are added."""
        places = [start, start + 1, start + 3, start + 4, *range(start + 6, end)]
        # Subtraction wraps round, so any byte that is no digit gives more than 9.
        digits = [cells[:, place] - np.uint8(ord("0")) for place in places]
        is_stamp = (np.maximum(digits[0], digits[2]) <= 5) & (reduce(np.maximum, digits) <= 9)
        firsts = _changes(cells, places, is_stamp)
        lengths, codes = np.diff(firsts, append=len(cells)), np.full(len(firsts), -1, np.int32)
        for run, first in enumerate(firsts.tolist()):
            text = cells[first].tobytes().decode()
            if (match := STAMP.fullmatch(text)) and match.span(1) == (start, end):
                codes[run] = self._code(text[:start] + match[1].translate(_ZEROS) + text[end:], rows[first])
        is_stamp = is_stamp if codes.min() >= 0 else np.repeat(codes >= 0, lengths)
        index = as_index(rows)
        self._codes[index] = np.repeat(codes, lengths)
        self._seconds[index] = (
            (digits[0] * 10 + digits[1]).astype(np.int16) * 60 + (digits[2] * 10 + digits[3])
        ) * is_stamp
        if digits[4:]:
            if self._nanoseconds is None:
                self._nanoseconds = np.zeros(len(self._codes), np.int32)
            parts = (digit.astype(np.int32) * 10 ** (8 - place) for place, digit in enumerate(digits[4:]))
            self._nanoseconds[index] = sum(parts) * is_stamp
        return is_stamp

    def _code(self, text: str, row: int) -> int:
        if (code := self._numbers.setdefault(text, len(self._numbers))) == len(self._first_rows):
            self._first_rows.append(row)
        self._first_rows[code] = min(self._first_rows[code], row)
        return code


def _changes(cells: np.ndarray, ignored: list[int], flags: np.ndarray) -> np.ndarray:
    """The rows that differ from the row before, in their flag or in a byte that is not at an ignored place."""
    (size, width), flat = cells.shape, cells.reshape(-1)
    differs = flat[width:] != flat[:-width]
    differs &= np.tile(np.isin(np.arange(width), ignored, invert=True), size - 1)
    changed = np.concatenate([[-1], np.flatnonzero(differs) // width, np.flatnonzero(flags[1:] != flags[:-1])])
    return np.unique(changed) + 1
