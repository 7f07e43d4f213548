"""A past commit in a scratch folder, with its submodules and its Git LFS files as they then were."""

import os
import posixpath
import re
import shlex
import shutil
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from closeout.common.errors import NOWHERE, EnvironmentFailure, Problem
from closeout.common.hashing import file_digest
from closeout.common.paths import relative_name
from closeout.reading.files import LFS_POINTER, POINTER_BYTES
from closeout.reading.git import SUBMODULE, answer, entries, git, submodules

# LFS files are filled in afterwards, so that one which is missing stops only a project that needs it.
_PLAINLY = (
    *("core.splitIndex=false", "core.fsmonitor=false", "core.sparseCheckout=false", "core.longpaths=true"),
    *("submodule.recurse=false", "filter.lfs.process=", "filter.lfs.smudge=", "filter.lfs.required=false"),
)


class Gap(NamedTuple):
    """Something that the commit names, and this clone lacks."""

    path: Path
    # A submodule's commit, or the SHA-256 of a file.
    wanted: str
    is_submodule: bool
    # The command that fetches it.
    fetch: str


class Clone:
    """The repository that holds a project, and those of its submodules, past and present."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.top = Path(answer(root, "rev-parse", "--show-toplevel")).resolve()
        self.prefix = answer(root, "rev-parse", "--show-prefix")
        self.own = _git_folder(self.root)

    @cached_property
    def checked_out(self) -> dict[Path, Path]:
        """The working folder of each of today's submodules, by its git folder."""
        return {_git_folder(folder): folder for folder in submodules(self.top)}

    @cached_property
    def repositories(self) -> list[Path]:
        """Git keeps a submodule's repository under modules/ when the submodule is removed."""
        known = [*self.checked_out, self.own]
        kept = (own for folder in known for own in _kept_in(folder / "modules"))
        return list(dict.fromkeys([*self.checked_out, *kept, self.own]))

    def holding(self, commit: str) -> Path | None:
        """A commit is the same wherever it is found, so no name or path need have stayed the same."""
        return next((own for own in self.repositories if self.ask(own, "cat-file", "-t", commit) == "commit"), None)

    def lfs_object(self, sha256: str) -> Path | None:
        stored = (folder / "objects" / sha256[:2] / sha256[2:4] / sha256 for folder in self._lfs_folders)
        return next(filter(Path.is_file, stored), None)

    def has(self, wanted: str) -> bool:
        return bool(self.lfs_object(wanted) or self.holding(wanted))

    def ask(self, repository: Path, *arguments: str) -> str:
        # A removed submodule's settings may name a working folder that has gone.
        return answer(self.top, f"--git-dir={repository}", "--work-tree=.", *arguments)

    def command(self, repository: Path, *arguments: str) -> str:
        """For the user to type in the project's folder."""
        if repository == self.own:
            where = []
        elif folder := self.checked_out.get(repository):
            where = ["-C", self.spelt(folder)]
        else:
            where = [f"--git-dir={self.spelt(repository)}", "--work-tree=."]
        return shlex.join(["git", *where, *arguments])

    def remote(self, repository: Path) -> str:
        names = self.ask(repository, "remote").split()
        return names[0] if names and "origin" not in names else "origin"

    def spelt(self, path: Path) -> str:
        return relative_name(path, self.root)

    @cached_property
    def _lfs_folders(self) -> list[Path]:
        return [own / (self.ask(own, "config", "lfs.storage") or "lfs") for own in self.repositories]


class Checkout:
    def __init__(self, clone: Clone, commit: str, scratch: Path, whole_repository: bool) -> None:
        self.clone, self._index, self.tree = clone, scratch / "index", scratch / "tree"
        self.root = self.tree / clone.prefix
        self.gaps: list[Gap] = []
        self._wanted = self.tree if whole_repository else self.root
        self._smudges: dict[Gap, Callable[..., object]] = {}
        self._write(clone.own, commit, self.tree)
        self.fetch_files(lambda path: path.suffix.lower() in (".yaml", ".yml", ".py"))

    def _write(self, repository: Path, commit: str, folder: Path) -> None:
        """Through an index of its own, and with the commit's own .gitattributes."""
        folder.mkdir(parents=True, exist_ok=True)
        options = [f"--git-dir={repository}", "--work-tree=.", *(word for own in _PLAINLY for word in ("-c", own))]

        def run(*arguments: str, given: bytes = b"") -> bytes:
            if (output := git(folder, *options, *arguments, given=given, GIT_INDEX_FILE=str(self._index))) is None:
                remedy = "Fetch that commit in full, and check the free space."
                raise EnvironmentFailure(Problem(NOWHERE, f"git could not check out {commit[:12]}", remedy))
            return output

        self._index.unlink(missing_ok=True)
        run("read-tree", commit)
        start = "" if folder.is_relative_to(self._wanted) else f"{self._wanted.relative_to(folder).as_posix()}/"
        # The project may then have lain inside a submodule.
        listed = [
            (mode, target, name)
            for mode, target, name in entries(run("ls-files", "--stage", "-z"))
            if name.startswith(start) or (mode == SUBMODULE and start.startswith(f"{name}/"))
        ]
        run("checkout-index", "-f", "-z", "--stdin", given=b"".join(os.fsencode(own[2]) + b"\0" for own in listed))
        for mode, target, name in listed:
            if mode.startswith("100"):
                self._fill_in(repository, commit, folder, name)
            elif mode == SUBMODULE and (holder := self.clone.holding(target)):
                self._write(holder, target, folder / name)
            elif mode == SUBMODULE:
                self.gaps.append(Gap(folder / name, target, True, self._fetching(repository, commit, name, target)))

    def fetch_files(self, is_wanted: Callable[[Path], bool]) -> None:
        """git-lfs fetches them if it can, as for any checkout."""
        for gap in [gap for gap in self._smudges if is_wanted(gap.path)]:
            pointer = gap.path.read_bytes()
            with gap.path.open("wb") as stream:
                self._smudges.pop(gap)(given=pointer.replace(b"\r\n", b"\n"), into=stream, GIT_TERMINAL_PROMPT="0")
            if file_digest(gap.path) == gap.wanted:
                self.gaps.remove(gap)
            else:
                gap.path.write_bytes(pointer)

    def _fill_in(self, repository: Path, commit: str, folder: Path, name: str) -> None:
        """Replaces an LFS pointer with its file, if this clone has it."""
        path, clone = folder / name, self.clone
        if path.stat().st_size >= POINTER_BYTES or not (found := LFS_POINTER.match(path.read_bytes())):
            return
        if (stored := clone.lfs_object(sha256 := found["oid"].decode())) and file_digest(stored) == sha256:
            shutil.copyfile(stored, path)
            return
        fetch = clone.command(repository, "lfs", "fetch", clone.remote(repository), commit)
        self.gaps.append(gap := Gap(path, sha256, False, fetch))
        home = clone.top if repository == clone.own else clone.checked_out.get(repository, folder)
        self._smudges[gap] = partial(git, home, f"--git-dir={repository}", "--work-tree=.", "lfs", "smudge", "--", name)

    def _fetching(self, parent: Path, commit: str, path: str, wanted: str) -> str:
        clone = self.clone
        name, url = _declared(clone, parent, commit, path)
        # One that was cloned first and added afterwards keeps its repository in its own folder.
        for kept in (parent / "modules" / name, clone.checked_out.get(parent, clone.top) / path / ".git"):
            if kept in clone.repositories:
                return clone.command(kept, "fetch", clone.remote(kept), wanted)
        if clone.ask(parent, "config", "--blob=HEAD:.gitmodules", f"submodule.{name}.path") and (
            parent == clone.own or parent in clone.checked_out
        ):
            return clone.command(parent, "submodule", "update", "--init", "--recursive")
        if url.startswith(("./", "../")):
            url = _beside(clone.ask(parent, "remote", "get-url", clone.remote(parent)) or clone.top.as_posix(), url)
        return clone.command(clone.own, "fetch", "--", url or "ITS_URL", wanted)


def _declared(clone: Clone, repository: Path, commit: str, path: str) -> tuple[str, str]:
    """The name and the address that a commit gives the submodule at this path."""
    listed = clone.ask(repository, "config", f"--blob={commit}:.gitmodules", "--list", "-z").split("\0")
    settings = {key: value for key, _, value in (own.partition("\n") for own in listed)}
    key = next(
        (key.removesuffix(".path") for key, value in settings.items() if key.endswith(".path") and value == path), ""
    )
    return key.removeprefix("submodule.") or path, settings.get(f"{key}.url", "")


def _beside(address: str, relative: str) -> str:
    host, path = re.findall(r"^(\w+://[^/]*|[^/]*:|)(.*)", address, re.DOTALL)[0]
    return host + posixpath.normpath(f"{path}/{relative}")


def _git_folder(folder: Path) -> Path:
    return (folder / answer(folder, "rev-parse", "--git-common-dir")).resolve()


def _kept_in(modules: Path) -> Iterator[Path]:
    """A submodule's name may have slashes, and it may have submodules of its own."""
    for folder in sorted(modules.glob("*")):
        if (folder / "HEAD").is_file():
            yield folder
            yield from _kept_in(folder / "modules")
        elif folder.is_dir():
            yield from _kept_in(folder)
