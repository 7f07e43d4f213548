"""What one log shows."""

from dataclasses import dataclass

import numpy as np

from closeout.checks.kinds.cycling.declaration import Cycling
from closeout.checks.kinds.cycling.figures import LogFigures
from closeout.checks.kinds.cycling.logs import Log, kelvins_in
from closeout.model.units import Quantity, kelvin
from closeout.reading.timeline import already_covered, find_breaks, longest_step, usual_step
from closeout.stats.dwells import Visit, find_visits, is_cycle, paired
from closeout.stats.ramps import Ramp, fastest_ramp

# Of the dwell. A slow log must still look within each dwell.
_MOST_GAP = 0.5
_TIE = 1e-9


@dataclass(frozen=True)
class Counted:
    figures: LogFigures
    # Without its blanks, and in seconds from its start on a clock that never goes back.
    log: Log
    pairs: list[list[Visit]]
    # The readings after which the record is broken.
    breaks: np.ndarray
    longest_step: float
    ramp: Ramp | None
    is_too_fast: bool
    # When a ramp may have gone unseen.
    unseen: np.ndarray


def level_in(unit: str, level: Quantity) -> float:
    return round(1 + (kelvin(*level) - kelvin(1.0, unit)) / kelvins_in(unit), 9)


def count(check: Cycling, log: Log) -> Counted:
    known = np.isfinite(log.seconds) & np.isfinite(log.values)
    blanks = len(known) - int(np.count_nonzero(known))
    clock, values = (log.seconds[known], log.values[known]) if blanks else (log.seconds, log.values)
    steps = np.diff(clock)
    usual = usual_step(steps)
    dwell = 3600 * check.dwell
    by_default = min(longest_step(usual, dwell), _MOST_GAP * dwell)
    longest = 3600 * check.max_gap if check.max_gap else by_default
    breaks, gaps, jumps = find_breaks(steps, longest)
    if blanks and not check.max_gap:
        breaks |= np.diff(np.flatnonzero(known)) > 1
    hot, cold = level_in(log.unit, check.hot), level_in(log.unit, check.cold)
    sides = (values >= hot - _TIE).view(np.int8) - (values <= cold + _TIE).view(np.int8)
    times = clock - clock[:1] if len(jumps) or clock[:1].any() else clock
    degree = kelvins_in(log.unit)
    limit = (check.max_rate or 0) / 60 / degree
    if len(jumps):
        sides[already_covered(clock)] = 0
        # Nobody knows how long a jump took, so it is given long enough to fail no ramp.
        steps[jumps] = np.maximum(usual, np.abs(values[jumps + 1] - values[jumps]) / limit if limit else 0)
        times[1:] = np.cumsum(steps)
    pairs = paired(find_visits(times, sides, breaks, dwell))
    unseen = times[_unseen(values, steps, breaks, limit, hot - cold, usual)] if limit else np.empty(0)
    del steps, sides
    ramp = fastest_ramp(times, values, limit, hot - cold, 1 / degree) if limit else None
    figures = LogFigures(
        name=log.name,
        cycles=sum(map(is_cycle, pairs)),
        gaps=gaps,
        blanks=blanks,
        clock_jumps=len(jumps),
        fastest_rate=_rate(check, ramp.rate * 60 * degree) if ramp else None,
    )
    is_too_fast = ramp is not None and ramp.at_least > limit * (1 + _TIE)
    kept = log._replace(seconds=times, values=values)
    return Counted(figures, kept, pairs, np.flatnonzero(breaks), longest, ramp, is_too_fast, unseen)


def _rate(check: Cycling, rate: float) -> float:
    return check.max_rate if check.max_rate and abs(rate / check.max_rate - 1) <= _TIE else rate


def _unseen(
    values: np.ndarray, steps: np.ndarray, breaks: np.ndarray, limit: float, swing: float, usual: float
) -> np.ndarray:
    """Breaks across which the temperature moved, and any step that holds, or has room for, much of a ramp."""
    at = np.flatnonzero(breaks | (steps >= swing / limit / 2))
    moved, is_break = np.abs(values[at + 1] - values[at]), breaks[at]
    could_return = is_break & (steps[at] >= swing / limit)
    hidden: np.ndarray = at[
        (is_break & (moved > max(limit * usual, swing / 100))) | could_return | (moved >= swing / 2)
    ]
    return hidden
