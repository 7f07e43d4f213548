"""File patterns, matched here and not by the system, whose idea of letter case varies."""

# os.path answers False for a name that is too long, where pathlib raises.
# ruff: noqa: PTH112, PTH113, PTH208

import os
import re
import stat
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from closeout.common.paths import composed

# What Office keeps beside an open document, and Explorer in a folder that it has shown.
_LITTER = re.compile(r"~\$.*|thumbs\.db|desktop\.ini", re.IGNORECASE)


def matching(folder: Path, pattern: str, any_case: bool = False) -> list[Path]:
    """The files that a pattern matches, in one order on every system. Wildcards skip hidden names."""
    path = Path(os.path.normpath(pattern.replace("\\", "/").replace("\0", "")))
    start, steps = folder, path.parts
    if path.anchor:
        # The folders above an absolute pattern may be closed to listing.
        plain = next((at for at, step in enumerate(steps) if re.search(r"[*?[]", step)), len(steps) - 1)
        start, steps = Path(*steps[:plain]), steps[plain:]
    found = _walk(start, steps, any_case, frozenset())
    files = {Path(os.path.normpath(match)) for match in found if os.path.isfile(match) and not _is_litter(match)}
    return sorted(files, key=lambda file: file.parts)


def would_match(parts: Sequence[str], steps: Sequence[str]) -> bool:
    """Whether a file that need not exist yet has a name that the steps of a pattern match."""
    if not (parts and steps):
        return not (parts or steps)
    if steps[0] == "**":
        return would_match(parts, steps[1:]) or would_match(parts[1:], steps) or not steps[1:]
    return _fits(parts[0], steps[0], False) and would_match(parts[1:], steps[1:])


def _walk(here: Path, steps: Sequence[str], any_case: bool, above: frozenset[str]) -> Iterator[Path]:
    if not steps:
        yield here
    elif steps[0] == "..":
        yield from _walk(Path(os.path.normpath(here / "..")), steps[1:], any_case, above)
    elif steps[0] != "**":
        for name in _names(here):
            if _fits(name, steps[0], any_case):
                yield from _walk(here / name, steps[1:], any_case, above)
    # A link may lead back to a folder above it.
    elif os.path.isdir(here) and (real := os.path.realpath(here)) not in above:
        yield from _walk(here, steps[1:] or ["*"], any_case, above)
        for name in _names(here):
            if not name.startswith("."):
                yield from _walk(here / name, steps, any_case, above | {real})


def _names(folder: Path) -> list[str]:
    """A folder that may not be listed is an error, since its files would go uncounted."""
    return [name for name in os.listdir(folder) if name != "__pycache__"] if os.path.isdir(folder) else []


def _is_litter(path: Path) -> bool:
    """Only where the system hides it. One that was committed is not hidden, and so counts in every checkout alike."""
    if not _LITTER.fullmatch(path.name):
        return False
    found = path.stat()
    on_windows, on_macos = getattr(found, "st_file_attributes", 0), getattr(found, "st_flags", 0)
    return bool(on_windows & stat.FILE_ATTRIBUTE_HIDDEN or on_macos & stat.UF_HIDDEN)


def _fits(name: str, step: str, any_case: bool) -> bool:
    name, step = composed(name), composed(step)
    if name.startswith(".") and not step.startswith("."):
        return False
    if not any_case:
        return fnmatchcase(name, step)
    return fnmatchcase(name, _any_case(step))


@cache
def _any_case(step: str) -> str:
    """Brackets spell out which letters are meant, so only the other letters may take either case."""
    return re.sub(r"\[!?.[^]]*]|(.)", lambda found: _in_either_case(found[1]) if found[1] else found[0], step)


def _in_either_case(letter: str) -> str:
    other = letter.swapcase()
    return f"[{letter}{other}]" if other != letter and len(other) == 1 else letter
