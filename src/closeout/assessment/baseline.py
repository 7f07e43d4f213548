"""The results that a project is compared with: stored ones, or those of a commit."""

import datetime
import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from closeout.assessment.assembling import assess_store
from closeout.assessment.revisions import NotFetched, project_at
from closeout.assessment.simulating import Simulations
from closeout.closure.changes import Change, compare
from closeout.common.errors import NOWHERE, CloseoutError, InputError, Place, Problem
from closeout.common.store import Store
from closeout.model.declaration import FORMAT
from closeout.model.results import Results
from closeout.project.declared import Project
from closeout.project.loading import load_project
from closeout.project.store import EvidenceStore
from closeout.reading import git
from closeout.reading.files import DataFile


def results_now(root: Path, as_of: datetime.date) -> Results:
    """Simulates what the cache lacks, and keeps none of it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        return _results(load_project(root, stores=[Store(Path(scratch)), Store(root)]), as_of)


def _results(project: Project, as_of: datetime.date) -> Results:
    Simulations(EvidenceStore(project)).run_all()
    store = EvidenceStore(project)
    store.refuse_faults()
    return assess_store(store, as_of)


@dataclass(frozen=True)
class Baseline:
    root: Path
    label: str
    source: DataFile | str

    @classmethod
    def named(cls, root: Path, name: str) -> "Baseline":
        if path := next((path for path in (Path(name), root / name) if path.is_file()), None):
            file = DataFile.at(path, name)
            return cls(root, f"{path.name} ({file.sha256[:12]})", file)
        if commit := git.commit_of(root, name):
            return cls(root, f"commit {commit[:12]}", commit)
        git.require_readable(root)
        remedy = _how_to_find(root, name)
        raise InputError(Problem(NOWHERE, f"'{name}' is neither a file nor a git revision here", remedy))

    def changes(self, now: Results, as_of: datetime.date) -> list[Change]:
        if isinstance(self.source, str):
            old = self._committed(self.source, as_of)
            return compare(old or now.model_copy(update={"requirements": [], "evidence": []}), now)
        with suppress(ValueError, LookupError, RecursionError):
            if (stored := Results.model_validate_json(self.source.text())).format == FORMAT:
                return compare(stored, now)
        raise self.source.error(f"this is not a results.json of format {FORMAT}", "Name one that 'closeout run' wrote.")

    def _committed(self, commit: str, as_of: datetime.date) -> Results | None:
        """None if there was no project yet."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            try:
                old = project_at(self.root, commit, Path(scratch), may_leave_repository=True)
                return _results(old, as_of) if old else None
            except CloseoutError as error:
                remedy = "That commit cannot be assessed. Compare with another, or with a stored results.json."
                keeps_remedy = isinstance(error, NotFetched)
                raise type(error)(
                    *(
                        Problem(
                            Place(f"{commit[:12]}:{p.place.file}", p.place.line),
                            p.cause,
                            p.remedy if keeps_remedy or not p.place.file else remedy,
                        )
                        for p in error.problems
                    )
                ) from None


def _how_to_find(root: Path, name: str) -> str:
    if git.git(root, "rev-parse", "--git-dir") is None:
        return "The project is not in a git repository, so name a stored results.json."
    if not git.is_shallow(root):
        return "Name a results.json, or a branch, tag or commit. If it is only on the remote, fetch it first."
    # A shallow clone has one branch as a rule, and deepening it brings no other.
    if re.fullmatch("[0-9a-f]{40}|[0-9a-f]{64}", name):
        return f"This clone is shallow. Run: git fetch origin {name}"
    branches = ' origin "+refs/heads/*:refs/remotes/origin/*"' * name.startswith("origin/")
    return f"This clone is shallow. Run: {git.DEEPEN}{branches}"
