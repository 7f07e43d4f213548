"""How often a marginal design, and a good one, would pass with as many samples as this one has."""

import math

import numpy as np
import scipy

from closeout.checks.kinds.stress_strength.deciding import fitted_sides
from closeout.checks.kinds.stress_strength.declaration import StressStrength
from closeout.checks.kinds.stress_strength.fitting import NoFit, Side
from closeout.checks.shared import analysis_risks
from closeout.checks.shared.analysis_risks import RisksOfAnalysis
from closeout.evidence.shared.summary import SummaryStore
from closeout.stats.interference import Law
from closeout.stats.numbers import complement
from closeout.stats.pivots import Populations, failure_probabilities

_REPEATS, _DRAWS, _NODES = 300, 400, 33


def find_risks(check: StressStrength, store: SummaryStore) -> RisksOfAnalysis | None:
    if not check.sampled or isinstance(sides := fitted_sides(check, store), NoFit):
        return None
    room = complement(check.reliability)

    def rate(failing: float) -> float | None:
        if not (truth := _design_at(sides, failing)):
            return None
        repeats = (
            [_after_sampling(own, len(sides[name].values), at, name) for name, own in truth.items()]
            for at in range(_REPEATS)
        )
        risks = [np.mean(failure_probabilities(stress, strength, _NODES) > room) for stress, strength in repeats]
        return float(np.mean(np.array(risks) < check.allowed_risk))

    design, name = analysis_risks.design_level(check.reliability, check.design_reliability)
    return analysis_risks.from_rates(rate(room), rate(design), _REPEATS, name)


def _after_sampling(truth: Populations | Law | float, size: int, at: int, name: str) -> Populations | Law | float:
    return truth.refitted(size, at, name).plausible(size, _DRAWS, name) if isinstance(truth, Populations) else truth


def _design_at(sides: dict[str, Side], failing: float) -> dict[str, Populations | Law | float] | None:
    """The fits, with one moved until the design fails this often."""
    name, fitted = next((name, own) for name in ("strength", "stress") if (own := sides[name].fitted))

    def moved(scales: float) -> dict[str, Populations | Law | float]:
        shifted = fitted._replace(location=fitted.location + math.sinh(scales) * fitted.scale)
        return {key: own.fitted or own.law for key, own in sides.items()} | {name: shifted}

    def excess(scales: float) -> float:
        stress, strength = moved(scales).values()
        return float(failure_probabilities(stress, strength, _NODES)[0]) / failing - 1

    return moved(scipy.optimize.brentq(excess, -20, 20)) if excess(-20) * excess(20) < 0 else None
