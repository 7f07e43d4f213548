"""How long things took in a log, as the least and the greatest time that its rows allow.

A sampled log shows only that a change came between two rows. In a log of events, a value holds from its own row's time
until the next row. A row at which a condition is unknown may be either true or false, and each bound takes the side
that makes the bound safe.
"""

from typing import NamedTuple

import numpy as np


class Clock(NamedTuple):
    # They never go back.
    times: np.ndarray
    is_exact: bool = False
    # Times that differ by no more than this differ only by rounding.
    tie: float = 0.0

    def earliest(self, rows: np.ndarray) -> np.ndarray:
        """The soonest that a change can have happened, if these rows are the first to show it."""
        return np.asarray(self.times[rows if self.is_exact else np.maximum(rows - 1, 0)])

    def at(self, rows: np.ndarray) -> np.ndarray:
        """A row beyond the log has the last row's time."""
        return np.asarray(self.times[np.minimum(rows, len(self.times) - 1)])

    def held_until(self, rows: np.ndarray) -> np.ndarray:
        """The time up to which the values of these rows surely held."""
        return self.at(rows + 1 if self.is_exact else rows)


class Signal(NamedTuple):
    """A condition at each row. It is unknown where it is possible but not sure."""

    sure: np.ndarray
    possible: np.ndarray


class Durations(NamedTuple):
    # The rows that each one rests on.
    first: np.ndarray
    last: np.ndarray
    # From the row that first shows its start to the row that first shows its end.
    seen: np.ndarray
    least: np.ndarray
    # Infinite where the log does not show both ends.
    greatest: np.ndarray
    # False where only unknown rows, or the time before the log, could hold it.
    is_sure: np.ndarray


class Onsets(NamedTuple):
    """Each row at which a condition may have become true, and the times between which it did."""

    rows: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    is_sure: np.ndarray
    # The first row that could show this same onset.
    soonest_rows: np.ndarray


def stretches(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last row of each unbroken series of true rows."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - 1


def onsets(clock: Clock, signal: Signal) -> Onsets:
    if clock.is_exact:
        rows = np.flatnonzero(signal.possible)
        is_sure = signal.sure[rows]
        # An unknown row may stand for a stretch that was not recorded.
        return Onsets(rows, clock.at(rows), clock.at(rows + ~is_sure), is_sure, rows)
    rows = np.flatnonzero(signal.possible & ~np.r_[False, signal.sure[:-1]])
    starts = stretches(signal.possible)[0]
    stretch = np.searchsorted(starts, rows, "right") - 1
    # Of the true rows between two false ones, only the first is sure to follow an onset.
    true_at = np.flatnonzero(signal.sure[rows])
    is_sure = np.zeros(len(rows), bool)
    is_sure[true_at[np.diff(stretch[true_at], prepend=-1) > 0]] = True
    soonest = np.where(is_sure, starts[stretch], rows)
    return Onsets(rows, clock.earliest(soonest), clock.at(rows), is_sure, soonest)


def excursions(clock: Clock, outside: Signal) -> Durations:
    """How long each stretch lasted in which `outside` was, or may have been, true."""
    first, last = stretches(outside.possible)
    greatest = clock.at(last + 1) - clock.earliest(first)
    greatest[(last == len(clock.times) - 1) | ((first == 0) & (not clock.is_exact))] = np.inf
    sure_first, sure_last = stretches(outside.sure)
    inside = np.searchsorted(first, sure_first, "right") - 1
    least, seen, is_sure = np.zeros(len(first)), np.zeros(len(first)), np.zeros(len(first), bool)
    np.maximum.at(least, inside, clock.held_until(sure_last) - clock.at(sure_first))
    np.maximum.at(seen, inside, clock.at(sure_last + 1) - clock.at(sure_first))
    is_sure[inside] = True
    return Durations(first, last, seen, least, greatest, is_sure)


def responses(clock: Clock, trigger: Signal, response: Signal, hold: float = 0.0) -> Durations:
    """The time from each trigger to the start of the first stretch of `response` that lasts for `hold`."""
    rows, earliest, latest, is_sure, soonest = onsets(clock, trigger)
    final, needed = len(clock.times) - 1, hold - clock.tie

    def lasting(
        last: np.ndarray, starts: np.ndarray, ends: np.ndarray, from_rows: np.ndarray, from_times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The start and the last row of the stretch that answers each trigger. With none, the start is infinite."""
        kept = ends - starts >= needed
        found = np.maximum(np.searchsorted(last[kept], from_rows), np.searchsorted(ends[kept], from_times + needed))
        return np.r_[starts[kept], np.inf][found], np.r_[last[kept], final][found]

    first, last = stretches(response.sure)
    greatest = lasting(last, clock.at(first), clock.held_until(last), rows, latest)[0] - earliest
    seen = lasting(last, clock.at(first), clock.at(last + 1), rows, clock.at(rows))[0] - clock.at(rows)
    first, last = stretches(response.possible)
    ends = np.where(last == final, np.inf, clock.at(last + 1))
    start, last_rows = lasting(last, clock.earliest(first), ends, soonest, earliest)
    least = np.where(is_sure, np.maximum(np.minimum(start, clock.times[-1]) - latest, 0), 0)
    if not clock.is_exact:
        # A trigger that is already true at the first row came at some time before the log.
        greatest[(soonest == 0) & (greatest > 0)] = np.inf
        is_sure = is_sure & (soonest > 0)
    seen = np.maximum(np.where(np.isfinite(seen), seen, 0), least)
    return Durations(np.where(is_sure, rows, soonest), last_rows, seen, least, np.maximum(greatest, 0), is_sure)


def silences(clock: Clock, found: Onsets) -> Durations:
    """For an upper limit: the longest wait between each two sure onsets, and at each end of the log."""
    ends = np.array([0, len(clock.times) - 1])

    def with_ends(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        return np.concatenate([outer[:1], inner, outer[1:]])

    earliest, latest = with_ends(found.earliest, clock.at(ends)), with_ends(found.latest, clock.at(ends))
    is_sure = with_ends(found.is_sure, np.ones(2, bool))
    return _between(clock, with_ends(found.rows, ends), earliest, latest, np.flatnonzero(is_sure), np.maximum)


def spacings(clock: Clock, found: Onsets) -> Durations:
    """For a lower limit: the time from each possible onset to the next."""
    rows, earliest, latest, is_sure, soonest = found
    if not clock.is_exact:
        earliest = np.where(soonest == 0, -np.inf, earliest)
    sure = _between(clock, rows, earliest, latest, np.flatnonzero(is_sure), np.minimum)
    # Unknown rows before the first sure onset, or after the last, could hold one more.
    outer = np.flatnonzero(~(np.logical_or.accumulate(is_sure)[:-1] & np.logical_or.accumulate(is_sure[::-1])[-2::-1]))
    least = np.maximum(earliest[outer + 1] - latest[outer], 0)
    unsure = rows[outer], rows[outer + 1], least, least, np.full(len(outer), np.inf), np.zeros(len(outer), bool)
    return Durations(*map(np.concatenate, zip(sure, unsure, strict=True)))


def _between(
    clock: Clock, rows: np.ndarray, earliest: np.ndarray, latest: np.ndarray, sure: np.ndarray, pick: np.ufunc
) -> Durations:
    """Unsure onsets may cut an interval into parts, of which `pick` chooses the one that the limit concerns."""
    before, after = sure[:-1], sure[1:]
    parts = np.maximum(earliest[1:] - latest[:-1], 0)
    least = pick.reduceat(parts[: after[-1]], before) if len(after) else np.empty(0)
    seen = clock.at(rows[after]) - clock.at(rows[before])
    return Durations(rows[before], rows[after], seen, least, latest[after] - earliest[before], np.ones(len(seen), bool))
