"""How often a marginal system, and a good one, would pass with as much evidence as this one has."""

import math
from functools import cache

import numpy as np
import scipy

from closeout.checks.kinds.system.classical import Pool, Pools, Series, pool_of
from closeout.checks.kinds.system.deciding import outlook_of
from closeout.checks.kinds.system.declaration import System
from closeout.checks.kinds.system.drawing import Drawer, pools_of, system_failing
from closeout.checks.shared import analysis_risks
from closeout.checks.shared.analysis_risks import DRAWS, REPEATS, RisksOfAnalysis
from closeout.checks.shared.analysis_rules import most_misses
from closeout.checks.shared.inputs import Counted
from closeout.evidence.shared.summary import SummaryStore
from closeout.stats.exposure import Record
from closeout.stats.numbers import at_most, complement
from closeout.stats.sampling import stream

_BLOCK_REPEATS, _FEWEST_REPEATS = 20_000, 100


def find_risks(check: System, store: SummaryStore) -> RisksOfAnalysis | None:
    if not (pools := pools_of(check, store)) or check.waiting_for(store):
        return None
    drawer, series, room = Drawer(check, range(DRAWS)), Series.of(check), complement(check.reliability)
    most, repeats = most_misses(check), max(_FEWEST_REPEATS, min(REPEATS, _BLOCK_REPEATS // len(check.blocks)))

    @cache
    def passes(counts: tuple[Counted, ...]) -> bool:
        seen = dict(zip(pools, counts, strict=True))
        if series:
            return at_most(series.risk(seen), check.allowed_risk)
        return bool(np.mean(drawer.system(seen, outlook_of(check)) > room) <= most)

    def rate(failing: float) -> float | None:
        if (truth := _system_at(drawer, pools, failing)) is None:
            return None
        random = stream(check.seed, "risks")
        return analysis_risks.pass_rate(
            lambda: passes(tuple(analysis_risks.repeated(pools[key], truth[key], random) for key in pools)), repeats
        )

    design, name = analysis_risks.design_level(check.reliability, check.design_reliability)
    return analysis_risks.from_rates(rate(room), rate(design), repeats, name)


def _system_at(drawer: Drawer, pools: Pools, failing: float) -> dict[Pool, float] | None:
    """Each tested block's probability or rate of failure, with their estimated hazards scaled alike."""
    check = drawer.check
    means = {name: float(np.mean(own)) for name, own in drawer.blocks(pools, "posterior").items()}
    hazards = {
        key: analysis_risks.estimate(own) * (check.mission or 1)
        if isinstance(own, Record)
        else -math.log1p(-analysis_risks.estimate(own))
        for key, own in pools.items()
    }

    def excess(log_factor: float) -> float:
        chances = {key: -math.expm1(-hazard * math.exp(log_factor)) for key, hazard in hazards.items()}
        once = {name: chances.get(pool_of(block), means[name]) for name, block in check.blocks.items()}
        return float(system_failing(check, once)[0]) / failing - 1

    if excess(-60) >= 0 or excess(60) <= 0:
        return None
    factor = math.exp(scipy.optimize.brentq(excess, -60, 60))
    return {
        key: factor * hazard / (check.mission or 1) if isinstance(pools[key], Record) else -math.expm1(-factor * hazard)
        for key, hazard in hazards.items()
    }
