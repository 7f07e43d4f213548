"""Failures that no requirement accounts for."""

from collections.abc import Sequence

from closeout.model.results import EvidenceResult, RequirementResult


def unlinked_failures(requirements: Sequence[RequirementResult], evidence: Sequence[EvidenceResult]) -> list[str]:
    checks = [check for own in requirements for check in own.checks]
    seen = {name for check in checks for name in check.failures_seen}
    linked = {
        name for check in checks for role, names in check.evidence.items() if role != "set_aside" for name in names
    }
    found = []
    for item in (item for item in evidence if item.holdings and not item.excluded and item.id not in seen):
        assert item.holdings
        # A log lists its failed rows among its figures.
        logged = (
            [*getattr(item, "failed", []), *(getattr(item, "deviations", None) or ())] if item.kind == "log" else []
        )
        named = item.holdings.failed or logged
        if item.id not in linked and (named or item.holdings.failures) and item.kind != "log":
            found.append(item.id)
        else:
            found += [name if item.kind == "log" else f"{name} in {item.id}" for name in named if name not in seen]
    passed_over = [
        f"{name} against {own.id}"
        for own in requirements
        for check in own.checks
        for name in check.failures_passed_over
        if name not in found
    ]
    return found + list(dict.fromkeys(passed_over))
