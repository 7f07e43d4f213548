"""What the gate and the sign-offs must remember of a check's evidence."""

from collections.abc import Sequence

from closeout.assessment.records import Record
from closeout.checks.shared.base import Check
from closeout.evidence.shared.base import Summary
from closeout.evidence.shared.entries import Entry
from closeout.project.scoping import NarrowedShelf
from closeout.project.shelf import EvidenceShelf
from closeout.reading.tables import folded


def remembered(shelf: EvidenceShelf, check: Check, entries: Sequence[Entry]) -> Record:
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
        "values_judged": sketches,
        "parts_judged": {name: summary.holdings.model_dump() for name, summary in named.narrowed.items()},
        "rests_on": {
            name: content
            for name in dict.fromkeys(entry.item for entry in entries)
            if (content := (own.narrowed.get(name) or named.summary(name, Summary)).content(columns.get(name, ())))
        },
    }
