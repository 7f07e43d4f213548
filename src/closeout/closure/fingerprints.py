"""Hashes of what a requirement means and rests on. Layout, comments and file names are no part of that."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from closeout.common.hashing import digest
from closeout.model.closure import Signoff, Waiver
from closeout.model.project_units import UNIT_KEY
from closeout.model.rewording import Reaffirmation
from closeout.project.declared import Project
from closeout.reading.tables import folded

# In capitals, so that no folded name of an attribute can be the same.
_CORE = "ALL ELSE"
_OF_ALL_ROWS = {
    "kind",
    "date",
    "source",
    "article",
    "reference",
    "rationale",
    "stage",
    "lot",
    "configuration",
    "supersedes",
    "activity",
}


def evidence_fingerprint(project: Project, evidence_id: str) -> str:
    item = project.evidence[evidence_id].item
    meaning = item.meaning()
    # A file counts by its content, so that a declaration can move to another folder.
    for path, name in item.file_names():
        holder: Any = meaning
        for step in path[:-1]:
            holder = holder[step]
        holder[path[-1]] = sorted(file.content_sha256 for file in project.data_files[evidence_id][name])
    if "files" in meaning:
        meaning["files"].sort()
    # Format 1 leaves out the modules that are not named, so sign-offs record those beside the fingerprint.
    if simulator := project.simulator_files(evidence_id, with_modules=False):
        meaning["simulator_files"] = simulator
    return digest(_reflowed(meaning))


def waiver_fingerprint(waiver: Waiver) -> str:
    return digest(_reflowed(waiver.meaning()))


class Fingerprints:
    """Stored sign-offs hold these hashes, so what goes into them must never change."""

    def __init__(
        self,
        project: Project,
        rests_on: Mapping[str, Sequence[Mapping[str, str]]],
        leave_out: Collection[str] | None = None,
    ) -> None:
        """`rests_on` has, for each requirement's checks, the hash of the rows that they use of some items.

        The attributes that are left out are the clerical ones, unless others are named.
        """
        self._project, self._rests_on = project, rests_on
        self._clerical = set(map(folded, project.settings.clerical if leave_out is None else leave_out))
        self.evidence = {name: evidence_fingerprint(project, name) for name in project.evidence}
        self._meanings = {name: _reflowed(meaning) for name, meaning in project.meanings.items()}
        for meaning in self._meanings.values() if self._clerical else ():
            attributes = meaning.pop("attributes", {})
            if kept := {key: value for key, value in attributes.items() if folded(key) not in self._clerical}:
                meaning["attributes"] = kept
        for meaning in self._meanings.values():
            if meaning["verify"][1:]:
                meaning["verify"].sort(key=digest)
        self._as_parent = {name: digest(self._meanings[name]) for name, below in project.children.items() if below}
        self._waivers = defaultdict(list)
        for waiver in project.waivers:
            self._waivers[waiver.item.requirement].append(waiver_fingerprint(waiver.item))
        self.requirements: dict[str, str] = {}
        for name in project.children_first:
            self.requirements[name] = digest(self._parts(name))

    def covers(self, requirement_id: str) -> dict[str, str]:
        """The parameters are already in the other parts. They are listed so that a stale sign-off can name them."""
        project = self._project
        values = {
            f"parameter {name}": project.parameters.as_limit(name) for name in project.parameters_of(requirement_id)
        }
        return {label: digest(part)[:16] for label, part in (values | self._parts(requirement_id)).items()}

    def basis(self, requirement_id: str) -> dict[str, str]:
        """The fingerprint taken apart: with no attributes, and then each attribute wherever it is covered."""
        own = self._attributes[requirement_id]
        return {_CORE: self._without_attributes.requirements[requirement_id], **own} if own else {}

    def hold_for(self, signoff: Signoff) -> bool:
        """Whether all that it covers, and that is not clerical now, is as it was signed."""
        name = signoff.requirement
        if signoff.fingerprint == self.requirements[name]:
            return True
        if not signoff.basis:
            return bool(self._clerical) and signoff.fingerprint == self._with_attributes.requirements[name]
        now = {_CORE: self._without_attributes.requirements[name], **self._attributes[name]}
        return all(
            now.get(key) == signoff.basis.get(key) for key in {*now, *signoff.basis} if key not in self._clerical
        )

    @cached_property
    def _with_attributes(self) -> "Fingerprints":
        return Fingerprints(self._project, self._rests_on, ())

    @cached_property
    def _without_attributes(self) -> "Fingerprints":
        every = {key for own in self._attributes.values() for key in own}
        return Fingerprints(self._project, self._rests_on, every)

    @cached_property
    def _attributes(self) -> dict[str, dict[str, str]]:
        project, hashes = self._project, dict[str, dict[str, str]]()
        for name in project.children_first:
            values = defaultdict(list)
            for holder in (name, *project.meanings[name]["parents"]):
                for key, value in sorted(project.meanings[holder].get("attributes", {}).items()):
                    values[folded(key)].append([holder, key, _reflowed(value)])
            for child in sorted(project.children[name]):
                for key, value in hashes[child].items():
                    values[key].append([child, value])
            hashes[name] = {key: digest(own)[:32] for key, own in values.items()}
        return hashes

    def _parts(self, name: str) -> dict[str, Any]:
        meaning = self._meanings[name]
        return (
            {key: value for key, value in meaning.items() if key != "parents" and value}
            | {f"evidence {used}": self._evidence_part(name, used) for used in self._project.evidence_of(name)}
            | self._configurations(name)
            | self._wording_records(name)
            | self._activities(name)
            | {key: text for check in self._rests_on[name] for key, text in check.items() if key.startswith(UNIT_KEY)}
            | {f"parent {parent}": self._as_parent[parent] for parent in self._project.meanings[name]["parents"]}
            | {f"child {child}": self.requirements[child] for child in self._project.children[name]}
            | ({"waiver": sorted(self._waivers[name])} if name in self._waivers else {})
        )

    def _evidence_part(self, name: str, used: str) -> Any:
        if not (rows := sorted({check[used] for check in self._rests_on[name] if used in check})):
            return self.evidence[used]
        # The rows' own hash has what the other keys made of them.
        keys = self._project.evidence[used].item.model_dump(mode="json", include=_OF_ALL_ROWS, exclude_defaults=True)
        return [_reflowed(keys), rows]

    def _wording_records(self, name: str) -> dict[str, list[str]]:
        """Only those that bear on which passes count, so that changing the wording back restores the fingerprint."""
        parts = defaultdict(list)
        for record in self._project.wording_records.get(name, ()):
            is_reaffirmation = isinstance(record, Reaffirmation)
            if self._project.is_current(record) == is_reaffirmation:
                parts["reaffirmation" if is_reaffirmation else "rewording"].append(record.fingerprint)
        return {label: sorted(fingerprints) for label, fingerprints in parts.items()}

    def _activities(self, name: str) -> dict[str, Any]:
        """Only a `record` check rests on the plan, and not on who does the work, where or when."""
        planned = self._project.activities_of.get(name, ())
        if not (planned and any(check.kind == "record" for check in self._project.linked_checks(name))):
            return {}
        return {f"activity {one.id}": [one.method, sorted(one.articles), _reflowed(one.procedure)] for one in planned}

    def _configurations(self, name: str) -> dict[str, str]:
        project = self._project
        if not project.settings.articles:
            return {}
        articles = [article for check in project.linked_checks(name) for article in check.articles]
        return {
            f"the configuration of {article}": own.configuration
            for article in articles
            if (own := project.article(article)) and own.configuration
        }


def _reflowed(value: Any) -> Any:
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, dict):
        return {key: _reflowed(inner) for key, inner in value.items()}
    return [_reflowed(inner) for inner in value] if isinstance(value, list) else value
