"""The logs in an assertion's evidence: each condition at each row, on a clock that never goes back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from closeout.checks.kinds.assertion.declaration import Assertion, seconds
from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.shared.derived_table import DerivedTable
from closeout.evidence.shared.expression_columns import Kind
from closeout.evidence.shared.expressions import TableColumns, Values, holds
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.formula import Formula
from closeout.reading.tables import Table
from closeout.reading.tables.coding import Coded
from closeout.reading.tables.missing import without_impossible
from closeout.reading.timeline import already_covered, find_breaks, log_seconds, longest_step, usual_step
from closeout.stats.timing import Clock, Signal

_ROWS_TO_CHECK = 20
# The share of rows that may repeat the time above them by accident.
_MOST_REPEATS = 0.1
_NO_ROWS = np.empty(0, int)


class _Readings(TableColumns):
    """A table's own and derived columns, without the temperatures that are below absolute zero."""

    mended: Mapping[tuple[str, str], str] = {}

    def texts(self, name: str) -> Coded:
        coded = super().texts(name)
        return coded.mapped(lambda cell: self.mended.get((name, cell), cell)) if self.mended else coded

    def has(self, name: str) -> bool:
        return self._is_derived(name) or super().has(name)

    def kind(self, name: str) -> Kind:
        return "number" if self._is_derived(name) else super().kind(name)

    def _is_derived(self, name: str) -> bool:
        return isinstance(self._table, DerivedTable) and name in self._table.derivations

    def numbers(self, name: str) -> Values:
        values, unit = super().numbers(name)
        return Values(without_impossible(values, unit), unit)


@dataclass(frozen=True)
class Timeline:
    """Each gap has two rows of its own, one at each end, at which every condition is unknown."""

    clock: Clock
    signals: dict[str, Signal]
    usual_step: float
    longest_step: float
    # How far any duration may be out, where the stamps have too few digits to tell the rows apart.
    rounding: float
    # The table's rows that come just before a gap.
    gaps: np.ndarray
    # The table's rows at which the clock goes back.
    jumps: np.ndarray

    def table_rows(self, rows: np.ndarray | int) -> np.ndarray:
        """A gap's own rows give the row before the gap."""
        added = (self.gaps + 2 * np.arange(len(self.gaps)))[:, None] + [1, 2]
        return np.asarray(rows - np.searchsorted(added.ravel(), rows, "right"))


@dataclass(frozen=True)
class Log:
    name: str
    table: Table
    columns: TableColumns
    # By the key that declares the condition.
    signals: dict[str, Signal]
    timeline: Timeline | None


def check_columns(check: Assertion, store: SummaryStore) -> None:
    """A few rows show an unknown name or unlike units, at no cost in a long log."""
    for item, _, table in _sheets(check, store):
        _signals(check, _Readings(table.only(range(min(len(table), _ROWS_TO_CHECK))), item.unit_of))
        if check.time:
            with at_key("time"):
                log_seconds(table, check.time, item.unit_of, item.dated_by)


def read_logs(check: Assertion, store: SummaryStore, mended: Mapping[tuple[str, str], str] = {}) -> Iterator[Log]:
    """`mended` gives, for a column and a cell, the word to read in its place."""
    for item, name, table in _sheets(check, store):
        columns, timeline = _Readings(table, item.unit_of), None
        columns.mended = mended
        signals = _signals(check, columns)
        if check.time and len(table):
            with at_key("time"):
                timeline = _timeline(check, log_seconds(table, check.time, item.unit_of, item.dated_by), signals)
        yield Log(name, table, columns, signals, timeline)


def _sheets(check: Assertion, store: SummaryStore) -> Iterator[tuple[Measured, str, Table]]:
    for item in (store.summary(name, Measured) for name in check.evidence):
        if item.sheets is None:
            remedy = "Give a file that has a column for each quantity."
            raise Invalid(f"{item.id} is not a table that an assertion can read", remedy, "evidence")
        yield from ((item, name, table) for name, table in item.sheets())


def _signals(check: Assertion, columns: TableColumns) -> dict[str, Signal]:
    signals = {}
    for key, text in check.conditions.items():
        with at_key(key):
            true, unknown = holds(Formula(text), columns)
        signals[key] = Signal(true, true | unknown)
    return signals


def _timeline(check: Assertion, times: np.ndarray, signals: dict[str, Signal]) -> Timeline | None:
    """None if no row has a time."""
    steps, jumps = np.diff(times), _NO_ROWS
    if not (np.isfinite(times[[0, -1]]).all() and steps.min(initial=0) >= 0):
        if not len(timed := np.flatnonzero(np.isfinite(times))):
            return None
        jumps = timed[find_breaks(np.diff(times[timed]), np.inf).jumps + 1]
        # Nobody knows when a row without a time was true, or a row whose time the log has passed before.
        placed = np.zeros(len(times), bool)
        placed[timed] = ~already_covered(times[timed])
        signals = {key: Signal(sure & placed, possible | ~placed) for key, (sure, possible) in signals.items()}
        times = np.maximum.accumulate(np.where(placed, times, times[timed[0]]))
        steps = np.diff(times)
    usual, finest, is_exact = usual_step(steps), seconds(check.finest), check.timing == "events"
    longest = seconds(check.max_gap) or (np.inf if is_exact else longest_step(usual, finest))
    tie = 4 * float(np.spacing(max(abs(times[0]), abs(times[-1]), finest)))
    if check.allow and not is_exact and usual <= finest + tie:
        # A longer step could hide a whole excursion.
        longest = min(longest, finest)
    is_coarse = not is_exact and np.count_nonzero(steps == 0) > _MOST_REPEATS * len(steps)
    if len(gaps := np.flatnonzero(find_breaks(steps, longest).at_step)):
        at = np.repeat(gaps + 1, 2)
        times = np.insert(times, at, times[np.column_stack([gaps, gaps + 1]).ravel()])
        signals = {
            key: Signal(np.insert(sure, at, False), np.insert(possible, at, _possible_in_gaps(key, possible, gaps)))
            for key, (sure, possible) in signals.items()
        }
    return Timeline(Clock(times, is_exact, tie), signals, usual, longest, usual if is_coarse else 0.0, gaps, jumps)


def _possible_in_gaps(key: str, possible: np.ndarray, gaps: np.ndarray) -> np.ndarray | bool:
    """A gap between two rows that are both outside `while` is outside it too."""
    return np.repeat(possible[gaps] | possible[gaps + 1], 2) if key == "while" else True
