"""The keys of a `measurement` check."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.kinds.measurement.columns import beside, stamps, table_of
from closeout.checks.kinds.measurement.scaling import OWN_SCALE, SPREADS, natural_unit, scaling, spread_factor
from closeout.checks.kinds.measurement.statistic import Per, Share, Statistic, phrase
from closeout.checks.shared.base import RiskedCheck, Suspects
from closeout.checks.shared.limits import SIGN, Limits
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.common.hashing import digest
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.declaration import Declaration
from closeout.model.distributions import Distribution
from closeout.model.easing import Eases
from closeout.model.scales import all_alike
from closeout.model.units import Measure, convert, starts_at_zero
from closeout.model.values import PositiveCount, Text
from closeout.reading.tables import header
from closeout.reading.tables.coding import as_index, picked
from closeout.reading.tables.missing import without_impossible
from closeout.stats.conformity import Interval, coverage_factor, risk_outside

# Enough readings to show what their unit means.
_SAMPLE = 1000


class AgreedReadings(Declaration):
    readings: Annotated[PositiveCount, Eases.EITHER_WAY] = Field(description="How many the mean is taken of.")


class Measurement(RiskedCheck, Limits):
    """Each reading of a quantity, a share of the readings, or a statistic of them lies within limits."""

    kind: Literal["measurement"]
    quantity: Annotated[Text, Eases.EITHER_WAY] = Field("", description="Which, if the evidence has several.")
    statistic: Annotated[Statistic, Eases.EITHER_WAY] = Field("each", description="What is judged.")
    share: Annotated[Share | None, Eases.WHEN_FEWER] = Field(
        None, description="The share of the readings that must be within the limits."
    )
    per: Annotated[Per | None, Eases.EITHER_WAY] = Field(None, description="Judges each group or period alone.")
    required_margin: Annotated[Measure | None, Eases.WHEN_LOWER] = Field(
        None, description="A share of the limit, or an amount."
    )
    accept: Annotated[Limits | None, Eases.EITHER_WAY] = Field(None, description="Agreed acceptance limits.")
    process: Annotated[Distribution | None, Eases.NEVER] = Field(
        None, description="The true values that production gives, for consumer and producer risk."
    )
    approach: Annotated[Literal["classical", "sequential"], Eases.EITHER_WAY] = Field(
        "classical", description="For a mean. A sequential risk holds whenever the test stops."
    )
    plan: Annotated[AgreedReadings | None, Eases.EITHER_WAY] = Field(
        None, description="For a mean: the size of the test, agreed beforehand."
    )

    takes: ClassVar = {"evidence": ("measurements",)}
    risk_required: ClassVar = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.share and self.statistic != "each":
            raise Invalid("'share' counts single readings, so it takes no 'statistic'", "Remove one of them.", "share")
        for name in ("risk", "process"):
            if self.is_descriptive and getattr(self, name):
                raise Invalid(
                    f"{'a share' if self.share else 'this statistic'} describes the readings that were taken, so it "
                    "states no risk",
                    f"Remove '{name}'. For a claim about a population, use a monte_carlo check.",
                    "share" if self.share else "statistic",
                )
        if self.statistic == "count" and self.unit not in ("", "count", "counts"):
            raise Invalid(f"a count of readings cannot be in {self.unit}", "Give the limits no unit.", "statistic")
        dates = self.per.column if self.per and self.per.period else ""
        if self.statistic_name == "integral" and dates and header.key(dates) != header.key(self.other_column):
            raise Invalid(
                "an integral for each period must be over the time stamps that give the periods",
                f"Write {{integral: {dates}}}.",
                "statistic",
            )
        self._refuse_unfit_plan()
        if self.unit:
            self._refuse_no_room()
        return self

    def _refuse_unfit_plan(self) -> None:
        is_sequential = self.approach == "sequential"
        if (self.plan or is_sequential) and not (self.statistic == "mean" and self.risk):
            key = "plan" if self.plan else "approach"
            raise Invalid(f"'{key}' is for a mean with a risk", "Add statistic: mean and a 'risk', or remove it.", key)
        for key in ("plan", "process"):
            if is_sequential and getattr(self, key):
                cause = f"a sequential test has no fixed size, so it takes no '{key}'"
                raise Invalid(cause, f"Remove '{key}' or 'approach'.", key)
        if self.plan and self.plan.readings < 2:
            raise Invalid("one reading cannot show the scatter about a mean", "Plan at least 2 readings.", "plan")

    @property
    def can_be_too_close(self) -> bool:
        return bool(self.risk)

    @property
    def statistic_name(self) -> str:
        return self.statistic if isinstance(self.statistic, str) else next(iter(self.statistic))

    @property
    def other_column(self) -> str:
        """The column that an integral is over, or whose peak picks the reading."""
        return "" if isinstance(self.statistic, str) else self.statistic[self.statistic_name]

    @property
    def is_descriptive(self) -> bool:
        return bool(self.share) or self.statistic not in ("each", "mean")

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
        if not limit or not (self.difference or self.statistic in SPREADS or starts_at_zero(self.unit)):
            raise Invalid(f"a share of {self.with_unit(display.exact(limit))} means nothing", "Give an amount.")
        return abs(limit) * size / 100

    @property
    def pools_rows(self) -> bool:
        return self.statistic != "each" or bool(self.share)

    def criterion(self) -> str:
        subject = (
            f"Mean {self.quantity or 'reading'}" if self.statistic == "mean" else self.quantity or "Measured value"
        )
        if self.share:
            subject = f"At least {display.exact_percent(self.share)} of {self.quantity or 'the'} readings"
        elif self.is_descriptive:
            subject = display.capital(phrase(self.statistic_name, self.other_column, self.quantity or "the readings"))
        parts = [f"{subject} {self.range_text()}"]
        if self.per:
            parts.append(f"for each {self.per}")
        if self.accept:
            parts.append(f"accepted if it reads {self.accept.range_text()} {'' if self.accept.unit else self.unit}")
        if self.required_margin:
            parts.append(f"with a margin of {self.required_margin}".replace(" %", "%"))
        if self.risk:
            parts.append(
                f"at {display.exact_percent(self.risk)} risk{' (sequential)' if self.approach == 'sequential' else ''}"
            )
        return ", ".join(map(str.strip, parts))

    def column_names(self) -> list[str]:
        # In a long table, the peak is that of another quantity, whose rows must reach the check too.
        peak = [self.other_column] if self.statistic_name in ("at_max", "at_min") else []
        return [self.quantity, *peak] if self.quantity else []

    def quantities_needed(self) -> list[str]:
        return self.column_names()[:1]

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        for read in super().units_read(store):
            if self.statistic == "count":
                continue
            # These are not in the readings' unit, and `scaling` has already compared the units.
            is_spread = self.statistic in SPREADS and spread_factor(read.unit, self.unit) is not None
            is_compared = is_spread or self.statistic_name == "integral"
            yield read._replace(wanted=read.unit) if is_compared and read.unit else read

    def also_signed(self, summary: Summary) -> str:
        if not (self.per or self.other_column) or not isinstance(summary, Measured) or not summary.form.quantities:
            return ""
        hashed = hashlib.sha256()
        for group in summary.readings(self.quantity):
            hashed.update(np.nan_to_num(group.values, nan=-1.5e308).astype("<f8").tobytes())
            table = table_of(summary).only(group.rows)
            if self.per:
                hashed.update(digest(table.texts(self.per.column)).encode())
            if self.other_column:
                values, unit, _ = beside(summary, group, self.other_column)
                hashed.update(np.nan_to_num(values, nan=-1.5e308).astype("<f8").tobytes())
                hashed.update(digest(unit, [len(part.rows) for part in table.parts]).encode())
        return hashed.hexdigest()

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
        if self.statistic_name in OWN_SCALE:
            return replace(group, values=without_impossible(group.values, group.unit, "", self.difference))
        limits = np.array(list(self.sides().values()), float)
        if np.isnan(without_impossible(limits, self.unit or group.unit, difference=False)).any():
            return group
        values = without_impossible(group.values, group.unit, self.unit, self.difference)
        return group if values is group.values else replace(group, values=values)

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        assert isinstance(other, Measured)
        mask, counted = np.zeros(size, bool), [group for item in self.readings(store).values() for group in item]
        if self.statistic_name in OWN_SCALE or self.other_column:
            # The limits say nothing about a single row, so any row could matter.
            return Suspects(~mask, False)
        check, has_unit = self.in_unit_of(counted), any(group.unit for group in counted)
        for group in other.readings(self.quantity):
            # Readings of another quantity cannot be meant for this check if their unit is of another kind.
            if not other.is_unnamed or bool(group.unit) == has_unit or (group.unit and check.unit):
                with suppress(Invalid):
                    # One OpenHTF record is one row, however many readings its sweep has.
                    mask[as_index(picked(group.rows, np.flatnonzero(check._would_not_pass(group))))] = True
        return Suspects(mask, not self.pools_rows)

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

    def as_judged(self, store: SummaryStore, items: dict[str, list[Readings]]) -> Self:
        """With the unit of its statistic, if the limits give none."""
        groups = [(name, group) for name, item in items.items() for group in item]
        if self.statistic_name not in OWN_SCALE or not groups:
            return self.in_unit_of([group for _, group in groups])
        name, first = next((pair for pair in groups if pair[1].unit), groups[0])
        unit = self.unit or natural_unit(self.statistic_name, first.unit, self._other_unit(store, name, first))
        return self.model_copy(update={"unit": unit, "difference": self.statistic in SPREADS or self.difference})

    def _other_unit(self, store: SummaryStore, item: str, group: Readings) -> str:
        return beside(store.summary(item, Measured), group, self.other_column).unit if self.other_column else ""

    def _refuse_unfit_columns(self, store: SummaryStore) -> None:
        items = self.readings(store)
        with at_key("statistic"):
            judged = self.as_judged(store, items)
        for name, group in ((name, group) for name, item in items.items() for group in item):
            if self.per:
                with at_key("per"):
                    table = table_of(store.summary(name, Measured)).only(group.rows)
                    if self.per.period:
                        stamps(table, self.per.column)
                    table.position(self.per.column)
            with at_key("statistic"):
                other_unit = self._other_unit(store, name, group)
                if self.statistic_name in OWN_SCALE:
                    scaling(self.statistic_name, judged, group.unit, other_unit)

    def check_against(self, store: SummaryStore) -> None:
        groups = [own for item in self.readings(store).values() for own in item]
        if self.per or self.is_descriptive:
            self._refuse_unfit_columns(store)
        if not self.quantity and len(names := {own.quantity.casefold() for own in groups} - {""}) > 1:
            raise Invalid(f"the evidence measures {display.series(sorted(names))}", "Name one as 'quantity'.")
        if self.statistic == "count":
            return
        for own in groups:
            name = own.quantity or self.quantity or "the reading"
            try:
                if self.statistic_name not in (*SPREADS, "integral"):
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
            self.as_judged(store, self.readings(store))._refuse_no_room()


def _is_near(group: Readings, limits: Interval, risk: float) -> np.ndarray:
    """Whether a reading could have more than this risk. Any other has less than a third of it at each limit."""
    standard, dof = (array[:1] if array.strides == (0,) else array for array in group.uncertainty[:2])
    reach = standard * coverage_factor(risk / 3, float(dof.min()))
    return ~((group.values > limits[0] + reach) & (group.values < limits[1] - reach))
