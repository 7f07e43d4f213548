"""Text, measured here: WeasyPrint puts each `text-anchor` in a PDF object of its own."""

import unicodedata
from html import escape

from closeout.common import display

SIZE, LINE = 7.0, 8.5
_LONGEST = 300
# DejaVu Sans, in hundredths of its size.
# fmt: off
_LETTERS = {
    28: "'ijl", 29: "IJ", 32: " ,.·", 34: "/:;\\|", 35: "f", 36: "-", 39: "()[]t", 40: "!²³", 41: "r", 46: '"',
    50: "*_`°–", 52: "sz", 53: "?", 55: "c", 56: "L", 58: "Fk", 59: "vxy", 60: "P", 61: "TYao", 62: "e",
    63: "ESbdghnpqu", 64: "$0123456789{}µ", 66: "K", 68: "AV", 69: "BRXZ", 70: "C", 73: "U", 75: "HN", 77: "DG",
    79: "&OQ", 82: "w", 84: "#+<=>^~×±−", 86: "M", 95: "%", 97: "m", 99: "W", 100: "@—…",
}
# fmt: on
_WIDTHS = {letter: width for width, letters in _LETTERS.items() for letter in letters}


def width_of(text: str, size: float = SIZE) -> float:
    return sum(_WIDTHS.get(letter) or _estimate(letter) for letter in text) * size / 100


def _estimate(letter: str) -> int:
    if unicodedata.east_asian_width(letter) in "WF":
        return 105
    return _WIDTHS.get(unicodedata.normalize("NFD", letter)[0], 80 if letter.isupper() else 68)


def fitted(text: str, room: float, size: float = SIZE) -> str:
    """One line, which loses its middle if it is too long: names often differ only at their ends."""
    text = display.label(text, _LONGEST)
    shown, kept = text, min(len(text), int(room / (0.28 * size)))
    while kept > 0 and width_of(shown, size) > room:
        kept -= 1
        shown = text[: kept - kept // 3] + "…" + text[len(text) - kept // 3 :]
    return shown


def wrapped(text: str, room: float) -> list[str]:
    """No line for no text, one if it fits, or else two."""
    words = display.label(text, _LONGEST).split()
    if len(words) < 2 or width_of(" ".join(words)) <= room:
        return [fitted(text, room)] if words else []
    halves = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
    return [fitted(line, room) for line in min(halves, key=lambda lines: max(map(width_of, lines)))]


def write(text: str, x: float, baseline: float, size: float = SIZE) -> str:
    own_size = "" if size == SIZE else f' font-size="{size}"'
    return text and f'<text x="{x:.1f}" y="{baseline:.1f}"{own_size}>{escape(text)}</text>'


def write_upward(text: str, baseline: float, y: float) -> str:
    return f'<text transform="matrix(0 -1 1 0 {baseline:.1f} {y:.1f})">{escape(text)}</text>'
