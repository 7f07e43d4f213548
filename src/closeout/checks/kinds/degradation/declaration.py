"""The keys of a `degradation` check, and the readings that they name."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.kinds.measurement.columns import beside, table_of
from closeout.checks.shared.base import RiskedCheck, Suspects
from closeout.checks.shared.limits import Limits
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.common.hashing import digest
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.easing import Eases
from closeout.model.scales import all_alike
from closeout.model.use import Use, UseUnit, use_unit
from closeout.model.values import Name, Probability, Text
from closeout.reading.tables.missing import without_impossible
from closeout.stats.degradation import Shape


class AgedReadings(NamedTuple):
    """An item's readings in one unit, each with its specimen, its lot and its age."""

    item: str
    readings: Readings
    specimens: list[str]
    lots: list[str]
    ages: np.ndarray
    # None where nothing states the unit of the ages.
    age_unit: UseUnit | None


class Projection(Limits):
    """What is projected to the end of the mission, and the limit that a share of all units must then meet."""

    quantity: Annotated[Name, Eases.EITHER_WAY] = Field(description="The quantity that drifts, wears or fades.")
    time: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column of each specimen's age at the reading.")
    specimen: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column that names each specimen.")
    path: Annotated[Shape, Eases.EITHER_WAY] = Field(description="How the quantity changes with age.")
    mission: Annotated[Use, Eases.WHEN_LOWER] = Field(description="The age at which the limit must still be met.")
    reliability: Annotated[Probability, Eases.WHEN_LOWER] = Field(
        description="The share of all units that must meet the limit at that age."
    )
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why the model is accepted although a test rejects it or cannot be made."
    )

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if len(self.sides()) > 1:
            raise Invalid("a degradation path is judged against one limit", "Give 'min' and 'max' a check each.", "max")
        return self

    @property
    def side(self) -> str:
        return next(iter(self.sides()))

    @property
    def limit(self) -> float:
        return self.sides()[self.side]

    def claim(self) -> str:
        return (
            f"{self.quantity} {self.range_text()} after {self.age_text(self.mission)}, "
            f"with a reliability of {display.exact(self.reliability)}"
        )

    def age_text(self, age: float) -> str:
        """In the unit in which the mission was declared."""
        return f"{display.number(age / self.mission.unit.size, digits=6)} {self.mission.unit.name}"


class Degradation(RiskedCheck, Projection):
    """A quantity that changes with age stays within its limit to the end of the mission."""

    kind: Literal["degradation"]
    design_reliability: Annotated[Probability | None, Eases.NEVER] = Field(
        None, description="Where producer risk is judged."
    )

    takes: ClassVar = {"evidence": ("measurements",)}

    @model_validator(mode="after")
    def _design_is_better(self) -> Self:
        if self.design_reliability and self.design_reliability <= self.reliability:
            raise Invalid(
                "the design level is not above 'reliability'", "Raise it, or remove it.", "design_reliability"
            )
        return self

    @property
    def measure(self) -> UseUnit:
        return self.mission.unit

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        return f"{self.claim()}, at {display.exact_percent(self.allowed_risk)} risk ({self.path} path)"

    def column_names(self) -> list[str]:
        return [self.quantity]

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, self.quantity) for name in self.evidence if store.summary(name, Measured).form.quantities)

    def also_signed(self, summary: Summary) -> str:
        if not isinstance(summary, Measured):
            return ""
        parts = [
            [
                part.specimens,
                part.lots,
                part.age_unit,
                list(map(repr, [*part.ages.tolist(), *part.readings.values.tolist()])),
            ]
            for part in self._aged(summary)
        ]
        return digest(parts)

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        # A reading well inside the limit can still steepen a path.
        return Suspects(np.ones(size, bool), False)

    def check_against(self, store: SummaryStore) -> None:
        groups = [part.readings for part in self.aged_readings(store)]
        with at_key(self.side):
            for group in groups:
                self.scale.express(self.quantity, group.values, group.unit)
                if not self.unit:
                    refuse_bare_limits(self.quantity, group.unit, (self.min, self.max))
        if not self.unit and not all_alike(units := sorted({group.unit for group in groups} - {""})):
            raise Invalid(f"the readings are in {display.series(units)}", "Give the limit a unit.", self.side)

    def aged_readings(self, store: SummaryStore) -> list[AgedReadings]:
        return [part for name in self.evidence for part in self._aged(store.summary(name, Measured))]

    def values_of(self, group: Readings) -> np.ndarray:
        """In the unit of the limit."""
        values = group.values
        if not np.isnan(without_impossible(np.array([self.limit]), self.unit or group.unit, difference=False)).any():
            values = without_impossible(values, group.unit, self.unit, self.difference)
        return self.scale.express(self.quantity, values, group.unit)

    def _aged(self, item: Measured) -> Iterator[AgedReadings]:
        groups = item.readings(self.quantity) if item.form.quantities else []
        for group in (group for group in groups if len(group.values)):
            with at_key("specimen"):
                specimens = [name.strip() for name in table_of(item).only(group.rows).texts(self.specimen)]
            with at_key("time"):
                ages, unit, is_stamps = beside(item, group, self.time)
                if is_stamps:
                    remedy = "Name a column of ages, or calculate the age with 'derive' in the evidence."
                    raise Invalid(f"'{self.time}' holds dates, which do not say how old a specimen was", remedy)
                age_unit = use_unit(unit) if unit else _unit_named(self.time)
                if age_unit:
                    self.measure.require_same(age_unit, "the mission", f"'{self.time}' in {item.id}")
            labels = item.units_of_rows()
            lots = [labels.lots.text(int(row)) if labels else "" for row in group.rows]
            yield AgedReadings(item.id, group, specimens, lots, ages, age_unit)


def _unit_named(column: str) -> UseUnit | None:
    """A column that is headed 'cycles' or 'hours' states its unit."""
    try:
        return use_unit(column)
    except Invalid:
        return None
