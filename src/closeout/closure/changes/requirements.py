"""How one requirement has changed."""

from collections.abc import Iterator

from closeout.closure.changes.agreements import agreement_changes, is_signed_anew
from closeout.closure.changes.change import LOOSENED, Change, shown, words
from closeout.closure.changes.checks import Found, check_changes
from closeout.closure.changes.evidence import EvidenceChanges
from closeout.closure.changes.rewording import rewording_changes
from closeout.common import display
from closeout.model.results import CLOSED, WORST_FIRST, RequirementResult, Results
from closeout.reading.tables import folded


class RequirementChanges:
    def __init__(self, old: Results, new: Results, evidence: EvidenceChanges) -> None:
        self.before, self.after = ({own.id: own for own in results.requirements} for results in (old, new))
        self._evidence, self._roles = evidence, new.project.roles
        self._clerical = set(map(folded, old.project.clerical)) & set(map(folded, new.project.clerical))
        self._new_bands = old.project.risk_matrix != new.project.risk_matrix

    def of(self, name: str) -> Iterator[Change]:
        old, new = self.before[name], self.after[name]
        yield from _standing(old, new)
        yield from _wording(old, new)
        excused = is_signed_anew(old, new, self._roles)
        for what, detail in (
            *check_changes(old.checks, new.checks, self._evidence),
            *_descoping(old, new),
            *self._children(old, new),
            *self._risk_cell(old, new),
            *agreement_changes(old, new),
            *rewording_changes(old, new, self._clerical),
        ):
            yield Change(name, what, detail, what == LOOSENED and not excused)

    def _children(self, old: RequirementResult, new: RequirementResult) -> Found:
        behind = [name for name in old.children if name in self.after and self.after[name].verdict != "verified"]
        # A descoping is listed once, under the child.
        behind = [name for name in behind if not self.after[name].not_applicable]
        if unlinked := [name for name in behind if not self._is_under(name, new.id)]:
            yield LOOSENED, f"no longer rests on {display.series(unlinked)}, which is not verified"
        elif behind and new.checks and not old.checks:
            yield LOOSENED, f"its own checks now decide, in place of {display.series(behind)}"
        # Moved under a child that has checks of its own, a shortfall no longer reaches this requirement.
        elif new.verdict == "verified" != old.verdict and behind and not new.checks:
            yield LOOSENED, f"its verdict no longer follows {display.series(behind)}"

    def _is_under(self, name: str, ancestor: str) -> bool:
        waiting, seen = [name], {name}
        while waiting:
            above = set(self.after[waiting.pop()].parents) - seen
            seen |= above
            waiting += above
        return ancestor in seen

    def _risk_cell(self, old: RequirementResult, new: RequirementResult) -> Found:
        if not (was := old.risk_matrix):
            return
        if not (now := new.risk_matrix) or now.consequence < was.consequence:
            yield LOOSENED, f"consequence: {was.consequence} → {now.consequence if now else 'none'}"
        elif now.likelihood < was.likelihood and (self._new_bands or now.basis == "declared"):
            yield LOOSENED, f"likelihood: {was.likelihood} → {now.likelihood}"
        elif self._new_bands and (bands := ("low", "medium", "high")).index(now.band) < bands.index(was.band):
            yield LOOSENED, f"the risk matrix's bands make it {now.band}, where it was {was.band}"


def _descoping(old: RequirementResult, new: RequirementResult) -> Found:
    if new.not_applicable and not old.not_applicable:
        yield LOOSENED, f"it was {old.verdict}, and is now not applicable: {words(new.closure_reason)}"
    elif old.not_applicable and not new.not_applicable:
        yield "tightened", "it applies again"
    elif old.not_applicable and words(old.closure_reason) != words(new.closure_reason):
        yield "not applicable changed", f"“{words(old.closure_reason)}” → “{words(new.closure_reason)}”"


def _standing(old: RequirementResult, new: RequirementResult) -> Iterator[Change]:
    accepted = new.closure in CLOSED
    if old.verdict != new.verdict:
        worse = WORST_FIRST.index(new.verdict) < WORST_FIRST.index(old.verdict)
        yield Change(new.id, "verdict", f"{old.verdict} → {new.verdict}", worse and not (accepted or new.excused))
    if old.closure != new.closure:
        was_closed = old.closure in CLOSED and not old.not_applicable
        lost = (was_closed or new.closure == "stale") and not accepted
        detail = f"{old.closure} → {new.closure}. {new.closure_reason}"
        yield Change(new.id, "sign-off stale" if new.closure == "stale" else "closure", detail, lost)


def _wording(old: RequirementResult, new: RequirementResult) -> Iterator[Change]:
    for what, was, now in (("reworded", old.text, new.text), ("retitled", old.title, new.title)):
        if words(was) != words(now):
            yield Change(new.id, what, f"“{words(was)}” → “{words(now)}”")
    for key, before, after in (
        ("parents", sorted(old.parents), sorted(new.parents)),
        ("external parents", sorted(old.external_parents), sorted(new.external_parents)),
        ("response", old.response, new.response),
        ("owner", old.owner, new.owner),
        ("due", old.due_date, new.due_date),
        ("source", old.source, new.source),
        ("attributes", old.attributes, new.attributes),
    ):
        if before != after:
            yield Change(new.id, f"{key} changed", f"{shown(before)} → {shown(after)}")
