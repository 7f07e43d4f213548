"""Evaluates an expression on every row of a table. What rests on a missing value is unknown, and never true."""

from collections.abc import Mapping
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid, closest
from closeout.evidence.shared.expression_columns import Columns, GivenColumns, TableColumns, Values
from closeout.model.formula import CONSTANTS, ColumnTest, Comparison, Condition, Formula, Text
from closeout.model.formula_rounding import compared, computed
from closeout.model.formula_rows import STAMP, in_units
from closeout.model.spellings import readings
from closeout.model.units import FileUnit
from closeout.reading.tables.cells import comparable, has_no_value
from closeout.reading.tables.coding import Coded
from closeout.reading.tables.stated_units import split_name

__all__ = ["Columns", "GivenColumns", "TableColumns", "Truths", "Values", "check_names", "evaluate", "holds"]

_LARGEST_EXACT_INTEGER = 2**53
_DAY = 86400


class Truths(NamedTuple):
    """No row is both true and unknown."""

    true: np.ndarray
    unknown: np.ndarray

    @property
    def false(self) -> np.ndarray:
        return np.asarray(~(self.true | self.unknown))


def evaluate(formula: Formula, columns: Columns, unit: str = "") -> Values:
    """A value for each row, or NaN. It is in `unit` if that is given, and otherwise in the unit that results."""
    check_names(formula.require_number(), columns)
    inputs = _inputs(formula, columns)
    units = {name: column.unit for name, column in inputs.items()}
    steps, result = in_units(formula, units, unit)
    if result and not unit and _assumes_a_unit(formula, units):
        result = FileUnit.like(result, is_borrowed=True)
    return Values(computed(steps, _arrays(inputs), len(columns)), result)


def _assumes_a_unit(formula: Formula, units: Mapping[str, str]) -> bool:
    """Whether a column with no unit takes that of the term beside it, and is not simply a factor."""
    if any(isinstance(unit, FileUnit) and unit.is_borrowed for unit in units.values()):
        return True
    try:
        if not all(units.values()):
            in_units(formula, {name: unit or "dimensionless" for name, unit in units.items()})
    except Invalid:
        return True
    return False


def holds(formula: Formula, columns: Columns) -> Truths:
    condition = formula.require_condition()
    check_names(formula, columns)
    return _truths(condition, formula, columns)


def check_names(formula: Formula, columns: Columns) -> None:
    """Refuses the first name that the columns lack."""
    for name in formula.names:
        if name in CONSTANTS or columns.has(name):
            continue
        if match := closest(name, (split_name(column)[0] for column in columns.names)):
            remedy = f"Did you mean {f'{match!r}' if match.isidentifier() else f'`{match}`'}?"
        elif formula.amounts and readings(name):
            remedy = "If it is part of a unit, write the unit without spaces, as in 9.81 m/s^2."
        else:
            more = f" and {len(columns.names) - 25} more" if columns.names[25:] else ""
            remedy = f'Choose from: {", ".join(columns.names[:25])}{more}. Text goes in quotes, as in "{name}".'
        raise formula.fault(name, f"there is no column or parameter '{name}'", remedy)


def _inputs(formula: Formula, columns: Columns) -> dict[str, Values]:
    inputs = {}
    for name in filter(columns.has, formula.names):
        try:
            is_stamp = columns.kind(name) == "stamp"
            inputs[name] = Values(columns.stamps(name), STAMP) if is_stamp else columns.numbers(name)
        except Invalid as fault:
            raise formula.fault(name, fault.cause, fault.remedy) from None
    stamps = {name: column.values for name, column in inputs.items() if column.unit == STAMP}
    for (name, first), (other, second) in combinations(stamps.items(), 2):
        # With no date, 00:00:05 less 23:59:55 would be a negative time, and would meet any upper limit.
        if (
            any(np.nanmax(times, initial=0) < _DAY for times in (first, second))
            and (abs(first - second) > _DAY / 2).any()
        ):
            cause = f"'{name}' and '{other}' are over 12 hours apart, and a time with no date may be on another day"
            raise formula.fault(other, cause, "Write each time with its date, or as a number of seconds.")
    return inputs


def _arrays(inputs: Mapping[str, Values]) -> dict[str, np.ndarray]:
    constants = {name: np.array([value]) for name, value in CONSTANTS.items()}
    return constants | {name: np.atleast_1d(column.values) for name, column in inputs.items()}


def _truths(condition: Condition, formula: Formula, columns: Columns) -> Truths:
    if isinstance(condition, Comparison):
        return _comparison(formula.compared(condition), condition.sign, columns)
    if isinstance(condition, ColumnTest):
        for name in condition.names:
            if not columns.has(name):
                raise formula.fault(name, f"'{name}' is not a column", f"Give {condition.function} a column's name.")
        return (_present if condition.function == "present" else _unique)(condition.names, columns)
    parts = (_truths(part, formula, columns) for part in condition.parts)
    if condition.word == "not":
        inner = next(parts)
        return Truths(inner.false, inner.unknown)
    return reduce(_both if condition.word == "and" else _either, parts)


def _both(first: Truths, second: Truths) -> Truths:
    true = first.true & second.true
    return Truths(true, ~(true | first.false | second.false))


def _either(first: Truths, second: Truths) -> Truths:
    true = first.true | second.true
    return Truths(true, (first.unknown | second.unknown) & ~true)


def _comparison(formula: Formula, sign: str, columns: Columns) -> Truths:
    sides = formula.steps[:-1]
    names = [side for side in sides if isinstance(side, str) and columns.has(side)]
    if quoted := [side.text for side in sides if isinstance(side, Text)]:
        if not names:
            raise formula.fault(formula.positions[-1], "text is compared with a number", "Compare it with a column.")
        same = _has_text(columns.texts(names[0]), quoted[0])
    elif sign in ("==", "!=") and len(sides) == len(names) == 2 and all(columns.kind(name) == "text" for name in names):
        same = _same_text(*map(columns.texts, names))
    else:
        inputs = _inputs(formula, columns)
        steps, _ = in_units(formula, {name: column.unit for name, column in inputs.items()})
        return Truths(*compared(steps, _arrays(inputs), len(columns)))
    return same if sign == "==" else Truths(same.false, same.unknown)


def _has_text(column: Coded, text: str) -> Truths:
    """A word such as N/A is a blank, unless it is the very word that is asked for."""
    wanted = comparable(text)
    true = column.each(lambda cell: comparable(cell) == wanted)
    return Truths(true, column.each(has_no_value) & ~true)


def _same_text(first: Coded, second: Coded) -> Truths:
    shared = Coded.of([comparable(text) for text in (*first.texts, *second.texts)]).codes
    unknown = first.each(has_no_value) | second.each(has_no_value)
    return Truths((shared[first.codes] == shared[len(first.texts) :][second.codes]) & ~unknown, unknown)


def _numbers_if_all(name: str, columns: Columns) -> np.ndarray | None:
    """Numbers take far less memory than their texts."""
    try:
        is_numeric = columns.kind(name) == "number"
        return np.broadcast_to(columns.numbers(name).values, len(columns)) if is_numeric else None
    except (InputError, Invalid):
        return None


def _present(names: tuple[str, ...], columns: Columns) -> Truths:
    true = np.ones(len(columns), bool)
    for name in names:
        numbers = _numbers_if_all(name, columns)
        true &= ~(columns.texts(name).each(has_no_value) if numbers is None else np.isnan(numbers))
    return Truths(true, np.zeros(len(columns), bool))


def _unique(names: tuple[str, ...], columns: Columns) -> Truths:
    """False for every row that shares its values with another row."""
    keys, unknown = [], np.zeros(len(columns), bool)
    for name in names:
        numbers = _numbers_if_all(name, columns)
        # As floats, two long serial numbers may be equal, and so are the versions 1.1 and 1.10.
        if numbers is None or (np.abs(numbers) >= _LARGEST_EXACT_INTEGER).any() or (numbers > np.floor(numbers)).any():
            texts = columns.texts(name)
            keys.append(texts.mapped(comparable).codes)
            unknown |= texts.each(has_no_value)
        else:
            keys.append(numbers)
            unknown |= np.isnan(numbers)
    order = np.lexsort(keys)
    is_repeat = np.ones(max(len(order) - 1, 0), bool)
    for key in keys:
        ordered = key[order]
        is_repeat &= ordered[1:] == ordered[:-1]
    true = ~unknown
    true[order[1:][is_repeat]] = true[order[:-1][is_repeat]] = False
    return Truths(true, unknown)
