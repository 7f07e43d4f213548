"""Tells a copy of an earlier pass from a new test."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property

from closeout.closure.changes.harm import Harm
from closeout.closure.changes.pairing import place_of
from closeout.closure.changes.rows import CURVES, Ledgers, Row

# A retest that agrees with an earlier pass in this many significant digits is a copy of it.
_DIGITS_IN_A_COPY = 4
# This many different readings do not repeat by chance: in a retest, and on another article.
_DISTINCT_IN_A_COPY, _DISTINCT_ON_ANOTHER_ARTICLE = 3, 8


class Copies:
    def __init__(self, kind: str, before: Sequence[Row], harm: Harm, ledgers: Ledgers, improved: bool) -> None:
        self._kind, self._before, self._harm, self._ledgers, self._improved = kind, before, harm, ledgers, improved

    def among(self, arrived: Iterable[Row]) -> Iterator[Row]:
        """A list of parts is left out, since most of a new list is rightly the same as the old list."""
        for rows in _grouped(row for row in arrived if row.kind != "items").values():
            if not any(map(self._harm.is_adverse, rows)) and self._is_copy(rows):
                yield from rows

    def _is_copy(self, rows: Sequence[Row]) -> bool:
        row, values = rows[0], _values(rows)
        distinct = len({row.numbers for row in rows})
        for earlier in self._earlier_passes.get(values, ()):
            was, now = earlier.labels, row.labels
            is_retest = bool(now.supersedes) or was.configurations != now.configurations
            is_same_report = bool(now.reference) and was.reference == now.reference
            is_same_time = bool(now.day) and (was.day, was.clock, was.reference) == (now.day, now.clock, now.reference)
            files = [
                {file.sha256 for file in side.items[one.item].files}
                for side, one in ((self._ledgers.old, earlier), (self._ledgers.new, row))
            ]
            is_same_file = row.kind in ("record", "junit") and bool(files[1]) and files[0] == files[1]
            if was.article != now.article and was.article:
                is_copy = (distinct >= _DISTINCT_ON_ANOTHER_ARTICLE and self._kind not in CURVES) or (
                    bool(now.supersedes) and (is_same_report or is_same_file or distinct >= _DISTINCT_IN_A_COPY)
                )
            elif is_retest:
                digits = sum(map(len, {one.digits for one in rows})) if row.kind == "measurements" else 0
                is_same_values = distinct >= _DISTINCT_IN_A_COPY or (
                    bool(now.supersedes) and digits >= _DIGITS_IN_A_COPY
                )
                is_copy = is_same_report or is_same_time or is_same_file or is_same_values
            else:
                is_copy = self._improved and distinct >= _DISTINCT_IN_A_COPY
            if is_copy:
                return True
        return False

    @cached_property
    def _earlier_passes(self) -> dict[Hashable, list[Row]]:
        """By their values, the first row of each earlier test that had no failure, or of the passes in one that had."""
        found = defaultdict(list)
        for rows in _grouped(self._before).values():
            passes = [row for row in rows if not self._harm.is_adverse(row)]
            if passes and (len(passes) == len(rows) or (passes[0].numbers and self._kind not in CURVES)):
                found[_values(passes)].append(passes[0])
        return found


def _grouped(rows: Iterable[Row]) -> dict[Hashable, list[Row]]:
    """The rows of one test stay together."""
    found: dict[Hashable, list[Row]] = defaultdict(list)
    for row in rows:
        found[row.item, place_of(row)].append(row)
    return found


def _values(rows: Sequence[Row]) -> Hashable:
    weights: Counter[Hashable] = Counter()
    for row in rows:
        weights[row.series.result, row.name if row.kind == "junit" else "", row.numbers] += row.weight
    return frozenset(weights.items())
