"""Results that name their requirement, drawn to the checks whose kind, method and stage they fit."""

from collections.abc import Iterator

from closeout.checks.shared.base import Check
from closeout.common import display
from closeout.common.errors import InputError, Problem, Suggestions, suggest
from closeout.evidence.shared.observation import Observation
from closeout.project.activities import checks_served, unknown_activity
from closeout.project.declared import Project
from closeout.project.extending import extend_checks, takes, unnamed_for_several
from closeout.project.retests import link_retests
from closeout.project.store import EvidenceStore
from closeout.project.unknown_ids import unknown_ids
from closeout.reading.tables import folded

_PLAN_CHECKS = (
    "Import the specification again with --method COLUMN, or with --method test if it has no column of methods. "
    "Or give the requirement a 'verify' block, such as verify: {kind: record}."
)


def link_evidence(store: EvidenceStore, readable: list[str]) -> Iterator[Problem]:
    """Fills in the project's `drawn`, `retests` and `extended`, and yields what is wrong."""
    project, results = store.project, []
    for name in readable:
        declared = project.evidence[name]
        if (
            declared.item.verifies
            or declared.item.supersedes
            or (declared.item.activity and declared.item.kind != "log")
        ):
            whole = project.observation(name)
            # Only its map says what a bundle verifies, whatever else its activity is planned for.
            results.append(whole._replace(verifies=(), activity="") if declared.item.kind == "bundle" else whole)
        try:
            if declared.item.names_requirements(project.files_of(name)):
                results += store.recording(name).naming_requirements()
        except InputError as error:
            yield from error.problems
    project.parts = [result for result in results if result.block is not None]
    project.activity_results = [result for result in results if result.activity]
    unknown, suggestions = list[tuple[Observation, str]](), Suggestions()
    for result in results:
        problems = list(_faults(project, result, suggestions))
        for requirement in filter(project.requirements.__contains__, result.verifies):
            problems += _draw(store, result, requirement)
        # The rows of an excluded log count for nothing, so they need not fit the project.
        if result.block is None or result.item not in project.excluded:
            yield from problems
            unknown += [(result, name) for name in result.verifies if name not in project.requirements]
    yield from unknown_ids(store, unknown)
    yield from link_retests(store, results)
    yield from extend_checks(store)


def _faults(project: Project, result: Observation, suggestions: Suggestions) -> Iterator[Problem]:
    if result.block is None:
        return
    if result.activity and result.activity not in project.activities:
        yield Problem(result.place, *unknown_activity(project, result.activity))
    if result.article and (known := project.settings.articles) and not project.article(result.article):
        cause = f"the article '{result.article}' is not in closeout.yaml"
        yield Problem(result.place, cause, suggestions.remedy(result.article, known, suggest("", known)))
    if result.configurations[1:] and not (result.rationale or project.evidence[result.item].item.rationale):
        cause = "a result for several configurations needs a rationale"
        yield Problem(result.place, cause, "Say why it still applies after the change.")


def _draw(store: EvidenceStore, result: Observation, requirement: str) -> Iterator[Problem]:
    project = store.project
    checks = project.requirements[requirement].item.verify
    offered, labels = dict(enumerate(checks)), result
    if activity := project.plan.get(result.activity):
        articles = [result.article] if result.article else activity.articles
        offered = checks_served(checks, result.method or activity.method, articles)
        if not any(takes(project, result.item, check) for check in offered.values()):
            if _may_go_unjudged(project, result, requirement):
                return
        elif result.method == activity.method and all(check.method != result.method for check in checks):
            # A row that only repeats the plan's method fits as a row with no method does.
            labels = result._replace(method="")
    fitting = {at: check for at, check in offered.items() if _fits(project, labels, check)}
    if not checks:
        yield Problem(result.place, f"the requirement '{requirement}' has no check for this result", _PLAN_CHECKS)
    elif not fitting:
        has = display.series(f"{own.kind} by {_planned(own)}" for own in checks)
        remedy = f"Its checks are: {has}. Correct the method or the stage."
        yield Problem(result.place, f"this result fits no check of {requirement}", remedy)
    # One inspection must not also pass for the test, nor one qualification for the acceptance.
    for key, stated in {"method": labels.method, "stage": labels.stage}.items():
        if not stated and len(choices := {getattr(own, key) for own in fitting.values()} - {""}) > 1:
            cause = f"this result fits more than one check of {requirement}"
            yield Problem(result.place, cause, f"Give its {key}: {' or '.join(sorted(choices))}.")
    yield from unnamed_for_several(store, result.item, fitting.values())
    for at in fitting:
        project.drawn.setdefault((requirement, at), []).append(result)


def _may_go_unjudged(project: Project, result: Observation, requirement: str) -> bool:
    """A computed check is decided by its data. But a failure that names the requirement, or a parent, must count."""
    if result.result != "fail":
        return result.is_of_whole_activity or (
            bool(result.result) and requirement in project.plan[result.activity].verifies
        )
    has_checks = bool(project.requirements[requirement].item.verify)
    return result.is_of_whole_activity and (has_checks or not project.children[requirement])


def _planned(check: Check) -> str:
    return check.method.replace("_", " ") + (f" at {check.stage}" if check.stage else "")


def _fits(project: Project, result: Observation, check: Check) -> bool:
    is_at_its_stage = not (result.stage and check.stage) or folded(result.stage) == folded(check.stage)
    return takes(project, result.item, check) and result.method in ("", check.method) and is_at_its_stage
