"""How far each activity has come, and what it would close."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from closeout.evidence.shared.observation import Observation
from closeout.ledger.activities import overall
from closeout.ledger.context import programme_of
from closeout.ledger.rules import Subject, resolve
from closeout.model.activities import Activity
from closeout.model.codes import Code
from closeout.model.results import ActivityResult, ActivityState, Caution, CheckResult, RequirementResult
from closeout.project.declared import Project
from closeout.reading.tables import folded

_OF_A_ROW: dict[str, ActivityState] = {"pass": "passed", "fail": "failed", "pending": "planned"}
_TO_DO = ("planned", "incomplete")


def activity_results(
    project: Project, requirements: Mapping[str, RequirementResult], as_of: datetime.date
) -> list[ActivityResult]:
    if not project.activities:
        return []
    applicable = {name: result for name, result in requirements.items() if not result.not_applicable}
    states, closes = _states(project, applicable, as_of), _closes(project, applicable)
    deviated = _deviated(project, applicable, states)
    states |= {name: "passed" for name, is_waived in deviated.items() if is_waived}
    predecessors = {earlier for declared in project.activities.values() for earlier in declared.item.after}
    results = []
    for name, declared in project.activities.items():
        activity = declared.item
        is_needed = name in predecessors or not activity.verifies or any(map(applicable.get, activity.verifies))
        is_to_do = states[name] in _TO_DO and is_needed and name not in deviated
        results.append(
            ActivityResult(
                **activity.model_dump(mode="json"),
                state=states[name],
                overdue=is_to_do and bool(activity.date and activity.date < as_of),
                ready=is_to_do and all(states[earlier] == "passed" for earlier in activity.after),
                not_applicable=not is_needed,
                closes=closes.get(name, []),
                declared_in=declared.origin.file,
            )
        )
    return results


def planned_late(project: Project, requirement: str, checks: Sequence[CheckResult]) -> Iterator[Caution]:
    due = None if project.requirements[requirement].item.not_applicable else project.due_days.get(requirement)
    for activity in project.activities_of.get(requirement, ()) if due else ():
        is_needed = not checks or any(activity.id in _outstanding(check) for check in checks)
        if due and activity.date and activity.date > due and is_needed:
            message = f"{activity.id} is planned for {activity.date}, but this requirement is due by {due}."
            yield Caution(code=Code.PLANNED_LATE, message=message)


def _outstanding(check: CheckResult) -> set[str]:
    return {name for name, state in check.activities.items() if state != "passed" and check.verdict != "verified"}


def _states(
    project: Project, requirements: Mapping[str, RequirementResult], as_of: datetime.date
) -> dict[str, ActivityState]:
    of_records, of_data = defaultdict[str, list[ActivityState]](list), defaultdict[str, list[ActivityState]](list)
    for check in (check for result in requirements.values() for check in result.checks):
        for name, state in check.activities.items():
            if check.kind == "record":
                of_records[name].append(state)
            else:
                of_data[name].append("incomplete" if state == "passed" and check.verdict != "verified" else state)
    recorded, judged = _recorded(project, as_of), _judged(project)
    states = {}
    for name, declared in project.activities.items():
        rows = recorded.get(name, [])
        # Checks have already weighed the rows that they were given.
        parts = [_OF_A_ROW.get(row.result, "incomplete") for row in rows if row.key not in judged]
        parts += ["planned" for _ in _untested(declared.item, rows)]
        states[name] = overall([*parts, *of_records[name], *of_data[name]])
    return states


def _deviated(
    project: Project, requirements: Mapping[str, RequirementResult], states: Mapping[str, ActivityState]
) -> dict[str, bool]:
    """The activities that were run in full and fall short only by deviations, with whether those are all waived."""
    short = defaultdict(list)
    for requirement in requirements.values():
        for check in requirement.checks:
            for name, state in check.activities.items():
                if state != "passed" and states[name] == "incomplete":
                    short[name].append((requirement, check))
    return {
        name: all(requirement.excused for requirement, _ in pairs)
        for name, pairs in short.items()
        if all(_only_deviates(project.activities[name].item, check) for _, check in pairs)
    }


def _only_deviates(activity: Activity, check: CheckResult) -> bool:
    rows = [row for row in check.counted if row.activity == activity.id]
    planned, judged = set(map(folded, activity.articles)), set(map(folded, check.articles))
    owed = planned & judged if planned and judged else planned | judged
    return {row.result for row in rows} - {"pass"} == {"deviation"} and owed <= {folded(row.article) for row in rows}


def _untested(activity: Activity, rows: Sequence[Observation]) -> set[str]:
    """Where results are recorded by hand, each planned article needs one, whether or not a check names it."""
    return set(map(folded, activity.articles)) - {folded(row.article) for row in rows} if rows else set()


def _recorded(project: Project, as_of: datetime.date) -> dict[str, list[Observation]]:
    """For each activity, its records and the rows of logs that stand. A retest stands for what it replaced."""
    rows = defaultdict(list)
    for row in project.activity_results:
        if row.result and row.item not in project.excluded:
            rows[row.activity].append(row)
    subject, programme = Subject("", "", as_of, project.evidence, ()), programme_of(project)
    standing = {}
    for name, some in rows.items():
        retests = [link.retest for row in some for link in project.retests.of(row)]
        offered = {row.key: row for row in (*some, *retests) if row.item not in project.excluded}
        standing[name] = [entry.observation for entry in resolve(offered.values(), subject, programme) if not entry.why]
    return standing


def _judged(project: Project) -> set[tuple[str, int | None]]:
    keys: set[tuple[str, int | None]] = set()
    for (name, index), rows in project.drawn.items():
        if not (requirement := project.requirements[name].item).not_applicable:
            articles = set(map(folded, requirement.verify[index].articles))
            keys.update(row.key for row in rows if not articles or folded(row.article) in articles)
    return keys


def _closes(project: Project, requirements: Mapping[str, RequirementResult]) -> dict[str, list[str]]:
    # The activities that each unverified requirement needs. "" stands for any other need.
    needs: dict[str, set[str]] = {}
    for name in project.children_first:
        if not (result := requirements.get(name)) or result.verdict == "verified":
            continue
        if result.checks:
            parts = [
                _outstanding(check) if check.needs_only_activities and not check.declared.get("proposed") else {""}
                for check in result.checks
                if check.verdict != "verified"
            ]
        else:
            parts = [needs[child] for child in result.children if child in needs]
        needs[name] = set().union(*parts)
    closes = defaultdict(list)
    for name in project.requirements:
        if len(needed := needs.get(name, set())) == 1:
            closes[min(needed)].append(name)
    return closes
