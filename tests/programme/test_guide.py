"""The programme guide, played from its first line to its last."""

import os
import re
import subprocess
import sys
from pathlib import Path

import docx
import xlsxwriter
from support import REPOSITORY, by_id, pdf_text

STEP = re.compile(
    r"(?:Sheet (\w+) of|The table in) `([^`]+)`:\n\n((?:\|[^\n]*\n)+)"
    r"|Save this as `([^`]+)`:\n\n```\w+\n(.*?)```|```console\n(.*?)```",
    re.DOTALL,
)


def rows_of(table):
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in table.splitlines() if "---" not in line]


def write_workbook(path, name, rows):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def write_document(path, rows):
    document = docx.Document()
    table = document.add_table(0, len(rows[0]))
    for row in rows:
        for cell, text in zip(table.add_row().cells, row, strict=True):
            cell.text = text
    document.save(path)


def type_in(session, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for line in session.splitlines():
        if line.startswith("$ "):
            done = subprocess.run(
                line[2:], shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, line + done.stdout + done.stderr
        else:
            assert line in " ".join(done.stdout.split())


def test_the_small_satellite_is_closed_and_audited(project):
    for sheet, file, table, name, text, session in STEP.findall((REPOSITORY / "docs/programme.md").read_text("utf-8")):
        if sheet:
            write_workbook(project.root / file, sheet, rows_of(table))
        elif table:
            write_document(project.root / file, rows_of(table))
        elif name:
            project.write(name, text)
        else:
            type_in(session, project.root)
    found = by_id(project.results()["requirements"])
    assert found["STR-02"]["checks"][0]["articles"] == {"FM1": "verified", "FM2": "failed"}
    assert "for 9 months" in found["MIS-02"]["text"]
    assert "failed on 2026-03-03" in pdf_text(project.reports / "notices/STR-01.pdf")
    assert "FM2 is failed" in pdf_text(project.reports / "verification-report.pdf")
    tables = docx.Document(project.root / "control-document.docx").tables
    control_document = " ".join(cell.text for table in tables for row in table.rows for cell in row.cells)
    for words in ("for 9 months", "VIB-1, TR-3, 2026-04-06", "RFW-1", "Engineering lead", "Customer lead"):
        assert words in control_document
