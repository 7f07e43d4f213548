"""The Symbol font draws Greek letters and signs at the codes of other characters: '£ 50 mm' can show as '≤ 50 µm'."""

import re

# Adobe's Symbol encoding, by the first code of each range. The pieces of tall brackets are left out.
_RANGES = {
    0x20: " !∀#∃%&∋()*+,-./0123456789:;<=>?",
    0x40: "≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_",
    0x60: "‾αβχδεφγηιϕκλµνοπθρστυϖωξψζ{|}~",
    0xA1: "ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵",  # noqa: RUF001
    0xC0: "ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓",  # noqa: RUF001
    0xE0: "◊⟨®©™∑",
    0xF1: "⟩∫",
}
_SHOWN = {first + at: sign for first, signs in _RANGES.items() for at, sign in enumerate(signs)}
# Word stores the characters of any symbol font in Unicode's private use area.
_PRIVATE = {0xF000 + code: sign for code, sign in _SHOWN.items()}


def as_shown(text: str, font: str) -> str:
    """A picture from another symbol font is named, because it has no sure translation."""
    name = font.partition(",")[0].strip(" '\"")
    if re.fullmatch(r"symbol( ?mt)?", name, re.IGNORECASE):
        return text.translate(_SHOWN | _PRIVATE)
    if re.match(r"(wing|web|zapf ?)ding|mt extra", name, re.IGNORECASE):
        return re.sub(r"\S", lambda sign: f"[{name.title()} {ord(sign[0]) & 0xFF}]", text)
    return text if text.isascii() else text.translate(_PRIVATE)
