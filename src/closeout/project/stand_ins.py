"""A file or sheet that no item declares, read as if an item did."""

from dataclasses import dataclass

from closeout.evidence.kinds.log import Log, LogRecording
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import TableEvidence, TableRecording
from closeout.reading.files import DataFile
from closeout.reading.tables.header import key

# Columns that people add, or fill in later, without making it another table or another result.
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "supersedes", "rationale"}


def headings(names: list[str]) -> frozenset[str]:
    """What two tables must share to have the same columns."""
    return frozenset(map(key, names)) - _REMARKS


@dataclass(frozen=True)
class StandIn:
    """The declaration that a file or sheet lacks. None of its rows ever counts."""

    item: Evidence
    file: DataFile
    sheet: str = ""
    # The declared items that it resembles. A log or a test report that names requirements need resemble none.
    like: tuple[str, ...] = ()
    # The declared tables of which it may be a backup.
    originals: tuple[str, ...] = ()
    # The item that does declare it, but that no check uses.
    unlinked: str = ""
    # `item` is that item itself, so its rows are in the ledger under its own id.
    is_declared: bool = False
    is_table: bool = True
    # The cells just below the range of the item that it resembles.
    cells: str = ""

    @property
    def name(self) -> str:
        return f"sheet '{self.sheet}' of {self.file.name}" if self.sheet else self.file.name

    def record(self, source: Source) -> Recording:
        if isinstance(self.item, Log):
            return _LenientLog(self.item, source)
        # A list of items must be read whole, to tell its totals from its parts.
        if self.is_table and isinstance(self.item, TableEvidence) and self.item.kind != "items":
            return _Lenient(self.item, source)
        return self.item.record(source)


class _Lenient(TableRecording):
    """Nobody has vouched for this table, so one cell that cannot be read must not hide the other rows."""

    def __init__(self, item: TableEvidence, source: Source) -> None:
        self.item, self.source, self.declared = item, source, source.observation()
        self.table, self.set_aside = item.table(source), []
        self.size, self.rows = len(self.table), self.table.matching(item.where or {})
        self.labels = self._label_columns(self.table.only(self.rows), source.known_labels())
        found = self.observe(self.rows, strict=False) if len(self.rows) else ()
        self.observations = [block._replace(block=number) for number, block in enumerate(found)]
        self.whole = Summary(id=item.id, text="")


class _LenientLog(_Lenient, LogRecording):
    pass
