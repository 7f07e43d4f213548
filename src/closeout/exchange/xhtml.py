"""ReqIF's XHTML as plain text. What would change the meaning if it were lost, such as a power, is spelt out."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from closeout.exchange.symbol_font import as_shown

_BLOCKS = {"p", "div", "ul", "ol", "li", "table", "tr", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"}
# Raised and lowered text is fenced by characters that XML cannot hold, since editors cut one power into several spans.
_RAISED, _LOWERED = "\x01", "\x02"
_ALIGNMENT = re.compile(r"(?:vertical-align|baseline-shift)\s*:\s*(super|sub|baseline|[-+]?[\d.]*[1-9])")
_FONT = re.compile(r"""(?<![-\w])font(?:-family\s*:|\s*:[^;]*\d(?:pt|px|em|%)\s)\s*([^;]+)""")


def plain_text(markup: Element) -> str:
    text = "".join(_flow(markup, False, "", ""))
    for fence, sign in ((_RAISED, "^"), (_LOWERED, "_")):
        text = re.sub(f"{fence}(\\s*)([^{fence}]*){fence}", rf"\1{sign}\2", text.replace(fence * 2, ""))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))


def _shift(element: Element, style: str, inherited: str) -> str:
    # On a cell or a picture, the same style only places the box.
    is_text = element.tag not in {*_BLOCKS, "td", "th", "img", "object"}
    how = found[1] if is_text and (found := _ALIGNMENT.search(style)) else ""
    if element.tag == "sub" or how == "sub" or how.startswith("-"):
        return _LOWERED
    return _RAISED if element.tag == "sup" or how not in ("", "baseline") else inherited


def _flow(element: Element, verbatim: bool, shift: str, font: str) -> Iterator[str]:
    tag, style = element.tag, element.get("style", "").lower()
    verbatim, shift = verbatim or tag == "pre", _shift(element, style, shift)
    font = named[1] if (named := _FONT.search(style)) else element.get("face", font)
    struck = tag in ("del", "s", "strike") or "line-through" in style
    marks = {
        "li": "- ",
        "br": "\n",
        "object": f"[{element.get('data', 'object')}] ",
        "img": f"[{element.get('src', 'image')}]",
    }

    def words(text: str | None) -> str:
        text = (text or "") if verbatim else (text or "").replace("\n", " ")
        text = as_shown(text, font)
        return shift + text + shift if text.strip() else text

    yield "\n" * (tag in _BLOCKS) + marks.get(tag, "") + "[struck out: " * struck
    yield words(element.text)
    for index, child in enumerate(element):
        yield " | " * (tag == "tr" and index > 0)
        inner = "".join(_flow(child, verbatim, shift, font))
        yield inner.strip() if tag in ("li", "td", "th") and not index and child.tag in ("p", "div") else inner
        yield words(child.tail)
    yield "]" * struck + "\n" * (tag in _BLOCKS)
