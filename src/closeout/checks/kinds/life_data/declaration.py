"""The keys of a `life_data` check."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.kinds.life_data.question import NAMES, Distribution, Labelled, LifeQuestion
from closeout.checks.kinds.life_data.stress import StressModel, StressScale
from closeout.checks.shared.base import RiskedCheck
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.lifetimes import LifeRecords
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.use import Use, UseUnit
from closeout.model.values import Positive, Probability, Text
from closeout.reading.tables import folded
from closeout.stats.life_data import Lives


class LifeData(RiskedCheck):
    """A reliability over a mission, shown by failure and survival times."""

    kind: Literal["life_data"]
    reliability: Annotated[Probability, Eases.WHEN_LOWER]
    mission: Annotated[Use, Eases.WHEN_LOWER]
    distribution: Annotated[Distribution, Eases.EITHER_WAY]
    stress: Annotated[StressModel | None, Eases.EITHER_WAY] = None
    shape: Annotated[Positive | None, Eases.WHEN_DECLARED] = Field(
        None, ge=0.05, le=50, description="A known Weibull shape, for few or no failures."
    )
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why the model is accepted although a test rejects it."
    )
    wearout: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why no new way of failing begins between the end of the test and that of the mission."
    )

    takes: ClassVar = {"evidence": ("lifetimes",)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shape and (self.distribution != "weibull" or self.stress):
            remedy = "Remove it, or use distribution: weibull on data taken at the stress of use."
            raise Invalid("a declared shape is for a Weibull life with no stress model", remedy, "shape")
        return self

    @property
    def measure(self) -> UseUnit:
        return self.mission.unit

    def criterion(self) -> str:
        level = f"{display.exact(self.reliability)} over {self.mission.show()}"
        use = f" at {self.stress.use}" if self.stress else ""
        risk, name = display.exact_percent(self.allowed_risk), NAMES[self.distribution]
        return f"Reliability at least {level}{use}, at {risk} risk ({name})"

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        for name in self.evidence if self.stress else ():
            if self.stress and (unit := store.summary(name, LifeRecords).stress_unit) is not None:
                yield UnitRead(name, "the stress", unit, self.stress.use.unit, bool(self.stress.difference))

    def check_against(self, store: SummaryStore) -> None:
        has_modes = any(item.modes for item in self._records(store))
        for item in self._records(store):
            item.unit.require_same(self.measure, f"'{item.id}'", "the mission", "evidence")
            if has_modes and item.lives.failures and not item.modes:
                raise Invalid(f"'{item.id}' does not say how its units failed", "Add its 'mode' too.", "evidence")
        records = [item for item in self._records(store) if item.stress_unit is not None]
        if not self.stress and len({level for item in records for level in item.lives.stress}) > 1:
            remedy = "Add stress: {model: power, use: VALUE}, or keep one level with 'where'."
            raise Invalid("the evidence has several levels of stress, which cannot be pooled", remedy, "evidence")
        if self.question(store).modes and self.shape:
            raise Invalid("one declared shape cannot stand for several ways of failing", "Remove it.", "shape")

    def _records(self, store: SummaryStore) -> list[LifeRecords]:
        return [store.summary(name, LifeRecords) for name in self.evidence]

    def question(self, store: SummaryStore) -> LifeQuestion:
        records = self._records(store)
        with at_key("stress"):
            scale = StressScale.of(self.stress, records) if self.stress else None

        def joined(parts: list[Lives]) -> Lives:
            placed = [
                lives._replace(stress=scale.position(scale.recorded(item, lives)) if scale else 0 * lives.stress)
                for item, lives in zip(records, parts, strict=True)
            ]
            columns = (np.concatenate([np.empty(0), *(lives[at] for lives in placed)]) for at in range(4))
            return Lives(*columns)

        def pooled(parts: list[Lives]) -> Lives:
            return Lives.tidy(*joined(parts)).in_units_of(self.mission)

        labelled = None
        if any(item.units_of_rows() for item in records):
            rows = joined([item.rows for item in records]).in_units_of(self.mission)
            kept = (rows.units > 0) & (rows.last_seen > 0)
            labelled = Labelled(rows.only(kept), {noun: _labels(records, noun)[kept] for noun in ("lot", "article")})

        lives, names = pooled([item.lives for item in records]), sorted({n for item in records for n in item.modes})
        modes = {name: pooled([item.modes.get(name, item.lives.censored()) for item in records]) for name in names}
        return LifeQuestion(
            lives=lives,
            distribution=self.distribution,
            # A test that ran only at the stress of use needs no life-stress model.
            accelerated=bool(lives.stress.any()),
            reliability=self.reliability,
            mission=self.mission,
            allowed=self.allowed_risk,
            scale=scale,
            unit=self.measure,
            modes=modes if names[1:] else {},
            labelled=labelled,
        )


def _labels(records: list[LifeRecords], noun: str) -> np.ndarray:
    """A number for each row's lot or article. Rows that name none are taken as one more."""
    numbers, parts = {"": 0}, []
    for item in records:
        codes, size = np.zeros(1, int), len(item.rows.units)
        if units := item.units_of_rows():
            names = units.lots if noun == "lot" else units.articles
            codes = np.array([numbers.setdefault(folded(text), len(numbers)) for text in names.texts], int)[names.codes]
        # Typed lists and inspections are one record, whose label stands for all of its lives.
        parts.append(codes if len(codes) == size else np.full(size, codes[0] if len(codes) else 0))
    return np.concatenate(parts)
