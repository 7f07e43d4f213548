"""One copy of each font for the bound report, with every glyph that any part draws. Glyphs keep their numbers."""

import io
import json
import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import pikepdf
from pikepdf import Array, Name

from closeout.common.hashing import digest
from closeout.report.pages import FontUse, PageCache

_NUMBERING = "Page of0123456789"
_IN_A_BLOCK = 100


@dataclass
class _Font:
    dictionary: pikepdf.Object
    # The width and the text of each glyph.
    glyphs: dict[int, tuple[int, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Numbering:
    """The font for page numbers, with the glyph and the width of each character that they need."""

    font: pikepdf.Object
    glyphs: dict[str, list[int]]

    def width(self, text: str) -> float:
        return sum(self.glyphs[letter][1] for letter in text) / 1000

    def encoded(self, text: str) -> str:
        return "".join(f"{self.glyphs[letter][0]:04x}" for letter in text)


class SharedFonts:
    def __init__(self, report: pikepdf.Pdf, cache: PageCache) -> None:
        self._report, self._cache = report, cache
        self._fonts: dict[str, _Font] = {}
        self._uses = Counter[str]()

    def instead_of(self, own: pikepdf.Object, use: FontUse) -> pikepdf.Object:
        if use.whole not in self._fonts:
            self._fonts[use.whole] = _Font(self._report.copy_foreign(own))
        font = self._fonts[use.whole]
        self._uses[use.whole] += len(use.glyphs)
        if not font.glyphs.keys() >= set(use.glyphs):
            font.glyphs = dict(zip(use.glyphs, zip(use.widths, use.texts, strict=True), strict=True)) | font.glyphs
        return font.dictionary

    def numbering(self) -> Numbering | None:
        """From the most used font that can draw them."""
        for key, _ in self._uses.most_common():
            glyphs = json.loads(self._cache.blob(f"{key}-numbering", partial(_numbering, self._cache.blob(key))))
            if glyphs:
                font = self._fonts[key]
                font.glyphs = {glyph: (width, letter) for letter, (glyph, width) in glyphs.items()} | font.glyphs
                return Numbering(font.dictionary, glyphs)
        return None

    def embed(self) -> None:
        for key, font in self._fonts.items():
            glyphs, face = sorted(font.glyphs), font.dictionary.DescendantFonts[0]
            program = self._cache.blob(digest(key, glyphs)[:32], partial(_subset, self._cache.blob(key), glyphs))
            if Name.FontFile2 in face.FontDescriptor:
                face.FontDescriptor.FontFile2 = self._report.make_stream(program, Length1=len(program))
            else:
                face.FontDescriptor.FontFile3 = self._report.make_stream(program, Subtype=Name.OpenType)
            face.W = Array([entry for glyph in glyphs for entry in (glyph, [font.glyphs[glyph][0]])])
            texts = [(glyph, font.glyphs[glyph][1]) for glyph in glyphs]
            font.dictionary.ToUnicode = self._report.make_stream(_to_unicode(texts))


def _numbering(whole: bytes) -> bytes:
    from fontTools.ttLib import TTFont

    font = TTFont(io.BytesIO(whole))
    names, scale = font.getBestCmap() or {}, 1000 / font["head"].unitsPerEm
    found = {letter: names[ord(letter)] for letter in _NUMBERING if ord(letter) in names}
    glyphs = {letter: [font.getGlyphID(name), round(font["hmtx"][name][0] * scale)] for letter, name in found.items()}
    return json.dumps(glyphs if len(glyphs) == len(_NUMBERING) else {}).encode()


def _subset(whole: bytes, glyphs: Iterable[int]) -> bytes:
    from fontTools import subset

    # It would tell of each table that it drops.
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    options = subset.Options(retain_gids=True, hinting=False, desubroutinize=True, ignore_missing_glyphs=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "kern", "SVG"]
    font, subsetter = subset.load_font(io.BytesIO(whole), options, dontLoadGlyphNames=True), subset.Subsetter(options)
    subsetter.populate(gids=glyphs)
    subsetter.subset(font)
    subset.save_font(font, program := io.BytesIO(), options)
    return program.getvalue()


def _to_unicode(texts: list[tuple[int, str]]) -> bytes:
    """The map by which a reader copies and searches the text (ISO 32000-1, 9.10.3)."""
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
    ]
    for start in range(0, len(texts), _IN_A_BLOCK):
        block = [f"<{glyph:04x}> <{text.encode('utf-16-be').hex()}>" for glyph, text in texts[start:][:_IN_A_BLOCK]]
        lines += [f"{len(block)} beginbfchar", *block, "endbfchar"]
    return "\n".join([*lines, "endcmap CMapName currentdict /CMap defineresource pop end end"]).encode()
