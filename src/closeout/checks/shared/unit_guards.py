"""What a check must say about the units of its evidence: that one was assumed, or that one does not fit."""

from collections.abc import Iterator
from typing import NamedTuple

from closeout.checks.shared.outcome import Effect, Guard
from closeout.evidence.kinds.measurements.summary import Measured
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.codes import Code
from closeout.model.units import FileUnit, fits, is_tentative

# A number with no unit is already in these.
_PLAIN = ("", "1", "-", "dimensionless")
_STATE_IT = "State the unit in the file, or in the declaration of the evidence."


class UnitRead(NamedTuple):
    """Values that a check reads."""

    item: str
    column: str
    # Blank if nothing states one.
    unit: str
    # The unit in which the check takes the values.
    wanted: str
    is_difference: bool = False


def units_of(store: SummaryStore, item: str, column: str) -> list[str]:
    """Each unit in which an item has values of a column."""
    summary = store.summary(item, Summary)
    if isinstance(summary, Runs):
        return [case.unit(column) for case in summary.cases]
    if isinstance(summary, Measured) and summary.form.quantities:
        return [group.unit for group in summary.readings(column) if not group.is_blank]
    return []


def unit_guards(read: UnitRead) -> Iterator[Guard]:
    item, column, unit, wanted, is_difference = read
    subject = column or "its values"
    is_unfit = isinstance(unit, FileUnit) and not fits(unit, wanted)
    if isinstance(unit, FileUnit) and unit.is_unclear and wanted not in _PLAIN:
        reason = f"The settings in the file of {item} give {subject} in '{unit}', which is not one known unit."
        yield Guard(Code.UNIT_MISMATCH, reason, "State the unit under 'units' in the evidence.", Effect.VOIDS)
    elif (not unit or (is_unfit and is_tentative(unit))) and wanted not in _PLAIN:
        reason = f"{item} states no unit for {subject}, so the check's unit, {wanted}, was assumed."
        yield Guard(Code.UNIT_ASSUMED, reason, _STATE_IT)
    elif is_unfit and not is_tentative(unit):
        reason = f"{item} gives {subject} in {unit}, which cannot be converted to {wanted}."
        remedy = "Correct the unit in the file or in the check, or choose the rows that are meant with 'where'."
        yield Guard(Code.UNIT_MISMATCH, reason, remedy, Effect.VOIDS)
    if not isinstance(unit, FileUnit):
        return
    if unit.overrules:
        reason = f"{item} gives {subject} in {unit}, which was used in place of {unit.overrules}."
        yield Guard(Code.UNIT_OVERRULED, reason, "Check which unit is right, and declare that unit in the evidence.")
    if unit.doubt or (unit.is_shifted and is_difference):
        doubt = unit.doubt or "differences of temperature are on several scales"
        remedy = "Give every row a unit of one kind, or declare an item of evidence for each unit."
        yield Guard(Code.UNIT_MISMATCH, f"In {subject} of {item}, {doubt}.", remedy, Effect.VOIDS)
    elif unit.is_borrowed:
        reason = (
            f"Some values behind {subject} in {item} have no unit, so they were assumed to be like the rest ({unit})."
        )
        yield Guard(Code.UNIT_ASSUMED, reason, _STATE_IT)
