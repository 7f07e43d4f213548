"""How a requirement's checks have changed, and whether one that improved did so honestly."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from closeout.checks import CHECK_KINDS
from closeout.closure.changes.change import LOOSENED
from closeout.closure.changes.comparing import RowComparison, has_gained
from closeout.closure.changes.conditions import edits_by_condition
from closeout.closure.changes.earlier_results import has_new_values, lost_from_item, reattributed
from closeout.closure.changes.evidence import EvidenceChanges
from closeout.closure.changes.keys import Edit, edits
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.results import WORST_FIRST, CheckResult
from closeout.model.units import convert
from closeout.reading.tables import Layout, folded

# What has changed, and the detail.
Found = Iterator[tuple[str, str]]
# Evidence in these roles moves no verdict.
_BESIDE = ("surrogates", "events", "support", "excluded")
_OWN = ("evidence", "superseded")
# The keys of a check that name a column, and those of an item that say where its values and labels are.
_HEADINGS = ("quantity", "output", "time", "x")
_LOCATING = {
    *Layout.model_fields,
    *("named", "configuration", "stage", "lot", "method", "supersedes", "requirement", "result", "outcome", "event"),
    *("value", "quantity", "unit", "units", "uncertainty", "time", "name", "count", "tolerance", "maturity", "group"),
}


def check_changes(old: list[CheckResult], new: list[CheckResult], evidence: EvidenceChanges) -> Found:
    """Each check is compared with the one of its kind that is most like it, so that reordering is no change."""
    candidates = [
        (-sum(now.declared.get(key) == value for key, value in was.declared.items()), first, second)
        for first, was in enumerate(old)
        for second, now in enumerate(new)
        if was.kind == now.kind
    ]
    left, right = dict(enumerate(old)), dict(enumerate(new))
    for _, first, second in sorted(candidates):
        if first in left and second in right:
            yield from _compared(left.pop(first), right.pop(second), evidence)
    yield from ((LOOSENED, f"check removed: {check.criterion}") for check in left.values())
    yield from (("check added", check.criterion) for check in right.values())


def _compared(old: CheckResult, new: CheckResult, evidence: EvidenceChanges) -> Found:
    improved = _has_improved(old, new)
    rows = _row_comparison(old, new, evidence, improved)
    found = list(_key_changes(old, new, improved, evidence, rows))
    loosenings = [*_evidence_changes(old, new, evidence, improved, rows), *reattributed(old, new, evidence, improved)]
    loosenings += _undeclared_losses(old, new, evidence, rows)
    found += ((LOOSENED, how) for how in (*loosenings, *(rows.loosenings() if rows else ())))
    if improved and all(what != LOOSENED for what, _ in found) and _is_unexplained(old, new, evidence, rows):
        found.append((LOOSENED, "it has improved, though no evidence was added and nothing was tested again"))
    yield from found
    if (risks := [display.risk(check.risk) for check in (old, new)])[0] != risks[1]:
        yield "risk", " → ".join(risks)


def _row_comparison(
    old: CheckResult, new: CheckResult, evidence: EvidenceChanges, improved: bool
) -> RowComparison | None:
    """None if there is nothing to compare, as for most checks in most changes."""
    ledgers = evidence.ledgers
    is_same = old.rows_judged == new.rows_judged and all(map(ledgers.is_same, old.rows_judged))
    if is_same or not ledgers.is_stored:
        return None
    return RowComparison(old, new, ledgers, improved or has_gained(old, new))


def _has_improved(old: CheckResult, new: CheckResult) -> bool:
    if old.verdict != new.verdict:
        return WORST_FIRST.index(new.verdict) > WORST_FIRST.index(old.verdict)
    shortfalls = [(old.risk, new.risk)]
    if old.verdict != "verified":
        # The risk of a failed check stays near 1 while its failures are whittled away.
        if old.margin is not None and new.margin is not None and new.margin > old.margin + 0.01 * abs(old.margin):
            return True
        shortfalls += [(old.failure_bound, new.failure_bound), (old.remaining, new.remaining)]
    return any(was is not None and now is not None and now < 0.99 * was for was, now in shortfalls)


def _key_changes(
    old: CheckResult, new: CheckResult, improved: bool, evidence: EvidenceChanges, rows: RowComparison | None
) -> Found:
    before, after = _with_risk(old), _with_risk(new)
    if "articles" in before:
        renamed, names = evidence.ledgers.old.renamed, {folded(name): name for name in new.declared.get("articles", ())}
        before["articles"] = [names.get(renamed.get(folded(name), ""), name) for name in before["articles"]]
    model, unit = CHECK_KINDS[new.kind], new.declared.get("unit", "")
    for edit in edits_by_condition(before, after, lambda was, now: edits(model, _in_unit(was, unit), now)):
        is_new_heading = edit.path[-1] in _HEADINGS and rows is not None and rows.keeps_every_row
        # Dropped evidence is named below, whichever key listed it.
        if (edit.path, edit.now) == (("approach",), "bayesian") or (
            edit.path[-1] != "evidence" and not is_new_heading and edit.is_easier(improved)
        ):
            yield LOOSENED, str(edit)
        else:
            yield "tightened" if edit.is_threshold else "check changed", str(edit)


def _with_risk(check: CheckResult) -> dict[str, Any]:
    """A paradigm sets the allowed risk without its being declared. A risk that differs by condition stays as it is."""
    declared = check.declared.get("risk")
    return check.declared | {"risk": declared if isinstance(declared, dict) else check.allowed_risk}


def _in_unit(declared: dict[str, Any], unit: str) -> dict[str, Any]:
    """Limits can be compared only in one unit."""
    with suppress(Invalid):
        own, difference = declared.get("unit", ""), bool(declared.get("difference"))
        sides = (side for side in ("min", "max") if side in declared)
        return declared | {side: convert(declared[side], own, unit, difference=difference) for side in sides}
    return declared


def _counted(check: CheckResult) -> dict[str, str]:
    """The role of each item that bears on the verdict."""
    return {name: role for role, names in check.evidence.items() if role not in _BESIDE for name in names}


def _evidence_changes(
    old: CheckResult, new: CheckResult, evidence: EvidenceChanges, improved: bool, rows: RowComparison | None
) -> Iterator[str]:
    """What the rows do not show: the roles of items, their other keys, and items that are stored without rows."""
    before, after = _counted(old), _counted(new)
    dropped = [name for name, role in before.items() if role in _OWN and evidence.name_now(name) not in after]
    if dropped := [name for name in dropped if not evidence.has_rows(name)]:
        yield f"no longer counts {display.series(sorted(dropped))}"
    borrowed = {name for role in ("prior", "surrogates", "paradigm") for name in old.evidence.get(role, ())}
    if adopted := [name for name in new.evidence.get("evidence", ()) if name in borrowed and name not in before]:
        yield f"counts {display.series(adopted)} as the system's own"
    for name, role in before.items():
        if (now := evidence.name_now(name)) not in after:
            continue
        difference, has_rows = evidence.of(name), evidence.has_rows(name)
        if after[now] == "evidence" and role in ("prior", "paradigm"):
            yield f"counts {now} as the system's own"
        elif (role, after[now]) == ("evidence", "set_aside") and not (difference.same or has_rows) and improved:
            yield f"{now} was edited so that it no longer counts"
        if role == "paradigm":
            if improved and not difference.same:
                yield f"the paradigm {name} has changed"
            continue
        for edit in (edit for edit in difference.edits if edit.is_easier(improved)):
            if not (has_rows and _is_shown_by_rows(edit, name, evidence, rows)):
                yield f"{name} has a new {edit}"
        if not has_rows:
            yield from (f"{name} {loss}" for loss in lost_from_item(old, new, name, evidence, improved))


def _undeclared_losses(
    old: CheckResult, new: CheckResult, evidence: EvidenceChanges, rows: RowComparison | None
) -> Iterator[str]:
    """A failure in a file that no item declares may come to count, but may not vanish."""
    before, after = (
        [part for part in check.not_counted if part.status == "unaccounted" and part.evidence not in items]
        for check, items in ((old, evidence.before), (new, evidence.after))
    )
    if sum(part.rows for part in before) <= sum(part.rows for part in after) or (rows and rows.has_new_failures):
        return
    declared = {file.path for item in evidence.after.values() if item.id not in evidence.before for file in item.files}
    # A file that only warned may be declared and excluded, as the warning asks.
    is_explained = all(any(part.place.startswith(path) for path in declared) for part in before)
    if not is_explained or WORST_FIRST.index(new.verdict) > WORST_FIRST.index(old.verdict):
        yield f"the unaccounted result at {before[0].place} was deleted, changed or left out"


def _is_shown_by_rows(edit: Edit, name: str, evidence: EvidenceChanges, rows: RowComparison | None) -> bool:
    """Whether the key only says where the data are, so that the rows show all that the edit has done."""
    if edit.path[0] in ("where", "set_aside"):
        takes_from_another_item = edit.path[0] == "where" and evidence.shares_a_file(name)
        return rows is not None and not rows.sets_more_aside and not takes_from_another_item
    return edit.path[0] in _LOCATING


def _is_unexplained(old: CheckResult, new: CheckResult, evidence: EvidenceChanges, rows: RowComparison | None) -> bool:
    before = {evidence.name_now(name): name for name in _counted(old)}
    if _counted(new).keys() - before.keys() or (rows and rows.explains_improvement):
        return False
    kept = [name for now, name in before.items() if now in evidence.after]
    if all(evidence.of(name).same for name in kept):
        # Only the check's keys, a first simulation or a correction to Closeout can have moved it.
        return False
    return not any(_is_renewed(old, new, name, evidence) or has_new_values(old, new, name, evidence) for name in kept)


def _is_renewed(old: CheckResult, new: CheckResult, name: str, evidence: EvidenceChanges) -> bool:
    """A log's rows for other requirements explain nothing."""
    if evidence.before[name].kind != "log":
        return evidence.of(name).renewed
    was, now = old.parts_judged.get(name), new.parts_judged.get(evidence.name_now(name))
    return now is not None and now.amount > (was.amount if was else 0)
