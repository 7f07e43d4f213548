"""Workbooks in which every cell is text, so that nothing that a user wrote can run as a formula."""

import datetime
import io
from collections.abc import Iterable, Mapping, Sequence

LONGEST_CELL = 32_767


def workbook(sheet_name: str, widths: Mapping[str, int], rows: Iterable[Sequence[str]], marking: str = "") -> bytes:
    """`widths` gives the headings, each with its column's width."""
    return workbook_of({sheet_name: (widths, rows)}, marking)


def workbook_of(sheets: Mapping[str, tuple[Mapping[str, int], Iterable[Sequence[str]]]], marking: str = "") -> bytes:
    import xlsxwriter

    written = io.BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        # A fixed date, so that the same rows give the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        cell = book.add_format({"text_wrap": True, "valign": "top", "num_format": "@"})
        heading = book.add_format({"bold": True, "text_wrap": True, "bg_color": "#1b3a5c", "font_color": "white"})
        for sheet_name, (widths, rows) in sheets.items():
            sheet, last = book.add_worksheet(sheet_name), 0
            for column, (name, width) in enumerate(widths.items()):
                sheet.set_column(column, column, width, cell)
                sheet.write_string(0, column, name, heading)
            for last, row in enumerate(rows, 1):
                for column, text in enumerate(row):
                    if text.startswith("<r>") and text.endswith("</r>"):
                        # XlsxWriter would take this for markup of its own.
                        sheet.write_rich_string(last, column, text[:1], text[1:2], text[2:], cell)
                    elif text:
                        sheet.write_string(
                            last, column, text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
                        )
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, last, len(widths) - 1)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            if marking:
                sheet.set_header("&C" + " ".join(marking.split())[:100].replace("&", "&&"))
    return written.getvalue()
