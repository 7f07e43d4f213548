"""The test plan: its faults, and the checks that each activity is for."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from closeout.checks.shared.base import Check
from closeout.common.errors import Problem, suggest
from closeout.model.activities import Activity
from closeout.project.declared import Project
from closeout.reading.tables import folded


def checks_served(checks: Sequence[Check], method: str | None, articles: Sequence[str]) -> dict[int, Check]:
    """A requirement's checks of this method and these articles, by position. What matches no check narrows nothing."""
    served = dict(enumerate(checks))
    if len(served) > 1:
        served = {at: check for at, check in served.items() if check.method == method} or served
        named = set(map(folded, articles))
        on_them = {at: check for at, check in served.items() if not named.isdisjoint(map(folded, check.articles))}
        if on_them:
            served = {at: check for at, check in served.items() if at in on_them or not check.articles}
    return served


def planned_for(project: Project, requirement: str, index: int) -> list[Activity]:
    checks = project.requirements[requirement].item.verify

    def has_results(activity: Activity, at: int) -> bool:
        return any(row.activity == activity.id for row in project.drawn.get((requirement, at), ()))

    def is_planned(activity: Activity) -> bool:
        served = checks_served(checks, activity.method, activity.articles)
        # An activity has no stage, so its results show which of several stages it is for.
        others = [
            at
            for at, check in served.items()
            if check.kind == checks[index].kind == "record" and check.stage != checks[index].stage
        ]
        is_for_another = any(has_results(activity, at) for at in others) and not has_results(activity, index)
        return index in served and not is_for_another

    return list(filter(is_planned, project.activities_of.get(requirement, ())))


def plan_problems(project: Project) -> Iterator[Problem]:
    activities, articles = project.activities, project.settings.articles
    for declared in activities.values():
        activity, place = declared.item, declared.origin.place
        for name in (name for name in activity.verifies if name not in project.requirements):
            remedy = suggest(name, project.requirements, f"Correct the id, or remove it from {activity.id}.")
            yield Problem(place("verifies"), f"the requirement '{name}' does not exist", remedy)
        for name in (name for name in activity.after if name not in activities):
            yield Problem(place("after"), *unknown_activity(project, name))
        for name in (name for name in activity.articles if articles and not project.article(name)):
            yield Problem(place("articles"), f"the article '{name}' is not in closeout.yaml", suggest(name, articles))
    for evidence in project.evidence.values():
        if (name := evidence.item.activity) and name not in activities:
            yield Problem(evidence.origin.place("activity"), *unknown_activity(project, name))
    try:
        TopologicalSorter({name: declared.item.after for name, declared in activities.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"the predecessors form a circle: {' after '.join(circle)}"
        yield Problem(activities[circle[0]].origin.place("after"), cause, "Remove one of these from 'after'.")


def unknown_activity(project: Project, name: str) -> tuple[str, str]:
    """The cause and the remedy."""
    remedy = suggest(name, project.activities, "Declare it under 'activities', or correct the id.")
    return f"the activity '{name}' does not exist", remedy
