"""The worst occurrence in a log, with its trigger, its deadline and the condition's limit."""

from contextlib import suppress

import numpy as np

from closeout.checks.kinds.assertion.declaration import Assertion, seconds
from closeout.checks.kinds.assertion.findings import Findings, Timed, noun
from closeout.checks.kinds.assertion.logs import Log, Timeline
from closeout.checks.kinds.assertion.units import fixed_limits
from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.expressions import evaluate
from closeout.model.charts import Axis, Chart, Mark, Series
from closeout.reading.timeline import seconds_in
from closeout.stats.thinning import thinned

_MOST_POINTS, _MOST_DOTS = 1200, 120


def worst_chart(check: Assertion, found: Findings) -> Chart | None:
    if not (timeline := found.log.timeline):
        return None
    times, timed = timeline.clock.times, found.worst
    origin, unit, marks, rows = float(times[0]), "s", list[Mark](), np.arange(0)
    caption, x_label = "the whole log.", "Time from the first row"
    if timed:
        origin, unit, marks = float(times[timed.first]), timed.limit.unit, _time_marks(check, timed)
        rows = _window(check, timeline, timed)
        caption, x_label = f"the worst {noun(check)}.", "Time from the trigger" if check.when else "Time from its start"
    else:
        rows = np.arange(len(times))
    key = "then" if check.when else "every" if check.every else "always"
    table_rows = timeline.table_rows(rows)
    if not check.every and (compared := _compared(check.conditions[key], found.log, table_rows)):
        y, values, limits = compared
        marks += limits
    else:
        y = Axis(label=display.label(check.conditions[key], 40), ticks=[(0, "False"), (1, "True")], limits=(-0.2, 1.2))
        values = timeline.signals[key].sure[rows].astype(float)
    sure, possible = timeline.signals[key]
    values = np.where(sure[rows] == possible[rows], values, np.nan)
    if not np.isfinite(values).any():
        return None
    x, kept = (times[rows] - origin) / seconds_in(unit), thinned(values, _MOST_POINTS)
    known = kept[np.isfinite(values[kept])]
    pieces = np.split(known, np.flatnonzero(np.diff(np.searchsorted(kept, known)) > 1) + 1)
    style = "steps" if timeline.clock.is_exact else "line"
    lines = [] if check.every and timeline.clock.is_exact else pieces
    series = [Series(style=style, x=x[piece].tolist(), y=values[piece].tolist(), look=0) for piece in lines]
    if len(known) <= _MOST_DOTS or not lines:
        series.append(Series(style="points", label="Rows", x=x[known].tolist(), y=values[known].tolist(), look=0))
    if not timed and found.row is not None and np.isfinite(values[at := np.searchsorted(table_rows, found.row)]):
        series.append(Series(style="flag", label="First violation", x=[x[at]], y=[values[at]]))
    return Chart(
        caption=f"{display.label(found.log.name, 80)}: {caption}",
        x=Axis(label=f"{x_label} ({unit})"),
        y=y,
        series=series,
        marks=marks,
        wide=True,
    )


def _time_marks(check: Assertion, timed: Timed) -> list[Mark]:
    if check.every:
        limits = [(label, limit) for label, limit in (("Earliest", check.min), ("Deadline", check.max)) if limit]
    else:
        limits = [("Deadline", timed.limit)]
    deadlines = (Mark(axis="x", value=timed.in_unit(seconds(at)), label=f"{label}, {at}") for label, at in limits)
    return [Mark(axis="x", value=0, label="Trigger" if check.when else "Start"), *deadlines]


def _window(check: Assertion, timeline: Timeline, timed: Timed) -> np.ndarray:
    times = timeline.clock.times
    start, length = times[timed.first], max(timed.seen + seconds(check.hold), seconds(check.limit))
    first, end = np.searchsorted(times, [start - length / 4, start + 1.25 * length])
    return np.arange(max(min(first, timed.first - 1), 0), min(end + 1, len(times)))


def _compared(text: str, log: Log, rows: np.ndarray) -> tuple[Axis, np.ndarray, list[Mark]] | None:
    """The first quantity that the condition compares with a fixed limit, and every such limit on it."""
    drawn, marks = None, []
    for quantity, limit in fixed_limits(text):
        if drawn and drawn[0].steps != quantity.steps:
            continue
        # A side that cannot be worked out alone is drawn as true or false.
        with suppress(InputError, Invalid):
            drawn = drawn or (quantity, evaluate(quantity, log.columns))
            unit = drawn[1].unit
            level = float(evaluate(limit, log.columns, unit if limit.amounts else "").values[0])
            marks.append(Mark(axis="y", value=level, label=f"Limit, {display.number(level, digits=6)} {unit}".strip()))
    if not (drawn and marks):
        return None
    quantity, (values, unit) = drawn
    name = quantity.names[0] if len(quantity.steps) == 1 else f"Function of {display.series(quantity.names, 3)}"
    return Axis(label=display.label(f"{name} ({unit})" if unit not in name else name, 60)), values[rows], marks
