"""Writes down each item's rows, and what each check did with them, for the gate to compare later."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.events import EventRecord, Events
from closeout.evidence.kinds.items import Itemised
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.kinds.lifetimes import LifeRecords
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.measurements.forms import Long, Typed
from closeout.evidence.kinds.outages import OutageRecord
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.kinds.trials import TrialCounts, Trials
from closeout.evidence.shared import columns
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.model.digests import Sketch, short_hash
from closeout.model.stored_rows import ADVERSE, COUNTED, HOLDS_OPEN, Column, Series, Use, run_hashes, spans
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Table, comparable
from closeout.reading.tables.coding import Coded, Rows, as_array, as_index, groups, merged, picked, positions_of
from closeout.reading.tables.header import key
from closeout.reading.tables.instants import instants

# An item with more values than this stores a sketch of each long series in place of its rows.
MOST_VALUES = 100_000
_SHORT_SERIES, _MOST_NUMBERINGS = 8, 4
_TEST_RESULTS = {"passed": "pass", "failed": "fail", "flaky": "fail", "skipped": "pending"}


def rows_judged(ledger: CheckLedger) -> dict[str, str]:
    """By item. Surrogates and paradigms are left out, since their rows are not the system's results."""
    store, check = ledger.resolution.store, ledger.resolution.check
    roles = {link.id: link.role for link in check.links()}
    headings: dict[str, list[str]] = defaultdict(list)
    for name, column in dict.fromkeys(check.columns_judged(store)):
        headings[name].append(key(column))
    states: dict[str, dict[str, tuple[list[int], list[int]]]] = defaultdict(lambda: defaultdict(lambda: ([], [])))
    for entry in ledger.dispositions:
        part = entry.observation
        is_declared = part.item in store.project.evidence and entry.why is not Why.UNDECLARED
        if part.block is not None and is_declared and roles.get(part.item, "evidence") in ("evidence", "prior"):
            blocks, rows = states[part.item][_state(entry)]
            whole = _blocks(store, part.item)[part.block]
            if len(part.rows) == len(whole.rows) or (len(part.rows) > MOST_VALUES):
                blocks.append(part.block)
            else:
                rows += as_array(part.rows).tolist()
    return {
        name: Use(
            roles.get(name, "evidence"),
            list(dict.fromkeys([*headings[name], *map(key, check.column_names() if name in check.evidence else ())])),
            {state: [spans(sorted(set(numbers))) for numbers in parts] for state, parts in found.items()},
            _rows_by_condition(ledger, name),
        ).line()
        for name, found in states.items()
    }


def _rows_by_condition(ledger: CheckLedger, name: str) -> list[tuple[Sequence[Sequence[str]], str]]:
    """Only for the kinds of table whose rows are stored one by one."""
    conditions, store = ledger.resolution.conditions, ledger.resolution.store
    has_rows = store.project.evidence[name].item.kind in ("measurements", "samples", "trials", "log")
    if not (conditions.values and has_rows) or store.recording(name).size > MOST_VALUES:
        return []
    rows = defaultdict[tuple[str, ...], set[int]](set)
    for part, cells in conditions.parts(
        entry.observation for entry in ledger.dispositions if entry.observation.item == name
    ):
        if cells is not None:
            rows[tuple(map(comparable, cells))].update(as_array(part.rows).tolist())
    columns = list(map(key, conditions.values))
    return [(list(zip(columns, cells, strict=True)), spans(sorted(some))) for cells, some in sorted(rows.items())]


def stored_rows(store: EvidenceStore, name: str) -> list[str] | None:
    """None for a table that is too long to store and has no readings to sketch. Its digest then serves.

    The digest serves for a supplier's bundle too, since it names each requirement that is mapped.
    """
    if store.project.evidence[name].item.kind == "bundle":
        return None
    writer = _Writer(store, name)
    if writer.recording.size > MOST_VALUES and writer.item.kind in ("trials", "lifetimes", "events", "outages"):
        return None
    outside = Leftovers.of(Context.of(store), name).outside if store.project.data_files.get(name) else []
    near_misses = {entry.observation.block for entry in outside if entry.is_meant}
    return [series._replace(is_near_miss=series.block in near_misses).line() for series in writer.every_series()]


def _state(entry: Disposition) -> str:
    if entry.why is None:
        return COUNTED
    mark = HOLDS_OPEN if entry.is_meant and entry.status == "unaccounted" else ADVERSE
    return entry.why.name.lower() + (mark if entry.is_adverse else "")


def _blocks(store: EvidenceStore, name: str) -> list[Observation]:
    def every_block() -> list[Observation]:
        outside = Leftovers.of(Context.of(store), name).outside if store.project.data_files.get(name) else []
        return [*store.recording(name).observations, *(entry.observation for entry in outside)]

    return store.shared(("every block", name), every_block)


class _Writer:
    def __init__(self, store: EvidenceStore, name: str) -> None:
        self.store, self.recording, self.item = store, store.recording(name), store.project.evidence[name].item
        self._blocks = _blocks(store, name)
        asked = [check.column_names() or [""] for _, _, check in Context.of(store).users(name)]
        self._asked = {key(column): column for names in asked for column in names}
        is_long = isinstance(whole := self.recording.whole, Measured) and isinstance(whole.form, Long)
        self._is_large = self.recording.size * (1 if is_long else len(self._asked) or 1) > MOST_VALUES

    def every_series(self) -> Iterator[Series]:
        recording, kept = self.recording, self.recording.observations
        if isinstance(recording, ReportRecording):
            yield from (series for block in self._blocks for series in self._tests(recording, block))
        elif self.item.kind == "log":
            yield from (_labelled(row, row.rows, result=row.result) for row in self._blocks)
        else:
            yield from self._of(kept, recording.whole)
            # Rows that the item does not keep may hold anything, and are worth reading only while they are few.
            for block in self._blocks[len(kept) :]:
                found = []
                with suppress(InputError, Invalid, KeyError):
                    if len(block.rows) <= MOST_VALUES // 10 or not self._is_large:
                        found = list(self._of([block], None))
                yield from found or ([] if self._is_large else [_labelled(block, block.rows, result="unread")])

    def _of(self, blocks: Sequence[Observation], summary: Summary | None) -> Iterator[Series]:
        if isinstance(self.item, Events) and isinstance(self.recording, TableRecording):
            for block in blocks:
                for system, marks in self.item.marks(self.recording.table.only(block.rows)).items():
                    yield _events(block, marks["event"], system if self.item.system else "")
            return
        summary = summary or self.recording.summary(blocks)
        if isinstance(summary, Measured):
            yield from self._readings(blocks, summary)
        elif isinstance(summary, Runs) and summary.is_table:
            yield from self._runs(blocks, summary)
        elif isinstance(self.item, Trials) and isinstance(self.recording, TableRecording):
            yield from self._trials(blocks, summary, self.item, self.recording)
        else:
            for block in blocks:
                yield from self._single(block, self.recording.summary([block]) if blocks[1:] else summary)

    def _single(self, block: Observation, summary: Summary) -> Iterator[Series]:
        if isinstance(summary, TrialCounts):
            digest = summary.holdings
            for result, count in {"pass": int(digest.amount) - digest.failures, "fail": digest.failures}.items():
                yield _labelled(block, result=result, counts=[count])
        elif isinstance(summary, LifeRecords):
            yield from _lives(block, summary)
        elif isinstance(summary, EventRecord):
            yield _events(block, [time for history in summary.histories for time in history.times], "")
        elif isinstance(summary, OutageRecord):
            times = [_column("h", side) for side in (summary.up, summary.down) if len(side) == len(summary.down)]
            yield _labelled(block, size=len(summary.down), result="fail", columns=times)
        elif isinstance(summary, Itemised):
            yield from _parts(block, summary)
        elif self.item.kind == "exposure":
            yield _labelled(block, result="pass", columns=[Column(None, [summary.holdings.amount])])
            yield _labelled(block, result="fail", counts=[summary.holdings.failures])
        else:
            files = sorted(file.sha256[:12] for file in self.store.project.files_of(self.item.id))
            yield _labelled(block, result=block.result or "pass", names=[" ".join(files)] if block.result else [])

    def _tests(self, recording: ReportRecording, block: Observation) -> Iterator[Series]:
        rows = defaultdict(list)
        for row in as_array(block.rows).tolist():
            # A module that broke while loading has no test to follow.
            if (case := recording.every.cases[row]).name and not case.in_doubt:
                rows[_TEST_RESULTS[case.outcome]].append(row)
        for result, some in rows.items():
            names = [recording.every.cases[row].full_name for row in some]
            names = list(map(short_hash, names)) if result == "pass" else names
            yield _labelled(block._replace(clock=None), as_array(some), result=result, names=names)

    def _trials(
        self, blocks: Sequence[Observation], summary: Summary, item: Trials, recording: TableRecording
    ) -> Iterator[Series]:
        assert summary.failed is not None
        rows = merged([block.rows for block in blocks])
        counts = columns.counts(recording.table.only(rows), item.count)
        taken = {*map(key, item.column_names()), *map(key, recording.labels.columns.values())}
        others = [name for name in recording.table.columns if key(name) not in taken]
        names = _numbering(recording.table.only(rows), others) if summary.failed.any() else []
        # The gate must see a trial move to another level of stimulus.
        stimuli, table = [], recording.table.only(rows)
        for column in filter(None, self._asked.values()):
            with suppress(InputError, Invalid):
                stimuli.append((table.unit(column), columns.conditions(table, column)))
        for block in blocks:
            positions = as_array(positions_of(block.rows, rows))
            for result, is_chosen in {"pass": ~summary.failed[positions], "fail": summary.failed[positions]}.items():
                if len(some := positions[is_chosen]):
                    yield _labelled(
                        block,
                        picked(rows, some),
                        result=result,
                        counts=counts[some].astype(int).tolist() if item.count else [],
                        columns=[_column(unit, values[some]) for unit, values in stimuli],
                        details=[
                            "\t".join(name.text(at) for name in names) for at in (some if result == "fail" else ())
                        ],
                    )

    def _runs(self, blocks: Sequence[Observation], summary: Runs) -> Iterator[Series]:
        case, rows = summary.cases[0], merged([block.rows for block in blocks])
        for heading, column in self._asked.items():
            with suppress(InputError, Invalid):
                values = [(case.unit(column), case.output(column, "")[: len(rows)], False)]
                yield from self._by_block(blocks, rows, range(len(rows)), heading, values)
        if summary is self.recording.whole and (crashed := getattr(self.item, "crashed_runs", 0)):
            yield _labelled(blocks[0], result="fail", counts=[crashed])

    def _readings(self, blocks: Sequence[Observation], summary: Measured) -> Iterator[Series]:
        form, rows = summary.form, merged([block.rows for block in blocks])
        if isinstance(form, Long | Typed):
            is_skipped = self._is_large and "" not in self._asked
            wanted = [
                ("", name) for name in form.quantities if not (is_skipped and name and key(name) not in self._asked)
            ]
        else:
            names = [name or "".join(form.quantities[:1]) for name in self._asked.values()]
            wanted = list({key(name): name for name in names if name and summary.holds(name)}.items())
        for heading, quantity in wanted:
            try:
                found = summary.readings(quantity)
            except (InputError, Invalid):
                yield from self._time_stamps(blocks, rows, heading, quantity)
                continue
            for readings in found:
                standard = np.broadcast_to(readings.uncertainty[0], readings.values.shape)
                values = [(readings.unit, readings.values, False), (readings.unit, standard, True)]
                if isinstance(form, Typed):
                    yield _labelled(blocks[0], size=len(readings.values), columns=[_column(*one) for one in values])
                else:
                    yield from self._by_block(blocks, rows, readings.rows, heading, values)

    def _time_stamps(self, blocks: Sequence[Observation], rows: Rows, heading: str, name: str) -> Iterator[Series]:
        if heading and not self._is_large and isinstance(self.recording, TableRecording):
            with suppress(InputError, Invalid):
                moments = instants(self.recording.table.only(rows), name, columns.PENDING, lenient=True)
                seconds = np.where(np.isnat(moments), np.nan, moments.view(np.int64))
                yield from self._by_block(blocks, rows, range(len(rows)), heading, [("s", seconds, False)])

    def _by_block(
        self,
        blocks: Sequence[Observation],
        rows: Rows,
        positions: Rows,
        heading: str,
        values: Sequence[tuple[str, np.ndarray, bool]],
    ) -> Iterator[Series]:
        """Shares out values that stand at these positions among `rows`, which are those of all the blocks."""
        for block, some in self._shares(blocks, rows, positions):
            if self._is_large and len(some) > _SHORT_SERIES:
                unit, numbers = values[0][0], values[0][1][as_index(some)]
                sketch = Sketch.of(numbers, unit, is_record=self.item.kind != "samples").model_dump()
                uncertainty = [_column(unit, sizes[as_index(some[:1])], True) for _, sizes, _ in values[1:]]
                yield _labelled(block, heading=heading, sketch=sketch, hashes=run_hashes(numbers), columns=uncertainty)
            elif len(some):
                stored = [_column(unit, numbers[as_index(some)], is_step) for unit, numbers, is_step in values]
                yield _labelled(block, picked(rows, picked(positions, some)), heading=heading, columns=stored)

    def _shares(self, blocks: Sequence[Observation], rows: Rows, positions: Rows) -> Iterator[tuple[Observation, Rows]]:
        if not blocks[1:]:
            yield blocks[0], range(len(positions))
        elif isinstance(positions, range) and len(positions) == len(rows):
            yield from ((block, positions_of(block.rows, rows)) for block in blocks)
        else:
            owners = self.store.shared(("block of each row", self.item.id), self._owners)
            owners = owners[as_index(picked(rows, positions))]
            yield from ((self._blocks[owners[some[0]]], some) for some in groups(len(owners), [owners]))

    def _owners(self) -> np.ndarray:
        owners = np.zeros(self.recording.size, np.int32)
        for block in self.recording.observations:
            owners[as_index(block.rows)] = block.block or 0
        return owners


def _labelled(block: Observation, rows: Rows | None = None, size: int = 1, **values: Any) -> Series:
    """With no `rows`, the series has `size` entries, and each has the status of the block's first row."""
    clock: list[int] = []
    if block.clock is not None and len(block.clock):
        clock = block.clock[slice(1) if rows is None else as_index(positions_of(rows, block.rows))].tolist()
    first = int(block.rows[0]) if len(block.rows) else 0
    return Series(
        block=block.block or 0,
        rows=spans([first] * size if rows is None else as_array(rows).tolist()) or " ",
        article=block.article,
        configurations=block.configurations,
        stage=block.stage,
        lot=block.lot,
        day=str(block.day or ""),
        method=block.method,
        reference=block.reference,
        verifies=block.verifies if block.result else (),
        supersedes=block.supersedes,
        clock=clock,
        **values,
    )


def _column(unit: str | None, values: Any, is_difference: bool = False) -> Column:
    numbers = [number if math.isfinite(number) else None for number in np.asarray(values, float).tolist()]
    return Column(unit and str(unit), numbers[:1] if len(set(numbers)) == 1 else numbers, is_difference)


def _numbering(table: Table, names: Sequence[str]) -> list[Coded]:
    """The first few columns that tell every row from the others, as a trial's number or a time stamp does."""
    found = []
    for name in names[:_MOST_NUMBERINGS]:
        with suppress(InputError, Invalid):
            found.append(table.coded(name))
    return [column for column in found if len(column.texts) == len(table)]


def _events(block: Observation, hours: Sequence[float], system: str) -> Series:
    return _labelled(block, size=len(hours), result="fail", columns=[_column(None, hours)], names=[system])


def _lives(block: Observation, summary: LifeRecords) -> Iterator[Series]:
    lives = summary.lives
    kinds = [("pass", "", lives, ~lives.failed)]
    kinds += [("fail", mode, some, some.failed) for mode, some in (summary.modes or {"": lives}).items()]
    for result, mode, some, is_chosen in kinds:
        times = [_column(None, some.low[is_chosen]), _column(None, some.high[is_chosen])]
        yield _labelled(
            block,
            size=int(is_chosen.sum()),
            result=result,
            details=[mode],
            columns=[*times, _column(summary.stress_unit or None, some.stress[is_chosen])],
            counts=some.units[is_chosen].astype(int).tolist(),
        )


def _parts(block: Observation, summary: Itemised) -> Iterator[Series]:
    by_unit = defaultdict(list)
    for part in summary.items:
        by_unit[part.unit].append(part)
    for unit, parts in by_unit.items():
        yield _labelled(
            block,
            size=len(parts),
            names=[part.name for part in parts],
            details=[part.maturity for part in parts],
            columns=[
                _column(unit, [part.value for part in parts], True),
                _column(unit, [part.tolerance for part in parts], True),
                _column(None, [part.count for part in parts]),
            ],
        )
