"""Which rows of an undeclared table are only copies of rows that the ledger already has."""

from collections import Counter
from collections.abc import Collection
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from closeout.evidence.shared.tables import TableRecording
from closeout.project.stand_ins import headings
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Table, comparable
from closeout.reading.tables.header import key
from closeout.reading.tables.table import Part


class _Known(NamedTuple):
    """The hashes of one declared file's rows: as they come, and each distinct one with its count."""

    in_order: np.ndarray
    distinct: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, part: Part, columns: Collection[str]) -> "_Known":
        hashes = _hashes(Table([part]), columns)
        return cls(hashes, *np.unique(hashes, return_counts=True))


def copied_rows(store: EvidenceStore, found: TableRecording, original: TableRecording) -> np.ndarray:
    """A mask of the rows of `found`."""
    is_copy, ours = np.zeros(found.size, bool), headings(found.table.columns)
    is_log = found.item.kind == original.item.kind == "log"
    # Two logs may differ in columns that the ledger does not read.
    labels = headings([*found.labels.columns.values(), *original.labels.columns.values()])
    hashes = cache(partial(_hashes, found.table))
    for part in original.table.parts:
        theirs = headings(part.grid.names)
        if ours == theirs or (is_log and labels <= ours & theirs):
            shared = ours & theirs
            known = store.shared(("row hashes", part.grid, shared), partial(_Known.of, part, shared))
            are_told_apart = is_log or (len(ours) > 1 and len(known.distinct) == len(known.in_order))
            is_copy |= _among(hashes(shared), known) if are_told_apart else _same_start(hashes(shared), known.in_order)
    return is_copy


def _hashes(table: Table, columns: Collection[str]) -> np.ndarray:
    hashes = np.zeros(len(table), np.int64)
    for name in sorted((name for name in table.columns if key(name) in columns), key=key):
        coded = table.coded(name)
        hashes = hashes * 1_000_003 + np.array([hash(comparable(text)) for text in coded.texts], np.int64)[coded.codes]
    return hashes


def _among(rows: np.ndarray, known: _Known) -> np.ndarray:
    """Each known row explains one copy. A second equal row is another result."""
    if not len(known.distinct):
        return np.zeros(len(rows), bool)
    places = np.minimum(np.searchsorted(known.distinct, rows), len(known.distinct) - 1)
    is_copy, seen = known.distinct[places] == rows, Counter[int]()
    for at in np.flatnonzero(is_copy).tolist() if len(np.unique(rows)) < len(rows) else ():
        seen[place := int(places[at])] += 1
        is_copy[at] = seen[place] <= known.counts[place]
    return is_copy


def _same_start(rows: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Rows such as a bare "fail" are equal by chance, unless one table is an earlier state of the other."""
    shared = min(len(rows), len(known))
    return np.arange(len(rows)) < (shared if shared > 1 and np.array_equal(rows[:shared], known[:shared]) else 0)
