"""Brings a sheet of parameters into requirements/. The sheet owns the keys that it has columns for."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from closeout.assessment.rewording import suspicion
from closeout.common import display
from closeout.common.errors import InputError, Problem, suggest
from closeout.common.journal import write_together
from closeout.common.paths import caseless, is_device
from closeout.exchange.yaml_editing import edited
from closeout.model.project_units import put_in_force
from closeout.project.data_files import yaml_files
from closeout.project.loading import declared_so_far
from closeout.project.parameters import Parameters
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, folded, open_grid
from closeout.reading.tables.cells import Doubtful, Guesses, Labelled, Merged, Unlike
from closeout.reading.tables.sheets import shown
from closeout.reading.yaml_files import Origin, read_documents, yaml_text

# For each key, the headings that give it, best first.
_HEADINGS = {
    "id": ("id", "parameter id", "identifier", "symbol", "parameter", "parameter name", "name"),
    "title": ("title", "description", "name", "parameter name", "parameter", "meaning"),
    "value": ("value", "parameter value"),
    "unit": ("unit", "units"),
    "formula": ("formula", "expression", "equation"),
    "source": ("source", "reference"),
}
_DEFINING = ("value", "unit", "formula")
_NO_UNIT = ("-", "–", "—", "none", "n/a", "unitless", "dimensionless")
_BRACKETED = re.compile(r"\s*[(\[](.*)[)\]]\s*$")
_MOST_NAMED = 30


def import_parameters(root: Path, path: Path, layout: Layout, overrides: Mapping[str, str]) -> Iterator[str]:
    """Writes every file or none, and says what it did."""
    if (root / "requirements").is_dir():
        put_in_force(declared_so_far(root).settings.units)
    rows, notes = _read_sheet(DataFile.at(path, str(path)), layout, overrides)
    files = {
        file: DataFile.at(file, file.relative_to(root).as_posix()) for file in yaml_files(root, "requirements", [])
    }
    texts = {file: yaml_text(data)[0] for file, data in files.items()}
    held = {file: _declared(files[file], text) for file, text in texts.items()}
    declared = {origin.data["id"]: origin for origins in held.values() for origin in origins}
    wanted = {row.data["id"]: row.data for row in rows}
    changes = {name: keys for name in wanted if name in declared and (keys := _changes(declared[name], wanted[name]))}
    _require_sound(rows, declared)

    additions = [_filled(row) for name, row in wanted.items() if name not in declared]
    target = _target(root, path.stem, held, wanted)
    written: dict[Path, str] = {}
    for file in dict.fromkeys([*files, target]):
        origins, new = held.get(file, []), additions if file == target else []
        if new or any(origin.data["id"] in changes for origin in origins):
            written[file] = text = edited(texts.get(file, ""), changes, new, "parameters")
            expected = [*(origin.data | changes.get(origin.data["id"], {}) for origin in origins), *new]
            if file in files and [origin.data for origin in _declared(files[file], text)] != expected:
                remedy = "Nothing was written. Write out the anchors that these parameters share, and import again."
                raise files[file].error("these parameters cannot be updated without changing others", remedy)
    suspect = suspicion(root, written)
    written |= suspect.files
    write_together(root, {file.resolve(): text for file, text in written.items()}, "import")

    yield from notes
    kept = [origin.data["id"] for origin in held.get(target, []) if origin.data["id"] not in wanted]
    for label, names in {"Updated": list(changes), "Not in the sheet, but kept": kept}.items():
        if names:
            yield f"{label}: {display.series(names, _MOST_NAMED)}."
    yield from suspect.notes
    yield from (f"wrote  {file.relative_to(root).as_posix()}" for file in written)
    same = len(rows) - len(additions) - len(changes)
    total = display.count(len(rows), "parameter")
    yield f"{total}: {len(additions):,} new, {len(changes):,} updated, {same:,} unchanged."


def _read_sheet(file: DataFile, layout: Layout, overrides: Mapping[str, str]) -> tuple[list[Origin], list[str]]:
    hints = Guesses([*overrides.values(), *(name for names in _HEADINGS.values() for name in names)])
    grid = open_grid(file, layout.model_copy(update={"units_row": False}), hints)
    table = Table.of([grid])
    chosen = _choose_columns(file, table.columns, overrides)
    cells = {key: table.cells(column) for key, column in chosen.items()}
    headed_unit = found[1] if (found := _BRACKETED.search(chosen.get("value", ""))) else ""
    rows = []
    for index in range(len(table)):
        row = {key: shown(column[index]).strip() for key, column in cells.items()}
        if not any(row.values()):
            continue
        for key in (key for key in _DEFINING if key in cells):
            cell = cells[key][index]
            # Amounts and percentages share a column here. A unit may be raised, as in m², or merged down.
            if isinstance(cell, Unlike):
                with suppress(ValueError):
                    row[key] = f"{float(str(cell)):.15g}"
            elif isinstance(cell, Doubtful) and not (key == "unit" or isinstance(cell, Merged)):
                raise table.error(index, f"'{cell}' in column '{chosen[key]}' {cell.cause}", cell.remedy)
            if key == "value" and isinstance(cell, Labelled):
                row[key] += f" {cell.label}"
        unit = "" if row.get("unit", "").casefold() in _NO_UNIT else row.get("unit", "")
        row |= {"value": row.get("value", ""), "unit": unit or headed_unit, "formula": row.get("formula", "")}
        place = table.place(index)
        rows.append(Origin(place.file, place.line, row))
    if not rows:
        raise file.error("no parameter was found", "Give each parameter a row, under the headings ID and Value.")
    notes = [*table.describe(), "Columns: " + ", ".join(f"{key} from '{name}'" for key, name in chosen.items()) + "."]
    if unused := [column for column in table.columns if column and column not in chosen.values()]:
        notes.append(f"Columns not imported: {display.series(unused, _MOST_NAMED)}.")
    return rows, notes


def _choose_columns(file: DataFile, columns: list[str], overrides: Mapping[str, str]) -> dict[str, str]:
    by_name = {folded(_BRACKETED.sub("", column)).replace("_", " "): column for column in reversed(columns)}
    chosen = {}
    for key, name in overrides.items():
        if not (column := next((column for column in columns if folded(column) == folded(name)), None)):
            raise file.error(f"there is no column '{name}'", suggest(name, columns))
        chosen[key] = column
    for key, names in _HEADINGS.items():
        free = [by_name[name] for name in names if name in by_name and by_name[name] not in chosen.values()]
        if free and key not in chosen:
            chosen[key] = free[0]
    if "id" not in chosen:
        raise file.error("no column looks like the id", f"Name it with --id. {suggest('', columns)}")
    if "value" not in chosen and "formula" not in chosen:
        raise file.error("no column is headed Value or Formula", "Give the column of values the heading Value.")
    return {key: chosen[key] for key in _HEADINGS if key in chosen}


def _declared(file: DataFile, text: str) -> list[Origin]:
    problems: list[Problem] = []
    documents = [document for document in read_documents(file, problems, text) if isinstance(document.data, dict)]
    if problems:
        raise InputError(*problems)
    lists = [document.inside("parameters") for document in documents]
    items = [held.inside(index) for held in lists if isinstance(held.data, list) for index in range(len(held.data))]
    return [item for item in items if isinstance(item.data, dict) and isinstance(item.data.get("id"), str)]


def _filled(row: Mapping[str, str]) -> dict[str, Any]:
    return {key: row[key] for key in _HEADINGS if row.get(key)}


def _changes(old: Origin, row: Mapping[str, str]) -> dict[str, str]:
    """A blank cell clears a value, a unit or a formula, but leaves a title or a source as it is."""
    keys = [key for key, text in row.items() if text or key in _DEFINING]
    return {key: row[key] for key in keys if str(old.data.get(key, "")).split() != row[key].split()}


def _require_sound(rows: list[Origin], declared: Mapping[str, Origin]) -> None:
    """The parameters as they would be after the import. A fault in a row is reported at that row of the sheet."""
    updated = [
        Origin(row.file, row.line, dict(declared[name].data) | row.data)
        if (name := row.data["id"]) in declared
        else row
        for row in rows
    ]
    names, problems = {row.data["id"] for row in rows}, list[Problem]()
    Parameters.read([*(origin for name, origin in declared.items() if name not in names), *updated], problems)
    if problems:
        raise InputError(
            *(Problem(fault.place, fault.cause, f"{fault.remedy} Nothing was written.") for fault in problems)
        )


def _target(root: Path, stem: str, held: Mapping[Path, list[Origin]], wanted: Mapping[str, Any]) -> Path:
    """The file for new parameters: the one that has most of the sheet's others, or else one named after the sheet."""
    matches = {file: sum(origin.data["id"] in wanted for origin in origins) for file, origins in held.items()}
    if any(matches.values()):
        return max(matches, key=matches.__getitem__)
    name = re.sub(r"[^A-Za-z0-9_.-]+", "_", stem).strip("._")[:80] or "parameters"
    target = root / "requirements" / f"{'_' if is_device(name) else ''}{name}.yaml"
    return next((file for file in held if caseless(str(file)) == caseless(str(target))), target)
