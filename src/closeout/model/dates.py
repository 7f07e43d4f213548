"""Dates in their usual spellings. One that could be read two ways is never guessed at."""

import datetime
import os
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from closeout.common.errors import NOWHERE, InputError, Invalid, Problem
from closeout.model.values import accepts

Order = Literal["day_first", "month_first"]

_CLOCK = r"(?:[T, ]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+|:\d{3})?)? ?([ap]m)?)?"
# An offset must follow seconds or a space, because 10:00-11:30 is a span of time.
_ZONE = re.compile(
    r"(.*?\d:\d\d(?::\d\d(?:[.,]\d+|:\d{3})?|(?![-+:]))(?: ?[AaPp][Mm])?) ?"
    r"(?:Z|(?:UTC|GMT)?(?:([-+])([01]\d):?([0-5]\d))?)"
)
_MILLISECONDS = re.compile(r"(\d:\d\d:\d\d):(\d{3})(?!\d)")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})" + _CLOCK, re.IGNORECASE)
_DAY_FIRST = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)" + _CLOCK, re.IGNORECASE)
_MONTH_FIRST = re.compile(r"([a-z]{3,9})[-. ]+(\d{1,2})(?:st|nd|rd|th)?[-, ]+(\d{4})" + _CLOCK, re.IGNORECASE)
_MONTHS = "january february march april may june july august september october november december"


def order_shown(text: str) -> Order | None:
    """The order that this date proves, as 31/01/2025 does. Dots are used only with the day first."""
    match = _NUMERIC.fullmatch(_without_zone(text.strip())[0])
    if not match or len(match[1]) > 2:
        return None
    return "month_first" if int(match[3]) > 12 else "day_first" if int(match[1]) > 12 or match[2] == "." else None


def parse_moment(text: str, hint: str = "", order: Order | None = None) -> datetime.datetime:
    """A date with an optional time. One with a time zone comes back in UTC."""
    text = " ".join(text.split())
    local, ahead = _without_zone(text)
    try:
        if re.match(r"\d{4}-\d\d-\d\d(T|$| \d\d:\d\d[^apAP]*$)|(19|20)\d{6}$", local):
            moment = datetime.datetime.fromisoformat(_MILLISECONDS.sub(r"\1.\2", local)) - ahead
            return moment.astimezone(datetime.UTC).replace(tzinfo=None) if moment.tzinfo else moment
        year, month, day, (hour, minute, second, half) = _fields(local, order)
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
        # Two-digit years follow POSIX: 69 is 1969, and 68 is 2068.
        full_year = int(year) if len(year) == 4 else datetime.datetime.strptime(year, "%y").year
        return datetime.datetime(full_year, month, day, hours, int(minute or 0), int(second or 0)) - ahead
    except Invalid:
        raise
    except (ValueError, OverflowError):
        raise Invalid(f"'{text}' is not a date", f"Write it as YYYY-MM-DD. {hint}".strip()) from None


def _without_zone(text: str) -> tuple[str, datetime.timedelta]:
    """The local time, and how far its zone is ahead of UTC."""
    if not (match := _ZONE.fullmatch(text)):
        return text, datetime.timedelta()
    ahead = datetime.timedelta(hours=int(match[3] or 0), minutes=int(match[4] or 0))
    return match[1], -ahead if match[2] == "-" else ahead


def column_order(texts: Iterable[str]) -> Order | None:
    return next(filter(None, map(order_shown, texts)), None)


def parse_in_column(text: str, order: Order | None, is_declared: bool) -> datetime.datetime:
    """A date that must be in its column's order."""
    if order_shown(text) not in (None, order) and not (is_declared and "." in text[:3]):
        raise Invalid(
            f"'{text}' is not {str(order).replace('_', ' ')}, as the column is", "Correct it, or 'date_order'."
        )
    return parse_moment(text, "For times, add their 'unit'.", order)


def _fields(text: str, order: Order | None) -> tuple[str, int, int, tuple[str, ...]]:
    if match := _NUMERIC.fullmatch(text):
        first, second, clock = int(match[1]), int(match[3]), match.groups("")[4:]
        if len(match[1]) == 4:
            return match[1], second, int(match[4]), clock
        if not (order := order or order_shown(text)) and first != second:
            remedy = "Write it as YYYY-MM-DD. For a table, add date_order: day_first or month_first."
            raise Invalid(f"'{text}' could have the day or the month first", remedy)
        return (match[4], first, second, clock) if order == "month_first" else (match[4], second, first, clock)
    for pattern, day, month in ((_DAY_FIRST, 1, 2), (_MONTH_FIRST, 2, 1)):
        if match := pattern.fullmatch(text):
            number = [name.startswith(match[month].lower()) for name in _MONTHS.split()].index(True) + 1
            return match[3], number, int(match[day]), match.groups("")[3:]
    raise ValueError(text)


def parse_day(value: Any) -> datetime.date:
    return parse_moment(str(value)).date()


def today() -> datetime.date:
    if (epoch := os.environ.get("SOURCE_DATE_EPOCH", "")).isdigit():
        return datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date()
    return datetime.date.today()


def as_of_day(typed: str | datetime.date | None) -> datetime.date:
    try:
        return today() if typed is None else datetime.date.fromisoformat(str(typed))
    except ValueError:
        raise InputError(Problem(NOWHERE, f"'{typed}' is not a date", "Write it as YYYY-MM-DD.")) from None


def hours_since_epoch(moment: datetime.datetime) -> float:
    return (moment - datetime.datetime(1970, 1, 1)) / datetime.timedelta(hours=1)


Day = Annotated[datetime.date, BeforeValidator(parse_day), accepts("string", examples=["2026-01-31"])]
Moment = Annotated[
    datetime.datetime,
    BeforeValidator(lambda value: parse_moment(str(value)).replace(tzinfo=datetime.UTC)),
    accepts("string", examples=["2026-01-31T14:30:00Z"]),
]
