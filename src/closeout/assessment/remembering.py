"""What the gate must remember of a check's evidence."""

from closeout.assessment.records import Record
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.offers import linked
from closeout.ledger.storing import rows_judged


def remembered(ledger: CheckLedger) -> Record:
    """The sketches and digests serve for a comparison with results that were stored without their rows."""
    resolution = ledger.resolution
    store, check = resolution.store, resolution.check
    sketches: dict[str, Record] = {}
    for name, column in check.columns_judged(store):
        if sketch := store.recording(name).whole.sketch(column):
            sketches.setdefault(name, {})[column] = sketch.model_dump()
    offers = linked(store, resolution.requirement, resolution.index, check)
    return {
        "rows_judged": rows_judged(ledger),
        "values_judged": sketches,
        "parts_judged": {
            name: store.recording(name).summary(offer.observations).holdings.model_dump()
            for name, offer in offers.items()
            if offer.observations and not offer.is_whole
        },
    }
