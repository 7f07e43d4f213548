"""Compares the results that a bundle claims with those that its evidence gives."""

import math
from collections.abc import Iterator
from typing import Any

from closeout.bundle.findings import Findings
from closeout.common import display

Record = dict[str, Any]

# Between builds wording and detail may differ, so only these are then compared. Every build wrote the first set.
_ESSENTIAL = {"requirements", "checks", "id", "text", "verdict", "closure", "fingerprint", "risk", "sha256", "evidence"}
_LASTING = _ESSENTIAL | {"title", "parents", "children", "kind", "allowed_risk", "bound", "remaining", "estimate"}
_LASTING |= {"signoffs", "by", "role", "date", "status", "waivers", "expires", "expired", "up_to", "nonconformances"}
_OF_THE_GOVERNING_CASE = {"bound", "remaining", "estimate"}
# Fits end on different last digits on different processors.
_TOLERANCE = 1e-6


def compare_results(claimed: Any, found: Record, same_build: bool, findings: Findings) -> list[str]:
    """Gives the requirements that differ."""
    if not same_build:
        how = "another build made it, so texts, verdicts, closure, risks, bounds and hashes were compared, not wording"
        findings.compared_less("results.json", how)
    differing: set[str] = set()
    for place, theirs, ours in _differences(claimed, found, (), same_build, findings):
        said = f"the results say {_shown(theirs)}, but the evidence gives {_shown(ours)}"
        findings.differences.append(f"{' '.join(place) or 'results.json'}: {said}")
        if place[:1] == ("requirements",):
            differing.update(place[1:2])
    return [own["id"] for own in found["requirements"] if own["id"] in differing]


def _differences(
    claimed: Any, found: Any, place: tuple[str, ...], in_full: bool, findings: Findings
) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    if isinstance(claimed, list) and isinstance(found, list):
        claimed, found = _labelled(claimed), _labelled(found)
        keys = list(found | claimed)
    elif isinstance(claimed, dict) and isinstance(found, dict):
        keys = list(found | claimed) if in_full else _lasting_keys(claimed, found, place, findings)
    else:
        if not same(claimed, found):
            yield place, claimed, found
        return
    for key in keys:
        yield from _differences(claimed.get(key), found.get(key), (*place, key), in_full, findings)


def _lasting_keys(claimed: Record, found: Record, place: tuple[str, ...], findings: Findings) -> list[str]:
    keys = [key for key in found if key in _ESSENTIAL or (key in _LASTING and key in claimed)]
    if _is_other_tied_case(claimed, found):
        findings.compared_less(place[1], "builds name different governing cases at one risk, so bounds were left out")
        return [key for key in keys if key not in _OF_THE_GOVERNING_CASE]
    return keys


def _is_other_tied_case(claimed: Record, found: Record) -> bool:
    if found.get("kind") != "monte_carlo" or claimed.get("governing_case") == found.get("governing_case"):
        return False
    return any(
        case["id"] == claimed.get("governing_case") and same(case["risk"], found["risk"])
        for case in found.get("cases", ())
    )


def _labelled(entries: list[Any]) -> Record:
    by_id = {entry["id"]: entry for entry in entries if isinstance(entry, dict) and isinstance(entry.get("id"), str)}
    return by_id if len(by_id) == len(entries) else {str(number): entry for number, entry in enumerate(entries, 1)}


def same(claimed: Any, found: Any) -> bool:
    if isinstance(claimed, float) and isinstance(found, float):
        return math.isclose(claimed, found, rel_tol=_TOLERANCE, abs_tol=1e-300)
    return bool(claimed == found)


def _shown(value: Any) -> str:
    return "nothing" if value is None else "an entry" if isinstance(value, dict) else display.clipped(str(value), 200)
