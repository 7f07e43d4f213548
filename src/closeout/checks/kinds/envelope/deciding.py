"""Every curve must lie in its band, at each reading and at each corner of the limits, and span the whole band.

A reading outside fails, as does an RMS. So does a corner, if the readings on both sides are beyond its limit.
A blank, a gap, a missing end, or a corner that only interpolation puts outside leaves the check open.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from closeout.checks.kinds.envelope.band import Band
from closeout.checks.kinds.envelope.declaration import Envelope
from closeout.checks.kinds.envelope.levels import PER_DECADE, Offset
from closeout.checks.kinds.envelope.traces import Trace
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown
from closeout.model.results import Verdict
from closeout.model.units import starts_at_zero
from closeout.stats.curves import Line, gaps
from closeout.stats.numbers import TIE, at_least, at_most

_WORST_FIRST = ("failed", "open", "verified")
_MOST_STRETCHES = 20
# A sweep's computed end may miss the limit's by rounding.
_END_SLACK = 1e-9


class WorstPoint(Figures):
    x: float
    value: float
    limit: float
    side: Literal["lower", "upper"]
    # The file and line, or None for a corner between two readings.
    place: str | None

    @property
    def margin(self) -> float:
        return self.limit - self.value if self.side == "upper" else self.value - self.limit


class EnvelopeFigures(Shown):
    """Of the governing curve, and in `unit` and `x_unit`."""

    unit: str = ""
    x_unit: str = ""
    curves: int = 0
    governing_curve: str | None = None
    worst: WorstPoint | None = None
    margin_db: float | None = None
    rms: float | None = None
    reference_rms: float | None = None
    readings: int = 0
    readings_outside: int = 0
    blanks: int = 0
    # The first stretches of x that the readings do not cover.
    uncovered: list[tuple[float, float]] = []


@dataclass(frozen=True, kw_only=True)
class Judged:
    trace: Trace
    # The rows that hold a reading, by rising x.
    rows: np.ndarray
    blanks: np.ndarray
    uncovered: list[tuple[float, float]]
    readings: int
    outside: int
    worst: WorstPoint | None = None
    nearness: float = np.inf
    leaves_band: bool = False
    rms: float | None = None
    rms_holds: bool = True

    @property
    def verdict(self) -> Verdict:
        if self.leaves_band or not self.rms_holds:
            return "failed"
        return "open" if self.uncovered or len(self.blanks) or not self.worst or self.nearness < 0 else "verified"


@dataclass(frozen=True, kw_only=True)
class EnvelopeOutcome(Outcome[EnvelopeFigures]):
    band: Band
    # The governing one first.
    curves: list[Judged]


def decide(check: Envelope, store: SummaryStore) -> EnvelopeOutcome:
    band, traces, max_gap = check.setting(store)
    curves = [_judged(trace, band, max_gap) for trace in traces]
    curves.sort(key=lambda own: (_WORST_FIRST.index(own.verdict), own.nearness))
    verdict = curves[0].verdict if curves else "open"
    return EnvelopeOutcome(by_rule=verdict, figures=_figures(band, curves), band=band, curves=curves)


def margin_in_decibels(worst: WorstPoint, band: Band) -> float | None:
    if not band.nature or min(worst.value, worst.limit) <= 0:
        return None
    ratio = worst.limit / worst.value if worst.side == "upper" else worst.value / worst.limit
    return PER_DECADE[band.nature] * float(np.log10(ratio))


def _figures(band: Band, curves: list[Judged]) -> EnvelopeFigures:
    reference_rms = _rms(band.reference, band) if band.reference else None
    if not curves:
        return EnvelopeFigures(unit=band.unit, x_unit=band.x_unit, reference_rms=reference_rms)
    own, worst = curves[0], curves[0].worst
    has_share = worst is not None and worst.limit != 0 and starts_at_zero(band.unit)
    return EnvelopeFigures(
        unit=band.unit,
        x_unit=band.x_unit,
        curves=len(curves),
        governing_curve=own.trace.name,
        worst=worst,
        margin=worst.margin if worst else None,
        margin_fraction=worst.margin / abs(worst.limit) if worst and has_share else None,
        margin_db=margin_in_decibels(worst, band) if worst else None,
        rms=own.rms,
        reference_rms=reference_rms,
        readings=own.readings,
        readings_outside=own.outside,
        blanks=len(own.blanks),
        uncovered=own.uncovered,
    )


def _judged(trace: Trace, band: Band, max_gap: Offset | None) -> Judged:
    shape, known = band.lines[0], np.isfinite(trace.x) & np.isfinite(trace.y)
    blanks = np.flatnonzero(~known & ~trace.unused & (band.applies(trace.x) | ~np.isfinite(trace.x)))
    rows = np.flatnonzero(known & (trace.x > 0) if shape.log_x else known)
    rows = rows[np.argsort(trace.x[rows], kind="stable")]
    x, y = trace.x[rows], trace.y[rows]
    for end in (end for line in band.lines for end in line.x[[0, -1]]):
        x[np.abs(x - end) <= _END_SLACK * min(abs(end), np.ptp(band.corners))] = end
    firsts = np.flatnonzero(np.diff(x, prepend=-np.inf))
    places = x[firsts]
    is_gap = _gaps(places, band, max_gap)
    nearness, worst = _nearest(band, x, y, y)
    judged = Judged(
        trace=trace,
        rows=rows,
        blanks=blanks,
        uncovered=_uncovered(places, is_gap, band),
        readings=int(np.count_nonzero(nearness < np.inf)),
        outside=int(np.count_nonzero(nearness < 0)),
    )
    if worst:
        worst = worst.model_copy(update={"place": str(trace.table.place(int(rows[nearness.argmin()])))})
        judged = replace(judged, worst=worst, nearness=nearness.min(), leaves_band=judged.outside > 0)
    if len(places) < 2:
        return judged
    lows, highs = (shape._replace(x=places, y=pick.reduceat(y, firsts)) for pick in (np.minimum, np.maximum))
    if not judged.outside:
        judged = _with_corners(judged, band, lows, highs, is_gap)
    if band.hertz is None or judged.uncovered or len(blanks):
        return judged
    mean = lows._replace(y=np.add.reduceat(y, firsts) / np.diff(firsts, append=len(y)))
    rms = _rms(mean.between(max(band.corners[0], places[0]), min(band.corners[-1], places[-1])), band)
    low, high = band.rms_limits or (0, np.inf)
    return replace(judged, rms=rms, rms_holds=rms is not None and at_least(rms, low) and at_most(rms, high))


def _with_corners(judged: Judged, band: Band, lows: Line, highs: Line, is_gap: np.ndarray) -> Judged:
    corners = band.corners[(band.corners > lows.x[0]) & (band.corners < lows.x[-1])]
    after = np.searchsorted(lows.x, corners)
    between = (lows.x[after] != corners) & ~is_gap[after - 1]
    corners, after = corners[between], after[between]
    kindest = np.maximum(lows.y[after - 1], lows.y[after]), np.minimum(highs.y[after - 1], highs.y[after])
    leaves_band = bool((_nearest(band, corners, *kindest)[0] < 0).any())
    nearness, worst = _nearest(band, corners, lows.at(corners), highs.at(corners))
    if worst and nearness.min() < judged.nearness:
        return replace(judged, worst=worst, nearness=nearness.min(), leaves_band=leaves_band)
    return judged


def _nearest(band: Band, x: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> tuple[np.ndarray, WorstPoint | None]:
    """How far inside the band each point is, infinitely so where there is no limit, and the point that is least so."""
    lower, upper = band.at(x)
    below, above = _room(lower, lows, band), _room(highs, upper, band)
    nearness = np.minimum(below, above)
    if not len(x) or nearness[at := nearness.argmin()] == np.inf:
        return nearness, None
    is_upper = above[at] <= below[at]
    value, limit = (highs[at], upper[at]) if is_upper else (lows[at], lower[at])
    limit = value if nearness[at] == 0 else limit
    return nearness, WorstPoint(x=x[at], value=value, limit=limit, side="upper" if is_upper else "lower", place=None)


def _room(small: np.ndarray, large: np.ndarray, band: Band) -> np.ndarray:
    size = np.abs(small) + np.abs(large)
    with np.errstate(all="ignore"):
        # Over the sum, a difference ranks as the ratio does, and stays finite at zero.
        room = (large - small) / size if band.by_ratio else large - small
    room[np.abs(large - small) <= TIE * size] = 0
    return np.where(np.isnan(room), np.inf, room)


def _gaps(x: np.ndarray, band: Band, max_gap: Offset | None) -> np.ndarray:
    start, end = x[:-1], x[1:]
    if max_gap is not None:
        is_wide = end - max_gap.beside(start) > _END_SLACK * (end - start)
    else:
        is_wide = gaps(x) | ((start <= band.corners[0]) & (end >= band.corners[-1]))
    return np.asarray(is_wide & band.overlaps(start, end))


def _uncovered(x: np.ndarray, is_gap: np.ndarray, band: Band) -> list[tuple[float, float]]:
    first, last = band.corners[[0, -1]]
    inner = [(x[at], x[at + 1]) for at in np.flatnonzero(is_gap)[:_MOST_STRETCHES]]
    stretches = [(first, x[0]), *inner, (x[-1], last)] if len(x) else [(first, last)]
    clipped = ((float(max(start, first)), float(min(end, last))) for start, end in stretches)
    return [(start, end) for start, end in clipped if start < end]


def _rms(line: Line, band: Band) -> float | None:
    return None if band.hertz is None else float(np.sqrt(max(line.area(), 0) * band.hertz))
