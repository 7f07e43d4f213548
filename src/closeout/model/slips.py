"""Whether one label looks like a slip of the pen for another.

'hotfire' is a slip for 'hot fire', and 'curent' for 'current'. FM2 is not a slip for FM1, nor 'Y axis' for 'X axis'.
"""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from closeout.common.errors import Invalid
from closeout.model.dates import parse_moment

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")
# The sign in '-40 degC' or 'X+' is no punctuation.
_SIGN = re.compile(r"(?<![^\s(\[_=:])[-+](?=\w)|(?<=\w)[-+](?![^\s)\]_])")
_ROMAN = re.compile(r"[ivx]{1,4}")
_LOOK_ALIKE = str.maketrans("olb", "018")
# 'Rev B' is another way to write the configuration B.
_PREFIXES = {"rev", "revision", "config", "configuration", "cfg", "build", "ver", "version", "v", "sn", "no"}
# Words this short are codes, such as X and Y, or QM and FM.
_CODE_LETTERS, _LETTERS_FOR_TWO_EDITS = 2, 5


class _Label(NamedTuple):
    signs: str
    numbers: tuple[str, ...]
    words: tuple[str, ...]
    squashed: str


def is_slip(label: str, meant: str) -> bool:
    """The two differ only in case, spacing, punctuation, or a letter or two."""
    one, other = _taken_apart(label), _taken_apart(meant)
    if not (one.squashed and other.squashed) or one.signs != other.signs:
        return False
    if one.numbers != other.numbers:
        is_retyped = len(one.numbers) != len(other.numbers) or one.words != other.words
        looks_alike = one.squashed.translate(_LOOK_ALIKE) == other.squashed.translate(_LOOK_ALIKE)
        # Two times of one day are two moments, but a day may be written in several ways, with or without a time.
        is_same_day = not (":" in label and ":" in meant) and bool(_days(label) & _days(meant))
        return (is_retyped and looks_alike and one.squashed != other.squashed) or is_same_day
    if "".join(one.words) == "".join(other.words):
        return True
    differing = [[word for word in own.words if word not in rest.words] for own, rest in ((one, other), (other, one))]
    if not all(differing) and (extra := differing[0] or differing[1]):
        shorter = other if differing[0] else one
        if _PREFIXES.issuperset(extra) and (shorter.words or shorter.numbers):
            return True
        if all(len(word) <= _CODE_LETTERS for word in extra) and len(one.words) != len(other.words):
            # 'Vout B' is more likely a second channel than a slip for 'Vout', but 'hot fir e' is no such thing.
            return False
    if all(len(words) == 1 for words in differing) and _are_codes(differing[0][0], differing[1][0]):
        return False
    first, second = "".join(one.words), "".join(other.words)
    return _within(first, second, 2 if min(len(first), len(second)) >= _LETTERS_FOR_TWO_EDITS else 1)


def _are_codes(one: str, other: str) -> bool:
    if _ROMAN.fullmatch(one) and _ROMAN.fullmatch(other):
        return True
    return len(one) == len(other) <= _CODE_LETTERS and sorted(one) != sorted(other)


@lru_cache(maxsize=1 << 16)
def _taken_apart(label: str) -> _Label:
    text = unicodedata.normalize("NFKD", label).replace("−", "-")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    signs = "".join(_SIGN.findall(text))
    return _Label(
        signs if "-" in signs else "",
        tuple(_plain_number(number) for number in _NUMBER.findall(text)),
        tuple(word.casefold() for word in _WORD.findall(text)),
        re.sub(r"[\W_]", "", text.casefold()),
    )


def _plain_number(number: str) -> str:
    """FM01 is FM1, and 1,5 is 1.5."""
    return re.sub(r"\.0+$", "", number.replace(",", ".")).lstrip("0")


@lru_cache(maxsize=1 << 16)
def _days(label: str) -> frozenset[object]:
    """The days that a label could stand for."""
    days = set()
    for order in ("day_first", "month_first") if len(_NUMBER.findall(label)) > 1 or label.count(".") > 1 else ():
        with suppress(Invalid):
            days.add(parse_moment(label, order=order).date())
    return frozenset(days)


def _within(one: str, other: str, edits: int) -> bool:
    """An edit adds, drops or changes a letter, or swaps two neighbours."""
    if abs(len(one) - len(other)) > edits:
        return False
    same = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), None)
    if same is None or not edits:
        return same is None
    one, other = one[same:], other[same:]
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[:2][::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within(*rest, edits - 1) for rest in rests)
