"""The comparison with a results.json that was stored before results carried their rows.

Such a file has sketches of columns, digests of logs, and the hardware that each result was said to be of.
"""

from collections.abc import Iterator

import numpy as np

from closeout.closure.changes.evidence import EvidenceChanges, losses
from closeout.common.hashing import digest
from closeout.model.digests import Attribution, Sketch
from closeout.model.results import CheckResult
from closeout.model.stored_rows import Use, in_spans
from closeout.reading.tables import folded
from closeout.reading.tables.header import key

_BY_CONFIGURATION = "in configuration "


def lost_from_item(
    old: CheckResult, new: CheckResult, name: str, evidence: EvidenceChanges, improved: bool
) -> Iterator[str]:
    now = evidence.name_now(name)
    if earlier_parts := old.parts_judged.get(name):
        yield from losses(earlier_parts, new.parts_judged.get(now) or evidence.after[now].holdings)
    yield from evidence.of(name).losses
    # A check that was verified has nothing to hide, unless it gains by the edit.
    for column, earlier in old.values_judged.get(name, {}).items() if improved or old.verdict != "verified" else ():
        later = new.values_judged.get(now, {}).get(column) or _in_configuration(new, now, column, earlier, evidence)
        if later and not later.keeps(earlier) and not (later.is_rerun_of(earlier) and evidence.has_new_files(now)):
            yield f"has lost or changed some of its values of {column}"


def has_new_values(old: CheckResult, new: CheckResult, name: str, evidence: EvidenceChanges) -> bool:
    return any(
        later.is_rerun_of(earlier) or later.known > earlier.known
        for column, earlier in old.values_judged.get(name, {}).items()
        if (later := new.values_judged.get(evidence.name_now(name), {}).get(column))
    )


def reattributed(old: CheckResult, new: CheckResult, evidence: EvidenceChanges, improved: bool) -> Iterator[str]:
    """Old results that have come to count for other hardware, with no new test."""
    if not old.attributions:
        return
    before = {said.model_copy(update={"item": evidence.name_now(said.item)}) for said in old.attributions}
    after = new.attributions or list(_attributions(new, evidence))
    known, kept = (set(map(_claim, side)) for side in (before, after))
    fresh = [said for said in after if said.counts and said not in before]
    if improved and evidence.rebuilt:
        for item in dict.fromkeys(said.item for said in fresh if _claim(said) in known):
            yield f"{item} counts again, since an article has gone back to its configuration"
    # A result that is carried over keeps its old configuration too. One that counted with none may be given its first.
    labelled = (said for said in before if said.configuration or not said.counts)
    moved = {(said.item, said.test) for said in labelled if _claim(said) not in kept}
    relabelled = (said for said in fresh if (said.item, said.test) in moved and _claim(said) not in known)
    for item in dict.fromkeys(said.item for said in relabelled):
        yield f"a result in {item} is now put down to another article or configuration"


def _attributions(check: CheckResult, evidence: EvidenceChanges) -> Iterator[Attribution]:
    for row in {id(row.series): row for row in evidence.ledgers.new.rows_of_check(check)}.values():
        series = row.series
        result = series.result if row.kind in ("log", "record") else ""
        if result != "pending":
            test = digest(series.method, series.stage, series.day or "None", series.reference, result)[:12]
            for built in row.labels.configurations or [""]:
                yield Attribution(
                    item=row.item, test=test, article=row.labels.article, configuration=built, counts=row.counts
                )


def _in_configuration(
    check: CheckResult, item: str, label: str, earlier: Sketch, evidence: EvidenceChanges
) -> Sketch | None:
    """The sketch that was kept of a column's values in one configuration."""
    column, marker, built = label.rpartition(_BY_CONFIGURATION)
    if not marker or item not in check.rows_judged:
        return None
    states, blocks = Use.parsed(check.rows_judged[item]).states, evidence.ledgers.new.series(item)
    numbers = {number for whole, _ in states.values() for number in in_spans(whole)}
    values, units = list[float | None](), set()
    for series in (series for number in sorted(numbers) for series in blocks.get(number, ())):
        if built in map(folded, series.configurations) and (series.heading in ("", key(column)) or not column):
            if series.sketch or not series.columns:
                return Sketch.model_validate(series.sketch) if series.sketch else None
            stored, size = series.columns[0], len(in_spans(series.rows))
            values += list(stored.values) * (size if len(stored.values) == 1 else 1)
            units.add(stored.unit or "")
    if not values and any(rows for _, rows in states.values()):
        return None
    return Sketch.of(np.array(values, float), " ".join(sorted(units)), earlier.is_record)


def _claim(said: Attribution) -> tuple[str, ...]:
    return said.item, said.test, said.article, said.configuration
