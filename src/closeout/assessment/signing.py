"""Records sign-offs, each in a file of its own, so that branches merge and nobody's file is rewritten."""

import datetime
import re
from collections.abc import Collection
from itertools import count
from pathlib import Path

import yaml

from closeout.assessment.assembling import assess_store
from closeout.closure.agreement import Agreement, Agreements
from closeout.closure.fingerprints import Fingerprints, waiver_fingerprint
from closeout.closure.signatures import Refusal, sealed
from closeout.closure.signoffs import signers_of
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Place, Problem, suggest
from closeout.common.hashing import digest
from closeout.common.journal import write_together
from closeout.common.paths import is_device
from closeout.model.closure import Signoff
from closeout.project.declared import Project
from closeout.project.store import EvidenceStore
from closeout.reading.tables import folded

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def sign(
    store: EvidenceStore, ids: Collection[str] | None, by: str, role: str, day: datetime.date, key: Path | None = None
) -> dict[str, tuple[str, str]]:
    """Signs all of these or none, children first. With no ids, all that is ready. Gives each file and its state."""
    project = store.project
    _check_request(project, ids or (), by, role, key)
    results = {own.id: own for own in assess_store(store, day).requirements}
    fingerprints = Fingerprints(project, {name: [own.rests_on for own in it.checks] for name, it in results.items()})
    agreements, agreed, new = Agreements(project, fingerprints, day), dict[str, Agreement](), []
    for name in project.children_first:
        result, children = results[name], {child: agreed[child] for child in project.children[name]}
        before = agreed[name] = agreements.of(name, result.verdict, result.checks, children, role)
        # A descoping is signed only by name, since its sign-off takes it past the gate.
        is_ready = not (before.blockers or before.is_signed_by(role) or result.not_applicable)
        if not (is_ready if ids is None else name in ids):
            continue
        if before.blockers:
            cause = f"{name} cannot be signed: {display.series(before.blockers)}"
            remedy = f"Only what is settled, and verified or waived, can be signed, children first. {result.to_close}"
            raise InputError(Problem(project.requirements[name].origin.place(), cause, remedy.strip()))
        new.append(
            Signoff(
                requirement=name,
                by=by.strip(),
                role=role.strip(),
                date=day,
                fingerprint=fingerprints.requirements[name],
                covers=fingerprints.covers(name),
                modules=project.modules_under[name] or None,
                basis=fingerprints.basis(name),
            )
        )
        agreements.signoffs.add(new[-1])
        agreed[name] = agreements.of(name, result.verdict, result.checks, children)
    files = _write(project.root, _with_key(project, new, key))
    return {
        own.requirement: (file, f"{stands.closure}. {stands.closure_reason}")
        for own, file in zip(new, files, strict=True)
        for stands in [agreed[own.requirement]]
    }


def sign_waivers(
    project: Project, reference: str, by: str, role: str, day: datetime.date, key: Path | None
) -> list[str]:
    """Signs each waiver that has this reference, and gives the files."""
    _check_request(project, (), by, role, key)
    waivers = [own.item for own in project.waivers if own.item.reference == reference]
    if not waivers:
        remedy = suggest(reference, (own.item.reference for own in project.waivers), "Declare it under 'waivers'.")
        raise InputError(Problem(NOWHERE, f"there is no waiver '{reference}'", remedy))
    new = [
        Signoff(
            requirement=own.requirement,
            by=by.strip(),
            role=role.strip(),
            date=day,
            fingerprint=waiver_fingerprint(own),
            waiver=reference,
        )
        for own in waivers
    ]
    return _write(project.root, _with_key(project, new, key))


def _with_key(project: Project, signoffs: list[Signoff], key: Path | None) -> list[Signoff]:
    if not (key and signoffs):
        return signoffs
    signoffs = sealed(signoffs, key if key.exists() else project.root / key)
    if (signers := signers_of(project)) and (refusal := signers.refusal(signoffs[0])):
        raise InputError(_key_problem(project, key, signoffs[0], refusal))
    return signoffs


def _key_problem(project: Project, key: Path, signoff: Signoff, refusal: Refusal) -> Problem:
    settings = project.settings
    if refusal is Refusal.REVOKED:
        return Problem(Place(settings.revoked_keys), f"the key {key} is revoked", "Use another listed key.")
    if refusal in (Refusal.EXPIRED, Refusal.NOT_YET_VALID):
        state = "has expired" if refusal is Refusal.EXPIRED else "is not yet valid"
        remedy = f"It is now {signoff.signed_at:%Y-%m-%d %H:%M} UTC. Use a key or a certificate that is valid now."
        return Problem(Place(settings.signers), f"the key {key} {state}", remedy)
    remedy = "Use a listed key. Each line of the list is a role, in quotes if it has spaces, and then a public key."
    return Problem(Place(settings.signers), f"the key {key} is not listed for {signoff.role}", remedy)


def _check_request(project: Project, ids: Collection[str], by: str, role: str, key: Path | None) -> None:
    if project.signers and not key:
        raise InputError(
            Problem(Place(project.signers.name), "this project counts only signed sign-offs", "Add --key FILE.")
        )
    for name in ids:
        project.require(name)
    for option, text in {"--by": by, "--role": role}.items():
        if not (text.strip() and text.isprintable()):
            raise InputError(
                Problem(NOWHERE, f"{option} is blank, or is not one line of text", "Say who signs, and as what.")
            )
    if (roles := project.settings.roles) and folded(role) not in map(folded, roles):
        raise InputError(Problem(NOWHERE, f"'{role}' is not among the project's roles", suggest(role, roles)))


def _write(root: Path, signoffs: list[Signoff]) -> list[str]:
    """Writes all of them or none, and gives the name of each one's file."""
    files = [_file_of(root, signoff) for signoff in signoffs]
    write_together(root, {root / name: text for name, text in files}, "sign")
    return [name for name, _ in files]


def _file_of(root: Path, signoff: Signoff) -> tuple[str, bytes]:
    entry = signoff.model_dump(mode="json", exclude_defaults=True)
    text = yaml.dump({"signoffs": [entry]}, Dumper=_DUMPER, sort_keys=False, allow_unicode=True).encode()
    plain = re.sub(r"[^A-Za-z0-9_-]+", "_", signoff.requirement)[:60]
    stem = f"evidence/signoffs/{plain}{'_' * is_device(plain)}.{digest(entry)[:12]}"
    names = (f"{stem}{f'-{number}' if number else ''}.yaml" for number in count())
    name = next(name for name in names if not (root / name).exists() or (root / name).read_bytes() == text)
    return name, text
