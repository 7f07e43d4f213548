"""The PDFs of one build: which parts are still to be drawn, and the files that they are published as."""

import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from closeout.common.hashing import digest
from closeout.common.store import FOLDER, cache_changed
from closeout.common.writing import replacing
from closeout.report.pages import PageCache, Part
from closeout.report.worker import draw_parts
from closeout.workflow.publishing import REPORTS


class Printing:
    def __init__(self, root: Path, parts: Iterable[Part], look: str, progress: Callable[[str, int], None]) -> None:
        """`look` is a hash of the code and the templates."""
        self._root, self._progress = root, progress
        self._pages = PageCache(root / FOLDER / "pages")
        self._parts = {digest(look, part.template, part.context)[:32]: part for part in parts}
        self._missing = [key for key in self._parts if not self._pages.get(key)]

    def draw_share(self, index: int, how_many: int) -> None:
        self._draw(self._missing[index::how_many], len(self._missing))

    def publish(self, title: str) -> None:
        from closeout.report.binding import bind

        drawn = {key: self._pages.get(key) for key in self._parts}
        if lost := [key for key, part in drawn.items() if not part]:
            self._draw(lost, len(lost))
            drawn |= {key: self._pages.get(key) for key in lost}
        whole = [(self._parts[key], pages) for key, pages in drawn.items() if pages]
        if len(whole) < len(drawn):
            raise cache_changed()
        for part, pages in whole:
            if part.alone:
                with replacing(self._root / REPORTS / part.alone) as scratch:
                    shutil.copy2(pages.path, scratch)
        self._progress("Binding the report", 1)
        with replacing(self._root / REPORTS / "verification-report.pdf") as scratch:
            bind([(part, pages) for part, pages in whole if not part.tagged], title, scratch)
        self._pages.keep_only(self._parts)

    def _draw(self, keys: list[str], total: int) -> None:
        if keys:
            parts = {key: self._parts[key] for key in keys}
            draw_parts(parts, self._pages, self._root / "templates", lambda: self._progress("Drawing pages", total))
