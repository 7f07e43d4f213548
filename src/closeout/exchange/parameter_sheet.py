"""Brings a sheet of parameters into requirements/. The sheet owns the keys that it has columns for."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from closeout.assessment.rewording import suspicion
from closeout.common import display
from closeout.common.errors import InputError, Problem
from closeout.common.journal import write_together
from closeout.exchange.declared_lists import BRACKETED, DeclaredList, choose_columns
from closeout.model.project_units import put_in_force
from closeout.project.loading import declared_so_far
from closeout.project.parameters import Parameters
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, open_grid
from closeout.reading.tables.cells import Doubtful, Guesses, Labelled, Merged, Unlike
from closeout.reading.tables.sheets import shown
from closeout.reading.yaml_files import Origin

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
_MOST_NAMED = 30


def import_parameters(root: Path, path: Path, layout: Layout, overrides: Mapping[str, str]) -> Iterator[str]:
    """Writes every file or none, and says what it did."""
    if (root / "requirements").is_dir():
        put_in_force(declared_so_far(root).settings.units)
    rows, notes = _read_sheet(DataFile.at(path, str(path)), layout, overrides)
    held = DeclaredList(root, "parameters")
    declared = held.by_id
    wanted = {row.data["id"]: row.data for row in rows}
    changes = {name: keys for name in wanted if name in declared and (keys := _changes(declared[name], wanted[name]))}
    _require_sound(rows, declared)

    additions = [_filled(row) for name, row in wanted.items() if name not in declared]
    target = held.target(path.stem, wanted)
    written = held.updated(changes, additions, target)
    suspect = suspicion(root, written)
    written |= suspect.files
    write_together(root, {file.resolve(): text for file, text in written.items()}, "import")

    yield from notes
    kept = [origin.data["id"] for origin in held.by_file.get(target, []) if origin.data["id"] not in wanted]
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
    chosen = choose_columns(file, table.columns, _HEADINGS, overrides)
    if "value" not in chosen and "formula" not in chosen:
        raise file.error("no column is headed Value or Formula", "Give the column of values the heading Value.")
    cells = {key: table.cells(column) for key, column in chosen.items()}
    headed_unit = found[1] if (found := BRACKETED.search(chosen.get("value", ""))) else ""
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
