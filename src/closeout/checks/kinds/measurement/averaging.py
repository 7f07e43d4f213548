"""A mean and its risk, allowing for readings that share an article, a lot or a stretch of time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.grouping import Group
from closeout.checks.kinds.measurement.scanning import Judged, Scan, in_checks_unit, known_pieces, rejects, to_index
from closeout.evidence.shared.row_units import RowUnits
from closeout.model.units import convert
from closeout.reading.tables import folded
from closeout.reading.tables.coding import Coded, as_array
from closeout.stats.conformity import coverage_factor, risk_outside
from closeout.stats.means import FEWEST_INDEPENDENT, StandardError, along_series, between_groups, sequential_risk
from closeout.stats.numbers import smallest

_MOST_VALUES = 10**12


class Scatter(NamedTuple):
    error: StandardError
    # What makes the readings depend on each other: "article", "lot" or "order". Blank if nothing does.
    cause: str = ""

    @property
    def is_too_short(self) -> bool:
        return self.cause == "order" and self.error.independent < FEWEST_INDEPENDENT


@dataclass
class MeanScan(Scan):
    scatter: Scatter | None = None
    # The dependence that the readings show, where the check declares them independent all the same.
    overruled: str = ""
    # The chance that the true mean is within the limits.
    chance_inside: float = 1.0
    # There are more readings than the plan has, and the planned ones alone do not pass.
    missed_plan: bool = False
    # The declared standard uncertainty, and its degrees of freedom.
    common: tuple[float, float] = (0.0, math.inf)


class _Series(NamedTuple):
    """Readings in the check's unit, in the order of their items and rows."""

    values: np.ndarray
    # A code for each reading, under "article" or "lot" where the readings have several.
    labels: dict[str, np.ndarray]

    def first(self, count: int) -> "_Series":
        return _Series(self.values[:count], {name: codes[:count] for name, codes in self.labels.items()})


def mean_of(check: Measurement, group: Group) -> MeanScan:
    """The declared uncertainty is taken as common to the readings, so averaging does not reduce it."""
    scan, count, mean, squares, declared, dof, stated = MeanScan(), 0, 0.0, 0.0, 0.0, math.inf, 0
    for readings in group.readings:
        for at, values in known_pieces(readings, scan):
            converted = convert(values, readings.unit, check.scale.target)
            centre = float(converted[0] + (converted - converted[0]).mean())
            step, count, size = centre - mean, count + len(values), len(values)
            squares += float(np.square(converted - centre).sum()) + step * step * size * (count - size) / count
            mean += step * (size / count)
            standard = readings.uncertainty.standard[to_index(at)]
            if (known := np.isfinite(standard)).any():
                stated += int(known.sum())
                typical = float(values.mean()), float(standard[known].mean())
                declared += size * in_checks_unit(check, readings.unit, *typical)
                dof = min(dof, float(readings.uncertainty.dof[to_index(at)].min()))
    if not count:
        return scan
    mean, common = float(f"{mean:.14g}"), declared / count
    plain = math.sqrt(squares / (count - 1) / count) if count > 1 else math.nan
    # Readings that all agree show only that the instrument is too coarse to show their scatter.
    scan.lacks_uncertainty = not math.isfinite(plain + common) or 0 < stated < count or not (stated or plain)
    if scan.lacks_uncertainty:
        scan.judged.append(Judged(mean))
        return scan

    series, as_independent = _series(check, group), Scatter(StandardError(plain, count - 1, count))
    scan.scatter = _widest(check, series, as_independent)
    if check.independent:
        scan.scatter, scan.overruled = as_independent, scan.scatter.cause
    judged, scan.chance_inside = _judged(check, mean, scan.scatter, common, dof)
    scan.judged.append(judged)
    scan.common = common, dof
    if check.plan and count > check.plan.readings:
        scan.missed_plan = not _passes(check, series.first(check.plan.readings), common, dof)
    return scan


def growth_needed(check: Measurement, scan: MeanScan) -> float | None:
    """How many times as large a test would pass with the same mean and scatter. None if no size would."""
    assert scan.scatter
    size, dof, _ = scan.scatter.error

    def passes(values: int) -> bool:
        larger = Scatter(StandardError(size * math.sqrt((dof + 1) / values), values - 1, values))
        return (_judged(check, scan.judged[0].value, larger, *scan.common)[0].risk or 0.0) <= check.allowed_risk

    return smallest(passes, start=int(dof) + 1) / (dof + 1) if passes(_MOST_VALUES) else None


def _series(check: Measurement, group: Group) -> _Series:
    parts = [convert(readings.values, readings.unit, check.scale.target) for readings in group.readings]
    values = np.concatenate(parts) if parts[1:] else parts[0]
    labels = {}
    if any(source.units for source in group.sources):
        for name, field in zip(("article", "lot"), RowUnits._fields, strict=True):
            columns = [
                getattr(source.units, field).only(_label_rows(source.units, readings.rows, len(readings.values)))
                if source.units
                else Coded(np.zeros(len(readings.values), np.int32), [""])
                for source, readings in zip(group.sources, group.readings, strict=True)
            ]
            if len((coded := Coded.joined(columns).mapped(folded)).texts) > 1:
                labels[name] = coded.codes
    kept: slice | np.ndarray = slice(None)
    items = [source.item for source in group.sources]
    if len(set(items)) < len(items) and all(len(part.rows) == len(part.values) for part in group.readings):
        # A table's readings come apart by unit, so they are put back in the order of its rows.
        rows = np.concatenate([as_array(readings.rows) for readings in group.readings])
        kept = np.lexsort((rows, np.repeat(items, [len(part) for part in parts])))
    if not (known := np.isfinite(values)).all():
        kept = np.arange(len(values))[kept][known[kept]]
    return _Series(values[kept], {name: codes[kept] for name, codes in labels.items()})


def _label_rows(units: RowUnits, rows: range | np.ndarray, size: int) -> range | np.ndarray:
    """Values that are typed in share the one row of their item."""
    return rows if len(units.articles.codes) > 1 else np.zeros(size, np.intp)


def _widest(check: Measurement, series: _Series, as_independent: Scatter) -> Scatter:
    """The scatter that gives the widest interval, so that allowing for dependence never helps a check to pass."""

    def width(scatter: Scatter) -> tuple[bool, float]:
        factor = coverage_factor(min(check.risk or 0.1, 0.25), scatter.error.dof)
        return scatter.is_too_short, scatter.error.size * factor

    return max([as_independent, *_dependent(series)], key=width)


def _dependent(series: _Series) -> Iterator[Scatter]:
    remainder, is_in_blocks = series.values, False
    for name, codes in series.labels.items():
        if error := between_groups(series.values, codes):
            yield Scatter(error, name)
            remainder = remainder - (np.bincount(codes, remainder) / np.maximum(np.bincount(codes), 1))[codes]
            is_in_blocks |= int(np.count_nonzero(np.diff(codes))) < error.independent
    # Where each group was measured in turn, the groups' means already include any drift.
    if not is_in_blocks and (error := along_series(remainder)):
        yield Scatter(error, "order")


def _judged(
    check: Measurement, mean: float, scatter: Scatter, common: float, common_dof: float
) -> tuple[Judged, float]:
    """Also gives the chance that the true mean is within the limits."""
    error, (low, high) = scatter.error, check.interval
    total = math.hypot(error.size, common)
    spread = (error.size / total) ** 4 / error.dof + (common / total) ** 4 / common_dof if total else 0.0
    dof = 1 / spread if spread else math.inf
    if check.approach == "sequential":
        rooms = mean - low, high - mean
        risk = min(sum(sequential_risk(room, error, common, common_dof) for room in rooms), 1.0)
        inside = sequential_risk(-min(rooms), error, common, common_dof)
    else:
        risk = float(risk_outside(mean, total, dof, check.interval))
        inside = 1 - risk
    is_rejected = not scatter.is_too_short and bool(rejects(check, mean, 1 - inside, check.interval))
    return Judged(mean, total, dof, risk, is_rejected), inside


def _passes(check: Measurement, series: _Series, common: float, common_dof: float) -> bool:
    count = len(series.values)
    plain = float(series.values.std(ddof=1)) / math.sqrt(count)
    scatter = Scatter(StandardError(plain, count - 1, count))
    scatter = scatter if check.independent else _widest(check, series, scatter)
    risk = _judged(check, float(series.values.mean()), scatter, common, common_dof)[0].risk
    return bool(np.ptp(series.values) or common) and not scatter.is_too_short and (risk or 0.0) <= check.allowed_risk
