import json
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, project_folder, show, show_table
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.common.writing import write_whole

if TYPE_CHECKING:
    from closeout.closure.work_left import Task

_WIDTHS = {"Owner": 18, "Due": 12, "Date": 12, "Overdue": 10, "Action": 10, "Activity": 30}
_WIDTHS |= {"Requirements": 30, "Holds up": 24, "To close": 70}


class Form(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


class By(StrEnum):
    owner = "owner"
    activity = "activity"


def status(
    by: Annotated[By, typer.Option(help="List tasks by owner, or the planned activities.")] = By.owner,
    owner: Annotated[str | None, typer.Option(metavar="NAME", help="Only this owner's work.")] = None,
    due: Annotated[str | None, typer.Option(metavar="REVIEW", help="Only what is due by this review or date.")] = None,
    form: Annotated[Form | None, typer.Option("--format", help="[default: by the file's ending, or text]")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", dir_okay=False, help="The file to write.")
    ] = None,
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """List the work that is left, by owner and review or by activity."""
    from closeout.assessment.assembling import assess_store
    from closeout.cli import status_by_activity
    from closeout.closure.schedule import schedule
    from closeout.closure.work_left import work_left
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store
    from closeout.report.delimited import inert_csv
    from closeout.report.spreadsheet import workbook

    form = form or Form.__members__.get(output.suffix[1:].lower() if output else "", Form.text)
    if form is Form.xlsx and not output:
        raise InputError(Problem(NOWHERE, "a workbook needs a file", "Add -o status.xlsx."))
    store, day = load_store(project_folder(folder)), as_of_day(as_of)
    if output:
        store.project.refuse_to_overwrite(output)
    results = assess_store(store, day)
    activity_owners = {activity.owner for activity in results.activities}
    owners = sorted(({requirement.owner for requirement in results.requirements} | activity_owners) - {""})
    if owner and owner.casefold() not in map(str.casefold, owners):
        remedy = suggest(owner, owners, "Give a requirement that 'owner', or leave out --owner.")
        raise InputError(
            Problem(
                NOWHERE, f"no requirement {'or activity ' if results.activities else ''}has the owner '{owner}'", remedy
            )
        )
    due_by, is_on_screen = (
        None if due is None else _day_of(due, results.project.reviews),
        form is Form.text and not output,
    )
    if by is By.activity:
        found = schedule(results, owner, due_by)
        if is_on_screen:
            status_by_activity.show_schedule(found)
            return
        widths, rows, data = (
            status_by_activity.WIDTHS,
            status_by_activity.rows(found),
            status_by_activity.as_json(found),
        )
    else:
        tasks = work_left(results, owner, due_by)
        widths, rows, data = _WIDTHS, list(map(_cells, tasks)), {"tasks": [task._asdict() for task in tasks]}
        if is_on_screen:
            if rows:
                show_table(list(_WIDTHS), rows)
            show(f"{display.count(len(tasks), 'task')} left.")
            return
    if form is Form.json:
        text = json.dumps({"as_of": str(day), **data}, indent=1) + "\n"
    elif form is Form.text:
        text = "".join("\t".join(" ".join(cell.split()) for cell in row) + "\n" for row in [list(widths), *rows])
    else:
        text = inert_csv([widths, *rows])
    if not output:
        print(text, end="")
        return
    if form is Form.xlsx:
        write_whole(output, workbook("Work left", widths, rows, results.project.marking))
    else:
        # The mark tells Excel that this is UTF-8.
        write_whole(output, text.encode("utf-8-sig" if form is Form.csv else "utf-8"))
    show(f"Wrote {display.count(len(rows), 'row' if by is By.activity else 'task')} to {output}.")


def _day_of(due: str, reviews: Mapping[str, str]) -> str:
    from closeout.model.dates import as_of_day

    try:
        return reviews.get(due) or as_of_day(due).isoformat()
    except InputError:
        remedy = suggest(due, reviews, "Name one of 'reviews' in closeout.yaml, or write YYYY-MM-DD.")
        raise InputError(Problem(NOWHERE, f"'{due}' is neither a review nor a date", remedy)) from None


def _cells(task: "Task") -> list[str]:
    when = [task.due, task.due_date or "", "overdue" * task.overdue]
    ids = [", ".join(task.requirements), ", ".join(task.holds_up)]
    return [", ".join(task.owners), *when, task.action, task.activity, *ids, task.to_close]
