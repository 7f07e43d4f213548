import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from closeout.cli.terminal import Folder, plain, project_folder, show, show_table, verdict_text
from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.common.paths import relative_name

if TYPE_CHECKING:
    from closeout.exchange.adding.proposal import Proposal
    from closeout.exchange.adding.questions import Question
    from closeout.project.store import EvidenceStore

_MOST_SHOWN, _MOST_SPELT_OUT = 60, 3


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


class DateOrder(StrEnum):
    day_first = "day_first"
    month_first = "month_first"


def add(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from outside the project is copied in.")],
    item_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="The item's id.  [default: from the file's name]")
    ] = None,
    verifies: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A requirement that it is for. May be repeated.")
    ] = None,
    article: Annotated[str | None, typer.Option(metavar="NAME", help="The article that was tested.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show everything, and write nothing.")] = False,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="measurements, trials, samples, items, log or junit.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, group or list to read.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="The decimal mark.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="How to read a date such as 03/04/2025.")] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="[COLUMN=]UNIT", help="A unit that the file does not state.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="ROLE=NAME", help="What a column is for, such as value=CH1.")
    ] = None,
    more: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Any other key, such as header_row=3.")
    ] = None,
    folder: Folder = None,
) -> None:
    """Show how a data file is read, and declare it as evidence."""
    from closeout.exchange.adding.proposal import AlreadyDeclared, Request, propose
    from closeout.project.loading import load_store

    root = project_folder(folder)
    given = {"id": item_id, "kind": kind, "article": article, "sheet": sheet, "decimal": decimal}
    keys: dict[str, Any] = {name: str(value) for name, value in (given | {"date_order": date_order}).items() if value}
    keys |= {name: _yaml_value(name, text) for name, text in _pairs(more, "--set", "header_row=3").items()}
    request = Request(
        path=file if file.exists() or not (root / file).exists() else root / file,
        verifies=list(dict.fromkeys(name.strip() for text in verifies or [] for name in text.split(","))),
        keys=keys,
        columns=_pairs(column, "--column", "value=CH1"),
        units={name.strip(): text.strip() for name, _, text in (typed.rpartition("=") for typed in unit or [])},
    )
    try:
        proposal = propose(root, request, _ask)
    except AlreadyDeclared as declared:
        if not dry_run:
            raise
        _show_findings(load_store(root), declared.item_id)
        show(str(declared))
        return
    _show_findings(proposal.store, proposal.item_id)
    needs_copy = proposal.needs_copy
    if not dry_run:
        proposal.write()
    if needs_copy:
        show(f"{'Would copy' if dry_run else 'Copied'} {file} to {proposal.data.name}.")
    show(f"{'Would write' if dry_run else 'Wrote'} {relative_name(proposal.path, proposal.store.project.root)}:")
    for line in proposal.text.splitlines():
        show(f"  {line}")
    _show_verdicts(proposal, "would be" if dry_run else "is now")


def _pairs(typed: list[str] | None, option: str, example: str) -> dict[str, str]:
    pairs = {}
    for text in typed or []:
        name, _, value = map(str.strip, text.partition("="))
        if not (name and value):
            raise InputError(Problem(NOWHERE, f"{option} cannot read '{text}'", f"Write it like {option} {example}."))
        pairs[name] = value
    return pairs


def _yaml_value(name: str, text: str) -> Any:
    """A list or a mapping is read as YAML. Anything else is text, as it is in a declaration."""
    import yaml

    if name == "file":
        raise InputError(Problem(NOWHERE, "--set cannot change the file", "Name the file after 'closeout add'."))
    try:
        return yaml.load(text, yaml.BaseLoader) if text[0] in "[{" and name not in ("id", "kind") else text
    except yaml.YAMLError:
        raise InputError(Problem(NOWHERE, f"--set cannot read '{text}'", "Write it like [1, 2] or {a: b}.")) from None


def _ask(question: "Question") -> str:
    option, _, start = question.option.partition(" ")
    choices = list(question.choices)
    remedy = f"Give {option} {shlex.quote(start + question.placeholder)}."
    if choices[_MOST_SPELT_OUT:]:
        remedy += f" {suggest('', choices)}"
    elif choices:
        remedy = "Give " + " or ".join(f"{option} {shlex.quote(start + choice)}" for choice in choices) + "."
    unanswered = InputError(Problem(NOWHERE, question.text, f"{remedy} Nothing was written."))
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise unanswered
    show(question.text)
    # An oscilloscope may name its channels 1 and 2, and a numbered list would give those answers two meanings.
    is_numbered = not any(map(str.isdigit, choices))
    by_answer = {choice.casefold(): choice for choice in choices} | {choice: choice for choice in choices}
    for number, choice in enumerate(choices, 1):
        show(f"  {number}. {choice}" if is_numbered else f"  {choice}")
        if is_numbered:
            by_answer[str(number)] = choice
    while True:
        try:
            answer = input("> ").strip()
        except EOFError:
            print()
            raise unanswered from None
        if chosen := by_answer.get(answer, by_answer.get(answer.casefold())) if choices else answer:
            return chosen
        show(f"Type {'one of the choices' if choices else 'the answer'}, or press Ctrl-C to stop.")


def _show_findings(store: "EvidenceStore", item_id: str) -> None:
    from closeout.exchange.adding.findings import HEADINGS, findings

    summary = store.recording(item_id).whole
    for line in summary.reading:
        show(line)
    for heading, rows in findings(store, item_id):
        print()
        show_table([heading, *HEADINGS], rows[:_MOST_SHOWN], indent=2)
        if rows[_MOST_SHOWN:]:
            show(f"  and {len(rows) - _MOST_SHOWN:,} more")
    print()
    show(f"Read as {store.project.evidence[item_id].item.kind}: {summary.text}.")
    for caution in summary.cautions:
        show(f"Warning {caution.code}: {caution.message}")


def _show_verdicts(proposal: "Proposal", tense: str) -> None:
    print()
    shown = [caution.message for caution in proposal.store.recording(proposal.item_id).whole.cautions]
    for result in proposal.requirements:
        show(plain(f"{result.id} {tense} ") + verdict_text(result.verdict) + plain(f": {result.summary}"))
        if result.to_close:
            show(f"  To close: {result.to_close}")
        for warning in (*result.warnings, *(warning for check in result.checks for warning in check.warnings)):
            if warning.message not in shown:
                shown.append(warning.message)
                show(f"  Warning {warning.code}: {warning.message}")
    if not proposal.requirements:
        show(f"No check uses {proposal.item_id}. To link it, list the requirements under the item's 'verifies'.")
