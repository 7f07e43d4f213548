"""Moves a few far rows of an XLSX sheet up, because the library holds each sheet as a full rectangle."""

import io
import re
import zipfile
from itertools import pairwise

from closeout.reading import archives
from closeout.reading.files import DataFile

_ROW = re.compile(rb'(<(?:\w+:)?row\b[^>]*? r="|<(?:\w+:)?c\b[^>]*? r="[A-Z]+)(\d{1,9})"')
_ROW_NUMBER = re.compile(rb'row\b[^>]*? r="(\d{1,9})"')
_GAP, _MOST_FAR_ROWS = 2_000, 100
# The true line of the row at each place.
Moves = dict[int, int]


def with_far_rows_moved(file: DataFile, data: bytes) -> tuple[bytes, dict[str, Moves]]:
    """The workbook, and for each member that changed, the true line of each moved row."""
    archive = archives.open_zip(file, io.BytesIO(data))
    changed, moves = {}, {}
    for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
        xml = archives.read_member(file, archive, name)
        lines = sorted({0, *map(int, _ROW_NUMBER.findall(xml))})[-_MOST_FAR_ROWS - 1 :]
        if near := next((above for above, below in pairwise(lines) if above and below - above > _GAP), 0):
            places = {line: near + 1 + at for at, line in enumerate(line for line in lines if line > near)}
            changed[name] = _renumbered(xml, places)
            moves[name] = {place: line for line, place in places.items()}
    if not changed:
        return data, {}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed.get(name) or archives.read_member(file, archive, name))
    return packed.getvalue(), moves


def _renumbered(xml: bytes, places: dict[int, int]) -> bytes:
    xml = re.sub(rb"<(\w+:)?dimension [^>]*/>", b"", xml, count=1)
    return _ROW.sub(lambda match: b'%s%d"' % (match[1], places.get(int(match[2]), int(match[2]))), xml)
