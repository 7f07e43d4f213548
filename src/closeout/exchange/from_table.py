"""Requirements from a spreadsheet or a CSV file."""

import re
from collections.abc import Collection, Mapping

from closeout import display
from closeout.errors import InputError, Problem, suggest
from closeout.exchange import items
from closeout.exchange.items import Item, Source
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, folded, open_grid
from closeout.reading.tables.cells import Exact, has_no_value


def from_table(file: DataFile, layout: Layout, overrides: Mapping[str, str]) -> Source:
    hints = [*overrides.values(), *items.NAMES["id"], *items.NAMES["text"], *items.NAMES["title"]]
    grid = open_grid(file, layout.model_copy(update={"units_row": False}), hints)
    grid.has_comments = False
    table = Table.of([grid])
    columns = {name: [_text(cell, "CSV" in grid.form) for cell in table.cells(name)] for name in table.columns}
    chosen = items.choose_fields(columns, overrides)
    _guess_by_content(columns, chosen, overrides)
    for role in ("id", "text"):
        if role not in chosen:
            raise file.error(f"no column looks like the {role}", f"Name it with --{role}. {suggest('', columns)}")
    source = Source([], [*table.describe(), items.describe_fields(chosen)], "title" in chosen, "parents" in chosen)
    ids, headings, problems = set(columns[chosen["id"]]), [], []
    for index, cells in enumerate(zip(*columns.values(), strict=True)):
        fields = dict(zip(columns, cells, strict=True))
        own = {role: fields[chosen[role]] if role in chosen else "" for role in items.NAMES}
        if items.OUR_MARK not in fields and _is_heading(own, chosen, sum(map(bool, cells))):
            headings.append(display.clipped(own["title"] or own["text"] or max(cells), 40))
        elif not own["id"]:
            remedy = "Fill it in. If it is a formula, open the workbook and save it, so that it has a value."
            problems.append(Problem(table.place(index), f"this row has no '{chosen['id']}'", remedy))
        else:
            parents, attributes = _parents(own["parents"], ids), items.attributes_of(fields, chosen)
            source.items.append(Item(own["id"], table.place(index), own["text"], own["title"], parents, attributes))
    if problems:
        raise InputError(*problems)
    if headings:
        source.notes.append(f"Left out {display.count(len(headings), 'heading')}: {display.series(headings, 20)}.")
    return source


def _text(cell: str, guarded: bool) -> str:
    if isinstance(cell, Exact) and "." in cell:
        # As a spreadsheet shows it: 1.1 + 0.1 is 1.2.
        return f"{float(cell):.15g}"
    cell = re.sub(r"\r\n?", "\n", cell).strip().strip("\0")
    return re.sub(r"^'(?='*[-=+@])", "", cell) if guarded else cell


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


def _parents(cell: str, ids: Collection[str]) -> list[str]:
    """An id may hold a comma or a space, so a piece is split only if it is no id."""
    pieces = [cell] if cell else []
    for marks in (r"\n", r"[,;|]"):
        pieces = [part.strip() for piece in pieces for part in ([piece] if piece in ids else re.split(marks, piece))]
    spaced = (
        piece.split() if piece not in ids and all(word in ids for word in piece.split()) else [piece]
        for piece in pieces
    )
    return list(dict.fromkeys(name for names in spaced for name in names if name in ids or not has_no_value(name)))
