"""A column whose unit differs from file to file, or from row to row."""

from collections.abc import Sequence

import numpy as np

from closeout.model.scales import zeros_differ
from closeout.model.units import FileUnit, convert, fits, is_inferred, is_tentative, same_unit
from closeout.reading.tables.cells import FormatUnit
from closeout.reading.tables.coding import Rows, as_index, merged

# Each unit, with the rows that are written in it. The unit is blank for rows that state none.
ByUnit = list[tuple[str, Rows]]


def gathered(groups: ByUnit) -> ByUnit:
    """Joins the groups whose units are one unit, under its first spelling."""
    joined: dict[str, list[Rows]] = {}
    for unit, rows in groups:
        alike = (other for other in joined if other == unit or (unit and other and same_unit(other, unit)))
        joined.setdefault(next(alike, unit), []).append(rows)
    return [(unit, merged(rows) if rows[1:] else rows[0]) for unit, rows in joined.items()]


def as_declared(unit: str, declared: str) -> str:
    """The file's unit wins, unless the declared one is the same, or the file's is a guess that does not fit."""
    if not (unit and declared):
        return unit or declared
    # "Load / m" may be declared to be in N/m.
    is_guess = is_tentative(unit) or declared.endswith(f"/{unit}")
    if same_unit(unit, declared) or (is_guess and not fits(unit, declared)):
        return declared
    return unit if isinstance(unit, FormatUnit) else FileUnit.like(unit, overrules=f"the declared {declared}")


def filled_in(groups: ByUnit, usual: str) -> ByUnit:
    """Rows that state no unit take the usual one, or else the only unit that the other rows state."""
    stated = [unit for unit, _ in groups if unit]
    if not stated or len(stated) == len(groups):
        return groups
    if usual:
        return gathered([(unit or usual, rows) for unit, rows in groups])
    if stated[1:]:
        return groups
    return [(FileUnit.like(stated[0], is_borrowed=True), merged([rows for _, rows in groups]))]


def common_unit(groups: ByUnit) -> str:
    """The unit that `in_common_unit` gives the numbers in, with any doubt that this leaves."""
    first, *others = [unit for unit, _ in groups if unit] or [""]
    if others and len(others) + 1 < len(groups):
        return FileUnit.like(first, doubt="some rows state no unit, and the other rows differ")
    if unfit := [unit for unit in others if not fits(unit, first)]:
        return FileUnit.like(first, doubt=f"some rows are in {first}, and others in {unfit[0]}")
    if any(zeros_differ(unit, first) for unit in others):
        return FileUnit.like(first, is_shifted=True)
    return FileUnit.like(first, is_borrowed=True) if first and len(others) + 1 < len(groups) else first


def in_common_unit(values: np.ndarray, groups: ByUnit) -> np.ndarray:
    """A value whose unit is of another kind is no reading of this quantity."""
    stated = [(unit, rows) for unit, rows in groups if unit]
    values = values.copy() if stated[1:] else values
    for unit, rows in stated[1:]:
        chosen, target = as_index(rows), stated[0][0]
        values[chosen] = convert(values[chosen], unit, target) if fits(unit, target) else np.nan
    return values


def clash(units: Sequence[str]) -> bool:
    """Whether units that the files state outright cannot all be converted to the first."""
    stated = [unit for unit in units if unit and not is_inferred(unit)]
    return not all(fits(unit, stated[0]) for unit in stated[1:])
