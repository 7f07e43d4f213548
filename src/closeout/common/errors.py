"""What goes wrong, said so that the user can mend it: where, why and what to do."""

import re
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from closeout.common.misspelling import closest as closest
from closeout.common.visible import visible

KeyPath = tuple[str | int, ...]
# Up to this many errors with one cause are all printed. Of more, only a few examples are.
_MOST_IN_FULL, _EXAMPLES = 6, 3
# What differs between errors with one cause: quoted text, and words with a digit, such as ids and places.
_PARTICULARS = re.compile(r"(?<!\w)'.*?'(?!\w)|(?<!\S)[^\s\d]*\d\S*")
# Comparing a word with this many choices takes about half a second.
_MOST_COMPARISONS = 15_000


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
    # Sets apart errors that are worded alike, but whose underlying causes differ.
    group: str = field(default="", compare=False, repr=False)

    @property
    def headline(self) -> str:
        return visible(f"{self.place}: {self.cause}" if self.place.file else self.cause)

    def __str__(self) -> str:
        return f"{self.headline}\n    {visible(self.remedy)}"


def grouped(problems: Sequence[Problem]) -> Iterator[str]:
    """The problems in order, except that many with one cause become a few examples and a count."""
    causes = [(_PARTICULARS.sub("", problem.cause), problem.group) for problem in problems]
    groups: dict[tuple[str, str], list[Problem]] = {}
    for cause, problem in zip(causes, problems, strict=True):
        groups.setdefault(cause, []).append(problem)
    for cause, problem in zip(causes, problems, strict=True):
        if len(alike := groups[cause]) <= _MOST_IN_FULL:
            yield str(problem)
        elif problem is alike[0]:
            yield from _summary(alike)


def _summary(alike: Sequence[Problem]) -> Iterator[str]:
    # Three different mistakes say more than one mistake on three lines.
    different = {problem.cause: problem for problem in reversed(alike)}
    examples = sorted(different.values())[:_EXAMPLES] if len(different) > 1 else alike[:_EXAMPLES]
    files = list(dict.fromkeys(problem.place.file for problem in alike if problem.place.file))
    where = f" in {len(files):,} files" if files[1:] else "".join(f" in {file}" for file in files)
    count = visible(f"... and {len(alike) - len(examples):,} more like these ({len(alike):,}{where}).")
    if len({problem.remedy for problem in examples}) > 1:
        yield from (*map(str, examples), count)
    else:
        yield from (*(problem.headline for problem in examples), count, f"    {visible(examples[0].remedy)}")


class CloseoutError(Exception):
    """One or more problems that stop a command. `exit_status` is what the command returns."""

    exit_status = 2

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = sorted(set(problems))

    def __str__(self) -> str:
        return "\n".join(grouped(self.problems))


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


class Suggestions:
    """`suggest` for a fault that thousands of rows may have. Only the first words are searched for a likely slip."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], str] = {}
        self._comparisons = 0

    def remedy(self, word: str, choices: Collection[str], otherwise: str) -> str:
        has_time = len(self._found) < _MOST_IN_FULL or self._comparisons < _MOST_COMPARISONS
        if has_time and (word, otherwise) not in self._found:
            self._found[word, otherwise] = suggest(word, choices, otherwise)
            self._comparisons += len(choices)
        return self._found.get((word, otherwise), otherwise)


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
