"""The units that a project defines in closeout.yaml, and which project's units are in force.

One process may hold several projects, as `diff` does. Loading a project, and every use of its evidence, puts that
project's units in force for the thread that does so.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

# Each unit's name and its definition.
Definitions = tuple[tuple[str, str], ...]

NEW = "new"
# Starts the key of a unit among the items that a check rests on.
UNIT_KEY = "the unit "
PREFIXES = dict(
    zip(
        ["y", "z", "a", "f", "p", "n", "u", "μ", "µ", "m", "c", "d", "da", "h", "k", "M", "G", "T", "P", "E", "Z", "Y"],
        [
            "yocto",
            "zepto",
            "atto",
            "femto",
            "pico",
            "nano",
            "micro",
            "micro",
            "micro",
            "milli",
            "centi",
            "deci",
            "deca",
            "hecto",
            "kilo",
            "mega",
            "giga",
            "tera",
            "peta",
            "exa",
            "zetta",
            "yotta",
        ],
        strict=True,
    )
)
PREFIXES |= {word: word for word in PREFIXES.values()}
_WORD = re.compile(r"[^\W\d]+")

_in_force: ContextVar[Definitions] = ContextVar("project_units")
# For a thread that works on a project's results, and never touches its evidence.
_latest: Definitions = ()


def in_force() -> Definitions:
    return _in_force.get(_latest)


def put_in_force(units: Mapping[str, str]) -> None:
    global _latest
    if _in_force.get(None) != (definitions := tuple(units.items())):
        _latest = definitions
        _in_force.set(definitions)


@contextmanager
def only_in_force(units: Mapping[str, str]) -> Iterator[None]:
    token = _in_force.set(tuple(units.items()))
    try:
        yield
    finally:
        _in_force.reset(token)


def prefix_and_name(word: str, units: Mapping[str, str]) -> tuple[str, str] | None:
    """The project's unit that a word names, with its prefix spelt out: milli and mag for mmag."""
    for stem in dict.fromkeys((word, word.removesuffix("s"))):
        if stem in units:
            return "", stem
        for prefix, spelt in PREFIXES.items():
            if stem.startswith(prefix) and stem[len(prefix) :] in units:
                return spelt, stem[len(prefix) :]
    return None


def named_in(text: str, units: Mapping[str, str]) -> dict[str, str]:
    """The project's units that a text names, and those that they are defined by, each with its definition."""
    words, found = list(set(_WORD.findall(text))), {}
    for word in words:
        if (named := prefix_and_name(word, units)) and (name := named[1]) not in found:
            found[name] = units[name]
            words += _WORD.findall(units[name])
    return dict(sorted(found.items()))
