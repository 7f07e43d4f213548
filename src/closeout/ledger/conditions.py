"""Which of a check's test conditions each row belongs to."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from closeout.checks.shared.base import Check
from closeout.checks.shared.conditions import Condition
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.dispositions import Disposition, Why
from closeout.model.slips import is_slip
from closeout.project.store import EvidenceStore
from closeout.reading.tables import comparable
from closeout.reading.tables.coding import Coded, groups
from closeout.reading.tables.header import key


class _Cell(IntEnum):
    """How a cell stands to the values that a check lists. A row stands as the highest of its cells."""

    LISTED = 0
    BLANK_OR_SLIP = 1
    NO_LIMIT = 2
    UNLISTED = 3


_WHYS = {_Cell.BLANK_OR_SLIP: Why.NO_CONDITION, _Cell.NO_LIMIT: Why.NO_LIMIT, _Cell.UNLISTED: Why.UNLISTED_CONDITION}


class _Reading(NamedTuple):
    standing: _Cell
    # The listed values that the cell could stand for.
    values: Sequence[str]


class Part(NamedTuple):
    """Rows of one observation that agree in every condition column."""

    observation: Observation
    # None where the rows apply in every condition.
    cells: tuple[str, ...] | None


class Conditions:
    """A check with no conditions has the one empty condition, to which every row belongs."""

    def __init__(self, store: EvidenceStore, check: Check, siblings: Sequence[Check] = ()) -> None:
        self._store, self._check, self.values = store, check, check.condition_values()
        self._siblings = [other for other in siblings if other.for_each and _judges_alike(other, check)]
        self._readings: dict[tuple[str, str], _Reading] = {}

    def parts(self, observations: Iterable[Observation]) -> Iterator[Part]:
        for observation in observations:
            if not (self.values and len(observation.rows)):
                yield Part(observation, None)
            elif not any(columns := [self._coded(observation, column) for column in self.values]):
                # An analysis may have inputs, such as a strength, that are the same in every condition.
                yield Part(observation, ("",) * len(columns) if "evidence" in self._check.takes else None)
            else:
                for positions in groups(len(observation.rows), [column.codes for column in columns if column]):
                    cells = tuple(column.text(int(positions[0])) if column else "" for column in columns)
                    yield Part(observation.only(positions), cells)

    def within(self, parts: Iterable[Part], condition: Condition) -> Iterator[Disposition]:
        """The rows that are of this condition, and those that could be. Only the former have no `why`."""
        for observation, cells in parts:
            if cells is None:
                yield Disposition(observation)
                continue
            readings = [self._read(column, cell) for column, cell in zip(self.values, cells, strict=True)]
            if not all(value in read.values for read, (_, value) in zip(readings, condition, strict=True)):
                continue
            if not (standing := max(read.standing for read in readings)):
                yield Disposition(observation)
                continue
            said = display.series(
                f"{column} '{display.clipped(cell, 60)}'" if cell else f"no {column}"
                for column, cell, read in zip(self.values, cells, readings, strict=True)
                if read.standing
            )
            is_elsewhere = self._is_judged_elsewhere(observation, cells)
            why = Why.OTHER_CONDITION if is_elsewhere else _WHYS[standing]
            odd = tuple(
                (column, cell) for column, cell, read in zip(self.values, cells, readings, strict=True) if read.standing
            )
            yield Disposition(observation, why, is_meant=standing is not _Cell.UNLISTED, note=said, cells=odd)

    def narrowed(self, entries: Iterable[Disposition], condition: Condition) -> Iterator[Disposition]:
        """The part that concerns this condition, of rows that do not count for some other reason."""
        if not self.values:
            yield from entries
            return
        for entry in entries:
            for placed in self.within(self.parts([entry.observation]), condition):
                is_meant = entry.is_meant and (placed.why is None or placed.is_meant)
                yield entry._replace(observation=placed.observation, is_meant=is_meant)

    def has_columns(self, observation: Observation) -> bool:
        return bool(len(observation.rows)) and any(self._coded(observation, column) for column in self.values)

    def _coded(self, observation: Observation, column: str) -> Coded | None:
        """None if the item has no such column. A file of a pattern that lacks the column has blank cells."""
        if not isinstance(recording := self._store.recording(observation.item), TableRecording):
            return None

        def whole_column() -> Coded | None:
            pieces = [Coded(np.zeros(len(part.rows), np.int32), [""]) for part in recording.table.parts]
            for at, part in enumerate(recording.table.parts):
                # A heading that fits two columns leaves the cells blank, so the rows count for no condition.
                with suppress(Invalid):
                    pieces[at] = part.coded(column)
            return Coded.joined(pieces) if recording.has_column(column) else None

        coded = self._store.shared(("condition column", observation.item, column), whole_column)
        return coded and coded.only(observation.rows)

    def _read(self, column: str, cell: str) -> _Reading:
        if (column, cell) not in self._readings:
            values = self.values[column]
            if listed := [value for value in values if comparable(value) == comparable(cell)]:
                reading = _Reading(_Cell.LISTED, listed)
            elif column not in self._check.for_each:
                reading = _Reading(_Cell.NO_LIMIT, values)
            elif near := [value for value in values if not cell or is_slip(cell, value)]:
                reading = _Reading(_Cell.BLANK_OR_SLIP, near)
            else:
                reading = _Reading(_Cell.UNLISTED, values)
            self._readings[column, cell] = reading
        return self._readings[column, cell]

    def _is_judged_elsewhere(self, observation: Observation, cells: Sequence[str]) -> bool:
        """Whether another check of the same requirement lists this condition."""
        row = {key(column): comparable(cell) for column, cell in zip(self.values, cells, strict=True)}
        return any(
            observation.item in other.evidence
            and all(row.get(key(column), "") in map(comparable, values) for column, values in other.for_each.items())
            for other in self._siblings
        )


def _judges_alike(other: Check, check: Check) -> bool:
    """The two checks differ only in their conditions and in the sizes of their limits."""
    keys = [set(one.meaning()) - {"for_each"} for one in (other, check)]
    subjects = [(one.kind, one.column_names(), one.stage, set(one.articles)) for one in (other, check)]
    lists_the_same = other.for_each == check.for_each
    return keys[0] == keys[1] and subjects[0] == subjects[1] and not lists_the_same
