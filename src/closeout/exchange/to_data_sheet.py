"""An activity's data sheet, with a row for each result that is asked for. `project.data_sheets` reads it back."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.base import Check
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.exchange.exporting import as_csv
from closeout.exchange.to_log import is_ambiguous
from closeout.model.activities import Activity
from closeout.project.activities import planned_for, unknown_activity
from closeout.project.data_sheets import PASS_OR_FAIL, READING
from closeout.project.declared import Project
from closeout.reading.tables import folded
from closeout.reading.tables.header import key
from closeout.reading.tables.sifting import TOTALS
from closeout.report.delimited import inert
from closeout.report.spreadsheet import workbook

_LABELS = {"Activity": 12, "Requirement": 14, "Method": 13, "Article": 10, "Stage": 13, "Configuration": 14}
_ASKED = {"Quantity": 16, "Limits": 36, "Enter": 11, "Result": 11, "Unit": 8, "Date": 12, "Reference": 14, "Text": 50}
_ONLY_IF_FILLED = ("Stage", "Configuration", "Quantity")
_HEADINGS = {key(name): name for name in _LABELS | _ASKED}
_PROSE = ("Limits", "Text")


class DataSheet(NamedTuple):
    rows: list[dict[str, str]]
    # A sentence for each check that has no row.
    left_out: list[str]


def data_sheet(project: Project, activity_id: str) -> DataSheet:
    if activity_id not in project.activities:
        raise InputError(Problem(NOWHERE, *unknown_activity(project, activity_id)))
    activity, left_out = project.activities[activity_id].item, []
    rows: dict[tuple[tuple[str, str], ...], dict[str, str]] = {}
    for name in dict.fromkeys(project.plan[activity_id].verifies):
        requirement = project.requirements[name].item
        if requirement.not_applicable:
            continue
        checks = [check for at, check in enumerate(requirement.verify) if activity in planned_for(project, name, at)]
        if not checks:
            left_out.append(f"{name} has no row, because it has no check that {activity.id} is for.")
        for check in checks:
            if reason := _obstacle(name, check, requirement.verify):
                left_out.append(f"The {check.kind} check of {name} has no row, because {reason}.")
                continue
            for cells, limits in _results_asked(project, activity, check):
                cells |= {"Activity": activity.id, "Requirement": name, "Text": requirement.text.strip()}
                # Two checks of one quantity are judged on the same reading.
                subject = tuple(sorted((column, folded(text)) for column, text in cells.items() if column != "Unit"))
                row = rows.setdefault((("", name), *subject), cells)
                row["Limits"] = "\n".join(filter(None, [row.get("Limits"), limits]))
    return DataSheet(list(rows.values()), left_out)


def _obstacle(requirement: str, check: Check, checks: Sequence[Check]) -> str:
    if not isinstance(check, RecordCheck | Measurement) or getattr(check, "tests", None):
        return "it needs a data file of its own"
    if is_ambiguous(check, checks):
        return "it has no 'stage', although similar checks do"
    if isinstance(check, RecordCheck) and ("," in requirement or ";" in requirement):
        return "the requirement's id has a comma or a semicolon"
    if any(_HEADINGS.get(key(column)) in ("Activity", "Requirement", *_ASKED) for column in check.condition_values()):
        return "one of its conditions has the name of a column of the sheet"
    if isinstance(check, Measurement):
        if check.per or check.other_column:
            return "it needs a data file of its own"
        alike = [other for other in checks if isinstance(other, Measurement) and other.method == check.method]
        alike = [other for other in alike if not (other.stage and check.stage) or other.stage == check.stage]
        if alike[1:] and not all(other.quantity for other in alike):
            return "a reading could be taken for another check's. Give each measurement check a 'quantity'"
    return ""


def _results_asked(project: Project, activity: Activity, check: Check) -> Iterator[tuple[dict[str, str], str]]:
    """The cells and the limits for each article and condition."""
    articles = activity.articles or check.articles or [""]
    if check.articles:
        articles = [name for name in articles if folded(name) in map(folded, check.articles)]
    conditions = check.condition_values()
    for article, values in product(articles, product(*conditions.values())):
        condition = tuple(zip(conditions, values, strict=True))
        plain, unit = check.under(condition), project.article(article)
        cells = {"Method": check.method.replace("_", " "), "Article": article, "Stage": check.stage}
        cells["Configuration"] = unit.configuration if unit else ""
        cells |= {_HEADINGS.get(key(column), column): value for column, value in condition}
        if isinstance(plain, Measurement):
            reading_unit = "" if plain.statistic == "count" else plain.unit
            yield cells | {"Enter": READING, "Quantity": plain.quantity, "Unit": reading_unit}, plain.criterion()
        else:
            yield cells | {"Enter": PASS_OR_FAIL}, getattr(plain, "criteria", "")


def written(rows: Sequence[dict[str, str]], form: str, marking: str) -> bytes:
    # Conditions that differ only in spelling share a column, or the reader could not tell which is meant.
    spelling = dict(_HEADINGS)
    rows = [{spelling.setdefault(key(name), name): text for name, text in row.items()} for row in rows]
    conditions = {name: 13 for name in spelling.values() if key(name) not in _HEADINGS}
    widths = {
        name: width
        for name, width in (_LABELS | conditions | _ASKED).items()
        if name not in _ONLY_IF_FILLED or any(row.get(name) for row in rows)
    }
    # At the start of a row, such an id would be read as a comment or a total.
    if any(not row["Activity"][0].isalnum() or TOTALS.fullmatch(row["Activity"]) for row in rows):
        widths = {"Method": widths["Method"]} | widths
    if form == "xlsx":
        return workbook("Data sheet", widths, ([row.get(name, "") for name in widths] for row in rows), marking)
    lines = [{name: name for name in widths}, *rows]
    return as_csv([[_as_text(name, line.get(name, "")) for name in widths] for line in lines])


def _as_text(column: str, cell: str) -> str:
    """The reader would take an apostrophe for part of a label, but drops a space."""
    return f" {cell}" if column not in _PROSE and inert(cell) != cell else inert(cell)
