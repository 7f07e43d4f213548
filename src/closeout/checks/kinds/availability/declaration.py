"""The keys of an `availability` check."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.shared.base import RiskedCheck
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.outages import OutageRecord
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.values import Hours, PositiveCount, Probability
from closeout.stats.lognormal_mean import FEWEST


class AgreedOutages(Declaration):
    outages: Annotated[PositiveCount, Eases.EITHER_WAY] = Field(description="The number that will be recorded.")

    spellings: ClassVar = {"repairs": "outages"}


class Availability(RiskedCheck):
    """An availability or a mean time to repair, shown by outages."""

    kind: Literal["availability"]
    availability: Annotated[Probability | None, Eases.WHEN_LOWER] = Field(
        None, description="The least share of the time for which it must be up."
    )
    mttr: Annotated[Hours | None, Eases.WHEN_HIGHER] = Field(None, description="The longest mean time to repair.")
    repair: Annotated[Literal["exponential", "lognormal"], Eases.EITHER_WAY] = Field(
        "exponential", description="The distribution of the repair times."
    )
    approach: Annotated[Literal["classical", "sequential"], Eases.EITHER_WAY] = Field(
        "classical", description="With sequential, outages may be added until the check passes."
    )
    plan: Annotated[AgreedOutages | None, Eases.EITHER_WAY] = None

    takes: ClassVar = {"evidence": ("outages",)}

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.availability or self.mttr):
            raise Invalid("nothing is required", "Add 'availability', 'mttr' or both.")
        if self.approach == "sequential" and self.repair == "lognormal":
            remedy = "Remove 'approach', and agree a number of repairs, such as plan: {outages: 30}."
            raise Invalid("the sequential approach is for exponential repair times", remedy, "approach")
        if self.approach == "sequential" and self.plan:
            raise Invalid("the sequential approach has no fixed number of outages", "Remove one of them.", "plan")
        if self.plan and self.repair == "lognormal" and self.plan.outages < FEWEST:
            raise Invalid(f"a lognormal fit needs at least {FEWEST} repairs", "Plan more outages.", "plan")
        return self

    def check_against(self, store: SummaryStore) -> None:
        for name in self.evidence if self.availability else ():
            record = store.summary(name, OutageRecord)
            if len(record.up) < len(record.down):
                remedy = "Add 'up' to that evidence, or require 'mttr' alone."
                raise Invalid(f"an availability needs times up, and '{name}' has none", remedy, "evidence")

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        levels = [f"availability at least {display.exact(self.availability)}"] if self.availability else []
        levels += [f"mean time to repair at most {display.duration(self.mttr, digits=6)}"] if self.mttr else []
        method = " (lognormal repairs)" if self.repair == "lognormal" else ""
        method = " (sequential)" if self.approach == "sequential" else method
        return f"{display.capital(display.series(levels))}, at {display.exact_percent(self.allowed_risk)} risk{method}"
