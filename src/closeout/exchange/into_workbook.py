"""Writes each requirement's status into a copy of the customer's own workbook."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from pathlib import Path
from typing import Any, get_args

import openpyxl
from openpyxl.cell import MergedCell
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.table import TableColumn

from closeout.common import display
from closeout.common.visible import visible
from closeout.exchange.items import NAMES
from closeout.exchange.workbook_ids import Cells, IdColumn, Ids, find_ids, plain_heading
from closeout.exchange.workbook_losses import losses
from closeout.model.results import WORST_FIRST, Closure, RequirementResult, Results
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.report import citing
from closeout.report.matrix import waiver_label
from closeout.report.spreadsheet import LONGEST_CELL

_WIDTHS = {"Verdict": 11, "Closure": 14, "Evidence": 60}
_VERDICTS = [*WORST_FIRST, "not applicable"]
_CLOSURES = [closure.replace("_", " ") for closure in get_args(Closure)]
_MOST_NAMED = 30
_POINTS_PER_LINE, _TALLEST_ROW = 15, 409
# What may be remarked on, each followed by the ids or cells concerned.
_UNKNOWN = "In the workbook but not in the project"
_CLEARED = "An earlier status was cleared, because the project no longer has the id"
_REWORDED = "The workbook's text differs from the project's, and the verdict is for the project's text"
_KEPT = "These cells hold a formula or are merged, so they do not show the project's status"
_REPLACED = "These cells held other words, which were replaced"


def with_status(path: Path, results: Results, id_heading: str | None = None) -> tuple[bytes, list[str]]:
    """The copy, and what to tell the user about it."""
    file = DataFile.at(path, str(path))
    with file.open() as stream:
        parts = _parts(file, stream)
    book, values = _load(file, path, data_only=False), _load(file, path, data_only=True)
    requirements = {requirement.id: requirement for requirement in results.requirements}
    ids, notes, written = Ids(requirements), list[str](), set[str]()
    for sheet in book.worksheets:
        cells = _texts(values[sheet.title])
        if found := find_ids(cells, ids, id_heading):
            status = _StatusColumns(sheet, cells, found)
            notes += status.fill(ids, requirements)
            written |= status.written
        else:
            notes.append(f"Sheet '{sheet.title}' has no column of the project's ids, and is unchanged.")
    if not written:
        examples = display.series(requirements, 3)
        remedy = f"The project's ids are such as {examples}. If a column holds them, name it with --id HEADING."
        raise file.error("no sheet has a column of the project's ids", remedy)
    if missing := [name for name in requirements if name not in written]:
        notes.append(f"In the project but not in the workbook: {display.series(missing, _MOST_NAMED)}.")
    book.calculation.fullCalcOnLoad = True
    book.save(saved := io.BytesIO())
    return saved.getvalue(), [*notes, *losses(parts, _parts(file, saved))]


def _parts(file: DataFile, stream: Any) -> dict[str, bytes]:
    archive = archives.open_zip(file, stream)
    return {name: archives.read_member(file, archive, name) for name in archive.namelist()}


def _load(file: DataFile, path: Path, data_only: bool) -> Any:
    has_macros = path.suffix.lower() == ".xlsm" and not data_only
    try:
        # openpyxl warns of only some of what it drops. `losses` finds it all in the copy.
        with warnings.catch_warnings(action="ignore"):
            content = io.BytesIO(path.read_bytes())
            return openpyxl.load_workbook(content, keep_vba=has_macros, data_only=data_only, rich_text=not data_only)
    except Exception as error:
        # A damaged part raises whatever its parser happens to raise.
        cause = f"this cannot be read as a workbook ({display.clipped(str(error), 100)})"
        raise file.error(cause, "Open it in Excel, and save it again as .xlsx.") from None


def _texts(sheet: Any) -> Cells:
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    # `iter_rows` would create every cell up to the last formatted one, which may be a million rows down.
    for (row, column), cell in sorted(sheet._cells.items()):
        if cell.value is not None and (text := str(cell.value).strip()):
            cells[row][column] = text
    return dict(cells)


class _StatusColumns:
    def __init__(self, sheet: Any, cells: Cells, found: IdColumn) -> None:
        self._sheet, self._cells, self._found = sheet, cells, found
        self._headings = {
            plain_heading(text): column for column, text in reversed(list(cells.get(found.heading_row, {}).items()))
        }
        filled = [column for (_, column), cell in sheet._cells.items() if cell.value is not None]
        self._last = max(filled + [merged.max_col for merged in sheet.merged_cells.ranges])
        self._added = [name for name in _WIDTHS if name.lower() not in self._headings]
        self._columns = {
            name: self._headings.get(name.lower()) or self._last + 1 + self._added.index(name) for name in _WIDTHS
        }
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self.written: set[str] = set()

    def fill(self, ids: Ids, requirements: dict[str, RequirementResult]) -> Iterator[str]:
        id_column, heading_row = self._found
        rows = {row: texts for row, texts in self._cells.items() if row > heading_row and id_column in texts}
        matches = {row: ids.match(texts[id_column]) for row, texts in rows.items()}
        if any(matches.values()):
            self._add_columns()
        heading = self._cells.get(heading_row, {}).get(id_column)
        banners = {
            merged.min_row for merged in self._sheet.merged_cells.ranges if merged.min_col <= id_column < merged.max_col
        }
        for row, name in matches.items():
            if name:
                self._write_status(row, requirements[name])
            elif row not in banners and rows[row][id_column] != heading:
                self._pass_over(row, rows[row])
        letters = display.series(get_column_letter(column) for column in self._columns.values())
        yield (
            f"Sheet '{self._sheet.title}': {display.count(sum(map(bool, matches.values())), 'row')} matched by the ids "
            f"in column {get_column_letter(id_column)}. Verdict, Closure and Evidence are in columns {letters}"
            + ("." if heading_row else ", with no headings, because the sheet has none.")
        )
        for remark, names in self._remarks.items():
            yield f"  {remark}: {display.series(names, _MOST_NAMED)}."

    def _write_status(self, row: int, requirement: RequirementResult) -> None:
        lines = citing.evidence_lines(requirement)
        if requirement.verdict != "verified" or requirement.not_applicable or not lines:
            lines.append(citing.finding(requirement))
        lines += map(waiver_label, requirement.waivers)
        texts = (citing.field(requirement, "verdict"), citing.field(requirement, "closure"), "\n".join(lines))
        for name, text in zip(_WIDTHS, texts, strict=True):
            self._write(row, name, text)
        # A row with no stated height grows by itself.
        if height := self._sheet.row_dimensions[row].height:
            needed = _POINTS_PER_LINE * sum(1 + len(line) // _WIDTHS["Evidence"] for line in lines)
            self._sheet.row_dimensions[row].height = max(height, min(needed, _TALLEST_ROW))
        self.written.add(requirement.id)
        columns = (self._headings[name] for name in NAMES["text"] if name in self._headings)
        text_column = next((column for column in columns if column != self._found.column), 0)
        theirs = self._cells[row].get(text_column, "").split()
        if theirs and theirs not in (requirement.text.split(), requirement.text_as_written.split()):
            self._remarks[_REWORDED].append(requirement.id)

    def _pass_over(self, row: int, texts: Any) -> None:
        name = display.clipped(texts[self._found.column], 40)
        self._remarks[_UNKNOWN].append(name)
        # An earlier export wrote this pair of words, and nothing stands behind them now.
        if texts.get(self._columns["Verdict"]) in _VERDICTS and texts.get(self._columns["Closure"]) in _CLOSURES:
            for heading in _WIDTHS:
                self._write(row, heading, "")
            self._remarks[_CLEARED].append(name)

    def _write(self, row: int, heading: str, text: str) -> None:
        cell = self._sheet.cell(row, self._columns[heading])
        if isinstance(cell, MergedCell) or cell.data_type == "f":
            self._remarks[_KEPT].append(cell.coordinate)
            return
        text = display.clipped(visible(text), LONGEST_CELL)
        if text and cell.value not in (None, text):
            self._remarks[_REPLACED].append(cell.coordinate)
        if cell.value != text:
            # A link would still lead to the evidence that was replaced.
            cell.hyperlink = None
        if heading in self._added:
            model = self._sheet.cell(row, self._found.column)
            cell.font, cell.fill, cell.border = copy(model.font), copy(model.fill), copy(model.border)
            is_heading = row == self._found.heading_row
            cell.alignment = (
                copy(model.alignment) if is_heading else Alignment(vertical=model.alignment.vertical, wrap_text=True)
            )
            cell.number_format = "@"
        cell.value = text or None
        if text:
            # openpyxl takes any text that starts with '=' for a formula.
            cell.data_type = "s"

    def _add_columns(self) -> None:
        """To the right of all that the sheet holds, so that no cell moves and no formula needs to change."""
        sheet, heading_row = self._sheet, self._found.heading_row
        if not self._added:
            return
        for name in self._added:
            self._set_width(self._columns[name], _WIDTHS[name])
            if heading_row:
                self._write(heading_row, name, name)
        # A filter or a table that left the new columns out would sort the ids away from their verdicts.
        if sheet.auto_filter.ref:
            sheet.auto_filter.ref = self._widened(sheet.auto_filter.ref)
        for table in sheet.tables.values():
            area = CellRange(table.ref)
            if area.min_row == heading_row and area.max_col == self._last:
                table.ref = self._widened(table.ref)
                if table.autoFilter:
                    table.autoFilter.ref = self._widened(table.autoFilter.ref)
                first_id = 1 + max(column.id for column in table.tableColumns)
                table.tableColumns += [TableColumn(id=at, name=name) for at, name in enumerate(self._added, first_id)]
        if sheet.print_area and "," not in (printed := sheet.print_area.rpartition("!")[2]):
            sheet.print_area = self._widened(printed)

    def _widened(self, reference: str) -> str:
        try:
            area = CellRange(reference)
        except (TypeError, ValueError):
            # Whole rows or columns, as in A:F.
            return reference
        area.max_col = max(area.max_col, self._last + len(self._added))
        return str(area.coord)

    def _set_width(self, column: int, width: int) -> None:
        dimensions = self._sheet.column_dimensions
        # One entry may cover many columns, and Excel refuses entries that overlap.
        for span in list(dimensions.values()):
            if span.min and span.min <= column <= span.max:
                if column < span.max:
                    rest = dimensions[get_column_letter(column + 1)] = copy(span)
                    rest.index, rest.min, rest.max = get_column_letter(column + 1), column + 1, span.max
                span.max = max(span.min, column - 1)
        added = dimensions[get_column_letter(column)]
        added.min, added.max, added.width, added.hidden = column, column, width, False
