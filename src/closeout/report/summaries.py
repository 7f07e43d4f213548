"""What a CI system shows: JUnit XML, and Markdown for a job's page or a pull request."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from closeout.closure.changes import Change
from closeout.common import display
from closeout.common.redline import Piece, shortened
from closeout.common.visible import visible
from closeout.model.results import WORST_FIRST, RequirementResult, Results, applicable

# A pull request's comment holds about 65,000 characters.
_MOST_CHARACTERS = 55_000
_MARKS = {"kept": "", "deleted": "~~", "inserted": "**"}


def worst_first(requirements: list[RequirementResult]) -> list[RequirementResult]:
    return sorted(requirements, key=lambda own: (WORST_FIRST.index(own.verdict), own.closure != "stale"))


def tally(requirements: list[RequirementResult]) -> str:
    requirements = applicable(requirements)
    counts = Counter(requirement.verdict for requirement in requirements)
    verdicts = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in reversed(WORST_FIRST))
    return f"{display.count(len(requirements), 'requirement')}: {verdicts}."


def closure_tally(requirements: list[RequirementResult]) -> str:
    counts = Counter(requirement.closure for requirement in requirements)
    return f"Closure: {', '.join(f'{counts[name]:,} {name}' for name in ('signed', 'waived', 'stale', 'unsigned'))}."


def change_tally(changes: Sequence[Change], label: str) -> str:
    if not changes:
        return f"No changes since {label}."
    return f"{display.count(len(changes), 'change')} since {label}; {sum(c.regressed for c in changes):,} regressed."


def junit_xml(results: Results) -> bytes:
    """An open or waived requirement is a skipped case, and never a pass. One that is not applicable is no case."""
    suite = ElementTree.Element("testsuite", name=visible(results.project.title))
    for own in applicable(results.requirements):
        case = ElementTree.SubElement(suite, "testcase", classname="requirements", name=visible(own.id))
        if own.verdict != "verified":
            tag = "failure" if own.verdict == "failed" and not own.excused else "skipped"
            message = visible(f"{own.verdict}, {own.closure}: {own.summary}")
            ElementTree.SubElement(case, tag, message=message).text = visible(own.to_close)
    counts = {
        "tests": len(suite),
        "failures": len(suite.findall("*/failure")),
        "errors": 0,
        "skipped": len(suite.findall("*/skipped")),
    }
    root = ElementTree.Element("testsuites", {key: str(count) for key, count in counts.items()})
    suite.attrib |= root.attrib
    root.append(suite)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def markdown_summary(results: Results) -> str:
    requirements = applicable(results.requirements)
    rows = [
        [
            own.id,
            own.verdict,
            own.closure,
            own.closure_reason if own.verdict == "verified" else f"{own.summary} {own.to_close}",
        ]
        for own in worst_first(requirements)
    ]
    blocks = [f"## {_plain(results.project.title)}", f"{tally(requirements)} {closure_tally(requirements)}"]
    blocks.append(_table(["Requirement", "Verdict", "Closure", "Why"], rows))
    blocks += map(_plain, descoped_lines(results))
    blocks += [f"{label}: {_plain(display.series(names, 30))}." for label, names in loose_ends(results).items()]
    return "\n\n".join(filter(None, blocks)) + "\n"


def descoped_lines(results: Results, most: int = 20) -> list[str]:
    descoped = results.descoped
    lines = [f"{one.id}. {' '.join(one.closure_reason.split())}" for one in descoped[:most]]
    if descoped[most:]:
        lines.append(f"{len(descoped) - most:,} more, which the matrix lists.")
    return [f"Not applicable: {display.clipped(line, 300)}" for line in lines]


def loose_ends(results: Results) -> dict[str, list[str]]:
    ends = {
        "Failures that no requirement uses": results.unlinked_failures,
        "Requirements with no check": results.unchecked_requirements,
        "Unused evidence": results.unused_evidence,
        "Excluded evidence": [item.id for item in results.evidence if item.excluded],
        "Sign-offs of requirements that no longer exist": results.orphaned_signoffs,
    }
    return {label: names for label, names in ends.items() if names}


def markdown_changes(changes: Sequence[Change], label: str) -> str:
    rows = [[c.id, c.what, shortened(c.redline, 1000) or c.detail, "regressed" * c.regressed] for c in changes]
    blocks = ["## Changes", _plain(change_tally(changes, label)), _table(["Id", "Change", "Detail", ""], rows)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _plain(text: str) -> str:
    """Text that Markdown leaves alone, and that mentions and links nobody."""
    text = re.sub(r"([\\`*_\[\]|~$])", r"\\\1", display.clipped(visible(text), 1000))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"(@|:(?=//)|(?<=www)\.|#(?=\d))", r"\1&#8203;", text)


def _cell(content: str | list[Piece]) -> str:
    if isinstance(content, str):
        return _plain(content)
    return " ".join(f"{_MARKS[change]}{_plain(text)}{_MARKS[change]}" for change, text in content)


def _table(headings: list[str], rows: Sequence[Iterable[str | list[Piece]]]) -> str:
    lines, size = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"], 0
    for shown, row in enumerate(rows):
        if size > _MOST_CHARACTERS:
            lines.append(f"\n… and {len(rows) - shown:,} more.")
            break
        lines.append(f"| {' | '.join(map(_cell, row))} |")
        size += len(lines[-1])
    return "\n".join(lines) if rows else ""
