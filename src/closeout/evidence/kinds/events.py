"""`events`: when a repairable system failed, to see whether it is getting worse."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.exposure import TimeOnTest
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.model.charts import Axis, Chart, Series
from closeout.model.dates import hours_since_epoch, parse_moment
from closeout.model.declaration import Declaration
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.easing import Eases
from closeout.model.use import HOURS, Used, UseUnit, UseUnitName, in_use, parse_use, use_unit
from closeout.model.values import Name, Texts, parse_number
from closeout.reading.tables import Table
from closeout.stats.exposure import Record
from closeout.stats.numbers import at_least, upper_tail
from closeout.stats.trend import History, laplace_u

SIGNIFICANT = 0.05
_MOST_CURVES, _MOST_POINTS = 5, 300


class Trend(Used):
    events: int
    observed_hours: float | None
    laplace_u: float | None
    p_value: float | None
    trend: Literal["none", "worsening", "improving"]


class SystemTrend(Trend):
    name: str


class EventFigures(Trend):
    systems: list[SystemTrend]


@dataclass(frozen=True, kw_only=True)
class EventRecord(TimeOnTest):
    # The item itself, or those of its systems, whose events come significantly faster.
    worsening: list[str]
    histories: list[History]

    def reached(self, mission: float) -> float:
        return sum(history.length for history in self.histories if at_least(history.length, mission))


class Marks(Declaration):
    """For a table that also has rows for the start and the end of observation."""

    column: Name
    event: Texts
    start: Texts = []
    end: Texts = []

    @property
    def words(self) -> dict[str, list[str]]:
        return {"event": self.event, "start": self.start, "end": self.end}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        columns.refuse_shared_words(self.words)
        return self


class Events(TableEvidence):
    """The times or dates of failures in one repairable system or several."""

    kind: Literal["events"]
    times: Annotated[Texts | None, Eases.AS_DATA] = Field(None, description="Numbers in 'unit', or dates.")
    time: columns.Column | None = Field(None, description="A column of times with their unit, or of dates.")
    unit: UseUnitName | None = Field(None, description="Without a unit, the times are dates.")
    start: Name | None = Field(None, description="When observation began. Dates need it; times start at 0.")
    end: Annotated[Name | None, Eases.AS_DATA] = Field(
        None, description="When observation ended. Without it, at the last event."
    )
    system: Name | None = Field(None, description="A column of system names.")
    rows: Marks | None = None

    publishes: ClassVar = EventFigures

    spellings: ClassVar = {"dates": "times"}

    @property
    def time_unit(self) -> str:
        return (self.time and self.time.unit) or self.unit or ""

    @property
    def measure(self) -> UseUnit:
        return use_unit(self.time_unit) if self.time_unit else HOURS

    @model_validator(mode="after")
    def _list_or_table(self) -> Self:
        self.refuse_without_file("time", "system", "rows")
        if (self.times is None) == (self.time is None) or (self.file and not self.time):
            raise Invalid("events come from a list or from a file", "Give 'times', or 'file' and 'time'.")
        return self

    def named_columns(self) -> list[str | None]:
        return [self.system, *(own.column for own in (self.time, self.rows) if own)]

    def other_columns(self) -> list[str]:
        return [self.rows.column] if self.rows else []

    def result_columns(self, judged: Sequence[str]) -> Mapping[str, Collection[str] | None]:
        numbers = dict.fromkeys([self.time.column] if self.time and self.time_unit else [])
        return numbers | ({self.rows.column: [*self.rows.event, *self.rows.start, *self.rows.end]} if self.rows else {})

    def counted_column(self) -> str:
        return self.time.column if self.time else ""

    def is_one_record(self) -> bool:
        return True

    def read(self, source: Source) -> EventRecord:
        return self._events(None)

    def summarise(self, selection: Selection) -> EventRecord:
        assert self.time
        failed = np.array(self._roles(selection.table), object) == "event"
        return self._events(selection.table, failed=failed, **selection.how_read())

    def _events(self, table: Table | None, **more: Any) -> EventRecord:
        histories = {name: self._history(name, marks) for name, marks in sorted(self.marks(table).items())}
        whole = _trend(self.id, list(histories.values()))
        systems = [_trend(name, [history]) for name, history in histories.items()] if self.system else []
        record = Record(whole.observed_hours or 0.0, whole.events)
        with at_key("time"):
            unit = self.measure
        times = np.array([time for history in histories.values() for time in history.times])
        return EventRecord(
            id=self.id,
            text=f"{display.count(record.failures, 'event')} in {unit.show(record.exposure)}; {_finding(whole)}",
            figures=in_use(EventFigures(**whole.model_dump(exclude={"name"}), systems=systems), unit),
            **more,
            holdings=EvidenceDigest(
                amount=record.exposure, failures=record.failures, values={"event times": Sketch.of(times)}
            ),
            charts=[self._chart(histories, systems)],
            record=record,
            age=max((history.length for history in histories.values()), default=0.0),
            unit=unit,
            units=len(histories),
            histories=list(histories.values()),
            worsening=[entry.name for entry in (whole, *systems) if entry.trend == "worsening"],
        )

    def _hours(self, text: str, *key: str | int) -> float:
        with at_key(*key):
            if text[-1:].isalpha() and self.time_unit:
                (amount := parse_use(text)).unit.require_same(self.measure, f"'{text}'", "'unit'")
                return float(amount)
            if self.time_unit:
                return parse_number(text) * self.measure.size
            return hours_since_epoch(parse_moment(text, "For times, add their 'unit'."))

    def marks(self, table: Table | None) -> dict[str, dict[str, list[float]]]:
        """For each system, the hours of its events, and of any start and end rows."""
        marks: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        if table is None or not self.time:
            marks[self.id]["event"] = [self._hours(text, "times", at) for at, text in enumerate(self.times or [])]
            return marks
        with at_key("time"):
            if self.time_unit:
                hours = table.numbers(self.time.column) * use_unit(table.unit(self.time.column, self.time_unit)).size
            else:
                hours = np.array([hours_since_epoch(moment) for moment in table.moments(self.time.column)])
        columns.require(table, np.isfinite(hours), f"this row has no '{self.time.column}'", "Fill it in.")
        systems = columns.names(table, self.system) if self.system else [self.id] * len(table)
        for system, role, time in zip(systems, self._roles(table), hours.tolist(), strict=True):
            marks[system][role].append(time)
        return marks or {self.id: defaultdict(list)}

    def _roles(self, table: Table) -> list[str]:
        if not self.rows:
            return ["event"] * len(table)
        return columns.meanings(table, self.rows.column, self.rows.words, may_merge=True).tolist()

    def _history(self, name: str, marks: dict[str, list[float]]) -> History:
        edges = {}
        for key, text in {"start": self.start, "end": self.end}.items():
            if len(given := {*marks[key], *([self._hours(text, key)] if text else [])}) > 1:
                raise Invalid(f"{name} has more than one {key}", "Keep one for each system.", key)
            edges[key] = min(given, default=None)
        if edges["start"] is None and not self.time_unit:
            raise Invalid("'start' is missing", "Add the date on which observation began.")
        start = edges["start"] or 0.0
        end = None if edges["end"] is None else edges["end"] - start
        if end is not None and not self.time_unit and len(self.end or "") == len("YYYY-MM-DD"):
            # An event during the last day is still inside the observation.
            end = max([end, *(time - start for time in marks["event"] if time - start < end + 24)])
        history = History(sorted(time - start for time in marks["event"]), end)
        if not all(0 <= time <= history.length < 1e30 for time in [*history.times, history.length]):
            raise Invalid(f"{name} has a time outside its observation", "Correct the time, 'start' or 'end'.", "end")
        return history

    def _chart(self, histories: dict[str, History], systems: list[SystemTrend]) -> Chart:
        unit = self.time_unit or "days"
        steepest = [entry.name for entry in sorted(systems, key=lambda entry: -(entry.laplace_u or 0))]
        series = []
        for name in (steepest or list(histories))[:_MOST_CURVES]:
            times, step = histories[name].times, 1 + len(histories[name].times) // _MOST_POINTS
            points = [(0, 0.0), *list(enumerate(times, 1))[::-step][::-1], (len(times), histories[name].length)]
            x, y = [time / use_unit(unit).size for _, time in points], [count for count, _ in points]
            series.append(Series(style="steps", label=name if systems else "Events", x=x, y=y))
        if not systems:
            series.append(Series(label="Constant rate", x=[0, series[0].x[-1]], y=[0, series[0].y[-1]]))
        some = f", for the {_MOST_CURVES} systems with the highest U" if len(systems) > _MOST_CURVES else ""
        return Chart(
            caption=f"Cumulative events in {self.id}{some}.",
            x=Axis(label=f"{'Time' if self.measure.is_time else 'Use'} observed ({unit})"),
            y=Axis(label="Events", whole=True),
            series=series,
        )


def _trend(name: str, histories: list[History]) -> SystemTrend:
    u = laplace_u(histories)
    p = None if u is None else upper_tail(abs(u))
    return SystemTrend(
        name=name,
        events=sum(len(history.times) for history in histories),
        observed_hours=sum(history.length for history in histories),
        laplace_u=u,
        p_value=p,
        trend="none" if u is None or p is None or p >= SIGNIFICANT else "worsening" if u > 0 else "improving",
    )


def _finding(found: Trend) -> str:
    if found.laplace_u is None:
        return "too few for a trend"
    words = "no significant trend" if found.trend == "none" else found.trend
    return f"{words} (Laplace U = {found.laplace_u:.2f})"
