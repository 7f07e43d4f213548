"""Turns a source's columns of methods, owners and dates into planned checks and keys."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.exchange.items import Source, choose_fields
from closeout.model.methods import Method, method_named
from closeout.reading.tables import folded
from closeout.reading.tables.cells import has_no_value

_ON_HARDWARE = ("test", "inspection", "demonstration")
_BETWEEN = re.compile(r"[,;/+&|()\n]|\band\b", re.IGNORECASE)
_ANALYSES = ("similarity", "heritage", "simulation", "calculation")


def add_plans(source: Source, columns: dict[str, str], articles: Sequence[str]) -> None:
    """`columns` names the field for each of method, owner and due that is wanted."""
    names = dict.fromkeys(name for item in source.items for name in item.attributes)
    if for_all := _method_for_all(columns.get("method", ""), names):
        columns = {role: name for role, name in columns.items() if role != "method"}
        planned = display.series(method.replace("_", " ") for method in for_all)
        source.notes.append(f"Planned verification by {planned} for each requirement that has no check.")
    columns = {role: name for role, name in choose_fields(names, columns).items() if role in columns}
    unknown, unplanned = [], []
    for item in source.items:
        own = {folded(name): name for name in item.attributes}
        fields = {role: own[folded(name)] for role, name in columns.items() if folded(name) in own}
        cell = item.attributes.get(fields.pop("method", ""), "")
        # As attributes they would be part of what is signed.
        cells = {role: item.attributes.pop(name, "") for role, name in fields.items()}
        item.keys = {role: text for role, text in cells.items() if not _says_nothing(text)}
        if for_all:
            item.checks = [_check(method, "", articles) for method in for_all]
        elif not _says_nothing(cell):
            methods, others = methods_in(cell)
            unknown += [f"{item.id} ('{display.clipped(words, 60)}')" for words in others]
            criteria = cell if others else ""
            item.checks = [_check(own, criteria, articles) for own in methods] or [_check(None, criteria, articles)]
        elif "method" in columns:
            unplanned.append(item.id)
    lists = {"Words that name no method, kept as criteria": unknown, "No method is given for": unplanned}
    source.notes += [f"{label}: {display.series(own, 30)}." for label, own in lists.items() if own]


def _method_for_all(option: str, fields: Collection[str]) -> list[Method]:
    """The methods that `--method` names, unless it names a field of the source."""
    if not option or option == "none" or folded(option) in map(folded, fields):
        return []
    methods, others = methods_in(option)
    if others or not methods:
        remedy = f"{suggest(option, fields)} To plan one method for every requirement, name it, as in --method test."
        raise InputError(Problem(NOWHERE, f"--method: the source has no field '{option}'", remedy))
    return methods


def methods_in(cell: str) -> tuple[list[Method], list[str]]:
    """The methods that a cell names, and its other words."""
    methods, others = list[Method](), []
    for piece in map(str.strip, _BETWEEN.split(re.sub(r"(?i)\bn/a\b", "", cell))):
        named = [whole] if (whole := method_named(piece)) else list(map(method_named, piece.split()))
        if all(named):
            methods += filter(None, named)
        else:
            methods += _implied(piece)
            others.append(piece)
    return list(dict.fromkeys(methods)), others


def _implied(phrase: str) -> list[Method]:
    """As mere criteria, 'thermal analysis' would let a test beside it close the requirement alone."""
    words = re.findall(r"\w{4,}", phrase.casefold())
    # Among other words, 'design' is seldom a method.
    named = (method_named("analysis" if word in _ANALYSES else word) for word in words if word != "design")
    return [method for method in named if method]


def _says_nothing(cell: str) -> bool:
    return not cell or has_no_value(cell) or folded(cell) in ("tbd", "tbc", "tbr", "none", "not applicable")


def _check(method: Method | None, criteria: str, articles: Sequence[str]) -> dict[str, Any]:
    on = list(articles) if method in _ON_HARDWARE else []
    keys = {"kind": "record", "method": method, "criteria": criteria, "articles": on}
    return {key: value for key, value in keys.items() if value}
