"""Requirements from the paragraphs and tables of a specification, with an account of each 'shall' that is left."""

import re
from collections.abc import Iterator, Mapping, Sequence

from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem, suggest
from closeout.exchange.clutter import OBLIGES
from closeout.exchange.from_table import split_parents
from closeout.exchange.items import Item, Source
from closeout.exchange.prose import LABELLED, SHALL, Block, Paragraph, Table, carried_id, is_id, paragraphs, plain_id
from closeout.exchange.prose_tables import Entry, TableReader, id_of, roles_of
from closeout.reading.tables import folded

_CLAUSE = re.compile(r"(\d+(?:\.\d+)+)\.?(?: +(?![a-z])|$)(.*)")
_TYPED_ITEM = re.compile(r"([-–•*·]|\(?([a-z]|[ivx]+|\d{1,2})\)|([a-z]|\d{1,2})\.) ")
_CAPTION = re.compile(r"Table [\dA-Z][\d.-]*\b")
_INTRODUCES = re.compile(r":$|\b(following|below|table)\b", re.IGNORECASE)


def from_prose(blocks: Sequence[Block], overrides: Mapping[str, str], notes: list[str], apart: list[Block]) -> Source:
    """`apart` is text that holds no requirement, such as a page header. It is only searched for 'shall'."""
    for lenient in (False, True):
        reader = _Reader(overrides, lenient)
        reader.read(blocks)
        entries, left = _requirements(reader.entries)
        if entries:
            break
    _refuse_unknown_fields(blocks, overrides)
    ids = {entry.id for entry in entries}
    found = [_item(entry, ids) for entry in entries]
    source = Source(found, [*notes, *reader.tables.choices], has_links=any(own.has_links for own in found))
    if reader.has_clause_ids and found:
        source.notes.append("No paragraph has an id, so the ids are the clause numbers, which a revision may change.")
    if reader.passed:
        places = display.series((str(table.place) for table in reader.passed), 20)
        source.notes.append(f"Passed over {display.count(len(reader.passed), 'table')} with no requirement: {places}.")
    left["Left out, as headings or rows with no id"] = reader.tables.passed_rows
    source.notes += [f"{label}: {display.series(names, 30)}." for label, names in left.items() if names]
    taken = set(paragraphs(block for entry in entries for block in entry.blocks))
    missed = [own for own in paragraphs([*blocks, *apart]) if own not in taken]
    source.notes += not_imported([(str(own.place), own.shown) for own in missed])
    return source


def not_imported(passages: Sequence[tuple[str, str]]) -> list[str]:
    """A line for each sentence that says 'shall' or 'must', from pairs of a place and its text."""
    lines = []
    for place, text in passages:
        for sentence in re.split(r"(?<=[.!?]) +(?=[A-Z])|\n", text):
            if found := SHALL.search(sentence):
                start = max(found.start() - 100, 0)
                lines.append(f"  {place}: {'…' if start else ''}{display.clipped(sentence[start:], 240)}")
    heading = f"Not imported as a requirement: {display.count(len(lines), 'sentence')} with 'shall' or 'must'."
    return [heading, *lines] if lines else []


class _Reader:
    """`lenient` is for a document in which nothing was found: clause numbers are ids, and no 'shall' is needed."""

    def __init__(self, overrides: Mapping[str, str], lenient: bool) -> None:
        self._overrides, self._lenient = overrides, lenient
        self.tables = TableReader(overrides, lenient)
        self.entries: list[Entry] = []
        self.passed: list[Table] = []
        self.has_clause_ids = False

    def read(self, blocks: Sequence[Block]) -> None:
        passage: _Passage | None = None
        for block in blocks:
            if isinstance(block, Table):
                if not self._read_table(block) and not (passage and passage.takes_table(block)):
                    self.passed.append(block)
                    passage = None
            elif (carried := self._id_of(block)) and not (passage and passage.lists(block, carried[0])):
                passage = _Passage(block, *carried, self._overrides)
                self.entries.append(passage.entry)
            elif passage and (self.entries[-1] is not passage.entry or not passage.takes(block)):
                passage = None

    def _read_table(self, table: Table) -> bool:
        before = len(self.entries)
        self.entries += self.tables.entries(table)
        taken = {block for entry in self.entries[before:] for block in entry.blocks}
        is_frame, passed = len(self.entries) == before, list(self.passed)
        for cell in table.cells:
            # A table may only frame requirements, in paragraphs or in further tables.
            has_table = any(isinstance(block, Table) for block in cell.blocks)
            if taken.isdisjoint(cell.blocks) and (is_frame or has_table) and OBLIGES.search(cell.text):
                self.read(cell.blocks)
        self.passed = passed
        return len(self.entries) > before

    def _id_of(self, paragraph: Paragraph) -> tuple[str, str] | None:
        if carried := carried_id(paragraph.text):
            return carried
        if is_id(number := paragraph.number.strip("()")):
            return plain_id(number), paragraph.text
        if paragraph.number and (carried := carried_id(paragraph.number)):
            return carried[0], paragraph.text
        if self._lenient and (clause := _CLAUSE.fullmatch(paragraph.shown)):
            self.has_clause_ids = True
            return clause[1], clause[2]
        return None


class _Passage:
    """A paragraph with an id, and what follows it for as long as that belongs to the same requirement."""

    def __init__(self, first: Paragraph, name: str, words: str, overrides: Mapping[str, str]) -> None:
        self._first, self._overrides = first, overrides
        self.entry = Entry(name, first.place)
        # Under a heading or a lone id, the text runs to the next heading or id.
        self._is_section = not SHALL.search(words) and (first.is_heading or not words)
        self._field = ("text", "")
        self.entry.add("title" if self._is_section else "text", "", words, [first])

    def takes(self, paragraph: Paragraph) -> bool:
        entry, first, listed = self.entry, self._first, paragraph.listed
        if paragraph.is_heading:
            return False
        if labelled := LABELLED.fullmatch(paragraph.text):
            self._field = (roles_of([labelled[1]], self._overrides).get(labelled[1], ""), labelled[1])
            return self._add(labelled[2], paragraph)
        if first.listed and listed and listed[0] == first.listed[0] and listed[1] <= first.listed[1]:
            return first.is_heading and self._add(paragraph.shown, paragraph)
        if listed or paragraph.runs_on or _TYPED_ITEM.match(paragraph.text):
            return self._add(paragraph.shown, paragraph)
        if self._field[0] != "text" and entry.text:
            return False
        self._field, last = ("text", ""), entry.text[-1] if entry.text else ""
        if _CAPTION.match(paragraph.text) and not SHALL.search(paragraph.text) and self._introduces():
            return True
        is_unfinished = last.endswith((":", ",")) or paragraph.text[:1].islower()
        is_announced = self._is_section or not last or (self._has_only_title() and OBLIGES.search(paragraph.text))
        return bool(is_unfinished or is_announced) and self._add(paragraph.shown, paragraph)

    def lists(self, paragraph: Paragraph, name: str) -> bool:
        """Whether the id only starts an item of this requirement's list, as 'RS-422: two ports' does."""
        is_item = paragraph.runs_on or (paragraph.listed is not None and paragraph.listed != self._first.listed)
        is_other = _series(name) != _series(self.entry.id) or (
            bool(paragraph.listed) and any(line.endswith(":") for line in self.entry.text)
        )
        return is_item and is_other and not paragraph.is_heading and not OBLIGES.search(paragraph.text)

    def takes_table(self, table: Table) -> bool:
        if self._is_section or self._introduces():
            self.entry.add("text", "", table.shown, [table])
            return True
        return False

    def _introduces(self) -> bool:
        return bool(self.entry.text and _INTRODUCES.search(self.entry.text[-1]))

    def _has_only_title(self) -> bool:
        text = self.entry.text
        is_short = len(text) == 1 and len(text[0].split()) <= 12 and not self.entry.title
        return is_short and not OBLIGES.search(text[0]) and not text[0].endswith((".", ":"))

    def _add(self, words: str, paragraph: Paragraph) -> bool:
        if self._field[0] == "text" and not paragraph.listed and self._has_only_title() and OBLIGES.search(words):
            self.entry.title = self.entry.text.pop()
        self.entry.add(*self._field, words, [paragraph])
        return True


def _series(name: str) -> str:
    return re.sub(r"\d.*", "", name)


def _requirements(entries: list[Entry]) -> tuple[list[Entry], dict[str, list[str]]]:
    """The entries that are requirements, and the ids of the others by the reason why."""
    struck, mentions, others = list[str](), list[str](), list[str]()
    obliging = {id(entry) for entry in entries if any(map(OBLIGES.search, entry.text))}
    series = {_series(id_of(entry) or "") for entry in entries if id(entry) in obliging} - {""}
    first: dict[str, Entry] = {}
    kept = set[int]()
    # The full statement of a requirement wins over its line in a summary or a verification matrix.
    for entry in sorted(entries, key=lambda entry: id(entry) not in obliging):
        if (name := id_of(entry)) is None:
            struck.append(entry.id.removeprefix("[struck out: ").removesuffix("]"))
            continue
        if " " in name and (carried := carried_id(" ".join(entry.id.split()))) and not OBLIGES.search(name):
            # The id's cell also holds a title.
            name, entry.title = carried[0], entry.title or carried[1]
        entry.id, twin = name, first.get(name)
        is_mention = id(entry) not in obliging and (id(twin) in obliging or not entry.is_declared)
        if twin and (is_mention or " ".join(entry.text).split() == " ".join(twin.text).split()):
            twin.attributes = entry.attributes | twin.attributes
            twin.parents = entry.parents if twin.parents is None else twin.parents
            twin.blocks += entry.blocks
            mentions.append(name)
            continue
        if id(entry) in obliging or entry.is_declared or _series(name) in series:
            first.setdefault(name, entry)
            kept.add(id(entry))
        elif not name[0].isdigit():
            others.append(name)
    left = {
        "Left out, as struck out": struck,
        "Listed more than once, and imported once": list(dict.fromkeys(mentions)),
        "Left out, because they have an id but state no requirement": others,
    }
    return [entry for entry in entries if id(entry) in kept], left


def _item(entry: Entry, ids: set[str]) -> Item:
    parents = [plain_id(name) for name in split_parents(entry.parents or "", ids)]
    text = "\n".join(entry.text)
    return Item(
        entry.id, entry.place, text, entry.title, parents, entry.attributes, has_links=entry.parents is not None
    )


def _refuse_unknown_fields(blocks: Sequence[Block], overrides: Mapping[str, str]) -> None:
    names = set(_labels(blocks)) if overrides else set()
    for role, name in overrides.items():
        if name != "none" and folded(name) not in set(map(folded, names)):
            raise InputError(Problem(NOWHERE, f"--{role}: the source has no field '{name}'", suggest(name, names)))


def _labels(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Table):
            for at, row in enumerate(block.rows):
                yield from (" ".join(cell.text.split()).rstrip(" :") for cell in row.distinct[:: 1 if at < 4 else 2])
            yield from _labels([inner for cell in block.cells for inner in cell.blocks])
        elif labelled := LABELLED.fullmatch(block.text):
            yield labelled[1]
