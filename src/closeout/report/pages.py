"""The parts of a document, and their drawn pages, kept by the hash of all that went into them."""

import hashlib
import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from closeout.common.writing import write_whole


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
    # The template is given each `room` in turn, until it fits in `most_pages`.
    rooms: Sequence[Any] = ()
    most_pages: int = 0

    def attempts(self) -> list[dict[str, Any]]:
        return [self.context | {"room": room} for room in self.rooms] or [self.context]


@dataclass(frozen=True)
class Drawn:
    """A part's PDF, and for each page the anchors, links and bookmarks that binding will connect."""

    path: Path
    pdf: bytes
    pages: list[dict[str, Any]]


@dataclass(frozen=True)
class PageCache:
    folder: Path

    def put(self, key: str, pdf: bytes, pages: list[dict[str, Any]]) -> None:
        layout = json.dumps(pages)
        write_whole(self.folder / f"{key}.pdf", pdf)
        write_whole(self.folder / f"{key}.layout", _checksum(key, pdf, layout) + layout)

    def get(self, key: str) -> Drawn | None:
        """None if the part is missing or damaged."""
        path = self.folder / f"{key}.pdf"
        try:
            pdf, text = path.read_bytes(), path.with_suffix(".layout").read_text("ascii")
        except (OSError, ValueError):
            return None
        checksum, layout = text[:64], text[64:]
        return Drawn(path, pdf, json.loads(layout)) if checksum == _checksum(key, pdf, layout) else None

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self.folder.iterdir():
            if path.stem not in keys:
                path.unlink()


def _checksum(key: str, pdf: bytes, layout: str) -> str:
    return hashlib.sha256(key.encode() + pdf + layout.encode()).hexdigest()
