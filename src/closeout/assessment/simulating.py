"""The simulator runs that a project still needs."""

from collections.abc import Iterator
from functools import cached_property

from closeout.assessment.file_names import safe_names
from closeout.campaign.batches import BatchId, as_csv
from closeout.campaign.series import Step
from closeout.campaign.simulator import Simulator
from closeout.common.errors import InputError, Place, Problem
from closeout.common.hashing import digest, file_digest
from closeout.common.store import FOLDER, Store, cache_changed
from closeout.project.declared import SIMULATED
from closeout.project.store import EvidenceStore, located


class Simulations:
    """A job is named by its place in a campaign, since its inputs may wait on the jobs before it."""

    def __init__(self, evidence_store: EvidenceStore) -> None:
        self.project, self._evidence_store = evidence_store.project, evidence_store

    @cached_property
    def pending(self) -> dict[str, tuple[str, Step]]:
        jobs: dict[str, tuple[str, Step]] = {}
        for name, study in self._evidence_store.studies.items():
            with located(self.project.evidence[name]):
                jobs |= {_job(name, step): (name, step) for step in study.pending()}
        return jobs

    def before(self, job: str) -> list[str]:
        name, step = self._jobs[job]
        study = self._evidence_store.studies[name]
        earlier = (_job(name, other) for series in study.needs(step.series) for other in study.steps(series))
        return [other for other in earlier if other in self.pending]

    def run(self, job: str) -> None:
        name, step = self._jobs[job]
        declared, study, store = self.project.evidence[name], self._evidence_store.studies[name], self.project.stores[0]
        with located(declared):
            if not all(map(study.outputs, study.needs(step.series))):
                raise cache_changed()
            if study.record(step) is not None:
                return
            (key, family, numbers), plan = study.identity(step), study.plan
            log = store.root / FOLDER / "logs" / f"{key}.log"
            folder = self.project.working_folders.get(name, self.project.root)
            simulator = Simulator(plan.simulator, folder, plan.time_limit, log, declared.origin.place("simulator"))
            record = simulator.run(study.batch(step), study.nominal_run(step.series))
        for file in self.project.files_of(name):
            if file_digest(file.path) != file.sha256:
                remedy = "Run again. A file that the simulator writes must not be among those that it depends on."
                raise InputError(Problem(Place(file.name), "the file changed while the simulator ran", remedy))
        store.write(Store.name(SIMULATED, key), record | {"family": family, "numbers": numbers})

    def run_all(self) -> None:
        for job in self.pending:
            self.run(job)

    def batches(self) -> list[BatchId]:
        """Those that the results rest on."""
        return [study.identity(step) for study in self._evidence_store.studies.values() for step in study.all_steps()]

    def tables_to_run_elsewhere(self) -> Iterator[tuple[str, str]]:
        """For each campaign with no simulator, the path and text of each case's input table."""
        folders = safe_names(self._evidence_store.studies)
        for name, study in self._evidence_store.studies.items():
            if not study.plan.simulator:
                files = safe_names(
                    [f"{index}-{case.name.replace('/', '-')}" for index, case in enumerate(study.cases, 1)]
                )
                for case, file in zip(study.cases, files.values(), strict=True):
                    yield f"campaigns/{folders[name]}/{file}.csv", as_csv(study.whole(case).columns())

    @cached_property
    def _jobs(self) -> dict[str, tuple[str, Step]]:
        studies = self._evidence_store.studies.items()
        return {_job(name, step): (name, step) for name, study in studies for step in study.all_steps()}


def _job(campaign: str, step: Step) -> str:
    return digest(campaign, step)[:32]
