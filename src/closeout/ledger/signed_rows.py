"""A hash of the rows that a check rests on, so that a sign-off outlives changes to the other rows of a table.

Stored sign-offs hold these hashes, so what goes into them must never change.
"""

from collections import defaultdict
from collections.abc import Sequence

from closeout.checks.shared.base import Check
from closeout.common.hashing import digest
from closeout.evidence.kinds.measurements.summary import Measured
from closeout.evidence.shared.summary import Summary
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.dispositions import Why
from closeout.ledger.offers import linked
from closeout.reading.tables import comparable, folded


def signed_rows(ledger: CheckLedger) -> dict[str, str]:
    """By item, for logs and measurements. A sign-off rests on any other item as a whole."""
    resolution = ledger.resolution
    store, check = resolution.store, resolution.check
    columns: dict[str, list[str]] = {}
    for name, column in check.columns_judged(store):
        columns.setdefault(name, check.quantities_needed()).append(column)
    articles, hashes = {"", *map(folded, check.articles)}, {}
    for name, offer in linked(store, resolution.requirement, resolution.index, check).items():
        recording = store.recording(name).as_signed()
        rows = recording.about(check.column_names()) if offer.is_whole else offer.observations
        if not rows or store.project.evidence[name].item.kind not in ("log", "measurements"):
            continue
        of_its_articles = [row for row in rows if check.articles and folded(row.article) in articles] or rows
        is_whole = offer.is_whole and len(of_its_articles) == len(rows)
        summary = recording.whole if is_whole else recording.summary(of_its_articles)
        assumed = {read.column: read.wanted for read in check.units_read(store) if read.item == name}
        hashes[name] = _content(check, summary, columns.get(name, ()), assumed)
        by_condition = defaultdict(list)
        for part, cells in resolution.conditions.parts(of_its_articles):
            if cells is not None:
                by_condition[tuple(map(comparable, cells))].append(part)
        for cells, parts in sorted(by_condition.items()):
            hashes[name] = digest(
                hashes[name], cells, _content(check, recording.summary(parts), columns.get(name, ()), assumed)
            )
    # A failure that is added and set aside in one change leaves the counted rows as they were.
    for entry in ledger.dispositions:
        if entry.why is Why.SET_ASIDE and (name := entry.observation.item) in hashes:
            hashes[name] = digest(hashes[name], " ".join(entry.note.split()), len(entry.observation.rows))
    return hashes


def _content(check: Check, summary: Summary, columns: Sequence[str], assumed: dict[str, str]) -> str:
    if not isinstance(summary, Measured):
        return summary.content(columns)
    content = summary.content(columns, assumed)
    return digest(content, more) if (more := check.also_signed(summary)) else content
