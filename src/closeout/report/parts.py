"""The report as a list of parts. Each is drawn alone, from its context alone, so each can be cached."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from pydantic import BaseModel

from closeout.closure.changes import Change
from closeout.closure.risk_matrix import band, failure_trends, highest_risk_first
from closeout.common import display
from closeout.common.hashing import digest
from closeout.model.results import (
    WORST_FIRST,
    EvidenceResult,
    ProjectResult,
    RequirementResult,
    Results,
)
from closeout.model.settings import RiskBands
from closeout.report import summaries
from closeout.report.matrix import matrix_rows
from closeout.report.pages import Part

# Long tables are cut into parts, so that one changed row redraws only its own pages.
_FEWEST_ROWS_IN_A_PART = 18
MOST_IN_CONTENTS = 120
_SUMMARY_LINES = 43
_CHARACTERS_IN_A_LINE = 88
_NOT_IN_A_NOTICE = {"used_by", "ledger", "tables", "design_values", "sensitivity", "holdings", "observations"}


def report_parts(
    results: Results, cover: dict[str, Any], changes: Sequence[Change] = (), since: str = ""
) -> list[Part]:
    """`cover` holds what changes with every commit. It stays off the other parts."""
    descoped = [_only(one, "id", "title", "text", "parents", "not_applicable") for one in results.descoped]
    results = results.in_scope()
    requirements, evidence, project = results.requirements, results.evidence, results.project.model_dump()
    counts = Counter(requirement.verdict for requirement in requirements)
    totals = {"counts": {verdict: counts[verdict] for verdict in WORST_FIRST}, "total": len(requirements)}
    noticed = [own for own in requirements if own.notice]
    listed = noticed if len(noticed) <= MOST_IN_CONTENTS else []
    checks = [check for requirement in requirements for check in requirement.checks]
    extras = {"risks": _risk_matrix(requirements, evidence, results.project), "trends": _trends(evidence)}
    extras |= {"changes": _changes(changes, since) if since else [], "departures": _departures(results)}
    extras["parameters"] = _parameters(results)
    extras = {name: parts for name, parts in extras.items() if parts}
    campaigns = [_only(item, "id", "title", "summary", "warnings", "tables") for item in evidence if item.tables]
    parts = [
        Part("cover.html", cover | totals | {"tool_version": results.tool_version}),
        Part(
            "summary.html",
            totals
            | _summary(requirements)
            | {"closure": summaries.closure_tally(requirements), "unlinked_failures": results.unlinked_failures}
            | {"descoped": [row["id"] for row in descoped]},
        ),
        Part(
            "contents.html",
            {
                "requirements": [_only(r, "id", "title", "verdict") for r in listed],
                "notices": len(noticed),
                "sections": list(extras),
                "campaigns": [item["id"] for item in campaigns],
            }
            | totals,
        ),
        *extras.get("risks", []),
        *extras.get("changes", []),
        *_in_parts("matrix.html", "requirements", matrix_rows(requirements)),
        *(_in_parts("not_applicable.html", "requirements", descoped) if descoped else ()),
        *extras.get("parameters", []),
        *extras.get("departures", []),
        *_notices(requirements, evidence, {parameter.id: parameter.definition for parameter in results.parameters}),
        *(Part("campaign.html", {"item": item}) for item in campaigns),
        *extras.get("trends", []),
        *_in_parts(
            "evidence.html", "evidence", [item.model_dump(exclude={"holdings", "observations"}) for item in evidence]
        ),
        Part("methods.html", {"kinds": list(dict.fromkeys(check.kind for check in checks))}),
    ]
    return [replace(part, context=part.context | {"project": project}) for part in parts]


def _only(record: BaseModel, *keys: str) -> dict[str, Any]:
    """Templates are given plain data, in the shapes of results.json."""
    return record.model_dump(include=set(keys))


def _in_parts(template: str, key: str, rows: Sequence[Any]) -> Iterator[Part]:
    ranks = [digest(row["id"]) for row in rows]
    for start, end in pairwise([0, *_cuts(ranks, 0, len(rows)), len(rows)]):
        yield Part(template, {key: rows[start:end], "first": start == 0})


def _cuts(ranks: Sequence[str], start: int, end: int) -> list[int]:
    """Before the rows of lowest rank. Ids choose them, and not positions, so a new row moves few cuts or none."""
    allowed = range(start + _FEWEST_ROWS_IN_A_PART, end - _FEWEST_ROWS_IN_A_PART + 1)
    if not allowed:
        return []
    cut = min(allowed, key=ranks.__getitem__)
    return [*_cuts(ranks, start, cut), cut, *_cuts(ranks, cut, end)]


def _changes(changes: Sequence[Change], since: str) -> list[Part]:
    parts = _in_parts("changes.html", "changes", [{"redline": []} | change.as_data() for change in changes])
    return [replace(part, context=part.context | {"tally": summaries.change_tally(changes, since)}) for part in parts]


def _parameters(results: Results) -> list[Part]:
    rows = [parameter.model_dump() | {"places": parameter.places} for parameter in results.parameters]
    return list(_in_parts("parameters.html", "parameters", rows)) if rows else []


def _departures(results: Results) -> list[Part]:
    departing = [
        _only(own, "id", "waivers", "nonconformances")
        for own in results.requirements
        if own.waivers or own.nonconformances
    ]
    excluded, ends = (
        {item.id: item.excluded for item in results.evidence if item.excluded},
        summaries.loose_ends(results),
    )
    context = {"requirements": departing, "loose_ends": ends, "excluded": excluded}
    return [Part("departures.html", context)] if departing or ends else []


def _risk_matrix(
    requirements: list[RequirementResult], evidence: list[EvidenceResult], project: ProjectResult
) -> list[Part]:
    keys, bands = ("id", "title", "verdict", "failure_bound", "risk_matrix"), RiskBands(**dict(project.risk_matrix))
    trends = failure_trends(requirements, evidence)
    placed = [
        _only(own, *keys) | {"response": own.response, "trends": [trend._asdict() for trend in trends[own.id]]}
        for own in highest_risk_first(requirements)
    ]
    grid = [[band(bands, likelihood, consequence) for consequence in range(1, 6)] for likelihood in range(1, 6)]
    return [Part("risk_matrix.html", {"requirements": placed, "bands": grid})] if placed else []


def _trends(evidence: list[EvidenceResult]) -> list[Part]:
    histories = [item.model_dump() for item in evidence if item.kind == "events"]
    return [Part("trends.html", {"evidence": histories})] if histories else []


def _notices(
    requirements: list[RequirementResult], evidence: list[EvidenceResult], parameters: dict[str, str]
) -> Iterator[Part]:
    # Who else uses an item is no business of this notice, and would redraw it.
    items = {item.id: item.model_dump(exclude=_NOT_IN_A_NOTICE) for item in evidence}
    by_id = {requirement.id: requirement for requirement in requirements}
    noticed = [requirement for requirement in requirements if requirement.notice]
    for requirement in noticed:
        used = {name for check in requirement.checks for names in check.evidence.values() for name in names}
        context = {
            "requirement": requirement.model_dump(),
            "evidence": {name: items[name] for name in sorted(used)},
            "parameters": {name: parameters[name] for name in requirement.parameters},
            "children": [_only(by_id[child], "id", "title", "verdict") for child in requirement.children],
        }
        opens = ("notices", "Verification notices") if requirement is noticed[0] else None
        yield Part("notice.html", context, requirement.notice, opens)


def _summary(requirements: list[RequirementResult]) -> dict[str, Any]:
    """As many of the requirements that are not verified as fit on one page, the failed ones first."""
    behind = sorted(
        (requirement for requirement in requirements if requirement.verdict != "verified"),
        key=lambda requirement: WORST_FIRST.index(requirement.verdict),
    )
    shown, lines = [], 0.0
    for requirement in behind:
        row = _only(requirement, "id", "verdict", "closure")
        row |= {
            key: display.clipped(getattr(requirement, key), most)
            for key, most in (("title", 80), ("summary", 330), ("to_close", 250))
        }
        text_lines = sum(-(-(len(row[key]) + 10) // _CHARACTERS_IN_A_LINE) for key in ("title", "summary", "to_close"))
        lines += 0.7 + max(text_lines, 3 + len(row["id"]) // 12)
        if lines > _SUMMARY_LINES:
            break
        shown.append(row)
    cautioned = [
        requirement.id for requirement in requirements if requirement.verdict == "verified" and requirement.codes
    ]
    return {
        "behind": shown,
        "not_shown": len(behind) - len(shown),
        "cautioned": cautioned,
        "stale": [own.id for own in requirements if own.closure == "stale"],
    }
