"""The faults that a test plan can have."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from closeout.common.errors import Problem, suggest
from closeout.project.declared import Project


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
