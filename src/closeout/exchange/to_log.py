"""The open work as a blank log, which evidence of kind `log` reads as it is."""

import re
from collections.abc import Iterator, Sequence

from closeout.checks.shared.base import Check
from closeout.exchange.exporting import as_csv
from closeout.model.results import Results
from closeout.project.declared import Project
from closeout.reading.tables import folded
from closeout.reading.tables.sifting import TOTALS
from closeout.report.delimited import inert
from closeout.report.spreadsheet import workbook

_GIVEN = {"Requirement": 16, "Method": 18, "Article": 12, "Stage": 14, "Configuration": 15}
_TO_FILL = {"Result": 10, "Date": 12, "Reference": 16, "Supersedes": 14, "Rationale": 24}
_TO_READ = {"Text": 60, "Criteria": 40}


def open_work(project: Project, results: Results) -> tuple[list[dict[str, str]], list[str]]:
    """The rows, and the requirements with work that no row could name."""
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    unnamed = []
    for own in results.in_scope().requirements:
        checks = project.requirements[own.id].item.verify
        for at, (check, result) in enumerate(zip(checks, own.checks, strict=True)):
            verdicts = result.articles or {"": result.verdict}
            for article in (name for name in verdicts if check.kind == "record" and verdicts[name] != "verified"):
                built = unit.configuration if (unit := project.article(article)) else ""
                if any(_pending(project, own.id, at, article, built)):
                    continue
                if re.search("[,;]", own.id + built) or is_ambiguous(check, checks):
                    unnamed.append(own.id)
                    continue
                given = (own.id, check.method.replace("_", " "), article, check.stage, built)
                row = rows.setdefault(given, dict(zip(_GIVEN, given, strict=True)) | {"Text": own.text.strip()})
                row["Criteria"] = f"{row.get('Criteria', '')}\n{result.declared.get('criteria', '')}".strip()
    return list(rows.values()), list(dict.fromkeys(unnamed))


def blank_log(rows: list[dict[str, str]], form: str, marking: str) -> bytes:
    widths = _GIVEN | _TO_FILL | _TO_READ
    # At the start of a row, such an id would be read as a comment or a total.
    if any(not row["Requirement"][0].isalnum() or TOTALS.fullmatch(row["Requirement"]) for row in rows):
        widths = {"Method": widths["Method"]} | widths
    if form == "xlsx":
        return workbook("Log", widths, ([row.get(name, "") for name in widths] for row in rows), marking)
    return as_csv([list(widths), *([_as_text(name, row.get(name, "")) for name in widths] for row in rows)])


def _as_text(column: str, cell: str) -> str:
    """A log would take an apostrophe for part of a name, but drops a space."""
    return f" {cell}" if column in _GIVEN and inert(cell) != cell else inert(cell)


def _pending(project: Project, requirement: str, index: int, article: str, built: str) -> Iterator[bool]:
    for result in project.drawn.get((requirement, index), []):
        if result.block is not None and result.result == "pending":
            is_current = not (built and result.configurations) or folded(built) in map(folded, result.configurations)
            yield is_current and (not article or folded(result.article) == folded(article))


def is_ambiguous(check: Check, checks: Sequence[Check]) -> bool:
    stages = {own.stage for own in checks if (own.kind, own.method) == (check.kind, check.method)}
    return not check.stage and len(stages - {""}) > 1
