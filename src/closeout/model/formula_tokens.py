"""Splits an expression into numbers with their units, names, quoted text and signs."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from closeout.common.errors import Invalid, suggest
from closeout.model.spellings import readings

KEYWORDS = ("and", "or", "not")

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<word>[^\W\d]\w*)
    |(?P<name>`[^`]*`)
    |(?P<text>"[^"]*"|'[^']*'|“[^”]*”)
    |(?P<sign>\*\*|[<>=!]=|<>|=[<>]|&&|\|\||\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "×": "*", "−": "-", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "=": "=="}
_UNIT_WORD = r"(?:[Δ∆]?[°º]?[^\W\d]\w*|[%°℃℉])(?:⁻[¹²³⁴]|(?:\^|\*\*)-?\d{1,2}(?:\.5)?(?![\d.]))?"
_UNIT_START = re.compile(rf"\s*(?:1/)?{_UNIT_WORD}")
# A sign with a space beside it is arithmetic, and ends the unit.
_UNIT_MORE = re.compile(rf"[*/·⋅ ]{_UNIT_WORD}(?!\()|/\((?:[*·⋅ ]?{_UNIT_WORD}(?!\w)){{1,4}}\)")
_MOST_UNIT_WORDS = 6
_COMMON_UNITS = ("V", "mV", "mA", "Hz", "kHz", "ms", "min", "kg", "mm", "bar", "psi", "kPa", "degC", "degF", "ohm")
_SHOWN_EACH_SIDE = 30


class Token(NamedTuple):
    kind: Literal["number", "word", "name", "text", "sign", "end"]
    text: str
    # Counted from 1.
    position: int
    unit: str = ""


def fault_at(text: str, position: int, cause: str, remedy: str) -> Invalid:
    """The cause with its place in the expression."""
    start, end = max(position - 1 - _SHOWN_EACH_SIDE, 0), position + _SHOWN_EACH_SIDE
    shown = ("…" if start else "") + " ".join(text[start:end].split()) + ("…" if text[end:] else "")
    return Invalid(f"{cause}, at position {position} of '{shown}'", remedy)


def tokens(text: str) -> Iterator[Token]:
    end = 0
    while match := _TOKEN.search(text, end):
        written, position, end = match[0], match.start() + 1, match.end()
        if match["number"]:
            unit, end = _unit(text, end)
            yield Token("number", written, position, unit)
        elif match["name"] or match["text"]:
            if not written[1:-1].strip():
                remedy = "Put a name or some text between them. To find a blank, write not present(NAME)."
                raise fault_at(text, position, "these quotes are empty", remedy)
            yield Token("name" if match["name"] else "text", written[1:-1], position)
        elif written in "`\"'“":
            raise fault_at(text, position, f"this {written} is never closed", "Add the closing quote.")
        else:
            yield Token("word" if written.isidentifier() else "sign", _SPELLINGS.get(written, written), position)
    yield Token("end", "", len(text.rstrip()) + 1)


def _unit(text: str, start: int) -> tuple[str, int]:
    """The longest unit that follows a number, and where that unit ends."""
    first = _UNIT_START.match(text, start)
    if not first or (word := first[0].strip()).casefold() in KEYWORDS:
        return "", start
    ends = [first.end()]
    while len(ends) < _MOST_UNIT_WORDS and (more := _UNIT_MORE.match(text, ends[-1])):
        if more[0][1:].casefold() in KEYWORDS:
            break
        ends.append(more.end())
    for end in reversed(ends):
        if readings(unit := text[start:end].strip()):
            return unit, end
    remedy = suggest(word, _COMMON_UNITS, "Correct the unit, or put * between a number and a name.")
    raise fault_at(text, first.end() - len(word) + 1, f"'{word}' is not a known unit", remedy)
