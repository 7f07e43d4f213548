"""Word's automatic numbers, which a file does not store but only gives the rules for."""

import re
from xml.etree.ElementTree import Element

_ROMAN = {"M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40}
_ROMAN |= {"X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}


def value(element: Element | None, path: str, default: str = "") -> str:
    found = None if element is None else element.find(path)
    return default if found is None else found.get("val", default)


def whole(text: str, default: int = 0) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else default


class Numbering:
    """Told each numbered paragraph in turn."""

    def __init__(self, root: Element) -> None:
        self._lists = {own.get("numId", ""): own for own in root.findall("num")}
        self._schemes = {own.get("abstractNumId", ""): own for own in root.findall("abstractNum")}
        self._by_style = {value(own, "styleLink"): own for own in self._schemes.values()}
        # Lists that share a scheme count on from each other, unless one restarts.
        self._counts: dict[Element, dict[int, int]] = {}
        self._started: set[tuple[str, int]] = set()

    def next(self, name: str, stated_depth: str, style: str) -> tuple[str, int] | None:
        """The number as it is shown, and its depth."""
        listed = self._lists.get(name)
        scheme = self._schemes.get(value(listed, "abstractNumId"))
        if listed is None or scheme is None:
            return None
        if link := value(scheme, "numStyleLink"):
            scheme = self._by_style.get(link, scheme)
        levels = {whole(own.get("ilvl", "")): own for own in [*scheme.findall("lvl"), *listed.findall("*/lvl")]}
        of_style = next((at for at, level in levels.items() if style and value(level, "pStyle") == style), 0)
        depth, counts = whole(stated_depth, of_style), self._counts.setdefault(scheme, {})
        restart = value(listed, f"lvlOverride[@ilvl='{depth}']/startOverride")

        def start(at: int) -> int:
            return whole(value(levels.get(at), "start"))

        if restart and ((name, depth) not in self._started or depth not in counts):
            counts[depth] = whole(restart)
        else:
            counts[depth] = counts[depth] + 1 if depth in counts else start(depth)
        self._started.add((name, depth))
        for deeper in [at for at in counts if depth < whole(value(levels.get(at), "lvlRestart"), at) <= at]:
            del counts[deeper]
        level = levels.get(depth)
        if level is None or value(level, "numFmt") == "bullet":
            return "-", depth

        def shown(found: re.Match[str]) -> str:
            at = int(found[1]) - 1
            form = levels[at].find(".//numFmt") if at in levels and level.find("isLgl") is None else None
            return _formatted(counts.setdefault(at, start(at)), {} if form is None else form.attrib)

        return re.sub(r"%([1-9])", shown, value(level, "lvlText")).strip(), depth


def _formatted(count: int, form: dict[str, str]) -> str:
    kind = form.get("val", "")
    if kind.endswith("Letter") and count:
        text = chr(ord("A") + (count - 1) % 26) * ((count - 1) // 26 + 1)
    elif kind.endswith("Roman"):
        text = ""
        for letters, worth in _ROMAN.items():
            times, count = divmod(count, worth)
            text += letters * times
    else:
        # A custom format is given by example, as '001, 002, 003, ...'.
        width = 2 if kind == "decimalZero" else len(form.get("format", "").partition(",")[0])
        text = "" if kind == "none" else str(count).zfill(width)
    return text.lower() if kind.startswith("lower") else text
