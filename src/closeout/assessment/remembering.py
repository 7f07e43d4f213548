"""What the gate must remember of a check's evidence."""

from collections import defaultdict
from collections.abc import Iterator

from closeout.assessment.records import Record
from closeout.common.hashing import digest
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.offers import linked
from closeout.reading.tables import folded


def remembered(ledger: CheckLedger) -> Record:
    resolution = ledger.resolution
    store, check = resolution.store, resolution.check
    sketches: dict[str, Record] = {}
    for name, column in check.columns_judged(store):
        recording, by_configuration = store.recording(name), defaultdict(list)
        summaries = {column: recording.whole}
        # A bad reading could otherwise be put down to an old configuration.
        for block in recording.about(check.column_names()):
            for built in block.configurations if "configuration" in block.occasion else ():
                by_configuration[f"{column} in configuration {folded(built)}".strip()].append(block)
        summaries |= {label: recording.summary(blocks) for label, blocks in by_configuration.items()}
        for label, summary in summaries.items():
            if sketch := summary.sketch(column):
                sketches.setdefault(name, {})[label] = sketch.model_dump()
    offers = linked(store, resolution.requirement, resolution.index, check)
    return {
        "attributions": list(_attributions(ledger)) if store.project.settings.articles else [],
        "values_judged": sketches,
        "parts_judged": {
            name: store.recording(name).summary(offer.observations).holdings.model_dump()
            for name, offer in offers.items()
            if offer.observations and not offer.is_whole
        },
    }


def _attributions(ledger: CheckLedger) -> Iterator[Record]:
    counted = {entry.observation.key for entry in ledger.dispositions if entry.why is None}
    for row in (row for row in ledger.resolution.observations if row.result != "pending"):
        test = digest(row.method, row.stage, str(row.day), row.reference, row.result)[:12]
        said = {"item": row.item, "test": test, "article": folded(row.article), "counts": row.key in counted}
        yield from (said | {"configuration": folded(built)} for built in row.configurations or [""])
