"""Runs a formula's steps with a bound on their rounding error, so that 1.1 - 1.0 ties with 0.1."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from closeout.model.formula import Amount, Step

_ROUNDING = 2.0**-53
# A unit's factor is itself a product of several rounded numbers.
_FACTOR_ROUNDING = 16 * _ROUNDING
# Few enough that every term stays in the processor's cache.
_ROWS_AT_ONCE = 1 << 14
_POWERS_OF_TEN = 10.0 ** np.arange(23)

Inputs = Mapping[str, np.ndarray]


class _Rounded(NamedTuple):
    value: np.ndarray
    # None for a number as it was written.
    bound: np.ndarray | None = None

    @property
    def error(self) -> np.ndarray:
        return np.abs(self.value) * _ROUNDING if self.bound is None else self.bound


def computed(steps: Sequence[Step], inputs: Inputs, size: int) -> np.ndarray:
    """For each row, the result less its rounding error, or NaN if any step is undefined."""
    values = np.empty(size)
    with np.errstate(all="ignore"):
        for rows, (result,), is_defined in _batches(steps, inputs, size):
            values[rows] = np.where(is_defined, _tidied(result), np.nan)
    return values


def compared(steps: Sequence[Step], inputs: Inputs, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the comparison in the last step is true, and where it is unknown."""
    assert isinstance(steps[-1], tuple)
    compare, true, unknown = steps[-1][0], np.empty(size, bool), np.empty(size, bool)
    with np.errstate(all="ignore"):
        for rows, (left, right), is_defined in _batches(steps[:-1], inputs, size):
            if left.bound is None and right.bound is None:
                true[rows] = compare(left.value, right.value) & is_defined
            else:
                true[rows] = compare(_applied(np.subtract, left, right).value, 0) & is_defined
            unknown[rows] = ~is_defined
    return true, unknown


def _batches(steps: Sequence[Step], inputs: Inputs, size: int) -> Iterator[tuple[slice, list[_Rounded], np.ndarray]]:
    for start in range(0, size, _ROWS_AT_ONCE):
        rows, stack, is_defined = slice(start, start + _ROWS_AT_ONCE), list[_Rounded](), np.ones(1, bool)
        for step in steps:
            if isinstance(step, tuple):
                function, count = step
                apply = partial(_applied, function)
                stack[-count:] = [apply(stack[-1]) if count == 1 else reduce(apply, stack[-count:])]
            elif isinstance(step, str):
                stack.append(
                    _Rounded(np.asarray(inputs[step] if inputs[step].size == 1 else inputs[step][rows], float))
                )
            else:
                stack.append(_Rounded(np.array([step.value if isinstance(step, Amount) else step], float)))
            is_finite = np.isfinite(stack[-1].value)
            if not is_finite.all():
                is_defined = is_defined & is_finite
        yield rows, stack, is_defined


def _applied(function: Callable[..., Any], *terms: _Rounded) -> _Rounded:
    first, last = terms[0], terms[-1]
    if isinstance(function, partial):
        factor, shift = function.keywords["factor"], function.keywords["shift"]
        scaled = first.value * factor
        return _Rounded(scaled + shift, first.error * factor + (np.abs(scaled) + abs(shift)) * _FACTOR_ROUNDING)
    value = function(*(term.value for term in terms))
    if function in (np.negative, np.positive, np.abs):
        return _Rounded(value, first.bound)
    if function in (np.minimum, np.maximum):
        return _Rounded(value, np.where(value == first.value, first.error, last.error))
    error = np.abs(value) * _ROUNDING
    if function in (np.add, np.subtract):
        error = error + first.error + last.error
        # An overflow has an endless bound, and must not pass for zero.
        return _Rounded(value * (np.abs(value) >= error), error)
    if function is np.multiply:
        return _Rounded(value, error + first.error * np.abs(last.value) + last.error * np.abs(first.value))
    if function is np.divide:
        error = error + (first.error + np.abs(value) * last.error) / np.abs(last.value)
    else:
        for moved in range(len(terms)):
            nearby = function(*(term.value + 2 * term.error * (at == moved) for at, term in enumerate(terms)))
            error = error + np.nan_to_num(np.abs(nearby - value), posinf=0.0) + np.abs(value) * _ROUNDING
    # Beside a pole, as in tan(90 deg), the result is all rounding error and would tie with anything.
    return _Rounded(np.where(error > np.maximum(np.abs(value) / 4, 1e-3), np.nan, value), error)


def _tidied(result: _Rounded) -> np.ndarray:
    """The nearest round decimal, if it lies within the rounding error."""
    if result.bound is None:
        return result.value
    places = np.fmin(np.fmax(-np.log10(2 * result.bound), 0), len(_POWERS_OF_TEN) - 1)
    scale = _POWERS_OF_TEN[places.astype(np.intp)]
    decimal = np.rint(result.value * scale) / scale + 0.0
    return np.where(np.abs(decimal - result.value) <= result.bound, decimal, result.value)
