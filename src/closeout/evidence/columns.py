"""The ways in which evidence names the columns of its table."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, TypeVar

import numpy as np

from closeout import display
from closeout.errors import Invalid
from closeout.model.declaration import Shorthand
from closeout.model.values import Name, Text
from closeout.reading.tables import Table, comparable

T = TypeVar("T")


class Column(Shorthand):
    column: Name
    unit: Text = ""

    short_key: ClassVar = "column"


def refuse_shared_words(lists: Mapping[str, Sequence[str]]) -> None:
    first: dict[str, str] = {}
    for key, words in lists.items():
        for word in map(comparable, words):
            if first.setdefault(word, key) != key:
                raise Invalid(f"'{word}' means both {first[word]} and {key}", "Keep it in one of the lists.", key)


def meanings(table: Table, column: str, lists: Mapping[str, Sequence[str]]) -> np.ndarray:
    """For each row, the key of the list that holds its word."""
    known = {comparable(word): key for key, words in lists.items() for word in words}
    texts = table.texts(column)
    found = {text: known.get(comparable(text)) for text in set(texts)}
    if None in found.values():
        index = next(index for index, text in enumerate(texts) if found[text] is None)
        cause = f"'{display.clipped(texts[index], 60)}' in column '{column}' is not a known outcome"
        raise table.error(index, cause, f"Correct it, or list it under {' or '.join(map(repr, lists))}.")
    return np.array([found[text] for text in texts], dtype=object)


def names(table: Table, column: str) -> list[str]:
    """Each row's system. Spellings that differ only in case or spaces are one system."""
    texts = table.texts(column)
    if "" in texts:
        raise table.error(texts.index(""), f"this row has no '{column}'", "Name the system that it belongs to.")
    spelling = {comparable(text): text for text in sorted(set(texts), reverse=True)}
    return [spelling[comparable(text)] for text in texts]


def require(table: Table, holds: np.ndarray, cause: str, remedy: str) -> None:
    """Refuses the first row in which a condition does not hold."""
    if not holds.all():
        raise table.error(int(np.argmin(holds)), cause, remedy)
