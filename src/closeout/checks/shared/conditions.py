"""Test conditions in a check's declaration: `for_each`, and limits written as {by: COLUMN, values: {…}}.

These functions work on plain data, so they serve both the YAML as typed and a declaration that results.json stores.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from pydantic import BaseModel

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.easing import Eases, easing
from closeout.model.values import Null
from closeout.reading.tables import comparable
from closeout.reading.tables.header import key

# A value for each of some columns, as in (("band", "g"), ("supply", "low")).
Condition = tuple[tuple[str, str], ...]

THRESHOLDS = (Eases.WHEN_LOWER, Eases.WHEN_HIGHER)
MOST_CONDITIONS = 1000
_FORM = "Write it as {by: COLUMN, values: {hot: LIMIT, cold: LIMIT}}."


class VaryingLimit(NamedTuple):
    path: tuple[str, ...]
    column: str
    values: Mapping[str, Any]

    def is_by(self, column: str) -> bool:
        return key(column) == key(self.column)

    def value_in(self, condition: Condition) -> str | None:
        """The listed value that this condition has, if any."""
        cells = {comparable(value) for column, value in condition if self.is_by(column)}
        return next((value for value in self.values if comparable(value) in cells), None)


def varying_limits(declared: Mapping[str, Any], *path: str) -> Iterator[VaryingLimit]:
    for name, value in declared.items():
        if not isinstance(value, dict) or name == "for_each":
            continue
        if isinstance(value.get("by"), str) and ("values" in value or isinstance(value.get("value"), dict)):
            if set(value) != {"by", "values"} or not (value["by"] and isinstance(value["values"], dict)):
                raise Invalid(f"'{name}' needs a column and a limit for each of its values", _FORM, *path, name)
            yield VaryingLimit((*path, name), value["by"], value["values"])
        else:
            yield from varying_limits(value, *path, name)


def value_at(declared: Any, path: Sequence[str]) -> Any:
    for step in path:
        declared = declared.get(step) if isinstance(declared, dict) else None
    return declared


def replaced(declared: Mapping[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    return {**declared, path[0]: replaced(declared.get(path[0], {}), path[1:], value) if path[1:] else value}


def declared_in(declared: Mapping[str, Any], condition: Condition) -> dict[str, Any]:
    """With plain limits. A limit that does not list the condition takes its first value."""
    plain = dict(declared)
    for limit in varying_limits(declared):
        plain = replaced(plain, limit.path, limit.values[limit.value_in(condition) or next(iter(limit.values))])
    return plain


def as_meant(limit: VaryingLimit, meanings: Mapping[Condition, Mapping[str, Any]]) -> VaryingLimit:
    """With each value as a validated check stores it. A confidence is stored as a risk."""
    path = ("risk",) if limit.path == ("confidence",) else limit.path
    values = {limit.value_in(condition) or "": value_at(meaning, path) for condition, meaning in meanings.items()}
    return VaryingLimit(path, limit.column, values)


def listed_values(lists: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """By column, every value that any list has. The first spelling of each column and value stands for the rest."""
    columns: dict[str, tuple[str, dict[str, str]]] = {}
    for column, values in lists:
        known = columns.setdefault(key(column), (column, {}))[1]
        for value in values:
            known.setdefault(comparable(value), value)
    return {column: list(values.values()) for column, values in columns.values()}


def combinations(values: Mapping[str, Sequence[str]]) -> list[Condition]:
    return [tuple(zip(values, cells, strict=True)) for cells in product(*values.values())]


def name_of(condition: Condition) -> str:
    return ", ".join(value for _, value in condition)


def in_words(condition: Condition) -> str:
    return ", ".join(f"{column} {value}" for column, value in condition)


def condition_values(for_each: Mapping[str, Sequence[str]], limits: Sequence[VaryingLimit]) -> dict[str, list[str]]:
    """The values that are judged: those of `for_each`, and then those of the other columns that limits depend on."""
    required = set(map(key, for_each))
    others = ((limit.column, limit.values) for limit in limits if key(limit.column) not in required)
    return listed_values([*for_each.items(), *others])


def refuse_faults(
    model: type[BaseModel], for_each: Mapping[str, Sequence[str]], limits: Sequence[VaryingLimit]
) -> None:
    if len(set(map(key, for_each))) < len(for_each):
        raise Invalid("'for_each' names a column twice", "Keep one list for each column.", "for_each")
    for column, values in for_each.items():
        _refuse_bad_list(column, values, "for_each", column)
    judged = condition_values(for_each, limits)
    if (count := math.prod(map(len, judged.values()))) > MOST_CONDITIONS:
        cause = f"this check has {count:,} conditions, and the most is {MOST_CONDITIONS:,}"
        raise Invalid(cause, "Divide the conditions among several checks.")
    for limit in limits:
        name = limit.path[-1]
        if easing(model, limit.path) not in THRESHOLDS:
            cause = f"'{name}' is not a limit or threshold of this kind of check, so it cannot differ by condition"
            raise Invalid(cause, "Correct the key, or write a check for each condition.", *limit.path)
        _refuse_bad_list(limit.column, list(limit.values), *limit.path, "values")
        given = {comparable(value) for value, size in limit.values.items() if size != "" and type(size) is not Null}
        wanted = next(values for column, values in judged.items() if limit.is_by(column))
        if lacking := [value for value in dict.fromkeys([*wanted, *limit.values]) if comparable(value) not in given]:
            cause = f"'{name}' has no limit for {limit.column} {display.series(lacking)}"
            raise Invalid(cause, "Give each value its limit under 'values'.", *limit.path, "values")


def _refuse_bad_list(column: str, values: Sequence[str], *path: str) -> None:
    keys = list(map(comparable, values))
    if not keys or not all(keys):
        raise Invalid(f"'{column}' needs a list of values, with none blank", "List each value of the column.", *path)
    if len(set(keys)) < len(keys):
        twice = next(value for at, value in enumerate(values) if keys[at] in keys[:at])
        raise Invalid(f"{column} '{twice}' is listed twice", "Keep one. Case and spacing do not count.", *path)
