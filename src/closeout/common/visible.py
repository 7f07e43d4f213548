"""Users' text as it is shown: nothing in it can move the cursor, or reorder the words beside it."""

import re
from typing import Any

_CONTROLS = "\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u206a-\u206f\ud800-\udfff\ufff9-\ufffb\ufffe\uffff"
_OVERRIDES = "\u202d\u202e"
_BRACKETS = "\u202a-\u202c\u2066-\u2069"
_MARKS = "\u061c\u200e\u200f"
_ANY = re.compile(f"[{_CONTROLS}{_OVERRIDES}{_BRACKETS}{_MARKS}]")
_NEVER_NEEDED = re.compile(f"[{_CONTROLS}{_OVERRIDES}]")
_WITHIN = f"[^{_BRACKETS}\n]+"
_PAIR_OR_STRAY = re.compile(f"([\u202a\u202b]{_WITHIN}\u202c|[\u2066-\u2068]{_WITHIN}\u2069)|[{_BRACKETS}]")
_RIGHT_TO_LEFT = re.compile("[\u05d0-\u05f2\u0620-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U0001e900-\U0001e95f]")

# GitHub obeys '::' at the start of a line and '##[' anywhere. Azure Pipelines obeys '##vso['.
_CI_COMMAND = re.compile(r"^[^\S\n]*(?=::)|##(?:vso)?(?=\[)", re.MULTILINE)


def visible(text: str) -> str:
    """Spells out each control or direction character, as [U+202E].

    Text in a right-to-left script has honest use for some. It keeps its marks, which act as one letter would, and
    each plain embedding or isolate that closes on its line. Any other could reach past its end, and is removed.
    """
    if text.isprintable() or not _ANY.search(text):
        return text
    text, spelt = text.replace("\r\n", "\n"), _ANY
    if _RIGHT_TO_LEFT.search(text):
        text, spelt = _PAIR_OR_STRAY.sub(r"\1", text), _NEVER_NEEDED
    return spelt.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)


def for_log(text: str) -> str:
    """Visible, and with a backslash in whatever a CI runner would obey as a command."""
    return _CI_COMMAND.sub(r"\g<0>\\", visible(text))


def all_visible(data: Any, names: dict[str, str] | None = None) -> Any:
    """The same for each text in plain data. A text that is among `names` is shown as it says."""
    if isinstance(data, str):
        return names[data] if names and data in names else visible(data)
    if isinstance(data, dict):
        return {all_visible(key, names): all_visible(value, names) for key, value in data.items()}
    return [all_visible(value, names) for value in data] if isinstance(data, list | tuple) else data


def distinct_names(ids: list[str]) -> dict[str, str]:
    """How to show each id that `visible` alters, so that no two become one."""
    taken, names = set(ids), {}
    for own in dict.fromkeys(ids):
        if (name := visible(own)) != own:
            while name in taken:
                name += "'"
            names[own] = name
            taken.add(name)
    return names
