"""Everything that has failed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from closeout.model.results import RequirementResult, Results
from closeout.report.board.cutting import MOST, Listing, Some, listing, name, some
from closeout.report.board.lines import Line, line


@dataclass(frozen=True)
class Failures:
    first: Listing[Line]
    # Those that are not waived, and have failed a check of their own.
    own: Some
    # Those that are not waived, and fail only through their children.
    inherited: int
    not_waived: Listing[str]
    waived: Listing[str]
    unlinked: Some


def failed_ids(requirements: Sequence[RequirementResult], waived: bool) -> list[str]:
    return [own.id for own in requirements if own.verdict == "failed" and (own.closure == "waived") == waived]


def failures(results: Results) -> Failures:
    failed = [own for own in results.requirements if own.verdict == "failed"]
    failed.sort(key=lambda own: (own.closure == "waived", not own.checks, not own.due_date, own.due_date or ""))
    standing = [own for own in failed if own.closure != "waived"]
    return Failures(
        first=listing(failed, lambda own: line(own, lead(own.summary), 150), MOST["first"]),
        own=some([own.id for own in standing if own.checks], 3),
        inherited=sum(not own.checks for own in standing),
        not_waived=listing(failed_ids(results.requirements, waived=False), name, MOST["ids"]),
        waived=listing(failed_ids(results.requirements, waived=True), name, MOST["ids"]),
        unlinked=some(results.unlinked_failures, 3),
    )


def lead(summary: str, most: int = 130) -> str:
    """The opening sentences that fit, since a summary starts with the engineering fact."""
    summary = summary.partition(" The chance that ")[0]
    ends = [found.end() for found in re.finditer(r"\.(?= |$)", summary[: most + 2])]
    return summary[: max((end for end in ends if end <= most), default=len(summary))]
