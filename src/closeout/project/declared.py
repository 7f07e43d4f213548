"""A project in memory: its declarations, each with where it was written."""

import datetime
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import Field, SerializeAsAny

from closeout.campaign.batches import BatchId
from closeout.campaign.study import Demand
from closeout.checks.shared.base import Check
from closeout.common.errors import NOWHERE, InputError, Invalid, Place, Problem, suggest
from closeout.common.paths import is_same_file, relative_name
from closeout.common.store import Store
from closeout.evidence.shared.base import Evidence
from closeout.evidence.shared.observation import Observation
from closeout.model.activities import Activity
from closeout.model.closure import ModuleHashes, Nonconformance, NotApplicable, Recalled, Signoff, Waiver
from closeout.model.declaration import Declaration
from closeout.model.results import RiskResponse
from closeout.model.rewording import Reaffirmation, Rewording, Wording, WordingRecord
from closeout.model.settings import Article, Settings
from closeout.model.values import Attributes, Id, Ids, Level, Text, Texts
from closeout.project.parameters import Parameters
from closeout.project.retest_links import Retests
from closeout.project.stand_ins import StandIn
from closeout.reading.files import DataFile
from closeout.reading.tables import folded
from closeout.reading.yaml_files import Origin

T = TypeVar("T")
SIMULATED = "simulated"


class Requirement(Declaration):
    id: Id
    title: Text = ""
    text: Text = Field(description="The requirement, as agreed.")
    parents: Ids = []
    external_parents: Texts = Field([], description="Its parents in a specification that is not in this project.")
    source: Text = Field("", description="The document and paragraph that it comes from.")
    verify: list[SerializeAsAny[Check]] = []
    consequence: Level | None = Field(None, description="From 1 to 5. It puts the requirement on the risk matrix.")
    likelihood: Level | None = Field(None, description="From 1 to 5, where no check gives a probability.")
    response: RiskResponse | None = Field(
        None, description="What is to be done about its risk. No sign-off covers this."
    )
    owner: Text = Field("", description="Who must close it. No sign-off covers this.")
    due: Text = Field("", description="A date or a review. No sign-off covers this.")
    attributes: Attributes = Field({}, description="Your own fields.")
    not_applicable: NotApplicable | None = Field(None, description="It is descoped, and leaves every count.")

    def meaning(self) -> dict[str, Any]:
        own = self.model_dump(
            mode="json", exclude_defaults=True, exclude={"verify", "parents", "response", "owner", "due"}
        )
        return own | {"parents": sorted(self.parents), "verify": [check.meaning() for check in self.verify]}


@dataclass(frozen=True)
class Declared(Generic[T]):
    item: T
    origin: Origin

    def problem(self, fault: Invalid) -> Problem:
        return Problem(self.origin.place(*fault.path), fault.cause, fault.remedy)


class Modules(NamedTuple):
    """A Python simulator: its command, the sources that its campaign names, and the other files that they import."""

    command: list[str]
    sources: list[Path]
    files: list[DataFile]


@dataclass
class Project:
    root: Path
    settings: Settings
    # Where finished simulator runs are looked for. New ones go to the first.
    stores: list[Store]
    requirements: dict[str, Declared[Requirement]] = field(default_factory=dict)
    evidence: dict[str, Declared[Evidence]] = field(default_factory=dict)
    activities: dict[str, Declared[Activity]] = field(default_factory=dict)
    parameters: Parameters = field(default_factory=Parameters)
    # For each item of evidence, the files behind each name that it gives.
    data_files: dict[str, dict[str, list[DataFile]]] = field(default_factory=dict)
    signoffs: list[Declared[Signoff]] = field(default_factory=list)
    waivers: list[Declared[Waiver]] = field(default_factory=list)
    nonconformances: list[Declared[Nonconformance]] = field(default_factory=list)
    rewordings: list[Declared[Rewording]] = field(default_factory=list)
    reaffirmations: list[Declared[Reaffirmation]] = field(default_factory=list)
    # Simulator runs that came in a bundle.
    enclosed_runs: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    working_folders: dict[str, Path] = field(default_factory=dict)
    declaration_files: list[DataFile] = field(default_factory=list)
    modules: dict[str, Modules] = field(default_factory=dict)
    signers: DataFile | None = None
    # An auditor's own list, in its place.
    trusted_signers: DataFile | None = None
    revoked_keys: DataFile | None = None
    # An auditor's own revocation list, which applies as well as the project's.
    trusted_revoked_keys: DataFile | None = None
    due_days: dict[str, datetime.date] = field(default_factory=dict)
    # Filled by `history.recalled`, or from a bundle.
    recalled: dict[str, Recalled] | None = None
    # Filled by `linking`: the rows that name a requirement; by requirement and check, what was drawn there;
    # the retests of each result; and the checks with those added to their evidence.
    parts: list[Observation] = field(default_factory=list)
    drawn: dict[tuple[str, int], list[Observation]] = field(default_factory=dict)
    retests: Retests = field(default_factory=Retests)
    extended: dict[str, list[Check]] = field(default_factory=dict)
    # Filled by `linking`: the results that name an activity.
    activity_results: list[Observation] = field(default_factory=list)
    # No file outside this folder is read. None if there is no such limit.
    boundary: Path | None = None
    # Filled by `undeclared`: the state of each file under evidence/, and what stands in for a missing declaration.
    listed: dict[Path, tuple[int, ...]] = field(default_factory=dict)
    undeclared: dict[str, StandIn] = field(default_factory=dict)
    # What a sparse checkout leaves out, by the item that would read it, or under "" if it could bear on any check.
    omitted: dict[str, list[str]] = field(default_factory=dict)
    _observations: dict[str, Observation] = field(default_factory=dict)

    def observation(self, evidence_id: str) -> Observation:
        """An item as a whole, as its declaration describes it."""
        if evidence_id not in self._observations:
            declared = self.evidence[evidence_id]
            place = declared.origin.place("supersedes" if declared.item.supersedes else "verifies")
            observation = declared.item.observation()._replace(place=place)
            if (activity := self.plan.get(observation.activity) if observation.activity else None) and (
                not declared.item.names_requirements(self.files_of(evidence_id))
            ):
                observation = observation.of(activity, is_linked=evidence_id in self._named_by_checks)
            self._observations[evidence_id] = observation
        return self._observations[evidence_id]

    def article(self, name: str) -> Article | None:
        return self.articles.get(folded(name))

    @cached_property
    def articles(self) -> dict[str, Article]:
        """By their folded names."""
        return {folded(name): article for name, article in reversed(self.settings.articles.items())}

    @cached_property
    def named_articles(self) -> set[str]:
        """Those that some check names, folded."""
        return {folded(name) for check in self._declared_checks() for name in check.articles}

    @cached_property
    def named_stages(self) -> set[str]:
        """Those that some check names, folded."""
        return {folded(check.stage) for check in self._declared_checks() if check.stage}

    @cached_property
    def named_by_retests(self) -> set[str]:
        return {name for declared in self.evidence.values() for name in declared.item.supersedes}

    def _declared_checks(self) -> Iterator[Check]:
        return (check for declared in self.requirements.values() for check in declared.item.verify)

    def next_date(self, as_of: datetime.date) -> str:
        """The first day after this one on which some evidence may start to count."""
        if self.undeclared:
            return str(as_of + datetime.timedelta(1))
        finds_dates = bool(self.settings.articles or self.named_by_retests)
        for name, declared in self.evidence.items():
            # The dates of a table's rows are not known until it is read.
            is_table = (
                declared.item.kind != "log" and bool(self.data_files.get(name)) and hasattr(declared.item, "where")
            )
            if declared.item.dates_its_rows() or (finds_dates and is_table):
                return str(as_of + datetime.timedelta(1))
        dated = [self.observation(name) for name, declared in self.evidence.items() if declared.item.date]
        return str(min((row.day for row in (*dated, *self.parts) if row.day and row.day > as_of), default=""))

    def linked_checks(self, requirement_id: str) -> list[Check]:
        """With the evidence that names them, as well as the evidence that they name."""
        return self.extended.get(requirement_id) or self.requirements[requirement_id].item.verify

    @cached_property
    def activities_of(self) -> dict[str, list[Activity]]:
        """For each requirement that has any, the activities that name it."""
        found: dict[str, list[Activity]] = {}
        for declared in self.activities.values():
            for name in dict.fromkeys(declared.item.verifies):
                found.setdefault(name, []).append(declared.item)
        return found

    @cached_property
    def plan(self) -> dict[str, Activity]:
        return {name: declared.item for name, declared in self.activities.items()}

    @cached_property
    def _named_by_checks(self) -> set[str]:
        return {link.id for check in self._declared_checks() for link in check.links()}

    @cached_property
    def children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {name: [] for name in self.requirements}
        for name, declared in self.requirements.items():
            for parent in declared.item.parents:
                children[parent].append(name)
        return children

    @cached_property
    def children_first(self) -> list[str]:
        return list(TopologicalSorter(self.children).static_order())

    @cached_property
    def meanings(self) -> dict[str, dict[str, Any]]:
        return {name: declared.item.meaning() for name, declared in self.requirements.items()}

    @property
    def unused(self) -> list[str]:
        used = {name for requirement in self.requirements for name in self.evidence_of(requirement)}
        return [name for name in self.evidence if name not in used]

    @property
    def unchecked(self) -> list[str]:
        applicable = (declared.item for declared in self.requirements.values() if not declared.item.not_applicable)
        return [item.id for item in applicable if not (item.verify or self.children[item.id])]

    def refuse_to_overwrite(self, target: Path) -> None:
        if any(is_same_file(target, file.path) for file in self.input_files()):
            raise InputError(Problem(Place(str(target)), "this is one of the project's inputs", "Choose another name."))

    def require(self, requirement_id: str, other_ids: Iterable[str] = ()) -> None:
        if requirement_id not in self.requirements:
            remedy = suggest(requirement_id, [*self.requirements, *other_ids], "See the ids with 'closeout run'.")
            raise InputError(Problem(NOWHERE, f"there is no requirement '{requirement_id}'", remedy))

    def simulator_files(self, evidence_id: str, with_modules: bool = True) -> dict[str, str]:
        return self._as_simulator_finds(evidence_id, self.files_of(evidence_id, with_modules))

    @cached_property
    def modules_under(self) -> dict[str, ModuleHashes]:
        """For each requirement, the modules of the simulators that it and all below it rest on."""
        hashes = {name: self._as_simulator_finds(name, own.files) for name, own in self.modules.items()}
        under: dict[str, ModuleHashes] = {}
        for name in self.children_first:
            under[name] = {used: hashes[used] for used in self.evidence_of(name) if used in hashes}
            for child in self.children[name]:
                under[name] |= under[child]
        return under

    def _as_simulator_finds(self, evidence_id: str, files: list[DataFile]) -> dict[str, str]:
        """Hashes by the names under which the simulator finds them, since it matters which file holds what."""
        if not (folder := self.working_folders.get(evidence_id)):
            return {}
        return {relative_name(file.path, folder): file.content_sha256 for file in files}

    def demands(self, evidence_id: str) -> list[Demand]:
        checks = (check for name in self.requirements for check in self.linked_checks(name))
        return [demand for check in checks if evidence_id in check.evidence and (demand := check.demand())]

    def simulated(self, batch: BatchId) -> Any:
        stored = (store.read(Store.name(SIMULATED, batch.key)) for store in self.stores)
        return next(filter(None, stored), None) or batch.nearest(self.enclosed_runs)

    @cached_property
    def excluded(self) -> dict[str, str]:
        return {name: declared.item.excluded for name, declared in self.evidence.items() if declared.item.excluded}

    def checks(self, requirement_id: str) -> list[Declared[Check]]:
        """The checks as they are judged."""
        declared = self.requirements[requirement_id]
        return [
            Declared(check.without(self.excluded) if self.excluded else check, declared.origin.inside("verify", index))
            for index, check in enumerate(self.linked_checks(requirement_id))
        ]

    def evidence_of(self, requirement_id: str) -> list[str]:
        checks = self.linked_checks(requirement_id)
        return list(dict.fromkeys(link.id for check in checks for link in check.links()))

    def parameters_of(self, requirement_id: str) -> list[str]:
        """Every parameter that its text, its checks or its evidence depend on."""
        return self.parameters.behind(requirement_id, self.evidence_of(requirement_id)) if self.parameters.uses else []

    def wording(self, requirement_id: str) -> Wording:
        requirement = self.requirements[requirement_id].item
        return Wording(requirement.text, requirement.attributes)

    @cached_property
    def wording_records(self) -> dict[str, list[WordingRecord]]:
        """By requirement, the oldest first."""
        every: list[WordingRecord] = [declared.item for declared in self.rewordings]
        every += (declared.item for declared in self.reaffirmations)
        records: dict[str, list[WordingRecord]] = {}
        for record in sorted(every, key=lambda record: record.date):
            records.setdefault(record.requirement, []).append(record)
        return records

    def is_current(self, record: WordingRecord) -> bool:
        """Whether the record is of its requirement's present wording."""
        return record.wording.is_same(self.wording(record.requirement), self.settings.clerical)

    def text_as_written(self, requirement_id: str) -> str:
        """With `{{ID}}` where the requirement's own text has a parameter's value."""
        return str(self.requirements[requirement_id].origin.data["text"])

    def files_of(self, evidence_id: str, with_modules: bool = True) -> list[DataFile]:
        named = {file.name: file for files in self.data_files.get(evidence_id, {}).values() for file in files}
        modules = self.modules[evidence_id].files if with_modules and evidence_id in self.modules else []
        return [*named.values(), *modules]

    def named_paths(self, under: Path) -> Iterator[Path]:
        """Each path or pattern at which evidence may be looked for, with `under` for the project's folder."""
        for declared in self.evidence.values():
            folder, item = (under / declared.origin.file).parent, declared.item
            paths = [folder / name.replace("\\", "/") for _, name in item.file_names()]
            paths += [base / word for base in (folder, under) for word in item.possible_file_names()]
            yield from (Path(os.path.normpath(path)) for path in paths)

    def input_files(self) -> list[DataFile]:
        data = [file for name in self.evidence for file in self.files_of(name)]
        data += [found.file for found in self.undeclared.values()]
        return list(
            {
                file.name: file
                for file in [*self.declaration_files, *data, *filter(None, [self.signers, self.revoked_keys])]
            }.values()
        )
