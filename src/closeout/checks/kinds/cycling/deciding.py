"""Each log must show the cycles alone. Too few is open, and a ramp that is surely above `max_rate` fails."""

from dataclasses import dataclass

from closeout.checks.kinds.cycling.counting import Counted, count
from closeout.checks.kinds.cycling.declaration import Cycling
from closeout.checks.kinds.cycling.figures import CyclingFigures
from closeout.checks.kinds.cycling.guards import breaks_in, doubts_of_rate
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.shared.summary import SummaryStore


@dataclass(frozen=True, kw_only=True)
class CyclingOutcome(Outcome[CyclingFigures]):
    governing: Counted | None = None


def decide(check: Cycling, store: SummaryStore) -> CyclingOutcome:
    if not (logs := [count(check, log) for log in check.logs(store)]):
        figures = CyclingFigures(required_cycles=check.cycles, remaining=check.cycles)
        return CyclingOutcome(by_rule="open", figures=figures)
    cycles = min(own.figures.cycles for own in logs)
    too_fast = [own for own in logs if own.is_too_fast]
    rate = max((own.figures.fastest_rate for own in logs if own.figures.fastest_rate is not None), default=None)
    margin, limit = float(cycles - check.cycles), float(check.cycles)
    if rate and check.max_rate and rate > check.max_rate:
        margin, limit = check.max_rate - rate, check.max_rate
    figures = CyclingFigures(
        cycles=cycles,
        required_cycles=check.cycles,
        remaining=None if too_fast else max(0, check.cycles - cycles),
        fastest_rate=rate,
        margin=margin,
        margin_fraction=margin / limit,
        logs=[own.figures for own in logs],
    )
    return CyclingOutcome(
        by_rule="failed" if too_fast else "verified" if cycles >= check.cycles else "open",
        figures=figures,
        guards=tuple(guard for own in logs for find in (breaks_in, doubts_of_rate) for guard in find(check, own)),
        governing=max(too_fast, key=lambda own: own.figures.fastest_rate or 0)
        if too_fast
        else min(logs, key=lambda own: own.figures.cycles),
    )
