"""What the text of a unit can mean: Pint's names, and engineers' own. Pint is slow to load, so it loads late."""

import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from typing import Any, NamedTuple

from closeout.common.hashing import digest
from closeout.model.project_units import NEW, Definitions, in_force, prefix_and_name
from closeout.model.values import HOURS_IN

# Each spelling's meanings, the usual one first. The unit that it meets decides between them.
_MEANINGS = {
    spelling: meanings.split()
    for spellings, meanings in {
        "g": "gram g_0",
        "mg": "milligram millig_0",
        "ug μg": "microgram microg_0",
        "G": "g_0 gauss",
        "gn gee Gs gs grms Grms gRMS GRMS g_rms G_rms": "g_0",
        "lb lbs LB LBS Lb Lbs": "pound force_pound",
        "oz": "ounce force_ounce",
        "lbm": "pound",
        "mil mils": "thou angular_mil",
        "rad rads": "radian rads",
        "krad": "kilorads kiloradian",
        "Mrad": "megarads",
        "NM Nmi NMI": "nautical_mile",
        "C": "degC coulomb",
        "F": "degF farad",
        "R": "degR",
        "Kg KG": "kilogram",
        "KN": "kilonewton",
        "Km KM": "kilometer",
        "KW": "kilowatt",
        "KPa kpa KPA": "kilopascal",
        "MPA Mpa": "megapascal",
        "hz HZ": "hertz",
        "KHz khz": "kilohertz",
        "Vdc VDC Vac VAC Vrms": "volt",
        "Adc Arms": "ampere",
        "AU": "astronomical_unit",
        "dBi dBc DB": "dB",
        "pct": "percent",
        "ppb": "parts_per_billion",
        "mo": "month",
        "y": "year",
    }.items()
    for spelling in spellings.split()
}
_DEFINITIONS = (
    "psf = force_pound / foot ** 2",
    "angular_mil = turn / 6400",
    "parts_per_billion = 1e-9",
    "gpm = gallon / minute",
    "FIT = 1e-9 / hour",
)
_PREFIX = "[kMGmuμn]?"
# What instruments add to volts and amperes to say how they were measured. Peak-to-peak volts are still volts.
_COUPLING = r"(?:[ _-]?(?i:ac\+dc|dc|ac|rms|pk-pk|p-p|pp|pk|peak)| ?\((?i:dc|ac|rms)\))"
_WORDS = (
    "volt|amp|ampere|ohm|watt|hertz|second|minute|hour|newton|pascal|joule|farad|henry|siemens|coulomb|tesla|lux"
    "|meter|metre|gram|inch|inches|feet|foot|pound|degree|radian|percent|decibel|liter|litre"
)
_REWRITES = {
    rf"(?i)\b((?:nano|micro|milli|centi|kilo|mega|giga)?(?:{_WORDS})s?)\b": lambda match: match[1].lower(),
    rf"\b({_PREFIX})(V|A|volts?|amps?){_COUPLING}{{1,2}}(?!\w)": r"\1\2",
    r"^(?:DC|AC) ?(V|A|volts?|amps?)$": r"\1",
    r"\b(micro|milli|kilo)?amps?\b": r"\1ampere",
    rf"\b({_PREFIX})(?:Volts?|Amps?|Watts?)\b": lambda match: match[1] + match[0][len(match[1])],
    r"(?i)^ohms? ?[24]w$": "ohm",
    r"^r/min$": "rpm",
    r"^Kelvins$": "kelvin",
    r"(?i)^(?:°|deg(?:rees?)?)[ _.]*(celsius|fahrenheit|kelvin)$": r"\1",
    r"(?i)^(?:centigrade|\*C|oC|deg\. ?C)$": "degC",
    r"(?i)^(?:% ?RH|RH ?%)$": "%",
    r"(?i)(?:°|\bdeg(?:rees?)?)[ _]?([CFRK])\b": lambda match: f"deg{match[1].upper()}",
    r"(?i)\b(celsius|fahrenheit|kelvin|rankine|psi|ksi|bar|rpm|deg|secs?|hrs?)\b": lambda match: match[1].lower(),
    rf"\b({_PREFIX})(?:Ohms?|OHMS?)\b": r"\1ohm",
    r"\bKohms?\b|\bKOhms?\b": "kiloohm",
    rf"\b({_PREFIX})(?:Torr|TORR)\b": r"\1torr",
    rf"\b({_PREFIX}N)(ms|[mc]?m|s)(?![^\W\d])": lambda match: f"({match[1]} {match[2].replace('ms', 'm s')})",
    r"\b(ft|in)(lb[fs]?|oz)\b": r"(\1 \2)",
    r"\b([gG])[ -]rms\b": "grms",
    r"^per ": "1/",
}
_PLAIN = ("1", "dimensionless", "-", "--", "–", "—")
_DIFFERENCE = re.compile(r"[Δ∆]\s*|[dD]elta[ _]")
_PRESSURE = re.compile(r"([pk]si|psf|m?bar|[kM]?Pa) ?(?:([agd])|\(([agd])\))", re.IGNORECASE)
_TOKEN = re.compile(r"g_?0|[^\W\d]+H2O|[^\W\d]+|[%°]|(?:\^|\*\*)?-?\d{1,2}(?:\.5)?|\S")
_AMOUNT = re.compile(r"\s*(\d*\.?\d+(?:[eE][-+]?\d+)?(?![\d/]))?\s*(.*?)\s*", re.DOTALL)
# Pint gives these meanings that a project is unlikely to want, so a project may define them for itself.
COUNTING_WORDS = ("count", "counts", "ct", "pixel", "px", "dot", "e", "cycle", "fps")
# Ends the name under which Pint knows a project's unit. It differs with the definition, so projects cannot mix.
PROJECT_MARK = re.compile(r"_project_[0-9a-f]+x")
_DEFINING = threading.RLock()
_MOST_CHARACTERS, _MOST_READINGS = 50, 16

# The scales that do not start from nothing: the size of their step, and how many steps lie below their zero.
_ZEROS = {
    "degree_Celsius": ("delta_degC", 273.15),
    "degree_Fahrenheit": ("delta_degF", 459.67),
    "decibelmilliwatt": ("", 0.0),
    "decibelwatt": ("", 30.0),
    "decibelmicrowatt": ("", -30.0),
}


class Reading(NamedTuple):
    """One meaning of a unit's text."""

    # The Pint unit of a difference of one. A decibel is a plain number.
    step: Any
    # What it is a level of, if it is one: temperature, gauge (pressure) or decibel (power).
    level: str = ""
    zero: float = 0.0
    is_difference: bool = False
    # Pint's name, for a logarithmic unit.
    logarithm: str = ""


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        units.define(definition)
    return units


def readings(unit: str) -> tuple[Reading, ...]:
    """Empty if the text is no unit."""
    return _readings(str(unit), in_force())


@cache
def _readings(unit: str, defined: Definitions) -> tuple[Reading, ...]:
    text = re.sub("(?=[⁻¹²³⁴])(?<![⁻¹²³⁴])", "^", unit.strip().replace("º", "°"))
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if mark := _DIFFERENCE.match(text):
        inner = _readings(text[mark.end() :], defined) if len(text) < _MOST_CHARACTERS else ()
        return tuple(own._replace(is_difference=True) for own in inner)
    if text in _PLAIN:
        return (Reading(registry().dimensionless),)
    if pressure := _PRESSURE.fullmatch(text):
        mark_letter = (pressure[2] or pressure[3]).lower()
        level = "gauge" if mark_letter == "g" else ""
        return tuple(Reading(own.step, level, is_difference=mark_letter == "d") for own in readings(pressure[1]))
    found = list(_spelt_out(text, defined)) if 0 < len(text) < _MOST_CHARACTERS else []
    if text != text.lower() and text.lower() in HOURS_IN:
        found += _spelt_out(text.lower(), ())
    return tuple(found)


def _meanings(word: str, defined: Definitions) -> list[str]:
    """A known unit keeps its meaning, where a prefix and a project's unit happen to spell it."""
    if named := prefix_and_name(word, dict(defined)):
        prefix, name = named
        is_counted = name in COUNTING_WORDS and prefix in ("", "kilo", "mega", "giga")
        if word == name or is_counted or not _readings(word, ()):
            with _DEFINING:
                return [prefix + _in_pint(name, defined)]
    return _MEANINGS.get(word, [word])


@cache
def _in_pint(name: str, defined: Definitions) -> str:
    """Defines one of a project's units. Raises `ValueError` if its definition is no amount of other units."""
    text = dict(defined)[name]
    if text == NEW:
        return _define(name, f"[{name}_project]")
    amount = _AMOUNT.fullmatch(text)
    # Without the unit itself, definitions that go round in a circle end at an unknown unit.
    others = tuple(pair for pair in defined if pair[0] != name)
    found = _readings(amount[2] or "1", others) if amount and text else ()
    if not (amount and found) or found[0].zero or found[0].logarithm or found[0].level == "gauge":
        raise ValueError(text)
    size, root = registry().get_root_units(found[0].step)
    if not 0 < (size := float(amount[1] or 1) * float(size)) < float("inf"):
        raise ValueError(text)
    return _define(name, f"{size!r} * {root:D}".removesuffix(" * dimensionless").removesuffix(" * "))


@cache
def _define(name: str, definition: str) -> str:
    known_as = f"{name}_project_{digest(definition)[:12]}x"
    registry().define(f"{known_as} = {definition}")
    return known_as


def _spelt_out(text: str, defined: Definitions) -> Iterator[Reading]:
    import pint

    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    tokens = _TOKEN.findall(text)[::-1]
    try:
        factors = _factors(tokens)
        if tokens:
            return
        for names in islice(product(*(_meanings(name, defined) for name, _ in factors)), _MOST_READINGS):
            yield _reading([(registry().get_name(name), at[1]) for name, at in zip(names, factors, strict=True)])
    except (pint.PintError, ValueError, IndexError):
        return


def _factors(tokens: list[str]) -> list[tuple[str, float]]:
    """Names with their powers. After a slash, all but `*` stays below the line: W/m-K is W/(m*K)."""
    factors: list[tuple[str, float]] = []
    sign = 1
    while True:
        token = tokens.pop()
        if token == "(":
            inner = _factors(tokens)
            tokens.pop()
        elif token == "1" or (token == "/" and not factors):
            inner = []
            tokens += ["/"] * (token == "/")
        elif re.match(r"[^\W\d]|[%°]", token):
            inner = [({"%": "percent", "°": "degree"}.get(token, token), 1.0)]
        else:
            raise ValueError(token)
        power = float(tokens.pop().lstrip("^*")) if tokens and re.match(r"[-^*]*\d", tokens[-1]) else 1.0
        factors += [(name, own * power * sign) for name, own in inner]
        if not tokens or tokens[-1] == ")":
            return factors
        if tokens[-1] in ("*", "/", "·", "⋅", ".", "-"):
            sign = {"*": 1, "/": -1}.get(tokens.pop(), sign)


def _reading(factors: list[tuple[str, float]]) -> Reading:
    units, alone = registry(), len(factors) == 1 and factors[0][1] == 1
    step = units.dimensionless
    for name, power in factors:
        if name in _ZEROS or name == "decibel":
            if not alone and name.startswith("decibel") and name != "decibel":
                raise ValueError(name)
            name = _ZEROS.get(name, ("",))[0]
        elif name in ("octave", "decade", "neper"):
            raise ValueError(name)
        step *= units.Unit(name) ** power
    name = factors[0][0] if alone else ""
    zero = _ZEROS.get(name, ("", 0.0))[1]
    if name.startswith("decibel"):
        return Reading(step, "decibel" if name in _ZEROS else "", zero, logarithm=name)
    if alone and step.dimensionality == units.kelvin.dimensionality:
        return Reading(step, "temperature", zero, name.startswith("delta_"))
    return Reading(step)
