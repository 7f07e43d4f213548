"""Sorts the readings into the groups that are judged alone: by `per`, and by log where the rows form a curve."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.measurement.columns import Column, beside, stamps, table_of
from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.statistic import Per
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.kinds.measurements.forms import Long, Wide
from closeout.evidence.shared.row_units import RowUnits
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.units import convert
from closeout.reading.tables import Table
from closeout.reading.tables.cells import comparable, has_no_value
from closeout.reading.tables.coding import Coded, Rows, as_array, as_index, groups, picked

_PERIODS = {"day": "datetime64[D]", "month": "datetime64[M]", "year": "datetime64[Y]"}


class Source(NamedTuple):
    """The item that some readings come from, by its place among the check's items, and its rows' labels."""

    item: int
    units: RowUnits | None


@dataclass
class Group:
    name: str
    readings: list[Readings] = field(default_factory=list)
    # The column that the statistic names, for each of `readings`.
    columns: list[Column] = field(default_factory=list)
    # For a mean, where each of `readings` comes from.
    sources: list[Source] = field(default_factory=list)


@dataclass
class Grouping:
    groups: list[Group]
    # Readings whose cell in the column of `per` is blank. Each could belong to any group.
    ungrouped: int = 0
    first_ungrouped: str = ""
    # Days, months or years that have no row, between the first and the last that have.
    empty_periods: list[str] = field(default_factory=list)


def grouped(check: Measurement, store: SummaryStore, items: dict[str, list[Readings]]) -> Grouping:
    sources = {
        name: Source(at, store.summary(name, Measured).units_of_rows() if check.statistic == "mean" else None)
        for at, name in enumerate(items)
    }
    if not (check.per or check.other_column):
        together = [readings for item in items.values() for readings in item]
        return Grouping([Group("", together, sources=[sources[name] for name, item in items.items() for _ in item])])
    found, grouping, labels_seen = defaultdict[tuple[str, str], Group](lambda: Group("")), Grouping([]), set[str]()
    for name, every in items.items():
        item = store.summary(name, Measured)
        for readings in every:
            table = table_of(item).only(readings.rows)
            column = beside(item, readings, check.other_column) if check.other_column else None
            labels = _labels(check.per, table)
            for log, among in _logs(item, readings, len(items) > 1) if column else [("", range(len(table)))]:
                for rows in (picked(among, some) for some in groups(len(among), [labels.codes[as_index(among)]])):
                    if check.per and not labels.text(rows[0]):
                        grouping.ungrouped += len(rows)
                        grouping.first_ungrouped = grouping.first_ungrouped or readings.place(int(rows[0]))
                        continue
                    labels_seen.add(label := labels.text(rows[0]))
                    group = found[comparable(label), log]
                    group.name = group.name or ", ".join(filter(None, (label, log)))
                    group.readings.append(_only(readings, rows))
                    group.sources.append(sources[name])
                    if column:
                        group.columns.append(column._replace(values=column.values[as_index(rows)]))
    if check.per and check.per.period and labels_seen:
        if check.statistic_name == "integral":
            _join_periods(found, check.per.period)
        first, last = np.array([min(labels_seen), max(labels_seen)], _PERIODS[check.per.period])
        labels_seen |= {label for label, _ in found}
        periods = np.arange(first, last).astype(str).tolist()
        grouping.empty_periods = [period for period in periods if period not in labels_seen]
    grouping.groups = list(found.values())
    return grouping


def _labels(per: Per | None, table: Table) -> Coded:
    """Each row's group, which is blank if the row does not say."""
    if per is None:
        return Coded(np.zeros(len(table), np.int32), [""])
    if per.period is None:
        return table.coded(per.column).mapped(lambda text: "" if has_no_value(text) else text)
    seconds = stamps(table, per.column)
    periods, codes = np.unique(np.floor(seconds).astype("datetime64[s]").astype(_PERIODS[per.period]), False, True)
    return Coded(codes, ["" if text == "NaT" else text for text in periods.astype(str).tolist()])


def _logs(item: Measured, readings: Readings, names_item: bool) -> Iterator[tuple[str, Rows]]:
    """The readings of each file and article."""
    assert isinstance(item.form, Wide | Long)
    table, selection = item.form.table, item.form.selection
    files = np.repeat(np.arange(len(table.parts)), [len(part.rows) for part in table.parts])[as_index(readings.rows)]
    column = selection.labels.columns.get("article")
    articles = _labels(Per(column=column) if column else None, table.only(readings.rows))
    for rows in groups(len(files), [files, articles.mapped(comparable).codes]):
        file = table.parts[files[rows[0]]].grid.file.name if table.parts[1:] else ""
        yield ", ".join(filter(None, (articles.text(rows[0]), item.id if names_item else "", file))), rows


def _only(readings: Readings, rows: Rows) -> Readings:
    if len(rows) == len(readings.values):
        return readings
    index, (standard, dof, _) = as_index(rows), readings.uncertainty
    return replace(
        readings,
        values=readings.values[index],
        uncertainty=readings.uncertainty._replace(standard=standard[index], dof=dof[index]),
        place=lambda at: readings.place(int(rows[at])),
        rows=picked(readings.rows, rows),
    )


def _join_periods(found: defaultdict[tuple[str, str], Group], period: str) -> None:
    """Shares the trapezoid that spans midnight between its periods, by adding a point on each boundary to both."""
    for log in {log for _, log in found}:
        parts = [pair for (_, name), group in found.items() if name == log for pair in _pairs(group)]
        sample, clock = parts[0]
        times = np.concatenate([column.values for _, column in parts])
        values = np.concatenate([convert(readings.values, readings.unit, sample.unit) for readings, _ in parts])
        order = np.argsort(times, kind="stable")
        first, last = np.array([np.nanmin(times), np.nanmax(times)]).astype("datetime64[s]").astype(_PERIODS[period])
        starts = np.arange(first + 1, last + 1)
        edges = starts.astype("datetime64[s]").astype(np.int64).astype(float)
        for start, edge, value in zip(starts, edges, np.interp(edges, times[order], values[order]), strict=True):
            for label in (str(start - 1), str(start)):
                # A period with no row of its own stays empty, and is reported as such.
                if (label, log) in found:
                    found[label, log].readings.append(replace(sample, values=np.array([value]), rows=range(0)))
                    found[label, log].columns.append(clock._replace(values=np.array([edge])))


def _pairs(group: Group) -> Iterator[tuple[Readings, Column]]:
    return zip(group.readings, group.columns, strict=True)


def row_order(group: Group) -> np.ndarray:
    """Puts readings that are written in several units back in the order of their table."""
    return np.argsort(np.concatenate([as_array(readings.rows) for readings in group.readings]), kind="stable")
