"""reports/board-pack.pdf: what a review board reads, in twelve pages at most."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import to_jsonable_python

from closeout.closure.changes import Change
from closeout.model.results import Results
from closeout.report import summaries
from closeout.report.board import accepting, activities, failures, groups, margins, trend, work
from closeout.report.board.cutting import ROOMS, clipped
from closeout.report.board.review import review
from closeout.report.pages import Part

FILE = "board-pack.pdf"


def board_pack(
    results: Results,
    cover: Mapping[str, Any],
    changes: Sequence[Change] = (),
    since: str = "",
    burn_down: Sequence[Mapping[str, Any]] = (),
) -> Part:
    """`cover` has the commit and the date. `burn_down` has the past reviews, oldest first."""
    accepted, results = accepting.accepting(results), results.in_scope()
    requirements, project = results.requirements, results.project
    coming, due = review(results, datetime.date.fromisoformat(cover["date"]))
    context = {
        **cover,
        "project": project,
        "title": clipped(project.title, 80),
        "programme": clipped(project.programme, 70),
        "tool_version": results.tool_version,
        "tally": f"{summaries.tally(requirements)} {summaries.closure_tally(requirements)}",
        "counts": groups.counted("All", requirements),
        "review": coming,
        "failures": failures.failures(results),
        "burn_down": trend.burn_down(burn_down, requirements, cover["date"]),
        "work": work.work(results, due),
        "changes": trend.changes(changes, since, burn_down) if since else None,
        "margins": margins.margins(requirements),
        "risks": margins.risks(results),
        "accepting": accepted,
        "groups": groups.groups(results),
    }
    if results.activities:
        context |= {"plan": activities.plan(results), "forecast": trend.forecast(results, cover["date"])}
    plain = to_jsonable_python(context)
    return Part("board/pack.html", plain, FILE, tagged=True, rooms=ROOMS, most_pages=12, sheet="board/pack.css")
