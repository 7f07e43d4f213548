"""Characters that no installed font has. A box would lose them, and is not allowed in PDF/A."""

import base64
import re
import unicodedata

from closeout.common import display

_FIGURE = re.compile(r'(?<=src="data:image/svg\+xml;base64,)[\w+/=]+')
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
_FIRST_EMOJI = 0x1F300


def spelt_out(page: str, undrawn: str) -> str:
    """The HTML with each of them as [U+4E2D], in its figures too."""
    if not undrawn:
        return page
    # The markup itself is ASCII.
    spellings = {ord(letter): f"[U+{ord(letter):04X}]" for letter in undrawn if not letter.isascii()}

    def in_figure(found: re.Match[str]) -> str:
        svg = base64.b64decode(found[0]).decode(errors="surrogateescape").translate(spellings)
        return base64.b64encode(svg.encode(errors="surrogateescape")).decode()

    return _FIGURE.sub(in_figure, page).translate(spellings)


def font_warning(undrawn: str) -> str:
    examples = display.series([f"{letter} as [U+{ord(letter):04X}]" for letter in undrawn], 3)
    fonts = display.series(sorted(set(map(_font_for, undrawn))))
    cause = f"no installed font can draw {display.count(len(undrawn), 'character')}, so the PDFs show {examples}"
    return f"Warning: {cause}.\n    Install {fonts}, and run again."


def _font_for(letter: str) -> str:
    if unicodedata.name(letter, "").startswith(_EAST_ASIAN):
        return "Noto Sans CJK (Debian: fonts-noto-cjk)"
    if unicodedata.category(letter) == "So" and ord(letter) >= _FIRST_EMOJI:
        return "Symbola (Debian: fonts-symbola)"
    if unicodedata.category(letter) in ("Co", "Cn"):
        return "the font that the text was written in, or retype it, since Unicode assigns it no meaning"
    return "Noto Sans (Debian: fonts-noto-core)"
