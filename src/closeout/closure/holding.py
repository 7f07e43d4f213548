"""What holds a check open whatever its evidence shows: `proposed`, and the warnings listed in `hold_open`."""

from collections.abc import Collection, Sequence

from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult


def open_if_proposed(check: CheckResult) -> CheckResult:
    """A limit that nobody has accepted can neither verify nor fail a requirement."""
    if not check.declared.get("proposed"):
        return check
    finding = "" if check.verdict == "open" else f" If it were accepted, it would be {check.verdict}."
    reason = f"This check is proposed, and nobody has accepted it yet.{finding}"
    step = "Compare the proposed check with the requirement's text, and remove 'proposed: true' to accept it."
    parts = {key: dict.fromkeys(getattr(check, key, None) or (), "open") for key in ("articles", "conditions")}
    return check.model_copy(
        update={
            "verdict": "open",
            "summary": f"{reason} {check.summary}",
            "to_close": f"{step} {check.to_close}".strip(),
            "warnings": [*check.warnings, Caution(code=Code.PROPOSED, message=reason)],
            **{key: verdicts for key, verdicts in parts.items() if verdicts},
        }
    )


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
