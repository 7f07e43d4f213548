from enum import StrEnum
from typing import Annotated

import typer

from closeout.cli.terminal import Folder, note, project_folder, show, show_json, show_table


class Step(StrEnum):
    tag = "tag"
    week = "week"


class Form(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


def history(
    by: Annotated[Step, typer.Option(help="Each tag, or the last commit of each week.")] = Step.week,
    form: Annotated[Form, typer.Option("--format", help="How to print the counts.")] = Form.text,
    folder: Folder = None,
) -> None:
    """Count verdicts and closure over git history. Starts no simulator."""
    from closeout.assessment import history as past
    from closeout.reading import git
    from closeout.report.delimited import inert_csv

    root = project_folder(folder)
    points, shallow = past.history(root, "tag" if by is Step.tag else "week"), git.is_shallow(root)
    headings = [word.capitalize() for word in (by, "commit", "date", *past.COUNTED)]
    rows = [
        [own.label, own.commit[:12], own.date, *(str(own.counts[word]) if own.counts else "" for word in past.COUNTED)]
        for own in points
    ]
    if form is Form.json:
        show_json({"by": by, "shallow": shallow, "revisions": [own._asdict() for own in points]})
    elif form is Form.csv:
        noted = ([*row, own.note] for row, own in zip(rows, points, strict=True))
        print(inert_csv([[*headings, "Note"], *noted]), end="")
    else:
        show_table(headings, rows, numeric=3)
        for own in points:
            if own.note:
                show(f"{own.label} ({own.commit[:12]}): {own.note}")
    if shallow:
        note(f"This clone is shallow, so earlier revisions are missing. Run '{git.DEEPEN}'.")
