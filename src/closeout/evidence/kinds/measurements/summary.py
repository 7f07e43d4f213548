"""What a check sees of measurements, whatever form they came in."""

import datetime
import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid, closest
from closeout.common.hashing import digest
from closeout.evidence.shared.base import Summary
from closeout.evidence.shared.entries import Entry
from closeout.evidence.shared.uncertainty import Uncertainty
from closeout.model.figures import Figures
from closeout.model.holdings import Sketch
from closeout.reading.tables import Table, folded
from closeout.reading.tables.header import key


class Occasion(NamedTuple):
    """Which hardware a row is of, and when. Whatever is blank is as the item says."""

    article: str = ""
    configurations: tuple[str, ...] = ()
    day: datetime.date | None = None

    def __str__(self) -> str:
        built = self.configurations and f"configuration {display.series(self.configurations)}"
        return ", ".join(map(str, filter(None, [self.article, built, self.day])))

    def entry(self, whole: Entry) -> Entry:
        return whole._replace(
            name=f"{whole.item} ({self})".removesuffix(" ()"),
            part=self,
            verifies=(),
            article=self.article or whole.article,
            configurations=self.configurations or whole.configurations,
            day=self.day or whole.day,
        )


@dataclass(frozen=True)
class Readings:
    """Of one quantity, in one unit. A blank, TBD or untaken one is NaN, and is never dropped."""

    quantity: str
    unit: str
    values: np.ndarray
    uncertainty: Uncertainty
    # Where a reading was written, as in 'evidence/pins.csv:12'.
    place: Callable[[int], str]
    # For each reading, or None where the item's own keys hold for all.
    occasions: Sequence[Occasion] | None = None

    def only(self, rows: Sequence[int]) -> "Readings":
        own, at = self.uncertainty, np.array(rows, int)
        return replace(
            self,
            values=self.values[at],
            uncertainty=own._replace(standard=own.standard[at], dof=own.dof[at]),
            place=lambda index: self.place(rows[index]),
            occasions=None if self.occasions is None else [self.occasions[row] for row in rows],
        )


class Form(Protocol):
    """One of the forms in which measurements come."""

    @property
    def quantities(self) -> list[str]: ...

    @property
    def occasions(self) -> Sequence[Occasion] | None:
        """Of each row or record, where they are named."""

    def readings(self, quantity: str) -> list[Readings]:
        """Of a quantity that is among `quantities`: a group for each unit."""


@dataclass(frozen=True)
class _Narrowed:
    form: Form
    kept: Collection[Hashable]

    @property
    def occasions(self) -> list[Occasion]:
        return [own for own in self.form.occasions or () if own in self.kept]

    @property
    def quantities(self) -> list[str]:
        return self.form.quantities

    def readings(self, quantity: str) -> list[Readings]:
        groups = (
            own.only([at for at, occasion in enumerate(own.occasions or ()) if occasion in self.kept])
            for own in self.form.readings(quantity)
        )
        return [own for own in groups if len(own.values)]


class MeasurementFigures(Figures):
    rows: int
    quantities: list[str]


@dataclass(frozen=True, kw_only=True)
class Measured(Summary):
    form: Form
    # Where its rows name them.
    occasions: Sequence[Occasion] = ()
    # Where there is a column for each quantity: a table for each file and article, by its name.
    # `only` keeps the rows of some occasions, and `by_day` gives each occasion a table.
    sheets: Callable[..., Iterator[tuple[str, Table]]] | None = None
    # Takes one of those tables and a column.
    unit_of: Callable[[Table, str], str] = Table.unit
    # The column of dates, which is no quantity but may be a log's clock.
    dated_by: str = ""
    _found: dict[str, list[Readings]] = field(default_factory=dict, init=False, compare=False)

    def readings(self, quantity: str | None) -> list[Readings]:
        """With no quantity named, the only one. An item that names none answers for any."""
        if (quantity or "") not in self._found:
            self._found[quantity or ""] = self.form.readings(self._named(quantity))
        return self._found[quantity or ""]

    @property
    def is_unnamed(self) -> bool:
        return self.form.quantities == [""]

    def holds(self, quantity: str) -> bool:
        return self.is_unnamed or _key(quantity) in map(_key, [*self.form.quantities, self.dated_by])

    def entries(self, whole: Entry, columns: Collection[str] = ()) -> list[Entry]:
        """One for each occasion that has readings of these quantities."""
        occasions: Iterable[Occasion] = self.occasions
        if self.occasions and columns and not self.sheets:
            groups = (own for column in columns for own in self.readings(column))
            occasions = dict.fromkeys(occasion for own in groups for occasion in own.occasions or ())
        return [own.entry(whole) for own in occasions]

    def narrowed(self, parts: Collection[Hashable]) -> "Measured":
        kept = frozenset(parts)
        return replace(self, form=_Narrowed(self.form, kept), sheets=self.sheets and partial(self.sheets, only=kept))

    def content(self, columns: Collection[str]) -> str:
        hashed = hashlib.sha256()
        for column in sorted(set(columns)):
            try:
                groups = self.readings(column)
            except (InputError, Invalid):
                # Time stamps are no numbers, and those that date the rows are no quantity.
                assert self.sheets
                hashed.update("\n".join(cell for _, own in self.sheets() for cell in own.texts(column)).encode())
                continue
            for own in sorted(groups, key=lambda own: own.unit):
                arrays = [own.values, *(_once(array) for array in own.uncertainty[:2])]
                order = slice(None) if self.sheets else np.lexsort(np.broadcast_arrays(*arrays))
                labels = own.occasions and np.array(list(map(_label, own.occasions)))[order].tolist()
                hashed.update(digest(_key(column), own.unit, labels).encode())
                for array in arrays:
                    ordered = array[order] if len(array) > 1 else array
                    finite = ordered if np.isfinite(ordered).all() else np.nan_to_num(ordered, nan=-1.5e308)
                    hashed.update(np.ascontiguousarray(finite, "<f8").data)
        return hashed.hexdigest()

    def sketch(self, column: str) -> Sketch:
        groups = self.readings(column)
        values = groups[0].values if len(groups) == 1 else np.concatenate([[], *(own.values for own in groups)])
        return Sketch.of(values, " ".join(sorted({own.unit for own in groups})), is_record=True)

    def sketches(self, column: str) -> dict[str, Sketch]:
        """A bad reading could otherwise be put down to an old configuration."""
        by_configuration = defaultdict(list)
        for own in self.occasions:
            for name in own.configurations:
                by_configuration[folded(name)].append(own)
        return super().sketches(column) | {
            f"{column} in configuration {name}".strip(): self.narrowed(own).sketch(column)
            for name, own in by_configuration.items()
        }

    def _named(self, quantity: str | None) -> str:
        known = self.form.quantities
        if self.is_unnamed or (not quantity and len(known) == 1):
            return known[0]
        if quantity and quantity in known:
            return quantity
        if quantity and len(alike := [name for name in known if _key(name) == _key(quantity)]) == 1:
            return alike[0]
        has = f"It has {display.series(known, 40)}." if known else "It has no readings yet."
        if not quantity:
            raise Invalid(f"'quantity' is missing, and {self.id} has several", f"Name one. {has}")
        meant = f"Did you mean '{match}'? " if (match := closest(quantity, known)) else ""
        raise Invalid(f"{self.id} has no quantity '{quantity}'", meant + has, "quantity")


def _once(array: np.ndarray) -> np.ndarray:
    """A value that every reading shares."""
    return array[:1] if array.strides == (0,) or np.array_equal(array[1:], array[:-1], equal_nan=True) else array


_key, _label = lru_cache(maxsize=1 << 16)(key), lru_cache(maxsize=1 << 16)(Occasion.__str__)
