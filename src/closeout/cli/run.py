from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.annotating import CodeQuality, GithubAnnotations, annotating
from closeout.cli.progress import progress
from closeout.cli.terminal import (
    AsOf,
    Cores,
    Folder,
    NoPdf,
    Since,
    gate_names,
    note,
    project_folder,
    show,
    show_table,
    verdict_text,
)
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.model.codes import Code

if TYPE_CHECKING:
    from closeout.report.annotations import Annotation
    from closeout.report.overview import Overview
    from closeout.workflow.build import Build

STANDINGS = ("failed", "open", "stale", "unsigned", "waived", "overdue", "unplanned", "unlinked_failure")
GATES = (*STANDINGS, *(code.value for code in Code))


def run(
    snakemake_arguments: Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]")] = None,
    no_pdf: NoPdf = False,
    cores: Cores = None,
    fail_on: Annotated[
        list[str] | None,
        typer.Option(metavar=",".join([*STANDINGS, "CODE"]), help="Exit with 1 on these, or on a warning code."),
    ] = None,
    as_of: AsOf = None,
    since: Since = "",
    for_github: GithubAnnotations = False,
    code_quality: CodeQuality = None,
    folder: Folder = None,
) -> None:
    """Run the workflow, write reports/, and print the verdicts."""
    from closeout.model.dates import as_of_day
    from closeout.workflow.build import Options
    from closeout.workflow.looking import only_looks
    from closeout.workflow.publishing import PDFS, RESULTS, SUMMARIES
    from closeout.workflow.session import bring_up_to_date, started

    gates, root = gate_names(fail_on, GATES), project_folder(folder)
    options, wants_annotations = Options(not no_pdf, as_of_day(as_of), since), for_github or code_quality
    if wants_annotations and snakemake_arguments and only_looks(snakemake_arguments):
        raise InputError(
            Problem(NOWHERE, "a run that only looks has no lines to mark", "Remove the arguments after --.")
        )
    with (
        annotating(root, for_github, code_quality) as annotations,
        started(root, options, note, cores, snakemake_arguments or []) as build,
    ):
        for text in build.project.notes:
            note(text)
        with progress(live=not snakemake_arguments) as build.progress:
            bring_up_to_date(build, cores, snakemake_arguments or [])
        if not build.is_made(RESULTS):
            if gates or wants_annotations:
                raise InputError(
                    Problem(NOWHERE, "no verdicts were computed to gate on", "Remove the arguments after --.")
                )
            return
        _show_verdicts(found := build.overview)
        for label, name, publication in (
            ("Results", "results.json", RESULTS),
            ("Dashboard", "index.html", SUMMARIES),
            ("Board pack", "board-pack.pdf", PDFS),
            ("Report", "verification-report.pdf", PDFS),
        ):
            if publication in build.wanted and build.is_made(publication):
                show(f"{label}: {root / 'reports' / name}")
        if wants_annotations:
            annotations += _annotations(build, found, gates)
        stops = {gate: found.caught[gate] for gate in gates if gate in found.caught}
        for gate, names in stops.items():
            note(f"--fail-on {gate} stops at {display.series(names)}.")
        if stops:
            raise typer.Exit(1)


def _annotations(build: "Build", found: "Overview", gates: list[str]) -> list["Annotation"]:
    """Lines come from the declarations as they are now. No result holds one, so moving it changes nothing else."""
    from closeout.report.annotations import of_requirements

    places = {name: declared.origin.place("id") for name, declared in build.project.requirements.items()}
    return list(of_requirements(build.published, places, found.caught, gates))


def _show_verdicts(found: "Overview") -> None:
    from closeout.report.overview import HEADINGS

    if found.rows:
        show_table(HEADINGS, ([name, *map(verdict_text, rest[:2]), *rest[2:]] for name, *rest in found.rows))
    for line in found.lines:
        show(line)
