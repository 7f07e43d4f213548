"""reports/board-pack.pdf: what a review board reads, in twelve pages at most."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from closeout.closure.changes import Change
from closeout.model.results import Results
from closeout.report.pages import Part

FILE = "board-pack.pdf"


def board_pack(
    results: Results,
    cover: Mapping[str, Any],
    changes: Sequence[Change],
    since: str,
    burn_down: Sequence[Mapping[str, Any]],
) -> Part:
    counts = Counter(own.verdict for own in results.requirements)
    context = {"project": results.project.model_dump(), "counts": dict(counts)}
    return Part("board/pack.html", context, FILE, tagged=True, most_pages=12)
