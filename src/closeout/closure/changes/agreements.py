"""Changes to what people have agreed: roles, sign-offs, waivers and non-conformances."""

from collections.abc import Iterator, Sequence

from closeout.closure.changes.change import LOOSENED, Change, shown, words
from closeout.common import display
from closeout.model.results import CLOSED, RequirementResult, Results, SignoffResult, WaiverResult
from closeout.reading.tables import folded


def project_changes(old: Results, new: Results) -> Iterator[Change]:
    """The others' signatures cannot excuse the loss of a role, or they could sign it away."""
    was, now = old.project, new.project
    if was.signers_sha256 != now.signers_sha256:
        how = "changed" if was.signers and now.signers else "removed" if was.signers else "added"
        detail = f"the list of keys that may sign, {now.signers or was.signers}, was {how}"
        yield Change("closeout.yaml", f"signers {how}", detail, bool(was.signers))
    if was.revoked_keys_sha256 != now.revoked_keys_sha256:
        how = "changed" if was.revoked_keys and now.revoked_keys else "removed" if was.revoked_keys else "added"
        detail = f"the list of revoked keys, {now.revoked_keys or was.revoked_keys}, was {how}"
        yield Change("closeout.yaml", f"revoked keys {how}", detail, bool(was.revoked_keys))
    for code in dict.fromkeys([*was.hold_open, *now.hold_open]):
        if code not in now.hold_open:
            yield Change("closeout.yaml", LOOSENED, f"hold_open no longer lists {code}", True)
        elif code not in was.hold_open:
            yield Change("closeout.yaml", "tightened", f"hold_open now lists {code}")
    for name in was.units | now.units:
        if name not in was.units:
            yield Change("closeout.yaml", "unit added", f"{name} is {now.units[name]}")
        elif name not in now.units:
            yield Change("closeout.yaml", "unit removed", f"{name} was {was.units[name]}")
        elif was.units[name] != now.units[name]:
            yield Change("closeout.yaml", "unit changed", f"{name}: {was.units[name]} → {now.units[name]}", True)
    if was.clerical != now.clerical:
        yield Change("closeout.yaml", "clerical changed", f"{shown(was.clerical)} → {shown(now.clerical)}")
    before, after = ({folded(role): role for role in results.project.roles} for results in (old, new))
    for key, role in (before | after).items():
        if key not in after:
            yield Change("closeout.yaml", "role removed", f"{role} no longer has to sign", True)
        elif key not in before:
            yield Change("closeout.yaml", "role added", f"{role} has to sign")


def is_signed_anew(old: RequirementResult, new: RequirementResult, roles: Sequence[str]) -> bool:
    """An old sign-off comes back to life when a failure is deleted, and so cannot vouch for that."""
    earlier = set(map(_identity, old.signoffs))
    signed = {folded(own.role) for own in new.signoffs if own.status == "current" and _identity(own) not in earlier}
    return new.closure in CLOSED and bool(signed) and signed.issuperset(map(folded, roles))


def agreement_changes(old: RequirementResult, new: RequirementResult) -> Iterator[tuple[str, str]]:
    yield from _waivers(old.waivers, new.waivers)
    if old.closure == new.closure == "waived" and old.waivers == new.waivers != [] and _is_worse(old, new):
        references = display.series(own.reference for own in new.waivers if not own.expired)
        yield "waiver covers more", f"the shortfall has grown, and {references} is as it was. {new.summary}"
    before, after = ({fault.id: fault for fault in own.nonconformances} for own in (old, new))
    for name, fault in (before | after).items():
        if name not in after:
            open_ = fault.status == "open"
            yield LOOSENED if open_ else "non-conformance removed", f"the {fault.status} {name} no longer stands here"
        elif name not in before or before[name].status != fault.status:
            what = "non-conformance opened" if fault.status == "open" else "non-conformance closed"
            yield what, f"{name}: {words(fault.disposition or fault.description)}"
    kept = set(map(_identity, new.signoffs))
    if gone := [
        f"{own.by} ({own.role})" for own in old.signoffs if own.status == "stale" and _identity(own) not in kept
    ]:
        closes = old.closure not in CLOSED and new.closure == "signed"
        yield LOOSENED if closes else "sign-off withdrawn", f"the stale sign-off of {display.series(gone)} was deleted"


def _is_worse(old: RequirementResult, new: RequirementResult) -> bool:
    def shortfall(own: RequirementResult) -> tuple[float, ...]:
        failed = [check for check in own.checks if check.verdict == "failed"]
        return (
            sum(list(check.articles.values()).count("failed") or 1 for check in failed),
            sum(len(check.failures_seen) for check in own.checks if check.verdict != "verified"),
            -sum(check.margin or 0 for check in failed),
        )

    return any(now > was for was, now in zip(shortfall(old), shortfall(new), strict=True))


def _identity(signoff: SignoffResult) -> tuple[str, ...]:
    return signoff.by, signoff.role, signoff.date, signoff.fingerprint


def _waivers(old: list[WaiverResult], new: list[WaiverResult]) -> Iterator[tuple[str, str]]:
    before, after = ([own.model_dump(exclude={"expired", "requirement"}) for own in side] for side in (old, new))
    gone = [waiver for waiver in before if waiver not in after]
    for now in (waiver for waiver in after if waiver not in before):
        if was := next((waiver for waiver in gone if waiver["reference"] == now["reference"]), None):
            gone.remove(was)
            keys = (f"{key}: {shown(was[key])} → {shown(value)}" for key, value in now.items() if was[key] != value)
            yield "waiver changed", f"{now['reference']}, {'; '.join(keys)}"
        else:
            yield "waiver added", shown({key: value for key, value in now.items() if value})
    for was in gone:
        yield "waiver removed", shown({key: value for key, value in was.items() if value})
