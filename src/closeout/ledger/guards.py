"""What a check says of the evidence that it does not count. None of that evidence may hide a failure."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from closeout.checks import KINDS
from closeout.checks.shared.conditions import in_words
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger import wording
from closeout.ledger.context import Context
from closeout.ledger.dispositions import OF_OTHER_HARDWARE, REPLACED, Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.ledger.rules import by_labels, resolve
from closeout.ledger.scopes import Resolution, Scope
from closeout.ledger.undeclared import Undeclared
from closeout.model.codes import Code
from closeout.reading.tables import folded

_TEST_AGAIN = "Test again, or say why it still applies."
# Each of these warns even if the result is a pass, since it was probably meant to count.
_MISLABELLED = {
    Why.FUTURE: (Code.FUTURE_DATED, "Correct its date, or wait for that day."),
    Why.NO_ARTICLE: (Code.NO_ARTICLE, "Give it one of the project's articles."),
    Why.NO_CONFIGURATION: (Code.OTHER_CONFIGURATION, "Give the configuration that was tested."),
    Why.OTHER_CONFIGURATION: (Code.OTHER_CONFIGURATION, _TEST_AGAIN),
    Why.EARLIER_CONFIGURATION: (Code.OTHER_CONFIGURATION, _TEST_AGAIN),
}
# A check warns of this many groups of unaccounted rows. The ledger lists them all.
_MOST_WARNINGS = 12


def guards_for(resolution: Resolution, scope: Scope, entries: Sequence[Disposition]) -> Iterator[Guard]:
    for name in resolution.offers:
        for caution in resolution.store.recording(name).contradictions:
            yield Guard(caution.code, caution.message, effect=Effect.VOIDS)
    yield from _near_misses(resolution)
    yield from Undeclared.of(resolution.store).guards(resolution.check)
    uncounted = [entry for entry in entries if entry.why]
    if "evidence" not in resolution.check.takes:
        yield from _missing_inputs(resolution, scope, uncounted)
    if uncounted or resolution.others:
        yield from _unaccounted(resolution, [entry for entry in uncounted if entry.status == "unaccounted"])
        yield from _explained(resolution, uncounted)
        yield from _close_calls_replaced(resolution, scope, uncounted)
        yield from _suspect(resolution, scope, [entry for entry in uncounted if entry.why is Why.SUSPECT])
        yield from _of_no_condition(resolution, uncounted)
        yield from _gaps(
            resolution, scope, [entry for entry in (*uncounted, *resolution.others) if not entry.is_leftover]
        )


def no_data(scope: Scope) -> Guard:
    """No prior, and no result of another condition, can stand in for a condition's own results."""
    name = " at ".join(filter(None, [scope.article, in_words(scope.condition)])) or "any value that has a limit"
    return Guard(Code.CONDITION_MISSING, f"No result counts for {name}.", f"Add results for {name}.", Effect.VOIDS)


def _of_no_condition(resolution: Resolution, entries: Sequence[Disposition]) -> Iterator[Guard]:
    """A row that has no limit holds the check open, whatever it reads. A harmless blank or slip is worth a look."""
    notable = (
        entry
        for entry in entries
        if entry.why in (Why.NO_LIMIT, Why.NO_CONDITION)
        or (
            entry.why is Why.UNLISTED_CONDITION and any(resolution.check.has_limits_by(name) for name, _ in entry.cells)
        )
    )
    by_gravity = sorted(grouped(resolution, notable).items(), key=lambda group: group[1][0].why is not Why.NO_LIMIT)
    for (item, reason, _), some in by_gravity[:_MOST_WARNINGS]:
        recording, rows = resolution.store.recording(item), sum(len(entry.observation.rows) for entry in some)
        where = wording.places((entry.observation for entry in some), recording)
        subject = f"The result at {where}" if rows == 1 else f"Each of the {rows:,} results at {where}"
        if some[0].why is Why.NO_LIMIT:
            yield Guard(Code.NO_LIMIT, f"{subject} {reason}.", wording.remedy(some, recording), Effect.HOLDS_OPEN)
        elif not any(entry.is_adverse for entry in some):
            yield Guard(Code.ROWS_SKIPPED, f"{subject} {reason}.", wording.remedy(some, recording))


def _near_misses(resolution: Resolution) -> Iterator[Guard]:
    """Rows that a filter only just left out are worth a look, even if they would do no harm."""
    store = resolution.store
    for item in dict.fromkeys(link.id for link in resolution.check.links()):
        if getattr(store.project.evidence[item].item, "where", None):
            yield from store.shared(("near misses", item), partial(_near_misses_of, resolution.context, item))


def _near_misses_of(context: Context, item: str) -> list[Guard]:
    leftovers = Leftovers.of(context, item)
    if not (near := [entry for entry in leftovers.outside if entry.why is Why.FILTERED and entry.is_meant]):
        return []
    recording, together = leftovers.recording, near[0]._replace(observation=wording.joined(near))
    where, rows = wording.places([together.observation], recording), len(together.observation.rows)
    message = f"The filter left out {display.count(rows, 'row')} at {where}. {'Each' if rows > 1 else 'It'}"
    return [Guard(Code.ROWS_SKIPPED, f"{message} {wording.reason(together, recording)}.", "Check for a slip.")]


def said(resolution: Resolution, entry: Disposition) -> str:
    return f"{entry.observation.name} {wording.reason(entry, resolution.store.recording(entry.observation.item))}"


def grouped(resolution: Resolution, entries: Iterable[Disposition]) -> dict[tuple[str, str, bool], list[Disposition]]:
    """By item, reason, and whether they were meant for the check."""
    found = defaultdict(list)
    for entry in entries:
        reason = wording.reason(entry, resolution.store.recording(item := entry.observation.item))
        found[item, reason, entry.is_meant].append(entry)
    return found


def _missing_inputs(resolution: Resolution, scope: Scope, uncounted: Sequence[Disposition]) -> Iterator[Guard]:
    counted = {observation.item for observation in scope.counted}
    for name in (name for name in resolution.offers if name not in counted):
        first = resolution.offers[name].observations[0]
        entry = next((entry for entry in uncounted if entry.observation.item == name), None)
        entry = entry or by_labels(first, scope.subject, resolution.context.programme)
        if not entry.why:
            # The input has rows only in other conditions, which `no_data` reports.
            continue
        code = Code.NO_ARTICLE if entry.why in OF_OTHER_HARDWARE else Code.OTHER_CONFIGURATION
        reason = f"{said(resolution, entry)}, and this analysis cannot do without it."
        yield Guard(
            _MISLABELLED.get(entry.why, (code,))[0], reason, "Name other evidence for this input.", Effect.VOIDS
        )


def _unaccounted(resolution: Resolution, entries: Sequence[Disposition]) -> Iterator[Guard]:
    is_strict = Code.UNACCOUNTED in resolution.store.project.settings.hold_open
    meant_first = sorted(grouped(resolution, entries).items(), key=lambda group: not group[0][2])
    for (item, reason, is_meant), some in meant_first[:_MOST_WARNINGS]:
        recording, rows = resolution.store.recording(item), sum(len(entry.observation.rows) for entry in some)
        where = wording.places((entry.observation for entry in some), recording)
        subject = f"The result at {where}" if rows == 1 else f"Each of the {rows:,} results at {where}"
        yield Guard(
            Code.UNACCOUNTED,
            f"{subject} {reason}. Counting {'it' if rows == 1 else 'them'} would make this check worse.",
            wording.remedy(some, recording),
            Effect.HOLDS_OPEN if is_meant or is_strict else Effect.WARNS,
        )
    if rest := meant_first[_MOST_WARNINGS:]:
        rows = sum(len(entry.observation.rows) for _, some in rest for entry in some)
        listed = f"List them with: closeout ledger --requirement {resolution.requirement} --status unaccounted"
        yield Guard(Code.UNACCOUNTED, f"{display.count(rows, 'more result')} would make this check worse.", listed)


def _explained(resolution: Resolution, entries: Sequence[Disposition]) -> Iterator[Guard]:
    for entry in entries:
        if entry.why is Why.SET_ASIDE and entry.is_adverse:
            where = wording.places([entry.observation], resolution.store.recording(entry.observation.item))
            yield Guard(Code.EVIDENCE_EXCLUDED, f"A failure at {where} is not counted: {entry.note}")
        if entry.is_leftover:
            continue
        if entry.why in _MISLABELLED:
            code, remedy = _MISLABELLED[entry.why]
            yield Guard(code, f"{said(resolution, entry)}, so it is not counted.", "" if entry.is_adverse else remedy)
        if entry.why is Why.EARLIER_CONFIGURATION and entry.finding:
            yield Guard(Code.SUPERSEDED_FAILURE, f"{entry.finding} The current configuration was tested after it.")
        if entry.why is Why.SUPERSEDED and entry.finding and (retest := entry.retest):
            dated = f" on {retest.day}" if retest.day else ""
            yield Guard(
                Code.SUPERSEDED_FAILURE,
                f"{entry.finding} {retest.name} superseded it{dated}: {retest.rationale.strip()}",
            )


def _close_calls_replaced(resolution: Resolution, scope: Scope, entries: Sequence[Disposition]) -> Iterator[Guard]:
    """Keeping only the latest of several tries passes a marginal item far more often than the stated risk."""
    if not scope.check.can_be_too_close:
        return
    replaced = defaultdict(list)
    for entry in entries:
        if entry.why is Why.SUPERSEDED and entry.retest and not (entry.finding or entry.is_leftover):
            replaced[entry.observation.item, entry.retest.name, entry.retest.rationale].append(entry.observation)
    kind = KINDS[scope.check.kind]
    for (item, retest, rationale), rows in replaced.items():
        try:
            figures = kind.decide(*resolution.judged_on(rows, scope.condition)).figures
        except (InputError, Invalid):
            continue
        if figures.risk and figures.allowed_risk and figures.risk > figures.allowed_risk:
            where = wording.places(rows, resolution.store.recording(item))
            yield Guard(
                Code.SUPERSEDED_FAILURE,
                f"The result at {where} was too close to call, with a risk of {display.risk(figures.risk)}. "
                f"{retest} superseded it: {rationale.strip().rstrip('.')}.",
                "Unless the item or the instrument changed, count all the repeats and average them with statistic: "
                "mean. Measuring again until a result passes raises the risk.",
            )


def _suspect(resolution: Resolution, scope: Scope, entries: Sequence[Disposition]) -> Iterator[Guard]:
    """A new result answers the suspect passes of its activity. A new test report answers only for its own tests."""
    if not entries:
        return
    answered = {row.activity for row in scope.counted if row.result == "pass"}
    run_again = {name for row in scope.counted for name in _test_names(resolution, row)}
    waiting = [
        entry
        for entry in entries
        if not (entry.observation.activity in answered or (answered and not entry.observation.activity))
        and not (run_again and run_again >= _test_names(resolution, entry.observation))
    ]
    if waiting:
        names = list(dict.fromkeys(entry.observation.name for entry in waiting))
        reason = (
            f"{display.series(names, 3)} passed before the requirement's {waiting[0].note} changed, and "
            f"{'do' if names[1:] else 'does'} not verify the present wording."
        )
        remedy = (
            "Record a new result, with its own date or reference. If the earlier results still apply, run: "
            f"closeout reaffirm {shlex.quote(resolution.requirement)} --by NAME --reason TEXT"
        )
        yield Guard(Code.SUSPECT_EVIDENCE, reason, remedy, Effect.HOLDS_OPEN)


def _test_names(resolution: Resolution, observation: Observation) -> set[str]:
    recording = resolution.store.recording(observation.item)
    if not isinstance(recording, ReportRecording):
        return set()
    return {recording.every.cases[int(row)].full_name for row in observation.rows}


def _gaps(resolution: Resolution, scope: Scope, entries: Sequence[Disposition]) -> Iterator[Guard]:
    """What counts may be only some of the items of a sum, the tests of a report, or the events of a period."""
    check, store, items = resolution.check, resolution.store, dict.fromkeys(row.item for row in scope.counted)
    for entry in entries:
        recording = store.recording(item := entry.observation.item)
        is_one_record = isinstance(recording, TableRecording) and recording.item.is_one_record()
        if is_one_record and entry.why in REPLACED and item in items:
            reason = f"{said(resolution, entry)}, but the time that it covers still counts in {item}."
            remedy = "Declare an item for each configuration, with its own 'where' and its own period."
            yield Guard(Code.LEFT_OUT, reason, remedy, Effect.HOLDS_OPEN)
    if not (check.needs_every_part and items):
        return
    parts = defaultdict(list)
    for entry in (entry for entry in entries if not entry.observation.result):
        parts[entry.observation.item, entry.why, folded(entry.observation.article)].append(entry)
    counted = [scope.evidence.summary(name, Summary) for name in items] if parts else []
    for (item, why, _), some in parts.items():
        if item in items and why in OF_OTHER_HARDWARE:
            continue
        aside = store.recording(item).summary([entry.observation for entry in some])
        # Rows of the same list that a label left out are parts of the same sum.
        if missing := check.left_out(aside, counted, why in REPLACED or item in items):
            reason = f"{said(resolution, some[0])}, and nothing that counts has its {display.series(missing, 3)}."
            remedy = f"Add what is missing. If it no longer applies, exclude {item} with the reason."
            yield Guard(Code.LEFT_OUT, reason, remedy, Effect.HOLDS_OPEN)


def failures_passed_over(resolution: Resolution, entries: Iterable[Disposition]) -> dict[str, Guard]:
    """By name, the results that break this check, of an article or a stage that the requirement never judges."""
    check, store, programme = resolution.check, resolution.store, resolution.context.programme
    failures = [e for e in entries if e.why in OF_OTHER_HARDWARE and e.finding and not e.is_leftover]
    if not failures or "evidence" not in check.takes:
        return {}
    subject = (check.kind, check.column_names())
    checks = store.project.linked_checks(resolution.requirement)
    alike = [other for other in checks if (other.kind, other.column_names()) == subject]
    standing = resolve(resolution.observations, resolution.subject("", ""), programme)
    would_count, guards = {entry.observation.key for entry in standing if entry.why is None}, {}
    for entry in failures:
        row, recording = entry.observation, store.recording(entry.observation.item)
        # A failure that needs no check to show it is listed by its own name, unless the rest of its table counts.
        is_listed = bool(row.result or (recording.whole.holdings.failures and not recording.observations[1:]))
        is_judged = any(
            folded(row.article) in map(folded, other.articles or [row.article])
            and (not (row.stage and other.stage) or folded(row.stage) == folded(other.stage))
            for other in alike
        )
        if row.key in would_count and not is_listed and not is_judged:
            its = " at ".join(filter(None, [row.article, row.stage]))
            reason = f"{entry.finding} It is not counted, since no check of this requirement is of {its}."
            guards[row.name] = Guard(Code.NO_ARTICLE, reason, "Correct that, or check it too.")
    return guards
