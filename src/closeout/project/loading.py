"""Reads every declaration in a project, and gathers every fault before it gives up."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from closeout.campaign.declaration import CampaignPlan
from closeout.checks import CHECK_KINDS
from closeout.checks.shared.base import Check
from closeout.common.errors import InputError, Invalid, Place, Problem, at_key, suggest
from closeout.common.journal import recover
from closeout.common.store import Store
from closeout.evidence import EVIDENCE_KINDS
from closeout.evidence.shared.base import Evidence
from closeout.model.activities import Activity
from closeout.model.closure import Nonconformance, Signoff, Waiver
from closeout.model.dates import parse_day
from closeout.model.declaration import Declaration
from closeout.model.project_units import put_in_force
from closeout.model.rewording import Reaffirmation, Rewording
from closeout.model.settings import Settings
from closeout.project import data_sheets, links, portability, submodules
from closeout.project.activities import plan_problems
from closeout.project.data_files import FileFinder, yaml_files
from closeout.project.declared import Declared, Project, Requirement
from closeout.project.linking import link_evidence
from closeout.project.parameters import Parameters, Use
from closeout.project.sparse import omitted_files
from closeout.project.store import EvidenceStore
from closeout.project.substituting import Substitution
from closeout.project.undeclared import find_undeclared, newly_undeclared
from closeout.project.validating import kind_of, validated
from closeout.reading import pasted
from closeout.reading.files import DataFile
from closeout.reading.tables import folded
from closeout.reading.yaml_files import Origin, read_documents, yaml_text

AGREEMENTS: dict[str, type[Declaration]] = {
    "signoffs": Signoff,
    "waivers": Waiver,
    "nonconformances": Nonconformance,
    "rewordings": Rewording,
    "reaffirmations": Reaffirmation,
}
# Top-level keys that only hold anchors for the lists to use.
_ANCHOR_HOLDERS = ("x-", ".")
_CUT_BY_A_COMMENT = re.compile(r"^[ -]*(text|title): +[^'\"|>#\s][^#\n]* #\w", re.MULTILINE)
SETTINGS_FILES = ("closeout.yaml", "closeout.yml")


def require_project(root: Path) -> None:
    if not (root / "requirements").is_dir():
        remedy = "Name the project's folder with -C, or start one with 'closeout init'."
        raise InputError(Problem(Place(str(root)), "there is no requirements/ folder here", remedy))


def load_project(root: Path, stores: Sequence[Store] = (), within: Path | None = None) -> Project:
    """The project, or an `InputError` with all that is wrong. Data files are hashed, and left unread.

    `stores` replace the project's own as the place of simulator runs. No setting reaches a file outside `within`.
    """
    return _load(root, stores, within, read_evidence=False).project


class Unwritten(NamedTuple):
    """Files that are not in the project yet. Each has the name that it would have there."""

    # None if the data is new content for a file that the project already names.
    declaration: DataFile | None
    data: DataFile

    def stands_for(self, root: Path, declared_in: str, name: str) -> bool:
        """Whether the data is the file that a declaration means by this name."""
        if self.declaration:
            return declared_in == self.declaration.name and not (root / self.data.name).exists()
        return ((root / declared_in).parent / name.replace("\\", "/")).resolve() == root / self.data.name


def load_store(root: Path, unwritten: Unwritten | None = None) -> EvidenceStore:
    """The project with its evidence, which has been read and found sound."""
    return _load(root, (), None, read_evidence=True, unwritten=unwritten)


def _load(
    root: Path, stores: Sequence[Store], within: Path | None, read_evidence: bool, unwritten: Unwritten | None = None
) -> EvidenceStore:
    # An unpacked bundle or an old commit is given other stores, and is read exactly as it came.
    if not stores:
        recover(root)
    require_project(root)
    loader = _Loader(root.resolve(), list(stores) or [Store(root.resolve())], within)
    loader.unwritten = unwritten
    loader.load()
    loader.problems += submodules.not_fetched(loader.project)
    store = EvidenceStore(loader.project)
    if not loader.problems:
        loader.link(store)
    if read_evidence or loader.problems:
        loader.problems += store.problems(loader.sound_evidence, loader.sound_checks)
    if loader.problems:
        loader.problems += pasted.causes(loader.project.declaration_files, loader.problems)
        raise InputError(*loader.problems)
    find_undeclared(store)
    loader.project.omitted = omitted_files(loader.project)
    return store


def declared_so_far(root: Path, edits: Mapping[Path, str] | None = None) -> Project:
    """As much of a project as can be read before its evidence is made. `edits` are files as they are about to be."""
    loader = _Loader(root.resolve(), [Store(root.resolve())], None)
    loader.edits = {path.resolve(): text for path, text in (edits or {}).items()}
    loader.load()
    return loader.project


def linked_so_far(root: Path) -> EvidenceStore | None:
    """The project, even if a result names a requirement that is yet to be imported. None if results may be unread."""
    loader = _Loader(root.resolve(), [Store(root.resolve())], None)
    loader.load()
    store = EvidenceStore(loader.project)
    if loader.problems:
        return None
    loader.link(store)
    with_results = [
        name for name in loader.sound_evidence if loader.project.evidence[name].item.kind in ("log", "junit", "bundle")
    ]
    return None if store.problems(with_results, []) or omitted_files(loader.project) else store


def changed_inputs(project: Project) -> list[str]:
    """The files that have changed, appeared or disappeared since the project was loaded. No YAML is parsed again."""
    files = project.input_files()
    if changed := [file.name for file in files if not file.is_unchanged()]:
        return changed
    loader = _Loader(project.root, project.stores, None, hashed=files)
    added = (loader.names_found_again(project) | newly_undeclared(project)) - {file.name for file in files}
    return sorted(added or {problem.place.file for problem in loader.problems})


class _Loader:
    def __init__(self, root: Path, stores: list[Store], within: Path | None, hashed: Sequence[DataFile] = ()) -> None:
        self._within, self._hashed = within, hashed
        self.project = Project(root, Settings(), stores)
        self.problems: list[Problem] = []
        self.graph = links.Graph()
        self._settings_origin = Origin(SETTINGS_FILES[0], 0, None)
        self.unwritten: Unwritten | None = None
        self.edits: dict[Path, str] = {}
        self.sound_evidence: list[str] = []
        self.sound_checks: list[Declared[Check]] = []

    @cached_property
    def _finder(self) -> FileFinder:
        return FileFinder(self.project.root, self._boundary, self._hashed)

    @property
    def _boundary(self) -> Path | None:
        return self._within if self.project.settings.allow_outside_files else self.project.root

    def load(self) -> None:
        self.problems += portability.miscased(self.project.root, SETTINGS_FILES)
        self._settings()
        put_in_force(self.project.settings.units)
        self.project.boundary = self._boundary
        requirements, parameters = list[Origin](), list[Origin]()
        planned = {"activities": self._activity}
        self._folder("requirements", {"requirements": requirements.append, "parameters": parameters.append, **planned})
        self.project.parameters = Parameters.read(parameters, self.problems)
        for origin in requirements:
            self._requirement(origin)
        agreed = {key: partial(self._agreement, model, getattr(self.project, key)) for key, model in AGREEMENTS.items()}
        self._folder("evidence", {"evidence": self._evidence, **agreed, **planned})
        if self.unwritten and self.unwritten.declaration:
            self.project.declaration_files.append(file := self.unwritten.declaration)
            for document in read_documents(file, self.problems, yaml_text(file)[0]):
                self._evidence(document.inside("evidence").inside(0))
        if self.project.activities and not self.problems:
            self._data_sheets()
        for waiver in self.project.waivers:
            self.problems += self.graph.unknown_requirements([waiver.item.requirement], waiver.origin)
        for fault in self.project.nonconformances:
            self.problems += self.graph.unknown_requirements(fault.item.requirements, fault.origin)
        self._key_lists()
        self._due_days()
        self.problems += self.graph.problems()
        readable = {name: self.project.evidence[name].item for name in self.sound_evidence}
        self.problems += self.graph.priors_without_rationale(self.project.evidence)
        self.sound_checks = [
            judged
            for check in self.sound_checks
            if all(link.id in readable and link.takes(readable[link.id].kind) for link in check.item.links())
            for judged in self._as_judged(check)
        ]

    def names_found_again(self, loaded: Project) -> set[str]:
        """The files that the folders, patterns and imports of a loaded project lead to now."""
        root = loaded.root
        self.project.settings, self.project.evidence = loaded.settings, loaded.evidence
        paths = [path for name in SETTINGS_FILES if (path := root / name).exists()]
        paths += [path for folder in ("requirements", "evidence") for path in yaml_files(root, folder, self.problems)]
        self._key_lists()
        for declared in loaded.evidence.values():
            self._find_files(declared)
        if loaded.activities:
            self.project.boundary = loaded.boundary
            paths += [file.path for file, _ in data_sheets.find_data_sheets(self.project)]
        names = {path.relative_to(root).as_posix() for path in paths}
        return names | {file.name for file in self.project.input_files()}

    def link(self, store: EvidenceStore) -> None:
        """Only once all else is sound, or a requirement with a fault of its own would seem to be missing."""
        project = self.project
        if problems := list(plan_problems(project)):
            self.problems += problems
            return
        self.problems += link_evidence(store, self.sound_evidence)
        named: list[Declared[Any]] = [*self.sound_checks, *project.waivers]
        for check in named if project.settings.articles else ():
            for name in (name for name in check.item.articles if not project.article(name)):
                cause = f"the article '{name}' is not in closeout.yaml"
                self._report(check.origin.place("articles"), cause, suggest(name, project.settings.articles))
        if project.extended and not self.problems:
            self.sound_checks = [check for name in project.requirements for check in project.checks(name)]

    def _key_lists(self) -> None:
        self.project.signers = self._key_list("signers", self.project.settings.signers)
        self.project.revoked_keys = self._key_list("revoked_keys", self.project.settings.revoked_keys)

    def _key_list(self, key: str, name: str) -> DataFile | None:
        if not name:
            return None
        try:
            file, *more = self._finder.named(self.project.root, name)
            if more:
                raise Invalid(f"'{name}' matches several files", "Name one.")
        except Invalid as fault:
            self._report(self._settings_origin.place(key), fault.cause, fault.remedy)
            return None
        return file

    def _due_days(self) -> None:
        reviews = {folded(name): day for name, day in self.project.settings.reviews.items()}
        for name, declared in self.project.requirements.items():
            try:
                if due := declared.item.due.strip():
                    self.project.due_days[name] = reviews.get(folded(due)) or parse_day(due)
            except Invalid:
                remedy = suggest(
                    due, self.project.settings.reviews, "Write YYYY-MM-DD, or add it to 'reviews' in closeout.yaml."
                )
                self._report(declared.origin.place("due"), f"'{due}' is neither a review nor a clear date", remedy)

    def _as_judged(self, check: Declared[Check]) -> Iterator[Declared[Check]]:
        try:
            yield Declared(check.item.without(self.project.excluded), check.origin) if self.project.excluded else check
        except Invalid as fault:
            self.problems.append(check.problem(fault))

    def _agreement(self, model: type[Declaration], found: list[Declared[Any]], origin: Origin) -> None:
        if item := validated(model, origin, self.problems):
            found.append(Declared(item, origin))

    def _activity(self, origin: Origin) -> None:
        activity = validated(Activity, origin, self.problems)
        if self.graph.add_activity(origin) and activity:
            self.project.activities[activity.id] = Declared(activity, origin)

    def _documents(self, path: Path) -> list[Origin]:
        try:
            file = DataFile.at(path, path.relative_to(self.project.root).as_posix())
            self.project.declaration_files.append(file)
            text, encoding = yaml_text(file)
            text = self.edits.get(path.resolve(), text) if self.edits else text
            if not encoding.startswith("utf"):
                self.project.notes.append(f"{file.name} is not Unicode, and was read as {encoding}.")
            for cut in _CUT_BY_A_COMMENT.finditer(text):
                place = Place(file.name, text.count("\n", 0, cut.start()) + 1)
                self.project.notes.append(f"{place}: ' #' starts a comment, so the text ends there. Put it in quotes.")
            return read_documents(file, self.problems, text)
        except InputError as error:
            self.problems += error.problems
            self.graph.complete = False
            return []

    def _unwritten_documents(self, path: Path) -> list[Origin]:
        return read_documents(DataFile(path, path.name, "", "", 0, ()), self.problems, self.edits[path])

    def _settings(self) -> None:
        paths = [path for name in SETTINGS_FILES if (path := self.project.root / name).exists()]
        for index, document in enumerate(document for path in paths for document in self._documents(path)):
            if index:
                self._report(document.place(), "the settings are given twice", "Keep them in one document.")
            self._settings_origin = document
            self.project.settings = validated(Settings, document, self.problems) or Settings()

    def _folder(self, folder: str, readers: dict[str, Callable[[Origin], None]]) -> None:
        paths = yaml_files(self.project.root, folder, self.problems)
        unwritten = [path for path in self.edits if path.parent.name == folder and not path.exists()]
        for path in (*paths, *unwritten):
            for document in self._unwritten_documents(path) if path in unwritten else self._documents(path):
                if not isinstance(document.data, dict):
                    self._report(document.place(), "this must be a mapping", f"Start the file with '{folder}:'.")
                    continue
                for key in (key for key in document.data if not key.startswith(_ANCHOR_HOLDERS)):
                    self._section(document.inside(key), key, folder, readers)

    def _section(self, section: Origin, key: str, folder: str, readers: dict[str, Callable[[Origin], None]]) -> None:
        if key not in readers:
            home = dict.fromkeys(["requirements", "parameters"], "requirements")
            home |= dict.fromkeys(["evidence", *AGREEMENTS], "evidence")
            elsewhere = f"Move this list to the {home[key]}/ folder." if key in home else ""
            self._report(
                section.place(),
                f"unknown key '{key}' in {folder}/",
                elsewhere
                or suggest(key, readers, f"Use {', '.join(readers)}. A key that only holds anchors starts with 'x-'."),
            )
        elif isinstance(section.data, list):
            for index in range(len(section.data)):
                readers[key](section.inside(index))
        elif section.data not in ("", "null", "~"):
            self._report(section.place(), f"'{key}' must be a list", "Start each item with '- '.")

    def _requirement(self, origin: Origin) -> None:
        data, checks = origin.data, []
        if isinstance(data, dict):
            verify = origin.inside("verify") if data.get("verify", "") not in ("", "null", "~") else None
            if verify:
                several = isinstance(verify.data, list)
                checks = [verify.inside(index) for index in range(len(verify.data))] if several else [verify]
            name, parameters = str(data.get("id")), self.project.parameters
            if isinstance(text := data.get("text"), str) and (shown := parameters.shown_in(text)):
                data = data | {"text": parameters.filled_in(text)}
                for parameter in shown:
                    parameters.use(parameter, Use("requirement", name, "text"))
            data = data | {"verify": [check for place in checks if (check := self._check(place, name))]}
        requirement = validated(Requirement, origin, self.problems, data)
        if self.graph.add_requirement(origin) and requirement:
            self.project.requirements[requirement.id] = Declared(requirement, origin)

    def _check(self, origin: Origin, requirement_id: str) -> Check | None:
        hint = " If a plug-in provides this kind, install the plug-in."
        if not (model := kind_of(CHECK_KINDS, origin, self.problems, hint)):
            return None
        check = Substitution(self.project.parameters, origin, "requirement", requirement_id, self.problems).check(model)
        self.graph.add_check(model, check, origin)
        if check:
            self.sound_checks.append(Declared(check, origin))
        return check

    def _evidence(self, origin: Origin) -> None:
        is_first = self.graph.add_evidence(origin)
        model = kind_of(EVIDENCE_KINDS, origin, self.problems)
        if not model:
            return
        substitution = Substitution(
            self.project.parameters, origin, "evidence", str(origin.data.get("id")), self.problems
        )
        if not ((item := substitution.evidence(model)) and is_first):
            return
        declared = self.project.evidence[item.id] = Declared(item, origin)
        problems_before = len(self.problems)
        self._find_files(declared)
        if len(self.problems) == problems_before:
            self.sound_evidence.append(item.id)

    def _data_sheets(self) -> None:
        for file, table in list(data_sheets.find_data_sheets(self.project)):
            try:
                for origin in data_sheets.declarations(file, table):
                    self._evidence(origin)
            except InputError as error:
                self.problems += error.problems
            except Invalid as fault:
                self._report(Place(file.name), fault.cause, fault.remedy)

    def _find_files(self, declared: Declared[Evidence]) -> None:
        item = declared.item
        self.project.data_files[item.id] = dict(self._files(declared))
        if isinstance(item, CampaignPlan) and item.id in self.project.working_folders:
            self._modules(item.id, item.simulator)

    def _modules(self, name: str, command: list[str]) -> None:
        try:
            if found := self._finder.modules(self.project.working_folders[name], command, self.project.files_of(name)):
                self.project.modules[name] = found
        except InputError as error:
            self.problems += error.problems

    def _files(self, declared: Declared[Evidence]) -> Iterator[tuple[str, list[DataFile]]]:
        item, folder = declared.item, (self.project.root / declared.origin.file).parent
        for key, name in item.file_names():
            if self.unwritten and self.unwritten.stands_for(self.project.root, declared.origin.file, name):
                yield name, [self.unwritten.data]
                continue
            try:
                with at_key(*key):
                    files = self._finder.named(folder, name)
                yield name, files
            except Invalid as fault:
                self.problems.append(declared.problem(fault))
            except InputError as error:
                self.problems += error.problems
        if words := item.possible_file_names():
            try:
                self.project.working_folders[item.id], files = self._finder.mentioned(folder, words)
                # No declared name is blank.
                yield "", files
            except Invalid as fault:
                self.problems.append(declared.problem(fault))
            except InputError as error:
                self.problems += error.problems

    def _report(self, place: Place, cause: str, remedy: str) -> None:
        self.problems.append(Problem(place, cause, remedy))
