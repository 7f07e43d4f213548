"""Requirements on their way in, and the guess at which of a source's fields is which."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from closeout.common.errors import NOWHERE, InputError, Place, Problem, suggest
from closeout.reading.tables import folded

# Our own exports carry this field, and the computed ones beside it, which no import takes back.
OUR_MARK = "Closeout fingerprint"
COMPUTED = ("Verdict", "Closure", "Result", OUR_MARK)
# Marks an attribute whose name is taken by one of our own fields.
ATTRIBUTE = "attribute: "
# For each role, the usual names, likeliest first.
_USUAL_NAMES = {
    "id": """foreignid, requirement id, req id, reqid, id, identifier, requirement identifier, object identifier, uid,
        puid, ie puid, issue key, key, requirement number, req no, absolute number, number, no""",
    "text": """text, requirement text, object text, req text, requirement, description, statement,
        requirement statement, requirement description, shall statement, primary text, desc, content""",
    "title": """title, name, chaptername, summary, object heading, heading, short name, requirement name,
        object short text""",
    "parents": """parents, parent, parent id, parent ids, parent requirement, parent requirements, parent req,
        parent req id, derived from,
        traces to, satisfies, refines""",
    "type": "type, object type, artifact type, item type, work item type, issue type, kind",
}
NAMES = {role: [name.strip() for name in names.split(",")] for role, names in _USUAL_NAMES.items()}
_NOT_REQUIREMENTS = re.compile(r"(.* )?(heading|header|chapter|section|folder|document|title|information|info|note)")


@dataclass
class Item:
    id: str
    place: Place
    text: str = ""
    title: str = ""
    parents: list[str] = field(default_factory=list)
    # An empty value clears that attribute.
    attributes: dict[str, str] = field(default_factory=dict)
    # Where a workbook has several sheets of requirements: its own, and whether that has a column of parents.
    sheet: str = ""
    has_links: bool = True
    # Its owner and when it is due.
    keys: dict[str, str] = field(default_factory=dict)
    # For a requirement that has none yet, unless they are its present checks with revised limits.
    checks: list[dict[str, Any]] = field(default_factory=list)
    revises_checks: bool = False


@dataclass
class Source:
    items: list[Item] = field(default_factory=list)
    # What was chosen, and what was left out.
    notes: list[str] = field(default_factory=list)
    # Where the source has no such field, a team's own titles and parents stay.
    has_titles: bool = True
    has_links: bool = True


def is_heading(type_name: str) -> bool:
    return bool(_NOT_REQUIREMENTS.fullmatch(folded(type_name)))


def is_reserved(name: str) -> bool:
    """Whether an import would take an attribute of this name for something else."""
    usual = any(_plain(name) in names for role, names in NAMES.items() if role != "type")
    return usual or name in COMPUTED or name.startswith(ATTRIBUTE) or not name.strip()


def choose_fields(names: Collection[str], overrides: Mapping[str, str]) -> dict[str, str]:
    """The field for each role that has one. An override of 'none' leaves its role empty."""
    chosen = {}
    for role, wanted in overrides.items():
        if matches := [name for name in names if name == wanted] or [n for n in names if folded(n) == folded(wanted)]:
            chosen[role] = matches[0]
        elif wanted != "none":
            raise InputError(Problem(NOWHERE, f"--{role}: the source has no field '{wanted}'", suggest(wanted, names)))
    for role in (role for role in NAMES if role not in overrides):
        free = {_plain(name): name for name in reversed(list(names)) if name not in chosen.values()}
        if usual := next((usual for usual in NAMES[role] if usual in free), None):
            chosen[role] = free[usual]
    return chosen


def describe_fields(chosen: Mapping[str, str]) -> str:
    return "Took " + ", ".join(f"{role} from '{chosen[role]}'" for role in NAMES if role in chosen) + "."


def attributes_of(fields: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, str]:
    taken = {name for role, name in chosen.items() if role != "type"} | set(COMPUTED if OUR_MARK in fields else ())
    return {name.removeprefix(ATTRIBUTE): value for name, value in fields.items() if name not in taken}


def _plain(name: str) -> str:
    name = re.sub(r"^custom field \((.*)\)$|^reqif[.-](.*)", r"\1\2", folded(name).replace("(s)", ""))
    name = re.sub(r"^req(uirement)?\.? ?#$", "requirement number", name)
    return " ".join(re.sub(r"[-_.#:]", " ", name).split()) or "number" * ("#" in name)
