"""Drafts an item of evidence, and tries the project with it before anything is written."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import yaml

from closeout.assessment.assembling import assess_store
from closeout.checks.shared.base import Check
from closeout.checks.shared.unit_guards import unit_guards
from closeout.common.errors import NOWHERE, InputError, Place, Problem, suggest
from closeout.common.journal import write_together
from closeout.common.paths import relative_name
from closeout.evidence import EVIDENCE_KINDS
from closeout.evidence.kinds.measurements.summary import Measured
from closeout.exchange.adding import placing
from closeout.exchange.adding.kinds import Clues, choose_kind
from closeout.exchange.adding.questions import Ask, Question, question_about
from closeout.model.dates import as_of_day
from closeout.model.results import RequirementResult
from closeout.project.loading import Unwritten, declared_so_far, load_store, require_project
from closeout.project.store import EvidenceStore
from closeout.project.validating import validated
from closeout.reading.files import DataFile
from closeout.reading.sniffing import is_bundle, sniff
from closeout.reading.tables import Layout, folded, read_table
from closeout.reading.yaml_files import Origin

# The keys with which two items read different parts of one file.
_PARTS = ("sheet", "range", "where")


class AlreadyDeclared(InputError):
    def __init__(self, problem: Problem, item_id: str) -> None:
        super().__init__(problem)
        self.item_id = item_id


@dataclass(frozen=True)
class Request:
    path: Path
    verifies: Sequence[str] = ()
    # Keys of the declaration that the user has given, such as id, kind and sheet.
    keys: Mapping[str, Any] = field(default_factory=dict)
    # Columns by their roles, such as value and outcome.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Units by column. The unit under "" is for every reading that states none.
    units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Proposal:
    """An item that the project loads with, and the verdicts that it leads to."""

    item_id: str
    data: DataFile
    path: Path
    text: str
    store: EvidenceStore
    requirements: list[RequirementResult]

    @property
    def needs_copy(self) -> bool:
        return not (self.store.project.root / self.data.name).exists()

    def write(self) -> None:
        root = self.store.project.root
        contents: dict[Path, str | bytes] = {self.path: self.text}
        if self.needs_copy:
            contents[root / self.data.name] = self.data.read()
        elif not self.data.is_unchanged():
            raise self.data.error("the file changed while it was being added", "Run the command again.")
        for path in filter(os.path.lexists, contents):
            raise InputError(Problem(Place(relative_name(path, root)), "this file has just appeared", "Run again."))
        write_together(root, contents, "add")


def propose(root: Path, request: Request, ask: Ask) -> Proposal:
    require_project(root)
    # A draft is made again after each answer about the file's layout, and must not repeat its other questions.
    drafter = _Drafter(root, request, cache(ask))
    while True:
        try:
            return drafter.tried()
        except InputError as error:
            about_file = (problem for problem in error.problems if problem.place.file == drafter.data.name)
            if not (doubt := next(filter(None, map(question_about, about_file)), None)):
                raise
            drafter.keys[doubt[0]] = ask(doubt[1])


class _Drafter:
    def __init__(self, root: Path, request: Request, ask: Ask) -> None:
        self.project, self.request = declared_so_far(root), request
        self.ask: Ask = lambda question: ask(question._replace(choices=tuple(question.choices)))
        self.keys, self.units = dict(request.keys), dict(request.units)
        self.data = placing.data_file(self.project, request.path)
        if known := self.project.evidence.get(name := self.keys.get("id", "")):
            self._refuse_declared()
            raise InputError(Problem(known.origin.place("id"), f"the id '{name}' is taken", "Give another --id."))
        if is_bundle(self.data.path):
            self.keys.setdefault("kind", "bundle")
            if "map" not in self.keys or request.verifies:
                raise self.data.error(
                    "this is a Closeout bundle, so a map must say which of its requirements verify which of yours",
                    "Give --set 'map={THEIR-ID: OUR-ID}', and no --verifies. Nothing was written.",
                )
        if (kind := self.keys.get("kind")) and kind not in EVIDENCE_KINDS:
            raise InputError(Problem(NOWHERE, f"--kind does not know '{kind}'", suggest(kind, EVIDENCE_KINDS)))
        for name in request.verifies:
            if name not in self.project.requirements:
                # A fault in the requirement's own declaration would explain more.
                load_store(root).project.require(name)

    def tried(self) -> Proposal:
        self._refuse_declared()
        placing.refuse_copy_into_pattern(self.project, self.data)
        item = self._item()
        path = placing.declaration_path(self.project, item["id"])
        text = _as_yaml(item)
        with tempfile.TemporaryDirectory() as folder:
            (draft := Path(folder, path.name)).write_text(text, "utf-8")
            declaration = DataFile.at(draft, relative_name(path, self.project.root))
            try:
                store = load_store(self.project.root, Unwritten(declaration, self.data))
                results = assess_store(store, as_of_day(None))
            except InputError as error:
                raise InputError(*(self._in_options(problem, declaration) for problem in error.problems)) from None
        linked = [name for name in store.project.requirements if any(_using(store, name, item["id"]))]
        for name in (name for name in self.request.verifies if name not in linked):
            cause = f"no result in this file names {name}"
            raise self.data.error(cause, "The rows of a log say what they verify. Correct the rows, or --verifies.")
        if unstated := list(dict.fromkeys(_without_unit(store, linked, item["id"]))):
            for column in unstated:
                if column in self.units:
                    raise self.data.error(f"'{column}' needs a unit", "Write the unit in the file.")
                subject, option = (f"'{column}'", f"--unit {column}=") if column else ("its values", "--unit ")
                question = f"Nothing in {self.data.name} states the unit of {subject}. What is the unit?"
                self.units[column] = self.ask(Question(question, option, placeholder="UNIT"))
            return self.tried()
        requirements = [result for result in results.requirements if result.id in linked]
        return Proposal(item["id"], self.data, path, text, store, requirements)

    @cached_property
    def _checks(self) -> list[Check]:
        """Those of --verifies, and those that already name the new item."""
        return [
            check
            for name, declared in self.project.requirements.items()
            for check in declared.item.verify
            if name in self.request.verifies or self.keys.get("id") in check.evidence
        ]

    def _item(self) -> dict[str, Any]:
        awaited = {name for check in self._checks for name in check.evidence} - self.project.evidence.keys()
        name = awaited.pop() if len(awaited) == 1 else placing.new_id(self.project, self.data, self._sheet)
        file = relative_name(self.project.root / self.data.name, self.project.root / "evidence")
        item: dict[str, Any] = {"id": name, "kind": "", "file": file} | self._kind_and_columns() | self.keys
        if by_column := {column: unit for column, unit in self.units.items() if column}:
            if item["kind"] == "items":
                item["unit"] = next(iter(by_column.values()))
            else:
                item["units"] = by_column
        if "" in self.units:
            item["unit"] = self.units[""]
        unnamed = [
            name
            for name in self.request.verifies
            if not any(item["id"] in check.evidence for check in self.project.requirements[name].item.verify)
        ]
        return item | ({"verifies": unnamed} if unnamed and item["kind"] != "log" else {})

    def _kind_and_columns(self) -> dict[str, Any]:
        if self.keys.get("kind") == "bundle":
            return {}
        sniffed = None if "reader" in self.keys else sniff(self.data.path)
        if sniffed and sniffed.form in ("junit", "openhtf"):
            return {"kind": "junit" if sniffed.form == "junit" else "measurements"}
        clues = self._clues()
        kind = self.keys.get("kind") or choose_kind(clues)
        keys = clues.keys(kind)
        # With no check to say which columns matter, any of them may.
        for column in clues.columns if not self._checks else ():
            if column.problem and question_about(column.problem):
                raise InputError(column.problem)
        return {"kind": kind} | keys

    def _clues(self) -> Clues:
        def read(hints: Sequence[str]) -> Clues:
            return Clues(read_table(self.data, layout, hints), self._checks, self.request.columns, self.ask)

        layout, named = self._layout(), list(self.request.columns.values())
        asked = [name for check in self._checks for name in check.column_names()]
        if asked and not named:
            # As a hint, a quantity that names a row of a long table would make that row the header.
            with suppress(InputError):
                if (clues := read([])).answers(asked):
                    return clues
        return read(named or asked)

    def _layout(self) -> Layout:
        problems: list[Problem] = []
        given = {name: value for name, value in self.keys.items() if name in Layout.model_fields}
        if not (layout := validated(Layout, Origin("the options", 0, given), problems)):
            raise InputError(*problems)
        return layout

    @property
    def _sheet(self) -> str:
        return str(self.keys.get("sheet", ""))

    def _refuse_declared(self) -> None:
        for name, file in placing.declaring_items(self.project, self.data).items():
            declared = self.project.evidence[name]
            parts = [(self.keys.get(part), declared.origin.data.get(part)) for part in _PARTS]
            if not any(new and folded(str(new)) != folded(str(old or "")) for new, old in parts):
                cause = f"{file.name} is already declared here, as {name}, so nothing was written"
                remedy = "To use it for another requirement, add that id to its 'verifies'."
                if declared.item.kind == "bundle":
                    remedy = "To use it for another requirement, add an entry to its 'map'."
                more = " To add another sheet, give --sheet." if declared.origin.data.get("sheet") else ""
                raise AlreadyDeclared(Problem(declared.origin.place(), cause, remedy + more), name)

    def _in_options(self, problem: Problem, declaration: DataFile) -> Problem:
        """The draft is in no file, so its lines would mean nothing to the user."""
        if problem.place.file != declaration.name:
            return problem
        return Problem(Place(self.data.name), problem.cause, problem.remedy)


def _using(store: EvidenceStore, requirement: str, item_id: str) -> Iterator[Check]:
    checks = (declared.item for declared in store.project.checks(requirement))
    return (check for check in checks if any(link.id == item_id for link in check.links()))


def _without_unit(store: EvidenceStore, requirements: Sequence[str], item_id: str) -> Iterator[str]:
    """The columns for which a check would have to assume its own unit."""
    for check in (check for name in requirements for check in _using(store, name, item_id)):
        for read in check.units_read(store):
            # Where the file has a unit that is merely in doubt, the check's own warning says more.
            if read.item == item_id and not read.unit and any(unit_guards(read)):
                summary = store.recording(item_id).whole
                yield read.column or (summary.form.quantities[0] if isinstance(summary, Measured) else "")


def _as_yaml(item: Mapping[str, Any]) -> str:
    """A line for each key."""
    lines = [
        yaml.safe_dump({name: value}, default_flow_style=True, allow_unicode=True, sort_keys=False, width=1 << 20)
        for name, value in item.items()
    ]
    return "evidence:\n  - " + "\n    ".join(line.strip()[1:-1] for line in lines) + "\n"
