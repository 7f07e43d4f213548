"""The looks of an ODS sheet, as OpenDocument 1.3, part 3, stores them."""

import datetime
import re
from collections.abc import Callable, Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring

from closeout.reading import limits
from closeout.reading.tables.looks.base import PLAIN, At, Font, Looks, Merge, Runs

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SPREADSHEETS = re.compile(rb"generator>[^<]*(Office|Gnumeric|Calligra)", re.IGNORECASE)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS, _MOST_ROWS = 2**14, 2**24


class _Styles:
    def __init__(self, *roots: Element) -> None:
        self._named = {own.get(f"{_STYLE}name"): own for root in roots for own in root.iter(f"{_STYLE}style")}

    def font(self, name: str | None, font: Font = PLAIN, depth: int = 0) -> Font:
        """What this style, after its parents, makes of a font."""
        if (style := self._named.get(name)) is None or depth > limits.MOST_DEPTH:
            return font
        font = self.font(style.get(f"{_STYLE}parent-style-name"), font, depth + 1)
        for own in style.iterfind(f"{_STYLE}text-properties"):
            if line := own.get(f"{_STYLE}text-line-through-style") or own.get(f"{_STYLE}text-line-through-type"):
                font = font._replace(struck=line != "none")
            if height := own.get(f"{_STYLE}text-position"):
                level = re.match(r"-?[0.]+%", height)
                font = font._replace(script="" if level else "_" if height.startswith(("sub", "-")) else "^")
        return font


def ods_looks(member: Callable[[str], bytes], name: str) -> Looks:
    content = fromstring(member("content.xml"))
    styles = _Styles(fromstring(member("styles.xml") or b"<none/>"), content)
    table = next(own for own in content.iter(f"{_TABLE}table") if own.get(f"{_TABLE}name") == name)
    by_script = not _SPREADSHEETS.search(member("meta.xml"))
    looks, zeros, calculated = Looks(), dict[At, str](), set[int]()
    for at, cell, style in _cells(table):
        kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
        if kind == "percentage":
            looks.percentages.add(at)
        if kind == "float" and paragraphs and (label := _label(cell, "".join(paragraphs[0].itertext()))):
            looks.labels[at] = label
        if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            days, hours, minutes, seconds = (float(parts[1] + (own or "0")) for own in parts.groups()[1:])
            looks.durations[at] = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
        if any(map(len, paragraphs)):
            lines = ([("\n", PLAIN), *_runs(own, styles.font(style), styles)] for own in paragraphs)
            looks.add_runs(at, [run for line in lines for run in line][1:])
        elif (font := styles.font(style)) != PLAIN:
            looks.fonts[at] = font
        down, across = (int(cell.get(f"{_TABLE}number-{own}-spanned", 1)) - 1 for own in ("rows", "columns"))
        if down or across:
            looks.merges.append(Merge(*at, at[0] + down, at[1] + across))
        if formula := cell.get(f"{_TABLE}formula", "").removeprefix("of:"):
            value = cell.get(f"{_OFFICE}value", "" if kind in (None, "float", "percentage") else kind)
            if not value and (by_script or not paragraphs):
                looks.uncalculated[at] = formula
            elif by_script and value in ("0", "0.0"):
                zeros[at] = formula
            else:
                calculated.add(at[1])
    looks.add_placeholders(zeros, calculated)
    return looks


def _label(cell: Element, shown: str) -> str:
    """The text that is shown after a number, unless the format also scales the number."""
    if not (match := re.fullmatch(r"[-−]?(\d[\d.,]*)\s*((?![eE][-+]?\d)[^\d\s.,].*)", shown.strip())):
        return ""
    value = abs(float(cell.get(f"{_OFFICE}value", "nan")))
    for mark, grouping in (".,", ",."):
        whole, _, decimals = match[1].replace(grouping, "").partition(mark)
        if mark not in decimals and abs(float(f"{whole}.{decimals}") - value) <= 10 ** -len(decimals):
            return match[2]
    return ""


def _cells(table: Element) -> Iterator[tuple[At, Element, str | None]]:
    """Those that hold anything, with their styles. Rows, columns and cells that are alike are stored once."""
    column_styles: list[str | None] = []
    for own in table.iter(f"{_TABLE}table-column"):
        repeats = min(int(own.get(f"{_TABLE}number-columns-repeated", 1)), _MOST_COLUMNS - len(column_styles))
        column_styles += [own.get(f"{_TABLE}default-cell-style-name")] * repeats
    column_styles += [None] * (_MOST_COLUMNS - len(column_styles))
    top = 0
    for row in table.iter(f"{_TABLE}table-row"):
        bottom, left = min(top + int(row.get(f"{_TABLE}number-rows-repeated", 1)), _MOST_ROWS), 0
        for cell in row:
            right = min(left + int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _MOST_COLUMNS)
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                if (bottom - top) * (right - left) > _MOST_ROWS:
                    raise ValueError
                style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
                for at in product(range(top, bottom), range(left, right)):
                    yield at, cell, style or column_styles[at[1]]
            left = right
        top = bottom


def _runs(element: Element, font: Font, styles: _Styles) -> Runs:
    font = styles.font(element.get(f"{_TEXT}style-name"), font)
    spaces = _SPACES.get(element.tag, "") * min(int(element.get(f"{_TEXT}c", 1)), _MOST_COLUMNS)
    runs = [(spaces or element.text or "", font)]
    for child in element:
        runs += [*_runs(child, font, styles), (child.tail or "", font)]
    return runs
