"""Round values along an axis, as many as have room for their labels."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import count, pairwise
from typing import NamedTuple

from closeout.common import display
from closeout.report.figures.scales import Scale
from closeout.report.figures.spec import Axis

_LEADING_DIGITS = ((1, 2, 5), (1, 3), (1,))
_LONG = 1e7


class Tick(NamedTuple):
    share: float
    label: str


# How much of the axis a label takes, with the space beside it.
Room = Callable[[str], float]


def named(scale: Scale) -> list[Tick]:
    return sorted(Tick(scale.share(value), name) for value, name in scale.axis.ticks if scale.shows(value))


def numbered(scale: Scale, most: int, room: Room) -> list[Tick]:
    ticks: list[Tick] = []
    for values in _choices(scale, most):
        ticks = sorted(map(Tick, map(scale.share, values), _labels(values, scale.axis)))
        if len(ticks) <= most and all(_are_apart(one, other, room) for one, other in pairwise(ticks)):
            return ticks
    return uncrowded(ticks, room)


def uncrowded(ticks: list[Tick], room: Room) -> list[Tick]:
    kept = ticks[:1]
    for tick in ticks[1:]:
        if _are_apart(kept[-1], tick, room):
            kept.append(tick)
    return kept


def _are_apart(one: Tick, other: Tick, room: Room) -> bool:
    return other.share - one.share >= (room(one.label) + room(other.label)) / 2


def _choices(scale: Scale, most: int) -> Iterator[list[float]]:
    """From the finest to the coarsest. Over a short range, a log or logit axis is nearly linear."""
    if scale.axis.scale != "linear" and len(_decades(scale, _LEADING_DIGITS[0])) >= 3:
        by_digits = (_decades(scale, digits) for digits in _LEADING_DIGITS)
        by_stride = (_decades(scale, (1,), stride) for stride in (2, 3, 4, 5, 10, 20, 50, 100, 200))
        return (values for choices in (by_digits, by_stride) for values in choices if len(values) >= 2)
    return _even_steps(scale, most)


def _decades(scale: Scale, digits: tuple[int, ...], stride: int = 1) -> list[float]:
    low, high = scale.extent()
    is_logit = scale.axis.scale == "logit"
    first = math.floor(math.log10(min(low, 1e-15) if is_logit else low))
    powers = range(first - first % stride, 0 if is_logit else math.ceil(math.log10(high)) + 1, stride)
    values = {float(f"{digit}e{power}") for power in powers for digit in digits}
    if is_logit:
        values |= {0.5, *(1 - tail for tail in values if tail >= 1e-15)}
    return [value for value in sorted(values) if scale.shows(value) and (value >= 1 or not scale.axis.whole)]


def _even_steps(scale: Scale, most: int) -> Iterator[list[float]]:
    low, high = map(Decimal, scale.extent())
    is_whole = scale.axis.whole and math.ceil(low) <= high
    finest, is_first = max((high - low) / most, Decimal(is_whole), abs(high) / 10**14), True
    for power in count(finest.adjusted()):
        for step in (Decimal(digits).scaleb(power) for digits in ("1", "2", "2.5", "5")):
            if step < finest or (is_whole and step != int(step)):
                continue
            near = (float(times * step) for times in range(math.floor(low / step), math.ceil(high / step) + 1))
            values = [value for value in near if scale.shows(value)]
            if len(values) < 2 and not is_first:
                return
            is_first = False
            yield values


def _labels(values: list[float], axis: Axis) -> list[str]:
    if axis.percent:
        return [
            f"{_scientific(value, 2)}%" if abs(value) >= _LONG or -1e-6 < value < 0 else display.exact_percent(value)
            for value in values
        ]
    plain = [display.exact(value) for value in values]
    if max(map(abs, values), default=0) < _LONG:
        return plain
    short = [_scientific(value) if abs(value) >= 1e4 else own for value, own in zip(values, plain, strict=True)]
    return min(plain, short, key=lambda labels: sum(map(len, labels)))


def _scientific(value: float, shift: int = 0) -> str:
    return f"{Decimal(f'{value:.15g}').scaleb(shift).normalize():e}".replace("e+", "e")
