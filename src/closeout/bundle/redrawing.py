"""Draws a bundle's PDFs again from the built-in templates, and compares them with those enclosed."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from html import unescape
from pathlib import Path

from closeout.bundle.pdf_reading import Printed
from closeout.bundle.shown import squeezed
from closeout.common import display
from closeout.common.hashing import digest
from closeout.common.store import cache_changed
from closeout.report.binding import bind
from closeout.report.html import Templates
from closeout.report.pages import Drawn, PageCache, Part
from closeout.report.worker import draw_parts


class Redrawn:
    def __init__(self, parts: Sequence[Part], folder: Path) -> None:
        self._cache = PageCache(folder)
        draw_parts({_key(part): part for part in parts}, self._cache, None, lambda: None)

    def pdf(self, parts: Sequence[Part], title: str, results: bytes) -> Path:
        """One part stands alone, and more are bound."""
        drawn = [(part, self._drawn(part)) for part in parts]
        if len(drawn) == 1:
            return drawn[0][1].path
        bind(drawn, title, results, self._cache, bound := self._cache.folder / "bound.pdf")
        return bound

    def _drawn(self, part: Part) -> Drawn:
        if (drawn := self._cache.get(_key(part))) is None:
            raise cache_changed()
        return drawn


def _key(part: Part) -> str:
    return digest(part.template, part.context)[:32]


def other_words(theirs: Printed, ours: Printed, parts: Sequence[Part]) -> Iterator[str]:
    """What other fonts cannot explain. They move the breaks of lines and pages, and so the heads that tables repeat."""
    templates = Templates(None, figure_url=lambda *_: "", diagram_url=lambda *_: "")
    source = "".join(templates.render(part.template, part.attempts()[0]) for part in parts)
    heads = {_text_of(head) for head in re.findall(r"(?s)<thead>.*?</thead>", source)}
    known, position = _text_of(source) + _plain("".join(ours.body)), 0
    for run in filter(str.isascii, theirs.body):
        # Most runs follow the one before, so a long report is not searched whole for each.
        if (found := known.find(_plain(run), position, position + 20_000)) < 0 and (
            found := known.find(_plain(run))
        ) < 0:
            yield f"it says “{display.clipped(run, 100)}”, which the evidence does not give"
            return
        position = found
    if _letters(theirs.body, heads) != _letters(ours.body, heads):
        yield "words or figures were added to it, changed or taken from it"
    elif _margins(theirs) - _margins(ours):
        yield "words were added to its margins"


def _plain(text: str) -> str:
    """Only ASCII, since a font may join other letters, or lack them and have them spelt out."""
    return re.sub(r"\[u\+[0-9a-f]{4,6}\]", "", squeezed(text)).encode("ascii", "ignore").decode()


def _text_of(markup: str) -> str:
    return _plain(unescape(re.sub(r"<[^>]*>", "", markup)))


def _letters(runs: list[str], heads: set[str]) -> Counter[str]:
    text = _plain("".join(runs))
    for head in sorted(filter(None, heads), key=lambda head: (-len(head), head)):
        text = text.replace(head, "")
    return Counter(text)


def _margins(pdf: Printed) -> set[str]:
    return set(re.findall("[a-z]+", " ".join(pdf.margins).lower()))
