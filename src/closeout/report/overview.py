"""What `closeout run` prints and gates on. It is small, so a run with nothing to do need not parse results.json."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from closeout.common import display
from closeout.model.results import RequirementResult, Results
from closeout.report import summaries

HEADINGS = ["Requirement", "Verdict", "Closure", "Margin", "Risk", "Allowed", "To close"]
_MOST_ROWS = 40


class Overview(NamedTuple):
    # Every requirement of a small project; of a large one, the worst.
    rows: list[list[str]]
    lines: list[str]
    # What each name for --fail-on stops at.
    caught: dict[str, list[str]]


def overview(results: Results) -> Overview:
    shown = requirements = results.in_scope().requirements
    lines = [f"\n{summaries.tally(requirements)} {summaries.closure_tally(requirements)}"]
    lines += summaries.descoped_lines(results)
    lines += [f"{label}: {display.series(names)}." for label, names in summaries.loose_ends(results).items()]
    if len(shown) > _MOST_ROWS:
        shown = summaries.worst_first(shown)[:_MOST_ROWS]
        lines.insert(0, f"… and {len(requirements) - len(shown):,} more.")
    caught = defaultdict(list)
    for gate, name in _stops(results):
        caught[gate].append(name)
    return Overview(list(map(_row, shown)), lines, dict(caught))


def _stops(results: Results) -> Iterator[tuple[str, str]]:
    """A waiver excuses a verdict, and never a warning."""
    yield from (("unlinked_failure", name) for name in results.unlinked_failures)
    for own in results.in_scope().requirements:
        gates = {own.closure, *[own.verdict] * (not own.excused), *["overdue"] * own.overdue, *map(str, own.codes)}
        if own.lacks_a_plan:
            gates.add("unplanned")
        yield from ((gate, own.id) for gate in sorted(gates))
    descoped = {requirement.id for requirement in results.descoped}
    for item in (item for item in results.evidence if not (item.used_by and descoped.issuperset(item.used_by))):
        yield from ((gate, f"evidence {item.id}") for gate in sorted({str(own.code) for own in item.warnings}))


def _row(requirement: RequirementResult) -> list[str]:
    deciding = requirement.deciding
    risks = display.risk_beside(deciding.risk, deciding.allowed_risk) if deciding else ("", "")
    codes = ", ".join(requirement.codes)
    advice = requirement.closure_reason if requirement.closure == "stale" else requirement.to_close
    advice = advice.split(". ")[0].rstrip(".")
    margin = deciding.margin_text if deciding else ""
    standing = [requirement.id, requirement.verdict, requirement.closure]
    return [*standing, margin, *risks, f"{advice} [{codes}]".strip() if codes else advice]
