"""Finds, among many rows that do not count, the few that could make a check worse."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from closeout.checks.shared.base import Check
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.columns import PENDING
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import TableRecording
from closeout.project.store import EvidenceStore
from closeout.reading.tables import comparable
from closeout.reading.tables.cells import has_no_value
from closeout.reading.tables.coding import Rows, as_array, as_index, merged, picked, positions_of

# Rows that cannot be summarised together are halved this many times, to save those that can.
_MOST_HALVINGS = 7
_NAN = re.compile(r"nan|#ind|\*\*", re.IGNORECASE)


class Suspected(NamedTuple):
    # Which of the screened observations it is a part of.
    number: int
    observation: Observation
    # It is bad in itself. Otherwise only judging it beside the rows that count can tell.
    is_failure: bool


class Pool:
    """Some observations of one table, summarised once however many checks screen them."""

    def __init__(
        self, recording: TableRecording, blocks: Sequence[Observation], judged: Sequence[str], any_quantity: bool
    ) -> None:
        self._recording, self._blocks, self._any_quantity = recording, blocks, any_quantity
        self._columns = recording.item.result_columns(judged)
        self._rows = merged([block.rows for block in blocks])
        self._is_readable = self._readable()
        self._summaries: dict[tuple[int, int], Summary] = {}

    @cached_property
    def _block_of(self) -> np.ndarray:
        numbers = np.empty(len(self._rows), np.min_scalar_type(len(self._blocks)))
        for number, block in enumerate(self._blocks):
            numbers[as_index(positions_of(block.rows, self._rows))] = number
        return numbers

    def suspects(self, check: Check, store: EvidenceStore) -> Iterator[Suspected]:
        positions: Rows = range(len(self._rows)) if self._is_readable.all() else np.flatnonzero(self._is_readable)
        found: dict[bool, list[Rows]] = {True: [], False: []}
        for are_failures, some in self._screened(check, store, positions, _MOST_HALVINGS) if len(positions) else ():
            found[are_failures].append(some)
        for are_failures, parts in found.items():
            yield from (Suspected(*part, are_failures) for part in self._parts(merged(parts)))

    def with_unread_rows(self) -> list[int]:
        return [] if self._is_readable.all() else np.unique(self._block_of[~self._is_readable]).tolist()

    def doubtful(self, number: int, is_meant: bool) -> Iterator[Observation]:
        """The rows of one block that cannot be read, and yet may be failures."""
        block, blank_is_failure = self._blocks[number], self._recording.item.blank_is_failure
        if not (is_meant or blank_is_failure):
            return
        unread = np.flatnonzero(~self._is_readable[as_array(positions_of(block.rows, self._rows))])
        if len(unread) and not (is_meant and blank_is_failure):
            # Another test's rows leave this column empty as a matter of course, but a run that diverged writes NaN.
            is_telling = _holds_something if is_meant else _NAN.search
            table = self._recording.table.only(picked(block.rows, unread))
            for column in self._columns:
                inputs = self._recording.item.quantities_behind([column])
                told = np.any([table.coded(name).each(is_telling) for name in inputs], axis=0)
                unread, table = unread[told], table.only(np.flatnonzero(told))
        if len(unread):
            yield block.only(unread)

    def _readable(self) -> np.ndarray:
        table = self._recording.item.with_derived(self._recording.table.only(self._rows))
        is_readable = np.ones(len(self._rows), bool)
        try:
            for column, words in self._columns.items():
                if words is None:
                    is_readable &= ~np.isnan(table.written_numbers(column, lenient=True))
                else:
                    is_readable &= table.coded(column).mapped(comparable).each(set(map(comparable, words)).__contains__)
        except (InputError, Invalid):
            # The numbers leave their decimal mark in doubt. Fewer rows at a time may not.
            return np.ones(len(self._rows), bool)
        return is_readable

    def _screened(
        self, check: Check, store: EvidenceStore, positions: Rows, halvings: int
    ) -> Iterator[tuple[bool, Rows]]:
        try:
            if (span := (int(positions[0]), len(positions))) not in self._summaries:
                parts = [part for _, part in self._parts(positions)]
                self._summaries[span] = self._recording.summary(parts, self._any_quantity)
            mask, are_failures = check.suspects(self._summaries[span], len(positions), store)
        except (InputError, Invalid):
            if not halvings or len(positions) == 1:
                self._is_readable[as_index(positions)] = False
                return
            for half in np.array_split(as_array(positions), 2):
                yield from self._screened(check, store, half, halvings - 1)
        else:
            yield are_failures, picked(positions, np.flatnonzero(mask))

    def _parts(self, positions: Rows) -> Iterator[tuple[int, Observation]]:
        """The parts of the blocks that these positions fall in."""
        if len(positions) in (0, len(self._rows)):
            yield from (part for part in enumerate(self._blocks) if len(positions) and len(part[1].rows))
            return
        positions = as_array(positions)
        order = np.argsort(numbers := self._block_of[positions], kind="stable")
        present, starts = np.unique(numbers[order], return_index=True)
        for number, some in zip(present.tolist(), np.split(positions[order], starts[1:]), strict=False):
            block = self._blocks[number]
            rows: Rows = picked(self._rows, some)
            yield number, block.only(positions_of(rows, block.rows))


def _holds_something(cell: str) -> bool:
    return not has_no_value(cell) and cell.casefold() not in PENDING
