"""What one log shows of an assertion, and what the log leaves in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.assertion.declaration import Assertion, seconds
from closeout.checks.kinds.assertion.logs import Log, Timeline
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.model.codes import Code
from closeout.model.results import Verdict
from closeout.model.units import Quantity
from closeout.reading.timeline import seconds_in
from closeout.stats import timing
from closeout.stats.timing import Durations, Signal

_FILL_IN = "Supply the missing values, or repeat the test."


class Timed(NamedTuple):
    """One duration beside its limit. Times are in seconds, and rows are the timeline's."""

    first: int
    last: int
    seen: float
    least: float
    greatest: float
    limit: Quantity
    is_upper: bool
    verdict: Verdict

    @property
    def margin(self) -> float:
        return seconds(self.limit) - self.seen if self.is_upper else self.seen - seconds(self.limit)

    def in_unit(self, time: float) -> float:
        """In the limit's unit, without the noise that subtracting two times leaves."""
        return float(f"{time / seconds_in(self.limit.unit):.9g}")


@dataclass(frozen=True)
class Findings:
    log: Log
    occurrences: int
    # The rows, or the durations, that surely break the assertion.
    violations: int
    # The table's row at which the worst occurrence starts.
    row: int | None
    worst: Timed | None
    guards: list[Guard]

    @property
    def verdict(self) -> Verdict:
        is_open = any(guard.effect is Effect.HOLDS_OPEN for guard in self.guards)
        return "failed" if self.violations else "open" if is_open else "verified"


def examine(check: Assertion, log: Log) -> Findings:
    guards = list(_clock_guards(check, log))
    if check.limit and (timeline := log.timeline):
        return _of_durations(check, log, timeline, guards)
    if not check.always:
        return Findings(log, 0, 0, None, None, [*guards, *_too_few(check, log, 0)])
    outside, count = _outside(log.signals), _times_in_scope(check, log)
    if len(unknown := np.flatnonzero(outside.possible & ~outside.sure)):
        reason = f"A blank leaves {display.count(len(unknown), 'row')} of {log.name} in doubt, "
        guards.append(_doubt(Code.LOG_BROKEN, f"{reason}starting at {log.table.place(int(unknown[0]))}.", _FILL_IN))
    violations = 0 if check.allow else int(np.count_nonzero(outside.sure))
    row = int(outside.sure.argmax()) if violations else None
    return Findings(log, count, violations, row, None, [*guards, *_too_few(check, log, count)])


def _outside(signals: dict[str, Signal]) -> Signal:
    sure, possible = ~signals["always"].possible, ~signals["always"].sure
    if scope := signals.get("while"):
        return Signal(sure & scope.sure, possible & scope.possible)
    return Signal(sure, possible)


def _times_in_scope(check: Assertion, log: Log) -> int:
    """The stretches of `while` in a sampled log, and otherwise the rows that are judged."""
    if not (scope := log.signals.get("while")):
        return len(log.table)
    if check.time and check.timing == "sampled":
        return len(timing.stretches(scope.sure[scope.sure | ~scope.possible])[0])
    return int(np.count_nonzero(scope.sure))


def _of_durations(check: Assertion, log: Log, timeline: Timeline, guards: list[Guard]) -> Findings:
    clock, signals = timeline.clock, timeline.signals
    judged: list[tuple[Durations, Quantity, bool]] = []
    if check.allow:
        count = _times_in_scope(check, log)
        judged.append((timing.excursions(clock, _outside(signals)), check.allow, True))
        if clock.times[-1] - clock.times[0] < seconds(check.allow) - clock.tie:
            reason = f"{log.name} is shorter than the {check.allow} that an excursion may last."
            guards.append(_doubt(Code.LOG_TOO_SHORT, reason, "Record a longer log."))
    elif check.within:
        delays = timing.responses(clock, signals["when"], signals["then"], seconds(check.hold))
        count = int(np.count_nonzero(delays.is_sure))
        judged.append((delays, check.within, True))
    else:
        onsets = timing.onsets(clock, signals["every"])
        count = int(np.count_nonzero(onsets.is_sure))
        if check.max and count:
            judged.append((timing.silences(clock, onsets), check.max, True))
        if check.min and count:
            judged.append((timing.spacings(clock, onsets), check.min, False))
    violations, candidates = 0, []
    for durations, limit, is_upper in judged:
        if rounding := timeline.rounding:
            least, greatest = np.maximum(durations.least - rounding, 0), durations.greatest + rounding
            durations = durations._replace(least=least, greatest=greatest)
        failed, worst_of_these = _judge(durations, limit, is_upper, clock.tie)
        violations += failed
        candidates += worst_of_these
    worst = min(candidates, key=lambda timed: (gravity(timed.verdict), timed.margin), default=None)
    guards += _too_few(check, log, count)
    if not violations:
        doubts = [_why_in_doubt(check, log, timeline, timed) for timed in candidates if timed.verdict == "open"]
        is_told = any(guard.code is Code.SAMPLING_TOO_SLOW for guard in doubts)
        guards += doubts if is_told else [*doubts, *_too_slow(check, log, timeline)]
    row = int(timeline.table_rows(worst.first)) if worst else None
    return Findings(log, count, violations, row, worst, guards)


def gravity(verdict: Verdict) -> int:
    return ("failed", "open", "verified").index(verdict)


def _judge(durations: Durations, limit: Quantity, is_upper: bool, tie: float) -> tuple[int, list[Timed]]:
    """How many fail, and the worst duration, if there is any."""
    first, last, seen, least, greatest, is_sure = durations
    if is_upper:
        fails, may_fail = least > seconds(limit) + tie, greatest > seconds(limit) + tie
    else:
        fails, may_fail = greatest < seconds(limit) - tie, least < seconds(limit) - tie
    groups: dict[Verdict, np.ndarray] = {"failed": fails, "open": may_fail, "verified": is_sure}
    for verdict, group in groups.items():
        if len(among := np.flatnonzero(group)):
            at = among[seen[among].argmax() if is_upper else seen[among].argmin()]
            times = float(seen[at]), float(least[at]), float(greatest[at])
            worst = Timed(int(first[at]), int(last[at]), *times, limit, is_upper, verdict)
            return int(np.count_nonzero(fails)), [worst]
    return 0, []


def _doubt(code: Code, reason: str, remedy: str) -> Guard:
    return Guard(code, reason, remedy, Effect.HOLDS_OPEN)


def _too_few(check: Assertion, log: Log, count: int) -> Iterator[Guard]:
    # One event shows no interval.
    needed = max(check.occurrences, 2 if check.every else 1)
    if count >= needed:
        return
    if not (condition := check.when or check.every or check.while_):
        reason = f"{log.name} has {display.count(count, 'row')}, against {needed:,} needed."
    elif count:
        reason = f"In {log.name}, {condition} occurs {display.count(count, 'time')}, against {needed:,} needed."
    else:
        reason = f"In {log.name}, {condition} is never seen to occur."
    yield _doubt(Code.TOO_FEW_OCCURRENCES, reason, "Check the condition, or record a log that exercises it.")


def _clock_guards(check: Assertion, log: Log) -> Iterator[Guard]:
    if not (timeline := log.timeline):
        if check.time and len(log.table):
            yield _doubt(Code.LOG_BROKEN, f"No row of {log.name} has a time.", _FILL_IN)
        return
    if len(jumps := timeline.jumps):
        reason = f"The clock of {log.name} goes back at {log.table.place(int(jumps[0]))}."
        yield _doubt(Code.LOG_BROKEN, reason, "Put the rows in order of time, or give each run its own file.")
    if len(gaps := timeline.gaps):
        scope = log.signals.get("while")
        matter = gaps[scope.possible[gaps] | scope.possible[gaps + 1]] if scope else gaps
        yield Guard(
            Code.LOG_BROKEN,
            f"{log.name} has {display.count(len(gaps), 'gap')} of more than {span(timeline.longest_step)}, such as "
            f"the one after {log.table.place(int(matter[0] if len(matter) else gaps[0]))}.",
            "If the logger is meant to be that slow, give 'max_gap'. If it writes only on a change, give "
            "timing: events.",
            # Where durations are judged, their bounds already allow for the gaps.
            Effect.HOLDS_OPEN if len(matter) and not check.limit else Effect.WARNS,
        )


def _too_slow(check: Assertion, log: Log, timeline: Timeline) -> Iterator[Guard]:
    if not timeline.clock.is_exact and timeline.usual_step > seconds(check.finest) + timeline.clock.tie:
        reason = f"{log.name} has a row every {span(timeline.usual_step)}, which cannot resolve {check.finest}."
        yield _doubt(Code.SAMPLING_TOO_SLOW, reason, _sample_every(seconds(check.finest) / 10))


def _why_in_doubt(check: Assertion, log: Log, timeline: Timeline, timed: Timed) -> Guard:
    subject = f"the {noun(check)} at {log.table.place(int(timeline.table_rows(timed.first)))}"
    around = slice(max(timed.first - 1, 0), timed.last + 2)
    if any((sure[around] != possible[around]).any() for sure, possible in timeline.signals.values()):
        return _doubt(Code.LOG_BROKEN, f"A gap or a blank leaves {subject} in doubt.", _FILL_IN)
    if np.isinf(timed.greatest) and timed.first == 0 and not timeline.clock.is_exact:
        reason = f"The log starts too late to show when {subject} began."
        return _doubt(Code.LOG_TOO_SHORT, reason, "Start the log earlier.")
    if np.isinf(timed.greatest) and timed.last == len(timeline.clock.times) - 1:
        return _doubt(Code.LOG_TOO_SHORT, f"The log ends too soon to settle {subject}.", "Record a longer log.")
    if timeline.rounding:
        reason = f"Several rows share each time, so {subject} could be {possible_range(timed)}."
        return _doubt(Code.SAMPLING_TOO_SLOW, reason, "Record the times with more digits.")
    reason = f"With a row every {span(timeline.usual_step)}, {subject} could be {possible_range(timed)}."
    # A faster log can err by a step, and so can its bounds. At the limit itself, no rate is sure to be enough.
    room = abs(timed.margin) / 2 if abs(timed.margin) > timeline.clock.tie else timeline.usual_step / 10
    step = min(room, timeline.usual_step / 2, seconds(check.finest) / 2)
    return _doubt(Code.SAMPLING_TOO_SLOW, reason, _sample_every(step or seconds(check.finest) / 10))


def _sample_every(step: float) -> str:
    rate = display.number(float(f"{1 / step:.6g}"), "up", digits=2)
    return f"Sample at {rate} Hz or faster. If the rows are events with exact times, give timing: events."


def noun(check: Assertion) -> str:
    return "excursion" if check.always else "response time" if check.when else "interval"


def possible_range(timed: Timed) -> str:
    limit, unit = timed.limit
    least = display.number(timed.in_unit(timed.least), "down", limit)
    if np.isinf(timed.greatest):
        return f"{least} {unit} or more"
    return f"from {least} to {display.number(timed.in_unit(timed.greatest), 'up', limit)} {unit}"


def span(time: float) -> str:
    unit = next((unit for unit in ("h", "min") if time >= 2 * seconds_in(unit)), "s" if time >= 1 else "ms")
    return f"{display.number(time / seconds_in(unit))} {unit}"
