"""Means of readings that depend on each other, and means that are judged again after each reading."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.shared.observation import Observation
from situations import Random, Situation, check, declared, verdict_of

_MEAN, _AS_INDEPENDENT, _SEQUENTIAL = (
    check("measurement", max=0, statistic="mean", evidence=["E"], **keys)
    for keys in ({}, {"independent": "For comparison."}, {"approach": "sequential"})
)
# A good system's true mean lies this many true standard errors inside the limit.
_GOOD = 3
[_TYPED] = declared("measurements", value=[0.0]).readings("")


class _OneColumn(NamedTuple):
    column: Readings
    quantities: Sequence[str] = ("",)

    def readings(self, _: str) -> list[Readings]:
        return [self.column]


def _readings(values: np.ndarray, articles: int = 0) -> Measured:
    """With articles, the readings take them in turn."""
    size = len(values)
    unknown = _TYPED.uncertainty._replace(standard=np.full(size, np.nan), dof=np.full(size, np.inf))
    column = replace(_TYPED, values=values, uncertainty=unknown, rows=range(size))
    blocks = [Observation("E", "E", article=f"SN{at}", rows=np.arange(at, size, articles)) for at in range(articles)]
    return Measured(id="E", text="", form=_OneColumn(column), observations=blocks)


def _log(size: int, correlation: float, noise: float, rule: object, random: Random, good: bool = False) -> str:
    steps = random.normal(size=size + 500) * math.sqrt(1 - correlation**2)
    values = scipy.signal.lfilter([1], [1, -correlation], steps)[500:] + random.normal(0, noise, size)
    error = math.sqrt(((1 + correlation) / (1 - correlation) + noise**2) / size)
    return verdict_of(rule, E=_readings(values - good * _GOOD * error))


def _articles(count: int, between: float, rule: object, random: Random, good: bool = False) -> str:
    """Each article has ten readings, and `between` is the share of the variance that lies between articles."""
    values = random.normal(0, math.sqrt(between), count) + random.normal(0, math.sqrt(1 - between), (10, count))
    error = math.sqrt((between + (1 - between) / 10) / count)
    return verdict_of(rule, E=_readings(values.ravel() - good * _GOOD * error, count))


def _judged_at_each_reading(rule: object, random: Random, good: bool = False) -> str:
    values = random.normal(-good, 1, 30)
    verdicts = (verdict_of(rule, E=_readings(values[:count])) for count in range(2, 31))
    return next((verdict for verdict in verdicts if verdict != "open"), "open")


def _situation(setting: str, case: partial, **more: object) -> Situation:
    return Situation(
        "measurement, mean", setting, partial(case, _MEAN), unguarded=partial(case, _AS_INDEPENDENT), **more
    )


SITUATIONS = [
    _situation("600 readings, serial correlation 0.95", partial(_log, 600, 0.95, 0)),
    _situation("The same, under noise of twice its size", partial(_log, 600, 0.95, 2)),
    _situation("20 readings, serial correlation 0.5", partial(_log, 20, 0.5, 0), promise=None),
    _situation("3 articles × 10, 80% of the variance between them", partial(_articles, 3, 0.8)),
    _situation("3 articles × 10, 20% of the variance between them", partial(_articles, 3, 0.2), promise=None),
    _situation("600 independent readings", partial(_log, 600, 0, 0)),
    _situation("10 independent readings", partial(_log, 10, 0, 0)),
    _situation("3 articles × 10, all independent", partial(_articles, 3, 0)),
    Situation(
        "measurement, sequential mean",
        "Judged after each of up to 30 readings; without the guard it is classical",
        partial(_judged_at_each_reading, _SEQUENTIAL),
        repeats=200,
        unguarded=partial(_judged_at_each_reading, _MEAN),
    ),
]
