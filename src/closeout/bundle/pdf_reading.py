"""The text and the look of a PDF from a stranger. None of its scripts or forms is run."""

import ctypes
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pikepdf
import pypdfium2

from closeout.report.binding import NUMBER_TAG

# In points: the running heads and feet lie nearer than this to the edge of the page.
_MARGIN = 48
# Two renderers' versions of one glyph differ by less than this, of 255.
_OTHER_SHADE = 128


class Printed(NamedTuple):
    """Runs of text, in the order in which they were drawn."""

    body: list[str]
    margins: list[str]
    # The page and the place of each run.
    layout: list[tuple[int, int, int]]


def printed(path: Path) -> Printed:
    found = Printed([], [], [])
    with pypdfium2.PdfDocument(path) as document:
        for number, page in enumerate(document):
            text, height = page.get_textpage(), page.get_height()
            for run in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT], textpage=text):
                # PDFium has its own codes for a hyphen that ends a line.
                words = re.sub("[\x02\ufffe]", "-", run.extract()).strip()
                left, bottom, _, top = run.get_bounds()
                aside = (not run.level and (top < _MARGIN or bottom > height - _MARGIN)) or _is_page_number(run, words)
                (found.margins if aside else found.body).append(words)
                found.layout.append((number, round(left * 10), round(bottom * 10)))
            page.close()
    return found


def _is_page_number(run: Any, words: str) -> bool:
    """Format 1's first release set them in Helvetica."""
    return words.isdigit() and (_tag(run) == NUMBER_TAG or run.get_font().get_base_name() == "Helvetica")


def _tag(run: Any) -> str:
    name, size = (ctypes.c_ushort * 32)(), ctypes.c_ulong()
    if mark := pypdfium2.raw.FPDFPageObj_GetMark(run, 0):
        pypdfium2.raw.FPDFPageObjMark_GetName(mark, name, ctypes.sizeof(name), size)
    return bytes(name).decode("utf-16-le", "replace").rstrip("\0")


def attachments(path: Path) -> list[bytes]:
    """However they are listed, and under whatever names."""
    with pikepdf.open(path) as document:
        files = (own for own in document.objects if isinstance(own, pikepdf.Dictionary) and "/EF" in own)
        named = (own.obj for own in document.attachments.values())
        listed = (own for own in document.Root.get("/AF", pikepdf.Array()).as_list() if "/EF" in own)
        streams = {stream.objgen: stream for file in (*files, *named, *listed) for _, stream in file.EF.items()}
        return [stream.read_bytes() for stream in streams.values()]


def has_additions(path: Path) -> bool:
    """Notes, stamps, forms and scripts, which a viewer shows over the pages."""
    with pikepdf.open(path) as document:
        notes = [note for page in document.pages for note in page.obj.get("/Annots", pikepdf.Array()).as_list()]
        return any(note.get("/Subtype") != "/Link" or "/AP" in note for note in notes) or any(
            key in document.Root for key in ("/AcroForm", "/OpenAction", "/AA", "/OCProperties")
        )


def first_unlike_page(theirs: Path, ours: Path) -> int | None:
    with pypdfium2.PdfDocument(theirs) as first, pypdfium2.PdfDocument(ours) as second:
        for number, pages in enumerate(zip(first, second, strict=False), 1):
            if len({tuple(map(round, page.get_size())) for page in pages}) > 1:
                return number
            one, other = (page.render(grayscale=True).to_numpy().astype(int) for page in pages)
            if one.shape != other.shape or np.abs(one - other).max() > _OTHER_SHADE:
                return number
            for page in pages:
                page.close()
        return min(len(first), len(second)) + 1 if len(first) != len(second) else None
