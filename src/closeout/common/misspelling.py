"""Tells a slip of the keyboard from a word that looks alike and means something else."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

# Each is a meaning with its usual spellings. A word from this table is no slip for a word with another meaning.
_MEANINGS = """
    min/minimum max/maximum mean/average/avg median mode mid sum/total count range rms rss variance/var
    sd/std/stdev/stddev abs/absolute sqrt cbrt exp expm log ln sign sin cos tan sinh cosh tanh cot sinc
    asin/arcsin acos/arccos atan/arctan asinh acosh atanh absent present unique not no non
    upper lower over under high low hot cold hold left right first last least most start stop step end
    in out input output inlet outlet inner outer on off up down before after increase decrease
    tx rx ac dc x y z width height weight length time rate date data mass pass test text rest power
    mtbf mttf mttr pdr cdr srr trr latitude/lat longitude/lon altitude/alt attitude
"""
_MEANING_OF = {word: meaning for meaning in _MEANINGS.split() for word in meaning.split("/")}
# Leaving out one of these words changes what a name stands for: max_load is not load.
_QUALIFIERS = {"min", "max", "mean", "median", "rms", "sd", "not", "no", "non", "peak", "delta", "rate", "per"}
_NEGATIONS = ("un", "in", "im", "non", "dis", "de", "ab", "anti", "a")
_WORD = re.compile(r"\d+|[^\W\d_]+")
_UNIT = re.compile(r"(?<=\S) ?[(\[][^()\[\]]*[)\]]$")
_LEAST_LIKENESS = 0.7


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word misspells, shortens or is another name for."""
    typed, matcher = _words(word), SequenceMatcher(b=word.casefold())
    meanings = _meanings(typed)
    best, most = None, 0.0
    for choice in choices:
        # A column is usually named without its unit.
        name = choice if _UNIT.search(word) else _UNIT.sub("", choice)
        offered = _words(name)
        matcher.set_seq1(name.casefold())
        is_same = bool(typed) and ("".join(typed) == "".join(offered) or meanings == _meanings(offered))
        if not is_same and matcher.quick_ratio() < _LEAST_LIKENESS:
            continue
        likeness = matcher.ratio() + is_same + (choice == word)
        if likeness > most and (is_same or _is_slip(typed, offered, matcher.ratio() >= _LEAST_LIKENESS)):
            best, most = choice, likeness
    return best


def _words(name: str) -> list[str]:
    return _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name).casefold())


def _meanings(words: list[str]) -> list[str]:
    return [_MEANING_OF.get(word, word) for word in words]


def _is_slip(typed: list[str], offered: list[str], is_alike: bool) -> bool:
    if len(typed) == len(offered):
        return all(map(_is_same_word, typed, offered))
    fewer, more = sorted((typed, offered), key=len)
    extra = [word for word in more if not any(_is_same_word(word, other) for other in fewer)]
    if len(extra) == len(more) - len(fewer):
        return is_alike and not any(_QUALIFIERS.intersection(meaning.split("/")) for meaning in _meanings(extra))
    # The words may have been run together, or split in the wrong place.
    has_digits = any(word.isdigit() for word in more)
    return not has_digits and _edits("".join(typed), "".join(offered)) <= 1


def _is_same_word(typed: str, offered: str) -> bool:
    if typed.isdigit() or offered.isdigit():
        # An id is often padded with too few zeros. Any other number names another thing.
        is_padded = typed.startswith("0") and offered.startswith("0")
        return typed.lstrip("0") == offered.lstrip("0") or (is_padded and typed.strip("0") == offered.strip("0"))
    if typed in _MEANING_OF and offered in _MEANING_OF:
        return _MEANING_OF[typed] == _MEANING_OF[offered]
    short, long = sorted((typed, offered), key=len)
    if long.endswith(short) and long.removesuffix(short) in _NEGATIONS:
        return False
    if long.startswith(short):
        return short == long or (len(short) > 2 and not long.endswith("less")) or len(long) == len(short) + 1 == 3
    if typed in _MEANING_OF:
        return False
    if len(long) < 4:
        return len(long) == 3 and _edits(typed, offered) == 1 and set(short) <= set(long)
    # A different start is often an opposite, as in internal and external.
    is_related = typed[:2] == offered[:2] or sorted(typed) == sorted(offered)
    return _edits(typed, offered) <= (2 if len(long) > 6 and is_related else 1)


def _edits(first: str, second: str) -> int:
    """Letters added, dropped or changed, or neighbours swapped. Any count above 2 is given as 3."""

    def within(left: str, right: str, most: int) -> bool:
        if left == right or not most or abs(len(left) - len(right)) > most:
            return left == right
        same = next((at for at, pair in enumerate(zip(left, right, strict=False)) if pair[0] != pair[1]), None)
        if same is None:
            return True
        left, right = left[same:], right[same:]
        rests = [(left[1:], right), (left, right[1:]), (left[1:], right[1:])]
        if left[:2] == right[:2][::-1]:
            rests.append((left[2:], right[2:]))
        return any(within(*rest, most - 1) for rest in rests)

    return next((most for most in range(3) if within(first, second, most)), 3)
