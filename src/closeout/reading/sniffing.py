"""A cheap look at a file that may hold anything: what sort of file it is, and the words that could be its headings."""

import gzip
import html
import os
import re
import zipfile
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from closeout.reading import archives, encodings, limits
from closeout.reading.files import LFS_POINTER
from closeout.reading.tables.formats import touchstone
from closeout.reading.tables.header import HEAD_ROWS

Form = Literal["text", "workbook", "binary table", "junit", "openhtf"]

_HEAD_BYTES = 1 << 16
# The endings of the formats of arrays, whose names may be anywhere in the file, or compressed.
ARRAY_ENDINGS = (".h5", ".hdf5", ".mat", ".npy", ".npz", ".tdms")
_WORD = re.compile(r"[a-z]+")


class Sniffed(NamedTuple):
    form: Form
    # None if its headings cannot be seen without opening it as a table.
    words: set[str] | None = None

    def may_have(self, words: set[str]) -> bool:
        return self.words is None or words <= self.words


def words_of(text: str) -> set[str]:
    """Only runs of ASCII letters, which read the same in every code page."""
    return set(_WORD.findall(text.lower()))


def sniff(path: Path) -> Sniffed | None:
    """None for a file that is damaged, or of a sort that holds no results."""
    try:
        with path.open("rb") as stream:
            return _sniffed(stream, path.suffix.lower())
    except archives.DAMAGE:
        return None


def is_bundle(path: Path) -> bool:
    """Whether it is a zip file that `closeout bundle` could have written."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {"manifest.json", "reports/results.json"} <= set(archive.namelist())
    except archives.DAMAGE:
        return False


def has_several_sheets(path: Path) -> bool:
    """False only where that is certain."""
    try:
        with path.open("rb") as stream:
            if not (start := stream.read(4)).startswith(b"PK"):
                return start == b"\xd0\xcf\x11\xe0"
            names = zipfile.ZipFile(stream).namelist()
    except archives.DAMAGE:
        return False
    return "content.xml" in names or sum(map(_is_sheet, names)) > 1


def _sniffed(stream: BinaryIO, ending: str) -> Sniffed | None:
    head = stream.read(_HEAD_BYTES)
    if LFS_POINTER.match(head) or head.startswith(b"%PDF"):
        return None
    # A Touchstone file's text does not hold the names of its columns.
    if ending in ARRAY_ENDINGS or touchstone.recognises(ending, head):
        return Sniffed("binary table")
    if head.startswith(b"PK\x03\x04"):
        return _zipped(zipfile.ZipFile(stream))
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return Sniffed("workbook") if ending.startswith(".xl") else None
    if head.startswith(b"PAR1"):
        return Sniffed("binary table")
    if head.startswith(b"\x1f\x8b"):
        stream.seek(0)
        head = gzip.GzipFile(fileobj=stream).read(_HEAD_BYTES)
    encoding = encodings.unicode_form(head[:200])
    # A text file may have a stray NUL in a cell, but has none in its first line.
    if not encoding and (b"\0" in head.partition(b"\n")[0] or head.count(b"\0") > head.count(b"\n")):
        return None
    text = head.decode(encoding or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if re.match(r"<[?!\w]", text):
        return Sniffed("junit") if re.search(r"<(\w+:)?test(suite|case)", text) else None
    if text.startswith("{"):
        # A record may start with the whole source of its test.
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - _HEAD_BYTES))
        if re.search(r'"(dut_id|station_id)"', text + stream.read().decode(errors="replace")):
            return Sniffed("openhtf")
    return Sniffed("text", words_of(" ".join(text.split("\n", HEAD_ROWS)[:HEAD_ROWS])))


def _zipped(archive: zipfile.ZipFile) -> Sniffed | None:
    """A workbook keeps the text of all its sheets in one member, unless each cell holds its own."""
    texts = []
    for name in archive.namelist():
        is_all_text = name.casefold() in ("xl/sharedstrings.xml", "content.xml")
        if is_all_text or _is_sheet(name):
            with archive.open(name) as member:
                xml = member.read(16 * limits.MEGABYTE if is_all_text else _HEAD_BYTES).decode(errors="replace")
            # One word may be written in several runs, each with its own font.
            texts.append(re.sub(r"<[^>]*>", "", re.sub(r"</(si|c|text:p)>|<text:s\b[^>]*>", " ", xml)))
    return Sniffed("workbook", words_of(html.unescape(" ".join(texts)))) if texts else None


def _is_sheet(name: str) -> bool:
    return bool(re.fullmatch(r"xl[/\\]worksheets[/\\][^/\\]+\.xml", name, re.IGNORECASE))
