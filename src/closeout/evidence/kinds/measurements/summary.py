"""What a check sees of measurements, whatever form they came in."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import Any, Protocol

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid, closest
from closeout.common.hashing import digest
from closeout.evidence.shared.derivations import Derivations
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.uncertainty import Uncertainty
from closeout.model.digests import Sketch
from closeout.model.figures import Figures
from closeout.model.units import fits, is_inferred, is_tentative, same_unit
from closeout.reading.tables import Table
from closeout.reading.tables.coding import Coded, Rows, as_index
from closeout.reading.tables.header import key
from closeout.reading.tables.stated_units import bare_key

_MOST_NAMED = 200
_BATCH = 1 << 14


@dataclass(frozen=True)
class Readings:
    """Of one quantity, in one unit. A blank, TBD or untaken one is NaN, and is never dropped."""

    quantity: str
    unit: str
    values: np.ndarray
    uncertainty: Uncertainty
    # Where a reading was written, as in 'evidence/pins.csv:12'.
    place: Callable[[int], str]
    # Each reading's position among the rows that were summarised.
    rows: Rows = range(0)
    # Gives the labels of those rows in words. None where the item's own keys hold for all.
    occasions: Callable[[], Coded] | None = None

    @property
    def is_blank(self) -> bool:
        return bool(np.isnan(self.values[:1]).all() and np.isnan(self.values).all())

    def occasion(self, index: int) -> str:
        return self.occasions().text(int(self.rows[index])) if self.occasions else ""


class Form(Protocol):
    """One of the forms in which measurements come."""

    @property
    def quantities(self) -> list[str]: ...

    def readings(self, quantity: str) -> list[Readings]:
        """Of a quantity that is among `quantities`: a group for each unit."""


class MeasurementFigures(Figures):
    rows: int
    quantities: list[str]


@dataclass(frozen=True, kw_only=True)
class Measured(Summary):
    form: Form
    # Where there is a column for each quantity: a table for each file and article, by its name.
    # `by_day` gives each occasion a table.
    sheets: Callable[..., Iterator[tuple[str, Table]]] | None = None
    # Takes one of those tables and a column.
    unit_of: Callable[[Table, str], str] = Table.unit
    # The column of dates, which is no quantity but may be a log's clock.
    dated_by: str = ""
    # Gives the form with its single-precision numbers as they are stored, if it has any.
    stored_form: Callable[[], Form | None] | None = None
    derivations: Derivations = field(default_factory=Derivations)
    # Gives a derived quantity, where it is not simply one more column of the form.
    derived_readings: Callable[[str], list[Readings]] | None = None
    # Quantities by a second name, such as "column 5".
    aliases: Mapping[str, str] = field(default_factory=dict)
    _found: dict[str, list[Readings]] = field(default_factory=dict, init=False, compare=False)

    def readings(self, quantity: str | None) -> list[Readings]:
        """With no quantity named, the only one. An item that names none answers for any."""
        if (quantity or "") not in self._found:
            if self.derived_readings and (derived := self.derivations.named(quantity or "")):
                self._found[quantity or ""] = self.derived_readings(derived)
            else:
                self._found[quantity or ""] = self.form.readings(self._named(quantity))
        return self._found[quantity or ""]

    @property
    def is_unnamed(self) -> bool:
        return self.form.quantities == [""]

    def holds(self, quantity: str) -> bool:
        is_read = _key(quantity) in self._by_key or _key(quantity) == _key(self.dated_by)
        return self.is_unnamed or is_read or quantity in self.derivations

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for name in self.form.quantities:
            names.setdefault(_key(name), []).append(name)
        bare: dict[str, list[str]] = {}
        for name in self.form.quantities:
            bare.setdefault(bare_key(name), []).append(name)
        return {alias: [name] for alias, name in self.aliases.items()} | bare | names

    def content(self, columns: Collection[str], assumed: Mapping[str, str] | None = None) -> str:
        """`assumed` has the unit in which the check takes each column, where the column states none."""
        hashed = hashlib.sha256()
        derived = sorted(filter(None, set(map(self.derivations.named, columns))))
        # Another formula, or other inputs, may happen to give the same values.
        for name in derived:
            hashed.update(digest(*self.derivations.written(name)).encode())
        inputs = (given for name in derived for given in self.derivations.inputs(name))
        for column in sorted({*columns, *(given for given in inputs if self.sheets or self.holds(given))}):
            try:
                groups = self._as_stored(column)
            except (InputError, Invalid):
                # Time stamps are no numbers, and those that date the rows are no quantity.
                assert self.sheets
                lines = (piece for _, table in self.sheets() for piece in table.lines(column))
                for piece in chain([next(lines, b"")[1:]], lines):
                    hashed.update(piece)
                continue
            groups = [_as_signed(group, (assumed or {}).get(column, "")) for group in groups]
            for own in sorted(groups, key=lambda own: own.unit):
                arrays = [own.values, *(_once(array) for array in own.uncertainty[:2])]
                order: slice | np.ndarray = slice(None)
                if not self.sheets and not own.occasions and all(len(array) == 1 for array in arrays[1:]):
                    arrays[0] = _in_order(own.values)
                elif not self.sheets:
                    order = np.lexsort(np.broadcast_arrays(*arrays))
                hashed.update(_heading(column, own, order).encode())
                for array in arrays:
                    ordered = array[order] if len(array) > 1 else array
                    finite = ordered if np.isfinite(ordered).all() else np.nan_to_num(ordered, nan=-1.5e308)
                    hashed.update(np.ascontiguousarray(finite, "<f8").data)
        return hashed.hexdigest()

    def written_columns(self, column: str) -> list[str]:
        return self.derivations.behind([column])

    def recorded(self, column: str) -> list[np.ndarray]:
        return [group.values for group in self.readings(column)]

    def _as_stored(self, column: str) -> list[Readings]:
        """Sign-offs and baselines hold single-precision readings as the file stores them."""
        groups = self.readings(column)
        is_paired = self.derived_readings and column in self.derivations
        form = self.stored_form() if self.stored_form and not is_paired else None
        return form.readings(self._named(column)) if form else groups

    def sketch(self, column: str) -> Sketch | None:
        try:
            groups = self._as_stored(column)
        except (InputError, Invalid):
            # An assertion also judges columns of text and of time stamps.
            return None
        values = groups[0].values if len(groups) == 1 else np.concatenate([[], *(own.values for own in groups)])
        return Sketch.of(values, " ".join(sorted({own.unit for own in groups})), is_record=True)

    def _named(self, quantity: str | None) -> str:
        known = self.form.quantities
        if self.is_unnamed or (not quantity and len(known) == 1):
            return known[0]
        alike = self._by_key.get(_key(quantity), []) if quantity else []
        if quantity in alike or len(alike) == 1:
            return quantity if quantity in alike else alike[0]
        known = list(dict.fromkeys([*known, *self.derivations.formulas]))
        has = f"It has {display.series(known, 40)}." if known else "It has no readings yet."
        if not quantity:
            raise Invalid(f"'quantity' is missing, and {self.id} has several", f"Name one. {has}")
        meant = f"Did you mean '{match}'? " if (match := closest(quantity, known)) else ""
        raise Invalid(f"{self.id} has no quantity '{quantity}'", meant + has, "quantity")


def measured(name: str, form: Form, rows: int, text: str, **more: Any) -> Measured:
    figures = MeasurementFigures(
        rows=rows, quantities=[quantity for quantity in form.quantities[:_MOST_NAMED] if quantity]
    )
    return Measured(id=name, text=text, figures=figures, form=form, **more)


def _as_signed(readings: Readings, assumed: str) -> Readings:
    """An inferred unit that changes nothing is left out, so that sign-offs from before it was read stay current."""
    unit = readings.unit
    is_idle = is_inferred(unit) and (
        not assumed or same_unit(unit, assumed) or (is_tentative(unit) and not fits(unit, assumed))
    )
    return replace(readings, unit="") if is_idle else readings


def _once(array: np.ndarray) -> np.ndarray:
    """A value that every reading shares."""
    return array[:1] if array.strides == (0,) or np.array_equal(array[1:], array[:-1], equal_nan=True) else array


def _in_order(values: np.ndarray) -> np.ndarray:
    """What a stable sort gives, but sooner. Only 0 and -0 are equal and yet hash differently."""
    ordered = np.sort(values)
    if (start := np.searchsorted(ordered, 0, "left")) < (end := np.searchsorted(ordered, 0, "right")):
        ordered[start:end] = values[values == 0]
    return ordered


def _heading(column: str, readings: Readings, order: slice | np.ndarray) -> str:
    """The `digest` of the column's key, the unit and a list of each reading's labels, without making that list."""
    if not readings.occasions:
        return digest(_key(column), readings.unit, None)
    every, texts = readings.occasions()
    codes = every[as_index(readings.rows)][order]
    hashed = hashlib.sha256(f"[{json.dumps(_key(column))},{json.dumps(readings.unit)},[".encode())
    entry = cache(lambda code: f",{json.dumps(texts[code])}".encode())
    for start in range(0, len(codes), _BATCH):
        batch = codes[start : start + _BATCH]
        firsts = np.flatnonzero(np.diff(batch, prepend=-1))
        runs = map(bytes.__mul__, map(entry, batch[firsts].tolist()), np.diff(firsts, append=len(batch)).tolist())
        hashed.update(b"".join(runs)[0 if start else 1 :])
    hashed.update(b"]]")
    return hashed.hexdigest()


_key = lru_cache(maxsize=1 << 16)(key)
