"""A Word or Markdown document as paragraphs and tables, and the ways in which a paragraph carries an id."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from closeout.common.errors import Place

SHALL = re.compile(r"\b(shall|must)\b", re.IGNORECASE)
ID = r"[A-Za-z][A-Za-z0-9]*(?:[-_./][A-Za-z0-9]+)*?[-_.]?[A-Za-z]*\d+[A-Za-z]?(?:[-_./][A-Za-z0-9]+)*+"
_LEAD = r"(?:(?i:req(?:uirement)?\.?(?: id)?|id|identifier) ?:? +)?"
_LEADING = re.compile(
    rf"(?:\d+(?:\.\d+)*\.? +)?{_LEAD}(?:[\[({{<] ?({ID}) ?[\])}}>](?: ?[:.]| [-–—](?= ))? *"
    rf"|({ID})(?: ?[:—]|\.(?= |$)| [-–](?= )|$| (?![a-z])) *)"
)
_TRAILING = re.compile(rf"(.*[.:!]) *[\[({{]({ID})[\])}}]\.?|(.*\S) *\[({ID})\](\.?)")
_CITES = re.compile(r"\b(with|in|of|to|per|see|by|and|or|from|under)$", re.IGNORECASE)
# Applicable documents, open points and the like are numbered as requirements are.
_OTHER_SERIES = re.compile(r"(AD|RD|REF|TB[DCR]|NOTE|FIG|TABLE|MIL|ISO|IEC|IEEE|ECSS)[-_.\d]", re.IGNORECASE)
LABELLED = re.compile(
    r"((?:rationale|justification|notes?|comments?|remarks?|discussion|verification|verified by|method|parents?|source"
    r"|derived from|traces? to|traceability|satisfies|priority|status|owner|due|type|title|allocation|specification"
    r"|requirement|description|statement|text)(?: (?:\d+|methods?|level|text|ids?|requirements?))?) ?:(?: +|$)(.*)",
    re.IGNORECASE,
)


@dataclass(eq=False)
class Paragraph:
    text: str
    place: Place
    # The automatic number or bullet that is shown before the text.
    number: str = ""
    is_heading: bool = False
    # For an item of a list: which list, and how deep.
    listed: tuple[str, int] | None = None
    # Whether it belongs to the paragraph before, as the line after a line break does.
    runs_on: bool = False

    @property
    def shown(self) -> str:
        return f"{self.number} {self.text}".strip()

    def lines(self) -> list["Paragraph"]:
        first, *rest = self.text.split("\n")
        later = [Paragraph(line, self.place, runs_on=True) for line in rest]
        return [replace(self, text=first), *later] if self.shown else []


@dataclass(eq=False)
class Cell:
    """A merged cell is the same object in each position that it covers."""

    blocks: list["Block"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(filter(None, (block.shown for block in self.blocks)))


@dataclass(eq=False)
class Row:
    cells: list[Cell]
    place: Place

    @property
    def distinct(self) -> list[Cell]:
        return list(dict.fromkeys(self.cells))


@dataclass(eq=False)
class Table:
    rows: list[Row]
    place: Place

    @property
    def cells(self) -> list[Cell]:
        return list(dict.fromkeys(cell for row in self.rows for cell in row.cells))

    @property
    def shown(self) -> str:
        return "\n".join(" | ".join(cell.text for cell in row.distinct) for row in self.rows)


Block = Paragraph | Table


def paragraphs(blocks: Iterable[Block]) -> Iterator[Paragraph]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block
        else:
            yield from paragraphs(inner for cell in block.cells for inner in cell.blocks)


def plain_id(text: str) -> str:
    """Without the brackets around it, and with the hyphen that a keyboard types."""
    return re.sub("[\u2010\u2011]|(?<=[A-Z])–(?=[A-Z\\d])", "-", text).strip().strip("[]{}:").strip().rstrip(".")


def is_id(text: str) -> bool:
    return len(text) < 80 and bool(re.fullmatch(ID, plain_id(text))) and not _OTHER_SERIES.match(plain_id(text))


def carried_id(text: str) -> tuple[str, str] | None:
    """The id at the start or the end of a paragraph, and the paragraph's other words."""
    text = re.sub("[\u2010\u2011]", "-", text)
    if (found := _LEADING.match(text[:120])) and is_id(name := found[1] or found[2]):
        # 'RS422 Links shall…' and 'CO2 Sensors shall…' only start with a name.
        is_marked = found[1] or found[0].strip() != name or name == text
        if is_marked or re.search(r"[-_.]|\d{3}", name):
            return name, text[found.end() :]
    if text.endswith(("]", ")", "}", "].", ").")) and (found := _TRAILING.fullmatch(text)):
        name, words = found[2] or found[4], found[1] or found[3] + found[5]
        if is_id(name) and not _CITES.search(found[3] or ""):
            return name, words
    return None
