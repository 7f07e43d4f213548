"""What git says of a project. Nothing here changes the repository."""

import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_OUR_OUTPUT = ("reports", ".closeout", ".snakemake")


class Revision(NamedTuple):
    commit: str | None
    uncommitted: bool


def git(root: Path, *arguments: str) -> bytes | None:
    """A command's output, or None if it fails or there is no git."""
    try:
        done = subprocess.run(["git", "--no-optional-locks", *arguments], cwd=root, capture_output=True, check=False)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 else None


def revision(root: Path, input_names: Iterable[str]) -> Revision:
    """The commit, and whether the project differs from it. An input that git ignores is a difference."""
    if not (commit := git(root, "rev-parse", "--verify", "HEAD")):
        return Revision(None, True)
    ours = (f":(exclude){folder}" for folder in _OUR_OUTPUT)
    changes = git(root, "status", "--porcelain", "--untracked-files=normal", "--", ".", *ours)
    listed = git(root, "ls-files", "-z", "--recurse-submodules") or b""
    tracked = set(listed.decode(errors="surrogateescape").split("\0"))
    return Revision(commit.decode().strip(), changes != b"" or not tracked.issuperset(input_names))
