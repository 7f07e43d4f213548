"""The stages of assessment. Each takes ids and returns plain data, which the workflow can store."""

import datetime
from collections.abc import Iterable
from typing import Any

from closeout.assessment.judging import Judging
from closeout.assessment.records import plain_charts
from closeout.checks.shared.kind import Topic
from closeout.evidence.shared.summary import Summary
from closeout.ledger.storing import stored_rows
from closeout.ledger.totals import blocks_of
from closeout.project.store import EvidenceStore, located

# By id: for a requirement, a record for each check; for evidence, one record.
Records = dict[str, Any]

_ASIDES: tuple[Topic, ...] = ("risk", "plans", "validation")
# In the order in which a notice shows them.
STAGES = ("verdicts", *_ASIDES)


def refuse_faults(store: EvidenceStore, evidence_ids: Iterable[str], requirement_ids: Iterable[str]) -> None:
    """Raises if any of these has a fault in its data, and then names all of the project's at once."""
    project = store.project
    if store.problems(evidence_ids, (check for name in requirement_ids for check in project.checks(name))):
        store.refuse_faults()


def summarise(store: EvidenceStore, evidence_ids: Iterable[str]) -> Records:
    summaries = (store.summary(name, Summary) for name in evidence_ids)
    return {
        item.id: {
            "summary": item.text,
            "blocks": blocks_of(store, item.id),
            "observations": stored_rows(store, item.id),
            "reading": item.reading,
            "holdings": item.holdings.model_dump(),
            "charts": plain_charts(item.charts),
            "tables": [table.model_dump() for table in item.tables],
            "warnings": [caution.model_dump() for caution in item.cautions],
            **item.figures.model_dump(),
        }
        for item in summaries
    }


def run_stage(store: EvidenceStore, stage: str, requirement_ids: Iterable[str], as_of: datetime.date) -> Records:
    topic = next((topic for topic in _ASIDES if topic == stage), None)
    records: Records = {}
    for name in requirement_ids:
        records[name] = []
        for index, check in enumerate(store.project.checks(name)):
            with located(check):
                judging = Judging(store, name, index, check.item, as_of)
                records[name].append(judging.aside(topic) if topic else judging.verdict())
    return records
