"""A simulator's command. Its words are the same on every system, and are fitted to this one only to start it."""

import os
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

_STEP = r"[\w.+~@-]+"
_ROOTED = rf"(?:[A-Za-z]:|\\\\{_STEP}(?=\\\w)|\.\.?|\{{\w+\}})(?:\\[\w.+~@$()-]+)+\\?"
# A shell's user escapes punctuation, and has no cause to escape a letter in the middle of a word.
_RELATIVE = rf"(?=\S*\\[^\W_]){_STEP}(?:[\\/]{_STEP})+"
_WORD = re.compile(
    rf"(?P<path>(?:[\w.-]+=)?(?:{_ROOTED}|{_RELATIVE}))(?!\S)" + r"""|(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+""",
    re.DOTALL,
)
# cmd.exe reads a batch file's arguments, and no quoting hides all of these from it.
_SHELL_SIGNS = re.compile(r'[&|<>^%"\r\n]')


def split(command: str) -> list[str]:
    """As a POSIX shell would, except that a Windows path keeps its backslashes."""
    return shlex.split(_WORD.sub(lambda word: shlex.quote(word[0]) if word["path"] else word[0], command))


def as_path(word: str) -> str:
    """The file that a word would name, spelt alike on every system."""
    return re.sub("^[A-Za-z]:/", "/", word.replace("\\", "/"))


def native(word: str, folder: Path) -> str:
    """Where a backslash parts no folders, a word that names a file or folder with them gets slashes."""
    option, equals, name = word.rpartition("=")
    slashed = name.replace("\\", "/")
    is_path = os.sep == "/" and not slashed.startswith("/") and os.path.exists(folder / slashed)  # noqa: PTH110
    return option + equals + slashed if is_path else word


def environment() -> dict[str, str]:
    """The input table is UTF-8, which Python on Windows does not assume."""
    search_path = os.pathsep.join([os.environ.get("PATH", os.defpath), str(Path(sys.executable).parent)])
    return ({"PYTHONUTF8": "1"} if sys.platform == "win32" else {}) | dict(os.environ) | {"PATH": search_path}


def startable(words: list[str], folder: Path, variables: Mapping[str, str]) -> list[str]:
    if sys.platform != "win32":
        return words
    endings = variables.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").lower().split(";")
    return for_windows(words, folder, variables["PATH"].split(os.pathsep), endings)


def for_windows(words: Sequence[str], folder: Path, search: Sequence[str], endings: Sequence[str]) -> list[str]:
    """Windows would look in Closeout's folder and PATH, not the simulator's, and only for an .exe."""
    name, *rest = words
    name = name.replace("\\", "/")
    # The python.exe in WindowsApps may only open the Store.
    is_python = name in ("python", "python3")
    searched = [folder / own.strip('"') for own in search if own and not (is_python and "WindowsApps" in own)]
    # A file of the project's is hashed by the name that is written, so no ending is added to a path.
    implied = [own for own in endings if own in (".com", ".exe", ".bat", ".cmd") and "/" not in name]
    tails = [""] * bool(Path(name).suffix) + implied
    candidates = (base / (name + tail) for base in ([folder] if "/" in name else searched) for tail in tails)
    if not (program := next(filter(Path.is_file, candidates), None)):
        return [sys.executable, *rest] if is_python else list(words)
    if program.suffix.lower() == ".py":
        return [sys.executable, str(program), *rest]
    if program.suffix.lower() in (".bat", ".cmd") and (sign := _SHELL_SIGNS.search(" ".join([str(program), *rest]))):
        raise ValueError(f"Windows would take the {sign[0]!r} in a batch file's path or arguments for a command")
    return [str(program), *rest]
