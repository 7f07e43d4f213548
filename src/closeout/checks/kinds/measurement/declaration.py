"""The keys of a `measurement` check."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.shared.base import RiskedCheck, Suspects
from closeout.checks.shared.limits import SIGN, Limits
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.distributions import Distribution
from closeout.model.easing import Eases
from closeout.model.scales import all_alike
from closeout.model.units import Measure, convert, starts_at_zero
from closeout.model.values import Text
from closeout.reading.tables.coding import as_index, picked
from closeout.reading.tables.missing import without_impossible
from closeout.stats.conformity import Interval, coverage_factor, risk_outside

# Enough readings to show what their unit means.
_SAMPLE = 1000


class Measurement(RiskedCheck, Limits):
    """Each reading of a quantity, or their mean, lies within limits."""

    kind: Literal["measurement"]
    quantity: Annotated[Text, Eases.EITHER_WAY] = Field("", description="Which, if the evidence has several.")
    statistic: Annotated[Literal["each", "mean"], Eases.EITHER_WAY] = Field("each", description="What is judged.")
    required_margin: Annotated[Measure | None, Eases.WHEN_LOWER] = Field(
        None, description="A share of the limit, or an amount."
    )
    accept: Annotated[Limits | None, Eases.EITHER_WAY] = Field(None, description="Agreed acceptance limits.")
    process: Annotated[Distribution | None, Eases.NEVER] = Field(
        None, description="The true values that production gives, for consumer and producer risk."
    )

    takes: ClassVar = {"evidence": ("measurements",)}
    risk_required: ClassVar = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unit:
            self._refuse_no_room()
        return self

    def _refuse_no_room(self) -> None:
        with at_key("accept"):
            accept = self.acceptance()
        with at_key("required_margin"):
            margins = self.within_margin()
        for key, (low, high) in {"accept": accept, "required_margin": margins}.items():
            if max(low, self.interval[0]) > min(high, self.interval[1]):
                raise Invalid(f"'{key}' leaves no room inside the limits", "Correct it, or the limits.", key)

    @property
    def interval(self) -> Interval:
        return -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max

    def interval_in(self, unit: str) -> Interval:
        sides = {side: convert(limit, self.scale.target, unit) for side, limit in self.sides().items()}
        return sides.get("min", -math.inf), sides.get("max", math.inf)

    def acceptance(self) -> Interval:
        """The limits themselves, on a side for which none was agreed."""
        own, unit = (self.accept.sides(), self.accept.unit) if self.accept else ({}, "")
        sides = {side: convert(limit, unit, self.scale.target) for side, limit in own.items()}
        return sides.get("min", self.interval[0]), sides.get("max", self.interval[1])

    def within_margin(self) -> Interval:
        """The values that keep the required margin."""
        if not self.required_margin:
            return self.interval
        sides = {
            side: float(f"{limit - SIGN[side] * self._margin_at(limit):.14g}") for side, limit in self.sides().items()
        }
        return sides.get("min", -math.inf), sides.get("max", math.inf)

    def _margin_at(self, limit: float) -> float:
        assert self.required_margin
        size, unit = self.required_margin
        if size < 0:
            raise Invalid("a required margin cannot be negative", "Give its size, without a sign.")
        if size and not unit and self.unit:
            raise Invalid("this could be a share or an amount", f"Write it with % or with a unit, such as {self.unit}.")
        if unit != "%" or self.unit in ("%", "percent"):
            return convert(size, unit, self.unit, difference=True)
        if not limit or not (self.difference or starts_at_zero(self.unit)):
            raise Invalid(f"a share of {self.with_unit(display.exact(limit))} means nothing", "Give an amount.")
        return abs(limit) * size / 100

    @property
    def pools_rows(self) -> bool:
        return self.statistic == "mean"

    def criterion(self) -> str:
        subject = (
            f"Mean {self.quantity or 'reading'}" if self.statistic == "mean" else self.quantity or "Measured value"
        )
        parts = [f"{subject} {self.range_text()}"]
        if self.accept:
            parts.append(f"accepted if it reads {self.accept.range_text()} {'' if self.accept.unit else self.unit}")
        if self.required_margin:
            parts.append(f"with a margin of {self.required_margin}".replace(" %", "%"))
        if self.risk:
            parts.append(f"at {display.exact_percent(self.risk)} risk")
        return ", ".join(map(str.strip, parts))

    def column_names(self) -> list[str]:
        return [self.quantity] if self.quantity else []

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, self.quantity) for name, groups in self.readings(store).items() if groups)

    def readings(self, store: SummaryStore) -> dict[str, list[Readings]]:
        """By item. One that has no readings yet has no groups."""
        items = (store.summary(name, Measured) for name in self.evidence)
        return {
            item.id: [self._possible(own) for own in item.readings(self.quantity) if len(own.values)]
            if item.form.quantities
            else []
            for item in items
        }

    def _possible(self, group: Readings) -> Readings:
        """Limits that lie below absolute zero themselves show that the readings are no absolute temperatures."""
        limits = np.array(list(self.sides().values()), float)
        if np.isnan(without_impossible(limits, self.unit or group.unit, difference=False)).any():
            return group
        values = without_impossible(group.values, group.unit, self.unit, self.difference)
        return group if values is group.values else replace(group, values=values)

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        assert isinstance(other, Measured)
        mask, counted = np.zeros(size, bool), [group for item in self.readings(store).values() for group in item]
        check, has_unit = self.in_unit_of(counted), any(group.unit for group in counted)
        for group in other.readings(self.quantity):
            # Readings of another quantity cannot be meant for this check if their unit is of another kind.
            if not other.is_unnamed or bool(group.unit) == has_unit or (group.unit and check.unit):
                with suppress(Invalid):
                    # One OpenHTF record is one row, however many readings its sweep has.
                    mask[as_index(picked(group.rows, np.flatnonzero(check._would_not_pass(group))))] = True
        return Suspects(mask, self.statistic == "each")

    def _would_not_pass(self, group: Readings) -> np.ndarray:
        values, mask = convert(group.values, group.unit, self.scale.target), np.zeros(len(group.values), bool)
        for low, high in (self.interval, self.acceptance(), self.within_margin()):
            mask |= (values < low) | (values > high)
        standard, dof, _ = group.uncertainty
        if self.risk and len(values):
            limits = self.interval_in(group.unit)
            near = np.flatnonzero(_is_near(group, limits, self.risk))
            known = near[np.isfinite(standard[near]) & np.isfinite(values[near])]
            mask[known] |= risk_outside(group.values[known], standard[known], dof[known], limits) > self.risk
        return mask

    def in_unit_of(self, groups: list[Readings]) -> Self:
        """Limits with no unit are in that of the readings."""
        unit = self.unit or next((own.unit for own in groups if own.unit), "")
        return self if unit == self.unit else self.model_copy(update={"unit": str(unit)})

    def check_against(self, store: SummaryStore) -> None:
        groups = [own for item in self.readings(store).values() for own in item]
        if not self.quantity and len(names := {own.quantity.casefold() for own in groups} - {""}) > 1:
            raise Invalid(f"the evidence measures {display.series(sorted(names))}", "Name one as 'quantity'.")
        for own in groups:
            name = own.quantity or self.quantity or "the reading"
            try:
                self.scale.refuse_doubt(name, own.values[:_SAMPLE], own.unit)
                self.interval_in(own.unit)
                if not self.unit:
                    refuse_bare_limits(name, own.unit, (self.min, self.max))
            except Invalid as fault:
                raise Invalid(fault.cause, fault.remedy, next(iter(self.sides()))) from None
        if not self.unit:
            if not all_alike(units := sorted({own.unit for own in groups} - {""})):
                raise Invalid(f"the readings are in {display.series(units)}", "Add the limits' 'unit'.")
            others = {
                self.accept.unit if self.accept else "",
                self.required_margin.unit if self.required_margin else "",
            }
            if groups and not units and (others := others - {"", "%"}):
                raise Invalid(f"the limits have no unit to compare with {min(others)}", "Add the limits' 'unit'.")
            self.in_unit_of(groups)._refuse_no_room()


def _is_near(group: Readings, limits: Interval, risk: float) -> np.ndarray:
    """Whether a reading could have more than this risk. Any other has less than a third of it at each limit."""
    standard, dof = (array[:1] if array.strides == (0,) else array for array in group.uncertainty[:2])
    reach = standard * coverage_factor(risk / 3, float(dof.min()))
    return ~((group.values > limits[0] + reach) & (group.values < limits[1] - reach))
