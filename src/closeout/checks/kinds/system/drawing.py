"""Each block's probability of failure: a number where it is exact, and seeded draws where it is not."""

from collections.abc import Mapping

import numpy as np

from closeout.checks.kinds.system import classical
from closeout.checks.kinds.system.classical import Pools, pool_of
from closeout.checks.kinds.system.declaration import System
from closeout.checks.shared.inputs import Counted, Outlook, failure_draws
from closeout.evidence.shared.summary import SummaryStore
from closeout.stats.exposure import Record

Failing = Mapping[str, np.ndarray | float]


def pools_of(check: System, store: SummaryStore) -> Pools:
    return {pool_of(block): block.counted(store) for block in check.blocks.values() if block.evidence}


class Drawer:
    """Draws for one cycle. Blocks that share evidence share each draw."""

    def __init__(self, check: System, piece: range) -> None:
        self.check, self._piece, self._mission = check, piece, check.mission or 0.0
        self._first = {pool_of(block): name for name, block in reversed(check.blocks.items())}
        self._declared = {
            name: block.believed_failing(self._uniforms(name))
            if block.uncertain
            else block.known_failing(self._mission)
            for name, block in check.blocks.items()
            if not block.evidence
        }
        self._chains = classical.chains(check) if check.approach == "classical" else []
        self._kept: dict[tuple[str, Counted, Outlook], np.ndarray] = {}

    def blocks(self, pools: Pools, outlook: Outlook) -> Failing:
        failing = dict(self._declared)
        for chain in self._chains if outlook == "cautious" else ():
            # The first block stands for them all.
            as_one = classical.as_one_block(self.check, chain, pools)
            failing |= dict.fromkeys(chain, 0.0) | {chain[0]: self._drawn(chain[0], as_one, outlook)}
        for name, block in self.check.blocks.items():
            if name not in failing:
                failing[name] = self._drawn(self._first[pool_of(block)], pools[pool_of(block)], outlook)
        return failing

    def system(self, pools: Pools, outlook: Outlook) -> np.ndarray:
        return system_failing(self.check, self.blocks(pools, outlook))

    def _uniforms(self, name: str) -> np.ndarray:
        return self.check.uniforms(name, self.check.blocks[name], self._piece)

    def _drawn(self, name: str, counted: Counted, outlook: Outlook) -> np.ndarray:
        if (key := (name, counted, outlook)) not in self._kept:
            draws = failure_draws(counted, self._uniforms(name), outlook)
            self._kept[key] = -np.expm1(-draws * self._mission) if isinstance(counted, Record) else draws
        return self._kept[key]


def system_failing(check: System, once: Failing, cycles: int = 0) -> np.ndarray:
    return check.diagram.failure_probability(after(once, cycles or check.most_cycles))


def after(once: Failing, cycles: int) -> Failing:
    if cycles == 1:
        return once
    with np.errstate(divide="ignore"):
        return {name: -np.expm1(cycles * np.log1p(-np.asarray(chance))) for name, chance in once.items()}
