"""The files in reports/. Any that is not known to be current is removed before other work starts."""

from dataclasses import dataclass
from pathlib import Path

from closeout.hashing import file_digest
from closeout.store import Store
from closeout.writing import PARTIAL

REPORTS = "reports"


@dataclass(frozen=True)
class Publication:
    """Files that are published together, with a receipt of what they were made from."""

    name: str
    patterns: tuple[str, ...]

    @property
    def receipt(self) -> str:
        return Store.name("published", self.name)

    def record(self, store: Store, key: str) -> None:
        store.write(self.receipt, self._state(store, key))

    def is_current(self, store: Store, key: str) -> bool:
        receipt = store.read(self.receipt)
        return bool(receipt and receipt["key"] == key and receipt == self._state(store, key))

    def withdraw(self, store: Store) -> None:
        for path in self.files(store.root):
            path.unlink()
        for path in (store.root / REPORTS).rglob(f".*{PARTIAL}"):
            path.unlink()
        (store.root / self.receipt).unlink(missing_ok=True)

    def files(self, root: Path) -> list[Path]:
        return [path for pattern in self.patterns for path in (root / REPORTS).glob(pattern)]

    def _state(self, store: Store, key: str) -> dict[str, object]:
        files = {path.relative_to(store.root).as_posix(): file_digest(path) for path in self.files(store.root)}
        return {"key": key, "files": files}


RESULTS = Publication("results", ("results.json", "campaigns/*/*.csv"))
PDFS = Publication("pdfs", ("verification-report.pdf", "notices/*.pdf"))
SUMMARIES = Publication("summaries", ("index.html", "junit.xml", "summary.md", "verification-matrix.xlsx"))
PUBLICATIONS = (RESULTS, SUMMARIES, PDFS)
