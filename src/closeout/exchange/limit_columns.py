"""Reads limits from a source's columns of minimum, maximum and unit."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from closeout.common.errors import Invalid
from closeout.exchange.limit_wording import Amount, Sides
from closeout.model.units import convert, fits, is_unit
from closeout.reading.tables import folded

SIDES = ("min", "max")
_NO_LIMIT = ("", "-", "--", "–", "—", "n/a", "na", "none", "not applicable")
_SIGNS = {"min": ("≥", ">="), "max": ("≤", "<=")}
# A comma before exactly three digits may mark thousands or decimals, so such a number is not read.
_AMOUNT = re.compile(
    r"([-+]?(?:0,\d+|\d+,(?!\d{3}(?!\d))\d+|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)"
    r"\s*([^\d\s.,].*|(?<=\s)1/.+)?"
)


class RowLimits(NamedTuple):
    sides: Sides
    # The cells that hold something other than a limit, such as TBD.
    unread: list[str]


def amount_in(cell: Any, unit: str) -> Amount | None:
    """A number with its own unit, or else with the unit given."""
    if not (isinstance(cell, str) and (match := _AMOUNT.fullmatch(cell.strip().replace("−", "-")))):
        return None
    if match[2] and match[2] != unit and not is_unit(match[2]):
        return None
    return Amount(Decimal(match[1].replace(",", ".")), match[2] or unit)


def row_limits(attributes: Mapping[str, Any], columns: Mapping[str, str]) -> RowLimits:
    by_name = {folded(name): str(cell).strip() for name, cell in attributes.items()}
    cells = {role: by_name.get(folded(name), "") for role, name in columns.items()}
    # As a unit, nA is the nanoampere.
    cells = {role: cell for role, cell in cells.items() if cell == "nA" or cell.casefold() not in _NO_LIMIT}
    sides, unread = Sides(), []
    for side in (side for side in SIDES if side in cells):
        sign = next((sign for sign in _SIGNS[side] if cells[side].startswith(sign)), "")
        if amount := amount_in(cells[side].removeprefix(sign), cells.get("unit", "")):
            sides[side] = amount
        else:
            unread.append(cells[side])
    return RowLimits(sides, unread)


def are_alike(unit: str, other: str) -> bool:
    """Whether both units can measure one quantity. A blank unit can measure any."""
    return not unit or not other or unit == other or fits(unit, other)


def require_room(sides: Sides) -> None:
    if len(sides) == len(SIDES):
        low, high = sides["min"], sides["max"]
        if convert(float(low.size), low.unit, high.unit) > float(high.size):
            raise Invalid(f"the minimum, {low}, is above the maximum, {high}", "Swap or correct them.")


def are_same(first: Sides, second: Sides) -> bool:
    return first.keys() == second.keys() and all(_is_same(first[side], second[side]) for side in first)


def _is_same(first: Amount, second: Amount) -> bool:
    try:
        return convert(float(first.size), first.unit, second.unit) == float(second.size)
    except Invalid:
        return False
