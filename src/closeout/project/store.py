"""A project's evidence, each file parsed once and each item summarised once."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from closeout.campaign.batches import BatchId
from closeout.campaign.study import Demand, Study
from closeout.checks.shared.base import Check
from closeout.common.errors import InputError, Invalid, Problem, suggest
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.labels import KnownLabels
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import S, Summary
from closeout.evidence.shared.tables import TableEvidence, TableRecording
from closeout.model.project_units import put_in_force
from closeout.project.declared import Declared, Project
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, open_grid
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.salvaging import salvaged

T = TypeVar("T")


class EvidenceStore:
    def __init__(self, project: Project, predates_vehicle_tests: bool = False) -> None:
        self._project, self.predates_vehicle_tests = project, predates_vehicle_tests
        self._recordings: dict[str, Recording] = {}
        self._grids: dict[tuple[Hashable, ...], Grid] = {}
        self._shared: dict[Hashable, Any] = {}
        # The workflow's jobs are threads that share one store.
        self._lock = threading.RLock()

    @property
    def project(self) -> Project:
        """Whoever works with a project's evidence must read units as that project defines them."""
        put_in_force(self._project.settings.units)
        return self._project

    def recording(self, evidence_id: str) -> Recording:
        if found := self.project.undeclared.get(evidence_id):
            if found.is_declared:
                return self.recording(found.item.id)
            return self.shared(("stand-in", evidence_id), lambda: found.record(_StandInSource(self, evidence_id)))
        if evidence_id not in self._recordings:
            with self._lock, located(declared := self.project.evidence[evidence_id]):
                if evidence_id not in self._recordings:
                    self._recordings[evidence_id] = declared.item.record(self.source(evidence_id))
        return self._recordings[evidence_id]

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        summary = self.recording(evidence_id).whole
        assert isinstance(summary, kind)
        return summary

    def source(self, evidence_id: str) -> Source:
        return _Source(self, evidence_id)

    def shared(self, name: Hashable, make: Callable[[], T]) -> T:
        """Work that is done once, however many items or checks ask for it by this name."""
        with self._lock:
            if name not in self._shared:
                self._shared[name] = make()
            return self._shared[name]

    @cached_property
    def studies(self) -> dict[str, Study]:
        studies = {}
        for name, declared in self.project.evidence.items():
            with located(declared):
                if study := declared.item.study(_Source(self, name)):
                    studies[name] = study
        return studies

    def grid(
        self, file: DataFile, layout: Layout, hints: Collection[str], has_totals: bool, loads: bool = True
    ) -> Grid:
        if file.name.lower().endswith((".tdms", ".tdms.gz")):
            # The channels that checks name decide whether the file's groups are columns or rows.
            hints = [*hints, *self._columns[file.name][1]]
        asked = (file.name, layout.model_dump_json(), has_totals, *sorted(hints))
        with self._lock:
            if asked not in self._grids:
                grid = open_grid(file, layout, hints) if hints else self._by_clues(file, layout)
                if has_totals:
                    grid.has_comments = False
                    grid.layout = grid.layout.model_copy(update={"blank_rows": "skipped"})
                # Items that find the same table in a file share it.
                found = (*asked[:3], None, grid.form, grid.header.ends)
                grid = self._grids[asked] = self._grids.setdefault(found, grid)
                texts, numbers, values = self._columns[file.name]
                # Sign-offs rest on a binary file's values as their text gives them, which may round them.
                if loads:
                    grid.load(*(texts + values, numbers) if grid.only_data else (texts, numbers + values))
            return self._grids[asked]

    def _by_clues(self, file: DataFile, layout: Layout) -> Grid:
        """Evidence that names no column is read by its shape, or else where the checks' columns head numbers."""
        clues, fault = [*self._columns[file.name][1], *self._asked_through_verifies[file.name]], None
        if any(found.file.name == file.name for found in self.project.undeclared.values()):
            clues = clues or [name for columns in self._columns.values() for name in columns[1]]
        try:
            grid = open_grid(file, layout, ())
            if not clues or grid.only_data or any(map(grid.has, clues)):
                return grid
        except InputError as error:
            fault = error
        with suppress(InputError):
            clued = open_grid(file, layout, clues)
            # In a table with a row for each quantity, a check names a cell and not a column.
            if any(map(clued.heads_numbers, clues)):
                return clued
        if fault:
            raise fault
        return grid

    @cached_property
    def _asked_through_verifies(self) -> dict[str, list[str]]:
        """For each file, the columns of the checks that its items name. Such checks need not list the item."""
        project, asked = self.project, defaultdict[str, list[str]](list)
        for name in project.evidence:
            linked = filter(None, map(project.requirements.get, project.observation(name).verifies))
            columns = [column for found in linked for check in found.item.verify for column in check.column_names()]
            for file in project.files_of(name) if columns else ():
                asked[file.name] += columns
        return asked

    @cached_property
    def _columns(self) -> dict[str, tuple[list[str], ...]]:
        """For each file, the labels that evidence names, the columns that checks ask for, and evidence's values."""
        columns: dict[str, tuple[list[str], ...]] = defaultdict(lambda: ([], [], []))
        for name, declared in self.project.evidence.items():
            for file in self.project.files_of(name):
                numbers = declared.item.number_columns()
                columns[file.name][0].extend(column for column in declared.item.column_names() if column not in numbers)
                columns[file.name][2].extend(numbers)
        for check in (check for own in self.project.requirements.values() for check in own.item.verify):
            for file in (file for name in check.evidence for file in self.project.files_of(name)):
                columns[file.name][0].extend(check.condition_values())
                columns[file.name][1].extend(check.column_names())
        return columns

    def refuse_faults(self) -> None:
        checks = (check for name in self.project.requirements for check in self.project.checks(name))
        if problems := self.problems(self.project.evidence, checks):
            raise InputError(*problems)

    def problems(self, evidence_ids: Iterable[str], checks: Iterable[Declared[Check]]) -> list[Problem]:
        """Every fault that shows only once the data is read."""
        problems: list[Problem] = []
        unreadable = set()
        for name in evidence_ids:
            try:
                self.summary(name, Summary)
                self._refuse_hidden_columns(self.project.evidence[name], [name])
            except InputError as error:
                problems += error.problems
                unreadable.add(name)
        for check in checks:
            if not unreadable.isdisjoint(link.id for link in check.item.links()):
                continue
            try:
                self._refuse_hidden_columns(check, [link.id for link in check.item.links()])
                with located(check):
                    self._refuse_unknown_conditions(check.item)
                    for plain in check.item.with_each_limit():
                        plain.check_against(self)
            except InputError as error:
                problems += error.problems
        return problems

    def _refuse_hidden_columns(self, declared: Declared[Any], evidence_ids: Iterable[str]) -> None:
        """A parameter with a column's name would be judged in place of the readings."""
        if not (names := self.project.parameters.beside_columns.get(declared.origin.place())):
            return
        # A kind is imported only when a project uses it.
        from closeout.evidence.kinds.measurements.summary import Measured

        for evidence_id in evidence_ids:
            item = self.project.evidence[evidence_id].item
            if isinstance(item, TableEvidence) and self.project.data_files.get(evidence_id):
                headings = list(item.table(self.source(evidence_id)).columns)
                # A table with a row for each reading names its quantities in a column.
                if isinstance(summary := self.summary(evidence_id, Summary), Measured):
                    headings += summary.form.quantities
                columns = {re.split(r"[(\[]", heading)[0].strip() for heading in headings}
                for name in columns.intersection(names):
                    cause = f"'{name}' is both a parameter and a column of {evidence_id}"
                    raise InputError(Problem(declared.origin.place(), cause, "Give the parameter another id."))

    def _refuse_unknown_conditions(self, check: Check) -> None:
        if not (columns := check.condition_values()):
            return
        recordings = (self.recording(link.id) for link in check.links() if link.role == "evidence")
        tables = [recording for recording in recordings if isinstance(recording, TableRecording)]
        for column in columns if tables else ():
            path = ["for_each", column] if column in check.for_each else []
            if not (holders := [recording.item for recording in tables if recording.has_column(column)]):
                names = [name for recording in tables for name in recording.table.columns]
                raise Invalid(f"the evidence has no column '{column}'", suggest(column, names), *path)
            for item in (item for item in holders if item.is_one_record()):
                cause = f"the time that {item.id} covers cannot be divided by '{column}'"
                raise Invalid(cause, "Give each condition its own item, period and check.", *path)


@dataclass(frozen=True)
class _Source:
    store: EvidenceStore
    evidence_id: str

    def files(self, name: str) -> list[DataFile]:
        return self.store.project.data_files[self.evidence_id][name]

    def table(self, name: str, layout: Layout, hints: Collection[str], has_totals: bool = False) -> Table:
        return Table.of([self.store.grid(file, layout, hints, has_totals) for file in self.files(name)])

    def observation(self) -> Observation:
        return self.store.project.observation(self.evidence_id)

    def known_labels(self) -> KnownLabels:
        project = self.store.project
        item = project.evidence[self.evidence_id].item
        is_retested = item.kind == "measurements" and bool(item.supersedes or item.id in project.named_by_retests)
        return KnownLabels(
            project.articles, project.named_stages, is_retested, project.plan, requirements=project.requirements
        )

    def shared(self, name: Hashable, make: Callable[[], T]) -> T:
        return self.store.shared(name, make)

    def all_files(self) -> list[DataFile]:
        return self.store.project.files_of(self.evidence_id)

    def simulator_files(self) -> dict[str, str]:
        return self.store.project.simulator_files(self.evidence_id)

    def demands(self) -> list[Demand]:
        return self.store.project.demands(self.evidence_id)

    def simulated(self, batch: BatchId) -> Any:
        return self.store.project.simulated(batch)

    def predates_vehicle_tests(self) -> bool:
        return self.store.predates_vehicle_tests


class _StandInSource(_Source):
    def table(self, name: str, layout: Layout, hints: Collection[str], has_totals: bool = False) -> Table:
        return Table.of(
            [salvaged(self.store.grid(file, layout, hints, has_totals, loads=False)) for file in self.files(name)]
        )

    def files(self, name: str) -> list[DataFile]:
        return [self.store.project.undeclared[self.evidence_id].file]

    def observation(self) -> Observation:
        return self.store.project.undeclared[self.evidence_id].item.observation()

    def known_labels(self) -> KnownLabels:
        project = self.store.project
        return KnownLabels(project.articles, project.named_stages, activities=project.plan)


@contextmanager
def located(declared: Declared[Any]) -> Iterator[None]:
    """Gives a fault in this declaration its file and line."""
    try:
        yield
    except Invalid as fault:
        raise InputError(declared.problem(fault)) from None
