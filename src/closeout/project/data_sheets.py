"""Finds the activities' data sheets under evidence/, and gives the declarations that a user would write for them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.common.paths import relative_name
from closeout.project.declared import Project
from closeout.project.undeclared import listing
from closeout.reading.files import DataFile
from closeout.reading.sniffing import sniff
from closeout.reading.tables import Layout, Table, comparable, open_grid
from closeout.reading.tables.cells import Guesses
from closeout.reading.tables.header import key
from closeout.reading.yaml_files import Origin

# What the column Enter asks for in the column Result.
PASS_OR_FAIL, READING = "pass or fail", "reading"
_HEADINGS = ("Activity", "Requirement", "Enter", "Result")
# Readings that agree in these columns are one item of evidence.
_SUBJECT = ("Activity", "Requirement", "Quantity", "Method", "Stage")


def find_data_sheets(project: Project) -> Iterator[tuple[DataFile, Table]]:
    """A file that an item of evidence names is read only as that item says."""
    seen = {os.path.realpath(file.path) for name in project.evidence for file in project.files_of(name)}
    for path in listing(project.root):
        real = os.path.realpath(path)
        is_allowed = not project.boundary or Path(real).is_relative_to(project.boundary)
        if real not in seen and is_allowed and path.is_file() and (found := _opened(project.root, path)):
            seen.add(real)
            yield found


def _opened(root: Path, path: Path) -> tuple[DataFile, Table] | None:
    sniffed = sniff(path)
    if not sniffed or sniffed.form not in ("text", "workbook") or not sniffed.may_have(set(map(str.lower, _HEADINGS))):
        return None
    try:
        file = DataFile.at(path, relative_name(path, root))
        grid = open_grid(file, Layout(), Guesses(_HEADINGS))
        return (file, Table.of([grid])) if all(map(grid.has, _HEADINGS)) else None
    except (InputError, Invalid):
        # Prose may have the same words, and nothing shows that this file is a table.
        return None


def declarations(file: DataFile, table: Table) -> Iterator[Origin]:
    """A log for the rows that pass or fail, and measurements for each quantity of each requirement."""
    cells = {name: table.texts(name) if table.has(key(name)) else [""] * len(table) for name in ("Enter", *_SUBJECT)}
    first_rows: dict[tuple[str, ...], int] = {}
    has_records = False
    for row, asked in enumerate(map(comparable, cells["Enter"])):
        if asked == comparable(PASS_OR_FAIL):
            has_records = True
        elif asked != comparable(READING):
            cause = f"the column 'Enter' of this data sheet says '{display.clipped(cells['Enter'][row], 60)}'"
            raise table.error(row, cause, f"Write '{PASS_OR_FAIL}' or '{READING}', and put the result under 'Result'.")
        else:
            for name in (name for name in ("Activity", "Requirement") if not cells[name][row]):
                raise table.error(row, f"this reading names no {name.lower()}", "Fill it in, or remove the row.")
            first = first_rows.setdefault(tuple(comparable(cells[name][row]) for name in _SUBJECT), row)
            # A filter would take the requirements 3 and 3.0 for one number.
            if (other := cells["Requirement"][first]) != cells["Requirement"][row]:
                cause = f"the readings of '{cells['Requirement'][row]}' cannot be told from those of '{other}'"
                raise table.error(row, cause, "Correct the id, or move these rows to a second copy of the sheet.")
    sheet = file.name.removeprefix("evidence/")
    if has_records:
        log = {"id": _id(sheet), "kind": "log", "title": "Data sheet", "file": file.path.name}
        yield Origin(file.name, 1, log | {"result": {"column": "Result"}, "where": {"Enter": [PASS_OR_FAIL]}})
    for row in first_rows.values():
        subject = {name: cells[name][row] for name in _SUBJECT if table.has(key(name))}
        yield Origin(file.name, table.place(row).line, _readings(sheet, table, subject) | {"file": file.path.name})


def _readings(sheet: str, table: Table, subject: dict[str, str]) -> dict[str, Any]:
    stated = {name.lower(): text for name, text in subject.items() if text and name != "Requirement"}
    by_row = [name for name in ("Unit", "Article", "Configuration", "Date", "Lot") if table.has(key(name))]
    # The activity and the usual method add nothing to the name of a sheet that has only one of each.
    telling = [name for name in ("Activity", "Method") if name in subject and table.coded(name).texts[1:]]
    return {
        "id": _id(sheet, *(subject.get(name, "") for name in ("Requirement", "Quantity", "Stage", *telling))),
        "kind": "measurements",
        "title": "Data sheet",
        "verifies": [subject["Requirement"]],
        "value": {"column": "Result"},
        "where": {"Enter": [READING]} | {name: [text] for name, text in subject.items()},
        **stated,
        **{name.lower(): {"column": name} for name in by_row},
    }


def _id(*parts: str) -> str:
    return "/".join(" ".join(part.split()) for part in parts if part)
