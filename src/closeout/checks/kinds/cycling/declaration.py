"""The keys of a `cycling` check."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from closeout.checks.kinds.cycling.logs import Log, kelvins_in, read_logs, sheets
from closeout.checks.shared.base import Check
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.units import Temperature, kelvin, parse_quantity
from closeout.model.values import Hours, Name, PositiveCount, accepts, hours_in, parse_positive
from closeout.reading.timeline import is_stamped


def _kelvins_a_minute(text: Any) -> float:
    value, unit = parse_quantity(text)
    if len(parts := re.split(r"\s*/\s*|\s+per\s+", unit)) != 2:
        raise Invalid(f"'{text}' is not a rate of change of temperature", "Write it like 2 K/min.")
    return float(f"{parse_positive(value) * kelvins_in(parts[0]) / (60 * hours_in(parts[1])):.14g}")


Rate = Annotated[float, BeforeValidator(_kelvins_a_minute), accepts("string", examples=["2 K/min"])]
# As one number, so that the gate can tell which way a change goes.
Plateau = Annotated[Temperature, PlainSerializer(lambda level: round(kelvin(*level), 9))]


def span(seconds: float, direction: display.Direction = "nearest") -> str:
    size, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{display.number(round(seconds / size, 9), direction)} {unit}"


class Cycling(Check):
    """A log shows enough cycles, each with a full dwell at both extremes, and no ramp that is too fast."""

    kind: Literal["cycling"]
    time: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column of elapsed times or time stamps.")
    quantity: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column of temperatures.")
    hot: Annotated[Plateau, Eases.WHEN_LOWER] = Field(description="A hot dwell is at or above this.")
    cold: Annotated[Plateau, Eases.WHEN_HIGHER] = Field(description="A cold dwell is at or below this.")
    dwell: Annotated[Hours, Eases.WHEN_LOWER] = Field(description="The least unbroken time at each extreme.")
    cycles: Annotated[PositiveCount, Eases.WHEN_LOWER] = Field(description="The cycles that each log must show.")
    max_rate: Annotated[Rate | None, Eases.WHEN_HIGHER] = Field(None, description="The fastest ramp allowed.")
    max_gap: Annotated[Hours | None, Eases.WHEN_DECLARED] = Field(
        None, description="The longest time without a reading that is not a gap. Blanks are then judged by it too."
    )

    takes: ClassVar = {"evidence": ("measurements",)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.swing <= 0:
            raise Invalid(f"'hot', {self.hot}, is not above 'cold', {self.cold}", "Swap or correct them.", "hot")
        if self.max_gap and self.max_gap >= self.dwell:
            raise Invalid("a gap this long could hide a whole dwell", "Make it shorter than 'dwell'.", "max_gap")
        return self

    @property
    def swing(self) -> float:
        """In kelvins."""
        return round(kelvin(*self.hot) - kelvin(*self.cold), 9)

    def criterion(self) -> str:
        ramps = f", at no more than {display.number(self.max_rate, digits=6)} K/min" if self.max_rate else ""
        cycles = display.count(self.cycles, "cycle")
        return f"{cycles} of {self.quantity} from {self.cold} to {self.hot}, {span(3600 * self.dwell)} at each{ramps}"

    def column_names(self) -> list[str]:
        return [self.time, self.quantity]

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        for name in self.evidence:
            yield name, self.quantity
            if not any(is_stamped(table, self.time) for _, table in sheets(store.summary(name, Measured))):
                yield name, self.time

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        """A log with no unit is refused, so none is ever assumed."""
        for name in self.evidence:
            item = store.summary(name, Measured)
            for _, table in sheets(item):
                yield UnitRead(name, self.quantity, item.unit_of(table, self.quantity), "K")

    def check_against(self, store: SummaryStore) -> None:
        for _ in self.logs(store):
            pass

    def logs(self, store: SummaryStore) -> Iterator[Log]:
        for name in self.evidence:
            yield from read_logs(store.summary(name, Measured), self.time, self.quantity)
