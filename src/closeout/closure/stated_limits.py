"""A check's limit that has been left behind by its requirement's text, as when a new revision tightens the text."""

import re
from collections.abc import Iterable, Iterator, Sequence

from closeout.common import display
from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult

_NUMBER = r"(?<![\w.,])[-−]?\d+(?:[.,]\d+)*"
# A limit is then worked out from the text's numbers, and need be none of them.
_RELATIVE = re.compile(r"±|\+\s*/?\s*[-−]|\d\s*%|\b(?:within|tolerance|plus|minus)\b", re.IGNORECASE)
_ALSO_WRITTEN = {"degC": "°C|℃", "degF": "°F|℉"}


def limits_left_behind(text: str, checks: Sequence[CheckResult]) -> Iterator[Caution]:
    """Only a limit that the text never gives, and that is easier than every amount that it gives in the same unit."""
    for declared in (check.declared for check in checks if check.declared.get("unit")):
        unit = declared["unit"]
        spelt = "|".join(filter(None, [re.escape(unit), _ALSO_WRITTEN.get(unit)]))
        amounts = dict.fromkeys(re.findall(rf"({_NUMBER})\s*(?:{spelt})(?![\w/^])", text))
        if not (values := _values(amounts)) or _RELATIVE.search(text):
            continue
        given = _values(re.findall(r"\d+(?:[.,]\d+)*", text))
        for side, sign in (("min", -1), ("max", 1)):
            limit = declared.get(side)
            if not isinstance(limit, int | float) or abs(limit) in given:
                continue
            if all(sign * limit > sign * value for value in values):
                stated = display.series(f"{own} {unit}" for own in amounts)
                message = f"Its text says {stated}, and its check's {side} is {display.exact(limit)} {unit}."
                yield Caution(code=Code.LIMIT_UNLIKE_TEXT, message=f"{message} Make them agree.")


def _values(numbers: Iterable[str]) -> list[float]:
    """A comma before three digits marks thousands, and any other the decimals. A section's number is no value."""
    plain = (re.sub(r"(?<!\b0),(?=\d{3}\b)", "", own).replace(",", ".").replace("−", "-") for own in numbers)
    return [float(own) for own in plain if own.count(".") <= 1]
