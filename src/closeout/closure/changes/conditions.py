"""Changes to limits that differ by test condition, and to the condition of a row."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from closeout.checks.shared.conditions import (
    combinations,
    declared_in,
    in_words,
    listed_values,
    value_at,
    varying_limits,
)
from closeout.closure.changes.keys import Edit
from closeout.closure.changes.rows import Row
from closeout.model.easing import Eases
from closeout.model.slips import is_slip

Declared = dict[str, Any]


def edits_by_condition(
    before: Declared, after: Declared, compare: Callable[[Declared, Declared], Iterator[Edit]]
) -> Iterator[Edit]:
    """Compares the plain limits of each condition, so that easing one limit shows whatever happens to the others."""
    old, new = ({limit.path: limit for limit in varying_limits(declared)} for declared in (before, after))
    yield from (
        edit for edit in compare(declared_in(before, ()), declared_in(after, ())) if edit.path not in {**old, **new}
    )
    for path in {**old, **new}:
        limits = [side[path] for side in (old, new) if path in side]
        for condition in combinations(listed_values((limit.column, limit.values) for limit in limits)):
            label = (*path[:-1], f"{path[-1]} for {in_words(condition)}")
            was, now = declared_in(before, condition), declared_in(after, condition)
            is_new, is_dropped = (path in side and not side[path].value_in(condition) for side in (old, new))
            if is_dropped and not is_new:
                yield Edit(label, value_at(was, path), None, Eases.WHEN_SHORTER)
            elif is_new and not is_dropped:
                yield Edit(label, None, value_at(now, path), Eases.EITHER_WAY)
            elif not is_new:
                yield from (edit._replace(path=label) for edit in compare(was, now) if edit.path == path)


def moved_rows(before: Sequence[Row], after: Sequence[Row]) -> Iterator[Row]:
    """The results that are now of another condition. Filling in a blank or correcting a slip is in order."""
    was, now = (Counter(map(_identity, rows)) for rows in (before, after))
    lost, arrived = was - now, defaultdict(list)
    for result, condition in now - was:
        arrived[result].append(dict(condition))
    for row in before:
        if lost[identity := _identity(row)] > 0 and any(_has_moved(row, cells) for cells in arrived[identity[0]]):
            lost[identity] -= 1
            yield row


def _identity(row: Row) -> tuple[Any, Any]:
    return (row.content, row.labels.article, row.slot), row.condition


def _has_moved(row: Row, cells: Mapping[str, str]) -> bool:
    return any(
        was and cells.get(column, was) != was and (row.counts or not is_slip(was, cells[column]))
        for column, was in row.condition
    )
