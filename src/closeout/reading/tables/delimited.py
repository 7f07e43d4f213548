"""Text tables: delimited, or in whitespace columns."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import islice

from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables.finding import MOST_PREAMBLE_LINES, find_table, is_reading, table_start
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import HEAD_ROWS, Header, Row
from closeout.reading.tables.layout import DELIMITERS, Layout
from closeout.reading.tables.quoting import QuoteGuard
from closeout.reading.tables.ranges import Area

csv.field_size_limit(16 * limits.MEGABYTE)
_FORMS = {"tab": "TSV", "comma": "CSV", "whitespace": "whitespace columns", "none": "one column"}
# A quoted phrase, or a word with any unit that follows it in brackets.
_WORD = re.compile(r'"([^"]*)"|((?:[\[(][^\])]*[\])]|\S+(?: [\[(][^\])]*[\])])?))')
# Fortran leaves no space before a minus sign that fills its field.
_RUN_TOGETHER = re.compile(r"(?<=[EeDd][-+]\d\d)(?=-\d?\.\d)")


def delimited_grid(
    file: DataFile, lines: Callable[[], Iterable[str]], layout: Layout, hints: Collection[str]
) -> tuple[Grid, str]:
    """The grid, and its delimiter."""
    head = _head(lines(), layout, hints)
    told = next((name for name, mark in DELIMITERS.items() if head[0].strip("\r\n").strip('"') == f"sep={mark}"), None)
    skipped, fits, heads = int(bool(told)), {}, {}
    for name in [given] if (given := layout.delimiter or told) else DELIMITERS:
        if given or name in ("whitespace", "none") or any(DELIMITERS[name] in line for line in head):
            rows = heads[name] = list(_rows(file, lambda: head, name, skipped))
            header = find_table(rows, layout, hints)
            fit = _fit_to_range(name, header, rows, Area.of(layout.range)) if layout.range else _fit(name, header, rows)
            fits[name] = fit, header
            if (
                fits[name][0][:2] == (True, 1.0)
                and name != "whitespace"
                and header.line
                and header.hints_found >= bool(hints)
            ):
                break
    name = max(
        fits, key=lambda name: (fits[name][1].hints_found > 0 and (fits[name][0][0] or name == "none"), *fits[name][0])
    )
    form = _FORMS.get(name, f"CSV with {name}s")
    header = fits[name][1]
    guard = QuoteGuard(file, _mark(name), header, heads[name], head)
    rows_of = partial(_rows, file, lines, name, skipped, guard)
    return Grid(file, form, layout, header, rows_of, name == "whitespace", wrapped=guard.wrapped), name


def _head(lines: Iterable[str], layout: Layout, hints: Collection[str]) -> list[str]:
    """The first lines, and more if the readings or the wanted names start further down."""
    top = max(layout.header_row or 0, Area.of(layout.range).top if layout.range else 0)
    head = list(islice(lines, top + MOST_PREAMBLE_LINES))
    return head[: HEAD_ROWS + (top or table_start(head, hints))]


def _fit_to_range(name: str, header: Header, rows: list[Row], area: Area) -> tuple[bool, float, int]:
    rows = [row for row in rows if area.top <= row.line <= area.bottom and row.filled]
    if area.left < area.right or name == "none":
        return _fit(name, header, [Row(row.line, area.across(row.cells)) for row in rows])
    # One column of a wider table shows its delimiter only beside the others.
    is_split = bool(rows) and all(len(row.cells) > max(area.left, 1) for row in rows[:2])
    return is_split, 0.01 if name == "whitespace" else 1.0, 1


def _mark(name: str) -> str:
    # No text holds U+FFFF, so with it every line is one cell, and quotes still work.
    return DELIMITERS[name] or "\uffff"


def _fit(name: str, header: Header, rows: list[Row]) -> tuple[bool, float, int]:
    """Whether this delimiter gives a table at all, the share of rows as wide as its header, and that width."""
    width = len(header.names)
    data = [row.cells for row in rows if row.line > header.ends and row.filled and not row.is_comment]
    if header.has_readings:
        data = [cells for cells in data if is_reading(Row(0, cells))]
    # A delimiter at the end of a line adds no column.
    widths = [len(cells if any(map(str.strip, cells[width:])) else cells[:width]) for cells in data]
    if name == "none":
        return False, 2.0, 1
    share = sum(own == width for own in widths) / len(widths) if widths else 1.0
    split = sum(own > 1 for own in widths) * 2 >= len(widths)
    if name == "whitespace":
        # The spaces only follow another delimiter.
        listed = sum(all(cell.endswith((",", ";")) for cell in cells[:-1]) for cells in data) * 2 > len(data)
        return width > 1 and share >= 0.5 and bool(widths) and not listed, share / 100, width
    return (
        width > 1 and (split or share > 0),
        share if header.line or header.is_named_by_settings else share / 1000,
        width,
    )


def _rows(
    file: DataFile, lines: Callable[[], Iterable[str]], name: str, skipped: int, guard: QuoteGuard | None = None
) -> Iterator[Row]:
    """Without a guard nothing is refused, so that a delimiter can be tried."""
    if name == "whitespace":
        for number, line in enumerate(lines(), 1):
            yield Row(number, _words(line))
        return
    latest, start, mark = "", 1, re.escape(_mark(name))
    quoted_cell = re.compile(rf'((?:^|{mark}) *+"(?:[^"]|"")*+") *(?={mark}|\r?$)')
    quoted_name = re.compile(rf'((?:^|{mark})"[^"]+)"(\(\w+\))(?={mark}|\r?$)')

    def tidy() -> Iterator[str]:
        nonlocal latest
        for number, latest in enumerate(lines(), 1):
            if number == start and '"(' in latest:
                # A network analyser writes a trace's format after its quoted name, as in "A,1"(REAL).
                yield quoted_name.sub(r'\1\2"', quoted_cell.sub(r"\1", latest))
            elif number == start and '" ' in latest:
                # Columns that are lined up have spaces after a closing quote.
                yield quoted_cell.sub(r"\1", latest)
            else:
                # A line of spaces is blank, unlike a quoted empty cell.
                yield latest if latest.strip(" \r\n") else "\n"

    reader = csv.reader(tidy(), delimiter=_mark(name), strict=bool(guard), skipinitialspace=True)
    try:
        for cells in reader:
            if start > skipped:
                row = Row(start, cells)
                if guard and reader.line_num > start:
                    guard.check_wrapped(row)
                elif guard and '"' in latest:
                    guard.check_short(row, latest)
                yield row
            start = reader.line_num + 1
    except csv.Error as error:
        if guard:
            raise file.error(
                f"not valid CSV: {error}", "Check the quotes. A quote inside a cell is written twice.", start
            ) from None


def _words(line: str) -> list[str]:
    if (mark := re.match(r"\s*([#%!]+)\s+(?=\S)", line)) and (words := _plain_words(line[mark.end() :])):
        return [f"{mark[1]} {words[0]}", *words[1:]]
    return _plain_words(line)


def _plain_words(line: str) -> list[str]:
    line = _RUN_TOGETHER.sub(" ", line)
    if '"' in line or "(" in line or "[" in line:
        return [quoted or plain for quoted, plain in _WORD.findall(line)]
    return line.split()
