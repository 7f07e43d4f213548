"""A value or each group's value between the limits, and the readings behind it."""

from collections.abc import Iterator

import numpy as np

from closeout.checks.kinds.measurement.deciding import Conformity
from closeout.checks.kinds.measurement.grouping import row_order
from closeout.checks.kinds.measurement.scaling import OWN_SCALE
from closeout.checks.kinds.measurement.scanning import Judged
from closeout.checks.kinds.measurement.statistic import noun
from closeout.checks.shared.limits import histogram
from closeout.common import display
from closeout.model.charts import Axis, Chart, Mark, Series
from closeout.model.units import convert
from closeout.stats.thinning import thinned

_MOST_DRAWN, _MOST_AS_POINTS = 600, 60
_MOST_GROUPS = 12


def subject(outcome: Conformity) -> str:
    """The name of the value that is judged."""
    check = outcome.check
    if check.share:
        return f"Worst of the best {display.exact_percent(check.share)}"
    if check.statistic == "each":
        return "Worst reading" if outcome.figures.readings > 1 else "Reading"
    return (
        "Value at the peak" if check.statistic_name.startswith("at_") else display.capital(noun(check.statistic_name))
    )


def charts(outcome: Conformity, worst: Judged, name: str) -> Iterator[Chart]:
    check = outcome.check
    label = f"{name} ({check.unit})" if check.unit else name
    rules = [("Limit", limit) for limit in check.sides().values()]
    for title, sides in {"Acceptance limit": check.acceptance(), "Required margin": check.within_margin()}.items():
        rules += [(title, own) for own, limit in zip(sides, check.interval, strict=True) if own != limit]
    has_own_scale = check.statistic_name in OWN_SCALE
    is_reading = check.statistic_name in ("each", "mean", "at_max", "at_min")
    axis = label if is_reading else f"{subject(outcome)} of {label}"
    yield _by_group(outcome, axis, rules) if outcome.by_group[1:] else _between_limits(outcome, worst, axis, rules)
    if outcome.scan.taken < 2 or check.statistic == "count":
        return
    # The limits of a sum or a spread do not apply to single readings, which keep their own unit.
    unit = next((group.unit for group in outcome.groups if group.unit), "") if has_own_scale else check.scale.target
    if has_own_scale:
        label, rules = f"{name} ({unit})" if unit else name, []
    if check.other_column:
        chart = _against_column(outcome, label, unit)
    elif check.share and outcome.scan.taken > _MOST_AS_POINTS:
        chart = _histogram(outcome, label, rules)
    else:
        chart = _run_chart(outcome, label, rules, unit)
    if outcome.by_group[1:]:
        chart.caption += f" Only {outcome.group.name} is shown."
    yield chart


def _by_group(outcome: Conformity, label: str, rules: list[tuple[str, float]]) -> Chart:
    groups = [group for group in outcome.by_group if group.figures.estimate is not None]
    shown = groups[:_MOST_GROUPS]
    values, places = [group.figures.estimate or 0.0 for group in shown], [-float(at) for at in range(len(shown))]
    if share := outcome.check.share:
        values = [100 * (group.figures.share or 0.0) for group in shown]
        label, rules = "Readings within the limits (%)", [("Required", 100 * share)]
    ticks = [(place, display.label(group.group.name, 24)) for place, group in zip(places, shown, strict=True)]
    which = f"The worst {len(shown)} of {len(groups):,} groups" if groups[_MOST_GROUPS:] else "Each group"
    return Chart(
        caption=f"{which}, with the worst at the top.",
        x=Axis(label=label, limits=_padded([*values, *(value for _, value in rules)])),
        y=Axis(label="", limits=(0.4 - len(shown), 0.6), ticks=ticks),
        series=[Series(style="points", x=values, y=places)],
        marks=[Mark(axis="x", value=value, label=title) for title, value in rules],
    )


def _padded(drawn: list[float]) -> tuple[float, float]:
    pad = 0.15 * (max(drawn) - min(drawn)) or 0.01 * abs(drawn[0]) or 1.0
    return min(drawn) - pad, max(drawn) + pad


def _values(outcome: Conformity, unit: str) -> np.ndarray:
    return np.concatenate([convert(group.values, group.unit, unit) for group in outcome.groups])


def _histogram(outcome: Conformity, label: str, rules: list[tuple[str, float]]) -> Chart:
    values = _values(outcome, outcome.check.scale.target)
    return Chart(
        caption="How the readings are spread.",
        x=Axis(label=label),
        y=Axis(label="Readings", whole=True),
        series=[histogram(values[np.isfinite(values)])],
        marks=[Mark(axis="x", value=value, label=title) for title, value in rules],
    )


def _against_column(outcome: Conformity, label: str, unit: str) -> Chart:
    """The curve that is integrated, or the curve whose peak picks the reading."""
    check, first = outcome.check, outcome.group.columns[0]
    values = _values(outcome, unit)
    other = np.concatenate([convert(column.values, column.unit, first.unit) for column in outcome.group.columns])
    order = np.argsort(other) if first.is_stamps else row_order(outcome.group)
    order = order[np.isfinite(values + other)[order]]
    values, other = values[order], other[order] - (np.nanmin(other) if first.is_stamps else 0)
    other_unit = "s from the start" if first.is_stamps else first.unit
    other_label = f"{check.other_column} ({other_unit})" if other_unit else check.other_column
    if check.statistic_name == "integral":
        rows = thinned(values, _MOST_DRAWN)
        series = [Series(x=other[rows].tolist(), y=values[rows].tolist())]
        caption = "The integral is the area under this curve."
        return Chart(caption=caption, x=Axis(label=other_label), y=Axis(label=label), series=series)
    rows, peak = thinned(other, _MOST_DRAWN), other.argmax() if check.statistic_name == "at_max" else other.argmin()
    series = [
        Series(style="points", x=values[rows].tolist(), y=other[rows].tolist()),
        Series(style="flag", x=[values[peak]], y=[other[peak]]),
    ]
    x, y = Axis(label=label), Axis(label=other_label)
    return Chart(caption="The ring marks the peak.", x=x, y=y, series=series, marks=check.marks())


def _between_limits(outcome: Conformity, worst: Judged, label: str, rules: list[tuple[str, float]]) -> Chart:
    name = subject(outcome)
    series = [Series(style="points", x=[worst.value], y=[0], look=0)]
    caption = f"The {name if name.isupper() else name.lower()} against its limits."
    if worst.risk is not None:
        ends = [worst.value - 2 * worst.standard, worst.value + 2 * worst.standard]
        x = [end for end in ends for _ in range(3)]
        series.append(Series(x=x, y=[0.12, -0.12, 0, 0, -0.12, 0.12], look=0))
        caption += " The bar reaches two standard uncertainties to each side."
    drawn = [*series[-1].x, *(value for _, value in rules)]
    return Chart(
        caption=caption,
        x=Axis(label=label, limits=_padded(drawn)),
        y=Axis(label="", limits=(-1, 1), ticks=[(0, name)]),
        series=series,
        marks=[Mark(axis="x", value=value, label=title) for title, value in rules],
    )


def _run_chart(outcome: Conformity, label: str, rules: list[tuple[str, float]], unit: str) -> Chart:
    x, y, start = list[float](), list[float](), 1
    total = outcome.scan.taken + outcome.scan.blank
    for group in outcome.groups:
        rows = thinned(group.values, _MOST_DRAWN * len(group.values) // total)
        rows = rows[np.isfinite(group.values[rows])]
        x += (rows + start).tolist()
        y += convert(group.values[rows], group.unit, unit).tolist()
        start += len(group.values)
    return Chart(
        caption="Every reading." if total <= _MOST_DRAWN else "The readings, thinned with every peak kept.",
        x=Axis(label="Reading", whole=True),
        y=Axis(label=label),
        series=[Series(style="points" if len(x) <= _MOST_AS_POINTS else "line", x=x, y=y)],
        marks=[Mark(axis="y", value=value, label=title) for title, value in rules],
    )
