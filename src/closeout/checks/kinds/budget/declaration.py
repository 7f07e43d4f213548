"""The keys of a `budget` check, and its items in the unit of its limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from closeout.checks.shared.base import Check
from closeout.checks.shared.limits import Limits
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import InputError, Invalid, Problem
from closeout.evidence.kinds.items import Item, Itemised
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.easing import Eases
from closeout.model.methods import Method
from closeout.model.scales import all_alike, zeros_differ
from closeout.model.units import convert
from closeout.model.values import Texts, accepts, parse_fraction
from closeout.reading.tables import folded


def _share(value: Any) -> float:
    try:
        share = float(parse_fraction(value))
    except Invalid:
        raise Invalid(f"'{value}' is not a share", "Write it like 20% or 0.2.") from None
    if not 0 <= share <= 100:
        raise Invalid(f"{value} is not a possible allowance", "Give its size, such as 20%. It acts toward the limit.")
    if share > 1 and "%" not in str(value):
        raise Invalid(f"{value} could be a percentage or a factor", "Write it as a percentage, such as 20%.")
    return share


Share = Annotated[float, BeforeValidator(_share), accepts("number", "string", examples=["20%"])]


class Budget(Limits, Check):
    """The sum of some items, with growth, margin and tolerances, lies within its limits."""

    kind: Literal["budget"]
    method: Annotated[Method, Eases.NEVER] = "analysis"
    growth: Annotated[dict[str, Share], Eases.WHEN_LOWER] = Field({}, description="The allowance for each maturity.")
    system_margin: Annotated[Share, Eases.WHEN_LOWER] = Field(0, description="An allowance on top of growth.")
    final: Annotated[Texts, Eases.EITHER_WAY] = Field([], description="The maturities that can close the check.")
    combine: Annotated[Literal["sum", "rss"], Eases.EITHER_WAY] = Field("sum", description="How tolerances add up.")

    takes: ClassVar = {"evidence": ("items",)}
    needs_every_part: ClassVar = True

    @model_validator(mode="after")
    def _can_be_added(self) -> Self:
        if len(set(map(folded, self.growth))) < len(self.growth):
            raise Invalid("a maturity is listed twice", "Keep one spelling of it.", "growth")
        if self.unit in ("dBm", "dBW"):
            raise Invalid(f"levels in {self.unit} do not add up", "Use W for powers, or dB for gains and losses.")
        return self

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        terms = [f"{display.exact_percent(self.system_margin)} system margin"] if self.system_margin else []
        terms = ["growth by maturity"] * bool(self.growth) + terms
        terms += ["tolerances by root sum square"] * (self.combine == "rss")
        final = f"; every item {' or '.join(self.final)}" if self.final else ""
        return f"Total {self.range_text()}" + (f", with {display.series(terms)}" if terms else "") + final

    def growth_of(self, item: Item) -> float | None:
        """None where `growth` leaves out the item's maturity."""
        listed = {folded(name): share for name, share in self.growth.items()}
        return listed.get(folded(item.maturity)) if listed else 0.0

    def is_final(self, item: Item) -> bool:
        return not self.final or folded(item.maturity) in map(folded, self.final)

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        for name in self.evidence:
            items = store.summary(name, Itemised).items
            for unit in dict.fromkeys(
                item.unit for item in items if item.count and item.value and not np.isnan(item.value)
            ):
                yield UnitRead(name, "", unit, self.unit)

    def check_against(self, store: SummaryStore) -> None:
        self.gather(store)

    def left_out(self, aside: Summary, counted: Sequence[Summary], is_replaced: bool) -> list[str]:
        """Another article's list may differ by a few items. One that shares none is another part of the sum."""
        theirs, ours = (
            {folded(item.name): item for own in lists if isinstance(own, Itemised) for item in own.items}
            for lists in ([aside], counted)
        )
        missing = [f"'{item.name}'" for name, item in theirs.items() if item.count and name not in ours]
        return missing if is_replaced or ours.keys().isdisjoint(theirs) else []

    def gather(self, store: SummaryStore) -> list[Item]:
        """Every item that has pieces, in the unit of the limits."""
        items = [item for name in self.evidence for item in store.summary(name, Itemised).items if item.count]
        units = list(dict.fromkeys(item.unit for item in items if item.unit))
        if not self.unit and not all_alike(units):
            raise Invalid(f"the items are in {display.series(units)}, and the limit has no unit", "Give it its unit.")
        return [self._converted(item, bool(units)) for item in items]

    def _converted(self, item: Item, needs_unit: bool) -> Item:
        numbers = np.array([item.value, item.tolerance])
        try:
            if needs_unit and not item.unit and item.value and not np.isnan(item.value):
                raise Invalid("it has no unit, and other items have", "Give its unit.")
            if self.unit and not self.difference and zeros_differ(item.unit, self.unit):
                raise Invalid(
                    f"{item.unit} against {self.unit} could be a temperature or a rise",
                    "Give the items in the limit's unit, or add difference: true to the check if all are rises.",
                )
            self.scale.refuse_doubt(item.name, numbers[:1], item.unit)
            value, tolerance = convert(numbers, item.unit, self.unit, difference=True).tolist()
        except Invalid as fault:
            cause = f"item '{item.name}': {fault.cause}"
            if item.place:
                raise InputError(Problem(item.place, cause, fault.remedy)) from None
            raise Invalid(cause, fault.remedy, "evidence") from None
        return replace(item, value=value, tolerance=tolerance, unit=item.unit and (self.unit or item.unit))
