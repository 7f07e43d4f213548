"""Audits a supplier's bundle for evidence of kind `bundle`, and bounds the work that bundles within it can ask for."""

from contextvars import ContextVar
from dataclasses import dataclass

from closeout.bundle import auditing
from closeout.evidence.kinds.bundle import Audited
from closeout.model import project_units
from closeout.reading import archives, limits
from closeout.reading.files import DataFile


class _BeyondLimit(Exception):
    """Not a `CloseoutError`, so that it passes through the audits of the enclosing bundles."""


@dataclass
class _Chain:
    """What one supplier's bundle and all the bundles within it have used so far."""

    most_bytes: int
    depth: int = 0
    bundles: int = 0
    unpacked_bytes: int = 0

    def enter(self, unpacked_bytes: int) -> None:
        self.depth += 1
        self.bundles += 1
        self.unpacked_bytes += unpacked_bytes
        if self.depth > limits.MOST_BUNDLE_DEPTH:
            raise _BeyondLimit(f"bundles are nested more than the limit of {limits.MOST_BUNDLE_DEPTH} deep")
        if self.bundles > limits.MOST_BUNDLES:
            raise _BeyondLimit(f"the bundle holds more than the limit of {limits.MOST_BUNDLES} bundles")
        if self.unpacked_bytes > self.most_bytes:
            raise _BeyondLimit(f"the nested bundles expand beyond the limit of {limits.in_megabytes(self.most_bytes)}")


_chain: ContextVar[_Chain] = ContextVar("chain of bundles")


def audit_supplied(file: DataFile, signers: DataFile | None) -> Audited:
    if chain := _chain.get(None):
        return _audited(file, signers, chain)
    token = _chain.set(chain := _Chain(limits.room_to_expand(limits.MOST_BUNDLE_DEPTH * file.size)))
    try:
        return _audited(file, signers, chain)
    except _BeyondLimit as limit:
        raise file.error(str(limit), "Ask the supplier for a bundle that encloses fewer bundles.") from None
    finally:
        _chain.reset(token)


def _audited(file: DataFile, signers: DataFile | None, chain: _Chain) -> Audited:
    our_units = dict(project_units.in_force())
    with file.open() as stream:
        archive = archives.open_zip(file, stream, limits.MOST_FILE_BYTES)
        chain.enter(sum(member.file_size for member in archive.infolist()))
        try:
            is_damaged = archive.testzip() is not None
        except archives.DAMAGE:
            is_damaged = True
    try:
        if is_damaged:
            raise file.error("the bundle is damaged, and cannot be unpacked", "Fetch it again.")
        project_units.put_in_force({})
        found = auditing.audit_as_evidence(file, signers)
    finally:
        chain.depth -= 1
        project_units.put_in_force(our_units)
    results = None if found.differences else found.results
    return Audited(
        file=file,
        title=results.project.title if results else "",
        as_of=found.described.as_of,
        differences=found.differences,
        lesser=found.lesser,
        requirements={requirement.id: requirement for requirement in results.requirements} if results else {},
        enclosed=list(found.enclosed),
    )
