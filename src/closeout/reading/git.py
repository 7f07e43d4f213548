"""What git says of a project. Nothing here changes the repository."""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from closeout.common import stopping
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.common.paths import program

SUBMODULE = "160000"
DEEPEN = "git fetch --unshallow --tags"
_OUR_OUTPUT = ("reports", ".closeout", ".snakemake")


class Revision(NamedTuple):
    commit: str | None
    uncommitted: bool
    # Git would not read the repository or a submodule, so the other two fields may be wrong.
    git_refused: bool = False


def git(
    root: Path, *arguments: str, given: bytes = b"", into: IO[bytes] | None = None, **variables: str
) -> bytes | None:
    """A command's output, or None if it fails or there is no git."""
    done = _run(root, arguments, given, into, variables)
    return (done.stdout or b"") if done and done.returncode == 0 else None


def _run(
    root: Path, arguments: Sequence[str], given: bytes, into: IO[bytes] | None, variables: dict[str, str]
) -> subprocess.CompletedProcess[bytes] | None:
    try:
        done = subprocess.run(
            [program("git"), "--no-optional-locks", *arguments],
            cwd=root,
            input=given,
            env=os.environ | variables,
            stdout=into or subprocess.PIPE,
            stderr=subprocess.PIPE,
            check=False,
        )
    except (OSError, ValueError):
        return None
    stopping.check(child_failed=done.returncode < 0)
    return done


def work_tree(root: Path) -> Path | None:
    """The nearest folder that holds a .git, found without asking git."""
    folder = root.resolve()
    return next((above for above in (folder, *folder.parents) if os.path.lexists(above / ".git")), None)


def refusal(root: Path, with_submodules: bool = False) -> Problem | None:
    """Why git will not read the repository that holds this folder. None if it will, or if there is no repository.

    Closeout never overrides safe.directory itself: another user's repository can make git run that user's programs.
    """
    if not (top := work_tree(root)):
        return None
    if not (done := _run(root, ["rev-parse", "--git-dir"], b"", None, {"LC_ALL": "C"})):
        return Problem(NOWHERE, f"git could not be started to read the repository at {top}", "Install git.")
    if done.returncode == 0:
        return next(filter(None, map(refusal, submodules(root))), None) if with_submodules else None
    said = os.fsdecode(done.stderr).strip()
    if advice := re.search(r"git config .*safe\.directory .*", said):
        cause = f"git refuses the repository at {top}, because another user owns it"
        return Problem(NOWHERE, cause, f"If you trust that user, run: {advice[0]}")
    if "not a git repository (or any" in said:
        return None
    cause = f"git cannot read the repository at {top}: {' '.join(said.split())}"
    return Problem(NOWHERE, cause, "Mend the repository, so that 'git status' works there.")


def require_readable(root: Path) -> None:
    if problem := refusal(root):
        raise InputError(problem)


def submodules(folder: Path) -> Iterator[Path]:
    """The submodules that are checked out below this folder, at any depth."""
    for mode, _, name in entries(git(folder, "ls-files", "--stage", "-z")):
        if mode == SUBMODULE and (folder / name / ".git").exists():
            yield folder / name
            yield from submodules(folder / name)


def answer(root: Path, *arguments: str) -> str:
    """A name or a path that a command prints. Empty if it fails."""
    return os.fsdecode(git(root, *arguments) or b"").removesuffix("\n")


def entries(listed: bytes | None) -> Iterator[tuple[str, str, str]]:
    """The mode, object and name of each entry of `ls-files --stage -z`."""
    for entry in filter(None, (listed or b"").split(b"\0")):
        details, _, name = os.fsdecode(entry).partition("\t")
        mode, target, _ = details.split()
        yield mode, target, name


def revision(root: Path, input_names: Iterable[str]) -> Revision:
    """The commit, and whether the project differs from it. An input that git does not track is a difference."""
    if not (commit := answer(root, "rev-parse", "--verify", "HEAD")):
        return Revision(None, True, bool(refusal(root)))
    tracked = _unchanged(root, [f":(exclude){folder}" for folder in _OUR_OUTPUT])
    if tracked is None:
        return Revision(commit, True, bool(refusal(root, with_submodules=True)))
    return Revision(commit, not tracked.issuperset(input_names))


def _unchanged(folder: Path, excluded: Sequence[str] = ()) -> set[str] | None:
    """The tracked files, or None if any has changed. Each submodule is asked itself, since a setting can hide it."""
    options = ["--porcelain", "--untracked-files=no", "--ignore-submodules=dirty"]
    if git(folder, "status", *options, "--", ".", *excluded) != b"":
        return None
    tracked = set()
    for mode, _, name in entries(git(folder, "ls-files", "--stage", "-z", "--", ".", *excluded)):
        tracked.add(name)
        if mode == SUBMODULE and (folder / name / ".git").exists():
            if (inner := _unchanged(folder / name)) is None:
                return None
            tracked |= {f"{name}/{own}" for own in inner}
    return tracked


def commit_of(root: Path, name: str) -> str | None:
    return answer(root, "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}") or None


def is_shallow(root: Path) -> bool:
    return answer(root, "rev-parse", "--is-shallow-repository") == "true"
