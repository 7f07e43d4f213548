"""Columns that look like articles, configurations or dates. Each counts only once named, as it may mean otherwise."""

import datetime
from collections.abc import Collection, Iterator
from contextlib import suppress

from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared import columns
from closeout.model.codes import Code
from closeout.model.results import Caution
from closeout.reading.tables import Table, folded
from closeout.reading.tables.header import key

_ROLES = {
    "article": (("article",), Code.NO_ARTICLE),
    "configuration": (columns.CONFIGURATION, Code.OTHER_CONFIGURATION),
}


def contradiction(item: str, table: Table, role: str, declared: Collection[str]) -> Iterator[Caution]:
    """`declared` is what the item says of all its rows."""
    headings, code = _ROLES[role]
    column = _headed(table, headings) if any(declared) else ""
    if column and not {"", *map(folded, declared)}.issuperset(map(folded, set(table.texts(column)))):
        said = f"{item} counts as of {role} {display.series(declared)}, and its column '{column}' has others."
        yield Caution(code=code, message=f"{said} If that column is right, write {role}: {{column: {column}}}.")


def last_day(table: Table) -> tuple[str, datetime.date] | None:
    """With its column's heading."""
    with suppress(InputError, Invalid):
        if (column := _headed(table, columns.DATE)) and (days := columns.days(table, column)):
            return column, max(days.values())
    return None


def _headed(table: Table, headings: Collection[str]) -> str:
    return next((name for name in table.columns if key(name) in headings), "")
