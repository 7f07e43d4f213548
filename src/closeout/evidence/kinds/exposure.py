"""`exposure`: units that ran for a time, and how many failures they had."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from closeout.common import display
from closeout.evidence.shared.acceleration import Acceleration
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.digests import EvidenceDigest
from closeout.model.easing import Eases
from closeout.model.use import HOURS, Use, Used, UseUnit, in_use
from closeout.model.values import Count, PositiveCount
from closeout.stats.exposure import Record
from closeout.stats.numbers import at_least


class ExposureFigures(Used):
    exposure_hours: float | None
    failures: int
    acceleration: float


@dataclass(frozen=True, kw_only=True)
class TimeOnTest(Summary):
    record: Record
    # Equivalent hours of use that each unit reached.
    age: float
    unit: UseUnit = HOURS
    # The exposure credited to units that failed at an unknown time, and were not put back on test.
    doubtful: float = 0.0
    units: int = 0

    def reached(self, mission: float) -> float:
        """The exposure that is known to come from units at least this old."""
        return self.record.exposure - self.doubtful if at_least(self.age, mission) else 0.0


class Exposure(Evidence):
    """Time on test or in service: units × acceleration × duration."""

    kind: Literal["exposure"]
    units: Annotated[PositiveCount, Eases.AS_DATA]
    duration: Annotated[Use, Eases.AS_DATA] = Field(description="The time that each unit ran, or its other use.")
    failures: Annotated[Count, Eases.AS_DATA]
    repaired: Annotated[bool, Eases.WHEN_DECLARED] = Field(
        False, description="Each failed unit was repaired or replaced, so all ran the whole duration."
    )
    acceleration: Acceleration | None = Field(None, description="Hours of use that one hour of this test stands for.")

    publishes: ClassVar = ExposureFigures

    def read(self, source: Source) -> TimeOnTest:
        factor = self.acceleration.value if self.acceleration else 1.0
        age, unit = factor * self.duration, self.duration.unit
        record = Record(self.units * age, self.failures)
        terms, assumptions = [display.count(self.units, "unit"), unit.show(self.duration)], []
        if self.acceleration and factor != 1:
            terms.append(f"acceleration {display.number(factor)}")
            one = "an hour" if unit.is_time else unit.show(unit.size)
            many = f"{display.number(factor)} {'hours' if unit.is_time else unit.name}"
            assumptions.append(
                f"In {self.id}, {one} on test stands for {many} of use"
                f"{self.acceleration.basis()}, and brings out the same ways of failing."
            )
        if self.repaired and self.failures:
            assumptions.append(f"In {self.id}, each failed unit was repaired or replaced, and ran the whole duration.")
        figures = ExposureFigures(exposure_hours=record.exposure, failures=self.failures, acceleration=factor)
        return TimeOnTest(
            id=self.id,
            text=f"{describe(record, unit)} ({' × '.join(terms)})",
            figures=in_use(figures, unit),
            holdings=EvidenceDigest(amount=self.units * self.duration, failures=self.failures),
            assumptions=assumptions,
            record=record,
            age=age,
            unit=unit,
            units=self.units,
            doubtful=0.0 if self.repaired else min(self.failures, self.units) * age,
        )


def describe(record: Record, unit: UseUnit) -> str:
    if not record.exposure:
        return "no exposure"
    return f"{display.failures(record.failures)} in {unit.show(record.exposure, 'down', 'unit-')}"


def total_exposure(store: SummaryStore, names: Iterable[str]) -> Record:
    return reduce(Record.plus, (store.summary(name, TimeOnTest).record for name in names), Record())


def known_exposure(store: SummaryStore, names: Iterable[str], mission: float = 0.0) -> Record:
    """Every failure, in the time that units which reached the mission are known to have run."""
    items = [store.summary(name, TimeOnTest) for name in names]
    return Record(sum(item.reached(mission) for item in items), sum(item.record.failures for item in items))


def require_measure(store: SummaryStore, names: Iterable[str], unit: UseUnit, of: str, key: str) -> None:
    for name in names:
        store.summary(name, TimeOnTest).unit.require_same(unit, f"'{name}'", of, key)
