"""`hold_open`: the warnings with which a project lets no check be verified."""

from collections.abc import Collection, Sequence

from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult


def held_open(check: CheckResult, of_requirement: Sequence[Caution], codes: Collection[Code]) -> CheckResult:
    """A warning on the requirement itself holds each of its checks."""
    # The ledger applies `unaccounted` itself, since it knows which article each row concerns.
    holding = [w for w in (*check.warnings, *of_requirement) if w.code in codes and w.code is not Code.UNACCOUNTED]
    if not holding:
        return check
    articles = {name: "open" if verdict == "verified" else verdict for name, verdict in check.articles.items()}
    if check.verdict != "verified":
        return check.model_copy(update={"articles": articles})
    warning = holding[0]
    return check.model_copy(
        update={
            "verdict": "open",
            "articles": articles,
            "summary": f"{check.summary} It is held open, because closeout.yaml lists {warning.code} in hold_open.",
            "to_close": f"Settle the warning {warning.code}: {warning.message}",
        }
    )
