"""The keys of a `stress_strength` check."""

from typing import Annotated, ClassVar, Literal, Self, cast, get_args

from pydantic import Field, model_validator

from closeout.checks.shared import analysis
from closeout.checks.shared.inputs import Input, PhysicalInput
from closeout.checks.shared.refusals import require_above
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, at_key
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.scales import DIFFERENCE, Scale, all_alike
from closeout.model.values import Probability, Text
from closeout.stats.pivots import Family


class StressStrength(analysis.Analysis):
    """Strength exceeds stress with a required probability."""

    kind: Literal["stress_strength"]
    reliability: Annotated[Probability, Eases.WHEN_LOWER]
    stress: Annotated[PhysicalInput, Eases.EITHER_WAY]
    strength: Annotated[PhysicalInput, Eases.EITHER_WAY]
    unit: Annotated[Text, Eases.EITHER_WAY] = Field(
        "", description="The unit in which the two are compared, and of either that gives none."
    )
    difference: Annotated[bool | None, Eases.EITHER_WAY] = Field(None, description=DIFFERENCE)
    design_reliability: Annotated[Probability | None, Eases.NEVER] = Field(
        None, description="Where producer risk is judged."
    )
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why a fit is accepted although its test rejects it."
    )

    input_kinds: ClassVar = ("samples",)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_inputs(bool(self.sampled))
        for name, family in self.families.items():
            if family not in get_args(Family):
                raise Invalid("samples cannot be fitted that way", "Fit them as normal, lognormal or weibull.", name)
        require_above(self.design_reliability, self.reliability, "design_reliability", "reliability")
        if self.stress.output and self.stress.describe() == self.strength.describe():
            raise Invalid("the same samples are both stress and strength", "Name another column.", "strength")
        return self

    @property
    def sides(self) -> dict[str, PhysicalInput]:
        return {"stress": self.stress, "strength": self.strength}

    @property
    def sampled(self) -> dict[str, PhysicalInput]:
        return {name: own for name, own in self.sides.items() if own.evidence}

    @property
    def families(self) -> dict[str, Family]:
        """What each side's samples are fitted as."""
        return {name: cast(Family, own.distribution or "normal") for name, own in self.sampled.items()}

    def inputs_by_path(self) -> dict[KeyPath, Input]:
        return {(name,): own for name, own in self.sides.items()}

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        level = display.exact(self.reliability)
        return f"Strength exceeds stress with probability at least {level}{self.at_risk(bool(self.sampled))}"

    def check_against(self, store: SummaryStore) -> None:
        scale = self.scale(store)
        for name, own in self.sides.items():
            with at_key(name):
                if not own.evidence:
                    own.law_on(name, scale)
                elif (own.column(store, name, scale) <= 0).any() and self.families[name] != "normal":
                    raise Invalid(
                        f"a {self.families[name]} fit needs values above 0", "Correct the data, or fit a normal."
                    )

    def _unit_read(self, store: SummaryStore, read: UnitRead) -> UnitRead:
        return read._replace(wanted=self.scale(store).unit, is_difference=bool(self.difference))

    def scale(self, store: SummaryStore) -> Scale:
        """Without `unit`, the first that a side states. Each side is what the other is measured against."""
        stated = {}
        for name, own in self.sides.items():
            with at_key(name):
                stated[name] = own.units(store, name)
        units = [*stated["strength"], *stated["stress"]]
        if not self.unit and not all(stated.values()) and not all_alike(units):
            raise Invalid(f"the evidence is in {display.series(units)}", "Add the 'unit' of the side that has none.")
        for name, own in self.sides.items():
            if units and not self.unit and not stated[name]:
                refuse_bare_limits("the samples", units[0], [own.typical(store, name, Scale(""))])
        unit, marks = self.unit or "".join(units[:1]), []
        for name, own in self.sides.items():
            if all_alike([unit, *stated[name]]) and not all_alike([unit, *units]):
                with at_key(name):
                    marks.append(own.typical(store, name, Scale(unit)))
        return Scale(unit, self.difference, tuple(marks))
