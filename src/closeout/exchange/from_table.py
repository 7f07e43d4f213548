"""Requirements from a spreadsheet or a CSV file."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from closeout.common import display
from closeout.common.errors import InputError, Problem, suggest
from closeout.exchange import clutter, items
from closeout.exchange.items import Item, Source
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, folded, open_grid
from closeout.reading.tables.cells import Guesses, Listed, Merged, Raised, Struck, Uncalculated, has_no_value
from closeout.reading.tables.sheets import shown
from closeout.report.delimited import restored

_NO_ID = "Fill it in. If the row continues the one above, merge the id down over both."


def from_table(file: DataFile, layout: Layout, overrides: Mapping[str, str], tidy: bool = False) -> Source:
    """`tidy` also passes over the clutter of a specification's sheets."""
    hints = Guesses([*overrides.values(), *items.NAMES["id"], *items.NAMES["text"], *items.NAMES["title"]])
    grid = open_grid(file, layout.model_copy(update={"units_row": False}), hints)
    grid.has_comments = False
    table = Table.of([grid])
    # A spreadsheet may have saved an export again, with another delimiter.
    is_escaped = grid.form.startswith(("CSV", "TSV"))
    headers = _headers(table.columns, is_escaped)
    columns = {name: [_text(cell, is_escaped) for cell in table.cells(header)] for name, header in headers.items()}
    passed = {"title": clutter.titles(grid), "legend column": clutter.legend_columns(grid, columns)} if tidy else {}
    if any(clutter.OBLIGES.search(cell) for name in passed.get("legend column", ()) for cell in columns[name]):
        del passed["legend column"]
    columns = {name: cells for name, cells in columns.items() if name not in passed.get("legend column", ())}
    chosen = items.choose_fields(columns, overrides)
    _guess_by_content(columns, chosen, overrides)
    for role in ("id", "text"):
        if role not in chosen:
            raise file.error(f"no column looks like the {role}", f"Name it with --{role}. {suggest('', columns)}")
    source = Source([], [*table.describe(), items.describe_fields(chosen)], "title" in chosen, "parents" in chosen)
    _refuse_uncalculated(table)
    # What is struck out of an id or a link is no part of it.
    for name in {chosen["id"], chosen.get("parents", chosen["id"])}:
        columns[name] = [_text(_standing(cell), is_escaped) for cell in table.cells(headers[name])]
    if "parents" in chosen:
        _refuse_unnamed_parents(table, headers[chosen["parents"]])
    ids, headings, struck, problems = set(columns[chosen["id"]]), [], [], []
    raw = {name: table.cells(headers[name]) for name in columns}
    rows = clutter.Rows(chosen)
    for index, fields in _records(columns, raw, chosen["id"]):
        filled = sum(bool(text) and not isinstance(raw[name][index], Merged) for name, text in fields.items())
        own = {role: fields[chosen[role]] if role in chosen else "" for role in items.NAMES}
        if not own["id"] and isinstance(label := raw[chosen["id"]][index], Struck):
            struck.append(label.strip())
            if _standing(raw[chosen["text"]][index]).strip():
                cause, remedy = "this id is struck out, but its text is not", "Strike out both, or neither."
                problems.append(Problem(table.place(index), cause, remedy))
        elif tidy and items.OUR_MARK not in fields and (kind := rows.kind(fields)):
            label = next(filter(None, fields.values()), "")
            passed.setdefault(kind, []).extend([label] if label else [])
        elif tidy and not own["id"] and not own["type"] and clutter.OBLIGES.search(own["text"]):
            problems.append(Problem(table.place(index), f"this row has no '{chosen['id']}'", _NO_ID))
        elif items.OUR_MARK not in fields and _is_heading(own, chosen, filled):
            headings.append(display.clipped(own["title"] or own["text"] or max(fields.values()), 40))
        elif not own["id"]:
            problems.append(Problem(table.place(index), f"this row has no '{chosen['id']}'", _NO_ID))
        else:
            parents, attributes = split_parents(own["parents"], ids), items.attributes_of(fields, chosen)
            source.items.append(Item(own["id"], table.place(index), own["text"], own["title"], parents, attributes))
    if problems:
        raise InputError(*problems)
    for kind, labels in passed.items():
        if named := [display.clipped(label, 40) for label in labels if not re.fullmatch(r"column \d+", label)]:
            source.notes.append(f"Left out {display.count(len(named), kind)}: {display.series(named, 20)}.")
    if headings:
        source.notes.append(f"Left out {display.count(len(headings), 'heading')}: {display.series(headings, 20)}.")
    if struck:
        source.notes.append(f"Left out, as struck out: {display.series(struck, 20)}.")
    return source


def _headers(written: list[str], is_escaped: bool) -> dict[str, str]:
    """The header of each field, by the field's name. Two columns never become one field."""
    if is_escaped and len(headers := {restored(name): name for name in written}) == len(set(written)):
        return headers
    return {name: name for name in written}


def _records(
    columns: Mapping[str, list[str]], raw: Mapping[str, list[str]], id_column: str
) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows that an id is merged down are one requirement, with a line from each."""
    starts = [at for at, cell in enumerate(raw[id_column]) if not at or not isinstance(cell, Merged)]
    for start, end in pairwise([*starts, len(raw[id_column])]):
        lines = {
            name: [texts[at] for at in range(start, end) if at == start or not isinstance(raw[name][at], Merged)]
            for name, texts in columns.items()
        }
        # A status that is repeated on every row is said once.
        yield (
            start,
            {name: "\n".join(filter(None, own if len(set(own)) > 1 else own[:1])) for name, own in lines.items()},
        )


def _refuse_uncalculated(table: Table) -> None:
    for name in table.columns:
        for index, cell in enumerate(table.cells(name)):
            if isinstance(cell, Uncalculated):
                raise table.error(index, f"'{display.clipped(cell, 60)}' in column '{name}' {cell.cause}", cell.remedy)


def _refuse_unnamed_parents(table: Table, column: str) -> None:
    for index, cell in enumerate(table.cells(column)):
        if isinstance(cell, Listed) and None in _entries(cell):
            raise table.error(index, f"'{column}' lists something that is no id", 'Write it like ["A-1", "A-2"].')


def _entries(cell: Listed) -> list[str | None]:
    """An object in a list stands for its id."""
    named = (own.get("id", own) if isinstance(own, dict) else own for own in cell.entries if own is not None)
    return [own.encode(errors="replace").decode() if isinstance(own, str) else None for own in named]


def _standing(cell: str) -> str:
    cell = cell.top if isinstance(cell, Merged) else cell
    return cell.standing if isinstance(cell, Raised) else cell


def _text(cell: str, is_escaped: bool) -> str:
    if isinstance(cell, Listed) and None not in (entries := _entries(cell)):
        cell = "\n".join(filter(None, entries))
    cell = re.sub(r"\r\n?", "\n", shown(cell)).strip().strip("\0")
    return restored(cell) if is_escaped else cell


def _guess_by_content(columns: dict[str, list[str]], chosen: dict[str, str], overrides: Mapping[str, str]) -> None:
    """Where the names say nothing: the text is the wordiest column, and the id the first of distinct short codes."""
    free = {name: [cell for cell in cells if cell] for name, cells in columns.items() if name not in chosen.values()}
    if "id" not in chosen and "id" not in overrides:
        codes = (
            n
            for n, cells in free.items()
            if cells and len(set(cells)) == len(cells) and all(re.fullmatch(r"\S*\d\S*", c) for c in cells)
        )
        if name := next(codes, None):
            chosen["id"] = name
            del free[name]
    words = {name: sum(cell.count(" ") for cell in cells) / max(len(cells), 1) for name, cells in free.items()}
    if "text" not in chosen and "text" not in overrides and words and max(words.values()) >= 2:
        chosen["text"] = max(words, key=words.__getitem__)


def _is_heading(own: Mapping[str, str], chosen: Mapping[str, str], filled: int) -> bool:
    in_heading_column = "heading" in folded(chosen.get("title", "")) and own["title"] and not own["text"]
    lone_label = (
        filled == 1
        and (not own["id"] or bool(re.match(r"[\d.]+ +\D", own["id"])))
        and not re.search(r"\b(shall|must)\b", own["text"], re.IGNORECASE)
    )
    return bool(items.is_heading(own["type"]) or in_heading_column or lone_label)


def split_parents(cell: str, ids: Collection[str]) -> list[str]:
    """An id may hold a comma or a space, so a piece is split only if it is no id."""
    pieces = [cell] if cell else []
    for marks in (r"\n", r"[,;|]"):
        pieces = [part.strip() for piece in pieces for part in ([piece] if piece in ids else re.split(marks, piece))]
    spaced = (
        piece.split() if piece not in ids and all(word in ids for word in piece.split()) else [piece]
        for piece in pieces
    )
    return list(dict.fromkeys(name for names in spaced for name in names if name in ids or not has_no_value(name)))
