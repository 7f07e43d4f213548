"""A chamber's log, out of the evidence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid, at_key
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.shared import columns
from closeout.model.units import kelvin
from closeout.model.values import hours_in
from closeout.reading.stamps import stamp_seconds
from closeout.reading.tables import Table

_FIRST_ROWS = 20


class Log(NamedTuple):
    """NaN stands for a blank."""

    name: str
    seconds: np.ndarray
    values: np.ndarray
    unit: str


def sheets(item: Measured) -> Iterator[tuple[str, Table]]:
    if item.sheets is None:
        raise Invalid(f"{item.id} is not a log", "Give a file with columns of times and temperatures.", "evidence")
    return item.sheets()


def is_stamped(table: Table, time: str) -> bool:
    try:
        table.only(range(min(len(table), _FIRST_ROWS))).numbers(time)
    except InputError:
        return True
    return False


def read_logs(item: Measured, time: str, quantity: str) -> Iterator[Log]:
    for name, table in sheets(item):
        with at_key("quantity"):
            values, unit = table.numbers(quantity), item.unit_of(table, quantity)
            if not unit:
                raise Invalid(f"'{quantity}' in {name} has no unit", "Give degC, degF or K in the evidence's 'units'.")
            zero = 1 - kelvin(1.0, unit) / kelvins_in(unit)
        possible = ~(values <= zero) & (values != np.inf)
        columns.require(table, possible, "this is no possible temperature", "Blank it, if the sensor failed.")
        with at_key("time"):
            if table.position(time) == table.position(quantity):
                raise Invalid("'time' and 'quantity' name one column", "Name the column of times.")
            seconds = _seconds(item, table, time)
        yield Log(name, seconds, values, unit)


def kelvins_in(unit: str) -> float:
    """The size of one degree."""
    return round(9 * (kelvin(2.0, unit) - kelvin(1.0, unit))) / 9


def _seconds(item: Measured, table: Table, time: str) -> np.ndarray:
    if is_stamped(table, time):
        return stamp_seconds(table, time)
    if not (unit := item.unit_of(table, time)):
        raise Invalid(f"'{time}' in {item.id} has no unit", "Give s, min or h in the evidence's 'units'.")
    return table.numbers(time) * (3600 * hours_in(unit))
