"""What the gate and the sign-offs must remember of a check's evidence."""

from collections.abc import Container, Hashable, Iterator, Sequence

from closeout.assessment.records import Record
from closeout.checks.shared.base import Check
from closeout.common.hashing import digest
from closeout.evidence.shared.base import Summary
from closeout.evidence.shared.entries import Entry
from closeout.project.scoping import NarrowedShelf
from closeout.project.shelf import EvidenceShelf
from closeout.reading.tables import folded


def remembered(shelf: EvidenceShelf, check: Check, entries: Sequence[Entry], counted: Container[Hashable]) -> Record:
    sketches: dict[str, Record] = {}
    columns: dict[str, list[str]] = {}
    for name, column in check.columns_judged(shelf):
        columns.setdefault(name, check.column_names()).append(column)
        for label, sketch in shelf.summary(name, Summary).sketches(column).items():
            sketches.setdefault(name, {})[label] = sketch.model_dump()
    articles = set(map(folded, check.articles))
    named = NarrowedShelf(shelf, [entry for entry in entries if entry.verifies and entry.part is not None])
    own = NarrowedShelf(shelf, [entry for entry in entries if articles and folded(entry.article) in {"", *articles}])
    return {
        "attributions": list(_attributions(entries, counted)) if shelf.project.settings.articles else [],
        "values_judged": sketches,
        "parts_judged": {name: summary.holdings.model_dump() for name, summary in named.narrowed.items()},
        "rests_on": {
            name: content
            for name in dict.fromkeys(entry.item for entry in entries)
            if (content := (own.narrowed.get(name) or named.summary(name, Summary)).content(columns.get(name, ())))
        },
    }


def _attributions(entries: Sequence[Entry], counted: Container[Hashable]) -> Iterator[Record]:
    for entry in (entry for entry in entries if entry.result != "pending"):
        test = digest(entry.method, entry.stage, str(entry.day), entry.reference, entry.result)[:12]
        said = {"item": entry.item, "test": test, "article": folded(entry.article), "counts": entry.key in counted}
        yield from (said | {"configuration": folded(own)} for own in entry.configurations or [""])
