"""File names as Windows and macOS treat them."""

import os
import re
import sys
import unicodedata
from pathlib import Path

_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\\\x00-\x1f]|[. ]\Z')


def relative_name(path: Path | str, start: Path | str) -> str:
    """With forward slashes. No relative path leads to another drive, so a file there keeps its full name."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(path).as_posix()


def is_device(name: str) -> bool:
    """Windows takes AUX, and even aux.yaml, for a device."""
    return bool(_DEVICE.fullmatch(name))


def windows_can_hold(name: str) -> bool:
    return not any(is_device(step) or _FORBIDDEN.search(step) for step in name.split("/") if step != "..")


def composed(name: str) -> str:
    """Some systems store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name)


def caseless(name: str) -> str:
    """Names that give the same here can be one file on Windows or macOS."""
    return composed(name).lower()


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def program(name: str) -> str:
    """For a command. Windows would look in the current folder first, where a stranger's files may lie."""
    if sys.platform == "win32":
        found = (Path(folder, f"{name}.exe") for folder in os.get_exec_path())
        if not (path := next((own for own in found if own.is_absolute() and own.is_file()), None)):
            raise FileNotFoundError(name)
        name = str(path)
    return name
