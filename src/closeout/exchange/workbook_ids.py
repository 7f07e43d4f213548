"""Where a sheet of a customer's workbook has its ids and its headings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from closeout.exchange.items import NAMES
from closeout.reading.tables import folded

# The text of each filled cell, by row and then by column.
Cells = Mapping[int, Mapping[int, str]]

# Ids under such a heading are those of other requirements than the row's.
_LINKS = re.compile(r"parent|child|deriv|trace|satisf|refine|relat|link|depend|see also|supersed|replace|flow")


class Ids:
    """The project's ids. Case and spacing do not count, unless they are all that tells two ids apart."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = set(ids)
        uses = Counter(map(folded, self._exact))
        self._folded = {folded(name): name for name in self._exact if uses[folded(name)] == 1}

    def match(self, text: str) -> str | None:
        return text if text in self._exact else self._folded.get(folded(text))


class IdColumn(NamedTuple):
    column: int
    # 0 if the sheet has no headings.
    heading_row: int


def plain_heading(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


def find_ids(cells: Cells, ids: Ids, heading: str | None) -> IdColumn | None:
    """The column under `heading`. Without one, a usual heading decides, and then the number of ids that match."""
    if heading:
        places = ((row, column, text) for row, texts in cells.items() for column, text in texts.items())
        return next((IdColumn(column, row) for row, column, text in places if folded(text) == folded(heading)), None)
    matches: dict[int, dict[str, int]] = defaultdict(dict)
    for row, texts in cells.items():
        for column, text in texts.items():
            if name := ids.match(text):
                matches[column].setdefault(name, row)
    ranked = []
    for column, first_rows in matches.items():
        row = _heading_row(cells, column, min(first_rows.values()))
        name = plain_heading(cells[row][column]) if row else ""
        # A count of rows matches ids such as 1 and 2 by chance, and so may any other column of numbers.
        is_by_chance = all(map(str.isdigit, first_rows)) and not re.search(r"id\b|ident|req|number", name)
        if not (_LINKS.search(name) or is_by_chance):
            ranked.append((name in NAMES["id"], len(first_rows), -column, IdColumn(column, row)))
    return max(ranked)[-1] if ranked else None


def _heading_row(cells: Cells, column: int, first_id_row: int) -> int:
    """The fullest row above the ids, so neither a title nor a section's name. A cell with a digit is another id."""
    above = [row for row in cells if row < first_id_row and not re.search(r"\d", cells[row].get(column, "0"))]
    return max(
        above, key=lambda row: (plain_heading(cells[row][column]) in NAMES["id"], len(cells[row]), -row), default=0
    )
