"""The PDFs of one build: which parts are still to be drawn, and the files that they are published as."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from pydantic_core import to_json

from closeout.common.store import FOLDER, cache_changed
from closeout.common.writing import replacing
from closeout.report.pages import Drawn, PageCache, Part
from closeout.report.worker import Worker
from closeout.workflow.publishing import REPORTS


class Printing:
    def __init__(self, root: Path, progress: Callable[[str, int], None]) -> None:
        self._root, self._progress = root, progress
        self._pages = PageCache(root / FOLDER / "pages")
        self._waiting: list[Worker] = []
        self._drawn: dict[str, Drawn] = {}

    @contextmanager
    def warming_up(self, cores: int) -> Iterator[None]:
        """WeasyPrint loads while the verdicts are being reached."""
        with self._worker(cores) as worker:
            self._waiting.append(worker)
            yield

    def draw(self, parts: dict[str, Part], cores: int) -> None:
        """A part that lacked a font is drawn again, since the font may have been installed."""
        self._take(parts, lambda drawn: not drawn.layout.undrawn)
        if missing := {key: part for key, part in parts.items() if key not in self._drawn}:
            with self._waiting.pop() if self._waiting else self._worker(cores) as worker:
                worker.draw(missing, lambda: self._progress("Drawing pages", len(missing)))

    def publish(self, parts: dict[str, Part], title: str) -> str:
        """Gives the characters that no font could draw."""
        from closeout.report.binding import bind

        if not self._take(parts):
            self.draw(parts, 1)
        if not self._take(parts):
            raise cache_changed()
        whole, reports = [(part, self._drawn[key]) for key, part in parts.items()], self._root / REPORTS
        for part, pages in whole:
            if part.alone:
                with replacing(reports / part.alone) as scratch:
                    shutil.copy2(pages.path, scratch)
        self._progress("Binding the report", 1)
        bound = [(part, pages) for part, pages in whole if not part.tagged]
        with replacing(reports / "verification-report.pdf") as scratch:
            bind(bound, title, (reports / "results.json").read_bytes(), self._pages, scratch)
        self._pages.drop_unused()
        return "".join(sorted({letter for _, pages in whole for letter in pages.layout.undrawn}))

    def forget_pages(self) -> None:
        shutil.rmtree(self._pages.folder, ignore_errors=True)

    def _take(self, parts: dict[str, Part], will_do: Callable[[Drawn], bool] = bool) -> bool:
        """From the cache. Says whether all are now at hand."""
        for key in parts.keys() - self._drawn.keys():
            if (drawn := self._pages.get(key)) and will_do(drawn):
                self._drawn[key] = drawn
        return self._drawn.keys() >= parts.keys()

    def _worker(self, cores: int) -> Worker:
        return Worker(self._pages.folder, self._root / "templates", cores)


def by_key(parts: Sequence[Part], look: str) -> dict[str, Part]:
    """`look` is a hash of the code and the templates."""
    return {sha256(to_json([look, part.template, part.context])).hexdigest()[:32]: part for part in parts}
