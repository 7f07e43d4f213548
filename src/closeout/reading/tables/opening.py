"""Tells a table's format and encoding from its first bytes."""

import codecs
import gzip
import hashlib
import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO, cast

from closeout.reading import archives, encodings, limits
from closeout.reading.files import DataFile
from closeout.reading.tables import dictionaries, records
from closeout.reading.tables.arrays import Container, array_grid
from closeout.reading.tables.delimited import delimited_grid
from closeout.reading.tables.formats import reader_grid
from closeout.reading.tables.grid import LARGE, Grid
from closeout.reading.tables.layout import DELIMITERS, Layout
from closeout.reading.tables.table import Table

_GZIP, _PARQUET, _WORKBOOKS = b"\x1f\x8b", b"PAR1", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# No workbook is as small.
_LOCK_BYTES = 512


def read_table(file: DataFile, layout: Layout | None = None, hints: Collection[str] = ()) -> Table:
    return Table.of([open_grid(file, layout or Layout(), hints)])


def open_grid(file: DataFile, layout: Layout, hints: Collection[str]) -> Grid:
    """Finds the header, and leaves the rows for later. `hints` are column names that it should hold."""
    if file.path.name.startswith("~$") and file.path.suffix.lower().startswith(".xl") and file.size < _LOCK_BYTES:
        raise file.error("this is Excel's lock on a workbook, and not a table", "Close the workbook, or delete this.")
    with file.open() as stream:
        packed = stream.read(2) == _GZIP
    size, content = _unpacked(file) if packed else (file.size, file.content_sha256)
    opened = partial(_opened, file, packed)
    with opened() as stream:
        start = stream.read(LARGE)

    def whole() -> bytes:
        if size > limits.MOST_DOCUMENT_BYTES:
            raise file.error(
                f"this format has a limit of {limits.in_megabytes(limits.MOST_DOCUMENT_BYTES)}", "Use CSV or Parquet."
            )
        with opened() as stream:
            return stream.read()

    if (found := reader_grid(file, start, whole, layout)) or (
        b"\0" in start and (found := array_grid(Container(file, opened, size), start, layout, hints))
    ):
        grid, encoding = found, "utf-8"
    elif start.startswith(_PARQUET) and b"\0" in start:
        from closeout.reading.tables.columnar import parquet_grid

        grid, encoding = parquet_grid(file, opened, layout), "utf-8"
    elif start.startswith(_WORKBOOKS):
        from closeout.reading.tables.workbooks import workbook_grid

        grid, encoding = workbook_grid(file, whole(), layout, hints), "utf-8"
    else:
        # The cut may have split a character.
        cut = (
            start
            if size <= LARGE or encodings.unicode_form(start) not in (None, "utf-8-sig")
            else start[: start.rfind(b"\n") + 1] or start
        )
        text, encoding = file.decode(cut, layout.encoding)
        if not text.strip():
            raise file.error("the file is empty", "Give it a header row, or remove this evidence until it exists.")
        if text.lstrip().startswith("```"):
            raise file.error("the table is inside a Markdown code fence", "Remove the lines of backticks.", 1)
        printed = dictionaries.holds_dictionaries(text)
        if printed or records.STARTS.match(text):
            read = dictionaries.dictionary_grid if printed else records.json_grid
            grid = read(file, text if size <= LARGE else file.decode(whole(), layout.encoding)[0], layout)
        elif size <= LARGE:
            grid = delimited_grid(file, partial(io.StringIO, text, newline=""), layout, hints)[0]
        else:
            grid, delimiter = delimited_grid(file, partial(_lines, file, packed, encoding), layout, hints)
            is_regular = not (layout.blank_rows or grid.header.event_columns)
            if encoding == "utf-8" and DELIMITERS[delimiter].strip(" ") and is_regular:
                from closeout.reading.tables.columnar import csv_shortcut

                grid.shortcut = csv_shortcut(grid, opened, DELIMITERS[delimiter])
    grid.identity = f"{content}/{grid.form}"
    grid.form += ", gzip" * packed + f", {encoding}" * (encoding != "utf-8")
    grid.is_large = size > LARGE
    return grid


@contextmanager
def _opened(file: DataFile, packed: bool) -> Iterator[BinaryIO]:
    with file.open() as stream:
        yield cast(BinaryIO, gzip.GzipFile(fileobj=stream)) if packed else stream


def _unpacked(file: DataFile) -> tuple[int, str]:
    """The size and the hash of what a gzip file holds."""
    hashed = hashlib.sha256()
    size, room = 0, limits.room_to_expand(file.size)
    with _opened(file, packed=True) as stream:
        try:
            while size <= room and (chunk := stream.read(limits.MEGABYTE)):
                size += len(chunk)
                hashed.update(chunk.replace(b"\r\n", b"\n"))
        except archives.DAMAGE:
            raise file.error("this gzip file is damaged or cut off", "Write or fetch it again.") from None
    if size > room:
        raise file.error(f"the file expands beyond the limit of {limits.in_megabytes(room)}", "Store it unpacked.")
    return size, hashed.hexdigest()


def _lines(file: DataFile, packed: bool, encoding: str) -> Iterator[str]:
    with _opened(file, packed) as stream:
        text = io.TextIOWrapper(
            stream, "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding, newline=""
        )
        try:
            # Not `yield from`, which would close the file when a reader stops early.
            while line := text.readline(limits.MOST_DOCUMENT_BYTES):
                yield line
        except UnicodeError:
            raise file.error(
                f"the file starts as {encoding} text, but does not stay so", "Name its 'encoding'."
            ) from None
        finally:
            text.detach()
