"""The stored rows of two ledgers, in a form in which they can be compared."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.digests import short_hash
from closeout.model.results import CheckResult, Results
from closeout.model.stored_rows import COUNTED, Column, Series, Use, in_spans
from closeout.model.units import convert
from closeout.reading.tables import folded

Numbers = tuple[float | None, ...]
# These checks read several columns of one row together, as a point on a curve.
CURVES = ("envelope", "cycling", "assertion")
_ANALYSES = ("stress_strength", "model", "system")


class Labels(NamedTuple):
    article: str
    configurations: frozenset[str]
    stage: str
    lot: str
    day: str
    clock: int
    method: str
    reference: str
    supersedes: tuple[str, ...]


class Row(NamedTuple):
    item: str
    kind: str
    series: Series
    labels: Labels
    name: str
    detail: str
    # In the units that both ledgers share.
    numbers: Numbers
    weight: int
    # Its first number as it was written, with its unit.
    written: str = ""
    # The check's use of it. Rows in different slots, such as a stress and a strength, never stand for each other.
    slot: tuple[Any, ...] = ()
    state: str = COUNTED
    # Its cell in each column that the check's conditions name.
    condition: tuple[tuple[str, str], ...] = ()

    @property
    def content(self) -> tuple[Any, ...]:
        """What was observed, whatever it is said to be of and wherever it is written."""
        is_hashed = self.kind != "junit" or self.series.result == "pass"
        return self.series.result, self.name if is_hashed else short_hash(self.name), self.detail, self.numbers

    @property
    def digits(self) -> str:
        """The significant digits of its first number."""
        return "".join(filter(str.isdigit, self.written.split(" ")[0].partition("e")[0])).lstrip("0")

    @property
    def counts(self) -> bool:
        return self.state == COUNTED

    @property
    def why(self) -> str:
        return self.state.rstrip("?!")

    @property
    def is_pending(self) -> bool:
        is_blank = self.kind in ("measurements", "items") and self.numbers[:1] == (None,)
        return is_blank or self.series.result == "pending"


class Units:
    """Puts all values of one dimension in the first unit that was seen for it."""

    def __init__(self) -> None:
        self._common: dict[str, str] = {"": ""}

    def common(self, values: Iterable[float | None], unit: str, is_difference: bool = False) -> list[float | None]:
        numbers = np.array(list(values), float)
        with suppress(Invalid):
            numbers = convert(numbers, unit, self._target(unit), difference=is_difference)
        return [None if np.isnan(number) else float(f"{number:.11g}") for number in numbers.tolist()]

    def _target(self, unit: str) -> str:
        for target in dict.fromkeys(filter(None, self._common.values())) if unit not in self._common else ():
            with suppress(Invalid):
                convert(1.0, unit, target)
                return self._common.setdefault(unit, target)
        return self._common.setdefault(unit, unit)


class Ledger:
    """One side of the comparison. An item's rows are parsed only if some check needs them."""

    def __init__(self, results: Results, units: Units) -> None:
        self.results, self.items, self._units = results, {item.id: item for item in results.evidence}, units
        # The present name of each article that has been renamed since.
        self.renamed: Mapping[str, str] = {}
        self._series: dict[str, dict[int, list[Series]]] = {}
        self._places: dict[str, dict[int, list[tuple[Series, int]]]] = {}

    @cached_property
    def articles(self) -> dict[str, str]:
        """The configuration of each declared article."""
        return {folded(name): folded(said.configuration) for name, said in self.results.project.articles.items()}

    def series(self, item: str) -> dict[int, list[Series]]:
        if item not in self._series:
            self._series[item] = defaultdict(list)
            for series in map(Series.parsed, self.items[item].observations or ()):
                self._series[item][series.block].append(series)
        return self._series[item]

    def rows_of_item(self, item: str) -> Iterator[Row]:
        for series in (series for some in self.series(item).values() for series in some if not series.sketch):
            yield from self._rows(item, series, range(len(in_spans(series.rows))), "")

    def rows_of_check(self, check: CheckResult) -> list[Row]:
        """A series that is stored as a sketch gives one row, with no numbers."""
        found: list[Row] = []
        unit = check.declared.get("unit", "")
        for item, line in check.rows_judged.items():
            use, by_row = Use.parsed(line), defaultdict(list)
            role = _input_named(check.declared, item) if check.kind in _ANALYSES else use.role
            conditions = {
                row: tuple((column, cell) for column, cell in cells)
                for cells, rows in use.conditions
                for row in in_spans(rows)
            }
            for state, series, chosen in self._judged(item, use):
                is_named = series.heading in use.headings
                if series.heading and not is_named and "" not in use.headings:
                    continue
                column = use.headings.index(series.heading) if is_named else 0
                slot = (role, 0 if check.kind in ("measurement", "monte_carlo") else column)
                if series.sketch:
                    labels = self._labels(series, 0)
                    found.append(Row(item, self.items[item].kind, series, labels, "", "", (), 1, "", slot, state))
                    continue
                numbers = in_spans(series.rows) if check.kind in CURVES else None
                places = in_spans(series.rows) if conditions else []
                for at, row in zip(chosen, self._rows(item, series, chosen, unit), strict=True):
                    if places:
                        row = row._replace(condition=conditions.get(places[at], ()))
                    if numbers:
                        by_row[numbers[at]].append(row._replace(slot=slot, state=state))
                    elif row.weight:
                        found.append(row._replace(slot=slot, state=state))
            for cells in (sorted(cells, key=lambda cell: cell.slot) for cells in by_row.values()):
                found.append(cells[0]._replace(numbers=tuple(number for cell in cells for number in cell.numbers)))
        return found

    def _judged(self, item: str, use: Use) -> Iterator[tuple[str, Series, Sequence[int]]]:
        """A row that has several states is known by the first, and one that counts for any article counts."""
        states = sorted(use.states.items(), key=lambda pair: (pair[0] != COUNTED, pair[0][-1] not in "?!"))
        taken: dict[int, set[int]] = defaultdict(set)
        for state, (blocks, rows) in states:
            parts: dict[int, tuple[Series, list[int]]] = {}
            for series in (series for block in in_spans(blocks) for series in self.series(item).get(block, ())):
                parts[id(series)] = series, list(range(len(in_spans(series.rows))))
            for series, at in (place for row in in_spans(rows) for place in self._places_of(item).get(row, ())):
                parts.setdefault(id(series), (series, []))[1].append(at)
            for identity, (series, positions) in parts.items():
                if chosen := sorted(set(positions) - taken[identity]):
                    taken[identity].update(chosen)
                    yield state, series, chosen

    def _places_of(self, item: str) -> dict[int, list[tuple[Series, int]]]:
        if item not in self._places:
            self._places[item] = defaultdict(list)
            for series in (series for some in self.series(item).values() for series in some):
                for at, row in enumerate(in_spans(series.rows)):
                    self._places[item][row].append((series, at))
        return self._places[item]

    def _rows(self, item: str, series: Series, chosen: Sequence[int], usual_unit: str) -> Iterator[Row]:
        columns = [self._numbers(column, chosen, usual_unit) for column in series.columns]
        kind, labels = self.items[item].kind, self._labels(series, 0)
        first = series.columns[0] if series.columns else None
        for number, at in enumerate(chosen):
            yield Row(
                item,
                kind,
                series,
                labels._replace(clock=_entry(series.clock, at, 0)) if series.clock else labels,
                _entry(series.names, at, ""),
                _entry(series.details, at, ""),
                tuple(column[number] for column in columns),
                _entry(series.counts, at, 1),
                _as_text(first, at),
            )

    def _numbers(self, column: Column, chosen: Sequence[int], usual_unit: str) -> list[float | None]:
        values = (_entry(column.values, at, None) for at in chosen)
        unit = usual_unit if column.unit == "" else column.unit
        return self._units.common(values, unit or "", column.is_difference)

    def _labels(self, series: Series, clock: int) -> Labels:
        article = folded(series.article)
        return Labels(
            self.renamed.get(article, article),
            frozenset(map(folded, series.configurations)),
            folded(series.stage),
            folded(series.lot),
            series.day,
            clock,
            series.method,
            folded(series.reference),
            tuple(series.supersedes),
        )


class Ledgers:
    """What has gone from the project as a whole, and what is new in it."""

    def __init__(self, old: Results, new: Results) -> None:
        self.units = Units()
        self.old, self.new = Ledger(old, self.units), Ledger(new, self.units)
        self.is_stored = any(item.observations is not None for item in old.evidence) or not old.evidence
        self._old_files = {file.sha256 for item in old.evidence for file in item.files}
        self._changed = [name for name in self.old.items | self.new.items if not self.is_same(name)]
        self.old.renamed = self._renamed_articles() if self.is_stored else {}

    def is_same(self, item: str) -> bool:
        old, new = self.old.items.get(item), self.new.items.get(item)
        return bool(old and new and old.observations == new.observations)

    def has_new_files(self, item: str) -> bool:
        return any(file.sha256 not in self._old_files for file in self.new.items[item].files)

    def is_new(self, row: Row) -> bool:
        """Whether its item has more such rows, with these labels, than it had before."""
        return self._surplus[row.item, _written(row)] > 0

    def existing(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Those of these rows that were in their items before. Equal rows are told apart only by their number."""
        taken: Counter[tuple[Any, ...]] = Counter()
        for row in rows:
            taken[name := (row.item, _written(row))] += row.weight
            if (excess := min(row.weight, taken[name] - self._surplus[name])) > 0:
                yield row._replace(weight=excess)

    def earlier_form(self, row: Row) -> Row | None:
        """A row that has gone from the project, and of which this row may be a relabelled form."""
        names = identities(row, _as_written(row))
        return next((self._vanished[name] for name in names if name in self._vanished), None)

    @cached_property
    def _changed_rows(self) -> list[list[Row]]:
        return [
            [row for name in self._changed if name in side.items for row in side.rows_of_item(name)]
            for side in (self.old, self.new)
        ]

    @cached_property
    def _surplus(self) -> Counter[tuple[Any, ...]]:
        surplus: Counter[tuple[Any, ...]] = Counter()
        for rows, sign in zip(self._changed_rows, (-1, 1), strict=True):
            for row in rows:
                surplus[row.item, _written(row)] += sign * row.weight
        return surplus

    @cached_property
    def _vanished(self) -> dict[tuple[Any, ...], Row]:
        anywhere: Counter[tuple[Any, ...]] = Counter()
        for (_, written), more in self._surplus.items():
            anywhere[written] += more
        gone = (row for row in self._changed_rows[0] if anywhere[_written(row)] < 0)
        return {name: row for row in gone for name in identities(row, _as_written(row))}

    def _renamed_articles(self) -> dict[str, str]:
        """An article is renamed if its name has gone everywhere, and a name that is new everywhere has its rows."""
        named = [_named_articles(side) for side in (self.old, self.new)]
        if named[0] <= named[1]:
            return {}
        rows: list[dict[str, set[tuple[Any, ...]]]] = [defaultdict(set), defaultdict(set)]
        for side, by_article in zip((self.old, self.new), rows, strict=True):
            for name in (name for name in self._changed if name in side.items):
                for series in (series for some in side.series(name).values() for series in some):
                    by_article[folded(series.article)].add((series.day, series.result, repr(series.sketch)))
                for row in side.rows_of_item(name):
                    by_article[row.labels.article].add((row.content, row.labels.day))
        gone = sorted(named[0] - named[1] - rows[1].keys())
        fresh = sorted(named[1] - named[0] - rows[0].keys())
        renamed: dict[str, str] = {}
        for name in gone:
            had = rows[0].get(name, set())
            alike = (other for other in fresh if self.old.articles.get(name) == self.new.articles.get(other))
            matching = [other for other in alike if had <= rows[1][other] and bool(had) == bool(rows[1][other])]
            if matching:
                renamed[name] = min(matching, key=lambda other: len(rows[1][other]))
                fresh.remove(renamed[name])
        return renamed


def identities(row: Row, content: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """The ways to recognise a row whose labels have changed, the surest first."""
    labels = row.labels
    yield "dated", content, labels.day, labels.reference
    if labels.reference:
        yield "reported", content, labels.reference
    if any(number is not None for number in row.numbers[:1]) or (row.kind == "record" and row.name):
        yield "valued", content


def _as_written(row: Row) -> tuple[Any, ...]:
    """A check may join several columns of readings, or give a unit to numbers that have none."""
    return row.kind, row.written if row.kind in ("measurements", "samples") else row.content


def _input_named(declared: Any, item: str) -> str:
    """The input of an analysis that takes this item, as in 'strength.evidence.'."""
    entries = (
        declared.items() if isinstance(declared, dict) else enumerate(declared) if isinstance(declared, list) else ()
    )
    for name, value in entries:
        if name == "evidence" and item in value:
            return "evidence."
        if inner := _input_named(value, item):
            return f"{name}.{inner}"
    return ""


def _written(row: Row) -> tuple[Any, ...]:
    value = row.numbers[:1] if row.series.columns and row.series.columns[0].unit else row.written
    return row.content[:3], value, row.labels, tuple(row.series.verifies), row.series.is_near_miss


def _named_articles(side: Ledger) -> set[str]:
    checks = (check for requirement in side.results.requirements for check in requirement.checks)
    return {*side.articles, *(folded(name) for check in checks for name in check.articles)}


def _as_text(column: Column | None, at: int) -> str:
    value = _entry(column.values, at, None) if column else None
    return "" if value is None or not column else f"{str(value).removesuffix('.0')} {column.unit or ''}".strip()


def _entry(values: Sequence[Any], at: int, default: Any) -> Any:
    return values[min(at, len(values) - 1)] if values else default
