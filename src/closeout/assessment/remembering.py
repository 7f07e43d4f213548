"""What the gate must remember of a check's evidence."""

from closeout.assessment.records import Record
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.offers import linked
from closeout.ledger.storing import rows_judged
from closeout.ledger.suspects import key_of, passes_in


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
        "passes": _passes(ledger) if check.kind == "record" else None,
        "values_judged": sketches,
        "parts_judged": {
            name: store.recording(name).summary(offer.observations).holdings.model_dump()
            for name, offer in offers.items()
            if offer.observations and not offer.is_whole
        },
    }


def _passes(ledger: CheckLedger) -> dict[str, dict[str, str]]:
    resolution, groups = ledger.resolution, dict[str, dict[str, str]]()
    for scope in ledger.scopes:
        for entry in scope.dispositions:
            row = entry.observation
            # An activity needs a result for each of its articles, even if the check names no article.
            article = scope.article or (row.article if row.activity else "")
            name = ", ".join(filter(None, [article, *map(str, scope.condition), row.activity]))
            for key in (key_of(found.content) for found in passes_in(resolution.store, row)):
                group = groups.setdefault(name, {})
                group[key] = group.get(key, "not_counted") if entry.why else resolution.suspects.standing(key)
    return groups
