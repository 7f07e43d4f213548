import csv
import io
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from closeout.cli.terminal import AsOf, Folder, json_text, plain, project_folder, show, show_table
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.common.visible import for_log

if TYPE_CHECKING:
    from closeout.ledger.listing import Group, Listing

_MOST_RANGES = 6
# Rows are turned into Python objects this many at a time, so that millions of rows take little memory.
_CHUNK = 50_000


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


def ledger(
    requirement: Annotated[
        str | None, typer.Option(metavar="ID", help="Only its rows, with the statuses that its checks give them.")
    ] = None,
    evidence: Annotated[str | None, typer.Option(metavar="ID", help="Only the rows of this item.")] = None,
    article: Annotated[str | None, typer.Option(metavar="NAME", help="Only the rows of this article.")] = None,
    status: Annotated[
        str | None,
        typer.Option("--status", metavar="STATUS", help="counted, unaccounted, superseded, set_aside or unused."),
    ] = None,
    form: Annotated[Format, typer.Option("--format", help="csv and json have a record for each row.")] = Format.text,
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """List every recorded result: whether it counts, for which requirements, and if not, why not."""
    from closeout.ledger.listing import listings
    from closeout.model.dates import as_of_day
    from closeout.model.ledger import STATUSES
    from closeout.project.loading import load_store
    from closeout.reading.tables import folded

    _require("status", status, STATUSES)
    store = load_store(project_folder(folder))
    _require("requirement", requirement, store.project.requirements)
    _require("item of evidence", evidence, store.project.evidence)
    found = list(listings(store, as_of_day(as_of), requirement, evidence))
    if article is not None:
        seen = (entry.article for listing in found for entry in listing.entries)
        known = {
            folded(name): name for name in (*store.project.named_articles, *seen, *store.project.settings.articles)
        }
        _require("article", known.get(wanted := folded(article), article), list(filter(None, known.values())))
        found = [listing.only(lambda entry: folded(entry.article) == wanted) for listing in found]
    if status:
        found = [listing.only(lambda entry: entry.status == status) for listing in found]
    {Format.text: _show_text, Format.csv: _show_csv, Format.json: _show_json}[form](found)


def _require(noun: str, typed: str | None, known: Iterable[str]) -> None:
    if typed is not None and typed not in (choices := list(known)):
        remedy = suggest(typed, choices) if choices else "The project has none."
        raise InputError(Problem(NOWHERE, f"there is no {noun} '{typed}'", remedy))


def _show_text(listings: Sequence["Listing"]) -> None:
    total: Counter[str] = Counter()
    for listing in (listing for listing in listings if len(listing.codes)):
        groups, counts = list(listing.groups()), Counter[str]()
        for group in groups:
            counts[group.entry.status] += len(group.lines)
        total += counts
        show(plain(listing.evidence, "bold") + plain(f"  {_tally(counts)}"))
        table = [["Where", "Rows", "Labels", "Status", "Counts for", "Why"], *map(_cells, groups)]
        filled = [column for column in zip(*table, strict=True) if any(column[1:])]
        headings, *rows = zip(*filled, strict=True)
        show_table(headings, rows, indent=2)
        show("")
    show(f"In all, {_tally(total)}" if total else "There are no such rows.")


def _tally(counts: Counter[str]) -> str:
    from closeout.model.ledger import STATUSES

    parts = (f"{counts[status]:,} {status.replace('_', ' ')}" for status in STATUSES if counts[status])
    return f"{display.count(counts.total(), 'row')}: {', '.join(parts)}."


def _cells(group: "Group") -> list[str]:
    from closeout.ledger.listing import line_ranges

    entry, (ranges, more) = group.entry, line_ranges(group.lines, _MOST_RANGES)
    where = f"{group.file}:{', '.join(ranges)}" if ranges else group.file
    labels = [
        display.series(group.names, 2),
        entry.quantity,
        entry.article,
        entry.configuration and f"configuration {entry.configuration}",
        entry.stage,
        entry.date,
        entry.lot and f"lot {entry.lot}",
    ]
    return [
        f"{where} and {more:,} more" if more else where,
        f"{len(group.lines):,}",
        ", ".join(filter(None, labels)),
        entry.status.replace("_", " "),
        display.series(entry.requirements, 4),
        entry.reason,
    ]


def _rows(listing: "Listing") -> Iterator[tuple[Any, ...]]:
    """The code of each row's file, its line, and the codes of its name and its entry."""
    columns = (listing.files.codes, listing.lines, listing.names.codes, listing.codes)
    for start in range(0, len(listing.codes), _CHUNK):
        yield from zip(*(column[start : start + _CHUNK].tolist() for column in columns), strict=True)


def _show_csv(listings: Sequence["Listing"]) -> None:
    from closeout.ledger.listing import Entry
    from closeout.report.delimited import inert

    def cells(*texts: str) -> str:
        written = io.StringIO()
        csv.writer(written, quoting=csv.QUOTE_MINIMAL).writerow([*(inert(for_log(text)) for text in texts), ""])
        return written.getvalue().removesuffix(",\r\n")

    print(cells("evidence", "file", "line", "name", *Entry._fields))
    for listing in listings:
        files = [cells(listing.evidence, file) for file in listing.files.texts]
        names = list(map(cells, listing.names.texts))
        entries = [cells(*entry[:-1], "; ".join(entry.requirements)) for entry in listing.entries]
        sys.stdout.writelines(
            f"{files[file]},{line or ''},{names[name]},{entries[code]}\n" for file, line, name, code in _rows(listing)
        )


def _show_json(listings: Sequence["Listing"]) -> None:
    def members(**values: object) -> str:
        return json_text(values, indent=None)[1:-1]

    separator = "\n"
    sys.stdout.write("[")
    for listing in listings:
        files = [members(evidence=listing.evidence, file=file) for file in listing.files.texts]
        names = [members(name=name) for name in listing.names.texts]
        entries = [members(**entry._asdict()) for entry in listing.entries]
        for file, line, name, code in _rows(listing):
            sys.stdout.write(f'{separator} {{{files[file]}, "line": {line or "null"}, {names[name]}, {entries[code]}}}')
            separator = ",\n"
    print("\n]")
