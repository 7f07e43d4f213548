import datetime
from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, note, project_folder, show
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.common.writing import write_whole

if TYPE_CHECKING:
    from closeout.model.results import Results
    from closeout.project.declared import Project
    from closeout.reading.tables import Layout

Field = Annotated[
    str | None, typer.Option(metavar="FIELD", help="Its column or attribute, or none.  [default: guessed]")
]


class Form(StrEnum):
    xlsx = "xlsx"
    csv = "csv"
    reqif = "reqif"
    log = "log"
    vcd = "vcd"


def import_requirements(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, Word, Markdown, ReqIF, needs.json or a Doorstop folder.")
    ],
    id: Field = None,
    text: Field = None,
    title: Field = None,
    parents: Field = None,
    type: Field = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN", help="Plan a check for each method in this column. Or name a method, such as test."
        ),
    ] = None,
    articles: Annotated[
        str | None, typer.Option(metavar="A,B", help="The articles of planned tests, inspections and demonstrations.")
    ] = None,
    owner: Annotated[str | None, typer.Option(metavar="COLUMN", help="Who must close each requirement.")] = None,
    due: Annotated[str | None, typer.Option(metavar="COLUMN", help="The date or review that each is due by.")] = None,
    minimum: Annotated[
        str | None, typer.Option("--min", metavar="COLUMN", help="The lower limits of measurement checks.")
    ] = None,
    maximum: Annotated[
        str | None, typer.Option("--max", metavar="COLUMN", help="The upper limits of measurement checks.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="COLUMN", help="The unit of those limits.")] = None,
    propose: Annotated[
        bool, typer.Option("--propose", help="Propose a check where the text states a clear limit.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Only this sheet of a workbook.")] = None,
    header_row: Annotated[int | None, typer.Option(min=1, metavar="N", help="The row with the column names.")] = None,
    delimiter: Annotated[str | None, typer.Option(metavar="NAME", help="comma, semicolon, tab or bar.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1251.")] = None,
    prefix: Annotated[str, typer.Option(metavar="TEXT", show_default=False, help="Put this before every id.")] = "",
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Update ids even if they seem to be another document's.")
    ] = False,
    inactive: Annotated[bool, typer.Option("--inactive", help="Also take Doorstop's inactive items.")] = False,
    parameters: Annotated[
        bool, typer.Option("--parameters", help="The file is a sheet of parameters, with their values or formulas.")
    ] = False,
    into: Annotated[
        str | None, typer.Option(metavar="LOG-ID", help="The file holds results. Add the new ones to this log.")
    ] = None,
    folder: Folder = None,
    activities: Annotated[
        bool, typer.Option("--activities", help="The file is a test plan, with a row for each activity.")
    ] = False,
) -> None:
    """Bring requirements into requirements/, or update them there. Your checks and comments are kept."""
    from closeout.exchange import consequences
    from closeout.exchange.activity_sheet import import_activities
    from closeout.exchange.importing import add_prefix, merge, read_source
    from closeout.exchange.limit_checks import LimitChecks
    from closeout.exchange.parameter_sheet import import_parameters
    from closeout.exchange.planning import add_plans
    from closeout.model.dates import as_of_day
    from closeout.project.validating import validated
    from closeout.reading.tables import Layout
    from closeout.reading.yaml_files import Origin

    if articles and not (method or activities):
        raise InputError(Problem(NOWHERE, "--articles is for the checks that --method plans", "Add --method COLUMN."))
    if unit and not (minimum or maximum):
        raise InputError(Problem(NOWHERE, "--unit is for the limits in --min and --max", "Add one of them, or both."))
    root, problems = project_folder(folder), list[Problem]()
    keys = {"sheet": sheet, "header_row": header_row, "delimiter": delimiter, "encoding": encoding}
    if not (layout := validated(Layout, Origin("", 0, keys), problems)):
        raise InputError(*problems)
    path = path if path.exists() else root / path
    if into is not None:
        options = (id, text, title, parents, type, method, owner, due, minimum, maximum, prefix)
        if any((*options, propose, overwrite, inactive, parameters)):
            remedy = "Use only the options that say where the table is, such as --sheet."
            raise InputError(Problem(NOWHERE, "an option for requirements was given with --into", remedy))
        _import_results(root, path, layout, into)
        return
    if activities:
        if any((text, parents, type, due, prefix, inactive, minimum, maximum, propose, parameters, overwrite)):
            remedy = "Use only --id, --title, --method, --articles, --owner and the options for the table's layout."
            raise InputError(Problem(NOWHERE, "an option for requirements was given with --activities", remedy))
        columns = {"id": id, "title": title, "method": method, "articles": articles, "owner": owner}
        _import_sheet(import_activities, root, path, layout, columns)
        return
    if parameters:
        if any((text, parents, type, method, owner, due, prefix, inactive, minimum, maximum, propose)):
            remedy = "Use only --id, --title and the options that say where the table is."
            raise InputError(Problem(NOWHERE, "an option for requirements was given with --parameters", remedy))
        _import_sheet(import_parameters, root, path, layout, {"id": id, "title": title})
        return
    fields = {"id": id, "text": text, "title": title, "parents": parents, "type": type}
    source = read_source(path, layout, {role: name for role, name in fields.items() if name}, inactive)
    add_prefix(source, prefix)
    if planned := {role: name for role, name in {"method": method, "owner": owner, "due": due}.items() if name}:
        add_plans(source, planned, list(dict.fromkeys(filter(None, map(str.strip, (articles or "").split(","))))))
    limits = {role: name for role, name in {"min": minimum, "max": maximum, "unit": unit}.items() if name}
    limit_checks = LimitChecks(source, limits, propose)
    signed = consequences.current_signoffs(root, day := as_of_day(None))
    for line in [*source.notes, *merge(root, source, path.resolve().stem, overwrite, limit_checks)]:
        show(line)
    if signed != set():
        for line in consequences.voided(signed, consequences.current_signoffs(root, day)):
            show(line)
    for line in consequences.faults(root) if planned or limits or propose else ():
        show(line)


def _import_results(root: Path, path: Path, layout: "Layout", log_id: str) -> None:
    from closeout.exchange import consequences
    from closeout.exchange.log_merging import merge_into_log
    from closeout.model.dates import as_of_day

    signed = consequences.current_signoffs(root, day := as_of_day(None))
    for line in merge_into_log(root, path, layout, log_id):
        show(line)
    for line in consequences.voided(signed, consequences.current_signoffs(root, day)) if signed else ():
        show(line)


def _import_sheet(
    bring_in: Callable[..., Iterable[str]], root: Path, path: Path, layout: "Layout", columns: dict[str, str | None]
) -> None:
    from closeout.exchange import consequences
    from closeout.model.dates import as_of_day

    signed = consequences.current_signoffs(root, day := as_of_day(None))
    for line in bring_in(root, path, layout, {key: name for key, name in columns.items() if name}):
        show(line)
    voided = consequences.voided(signed, consequences.current_signoffs(root, day)) if signed else ()
    for line in (*voided, *consequences.faults(root)):
        show(line)


def export(
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", dir_okay=False, help="The file to write.")],
    to: Annotated[Form | None, typer.Option(help="The format.  [default: by the file's ending]")] = None,
    into: Annotated[
        Path | None, typer.Option(metavar="WORKBOOK", help="Copy this workbook, and add each requirement's status.")
    ] = None,
    id: Annotated[
        str | None, typer.Option(metavar="HEADING", help="With --into, the column of ids.  [default: guessed]")
    ] = None,
    activity: Annotated[
        str | None, typer.Option(metavar="ID", help="With --to log: this activity's data sheet.")
    ] = None,
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """Write the requirements with their verdicts, computed afresh; a control document; or a blank log."""
    from closeout.assessment.assembling import assess_store
    from closeout.exchange import exporting, reqif_id, to_log
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    ending = output.suffix[1:].lower()
    if into:
        into = into if into.exists() else project_folder(folder) / into
        _refuse_bad_copy(into, output, to)
    elif id:
        raise InputError(Problem(NOWHERE, "--id is for the workbook that --into names", "Add --into, or remove --id."))
    to = to or (Form.vcd if ending == "docx" else None)
    if to is Form.vcd and ending not in ("xlsx", "docx"):
        cause = "a control document is a workbook or a Word file"
        raise InputError(Problem(NOWHERE, cause, "End its name with .xlsx or .docx."))
    if activity is not None and to is not Form.log:
        raise InputError(Problem(NOWHERE, "--activity is for a data sheet", "Add --to log."))
    if to is Form.log and ending not in ("xlsx", "csv"):
        raise InputError(Problem(NOWHERE, "a log is a workbook or a CSV file", "End its name with .xlsx or .csv."))
    if not (to or into) and ending not in ("xlsx", "csv", "reqif"):
        raise InputError(Problem(NOWHERE, "the format is not known", "Add --to xlsx, csv or reqif."))
    store, day = load_store(project_folder(folder)), as_of_day(as_of)
    project = store.project
    project.refuse_to_overwrite(output)
    results = assess_store(store, day)
    if into:
        _export_into(into, output, results, id)
        return
    if to is Form.vcd:
        _export_control_document(output, results, day)
        return
    if to is Form.log:
        if output.exists():
            remedy = "It may hold results. Name another file, or delete it."
            raise InputError(Problem(NOWHERE, f"{output} already exists", remedy))
        if activity is not None:
            _export_data_sheet(project, activity, output)
            return
        rows, unnamed = to_log.open_work(project, results)
        write_whole(output, to_log.blank_log(rows, ending, results.project.marking))
        if unnamed:
            show(
                f"Left out work on {display.series(unnamed)}. A row needs an id and a configuration with no comma or "
                "semicolon, and a stage where like checks have one."
            )
        show(f"Wrote {display.count(len(rows), 'row')} of open work to {output}.")
        return
    form = to or ending
    stored_id = reqif_id.stored(project.root) if form == "reqif" else ""
    project_id = reqif_id.derived(project) if stored_id is None else stored_id
    write_whole(output, exporting.export(results, form, day, project_id))
    if stored_id is None:
        _keep_reqif_id(project.root, project_id)
    show(f"Wrote {display.count(len(project.requirements), 'requirement')} to {output}.")


def _refuse_bad_copy(original: Path, output: Path, to: Form | None) -> None:
    from closeout.common.paths import is_same_file

    ending = original.suffix.lower()
    if to not in (None, Form.xlsx):
        raise InputError(Problem(NOWHERE, f"--into cannot be used with --to {to}", "Remove one of them."))
    if ending not in (".xlsx", ".xlsm"):
        raise InputError(Problem(NOWHERE, f"{original} is not an .xlsx or .xlsm workbook", "Save it as .xlsx first."))
    if output.suffix.lower() != ending:
        raise InputError(Problem(NOWHERE, "the copy has the original's format", f"End its name with {ending}."))
    if is_same_file(original, output):
        raise InputError(Problem(NOWHERE, f"{output} is the original, which is never changed", "Give -o another name."))


def _export_into(original: Path, output: Path, results: "Results", id_heading: str | None) -> None:
    from closeout.exchange.into_workbook import with_status

    content, notes = with_status(original, results, id_heading)
    write_whole(output, content)
    for line in [*notes, f"Wrote {output}. {original} is unchanged."]:
        show(line)


def _export_control_document(output: Path, results: "Results", day: datetime.date) -> None:
    from closeout.exchange.control_document import as_workbook, control_document
    from closeout.exchange.to_word import as_word

    document, is_word = control_document(results, day), output.suffix.lower() == ".docx"
    write_whole(output, as_word(results.project, document, day) if is_word else as_workbook(results, document))
    show(f"Wrote the control document of {display.count(len(results.requirements), 'requirement')} to {output}.")


def _export_data_sheet(project: "Project", activity: str, output: Path) -> None:
    from closeout.exchange import to_data_sheet

    rows, left_out = to_data_sheet.data_sheet(project, activity)
    if not rows:
        remedy = " ".join(left_out[:5]) or "List its requirements under 'verifies'."
        raise InputError(Problem(NOWHERE, f"the data sheet of {activity} would have no rows", remedy))
    write_whole(output, to_data_sheet.written(rows, output.suffix[1:].lower(), project.settings.marking))
    for line in left_out:
        show(line)
    show(f"Wrote the data sheet of {activity}, with {display.count(len(rows), 'row')}, to {output}.")
    show("Fill in the column Result, and save the sheet under evidence/. It needs no declaration.")


def _keep_reqif_id(root: Path, project_id: str) -> None:
    from closeout.exchange import reqif_id

    try:
        reqif_id.store(root, project_id)
    except OSError as error:
        note(f"{reqif_id.FILE} could not be written: {error.strerror}. Put {project_id} in that file, and commit it.")
    else:
        note(f"Wrote {reqif_id.FILE}. Commit it, so that later exports have the same ReqIF identifiers.")
        note("To keep the identifiers of an export by an earlier Closeout, replace the id in it with the word legacy.")
