"""The labels that a table's rows can have, which mean the same in every kind of evidence."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.columns import CONFIGURATION, DATE, PENDING, listed, one_spelling
from closeout.evidence.shared.observation import Observation
from closeout.model.activities import Activity
from closeout.model.codes import Code
from closeout.model.results import Caution
from closeout.reading.tables import Table, folded
from closeout.reading.tables.coding import Coded, Rows, as_index, groups, picked
from closeout.reading.tables.header import key
from closeout.reading.tables.instants import NO_DAY, days_and_seconds, instants

LABELS = ("article", "configuration", "stage", "date", "lot")
_HEADINGS = {"article": ("article",), "configuration": CONFIGURATION, "stage": ("stage",), "date": DATE}


@dataclass(frozen=True)
class KnownLabels:
    """What the project says, which shows whether a column means what its heading suggests. Names are folded."""

    articles: Collection[str] = ()
    stages: Collection[str] = ()
    # The item is a retest, or a retest names it, so the order of its rows matters.
    is_retested: bool = False
    activities: Mapping[str, Activity] = field(default_factory=dict)
    # The exact ids of the requirements.
    requirements: Collection[str] = ()


@dataclass
class LabelColumns:
    # The column of each label, or of `quantity`.
    columns: dict[str, str]
    # The labels whose columns were found by their headings, and not declared.
    found: set[str] = field(default_factory=set)
    # Each says that the declaration gives one label, and the rows give another.
    contradictions: list[Caution] = field(default_factory=list)


def find_columns(
    whole: Observation, table: Table, declared: Mapping[str, str], taken: Collection[str], known: KnownLabels
) -> LabelColumns:
    """Adds to the declared columns those that their headings give away. `taken` have another meaning."""
    labels, others = LabelColumns(dict(declared)), set(map(key, taken))
    headed = {
        label: name
        for label, headings in _HEADINGS.items()
        for name in reversed(table.columns)
        if label not in declared and key(name) in headings and key(name) not in others and _all_have(table, name)
    }
    values = {
        label: set(map(folded, table.coded(name).texts)) - {""} for label, name in headed.items() if label != "date"
    }
    has_articles = not values.get("article", set()).isdisjoint(known.articles)
    is_labelled = has_articles or bool(known.articles and "article" in declared)
    means_it = {
        "article": has_articles,
        "configuration": is_labelled or folded(whole.article) in known.articles,
        "stage": is_labelled and not values.get("stage", set()).isdisjoint(known.stages),
        "date": (is_labelled or known.is_retested) and "date" in headed and _holds_dates(table, headed["date"]),
    }
    stated = {"article": [whole.article], "configuration": whole.configurations, "stage": [whole.stage]}
    for label, column in headed.items():
        if not any(said := stated.get(label, ())):
            if means_it[label]:
                labels.columns[label] = column
                labels.found.add(label)
        elif label != "stage" or not values[label].isdisjoint(known.stages):
            labels.contradictions += _contradiction(whole.item, table, label, column, said)
    return labels


def _all_have(table: Table, name: str) -> bool:
    return all(key(name) in map(key, part.grid.names) for part in table.parts[1:])


def _holds_dates(table: Table, column: str) -> bool:
    with suppress(InputError, Invalid):
        return not np.isnat(instants(table, column, PENDING, lenient=True)).all()
    return False


def _contradiction(item: str, table: Table, label: str, column: str, stated: Sequence[str]) -> Iterator[Caution]:
    coded, allowed = table.coded(column), set(map(folded, stated))
    differs = coded.each(lambda text: folded(text) not in allowed and not allowed.issuperset(map(folded, listed(text))))
    if differs.any():
        row = int(differs.argmax())
        yield Caution(
            code=Code.OTHER_CONFIGURATION if label == "configuration" else Code.NO_ARTICLE,
            message=f"{item} is declared to be of {label} {display.series(stated)}, but {table.place(row)} says "
            f"'{display.clipped(coded.text(row), 60)}' in the column '{column}'. If the column is right, write "
            f"{label}: {{column: {column}}}. If the column means something else, rename it.",
        )


def blocks(
    whole: Observation, table: Table, rows: Rows, labels: LabelColumns, strict: bool, apart: Sequence[np.ndarray] = ()
) -> Iterator[Observation]:
    """Groups these rows of a table by their labels, and by the columns of integers in `apart`.

    Only rows that count are read strictly: a row that a filter leaves out may hold anything.
    """
    table = table.only(rows)
    coded = {label: _coded(table, label, name) for label, name in labels.columns.items() if label != "date"}
    days, clock = _days_and_clock(table, labels, strict)
    keys = [*(column.codes for column in coded.values()), *([] if days is None else [days]), *apart]
    for positions in groups(len(rows), keys):
        first = int(positions[0])
        cells = {label: column.text(first) for label, column in coded.items()}
        configurations = listed(cells.get("configuration", ""))
        if configurations[1:] and not whole.rationale.strip():
            if strict and "configuration" not in labels.found:
                remedy = "Give the item a 'rationale' that says why it still applies after the change."
                raise table.error(first, "a reading for several configurations needs a rationale", remedy)
            configurations = (cells["configuration"],)
        day = None if days is None or days[first] == NO_DAY else _date(int(days[first]))
        occasion = _in_words(cells, configurations, day)
        yield whole._replace(
            name=f"{whole.item} ({occasion})" if occasion else whole.item,
            rows=picked(rows, positions),
            verifies=(),
            article=cells.get("article") or whole.article,
            configurations=configurations or whole.configurations,
            stage=cells.get("stage") or whole.stage,
            lot=cells.get("lot") or whole.lot,
            quantity=cells.get("quantity", ""),
            day=day or whole.day,
            clock=clock[as_index(positions)] if day and clock is not None else _repeated(whole, day, len(positions)),
            occasion=occasion,
        )


def _coded(table: Table, label: str, column: str) -> Coded:
    coded = table.coded(column)
    if label == "quantity":
        # Spellings of a name that differ in case, spaces or a bracketed unit are one quantity.
        first: dict[str, str] = {}
        return coded.mapped(lambda name: first.setdefault(key(name), name))
    return one_spelling(coded) if label in ("article", "lot") else coded


def _days_and_clock(table: Table, labels: LabelColumns, strict: bool) -> tuple[np.ndarray | None, np.ndarray | None]:
    if "date" not in labels.columns:
        return None, None
    lenient = not strict or "date" in labels.found
    days, clock = days_and_seconds(table, labels.columns["date"], PENDING, lenient)
    return days, clock if clock.any() else None


def _date(days: int) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(days)


def _repeated(whole: Observation, day: datetime.date | None, size: int) -> np.ndarray | None:
    """Rows with no date of their own have the item's time of day too."""
    return None if day or whole.clock is None else np.broadcast_to(whole.clock, size)


def _in_words(cells: Mapping[str, str], configurations: Sequence[str], day: datetime.date | None) -> str:
    """Sign-offs hash these words, so those for an article, a configuration and a day must never change."""
    built = configurations and f"configuration {display.series(configurations)}"
    lot = cells.get("lot") and f"lot {cells['lot']}"
    return ", ".join(map(str, filter(None, [cells.get("article"), built, day, cells.get("stage"), lot])))
