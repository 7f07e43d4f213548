"""The rows of an item that no check is offered: those that a filter leaves out, and those of other quantities."""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.offers import offered
from closeout.model.slips import is_slip
from closeout.reading.tables import comparable, folded
from closeout.reading.tables.coding import Rows, as_array, as_index, groups, picked
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import key
from closeout.reading.tables.stated_units import bare_key


class _Cell(IntEnum):
    """How a cell stands to a filter. A row stands as the highest of its cells."""

    WANTED = 0
    BLANK_OR_SLIP = 1
    OTHER = 2
    STAGE = 3
    ARTICLE = 4


_WHYS = {_Cell.STAGE: Why.OTHER_STAGE, _Cell.ARTICLE: Why.OTHER_ARTICLE}


class Leftovers:
    """Their blocks are numbered on from the item's own."""

    def __init__(self, context: Context, item: str) -> None:
        self._context, self._item, self.recording = context, item, context.store.recording(item)

    @classmethod
    def of(cls, context: Context, item: str) -> "Leftovers":
        return context.store.shared(("leftovers", item), lambda: cls(context, item))

    @cached_property
    def outside(self) -> list[Disposition]:
        """The rows that the declaration does not keep, but for those that another item reads."""
        recording, first = self.recording, len(self.recording.observations)
        if isinstance(recording, ReportRecording):
            parts = ((recording.part(rows), entry.reason) for entry, rows in recording.set_aside)
            found = [Disposition(part, Why.SET_ASIDE, note=reason) for part, reason in parts if len(part.rows)]
        else:
            found = list(self._outside(recording)) if isinstance(recording, TableRecording) else []
        return [
            entry._replace(observation=entry.observation._replace(block=number), is_leftover=True)
            for number, entry in enumerate(found, first)
        ]

    @cached_property
    def filtered(self) -> tuple[set[int | None], int]:
        """The blocks that `where` leaves out with nothing to explain them, and how many rows they have."""
        blocks = [entry.observation for entry in self.outside if entry.why is Why.FILTERED]
        return {block.block for block in blocks}, sum(len(block.rows) for block in blocks)

    @cached_property
    def read_elsewhere(self) -> int:
        """How many rows other items read. Hundreds of items may share a table, so these are not kept as blocks."""
        blocks = [*self.recording.observations, *(entry.observation for entry in self.outside)]
        return self.recording.size - sum(len(block.rows) for block in blocks)

    def elsewhere(self) -> Iterator[Disposition]:
        """Those rows, for a listing."""
        if not (self.read_elsewhere and isinstance(recording := self.recording, TableRecording)):
            return
        rest, start = np.ones(recording.size, bool), 0
        for block in [*recording.observations, *(entry.observation for entry in self.outside)]:
            rest[as_index(block.rows)] = False
        for grid, _ in recording.table.parts:
            readers, rows = self._context.readers(grid), np.flatnonzero(rest[start : start + grid.size])
            for positions in groups(len(rows), [readers.owner[rows]]):
                owner = readers.items[readers.owner[rows[positions[0]]]]
                why, note = (Why.EXCLUDED, owner.excluded) if owner.excluded else (Why.READ_BY_ANOTHER_ITEM, owner.id)
                for block in recording.observe(rows[as_index(positions)] + start, strict=False):
                    yield Disposition(block, why, note=note, is_leftover=True)
            start += grid.size

    @cached_property
    def unwanted(self) -> list[Disposition]:
        """The rows that the declaration keeps, and that no check asks for: other quantities, and failed tests."""
        recording = self.recording
        if isinstance(recording, ReportRecording):
            is_failed = np.array([case.outcome == "failed" for case in recording.every.cases], bool)
            if is_failed.any():
                for entry in self.outside:
                    is_failed[as_index(entry.observation.rows)] = False
                for requirement, index, check in self._context.users(self._item):
                    offer = offered(self._context.store, requirement, index, check).get(self._item)
                    for observation in offer.observations if offer else ():
                        is_failed[as_index(observation.rows)] = False
            rows = np.flatnonzero(is_failed)
            return [Disposition(recording.part(rows), Why.OTHER_TEST, is_leftover=True)] if len(rows) else []
        others = (block for block in recording.observations if self.is_unasked(block))
        return [Disposition(block, Why.OTHER_QUANTITY, is_leftover=True) for block in others]

    def is_unasked(self, block: Observation) -> bool:
        """Whether it is of a quantity that no check names."""
        return bool(block.quantity) and "" not in self._asked and not self._asked_as(block.quantity)

    def _asked_as(self, quantity: str) -> set[str]:
        """The names by which checks ask for a quantity, with its unit or without."""
        return self._asked & {key(quantity), *({bare_key(quantity)} - self.recording.by_quantity.keys())}

    @cached_property
    def by_quantity(self) -> Mapping[str, list[Disposition]]:
        """Those that could be results. Under "" are those that could be for a check of any quantity."""
        found: dict[str, list[Disposition]] = {}
        for entry in (entry for entry in (*self.outside, *self.unwanted) if entry.why is not Why.NO_RESULT):
            quantity = entry.observation.quantity
            is_for_any = not quantity or "" in self._asked or self.is_unasked(entry.observation)
            for name in [""] if is_for_any else self._asked_as(quantity):
                found.setdefault(name, []).append(entry)
        return found

    @cached_property
    def _asked(self) -> set[str]:
        """The quantities that checks name, in this item or in another that reads its table."""
        recording, items = self.recording, {self._item}
        if isinstance(recording, TableRecording):
            for grid, _ in recording.table.parts:
                items.update(item.id for item in self._context.readers(grid).items if not item.where)
        asked = set[str]()
        for item in items:
            for _, _, check in self._context.users(item):
                store = self._context.store
                named = check.column_names() or [column for name, column in check.columns_judged(store) if name == item]
                asked.update(map(key, store.project.evidence[item].item.quantities_behind(named)))
                # A check need not name the quantity of an item that has only one.
                if not check.column_names():
                    asked.update(list(self._context.store.recording(item).by_quantity)[:1])
        return asked - {""}

    def _outside(self, recording: TableRecording) -> Iterator[Disposition]:
        if sum(len(block.rows) for block in recording.observations) == recording.size:
            return
        is_left = np.ones(recording.size, bool)
        for block in recording.observations:
            is_left[as_index(block.rows)] = False
        kept = as_array(recording.rows)
        yield from self._no_results(recording, kept[is_left[kept]])
        is_left[kept] = False
        for entry, rows in recording.set_aside:
            is_left[as_index(rows)] = False
            yield from (Disposition(b, Why.SET_ASIDE, note=entry.reason) for b in recording.observe(rows, strict=False))
        if not is_left.any():
            return
        parts = [self._standing(grid, recording.item.where or {}) for grid, _ in recording.table.parts]
        standing, is_read = (np.concatenate(columns) for columns in zip(*parts, strict=True))
        # A blank or a slip was probably meant for this item, even if another item reads every row.
        is_left &= ~is_read | ((standing == _Cell.BLANK_OR_SLIP) & (recording.item.kind != "log"))
        rows = np.flatnonzero(is_left)
        results = as_array(recording.results_among(rows)) if len(rows) else rows
        yield from self._no_results(recording, np.setdiff1d(rows, results, assume_unique=True))
        for positions in groups(len(results), [standing[results]]):
            cell = _Cell(int(standing[results[positions[0]]]))
            for block in recording.observe(picked(results, positions), strict=False):
                yield Disposition(block, _WHYS.get(cell, Why.FILTERED), is_meant=cell is _Cell.BLANK_OR_SLIP)

    def _no_results(self, recording: TableRecording, rows: Rows) -> Iterator[Disposition]:
        if len(rows):
            yield Disposition(recording.declared._replace(rows=rows, clock=None), Why.NO_RESULT)

    def _standing(self, grid: Grid, where: Mapping[str, Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
        """For each row of one file: how it stands to the filter, and whether some item reads it."""
        standing = np.zeros(grid.size, np.int8)
        for name, values in where.items():
            column = grid.index(name)
            coded = grid.coded(column)
            shared, unnamed = self._context.store.shared(("cells", grid, column), partial(self._cells, grid, column))
            cells, slips = (
                shared.copy(),
                (code for code in unnamed if any(is_slip(coded.texts[code], v) for v in values)),
            )
            cells[list(slips)] = _Cell.BLANK_OR_SLIP
            of_column = cells[coded.codes]
            of_column[as_index(grid.rows_with(column, values))] = _Cell.WANTED
            np.maximum(standing, of_column, out=standing)
        return standing, self._context.readers(grid).owner >= 0

    def _cells(self, grid: Grid, column: int) -> tuple[np.ndarray, list[int]]:
        """How each text of a column stands to any filter that does not want it, and those that could be slips."""
        programme, named = self._context.programme, self._context.readers(grid).named[column]
        coded = grid.coded(column)
        cells, unnamed = np.full(len(coded.texts), _Cell.OTHER, np.int8), []
        for code, text in enumerate(coded.texts):
            if not text:
                cells[code] = _Cell.BLANK_OR_SLIP
            elif folded(text) in programme.articles:
                cells[code] = _Cell.ARTICLE
            elif folded(text) in programme.stages:
                cells[code] = _Cell.STAGE
            elif comparable(text) not in named:
                unnamed.append(code)
        return cells, unnamed
