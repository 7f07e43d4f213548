"""A block diagram as users declare it."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.shared.inputs import Input
from closeout.common.errors import Invalid
from closeout.evidence.kinds.exposure import TimeOnTest, require_measure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.declaration import Shorthand
from closeout.model.easing import Eases
from closeout.model.figures import Figures, where_it_applies
from closeout.model.use import Amount, UseUnitName, use_unit
from closeout.model.values import Filled, Fraction, Name, PositiveCount
from closeout.stats.numbers import complement
from closeout.stats.structure import Gate

# How much of a distribution may lie outside 0 to 1, and be moved to the nearer end.
_OVERHANG = 1e-4


class Group(Shorthand):
    """A block's name, or one gate."""

    block: Name | None = None
    series: "Annotated[list[Group], Filled] | None" = None
    parallel: "Annotated[list[Group], Filled] | None" = None
    at_least: PositiveCount | None = None
    of: "Annotated[list[Group], Filled] | None" = None
    common_cause: Annotated[Fraction | None, Eases.WHEN_LOWER] = Field(
        None, ge=0, le=1, description="The share of a part's failures that fails the whole group: the beta factor."
    )

    short_key: ClassVar = "block"

    @model_validator(mode="after")
    def _one_gate(self) -> Self:
        if sum(map(bool, (self.block, self.series, self.parallel, self.of))) != 1 or bool(self.of) != bool(
            self.at_least
        ):
            remedy = "Write a block's name, {series: […]}, {parallel: […]} or {at_least: K, of: […]}."
            raise Invalid("this is not one block or one gate", remedy)
        if self.of and self.at_least and self.at_least > len(self.of):
            raise Invalid(f"{self.at_least} of {len(self.of)} can never work", "Lower 'at_least'.", "at_least")
        if self.common_cause is not None and not (self.parallel or self.of):
            remedy = "Put it beside 'parallel' or 'at_least'."
            raise Invalid("a common cause bears only on parts that back each other up", remedy, "common_cause")
        return self

    def gate(self) -> Gate | str:
        if self.block:
            return self.block
        parts = tuple(part.gate() for part in self.series or self.parallel or self.of or ())
        return Gate(self.at_least or (len(parts) if self.series else 1), parts, self.common_cause or 0.0)


class GateShape(Figures):
    needed: int
    parts: "list[GateShape | str]"
    common_cause: float | None = where_it_applies()


def shape_of(part: Gate | str) -> GateShape | str:
    if isinstance(part, str):
        return part
    return GateShape(needed=part.needed, parts=list(map(shape_of, part.parts)), common_cause=part.common_cause or None)


class Block(Input):
    """A distribution is belief about the block's reliability or, with a `unit`, the distribution of its life."""

    unit: UseUnitName | None = Field(None, description="The unit of time or use of a life distribution.")

    @property
    def uncertain(self) -> bool:
        return self.value is None and not self.unit

    @model_validator(mode="after")
    def _is_a_reliability(self) -> Self:
        if self.value is not None and not 0 <= self.value <= 1:
            raise Invalid(f"{self.value:g} is not a reliability", "Give a value from 0 to 1, or add a % sign.")
        if (self.unit or self.distribution) and not self.is_declared:
            raise Invalid("this has more than one source", "Give one of a number, a distribution and evidence.")
        return self

    def check_against(self, store: SummaryStore, mission: Amount | None) -> None:
        if (self.unit or self.holds(store, TimeOnTest)) and not mission:
            raise Invalid("this block's reliability depends on time", "Add the check's 'mission'.")
        if mission and self.unit:
            use_unit(self.unit).require_same(mission.unit, "this life", "the mission", "unit")
        if mission and self.holds(store, TimeOnTest):
            require_measure(store, self.evidence, mission.unit, "the mission", "evidence")
        if self.is_declared and not self.unit and self.law().cdf(0) + self.law().sf(1) > _OVERHANG:
            remedy = "Use beta or truncated_normal. For a life distribution, add its 'unit' and the check's 'mission'."
            raise Invalid("this distribution reaches outside 0 to 1, so it is not of a reliability", remedy)

    def known_failing(self, mission: float) -> float:
        """For a block that is not uncertain."""
        if self.value is not None:
            return complement(self.value)
        return float(self.law().cdf(mission / use_unit(self.unit or "").size))

    def believed_failing(self, uniforms: np.ndarray) -> np.ndarray:
        return np.asarray(np.clip(1 - self.law().ppf(uniforms), 0, 1))
