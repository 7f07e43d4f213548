from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, plain, project_folder, show, show_table, verdict_text
from closeout.common import display

if TYPE_CHECKING:
    from closeout.model.results import CheckResult, EvidenceResult, ParameterResult, Results


def explain(
    requirement_id: Annotated[str, typer.Argument(metavar="ID")], as_of: AsOf = None, folder: Folder = None
) -> None:
    """Say why a requirement has its verdict and what would close it, or where a parameter is used."""
    from closeout.assessment.assembling import assess_store
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    store = load_store(project_folder(folder))
    project = store.project
    is_parameter = requirement_id in project.parameters.declared
    if not is_parameter:
        project.require(requirement_id, project.parameters.declared)
    # Computed afresh: stored results may be older than the files.
    results = assess_store(store, as_of_day(as_of))
    parameters = {parameter.id: parameter for parameter in results.parameters}
    if is_parameter:
        _show_parameter(parameters[requirement_id], str(project.parameters.origins[requirement_id].place()), results)
        if requirement_id not in project.requirements:
            return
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
            f"{own.reference}, {f'to {own.expires}' if own.expires else 'permanent'}"
            f"{f', up to {own.up_to}' if own.up_to else ''}: {own.reason}"
            for own in requirement.waivers
        ],
    )
    _section(
        "Non-conformances",
        [f"{own.id} ({own.status}): {own.description}" for own in requirement.nonconformances],
    )
    _section("Warnings", [f"{warning.code}: {warning.message}" for warning in requirement.warnings])
    _section(
        "Parameters",
        [
            f"{name} = {parameters[name].definition}; named in {display.series(parameters[name].places, 10)}"
            for name in requirement.parameters
        ],
    )
    _section(
        "Children",
        [
            f"{child}: {'not applicable' if by_id[child].not_applicable else by_id[child].verdict}"
            for child in requirement.children
        ],
    )
    for number, check in enumerate(requirement.checks, 1):
        several = len(requirement.checks) > 1
        show(plain(f"\nCheck{f' {number}' if several else ''}: {check.criterion}", "bold"))
        if several:
            show(verdict_text(check.verdict) + plain(f": {check.summary}"), 2)
        _show_check(check, evidence)


def _show_parameter(parameter: "ParameterResult", place: str, results: "Results") -> None:
    show(plain(f"{parameter.id}  {parameter.title}".strip(), "bold"))
    show(f"Value: {parameter.definition}")
    if parameter.source:
        show(f"Source: {parameter.source}")
    show(f"Declared at {place}")
    inputs = [
        other
        for other in results.parameters
        if any((use.kind, use.id) == ("parameter", parameter.id) for use in other.used_in)
    ]
    _section("Worked out from", [f"{other.id} = {other.definition}" for other in inputs])
    _section("Named in", parameter.places or ["Nothing uses this parameter."])
    users = (requirement for requirement in results.requirements if parameter.id in requirement.parameters)
    _section("Requirements that depend on it", [f"{user.id}: {user.verdict}, {user.closure}" for user in users])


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
