"""How many of an item's rows have each status, once every check has had its say.

The workflow judges checks in batches and stores what they found, so both sides here are plain data.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.model.ledger import STATUSES, LedgerCounts
from closeout.project.store import EvidenceStore
from closeout.reading.tables.coding import as_array

# An item, a block, a status by its place in STATUSES, and the rows, or None for the whole block.
Mark = Sequence[Any]


def unclaimed(store: EvidenceStore, item: str) -> Iterator[Disposition]:
    """Each block of an item, in order, as it stands unless some check says more."""
    excluded, recording = store.project.excluded.get(item), store.recording(item)
    leftovers = Leftovers.of(Context.of(store), item) if store.project.data_files.get(item) else None
    for block in recording.observations:
        if excluded:
            yield Disposition(block, Why.EXCLUDED, note=excluded)
        else:
            is_linked = leftovers and Context.of(store).users(item) and leftovers.is_unasked(block)
            yield Disposition(block, Why.OTHER_QUANTITY if is_linked else Why.UNLINKED)
    for entry in leftovers.outside if leftovers else ():
        yield entry._replace(why=Why.EXCLUDED, note=excluded) if excluded else entry


def blocks_of(store: EvidenceStore, item: str) -> list[tuple[int, int]]:
    """The size and the status of each block. The last stands for the rows that other items read."""
    blocks = [(len(entry.observation.rows), STATUSES.index(entry.status)) for entry in unclaimed(store, item)]
    return [*blocks, (store.recording(item).size - sum(size for size, _ in blocks), STATUSES.index("set_aside"))]


def marks_of(store: EvidenceStore, entries: Iterable[Disposition]) -> Iterator[Mark]:
    for entry in (entry for entry in entries if entry.status != "unused"):
        row, kept = entry.observation, store.recording(entry.observation.item).observations
        assert row.block is not None
        if row.block < len(kept):
            whole = kept[row.block]
        else:
            whole = Leftovers.of(Context.of(store), row.item).outside[row.block - len(kept)].observation
        rows = None if len(row.rows) == len(whole.rows) else as_array(row.rows).tolist()
        yield row.item, row.block, STATUSES.index(entry.status), rows


def counts(blocks: Sequence[Sequence[int]], marks: Iterable[Mark]) -> LedgerCounts:
    """`marks` are those of this item."""
    whole, by_row = [status for _, status in blocks], defaultdict[int, dict[int, int]](dict)
    for _, block, status, rows in marks:
        if rows is None:
            whole[block] = min(whole[block], status)
        for row in rows or ():
            by_row[block][row] = min(by_row[block].get(row, len(STATUSES)), status)
    found: Counter[int] = Counter()
    for block, (size, _) in enumerate(blocks):
        marked = by_row.get(block, {})
        found[whole[block]] += size - len(marked)
        found.update(min(status, whole[block]) for status in marked.values())
    return LedgerCounts(rows=found.total(), **{name: found[number] for number, name in enumerate(STATUSES)})
