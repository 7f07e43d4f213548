"""Requirements in the tables of a document: one in each row, or one in each table of labels and values."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from closeout.common import display
from closeout.common.errors import Place
from closeout.exchange import items
from closeout.exchange.clutter import OBLIGES, is_code
from closeout.exchange.prose import SHALL, Block, Cell, Row, Table, carried_id, is_id, plain_id
from closeout.reading.tables import folded

_MOST_TITLE_ROWS = 3
_HEADERS_OF_LABELS = {(label, "value") for label in ("field", "attribute", "property", "item")}
_HISTORY = re.compile(r"(rev(ision)?|version|issue)\b\W*(no\W*|number)?|.*\bchanges?\b.*")


@dataclass
class Entry:
    """What a document says under one id."""

    id: str
    place: Place
    text: list[str] = field(default_factory=list)
    title: str = ""
    parents: str | None = None
    attributes: dict[str, str] = field(default_factory=dict)
    # The blocks that the text was taken from.
    blocks: list[Block] = field(default_factory=list)
    # Whether a table's header says that it is a requirement, whatever its wording.
    is_declared: bool = False

    def add(self, role: str, name: str, value: str, blocks: list[Block]) -> None:
        if role == "text":
            self.text += [value] if value else []
            self.blocks += blocks
        elif role == "title":
            self.title = f"{self.title} {value}".strip()
        elif role == "parents":
            self.parents = f"{self.parents or ''}\n{value}".strip()
        elif role != "id" and value != (earlier := self.attributes.get(name)):
            self.attributes[name] = f"{earlier or ''}\n{value}".strip()


def roles_of(names: Collection[str], overrides: Mapping[str, str]) -> dict[str, str]:
    """The role of each name that has one. An option holds only where its field is, since tables differ."""
    present = {"none", *map(folded, names)}
    chosen = items.choose_fields(names, {role: name for role, name in overrides.items() if folded(name) in present})
    if "text" not in overrides and (named := [name for name in names if folded(name) == "specification"]):
        chosen.setdefault("text", named[0])
    return {name: role for role, name in chosen.items()}


class TableReader:
    def __init__(self, overrides: Mapping[str, str], lenient: bool) -> None:
        self._overrides, self._lenient = overrides, lenient
        # A table that a page break has cut in two has its header only in the first part.
        self._last_header: list[str] = []
        self.choices: dict[str, None] = {}
        self.passed_rows: list[str] = []

    def entries(self, table: Table) -> list[Entry]:
        return self._by_labels(table) or _by_banners(table, self._overrides) or self._by_columns(table)

    def _note(self, roles: Mapping[str, str]) -> None:
        self.choices[items.describe_fields({role: name for name, role in roles.items()})] = None

    def _by_labels(self, table: Table) -> list[Entry]:
        pairs: list[tuple[str, Cell, Row]] = []
        for row in table.rows:
            cells = row.distinct
            if len(cells) % 2 == 0:
                pairs += [(_name(label), value, row) for label, value in zip(cells[::2], cells[1::2], strict=True)]
            elif len(cells) == 1:
                pairs.append(("", cells[0], row))
            else:
                return []
        if pairs and (folded(pairs[0][0]), folded(pairs[0][1].text)) in _HEADERS_OF_LABELS:
            del pairs[0]
        labels = dict.fromkeys(label for label, _, _ in pairs if label and not is_id(label))
        roles = roles_of(labels, self._overrides)
        if "id" not in roles.values():
            # The label 'Requirement' may stand beside the id.
            named = (label for label, value, _ in pairs if folded(label).startswith("req") and is_id(value.text))
            if label := next(named, ""):
                roles = roles_of([name for name in labels if name != label], self._overrides) | {label: "id"}
        ids = [value.text for label, value, _ in pairs if roles.get(label) == "id"]
        if ids and not all(is_code(text) or _is_struck(text) for text in ids):
            return []
        if not ids and not (labels and is_id(pairs[0][0] or pairs[0][1].text) and _are_cards(table)):
            return []
        cards: list[tuple[str, Place, list[tuple[str, Cell]]]] = []
        before: list[tuple[str, Cell]] = []
        for label, value, row in pairs:
            if (roles.get(label) == "id") if ids else is_id(label or value.text):
                is_beside = bool(label) and not ids
                cards.append((label if is_beside else value.text, row.place, [("", value)] if is_beside else []))
            else:
                (cards[-1][2] if cards else before).append((label, value))
        if before and len(cards) > 1 and any(label in roles for label, _ in before):
            # Each id stands among its labels and not first, so each requirement starts as many rows earlier.
            for (_, _, earlier), (_, _, later) in pairwise(cards):
                later[:0] = earlier[-len(before) :]
                del earlier[-len(before) :]
        cards[0][2][:0] = before
        if ids:
            self._note(roles)
        return [_card(name, place, fields, roles) for name, place, fields in cards]

    def _by_columns(self, table: Table) -> list[Entry]:
        start, names = self._header(table)
        body = [row for row in table.rows[start:] if [_name(cell) for cell in row.cells] != names]
        names = _distinct_names(names, max((len(row.cells) for row in table.rows), default=0))
        rows = [(row, dict(zip(names, row.cells, strict=False))) for row in body]
        columns = {
            name: [
                text for row, cells in rows if len(row.distinct) > 1 and name in cells and (text := cells[name].text)
            ]
            for name in names
        }
        roles = roles_of(list(dict.fromkeys(names)), self._overrides)
        _guess_by_content(columns, roles, self._overrides)
        chosen = {role: name for name, role in roles.items()}
        if not {"id", "text"} <= chosen.keys():
            return []
        is_declared = "text" in self._overrides and folded(self._overrides["text"]) == folded(chosen["text"])
        is_declared |= self._lenient or "req" in folded(chosen["id"] + chosen["text"])
        is_history = any(_HISTORY.fullmatch(folded(name)) for name in names) and not any(
            map(is_id, columns[chosen["id"]])
        )
        if not is_declared and (is_history or not any(map(OBLIGES.search, columns[chosen["text"]]))):
            return []
        self._last_header = names
        self._note(roles)
        has_lettered_ids = any(map(is_id, columns[chosen["id"]]))
        entries: dict[Cell, Entry] = {}
        seen: set[tuple[Cell, Cell]] = set()
        for row, cells in rows:
            key = cells.get(chosen["id"])
            if (
                key is None
                or not key.text
                or (key not in entries and _is_heading(row, cells, chosen, has_lettered_ids))
            ):
                words = " ".join(word for cell in row.distinct for word in cell.text.split())
                self.passed_rows += [f"'{display.clipped(words, 60)}'"] if words else []
                continue
            entry = entries.setdefault(key, Entry(key.text, row.place, is_declared=True))
            # The text comes first, since its cell may be merged over the columns beside it.
            for name, cell in sorted(zip(names, row.cells, strict=False), key=lambda own: own[0] != chosen["text"]):
                if (key, cell) not in seen and cell is not key:
                    seen.add((key, cell))
                    entry.add(roles.get(name, ""), name, cell.text, cell.blocks)
        return list(entries.values())

    def _header(self, table: Table) -> tuple[int, list[str]]:
        start, names = 0, list[str]()
        for at, row in enumerate(table.rows[: _MOST_TITLE_ROWS + 1]):
            texts = [_name(cell) for cell in row.cells]
            if len(row.distinct) == 1:
                continue
            if {"id", "text"} <= set(roles_of(texts, self._overrides).values()):
                return at + 1, texts
            if any(map(SHALL.search, texts)) or is_code(texts[0] if texts else ""):
                break
            if not names:
                start, names = at + 1, texts
        is_continued = not names and all(len(row.cells) == len(self._last_header) for row in table.rows)
        return start, self._last_header if is_continued and any(is_id(c.text) for c in table.cells) else names


def _is_heading(row: Row, cells: Mapping[str, Cell], chosen: Mapping[str, str], has_lettered_ids: bool) -> bool:
    key, text, kind = (cells.get(chosen.get(role, ""), Cell()) for role in ("id", "text", "type"))
    if key is text or items.is_heading(kind.text):
        return True
    is_alone = not any(cell.text for cell in row.distinct if cell is not key)
    is_clause = has_lettered_ids and bool(re.fullmatch(r"[\d.]+", key.text)) and not OBLIGES.search(text.text)
    return is_clause or (is_alone and not is_code(key.text))


def _by_banners(table: Table, overrides: Mapping[str, str]) -> list[Entry]:
    """Requirements that each have a row with the id and a title, above the rows with the text."""
    groups: list[tuple[tuple[str, str], list[Row]]] = []
    for row in table.rows:
        if carried := carried_id(_name(row.cells[0])):
            if any(SHALL.search(cell.text) for cell in row.distinct):
                return []
            groups.append((carried, []))
        elif not groups:
            return []
        groups[-1][1].append(row)
    entries = []
    for (name, title), (banner, *rows) in groups:
        if not any(OBLIGES.search(cell.text) for row in rows for cell in row.distinct):
            return []
        beside = banner.distinct[1:]
        fields = [(f"column {at + 2}" if at or title else "", cell) for at, cell in enumerate(beside)]
        for cells in (row.distinct for row in rows):
            labelled = zip(map(_name, cells[::2]), cells[1::2], strict=False)
            fields += [("", cell) for cell in cells] if len(cells) % 2 else labelled
        entries.append(_card(name, banner.place, fields, roles_of([label for label, _ in fields if label], overrides)))
        entries[-1].title = title or entries[-1].title
    return entries


def _name(cell: Cell) -> str:
    return " ".join(cell.text.split()).rstrip(" :")


def _is_struck(text: str) -> bool:
    return text.startswith("[struck out: ")


def _distinct_names(names: list[str], width: int) -> list[str]:
    """Neighbours with one name are one merged header. Other namesakes are numbered."""
    distinct: list[str] = []
    for at, name in enumerate(names + [""] * (width - len(names))):
        if name and at and name == names[at - 1]:
            distinct.append(distinct[-1])
        else:
            distinct.append(f"{name} ({at + 1})" if name in distinct else name or f"column {at + 1}")
    return distinct


def _are_cards(table: Table) -> bool:
    """Whether ids are followed by labels, and not by further requirements whose ids have another form."""
    labels = [row.cells[0].text for row in table.rows if len(row.distinct) > 1 and not is_id(row.cells[0].text)]
    return any(label and not is_code(label) for label in labels)


def _card(name: str, place: Place, fields: list[tuple[str, Cell]], roles: Mapping[str, str]) -> Entry:
    entry = Entry(name, place, is_declared=any("req" in folded(label) for label in roles))
    stated = [cell for label, cell in fields if roles.get(label) == "text"]
    unlabelled = [cell for label, cell in fields if not label and SHALL.search(cell.text)]
    texts = unlabelled + stated or [cell for _, cell in fields if OBLIGES.search(cell.text)][:1]
    for label, cell in dict.fromkeys(fields):
        entry.add(
            "text" if cell in texts else roles.get(label, "" if label else "title"), label, cell.text, cell.blocks
        )
    return entry


def _guess_by_content(columns: Mapping[str, list[str]], roles: dict[str, str], overrides: Mapping[str, str]) -> None:
    def share(name: str, pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.search(text)) for text in columns[name]) / max(len(columns[name]), 1)

    if "id" not in roles.values() and overrides.get("id") != "none":
        for name, texts in columns.items():
            if roles.get(name) in (None, "text", "title") and 2 * sum(map(is_id, texts)) > len(texts):
                # 'Requirement' may head the ids, which frees 'Description' for the text.
                rest = roles_of([other for other in columns if other != name], overrides)
                roles.clear()
                roles |= rest | {name: "id"}
                break
    named = next((name for name, role in roles.items() if role == "text"), None)
    if "text" in overrides and (overrides["text"] == "none" or folded(overrides["text"]) == folded(named or "")):
        return
    free = [name for name in columns if name not in roles and not re.match("note|comment|remark|ration", folded(name))]
    best = max(free, key=lambda name: share(name, SHALL), default=None)
    if best and share(best, SHALL) >= 0.5 and not (named and share(named, OBLIGES)):
        roles.pop(named or "", None)
        roles[best] = "text"


def id_of(entry: Entry) -> str | None:
    """None if the id is struck out."""
    standing = re.sub(r"\[struck out: (?:[^][]|\[[^][]*\])*\]", "", entry.id)
    return plain_id(" ".join(standing.split())) or None
