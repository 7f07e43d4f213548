"""Which of a check's evidence counts for one article on one day, and why the rest does not."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from closeout.checks.shared.base import Check
from closeout.evidence.shared.base import S, Shelf, Summary
from closeout.evidence.shared.entries import Entry
from closeout.project.declared import Project
from closeout.project.shelf import EvidenceShelf
from closeout.reading.tables import folded


class Why(Enum):
    OTHER_ARTICLE = auto()
    OTHER_STAGE = auto()
    FUTURE = auto()
    NO_ARTICLE = auto()
    OTHER_CONFIGURATION = auto()
    NO_CONFIGURATION = auto()
    SUPERSEDED = auto()


class NarrowedShelf:
    """Gives each item with only the parts that these entries are."""

    def __init__(self, shelf: Shelf, entries: Iterable[Entry]) -> None:
        parts: dict[str, list[Hashable]] = defaultdict(list)
        for entry in entries:
            parts[entry.item].append(entry.part)
        self._shelf = shelf
        self.narrowed = {
            name: shelf.summary(name, Summary).narrowed(own) for name, own in parts.items() if None not in own
        }

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        summary = self.narrowed.get(evidence_id) or self._shelf.summary(evidence_id, kind)
        assert isinstance(summary, kind)
        return summary


@dataclass(frozen=True)
class Scope:
    """A check as it is judged for one article, or for all together."""

    article: str
    check: Check
    shelf: Shelf
    counted: Sequence[Entry] = ()
    set_aside: Sequence[tuple[Entry, Why]] = ()
    # For each superseded entry, its retest.
    retests: dict[tuple[str, Hashable], Entry] = field(default_factory=dict)


def entries_of(shelf: EvidenceShelf, requirement: str, index: int, check: Check) -> list[Entry]:
    """All of the system's own evidence that is linked to a check, by naming it or by being named."""
    project = shelf.project
    drawn, named = project.drawn.get((requirement, index), []), project.requirements[requirement].item.verify[index]
    entries: list[Entry] = []
    for name in (link.id for link in check.links() if link.role == "evidence"):
        whole, parts = project.entry(name), [entry for entry in drawn if entry.item == name]
        kind = project.evidence[name].item.kind
        if kind == "log" or (parts and name not in named.evidence and all(own.part is not None for own in parts)):
            entries += parts
        else:
            entries += (kind != "junit" and shelf.summary(name, Summary).entries(whole, check.column_names())) or [
                whole
            ]
    return entries


def scopes(shelf: EvidenceShelf, check: Check, entries: Sequence[Entry], as_of: datetime.date) -> Iterator[Scope]:
    project = shelf.project
    for article in check.articles or [""]:
        whys = {entry.key: _why_not(project, check, article, entry, as_of) for entry in entries}
        retests = {
            entry.key: retest
            for entry in (entries if project.retests else ())
            if not whys[entry.key]
            and entry.item in check.evidence
            and (retest := _retest(project, entry, entries, whys))
        }
        whys |= dict.fromkeys(retests, Why.SUPERSEDED)
        counted = [entry for entry in entries if not whys[entry.key]]
        set_aside = [(entry, why) for entry in entries if (why := whys[entry.key])]
        yield Scope(article, only(check, counted), narrowed(shelf, counted, set_aside), counted, set_aside, retests)


def only(check: Check, entries: Sequence[Entry]) -> Check:
    """An analysis keeps its inputs, since it cannot be computed without them."""
    items = {entry.item for entry in entries}
    if "evidence" not in check.takes or items.issuperset(check.evidence):
        return check
    return check.model_copy(update={"evidence": [name for name in check.evidence if name in items]})


def narrowed(shelf: Shelf, entries: Sequence[Entry], set_aside: Sequence[tuple[Entry, Why]]) -> Shelf:
    cut = {entry.item for entry, _ in set_aside}
    # A table whose every article counts needs no narrowing.
    parts = [entry for entry in entries if entry.part is not None and (entry.verifies or entry.item in cut)]
    return NarrowedShelf(shelf, parts) if parts else shelf


def is_of_another(project: Project, check: Check, entry: Entry) -> bool:
    """Whether it is of a declared article, or a stage, that the check is not."""
    is_named = not check.articles or folded(entry.article) in map(folded, check.articles)
    return (not is_named and bool(project.article(entry.article))) or is_of_other_stage(check, entry)


def is_of_other_stage(check: Check, entry: Entry) -> bool:
    return bool(entry.stage and check.stage) and folded(entry.stage) != folded(check.stage)


def _why_not(project: Project, check: Check, article: str, entry: Entry, as_of: datetime.date) -> Why | None:
    declared = project.settings.articles
    is_known = bool(project.article(entry.article) if declared else entry.article)
    if article and is_known and folded(entry.article) != folded(article):
        return Why.OTHER_ARTICLE
    if is_of_other_stage(check, entry):
        return Why.OTHER_STAGE
    if entry.day and entry.day > as_of:
        return Why.FUTURE
    if article and not is_known:
        return Why.NO_ARTICLE
    if not declared:
        return None
    own = project.article(entry.article)
    current = {folded(unit.configuration) for unit in ([own] if own else declared.values())} - {""}
    if current and entry.configurations and current.isdisjoint(map(folded, entry.configurations)):
        return Why.OTHER_CONFIGURATION
    return Why.NO_CONFIGURATION if own and current and not entry.configurations else None


def _retest(
    project: Project, entry: Entry, entries: Sequence[Entry], whys: dict[tuple[str, Hashable], Why | None]
) -> Entry | None:
    """A retest replaces a result only once it counts itself, and has a result. It replaces none that came after it."""
    declared = [*project.retests.get(entry.key, ())]
    declared += project.retests.get((entry.item, None), ()) if entry.part is not None else ()
    is_dated = project.evidence[entry.item].item.dates_its_rows()
    for retest in declared:
        for own in entries:
            is_it = own.key == retest.key or (retest.part is None and own.item == retest.item)
            is_in_time = bool(own.day and own.day >= entry.day) if entry.day else not is_dated
            if (
                is_it
                and is_in_time
                and not whys[own.key]
                and own.result != "pending"
                and folded(own.article) == folded(entry.article)
            ):
                return own
    return None
