"""What the commands share: the -C option, and printing in which users' text stays text."""

import io
import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.common.visible import for_log

Folder = Annotated[Path | None, typer.Option("-C", metavar="DIR", help="The project's folder.  [default: .]")]

AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The day, for reports and waivers.  [default: today]")]
NoPdf = Annotated[bool, typer.Option("--no-pdf", help="Compute the verdicts, but draw no PDF.")]
Cores = Annotated[int | None, typer.Option(min=1, help="How many cores to use.  [default: all]")]
Since = Annotated[
    str,
    typer.Option(
        metavar="REF", show_default=False, help="Also report the changes since a git revision or a results.json."
    ),
]
# -C may also come before the command's name.
default_folder: ContextVar[Path] = ContextVar("default_folder")

_COLOURS = {"verified": "green", "open": "yellow", "failed": "bold red", "signed": "green", "stale": "bold red"}


def project_folder(given: Path | None) -> Path:
    """Every command starts here, so none sees what an interrupted write left half done."""
    from closeout.common.journal import recover

    recover(root := given or default_folder.get())
    return root


def gate_names(typed: list[str] | None, known: tuple[str, ...]) -> list[str]:
    names = [name.strip() for text in typed or [] for name in text.split(",")]
    for name in names:
        if name not in known:
            raise InputError(Problem(NOWHERE, f"--fail-on does not know '{name}'", suggest(name, known)))
    return names


def note(text: str) -> None:
    print(for_log(text), file=sys.stderr)


def json_text(data: object, indent: int | None = 1) -> str:
    """A CI runner would obey '##[' even inside a string. The escape reads back as the same text."""
    return re.sub(r"#(?=#(?:vso)?\[)", r"\\u0023", json.dumps(data, indent=indent))


def show_json(data: object) -> None:
    print(json_text(data))


def choose_encoding() -> None:
    """UTF-8 whatever the locale, so that no requirement's text is lost or stops a command."""
    if os.name == "posix" and sys.getfilesystemencoding() != "utf-8":
        # File names and arguments are decoded as Python starts, so only a new start can mend them.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def console() -> Console:
    # A log or a pipe has no width, and wrapping would cut the phrases that people search for.
    return Console(width=None if sys.stdout.isatty() else 10_000, markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    """Later lines are indented, so that a line break in a user's text cannot start a line like one of ours."""
    first, body = re.split(r"(?!\n)", for_log(text), maxsplit=1)
    lines = re.sub(r"\n\s*\n", "\n\n", body)
    return Text(first + re.sub(r"\n(?=.)", "\n  ", lines), style)


def verdict_text(verdict: str) -> Text:
    return Text(verdict, _COLOURS.get(verdict, ""))


def show(text: str | Text, indent: int = 0) -> None:
    text = plain(text) if isinstance(text, str) else text
    console().print(Padding(text, (0, 0, 0, indent), expand=False) if indent else text, soft_wrap=not indent)


def show_table(
    headings: Sequence[str], rows: Iterable[Sequence[str | Text]], indent: int = 0, numeric: int = 99
) -> None:
    """Columns from `numeric` on are set to the right."""
    out = console()
    cells = [[plain(re.sub(r"\r?\n", " ", own)) if isinstance(own, str) else own for own in row] for row in rows]
    if not out.is_terminal:
        _print_unwrapped([list(map(plain, headings))] * any(headings) + cells, indent, numeric)
        return
    table = Table(box=None, pad_edge=False, show_header=any(headings), header_style="bold")
    for index, heading in enumerate(headings):
        table.add_column(plain(heading), justify="right" if index >= numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*row)
    with out.capture() as captured:
        out.print(Padding(table, (0, 0, 0, indent), expand=False))
    # Through the console again, since the older one of Windows would show the colour codes as text.
    out.print(Text.from_ansi("\n".join(line.rstrip() for line in captured.get().splitlines())), soft_wrap=True)


def _print_unwrapped(rows: Sequence[Sequence[Text]], indent: int, numeric: int) -> None:
    """A log needs neither colour nor wrapping, and is spared the time that they take."""
    texts = [[cell.plain.expandtabs() for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip_longest(*texts, fillvalue="")]
    for row in texts:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=False))
        padded = (gap + row[at] if at >= numeric else row[at] + gap for at, gap in enumerate(gaps))
        print((" " * indent + "  ".join(padded)).rstrip())
