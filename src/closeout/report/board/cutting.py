"""Texts and lists cut to the room that the pack has, with a count of what was cut."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from closeout.common import display
from closeout.common.visible import visible

Item = TypeVar("Item")
Row = TypeVar("Row")

# How many rows each list shows. The later rooms are for texts so long, or type so large, that the first does not fit.
_ROWS = {
    "first": (5, 2, 0),
    "reviews": (6, 6, 1),
    "owners": (14, 10, 3),
    "activities": (14, 8, 2),
    "causes": (20, 12, 3),
    "ids": (150, 60, 10),
    "changes": (14, 8, 2),
    "margins": (10, 10, 2),
    "waivers": (15, 8, 2),
    "groups": (14, 14, 3),
    "roles": (8, 8, 4),
    "rows": (8, 4, 1),
}
ROOMS = [{"level": level} | {key: rows[level] for key, rows in _ROWS.items()} for level in range(3)]
MOST = ROOMS[0]


@dataclass(frozen=True)
class Listing(Generic[Row]):
    """The first rows of `total`."""

    rows: list[Row]
    total: int


def listing(items: Sequence[Item], row: Callable[[Item], Row], most: int = MOST["rows"]) -> Listing[Row]:
    return Listing([row(item) for item in items[:most]], len(items))


def clipped(text: str, most: int) -> str:
    """No wider than about `most` small letters, whatever its own letters are."""
    text, width = visible(display.clipped(text, most + 1)), 0.0
    for index, letter in enumerate(text):
        width += _width(letter)
        if width > most:
            head, _, last = text[:index].rpartition(" ")
            # Half of a number would be another number.
            return f"{head if head and len(last) < 20 else text[:index]}…"
    return text


def _width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF" or letter > "\u2025":
        return 1.8
    return 1.25 if letter.isupper() else 1.0


def name(text: str) -> str:
    """An id, an owner or a review."""
    return clipped(text, 40)


def names(texts: Sequence[str], most: int = 4) -> str:
    """As many as fit on most of a line, and how many more there are."""
    shown = [name(text) for text in texts[:most]]
    while shown[1:] and sum(map(_width, ", ".join(shown))) > 14 * most:
        shown.pop()
    return display.series([*shown, *texts[len(shown) :]], len(shown))


@dataclass(frozen=True)
class Some:
    """How many there are, and the first few by name."""

    total: int
    names: str


def some(texts: Sequence[str], most: int = 4) -> Some:
    return Some(len(texts), names(texts, most))
