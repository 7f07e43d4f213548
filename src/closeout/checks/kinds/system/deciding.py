"""The verdict on a block diagram, whose hypothesis is that the system's reliability is at least θR.

Exact blocks give one reliability, which meets θR or fails. With uncertain blocks the risk is the share of draws
below θR. The check then fails only if the most hopeful reading of the evidence falls short too. The classical
approach draws from the cautious side of each block's confidence bounds, and needs no draws for a plain series.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.system.blocks import GateShape, shape_of
from closeout.checks.kinds.system.classical import Pools, Series
from closeout.checks.kinds.system.declaration import System
from closeout.checks.kinds.system.drawing import Drawer, pools_of, system_failing
from closeout.checks.kinds.system.guards import wearout_untested
from closeout.checks.kinds.system.ranking import RankedBlock, SolvedBlock, ranked
from closeout.checks.shared import guards
from closeout.checks.shared.analysis_rounds import SimulatedOutcome
from closeout.checks.shared.analysis_rules import (
    Drawn,
    Misses,
    SamplingRecord,
    by_draws,
    by_exact_reliability,
    failure_margin,
    is_out_of_reach,
)
from closeout.checks.shared.few_units import few_units
from closeout.checks.shared.inputs import Outlook
from closeout.checks.shared.known_time import failure_time_unknown
from closeout.checks.shared.rules import Margin
from closeout.evidence.kinds.events import EventRecord
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown, where_it_applies
from closeout.model.results import Verdict
from closeout.stats.numbers import at_most, complement
from closeout.stats.sampling import cautious_quantile, share_at_most


class AfterCycles(Figures):
    cycles: int
    estimate: float


class SystemFigures(Shown):
    approach: str
    reliability: float
    structure: GateShape | str
    blocks: list[SolvedBlock | RankedBlock]
    estimate: float
    failure_probability: float
    bound: float | None
    remaining: int | None
    sampling: SamplingRecord | None = where_it_applies()
    by_cycles: list[AfterCycles] | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class SystemOutcome(SimulatedOutcome[SystemFigures]):
    # The system's probability of failure in each draw.
    failing: np.ndarray
    # Its mean for each number of cycles, where there are several.
    failing_after: dict[int, float]
    # None where every block is exact, and for a classical series.
    drawn: Drawn | None
    histories: list[EventRecord]


class _Judged(NamedTuple):
    verdict: Verdict
    risk: float | None
    # The probability of failure that is not ruled out.
    worst: float | None
    margin: Margin
    failing: np.ndarray
    drawn: Drawn | None = None
    is_settled: bool = True


def decide(check: System, store: SummaryStore) -> SystemOutcome:
    pools, series = pools_of(check, store), Series.of(check)
    # Where the draws come in pieces, the first is enough to describe the blocks.
    first = Drawer(check, check.pieces()[0])
    once, judged = first.blocks(pools, "posterior"), _judged(check, store, first)
    is_believed = check.approach == "bayesian" or not check.uncertain
    mean = float((judged.failing if is_believed else system_failing(check, once)).mean())
    means = {n: float(system_failing(check, once, n).mean()) for n in sorted(check.cycles) if check.cycles[1:]}
    figures = SystemFigures(
        approach=check.approach,
        reliability=check.reliability,
        structure=shape_of(check.structure.gate()),
        blocks=ranked(check, once, solve=is_believed),
        estimate=1 - mean if check.uncertain else by_exact_reliability(mean, check.reliability).estimate,
        failure_probability=mean,
        risk=judged.risk,
        allowed_risk=check.allowed_risk if check.uncertain else None,
        bound=1 - judged.worst if check.uncertain and judged.worst is not None else None,
        failure_bound=judged.worst,
        remaining=series.remaining(pools) if series else None,
        margin=judged.margin.amount,
        margin_fraction=judged.margin.fraction,
        sampling=judged.drawn.record if judged.drawn else None,
        by_cycles=[AfterCycles(cycles=n, estimate=1 - chance) for n, chance in means.items()] or None,
    )

    def holds(other: SummaryStore) -> bool:
        return _judged(check, other, first).verdict == "verified"

    histories, is_verified = [store.summary(name, EventRecord) for name in check.events], judged.verdict == "verified"
    evidence = [block.evidence for block in check.blocks.values()]
    return SystemOutcome(
        by_rule=judged.verdict,
        figures=figures,
        guards=(
            *wearout_untested(check, store, holds if is_verified else None),
            *(failure_time_unknown(check, store, holds) if is_verified else ()),
            *(few_units(check, store, evidence, holds, check.mission, check.most_cycles) if is_verified else ()),
            *guards.worsening_trends(histories),
        ),
        failing=judged.failing,
        failing_after=means,
        drawn=judged.drawn,
        is_settled=judged.is_settled,
        histories=histories,
    )


def outlook_of(check: System) -> Outlook:
    return "cautious" if check.approach == "classical" else "posterior"


def _judged(check: System, store: SummaryStore, first: Drawer) -> _Judged:
    pools, room = pools_of(check, store), complement(check.reliability)
    failing = _in_all_draws(first, pools, outlook_of(check))
    if not check.uncertain:
        verdict, _, margin = by_exact_reliability(float(failing[0]), check.reliability)
        return _Judged(verdict, None, float(failing[0]), margin, failing)
    believed = hopeful = int((failing > room).sum())
    if believed > check.draw_count / 2:
        hopeful = int((_in_all_draws(first, pools, "hopeful") > room).sum())
    if series := Series.of(check):
        return _of_series(series, pools, failing, check.draw_count - hopeful)
    drawn = by_draws(check, Misses(believed, hopeful), check.waiting_for(store))
    worst = cautious_quantile(failing, check.allowed_risk, check.error_risk)
    margin = drawn.margin(failure_margin(worst, check.reliability))
    return _Judged(drawn.verdict, drawn.risk, worst, margin, failing, drawn, drawn.is_settled)


def _of_series(series: Series, pools: Pools, failing: np.ndarray, draws_meeting: int) -> _Judged:
    check, risk, worst = series.check, series.risk(pools), series.failure_bound(pools)
    meeting = share_at_most(draws_meeting, check.draw_count, check.error_risk)
    verdict: Verdict = "failed" if at_most(meeting, check.allowed_risk) else "open"
    if at_most(risk, check.allowed_risk):
        verdict, worst = "verified", min(worst, complement(check.reliability))
    is_settled = verdict != "open" or is_out_of_reach(check, draws_meeting)
    return _Judged(verdict, risk, worst, failure_margin(worst, check.reliability), failing, is_settled=is_settled)


def _in_all_draws(first: Drawer, pools: Pools, outlook: Outlook) -> np.ndarray:
    check = first.check
    rest = (Drawer(check, piece).system(pools, outlook) for piece in check.pieces()[1:] if check.uncertain)
    return np.concatenate([first.system(pools, outlook), *rest])
