"""Results that name their requirement, drawn to the checks whose kind, method and stage they fit."""

from collections.abc import Iterator

from closeout.checks.shared.base import Check
from closeout.common import display
from closeout.common.errors import InputError, Problem, suggest
from closeout.evidence.shared.base import Summary
from closeout.evidence.shared.entries import Entry
from closeout.project.declared import Project
from closeout.project.extending import extend_checks, takes, unnamed_for_several
from closeout.project.retests import link_retests
from closeout.project.scoping import is_of_other_stage
from closeout.project.shelf import EvidenceShelf


def draw_evidence(shelf: EvidenceShelf, readable: list[str]) -> Iterator[Problem]:
    """Fills in the project's `drawn`, `retests` and `extended`, and yields what is wrong."""
    project, entries = shelf.project, []
    for name in readable:
        declared = project.evidence[name]
        if declared.item.verifies or declared.item.supersedes:
            entries.append(project.entry(name))
        try:
            if declared.item.names_requirements(project.files_of(name)):
                entries += shelf.summary(name, Summary).entries(project.entry(name))
        except InputError as error:
            yield from error.problems
    project.parts = [entry for entry in entries if entry.part is not None]
    for entry in entries:
        yield from _faults(project, entry)
        for requirement in entry.verifies:
            yield from _draw(shelf, entry, requirement)
    yield from link_retests(shelf, entries)
    yield from extend_checks(shelf)


def _faults(project: Project, entry: Entry) -> Iterator[Problem]:
    if entry.part is None:
        return
    if entry.article and (known := project.settings.articles) and not project.article(entry.article):
        cause = f"the article '{entry.article}' is not in closeout.yaml"
        yield Problem(entry.place, cause, suggest(entry.article, known))
    if entry.configurations[1:] and not (entry.rationale or project.evidence[entry.item].item.rationale):
        cause = "a result for several configurations needs a rationale"
        yield Problem(entry.place, cause, "Say why it still applies after the change.")


def _draw(shelf: EvidenceShelf, entry: Entry, requirement: str) -> Iterator[Problem]:
    project = shelf.project
    if requirement not in project.requirements:
        remedy = suggest(requirement, project.requirements, "Correct the id. Put commas between several.")
        yield Problem(entry.place, f"the requirement '{requirement}' does not exist", remedy)
        return
    checks = project.requirements[requirement].item.verify
    fitting = {at: check for at, check in enumerate(checks) if _fits(project, entry, check)}
    if not fitting:
        has = display.series(f"{own.kind} by {_planned(own)}" for own in checks)
        remedy = f"Its checks are: {has}. Correct the method or the stage." if has else "Give it a 'verify' block."
        yield Problem(entry.place, f"this result fits no check of {requirement}", remedy)
    # One inspection must not also pass for the test, nor one qualification for the acceptance.
    for key, stated in {"method": entry.method, "stage": entry.stage}.items():
        if not stated and len(choices := {getattr(own, key) for own in fitting.values()} - {""}) > 1:
            cause = f"this result fits more than one check of {requirement}"
            yield Problem(entry.place, cause, f"Give its {key}: {' or '.join(sorted(choices))}.")
    yield from unnamed_for_several(shelf, entry.item, fitting.values())
    for at in fitting:
        project.drawn.setdefault((requirement, at), []).append(entry)


def _planned(check: Check) -> str:
    return check.method.replace("_", " ") + (f" at {check.stage}" if check.stage else "")


def _fits(project: Project, entry: Entry, check: Check) -> bool:
    return (
        takes(project, entry.item, check) and entry.method in ("", check.method) and not is_of_other_stage(check, entry)
    )
