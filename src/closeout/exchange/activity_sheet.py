"""Brings a test plan into a project. The table owns the keys that it has columns for."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from closeout.common import display
from closeout.common.errors import InputError, Problem, suggest
from closeout.common.journal import write_together
from closeout.evidence.shared.columns import PENDING, listed
from closeout.exchange.declared_lists import DeclaredList, choose_columns
from closeout.model.activities import Activity
from closeout.model.methods import method_named
from closeout.project.activities import plan_problems
from closeout.project.declared import Declared, Project
from closeout.project.loading import declared_so_far, load_project, require_project
from closeout.project.validating import validated
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, open_grid
from closeout.reading.tables.cells import Guesses, Struck, Uncalculated
from closeout.reading.tables.instants import instants
from closeout.reading.yaml_files import Origin

# For each key, the headings that give it, best first.
_HEADINGS = {
    "id": ("activity id", "test id", "id", "activity", "test", "test case", "test no", "test no."),
    "title": ("title", "name", "test name", "activity name", "description", "activity", "test"),
    "method": ("method", "verification method"),
    "verifies": ("requirements", "requirement", "verifies", "requirement ids", "requirement id", "req id", "req"),
    "articles": ("articles", "article"),
    "date": ("date", "planned date", "planned", "start", "start date"),
    "owner": ("owner", "responsible"),
    "facility": ("facility", "location"),
    "procedure": ("procedure",),
    "after": ("after", "predecessors", "predecessor", "depends on"),
}
_LISTS = ("verifies", "articles", "after")
_NOTHING = ("-", "–", "—")
_MOST_NAMED = 30


def import_activities(root: Path, path: Path, layout: Layout, overrides: Mapping[str, str]) -> Iterator[str]:
    """Writes every file or none, and says what it did."""
    require_project(root)
    rows, notes = _read_sheet(DataFile.at(path, str(path)), layout, overrides)
    project, declared = declared_so_far(root), DeclaredList(root, "activities", ("requirements", "evidence"))
    _require_sound(project, rows, declared.by_id)
    changes = {
        name: keys for name in rows if name in declared.by_id and (keys := _changes(project, name, rows[name].data))
    }
    additions = [
        {key: value for key, value in row.data.items() if value}
        for name, row in rows.items()
        if name not in declared.by_id
    ]
    target = declared.target(path.stem, rows)
    written = declared.updated(changes, additions, target)
    write_together(root, {file.resolve(): text for file, text in written.items()}, "import")

    yield from notes
    named = dict.fromkeys(name for row in rows.values() for name in row.data["verifies"])
    lists = {
        "Updated": list(changes),
        "Not in the table, but kept": [
            entry.data["id"] for entry in declared.by_file.get(target, []) if entry.data["id"] not in rows
        ],
        "These verify no requirement": [name for name, row in rows.items() if not row.data["verifies"]],
        "These need a 'verify' block before a result can count": [
            name for name in named if not project.requirements[name].item.verify
        ],
    }
    yield from (f"{label}: {display.series(names, _MOST_NAMED)}." for label, names in lists.items() if names)
    yield from (f"wrote  {file.relative_to(root).as_posix()}" for file in written)
    total = f"{len(rows):,} {'activity' if len(rows) == 1 else 'activities'}"
    same = len(rows) - len(additions) - len(changes)
    yield f"{total}: {len(additions):,} new, {len(changes):,} updated, {same:,} unchanged."


def _read_sheet(file: DataFile, layout: Layout, overrides: Mapping[str, str]) -> tuple[dict[str, Origin], list[str]]:
    hints = Guesses([*overrides.values(), *(name for names in _HEADINGS.values() for name in names)])
    table = Table.of([open_grid(file, layout.model_copy(update={"units_row": False}), hints)])
    chosen = choose_columns(file, table.columns, _HEADINGS, overrides)
    if "verifies" not in chosen:
        remedy = f"Give the column of requirement ids the heading Requirements. {suggest('', table.columns)}"
        raise file.error("no column says which requirements an activity verifies", remedy)
    cells = {key: _values(table, key, column) for key, column in chosen.items()}
    rows: dict[str, Origin] = {}
    for index in range(len(table)):
        row = {key: values[index] for key, values in cells.items()}
        if not any(row.values()):
            continue
        if not row["id"]:
            raise table.error(index, "this row names no activity", "Fill it in, or remove the row.")
        place = table.place(index)
        joined = rows.setdefault(row["id"], Origin(place.file, place.line, row)).data
        for key, value in row.items():
            if key in _LISTS:
                joined[key] = list(dict.fromkeys([*joined[key], *value]))
            elif value and joined[key] and value != joined[key]:
                cause = f"{row['id']} has the {key} '{value}' here, and '{joined[key]}' in an earlier row"
                raise table.error(index, cause, "Make the rows agree, or give each activity its own id.")
            else:
                joined[key] = joined[key] or value
    if not rows:
        raise file.error("no activity was found", "Give each activity a row, under the headings ID and Requirements.")
    notes = [*table.describe(), "Columns: " + ", ".join(f"{key} from '{name}'" for key, name in chosen.items()) + "."]
    if unused := [column for column in table.columns if column and column not in chosen.values()]:
        notes.append(f"Columns not imported: {display.series(unused, _MOST_NAMED)}.")
    return rows, notes


def _values(table: Table, key: str, column: str) -> list[Any]:
    """A column's cells, as they are written in YAML."""
    for index, cell in enumerate(table.cells(column)):
        if isinstance(cell, Struck | Uncalculated):
            raise table.error(index, f"the cell in column '{column}' {cell.cause}", cell.remedy)
    if key == "date":
        moments: list[datetime.datetime | None] = instants(table, column, [*PENDING, *_NOTHING]).tolist()
        return [moment and moment.date().isoformat() for moment in moments]
    texts = ["" if text in _NOTHING else text for text in table.texts(column)]
    if key == "method":
        for index, text in enumerate(texts):
            if text and not method_named(text):
                remedy = "Write test, analysis, inspection, demonstration or review of design."
                raise table.error(index, f"'{display.clipped(text, 60)}' is not a method", remedy)
        return list(map(method_named, texts))
    return [list(listed(text)) for text in texts] if key in _LISTS else texts


def _changes(project: Project, name: str, row: Mapping[str, Any]) -> dict[str, Any]:
    if name not in project.activities:
        return dict(row)
    old = project.activities[name].item.model_dump(mode="json")
    return {key: value for key, value in row.items() if old[key] != value}


def _require_sound(project: Project, rows: Mapping[str, Origin], declared: Mapping[str, Origin]) -> None:
    """The plan as it would be after the import. A fault in a row is reported at that row of the table."""
    plan, problems = dict(project.activities), list[Problem]()
    for name, row in rows.items():
        data = (dict(declared[name].data) if name in declared else {}) | row.data
        origin = Origin(row.file, row.line, {key: value for key, value in data.items() if value is not None})
        if activity := validated(Activity, origin, problems):
            plan[name] = Declared(activity, origin)
    if problems := problems or list(plan_problems(replace(project, activities=plan, evidence={}))):
        if any(name not in project.requirements for row in rows.values() for name in row.data["verifies"]):
            problems += _faults_of_requirements(project.root)
        raise InputError(*(Problem(one.place, one.cause, f"{one.remedy} Nothing was written.") for one in problems))


def _faults_of_requirements(root: Path) -> list[Problem]:
    """A requirement that has a fault of its own seems to be missing."""
    try:
        load_project(root)
    except InputError as error:
        return [problem for problem in error.problems if problem.place.file.startswith("requirements/")]
    return []
