"""Finds the Python modules that a simulator imports from the project, by reading them and running nothing."""

import ast
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from closeout.campaign.commands import as_path

# A file's content, or None if the project has no such file.
Reader = Callable[[Path], bytes | None]

_INTERPRETER = re.compile(r"\{python}|(.*[/\\])?(python|pypy|py)[\d.]*(\.exe)?")
_IMPORT_LINE = re.compile(rb"^[ \t]*(from +[\w.]+ +import *\([^)]*\)|(?:from|import) .*)", re.MULTILINE)


class _Source(NamedTuple):
    # Each is a count of leading dots, and the steps of a name.
    imports: list[tuple[int, tuple[str, ...]]]
    # The folders that it may add to sys.path; empty if it leaves that alone.
    folders: list[str]


def scripts(command: Sequence[str], folder: Path, files: Iterable[Path]) -> list[Path]:
    """The Python sources among a simulator's named files."""
    started = {_plain(folder / as_path(word)) for before, word in pairwise(command) if _INTERPRETER.fullmatch(before)}
    return [path for path in files if path.suffix in (".py", ".pyw") or path in started or _has_python_shebang(path)]


def runs_python(command: Sequence[str]) -> bool:
    return any(map(_INTERPRETER.fullmatch, command))


def imported(command: Sequence[str], folder: Path, root: Path, sources: Sequence[Path], read: Reader) -> list[Path]:
    """Every module that the command or its sources may import. Where two files could be meant, both count."""
    search = {path.parent for path in sources}
    for word in command:
        if word.startswith("PYTHONPATH="):
            search |= {_plain(folder / as_path(part)) for part in re.split("[:;]", word.partition("=")[2])}
    typed = _parse("\n".join(_typed_code(command)).encode())
    found = {path: _parse(content) for path in sources if (content := read(path)) is not None}
    if runs_python(command):
        mains = (_plain(folder / word / "__main__.py") for word in map(as_path, command) if not word.startswith("/"))
        found |= {path: _parse(content) for path in mains if (content := read(path)) is not None}
        search |= {path.parent for path in found} | ({folder} if typed.imports else set())
    # Where a package that is installed for editing usually lies.
    installed = {folder, root, root / "src"}
    while True:
        everything = [(folder / "-", typed), *found.items()]
        for path, source in everything:
            bases = [folder, path.parent, *(above for above in path.parents if above.is_relative_to(root))]
            search |= {_plain(base / name) for name in source.folders for base in bases}
        reached: set[Path] = set()
        for path, source in everything:
            for dots, steps in source.imports:
                if dots:
                    package = path.parents[min(dots, len(path.parents)) - 1]
                    reached |= _modules([package.parent], (package.name, *steps), read)
                elif own := _modules(search, steps, read):
                    reached |= own
                elif steps[0] not in sys.stdlib_module_names:
                    reached |= _modules(installed, steps, read)
        if reached.issubset(found):
            return sorted(set(found) - set(sources), key=lambda path: path.parts)
        found |= {path: _parse(read(path) or b"") for path in reached.difference(found)}


def _modules(folders: Iterable[Path], steps: Sequence[str], read: Reader) -> set[Path]:
    """Importing a.b runs a too."""
    names = ["/".join(steps[: end + 1]) + tail for end in range(len(steps)) for tail in (".py", "/__init__.py")]
    return {path for folder in folders for name in names if read(path := folder / name) is not None}


def _typed_code(command: Sequence[str]) -> Iterator[str]:
    for word, following in pairwise([*command, ""]):
        if option := re.fullmatch(r"-[bBdEIOPqsSuv]*m([\w.]*)", word):
            yield f"import {option[1] or following}.__main__"
        elif word == "-c" and runs_python(command):
            yield following


@lru_cache(maxsize=1024)
def _parse(content: bytes) -> _Source:
    # Code for another version of Python still has import lines that this one can read.
    nodes = _nodes(content) or [node for line in _IMPORT_LINE.findall(content) for node in _nodes(line)]
    names = [name for node in nodes for name in _imported_names(node)]
    imports = {(len(name) - len(name.lstrip(".")), tuple(filter(None, name.split(".")))) for name in names}
    folders = []
    if re.search(rb"sys\.path|addsitedir|from sys import.*\bpath\b", content):
        for node in nodes:
            if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign | ast.Expr):
                texts = [text for text in _texts(node) if re.fullmatch(r"[\w.][\w./ -]{0,200}", text)]
                folders += [*texts, "/".join(texts)] if len(texts) < 8 else []
        folders.append("")
    return _Source([own for own in imports if any(own) and all(map(str.isidentifier, own[1]))], sorted(set(folders)))


def _nodes(content: bytes) -> list[ast.AST]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(ast.walk(ast.parse(content)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def _imported_names(node: ast.AST) -> list[str]:
    match node:
        case ast.Import():
            return [alias.name for alias in node.names]
        case ast.ImportFrom():
            start = "." * node.level + (f"{node.module}." if node.module else "")
            return [start + alias.name.strip("*") for alias in node.names]
        case ast.Assign(targets=[ast.Name("__all__")]):
            return [f".{name}" for name in _texts(node)]
        case ast.Call(ast.Name(called) | ast.Attribute(attr=called), [ast.Constant(str(name)), *rest]):
            if called in ("import_module", "__import__", "run_module"):
                return [name, *(package + name for own in rest[:1] for package in _texts(own) if name[:1] == ".")]
    return []


def _texts(node: ast.AST) -> list[str]:
    found = [(own.lineno, own.col_offset, own.value) for own in ast.walk(node) if isinstance(own, ast.Constant)]
    return [value for *_, value in sorted(found, key=lambda own: own[:2]) if isinstance(value, str)]


def _has_python_shebang(path: Path) -> bool:
    with path.open("rb") as stream:
        return bool(re.match(rb"#!.*(python|uv run)", stream.readline(200)))


def _plain(path: Path) -> Path:
    return Path(os.path.normpath(path))
