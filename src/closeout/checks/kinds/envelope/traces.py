"""From the declaration and the evidence's tables to a band and its curves, all in one pair of units."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from closeout.checks.kinds.envelope import levels
from closeout.checks.kinds.envelope.band import Band, Edge
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.shared import columns
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.scales import Scale, all_alike
from closeout.model.units import Quantity, convert
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FormatUnit
from closeout.reading.tables.missing import without_impossible
from closeout.stats.curves import Line

if TYPE_CHECKING:
    from closeout.checks.kinds.envelope.declaration import Envelope


@dataclass(frozen=True)
class Trace:
    """One file's or article's curve, row by row. A blank is NaN."""

    name: str
    table: Table
    x: np.ndarray
    y: np.ndarray
    # Rows with nothing in either column, as below the shorter of two curves on one sheet.
    unused: np.ndarray


class Setting(NamedTuple):
    band: Band
    traces: list[Trace]
    # The declared widest step, as an amount and a share of x.
    max_gap: levels.Offset | None


class _Sheet(NamedTuple):
    name: str
    table: Table
    units: list[str]


def read_setting(check: "Envelope", store: SummaryStore) -> Setting:
    sheets = _sheets(check, store)
    scales = [_scale(check, axis, sheets) for axis in (0, 1)]
    band = _band(check, scales, is_known=bool(sheets))
    traces = [_trace(check, sheet, scales, band) for sheet in sheets]
    with at_key("max_gap"):
        return Setting(band, traces, levels.offset(check.max_gap, 1, band.x_unit, None) if check.max_gap else None)


def units_read(check: "Envelope", store: SummaryStore) -> Iterator[UnitRead]:
    scales = [_scale(check, axis, _sheets(check, store)) for axis in (0, 1)]
    for name in check.evidence:
        item = store.summary(name, Measured)
        for _, table in item.sheets(by_day=True) if item.sheets else ():
            for column, scale in zip(check.column_names(), scales, strict=True):
                yield UnitRead(name, column, _plainly(item.unit_of(table, column)), scale.unit, bool(scale.difference))


def _plainly(unit: str) -> str:
    """Keeps what is known of a file's unit."""
    plain = levels.plainly(unit)
    return unit if plain == unit else plain


def _sheets(check: "Envelope", store: SummaryStore) -> list[_Sheet]:
    sheets = []
    for index, name in enumerate(check.evidence):
        item = store.summary(name, Measured)
        if item.sheets is None:
            remedy = f"Give it a 'file' with columns for {check.x} and {check.quantity}, and no 'value'."
            raise Invalid(f"{name} holds no curve", remedy, "evidence", index)
        if not (tables := list(item.sheets(by_day=True))):
            raise Invalid(f"{name} has no rows", "Add its readings, or check its 'where'.", "evidence", index)
        for label, table in tables:
            for key in ("x", "quantity"):
                with at_key(key):
                    table.position(getattr(check, key))
            if table.position(check.x) == table.position(check.quantity):
                raise Invalid("'x' and 'quantity' are one column", "Name two.", "quantity")
            sheets.append(_Sheet(label, table, [_plainly(item.unit_of(table, c)) for c in check.column_names()]))
    return sheets


def _scale(check: "Envelope", axis: int, sheets: list[_Sheet]) -> Scale:
    """In the declared unit, or else the points', or else the evidence's."""
    key, column = ("x_unit", "unit")[axis], check.column_names()[axis]
    typed = [point[axis] for points in check.lines.values() for point in points]
    written = [own.unit for own in typed if own.unit]
    unit = getattr(check, key)
    if not unit and len(written) < len(typed) and len(set(written)) > 1:
        raise Invalid("some points have no unit, and the others differ", f"Add '{key}'.", next(iter(check.lines)))
    if not (unit := unit or "".join(written[:1])):
        found = [sheet.units[axis] for sheet in sheets if sheet.units[axis]]
        if any(isinstance(own, FormatUnit) for own in found):
            raise Invalid(f"the cells of {column} are percentages or durations", f"Add the lines' '{key}'.")
        if len(set(found)) > 1 and not all_alike(found):
            raise Invalid(f"the evidence gives {column} in {display.series(sorted(set(found)))}", f"Add '{key}'.")
        unit = "".join(found[:1])
    return Scale(levels.plainly(unit), check.difference if axis else None, tuple(own.value for own in typed))


def _line(check: "Envelope", name: str, scales: list[Scale]) -> Line:
    with at_key(name):
        x, y = (
            np.array([_typed(point[axis], scale) for point in check.lines[name]]) for axis, scale in enumerate(scales)
        )
        axes = check.axes_for(scales[1].unit)
        line = Line(x, y, axes != "linear", axes == "log" and not levels.in_decibels(scales[1].unit))
        if axes != check.scale and (x.min() <= 0 or (line.log_y and y.min() <= 0)):
            # Nobody asked for log axes, and this line has no place on them.
            line = Line(x, y, False, False)
        for index in np.flatnonzero(np.diff(x) < 0):
            raise Invalid("these points are out of order", "List them by rising x.", int(index) + 1)
        if x[0] == x[-1] or (x[2:] == x[:-2]).any():
            raise Invalid("too many points share one x", "Give two for a step, and let the line span a range.")
        if (line.log_x and x[0] <= 0) or (line.log_y and y.min() <= 0):
            raise Invalid("a log axis holds only values above zero", "Change the point, or the 'scale'.")
    return line


def _typed(value: Quantity, scale: Scale) -> float:
    unit = levels.plainly(value.unit)
    return value.value if unit == scale.unit else convert(value.value, unit, scale.target)


def _band(check: "Envelope", scales: list[Scale], is_known: bool) -> Band:
    """With no evidence yet, the unit may still be to come, so nothing is refused for want of it."""
    lines = {name: _line(check, name, scales) for name in check.lines}
    x_unit, unit = (scale.unit for scale in scales)
    edges, reference = {name: Edge(line) for name, line in lines.items()}, lines.get("reference")
    tolerances = [own for own in (check.tolerance, check.tolerance_below) if own]
    uses_decibels = check.axes_for(unit) == "log" or any(own.unit.casefold() == "db" for own in tolerances)
    nature = check.decibels or (levels.nature_of(unit) if uses_decibels else None)
    if reference is not None:
        for name, sign, size in (("upper", 1, tolerances[0]), ("lower", -1, tolerances[-1])):
            with at_key("tolerance_below" if size is check.tolerance_below else "tolerance"):
                assumed = nature or (None if is_known or unit else "power")
                edges[name] = Edge(reference, levels.offset(size, sign, unit, assumed))
    hertz, rms_limits = _rms(check, reference, unit, x_unit)
    band = Band(
        lower=edges.get("lower"),
        upper=edges.get("upper"),
        reference=reference,
        unit=unit,
        x_unit=x_unit,
        nature=None if levels.in_decibels(unit) else nature,
        hertz=hertz,
        rms_limits=rms_limits,
    )
    if band.lower and band.upper:
        for low, high in zip(band.lower.sides(band.corners), band.upper.sides(band.corners), strict=True):
            for x in band.corners[low > high]:
                raise Invalid(f"'lower' is above 'upper' at {Quantity(x, x_unit)}", "Swap or correct them.", "lower")
    return band


def _rms(
    check: "Envelope", reference: Line | None, unit: str, x_unit: str
) -> tuple[float | None, tuple[float, float] | None]:
    root = levels.root_of(unit)
    if check.rms_tolerance and unit and not root:
        cause = f"a curve in {unit} is not a spectral density, so it has no RMS"
        raise Invalid(cause, "Remove 'rms_tolerance', or use a unit such as g^2/Hz.", "rms_tolerance")
    if not check.rms_tolerance or reference is None:
        return (convert(1.0, x_unit, "Hz") if root and x_unit.casefold().endswith("hz") else None), None
    with at_key("rms_tolerance"):
        hertz = convert(1.0, x_unit, "Hz")
        rms = np.sqrt(max(reference.area(), 0) * hertz)
        low, high = (levels.offset(check.rms_tolerance, sign, root, "amplitude").beside(rms) for sign in (-1, 1))
    return hertz, (float(low), float(high))


def _trace(check: "Envelope", sheet: _Sheet, scales: list[Scale], band: Band) -> Trace:
    table, values = sheet.table, []
    for key, scale, unit in zip(("x", "quantity"), scales, sheet.units, strict=True):
        with at_key(key):
            own = table.numbers(column := getattr(check, key))
            if key == "quantity":
                own = without_impossible(own, unit, scale.unit, check.difference)
            values.append(own if unit == scale.unit else scale.express(column, own, unit))
    x, y = values
    if band.lines[0].log_y and check.scale != "log":
        # Subtracting a noise floor can leave a density just below zero.
        y = np.maximum(y, 0)
    elif band.lines[0].log_y:
        cause, remedy = "a negative reading has no place on a log axis", "If it is in dB, say so in its unit."
        columns.require(table, ~((y < 0) & band.applies(x)), cause, remedy)
    unused = np.isnan(x) & np.isnan(y)
    if unused.any():
        unused &= np.array([not any(row) for row in zip(*map(table.texts, check.column_names()), strict=True)])
    return Trace(sheet.name, table, x, y, unused)
