"""Where closure stands against the next review."""

import datetime
from dataclasses import dataclass

from closeout.model.results import CLOSED, RequirementResult, Results
from closeout.report.board.cutting import Some, clipped, some
from closeout.report.board.groups import Counts, counted


@dataclass(frozen=True)
class Review:
    # Empty where no review lies ahead, and then every requirement is due.
    name: str
    date: str
    days_left: int
    due: Counts
    # Those with no date are counted as due, since nothing says that they can wait.
    undated: int
    overdue: Some
    stale: Some
    # Closed today by a waiver that will have expired by the review.
    lapsing: Some


def review(results: Results, today: datetime.date) -> tuple[Review, set[str]]:
    """With the ids of the requirements that are due by it."""
    ahead = [(day, name) for name, day in results.project.reviews.items() if day >= today.isoformat()]
    date, name = min(ahead, default=("", ""))
    due = [own for own in results.requirements if not date or (own.due_date or "") <= date]
    found = Review(
        name=clipped(name, 30),
        date=date,
        days_left=(datetime.date.fromisoformat(date) - today).days if date else 0,
        due=counted("Due", due),
        undated=sum(not own.due_date and own.closure not in CLOSED for own in due),
        overdue=some([own.id for own in due if own.overdue], 3),
        stale=some([own.id for own in results.requirements if own.closure == "stale"], 3),
        lapsing=some([own.id for own in results.requirements if _lapses(own, date)], 3),
    )
    return found, {own.id for own in due}


def _lapses(own: RequirementResult, date: str) -> bool:
    in_force = [waiver for waiver in own.waivers if not waiver.expired]
    lasting = [waiver for waiver in in_force if not waiver.expires or waiver.expires >= date]
    return own.closure == "waived" and lasting != in_force and all(waiver.articles for waiver in lasting)
