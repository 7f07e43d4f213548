"""The ledger as results.json stores it, so that the gate can compare two ledgers without their files.

An item stores its rows once. A check stores only what it did with them. Both are lines of compact JSON.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

COUNTED = "counted"
# Follows the reason of rows that would make the check worse. The second also holds the check open.
ADVERSE, HOLDS_OPEN = "?", "!"
# A long column keeps a hash for each run of this many rows.
RUN_LENGTH = 4096


class Column(NamedTuple):
    """Numbers as they were written, with their unit. None is a blank, and one number stands for every row."""

    # None for a plain number. A blank unit is taken to be the check's.
    unit: str | None
    values: Sequence[float | None]
    is_difference: bool = False


class Series(NamedTuple):
    """Rows of one block that have the same quantity, unit and result."""

    block: int = 0
    rows: str = "0"
    article: str = ""
    configurations: Sequence[str] = ()
    stage: str = ""
    lot: str = ""
    day: str = ""
    method: str = ""
    reference: str = ""
    verifies: Sequence[str] = ()
    supersedes: Sequence[str] = ()
    # The seconds since midnight of each row.
    clock: Sequence[int] = ()
    # The heading, where a table has a column for each quantity.
    heading: str = ""
    # pass, fail or pending. It is blank where only a check's limits can tell.
    result: str = ""
    # What tells each row from the others, such as the name of a test or a part.
    names: Sequence[str] = ()
    # A part's maturity, or the way in which a unit failed.
    details: Sequence[str] = ()
    columns: Sequence[Column] = ()
    # The number of trials or units that each row stands for.
    counts: Sequence[int] = ()
    # A filter left the rows out for a blank or a slip, so they were probably meant to count.
    is_near_miss: bool = False
    # In place of the rows, for a column that is too long to store.
    sketch: Mapping[str, Any] | None = None
    hashes: str = ""

    def line(self) -> str:
        defaults = self._field_defaults
        return _compact({name: value for name, value in self._asdict().items() if value and value != defaults[name]})

    @classmethod
    def parsed(cls, line: str) -> Self:
        fields = {name: value for name, value in json.loads(line).items() if name in cls._fields}
        fields["columns"] = [Column(*column) for column in fields.get("columns", ())]
        return cls(**fields)


class Use(NamedTuple):
    """What one check did with the rows of one item."""

    role: str
    headings: Sequence[str]
    # By COUNTED or the reason for not counting: whole blocks, and single rows of other blocks.
    states: Mapping[str, Sequence[str]]
    # For a check with test conditions: the columns and cells of each condition, with its rows.
    conditions: Sequence[tuple[Sequence[Sequence[str]], str]] = ()

    def line(self) -> str:
        return _compact(self if self.conditions else self[:-1])

    @classmethod
    def parsed(cls, line: str) -> Self:
        return cls(*json.loads(line))


def spans(numbers: Iterable[int]) -> str:
    """As in '0-4 7'."""
    found: list[list[int]] = []
    for number in numbers:
        if found and number == found[-1][1] + 1:
            found[-1][1] = number
        else:
            found.append([number, number])
    return " ".join(str(first) if first == last else f"{first}-{last}" for first, last in found)


def in_spans(text: str) -> list[int]:
    ends = (span.split("-") for span in text.split())
    return [number for span in ends for number in range(int(span[0]), int(span[-1]) + 1)]


def run_hashes(values: np.ndarray) -> str:
    """Of whole runs only, so that adding rows at the end changes no hash."""
    runs = np.ascontiguousarray(values[: len(values) - len(values) % RUN_LENGTH], "<f8").view("<u8")
    weights = np.arange(1, 2 * RUN_LENGTH, 2, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    # The sum wraps round. A prime modulus then lets its high bits count, which are all that a round number has.
    return " ".join(f"{total % 4294967291:x}" for total in (runs.reshape(-1, RUN_LENGTH) @ weights).tolist())


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
