from enum import StrEnum
from typing import Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, gate_names, note, project_folder, show, show_json, show_table
from closeout.common import display
from closeout.common.redline import as_text


class Form(StrEnum):
    text = "text"
    markdown = "markdown"
    json = "json"


def diff(
    reference: Annotated[str, typer.Argument(metavar="REF", help="A git revision, or a results.json.")],
    form: Annotated[Form, typer.Option("--format", help="Markdown suits a pull request.")] = Form.text,
    fail_on: Annotated[list[str] | None, typer.Option(metavar="regressed", help="Exit with 1 on a step back.")] = None,
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """Say what has changed since a commit or stored results. Writes nothing in the project."""
    from closeout.assessment.baseline import Baseline, results_now
    from closeout.model.dates import as_of_day
    from closeout.report.summaries import change_tally, markdown_changes

    gated, root, day = gate_names(fail_on, ("regressed",)), project_folder(folder), as_of_day(as_of)
    baseline = Baseline.named(root, reference)
    changes = baseline.changes(results_now(root, day), day)
    if form is Form.json:
        show_json({"since": baseline.label, "changes": [c.as_data() for c in changes]})
    elif form is Form.markdown:
        print(markdown_changes(changes, baseline.label), end="")
    else:
        if changes:
            rows = ([c.id, c.what, "regressed" * c.regressed, as_text(c.redline) or c.detail] for c in changes)
            show_table(["Id", "Change", "", "Detail"], rows)
        show(change_tally(changes, baseline.label))
    if gated and (caught := dict.fromkeys(change.id for change in changes if change.regressed)):
        note(f"--fail-on regressed stops at {display.series(caught)}.")
        raise typer.Exit(1)
