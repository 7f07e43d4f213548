"""Rechecks a bundle as data from a stranger: nothing in it is run or rendered, and no path in it is trusted."""

import hashlib
import json
import os
import sys
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from closeout.assessment.assembling import assess_store
from closeout.assessment.simulating import Simulations
from closeout.bundle import ledger, manifest, modules, omissions
from closeout.bundle.corrections import CORRECTIONS, LEDGER, VEHICLE_TESTS, explanations
from closeout.bundle.documents import Documents, faults
from closeout.bundle.findings import Findings
from closeout.bundle.results import compare_results
from closeout.common.errors import CloseoutError, EnvironmentFailure, Invalid
from closeout.common.paths import windows_can_hold
from closeout.common.store import Store
from closeout.evidence.kinds.bundle import Audited, BundleRecording
from closeout.model.declaration import FORMAT
from closeout.model.results import Results
from closeout.project.loading import load_project
from closeout.project.store import EvidenceStore
from closeout.reading import archives, limits
from closeout.reading.files import DataFile

_UNTESTED = (
    "its vehicles were not tested against direct draws, since the manifest says that it was made before that test. "
    "On a curved response its verdicts may not hold. Ask for a new bundle"
)

# True within `audit`, which draws the PDFs of the enclosed bundles again too.
_is_in_full = ContextVar("audit in full", default=False)


class Audit(NamedTuple):
    described: manifest.Manifest
    differences: list[str]
    # For each way in which less was compared, what it applies to.
    lesser: dict[str, list[str]]
    # The rules, corrected since the bundle was made, that bear on what differs.
    corrected: list[str]
    recomputed: int = 0
    documents: int = 0
    results: Results | None = None
    # The suppliers' bundles that it holds as evidence.
    enclosed: Sequence[Audited] = ()


def audit(file: DataFile, signers: DataFile | None = None, revoked_keys: DataFile | None = None) -> Audit:
    token = _is_in_full.set(True)
    try:
        return _audit(file, signers, revoked_keys)
    finally:
        _is_in_full.reset(token)


def audit_as_evidence(file: DataFile, signers: DataFile | None) -> Audit:
    """Every command that loads the project does this, so PDFs are read but not drawn again, except within `audit`."""
    return _audit(file, signers, None)


def _audit(file: DataFile, signers: DataFile | None, revoked_keys: DataFile | None) -> Audit:
    with file.open() as stream, _scratch() as scratch:
        archive = archives.open_zip(file, stream, limits.MOST_FILE_BYTES)
        described = _manifest(file, archive)
        had = CORRECTIONS if described.is_of_this_build else described.corrections
        paths = {name: manifest.project_path(name) for name in described.files if _is_plain(name)}
        # Deep enough that every ../ in the project stays inside its own folder, away from the reports.
        depth = max((path.count("../") for path in paths.values() if path), default=0)
        root = scratch.joinpath(*["_"] * (2 + depth))
        (root / "requirements").mkdir(parents=True)
        targets = {name: root / path for name, path in paths.items() if path}
        targets |= {name: scratch / name for name in paths if name.startswith(manifest.REPORTS)}
        findings = Findings(list(_unpack(archive, described, targets)))
        if not _has_plugins(described, findings):
            return Audit(described, findings.differences, {}, [])
        try:
            runs = {
                name: _checked_runs(json.loads(archives.read_member(file, archive, name)), name)
                for name in paths
                if name.startswith(manifest.SIMULATED) and name.endswith(".json")
            }
            claimed = json.loads(archives.read_member(file, archive, manifest.RESULTS))
            project = load_project(root, stores=[Store(scratch)], within=scratch / "_")
            project.trusted_signers, project.trusted_revoked_keys = signers, revoked_keys
            if revoked_keys and not (signers or project.signers):
                findings.differences.append(
                    "revoked keys cannot be checked: the package lists no signers. Add --signers"
                )
            if project.signers and not signers:
                findings.compared_less("signatures", "they were checked against the package's own list. Add --signers")
            project.enclosed_runs = list(runs.values())
            enclosed = archives.read_member(file, archive, modules.MEMBER) if modules.MEMBER in paths else None
            modules.restore(project, enclosed)
            omitted = archives.read_member(file, archive, omissions.MEMBER) if omissions.MEMBER in paths else None
            omissions.restore(project, omitted)
            store = EvidenceStore(project, predates_vehicle_tests=VEHICLE_TESTS not in had)
            for name in (name for name, study in store.studies.items() if study.untested):
                findings.compared_less(name, _UNTESTED)
            store.refuse_faults()
            results = assess_store(store, described.as_of)
            if ledger.MEMBER in paths:
                carried = archives.read_member(file, archive, ledger.MEMBER)
                recomputed = ledger.enclosure(store, described.as_of)
                of_ledger = list(ledger.differences(carried, recomputed, described.is_of_this_build, findings))
            else:
                of_ledger = [f"{ledger.MEMBER}: it is missing"] if LEDGER in had else []
            input_tables = list(Simulations(store).tables_to_run_elsewhere())
        except (CloseoutError, ValueError, RecursionError) as error:
            # A fault of this machine must not be stored as the supplier's.
            if isinstance(error, EnvironmentFailure) and not _is_in_full.get():
                raise
            findings.differences.append(f"the verdicts cannot be recomputed: {error}")
            return Audit(
                described,
                findings.differences,
                findings.lesser if described.plugins else {},
                list(explanations(had, None, [])),
            )
        supplied = _supplied(store)
        findings.differences += [
            f"{inner.file.name}: {difference}" for inner in supplied for difference in inner.differences
        ]
        found = results.as_data()
        differing = compare_results(claimed, found, described.is_of_this_build, findings)
        findings.differences += of_ledger
        expected = Documents(results, described, root, scratch, findings, _is_in_full.get()).expected(input_tables)
        documents = {manifest.REPORTS + name: check for name, check in expected.items()}
        inputs = [manifest.member_name(own.name) for own in project.input_files()]
        belonging = {manifest.RESULTS, modules.MEMBER, omissions.MEMBER, ledger.MEMBER, *documents, *runs, *inputs}
        findings.differences += _strays(paths, belonging)
        for name, check in documents.items():
            wrong = faults(check, scratch / name) if (scratch / name).is_file() else ["it is missing"]
            findings.differences += [f"{name}: {fault}" for fault in wrong]
    differences, corrected = list(dict.fromkeys(findings.differences)), list(explanations(had, found, differing))
    return Audit(
        described, differences, findings.lesser, corrected, len(results.requirements), len(documents), results, supplied
    )


def _supplied(store: EvidenceStore) -> list[Audited]:
    recordings = (store.recording(name) for name in store.project.evidence if name not in store.project.excluded)
    return [recording.audited for recording in recordings if isinstance(recording, BundleRecording)]


def _has_plugins(described: manifest.Manifest, findings: Findings) -> bool:
    for used in described.plugins:
        named = f"the plug-in '{used.name}' ({used.package} {used.version})"
        if (version := manifest.version_here(used)) is None:
            remedy = "Install it, if you trust its source, and audit again"
            findings.differences.append(f"the verdicts cannot be recomputed: {named} is not installed. {remedy}")
        elif version != used.version:
            findings.compared_less("results.json", f"the bundle was made with {named}, and {version} is installed")
    return all(manifest.version_here(used) is not None for used in described.plugins)


def _strays(names: Iterable[str], belonging: set[str]) -> Iterator[str]:
    for name in names:
        if name not in belonging and not name.startswith(manifest.OWN_TEMPLATES):
            yield f"{name}: it is neither an input of the project nor a document that Closeout writes"


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="closeout-audit-", ignore_cleanup_errors=True) as folder:
        yield Path(folder).resolve()


def _manifest(file: DataFile, archive: zipfile.ZipFile) -> manifest.Manifest:
    if manifest.MANIFEST not in archive.namelist():
        raise file.error(f"this is not a bundle: it has no {manifest.MANIFEST}", "Make one with 'closeout bundle'.")
    try:
        described = manifest.Manifest.model_validate_json(archives.read_member(file, archive, manifest.MANIFEST))
    except ValidationError:
        raise file.error("the bundle's manifest cannot be read", "Ask for the bundle again.") from None
    if described.format != FORMAT:
        raise file.error(f"this Closeout reads format {FORMAT}, not {described.format}", "Upgrade Closeout.")
    return described


def _is_plain(name: str) -> bool:
    steps = name.replace("\\", "/").split("/")
    return "\0" not in name and not {"", ".", ".."}.intersection(steps) and _fits_this_system(name)


def _fits_this_system(name: str) -> bool:
    """Windows would write to a device, to another drive, or under another name."""
    return sys.platform != "win32" or windows_can_hold(name)


def _unpack(archive: zipfile.ZipFile, described: manifest.Manifest, targets: dict[str, Path]) -> Iterator[str]:
    """Checks every hash, and writes the targets as plain files, whatever the archive says that they are."""
    names = Counter(entry.filename for entry in archive.infolist() if not entry.filename.endswith("/"))
    for name in dict.fromkeys([*described.files, manifest.RESULTS, *names]):
        if not _is_plain(name):
            yield f"{name}: this is not a safe name" + " on Windows" * (not _fits_this_system(name))
        elif names[name] != 1:
            yield f"{name}: the archive holds it {names[name]} times" if names[name] else f"{name}: it is missing"
        elif name not in described.files:
            yield from [f"{name}: the manifest does not list it"] * (name != manifest.MANIFEST)
        else:
            try:
                if _copy(archive, name, targets.get(name)) != described.files[name]:
                    yield f"{name}: its SHA-256 differs from the manifest's"
            except FileExistsError:
                yield f"{name}: it cannot be unpacked, since this system takes it for another file of the bundle"
            except archives.DAMAGE as error:
                is_long = sys.platform == "win32" and isinstance(error, FileNotFoundError)
                yield f"{name}: it cannot be unpacked" + ". Turn on long paths in Windows" * is_long


def _copy(archive: zipfile.ZipFile, name: str, target: Path | None) -> str:
    hashed = hashlib.sha256()
    if target:
        target = Path(os.path.normpath(target))
        target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(name) as packed, target.open("xb") if target else nullcontext() as copy:
        while chunk := packed.read(1 << 20):
            hashed.update(chunk)
            if copy:
                copy.write(chunk)
    return hashed.hexdigest()


class _Runs(BaseModel):
    """What a batch of simulator runs must look like before anything is computed from it."""

    runs: int
    outputs: dict[str, list[float | None]]
    units: dict[str, str]
    notes: list[str]
    stopped_after: float | None
    family: str
    numbers: list[float]


def _checked_runs(record: Any, name: str) -> dict[str, Any]:
    with suppress(ValidationError):
        batch = _Runs.model_validate(record)
        if all(len(column) == batch.runs for column in batch.outputs.values()):
            return batch.model_dump()
    raise Invalid(f"{name} is not a record of simulator runs", "")
