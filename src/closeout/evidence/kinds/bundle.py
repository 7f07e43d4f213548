"""`bundle`: a supplier's bundle, whose audited verdicts are the results of the requirements that they are mapped to."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.auditors import AUDITORS
from closeout.common.errors import Invalid, KeyPath, Place, suggest
from closeout.evidence.kinds.record import Recorded, Result
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import Summary
from closeout.model.codes import Code
from closeout.model.digests import EvidenceDigest, packed
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.results import Caution, RequirementResult, WaiverResult
from closeout.model.values import Filled, Ids, Name
from closeout.reading.files import DataFile


class Audited(NamedTuple):
    """What the audit of a supplier's bundle found."""

    file: DataFile
    title: str
    as_of: datetime.date
    # Each of these fails the audit.
    differences: list[str]
    # For each way in which less was compared, what it applies to. This varies by machine, so no result holds it.
    lesser: dict[str, list[str]]
    # As they were recomputed, and never as the bundle claims them. Empty if the audit failed.
    requirements: Mapping[str, RequirementResult]
    # The bundles of the supplier's own suppliers.
    enclosed: list["Audited"]


class SuppliedRequirement(Figures):
    """One of the supplier's requirements. If the audit failed, nothing is known but its id."""

    id: str
    verifies: list[str]
    result: Result
    text: str = ""
    verdict: str = ""
    closure: str = ""
    summary: str = ""
    margins: list[str] = []
    signed_by: list[str] = []
    # These two include those of the requirements below it.
    waivers: list[WaiverResult] = []
    open_nonconformances: list[str] = []


class BundleFigures(Figures):
    bundle_sha256: str
    supplier_title: str
    as_of: str
    audit_passed: bool
    # Of the list that the signatures were checked against. Empty if the item names no list.
    signers_sha256: str
    mapped: list[SuppliedRequirement]


@dataclass(frozen=True, kw_only=True)
class Supplied(Summary):
    figures: BundleFigures

    @property
    def records(self) -> list[Recorded]:
        """Its passes and failures. `outstanding` has the rest."""
        decided = (row for row in self.figures.mapped if row.result != "pending")
        return [Recorded(id=_row_name(self.id, row), text=row.summary, result=row.result) for row in decided]

    @property
    def outstanding(self) -> list[str]:
        """Why each of its other rows is not a pass."""
        return list(dict.fromkeys(self._why_open(row) for row in self.figures.mapped if row.result == "pending"))

    def _why_open(self, row: SuppliedRequirement) -> str:
        name = _row_name(self.id, row)
        if not self.figures.audit_passed:
            return f"{self.id} failed its audit"
        if row.closure == "not_applicable":
            return f"{name} was descoped by the supplier"
        if row.verdict == "verified":
            return f"{name} is not signed off with the keys in 'signers'"
        return f"{name} is still open at the supplier"


class Bundle(Evidence):
    """A supplier's bundle. It is audited, and nothing in it is run."""

    kind: Literal["bundle"]
    file: Annotated[Name, Eases.AS_DATA] = Field(description="The zip file, relative to this YAML file.")
    map: Annotated[dict[Name, Annotated[Ids, Filled]], Eases.WHEN_SHORTER] = Field(
        description="For each of the supplier's requirements that counts, the ids of yours that it verifies."
    )
    signers: Annotated[Name | None, Eases.AS_DATA] = Field(
        None, description="Your own list of the supplier's keys. With it, only signed requirements count."
    )

    publishes: ClassVar = BundleFigures

    @model_validator(mode="after")
    def _map_says_it(self) -> Self:
        if self.verifies:
            raise Invalid("a bundle's 'map' says what it verifies", "Remove this key.", "verifies")
        if not self.map:
            raise Invalid("the map is empty", "Write map: {THEIR-ID: OUR-ID}.", "map")
        return self

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        yield ("file",), self.file
        if self.signers:
            yield ("signers",), self.signers

    def names_requirements(self, files: list[DataFile]) -> bool:
        return True

    def record(self, source: Source) -> "BundleRecording":
        file = _only_file(source, "file", self.file)
        signers = _only_file(source, "signers", self.signers) if self.signers else None
        audit: Callable[[DataFile, DataFile | None], Audited] = AUDITORS[self.kind]
        audited = source.shared(("audit", file.name, signers and signers.name), lambda: audit(file, signers))
        figures = BundleFigures(
            bundle_sha256=file.sha256,
            supplier_title=audited.title,
            as_of=audited.as_of.isoformat(),
            audit_passed=not audited.differences,
            signers_sha256=signers.content_sha256 if signers else "",
            mapped=[self._mapped(name, audited) for name in self.map],
        )
        return BundleRecording(source.observation(), audited, figures)

    def _mapped(self, name: str, audited: Audited) -> SuppliedRequirement:
        verifies = list(dict.fromkeys(self.map[name]))
        if audited.differences:
            return SuppliedRequirement(id=name, verifies=verifies, result="pending")
        if not (theirs := audited.requirements.get(name)):
            remedy = suggest(name, audited.requirements, "Write the supplier's id first, as in {THEIR-ID: OUR-ID}.")
            raise Invalid(f"the bundle has no requirement '{name}'", remedy, "map", name)
        family = _with_descendants(name, audited.requirements)
        # Anyone can make a bundle that passes its audit, so only a signature shows whose it is.
        is_accepted = theirs.closure in (("signed",) if self.signers else ("signed", "unsigned", "stale"))
        is_passed = theirs.verdict == "verified" and is_accepted
        faults = (fault for member in family for fault in member.nonconformances if fault.status == "open")
        return SuppliedRequirement(
            id=name,
            verifies=verifies,
            result="fail" if theirs.verdict == "failed" else "pass" if is_passed else "pending",
            text=theirs.text.strip(),
            verdict=theirs.verdict,
            closure=theirs.closure,
            summary=theirs.summary,
            margins=[check.margin_text for check in theirs.checks if check.margin_text],
            signed_by=[f"{entry.by} ({entry.role})" for entry in theirs.signoffs if entry.status == "current"],
            waivers=[waiver for member in family for waiver in member.waivers],
            open_nonconformances=list(dict.fromkeys(f"{fault.id}: {fault.description}" for fault in faults)),
        )


class BundleRecording(Recording):
    """Each entry of the map is a row."""

    def __init__(self, declared: Observation, audited: Audited, figures: BundleFigures) -> None:
        self.declared, self.audited, self.figures, self.size = declared, audited, figures, len(figures.mapped)
        # The date in a manifest that failed its audit is not to be believed.
        day = declared.day or (audited.as_of if figures.audit_passed else None)
        self.observations = [
            declared._replace(
                name=_row_name(declared.item, row),
                block=at,
                rows=range(at, at + 1),
                verifies=tuple(row.verifies),
                is_of_whole_activity=False,
                supersedes=(),
                day=day,
                result=row.result,
            )
            for at, row in enumerate(figures.mapped)
        ]
        self.whole = self.summary(self.observations)

    def naming_requirements(self) -> list[Observation]:
        return self.observations

    def place(self, row: int) -> Place:
        return Place(self.audited.file.name)

    def summary(self, observations: Sequence[Observation], any_quantity: bool = False) -> Supplied:
        item, file = self.declared.item, self.audited.file.name
        rows = [self.figures.mapped[at] for at in sorted({at for part in observations for at in part.rows})]
        counts = Counter(row.result for row in rows)
        failed, idle, passed = (
            sorted(_row_name(item, row) for row in rows if row.result == result)
            for result in ("fail", "pending", "pass")
        )
        text = (
            f"a supplier's audited bundle, with {display.count(len(rows), 'requirement')} mapped: "
            f"{counts['pass']:,} passed, {counts['fail']:,} failed, {counts['pending']:,} open"
        )
        cautions = []
        if differences := self.audited.differences:
            text = "a supplier's bundle that failed its audit"
            message = (
                f"{file} failed its audit, so it verifies nothing. The first difference is: "
                f"{display.clipped(differences[0], 300).removesuffix('.')}."
            )
            cautions.append(Caution(code=Code.AUDIT_FAILED, message=message))
        return Supplied(
            id=item,
            text=text,
            figures=self.figures.model_copy(update={"mapped": rows}),
            reading=[f"{file}: a bundle, whose verdicts were recomputed from the evidence in it"],
            holdings=EvidenceDigest(amount=len(passed), failed=failed, idle=idle, passed=packed(passed)),
            cautions=cautions,
        )


def _row_name(item: str, requirement: SuppliedRequirement) -> str:
    return f"{requirement.id} of {item}"


def _only_file(source: Source, key: str, name: str) -> DataFile:
    file, *more = source.files(name)
    if more:
        raise Invalid(f"'{name}' matches several files", "Name one.", key)
    return file


def _with_descendants(name: str, requirements: Mapping[str, RequirementResult]) -> list[RequirementResult]:
    names, seen = [name], {name}
    for member in names:
        names += [child for child in requirements[member].children if child not in seen]
        seen.update(requirements[member].children)
    return [requirements[member] for member in names]
