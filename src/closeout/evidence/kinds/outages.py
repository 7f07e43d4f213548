"""`outages`: how long a repairable system ran before each failure, and how long each repair took."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.values import TimeUnit, accepts, hours_in, parse_positive
from closeout.reading.tables import Table

_SIDES = ("up", "down")


class OutageFigures(Figures):
    outages: int
    up_hours: float | None
    down_hours: float


@dataclass(frozen=True, kw_only=True)
class OutageRecord(Summary):
    # In hours, a pair for each outage. `up` is empty if only the repairs were timed.
    up: np.ndarray
    down: np.ndarray


def _times_or_column(data: object) -> list[float] | columns.Column:
    if isinstance(data, list):
        return list(map(parse_positive, data))
    return columns.Column.model_validate(data)


_Times = Annotated[
    list[float] | columns.Column, BeforeValidator(_times_or_column), accepts("array", "string", "object")
]


class Outages(TableEvidence):
    """Times of running and of repair: lists, or columns."""

    kind: Literal["outages"]
    up: Annotated[_Times | None, Eases.AS_DATA] = Field(
        None, description="The time that it ran before each failure. A check of 'mttr' alone does not need it."
    )
    down: Annotated[_Times, Eases.AS_DATA] = Field(description="The time until it ran again.")
    unit: TimeUnit | None = Field(None, description="Of both, unless a column gives its own.")

    publishes: ClassVar = OutageFigures

    @model_validator(mode="after")
    def _lists_or_columns(self) -> Self:
        self.refuse_without_file()
        if any(isinstance(own, list) == bool(self.file) for own in (self.up, self.down) if own is not None):
            raise Invalid("outages come from lists or from a file", "Give lists, or 'file' and columns.")
        if isinstance(self.down, list):
            if isinstance(self.up, list) and len(self.up) != len(self.down):
                remedy = "Give one of each for every outage, and leave out a run or a repair that has not ended."
                raise Invalid(f"'up' has {len(self.up)} times, and 'down' has {len(self.down)}", remedy, "down")
            if not self.unit:
                raise Invalid("'unit' is missing", "Add one, such as unit: h.")
        elif self.up == self.down:
            raise Invalid("one column is both 'up' and 'down'", "Name the other.", "down")
        return self

    def named_columns(self) -> list[str | None]:
        return [own.column for own in (self.up, self.down) if isinstance(own, columns.Column)]

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        return dict.fromkeys(self.other_columns())

    def read(self, source: Source) -> OutageRecord:
        return self._outages(None)

    def summarise(self, selection: Selection) -> OutageRecord:
        return self._outages(selection.table, **selection.how_read())

    def _outages(self, table: Table | None, **more: Any) -> OutageRecord:
        up, down = (self._hours(table, side) for side in _SIDES)
        running, repairing = float(up.sum()), float(down.sum())
        totals = f"{display.hours(repairing)} down"
        values = {"times down": Sketch.of(down)}
        if self.up is not None:
            totals, values = f"{display.hours(running)} up and {totals}", {"times up": Sketch.of(up)} | values
        return OutageRecord(
            id=self.id,
            text=f"{display.count(len(down), 'outage')}; {totals}",
            figures=OutageFigures(
                outages=len(down), up_hours=None if self.up is None else running, down_hours=repairing
            ),
            holdings=EvidenceDigest(amount=running, failures=len(down), values=values),
            **more,
            up=up,
            down=down,
        )

    def _hours(self, table: Table | None, side: str) -> np.ndarray:
        if (own := getattr(self, side)) is None:
            return np.empty(0)
        if isinstance(own, list):
            return np.array(own) * hours_in(self.unit or "")
        assert table is not None
        with at_key(side):
            if not (unit := table.unit(own.column, own.unit or self.unit or "")):
                raise Invalid(f"'{own.column}' has no unit", "Add one, such as unit: h.")
            hours = table.numbers(own.column) * hours_in(unit)
        remedy = "Fill it in. Leave out a run or a repair that has not ended."
        columns.require(table, (hours > 1e-30) & (hours < 1e30), f"'{own.column}' is not a time above 0", remedy)
        return hours
