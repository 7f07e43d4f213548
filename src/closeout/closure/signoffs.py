"""How each sign-off stands: whether its signature holds, and what has changed since."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from closeout.closure.fingerprints import Fingerprints, waiver_fingerprint
from closeout.closure.signatures import Refusal, Signers
from closeout.common import display
from closeout.model.closure import Recalled, Signoff, Waiver
from closeout.model.codes import Code
from closeout.model.results import Caution, SignoffResult
from closeout.project.declared import Project
from closeout.project.history import recalled, signoff_key
from closeout.reading.tables import folded

_LABELS = {"text": "the text", "title": "the title", "verify": "how it is verified", "attributes": "an attribute"}


def signers_of(project: Project) -> Signers | None:
    """None if the project counts sign-offs that have no signature."""
    listed = project.trusted_signers or project.signers
    revocation_lists = [file for file in (project.revoked_keys, project.trusted_revoked_keys) if file]
    return Signers(listed, project.settings.roles, revocation_lists) if listed else None


class Signoffs:
    def __init__(self, project: Project, fingerprints: Fingerprints) -> None:
        self._project, self._fingerprints = project, fingerprints
        self.signers = signers_of(project)
        self._counted: dict[str, list[Signoff]] = defaultdict(list)
        self._of_waivers: dict[tuple[str, str], list[Signoff]] = defaultdict(list)
        self._refused: dict[str, list[Signoff]] = defaultdict(list)
        for own in (declared.item for declared in project.signoffs):
            if own.waiver:
                self._of_waivers[own.requirement, own.waiver].append(own)
            else:
                (self._refused if self._refusal(own) else self._counted)[own.requirement].append(own)

    def add(self, signoff: Signoff) -> None:
        self._counted[signoff.requirement].append(signoff)

    def vouch_for(self, waiver: Waiver) -> bool | None:
        """None if nobody has signed it."""
        if not (signed := self._of_waivers[waiver.requirement, waiver.reference]):
            return None
        return any(own.fingerprint == waiver_fingerprint(waiver) and not self._refusal(own) for own in signed)

    def why_not_vouched_for(self, waiver: Waiver) -> str:
        signed = self._of_waivers[waiver.requirement, waiver.reference]
        refusals = (self._refusal(own) for own in signed if own.fingerprint == waiver_fingerprint(waiver))
        return next(filter(None, refusals), Refusal.ALTERED)

    def standing(self, name: str, blockers: Callable[[str], list[str]]) -> list[SignoffResult]:
        """A stale sign-off is superseded once its role, or every role that the project needs, has signed again."""
        roles, signoffs = self._project.settings.roles, self._counted[name]
        changes = [self._changes(own) or blockers(own.role) for own in signoffs]
        current = {folded(own.role) for own, changed in zip(signoffs, changes, strict=True) if not changed}
        complete = bool(roles) and current.issuperset(map(folded, roles))
        return [
            SignoffResult(
                **own.model_dump(mode="json", include={"by", "role", "date", "fingerprint"}),
                status="current"
                if not changed
                else "superseded"
                if complete or folded(own.role) in current
                else "stale",
                changes=changed,
            )
            for own, changed in zip(signoffs, changes, strict=True)
        ]

    def warnings(self, name: str, standing: list[SignoffResult]) -> list[Caution]:
        found, roles = self._unsigned_modules(name, standing), defaultdict[str, dict[str, str]](dict)
        for own in (own for own in standing if own.status == "current"):
            roles[folded(own.by)][folded(own.role)] = own.role
            if len(held := roles[folded(own.by)]) > 1:
                message = f"{own.by} has signed as {display.series(held.values())}."
                found.append(Caution(code=Code.SAME_SIGNER, message=message))
        proved = {role for held in roles.values() for role in held}
        for refused in (own for own in self._refused[name] if folded(own.role) not in proved):
            message = f"The sign-off by {refused.by} as {refused.role} does not count: {self._refusal(refused)}."
            found.append(Caution(code=Code.SIGNATURE_INVALID, message=message))
        return found

    def _refusal(self, signoff: Signoff) -> Refusal | None:
        return self.signers.refusal(signoff) if self.signers else None

    def _changes(self, signoff: Signoff) -> list[str]:
        if self._fingerprints.hold_for(signoff):
            return self._module_changes(signoff)
        now, then = self._fingerprints.covers(signoff.requirement), signoff.covers
        changes = [f"{_LABELS.get(part, part)} {how}" for part, how in _differences(then, now) if then]
        return changes or ["the requirement or its evidence has changed"]

    def _module_changes(self, signoff: Signoff) -> list[str]:
        states = self._recalled(signoff).states if signoff.modules is None else [signoff.modules]
        changes = []
        for state in states:
            for campaign in state:
                then, now = state[campaign], self._project.modules_under[signoff.requirement].get(campaign, {})
                changes += [f"module {name} of {campaign} {how}" for name, how in _differences(then, now)]
        return list(dict.fromkeys(changes))

    def _recalled(self, signoff: Signoff) -> Recalled:
        known = recalled(self._project)
        return known.get(signoff_key(signoff), Recalled()) if known else Recalled()

    def _unsigned_modules(self, name: str, standing: list[SignoffResult]) -> list[Caution]:
        if not (self._project.modules and any(self._project.modules_under[name].values())):
            return []
        current = [own for own, its in zip(self._counted[name], standing, strict=True) if its.status == "current"]
        sure = {folded(own.role) for own in current if own.modules is not None or self._recalled(own).is_certain}
        if not (signers := dict.fromkeys(own.by for own in current if folded(own.role) not in sure)):
            return []
        message = (
            f"Neither the sign-off by {display.series(signers)} nor git's history shows the simulator's modules as "
            "they were signed, so a change to them may have gone unseen. Sign again, or fetch the whole history."
        )
        return [Caution(code=Code.MODULES_NOT_SIGNED, message=message)]


def _differences(then: Mapping[str, str], now: Mapping[str, str]) -> list[tuple[str, str]]:
    return [
        (part, "was added" if part not in then else "has changed" if part in now else "was removed")
        for part in {**then, **now}
        if then.get(part) != now.get(part)
    ]
