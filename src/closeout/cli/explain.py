from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, plain, project_folder, show, show_table, verdict_text
from closeout.common import display

if TYPE_CHECKING:
    from closeout.model.results import CheckResult, EvidenceResult


def explain(
    requirement_id: Annotated[str, typer.Argument(metavar="ID")], as_of: AsOf = None, folder: Folder = None
) -> None:
    """Say why a requirement has its verdict, from which evidence, and what would close it."""
    from closeout.assessment.assembling import assess_store
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    store = load_store(project_folder(folder))
    project = store.project
    project.require(requirement_id)
    # Computed afresh: stored results may be older than the files.
    results = assess_store(store, as_of_day(as_of))
    by_id = {requirement.id: requirement for requirement in results.requirements}
    requirement, evidence = by_id[requirement_id], {item.id: item for item in results.evidence}

    show(plain(f"{requirement.id}  {requirement.title}".strip(), "bold"))
    show(requirement.text.strip())
    show(f"Declared at {project.requirements[requirement_id].origin.place()}\n")
    show(verdict_text(requirement.verdict) + plain(f": {requirement.summary}"))
    if requirement.to_close:
        show(f"To close: {requirement.to_close}")
    show(verdict_text(requirement.closure) + plain(f": {requirement.closure_reason}"))
    _section("Sign-offs", [f"{own.by} ({own.role}), {own.date}: {own.status}" for own in requirement.signoffs])
    _section(
        "Waivers",
        [
            f"{own.reference}, {f'to {own.expires}' if own.expires else 'permanent'}: {own.reason}"
            for own in requirement.waivers
        ],
    )
    _section(
        "Non-conformances",
        [f"{own.id} ({own.status}): {own.description}" for own in requirement.nonconformances],
    )
    _section("Warnings", [f"{warning.code}: {warning.message}" for warning in requirement.warnings])
    _section("Children", [f"{child}: {by_id[child].verdict}" for child in requirement.children])
    for number, check in enumerate(requirement.checks, 1):
        several = len(requirement.checks) > 1
        show(plain(f"\nCheck{f' {number}' if several else ''}: {check.criterion}", "bold"))
        if several:
            show(verdict_text(check.verdict) + plain(f": {check.summary}"), 2)
        _show_check(check, evidence)


def _show_check(check: "CheckResult", evidence: dict[str, "EvidenceResult"]) -> None:
    if facts := [[fact.label, fact.value] for fact in check.facts if not fact.specialist]:
        show_table(["", ""], facts, indent=2)
    _section("Warnings", [f"{warning.code}: {warning.message}" for warning in check.warnings])
    if check.not_counted:
        show(plain("\nNot counted", "bold"))
    for part in check.not_counted:
        show(f"{part.place} ({display.count(part.rows, 'row')}, {part.status.replace('_', ' ')}): {part.reason}", 2)
    for table in check.tables:
        show(plain(f"\n{table.title}", "bold"))
        show_table(table.headings, table.rows, indent=2, numeric=table.words)
    lines = []
    for role, names in check.evidence.items():
        for item in (evidence[name] for name in names):
            lines.append(f"{item.id} ({'own' if role == 'evidence' else role}): {item.summary}")
            lines += [f"  {file.path}  sha256 {file.sha256}" for file in item.files]
    _section("Evidence", lines)
    _section("Assumptions", check.assumptions)
    _section(
        "Uncertainty",
        [f"{name}: {'' if kind.covered else 'not '}covered ({kind.note})" for name, kind in check.uncertainty.items()],
    )
    if details := [[fact.label, fact.value] for fact in check.facts if fact.specialist]:
        show(plain("\nFor the specialist", "bold"))
        show_table(["", ""], details, indent=2)


def _section(heading: str, lines: list[str]) -> None:
    if lines:
        show(plain(f"\n{heading}", "bold"))
        for line in lines:
            show(line, 2)
