"""The tests to run next, and the gaps in the plan."""

from collections import Counter
from dataclasses import dataclass

from closeout.closure.schedule import Late, Outstanding, Standing, schedule
from closeout.model.results import RequirementResult, Results
from closeout.report.board.cutting import MOST, Listing, Some, clipped, listing, name, names, some
from closeout.report.board.lines import when


@dataclass(frozen=True)
class Test:
    id: str
    title: str
    standing: Standing
    is_ready: bool
    is_started: bool
    waits_for: str
    closes: Some
    also_needed_for: Some
    owner: str
    date: str


@dataclass(frozen=True)
class Gap:
    """A requirement with no activity, or with one that comes too late."""

    id: str
    says: str
    owner: str
    due: str


@dataclass(frozen=True)
class Plan:
    total: int
    # How many of the activities that have not passed have each standing.
    counts: dict[str, int]
    tests: Listing[Test]
    late: Listing[Gap]
    unplanned: Listing[Gap]


def plan(results: Results) -> Plan:
    found = schedule(results)
    return Plan(
        total=len(results.activities),
        counts=dict(Counter(entry.standing for entry in found.activities)),
        tests=listing(found.activities, _test, MOST["activities"]),
        late=listing(found.late, _late),
        unplanned=listing(found.unplanned, lambda unplanned: _gap(unplanned, unplanned.title or unplanned.text)),
    )


def _test(entry: Outstanding) -> Test:
    activity = entry.activity
    return Test(
        id=name(activity.id),
        title=clipped(activity.title, 60),
        standing=entry.standing,
        is_ready=activity.ready,
        is_started=activity.state == "incomplete",
        waits_for=names(entry.waits_for, 2),
        closes=some(activity.closes, 3),
        also_needed_for=some(entry.also_needed_for, 3),
        owner=clipped(activity.owner, 30),
        date=activity.date or "",
    )


def _late(entry: Late) -> Gap:
    return _gap(entry.requirement, f"{name(entry.activity.id)} is planned for {entry.activity.date}.")


def _gap(requirement: RequirementResult, says: str) -> Gap:
    due = when(requirement.due, requirement.due_date)
    return Gap(name(requirement.id), clipped(says, 68), clipped(requirement.owner, 30), due)
