"""Requirements from a specification in Markdown, which may hold HTML."""

import re
from collections.abc import Mapping
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement

from closeout.common.errors import Place
from closeout.exchange.from_prose import from_prose
from closeout.exchange.items import Source
from closeout.exchange.prose import LABELLED, SHALL, Block, Cell, Paragraph, Row, Table, carried_id, is_id
from closeout.exchange.word_numbering import whole
from closeout.exchange.xhtml import plain_text
from closeout.reading import limits
from closeout.reading.files import DataFile

MARKDOWN_ENDINGS = (".md", ".markdown")
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCKS = {
    *_HEADINGS,
    "p",
    "div",
    "ul",
    "ol",
    "li",
    "table",
    "pre",
    "blockquote",
    "details",
    "summary",
    "hr",
    "caption",
}
_INLINE = {"a", "b", "i", "u", "s", "em", "strong", "code", "span", "font", "sub", "sup", "del", "ins", "strike"}
_EMPTY = {"br", "hr", "img", "col"}
_KNOWN = {*_BLOCKS, *_INLINE, *_EMPTY, "thead", "tbody", "tfoot", "colgroup", "tr", "td", "th"}
_MOST_SPAN = 100


def is_bare_table(text: str) -> bool:
    """Whether it is a table with bars but without Markdown's line of dashes, which the reader of tables takes."""
    lines = [line for line in text.splitlines() if line.strip()]
    rows = [line for line in lines if "|" in line]
    return 2 * len(rows) > len(lines) and all(row.strip("|-: \t") for row in rows)


def from_markdown(file: DataFile, text: str, overrides: Mapping[str, str]) -> Source:
    tree = _Tree(file)
    tree.feed(_html(file, re.sub(r"\r\n?", "\n", text)))
    tree.close()
    reader = _Reader(file.name)
    blocks = reader.blocks(tree.root, 1, 0)
    return from_prose(blocks, overrides, [f"{file.name}: Markdown"], [*tree.comments, *reader.examples])


def _html(file: DataFile, text: str) -> str:
    """Each block says which line it starts on."""
    from markdown_it import MarkdownIt

    # A footnote has the form of a link's definition, which would vanish.
    text = re.sub(r"(?m)^\[(?=\^|[^]\n]+\]: *\S+ +\S)(?![^]\n]+\]: *(https?:|[./#<]))", r"\\[", text)
    parser = MarkdownIt("commonmark", {"maxNesting": limits.MOST_DEPTH}).enable(["table", "strikethrough"])
    tokens, lines, width = parser.parse(text), text.split("\n"), 0
    for token in tokens:
        line = token.map[0] + 1 if token.map else 0
        width = 0 if token.type == "table_open" else width + (token.type == "th_open")
        if token.type == "tr_open" and line and width:
            cells = re.split(r"(?<!\\)\|", lines[line - 1].strip(" \t>").removeprefix("|"))
            if any(map(str.strip, cells[width:])) and any(SHALL.search(own) or is_id(own) for own in cells):
                remedy = "Write a bar inside a cell as \\|, or add a column to the header."
                raise file.error("this row has more cells than the table's header", remedy, line)
        if token.type == "paragraph_open" and token.map:
            _refuse_loose_rows(file, lines[line - 1 : token.map[1]], line)
        if token.type == "html_block":
            token.content = re.sub(r"<(table|div|p)\b", rf'<\1 data-line="{line}"', token.content)
        elif line and token.type != "inline":
            token.attrSet("data-line", line)
            token.hidden = False
        children, starred = token.children or [], list[bool]()
        breaks = pairwise(re.sub(r"\*|`|__|\\", "", own).strip() for own in token.content.split("\n"))
        for at, child in enumerate(children):
            if child.type in ("softbreak", "hardbreak"):
                child.type = "hardbreak" if _starts_anew(*next(breaks, ("", ""))) else child.type
            elif child.type in ("em_open", "em_close"):
                # The stars of 2*3*4 are not emphasis.
                if child.type == "em_open":
                    starred.append(bool(at) and children[at - 1].content[-1:].isalnum())
                if starred[-1] if child.type == "em_open" else starred.pop():
                    child.type, child.content = "text", child.markup
    return str(parser.renderer.render(tokens, parser.options, {}))


def _refuse_loose_rows(file: DataFile, lines: list[str], first: int) -> None:
    """Markdown takes a broken table for one paragraph, which would run its requirements together."""
    for number, line in enumerate(lines, first):
        cells = line.split("|")
        if len(cells) > 1 and SHALL.search(line) and any(is_id(cell.strip(" *`")) for cell in cells):
            remedy = "Put a line of dashes below the header, with as many cells as the header. Leave no blank line."
            raise file.error("this row is not part of a table", remedy, number)


def _starts_anew(before: str, line: str) -> bool:
    """Markdown joins lines, but each of them may be a requirement of its own, or a label."""
    if LABELLED.fullmatch(line) or is_id(before):
        return True
    if (found := carried_id(before)) and before.rstrip(".])}").endswith(found[0]):
        return True
    if (found := carried_id(line)) and line.endswith(found[1]) and found[1]:
        return before.endswith((".", ":", "!", "]", ")")) or bool(SHALL.search(before) and SHALL.search(line))
    return False


class _Tree(HTMLParser):
    """Words in angle brackets that are not HTML, such as <port>, stay text."""

    def __init__(self, file: DataFile) -> None:
        super().__init__()
        self._file, self.root = file, Element("div")
        self._open = [self.root]
        self.comments: list[Block] = []

    def set_cdata_mode(self, *args: object, **keys: object) -> None:
        """<title> or <script> in a sentence must not swallow what follows."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag not in _KNOWN:
            return self.handle_data(self.get_starttag_text() or "")
        # HTML lets these go without end tags.
        while self._open[-1].tag in {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}.get(tag, ()):
            self._open.pop()
        element = SubElement(self._open[-1], tag, {name: text or "" for name, text in attrs})
        self._open += [] if tag in _EMPTY else [element]
        if len(self._open) > limits.MOST_DEPTH:
            raise self._file.error(
                f"the text is nested beyond the limit of {limits.MOST_DEPTH}", "Close its HTML tags."
            )

    def handle_endtag(self, tag: str) -> None:
        if depths := [at for at, element in enumerate(self._open) if at and element.tag == tag]:
            del self._open[depths[-1] :]

    def handle_data(self, data: str) -> None:
        SubElement(self._open[-1], "span").text = data

    def handle_comment(self, data: str) -> None:
        self.comments.append(Paragraph(" ".join(data.split()), Place(f"{self._file.name}, in a comment")))


class _Reader:
    def __init__(self, name: str) -> None:
        self._name = name
        # Code that states a requirement is an example of one.
        self.examples: list[Block] = []

    def blocks(self, element: Element, line: int, depth: int) -> list[Block]:
        line = whole(element.get("data-line", ""), line)
        place = Place(self._name, line)
        if element.tag == "table":
            captions = [own for caption in element.findall("caption") for own in self.blocks(caption, line, depth)]
            return [*captions, self._table(element, place)]
        if element.tag == "pre":
            place = Place(self._name, whole(element[0].get("data-line", ""), line) if len(element) else line)
            code = Paragraph(plain_text(element), place, runs_on=True)
            if SHALL.search(code.text):
                self.examples.append(code)
            return [] if SHALL.search(code.text) else [*code.lines()]
        blocks: list[Block] = []
        words, count = Element("p"), whole(element.get("start", ""), 1)
        for child in [*element, Element("hr")]:
            if child.tag not in _BLOCKS:
                words.append(child)
                continue
            blocks += Paragraph(plain_text(words), place, is_heading=element.tag in _HEADINGS).lines()
            words = Element("p")
            inner = self.blocks(child, line, depth + (child.tag == "li")) if len(child) else []
            if child.tag == "li" and inner and isinstance(first := inner[0], Paragraph):
                first.number, first.listed = f"{count}." if element.tag == "ol" else "-", ("", depth)
                for own in inner[1:]:
                    if isinstance(own, Paragraph) and not own.listed:
                        own.runs_on = True
            count += child.tag == "li"
            blocks += inner
        return blocks

    def _table(self, element: Element, place: Place) -> Table:
        rows: list[Row] = []
        spanned: dict[int, dict[int, Cell]] = {}
        for at, row in enumerate(
            own for part in element for own in ([part] if part.tag == "tr" else part.findall("tr"))
        ):
            line, cells = whole(row.get("data-line", ""), place.line), spanned.pop(at, {})
            for own in (own for own in row if own.tag in ("td", "th")):
                cell, first = Cell(self.blocks(own, line, 0)), min(set(range(len(cells) + 1)) - cells.keys())
                across, down = (min(whole(own.get(key, "")) or 1, _MOST_SPAN) for key in ("colspan", "rowspan"))
                covered = dict.fromkeys(range(first, first + across), cell)
                cells |= covered
                for below in range(at + 1, at + down):
                    spanned.setdefault(below, {}).update(covered)
            if cells:
                rows.append(Row([cells.get(own, Cell()) for own in range(max(cells) + 1)], Place(self._name, line)))
        return Table(rows, place)
