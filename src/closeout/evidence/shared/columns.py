"""The ways in which evidence names the columns of its table."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.model.declaration import Declaration, Shorthand
from closeout.model.values import MOST_COUNT, Name, Text, accepts
from closeout.reading.tables import Table, comparable, folded
from closeout.reading.tables.cells import FRACTION, FormatUnit, Merged
from closeout.reading.tables.coding import Coded

_YES, _NO = ["yes", "y", "true", "1"], ["no", "n", "false", "0"]
PENDING = ["", "pending", "open", "planned", "not run", "not started", "in progress", "tbd", "tbc", "-"]
# The usual headings.
DATE, CONFIGURATION = ("date", "test date"), ("configuration", "config")


class Column(Shorthand):
    column: Name
    unit: Text = ""

    short_key: ClassVar = "column"


class InColumn(Declaration):
    column: Name


def in_column(data: dict[str, Any]) -> InColumn:
    if list(data) != ["column"] or not (isinstance(data["column"], str) and data["column"].strip()):
        raise Invalid("this does not name a column", "Write it as {column: NAME}.")
    return InColumn(column=data["column"])


def _text_or_column(data: Any) -> str | InColumn:
    if isinstance(data, list):
        raise Invalid("this must be text, or name a column", "Write one value, or {column: NAME}.")
    return in_column(data) if isinstance(data, dict) else str(data)


# One value for every row, or the column that has each row's.
TextOrColumn = Annotated[
    str | InColumn,
    PlainValidator(_text_or_column),
    PlainSerializer(lambda own: own if isinstance(own, str) else own.model_dump()),
    accepts("string", "number", "object", "null"),
]


def refuse_shared_words(lists: Mapping[str, Sequence[str]]) -> None:
    first: dict[str, str] = {}
    for key, words in lists.items():
        for word in map(comparable, words):
            if first.setdefault(word, key) != key:
                raise Invalid(f"'{word}' means both {first[word]} and {key}", "Keep it in one of the lists.", key)


def meanings(table: Table, column: str, lists: Mapping[str, Sequence[str]], may_merge: bool = False) -> np.ndarray:
    """For each row, the key of the list that holds its word. `may_merge` is for rows that another column counts."""
    for index, cell in enumerate(() if may_merge else table.cells(column)):
        if isinstance(cell, Merged):
            raise table.error(index, f"'{display.clipped(cell, 60)}' in column '{column}' {cell.cause}", cell.remedy)
    known = {comparable(word): key for key, words in lists.items() for word in words}
    texts = table.texts(column)
    found = {text: known.get(comparable(text)) for text in set(texts)}
    if None in found.values():
        index = next(index for index, text in enumerate(texts) if found[text] is None)
        cause = f"'{display.clipped(texts[index], 60)}' in column '{column}' is not a known outcome"
        raise table.error(index, cause, f"Correct it, or list it under {' or '.join(map(repr, lists))}.")
    return np.array([found[text] for text in texts], dtype=object)


def names(table: Table, column: str) -> list[str]:
    """Each row's system."""
    codes, texts = one_spelling(table.coded(column))
    if "" in texts:
        row = int(np.argmax(codes == texts.index("")))
        raise table.error(row, f"this row has no '{column}'", "Name the system that it belongs to.")
    return [texts[code] for code in codes.tolist()]


def one_spelling(column: Coded) -> Coded:
    """Names that differ only in case or spaces are one name."""
    spelling = {comparable(text): text for text in sorted(column.texts, reverse=True)}
    return column.mapped(lambda text: spelling[comparable(text)])


def listed(text: str) -> tuple[str, ...]:
    """The names in one cell."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, re.split(r"[,;\n]", text)))))


def conditions(table: Table, column: str) -> np.ndarray:
    """Numbers that count nothing, so that rows may share a merged one."""
    return table.numbers(column, lenient=any(isinstance(cell, Merged) for cell in table.cells(column)))


def refuse_bare_limits(column: str, unit: str, limits: Collection[float | None]) -> None:
    """For limits with no unit: 5 may mean the 5% that a cell shows, and 90 its minutes or its seconds."""
    if not isinstance(unit, FormatUnit):
        return
    if unit != FRACTION:
        raise Invalid(f"the cells of {column} are durations", "Add the limits' 'unit', such as min.", "output")
    sizes = [abs(limit) for limit in limits if limit is not None]
    if max(sizes) > 1 or min(sizes) == 1:
        cause = f"the cells of {column} are percentages, and a limit could be one too, or be a fraction"
        raise Invalid(cause, f'Add unit: "%", or unit: {FRACTION}.', "output")


def require(table: Table, holds: np.ndarray, cause: str, remedy: str) -> None:
    """Refuses the first row in which a condition does not hold."""
    if not holds.all():
        raise table.error(int(np.argmin(holds)), cause, remedy)


def counts(table: Table, column: str | None) -> np.ndarray:
    """How many each row stands for."""
    with at_key("count"):
        values = table.written_numbers(column) if column else np.ones(len(table))
        values = np.full(len(table), np.nan) if column and table.unit_source(column) == "the cells" else values
    whole = (values >= 0) & (values <= MOST_COUNT) & (values == np.round(values))
    require(table, whole, f"'{column}' is not a count", "Give a whole number.")
    return values


def answers(column: str, good: Collection[str], bad: Collection[str]) -> tuple[list[str], list[str]]:
    """The yes and no words for good and for bad. They answer the column's name, so "result" has none."""
    name = folded(column).rstrip("?")
    return (_YES, _NO) if name in good else (_NO, _YES) if name in bad else ([], [])
