"""The words of a Word paragraph, as they read once every tracked change is accepted."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from closeout.exchange.symbol_font import as_shown
from closeout.exchange.word_numbering import value, whole
from closeout.exchange.xhtml import plain_text

REMOVED = ("del", "moveFrom")
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_OFF = ("0", "false", "off")
# How the parts of an equation are written on one line.
_EQUATION = {"sup": ("^", ""), "sub": ("_", ""), "den": ("/", ""), "num": ("", ""), "deg": ("[", "]"), "lim": ("_", "")}


@dataclass
class _Field:
    code: str = ""
    is_in_result: bool = False
    has_result: bool = False


class Styles:
    def __init__(self, root: Element) -> None:
        self._styles = {own.get("styleId", ""): own for own in root.findall("style")}

    def chain(self, name: str) -> list[Element]:
        """A style, and then those that it is based on."""
        chain: list[Element] = []
        while (style := self._styles.get(name)) is not None and style not in chain:
            chain.append(style)
            name = value(style, "basedOn")
        return chain


def setting(holders: list[Element], path: str, key: str = "val", bare: str = "") -> str:
    """From the first of a paragraph or a run and its styles that has it. `bare` stands for a missing value."""
    found = (element.get(key, bare) for holder in holders if (element := holder.find(path)) is not None)
    return next(filter(None, found), "")


class Wording:
    """Told each paragraph in turn, since a field may run over several."""

    def __init__(self, styles: Styles, footnotes: Mapping[tuple[str, str], str]) -> None:
        self._styles, self._footnotes = styles, footnotes
        self._fields: list[_Field] = []
        self.boxes: list[Element] = []
        self.has_hidden_text = False

    def text(self, parts: list[Element], styles: list[Element]) -> str:
        markup, last = Element("div"), None
        for words, look in (piece for part in parts for piece in self._pieces(part, [], styles)):
            # Word cuts text into runs at will, so runs that look alike are joined.
            if look != last:
                span, last = SubElement(markup, "span", style=look), look
            for at, line in enumerate(words.replace("\u00ad", "").replace("\u200b", "").split("\n")):
                if at:
                    SubElement(span, "br")
                SubElement(span, "span").text = line
        # A field whose code never ends must not hide the rest of the document.
        self._fields = [own for own in self._fields if own.is_in_result]
        return plain_text(markup)

    def _pieces(self, element: Element, run: list[Element], styles: list[Element]) -> Iterator[tuple[str, str]]:
        tag = element.tag
        if tag in REMOVED or tag.endswith("Pr") or tag == "rt" or element.find("sdtPr/showingPlcHdr") is not None:
            return
        if tag == "r":
            run = [element, *self._styles.chain(value(element, "rPr/rStyle")), *styles]
        if tag == "AlternateContent":
            yield from (piece for choice in element[:1] for piece in self._pieces(choice, run, styles))
        elif (words := self._words(element, run, styles)) is None:
            yield from (piece for child in element for piece in self._pieces(child, run, styles))
        elif words and all(own.is_in_result for own in self._fields):
            for own in self._fields:
                own.has_result = True
            self.has_hidden_text |= _is_on(run, "vanish")
            yield words, "" if tag.endswith("noteReference") else _look(run)

    def _words(self, element: Element, run: list[Element], styles: list[Element]) -> str | None:
        """None for an element that only holds others."""
        tag = element.tag
        if tag == "t":
            plain, other = setting(run, "rPr/rFonts", "ascii"), setting(run, "rPr/rFonts", "hAnsi")
            pieces = re.findall(r"[\x00-\x7f]+|[^\x00-\x7f]+", (element.text or "").replace("\n", " "))
            return "".join(as_shown(own, plain if own.isascii() else other or plain) for own in pieces)
        if tag == "sym":
            code = element.get("char", "")
            return (
                as_shown(chr(int(code, 16)), element.get("font", "")) if re.fullmatch(r"[\dA-Fa-f]{2,4}", code) else ""
            )
        if tag in ("fldChar", "instrText"):
            return self._field(element)
        if tag == "fldSimple" and not any(own.text for own in element.iter("t")):
            return _symbol_field(element.get("instr", "")) or None
        if tag in ("footnoteReference", "endnoteReference"):
            return f" [footnote: {self._footnotes.get((tag.removesuffix('Reference'), element.get('id', '')), '')}]"
        if tag in ("drawing", "pict", "object"):
            boxes = element.findall(".//txbxContent")
            self.boxes += boxes
            return "" if boxes else "[embedded object]" if tag == "object" else "[picture]"
        if tag in (*_EQUATION, "d", "rad", "nary"):
            return self._equation(element, styles)
        return _CHARACTERS.get(tag)

    def _equation(self, element: Element, styles: list[Element]) -> str:
        parts = ["".join(words for words, _ in self._pieces(child, [], styles)) for child in element]
        inner = "".join(parts)
        if element.tag == "d":
            inner = value(element, "dPr/sepChr", "|").join(filter(None, parts))
            return value(element, "dPr/begChr", "(") + inner + value(element, "dPr/endChr", ")")
        if element.tag in ("rad", "nary"):
            sign = "√" if element.tag == "rad" else value(element, "naryPr/chr", "∫")
            return f"{sign}{''.join(parts[:-1])}({''.join(parts[-1:])})"
        before, after = _EQUATION[element.tag]
        return inner and before + (inner if re.fullmatch(r"[-−]?[\w.]+", inner) else f"({inner})") + after

    def _field(self, element: Element) -> str:
        """A field shows its stored result. A symbol and a drop-down list have none."""
        kind = element.get("fldCharType")
        if kind == "begin":
            choices = [own.get("val", "") for own in element.findall("ffData/ddList/listEntry")]
            chosen = choices[whole(value(element, "ffData/ddList/result")) :][:1]
            self._fields.append(_Field(is_in_result=bool(chosen)))
            return "".join(chosen)
        if self._fields and kind == "separate":
            self._fields[-1].is_in_result = True
        elif self._fields and kind == "end":
            field = self._fields.pop()
            return "" if field.has_result else _symbol_field(field.code)
        elif self._fields:
            self._fields[-1].code += element.text or ""
        return ""


def _symbol_field(code: str) -> str:
    if not (found := re.match(r'\s*SYMBOL +(0x[\dA-F]{1,4}|\d{1,4})\b(?:.*\\f +"?([^"\\]+))?', code, re.IGNORECASE)):
        return ""
    return as_shown(chr(int(found[1], 16 if "x" in found[1].lower() else 10)), found[2] or "")


def _is_on(run: list[Element], name: str) -> bool:
    return setting(run, f"rPr/{name}", bare="1") not in ("", *_OFF)


def _look(run: list[Element]) -> str:
    shift = {"superscript": "super", "subscript": "sub"}.get(setting(run, "rPr/vertAlign"), "baseline")
    # Text that is raised by two points or more reads as a power, too.
    if shift == "baseline" and whole(setting(run, "rPr/position")) >= 4:
        shift = "super"
    is_struck = _is_on(run, "strike") or _is_on(run, "dstrike")
    return f"vertical-align: {shift}" + ("; text-decoration: line-through" if is_struck else "")
