"""What holds a check open whatever its evidence shows: `proposed`, and the warnings listed in `hold_open`."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult, Table


def open_if_proposed(check: CheckResult) -> CheckResult:
    """A limit that nobody has accepted can neither verify nor fail a requirement."""
    if not check.declared.get("proposed"):
        return check
    finding = "" if check.verdict == "open" else f" If it were accepted, it would be {check.verdict}."
    reason = f"This check is proposed, and nobody has accepted it yet.{finding}"
    step = "Compare the proposed check with the requirement's text, and remove 'proposed: true' to accept it."
    parts: dict[str, Any] = {
        key: dict.fromkeys(getattr(check, key, None) or (), "open") for key in ("articles", "conditions")
    }
    return check.model_copy(
        update={
            "verdict": "open",
            "condition_grid": _opened(check.condition_grid, "verified|failed"),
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
    parts: dict[str, Any] = {
        key: {name: "open" if verdict == "verified" else verdict for name, verdict in verdicts.items()}
        for key, verdicts in (("articles", check.articles), ("conditions", check.conditions))
    }
    parts["condition_grid"] = _opened(check.condition_grid, "verified")
    if check.verdict != "verified":
        return check.model_copy(update=parts)
    warning = holding[0]
    return check.model_copy(
        update={
            "verdict": "open",
            **parts,
            "summary": f"{check.summary} It is held open, because closeout.yaml lists {warning.code} in hold_open.",
            "to_close": f"Settle the warning {warning.code}: {warning.message}",
        }
    )


def _opened(grid: Table | None, verdicts: str) -> Table | None:
    """The grid of conditions must not show a verdict that has been taken back."""
    if grid is None:
        return None
    rows = [[re.sub(rf"^(?:{verdicts})(?=,|$)", "open", cell) for cell in row] for row in grid.rows]
    return grid.model_copy(update={"rows": rows})
