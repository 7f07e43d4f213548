"""Columns of labels as small integers, so that grouping and filtering need no loop over the rows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

# Positions in a table, in rising order.
Rows = range | np.ndarray

# Up to this many groups, a pass over the rows for each is quicker than sorting them.
_FEW_GROUPS = 8
# From this many rows on, marking them in a mask may be quicker than sorting or searching.
_MANY_ROWS = 1 << 12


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
        if len(self.texts) == 1 and len(rows):
            return Coded(np.zeros(len(rows), np.int32), self.texts)
        codes = self.codes[as_index(rows)]
        if len(codes) and codes.min() == codes.max():
            return Coded(np.zeros(len(codes), np.int32), [self.texts[codes[0]]])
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
        found: np.ndarray = np.array(list(map(test, self.texts)), dtype)
        return (
            np.full(len(self.codes), found[0], dtype) if len(found) and (found == found[0]).all() else found[self.codes]
        )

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
    if isinstance(rows, range):
        return positions + rows.start if rows.start else positions
    return rows[positions]


def positions_of(some: Rows, among: Rows) -> Rows:
    if isinstance(among, range):
        if not among.start:
            return some
        return (
            range(some.start - among.start, some.stop - among.start) if isinstance(some, range) else some - among.start
        )
    if len(some) == len(among):
        return range(len(some))
    if len(some) > _MANY_ROWS and _are_dense(len(some), int(among[-1])):
        is_chosen = np.zeros(int(among[-1]) + 1, bool)
        is_chosen[as_index(some)] = True
        return np.flatnonzero(is_chosen[among])
    return np.searchsorted(among, as_array(some))


def merged(parts: Sequence[Rows]) -> Rows:
    """Of parts that share no row."""
    filled = [part for part in parts if len(part)]
    if len(filled) <= 1:
        return filled[0] if filled else range(0)
    first, last = min(int(part[0]) for part in filled), max(int(part[-1]) for part in filled)
    if last - first + 1 == sum(map(len, filled)):
        return range(first, last + 1)
    if last > _MANY_ROWS and _are_dense(sum(map(len, filled)), last):
        is_chosen = np.zeros(last + 1, bool)
        for part in filled:
            is_chosen[as_index(part)] = True
        return np.flatnonzero(is_chosen)
    return np.sort(np.concatenate(list(map(as_array, filled))), kind="stable")


def groups(size: int, columns: Sequence[np.ndarray]) -> Iterator[Rows]:
    """The rows that agree in all of these columns of integers, in the order of each group's first row."""
    combined, count = _combined(columns) if size else (None, 0)
    if combined is None:
        yield from [range(size)] if size else []
    elif (combined[1:] >= combined[:-1]).all():
        yield from starmap(range, pairwise(_starts(combined).tolist()))
    elif count <= _FEW_GROUPS:
        found = (np.flatnonzero(combined == value) for value in range(count))
        yield from map(_compact, sorted(filter(len, found), key=lambda rows: rows[0]))
    else:
        # NumPy sorts small integers by radix, in linear time.
        order = np.argsort(combined, kind="stable")
        starts = _starts(combined[order])
        for group in np.argsort(order[starts[:-1]]).tolist():
            yield _compact(order[starts[group] : starts[group + 1]])


def _combined(columns: Sequence[np.ndarray]) -> tuple[np.ndarray | None, int]:
    """A number for each row, in the smallest type that holds it, and a bound on them. None if all rows agree."""
    combined, count = None, 1
    for column in columns:
        low = int(column.min())
        if (width := int(column.max()) - low + 1) == 1:
            continue
        if combined is not None and width * count > 1 << 62:
            distinct, combined = np.unique(combined, return_inverse=True)
            count = len(distinct)
        count *= width
        kind = np.min_scalar_type(count)
        # Each difference fits the type, so it is right even where the values themselves wrap round.
        digits = column.astype(kind)
        digits -= np.array(low).astype(kind)
        combined = digits if combined is None else combined.astype(kind) * width + digits
    return combined, count


def _starts(ordered: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts, and where the last run ends."""
    return np.concatenate([[0], np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, [len(ordered)]])


def _compact(rows: np.ndarray) -> Rows:
    first, last = int(rows[0]), int(rows[-1])
    return range(first, last + 1) if last - first + 1 == len(rows) else rows


def _are_dense(count: int, last: int) -> bool:
    return 16 * count > last
