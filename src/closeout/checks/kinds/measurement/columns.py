"""What a statistic reads beside the readings: each row's group, its time, or another quantity."""

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.kinds.measurements.forms import Long
from closeout.model.units import convert
from closeout.reading.tables import Table
from closeout.reading.tables.cells import comparable, has_no_value
from closeout.reading.tables.coding import as_array, as_index
from closeout.reading.tables.header import key
from closeout.reading.tables.instants import instants

_FRACTION_OF_SECOND = re.compile(r":\d\d[.,](\d+)")


class Column(NamedTuple):
    """A value for each reading. Time stamps are in seconds since 1970."""

    values: np.ndarray
    unit: str
    is_stamps: bool = False


def table_of(item: Measured) -> Table:
    if (table := getattr(item.form, "table", None)) is None:
        raise Invalid(f"{item.id} is not a table, so it has no other columns", "Give its readings in a table.")
    assert isinstance(table, Table)
    return table


def stamps(table: Table, column: str) -> np.ndarray:
    """Seconds since 1970, and NaN where a cell has no value."""
    cells = table.coded(column)
    moments = instants(table, column, {"", *(text.casefold() for text in cells.texts if has_no_value(text))})
    return np.asarray(np.where(np.isnat(moments), np.nan, moments.astype(np.int64)) + cells.each(_fraction, float))


def _fraction(stamp: str) -> float:
    return float(f"0.{match[1]}") if (match := _FRACTION_OF_SECOND.search(stamp)) else 0.0


def beside(item: Measured, readings: Readings, name: str) -> Column:
    """A column or another quantity, at the rows of these readings."""
    whole = table_of(item)
    table = whole.only(readings.rows)
    try:
        if not item.is_unnamed and item.holds(name) and key(name) != key(item.dated_by):
            return _quantity(item, readings, name)
        declared = getattr(item.form, "stated", None)
        units = {key(column): unit for column, unit in declared.units.items()} if declared else {}
        return Column(table.numbers(name), table.unit(name, units.get(key(name), "")))
    except InputError:
        with suppress(InputError, Invalid):
            return Column(stamps(table, name), "s", is_stamps=True)
        raise


def _quantity(item: Measured, readings: Readings, name: str) -> Column:
    others = item.readings(name)
    unit = next((other.unit for other in others if other.unit), "")
    values = np.full(len(table_of(item)), np.nan)
    for other in others:
        values[as_index(other.rows)] = convert(other.values, other.unit, unit)
    rows, other_rows = as_array(readings.rows), np.concatenate([[], *(other.rows for other in others)]).astype(int)
    if np.isin(rows, other_rows).all():
        return Column(values[rows], unit)
    labels = _labels(item)
    ours = [labels[row] for group in item.readings(readings.quantity) for row in group.rows]
    theirs = [labels[row] for row in other_rows]
    if any(count > 1 for side in (ours, theirs) for count in Counter(side).values()):
        raise Invalid(
            f"in {item.id}, several readings of {readings.quantity} or {name} have the same labels, so they cannot "
            "be paired",
            "Add a column, such as a time or a step, that is the same only for readings that were taken together.",
        )
    if set(theirs) - set(ours):
        # The peak could lie at a reading that has no partner.
        return Column(np.full(len(rows), np.nan), unit)
    by_label = dict(zip(theirs, values[other_rows].tolist(), strict=True))
    return Column(np.array([by_label.get(labels[row], np.nan) for row in rows]), unit)


def _labels(item: Measured) -> list[tuple[str, ...]]:
    """In a long table, each row's file and the cells that are not part of its reading."""
    form, table = item.form, table_of(item)
    assert isinstance(form, Long)
    uncertainties = (part.column for budget in form.stated.budgets.values() for part in budget)
    taken = (form.value_column, form.unit_column, form.selection.labels.columns.get("quantity"), *uncertainties)
    skipped = {table.position(name) for name in taken if name}
    columns = [map(comparable, table.texts(name)) for at, name in enumerate(table.columns) if at not in skipped]
    files = [part.grid.file.name for part in table.parts for _ in range(len(part.rows))]
    return list(zip(files, *columns, strict=True))
