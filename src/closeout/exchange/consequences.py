"""What an import does to the sign-offs."""

import datetime
from collections.abc import Iterator
from pathlib import Path

from closeout.assessment.assembling import assess_store
from closeout.common import display
from closeout.common.errors import InputError
from closeout.project.loading import declared_so_far, load_project, load_store

Signed = set[tuple[str, str, str]]


def current_signoffs(root: Path, day: datetime.date) -> Signed | None:
    """Each as its requirement, signer and role. None if the project cannot be assessed."""
    try:
        if not declared_so_far(root).signoffs:
            return set()
        results = assess_store(load_store(root), day)
    except InputError:
        return None
    return {
        (own.id, signoff.by, signoff.role)
        for own in results.requirements
        for signoff in own.signoffs
        if signoff.status == "current"
    }


def voided(before: Signed | None, after: Signed | None) -> Iterator[str]:
    if before is None or after is None:
        yield "The project has errors, so the sign-offs that this voids are not known. Run closeout check."
    elif lost := sorted(before - after):
        yield f"This voids {display.count(len(lost), 'sign-off')}:"
        yield from (f"  {name}, by {by} as {role}" for name, by, role in lost)
    elif before:
        yield "This voids no sign-off."


def faults(root: Path) -> Iterator[str]:
    """An article or a review that the settings lack, for one."""
    try:
        load_project(root)
    except InputError as error:
        yield f"The project needs correcting before it can run:\n{error}"
