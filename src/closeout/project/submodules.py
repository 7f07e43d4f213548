"""A submodule that was not fetched is an empty folder, in which a pattern would find no failure."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from closeout.common.errors import Place, Problem
from closeout.common.paths import relative_name
from closeout.project.declared import Project
from closeout.project.patterns import would_match


def not_fetched(project: Project) -> Iterator[Problem]:
    empty = {folder for above in (project.root, *project.root.parents) for folder in _empty_submodules(above)}
    for folder in sorted(empty):
        if may_hold_inputs(folder, project):
            cause = "this submodule has not been fetched, and may hold requirements or evidence"
            remedy = "Run: git submodule update --init --recursive"
            yield Problem(Place(relative_name(folder, project.root)), cause, remedy)


def may_hold_inputs(folder: Path, project: Project) -> bool:
    """One that holds nothing of the project's, such as the firmware, need not be there."""
    searched = [project.root / name for name in ("requirements", "evidence")]
    links = [path for own in searched for path in (own, *own.rglob("*")) if path.is_symlink()]
    searched += [Path(os.path.realpath(link)) for link in links]
    steps = (own.parts[: end + 1] for own in project.named_paths(project.root) for end in range(len(own.parts)))
    return any(folder.is_relative_to(own) or own.is_relative_to(folder) for own in searched) or any(
        folder.parts == own or would_match(folder.parts, own) for own in steps
    )


def _empty_submodules(top: Path) -> Iterator[Path]:
    """From .gitmodules alone, which a downloaded archive has too."""
    listed = ""
    with suppress(OSError):
        listed = os.fsdecode((top / ".gitmodules").read_bytes())
    for name in re.findall(r'^\s*path\s*=\s*"?(.+?)"?\s*$', listed, re.MULTILINE):
        with suppress(OSError):
            if top.resolve() in (folder := top / name).resolve().parents:
                yield from _empty_submodules(folder) if any(folder.iterdir()) else [folder]
