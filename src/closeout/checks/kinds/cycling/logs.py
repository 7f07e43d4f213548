"""A chamber's log, out of the evidence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.measurements import Measured
from closeout.model.units import kelvin
from closeout.reading.tables import Table
from closeout.reading.tables.missing import without_impossible
from closeout.reading.timeline import log_seconds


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


def read_logs(item: Measured, time: str, quantity: str) -> Iterator[Log]:
    for name, table in sheets(item):
        with at_key("quantity"):
            values, unit = table.numbers(quantity), item.unit_of(table, quantity)
            if not unit:
                raise Invalid(f"'{quantity}' in {name} has no unit", "Give degC, degF or K in the evidence's 'units'.")
            # This refuses a unit that is no temperature.
            kelvins_in(unit)
            values = without_impossible(values, unit, difference=False)
        with at_key("time"):
            if table.position(time) == table.position(quantity):
                raise Invalid("'time' and 'quantity' name one column", "Name the column of times.")
            seconds = log_seconds(table, time, item.unit_of, item.dated_by)
        yield Log(name, seconds, values, unit)


def kelvins_in(unit: str) -> float:
    """The size of one degree."""
    return round(9 * (kelvin(2.0, unit) - kelvin(1.0, unit))) / 9
