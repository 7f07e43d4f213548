"""One run of the workflow over one project: what it must make, and the work of each rule."""

import datetime
import threading
from collections import ChainMap
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from closeout.assessment import stages
from closeout.assessment.assembling import assemble
from closeout.assessment.baseline import Baseline
from closeout.assessment.history import Point, counted, past_reviews, remembered
from closeout.assessment.simulating import Simulations
from closeout.closure.changes import Change
from closeout.closure.waiving import has_expired
from closeout.common.errors import InputError, Place, Problem
from closeout.common.hashing import digest
from closeout.common.installed import plugins_digest
from closeout.common.resources import TEMPLATES, folder_digest, tool_digest
from closeout.common.store import Store, cache_changed
from closeout.common.writing import write_whole
from closeout.model.results import Results
from closeout.project.declared import Project
from closeout.project.history import recalled
from closeout.project.loading import changed_inputs
from closeout.project.store import EvidenceStore
from closeout.reading.git import revision
from closeout.report import summaries
from closeout.report.board import board_pack
from closeout.report.matrix import matrix_workbook
from closeout.report.overview import Overview, overview
from closeout.report.pages import Part
from closeout.report.parts import report_parts
from closeout.report.undrawn import font_warning
from closeout.workflow import ahead
from closeout.workflow.batches import batch
from closeout.workflow.printing import Printing, by_key
from closeout.workflow.publishing import PDFS, PUBLICATIONS, REPORTS, RESULTS, SUMMARIES, Publication, withdraw

_CACHED = ("evidence", "checked", *stages.STAGES)
_OF_A_POINT = ("label", "date", "commit", "counts", "note")


@dataclass(frozen=True)
class Options:
    pdf: bool
    as_of: datetime.date
    # A git revision or a results.json, to report the changes from.
    since: str = ""


class Build:
    def __init__(self, project: Project, options: Options) -> None:
        self.project, self.options = project, options
        self.store, self.evidence_store = Store(project.root), EvidenceStore(project)
        self.evidence_batches, self.batches = batch(project, self.evidence_store.studies, options.as_of)
        self.simulations = Simulations(self.evidence_store)
        self.baseline = Baseline.named(project.root, options.since) if options.since else None
        # Set for a dry run or a listing, which leaves old reports in place: the publications that it can vouch for.
        self.vouched_for: list[Publication] | None = None
        self.own_templates = project.root / "templates"
        self._own_templates_digest = folder_digest(self.own_templates)
        # Told of each step done: its description, and how many such steps there are in all.
        self.progress: Callable[[str, int], None] = lambda description, total: None
        self.warn: Callable[[str], None] = lambda text: None
        # Called once a set of reports is written, and before any other rule may use it.
        self.before_release: Callable[[], None] = lambda: None
        self.printing = Printing(project.root, lambda description, total: self.progress(description, total))
        self._once, self._counting, self._ahead = threading.Lock(), threading.Lock(), ahead.Ahead()

    # What the run must make

    def records(self, *stage_names: str) -> list[str]:
        return [Store.name(stage, key) for stage in stage_names for key in self._keys(stage)]

    @property
    def assessment(self) -> list[str]:
        return self.records("evidence", *stages.STAGES)

    def simulation_jobs(self, before: str = "") -> list[str]:
        """The jobs that are still to run: all of them, or those that one job needs."""
        jobs = self.simulations.before(before) if before else self.simulations.pending
        return [Store.name("simulate", job) for job in jobs]

    def drawing(self, cores: int) -> str:
        return Store.name("drawn", f"{self.key(PDFS)[:32]}-on-{cores}")

    @property
    def wanted(self) -> list[Publication]:
        return [RESULTS, SUMMARIES, PDFS] if self.options.pdf else [RESULTS, SUMMARIES]

    def key(self, publication: Publication) -> str:
        if publication is RESULTS:
            return self._results_key
        since = [self.baseline.label, self.options.as_of.isoformat()] if self.baseline else None
        own = self.cover if publication is PDFS else self.options.pdf
        return digest(self._results_key, self._look, since, self._past_reviews, own)

    def receipt(self, publication: Publication) -> str:
        return publication.receipt(self.key(publication))

    def is_made(self, publication: Publication) -> bool:
        is_sound = self.vouched_for is None or publication in self.vouched_for
        return is_sound and (self.project.root / self.receipt(publication)).exists()

    def is_current(self, publication: Publication) -> bool:
        is_whole = publication is RESULTS or not self._past_reviews or self._burn_down_stands
        return is_whole and publication.is_current(self.store, self.key(publication))

    def drop_unsound_records(self) -> None:
        """A simulator need not repeat itself, so nothing that was worked out from earlier runs outlives them."""
        self.store.keep_only("simulate", ())
        if self.simulations.pending:
            withdraw(self.store, PUBLICATIONS)
            for stage in _CACHED:
                self.store.keep_only(stage, ())
        for name in self.records(*_CACHED):
            self.store.drop_if_damaged(name)

    @property
    def template_names(self) -> list[str]:
        return sorted(
            path.relative_to(self.project.root).as_posix() for path in self.own_templates.rglob("*") if path.is_file()
        )

    def require_unchanged_inputs(self) -> None:
        """Reports describe the inputs as they were loaded, so none may outlive a change that came during the run."""
        changed = changed_inputs(self.project)
        if folder_digest(self.own_templates) != self._own_templates_digest:
            changed.append("templates/")
            # Pages that were drawn from the new templates are stored under the hash of the old templates.
            self.printing.forget_pages()
        if changed:
            withdraw(self.store, PUBLICATIONS)
            cause = "this was changed, added or removed while the reports were being made, so they were withdrawn"
            raise InputError(*(Problem(Place(name), cause, "Run again once it is complete.") for name in changed))

    # The work of the rules

    def working_ahead(self) -> AbstractContextManager[None]:
        def pending(stage: str) -> list[str]:
            keys = (key for key in self.batches if not (self.project.root / Store.name(stage, key)).exists())
            return [name for key in keys for name in self.batches[key]]

        return self._ahead.working(
            self.evidence_store, {stage: pending(stage) for stage in ahead.STAGES}, self.options.as_of
        )

    def simulate(self, job: str) -> None:
        self.simulations.run(job)
        self.store.write(Store.name("simulate", job), {})
        self.progress("Simulating", len(self.simulations.pending))

    def summarise_evidence(self, key: str) -> None:
        stages.refuse_faults(self.evidence_store, self.evidence_batches[key], ())
        self.store.write(Store.name("evidence", key), stages.summarise(self.evidence_store, self.evidence_batches[key]))
        self.progress("Reading evidence", len(self.evidence_batches))

    def check(self, key: str) -> None:
        used = {name for requirement in self.batches[key] for name in self.project.evidence_of(requirement)}
        stages.refuse_faults(self.evidence_store, used, self.batches[key])
        self.store.write(Store.name("checked", key), {})

    def assess(self, stage: str, key: str) -> None:
        names, ready = self.batches[key], self._ahead.records(stage)
        # Python runs one thread at a time, and two that take turns are slower than one after the other.
        with self._once:
            rest = stages.run_stage(
                self.evidence_store, stage, (name for name in names if name not in ready), self.options.as_of
            )
            found = ChainMap(rest, ready)
            self.store.write(Store.name(stage, key), {name: found[name] for name in names})
        self.progress("Assessing requirements", len(self.batches) * len(stages.STAGES))

    def publish_results(self) -> None:
        write_whole(self.project.root / REPORTS / "results.json", self.results.to_json())
        for name, table in self.simulations.tables_to_run_elsewhere():
            write_whole(self.project.root / REPORTS / name, table)
        self.store.keep_only("overview", ())
        self.store.write(Store.name("overview", self.key(RESULTS)), overview(self.results))
        self.before_release()
        RESULTS.record(self.store, self.key(RESULTS))
        for stage in _CACHED:
            self.store.keep_only(stage, self._keys(stage))

    def publish_summaries(self) -> None:
        from closeout.report.dashboard import dashboard

        data, reports = self.results, self.project.root / REPORTS
        changes = "\n" + summaries.markdown_changes(self.changes, self.baseline.label) if self.baseline else ""
        write_whole(reports / "index.html", dashboard(data, self.own_templates, self.options.pdf, self.burn_down))
        write_whole(reports / "verification-junit.xml", summaries.junit_xml(data))
        write_whole(reports / "verification-summary.md", summaries.markdown_summary(data) + changes)
        write_whole(reports / "verification-matrix.xlsx", matrix_workbook(data))
        self.before_release()
        SUMMARIES.record(self.store, self.key(SUMMARIES))

    def draw(self, key: str) -> None:
        self.printing.draw(self._parts, cores=int(key.rpartition("-")[2]))
        self.store.write(Store.name("drawn", key), {})

    def publish_pdfs(self) -> None:
        if undrawn := self.printing.publish(self._parts, self.project.settings.title):
            self.warn(font_warning(undrawn))
        self.before_release()
        PDFS.record(self.store, self.key(PDFS), is_provisional=bool(undrawn))

    @cached_property
    def results(self) -> Results:
        by_stage = {stage: self._joined(stage) for stage in stages.STAGES}
        return assemble(self.project, self._joined("evidence"), by_stage, self.options.as_of)

    @property
    def overview(self) -> Overview:
        """Of what results.json holds, once it is made."""
        if stored := self.store.read(Store.name("overview", self.key(RESULTS))):
            return Overview(*stored)
        return overview(self.published)

    @cached_property
    def published(self) -> Results:
        """What results.json holds. A run with nothing to do has not assembled it."""
        return Results.model_validate_json((self.project.root / REPORTS / "results.json").read_bytes())

    @cached_property
    def changes(self) -> list[Change]:
        return self.baseline.changes(self.results, self.options.as_of) if self.baseline else []

    @property
    def burn_down(self) -> list[dict[str, Any]]:
        """The counts at each past review. They are stored, so that every document and the bundle show the same."""
        if not self._past_reviews:
            return []
        with self._counting:
            points: list[dict[str, Any]] | None = self.store.read(Store.name("burn-down", self._burn_down_key))
            if points is None or not self._burn_down_stands:
                points = [_shown(counted(self.project.root, point)) for point in self._past_reviews]
                self.store.write(Store.name("burn-down", self._burn_down_key), points)
                self.store.keep_only("burn-down", [self._burn_down_key])
                self._burn_down_stands = True
        return points

    @cached_property
    def _burn_down_stands(self) -> bool:
        """A revision may be counted now that could not be before, if what it lacked has been fetched or simulated."""
        known = [remembered(self.project.root, point) for point in self._past_reviews]
        return self.store.read(Store.name("burn-down", self._burn_down_key)) == [
            point and _shown(point) for point in known
        ]

    @property
    def _burn_down_key(self) -> str:
        return digest(self._results_key, self._past_reviews)

    @cached_property
    def _past_reviews(self) -> list[Point]:
        return past_reviews(self.project.root, self.project.settings.reviews, self.options.as_of)

    def _keys(self, stage: str) -> list[str]:
        return list(self.evidence_batches if stage == "evidence" else self.batches)

    def _joined(self, stage: str) -> stages.Records:
        records = [self.store.read(name) for name in self.records(stage)]
        if None in records:
            raise cache_changed()
        return {name: record for batch_records in records for name, record in batch_records.items()}

    @cached_property
    def _results_key(self) -> str:
        expired = [has_expired(waiver.item, self.options.as_of) for waiver in self.project.waivers]
        expired += [one.date < self.options.as_of for one in self.project.plan.values() if one.date]
        expired += [day < self.options.as_of for day in self.project.due_days.values()]
        history = {key: own.model_dump() for key, own in recalled(self.project).items()}
        files = [(file.name, file.sha256) for file in self.project.input_files()]
        return digest(
            tool_digest(), plugins_digest(), files, expired, history, self.project.next_date(self.options.as_of)
        )

    @cached_property
    def _look(self) -> str:
        return digest(tool_digest(), folder_digest(TEMPLATES), self._own_templates_digest)

    @cached_property
    def cover(self) -> dict[str, Any]:
        state = revision(self.project.root, [*(file.name for file in self.project.input_files()), *self.template_names])
        return state._asdict() | {"date": self.options.as_of.isoformat()}

    @cached_property
    def _parts(self) -> dict[str, Part]:
        told = (self.results, self.cover, self.changes, self.baseline.label if self.baseline else "")
        return by_key([board_pack(*told, self.burn_down), *report_parts(*told)], self._look)


def _shown(point: Point) -> dict[str, Any]:
    return {field: getattr(point, field) for field in _OF_A_POINT}
