"""Every row of a budget's table, before items are told from totals and headings."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.items.summary import Item
from closeout.evidence.shared.columns import Column, require
from closeout.model.units import FileUnit, convert, same_unit
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FRACTION, Struck, is_numeral
from closeout.reading.tables.coding import as_array
from closeout.reading.tables.header import key
from closeout.reading.tables.mixed_units import as_declared


@dataclass(frozen=True)
class Row:
    item: Item
    # Its name, or else the other words in it: "Total" is often typed in another column.
    label: str
    # The value as it was written.
    written: str
    # It has a count or a maturity of its own, as totals and headings seldom do.
    is_described: bool


def read_rows(table: Table, columns: Mapping[str, Column], usual_unit: str) -> list[Row]:
    for name, own in columns.items():
        with at_key(name):
            table.position(own.column)
    texts = {name: table.texts(own.column) for name, own in columns.items()}
    blank = [""] * len(table)
    for index, cell in enumerate(table.cells(columns["name"].column)):
        if isinstance(cell, Struck):
            raise table.error(index, f"'{cell}' {cell.cause}", cell.remedy)
    table = replace(table, reads_unit_column="unit" not in columns)
    with at_key("value"):
        stated = _units(table, columns["value"].column, columns["value"].unit or usual_unit)
    in_cells = table.has_units_by_row(columns["value"].column)
    units = [
        as_declared(unit, beside) if in_cells else beside or unit
        for unit, beside in zip(stated, texts.get("unit", blank), strict=True)
    ]
    values = _numbers(table, columns["value"])
    counts = _counts(table, columns["count"]) if "count" in columns else np.ones(len(table))
    require(table, ~(counts < 0), "a count cannot be negative", "To take something away, make its value negative.")
    sizes = _tolerances(table, columns["tolerance"], values, units) if "tolerance" in columns else [0.0] * len(table)
    rows = []
    for at, cells in enumerate(zip(*map(table.texts, table.columns), strict=True)):
        if re.match(r"(#|//)(\s|$)", cells[0]) and not texts["value"][at]:
            continue
        item = Item(
            name=texts["name"][at],
            value=float(values[at]),
            unit=units[at],
            count=float(counts[at]),
            tolerance=float(sizes[at]),
            maturity=texts.get("maturity", blank)[at],
            group=texts.get("group", blank)[at],
            place=table.place(at),
            row=at,
        )
        words = " ".join(cell for cell in cells if cell and not is_numeral(cell) and cell != item.unit)
        is_described = bool(item.maturity or texts.get("count", blank)[at])
        rows.append(Row(item, item.name or words, texts["value"][at], is_described))
    return rows


def _units(table: Table, column: str, declared: str) -> list[str]:
    units = [""] * len(table)
    for unit, rows in table.by_unit(column, declared):
        for row in as_array(rows).tolist():
            units[row] = unit
    return units


def _counts(table: Table, column: Column) -> np.ndarray:
    """A count in percent, such as a duty cycle, is a share of one piece."""
    table = replace(table, reads_unit_column=False)
    counts = _numbers(table, column)
    with at_key("count"):
        units = _units(table, column.column, column.unit)
    is_named_percent = bool(re.search(r"%|\b(?:percent|pct)\b", key(table.columns[table.position(column.column)])))
    is_percent = {unit: same_unit(unit, "%") if unit else is_named_percent for unit in set(units)}
    # Beside 50%, a bare 2 is two pieces.
    has_borrowed = any(isinstance(unit, FileUnit) and unit.is_borrowed for unit in units)
    shares = (
        ["%" in cell for cell in table.texts(column.column)] if has_borrowed else [is_percent[unit] for unit in units]
    )
    return np.where(shares, counts / 100, counts)


def _numbers(table: Table, column: Column) -> np.ndarray:
    numbers = table.written_numbers(column.column)
    require(table, ~(np.abs(numbers) > 1e100), f"'{column.column}' is too large to add up", "Correct it.")
    return numbers


def _tolerances(table: Table, column: Column, values: np.ndarray, units: Sequence[str]) -> list[float]:
    """Each in the unit of its value."""
    sizes, size_units = _numbers(table, column), _units(table, column.column, column.unit)
    require(table, ~(sizes < 0), "a tolerance cannot be negative", "Give its size, without a sign.")
    converted: list[float] = []
    for size, unit, value, own in zip(sizes.tolist(), size_units, values.tolist(), units, strict=True):
        try:
            if unit in ("%", FRACTION) and own != unit:
                converted.append(size * abs(value) / (100 if unit == "%" else 1))
            elif unit and not own and not math.isnan(size + value):
                raise Invalid("the tolerance has a unit, and the value has none", "Give the value's 'unit'.")
            else:
                converted.append(size if math.isnan(size) else convert(size, unit, own, difference=True))
        except Invalid as fault:
            raise table.error(len(converted), fault.cause, fault.remedy) from None
    return converted
