"""What `closeout status --by activity` shows."""

from collections import Counter
from typing import Any

from closeout.cli.terminal import show, show_table
from closeout.closure.schedule import STANDINGS, Outstanding, Schedule
from closeout.common import display
from closeout.model.results import RequirementResult

WIDTHS = {"Activity": 16, "Title": 30, "Status": 26, "Date": 12, "Owner": 18, "Would close": 30}
WIDTHS |= {"Also needed for": 30, "Requirement": 16, "Due": 18}


def show_schedule(found: Schedule) -> None:
    if found.activities:
        show_table(list(WIDTHS)[:-2], map(_cells, found.activities))
    counts = Counter(entry.standing for entry in found.activities)
    tally = ", ".join(f"{counts[standing]:,} {standing}" for standing in STANDINGS if counts[standing])
    show(f"{display.count(len(found.activities), 'activity', 'activities')} left{f': {tally}' if tally else ''}.")
    if found.late:
        show("\nPlanned after the requirement is due:")
        late = ([it.id, it.owner, _due(it), activity.id, activity.date or ""] for it, activity in found.late)
        show_table(["Requirement", "Owner", "Due", "Activity", "Planned"], late, indent=2)
    if found.unplanned:
        show(f"\n{display.count(len(found.unplanned), 'requirement')} with no planned activity:")
        unplanned = ([it.id, it.owner, _due(it), display.clipped(it.title or it.text, 60)] for it in found.unplanned)
        show_table(["Requirement", "Owner", "Due", "Title"], unplanned, indent=2)


def rows(found: Schedule) -> list[list[str]]:
    """One table, so that a spreadsheet can filter it by status."""
    table = [[*_cells(entry), "", ""] for entry in found.activities]
    for it, activity in found.late:
        table.append(
            [activity.id, activity.title, "planned late", activity.date or "", it.owner, "", "", it.id, _due(it)]
        )
    return table + [["", it.title, "no plan", "", it.owner, "", "", it.id, _due(it)] for it in found.unplanned]


def as_json(found: Schedule) -> dict[str, Any]:
    def entry(requirement: RequirementResult) -> dict[str, Any]:
        return {"requirement": requirement.id} | requirement.model_dump(include={"owner", "due", "due_date"})

    return {
        "activities": [
            left.activity.model_dump() | {"waits_for": left.waits_for, "also_needed_for": left.also_needed_for}
            for left in found.activities
        ],
        "planned_late": [entry(it) | {"activity": activity.id, "date": activity.date} for it, activity in found.late],
        "unplanned": list(map(entry, found.unplanned)),
    }


def _cells(entry: Outstanding) -> list[str]:
    activity = entry.activity
    facts = {
        "overdue": activity.overdue,
        activity.state: activity.state != "planned",
        "ready": activity.ready,
        f"waits for {', '.join(entry.waits_for)}": bool(entry.waits_for),
    }
    status = ", ".join(words for words, holds in facts.items() if holds)
    ids = [", ".join(activity.closes), ", ".join(entry.also_needed_for)]
    return [activity.id, activity.title, status, activity.date or "", activity.owner, *ids]


def _due(requirement: RequirementResult) -> str:
    return ", ".join(dict.fromkeys(filter(None, [requirement.due, requirement.due_date])))
