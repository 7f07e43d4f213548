"""The rows of files and sheets that no item declares, as they concern each check."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from closeout.checks import KINDS
from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.labels import blocks
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import S, Summary
from closeout.evidence.shared.tables import Selection, TableRecording
from closeout.ledger import declaring
from closeout.ledger.backups import copied_rows
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.screening import Pool
from closeout.model.codes import Code
from closeout.model.results import WORST_FIRST
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Table, folded
from closeout.reading.tables.coding import as_array, as_index, merged

_UNREADABLE = (InputError, Invalid)


class Undeclared:
    def __init__(self, store: EvidenceStore) -> None:
        self._store, self._project = store, store.project

    @classmethod
    def of(cls, store: EvidenceStore) -> "Undeclared":
        return store.shared("undeclared", lambda: cls(store))

    def names(self) -> list[str]:
        """What the ledger lists beside the declared items. `store.recording` knows each of these names."""
        return [name for name, found in self._project.undeclared.items() if not found.is_declared and self.rows(name)]

    def listed(self, name: str) -> Iterator[Disposition]:
        """Its `rows`, and those that the filter of the item that it resembles leaves out."""
        recording, entries = self._store.recording(name), self.rows(name)
        is_left = np.ones(recording.size, bool)
        for entry in entries:
            is_left[as_index(entry.observation.rows)] = False
        yield from entries
        if is_left.any():
            rest = recording.declared._replace(rows=np.flatnonzero(is_left))
            yield Disposition(rest, Why.UNDECLARED, note=declaring.reason(self._project.undeclared[name]))

    def naming(self, requirement: str) -> list[Disposition]:
        """The failures that name a requirement."""
        return self._failures.get(folded(requirement), [])

    def like(
        self, item: str, requirement: str, check: Check, judged: Sequence[str], seen: set[str]
    ) -> Iterator[Disposition]:
        """The rows that could make a check worse, of what resembles one of its items. `seen` were already asked."""
        for name in self.resembling(item):
            entries = [entry for entry in self.rows(name) if entry.why is Why.UNDECLARED]
            if not entries or entries[0].observation.item in seen:
                continue
            seen.add(entries[0].observation.item)
            with suppress(*_UNREADABLE):
                recording = self._store.recording(name)
                if isinstance(recording, ReportRecording):
                    yield from self._tests(recording, entries[0], item, requirement, check)
                elif isinstance(recording, TableRecording):
                    yield from self._table_rows(recording, entries, item, check, judged)
                elif all(map(recording.whole.holds, check.quantities_needed())):
                    mask, are_failures = check.suspects(recording.whole, recording.size, self._store)
                    yield from (entry._replace(is_adverse=are_failures) for entry in entries if mask.any())

    def resembling(self, item: str) -> list[str]:
        return self._by_model.get(item, [])

    def guards(self, check: Check) -> Iterator[Guard]:
        """For files that this checkout lacks, and for unread sheets beside those that the check reads."""
        project = self._project
        if not (project.omitted or project.undeclared):
            return
        items = list(dict.fromkeys(link.id for link in check.links()))
        if omitted := list(dict.fromkeys(name for item in ("", *items) for name in project.omitted.get(item, ()))):
            reason = f"This sparse checkout omits {display.series(omitted, 3)}, which could change this verdict."
            remedy = (
                "Check out every file with 'git sparse-checkout disable'. For a file that was marked by hand, run "
                "'git update-index --no-skip-worktree FILE' and restore the file."
            )
            yield Guard(Code.UNACCOUNTED, reason, remedy, Effect.HOLDS_OPEN)
        for item in (item for item in items if project.evidence[item].item.kind in ("log", "measurements")):
            for found in (project.undeclared[name] for name in self.resembling(item)):
                if found.sheet and not found.unlinked and found.file in project.files_of(item):
                    sheet = f"Sheet '{found.sheet}' of {found.file.name}"
                    reason = f"{sheet} has the same columns as one that counts, and is not read."
                    yield Guard(Code.ROWS_SKIPPED, reason, "Declare it too.")

    def rows(self, name: str) -> list[Disposition]:
        """Every block of one file or sheet, as it stands unless some check says more."""
        return self._store.shared(("undeclared rows", name), partial(self._read, name))

    def _read(self, name: str) -> list[Disposition]:
        found, entries = self._project.undeclared[name], []
        note, remedy = declaring.reason(found), declaring.remedy(self._project, found)
        try:
            recording = self._store.recording(name)
            copy_of = np.full(recording.size, -1)
            for number, item in enumerate(found.originals):
                original = self._store.recording(item)
                if isinstance(recording, TableRecording) and isinstance(original, TableRecording):
                    copy_of[copied_rows(self._store, recording, original)] = number
        except _UNREADABLE:
            return []
        for block in recording.observations:
            sources = copy_of[as_index(block.rows)]
            for number in np.unique(sources).tolist():
                part = block.only(np.flatnonzero(sources == number))
                if number < 0:
                    entry = Disposition(part, Why.UNDECLARED, note=note, remedy=remedy, is_leftover=True)
                    entries.append(entry._replace(is_meant=bool(found.cells)))
                else:
                    entries.append(Disposition(part, Why.REPEATED, note=found.originals[number], is_leftover=True))
        return entries

    @cached_property
    def _by_model(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for name, found in self._project.undeclared.items():
            for item in found.like:
                names[item].append(name)
        return names

    @cached_property
    def _failures(self) -> dict[str, list[Disposition]]:
        found, places = defaultdict(list), set()
        for name, stand_in in self._project.undeclared.items():
            for entry in self.rows(name) if stand_in.item.kind in ("log", "junit") else ():
                for named, part in self._named_failures(entry) if entry.why is Why.UNDECLARED else ():
                    # Two declarations may each read the same row.
                    if (place := (stand_in.name, named, int(part.rows[0]))) not in places:
                        places.add(place)
                        note = f"names {named} with a failure, and {entry.note}"
                        failure = entry._replace(observation=part, note=note, is_meant=True, is_adverse=True)
                        found[folded(named)].append(failure)
        # A requirement with no check of its own would otherwise be verified through its children.
        for name in reversed(self._project.children_first) if found else ():
            if not self._project.requirements[name].item.verify:
                for child in self._project.children[name]:
                    found[folded(child)] += found.get(folded(name), [])
        return found

    def _named_failures(self, entry: Disposition) -> Iterator[tuple[str, Observation]]:
        recording = self._store.recording(entry.observation.item)
        if isinstance(recording, ReportRecording):
            rows = defaultdict(list)
            for row in as_array(entry.observation.rows).tolist():
                case = recording.every.cases[row]
                for named in case.verifies if case.outcome == "failed" else ():
                    rows[named].append(row)
            yield from ((named, recording.part(as_array(some))) for named, some in rows.items())
        elif entry.observation.falls_short:
            yield from ((named, entry.observation) for named in entry.observation.verifies)

    def _tests(
        self, recording: ReportRecording, entry: Disposition, item: str, requirement: str, check: Check
    ) -> Iterator[Disposition]:
        """A check that has only the tests which name its requirement has no interest in the others."""
        declared, checks = self._project.evidence[item].item, self._project.requirements[requirement].item.verify
        is_linked_whole = declared.verifies or declared.supersedes or any(item in other.evidence for other in checks)
        if not (isinstance(check, RecordCheck) and is_linked_whole):
            return
        cases, kept = recording.every.cases, set(as_array(entry.observation.rows).tolist())
        chosen = (row for row in check.chosen([recording.every])[0] if row in kept and cases[row].outcome == "failed")
        if rows := [row for row in chosen if folded(requirement) not in map(folded, cases[row].verifies)]:
            yield entry._replace(observation=recording.part(as_array(rows)), is_adverse=True)

    def _table_rows(
        self, recording: TableRecording, entries: list[Disposition], item: str, check: Check, judged: Sequence[str]
    ) -> Iterator[Disposition]:
        wanted = {block.block for block in recording.about(check.column_names() or list(filter(None, judged)))}
        entries = [entry for entry in entries if entry.observation.block in wanted]
        if not entries or not all(map(recording.item.may_hold, check.quantities_needed())):
            return
        pool = self._store.shared(
            ("undeclared pool", recording.item.id, tuple(judged), frozenset(wanted)),
            lambda: Pool(recording, [entry.observation for entry in entries], judged, any_quantity=False),
        )
        suspects = [
            entries[found.number]._replace(observation=found.observation, is_adverse=found.is_failure)
            for found in pool.suspects(check, self._store)
        ]
        for number in pool.with_unread_rows() if recording.item.blank_is_failure else ():
            suspects += [
                entries[number]._replace(observation=part, is_adverse=True)
                for part in pool.doubtful(number, is_meant=False)
            ]
        if "evidence" in check.takes and item in check.evidence:
            yield from suspects
            return
        # A prior or an input of an analysis is one item, so these rows can only be weighed as more of that item.
        yield from (entry for entry in suspects if entry.is_adverse)
        if (rest := [entry for entry in suspects if not entry.is_adverse]) and self._spoils(rest, item, check):
            yield from (entry._replace(is_adverse=True) for entry in rest)

    def _spoils(self, entries: Sequence[Disposition], item: str, check: Check) -> bool:
        declared, found = self._store.recording(item), self._store.recording(entries[0].observation.item)
        assert isinstance(declared, TableRecording) and isinstance(found, TableRecording)
        added = found.table.only(merged([entry.observation.rows for entry in entries]))
        table = Table([*declared.table.only(declared.rows).parts, *added.parts])
        observations = list(blocks(declared.declared, table, range(len(table)), declared.labels, strict=False))
        summary = declared.item.summarise(Selection(table, range(len(table)), observations, declared.labels))
        decide = KINDS[check.kind].decide
        before, after = decide(check, self._store), decide(check, _Widened(self._store, summary))
        return WORST_FIRST.index(after.by_rule) < WORST_FIRST.index(before.by_rule)


class _Widened:
    """The project's evidence, with one item's summary replaced."""

    def __init__(self, store: EvidenceStore, summary: Summary) -> None:
        self._store, self._summary = store, summary

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        if evidence_id == self._summary.id and isinstance(self._summary, kind):
            return self._summary
        return self._store.summary(evidence_id, kind)
