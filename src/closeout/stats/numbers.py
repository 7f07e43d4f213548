"""Comparisons and searches whose answer rounding cannot flip."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

# Above the error of the special functions, below the effect of one trial in 1e11.
TIE = 1e-12


def at_most(value: float, limit: float) -> bool:
    """value <= limit, where a tie passes. NaN never does."""
    return value <= limit + abs(limit) * TIE


def at_least(value: float, limit: float) -> bool:
    return at_most(limit, value)


def settle(value: float, limit: float) -> float:
    """The limit itself where the value ties with it, so that a plain comparison agrees with ours."""
    return limit if at_most(value, limit) and at_most(limit, value) else value


@lru_cache(maxsize=4096)
def complement(probability: float) -> float:
    """1 − p for p as it was typed: in binary, 1 − 0.999999999 is wrong from the eighth digit."""
    return float(1 - Decimal(repr(float(probability))))


def log_of(probability: float) -> float:
    """ln p, with its digits kept at both ends."""
    return math.log1p(-complement(probability)) if probability > 0.5 else math.log(probability)


def upper_tail(z: float) -> float:
    """1 − Φ(z)."""
    return math.erfc(z / math.sqrt(2)) / 2


def smallest(holds: Callable[[int], bool], start: int = 0, guess: int = 0) -> int:
    """The least integer from `start` at which a condition holds, given that it then goes on holding.

    A good guess shortens the search, and a bad one does not change its answer.
    """
    low, step = max(start, guess) - 1, 1
    while low >= start and holds(low):
        low, step = max(start - 1, low - step), step * 2
    step = 1
    while not holds(low + step):
        low, step = low + step, step * 2
        if step > 2**200:
            raise ArithmeticError("the condition never holds")
    high = low + step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def threshold(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least number in (low, high] at which a condition holds, to the last bit."""
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
