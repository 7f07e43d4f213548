"""Ids and the links between them.

The graph is built from the data as typed, so an item with a fault of its own still has its
links checked, and is not reported again as missing by everything that names it.
"""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from closeout.checks.shared.base import Check, Link
from closeout.common import display
from closeout.common.errors import Problem, Suggestions
from closeout.evidence import EVIDENCE_KINDS
from closeout.evidence.shared.base import Evidence
from closeout.project.declared import Declared
from closeout.reading.yaml_files import Origin

_NO_PARENT = "Declare it, or remove the link. If it is in a higher specification, list it under 'external_parents'."


class Graph:
    def __init__(self) -> None:
        # False once a file could not be read: an id that seems to be missing may be in it.
        self.complete = True
        self._requirements: dict[str, Origin] = {}
        self._evidence: dict[str, Origin] = {}
        self._activities: dict[str, Origin] = {}
        self._checks: list[tuple[type[Check], list[Link], Origin]] = []
        self._repeats: list[Problem] = []
        self._suggestions = Suggestions()

    def add_requirement(self, origin: Origin) -> bool:
        return self._add(self._requirements, origin, "requirement")

    def add_evidence(self, origin: Origin) -> bool:
        return self._add(self._evidence, origin, "evidence")

    def add_activity(self, origin: Origin) -> bool:
        return self._add(self._activities, origin, "activity")

    def add_check(self, model: type[Check], check: Check | None, origin: Origin) -> None:
        typed = (
            Link((role, index), name, role, kinds)
            for role, kinds in model.takes.items()
            for index, name in _ids(origin.data.get(role))
        )
        self._checks.append((model, list(check.links() if check else typed), origin))

    def problems(self) -> Iterator[Problem]:
        yield from self._repeats
        yield from self._parent_problems()
        yield from self._cycles()
        for model, links, origin in self._checks:
            yield from self._link_problems(links, origin)
            yield from _counted_twice(model, links, origin)

    def unknown_requirements(self, names: list[str], origin: Origin) -> Iterator[Problem]:
        for name in names:
            if name not in self._requirements and self.complete:
                remedy = self._suggestions.remedy(name, self._requirements, "Correct the id, or remove this entry.")
                yield Problem(
                    origin.place("requirement", "requirements"), f"the requirement '{name}' does not exist", remedy
                )

    def priors_without_rationale(self, evidence: Mapping[str, Declared[Evidence]]) -> Iterator[Problem]:
        for _, links, origin in self._checks:
            for link in links:
                if link.role == "prior" and (prior := evidence.get(link.id)) and not prior.item.rationale.strip():
                    remedy = f"Say why those systems are similar enough, at {prior.origin.place()}."
                    yield Problem(origin.place(*link.path), f"the prior '{link.id}' has no 'rationale'", remedy)

    def _add(self, known: dict[str, Origin], origin: Origin, noun: str) -> bool:
        if not isinstance(origin.data, dict) or not isinstance(name := origin.data.get("id"), str):
            return False
        if name in known:
            cause = f"the {noun} id '{name}' is already used at {known[name].place('id')}"
            self._repeats.append(Problem(origin.place("id"), cause, "Give one of the two another id."))
            return False
        known[name] = origin
        return True

    def _parent_problems(self) -> Iterator[Problem]:
        for origin in self._requirements.values():
            seen = set()
            for index, parent in _ids(origin.data.get("parents")):
                if parent in seen:
                    yield Problem(origin.place("parents", index), f"the parent '{parent}' is repeated", "List it once.")
                elif parent not in self._requirements and self.complete:
                    remedy = self._suggestions.remedy(parent, self._requirements, _NO_PARENT)
                    yield Problem(origin.place("parents", index), f"the parent '{parent}' does not exist", remedy)
                seen.add(parent)
            for index, parent in _ids(origin.data.get("external_parents")):
                # The parent's verdict would otherwise take no account of this child.
                if parent in self._requirements:
                    cause = f"the external parent '{parent}' is a requirement of this project"
                    yield Problem(origin.place("external_parents", index), cause, "Move it to 'parents'.")

    def _cycles(self) -> Iterator[Problem]:
        parents = {
            name: {parent for _, parent in _ids(origin.data.get("parents"))}
            for name, origin in self._requirements.items()
        }
        while True:
            try:
                return TopologicalSorter({name: sorted(above) for name, above in parents.items()}).prepare()
            except CycleError as error:
                cycle = error.args[1][::-1]
                place = self._requirements[cycle[0]].place("parents")
                yield Problem(place, f"the parents form a cycle: {' → '.join(cycle)}", "Remove one of these links.")
                parents[cycle[0]].discard(cycle[1])

    def _link_problems(self, links: list[Link], origin: Origin) -> Iterator[Problem]:
        for link in links:
            if link.id not in self._evidence:
                if self.complete:
                    remedy = self._suggestions.remedy(
                        link.id, self._evidence, "Declare it under evidence/, or remove the link."
                    )
                    yield Problem(origin.place(*link.path), f"the evidence '{link.id}' does not exist", remedy)
            elif (kind := str(self._evidence[link.id].data.get("kind"))) in EVIDENCE_KINDS and not link.takes(kind):
                cause = f"'{link.id}' is evidence of the wrong kind: {kind}"
                remedy = f"Here a {origin.data['kind']} check takes: {', '.join(link.kinds)}."
                yield Problem(origin.place(*link.path), cause, remedy)


def _counted_twice(model: type[Check], links: list[Link], origin: Origin) -> Iterator[Problem]:
    for roles in model.counted_together:
        first: dict[str, Link] = {}
        for link in (link for link in links if link.role in roles):
            if link.id in first:
                under = display.series(dict.fromkeys([f"'{first[link.id].role}'", f"'{link.role}'"]))
                cause = f"the evidence '{link.id}' is counted twice, under {under}"
                yield Problem(origin.place(*link.path), cause, "List it once.")
            first.setdefault(link.id, link)


def _ids(value: Any) -> list[tuple[int, str]]:
    names = value if isinstance(value, list) else [value] if type(value) is str and value else []
    return [(index, name) for index, name in enumerate(names) if isinstance(name, str)]
