"""Text tables: delimited, or in whitespace columns."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import islice

from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import HEAD_ROWS, Header, Row, find_header
from closeout.reading.tables.layout import DELIMITERS, Layout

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
    head = list(islice(lines(), HEAD_ROWS + (layout.header_row or 0)))
    told = next((name for name, mark in DELIMITERS.items() if head[0].strip("\r\n").strip('"') == f"sep={mark}"), None)
    skipped, fits = int(bool(told)), {}
    for name in [given] if (given := layout.delimiter or told) else DELIMITERS:
        if given or name in ("whitespace", "none") or any(DELIMITERS[name] in line for line in head):
            rows = list(_rows(file, lambda: head, name, skipped, strict=False))
            header = find_header(rows, layout, hints)
            fits[name] = _fit(name, header, rows), header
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
    return Grid(
        file, form, layout, fits[name][1], partial(_rows, file, lines, name, skipped), name == "whitespace"
    ), name


def _fit(name: str, header: Header, rows: list[Row]) -> tuple[bool, float, int]:
    """Whether this delimiter gives a table at all, the share of rows as wide as its header, and that width."""
    width = len(header.names)
    widths = [len(row.cells) for row in rows if row.line > header.ends and row.filled and not row.is_comment]
    if name == "none":
        return False, 2.0, 1
    share = sum(own == width for own in widths) / len(widths) if widths else 1.0
    split = sum(own > 1 for own in widths) * 2 >= len(widths)
    if name == "whitespace":
        return width > 1 and share >= 0.5 and bool(widths), share / 100, width
    return width > 1 and (split or share > 0), share if header.line else share / 1000, width


def _rows(
    file: DataFile, lines: Callable[[], Iterable[str]], name: str, skipped: int, strict: bool = True
) -> Iterator[Row]:
    if name == "whitespace":
        for number, line in enumerate(lines(), 1):
            yield Row(number, _words(line))
        return
    # A line of spaces is blank, unlike a quoted empty cell.
    tidy = (line if line.strip(" \r\n") else "\n" for line in lines())
    # No text holds this, so with it every line is one cell, and quotes still work.
    reader = csv.reader(tidy, delimiter=DELIMITERS[name] or "\uffff", strict=strict, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if start > skipped:
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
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
