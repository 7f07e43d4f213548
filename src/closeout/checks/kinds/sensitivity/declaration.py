"""The keys of a `sensitivity` check, and its trials."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.shared.base import RiskedCheck, Suspects
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared import columns
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.easing import Eases
from closeout.model.scales import DIFFERENCE, Scale
from closeout.model.units import Measure, convert, same_unit, starts_at_zero
from closeout.model.values import Name, Probability, Text
from closeout.reading.tables import folded
from closeout.reading.tables.missing import without_impossible
from closeout.stats.probit import Responses


class Sensitivity(RiskedCheck):
    """The probability of a response at a level of stimulus, shown by go and no-go trials at varying levels."""

    kind: Literal["sensitivity"]
    stimulus: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column with the level of each trial.")
    # In every other kind, `level` is a label for the control matrix.
    level: Annotated[Measure, Eases.EITHER_WAY] = Field(  # type: ignore[assignment]
        description="The stimulus at which the response is required. Without a unit, it is in that of the evidence."
    )
    response: Annotated[Literal["go", "no_go"], Eases.WHEN_CHANGED] = Field(
        description="go: the outcome is a pass at this level and above. no_go: it is not, at this level and below."
    )
    reliability: Annotated[Probability, Eases.WHEN_LOWER]
    scale: Annotated[Literal["linear", "log"], Eases.EITHER_WAY] = Field(
        "linear", description="The scale of stimulus on which the units' thresholds are normal."
    )
    difference: Annotated[bool | None, Eases.EITHER_WAY] = Field(None, description=DIFFERENCE)
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why the curve is accepted although its test rejects it."
    )

    takes: ClassVar = {"evidence": ("trials",)}
    failures_are_data: ClassVar = True

    @model_validator(mode="after")
    def _level_fits_scale(self) -> Self:
        if self.scale == "log" and self.level.value <= 0:
            raise Invalid("a log scale needs a level above 0", "Correct the level, or remove 'scale'.", "level")
        return self

    @property
    def way(self) -> int:
        """The direction of stimulus in which the required response becomes more likely."""
        return 1 if self.response == "go" else -1

    @property
    def response_name(self) -> str:
        return self.response.replace("_", "-")

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        return (
            f"Probability of {self.response_name} at least {display.exact(self.reliability)} where {self.stimulus} is "
            f"{self.level}, at {display.exact_percent(self.allowed_risk)} risk (probit, {self.scale} scale)"
        )

    def column_names(self) -> list[str]:
        return [self.stimulus]

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, self.stimulus) for name in self.evidence)

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        wanted = self.unit_in(store)
        for name, unit in self._stated_units(store).items():
            yield UnitRead(name, self.stimulus, unit, wanted, bool(self.difference))

    def _stated_units(self, store: SummaryStore) -> dict[str, str]:
        rows = {name: store.summary(name, TrialCounts).rows for name in self.evidence}
        with at_key("stimulus"):
            return {name: some.table.unit(self.stimulus) for name, some in rows.items() if some and len(some.table)}

    def unit_in(self, store: SummaryStore) -> str:
        return self.level.unit or next(filter(None, self._stated_units(store).values()), "")

    def check_against(self, store: SummaryStore) -> None:
        unit = self.unit_in(store)
        for name, stated in self._stated_units(store).items():
            if not self.level.unit and stated and not same_unit(stated, unit):
                raise Invalid(f"'{name}' is in {stated}, and other trials are in {unit}", "Add a unit.", "level")
        if self.scale == "log" and not (self.difference or starts_at_zero(unit)):
            raise Invalid(f"a level in {unit} has no meaningful logarithm", "Remove 'scale'.", "scale")
        self.responses(store)

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        """The wrong response is a failure only where the right one is required. Elsewhere it helps place the curve."""
        if isinstance(other, TrialCounts) and other.rows:
            positions, is_hit, counts = self._rows(other, self.unit_in(store))
            if (failed := ~is_hit & (counts > 0) & (positions >= self.required_position)).any():
                return Suspects(failed, True)
        return Suspects(np.ones(size, bool), False)

    def positions(self, stimuli: np.ndarray) -> np.ndarray:
        """On the scale of the fit, along which the required response becomes more likely."""
        return self.way * (np.log(stimuli) if self.scale == "log" else stimuli)

    @property
    def required_position(self) -> float:
        return float(self.positions(np.array([self.level.value]))[0])

    def stimulus_at(self, position: float) -> float:
        return float(np.exp(np.clip(self.way * position, -230, 230))) if self.scale == "log" else self.way * position

    def responses(self, store: SummaryStore) -> Responses:
        unit = self.unit_in(store)
        parts = [self._rows(store.summary(name, TrialCounts), unit) for name in self.evidence]
        nothing = np.empty(0), np.empty(0, bool), np.empty(0)
        return Responses.tidy(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def labelled_rows(self, store: SummaryStore) -> Iterator[tuple[str, Responses, np.ndarray]]:
        """For lots, and then for articles: the rows that name one, and the number of each row's lot or article."""
        unit, items = self.unit_in(store), [store.summary(name, TrialCounts) for name in self.evidence]
        known = [(self._rows(item, unit), units) for item in items if item.rows and (units := item.units_of_rows())]
        if not known:
            return
        positions, is_hit, counts = map(np.concatenate, zip(*(rows for rows, _ in known), strict=True))
        for label in ("lots", "articles"):
            coded = (getattr(units, label) for _, units in known)
            names = np.array([folded(texts[code]) for codes, texts in coded for code in codes.tolist()], str)
            if (is_named := names != "").any():
                rows = Responses(*(part[is_named] for part in (positions, counts * is_hit, counts * ~is_hit)))
                yield label, rows, np.unique(names[is_named], return_inverse=True)[1]

    def _rows(self, item: TrialCounts, unit: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's position, whether it gave the required response, and its number of trials."""
        if item.accelerated:
            raise Invalid(f"'{item.id}' is accelerated, so it fits no curve", "Remove its 'acceleration'.", "evidence")
        if not item.rows:
            if item.tally.trials:
                remedy = f"Give a 'file' with the outcome and the '{self.stimulus}' of each trial."
                raise Invalid(f"'{item.id}' has counts, but no levels", remedy, "evidence")
            return np.empty(0), np.empty(0, bool), np.empty(0)
        table, passed, counts = item.rows
        with at_key("stimulus"):
            stated = table.unit(self.stimulus)
            values = without_impossible(columns.conditions(table, self.stimulus), stated, unit, self.difference)
        columns.require(table, np.abs(values) < 1e100, f"this row has no usable '{self.stimulus}'", "Fill it in.")
        with at_key("level"):
            Scale(unit, self.difference, (self.level.value,)).refuse_doubt(self.stimulus, values, stated, "the check")
            values = convert(values, stated, unit, difference=bool(self.difference))
        if self.scale == "log":
            remedy = "Correct the row, set it aside with a reason, or use the linear scale."
            columns.require(table, values > 0, f"a log scale needs a '{self.stimulus}' above 0", remedy)
        return self.positions(values), passed == (self.response == "go"), counts
