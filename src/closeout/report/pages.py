"""The parts of a document, and their drawn pages, kept by the hash of all that went into them."""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from closeout.common.writing import write_whole

# Every part is drawn with these. Its own sheet comes before the last, which only a project has.
SHEETS = ("report.css", "structure.css", "custom.css")


@dataclass(frozen=True)
class Part:
    template: str
    context: dict[str, Any]
    # Where the part is also published alone, under reports/.
    alone: str | None = None
    # The anchor and the bookmark of a section that starts here, where the part has no heading for it.
    opens: tuple[str, str] | None = None
    # For screen readers. Binding would lose the tags, so such a part stands only alone.
    tagged: bool = False
    # The template is given each `room` in turn, until it fits in `most_pages`, and any element with the id
    # end-of-first-page is on the first of them.
    rooms: Sequence[Any] = ()
    most_pages: int = 0
    # A style sheet for this part alone, which custom.css can still override.
    sheet: str = ""

    def attempts(self) -> list[dict[str, Any]]:
        return [self.context | {"room": room} for room in self.rooms] or [self.context]


class FontUse(NamedTuple):
    """The glyphs that a part draws from one font. `whole` is the key of all of that font, in the cache."""

    whole: str
    glyphs: list[int]
    widths: list[int]
    texts: list[str]


class Layout(NamedTuple):
    # For each page, the anchors, links and bookmarks that binding will connect.
    pages: list[dict[str, Any]]
    # By the name that the pages use.
    fonts: dict[str, FontUse]
    # The characters that no installed font has.
    undrawn: str


class Drawn(NamedTuple):
    path: Path
    pdf: bytes
    layout: Layout


class PageCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._used: set[str] = set()
        self._blobs: dict[str, bytes] = {}

    def put(self, key: str, pdf: bytes, layout: Layout) -> None:
        described = json.dumps(layout).encode()
        write_whole(self.folder / f"{key}.pdf", pdf)
        write_whole(self.folder / f"{key}.layout", _checksum(key, pdf, described) + described)

    def get(self, key: str) -> Drawn | None:
        """None if the part, or a font that it needs, is missing or damaged."""
        path = self.folder / f"{key}.pdf"
        self._used.add(key)
        try:
            pdf, stored = path.read_bytes(), path.with_suffix(".layout").read_bytes()
        except OSError:
            return None
        if stored[:64] != _checksum(key, pdf, stored[64:]):
            return None
        pages, fonts, undrawn = json.loads(stored[64:])
        layout = Layout(pages, {name: FontUse(*use) for name, use in fonts.items()}, undrawn)
        return Drawn(path, pdf, layout) if all(self.blob(use.whole) for use in layout.fonts.values()) else None

    def blob(self, key: str, make: Callable[[], bytes] | None = None) -> bytes:
        """Bytes that parts share. They are empty if the cache lacks them and there is no `make`."""
        path = self.folder / f"{key}.blob"
        self._used.add(key)
        if key not in self._blobs:
            with suppress(OSError):
                if (stored := path.read_bytes())[:64] == _checksum(key, stored[64:]):
                    self._blobs[key] = stored[64:]
        if key not in self._blobs and make:
            self._blobs[key] = made = make()
            # Another process may be writing the same bytes, which Windows would refuse.
            with suppress(PermissionError):
                write_whole(path, _checksum(key, made) + made)
        return self._blobs.get(key, b"")

    def drop_unused(self) -> None:
        for path in self.folder.iterdir():
            if path.stem not in self._used:
                # Windows removes no file that is open. It can wait for the next run.
                with suppress(PermissionError):
                    path.unlink()


def _checksum(key: str, *contents: bytes) -> bytes:
    return hashlib.sha256(b"".join([key.encode(), *contents])).hexdigest().encode()
