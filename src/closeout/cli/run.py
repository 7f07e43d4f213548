import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from closeout import display
from closeout.cli.terminal import Folder, project_folder, show, show_table, verdict_text
from closeout.errors import NOWHERE, InputError, Problem, suggest

_GATES = ("failed", "open")
_MOST_ROWS = 40


def run(
    snakemake_arguments: Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]")] = None,
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Compute the verdicts, but draw no PDF.")] = False,
    cores: Annotated[int | None, typer.Option(min=1, help="How many cores to use.  [default: all]")] = None,
    fail_on: Annotated[
        list[str] | None,
        typer.Option(metavar="failed,open", help="Exit with 1 if any verdict is one of these."),
    ] = None,
    as_of: Annotated[str | None, typer.Option(metavar="DATE", help="The report's date.  [default: today]")] = None,
    folder: Folder = None,
) -> None:
    """Run the workflow, write reports/, and print the verdicts."""
    from closeout.workflow.build import Options, today
    from closeout.workflow.session import parse_date, run_workflow, started

    gates = gate_names(fail_on, _GATES)
    root, options = project_folder(folder), Options(not no_pdf, parse_date(as_of) if as_of else today())
    with started(root, options, lambda text: print(text, file=sys.stderr)) as build:

        def is_made() -> list[bool]:
            return [(build.project.root / publication.receipt).exists() for publication in build.wanted]

        if snakemake_arguments or not all(is_made()):
            with _progress(live=not snakemake_arguments) as build.progress:
                run_workflow(build, cores or _available_cores(), snakemake_arguments or [])
        if not (made := is_made())[0]:
            if gates:
                raise InputError(
                    Problem(NOWHERE, "no verdicts were computed to gate on", "Remove the arguments after --.")
                )
            return
        requirements = json.loads((root / "reports" / "results.json").read_bytes())["requirements"]
    _show_verdicts(requirements)
    show(f"Results: {root / 'reports' / 'results.json'}")
    if options.pdf and all(made):
        show(f"Report: {root / 'reports' / 'verification-report.pdf'}")
    if caught := [requirement["id"] for requirement in requirements if requirement["verdict"] in gates]:
        print(f"--fail-on {','.join(gates)} stops at {display.series(caught)}.", file=sys.stderr)
        raise typer.Exit(1)


def gate_names(typed: list[str] | None, known: tuple[str, ...]) -> list[str]:
    names = [name.strip() for text in typed or [] for name in text.split(",")]
    for name in names:
        if name not in known:
            raise InputError(Problem(NOWHERE, f"--fail-on does not know '{name}'", suggest(name, known)))
    return names


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _progress(live: bool) -> Iterator[Callable[[str, int], None]]:
    """Bars on a terminal; in a log, a line for each step and for every hundredth page."""
    from rich.console import Console
    from rich.progress import Progress, TaskID

    stream = sys.stderr
    live = live and stream.isatty()
    bars = Progress(console=Console(file=stream), transient=True, redirect_stdout=False, redirect_stderr=False)
    tasks: dict[str, TaskID] = {}
    done: Counter[str] = Counter()

    def advance(description: str, total: int) -> None:
        done[description] += 1
        if live:
            if description not in tasks:
                tasks[description] = bars.add_task(description, total=total)
            bars.update(tasks[description], completed=done[description])
        elif done[description] == 1:
            print(f"{description}…", file=stream, flush=True)
        elif done[description] % 100 == 0:
            print(f"{description}: {done[description]:,} of {total:,}", file=stream, flush=True)

    if live:
        bars.start()
    try:
        yield advance
    finally:
        if live:
            bars.stop()


def _show_verdicts(requirements: list[dict[str, Any]]) -> None:
    """Every requirement of a small project; of a large one, the worst."""
    order = ("failed", "open", "verified")
    shown = requirements
    if len(shown) > _MOST_ROWS:
        shown = sorted(shown, key=lambda requirement: order.index(requirement["verdict"]))[:_MOST_ROWS]
    if shown:
        show_table(["Requirement", "Verdict", "Risk", "Allowed", "To close"], map(_row, shown))
    if len(shown) < len(requirements):
        show(f"… and {len(requirements) - len(shown):,} more.")
    counts = Counter(requirement["verdict"] for requirement in requirements)
    tally = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in reversed(order))
    show(f"\n{display.count(len(requirements), 'requirement')}: {tally}.")


def _row(requirement: dict[str, Any]) -> list[Any]:
    deciding = next((check for check in requirement["checks"] if check["verdict"] == requirement["verdict"]), None)
    risks = display.risk_beside(deciding["risk"], deciding["allowed_risk"]) if deciding else ("", "")
    warnings = requirement["warnings"] + [warning for check in requirement["checks"] for warning in check["warnings"]]
    codes = ", ".join(dict.fromkeys(warning["code"] for warning in warnings))
    note = requirement["to_close"].split(". ")[0].rstrip(".")
    return [
        requirement["id"],
        verdict_text(requirement["verdict"]),
        *risks,
        f"{note} [{codes}]".strip() if codes else note,
    ]
