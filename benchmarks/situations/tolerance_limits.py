"""Tolerance limits from values that come in lots, from a few skewed values, and from rounded values."""

from functools import partial
from typing import Any

import numpy as np
import scipy

from closeout.evidence.shared.observation import Observation
from situations import RISK, Random, Situation, check, runs, verdict_of

_NORMAL = scipy.stats.norm()
_LAWS = {"normal": _NORMAL, "lognormal": scipy.stats.lognorm(0.5), "weibull": scipy.stats.weibull_min(8)}


def _lower_limit(law: Any, coverage: float, **keys: Any) -> list[Any]:
    """The checks of a marginal system and of a good one, which falls short a hundredth as often."""
    limits = law.ppf([1 - coverage, (1 - coverage) / 100]).tolist()
    return [check("monte_carlo", output="q", coverage=coverage, min=limit, evidence=["E"], **keys) for limit in limits]


def _in_lots(fit: str | None, lots: int, size: int, share: float, promise: float | None, repeats: int) -> Situation:
    """The rows are interleaved, and `share` of the variance lies between lots. A fit asks for a B-basis."""
    law, lot_of_row = _LAWS[fit or "normal"], np.tile(np.arange(lots), size)
    coverage = 0.99 if lots * size >= 230 else 0.9
    checks = _lower_limit(law, coverage, fit=fit, risk=0.05 if fit else RISK)
    blocks = [Observation("E", "E", rows=np.flatnonzero(lot_of_row == lot), lot=str(lot)) for lot in range(lots)]

    def verdict(observations: list[Observation], random: Random, good: bool = False) -> str:
        scores = share**0.5 * random.normal(size=lots)[lot_of_row] + (1 - share) ** 0.5 * random.normal(
            size=lots * size
        )
        values = law.ppf(scipy.special.ndtr(scores))
        return verdict_of(checks[good], E=runs(values, is_table=True, observations=observations))

    name = f"monte_carlo, {fit} fit in lots" if fit else "monte_carlo, counting in lots"
    setting = f"{'B-basis' if fit else coverage}; {lots} lots × {size}, {share:.0%} of the variance between lots"
    return Situation(name, setting, partial(verdict, blocks), promise, repeats, partial(verdict, []))


def _fitted(fit: str, law_name: str, size: int) -> Situation:
    law = _LAWS[law_name]
    checks = _lower_limit(law, 0.9, fit=fit, risk=0.05)

    def verdict(random: Random, good: bool) -> str:
        return verdict_of(checks[good], E=runs(law.rvs(size, random_state=random)))

    promise = 0.05 if fit == law_name else None
    return Situation(f"monte_carlo, {fit} fit", f"B-basis; {size} {law_name} values", verdict, promise, 300)


def _rounded(step: float) -> Situation:
    checks = _lower_limit(_NORMAL, 0.99)

    def verdict(random: Random, good: bool) -> str:
        limit = checks[good].min
        return verdict_of(checks[good], E=runs(limit + step * np.round((random.normal(size=230) - limit) / step)))

    return Situation("monte_carlo, rounded values", f"0.99; 230 values in steps of {step} sd", verdict, None, 300)


SITUATIONS = [
    _in_lots(None, 10, 23, 0.8, RISK, 500),
    _in_lots(None, 10, 23, 0.1, RISK, 500),
    _in_lots(None, 10, 23, 0.0, RISK, 500),
    _in_lots(None, 3, 8, 0.5, None, 500),
    _in_lots(None, 6, 4, 0.5, None, 500),
    _in_lots("normal", 3, 6, 0.5, None, 300),
    _in_lots("normal", 3, 6, 0.0, 0.05, 300),
    _in_lots("weibull", 3, 6, 0.5, None, 200),
    _fitted("lognormal", "lognormal", 18),
    _fitted("lognormal", "weibull", 18),
    _fitted("weibull", "weibull", 18),
    _fitted("weibull", "lognormal", 18),
    _rounded(0.25),
    _rounded(1.0),
]
