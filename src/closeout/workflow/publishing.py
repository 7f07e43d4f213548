"""The files in reports/. Any that is not known to be current is removed before other work starts."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from closeout.common.errors import EnvironmentFailure, Place, Problem
from closeout.common.hashing import file_digest
from closeout.common.store import Store
from closeout.common.writing import PARTIAL, write_whole

REPORTS = "reports"
_STALE = "OUT-OF-DATE.txt"


@dataclass(frozen=True)
class Publication:
    """Files that are published together, with a receipt of what they were made from."""

    name: str
    patterns: tuple[str, ...]

    def receipt(self, key: str) -> str:
        return Store.name(f"published/{self.name}", key[:32])

    def record(self, store: Store, key: str, is_provisional: bool = False) -> None:
        """Provisional files are made again by the next run."""
        store.write(self.receipt(key), {} if is_provisional else self._hashes(store))

    def is_current(self, store: Store, key: str) -> bool:
        try:
            return bool(receipt := store.read(self.receipt(key))) and receipt == self._hashes(store)
        except OSError:
            return False

    def remove(self, store: Store) -> list[Path]:
        """Gives the files that the system would not let go."""
        receipts = (store.root / self.receipt("_")).parent.glob("*.record")
        ours = {own for path in receipts for own in (store.read(self.receipt(path.stem)) or {}).values()}
        store.keep_only(f"published/{self.name}", ())
        stuck = []
        for path in [*self.files(store.root), *(store.root / REPORTS).rglob(f".*{PARTIAL}")]:
            try:
                if _holds_their_work(path, ours):
                    path.rename(path.with_name(f"{path.name}.edited-{file_digest(path)[:8]}"))
                else:
                    path.unlink(missing_ok=True)
            except OSError:
                stuck.append(path)
        return stuck

    def files(self, root: Path) -> list[Path]:
        return [path for pattern in self.patterns for path in (root / REPORTS).glob(pattern)]

    def _hashes(self, store: Store) -> dict[str, str]:
        return {path.relative_to(store.root).as_posix(): file_digest(path) for path in self.files(store.root)}


def _holds_their_work(path: Path, ours: set[str]) -> bool:
    """A team may have added its outputs to a table of inputs, or have kept a board pack of its own under our name."""
    if (path.suffix != ".csv" and path.name != "board-pack.pdf") or file_digest(path) in ours:
        return False
    if path.suffix == ".pdf":
        import pikepdf

        with suppress(pikepdf.PdfError, pikepdf.PasswordError), pikepdf.open(path) as document:
            made = [str(document.docinfo.get(key, "")) for key in ("/Producer", "/Title")]
            return not (made[0].startswith("WeasyPrint") and made[1].startswith("Board pack: "))
    return True


RESULTS = Publication("results", ("results.json", "campaigns/*/*.csv"))
PDFS = Publication("pdfs", ("board-pack.pdf", "verification-report.pdf", "notices/*.pdf"))
SUMMARIES = Publication(
    "summaries", ("index.html", "verification-junit.xml", "verification-summary.md", "verification-matrix.xlsx")
)
PUBLICATIONS = (RESULTS, SUMMARIES, PDFS)


def withdraw(store: Store, publications: Iterable[Publication]) -> None:
    """Windows can neither remove nor rename a file that a viewer has open, so a note beside it says that it is old."""
    note = store.root / REPORTS / _STALE
    stuck = {path.relative_to(store.root).as_posix() for own in publications for path in own.remove(store)}
    if not stuck:
        note.unlink(missing_ok=True)
        return
    with suppress(OSError):
        write_whole(
            note, "\n".join(["These are out of date, and could not be removed. Do not use them.", *sorted(stuck), ""])
        )
    cause = "this is out of date, and cannot be removed"
    remedy = "Close it in any program that has it open, check that the folder may be written, and run again."
    raise EnvironmentFailure(*(Problem(Place(name), cause, remedy) for name in stuck))
