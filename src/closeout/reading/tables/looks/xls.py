"""The looks of an XLS sheet."""

import io
import re
from itertools import pairwise

import xlrd

from closeout.reading.tables.looks.base import PLAIN, Font, Looks, Merge, is_percentage, label_of

_SCRIPTS = {1: "^", 2: "_"}
# xlwt, which saves empty text with every formula, leaves the length out of the record of the author's name.
_XLWT = re.compile(rb"\x5c\x00\x70\x00[ -~]{112}")


def xls_looks(data: bytes, name: str) -> Looks:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    fonts = {at: Font(bool(own.struck_out), _SCRIPTS.get(own.escapement, "")) for at, own in enumerate(book.font_list)}
    percentages = {key for key, own in book.format_map.items() if is_percentage(own.format_str or "")}
    labels = {key: label_of(own.format_str or "") for key, own in book.format_map.items()}
    looks = Looks(merges=[Merge(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells])
    by_script = bool(_XLWT.search(data))
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            at, style = (row, column), book.xf_list[cell.xf_index]
            font = fonts.get(style.font_index, PLAIN)
            if style.format_key in percentages:
                looks.percentages.add(at)
            if label := labels.get(style.format_key):
                looks.labels[at] = label
            if changes := sheet.rich_text_runlist_map.get(at):
                starts = [(0, font), *((start, fonts.get(own, PLAIN)) for start, own in changes), (None, PLAIN)]
                looks.add_runs(at, [(cell.value[start:end], own) for (start, own), (end, _) in pairwise(starts)])
            elif font != PLAIN:
                looks.fonts[at] = font
            if by_script and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                looks.uncalculated[at] = "=…"
    return looks
