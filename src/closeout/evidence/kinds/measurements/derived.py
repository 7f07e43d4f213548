"""Derived readings: which readings go together in a formula, and the uncertainty of its result."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.measurements.stated import Stated
from closeout.evidence.kinds.measurements.summary import Readings
from closeout.evidence.shared.derivations import Derivations, DerivedColumns
from closeout.evidence.shared.derived_table import DerivedTable
from closeout.evidence.shared.expressions import GivenColumns, Values
from closeout.evidence.shared.propagation import propagated
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Uncertainty
from closeout.model.units import convert
from closeout.reading.tables import Table
from closeout.reading.tables.coding import as_array


def uncertainty_in_table(table: DerivedTable, quantity: str, stated: Stated) -> Uncertainty:
    inputs = {}
    for name in table.derivations.inputs(quantity) if stated.budgets else ():
        try:
            values, unit = table.numbers(name), table.unit_of(table, name)
        except InputError:
            # A column of time stamps has no uncertainty of its own.
            continue
        if stated.has_budget(name):
            inputs[name] = stated.uncertainty(name, values, unit, table)
        else:
            # One uncertainty for every quantity applies only to those in a unit of its kind.
            with suppress(Invalid):
                inputs[name] = stated.uncertainty(name, values, unit, table)
    return _uncertainty(table.computed, quantity, inputs, stated, table)


def _uncertainty(
    columns: DerivedColumns, quantity: str, inputs: Mapping[str, Uncertainty], stated: Stated, table: Table | None
) -> Uncertainty:
    """An uncertainty that is declared for a derived quantity adds to what the inputs give it."""
    sources = {name: given for name, given in inputs.items() if np.isfinite(given.standard).any()}
    for name in filter(stated.has_budget, columns.derivations.steps(quantity)):
        sources[name] = stated.uncertainty(name, *columns.numbers(name), table)
    if sources:
        # A declared uncertainty with no values, such as an empty column, leaves the result's unknown too.
        unknown = {name: given for name, given in inputs.items() if stated.has_budget(name)}
        return propagated(columns, quantity, unknown | sources)
    return stated.uncertainty(quantity, *columns.numbers(quantity), table)


@dataclass(frozen=True)
class Pairing:
    """How the readings of different quantities go together, where each reading has a row of its own."""

    # Gives a quantity's readings, or none if these rows have none.
    readings: Callable[[str], list[Readings]]
    # Takes positions among the rows. Gives the labels that each row has, as rows of integers.
    labels: Callable[[np.ndarray], np.ndarray]
    # Takes the same. Gives what tells apart several readings with the same labels, such as the time of day.
    times: Callable[[np.ndarray], np.ndarray]
    remedy: Callable[[int, int], str]


def paired_fields(
    derivations: Derivations, pairing: Callable[[], Pairing], stated: Stated, together: str
) -> dict[str, Any]:
    """The fields of a summary in which derived quantities come from paired readings."""
    if not derivations.formulas:
        return {}
    return {
        "derivations": derivations,
        "derived_readings": lambda quantity: _paired(derivations, quantity, pairing(), stated),
        "derivation_notes": notes(derivations, stated, f"readings {together}"),
    }


def notes(derivations: Derivations, stated: Stated, source: str) -> dict[str, str]:
    found = derivations.notes(source)
    for name in found if stated.budgets else ():
        exact = [given for given in derivations.inputs(name) if not stated.has_budget(given)]
        found[name] += " Declared uncertainties are carried through to first order, as independent."
        if exact and EVERY_QUANTITY not in stated.budgets:
            found[name] += f" No uncertainty is declared for {display.series(exact)}."
    return found


def _paired(derivations: Derivations, quantity: str, pairing: Pairing, stated: Stated) -> list[Readings]:
    """One reading for each set of labels. It is missing where a partner is absent."""
    found = {name: pairing.readings(name) for name in derivations.inputs(quantity)}
    inputs = {name: in_one_unit(groups) for name, groups in found.items() if groups}
    if not inputs:
        return []
    rows = np.concatenate([as_array(given.rows) for given in inputs.values()])
    owners = np.repeat(np.arange(len(inputs)), [len(given.values) for given in inputs.values()])
    values = np.concatenate([given.values for given in inputs.values()])
    sets = _sets(rows, owners, pairing)
    firsts = np.unique(sets, return_index=True)[1]

    def source(at: int) -> tuple[Readings, int]:
        return list(inputs.values())[owners[at]], at - int(np.searchsorted(owners, owners[at]))

    def place(at: int) -> str:
        readings, index = source(at)
        return readings.place(index)

    slots, taken = sets * len(inputs) + owners, np.flatnonzero(~np.isnan(values))
    for slot in np.flatnonzero(np.bincount(slots[taken]) > 1)[:1]:
        one, other = taken[slots[taken] == slot][:2].tolist()
        places = display.series(list(dict.fromkeys([place(one), place(other)])))
        cause = f"pairing is ambiguous: several readings of {source(one)[0].quantity} have the same labels, at {places}"
        raise Invalid(cause, pairing.remedy(int(rows[one]), int(rows[other])), "derive", quantity)

    def spread(array: np.ndarray, owner: int) -> np.ndarray:
        """By set. A reading that is still to be taken leaves its set without a value."""
        by_set, at = np.full(len(firsts), np.nan), sets[owners == owner]
        by_set[at] = array
        by_set[at[np.isnan(values[owners == owner])]] = np.nan
        return by_set

    numbers, uncertainties = {}, {}
    for owner, (name, given) in enumerate(inputs.items()):
        numbers[name] = Values(spread(given.values, owner), given.unit)
        standard, dof, _ = given.uncertainty
        uncertainties[name] = Uncertainty(spread(standard, owner), spread(dof, owner), [])
    if len(inputs) < len(found) or any(given.is_blank for given in inputs.values()):
        result, unit = np.full(len(firsts), np.nan), ""
        uncertainty = Uncertainty(result, np.full(len(firsts), np.inf), [])
    else:
        columns = DerivedColumns(GivenColumns(numbers), derivations)
        result, unit = columns.numbers(quantity)
        uncertainty = _uncertainty(columns, quantity, uncertainties, stated, None)
    order = np.argsort(rows[firsts], kind="stable")
    anchors, occasions = firsts[order], source(0)[0].occasions
    uncertainty = Uncertainty(uncertainty.standard[order], uncertainty.dof[order], uncertainty.parts)
    return [
        Readings(quantity, unit, result[order], uncertainty, lambda at: place(anchors[at]), rows[anchors], occasions)
    ]


def _sets(rows: np.ndarray, owners: np.ndarray, pairing: Pairing) -> np.ndarray:
    """Numbers each set of readings. Times count only where the other labels leave a quantity with several."""
    sets = np.unique(pairing.labels(rows), axis=0, return_inverse=True)[1].ravel()
    slots = sets * (owners[-1] + 1) + owners
    is_crowded = np.isin(sets, sets[np.bincount(slots)[slots] > 1])
    if not is_crowded.any():
        return sets
    timed = np.column_stack([sets, np.where(is_crowded, pairing.times(rows), 0)])
    return np.unique(timed, axis=0, return_inverse=True)[1].ravel()


def in_one_unit(groups: Sequence[Readings]) -> Readings:
    """A quantity's groups as one, in the order of their rows and the unit of the first that has values."""
    if len(groups) == 1:
        return groups[0]
    first = next((group for group in groups if not group.is_blank), groups[0])
    units = [first.unit if group.is_blank else group.unit for group in groups]
    values = [convert(group.values, unit, first.unit) for group, unit in zip(groups, units, strict=True)]
    sizes = [
        convert(group.uncertainty.standard, unit, first.unit, difference=True)
        if np.isfinite(group.uncertainty.standard).any()
        else group.uncertainty.standard
        for group, unit in zip(groups, units, strict=True)
    ]
    starts = np.cumsum([0, *map(len, values)])
    rows = np.concatenate([as_array(group.rows) for group in groups])
    order = np.argsort(rows, kind="stable") if len(rows) else np.arange(starts[-1])
    dof = np.concatenate([group.uncertainty.dof for group in groups])

    def place(at: int) -> str:
        number = int(np.searchsorted(starts, order[at], "right")) - 1
        return groups[number].place(int(order[at] - starts[number]))

    return replace(
        first,
        values=np.concatenate(values)[order],
        uncertainty=Uncertainty(np.concatenate(sizes)[order], dof[order], first.uncertainty.parts),
        place=place,
        rows=np.sort(rows),
    )
