"""The values of the keys `statistic`, `share` and `per`, and their names in words."""

import re
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.declaration import Shorthand
from closeout.model.values import Name, accepts, parse_fraction

_NOUNS = {
    "each": "reading",
    "mean": "mean",
    "median": "median",
    "min": "minimum",
    "max": "maximum",
    "sum": "sum",
    "count": "count",
    "rms": "RMS",
    "sd": "standard deviation",
    "peak_to_peak": "peak-to-peak range",
}
_WITH_COLUMN = {"integral": "over {}", "at_max": "at the highest {}", "at_min": "at the lowest {}"}
# Only true synonyms are suggested, because a similar spelling is often another statistic.
_SYNONYMS = {
    "average": "mean",
    "avg": "mean",
    "minimum": "min",
    "maximum": "max",
    "total": "sum",
    "std": "sd",
    "stdev": "sd",
    "standard_deviation": "sd",
    "range": "peak_to_peak",
    "p2p": "peak_to_peak",
}
_PERCENTILE = re.compile(r"p([0-9]{1,3}(?:\.[0-9]{1,12})?)")
_CHOICES = (
    f"Use {', '.join(_NOUNS)}, a percentile such as p98, {{integral: COLUMN}}, {{at_max: COLUMN}} or "
    "{at_min: COLUMN}."
)


def percentile_share(name: str) -> Fraction | None:
    """Exact, so that 7% of 100 readings is 7 of them and not a little more."""
    return Fraction(match[1]) / 100 if (match := _PERCENTILE.fullmatch(name)) else None


def noun(name: str) -> str:
    if percentile_share(name) is None:
        return _NOUNS.get(name, "integral" if name == "integral" else "value")
    number = name[1:]
    is_regular = "." in number or number[-2:] in ("11", "12", "13")
    return f"{number}{'th' if is_regular else {'1': 'st', '2': 'nd', '3': 'rd'}.get(number[-1], 'th')} percentile"


def phrase(name: str, column: str, readings: str) -> str:
    """As in 'integral of thrust over time'."""
    return f"{noun(name)} of {readings} {_WITH_COLUMN.get(name, '').format(column)}".strip()


def _statistic(data: Any) -> str | dict[str, str]:
    if isinstance(data, dict) and len(data) == 1:
        [(name, column)] = data.items()
        if name in _WITH_COLUMN and isinstance(column, str) and column.strip():
            return {str(name): str(column)}
    if not isinstance(data, str):
        raise Invalid("this is not a statistic", _CHOICES)
    if data in _WITH_COLUMN:
        raise Invalid(f"'{data}' needs a column", f"Write it as {{{data}: COLUMN}}.")
    if (share := percentile_share(data)) is not None and not 0 < share <= 1:
        raise Invalid(f"'{data}' is not a percentile", "Give a number above 0 and at most 100, as in p98.")
    if share is None and data not in _NOUNS:
        word = re.sub(r"[ -]", "_", data.casefold())
        meant = word if word in _NOUNS or percentile_share(word) else _SYNONYMS.get(word)
        hint = f"Did you mean '{meant}'? " if meant else ""
        raise Invalid(f"'{display.clipped(data, 60)}' is not a statistic", hint + _CHOICES)
    return str(data)


def _share(data: Any) -> float:
    if not 0 < (share := float(parse_fraction(data))) <= 1:
        raise Invalid(f"{data} is not a share of the readings", "Give a value above 0 and at most 100%, such as 98%.")
    return share


Statistic = Annotated[
    str | dict[str, str],
    PlainValidator(_statistic),
    PlainSerializer(lambda statistic: statistic),
    accepts("string", "object", examples=[*_NOUNS, "p98", *({name: "COLUMN"} for name in _WITH_COLUMN)]),
]
Share = Annotated[float, BeforeValidator(_share), accepts("number", "string", examples=["98%"])]


class Per(Shorthand):
    """Groups of readings, each of which is judged alone."""

    column: Name = Field(description="The column that names each row's group, or that dates the row.")
    period: Literal["day", "month", "year"] | None = Field(None, description="Groups dates by the calendar.")

    short_key: ClassVar = "column"

    def __str__(self) -> str:
        return self.period or self.column
