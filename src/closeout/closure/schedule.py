"""The test plan against the requirements: what to run next, what has no plan, and when the rest should be verified."""

from collections.abc import Iterator, Mapping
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
        Late(requirement, activity)
        for activity in left
        for requirement in (unverified[name] for name in dict.fromkeys(activity.verifies) if name in unverified)
        if activity.state != "failed" and not _is_by(activity.date or "0", requirement.due_date)
        if requirement.id in chosen or (is_theirs(activity) and _is_by(requirement.due_date, due_by))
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


def activities_for(
    requirement: RequirementResult, check: CheckResult, plan: Mapping[str, ActivityResult]
) -> Iterator[ActivityResult]:
    """Those of a requirement's activities that are for this check, and that have not passed."""
    methods = {other.method for other in requirement.checks}
    for activity in (plan[name] for name in requirement.activities):
        if activity.state != "passed" and (activity.method == check.method or activity.method not in methods):
            yield activity


def planned_closure(results: Results) -> dict[str, str]:
    """The day by which each open requirement would be verified, if every activity passed on its date.

    A requirement has no such day if any of its open work is unplanned, undated or overdue.
    """
    plan = {activity.id: activity for activity in results.activities}
    unverified = {requirement.id: requirement for requirement in results.requirements if needs_work(requirement)}
    below = {name: [child for child in found.children if child in unverified] for name, found in unverified.items()}
    days: dict[str, str] = {}
    for name in TopologicalSorter(below).static_order() if plan else ():
        requirement, dates = unverified[name], [days.get(child, "") for child in below[name]]
        for check in (check for check in requirement.checks if check.verdict != "verified"):
            needed = activities_for(requirement, check, plan)
            dates += ["" if it.overdue or it.state == "failed" else it.date or "" for it in needed] or [""]
        if requirement.verdict == "open" and dates and all(dates):
            days[name] = max(dates)
    return days
