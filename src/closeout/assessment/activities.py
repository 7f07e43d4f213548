"""How far each activity has come, and what it would close."""

import datetime
from collections.abc import Mapping

from closeout.model.results import ActivityResult, ActivityState, RequirementResult, combined
from closeout.project.declared import Project

_STATES: dict[str, ActivityState] = {"verified": "passed", "failed": "failed", "open": "planned"}


def activity_results(
    project: Project, requirements: Mapping[str, RequirementResult], as_of: datetime.date
) -> list[ActivityResult]:
    plan = [declared.item for declared in project.activities.values()]
    states = {item.id: _STATES[combined(requirements[name].verdict for name in item.verifies)] for item in plan}
    return [
        ActivityResult(
            **item.model_dump(mode="json"),
            state=states[item.id],
            overdue=states[item.id] == "planned" and bool(item.date and item.date < as_of),
            ready=states[item.id] == "planned" and all(states[name] == "passed" for name in item.after),
            closes=[
                name
                for name in item.verifies
                if requirements[name].verdict != "verified" and requirements[name].activities == [item.id]
            ],
            declared_in=project.activities[item.id].origin.file,
        )
        for item in plan
    ]
