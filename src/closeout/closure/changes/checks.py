"""How a requirement's checks have changed, and whether one that improved did so honestly."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from closeout.checks import CHECK_KINDS
from closeout.closure.changes.attributions import reattributed
from closeout.closure.changes.change import LOOSENED
from closeout.closure.changes.evidence import EvidenceChanges, losses
from closeout.closure.changes.keys import edits
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.results import WORST_FIRST, CheckResult
from closeout.model.units import convert

# What has changed, and the detail.
Found = Iterator[tuple[str, str]]
# Evidence in these roles moves no verdict.
_BESIDE = ("surrogates", "events", "support", "excluded")
_OWN = ("evidence", "superseded")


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
    found = [*_key_changes(old, new, improved), *_evidence_changes(old, new, evidence, improved)]
    found += ((LOOSENED, how) for how in reattributed(old, new, evidence, improved))
    if improved and all(what != LOOSENED for what, _ in found) and _is_unexplained(old, new, evidence):
        found.append((LOOSENED, "it has improved, though no evidence was added and nothing was tested again"))
    yield from found
    if (risks := [display.risk(check.risk) for check in (old, new)])[0] != risks[1]:
        yield "risk", " → ".join(risks)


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


def _key_changes(old: CheckResult, new: CheckResult, improved: bool) -> Found:
    # A paradigm sets the allowed risk without its being declared.
    before, after = (check.declared | {"risk": check.allowed_risk} for check in (old, new))
    before = _in_unit(before, new.declared.get("unit", ""))
    for edit in edits(CHECK_KINDS[new.kind], before, after):
        # Dropped evidence is named below, whichever key listed it.
        if (edit.path, edit.now) == (("approach",), "bayesian") or (
            edit.path[-1] != "evidence" and edit.is_easier(improved)
        ):
            yield LOOSENED, str(edit)
        else:
            yield "tightened" if edit.is_threshold else "check changed", str(edit)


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


def _evidence_changes(old: CheckResult, new: CheckResult, evidence: EvidenceChanges, improved: bool) -> Found:
    before, after = _counted(old), _counted(new)
    if dropped := [name for name, role in before.items() if role in _OWN and evidence.name_now(name) not in after]:
        yield LOOSENED, f"no longer counts {display.series(sorted(dropped))}"
    borrowed = {name for role in ("prior", "surrogates", "paradigm") for name in old.evidence.get(role, ())}
    if adopted := [name for name in new.evidence.get("evidence", ()) if name in borrowed and name not in before]:
        yield LOOSENED, f"counts {display.series(adopted)} as the system's own"
    for name, role in before.items():
        if (now := evidence.name_now(name)) not in after:
            continue
        difference = evidence.of(name)
        if after[now] == "evidence" and role in ("prior", "paradigm"):
            yield LOOSENED, f"counts {now} as the system's own"
        elif (role, after[now]) == ("evidence", "set_aside") and not difference.same and improved:
            yield LOOSENED, f"{now} was edited so that it no longer counts"
        if earlier_parts := old.parts_judged.get(name):
            yield from (
                (LOOSENED, f"{name} {loss}")
                for loss in losses(earlier_parts, new.parts_judged.get(now) or evidence.after[now].holdings)
            )
        if role == "paradigm":
            yield from [(LOOSENED, f"the paradigm {name} has changed")] * (improved and not difference.same)
            continue
        yield from ((LOOSENED, f"{name} {loss}") for loss in difference.losses)
        yield from ((LOOSENED, f"{name} has a new {edit}") for edit in difference.edits if edit.is_easier(improved))
        # A check that was verified has nothing to hide, unless it gains by the edit.
        for column, earlier in old.values_judged.get(name, {}).items() if improved or old.verdict != "verified" else ():
            own = new.values_judged.get(now, {}).get(column)
            if own and not own.keeps(earlier) and not (own.is_rerun_of(earlier) and evidence.has_new_files(now)):
                yield LOOSENED, f"{name} has lost or changed some of its values of {column}"


def _is_unexplained(old: CheckResult, new: CheckResult, evidence: EvidenceChanges) -> bool:
    before = {evidence.name_now(name): name for name in _counted(old)}
    if _counted(new).keys() - before.keys():
        return False
    differences = [evidence.of(name) for name in before.values()]
    if all(difference.same for difference in differences):
        # Only the check's keys, a first simulation or a correction to Closeout can have moved it.
        return False
    rerun = (
        own.is_rerun_of(earlier) or own.known > earlier.known
        for now, name in before.items()
        for column, earlier in old.values_judged.get(name, {}).items()
        if (own := new.values_judged.get(now, {}).get(column))
    )
    return not any(_is_renewed(old, new, name, evidence) for name in before.values()) and not any(rerun)


def _is_renewed(old: CheckResult, new: CheckResult, name: str, evidence: EvidenceChanges) -> bool:
    """A log's rows for other requirements explain nothing."""
    if evidence.before[name].kind != "log":
        return evidence.of(name).renewed
    was, now = old.parts_judged.get(name), new.parts_judged.get(evidence.name_now(name))
    return now is not None and now.amount > (was.amount if was else 0)
