"""Columns of labels as small integers, so that grouping and filtering need no loop over the rows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

# Positions in a table, in rising order.
Rows = range | np.ndarray


class Coded(NamedTuple):
    """Each row's text is `texts[codes[row]]`."""

    codes: np.ndarray
    texts: list[str]

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Coded":
        numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(numbers.__getitem__, cells), np.int32, len(cells)), list(numbers))

    @classmethod
    def joined(cls, columns: Sequence["Coded"]) -> "Coded":
        if len(columns) == 1:
            return columns[0]
        starts = np.cumsum([0, *(len(column.texts) for column in columns)])
        codes = np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=False)])
        return cls(codes, [text for column in columns for text in column.texts]).mapped(str)

    def only(self, rows: Rows) -> "Coded":
        """With no text that these rows do not have."""
        codes = self.codes[as_index(rows)]
        if len(codes) < len(self.texts):
            present, codes = np.unique(codes, return_inverse=True)
        else:
            is_present = np.bincount(codes, minlength=len(self.texts)) > 0
            present, codes = np.flatnonzero(is_present), (np.cumsum(is_present, dtype=np.int32) - 1)[codes]
        return Coded(codes, [self.texts[code] for code in present.tolist()])

    def mapped(self, change: Callable[[str], str]) -> "Coded":
        """Texts that become equal share one code."""
        changed = Coded.of(list(map(change, self.texts)))
        return Coded(self.codes if len(changed.texts) == len(self.texts) else changed.codes[self.codes], changed.texts)

    def each(self, test: Callable[[str], Hashable], dtype: type = bool) -> np.ndarray:
        """For every row, what a function gives for its text."""
        return np.array(list(map(test, self.texts)), dtype)[self.codes]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]


def as_index(rows: Rows) -> slice | np.ndarray:
    return slice(rows.start, rows.stop) if isinstance(rows, range) else rows


def as_array(rows: Rows | Sequence[int]) -> np.ndarray:
    return np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.asarray(rows, np.intp)


def picked(rows: Rows, positions: Rows) -> Rows:
    """The rows at these positions among them."""
    if isinstance(positions, range):
        return rows[positions.start : positions.stop]
    return positions + rows.start if isinstance(rows, range) else rows[positions]


def positions_of(some: Rows, among: Rows) -> Rows:
    if isinstance(among, range):
        return (
            range(some.start - among.start, some.stop - among.start) if isinstance(some, range) else some - among.start
        )
    return np.searchsorted(among, as_array(some))


def merged(parts: Sequence[Rows]) -> Rows:
    """Of parts that share no row."""
    filled = [part for part in parts if len(part)]
    if len(filled) <= 1:
        return filled[0] if filled else range(0)
    first, last = min(int(part[0]) for part in filled), max(int(part[-1]) for part in filled)
    if last - first + 1 == sum(map(len, filled)):
        return range(first, last + 1)
    return np.sort(np.concatenate(list(map(as_array, filled))), kind="stable")


def groups(size: int, columns: Sequence[np.ndarray]) -> Iterator[Rows]:
    """The rows that agree in all of these columns of integers, in the order of each group's first row."""
    if not size or not columns:
        yield from [range(size)] if size else []
        return
    combined, count = np.zeros(size, np.int64), 1
    for column in columns:
        low = int(column.min())
        if (width := int(column.max()) - low + 1) * count > 1 << 62:
            distinct, combined = np.unique(combined, return_inverse=True)
            count = len(distinct)
        if width > 1:
            combined *= width
            combined += column - low if low else column
            count *= width
    # NumPy sorts small integers by radix, in linear time.
    combined = combined.astype(np.uint16) if count <= 1 << 16 else combined
    order = np.argsort(combined, kind="stable")
    ordered = combined[order]
    starts = np.concatenate([[0], np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, [size]])
    for group in np.argsort(order[starts[:-1]]).tolist():
        rows = order[starts[group] : starts[group + 1]]
        first, last = int(rows[0]), int(rows[-1])
        yield range(first, last + 1) if last - first + 1 == len(rows) else rows
