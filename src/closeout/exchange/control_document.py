"""The customer's verification control document: what it says, and its form as a workbook."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from closeout.common import display
from closeout.common.errors import InputError, Place, Problem, suggest
from closeout.common.visible import all_visible, visible
from closeout.model.results import RequirementResult, Results
from closeout.reading.tables import folded
from closeout.report import citing
from closeout.report.matrix import Record, matrix_rows, waiver_label
from closeout.report.spreadsheet import workbook_of

TITLE = "Verification control document"
_WIDTHS = {"Id": 14, "Title": 22, "Requirement": 50, "Source": 14, "Parents": 13, "Higher-level parents": 16}
_WIDTHS |= {"Children": 13, "Level": 12, "Stage": 13, "Method": 14, "Plan": 28, "Success criteria": 30, "Evidence": 46}
_WIDTHS |= {"Waivers and non-conformances": 28, "Verdict": 10, "Compliance": 13, "Finding": 38, "Close-out": 11}
_WIDTHS |= {"Closure": 11, "Reason": 30, "Sign-offs": 34}
_RESULT_WIDTHS = {"Requirement": 16, "Method": 16, "Activity": 16, "Reference": 26, "Date": 24, "Article": 12}
_RESULT_WIDTHS |= {"Stage": 14, "Result": 12, "Evidence": 20, "Rows": 8, "Verdict of the check": 14}
_SIGNOFF_WIDTHS = {"Requirement": 16, "Role": 20, "Signed by": 24, "Date": 12, "Status": 12, "Fingerprint": 68}
_KEY = (
    "Compliance is Yes for a verified requirement and No for a failed one. An open requirement is Partial if one of "
    "its checks or children is verified, and is otherwise Not shown. A requirement is Closed when it is signed or "
    "waived. A stale sign-off closes nothing, because what was signed has changed since."
)
_BASIS = "The columns follow the control document of ECSS-E-ST-10-02C. No certification is claimed."

Row = dict[str, str]


@dataclass(frozen=True)
class ControlDocument:
    """Every text in it is safe to show."""

    facts: dict[str, str]
    # The headings of the chosen attributes, without that of the grouping.
    attributes: list[str]
    group_by: str
    # By the value of `group_by`. Without a grouping, there is one group.
    groups: dict[str, list[Row]]


def control_document(results: Results, day: datetime.date) -> ControlDocument:
    _refuse_unknown_columns(results)
    requirements, project = results.requirements, results.project
    chosen, higher = citing.chosen_columns(results, _WIDTHS), citing.higher_parents(requirements)
    group_by = next(iter(chosen)) if project.matrix.group_by else ""
    rows = [
        _row(requirement, row, higher[requirement.id]) | {name: cells[at] for name, cells in chosen.items()}
        for at, (requirement, row) in enumerate(zip(requirements, matrix_rows(requirements), strict=True))
    ]
    groups: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: _natural_order(row.get(group_by, ""))):
        groups.setdefault(" ".join(row.get(group_by, "").split()), []).append(row)
    facts = {
        "Project": project.title,
        "Programme": project.programme,
        "Document number": project.document_number,
        "Marking": project.marking,
        "Status as of": day.isoformat(),
        "Requirements": f"{len(rows) - len(results.descoped):,}",
        "Not applicable, and not counted": display.series((one.id for one in results.descoped), 20),
        "Compliance": tally(rows, "Compliance"),
        "Close-out": tally(rows, "Close-out"),
        "How to read it": _KEY,
        "Basis": f"{_BASIS} Written by Closeout {results.tool_version}.",
    }
    return ControlDocument(
        all_visible({label: text for label, text in facts.items() if text}),
        [visible(name) for name in chosen if name != group_by],
        visible(group_by),
        all_visible(groups),
    )


def tally(rows: list[Row], heading: str) -> str:
    counts = Counter(row[heading] for row in rows if row["Closure"] != "not applicable")
    return "; ".join(f"{word}: {count:,}" for word, count in counts.most_common())


def as_workbook(results: Results, document: ControlDocument) -> bytes:
    standard = list(_WIDTHS)
    headings = [*standard[:3], *filter(None, [document.group_by]), *document.attributes, *standard[3:]]
    rows = [[row[name] for name in headings] for group in document.groups.values() for row in group]
    signoffs = [
        [requirement.id, signoff.role, signoff.by, signoff.date, signoff.status, signoff.fingerprint]
        for requirement in results.requirements
        for signoff in requirement.signoffs
    ]
    return workbook_of(
        {
            "Control matrix": ({name: _WIDTHS.get(name, 16) for name in headings}, rows),
            "Results": (_RESULT_WIDTHS, all_visible(list(_result_rows(results)))),
            "Sign-offs": (_SIGNOFF_WIDTHS, all_visible(signoffs)),
            "About": ({"Item": 20, TITLE: 100}, document.facts.items()),
        },
        visible(results.project.marking),
    )


def _row(requirement: RequirementResult, row: Record, higher_parents: list[str]) -> Row:
    plan = [*requirement.activities, *(citing.field(requirement, key) for key in ("plan_reference", "facility"))]
    waivers = [f"{waiver_label(waiver)}, by {waiver.authority}: {waiver.reason}" for waiver in requirement.waivers]
    faults = [f"{fault.id} ({fault.status}): {fault.description}" for fault in requirement.nonconformances]
    signoffs = [
        f"{signoff.by} ({signoff.role}), {signoff.date}" + ("" if signoff.status == "current" else ": stale")
        for signoff in requirement.signoffs
        if signoff.status != "superseded"
    ]
    return {name: citing.field(requirement, name.lower()) for name in ("Id", "Title", "Source", "Level", "Stage")} | {
        "Requirement": requirement.text.strip(),
        "Parents": "\n".join(requirement.parents),
        "Higher-level parents": "\n".join(higher_parents),
        "Children": "\n".join(requirement.children),
        "Method": citing.field(requirement, "method"),
        "Plan": "\n".join(filter(None, plan)),
        "Success criteria": "\n".join(dict.fromkeys(check.criterion for check in requirement.checks)),
        "Evidence": "\n".join(citing.evidence_lines(requirement)),
        "Waivers and non-conformances": "\n".join(waivers + faults),
        "Verdict": row["verdict"],
        "Compliance": row["compliance"],
        "Finding": citing.finding(requirement),
        "Close-out": row["close_out"],
        "Closure": citing.field(requirement, "closure"),
        "Reason": requirement.closure_reason,
        "Sign-offs": "\n".join(signoffs),
    }


def _result_rows(results: Results) -> Iterator[list[str]]:
    for requirement in results.requirements:
        for check in requirement.checks:
            for result in check.counted:
                yield [
                    *(requirement.id, check.method.replace("_", " "), result.activity, result.reference, result.date),
                    *(result.article, result.stage, result.result or "data", result.evidence, str(result.rows)),
                    check.verdict,
                ]


def _natural_order(group: str) -> tuple[bool, list[str]]:
    """Section 3.2 comes before 3.10, and requirements with no group come last."""
    return not group, [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", folded(group))]


def _refuse_unknown_columns(results: Results) -> None:
    attributes = {name for requirement in results.requirements for name in requirement.attributes}
    known, matrix = set(map(folded, [*attributes, *_WIDTHS])), results.project.matrix
    groups = set(map(folded, attributes))
    problems = [
        Problem(
            Place("closeout.yaml"),
            f"'matrix' names '{name}', but no requirement has that attribute",
            suggest(name, [*sorted(attributes), *citing.FIELDS], "Correct the name, or remove it."),
        )
        for name, allowed in [(matrix.group_by, groups), *((name, known) for name in matrix.columns)]
        if name and folded(name) not in allowed and citing.field_named(name) not in citing.FIELDS
    ]
    if problems:
        raise InputError(*problems)
