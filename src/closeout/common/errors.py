"""What goes wrong, said so that the user can mend it: where, why and what to do."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from closeout.common.misspelling import closest as closest
from closeout.common.visible import visible

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True, order=True)
class Problem:
    place: Place
    cause: str
    remedy: str

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place.file else ""
        return visible(f"{where}{self.cause}\n    {self.remedy}")


class CloseoutError(Exception):
    """One or more problems that stop a command. `exit_status` is what the command returns."""

    exit_status = 2

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = sorted(set(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputError(CloseoutError):
    """A file or an argument is wrong."""


class EnvironmentFailure(CloseoutError):
    """The input is fine, but the machine or a simulator let the run down."""

    exit_status = 3


class Invalid(ValueError):
    """A fault inside one declaration. Whoever knows the file turns `path` into a line."""

    def __init__(self, cause: str, remedy: str, *path: str | int) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.path = cause, remedy, path


@contextmanager
def at_key(*path: str | int) -> Iterator[None]:
    """Puts a fault at this key of the declaration."""
    try:
        yield
    except Invalid as fault:
        raise Invalid(fault.cause, fault.remedy, *path, *fault.path) from None


NOWHERE = Place("")
# Unless long paths are turned on. A file may have a dozen more.
_LONGEST_WINDOWS_FOLDER = 247


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a word that is not among the choices."""
    options = list(choices)
    if match := closest(word, options):
        return f"Did you mean '{match}'?"
    more = f" and {len(options) - 25} more" if len(options) > 25 else ""
    return otherwise or f"Choose from: {', '.join(options[:25])}{more}."


def windows_remedy(error: OSError) -> str:
    """Windows says only 'access is denied' of a file in use, and 'not found' of a long path."""
    remedy = ""
    if sys.platform == "win32":
        if isinstance(error, PermissionError):
            remedy = "Close it in any program that has it open, such as Excel, check its permissions, and run again."
        elif len(str(error.filename)) > _LONGEST_WINDOWS_FOLDER:
            remedy = "The path may be too long. Move the project to a shorter one, or turn on long paths in Windows."
    return remedy


@contextmanager
def as_failure() -> Iterator[None]:
    """Turns a refusal by the operating system, such as a full disk, into a plain message."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = windows_remedy(error) or "Check the free space and the permissions, and run again."
        # Of a scratch file and the name that it was to take, the user knows only the second.
        problem = Problem(Place(str(error.filename2 or error.filename or "")), error.strerror or str(error), remedy)
        raise EnvironmentFailure(problem) from None
