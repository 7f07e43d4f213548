"""What another package needs to add a file format or a kind of check. docs/plugins.md is the manual.

The names in `__all__` are public. A later release may add a field with a default, and will never remove one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

__all__ = ["BadInput", "CheckKind", "Column", "Decision", "File", "Reader", "Readings", "Table"]


class BadInput(Exception):
    """Raise this for a file or a setting that is wrong. Closeout adds the name of the file."""

    def __init__(self, cause: str, remedy: str, line: int = 0) -> None:
        super().__init__(cause, remedy, line)
        self.cause, self.remedy, self.line = cause, remedy, line


@dataclass(frozen=True, kw_only=True)
class File:
    """A file to read. A gzip file is already unpacked, and its name has lost the `.gz`."""

    name: str
    data: bytes
    # Decodes the data as Closeout decodes any table, and follows the evidence's `encoding`.
    text: Callable[[], str]


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    # None and NaN are missing readings.
    values: Sequence[float | str | None]
    unit: str = ""
    # Where the file states the unit, such as "the option line".
    unit_source: str = ""
    # True if the values are not the numbers that the file shows, as when a ratio is given in decibels.
    converted: bool = False
    # Positions in `values` at which the file says that this channel was not sampled. They are not missing readings.
    unsampled: Sequence[int] = ()


@dataclass(frozen=True, kw_only=True)
class Table:
    columns: Sequence[Column]
    # The line of the file on which each row starts. Without this, the rows are numbered from 1.
    lines: Sequence[int] | None = None
    # Phrases for the evidence index, such as what was skipped.
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Reader:
    """The object that an entry point of the group `closeout.readers` names."""

    # The format's name in reports.
    title: str
    # Takes a file's name and its first bytes.
    recognises: Callable[[str, bytes], bool]
    read: Callable[[File], Table]


@dataclass(frozen=True, kw_only=True)
class Readings:
    """The readings that count for a check. There is at least one, and all are finite."""

    values: Sequence[float]
    unit: str


@dataclass(frozen=True, kw_only=True)
class Decision:
    verdict: Literal["verified", "open", "failed"]
    # One or two sentences that say what was found.
    summary: str
    # What would close a check that is not verified.
    to_close: str = ""
    # The value that was judged, and how far it lies inside its limit.
    estimate: float | None = None
    margin: float | None = None


@dataclass(frozen=True, kw_only=True)
class CheckKind:
    """The object that an entry point of the group `closeout.checks` names."""

    # The rule, in a sentence or two for the report.
    method: str
    # Takes the readings and the settings. The same arguments must always give the same decision.
    decide: Callable[[Readings, Mapping[str, Any]], Decision]
    # The keys that a check must give under `settings`, each with its type: float, int or str.
    settings: Mapping[str, type] = field(default_factory=dict)
