"""What reports/results.json holds. Each kind adds its own figures, in a subclass."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, SerializeAsAny, SkipValidation
from pydantic_core import from_json

from closeout.model.codes import Code
from closeout.model.declaration import FORMAT
from closeout.model.digests import Attribution, EvidenceDigest, Sketch
from closeout.model.figures import Shown, where_it_applies
from closeout.model.ledger import Counted, LedgerCounts, NotCounted
from closeout.model.rewording import WordingRecordResult

Verdict = Literal["verified", "open", "failed"]
Closure = Literal["unsigned", "signed", "stale", "waived", "not_applicable"]
RiskResponse = Literal["accept", "avoid", "hold", "mitigate", "transfer"]

ActivityState = Literal["planned", "incomplete", "passed", "failed"]

# No work is left on a requirement that has one of these.
CLOSED: tuple[Closure, ...] = ("signed", "waived", "not_applicable")
WORST_FIRST: tuple[Verdict, ...] = ("failed", "open", "verified")


def combined(verdicts: Iterable[Verdict]) -> Verdict:
    """Failed if any is, verified if all are, and otherwise open, as when there are none."""
    return min(verdicts, key=WORST_FIRST.index, default="open")


class Caution(BaseModel):
    code: Code
    message: str


class Fact(BaseModel):
    label: str
    value: str
    specialist: bool = False


class Table(BaseModel):
    """Cells as they are shown. The first `words` columns are text, and the rest are numbers."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str
    words: int


class Coverage(BaseModel):
    covered: bool
    note: str


class RiskCell(BaseModel):
    likelihood: int
    consequence: int
    band: str
    basis: str


class SignoffResult(BaseModel):
    by: str
    role: str
    date: str
    fingerprint: str
    status: Literal["current", "stale", "superseded"]
    changes: list[str]


class WaiverResult(BaseModel):
    id: str
    requirement: str
    authority: str
    reason: str
    reference: str
    expires: str | None
    articles: list[str] = []
    up_to: str = ""
    expired: bool


class NotApplicableResult(BaseModel):
    reason: str
    reference: str


class NonconformanceResult(BaseModel):
    id: str
    requirements: list[str]
    description: str
    status: Literal["open", "closed"]
    disposition: str


class BandsResult(BaseModel):
    likelihood: list[float]
    medium: int
    high: int


class ArticleResult(BaseModel):
    configuration: str


class MatrixResult(BaseModel):
    columns: list[str] = []
    group_by: str = ""


class ProjectResult(BaseModel):
    title: str
    programme: str
    document_number: str
    marking: str
    paper: str
    roles: list[str]
    allow_outside_files: bool
    risk_matrix: BandsResult
    articles: dict[str, ArticleResult] = {}
    reviews: dict[str, str] = {}
    hold_open: list[str] = []
    units: dict[str, str] = {}
    clerical: list[str] = []
    signers: str = ""
    signers_sha256: str = ""
    revoked_keys: str = ""
    revoked_keys_sha256: str = ""
    notices: str = "all"
    matrix: MatrixResult = MatrixResult()


class Shortfall(BaseModel):
    """What a check with limits found for one article and condition that it does not verify."""

    article: str
    condition: str
    unit: str
    # Whether degrees are differences, and not temperatures. None where the check does not say.
    difference: bool | None
    limits: dict[str, float]
    # By side, the worst value that was judged. Empty if a result is missing or in doubt, since that could be worse.
    worst: dict[str, float]


class CheckResult(Shown):
    """What every kind has. A kind's own result adds its figures."""

    kind: str
    method: str
    criterion: str
    declared: dict[str, Any]
    verdict: Verdict
    summary: str
    margin_text: str = ""
    to_close: str = ""
    evidence: dict[str, list[str]] = {}
    articles: dict[str, Verdict] = {}
    conditions: dict[str, Verdict] = {}
    condition_grid: Table | None = None
    shortfalls: list[Shortfall] = []
    # How far each of its activities has come, for this check alone.
    activities: dict[str, ActivityState] = {}
    # It is not verified, and nothing but those activities is outstanding.
    needs_only_activities: bool = False
    # For a log or a test report, what the rows that name this requirement hold.
    parts_judged: dict[str, EvidenceDigest] = {}
    # For a table of which it uses only some rows, a hash of those.
    rests_on: dict[str, str] = {}
    counted: list[Counted] = []
    not_counted: list[NotCounted] = []
    # For a record check, by article and activity: a hash of each pass, and whether that pass counts.
    passes: dict[str, dict[str, str]] | None = None
    failures_seen: list[str] = []
    # By item, what it did with each row. Each value is a `stored_rows.Use`.
    rows_judged: dict[str, str] = {}
    # Only in results that were stored without `rows_judged`.
    attributions: list[Attribution] = []
    # Evidence that breaks this check, of an article or a stage that the requirement does not name.
    failures_passed_over: list[str] = []
    # By evidence and column.
    values_judged: dict[str, dict[str, Sketch]] = {}
    plans: list[Any] = []
    validation: list[Any] = []
    facts: list[Fact] = []
    assumptions: list[str] = []
    warnings: list[Caution] = []
    uncertainty: dict[str, Coverage] = {}
    charts: SkipValidation[list[dict[str, Any]]] = []
    tables: list[Table] = []

    def planned(self, key: str) -> str:
        """A label for the control matrix. The `level` of a sensitivity check is a stimulus, and no such label."""
        return label if isinstance(label := self.declared.get(key), str) else ""


class RequirementResult(BaseModel):
    id: str
    title: str
    text: str
    verdict: Verdict
    summary: str
    to_close: str
    closure: Closure
    closure_reason: str
    blockers: list[str]
    missing_roles: list[str]
    signoffs: list[SignoffResult]
    waivers: list[WaiverResult]
    nonconformances: list[NonconformanceResult]
    source: str
    fingerprint: str
    parents: list[str]
    external_parents: list[str] = []
    children: list[str]
    attributes: dict[str, Any]
    declared_in: str
    # Empty if it has no pages of its own.
    notice: str
    failure_bound: float | None
    risk_matrix: RiskCell | None
    response: RiskResponse | None = where_it_applies()
    owner: str = ""
    # As it was written: a date or a review.
    due: str = ""
    due_date: str | None = None
    overdue: bool = False
    # The lowest requirements that keep it from being verified.
    causes: list[str] = []
    # It is not verified, and all that it falls short by is waived.
    excused: bool = False
    not_applicable: NotApplicableResult | None = None
    to_be_determined: int = 0
    # Every parameter that it depends on, directly or through a formula.
    parameters: list[str] = []
    # With `{{ID}}` in place of each parameter's value. Empty if the text shows no parameter.
    text_as_written: str = ""
    # Its rewordings and reaffirmations, the oldest first.
    wording_records: list[WordingRecordResult] = []
    # The activities that name it.
    activities: list[str] = []
    warnings: list[Caution]
    checks: list[SerializeAsAny[CheckResult]]

    @property
    def deciding(self) -> CheckResult | None:
        """Of the checks that share its verdict, the one with the thinnest margin."""
        alike = (check for check in self.checks if check.verdict == self.verdict)
        return min(
            alike, key=lambda own: math.inf if own.margin_fraction is None else own.margin_fraction, default=None
        )

    @property
    def lacks_a_plan(self) -> bool:
        """It needs results of its own, and no activity names it."""
        is_settled = self.verdict == "verified" or self.excused or self.closure in ("waived", "not_applicable")
        return not (is_settled or self.activities) and bool(self.checks or not self.children)

    @property
    def cautions(self) -> list[Caution]:
        """Its own warnings, and then its checks'."""
        return [*self.warnings, *(caution for check in self.checks for caution in check.warnings)]

    @property
    def codes(self) -> list[Code]:
        return list(dict.fromkeys(caution.code for caution in self.cautions))


def applicable(requirements: Iterable[RequirementResult]) -> list[RequirementResult]:
    """The requirements that count, each with only the children that count."""
    every = list(requirements)
    descoped = {requirement.id for requirement in every if requirement.not_applicable}
    return [
        requirement
        if descoped.isdisjoint(requirement.children)
        else requirement.model_copy(
            update={"children": [name for name in requirement.children if name not in descoped]}
        )
        for requirement in every
        if requirement.id not in descoped
    ]


class FileRecord(BaseModel):
    path: str
    sha256: str
    bytes: int


class EvidenceResult(BaseModel):
    # Stored results are read without their kinds, and keep those kinds' figures as extras.
    model_config = ConfigDict(extra="allow")

    id: str
    kind: str
    fingerprint: str
    excluded: str | None
    read_by: dict[str, Any]
    declared: dict[str, Any] = {}
    # None in results that were stored before there were any.
    holdings: EvidenceDigest | None = None
    ledger: LedgerCounts | None = None
    # Each is a `stored_rows.Series`. None for a very long table of counts, and in results from before the ledger.
    observations: list[str] | None = None
    sha256: str
    summary: str
    title: str
    date: str
    source: str
    article: str
    reference: str
    rationale: str
    attributes: dict[str, Any]
    declared_in: str
    files: list[FileRecord]
    reading: list[str]
    used_by: dict[str, list[str]]
    charts: SkipValidation[list[dict[str, Any]]] = []
    tables: list[Table] = []
    warnings: list[Caution]


class ParameterUse(BaseModel):
    # The requirement, item of evidence or other parameter that names it, and the key that does so.
    kind: str
    id: str
    key: str


class ParameterResult(BaseModel):
    id: str
    title: str
    value: float
    unit: str
    shown: str
    formula: str
    source: str
    declared_in: str
    used_in: list[ParameterUse]
    # All that depend on it, directly or through a formula.
    requirements: list[str]

    @property
    def definition(self) -> str:
        return f"{self.formula.strip()} = {self.shown}" if self.formula.strip() else self.shown

    @property
    def places(self) -> list[str]:
        """Each declaration that names it, with the keys that do."""
        keys: dict[tuple[str, str], list[str]] = {}
        for use in self.used_in:
            keys.setdefault((use.kind, use.id), []).append(use.key)
        return [f"{name} ({', '.join(named)})" for (_, name), named in keys.items()]


class ActivityResult(BaseModel):
    id: str
    title: str
    method: str | None
    verifies: list[str]
    articles: list[str]
    date: str | None
    owner: str
    facility: str
    procedure: str
    after: list[str]
    state: ActivityState
    # It is planned or incomplete, and its date has passed.
    overdue: bool
    # It is planned or incomplete, and all of its predecessors have passed.
    ready: bool
    # All that it verifies is descoped, and no activity comes after it.
    not_applicable: bool = False
    # The unverified requirements that need nothing but this activity.
    closes: list[str]
    declared_in: str


class PluginResult(BaseModel):
    # The entry point's group and name, and the package that provides it.
    group: str
    name: str
    package: str
    version: str


class Results(BaseModel):
    """Every verdict of a project, with the evidence behind it."""

    format: int = FORMAT
    tool_version: str
    project: ProjectResult
    requirements: list[RequirementResult]
    evidence: list[SerializeAsAny[EvidenceResult]]
    unused_evidence: list[str]
    unchecked_requirements: list[str]
    orphaned_signoffs: list[str]
    unlinked_failures: list[str] = []
    plugins: list[PluginResult] = []
    parameters: list[ParameterResult] = []
    activities: list[ActivityResult] = []

    @property
    def descoped(self) -> list[RequirementResult]:
        return [requirement for requirement in self.requirements if requirement.not_applicable]

    def in_scope(self) -> "Results":
        """Without the requirements that are not applicable. Every count is taken from this."""
        return self.model_copy(update={"requirements": applicable(self.requirements)}) if self.descoped else self

    def to_json(self) -> bytes:
        """What results.json holds. Charts and tables are for the report, and are no part of that format."""
        shown = {"__all__": {"charts", "tables"}}
        return (
            self.model_dump_json(
                indent=1, exclude={"requirements": {"__all__": {"checks": shown}}, "evidence": shown}
            ).encode()
            + b"\n"
        )

    def as_data(self) -> dict[str, Any]:
        return from_json(self.to_json())
