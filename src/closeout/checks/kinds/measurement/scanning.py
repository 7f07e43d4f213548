"""From any number of readings to the few that decide, a piece at a time so that little memory is needed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.common.errors import Invalid
from closeout.evidence.kinds.measurements import Readings
from closeout.model.units import convert
from closeout.stats.conformity import Interval, contenders, risk_outside
from closeout.stats.numbers import at_most

_PIECE = 1 << 16


class Judged(NamedTuple):
    """A reading or a mean, in the check's unit. An uncertainty that is not known is NaN."""

    value: float
    standard: float = math.nan
    dof: float = math.inf
    risk: float | None = None
    # Whether it shows, at the allowed risk, that the item is outside its limits.
    rejected: bool = False
    group: Readings | None = None
    row: int = 0


@dataclass
class Scan:
    taken: int = 0
    outside: int = 0
    blank: int = 0
    first_blank: str = ""
    lacks_uncertainty: bool = False
    # The lowest, the highest and the riskiest are among these.
    judged: list[Judged] = field(default_factory=list)
    # For a descriptive statistic: whether it is outside the limits whatever the missing readings are.
    must_fail: bool = False
    # Why the statistic is not settled, and the remedy.
    doubt: tuple[str, str] | None = None


def each_reading(check: Measurement, groups: list[Readings]) -> Scan:
    scan = Scan()
    for group in groups:
        limits, rows = check.interval_in(group.unit), set[int]()
        standard, dof = group.uncertainty.standard, group.uncertainty.dof
        # With one uncertainty for all, the riskiest reading is the lowest or the highest.
        is_uniform = len(standard) == 1 or standard.strides == dof.strides == (0,)
        for at, values in known_pieces(group, scan):
            ends = [int(values.argmin()), int(values.argmax())]
            if values[ends[0]] < limits[0] or values[ends[1]] > limits[1]:
                scan.outside += int(np.count_nonzero((values < limits[0]) | (values > limits[1])))
            rows.update(int(at[end]) for end in ends)
            if is_uniform:
                scan.lacks_uncertainty |= not math.isfinite(standard[0])
            else:
                rows.update(_riskiest(check, group, at, limits, scan))
        scan.judged += _judged(check, group, np.array(sorted(rows), int), limits)
    return scan


def known_pieces(group: Readings, scan: Scan) -> Iterator[tuple[range | np.ndarray, np.ndarray]]:
    """The rows that have a reading, and their readings. Both those and the rest are counted."""
    for start in range(0, len(group.values), _PIECE):
        values = group.values[start : start + _PIECE]
        at: range | np.ndarray = range(start, start + len(values))
        if not (known := np.isfinite(values)).all():
            scan.blank += len(values) - int(known.sum())
            scan.first_blank = scan.first_blank or group.place(start + int(known.argmin()))
            at, values = start + np.flatnonzero(known), values[known]
        scan.taken += len(values)
        if len(values):
            yield at, values


def to_index(at: range | np.ndarray) -> slice | np.ndarray:
    return slice(at.start, at.stop) if isinstance(at, range) else at


def _riskiest(check: Measurement, group: Readings, at: range | np.ndarray, limits: Interval, scan: Scan) -> list[int]:
    values, standard, dof = (own[to_index(at)] for own in (group.values, *group.uncertainty[:2]))
    if not (known := np.isfinite(standard)).all():
        scan.lacks_uncertainty = True
        if not known.any():
            return []
        at, values, standard, dof = np.asarray(at)[known], values[known], standard[known], dof[known]
    few = contenders(values, standard, dof, limits)
    risks = risk_outside(values[few], standard[few], dof[few], limits)
    return [int(at[few[(risks + rejects(check, values[few], risks, limits)).argmax()]])]


def rejects(check: Measurement, value: float | np.ndarray, risk: float | np.ndarray, limits: Interval) -> np.ndarray:
    """A reading inside the limits shows no shortfall, however poor the instrument."""
    allowed = check.risk or 0.0
    is_unlikely = np.asarray(at_most(1 - risk, allowed)) & (risk > allowed)
    return np.asarray(is_unlikely & ((value < limits[0]) | (value > limits[1])))


def _judged(check: Measurement, group: Readings, rows: np.ndarray, limits: Interval) -> Iterator[Judged]:
    values, standard, dof = (own[rows] for own in (group.values, *group.uncertainty[:2]))
    shown = convert(values, group.unit, check.scale.target).tolist()
    if not (known := np.isfinite(standard)).any():
        yield from (Judged(value, group=group, row=row) for value, row in zip(shown, rows.tolist(), strict=True))
        return
    risks = risk_outside(values, standard, dof, limits)
    rejected = rejects(check, values, risks, limits)
    for at, row in enumerate(rows.tolist()):
        amount = in_checks_unit(check, group.unit, float(values[at]), float(standard[at])) if known[at] else math.nan
        risk = float(risks[at]) if known[at] else None
        yield Judged(shown[at], amount, float(dof[at]), risk, bool(rejected[at]), group, row)


def in_checks_unit(check: Measurement, unit: str, value: float, standard: float) -> float:
    """An uncertainty in the check's unit. Between decibels and watts, it depends on the reading."""
    try:
        return convert(standard, unit, check.unit, difference=True)
    except Invalid:
        return convert(value + standard, unit, check.unit) - convert(value, unit, check.unit)
