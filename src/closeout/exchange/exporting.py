"""Requirements and their verdicts as CSV, XLSX or ReqIF, in a form that imports back."""

import csv
import datetime
import io
import json

from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.exchange.items import ATTRIBUTE, COMPUTED, is_reserved
from closeout.exchange.to_reqif import reqif
from closeout.model.results import RequirementResult, Results
from closeout.report.delimited import inert
from closeout.report.spreadsheet import LONGEST_CELL, workbook

_WIDTHS = {"ID": 16, "Title": 28, "Text": 70, "Parents": 16}


def export(results: Results, form: str, day: datetime.date, project_id: str = "") -> bytes:
    rows = _rows(results.requirements)
    headings = list(dict.fromkeys([*_WIDTHS, *COMPUTED, *(name for row in rows for name in row)]))
    for row in rows:
        for name, text in row.items():
            too_long = form == "xlsx" and len(text) > LONGEST_CELL
            if too_long or (form == "reqif" and display.xml_safe(name + text) != name + text):
                fault = (
                    f"is longer than the {LONGEST_CELL:,} characters of a cell"
                    if too_long
                    else "holds a control character"
                )
                raise InputError(Problem(NOWHERE, f"the {name} of {row['ID']} {fault}", "Change it, or export to csv."))
    if form == "reqif":
        return reqif(results.project.title, headings, rows, day, project_id)
    cells = [[row.get(name, "") for name in headings] for row in rows]
    if form == "xlsx":
        return workbook(
            "Requirements", {name: _WIDTHS.get(name, 22) for name in headings}, cells, results.project.marking
        )
    return as_csv([[inert(cell) for cell in row] for row in [headings, *cells]])


def as_csv(rows: list[list[str]]) -> bytes:
    written = io.StringIO()
    csv.writer(written).writerows(rows)
    # The mark tells Excel that this is UTF-8.
    return written.getvalue().encode("utf-8-sig")


def _rows(requirements: list[RequirementResult]) -> list[dict[str, str]]:
    return [
        dict(
            zip(
                _WIDTHS,
                (own.id, own.title.strip(), (own.text_as_written or own.text).strip(), "\n".join(own.parents)),
                strict=True,
            )
        )
        | dict(zip(COMPUTED, (own.verdict, own.closure, own.summary, own.fingerprint), strict=True))
        | {
            ATTRIBUTE * is_reserved(name) + name: value.strip()
            if isinstance(value, str)
            else json.dumps(value, ensure_ascii=False)
            for name, value in own.attributes.items()
        }
        for own in requirements
    ]
