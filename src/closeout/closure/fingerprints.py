"""Hashes of what a requirement means and rests on. Layout, comments and file names are no part of that."""

from typing import Any

from closeout.hashing import digest
from closeout.project.declared import MENTIONED, Project


def evidence_fingerprint(project: Project, evidence_id: str) -> str:
    item = project.evidence[evidence_id].item
    meaning = item.meaning()
    # A file counts by its content, so that a declaration can move to another folder.
    for path, name in item.file_names():
        holder: Any = meaning
        for step in path[:-1]:
            holder = holder[step]
        holder[path[-1]] = sorted(file.content_sha256 for file in project.data_files[evidence_id][name])
    if mentioned := project.data_files[evidence_id].get(MENTIONED):
        meaning["simulator_files"] = sorted(file.content_sha256 for file in mentioned)
    return digest(_reflowed(meaning))


def requirement_fingerprint(project: Project, requirement_id: str, evidence: dict[str, str]) -> str:
    rests_on = {name: evidence[name] for name in project.evidence_of(requirement_id)}
    return digest(_reflowed(project.meanings[requirement_id]), rests_on)


def _reflowed(value: Any) -> Any:
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, dict):
        return {key: _reflowed(inner) for key, inner in value.items()}
    return [_reflowed(inner) for inner in value] if isinstance(value, list) else value
