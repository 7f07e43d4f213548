"""A check's limit that has been left behind by its requirement's text, as when a new revision tightens the text."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult
from closeout.model.units import Quantity, convert

_NUMBER = r"(?<![\w.,])[-−]?\d+(?:[.,]\d+)*"
# A limit is then worked out from the text's numbers, and need be none of them.
_RELATIVE = re.compile(r"±|\+\s*/?\s*[-−]|\d\s*%|\b(?:within|tolerance|plus|minus)\b", re.IGNORECASE)
# A parameter's value is meant as the limit, even after "within", unless the text makes a tolerance of it.
_TOLERANCE = re.compile(
    r"±|\+\s*/?\s*[-−]|\b(?:tolerance|margin|plus|minus)\b|\bwithin\b.*\bof\b|%\s*(?:above|below|more|less)",
    re.IGNORECASE | re.DOTALL,
)
_ALSO_WRITTEN = {"degC": "°C|℃", "degF": "°F|℉"}


def limits_left_behind(text: str, checks: Sequence[CheckResult], shown: Sequence[Quantity] = ()) -> Iterator[Caution]:
    """Only a limit that the text never gives, and that is easier than every amount that it gives in the same unit.

    `shown` has the values of the parameters that the text shows. They count in any unit that can be converted.
    """
    for declared in (check.declared for check in checks if check.declared.get("unit")):
        unit = declared["unit"]
        spelt = "|".join(filter(None, [re.escape(unit), _ALSO_WRITTEN.get(unit)]))
        amounts = dict.fromkeys(re.findall(rf"({_NUMBER})\s*(?:{spelt})(?![\w/^])", text))
        converted = dict(_converted(shown, unit, bool(declared.get("difference"))))
        values = [*_values(amounts), *converted.values()]
        if not values or (_TOLERANCE if converted else _RELATIVE).search(text):
            continue
        given = _values(re.findall(r"\d+(?:[.,]\d+)*", text))
        for side, sign in (("min", -1), ("max", 1)):
            limit = declared.get(side)
            if not isinstance(limit, int | float) or abs(limit) in given:
                continue
            if any(math.isclose(abs(limit), abs(value), rel_tol=1e-12) for value in converted.values()):
                continue
            if all(sign * limit > sign * value for value in values):
                stated = display.series(dict.fromkeys([*(f"{amount} {unit}" for amount in amounts), *converted]))
                message = f"Its text says {stated}, and its check's {side} is {display.exact(limit)} {unit}."
                yield Caution(code=Code.LIMIT_UNLIKE_TEXT, message=f"{message} Make them agree.")


def _converted(shown: Iterable[Quantity], unit: str, difference: bool) -> Iterator[tuple[str, float]]:
    for quantity in (quantity for quantity in shown if quantity.unit):
        with suppress(Invalid):
            yield str(quantity), convert(quantity.value, quantity.unit, unit, difference=difference)


def _values(numbers: Iterable[str]) -> list[float]:
    """A comma before three digits marks thousands, and any other the decimals. A section's number is no value."""
    plain = (re.sub(r"(?<!\b0),(?=\d{3}\b)", "", own).replace(",", ".").replace("−", "-") for own in numbers)
    return [float(own) for own in plain if own.count(".") <= 1]
