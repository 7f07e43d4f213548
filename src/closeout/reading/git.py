"""What git says of a project. Nothing here changes the repository."""

import os
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from closeout.common import stopping
from closeout.common.paths import program

SUBMODULE = "160000"
DEEPEN = "git fetch --unshallow --tags"
_OUR_OUTPUT = ("reports", ".closeout", ".snakemake")


class Revision(NamedTuple):
    commit: str | None
    uncommitted: bool


def git(
    root: Path, *arguments: str, given: bytes = b"", into: IO[bytes] | None = None, **variables: str
) -> bytes | None:
    """A command's output, or None if it fails or there is no git."""
    try:
        done = subprocess.run(
            [program("git"), "--no-optional-locks", *arguments],
            cwd=root,
            input=given,
            env=os.environ | variables,
            stdout=into or subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            check=False,
        )
    except (OSError, ValueError):
        return None
    stopping.check(child_failed=done.returncode < 0)
    return (done.stdout or b"") if done.returncode == 0 else None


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
        return Revision(None, True)
    tracked = _unchanged(root, [f":(exclude){folder}" for folder in _OUR_OUTPUT])
    return Revision(commit, tracked is None or not tracked.issuperset(input_names))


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
