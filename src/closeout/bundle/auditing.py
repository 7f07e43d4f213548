"""Rechecks a bundle as data from a stranger: nothing in it is run or rendered, and no path in it is trusted."""

import hashlib
import json
import math
import os
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from closeout import display
from closeout.assessment.assembling import assess_shelf
from closeout.bundle import manifest
from closeout.errors import CloseoutError, Invalid
from closeout.model.declaration import FORMAT
from closeout.project.loading import load_project
from closeout.project.shelf import EvidenceShelf
from closeout.reading import archives, limits
from closeout.reading.files import DataFile
from closeout.resources import tool_digest
from closeout.store import Store

# Between releases wording and detail may differ, so only these are then compared.
_LASTING = {"requirements", "evidence", "checks", "id", "text", "title", "parents", "verdict", "closure", "fingerprint"}
_LASTING |= {
    "kind",
    "risk",
    "allowed_risk",
    "bound",
    "remaining",
    "estimate",
    "sha256",
    "signoffs",
    "by",
    "role",
    "date",
    "status",
}
# Fits end on different last digits on different processors.
_TOLERANCE = 1e-6


class Audit(NamedTuple):
    described: manifest.Manifest
    differences: list[str]
    recomputed: int


def audit(file: DataFile) -> Audit:
    with file.open() as stream, _scratch() as scratch:
        archive = archives.open_zip(file, stream, limits.MOST_FILE_BYTES)
        described = _manifest(file, archive)
        paths = {name: manifest.project_path(name) for name in described.files if _is_plain(name)}
        # Deep enough that every ../ in the project stays inside the scratch folder.
        root = scratch.joinpath(*["_"] * (1 + max((path.count("../") for path in paths.values() if path), default=0)))
        (root / "requirements").mkdir(parents=True)
        differences = list(_unpack(archive, described, {name: root / path for name, path in paths.items() if path}))
        try:
            runs = [
                _checked_runs(json.loads(archives.read_member(file, archive, name)), name)
                for name in paths
                if name.startswith(manifest.SIMULATED)
            ]
            claimed = json.loads(archives.read_member(file, archive, manifest.RESULTS))
            project = load_project(root, stores=[Store(scratch)], within=scratch)
            project.enclosed_runs = runs
            shelf = EvidenceShelf(project)
            shelf.refuse_faults()
            found = assess_shelf(shelf, described.as_of).as_data()
        except (CloseoutError, ValueError, RecursionError) as error:
            return Audit(described, [*differences, f"the verdicts cannot be recomputed: {error}"], 0)
    same_tool = described.tool_digest == tool_digest()
    return Audit(described, [*differences, *_differences(claimed, found, "", same_tool)], len(found["requirements"]))


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="closeout-audit-") as folder:
        # The fitting library loads Matplotlib, which would write a font cache in the home folder.
        os.environ["MPLCONFIGDIR"] = str(Path(folder, "fonts"))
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
    return "\0" not in name and not (os.name == "nt" and ":" in name) and not {"", ".", ".."}.intersection(steps)


def _unpack(archive: zipfile.ZipFile, described: manifest.Manifest, targets: dict[str, Path]) -> Iterator[str]:
    """Checks every hash, and writes the project's files as plain files, whatever the archive says that they are."""
    names = Counter(entry.filename for entry in archive.infolist() if not entry.filename.endswith("/"))
    for name in dict.fromkeys([*described.files, manifest.RESULTS, *names]):
        if not _is_plain(name):
            yield f"{name}: this is not a safe name"
        elif names[name] != 1:
            yield f"{name}: the archive holds it {names[name]} times" if names[name] else f"{name}: it is missing"
        elif name not in described.files:
            yield from [f"{name}: the manifest does not list it"] * (name != manifest.MANIFEST)
        else:
            try:
                if _copy(archive, name, targets.get(name)) != described.files[name]:
                    yield f"{name}: its SHA-256 differs from the manifest's"
            except archives.DAMAGE:
                yield f"{name}: it cannot be unpacked"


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


def _differences(claimed: Any, found: Any, place: str, in_full: bool) -> Iterator[str]:
    if isinstance(claimed, dict) and isinstance(found, dict):
        for key in (found | claimed) if in_full else (key for key in found if key in _LASTING):
            yield from _differences(claimed.get(key), found.get(key), f"{place} {key}".strip(), in_full)
    elif isinstance(claimed, list) and isinstance(found, list):
        ours, theirs = _labelled(found), _labelled(claimed)
        for label in ours | theirs:
            yield from _differences(theirs.get(label), ours.get(label), f"{place} {label}", in_full)
    elif not _same(claimed, found):
        yield f"{place}: the results say {_shown(claimed)}, but the evidence gives {_shown(found)}"


def _labelled(entries: list[Any]) -> dict[str, Any]:
    by_id = {entry["id"]: entry for entry in entries if isinstance(entry, dict) and isinstance(entry.get("id"), str)}
    return by_id if len(by_id) == len(entries) else {str(number): entry for number, entry in enumerate(entries, 1)}


def _same(claimed: Any, found: Any) -> bool:
    if isinstance(claimed, float) and isinstance(found, float):
        return math.isclose(claimed, found, rel_tol=_TOLERANCE, abs_tol=1e-300)
    return bool(claimed == found)


def _shown(value: Any) -> str:
    return "nothing" if value is None else "an entry" if isinstance(value, dict) else display.clipped(str(value), 200)
