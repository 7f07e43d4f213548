"""What a row of a control matrix says of a requirement's results, parents and chosen attributes."""

import json
from collections.abc import Iterable, Iterator

from closeout.model.codes import Code
from closeout.model.ledger import Counted
from closeout.model.results import CheckResult, RequirementResult, Results
from closeout.model.rewording import UNRESOLVED_PARENTS
from closeout.reading.tables import folded

_OWN_FIELDS = ("id", "title", "text", "source", "owner", "due", "verdict", "closure", "fingerprint")
_CHECK_FIELDS = ("method", "level", "stage", "facility", "plan_reference")
FIELDS = (*_OWN_FIELDS, *_CHECK_FIELDS)


def citation(result: Counted) -> str:
    """As in 'Pass: TVAC-1, TR-41, 2026-03-02, FM1'."""
    source = result.reference or result.evidence
    labels = ", ".join(filter(None, [result.activity, source, result.date, result.article, result.stage]))
    if not result.result:
        return f"{result.evidence}: {labels}" if result.reference else labels
    times = f" ({result.rows:,} results)" if result.rows > 1 else ""
    word = "Pass with deviation" if result.result == "deviation" else result.result.capitalize()
    return f"{word}: {labels}{times}"


def evidence_lines(requirement: RequirementResult) -> list[str]:
    """Each result that counts, then the evidence in other roles, then what does not count, and any reaffirmation."""
    lines = list(dict.fromkeys(line for check in requirement.checks for line in _lines(check)))
    return lines + [
        f"Reaffirmed for the present wording by {record.by} on {record.date}: {record.reason}"
        for record in requirement.wording_records
        if record.by and record.current
    ]


def _lines(check: CheckResult) -> Iterator[str]:
    yield from map(citation, check.counted)
    cited = {result.evidence for result in check.counted}
    for role, names in check.evidence.items():
        for name in (name for name in names if name not in cited):
            yield name if role == "evidence" else f"{name} ({role.replace('_', ' ')})"
    has_suspects = any(warning.code is Code.SUSPECT_EVIDENCE for warning in check.warnings)
    for rows in check.not_counted:
        if has_suspects or rows.adverse or rows.status == "superseded":
            yield f"Not counted: {rows.place or rows.evidence}. {rows.reason}"


def higher_parents(requirements: list[RequirementResult]) -> dict[str, list[str]]:
    """For each requirement, its parents in a specification that is not in the project."""
    ids = {requirement.id for requirement in requirements}
    parents = {}
    for requirement in requirements:
        imported = (name.strip() for name in attribute(requirement, UNRESOLVED_PARENTS).split(","))
        named = [*requirement.external_parents, *(name for name in imported if name and name not in ids)]
        parents[requirement.id] = list(dict.fromkeys(named))
    return parents


def attribute(requirement: RequirementResult, name: str) -> str:
    attributes = requirement.attributes
    key = name if name in attributes else next((key for key in attributes if folded(key) == folded(name)), name)
    value = attributes.get(key)
    parts = value if isinstance(value, list) else [] if value is None else [value]
    return ", ".join(part.strip() if isinstance(part, str) else json.dumps(part, ensure_ascii=False) for part in parts)


def field(requirement: RequirementResult, name: str) -> str:
    """One of `FIELDS`, or nothing for any other name."""
    if name in ("verdict", "closure") and requirement.not_applicable:
        return "not applicable"
    if name in _OWN_FIELDS:
        return str(getattr(requirement, name)).strip()
    if name == "method":
        return ", ".join(dict.fromkeys(check.method.replace("_", " ") for check in requirement.checks))
    values = (check.planned(name) for check in requirement.checks if name in _CHECK_FIELDS)
    return ", ".join(dict.fromkeys(filter(None, values)))


def finding(requirement: RequirementResult) -> str:
    """Why it has its verdict, or why it does not apply."""
    return requirement.closure_reason if requirement.not_applicable else requirement.summary


def field_named(name: str) -> str:
    return folded(name).replace(" ", "_")


def chosen_columns(results: Results, taken: Iterable[str]) -> dict[str, list[str]]:
    """By heading, the cells of the columns that `matrix` chooses. The first is that of `group_by`, if there is one.

    An attribute never takes a heading in `taken`, so a customer's own 'Verdict' cannot be read as Closeout's.
    """
    matrix, requirements = results.project.matrix, results.requirements
    attributes = {folded(name) for requirement in requirements for name in requirement.attributes}
    headings, columns = set(map(folded, taken)), {}
    for name in {folded(name): name for name in [matrix.group_by, *matrix.columns] if name}.values():
        is_taken = folded(name) in headings
        if folded(name) in attributes:
            columns[f"{name} (attribute)" if is_taken else name] = [attribute(one, name) for one in requirements]
        elif name == matrix.group_by or not is_taken:
            columns[f"{name} (group)" if is_taken else name] = [field(one, field_named(name)) for one in requirements]
    return columns
