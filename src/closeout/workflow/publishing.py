"""The files in reports/. Any that is not known to be current is removed before other work starts."""

from dataclasses import dataclass
from pathlib import Path

from closeout.common.hashing import file_digest
from closeout.common.store import Store
from closeout.common.writing import PARTIAL

REPORTS = "reports"


@dataclass(frozen=True)
class Publication:
    """Files that are published together, with a receipt of what they were made from."""

    name: str
    patterns: tuple[str, ...]

    def receipt(self, key: str) -> str:
        return Store.name(f"published/{self.name}", key[:32])

    def record(self, store: Store, key: str) -> None:
        store.write(self.receipt(key), self._hashes(store))

    def is_current(self, store: Store, key: str) -> bool:
        receipt = store.read(self.receipt(key))
        return receipt is not None and receipt == self._hashes(store)

    def withdraw(self, store: Store) -> None:
        receipts = (store.root / self.receipt("_")).parent.glob("*.record")
        ours = {own for path in receipts for own in (store.read(self.receipt(path.stem)) or {}).values()}
        # A team may have added its outputs to a table of inputs.
        for path in self.files(store.root):
            if path.suffix == ".csv" and (content := file_digest(path)) not in ours:
                path.rename(path.with_name(f"{path.name}.edited-{content[:8]}"))
        for path in [*self.files(store.root), *(store.root / REPORTS).rglob(f".*{PARTIAL}")]:
            path.unlink()
        store.keep_only(f"published/{self.name}", ())

    def files(self, root: Path) -> list[Path]:
        return [path for pattern in self.patterns for path in (root / REPORTS).glob(pattern)]

    def _hashes(self, store: Store) -> dict[str, str]:
        return {path.relative_to(store.root).as_posix(): file_digest(path) for path in self.files(store.root)}


RESULTS = Publication("results", ("results.json", "campaigns/*/*.csv"))
PDFS = Publication("pdfs", ("board-pack.pdf", "verification-report.pdf", "notices/*.pdf"))
SUMMARIES = Publication(
    "summaries", ("index.html", "verification-junit.xml", "verification-summary.md", "verification-matrix.xlsx")
)
PUBLICATIONS = (RESULTS, SUMMARIES, PDFS)
