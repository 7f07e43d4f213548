"""Requirements from a specification in Word."""

import io
import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from closeout.common import display
from closeout.common.errors import Place
from closeout.exchange.from_prose import from_prose
from closeout.exchange.items import Source
from closeout.exchange.prose import Block, Cell, Paragraph, Row, Table
from closeout.exchange.word_numbering import Numbering, value, whole
from closeout.exchange.word_text import REMOVED, Styles, Wording, setting
from closeout.reading import archives, limits
from closeout.reading.files import DataFile
from closeout.reading.xml_files import read_xml

_ENDINGS = (".docx", ".docm", ".dotx", ".dotm", ".doc", ".dot", ".rtf", ".odt")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_PARTS = ("styles", "numbering", "footnotes", "endnotes", "header", "footer")
_SAVE_AS = "Open it in Word or LibreOffice, and save it as a Word document (.docx)."
_MOST_COLUMNS = 63


def is_word(file: DataFile, data: bytes) -> bool:
    is_package = data.startswith(b"PK\x03\x04") and b"word/document.xml" in data and b".reqif" not in data
    return file.path.suffix.lower() in _ENDINGS or (is_package and not file.path.suffix)


def from_word(file: DataFile, data: bytes, overrides: Mapping[str, str]) -> Source:
    parts = _parts(file, data)
    document = parts["document"][0]
    reader = _Reader(file.name, parts)
    blocks = reader.blocks(document[:], "")
    margins = [(kind, part) for kind in ("header", "footer") for part in parts.get(kind, [])]
    apart = [block for kind, part in margins for block in reader.blocks(part[:], f"page {kind}")]
    notes = [f"{file.name}: Word document"]
    tracked = ("ins", "moveTo", "cellIns", "cellDel", *REMOVED)
    worded = (part for kind in ("document", "footnotes", "endnotes") for part in parts.get(kind, []))
    if changes := sum(own.tag in tracked for part in worded for own in part.iter()):
        notes.append(f"Took {display.count(changes, 'tracked change')} as accepted.")
    if reader.wording.has_hidden_text:
        notes.append("The document has hidden text, which was read like any other text.")
    if embedded := sum(own.tag in ("altChunk", "subDoc", "object") for own in document.iter()):
        notes.append(f"Did not read {display.count(embedded, 'embedded file')}. Look in each for requirements.")
    return from_prose(blocks, overrides, notes, apart)


def _parts(file: DataFile, data: bytes) -> dict[str, list[Element]]:
    """The XML of the document and of the parts that it needs, by their kind."""
    from docx.opc.package import OpcPackage

    if data.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise file.error("this Word file is encrypted", "Save a copy with no password, and import the copy.")
    if data.startswith(_COMPOUND_FILE):
        raise file.error("this file has the old format of Word 97-2003", _SAVE_AS)
    if data.startswith(b"{\\rtf") or b"opendocument.text" in data[:100]:
        raise file.error("this is an RTF or OpenDocument file, which cannot be imported", _SAVE_AS)
    if not data.startswith(b"PK"):
        raise file.error("this is not a Word document, or it is damaged", _SAVE_AS)
    archive = archives.open_zip(file, io.BytesIO(data))
    members = archive.infolist()
    if sum(own.file_size for own in members if own.filename.endswith(".xml")) > limits.MOST_WORD_XML_BYTES:
        most = limits.in_megabytes(limits.MOST_WORD_XML_BYTES)
        raise file.error(f"the document's text expands beyond the limit of {most}", "Split it into several files.")
    for member in members:
        # python-docx trusts the sizes that an archive states, so they are checked first.
        archives.read_member(file, archive, member.filename)
    try:
        package = OpcPackage.open(io.BytesIO(data))
        main = next(own.target_part for own in package.rels.values() if own.reltype.endswith("/officeDocument"))
        linked = [(own.reltype.rpartition("/")[2], own) for own in main.rels.values() if not own.is_external]
        blobs = [("document", main.blob), *((kind, own.target_part.blob) for kind, own in linked if kind in _PARTS)]
    except (*archives.DAMAGE, KeyError, SyntaxError, StopIteration, AttributeError, TypeError):
        raise file.error("this Word document is damaged", f"Fetch it again. Or: {_SAVE_AS}") from None
    parts: dict[str, list[Element]] = {}
    for kind, blob in blobs:
        parts.setdefault(kind, []).append(root := read_xml(file, blob))
        for element in root.iter():
            element.attrib = {name.rpartition("}")[2]: text for name, text in element.attrib.items()}
    if parts["document"][0].tag != "document":
        raise file.error("this is an Office file, but not a Word document", "Give the file its proper ending.")
    return parts


def _within(elements: list[Element], *tags: str) -> Iterator[Element]:
    """Content controls and tracked insertions may wrap paragraphs, tables, rows and cells."""
    for element in elements:
        if element.tag in tags:
            yield element
        elif element.tag not in REMOVED and element.find("sdtPr/showingPlcHdr") is None:
            yield from _within(element[:1] if element.tag == "AlternateContent" else element[:], *tags)


class _Reader:
    def __init__(self, name: str, parts: Mapping[str, list[Element]]) -> None:
        self._name, self._heading, self._tables, self._paragraphs = name, "", 0, 0
        self._styles = Styles(parts.get("styles", [Element("styles")])[0])
        self._numbering = Numbering(parts.get("numbering", [Element("numbering")])[0])
        footnotes = {
            (note.tag, note.get("id", "")): " ".join(
                Wording(self._styles, {}).text([paragraph], []) for paragraph in _within(note[:], "p")
            )
            for kind in ("footnotes", "endnotes")
            for part in parts.get(kind, [])
            for note in part
        }
        self.wording = Wording(self._styles, footnotes)

    def blocks(self, elements: list[Element], where: str) -> list[Block]:
        """`where` names the table's row or the other part that holds them, and is empty for the main text."""
        blocks: list[Block] = []
        joined: list[Element] = []
        found = list(_within(elements, "p", "tbl"))
        for at, element in enumerate(found):
            if element.tag == "tbl":
                blocks += self._table(element, where)
                continue
            joined.append(element)
            # A paragraph whose mark is deleted runs into the next.
            is_cut = any(element.find(f"pPr/rPr/{tag}") is not None for tag in REMOVED)
            if is_cut and at + 1 < len(found) and found[at + 1].tag == "p":
                continue
            blocks += self._paragraph(joined, where, is_cut)
            joined = []
            boxes, self.wording.boxes = self.wording.boxes, []
            for box in boxes:
                blocks += self.blocks(box[:], f"text box at {where or self._position()}")
        return blocks

    def _position(self) -> str:
        return f"paragraph {self._paragraphs}" + (f" under '{self._heading}'" if self._heading else "")

    def _paragraph(self, parts: list[Element], where: str, is_cut: bool) -> list[Paragraph]:
        style = value(parts[-1], "pPr/pStyle")
        styles = self._styles.chain(style)
        holders, names = [parts[-1], *styles], [value(own, "name").lower() for own in styles]
        text = self.wording.text(parts, styles)
        if (is_cut and not text) or any(re.fullmatch(r"toc \d|table of figures", name) for name in names[:1]):
            return []
        list_name = setting(holders, "pPr/numPr/numId")
        numbered = self._numbering.next(list_name, setting(holders, "pPr/numPr/ilvl"), style)
        level = setting(holders, "pPr/outlineLvl")
        is_heading = whole(level) < 9 if level else any(name.startswith("heading") for name in names)
        self._paragraphs += bool(text and not where)
        paragraph = Paragraph(text, Place(f"{self._name}, {where or self._position()}"), is_heading=is_heading)
        if numbered:
            paragraph.number, paragraph.listed = numbered[0], (list_name, numbered[1])
        if not text and paragraph.number == "-":
            return []
        if is_heading and text and not where:
            self._heading, self._paragraphs = display.clipped(" ".join(paragraph.shown.split()), 50), 0
            paragraph.place = Place(f"{self._name}, heading '{self._heading}'")
        return paragraph.lines()

    def _table(self, element: Element, where: str) -> list[Table]:
        self._tables += not where
        name = f"{where}, inner table" if where else f"table {self._tables}"
        rows: list[Row] = []
        for row in (own for own in _within(element[:], "tr") if own.find("trPr/del") is None):
            position = f"{name}, row {len(rows) + 1}"
            cells = [Cell() for _ in range(min(whole(value(row, "trPr/gridBefore")), _MOST_COLUMNS))]
            for own in (own for own in _within(row[:], "tc") if own.find("tcPr/cellDel") is None):
                cell, above = Cell(), rows[-1].cells[len(cells) :] if rows else []
                if above and _continues(own, "vMerge"):
                    cell = above[0]
                elif cells and _continues(own, "hMerge"):
                    cell = cells[-1]
                is_merged = bool(cell.blocks)
                if not is_merged or any(text.text for text in own.iter("t")):
                    cell.blocks += self.blocks(own[:], position)
                cells += [cell] * min(whole(value(own, "tcPr/gridSpan")) or 1, _MOST_COLUMNS)
            rows.append(Row(cells, Place(f"{self._name}, {position}")))
        rows = [row for row in rows if row.cells]
        return [Table(rows, Place(f"{self._name}, {name}"))] if rows else []


def _continues(cell: Element, merge: str) -> bool:
    return cell.find(f"tcPr/{merge}") is not None and value(cell, f"tcPr/{merge}") != "restart"
