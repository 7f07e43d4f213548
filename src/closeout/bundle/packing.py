"""Writes a bundle. Nothing in it depends on the clock, the folder or the order of a directory."""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from closeout.bundle import ledger, manifest, modules, omissions
from closeout.bundle.corrections import CORRECTIONS
from closeout.common.errors import InputError, Invalid
from closeout.common.resources import library_versions, tool_digest
from closeout.common.store import cache_changed
from closeout.common.writing import replacing
from closeout.model.declaration import FORMAT
from closeout.project.declared import Project
from closeout.project.plugins_used import plugins_used
from closeout.version import __version__
from closeout.workflow.build import Build

Opener = Callable[[], AbstractContextManager[BinaryIO]]


def require_portable(project: Project, target: Path) -> None:
    problems = [
        declared.problem(Invalid("an absolute path would lead nowhere in a bundle", "Make it relative.", *key))
        for declared in project.evidence.values()
        for key, name in declared.item.file_names()
        if os.path.isabs(name)  # noqa: PTH117
    ]
    project.refuse_to_overwrite(target)
    if problems:
        raise InputError(*problems)


def pack(build: Build, target: Path) -> int:
    """Gives the number of files."""
    hashes = {}
    with replacing(target) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, opener in sorted(_members(build).items()):
            hashes[name] = _add(archive, name, opener)
        described = manifest.Manifest(
            format=FORMAT,
            tool_version=__version__,
            libraries=library_versions(),
            tool_digest=tool_digest(),
            plugins=plugins_used(build.project),
            as_of=build.options.as_of,
            commit=build.cover["commit"],
            uncommitted=build.cover["uncommitted"],
            git_refused=build.cover["git_refused"],
            files=hashes,
            corrections=list(CORRECTIONS),
            since=build.baseline.label if build.baseline else "",
            changes=[(change.id, change.what, change.detail, change.regressed) for change in build.changes],
            burn_down=[manifest.PastReview(**point) for point in build.burn_down],
        )
        _add(archive, manifest.MANIFEST, partial(io.BytesIO, described.model_dump_json(indent=1).encode()))
    return len(hashes)


def _members(build: Build) -> dict[str, Opener]:
    root = build.project.root
    members: dict[str, Opener] = {manifest.member_name(file.name): file.open for file in build.project.input_files()}
    members |= {manifest.member_name(name): partial(_open, root / name) for name in build.template_names}
    for path in (path for publication in build.wanted for path in publication.files(root)):
        members[path.relative_to(root).as_posix()] = partial(_open, path)
    for batch in build.simulations.batches():
        if (record := build.project.simulated(batch)) is None:
            raise cache_changed()
        members[f"{manifest.SIMULATED}{batch.key}.json"] = partial(io.BytesIO, json.dumps(record).encode())
    if omitted := omissions.enclosure(build.project):
        members[omissions.MEMBER] = partial(io.BytesIO, omitted)
    if enclosed := modules.enclosure(build.project):
        members[modules.MEMBER] = partial(io.BytesIO, enclosed)
    members[ledger.MEMBER] = partial(io.BytesIO, ledger.enclosure(build.evidence_store, build.options.as_of))
    return members


def _open(path: Path) -> BinaryIO:
    return path.open("rb")


def _add(archive: zipfile.ZipFile, name: str, opener: Opener) -> str:
    entry, hashed = zipfile.ZipInfo(name), hashlib.sha256()
    entry.compress_type, entry.create_system, entry.external_attr = zipfile.ZIP_DEFLATED, 3, 0o100644 << 16
    with opener() as source:
        # The size tells zipfile whether the entry needs the 64-bit form.
        entry.file_size = source.seek(0, os.SEEK_END)
        source.seek(0)
        with archive.open(entry, "w") as packed:
            while chunk := source.read(1 << 20):
                hashed.update(chunk)
                packed.write(chunk)
    return hashed.hexdigest()
