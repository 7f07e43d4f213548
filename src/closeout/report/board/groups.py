"""Closure by subsystem, method, article and role."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from closeout.closure.by_article import by_article
from closeout.common import display
from closeout.model.results import RequirementResult, Results
from closeout.reading.tables import folded
from closeout.report.board.cutting import MOST, Listing, clipped, listing
from closeout.report.board.lines import Standing, standing


@dataclass(frozen=True)
class Counts:
    name: str
    total: int
    by: dict[str, int]
    # How many groups it stands for, where it is the row of those that did not fit.
    joins: int = 0


@dataclass(frozen=True)
class Role:
    name: str
    current: int
    stale: int


@dataclass(frozen=True)
class Groups:
    # What stood for the subsystem: attribute, prefix, parent or file.
    basis: str
    subsystems: list[Counts]
    methods: list[Counts]
    articles: list[Counts]
    roles: Listing[Role]


def counted(name: str, requirements: Sequence[RequirementResult]) -> Counts:
    return _counts(name, Counter(map(standing, requirements)))


def _counts(name: str, tally: Counter[str], joins: int = 0) -> Counts:
    by = {word: tally[word] for word in (*get_args(Standing), "verified")}
    return Counts(clipped(name, 34), tally.total(), by, joins)


def groups(results: Results) -> Groups:
    requirements = results.requirements
    basis, subsystems = _subsystems(requirements)
    return Groups(
        basis=basis,
        subsystems=_table(zip(subsystems, map(standing, requirements), strict=True)),
        methods=_table((method, standing(own)) for own in requirements for method in _methods(own)),
        articles=_table(_articles(requirements)),
        roles=listing(results.project.roles, lambda role: _role(role, requirements), MOST["roles"]),
    )


def _table(members: Iterable[tuple[str, str]]) -> list[Counts]:
    """The worst first. Those that do not fit share the last row, so the columns still add up."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for group, word in members:
        tallies[group][word] += 1
    order = sorted(tallies, key=lambda name: (-tallies[name]["failed"], -tallies[name]["open"], name))
    rest = order[MOST["groups"] - 1 :] if order[MOST["groups"] :] else []
    rows = [_counts(name, tallies[name]) for name in order[: len(order) - len(rest)]]
    others = Counter(word for name in rest for word in tallies[name].elements())
    return rows + [_counts(f"{len(rest):,} others", others, len(rest))] * bool(rest)


def _subsystems(requirements: Sequence[RequirementResult]) -> tuple[str, list[str]]:
    """The first way of grouping that says anything."""
    if any(declared := [_attribute(own) for own in requirements]):
        return "attribute", [name or "None given" for name in declared]
    prefixes = [re.sub(r"[\W_]*\d.*", "", own.id) or "No prefix" for own in requirements]
    if 1 < len(set(prefixes)) < len(requirements):
        return "prefix", prefixes
    if any(own.parents for own in requirements):
        return "parent", _tops({own.id: own.parents for own in requirements})
    return "file", [own.declared_in.removeprefix("requirements/") for own in requirements]


def _attribute(own: RequirementResult) -> str:
    value = next((value for key, value in own.attributes.items() if key.casefold() == "subsystem"), "")
    return (", ".join(map(str, value)) if isinstance(value, list) else str(value or "")).strip()


def _tops(parents: Mapping[str, list[str]]) -> list[str]:
    """By way of each one's first parent."""
    tops: dict[str, str] = {}
    for name in parents:
        path = [name]
        while path[-1] not in tops and parents[path[-1]]:
            path.append(parents[path[-1]][0])
        tops |= dict.fromkeys(path, tops.get(path[-1], path[-1]))
    return [tops[name] for name in parents]


def _methods(own: RequirementResult) -> list[str]:
    methods = dict.fromkeys(display.capital(check.method.replace("_", " ")) for check in own.checks)
    return list(methods) or ["Through its children" if own.children else "None declared"]


def _articles(requirements: Sequence[RequirementResult]) -> Iterator[tuple[str, str]]:
    for own in requirements:
        for article, verdict in by_article(own).items():
            yield article, "waived" if verdict != "verified" and own.closure == "waived" else verdict


def _role(role: str, requirements: Sequence[RequirementResult]) -> Role:
    found = Counter(
        status
        for own in requirements
        for status in {it.status for it in own.signoffs if folded(it.role) == folded(role)}
    )
    return Role(clipped(role, 34), found["current"], found["stale"])
