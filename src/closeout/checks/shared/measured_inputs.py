"""Measurements as the input of an analysis."""

import numpy as np

from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.measurements.derived import in_one_unit
from closeout.evidence.kinds.samples import Case
from closeout.model.units import convert
from closeout.reading.tables.missing import without_impossible


def as_case(item: Measured) -> Case:
    def output(quantity: str, unit: str) -> np.ndarray:
        if not (item.form.quantities and (groups := item.readings(quantity))):
            return np.empty(0)
        readings = in_one_unit(groups)
        return convert(without_impossible(readings.values, readings.unit, unit), readings.unit, unit)

    def unit_of(quantity: str) -> str:
        return in_one_unit(groups).unit if item.form.quantities and (groups := item.readings(quantity)) else ""

    quantities = list(dict.fromkeys([*item.form.quantities, *item.derivations.formulas]))
    return Case(item.id, quantities or [""], output, unit_of, dict)


def uncertainty_of(item: Measured, quantity: str, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """Each reading's standard uncertainty in this unit, or 0 if none is known, and its degrees of freedom."""
    if not (item.form.quantities and (groups := item.readings(quantity))):
        return np.empty(0), np.empty(0)
    readings = in_one_unit(groups)
    standard, dof, _ = readings.uncertainty
    if not (is_known := np.isfinite(standard)).any():
        return np.zeros(len(standard)), np.full(len(standard), np.inf)
    # A reading whose uncertainty is blank is taken to be no better than the worst of the others.
    standard = np.where(is_known, standard, standard[is_known].max())
    return convert(standard, readings.unit, unit, difference=True), np.where(is_known, dof, np.inf)
