"""Where a file states a column's unit: in the column's name, in a Unit column, in each cell, or in its metadata."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from string import ascii_uppercase
from typing import Any

import yaml

from closeout.model.project_units import Definitions, in_force
from closeout.model.units import FileUnit, is_unit
from closeout.model.values import HOURS_IN
from closeout.reading.tables.cells import Doubtful, Labelled, folded, has_no_value, is_numeral
from closeout.reading.tables.header import bracketed_unit, key, without_unit

# Names that are a unit and nothing else. A single letter is more often a symbol, as T is for temperature.
_UNIT_AS_NAME = re.compile(
    r"(?i:(?:milli|micro|kilo)?(?:volt|amp|ampere|ohm|watt|second|newton|gram)s?(?: [ad]c)?|hertz|minutes|hours"
    r"|celsius|fahrenheit|kelvin|percent|(?:°|deg) ?[cf]|v ?[ad]c|vrms|vpp|psi[agd]?|rpm)"
    r"|[muµμk]?(?:Volt|Amp|Watt)(?:s|-hr)?|[muµμk][VAW]|[kMG]?Hz|dB[mW]?|[kM]Pa|m?bar|k[gN]|mm|[muµμn]s|[kM]?Ω|%"
)
# Each gives the text before a unit, the unit, and the text after it.
_IN_A_NAME = (
    re.compile(r"([^,]+), *([^,()]+?)()(?: *\(.*\))?"),
    re.compile(r"(.+?) +/ +(.+)()"),
    re.compile(r"(.+?) in (\S+)()"),
    re.compile(r"(CH\d)(m?[VAW])()"),
    re.compile(r"([^\[(]+?) *[\[(]([^\[\]()]+)[\])] *([^\[(/*^]+)"),
)
_AFTER_A_BARE_SLASH = re.compile(r"([^/]+)/([^/]+)()")
_LABEL = re.compile(r"[A-Z]+[-_ ]?\d+|[A-Z]+M|[-–—\d]+")
_UNIT_WORD = r"(?:units?|uom|units? of measure(?:ment)?)"
# A reader tells repeated names apart by a number after them.
_UNIT_COLUMN = re.compile(rf"(?:(.+?) )??{_UNIT_WORD}(?:[ .#]*\d+| (?:of )?(\D.*))?")
_VALUE_WORDS = re.compile(r"\b(?:values?|readings?|measure\w*|meas|results?|actual)\b")
_LIMIT_WORDS = re.compile(r"\b(?:min\w*|max\w*|mean|average|nominal|limits?|lsl|usl|tolerance|uncertainty)\b")
_NO_QUANTITY = re.compile(
    r"\b(?:time\w*|date|seconds|elapsed|index|id|no|number|step|scan|run|qty|quantity|count)\b|^t$"
)
_WITH_UNIT = re.compile(r"\s*([-+−]?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eEdD][-+]?\d+)?)\s*([^\d\s.,:+\-/].*?)\s*")
_MAY_HOLD_UNITS = re.compile(r"[^\d\s.,eE+\-]")
# After a number, these are far more often a prefix, as in 4.7k, than Boltzmann's constant or moles per litre.
_PREFIX_ALONE = ("k", "M", "u", "µ", "μ", "e", "E", "c")


def split_name(name: str) -> tuple[str, str]:
    """A column's name without its unit, and the unit."""
    return _split_name(name, in_force())


@lru_cache(maxsize=1 << 16)
def _split_name(name: str, _: Definitions) -> tuple[str, str]:
    bracketed = bracketed_unit(name)
    for pattern in _IN_A_NAME:
        if (match := pattern.fullmatch(name)) and _names_a_unit(unit := match[2].strip()):
            if bracketed and is_unit(bracketed):
                break
            # The letter in "Current, A" is a unit, and that in "Phase, A" is not.
            is_letter = len(unit) == 1 and unit.isupper() and unit != "V" and "," in name
            # "Flow / min" is a rate.
            is_tentative = is_letter or " in " in name or ("/" in name and unit.casefold() in HOURS_IN)
            return f"{match[1]} {match[3]}".strip(), FileUnit.inferred(unit, is_tentative)
    if bracketed:
        return without_unit(name), bracketed
    if _UNIT_AS_NAME.fullmatch(name) and is_unit(name):
        return name, FileUnit.inferred(name, is_tentative=True)
    # Time/s has a unit, but Errors/h is a rate and S/N is a serial number.
    if (match := _AFTER_A_BARE_SLASH.fullmatch(name)) and _names_a_unit(match[2]):
        is_quotient = match[1][1:] and (is_unit(match[1]) or (match[1].endswith("s") and match[2] in ("s", "min", "h")))
        if not is_quotient and len(name) > 3 and not re.fullmatch(r"d\w/d\w", name):
            return match[1].strip(), FileUnit.inferred(match[2].strip(), is_tentative=True)
    return name, ""


def bare_key(name: str) -> str:
    """As `key`, but without a unit in any of the forms that a name can hold one."""
    return key(split_name(name)[0])


def _names_a_unit(text: str) -> bool:
    return not has_no_value(text) and not _LABEL.fullmatch(text) and is_unit(text)


def unit_columns(names: Sequence[str]) -> dict[int, tuple[int, bool]]:
    """For each column that a Unit column may describe: that Unit column, and whether the link is only a guess."""
    words = [folded(name).replace("_", " ").replace("(", "").replace(")", "") for name in names]
    keys, found, general = list(map(key, names)), {}, []
    for at, word in enumerate(words):
        if match := _UNIT_COLUMN.fullmatch(word):
            if (subject := match[1] or match[2]) in keys:
                found[keys.index(subject)] = at, False
            elif not subject or _VALUE_WORDS.fullmatch(subject):
                general.append(at)
    others = [at for at in range(len(names)) if at not in general and not _NO_QUANTITY.search(keys[at])]
    if general[1:]:
        step = -1 if general[-1] == len(names) - 1 or general[0] - 1 in others else 1
        return {at + step: (at, False) for at in general if at + step in others} | found
    for column in general:
        if values := [at for at in others if _VALUE_WORDS.search(keys[at])]:
            values += [at for at in others if _LIMIT_WORDS.search(keys[at]) or at == column - 1]
            return dict.fromkeys(values, (column, False)) | found
        return {at: (column, at != column - 1) for at in others} | found
    return found


def holds_units(texts: Sequence[str]) -> bool:
    """A column named Unit may instead name the unit under test, as 1, 2, 3 or A, B, C or FM1."""
    filled = sorted({text.strip() for text in texts if not has_no_value(text)})
    if filled[1:] and "".join(filled) == ascii_uppercase[: len(filled)]:
        return False
    return 2 * sum(map(_names_a_unit, filled)) >= len(filled) > 0


def split_cells(texts: list[str]) -> tuple[list[str], list[str]]:
    """The cells without their units, and each cell's unit. The second list is empty if no cell has a unit."""
    if not _MAY_HOLD_UNITS.search("".join(texts)) and Labelled not in set(map(type, texts)):
        return texts, []
    numbers, units = zip(*map(_split_cell, texts), strict=True)
    return (list(numbers), list(units)) if any(units) else (texts, [])


def _split_cell(text: str) -> tuple[str, str]:
    if isinstance(text, Labelled):
        return text, FileUnit.inferred(text.label) if _names_a_unit(text.label) else ""
    if isinstance(text, Doubtful) or is_numeral(text) or not (match := _WITH_UNIT.fullmatch(text)):
        return text, ""
    return (match[1], match[2]) if match[2] not in _PREFIX_ALONE and _names_a_unit(match[2]) else (text, "")


def parquet_units(schema: Any) -> dict[int, str]:
    """From each field's own metadata, or else from the table's, as pandas and Astropy write it."""
    table, named = _decoded(schema.metadata), dict[str, Any]()
    for read in (
        lambda: json.loads(table["pandas_attrs"])["units"],
        lambda: json.loads(table["units"]),
        lambda: {
            column["name"]: column.get("unit")
            for column in yaml.load(table["table_meta_yaml"], yaml.BaseLoader)["datatype"]
        },
    ):
        with suppress(LookupError, ValueError, TypeError, AttributeError, RecursionError, yaml.YAMLError):
            named |= read()
    units = {}
    for at, column in enumerate(schema):
        metadata = _decoded(column.metadata)
        unit = metadata.get("unit") or metadata.get("units") or named.get(column.name)
        if isinstance(unit, str) and unit.strip() and not bracketed_unit(column.name):
            units[at] = unit.strip()
    return {at: FileUnit.inferred(unit) for at, unit in units.items()}


def _decoded(metadata: Mapping[bytes, bytes] | None) -> dict[str, str]:
    pairs = (metadata or {}).items()
    return {name.decode(errors="replace").lower(): text.decode(errors="replace") for name, text in pairs}
