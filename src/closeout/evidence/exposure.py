"""`exposure`: units that ran for a time, and how many failures they had."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from closeout import display
from closeout.evidence.base import Evidence, Source, Summary
from closeout.model.values import Count, Hours, Positive, PositiveCount
from closeout.stats.exposure import Record


@dataclass(frozen=True, kw_only=True)
class TimeOnTest(Summary):
    record: Record
    # Equivalent hours of use that each unit reached.
    age: float


class Exposure(Evidence):
    """Time on test or in service: units × acceleration × duration."""

    kind: Literal["exposure"]
    units: PositiveCount
    duration: Hours = Field(description="The time that each unit ran.")
    failures: Count
    acceleration: Positive = Field(1.0, description="Hours of use that one hour of this test stands for.")

    def read(self, source: Source) -> TimeOnTest:
        age = self.acceleration * self.duration
        record = Record(self.units * age, self.failures)
        faster = f" × acceleration {display.number(self.acceleration)}" if self.acceleration != 1 else ""
        assumed = (
            f"In {self.id}, an hour on test stands for {display.number(self.acceleration)} hours of use, "
            "and brings out the same ways of failing."
        )
        units = display.count(self.units, "unit")
        return TimeOnTest(
            id=self.id,
            text=f"{describe(record)} ({units} × {display.duration(self.duration)}{faster})",
            values={
                "exposure_hours": record.exposure,
                "failures": self.failures,
                "acceleration": self.acceleration,
            },
            assumptions=[assumed] if self.acceleration != 1 else [],
            record=record,
            age=age,
        )


def describe(record: Record) -> str:
    failures = display.count(record.failures, "failure") if record.failures else "no failure"
    return f"{failures} in {display.duration(record.exposure, 'down', 'unit-')}" if record.exposure else "no exposure"
