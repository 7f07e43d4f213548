"""`lifetimes`: when each unit failed, or how long it has survived."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.model.declaration import Declaration, Shorthand
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.use import HOURS, UseUnit, UseUnitName, use_unit
from closeout.model.values import Name, Positive, PositiveCount, Texts
from closeout.reading.tables import Table, comparable
from closeout.stats.life_data import Lives


class LifetimeFigures(Figures):
    units: int
    failures: int


@dataclass(frozen=True, kw_only=True)
class LifeRecords(Summary):
    # In the base unit of their measure, with stress as it was recorded.
    lives: Lives
    # The same lives row by row, in file order, so that each can be matched with its article and lot.
    rows: Lives
    # None where no stress was recorded.
    stress_unit: str | None
    unit: UseUnit = HOURS
    # By way of failing, with the other ways' failures as survivals.
    modes: dict[str, Lives] = field(default_factory=dict)


_MOST_MODES = 30
_FAILED = ["failed", "failure", "fail", "f"]
_SURVIVED = ["survived", "censored", "suspended", "suspension", "running", "right", "s"]


class Time(Declaration):
    column: Name
    unit: UseUnitName
    after: Name | None = Field(None, description="A column with the last time at which a failed unit was seen working.")


class Event(Shorthand):
    """`event: failed` says that every row is a failure. Any other word names a column."""

    all: Literal["failed"] | None = None
    column: Name | None = None
    failed: Texts = []
    survived: Texts = []
    found_failed: Texts = Field([], description="The unit had failed at some unknown time before this one.")

    @classmethod
    def key_for(cls, text: str) -> str:
        return "all" if text == "failed" else "column"

    @property
    def words(self) -> dict[str, list[str]]:
        if not (self.failed or self.survived or self.found_failed):
            survived, failed = columns.answers(self.column or "", _SURVIVED, _FAILED)
            return {"failed": _FAILED + failed, "survived": _SURVIVED + survived}
        return {"failed": self.failed, "survived": self.survived, "found_failed": self.found_failed}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.all) == bool(self.column):
            raise Invalid("'column' is missing", "Write {column: status, failed: [1], survived: [0]}, or 'failed'.")
        columns.refuse_shared_words(self.words)
        return self


class Lifetimes(TableEvidence):
    """Failure and survival times: from a table, or as two lists."""

    kind: Literal["lifetimes"]
    time: Time | None = None
    event: Event | None = None
    count: Name | None = Field(None, description="A column with the number of units in each row.")
    stress: columns.Column | None = None
    mode: Name | None = Field(None, description="A column with the way in which each failed unit failed.")
    inspected_units: PositiveCount | None = Field(
        None, description="Each row is an inspection of these units, and 'count' is the new failures that it found."
    )
    failed: Annotated[list[Positive], Eases.AS_DATA] = []
    survived: Annotated[list[Positive], Eases.AS_DATA] = []
    unit: UseUnitName | None = Field(None, description="The unit of 'failed' and 'survived'.")

    publishes: ClassVar = LifetimeFigures

    @model_validator(mode="after")
    def _table_or_lists(self) -> Self:
        self.refuse_without_file("time", "event", "count", "stress", "mode", "inspected_units")
        if bool(self.file) == bool(self.unit) or (self.file and self.failed + self.survived):
            raise Invalid(
                "lifetimes come from a file or from lists", "Give 'file', or 'failed', 'survived' and 'unit'."
            )
        if self.file and not self.time:
            raise Invalid("'time' is missing", "Add time: {column: hours, unit: h}.")
        if self.inspected_units and (self.event or self.stress or not self.count or (self.time and self.time.after)):
            raise Invalid("inspections need 'count', and take no 'event', 'stress' or 'after'", "Correct the keys.")
        if self.inspected_units and self.mode:
            raise Invalid("inspections take no 'mode'", "Give a row for each interval, with 'after'.", "mode")
        if self.file and not (self.event or self.inspected_units):
            remedy = "Add event: {column: status, failed: [1], survived: [0]}, or event: failed if every unit did."
            raise Invalid("'event' is missing", remedy)
        return self

    def named_columns(self) -> list[str | None]:
        named = [own.column for own in (self.time, self.event, self.stress) if own]
        return [*named, self.count, self.mode, self.time.after if self.time else None]

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        assert self.time
        if not (self.event and self.event.column):
            return {self.time.column: None}
        return {self.time.column: None, self.event.column: [w for words in self.event.words.values() for w in words]}

    def is_one_record(self) -> bool:
        return bool(self.inspected_units)

    def read(self, source: Source) -> LifeRecords:
        times = np.array(self.failed + self.survived)
        ends = np.where(np.arange(len(times)) < len(self.failed), times, np.inf)
        return self._records(Lives(times, ends, np.ones_like(times), np.zeros_like(times)), {}, None)

    def summarise(self, selection: Selection) -> LifeRecords:
        assert self.time
        table = selection.table
        lives = self._from_table(table, self.time)
        return self._records(
            lives,
            _by_mode(table, self.mode, lives) if self.mode else {},
            table.unit(self.stress.column, self.stress.unit) if self.stress else None,
            failed=(lives.failed & (lives.units > 0))[: len(table)],
            **selection.how_read(counts_each_row=not self.count),
        )

    def _records(self, lives: Lives, modes: dict[str, Lives], stress_unit: str | None, **more: Any) -> LifeRecords:
        unit = use_unit(self.time.unit if self.time else str(self.unit))
        units = int(lives.units.sum())
        rows = lives._replace(low=lives.low * unit.size, high=lives.high * unit.size)
        lives, modes = _tidy(lives, unit), {name: _tidy(own, unit) for name, own in modes.items()}
        levels = f", at {display.count(len(set(lives.stress)), 'level')} of stress" if self.stress else ""
        ways = f", in {display.count(len(modes), 'way')}" if modes else ""
        return LifeRecords(
            id=self.id,
            text=f"{display.failures(lives.failures)} among {display.count(units, 'unit')}{ways}{levels}",
            figures=LifetimeFigures(units=units, failures=lives.failures),
            holdings=_holdings(lives),
            **more,
            lives=lives,
            rows=rows,
            stress_unit=stress_unit,
            unit=unit,
            modes=modes,
        )

    def _from_table(self, table: Table, time: Time) -> Lives:
        with at_key("time"):
            times = table.numbers(time.column)
            table.unit(time.column, time.unit)
        usable = (times == 0) | ((times > 1e-30) & (times < 1e30))
        columns.require(table, usable, f"'{time.column}' is not a time of 0 or more", "Fill it in, or correct it.")
        counts = columns.counts(table, self.count)
        with at_key("stress"):
            stress = columns.conditions(table, self.stress.column) if self.stress else np.zeros(len(table))
        columns.require(table, np.abs(stress) < 1e100, "this row has no stress", "Fill it in.")
        with at_key("event"):
            if self.event and self.event.column:
                events = columns.meanings(table, self.event.column, self.event.words, may_merge=True)
            else:
                if self.event and table.has("failed"):
                    raise Invalid(
                        "'event: failed' says that every unit failed, but there is a column of that name",
                        "Write event: {column: failed}.",
                    )
                events = np.full(len(table), "failed")
        failed = events != "survived"
        remedy = "A unit that was dead on arrival belongs in 'trials' evidence, or failed before its first check."
        columns.require(table, ~failed | (times > 0) | (counts == 0), "a unit fails at time 0", remedy)
        if self.inspected_units:
            return _inspections(times, counts, self.inspected_units)
        low = np.where(events == "found_failed", 0.0, times)
        if time.after:
            with at_key("time"):
                after = table.numbers(time.after)
                table.unit(time.after, time.unit)
            in_order = np.isnan(after) | ((after >= 0) & (after <= times))
            columns.require(table, in_order, f"'{time.after}' is not between 0 and '{time.column}'", "Correct it.")
            low = np.where((events == "failed") & ~np.isnan(after), after, low)
        return Lives(low, np.where(failed, times, np.inf), counts, stress)


def _tidy(lives: Lives, unit: UseUnit) -> Lives:
    return Lives.tidy(lives.low * unit.size, lives.high * unit.size, lives.units, lives.stress)


def _by_mode(table: Table, column: str, rows: Lives) -> dict[str, Lives]:
    with at_key("mode"):
        names = np.array([comparable(text) for text in table.texts(column)])
    failed = rows.failed & (rows.units > 0)
    columns.require(table, ~failed | (names != ""), f"this failure has no '{column}'", "Name it, if only as unknown.")
    if len(modes := sorted(set(names[failed].tolist()))) > _MOST_MODES:
        cause = f"'{column}' names {len(modes):,} ways of failing"
        raise Invalid(cause, f"Group them into {_MOST_MODES} at most, or remove 'mode'.", "mode")
    return {name: rows._replace(high=np.where(names == name, rows.high, np.inf)) for name in modes}


def _holdings(lives: Lives) -> EvidenceDigest:
    # A row of many units counts as a few, so that a fleet of millions is not spelt out.
    times = np.repeat(lives.high[lives.failed], np.minimum(lives.units[lives.failed], 1000).astype(int))
    values = {"times of failure": Sketch.of(times)}
    return EvidenceDigest(amount=float(lives.last_seen @ lives.units), failures=lives.failures, values=values)


def _inspections(times: np.ndarray, found: np.ndarray, units: int) -> Lives:
    if found.sum() > units:
        raise Invalid(
            f"the inspections found {found.sum():.0f} failures", "Give the number at the start.", "inspected_units"
        )
    visits = np.unique(np.append(times, 0.0))
    low = np.append(visits[np.maximum(np.searchsorted(visits, times) - 1, 0)], visits[-1])
    return Lives(low, np.append(times, np.inf), np.append(found, units - found.sum()), np.zeros(len(low)))
