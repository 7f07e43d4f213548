"""Finds a project's YAML files, and the files that its evidence names."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from closeout.campaign.modules import imported, runs_python, scripts
from closeout.common import display
from closeout.common.errors import Invalid, Place, Problem, suggest
from closeout.common.paths import composed, is_same_file, relative_name
from closeout.project.declared import Modules
from closeout.project.patterns import matching
from closeout.reading.files import DataFile

_OUR_OUTPUT = re.compile(r"reports/(verification-[^/]*$|board-pack\.pdf|results\.json|index\.html|notices/|campaigns/)")
_ABSOLUTE = re.compile(r"([A-Za-z]:)?/")


class FileFinder:
    def __init__(self, root: Path, boundary: Path | None, hashed: Iterable[DataFile] = ()) -> None:
        self.root, self.boundary = root, boundary
        self._hashed = {file.path: file for file in hashed}
        self._listed = cache(_names_in)

    def named(self, folder: Path, name: str) -> list[DataFile]:
        """The file of this name, or else every file that it matches as a pattern."""
        path = Path(os.path.normpath(folder / name.replace("\\", "/").replace("\0", "")))
        self._require_inside(path, name)
        if os.path.isfile(path) and self._is_spelt_as_stored(path):
            return [self._hash(path)]
        if matches := _matches(folder, name):
            for match in matches:
                self._require_inside(match, name)
            # A file that is reached by two names still counts once.
            return [self._hash(match) for match in {match.resolve(): match for match in matches}.values()]
        beside = sorted(os.listdir(path.parent)) if os.path.isdir(path.parent) else []
        remedy = suggest(path.name, beside, "A file's path is relative to the YAML file that names it.")
        raise Invalid(f"there is no file '{name}'", remedy)

    def mentioned(self, folder: Path, words: list[str]) -> tuple[Path, list[DataFile]]:
        """The folder that a command's words are relative to, and the project's files among them."""
        # Either slash, and either form of absolute path, so that a bundle gives the same files on every system.
        spelt = [word.replace("\\", "/") for word in words]
        relative = [word for word in spelt if not _ABSOLUTE.match(word)]
        home = next(
            (base for base in (folder, self.root) if any(os.path.isfile(base / word) for word in relative)), folder
        )
        if sys.platform == "win32" and spelt[0] in relative and os.path.isfile(f"{home / spelt[0]}.exe"):
            cause = f"Windows would run {spelt[0]}.exe, whose changes would go unseen"
            raise Invalid(cause, "Write the name with its ending.", "simulator")
        paths = [Path(os.path.normpath(home / word)) for word in relative]
        # An absolute path is matched by its end, so that a copy of the project hashes the same files.
        for parts in (word.split("/") for word in spelt if _ABSOLUTE.match(word)):
            paths += [self.root.joinpath(*parts[start:]) for start in range(1, len(parts))]
        found = [
            path
            for path in dict.fromkeys(paths)
            if os.path.isfile(path) and self._may_read(path) and not _is_tooling(path, self.root)
        ]
        if path := next((path for path in found if not self._is_spelt_as_stored(path)), None):
            cause = f"'{relative_name(path, home)}' is not spelt as the file is, and so would not be found on Linux"
            raise Invalid(cause, "Write it in the file's own letter case.", "simulator")
        return home, [self._hash(path) for path in found]

    def modules(self, folder: Path, command: list[str], named: list[DataFile]) -> Modules | None:
        """None if the simulator is not written in Python."""

        @cache
        def read(path: Path) -> bytes | None:
            return self._hash(path).read() if os.path.isfile(path) and self._may_read(path) else None

        paths = [file.path for file in named]
        sources = scripts(command, folder, paths)
        files = [self._hash(path) for path in imported(command, folder, self.root, sources, read) if path not in paths]
        return Modules(command, sources, files) if sources or files or runs_python(command) else None

    def _is_spelt_as_stored(self, path: Path) -> bool:
        """Windows and macOS also open a file by another letter case, and Windows by a short name or a final dot."""
        for step in (path, *path.parents):
            if self.root.is_relative_to(step) or not step.name:
                break
            if (names := self._listed(step.parent)) and step.name != ".." and composed(step.name) not in names:
                return False
        return True

    def _is_our_output(self, path: Path) -> bool:
        name = relative_name(path, self.root)
        return bool(
            _OUR_OUTPUT.match(name)
            or (_OUR_OUTPUT.match(name.lower()) and is_same_file(path, self.root / name.lower()))
        )

    def _may_read(self, path: Path) -> bool:
        return not self.boundary or Path(os.path.realpath(path)).is_relative_to(self.boundary)

    def _require_inside(self, path: Path, name: str) -> None:
        if self._is_our_output(path):
            raise Invalid(
                f"'{name}' is where Closeout writes, and each run would replace it", "Keep it under evidence/."
            )
        if not self._may_read(path):
            remedy = "Copy it into the project, or set allow_outside_files: true in closeout.yaml."
            raise Invalid(f"'{name}' is outside the project's folder", remedy)

    def _hash(self, path: Path) -> DataFile:
        if path not in self._hashed:
            self._hashed[path] = DataFile.at(path, relative_name(path, self.root))
        return self._hashed[path]


def _names_in(folder: Path) -> set[str]:
    """Empty for a folder that is closed to listing."""
    try:
        return set(map(composed, os.listdir(folder)))
    except OSError:
        return set()


def _matches(folder: Path, pattern: str) -> list[Path]:
    try:
        matches, alike = matching(folder, pattern), matching(folder, pattern, any_case=True)
    except OSError as error:
        cause = f"'{pattern}' leads through {Path(error.filename).name}/, which cannot be read: {error.strerror}"
        raise Invalid(cause, "Check its permissions.") from None
    if missed := sorted(set(alike) - set(matches)):
        names = display.series([relative_name(path, folder) for path in missed])
        raise Invalid(
            f"'{pattern}' would match {names} but for letter case",
            "Make the names agree, or say in brackets which letters are meant: *.[cC][sS][vV] takes both, and "
            "*.[c][s][v] only the lower case.",
        )
    return matches


def _is_tooling(path: Path, root: Path) -> bool:
    """An interpreter in the project's virtual environment is no part of the evidence."""
    return path.is_relative_to(root) and (path.parent.parent / "pyvenv.cfg").exists()


def yaml_files(root: Path, folder: str, problems: list[Problem]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            place = Place(relative_name(error.filename, root))
            problems.append(Problem(place, f"cannot be read: {error.strerror}", "Check its permissions."))

    found, seen = [], set()
    for parent, folders, files in os.walk(root / folder, onerror=unreadable, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        found += [Path(parent, name) for name in files if re.fullmatch(r"[^.].*\.ya?ml", name, re.IGNORECASE)]
    yield from sorted(found, key=Path.as_posix)
