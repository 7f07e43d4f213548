"""What a drawn part took from each font, so that binding can embed each font once."""

import copy
import hashlib
import io
from functools import partial
from typing import Any

from fontTools.ttLib import TTFont
from weasyprint.text.fonts import get_hb_object_data

from closeout.common.hashing import digest
from closeout.report.pages import FontUse, PageCache


class FontKeeper:
    def __init__(self, cache: PageCache) -> None:
        self._cache = cache
        self._keys: dict[str, str] = {}

    def uses(self, document: Any) -> dict[str, FontUse]:
        """Of a document that has been written. A font of bitmaps, or one that lacks a glyph, stays with its part."""
        fonts = {font.hash: font for font in document.fonts.values()}
        return {name: self._use(font) for name, font in fonts.items() if not (font.bitmap or font.missing)}

    def _use(self, font: Any) -> FontUse:
        if font.hash not in self._keys:
            # By content: another version of a font numbers its glyphs in another way.
            content = get_hb_object_data(font.hb_face)
            self._keys[font.hash] = digest(hashlib.sha256(content).hexdigest(), font.index, font.hash)[:32]
            self._cache.blob(self._keys[font.hash], partial(_whole, font, content))
        glyphs = sorted(font.to_unicode)
        widths, texts = ([known[glyph] for glyph in glyphs] for known in (font.widths, font.to_unicode))
        return FontUse(self._keys[font.hash], glyphs, widths, texts)


def _whole(font: Any, content: bytes) -> bytes:
    """As WeasyPrint would embed it with no glyph left out: one face, at one weight."""
    whole = copy.copy(font)
    whole.file_content = content
    whole.clean({}, hinting=False)
    if not whole.file_content.startswith(b"ttcf"):
        return bytes(whole.file_content)
    TTFont(io.BytesIO(content), fontNumber=font.index, recalcTimestamp=False).save(face := io.BytesIO())
    return face.getvalue()
