"""The keys of an `availability` check."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.shared.base import RiskedCheck
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.easing import Eases
from closeout.model.values import Hours, Probability


class Availability(RiskedCheck):
    """An availability or a mean time to repair, shown by outages."""

    kind: Literal["availability"]
    availability: Annotated[Probability | None, Eases.WHEN_LOWER] = Field(
        None, description="The least share of the time for which it must be up."
    )
    mttr: Annotated[Hours | None, Eases.WHEN_HIGHER] = Field(None, description="The longest mean time to repair.")

    takes: ClassVar = {"evidence": ("outages",)}

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.availability or self.mttr):
            raise Invalid("nothing is required", "Add 'availability', 'mttr' or both.")
        return self

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        levels = [f"availability at least {display.exact(self.availability)}"] if self.availability else []
        levels += [f"mean time to repair at most {display.duration(self.mttr, digits=6)}"] if self.mttr else []
        return f"{display.capital(display.series(levels))}, at {display.exact_percent(self.allowed_risk)} risk"
