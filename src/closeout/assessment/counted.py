"""The results that count for a check, as a control document cites them."""

from closeout.evidence.shared.observation import Observation
from closeout.ledger.check_ledger import CheckLedger
from closeout.model.ledger import Counted


def counted_results(ledger: CheckLedger) -> list[Counted]:
    """A logged result stands alone. A table's rows are joined across days, so that a long series is one entry."""
    groups: dict[tuple[object, ...], list[Observation]] = {}
    for row in (entry.observation for entry in ledger.dispositions if entry.why is None):
        labels = (row.item, row.activity, row.reference, row.article, row.stage, row.result)
        groups.setdefault((*labels, row.day if row.result else None), []).append(row)
    results = []
    for rows in groups.values():
        first, days = rows[0], sorted({row.day for row in rows if row.day})
        item = ledger.resolution.store.project.evidence[first.item].item
        results.append(
            Counted(
                evidence=first.item,
                activity=first.activity,
                reference=first.reference or item.reference,
                date=" to ".join(dict.fromkeys(map(str, days[:1] + days[-1:]))) or item.date,
                article=first.article,
                stage=first.stage,
                result=first.result,
                rows=sum(len(row.rows) for row in rows),
            )
        )
    return results
