"""The leftover rows that concern one check: those that a person set aside, and those that could make it worse."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.base import Check
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.ledger.screening import Pool
from closeout.ledger.undeclared import Undeclared
from closeout.model.slips import is_slip
from closeout.reading.junit import CaseResult
from closeout.reading.junit_names import CaseIndex, names_of
from closeout.reading.tables import folded
from closeout.reading.tables.coding import as_array, groups, positions_of
from closeout.reading.tables.header import key

# Leaving a failure out of these flatters the check. Surrogates only say whether a requirement is achievable.
_ROLES = ("evidence", "prior")


def strays(context: Context, requirement: str, check: Check) -> Iterator[Disposition]:
    """Those that are bad in themselves come marked as adverse. The others have yet to be weighed."""
    for item in dict.fromkeys(link.id for link in check.links() if link.role in _ROLES):
        if context.project.evidence[item].item.kind == "log" or not context.project.data_files.get(item):
            continue
        leftovers = Leftovers.of(context, item)
        if isinstance(recording := leftovers.recording, ReportRecording) and isinstance(check, RecordCheck):
            for entry in (*leftovers.outside, *leftovers.unwanted):
                yield from _tests(recording, entry, requirement, check)
        elif isinstance(recording, TableRecording) and leftovers.by_quantity:
            asked = check.column_names() or judged_columns(context, item, check)
            wanted = recording.item.quantities_behind(asked)
            present = sorted(leftovers.by_quantity.keys() & {"", *map(key, wanted)})
            if "quantity" in recording.labels.columns and wanted != list(asked):
                entries = [entry for quantity in present for entry in leftovers.by_quantity[quantity]]
                yield from _paired_rows(context, recording, entries, wanted, check)
                continue
            for quantity in present:
                yield from _rows(context, recording, leftovers.by_quantity[quantity], quantity, check)
    yield from _logged(context, requirement, check)
    if context.project.undeclared:
        yield from _undeclared(context, requirement, check)


def _undeclared(context: Context, requirement: str, check: Check) -> Iterator[Disposition]:
    undeclared, seen = Undeclared.of(context.store), set[str]()
    yield from undeclared.naming(requirement)
    for item in dict.fromkeys(link.id for link in check.links() if link.role in _ROLES):
        if undeclared.resembling(item) and context.project.evidence[item].item.kind != "log":
            yield from undeclared.like(item, requirement, check, judged_columns(context, item, check), seen)


def judged_columns(context: Context, item: str, check: Check) -> tuple[str, ...]:
    """The columns that must hold a result for a row to be readable."""
    if check.reads_any_cell:
        return ()
    recording = context.store.recording(item)
    only = getattr(recording.whole.figures, "quantities", [""])[:1] or [""]
    return tuple(column or only[0] for name, column in check.columns_judged(context.store) if name == item)


def _rows(
    context: Context, recording: TableRecording, entries: Sequence[Disposition], quantity: str, check: Check
) -> Iterator[Disposition]:
    item, judged = recording.item.id, judged_columns(context, recording.item.id, check)
    pool = context.store.shared(
        ("pool", item, quantity, tuple(recording.item.result_columns(judged))),
        lambda: Pool(recording, [entry.observation for entry in entries], judged, any_quantity=not quantity),
    )
    wanted, suspected = check.column_names() or judged, defaultdict(list)
    for found in pool.suspects(check, context.store):
        suspected[found.number].append(found)
    notable = context.store.shared(
        ("notable", item, quantity),
        lambda: [number for number, entry in enumerate(entries) if entry.is_meant or entry.why is Why.SET_ASIDE],
    )
    for number in sorted({*suspected, *notable, *pool.with_unread_rows()}):
        entry = entries[number]
        named = entry.observation.quantity
        is_for_it = (
            bool(quantity) or not named or any(key(named) == key(name) or is_slip(named, name) for name in wanted)
        )
        entry = entry._replace(is_meant=is_for_it and (entry.is_meant or entry.why is Why.OTHER_QUANTITY))
        if entry.why is Why.SET_ASIDE:
            if is_for_it or number in suspected:
                yield entry._replace(is_adverse=any(found.is_failure for found in suspected[number]))
            continue
        for found in suspected[number]:
            yield entry._replace(observation=found.observation, is_adverse=found.is_failure)
        for observation in pool.doubtful(number, entry.is_meant):
            yield entry._replace(observation=observation, is_adverse=True)


def _paired_rows(
    context: Context, recording: TableRecording, entries: Sequence[Disposition], inputs: Sequence[str], check: Check
) -> Iterator[Disposition]:
    """A derived quantity shows only in several rows together, so the rows of all its inputs are screened as one."""
    entries = [
        entry._replace(is_meant=entry.is_meant or entry.why is Why.OTHER_QUANTITY)
        for entry in entries
        if any(key(named := entry.observation.quantity) == key(name) or is_slip(named, name) for name in inputs)
    ]
    if not entries:
        return
    judged = judged_columns(context, recording.item.id, check)
    pool, suspected = Pool(recording, [entry.observation for entry in entries], judged, False), defaultdict(list)
    for found in pool.suspects(check, context.store):
        suspected[found.number].append(found)
    are_failures = all(found.is_failure for some in suspected.values() for found in some)
    for number, entry in enumerate(entries):
        if entry.why is Why.SET_ASIDE:
            yield entry._replace(is_adverse=any(found.is_failure for found in suspected[number]))
        elif are_failures and suspected[number]:
            yield from (entry._replace(observation=found.observation, is_adverse=True) for found in suspected[number])
        elif entry.is_meant or not are_failures:
            # Its partner may be among the rows that count, so it is weighed beside them.
            yield entry


def _tests(
    recording: ReportRecording, entry: Disposition, requirement: str, check: RecordCheck
) -> Iterator[Disposition]:
    rows = as_array(entry.observation.rows).tolist()
    cases = [recording.every.cases[row] for row in rows]
    index = CaseIndex(cases)
    picks = set[int]().union(*map(index.matching, check.tests))
    is_meant = np.array([at in picks or _is_meant(case, requirement, check.tests) for at, case in enumerate(cases)])
    is_failed = np.array([case.outcome == "failed" for case in cases])
    for positions in groups(len(rows), [is_meant.astype(int), is_failed.astype(int)]):
        meant, failed = bool(is_meant[positions[0]]), bool(is_failed[positions[0]])
        if meant or failed:
            part = entry.observation.only(positions_of(as_array(positions), range(len(rows))))
            yield entry._replace(observation=part, is_meant=meant, is_adverse=failed)


def _is_meant(case: CaseResult, requirement: str, patterns: Sequence[str]) -> bool:
    """It names the requirement under any property, or its name is a slip for one that the check lists."""
    if any(folded(said) == folded(requirement) or is_slip(said, requirement) for said in case.verifies + case.mentions):
        return True
    plain = [pattern.replace("::", ".") for pattern in patterns if "*" not in pattern and "?" not in pattern]
    return any(is_slip(name, pattern) for pattern in plain for name in names_of(case))


def _logged(context: Context, requirement: str, check: Check) -> Iterator[Disposition]:
    """The rows that name the requirement, in any log that does not keep them."""
    if not (entries := context.store.shared("logged", lambda: _by_requirement(context)).get(folded(requirement))):
        return
    checks = context.project.requirements[requirement].item.verify
    for entry in entries:
        # A row that fits no check is put to all of them, rather than to none.
        fitting = [other for other in checks if entry.observation.method in ("", other.method)] or checks
        fitting = [other for other in fitting if other.kind == "record"] or fitting
        if any((other.kind, other.method) == (check.kind, check.method) for other in fitting):
            is_failure = entry.observation.falls_short
            if is_failure or entry.why is Why.SET_ASIDE:
                yield entry._replace(is_meant=True, is_adverse=is_failure)


def _by_requirement(context: Context) -> dict[str, list[Disposition]]:
    found = defaultdict(list)
    for name, declared in context.project.evidence.items():
        if declared.item.kind == "log" and not declared.item.excluded:
            for entry in Leftovers.of(context, name).outside:
                for requirement in entry.observation.verifies:
                    found[folded(requirement)].append(entry)
    return found
