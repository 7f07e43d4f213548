"""Whether a requirement is closed: from its verdict, sign-offs, waivers, non-conformances and children."""

import datetime
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from closeout.closure import waiving
from closeout.closure.fingerprints import Fingerprints
from closeout.closure.signoffs import Signoffs
from closeout.common import display
from closeout.model.closure import Nonconformance, Waiver
from closeout.model.codes import Code
from closeout.model.results import (
    CLOSED,
    Caution,
    CheckResult,
    Closure,
    NonconformanceResult,
    SignoffResult,
    Verdict,
    WaiverResult,
)
from closeout.project.declared import Project
from closeout.reading.tables import folded

_MOST_EXCEEDED = 3
_UNSETTLED = re.compile(r"(?<![A-Za-z])(?:TB[DCR]|T\.B\.[DCR]|tb[dcr])s?(?![A-Za-z])")


class Agreement(NamedTuple):
    verdict: Verdict
    closure: Closure
    closure_reason: str
    # What stands in the way of signing.
    blockers: list[str]
    missing_roles: list[str]
    signoffs: list[SignoffResult]
    waivers: list[WaiverResult]
    nonconformances: list[NonconformanceResult]
    warnings: list[Caution]
    excused: bool
    to_be_determined: int

    def is_signed_by(self, role: str) -> bool:
        return any(own.status == "current" and folded(own.role) == folded(role) for own in self.signoffs)


class Agreements:
    def __init__(self, project: Project, fingerprints: Fingerprints, as_of: datetime.date) -> None:
        self._project, self._roles, self._as_of = project, project.settings.roles, as_of
        self.signoffs = Signoffs(project, fingerprints)
        self._waivers: dict[str, list[Waiver]] = defaultdict(list)
        self._faults: dict[str, list[Nonconformance]] = defaultdict(list)
        for waiver in project.waivers:
            self._waivers[waiver.item.requirement].append(waiver.item)
        for fault in project.nonconformances:
            for name in fault.item.requirements:
                self._faults[name].append(fault.item)

    def of(
        self,
        name: str,
        verdict: Verdict,
        checks: Sequence[CheckResult],
        children: Mapping[str, Agreement],
        signing_as: str = "",
    ) -> Agreement:
        """The blockers are those of the role that is signing, or else those of closing."""
        descoping = self._project.requirements[name].item.not_applicable
        children = {child: agreed for child, agreed in children.items() if agreed.closure != "not_applicable"}
        if descoping:
            # A sign-off then agrees to the descoping, which no verdict stands in the way of.
            checks, children = [], {}
        waived, own_blockers, warnings = ([], [], []) if descoping else self._waived(name, verdict, checks)
        short = [child for child, own in children.items() if own.verdict != "verified"]
        inherits = not checks and bool(short) and all(children[child].excused for child in short)
        faulted = [f"non-conformance {fault.id} is open" for fault in self._faults[name] if fault.status == "open"]
        standing = [*(own_blockers if not inherits else ()), *faulted]
        if any(check.declared.get("proposed") for check in checks):
            standing.append("a check is only proposed")
        signoffs = self.signoffs.standing(name, lambda role: standing + self._waiting(children, role))
        unsettled = self._unsettled(name, checks)
        blockers = [
            *standing,
            *self._waiting(children, signing_as),
            *[f"it says {display.series(dict.fromkeys(unsettled))}"] * bool(unsettled),
        ]
        signed = {folded(own.role) for own in signoffs if own.status == "current"}
        missing = [role for role in self._roles if folded(role) not in signed]
        children_closed = not self._waiting(children, "")
        closure: Closure = "unsigned"
        stale = [own for own in signoffs if own.status == "stale"]
        if descoping:
            closure, reason = "not_applicable", f"{descoping.reason.strip().rstrip('.')} ({descoping.reference})."
        elif stale:
            changes = display.series(dict.fromkeys(change for own in stale for change in own.changes))
            closure, reason = (
                "stale",
                f"Since {display.series(dict.fromkeys(own.by for own in stale))} signed, {changes}.",
            )
        elif waived and not faulted:
            closure, reason = "waived", " ".join(map(waiving.terms, waived))
        elif inherits and children_closed and not faulted:
            closure, reason = "waived", f"It falls short only by what is waived under {display.series(short)}."
        elif signed and not missing and children_closed:
            names = (f"{own.by} ({own.role})" for own in signoffs if own.status == "current")
            closure, reason = "signed", f"Signed by {display.series(names)}."
        elif blockers and not signed:
            reason = f"Not ready to sign: {display.series(blockers)}."
        elif missing:
            reason = f"Awaits the signature of {display.series(missing)}."
        else:
            reason = f"Not closed: {display.series(blockers)}." if blockers else "Ready to sign."
        warnings += self.to_be_determined(name, checks)
        return Agreement(
            verdict=verdict,
            closure=closure,
            closure_reason=reason,
            blockers=blockers,
            missing_roles=missing,
            signoffs=signoffs,
            waivers=[
                WaiverResult(**own.model_dump(mode="json"), expired=waiving.has_expired(own, self._as_of))
                for own in self._waivers[name]
            ],
            nonconformances=[NonconformanceResult(**dict(own)) for own in self._faults[name]],
            warnings=warnings + self.signoffs.warnings(name, signoffs),
            excused=bool(waived or inherits) and not (faulted or stale),
            to_be_determined=len(unsettled),
        )

    def to_be_determined(self, name: str, checks: Sequence[CheckResult]) -> list[Caution]:
        if not (unsettled := self._unsettled(name, checks)):
            return []
        message = f"It says {display.series(dict.fromkeys(unsettled))}, so what it requires is not yet settled."
        return [Caution(code=Code.TO_BE_DETERMINED, message=message)]

    def _waived(
        self, name: str, verdict: Verdict, checks: Sequence[CheckResult]
    ) -> tuple[list[Waiver], list[str], list[Caution]]:
        """The waivers that cover it; or else why it cannot be signed."""
        if verdict == "verified":
            return [], [], []
        waivers, warnings = [], []
        for own in self._waivers[name]:
            is_signed = self.signoffs.vouch_for(own)
            waivers += [own] * (is_signed is not False)
            if is_signed is False:
                message = f"Waiver {own.reference} does not count: {self.signoffs.why_not_vouched_for(own)}."
                warnings.append(Caution(code=Code.SIGNATURE_INVALID, message=message))
            elif is_signed is None and self.signoffs.signers:
                message = f"No key has signed waiver {own.reference}."
                warnings.append(Caution(code=Code.WAIVER_NOT_SIGNED, message=message))
        in_force = [own for own in waivers if not waiving.has_expired(own, self._as_of)]
        cover = waiving.covering(in_force, checks)
        if cover.waivers:
            return cover.waivers, [], warnings
        exceeded = cover.exceeded[:_MOST_EXCEEDED]
        blockers = [f"its verdict is {verdict}", *exceeded]
        warnings += (Caution(code=Code.WAIVER_EXCEEDED, message=f"{display.capital(why)}.") for why in exceeded)
        if ends := [own.expires for own in waivers if own.expires and own not in in_force]:
            blockers.append(expired := f"its waiver expired on {max(ends)}")
            warnings.append(Caution(code=Code.WAIVER_EXPIRED, message=f"{display.capital(expired)}."))
        if in_force and not exceeded:
            blockers.append(f"its waiver is only for {display.series(a for own in in_force for a in own.articles)}")
        return [], blockers, warnings

    def _waiting(self, children: Mapping[str, Agreement], role: str) -> list[str]:
        """A role that has signed a child need not wait for the other roles to close it."""
        behind = [
            child
            for child, own in children.items()
            if own.closure not in CLOSED and not (self._roles and role and own.is_signed_by(role))
        ]
        return [f"its {'children' if behind[1:] else 'child'} {display.series(behind)} must close first"] * bool(behind)

    def _unsettled(self, name: str, checks: Sequence[CheckResult]) -> list[str]:
        own = self._project.requirements[name].item
        if own.not_applicable:
            return []
        texts = [own.title, own.text, *(str(check.declared.get("criteria", "")) for check in checks)]
        return [word.upper() for word in _UNSETTLED.findall("\n".join(texts))]
