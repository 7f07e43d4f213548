"""The verification control matrix: a row for each requirement, for the PDF and the workbook alike."""

from collections.abc import Sequence
from typing import Any

from closeout.closure.by_article import by_article
from closeout.common import display
from closeout.common.visible import all_visible, visible
from closeout.model.results import CLOSED, CheckResult, RequirementResult, Results, WaiverResult
from closeout.report import citing
from closeout.report.spreadsheet import workbook

Record = dict[str, Any]
_OWN_KEYS = {"id", "title", "text", "source", "parents", "children", "verdict", "closure", "closure_reason"} | {
    "owner",
    "due",
}
_NOT_APPLICABLE: Record = {"verdict": "not applicable", "compliance": "N/A", "close_out": "N/A", "articles": {}}
_PLANNING_KEYS = ("level", "stage", "facility", "plan_reference")
_WIDTHS = {"Id": 14, "Title": 26, "Requirement": 60, "Source": 18, "Parents": 14, "Children": 14}
_WIDTHS |= {"Level": 12, "Stage": 14, "Facility": 14, "Plan reference": 16, "Method": 15, "Success criteria": 42}
_WIDTHS |= {"Evidence": 24, "Waivers and non-conformances": 26, "Result": 60, "Risk / allowed": 18, "Verdict": 10}
_WIDTHS |= {
    "Compliance": 13,
    "Close-out": 11,
    "Closure": 10,
    "Reason": 44,
    "Fingerprint": 24,
    "Margin": 18,
    "Owner": 16,
    "Due": 12,
}


def matrix_rows(requirements: list[RequirementResult]) -> list[Record]:
    verdicts = {one.id: one.verdict for one in requirements if not one.not_applicable}
    return [
        own.model_dump(include=_OWN_KEYS)
        | {
            "articles": by_article(own),
            "checks": [_check(check) for check in own.checks],
            "departures": [waiver_label(waiver) for waiver in own.waivers]
            + [f"{fault.id} ({fault.status})" for fault in own.nonconformances],
            "compliance": _compliance(
                own.verdict, [c.verdict for c in own.checks] or [verdicts[c] for c in own.children if c in verdicts]
            ),
            "close_out": "Closed" if own.closure in CLOSED else "Open",
            "in_place_of_notice": None if own.notice else _in_place_of_notice(own),
        }
        | (_NOT_APPLICABLE if own.not_applicable else {})
        for own in requirements
    ]


def _in_place_of_notice(own: RequirementResult) -> Record:
    """What the row must say, since no other page will."""
    return own.model_dump(include={"summary", "to_close", "signoffs"}) | {
        "checks": [
            check.model_dump(include={"kind", "verdict", "summary", "facts", "tables", "not_counted"})
            for check in own.checks
        ],
        "warnings": [warning.model_dump() for warning in own.cautions],
    }


def waiver_label(waiver: WaiverResult) -> str:
    bound = f", up to {waiver.up_to}" if waiver.up_to else ""
    return f"Waiver {waiver.reference}{bound}{' (expired)' if waiver.expired else ''}"


def _check(check: CheckResult) -> Record:
    risks = " / ".join(display.risk_beside(check.risk, check.allowed_risk)) if check.allowed_risk else ""
    planning = {key: check.planned(key) for key in _PLANNING_KEYS}
    return (
        check.model_dump(include={"method", "criterion", "evidence"})
        | planning
        | {"risks": risks, "margin": check.margin_text}
    )


def _compliance(verdict: str, parts: Sequence[str]) -> str:
    if verdict == "open":
        return "Partial" if "verified" in parts else "Not shown"
    return "Yes" if verdict == "verified" else "No"


def _result(requirement: RequirementResult) -> str:
    """The summary, and then each result. A list of passes needs no sentence that only counts them."""
    counted = [result for check in requirement.checks for result in check.counted]
    lines = list(dict.fromkeys(map(citing.citation, counted)))
    only_passes = counted and all(result.result == "pass" for result in counted) and not requirement.children
    return "\n".join(lines if only_passes and requirement.verdict == "verified" else [requirement.summary, *lines])


def matrix_workbook(results: Results) -> bytes:
    articles = list(
        dict.fromkeys(name for own in results.requirements for check in own.checks for name in check.articles)
    )
    chosen, higher = citing.chosen_columns(results, _WIDTHS), citing.higher_parents(results.requirements)
    rows: list[list[str]] = []
    for own, row in zip(results.requirements, matrix_rows(results.requirements), strict=True):
        by_check = {
            key: "\n".join(check[key] for check in row["checks"]) if any(check[key] for check in row["checks"]) else ""
            for key in (*_PLANNING_KEYS, "method", "criterion", "risks", "margin")
        }
        evidence = [
            name if role == "evidence" else f"{name} ({role})"
            for check in own.checks
            for role, names in check.evidence.items()
            for name in names
        ]
        rows.append(
            [
                *(
                    own.id,
                    own.title,
                    own.text.strip(),
                    own.source,
                    "\n".join([*own.parents, *(f"{name} (higher level)" for name in higher[own.id])]),
                    "\n".join(own.children),
                ),
                *(by_check[key] for key in _PLANNING_KEYS),
                *(
                    by_check["method"].replace("_", " "),
                    by_check["criterion"],
                    "\n".join(evidence),
                    "\n".join(row["departures"]),
                ),
                *(
                    _result(own),
                    by_check["risks"],
                    row["verdict"],
                    row["compliance"],
                    row["close_out"],
                    own.closure,
                ),
                *(own.closure_reason, own.fingerprint, by_check["margin"], own.owner, own.due),
                *(row["articles"].get(article, "") for article in articles),
                *(cells[len(rows)] for cells in chosen.values()),
            ]
        )
    return workbook(
        "Verification matrix",
        _WIDTHS | {f"Article {visible(name)}": 12 for name in articles} | {visible(name): 16 for name in chosen},
        all_visible(rows),
        visible(results.project.marking),
    )
