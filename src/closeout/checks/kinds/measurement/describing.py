"""Statistics that describe the readings taken, and how far the missing readings could move each."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.grouping import Group, row_order
from closeout.checks.kinds.measurement.scaling import SPREADS, scaling
from closeout.checks.kinds.measurement.scanning import Judged, Scan
from closeout.checks.kinds.measurement.statistic import percentile_share
from closeout.model.units import convert

_ANYTHING = (-math.inf, math.inf)
# Stands for the readings of an item that has none yet, which could be any number of them.
COUNTLESS = 10**18


class _Found(NamedTuple):
    # One value, or the values that tie. Empty if the statistic cannot be taken.
    values: list[float]
    # The least and the most that it could be, once the missing readings are known.
    reach: tuple[float, float] = _ANYTHING
    doubt: tuple[str, str] | None = None


def described(check: Measurement, group: Group, elsewhere: int) -> Scan:
    """`elsewhere` counts the readings that are not in the group, but could belong to it."""
    scan, name = Scan(), check.statistic_name
    if not group.readings:
        return scan
    unit = next((readings.unit for readings in group.readings if readings.unit), "")
    column_unit = next((column.unit for column in group.columns if column.unit), "")
    scale = scaling(name, check, unit, column_unit)
    values = np.concatenate([convert(readings.values, readings.unit, scale.working) for readings in group.readings])
    _count(scan, group)
    known, missing = values[np.isfinite(values)], scan.blank + elsewhere
    if not len(known):
        return scan
    if check.share:
        return _share(check, known, missing, scan)
    with np.errstate(all="ignore"):
        if group.columns:
            other = np.concatenate([convert(column.values, column.unit, column_unit) for column in group.columns])
            if name == "integral":
                found = _integral(check, group, values, other)
            else:
                found = _at_peak(check, values, other if name == "at_max" else -other)
            found = found._replace(reach=_ANYTHING) if elsewhere else found
        else:
            found = _of_values(name, known, missing)

    def in_limits_unit(value: float) -> float:
        value = convert(value, scale.working, check.unit) if scale.converts_back and 0 < value < math.inf else value
        is_nothing = scale.converts_back and value == 0
        return -math.inf if is_nothing else float(f"{value * scale.factor:.14g}")

    scan.doubt = found.doubt
    if all(math.isfinite(value) for value in found.values):
        scan.judged = [Judged(in_limits_unit(value)) for value in found.values]
    else:
        scan.doubt = "The readings are too large to compute with.", "Correct the readings, or declare them 'missing'."
    if scan.judged:
        low, high = map(in_limits_unit, found.reach)
        scan.must_fail = high < check.interval[0] or low > check.interval[1]
    return scan


def _count(scan: Scan, group: Group) -> None:
    for at, readings in enumerate(group.readings):
        known = np.isfinite(readings.values)
        if group.columns:
            known &= np.isfinite(group.columns[at].values)
        # A point that was interpolated on the boundary of a period is no reading.
        if group.columns and not len(readings.rows):
            continue
        scan.taken += int(known.sum())
        if not known.all():
            scan.blank += int((~known).sum())
            scan.first_blank = scan.first_blank or readings.place(int(known.argmin()))


def _share(check: Measurement, known: np.ndarray, missing: int, scan: Scan) -> Scan:
    """Judges the best readings that make up the share, so the margin is that of the last one needed."""
    share, (low, high) = Fraction(repr(check.share)), check.interval
    beyond = np.maximum(low - known, known - high)
    needed = math.ceil(share * len(known))
    best = known[np.argpartition(beyond, needed - 1)[:needed]]
    scan.outside = int(np.count_nonzero(beyond > 0))
    scan.judged = [Judged(float(best.min())), Judged(float(best.max()))]
    scan.must_fail = scan.outside > (1 - share) * (len(known) + missing)
    return scan


def _of_values(name: str, known: np.ndarray, missing: int) -> _Found:
    size = len(known)
    if name == "count":
        return _Found([size], (size, size + missing))
    if name == "sd" and size < 2:
        return _Found([], doubt=("One reading has no standard deviation.", "Take more readings."))
    if name not in (*SPREADS, "sum", "rms"):
        value = _ranked(name, known, 0, 0)
        reach = (_ranked(name, known, missing, 0), _ranked(name, known, 0, missing)) if missing else (value, value)
        return _Found([value], reach)
    if name == "sum":
        value, least = _tidy(float(known.sum(dtype=np.longdouble)), known), -math.inf
    elif name == "rms":
        value = float(np.sqrt(np.square(known).mean()))
        least = value * math.sqrt(size / (size + missing))
    elif name == "sd":
        value = _tidy(float(known.std(ddof=1)), known)
        least = value * math.sqrt((size - 1) / (size + missing - 1))
    else:
        value = least = _tidy(float(np.ptp(known)), known)
    return _Found([value], (least, math.inf) if missing else (value, value))


def _tidy(value: float, known: np.ndarray) -> float:
    """Removes the rounding error of a difference, so that 28.3 − 28.1 ties with 0.2."""
    largest = float(np.abs(known).max())
    return round(value, 14 - math.floor(math.log10(largest)) - 1) if largest and math.isfinite(value) else value


def _ranked(name: str, known: np.ndarray, below: int, above: int) -> float:
    """An order statistic, with some more readings below and above all the known ones."""
    size = len(known) + below + above
    if name == "median":
        ranks = [(size - 1) // 2, size // 2]
    elif (share := percentile_share(name)) is not None:
        ranks = [math.ceil(share * size) - 1]
    else:
        ranks = [0 if name == "min" else size - 1]
    places = [rank - below for rank in ranks]
    if places[0] < 0 or places[-1] >= len(known):
        return -math.inf if places[0] < 0 else math.inf
    return float(np.partition(known, places)[places].mean())


def _integral(check: Measurement, group: Group, heights: np.ndarray, along: np.ndarray) -> _Found:
    order = np.argsort(along, kind="stable") if group.columns[0].is_stamps else row_order(group)
    known = order[np.isfinite(heights + along)[order]]
    is_whole, heights, steps = len(known) == len(order), heights[known], np.diff(along[known])
    column = check.other_column
    if not steps.any():
        return _Found([], doubt=(f"An integral needs readings at two values of {column}.", "Add the readings."))
    if steps.min() < 0 < steps.max():
        remedy = "Put the rows in order. If the table holds several runs, name their column as 'per'."
        return _Found([], doubt=(f"The values of {column} both rise and fall, so there is no one integral.", remedy))
    # Seconds since 1970 are exact only to about a microsecond.
    steps = steps.round(6) if group.columns[0].is_stamps else np.abs(steps)
    value = float(f"{((heights[1:] + heights[:-1]) / 2 * steps).sum():.12g}")
    return _Found([value], (value, value) if is_whole else _ANYTHING)


def _at_peak(check: Measurement, values: np.ndarray, heights: np.ndarray) -> _Found:
    column, is_unknown = check.other_column, ~np.isfinite(heights)
    if is_unknown.all():
        reason = f"The readings cannot all be paired with a reading of {column}."
        return _Found([], doubt=(reason, "Add the readings that are missing."))
    at_peak = heights == heights[~is_unknown].max()
    tied, possible = values[at_peak & np.isfinite(values)], values[at_peak | is_unknown]
    if not len(tied):
        return _Found([], doubt=(f"The reading at the peak of {column} is missing.", "Take what is missing."))
    doubt = None
    if check.passes(tied).any() and not check.passes(tied).all():
        reason = f"{column} reaches its peak in {len(tied):,} rows, and only some of those are within the limits."
        doubt = reason, f"Record {column} with a finer resolution, or choose the rows that are meant with 'where'."
    reach = (float(possible.min()), float(possible.max())) if np.isfinite(possible).all() else _ANYTHING
    return _Found([float(tied.min()), float(tied.max())], reach, doubt)
