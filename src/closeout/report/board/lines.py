"""A requirement as a line of the pack."""

from dataclasses import dataclass
from typing import Literal

from closeout.model.results import Closure, RequirementResult, Verdict
from closeout.report.board.cutting import clipped, name

Standing = Literal["failed", "open", "stale", "unsigned", "waived", "signed"]


def standing(own: RequirementResult) -> Standing:
    """Each requirement has just one, so their counts add up. The last two are closed."""
    assert own.closure != "not_applicable", "The board's counts are taken from the results in scope."
    return own.closure if own.verdict == "verified" or own.closure == "waived" else own.verdict


@dataclass(frozen=True)
class Line:
    id: str
    title: str
    verdict: Verdict
    closure: Closure
    owner: str
    due: str
    overdue: bool
    # What the list that it is in has to say of it.
    says: str


def line(own: RequirementResult, says: str = "", most: int = 260) -> Line:
    return Line(
        id=name(own.id),
        title=clipped(own.title or own.text, 68),
        verdict=own.verdict,
        closure=own.closure,
        owner=clipped(own.owner, 30),
        due=when(own.due, own.due_date),
        overdue=own.overdue,
        says=clipped(says, most),
    )


def when(due: str, date: str | None) -> str:
    """A review with its day, or a day alone."""
    return f"{clipped(due, 16)}, {date}" if date and due != date else date or ""
