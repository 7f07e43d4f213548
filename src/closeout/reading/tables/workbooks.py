"""XLSX, XLS and ODS. A formula gives the value that was saved with it."""

import io
import re
from collections.abc import Collection

from python_calamine import CalamineWorkbook, SheetTypeEnum

from closeout import display
from closeout.errors import suggest
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.reading.tables.cells import as_text, folded, is_numeral
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import HEAD_ROWS, Row, find_header
from closeout.reading.tables.layout import Layout

_MOST_SHEET_CELLS = 50_000_000


def workbook_grid(file: DataFile, data: bytes, layout: Layout, hints: Collection[str]) -> Grid:
    form, hides_errors = _inspect(file, data) if data.startswith(b"PK") else ("XLS", False)
    sheets = {name: rows for name, rows in _sheets(file, data).items() if any(row.filled for row in rows)}
    headers = {
        name: find_header(rows[: HEAD_ROWS + (layout.header_row or 0)], layout, hints) for name, rows in sheets.items()
    }
    if layout.sheet:
        if not (names := [name for name in sheets if folded(name) == folded(layout.sheet)]):
            raise file.error(f"there is no sheet '{layout.sheet}' with data", suggest(layout.sheet, sheets))
    else:
        most = max((header.hints_found for header in headers.values()), default=0)
        names = [name for name in sheets if headers[name].hints_found == most]
        if not hints:
            names = [
                name for name in names if any(is_numeral(c) for row in sheets[name][:HEAD_ROWS] for c in row.cells)
            ] or names
    if len(names) != 1:
        cause = f"the data could be on {display.series(names)}" if names else "the workbook is empty"
        raise file.error(cause, "Name its 'sheet'.")
    name = names[0]
    others = f" of {len(sheets)}" if len(sheets) > 1 else ""
    return Grid(
        file, f"{form}, sheet '{name}'{others}", layout, headers[name], lambda: sheets[name], hides_errors=hides_errors
    )


def _inspect(file: DataFile, data: bytes) -> tuple[str, bool]:
    """Applies the limits before the library unpacks anything. Gives the format, and whether any cell is an error."""
    archive, errors = archives.open_zip(file, io.BytesIO(data)), False
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        xml = archives.read_member(file, archive, name)
        if b"<!ENTITY" in xml:
            raise file.error("the workbook declares XML entities, which are never expanded", "Save it again.")
        errors = errors or bool(re.search(rb' t="e"|value-type="error"|</f><v ?/>|</f><v></v>', xml))
        if _extent(xml) > _MOST_SHEET_CELLS:
            raise file.error(
                f"a sheet spans more than the limit of {_MOST_SHEET_CELLS:,} cells",
                "Clear any stray cell far from the table.",
            )
    return "ODS" if "content.xml" in archive.namelist() else "XLSX", errors


def _extent(xml: bytes) -> int:
    """The library holds a sheet as a full rectangle, so one far cell could take all the memory."""
    letters = max(re.findall(rb' r="([A-Z]{1,9})\d', xml), key=lambda own: (len(own), own), default=b"")
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    height = max(map(int, re.findall(rb' r="[A-Z]+(\d{1,12})', xml)), default=0)
    filled_repeats = re.findall(rb'rows-repeated="(\d{1,12})"[^>]*>\s*<table:table-cell[^>]*office:value', xml)
    return max(width * height, 100 * sum(map(int, filled_repeats)))


def _sheets(file: DataFile, data: bytes) -> dict[str, list[Row]]:
    try:
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        for name in (own.name for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet):
            sheet = book.get_sheet_by_name(name)
            first = (sheet.start or (0, 0))[0] + 1
            sheets[name] = [Row(first + at, _cells(row)) for at, row in enumerate(sheet.to_python())]
    except BaseException as error:
        # The library's panics are no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise file.error(
            "this workbook is damaged, has a password, or is no workbook", "Save it again, with no password."
        ) from None
    return sheets


def _cells(row: Collection[object]) -> list[str]:
    # A lone empty cell would be taken for a quoted one, which is a run with no value.
    return [as_text(cell) for cell in row] if list(row) != [""] else [" "]
