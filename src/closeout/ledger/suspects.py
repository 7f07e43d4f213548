"""A pass that was recorded against another wording of its requirement is suspect, and verifies nothing.

Stored records hold what `passes_in` says of each pass, so its keys and values must never change.
"""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from closeout.checks.shared.base import Check
from closeout.common.hashing import digest
from closeout.evidence.kinds.bundle import BundleRecording
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.observation import Observation
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.offers import linked
from closeout.model.rewording import Rewording, WordingRecord
from closeout.project.store import EvidenceStore
from closeout.reading.tables import folded
from closeout.reading.tables.coding import as_array

Content = Mapping[str, str]
# Two results that share one of these, and contradict each other in nothing but their ids, are the same result.
_TELLING = ("reference", "date", "files")


class Pass(NamedTuple):
    content: Content
    # Its rows' positions in the observation.
    positions: Sequence[int]


def key_of(content: Content) -> str:
    return digest(sorted((name, folded(value)) for name, value in content.items()))[:12]


def passes_in(store: EvidenceStore, observation: Observation) -> list[Pass]:
    """What each pass says, without its place. The passed tests of one file of a test report are one pass."""
    project, recording = store.project, store.recording(observation.item)
    if isinstance(recording, ReportRecording):
        by_file: dict[str, list[int]] = {}
        for at, row in enumerate(as_array(observation.rows).tolist()):
            if (case := recording.every.cases[row]).outcome == "passed":
                by_file.setdefault(case.file, []).append(at)
        files = store.shared(
            ("report hashes", observation.item),
            lambda: {file.name: file.content_sha256[:16] for file in project.files_of(observation.item)},
        )
        return [Pass({"files": files[name]}, positions) for name, positions in by_file.items()]
    if observation.result != "pass":
        return []
    is_row = project.evidence[observation.item].item.kind == "log"
    attached = () if is_row else project.files_of(observation.item)
    if isinstance(recording, BundleRecording):
        # Another list of signers does not make a new result.
        attached = [recording.audited.file]
    content = {
        # A row with no id is named after its line, which may move.
        "id": "" if observation.name.endswith(f"({observation.place})") else observation.name,
        "reference": observation.reference,
        "date": str(observation.day or ""),
        "time": str(datetime.timedelta(seconds=second)) if (second := observation.last_second) else "",
        "activity": observation.activity,
        "method": observation.method,
        "article": observation.article,
        "stage": observation.stage,
        # A pass that is carried over lists later configurations too, and is no new result for that.
        "configuration": "" if observation.configurations[1:] else "".join(observation.configurations),
        "lot": observation.lot,
        "files": " ".join(sorted(file.content_sha256[:16] for file in attached)),
    }
    return [Pass({name: value for name, value in content.items() if value}, range(len(observation.rows)))]


class Suspects:
    """The passes of one requirement, held against its rewordings and reaffirmations."""

    def __init__(self, store: EvidenceStore, requirement: str) -> None:
        self._store, self._requirement = store, requirement
        self.records = store.project.wording_records.get(requirement, [])

    @cached_property
    def passes(self) -> dict[str, Content]:
        """Every pass that a `record` check could count, whether or not the pass counts today."""
        store, name = self._store, self._requirement
        observations = list(store.shared("rows by requirement", self._rows_by_requirement).get(name, ()))
        for index, check in enumerate(store.project.linked_checks(name)):
            if check.kind == "record":
                observations += (row for offer in linked(store, name, index, check).values() for row in offer[0])
        return {key_of(found.content): found.content for row in observations for found in passes_in(store, row)}

    def _rows_by_requirement(self) -> dict[str, list[Observation]]:
        rows: dict[str, list[Observation]] = {}
        for row in self._store.project.parts:
            for name in row.verifies:
                rows.setdefault(name, []).append(row)
        return rows

    @cached_property
    def _listed(self) -> list[tuple[WordingRecord, set[str]]]:
        """Each record, with the keys of today's passes that it lists."""
        recorded = {key_of(content) for record in self.records for content in record.results}
        unknown = {key: content for key, content in self.passes.items() if key not in recorded}
        listed = []
        for record in self.records:
            keys = set(map(key_of, record.results))
            missing = [content for content in record.results if key_of(content) not in self.passes]
            for key, content in unknown.items():
                if any(_is_edit_of(was, content, record.date) for was in missing):
                    keys.add(key)
            if isinstance(record, Rewording) and record.unread and not self._store.project.is_current(record):
                keys |= {key for key, content in self.passes.items() if content.get("date", "") <= str(record.date)}
            listed.append((record, keys))
        return listed

    @cached_property
    def confirmed(self) -> dict[str, WordingRecord]:
        """The passes that a record ties to the present wording."""
        is_current = self._store.project.is_current
        return {key: record for record, keys in self._listed if is_current(record) for key in keys}

    @cached_property
    def suspect(self) -> dict[str, WordingRecord]:
        """The passes that are tied only to other wordings, each with its latest record."""
        return {key: record for record, keys in self._listed for key in keys if key not in self.confirmed}

    def applied(self, check: Check, entries: list[Disposition]) -> list[Disposition]:
        """This comes after the other rules, so a failure that a suspect retest replaced stays replaced."""
        if check.kind != "record" or not self.records:
            return entries
        return [part for entry in entries for part in ([entry] if entry.why else self._divided(entry))]

    def _divided(self, entry: Disposition) -> Iterator[Disposition]:
        observation, counts = entry.observation, np.ones(len(entry.observation.rows), bool)
        for content, positions in passes_in(self._store, observation):
            if record := self.suspect.get(key_of(content)):
                counts[list(positions)] = False
                yield Disposition(observation.only(np.array(positions)), Why.SUSPECT, note=self._what_changed(record))
        if counts.any() or not len(counts):
            yield entry._replace(observation=observation.only(np.flatnonzero(counts)))

    def _what_changed(self, record: WordingRecord) -> str:
        project = self._store.project
        now = project.wording(self._requirement)
        names = [f"attribute '{name}'" for name in record.wording.other_attributes(now, project.settings.clerical)]
        return "text" if record.wording.has_other_text(now) else names[0]

    def standing(self, key: str) -> str:
        """Of a pass that counts."""
        return "confirmed" if self.records and key in self.confirmed else "counted"


def _is_edit_of(old: Content, new: Content, changed_on: datetime.date) -> bool:
    """Filling in a blank cell, emptying a cell or renaming an item does not make a new result."""
    if "date" not in old and new.get("date", "") >= str(changed_on):
        return False
    shared = old.keys() & new.keys()
    differing = {name for name in shared if folded(old[name]) != folded(new[name])}
    if "files" in differing and set(old["files"].split()) & set(new["files"].split()):
        differing.remove("files")
    return not differing or (differing == {"id"} and not shared.isdisjoint(_TELLING))
