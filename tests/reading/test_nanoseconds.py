import pyarrow as pa
import pytest

from closeout.reading.tables import nanoseconds
from closeout.reading.tables.cells import as_text

DAY = 86_400 * 10**9
WITHIN_A_DAY = [0, None, 1, 1000, 1_500_000_000, DAY - 1]


@pytest.mark.parametrize(
    "kind",
    [
        *(pa.timestamp("ns", zone) for zone in (None, "UTC", "Europe/Paris", "-03:30")),
        pa.duration("ns"),
        pa.time64("ns"),
    ],
    ids=str,
)
def test_the_text_is_what_pandas_gives(kind):
    counts = WITHIN_A_DAY + [-1, -DAY, DAY, 20_000 * DAY + 123_456_789] * (not pa.types.is_time(kind))
    column = pa.chunked_array([counts], kind)
    assert nanoseconds.texts(column) == [as_text(value) for value in column.to_pylist()]
