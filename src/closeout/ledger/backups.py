"""Which rows of an undeclared table are only copies of rows that the ledger already has."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from closeout.evidence.shared.tables import TableRecording
from closeout.project.stand_ins import headings
from closeout.reading.tables import Table, comparable
from closeout.reading.tables.header import key


def copied_rows(found: TableRecording, original: TableRecording) -> np.ndarray:
    """A mask of the rows of `found`."""
    is_copy = np.zeros(found.size, bool)
    for part in original.table.parts:
        ours, theirs = headings(found.table.columns), headings(part.grid.names)
        is_log = found.item.kind == original.item.kind == "log"
        # Two logs may differ in columns that the ledger does not read.
        labels = headings([*found.labels.columns.values(), *original.labels.columns.values()])
        if ours == theirs or (is_log and labels <= ours & theirs):
            rows, known = _hashes(found.table, ours & theirs), _hashes(Table([part]), ours & theirs)
            are_told_apart = is_log or (len(ours) > 1 and len(np.unique(known)) == len(known))
            is_copy |= _among(rows, known) if are_told_apart else _same_start(rows, known)
    return is_copy


def _hashes(table: Table, columns: Collection[str]) -> np.ndarray:
    hashes = np.zeros(len(table), np.int64)
    for name in sorted((name for name in table.columns if key(name) in columns), key=key):
        coded = table.coded(name)
        hashes = hashes * 1_000_003 + np.array([hash(comparable(text)) for text in coded.texts], np.int64)[coded.codes]
    return hashes


def _among(rows: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each known row explains one copy. A second equal row is another result."""
    is_copy = np.isin(rows, known)
    if len(np.unique(rows)) < len(rows):
        left = Counter(known.tolist())
        for at in np.flatnonzero(is_copy).tolist():
            is_copy[at] = left[int(rows[at])] > 0
            left[int(rows[at])] -= 1
    return is_copy


def _same_start(rows: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Rows such as a bare "fail" are equal by chance, unless one table is an earlier state of the other."""
    shared = min(len(rows), len(known))
    return np.arange(len(rows)) < (shared if shared > 1 and np.array_equal(rows[:shared], known[:shared]) else 0)
