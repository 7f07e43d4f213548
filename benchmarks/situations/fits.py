"""Life data whose tests end early, show too few failures to fit, or mix ways of failing. Lives are in missions."""

import math
from functools import partial

import numpy as np

from closeout.evidence.kinds.lifetimes import LifeRecords
from closeout.stats.life_data import Lives
from situations import Random, Situation, check, guarded, verdict_of

_CHECK = check("life_data", reliability=0.9, mission="1 h", distribution="weibull", evidence=["E"])


def _lives(random: Random, size: int, hazard: float, shape: float) -> np.ndarray:
    return (random.exponential(size=size) / hazard) ** (1 / shape)


def _records(ways: list[np.ndarray], stops: np.ndarray | float, named: bool = False) -> LifeRecords:
    ends = np.minimum(np.min(ways, axis=0), stops)

    def seen(failed: np.ndarray) -> Lives:
        return Lives.tidy(ends, np.where(failed, ends, np.inf), np.ones(len(ends)), np.zeros(len(ends)))

    modes = {str(at): seen(own == ends) for at, own in enumerate(ways) if named and (own == ends).any()}
    lives = seen(ends < stops)
    return LifeRecords(id="E", text="", lives=lives, rows=lives, stress_unit=None, modes=modes)


def _late_wear(old: int, random: Random, good: bool) -> tuple:
    stops = np.where(np.arange(2000) < old, 1.0, 0.1)
    wear = _lives(random, 2000, 1e-3 if good else -math.log(0.9) - 0.02, 12)
    return _CHECK, {"E": _records([_lives(random, 2000, 0.02, 0.5), wear], stops)}


def _few_failures(random: Random, good: bool) -> str:
    return verdict_of(_CHECK, E=_records([_lives(random, 40, -math.log(0.99 if good else 0.9), 3)], 1.0))


def _two_modes(named: bool, size: int, random: Random, good: bool) -> str:
    hazard = -math.log(0.98 if good else 0.9)
    ways = [_lives(random, size, 0.95 * hazard, 0.6), _lives(random, size, 0.05 * hazard / 100, 7)]
    return verdict_of(_CHECK, E=_records(ways, math.inf, named))


def _rare_mode(random: Random, good: bool) -> str:
    ways = [_lives(random, 40, -math.log(0.99 if good else 0.9), 0.2), _lives(random, 40, 1e-6, 6)]
    return verdict_of(_CHECK, E=_records(ways, math.inf, named=True))


SITUATIONS = [
    guarded(
        "life_data, late wear-out",
        "0.9; 2,000 units stop at a tenth of the mission, but for 1",
        partial(_late_wear, 1),
        repeats=300,
    ),
    guarded("life_data, late wear-out", "The same, but for 60", partial(_late_wear, 60), repeats=300),
    Situation("life_data, few failures", "0.9; 40 units for one mission", _few_failures, repeats=500),
    Situation(
        "life_data, two modes as one", "0.9; 20 units fail early or by wear", partial(_two_modes, False, 20), None, 300
    ),
    Situation(
        "life_data, with mode", "0.9; 60 units fail early or by wear", partial(_two_modes, True, 60), repeats=300
    ),
    Situation("life_data, with mode", "0.9; 40 units, and too few early failures to fit", _rare_mode, repeats=300),
]
