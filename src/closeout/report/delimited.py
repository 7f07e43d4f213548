"""CSV in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable


def inert_csv(rows: Iterable[Iterable[str]]) -> str:
    written = io.StringIO()
    csv.writer(written).writerows(map(inert, row) for row in rows)
    return written.getvalue()


def inert(cell: str) -> str:
    """A spreadsheet would take these for a formula. Import removes the apostrophe again."""
    return f"'{cell}" if re.match(r"'*[-=+@]", cell) else cell


def restored(cell: str) -> str:
    """The reverse of `inert`."""
    return re.sub(r"^'(?='*[-=+@])", "", cell)
