"""Where each requirement stands on the 5 × 5 matrix of likelihood and consequence, and which way it is heading."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from closeout.model.codes import Code
from closeout.model.results import CheckResult, EvidenceResult, RequirementResult, RiskCell
from closeout.model.settings import RiskBands
from closeout.stats.numbers import at_most


class Trend(NamedTuple):
    direction: str
    evidence: str
    # Those that worsen, where the history as a whole does not.
    systems: list[str]


def failure_bound(checks: Sequence[CheckResult], children: Sequence[RequirementResult]) -> float | None:
    """The probability of failure that the evidence cannot rule out. Parts add, since any one may fail."""
    parts = [check.failure_bound for check in checks] or [child.failure_bound for child in children]
    known = [part for part in parts if part is not None]
    return min(1.0, sum(known)) if known and len(known) == len(parts) else None


def band(bands: RiskBands, likelihood: int, consequence: int) -> str:
    score = likelihood * consequence
    return "high" if score >= bands.high else "medium" if score >= bands.medium else "low"


def place(bands: RiskBands, consequence: int, probability: float | None, declared: int | None) -> RiskCell:
    """With neither a probability nor a declared level, nothing rules out the worst."""
    if probability is None:
        likelihood, basis = declared or 5, "declared" if declared else "unknown"
    else:
        likelihood, basis = 1 + sum(not at_most(probability, edge) for edge in bands.likelihood), "evidence"
    return RiskCell(
        likelihood=likelihood, consequence=consequence, band=band(bands, likelihood, consequence), basis=basis
    )


def highest_risk_first(requirements: Sequence[RequirementResult]) -> list[RequirementResult]:
    """Those that are on the matrix."""
    scores = {own.id: cell.likelihood * cell.consequence for own in requirements if (cell := own.risk_matrix)}
    return sorted((own for own in requirements if own.id in scores), key=lambda own: -scores[own.id])


def failure_trends(
    requirements: Sequence[RequirementResult], evidence: Sequence[EvidenceResult]
) -> dict[str, list[Trend]]:
    """For each requirement on the matrix, the significant trends behind its likelihood, the worsening ones first."""
    by_id = {requirement.id: requirement for requirement in requirements}
    histories = {item.id: _trend_of(item) for item in evidence if item.kind == "events"}

    def behind(requirement: RequirementResult) -> list[Trend]:
        found = {
            (trend.direction != "worsening", trend.evidence): trend
            for check in _deciding_checks(requirement, by_id)
            for trend in _trends_in(check, histories)
        }
        return [found[key] for key in sorted(found)]

    return {requirement.id: behind(requirement) for requirement in requirements if requirement.risk_matrix}


def _trend_of(item: EvidenceResult) -> Trend:
    figures = item.model_dump(include={"trend", "systems"})
    worsening = [system["name"] for system in figures.get("systems", ()) if system["trend"] == "worsening"]
    if worsening and figures["trend"] != "worsening":
        return Trend("worsening", item.id, worsening)
    return Trend(figures.get("trend", "none"), item.id, [])


def _trends_in(check: CheckResult, histories: Mapping[str, Trend]) -> list[Trend]:
    used = [histories[name] for names in check.evidence.values() for name in names if name in histories]
    is_warned = any(warning.code == Code.WORSENING_TREND for warning in check.warnings)
    # The rows that count for a check can worsen where the whole history does not.
    if is_warned and all(trend.direction != "worsening" for trend in used):
        return [Trend("worsening", "", [])]
    return [trend for trend in used if trend.direction != "none"]


def _deciding_checks(top: RequirementResult, by_id: Mapping[str, RequirementResult]) -> Iterator[CheckResult]:
    """As for the likelihood: a requirement's checks, or else those of its children."""
    waiting, seen = [top], {top.id}
    while waiting:
        requirement = waiting.pop()
        yield from requirement.checks
        below = (
            [] if requirement.checks else [name for name in requirement.children if name in by_id and name not in seen]
        )
        seen.update(below)
        waiting += [by_id[name] for name in below]
