"""The test plan against the requirements: what to run next, what has no plan, and when the rest should be verified."""

from bisect import bisect_right
from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from closeout.model.results import ActivityResult, CheckResult, RequirementResult, Results

Standing = Literal["failed", "overdue", "ready", "waiting"]
STANDINGS: tuple[Standing, ...] = ("failed", "overdue", "ready", "waiting")


class Outstanding(NamedTuple):
    """An activity that has not passed."""

    activity: ActivityResult
    standing: Standing
    # Its predecessors that have not passed.
    waits_for: list[str]
    # The unverified requirements that need this activity, and something else too.
    also_needed_for: list[str]


class Late(NamedTuple):
    requirement: RequirementResult
    activity: ActivityResult


class Schedule(NamedTuple):
    # Failures first, then overdue, ready and waiting activities, each by date.
    activities: list[Outstanding]
    unplanned: list[RequirementResult]
    late: list[Late]


def schedule(results: Results, owner: str | None = None, due_by: str | None = None) -> Schedule:
    """An owner's activities include those that their requirements need. `due_by` is an ISO date."""
    plan = {activity.id: activity for activity in results.activities}
    unverified = {requirement.id: requirement for requirement in results.requirements if needs_work(requirement)}
    chosen = {
        name: requirement
        for name, requirement in unverified.items()
        if (owner is None or requirement.owner.casefold() == owner.casefold()) and _is_by(requirement.due_date, due_by)
    }

    def is_theirs(activity: ActivityResult) -> bool:
        return owner is None or activity.owner.casefold() == owner.casefold()

    def is_wanted(activity: ActivityResult) -> bool:
        dates = [activity.date, *(unverified[name].due_date for name in activity.verifies if name in unverified)]
        is_due = any(_is_by(date, due_by) for date in dates)
        return (is_theirs(activity) and is_due) or any(name in chosen for name in activity.verifies)

    left = [activity for activity in plan.values() if activity.state != "passed" and is_wanted(activity)]
    left = [activity for activity in left if not activity.not_applicable]
    activities = [
        Outstanding(
            activity,
            _standing(activity),
            [name for name in activity.after if plan[name].state != "passed"],
            [name for name in activity.verifies if name in unverified and name not in activity.closes],
        )
        for activity in left
    ]
    activities.sort(key=lambda entry: (STANDINGS.index(entry.standing), entry.activity.date or "9"))
    late = [
        Late(requirement, last)
        for requirement in unverified.values()
        if (last := _too_late(requirement, plan))
        if requirement.id in chosen or (is_theirs(last) and _is_by(requirement.due_date, due_by))
    ]
    unplanned = [requirement for requirement in chosen.values() if requirement.lacks_a_plan]
    return Schedule(
        activities,
        sorted(unplanned, key=lambda requirement: requirement.due_date or "9"),
        sorted(late, key=lambda entry: entry.requirement.due_date or ""),
    )


def needs_work(requirement: RequirementResult) -> bool:
    is_settled = requirement.excused or requirement.closure in ("waived", "not_applicable")
    return requirement.verdict != "verified" and not is_settled


def _is_by(date: str | None, limit: str | None) -> bool:
    return limit is None or bool(date and date <= limit)


def _standing(activity: ActivityResult) -> Standing:
    if activity.state == "failed":
        return "failed"
    return "overdue" if activity.overdue else "ready" if activity.ready else "waiting"


def _too_late(requirement: RequirementResult, plan: Mapping[str, ActivityResult]) -> ActivityResult | None:
    """The last activity that the requirement needs, if that is planned after the requirement is due."""
    names = [name for check in requirement.checks for name in outstanding(check)]
    needed = (plan[name] for name in (names if requirement.checks else requirement.activities))
    last = max(needed, key=lambda activity: activity.date or "", default=None)
    return last if last and last.date and not _is_by(last.date, requirement.due_date) else None


def outstanding(check: CheckResult) -> list[str]:
    """The activities that a check still waits for."""
    return [name for name, state in check.activities.items() if state != "passed" and check.verdict != "verified"]


def verified_by_date(results: Results, most: int) -> list[tuple[str, int]]:
    """Planned closure dates, each with how many more requirements than today would be verified by then."""
    days = sorted(_planned_closure(results).values())
    dates = sorted(set(days))
    # Too many dates are thinned evenly, and the last is always kept.
    shown = min(len(dates), most)
    kept = (dates[number * len(dates) // shown - 1] for number in range(1, shown + 1))
    return [(date, bisect_right(days, date)) for date in kept]


def _planned_closure(results: Results) -> dict[str, str]:
    """The day by which each open requirement would be verified, if every activity passed on its date.

    A requirement has no such day if it needs more than its activities, or if any of them is undated or overdue.
    """
    plan = {activity.id: activity for activity in results.activities}
    unverified = {requirement.id: requirement for requirement in results.requirements if needs_work(requirement)}
    below = {name: [child for child in found.children if child in unverified] for name, found in unverified.items()}
    days: dict[str, str] = {}
    for name in TopologicalSorter(below).static_order() if plan else ():
        requirement, dates = unverified[name], [days.get(child, "") for child in below[name]]
        for check in (check for check in requirement.checks if check.verdict != "verified"):
            needed = [plan[name] for name in outstanding(check)] if check.needs_only_activities else []
            dates += ["" if it.overdue or it.state == "failed" else it.date or "" for it in needed] or [""]
        if requirement.verdict == "open" and dates and all(dates):
            days[name] = max(dates)
    return days
