"""Finds the rows that record the same result as an earlier row, among the tables that a check pools."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.row_keys import BLANK, MINUTE, Field, Role, coarsened, could_identify, fields_of
from closeout.project.store import EvidenceStore
from closeout.reading.tables.coding import Rows, as_array
from closeout.reading.tables.grid import Grid

# Rough times can agree by chance, so it takes this many together to show a copy.
_FEWEST_IN_A_COPY = 3


@dataclass(eq=False)
class Sheet:
    """The rows of one file that one item offers, less those already found to be repeats."""

    store: EvidenceStore
    recording: TableRecording
    grid: Grid
    # Where the file's rows begin among the item's rows.
    start: int
    rows: np.ndarray
    is_prior: bool

    @cached_property
    def fields(self) -> dict[str, Field]:
        name = ("fields", self.recording.item.id, self.grid)
        return self.store.shared(name, partial(fields_of, self.store, self.recording, self.grid, self.start))

    @property
    def content(self) -> str:
        """Names the values that it counts, whichever file they are in."""
        column = self.recording.counted_column
        return self.grid.content_of(self.grid.index(column)) if column else self.grid.identity

    @property
    def shape(self) -> Hashable:
        """Sheets of one shape are compared all at once, so that many files cost no more than one long file."""
        return self.is_prior, frozenset((name, field.role, *field[2:]) for name, field in self.fields.items())


class Match(NamedTuple):
    """Some rows of one file, each of which repeats a row of one other file, or an earlier row of its own."""

    item: str
    # Among the item's rows.
    rows: np.ndarray
    first_item: str
    first_rows: np.ndarray
    # No time stamp shows it, so the rows could be of a second batch.
    is_doubtful: bool


def matches(store: EvidenceStore, offered: Mapping[str, Rows], priors: Sequence[str]) -> Iterator[Match]:
    """`offered` has each item's rows. Of two rows that are the same, the one in the earlier item stays."""
    parts = [(name, part.grid) for name in offered for part in _recording(store, name).table.parts]
    if len(parts) == 1 and parts[0][1].is_large:
        return
    sheets = [sheet for name, rows in offered.items() for sheet in _sheets(store, name, rows, name in priors)]
    yield from _read_twice(sheets)
    if all(grid.is_large and grid.file.name == parts[0][1].file.name for _, grid in parts):
        return
    shapes = defaultdict(list)
    for sheet in sheets:
        if len(sheet.rows) and could_identify(sheet.recording, sheet.grid):
            shapes[sheet.shape].append(sheet)
    for alike in shapes.values():
        yield from _Comparison(alike, []).within_files()
        if alike[1:]:
            yield from _Comparison(alike, []).between_files()
    for earlier, later in combinations(shapes.values(), 2):
        yield from _Comparison(earlier, later).between_files()


def shared_lines(store: EvidenceStore, offered: Mapping[str, Rows]) -> Iterator[Match]:
    """Only the rows that two items read from one file, or from a file and its copy."""
    return _read_twice([sheet for name, rows in offered.items() for sheet in _sheets(store, name, rows, False)])


def _recording(store: EvidenceStore, item: str) -> TableRecording:
    recording = store.recording(item)
    assert isinstance(recording, TableRecording)
    return recording


def _sheets(store: EvidenceStore, item: str, rows: Rows, is_prior: bool) -> Iterator[Sheet]:
    recording, offered, start = _recording(store, item), as_array(rows), 0
    for grid, _ in recording.table.parts:
        inside = offered[slice(*np.searchsorted(offered, [start, start + grid.size]))]
        yield Sheet(store, recording, grid, start, inside - start, is_prior)
        start += grid.size


def _read_twice(sheets: Sequence[Sheet]) -> Iterator[Match]:
    """Two items that take their results from one line of a file, or of its copy, need no run number to show it."""
    readers = defaultdict(list)
    for sheet in sheets:
        readers[sheet.content].append(sheet)
    for some in (some for some in readers.values() if some[1:]):
        by_file, by_labels = defaultdict(list), defaultdict(list)
        for sheet in some:
            declared = sheet.recording.declared
            by_file[sheet.grid.file.name].append(sheet)
            by_labels[declared.article, declared.day, declared.lot, declared.stage, declared.configurations].append(
                sheet
            )
        for alike in by_file.values():
            yield from _same_lines(alike, is_doubtful=False)
        # Two files whose rows are all alike, such as two plain columns of passes, are equal by chance.
        grid = some[0].grid
        if len(by_file) > 1 and any(grid.coded(at).texts[1:] for at in range(len(grid.names))):
            for alike in by_labels.values():
                yield from _same_lines(alike, is_doubtful=not any(field.is_stamp for field in alike[0].fields.values()))


def _same_lines(sheets: Sequence[Sheet], is_doubtful: bool) -> Iterator[Match]:
    owners = np.full(max(sheet.grid.size for sheet in sheets), -1, np.int32)
    for number, sheet in enumerate(sheets):
        taken = owners[sheet.rows]
        for owner in np.unique(taken[taken >= 0]).tolist():
            rows, first = sheet.rows[taken == owner], sheets[owner]
            yield Match(
                sheet.recording.item.id, rows + sheet.start, first.recording.item.id, rows + first.start, is_doubtful
            )
        sheet.rows = sheet.rows[taken < 0]
        owners[sheet.rows] = number


def _paired(one: Mapping[str, Field], other: Mapping[str, Field]) -> list[tuple[str, str]]:
    """The fields that two shapes share. There are none if they take different results from one table."""
    results = [[name for name, field in fields.items() if field.role is Role.RESULT] for fields in (one, other)]
    if all(results) and any(a != b and (a in other or b in one) for a, b in zip(*results, strict=False)):
        return []
    pairs = [(name, name) for name in one if name in other and one[name].role is not Role.DECLARED_DATE]
    # An export may rename a heading.
    for role in (Role.RESULT, Role.RUN, Role.TIME):
        left = [name for name, field in one.items() if field.role is role and name not in other]
        right = [name for name, field in other.items() if field.role is role and name not in one]
        if len(left) == len(right):
            pairs += zip(left, right, strict=True)
    # Where the rows have dates, an item's own date may be only that of its export.
    if not any(one[a].role is Role.TIME or one[a].is_stamp for a, _ in pairs):
        dates = [
            [name for name, f in fields.items() if f.role in (Role.TIME, Role.DECLARED_DATE)] for fields in (one, other)
        ]
        pairs += [(dates[0][0], dates[1][0])] if all(dates) else []
    return pairs


class _Comparison:
    """The rows of some sheets, end to end. With `later` sheets, only those can repeat, and only the earlier ones."""

    def __init__(self, earlier: Sequence[Sheet], later: Sequence[Sheet]) -> None:
        self._sheets, self._earlier = [*earlier, *later], len(earlier)
        self._one, self._other = earlier[0].fields, self._sheets[-1].fields
        self._pairs = _paired(self._one, self._other)
        both = {pair: (self._one[pair[0]], self._other[pair[1]]) for pair in self._pairs}
        self._runs = [pair for pair, (a, b) in both.items() if a.role is b.role is Role.RUN]
        self._stamps = [
            pair for pair, (a, b) in both.items() if (a.is_stamp and b.is_stamp) or _is_stamp_of_a_part(a, b)
        ]
        self._event_times = [pair for pair, (a, b) in both.items() if a.is_event_time and b.is_event_time]
        self._rows = [sheet.rows for sheet in self._sheets]
        self._sizes = [len(rows) for rows in self._rows]

    def within_files(self) -> Iterator[Match]:
        if not (self._runs or self._stamps):
            return
        positions, keys = self._alike([self._file], self._runs + self._stamps)
        firsts = positions[_first_with(keys)]
        has_run, has_stamp = self._filled(self._runs)[positions], self._filled(self._stamps)[positions]
        is_repeat = (firsts != positions) & (has_run | self._is_pasted(positions, firsts))
        yield from self._taken_out(positions[is_repeat], firsts[is_repeat], ~(has_run & has_stamp)[is_repeat])

    def between_files(self) -> Iterator[Match]:
        if not (identifying := self._runs + self._stamps or self._event_times):
            return
        positions, keys = self._alike([], identifying)
        # A file with two trials in one minute matches only two such rows of another file.
        sources = self._file if self._earlier == len(self._sheets) else self._sheet >= self._earlier
        firsts = positions[_first_with(_combined(keys, _occurrence(_combined(keys, sources[positions]))))]
        is_repeat = firsts != positions
        if identifying is self._event_times:
            is_repeat &= self._is_much_of_a_file(positions, firsts)
        positions, firsts = positions[is_repeat], firsts[is_repeat]
        yield from self._taken_out(positions, firsts, ~self._filled(self._stamps)[positions])

    @cached_property
    def _sheet(self) -> np.ndarray:
        return np.repeat(np.arange(len(self._sheets)), self._sizes)

    @cached_property
    def _file(self) -> np.ndarray:
        numbers: dict[tuple[str, str], int] = {}
        grids = (sheet.grid for sheet in self._sheets)
        return np.repeat([numbers.setdefault((grid.file.name, grid.form), len(numbers)) for grid in grids], self._sizes)

    def _values(self, pair: tuple[str, str]) -> np.ndarray:
        parts = (
            sheet.fields[pair[number >= self._earlier]].values()[self._rows[number]]
            for number, sheet in enumerate(self._sheets)
        )
        values = np.concatenate(list(parts), dtype=np.int64)
        one, other = self._one[pair[0]], self._other[pair[1]]
        if one is not other and {one.role, other.role} <= {Role.TIME, Role.DECLARED_DATE}:
            return coarsened(values, max(one.step, other.step), one.is_order_unknown != other.is_order_unknown)
        return values

    def _filled(self, pairs: Sequence[tuple[str, str]]) -> np.ndarray:
        filled = np.zeros(sum(self._sizes), bool)
        for pair in pairs:
            filled |= self._values(pair) != BLANK
        return filled

    def _alike(self, apart: list[np.ndarray], identifying: list[tuple[str, str]]) -> tuple[np.ndarray, np.ndarray]:
        """The rows that equal some other in every field, each with a key. Most drop out at the first field."""
        positions = np.flatnonzero(self._filled(identifying))
        keys = apart[0][positions] if apart else np.zeros(len(positions), np.int64)
        for pair in dict.fromkeys([*identifying, *self._pairs]):
            if len(positions):
                keys = _combined(keys, self._values(pair)[positions])
                has_twin = np.bincount(keys)[keys] > 1
                positions, keys = positions[has_twin], keys[has_twin]
        return positions, keys

    def _is_pasted(self, positions: np.ndarray, firsts: np.ndarray) -> np.ndarray:
        """Two trials may share a minute, so a time stamp alone shows a repeat within a file in only two ways."""
        is_pasted = np.zeros(len(positions), bool)
        if not (self._stamps and len(positions)):
            return is_pasted
        # The file's clock has seconds, and is fine enough to give most rows a time of their own.
        if self._one[self._stamps[0][0]].step < MINUTE:
            distinct = np.unique(_combined(self._file, self._values(self._stamps[0])), return_index=True)[1]
            totals = np.bincount(self._file)
            is_fine = 2 * np.bincount(self._file[distinct], minlength=len(totals)) > totals
            is_pasted |= is_fine[self._file[positions]]
        # A stretch of rows comes again in the same order.
        follows = (np.diff(positions) == 1) & (np.diff(firsts) == 1) & (firsts != positions)[1:]
        stretch = np.cumsum(np.concatenate([[0], ~follows]))
        return np.asarray(is_pasted | (np.bincount(stretch)[stretch] >= _FEWEST_IN_A_COPY))

    def _is_much_of_a_file(self, positions: np.ndarray, firsts: np.ndarray) -> np.ndarray:
        later, earlier, sizes = self._sheet[positions], self._sheet[firsts], np.array(self._sizes)
        pairs = _combined(later, earlier)
        shared = np.bincount(pairs)[pairs]
        return np.asarray((shared >= _FEWEST_IN_A_COPY) & (2 * shared > np.minimum(sizes[later], sizes[earlier])))

    def _taken_out(self, positions: np.ndarray, firsts: np.ndarray, is_doubtful: np.ndarray) -> Iterator[Match]:
        if not len(positions):
            return
        rows = np.concatenate(self._rows)
        kinds = _combined(_combined(self._sheet[positions], self._sheet[firsts]), is_doubtful)
        order = np.argsort(kinds, kind="stable")
        for some in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
            sheet, first = (self._sheets[self._sheet[places[some[0]]]] for places in (positions, firsts))
            repeated = rows[positions[some]]
            sheet.rows = np.setdiff1d(sheet.rows, repeated, assume_unique=True)
            yield Match(
                sheet.recording.item.id,
                repeated + sheet.start,
                first.recording.item.id,
                rows[firsts[some]] + first.start,
                bool(is_doubtful[some[0]]),
            )


def _is_stamp_of_a_part(one: Field, other: Field) -> bool:
    """A short export may have only one time in it."""
    return (one.is_stamp or other.is_stamp) and max(one.step, other.step) <= MINUTE


def _combined(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Small integers that are equal where both arrays are. `keys` must be small integers themselves."""
    distinct, codes = np.unique(values, return_inverse=True)
    return np.unique(keys * len(distinct) + codes, return_inverse=True)[1] if keys.any() else codes


def _first_with(keys: np.ndarray) -> np.ndarray:
    """For each key, the position at which it first comes."""
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    return firsts[codes]


def _occurrence(keys: np.ndarray) -> np.ndarray:
    """For each key, how many times it has come before."""
    order, counts = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    counts[order] = np.arange(len(keys)) - _first_with(keys[order])
    return counts
