"""The looks of an XLSX sheet, as ECMA-376 part 1, chapter 18, stores them."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse

from closeout.reading.tables.looks.base import PLAIN, At, Font, Looks, Merge, Runs, is_percentage, label_of

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_SCRIPTS = {"superscript": "^", "subscript": "_"}
_NO = ("0", "false")
_MOST_ARRAY_CELLS = 2_000_000
_NOTABLE = re.compile(rb"[<:](f|mergeCell|rPr)[\s>/]")


def xlsx_looks(member: Callable[[str], bytes], name: str) -> Looks:
    """`member` gives a file of the archive, or nothing if it has none of that name."""
    book, xml = fromstring(member("xl/workbook.xml")), member(sheet_member(member, name))
    styles, strings = _styles(member("xl/styles.xml")), _rich_strings(member("xl/sharedStrings.xml"))
    looks = Looks()
    if not (strings or any(own != (False, "", PLAIN) for own in styles.values()) or _NOTABLE.search(xml)):
        return looks
    awaited, zeros, calculated = _awaits_calculation(book), dict[At, str](), set[int]()
    for at, cell in _cells(xml, looks.merges):
        percent, label, font = styles.get(cell.get("s", "0"), (False, "", PLAIN))
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        value = (parts["v"].text or "").strip() if "v" in parts else None
        if percent:
            looks.percentages.add(at)
        if label:
            looks.labels[at] = label
        text = strings.get(value or "") if cell.get("t") == "s" else parts.get("is")
        if text is not None:
            looks.add_runs(at, _runs(text, font))
        elif font != PLAIN:
            looks.fonts[at] = font
        if "f" in parts and "is" not in parts:
            if value is None or (not value and cell.get("t") != "str"):
                looks.uncalculated |= _formulas(at, parts["f"])
            elif awaited and value in ("", "0", "0.0"):
                zeros |= _formulas(at, parts["f"])
            else:
                calculated.add(at[1])
    looks.add_placeholders(zeros, calculated)
    return looks


def sheet_member(member: Callable[[str], bytes], name: str) -> str:
    """The file of the archive that holds this sheet."""
    book, links = fromstring(member("xl/workbook.xml")), fromstring(member("xl/_rels/workbook.xml.rels"))
    sheet = next(own for own in book.iterfind(".//{*}sheet") if own.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(own.attrib["Target"] for own in links if own.get("Id") == link)
    return target.lstrip("/") if target.startswith(("/", "xl/")) else posixpath.normpath(f"xl/{target}")


def _awaits_calculation(book: Element) -> bool:
    """A script leaves word that the formulas are still to do, which a spreadsheet takes away once it has done them."""
    if (settings := book.find("{*}calcPr")) is None:
        return False
    unfinished = settings.get("calcCompleted") in _NO or settings.get("calcOnSave") in _NO
    return unfinished or settings.get("fullCalcOnLoad", "0") not in _NO


def _cells(xml: bytes, merges: list[Merge]) -> Iterator[tuple[At, Element]]:
    """Gathers the merges on its way. A row or a cell with no address follows the one before."""
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                row, column = _at(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
                yield (row, column), cell
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            merges.append(_range(element.attrib["ref"]))


def _formulas(at: At, formula: Element) -> dict[At, str]:
    """An array's formula is kept in its first cell alone."""
    area = _range(formula.attrib["ref"]) if formula.get("t") == "array" else Merge(*at, *at)
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    if len(rows) * len(columns) > _MOST_ARRAY_CELLS:
        raise ValueError
    return dict.fromkeys(product(rows, columns), f"={formula.text or '…'}")


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def _at(address: str) -> At:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column(letters.replace("$", ""))


def _range(addresses: str) -> Merge:
    corners = addresses.split(":")
    return Merge(*_at(corners[0]), *_at(corners[-1]))


def _font(properties: Element) -> Font:
    strike, script = properties.find("{*}strike"), properties.find("{*}vertAlign")
    struck = strike is not None and strike.get("val") not in _NO
    return Font(struck, "" if script is None else _SCRIPTS.get(script.get("val", ""), ""))


def _styles(xml: bytes) -> dict[str, tuple[bool, str, Font]]:
    """For each style, whether it shows a percentage, its label, and its font."""
    root = fromstring(xml or b"<none/>")
    own = {form.get("numFmtId"): form.get("formatCode", "") for form in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = _BUILT_IN | own
    fonts = {str(at): _font(font) for at, font in enumerate(root.iterfind("{*}fonts/*"))}
    return {
        str(at): (
            is_percentage(form := formats.get(style.get("numFmtId"), "")),
            label_of(form),
            fonts.get(style.get("fontId", "0"), PLAIN),
        )
        for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _rich_strings(xml: bytes) -> dict[str, Element]:
    if b"rPr" not in xml:
        return {}
    return {str(at): text for at, text in enumerate(fromstring(xml)) if text.find("{*}r") is not None}


def _runs(text: Element, font: Font) -> Runs:
    """A run with no font of its own has the cell's."""
    return [
        (
            re.sub(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_", lambda code: chr(int(code[1], 16)), words),
            font if (own := run.find("{*}rPr")) is None else _font(own),
        )
        for run in (text, *text.iterfind("{*}r"))
        if (words := run.findtext("{*}t"))
    ]
