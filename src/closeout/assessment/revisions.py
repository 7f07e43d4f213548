"""The project as it was at a commit, with none of today's files in place of its own."""

import os
from collections.abc import Sequence
from pathlib import Path

from closeout.common.errors import InputError, Place, Problem
from closeout.common.paths import relative_name
from closeout.common.store import Store
from closeout.project.declared import Project
from closeout.project.loading import SETTINGS_FILES, declared_so_far, load_project
from closeout.project.patterns import would_match
from closeout.project.submodules import may_hold_inputs
from closeout.reading import git
from closeout.reading.checkouts import Checkout, Clone, Gap


class NotFetched(InputError):
    """`wanted` names the objects that this clone lacks."""

    wanted: Sequence[str] = ()


def project_at(root: Path, commit: str, scratch: Path, may_leave_repository: bool) -> Project | None:
    """None if there was no project yet. Simulator runs are read from today's cache, and written to `scratch`."""
    clone, scratch = Clone(root), scratch.resolve()
    old = Checkout(clone, commit, scratch, whole_repository=False)
    settings = [path.read_bytes() for name in SETTINGS_FILES if (path := old.root / name).is_file()]
    if clone.prefix and any(b"allow_outside_files" in text for text in settings):
        old = Checkout(clone, commit, scratch, whole_repository=True)
    if old.gaps:
        _fill_gaps(old)
    if not (old.root / "requirements").is_dir():
        return None
    try:
        project = load_project(
            old.root, [Store(scratch), Store(clone.root)], None if may_leave_repository else old.tree
        )
    except InputError as error:
        faulty = {Path(os.path.normpath(old.root / problem.place.file)) for problem in error.problems}
        if needed := [gap for gap in old.gaps if gap.path in faulty]:
            raise _not_fetched(old, needed) from None
        raise
    _refuse_todays_files(project, clone, old)
    return project


def _fill_gaps(old: Checkout) -> None:
    """Only the LFS files that the project names are fetched: beside them may lie gigabytes of drawings."""
    declared = declared_so_far(old.root)
    if needed := [gap for gap in old.gaps if gap.is_submodule and may_hold_inputs(gap.path, declared)]:
        raise _not_fetched(old, needed)
    patterns = [own.parts for own in declared.named_paths(declared.root)]
    old.fetch_files(lambda path: any(path.parts == own or would_match(path.parts, own) for own in patterns))


def _not_fetched(old: Checkout, gaps: Sequence[Gap]) -> NotFetched:
    def problem(gap: Gap) -> Problem:
        what = f"this submodule's commit {gap.wanted[:12]}" if gap.is_submodule else "this version of the Git LFS file"
        place = Place(relative_name(gap.path, old.root))
        if refused:
            return Problem(place, f"{what} was not found, and {refused.cause}", refused.remedy)
        return Problem(place, f"{what} has not been fetched", f"In the project's folder, run: {gap.fetch}")

    # A submodule that git refuses to read may well hold what seems to be missing.
    refused = git.refusal(old.clone.top, with_submodules=True)
    error = NotFetched(*map(problem, gaps))
    error.wanted = [gap.wanted for gap in gaps]
    return error


def _refuse_todays_files(project: Project, clone: Clone, old: Checkout) -> None:
    """An absolute path or link may lead back into the working copy. What git does not track has no other version."""
    for file in project.input_files():
        path = file.path.resolve()
        is_todays = path.is_relative_to(clone.top) and not path.is_relative_to(old.tree)
        tracked = git.git(path.parent, "--literal-pathspecs", "ls-files", "--", path.name) if is_todays else b""
        if tracked is None:
            git.require_readable(path.parent)
        if tracked:
            cause = "the commit reaches this by an absolute path, which leads to today's version"
            raise InputError(Problem(Place(clone.spelt(path)), cause, "Name it by a relative path."))
