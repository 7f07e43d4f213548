"""The keys of a `margin` check."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.kinds.degradation.declaration import Degradation, Projection
from closeout.checks.shared.base import Check, Suspects
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.easing import Eases
from closeout.model.methods import Method
from closeout.model.values import Filled, Ids


class MarginAgainstHeritage(Check):
    """End-of-life margin, and the confidence in it, at least those of the paradigm."""

    kind: Literal["margin"]
    method: Annotated[Method, Eases.NEVER] = "analysis"
    paradigm: Annotated[Ids, Filled, Eases.EITHER_WAY] = Field(description="The heritage mission's margin.")
    degradation: Annotated[Projection | None, Eases.EITHER_WAY] = Field(
        None, description="Projects the design's margin from the readings of a degradation test."
    )

    takes: ClassVar = {"evidence": ("margin",), "paradigm": ("margin",)}
    counted_together: ClassVar = (("evidence", "paradigm"),)

    @model_validator(mode="after")
    def _margin_is_a_share(self) -> Self:
        if (projection := self.degradation) and projection.margin(projection.limit, projection.limit).fraction is None:
            cause = f"a margin cannot be a share of {projection.with_unit(display.exact(projection.limit))}"
            remedy = "Give a limit other than 0, on a scale that starts at zero."
            raise Invalid(cause, remedy, "degradation", projection.side)
        return self

    def criterion(self) -> str:
        basis = f", for {self.degradation.claim()}" if self.degradation else ""
        return f"End-of-life margin and confidence at least those of {display.series(self.paradigm)}{basis}"

    def as_degradation(self, risk: float = 0.5) -> Degradation:
        """The check that projects the margin. The risk matters only to its verdict, and not to how it reads rows."""
        assert self.degradation
        return Degradation.model_construct(
            kind="degradation", evidence=self.evidence, risk=risk, **dict(self.degradation)
        )

    def kinds_taken(self, role: str) -> tuple[str, ...]:
        return ("measurements",) if self.degradation and role == "evidence" else super().kinds_taken(role)

    @property
    def pools_rows(self) -> bool:
        return bool(self.degradation)

    def column_names(self) -> list[str]:
        return self.as_degradation().column_names() if self.degradation else []

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return self.as_degradation().columns_judged(store) if self.degradation else iter(())

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        return self.as_degradation().units_read(store) if self.degradation else iter(())

    def also_signed(self, summary: Summary) -> str:
        return self.as_degradation().also_signed(summary) if self.degradation else ""

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        if self.degradation:
            return self.as_degradation().suspects(other, size, store)
        return super().suspects(other, size, store)

    def check_against(self, store: SummaryStore) -> None:
        if self.degradation:
            with at_key("degradation"):
                self.as_degradation().check_against(store)
