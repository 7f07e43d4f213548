"""XLSX, XLS and ODS: opens a workbook, and finds the sheet with the data."""

import io
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum

from closeout.common import display
from closeout.common.errors import InputError, suggest
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.reading.tables.cells import Guesses, Struck, Uncalculated, folded, is_numeral
from closeout.reading.tables.finding import MOST_PREAMBLE_LINES, find_table, table_start
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import HEAD_ROWS, Header, Row, key
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.looks.base import Looks
from closeout.reading.tables.looks.ods import ods_looks
from closeout.reading.tables.looks.xlsx import sheet_member, xlsx_looks
from closeout.reading.tables.ranges import Area
from closeout.reading.tables.sheets import Sheet
from closeout.reading.tables.strays import with_far_rows_moved

_MOST_SHEET_CELLS = 50_000_000


def workbook_grid(file: DataFile, data: bytes, layout: Layout, hints: Collection[str]) -> Grid:
    form, hides_errors, sheets = _opened(file, data)
    for sheet in sheets.values() if layout.range else ():
        sheet.start_at_column_a()
    name = _chosen(file, {name: sheet.rows for name, sheet in sheets.items()}, layout, hints)
    sheet, looks = sheets[name], _looks(file, data, form, name)
    sheet.dress(looks)
    spare = sheet.join_names(_header(sheet.rows, layout, hints), looks.merges)
    header = _header([row for row in sheet.rows if row.line not in spare], layout, hints)
    sheet.give_units(header, Area.of(layout.range) if layout.range else None)
    spare |= sheet.fill_merges(header, looks.merges, layout.blank_rows == "counted")
    # A lone empty cell would be taken for a quoted one, which is a run with no value.
    rows = [Row(row.line, [" "]) if row.cells == [""] else row for row in sheet.rows if row.line not in spare]
    others = f" of {len(sheets)}" if len(sheets) > 1 else ""
    grid = Grid(file, f"{form}, sheet '{name}'{others}", layout, header, lambda: rows, hides_errors=hides_errors)
    if sheet.strays:
        grid.form += f", without the stray cells in row {display.series(sheet.strays, 3)}"
    if (looks.fonts or looks.uncalculated) and not isinstance(hints, Guesses):
        _refuse_doubts(grid, hints)
    return grid


def filled_sheets(file: DataFile, data: bytes) -> dict[str, list[Row]]:
    """The bare rows of each sheet that has any. Empty if the file is no workbook."""
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return {}
    return {name: sheet.rows for name, sheet in _opened(file, data)[2].items()}


def _opened(file: DataFile, data: bytes) -> tuple[str, bool, dict[str, Sheet]]:
    """The format, whether any cell is an error, and the sheets that are not empty."""
    data, moves = with_far_rows_moved(file, data) if data.startswith(b"PK") else (data, {})
    form, hides_errors = _inspect(file, data) if data.startswith(b"PK") else ("XLS", False)
    sheets = {name: sheet for name, sheet in _sheets(file, data).items() if any(row.filled for row in sheet.rows)}
    for name, sheet in sheets.items() if moves else ():
        with _refusing_damage(file):
            member = sheet_member(partial(archives.read_member, file, archives.open_zip(file, io.BytesIO(data))), name)
        if member in moves:
            sheet.move_back(moves[member])
    return form, hides_errors, sheets


def _refuse_doubts(grid: Grid, hints: Collection[str]) -> None:
    """The columns that evidence names choose and count its rows. Any other is refused when its numbers are used."""
    wanted = set(map(key, hints))
    named = [at for at, name in enumerate(grid.names) if key(name) in wanted]
    for row in (row for row in grid.rows() if row.line > grid.header.ends and not row.is_comment):
        # A line through a row's label takes out the whole row, to the eye.
        label = [0] if isinstance(row.cells[0], Struck) and not row.cells[0].standing.strip() else []
        for at in (*named, *label):
            if at < len(row.cells) and isinstance(cell := row.cells[at], Struck | Uncalculated):
                cause = f"'{display.clipped(cell, 60)}' in column '{grid.names[at]}' {cell.cause}"
                raise grid.file.error(cause, cell.remedy, row.line)


def _header(rows: list[Row], layout: Layout, hints: Collection[str]) -> Header:
    first = next((at for at, row in enumerate(rows) if row.filled), 0)
    top = max(layout.header_row or 0, Area.of(layout.range).top if layout.range else 0)
    top = top or table_start([" ".join(row.cells) for row in rows[first : first + MOST_PREAMBLE_LINES]], hints)
    return find_table(rows[first : first + HEAD_ROWS + top], layout, hints)


def _chosen(file: DataFile, sheets: dict[str, list[Row]], layout: Layout, hints: Collection[str]) -> str:
    headers = {name: _header(rows, layout, hints) for name, rows in sheets.items()}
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
        raise file.error(cause, "Name its 'sheet'. Each sheet that should count needs an item of evidence.")
    return names[0]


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


def _sheets(file: DataFile, data: bytes) -> dict[str, Sheet]:
    with _refusing_damage(file):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [own.name for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]
        return {own.name: Sheet.of(own.to_python(), own.start or (0, 0)) for own in map(book.get_sheet_by_name, names)}


def _looks(file: DataFile, data: bytes, form: str, sheet: str) -> Looks:
    if form == "XLS":
        from closeout.reading.tables.looks.xls import xls_looks

        with _refusing_damage(file):
            return xls_looks(data, sheet)
    archive = archives.open_zip(file, io.BytesIO(data))
    names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.bin" in names:
        raise file.error("the formats of an XLSB workbook cannot be read", "Save it as XLSX.")

    def member(name: str) -> bytes:
        xml = archives.read_member(file, archive, names[name.casefold()]) if name.casefold() in names else b""
        if b"<!ENTITY" in xml.replace(b"\0", b""):
            raise file.error("the workbook declares XML entities, which are never expanded", "Save it again.")
        return xml

    with _refusing_damage(file):
        return (ods_looks if form == "ODS" else xlsx_looks)(member, sheet)


@contextmanager
def _refusing_damage(file: DataFile) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # The library's panics are no Exception.
        is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_fault or isinstance(error, InputError):
            raise
        raise file.error(
            "this workbook is damaged, has a password, or is no workbook", "Save it again, with no password."
        ) from None
