"""The burn-down, and the changes since the last board."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from closeout.closure.changes import Change
from closeout.closure.schedule import needs_work, verified_by_date
from closeout.common.redline import shortened
from closeout.model.results import CLOSED, WORST_FIRST, RequirementResult, Results
from closeout.report.board.cutting import MOST, Listing, clipped, listing, name


@dataclass(frozen=True)
class Point:
    label: str
    date: str
    # By verdict, with `total` and `not_closed`. None where the revision could not be assessed.
    counts: dict[str, int] | None
    note: str


@dataclass(frozen=True)
class BurnDown:
    # The latest reviews, then today. Empty with no history.
    points: list[Point]
    earlier: int


@dataclass(frozen=True)
class Step:
    date: str
    # The requirements that would be verified since the step before, and those that would then be left.
    verified: int
    left: int


@dataclass(frozen=True)
class Forecast:
    # Today, and then the planned closure dates.
    steps: list[Step]


@dataclass(frozen=True)
class Changes:
    since: str
    regressed: int
    listed: Listing[dict[str, Any]]


def burn_down(past: Sequence[Mapping[str, Any]], requirements: Sequence[RequirementResult], today: str) -> BurnDown:
    points = [_point(own["label"], own["date"], own["counts"], own["note"]) for own in past[-MOST["reviews"] :]]
    now = Counter[str](word for own in requirements for word in (own.verdict, own.closure))
    return BurnDown([*points, _point("Now", today, now, "")] if points else [], len(past) - len(points))


def forecast(results: Results, today: str) -> Forecast:
    left = sum(map(needs_work, results.requirements))
    steps = [Step(today, 0, left)]
    for date, verified in verified_by_date(results, MOST["reviews"]):
        steps.append(Step(date, steps[-1].left - (left - verified), left - verified))
    return Forecast(steps)


def _point(label: str, date: str, tally: Mapping[str, int] | None, note: str) -> Point:
    counts = None
    if tally is not None:
        counts = {word: tally.get(word, 0) for word in map(str, WORST_FIRST)}
        total = sum(counts.values())
        counts |= {"total": total, "not_closed": total - sum(tally.get(word, 0) for word in CLOSED)}
    return Point(clipped(label, 20), date, counts, clipped(note, 110))


def changes(found: Sequence[Change], since: str, past: Sequence[Mapping[str, Any]]) -> Changes:
    def row(change: Change) -> dict[str, Any]:
        short = change._replace(id=name(change.id), what=name(change.what), detail=clipped(change.detail, 170))
        return short._asdict() | {"redline": [piece._asdict() for piece in shortened(change.redline, 150)]}

    worst_first = sorted(
        found, key=lambda change: (not change.regressed, change.what not in ("verdict", "waiver covers more"))
    )
    # A board knows its last meeting by name.
    reviews = [own["label"] for own in past if since == f"commit {own['commit'][:12]}"]
    label = f"{clipped(reviews[-1], 20)}, {since}" if reviews else name(since)
    return Changes(label, sum(own.regressed for own in found), listing(worst_first, row, MOST["changes"]))
