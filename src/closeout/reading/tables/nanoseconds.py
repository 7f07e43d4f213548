"""Parquet's times in nanoseconds, as text. PyArrow converts these only where pandas is installed."""

import datetime
from typing import Any

import pyarrow as pa


def texts(column: Any) -> list[str]:
    """As pandas writes them."""
    counts, kind = column.cast(pa.int64()).to_pylist(), column.type
    if pa.types.is_duration(kind):
        return ["" if count is None else _duration(count) for count in counts]
    is_stamp = pa.types.is_timestamp(kind)
    coarse = pa.timestamp("us", kind.tz) if is_stamp else pa.time64("us")
    moments = pa.array([None if count is None else count // 1000 for count in counts], coarse).to_pylist()
    return [
        "" if count is None else _stamp(moment, count % 1000) if is_stamp else moment.isoformat()
        for moment, count in zip(moments, counts, strict=True)
    ]


def _stamp(moment: datetime.datetime, nanoseconds: int) -> str:
    if not nanoseconds:
        return moment.isoformat()
    text, end = moment.isoformat(timespec="microseconds"), len("2000-01-01T00:00:00.000000")
    return f"{text[:end]}{nanoseconds:03}{text[end:]}"


def _duration(nanoseconds: int) -> str:
    span = datetime.timedelta(microseconds=nanoseconds // 1000)
    clock = _stamp(datetime.datetime.min + span % datetime.timedelta(days=1), nanoseconds % 1000).partition("T")[2]
    return f"{span.days} days {'+' * (span.days < 0)}{clock}"
