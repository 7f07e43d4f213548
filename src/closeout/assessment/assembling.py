"""Joins the stages' records into the results."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from closeout.assessment.activities import activity_results, planned_late
from closeout.assessment.file_names import safe_names
from closeout.assessment.parameters import parameter_results
from closeout.assessment.records import GATHERED
from closeout.assessment.stages import STAGES, Records, run_stage, summarise
from closeout.checks import KINDS
from closeout.checks.shared.base import Check
from closeout.closure import risk_matrix
from closeout.closure.agreement import Agreement, Agreements
from closeout.closure.causes import causes
from closeout.closure.fingerprints import Fingerprints
from closeout.closure.holding import held_open, open_if_proposed
from closeout.closure.rollup import standing
from closeout.closure.stated_limits import limits_left_behind
from closeout.closure.unlinked import unlinked_failures
from closeout.common.hashing import digest
from closeout.evidence import evidence_result
from closeout.ledger import totals
from closeout.model.codes import Code
from closeout.model.results import (
    CLOSED,
    Caution,
    CheckResult,
    EvidenceResult,
    FileRecord,
    ProjectResult,
    RequirementResult,
    Results,
)
from closeout.model.rewording import WordingRecordResult
from closeout.project.declared import Project
from closeout.project.plugins_used import plugins_used
from closeout.project.store import EvidenceStore
from closeout.reading.tables import Layout
from closeout.version import __version__

# The keys that pick or interpret an item's data, and are not the data themselves.
_READ_BY = {
    "where",
    "set_aside",
    "outcome",
    "event",
    "time",
    "count",
    "stress",
    "acceleration",
    "crashed_runs",
    "seed",
    *Layout.model_fields,
}
_DESCRIPTIVE = {"id", "kind", "title", "date", "source", "article", "reference", "rationale", "excluded", "attributes"}


def assess_store(store: EvidenceStore, as_of: datetime.date) -> Results:
    """Every stage in turn, with no stored results. Evidence that the store has read is not read again."""
    project = store.project
    stages = {stage: run_stage(store, stage, project.requirements, as_of) for stage in STAGES}
    return assemble(project, summarise(store, project.evidence), stages, as_of)


def assemble(project: Project, summaries: Records, stages: Mapping[str, Records], as_of: datetime.date) -> Results:
    fingerprints = Fingerprints(
        project, {name: [own["rests_on"] for own in checks] for name, checks in stages["verdicts"].items()}
    )
    agreements = Agreements(project, fingerprints, as_of)
    notices = safe_names(project.requirements)
    requirements: dict[str, RequirementResult] = {}
    agreed_so_far: dict[str, Agreement] = {}
    for name in project.children_first:
        declared = project.requirements[name]
        checks = [
            _check_result(
                project,
                check,
                project.meanings[name]["verify"][index],
                [stages[stage][name][index] for stage in STAGES],
            )
            for index, check in enumerate(project.linked_checks(name))
        ]
        checks = list(map(open_if_proposed, checks))
        descoped = [child for child in project.children[name] if requirements[child].not_applicable]
        children = {child: requirements[child].verdict for child in project.children[name] if child not in descoped}
        as_written = project.text_as_written(name)
        shown = [project.parameters.values[parameter] for parameter in project.parameters.shown_in(as_written)]
        eased = list(limits_left_behind(declared.item.text, checks, shown))
        if codes := project.settings.hold_open:
            concerns = [*eased, *standing(checks, children).warnings, *agreements.to_be_determined(name, checks)]
            checks = [held_open(check, concerns, codes) for check in checks]
        item, failing = declared.item, risk_matrix.failure_bound(checks, [requirements[child] for child in children])
        bands = project.settings.risk_matrix
        own = standing(checks, children, descoped)
        if item.not_applicable:
            own = own._replace(to_close="")
        agreed = agreed_so_far[name] = agreements.of(
            name, own.verdict, checks, {child: agreed_so_far[child] for child in children}
        )
        warnings = [*own.warnings, *eased, *planned_late(project, name, checks), *agreed.warnings]
        due = project.due_days.get(name)
        requirements[name] = RequirementResult(
            **item.model_dump(exclude={"verify"}),
            failure_bound=failing,
            risk_matrix=risk_matrix.place(bands, item.consequence, failing, item.likelihood)
            if item.consequence
            else None,
            **own._asdict() | agreed._asdict() | {"warnings": warnings},
            fingerprint=fingerprints.requirements[name],
            due_date=due and due.isoformat(),
            overdue=bool(due and due < as_of and agreed.closure not in CLOSED),
            causes=[]
            if item.not_applicable
            else causes(name, own.verdict, bool(checks), {child: requirements[child] for child in children}),
            children=list(project.children[name]),
            parameters=project.parameters_of(name),
            text_as_written=as_written if shown else "",
            wording_records=[
                WordingRecordResult(
                    **record.model_dump(mode="json"), fingerprint=record.fingerprint, current=project.is_current(record)
                )
                for record in project.wording_records.get(name, ())
            ],
            declared_in=declared.origin.file,
            notice=f"notices/{notices[name]}.pdf"
            if _has_notice(project.settings.notices, checks) and not item.not_applicable
            else "",
            activities=[activity.id for activity in project.activities_of.get(name, ())],
            checks=checks,
        )
    users, marks = _users(project), defaultdict(list)
    for mark in (mark for checks in stages["verdicts"].values() for check in checks for mark in check["marks"]):
        marks[mark[0]].append(mark)
    evidence = []
    for name in project.evidence:
        summary = summaries[name] | {"fingerprint": fingerprints.evidence[name]}
        summary["ledger"] = totals.counts(summary.pop("blocks"), marks[name])
        evidence.append(_evidence_result(project, name, summary, users[name]))
    return Results(
        tool_version=__version__,
        plugins=plugins_used(project),
        parameters=parameter_results(project.parameters, (requirements[name] for name in project.requirements)),
        project=ProjectResult(
            **project.settings.model_dump(mode="json", exclude={"format"}),
            signers_sha256=project.signers.content_sha256 if project.signers else "",
            revoked_keys_sha256=project.revoked_keys.content_sha256 if project.revoked_keys else "",
        ),
        requirements=[requirements[name] for name in project.requirements],
        activities=activity_results(project, requirements, as_of),
        evidence=evidence,
        unlinked_failures=unlinked_failures(list(requirements.values()), evidence),
        unused_evidence=project.unused,
        unchecked_requirements=project.unchecked,
        orphaned_signoffs=sorted({own.item.requirement for own in project.signoffs} - set(project.requirements)),
    )


def _has_notice(setting: str, checks: list[CheckResult]) -> bool:
    return setting == "all" or (setting == "computed" and any(check.kind != "record" for check in checks))


def _check_result(
    project: Project, check: Check, declared: dict[str, Any], records: list[dict[str, Any]]
) -> CheckResult:
    values = {key: value for record in records for key, value in record.items() if key not in GATHERED}
    roles, _ = values.pop("roles"), values.pop("marks")
    evidence: dict[str, list[str]] = {}
    for link in check.links():
        role = "excluded" if link.id in project.excluded else link.role
        role = roles.get(link.id, role) if role == "evidence" else role
        if link.id not in evidence.setdefault(role, []):
            evidence[role].append(link.id)
    if values["verdict"] == "verified":
        records[STAGES.index("plans")] = records[STAGES.index("plans")] | {"tables": []}
    lists = {key: [entry for record in records for entry in record.get(key, ())] for key in GATHERED}
    for name in evidence.get("excluded", ()):
        lists["warnings"].append(
            Caution(code=Code.EVIDENCE_EXCLUDED, message=f"{name} is not counted: {project.excluded[name]}")
        )
    return KINDS[check.kind].result(
        declared=declared | check.stated_defaults(),
        kind=check.kind,
        method=check.method,
        criterion=check.criterion_in_full(),
        evidence=evidence,
        **values,
        **lists,
    )


def _users(project: Project) -> dict[str, dict[str, list[str]]]:
    """For each item of evidence, the roles that it plays for each requirement."""
    users: dict[str, dict[str, list[str]]] = {name: {} for name in project.evidence}
    for name in project.requirements:
        for link in (link for check in project.linked_checks(name) for link in check.links()):
            if link.role not in (roles := users[link.id].setdefault(name, [])):
                roles.append(link.role)
    return users


def _evidence_result(project: Project, name: str, summary: Records, used_by: dict[str, list[str]]) -> EvidenceResult:
    declared, files = project.evidence[name], project.files_of(name)
    # One file keeps its own hash, so that sha256sum confirms it.
    sha256 = files[0].sha256 if len(files) == 1 else digest(declared.item.meaning(), [f.sha256 for f in files])
    meaning, article = declared.item.meaning(), declared.item.article
    return evidence_result(declared.item.kind)(
        **declared.item.model_dump(include=_DESCRIPTIVE) | {"article": article if isinstance(article, str) else ""},
        **summary,
        sha256=sha256,
        declared={key: value for key, value in meaning.items() if key not in _DESCRIPTIVE},
        read_by={
            key: value
            for key, value in meaning.items()
            if key in _READ_BY or (key == "units" and isinstance(value, dict))
        },
        declared_in=declared.origin.file,
        files=[FileRecord(path=file.name, sha256=file.sha256, bytes=file.size) for file in files],
        used_by=used_by,
    )
