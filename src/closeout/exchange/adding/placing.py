"""Where a new item's files go, and what the item is called. No name that is taken is ever chosen."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

from closeout.common.errors import InputError, Place, Problem
from closeout.common.hashing import file_digest
from closeout.common.paths import caseless, is_device, relative_name
from closeout.project.declared import Project
from closeout.reading.files import DataFile


def data_file(project: Project, path: Path) -> DataFile:
    """The file under its name in the project. A file from outside has the name that its copy will have."""
    if not path.is_file():
        cause = "this is a folder" if path.is_dir() else "there is no such file"
        raise InputError(Problem(Place(str(path)), cause, "Name one data file."))
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(Problem(Place(str(path)), "a YAML file holds declarations, and not data", "Name a data file."))
    if (path := path.resolve()).is_relative_to(project.root):
        return DataFile.at(path, relative_name(path, project.root))
    file = DataFile.at(path, str(path))
    stem, dot, ending = re.sub(r"[^\w.+() -]", "-", path.name).strip(". ").partition(".")
    for name in _numbered(f"{stem}-data" if is_device(stem) else stem):
        copy = project.root / "evidence" / f"{name}{dot}{ending}"
        if not _is_taken(copy) or (copy.is_file() and file_digest(copy) == file.sha256):
            break
    return replace(file, name=relative_name(copy, project.root))


def declaring_items(project: Project, file: DataFile) -> dict[str, DataFile]:
    """The items that read this file or a copy of it, each with the file that it reads."""
    return {
        name: known
        for name in project.evidence
        for known in project.files_of(name)
        if known.content_sha256 == file.content_sha256 and (known.name == file.name or _is_outside(project, file))
    }


def refuse_copy_into_pattern(project: Project, file: DataFile) -> None:
    """An item whose pattern matches the copy would read it too."""
    for name, declared in project.evidence.items() if _is_outside(project, file) else ():
        for _, pattern in declared.item.file_names():
            whole = os.path.normpath(Path(declared.origin.file).parent / pattern.replace("**/", ""))
            if fnmatchcase(file.name, Path(whole).as_posix()) and not (project.root / file.name).exists():
                cause = f"as {file.name}, this file would already be declared: {name} reads '{pattern}'"
                remedy = f"If it belongs to {name}, copy it there yourself. If not, rename it and add it again."
                raise InputError(Problem(declared.origin.place("file"), cause, remedy))


def new_id(project: Project, file: DataFile, sheet: str) -> str:
    words = re.sub(r"[\W_]+", "-", f"{Path(file.name.removesuffix('.gz')).stem} {sheet}").strip("-").upper()
    taken = set(map(caseless, project.evidence))
    return _first_free(words[:60] or "DATA", lambda name: caseless(name) in taken)


def declaration_path(project: Project, item_id: str) -> Path:
    folder, stem = project.root / "evidence", re.sub(r"[^\w-]+", "-", item_id).strip("-_").lower()[:60] or "item"
    name = _first_free(stem, lambda name: is_device(name) or _is_taken(folder / f"{name}.yaml"))
    return folder / f"{name}.yaml"


def _is_outside(project: Project, file: DataFile) -> bool:
    return not file.path.is_relative_to(project.root)


def _is_taken(path: Path) -> bool:
    """In any letter case, since Windows and macOS would take the two names for one file."""
    return path.parent.is_dir() and caseless(path.name) in (caseless(entry.name) for entry in path.parent.iterdir())


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _first_free(stem: str, is_taken: Callable[[str], bool]) -> str:
    return next(name for name in _numbered(stem) if not is_taken(name))
