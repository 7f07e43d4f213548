"""Reads a limit from a requirement's text. Only wording that the rules know in full gives a limit."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from closeout.common.errors import Invalid
from closeout.model.units import convert, fits, is_unit, starts_at_zero


class Amount(NamedTuple):
    size: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.size.normalize():f} {self.unit}".strip()


# By the keys `min` and `max`.
Sides = dict[str, Amount]

_LONGEST_TEXT = 400
_NUMBER = r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d{1,2})?(?![\d,]|\.\d)"
_UNIT = r"(?:[^\W\d_]|[%°℃℉])[^\s,;:±]*?(?: [^\s\d,;:±]+?){0,2}?"
# What may follow a limit. Anything else could be a condition, or could make the limit relative.
_DIMENSION = "mass|weight|length|width|height|diameter|thickness|power|current|memory|storage|thrust|torque|total"
_END = rf"(?: (?:(?:in|of) (?:{_DIMENSION})|long|wide|high|tall|thick|inclusive|at all times))?$"
_ABOVE = "(?:more|greater|higher|larger|longer|heavier|wider) than"
_BELOW = "(?:less|fewer|lower|smaller|shorter|lighter|narrower) than"
_VERB = "be|weigh|draw|consume|dissipate|take|use|last|occupy|rise|fall|drop|go"
_STAYS = "(?:be|is|stay|remain|kept|held)"
_NOT = rf"(?:no|(?:not|never)(?: (?:{_VERB}))?)"
_SIDE_WORDS = {
    "max": rf"{_NOT} (?:{_ABOVE}|above|over)|(?:not|never)(?: to)? exceed(?:ing)?|at most|a maximum(?: \w+){{0,2}} of"
    rf"|{_BELOW}(?: or equal to)?|equal to or {_BELOW}|{_STAYS} (?:at or )?(?:below|under)|be limited to|<=?|≤",
    "min": rf"{_NOT} (?:{_BELOW}|below|under)|(?<=shall )exceed|at least|a minimum(?: \w+){{0,2}} of"
    rf"|{_ABOVE}(?: or equal to)?|equal to or {_ABOVE}|{_STAYS} (?:at or )?above|>=?|≥",
}
_SIDE_ENDINGS = {"max": r"or (?:less|lower|below)|max(?:imum)?", "min": r"or (?:more|greater|higher|above)|minimum"}
# Any of these before the limit makes it unclear.
_UNCLEAR = re.compile(
    r"""(?<![^\W_])\d | [.;!?]\s | [<>≤≥±~≈{}] | n't | \b(?:
      no|not|never|none|nothing|neither|nor|cannot|without|avoid\w*|prevent\w*|prohibit\w*|forbid\w*
    | outside|out\ of|beyond|clear\ of|away|fail\w*
    | if|when|whenever|while|whilst|where|unless|except|excluding|during|after|before|until|once|upon|following
    | provided|case|event|mode|either|or|may|which|that|(?:at|for|under|over)(?!\ $)|above|below|between|within|than
    | tb[dcrs]s?|t\.b\.[dcr]|about|approx\w*|roughly|around|typical\w*|nominal\w*|goal|target
    | one|two|three|four|five|six|seven|eight|nine|ten|twice|half|every
    | drawing|figure|table|section|paragraph|clause|revision|version|serial
    | probability|reliability|availability|confidence|mtbf|mttf|mttr|sigma|mean|average|median|rms|percentile
    | detect|reject|ignore|discard|flag|alarm|trip|warn|filter|shut|disconnect|exceeds?|exceeding
    )\b | ^(?:in|on|for|with)\b""",
    re.IGNORECASE | re.VERBOSE,
)
_MODAL = re.compile(r"\b(?:shall|must|should|will)\b", re.IGNORECASE)
# "Shall operate from 10 to 35 °C" asks for tests at both ends. A reading between the ends does not show that.
_CAPABILITY = re.compile(
    r"\b(?:operate|operable|operational|function|work|withstand|survive|tolerate|accept|support|handle|measure|cover"
    r"|tune|tunable|adjustable|configurable|programmable|selectable|capable|able|tested|stored|exposed|subjected)\b",
    re.IGNORECASE,
)
# "Shall rise from 0 to 5 V" describes a change, and not limits.
_MOVES = re.compile(r"\b(?:go|rise|ramp|increase|accelerate|move|sweep|switch|change|heat|charge|convert) $")
# A difference of 10 °C is not a temperature of 10 °C.
_DIFFERENCE = re.compile(
    r"\b(?:rise|increase|gradient|differ|delta|chang|drift|var[iy]|stab|uniform|accura|error|swing)", re.IGNORECASE
)
# Pint takes these words for units, such as the technical atmosphere and the attosecond.
_NO_UNITS = re.compile(r"\b(?:at|as|a|am|are|cycles?|points?|turns?)\b| (?:in|min|us)$")


def limit_in(text: str) -> Sides:
    """Empty unless the text is one statement that ends in one unconditional limit, with a known unit."""
    text = re.sub(r"\+ ?/ ?-|\+-", "±", re.sub(r"−|(?<= )–(?=\d)", "-", " ".join(text.split()))).removesuffix(".")
    if len(text) > _LONGEST_TEXT or len(_MODAL.findall(text)) > 1:
        return {}
    for pattern, read in _FORMS:
        if not (match := pattern.search(text)) or _UNCLEAR.search(lead := text[: match.start()]):
            continue
        try:
            sides = read(match)
        except Invalid:
            continue
        if sides and all(_is_usable(amount.unit, text) for amount in sides.values()):
            return {} if "max" in sides and _CAPABILITY.search(_MODAL.split(lead)[-1]) else sides
    return {}


def _is_usable(unit: str, text: str) -> bool:
    if not unit or _NO_UNITS.search(unit) or not is_unit(unit):
        return False
    return not (fits(unit, "K") and _DIFFERENCE.search(text))


def _amount(match: re.Match[str], name: str, unit_otherwise: str = "") -> Amount:
    return Amount(Decimal(match[name].replace(",", "")), match[f"{name}_unit"] or unit_otherwise)


def _size_in(amount: Amount, unit: str, difference: bool = False) -> Decimal:
    return Decimal(repr(convert(float(amount.size), amount.unit, unit, difference=difference)))


def _one_side(match: re.Match[str]) -> Sides:
    amount = _amount(match, "first")
    # People say "at least -40 °C" for both warmer and colder.
    if amount.size < 0 and "at least" in match[0].lower():
        return {}
    return {"max" if match["max"] else "min": amount}


def _deadline(match: re.Match[str]) -> Sides:
    amount = _amount(match, "first")
    return {"max": amount} if amount.size > 0 and fits(amount.unit, "s") else {}


def _range(match: re.Match[str]) -> Sides:
    if _MOVES.search(match.string, 0, match.start()):
        return {}
    high = _amount(match, "second")
    low = _amount(match, "first", high.unit)
    return {"min": low, "max": high} if _size_in(low, high.unit) < high.size else {}


def _tolerance(match: re.Match[str]) -> Sides:
    spread = _amount(match, "second")
    nominal = _amount(match, "first", spread.unit)
    if spread.unit != "%":
        size = _size_in(spread, nominal.unit, difference=True)
    elif nominal.unit != "%" and starts_at_zero(nominal.unit):
        size = abs(nominal.size) * spread.size / 100
    else:
        return {}
    ends = {"min": nominal.size - size, "max": nominal.size + size}
    return {side: Amount(end, nominal.unit) for side, end in ends.items()} if size > 0 else {}


def _pattern(form: str) -> re.Pattern[str]:
    """FIRST and SECOND each stand for a number with any unit."""
    for name in ("first", "second"):
        form = form.replace(name.upper(), rf"(?P<{name}>{_NUMBER})(?: ?(?P<{name}_unit>{_UNIT}))??")
    return re.compile(rf"(?<![^\s:]){form}{_END}", re.IGNORECASE)


def _either_side(words: dict[str, str]) -> str:
    return f"(?:(?P<max>{words['max']})|{words['min']})"


_FORMS: list[tuple[re.Pattern[str], Callable[[re.Match[str]], Sides]]] = [
    (_pattern(r"(?:within |at )?FIRST ?± ?SECOND"), _tolerance),
    (_pattern(r"between FIRST and SECOND"), _range),
    (_pattern(r"(?:from|within|(?:with)?in the range(?: of| from)?) FIRST to SECOND"), _range),
    (_pattern(r"(?:be )?(?:at least|no less than) FIRST,? (?:and|but) (?:at most|no more than) SECOND"), _range),
    (_pattern(rf"{_either_side(_SIDE_WORDS)} ?FIRST"), _one_side),
    (_pattern(rf"FIRST {_either_side(_SIDE_ENDINGS)}"), _one_side),
    (_pattern(r"within FIRST"), _deadline),
]
