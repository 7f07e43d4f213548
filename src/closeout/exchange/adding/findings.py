"""What was found in a file, as the item's own declaration reads it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.measurements.forms import Wide
from closeout.evidence.kinds.measurements.summary import Measured
from closeout.evidence.shared.tables import TableRecording
from closeout.exchange.adding.columns import survey
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Table
from closeout.reading.tables.header import key

HEADINGS = ("Unit", "Unit from", "Holds")
_DECLARED, _UNSTATED = "the declaration", "not stated"


def findings(store: EvidenceStore, item_id: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Tables with the columns of `HEADINGS`, each with the heading of its first column."""
    recording, item = store.recording(item_id), store.project.evidence[item_id].item
    declared = {key(name): unit for name, unit in getattr(item, "units", {}).items()}
    usual = unit if isinstance(unit := getattr(item, "unit", ""), str) else ""
    summary = recording.whole
    by_quantity = isinstance(summary, Measured) and not isinstance(summary.form, Wide)
    if isinstance(recording, TableRecording):
        table = recording.table.only(recording.rows)
        yield (
            "Column",
            list(_columns(table, {} if by_quantity else declared, "" if by_quantity else usual, by_quantity)),
        )
    if isinstance(summary, Measured) and by_quantity:
        source = "the record"
        if isinstance(recording, TableRecording):
            unit_column = getattr(unit, "column", "")
            in_values = recording.table.unit_source(recording.counted_column)
            source = f"the column '{unit_column}'" if unit_column else in_values or "the quantity's name"
        yield "Quantity", list(_quantities(summary, source, declared, usual))


def _columns(table: Table, declared: dict[str, str], usual: str, by_quantity: bool) -> Iterator[list[str]]:
    margins = {table.columns[at] for at in table.margins}
    for column in (column for column in survey(table) if column.name not in margins):
        unit = source = ""
        if column.holds == "numbers":
            with suppress(InputError, Invalid):
                unit, source = table.unit(column.name), table.unit_source(column.name)
            if not unit:
                unit = declared.get(key(column.name), usual)
                source = _DECLARED if unit else "" if by_quantity else _UNSTATED
        holds = _spread(column.values) if column.holds == "numbers" else column.holds
        if column.problem:
            holds = f"{column.holds}, but on line {column.problem.place.line} {column.problem.cause}"
        yield [column.name, unit, source, holds]


def _quantities(summary: Measured, source: str, declared: dict[str, str], usual: str) -> Iterator[list[str]]:
    for name in summary.form.quantities:
        try:
            for group in summary.form.readings(name):
                is_declared = group.unit == declared.get(key(name), usual)
                origin = _UNSTATED if not group.unit else _DECLARED if is_declared else source
                yield [name, group.unit, origin, _spread(group.values)]
        except (InputError, Invalid):
            yield [name, "", "", "values that are not all numbers"]


def _spread(values: np.ndarray) -> str:
    known = values[~np.isnan(values)]
    text = display.count(len(known), "number")
    if len(known):
        low, high = known.min(), known.max()
        digits = 6 if f"{low:.6g}" != f"{high:.6g}" else 12
        text += f" from {low:.{digits}g} to {high:.{digits}g}" if low < high else f" equal to {low:.12g}"
    return text + (f", {len(values) - len(known):,} missing" if len(known) < len(values) else "")
