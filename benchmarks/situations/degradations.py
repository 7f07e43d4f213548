"""Degradation tests of four readings for each specimen, to half of the mission."""

from functools import partial

import numpy as np
import scipy

from closeout.checks.kinds.degradation.deciding import decide_on
from closeout.checks.kinds.degradation.specimens import Specimen
from situations import Random, Situation, check

_AGES = np.array([0.125, 0.25, 0.375, 0.5])
_NORMAL, _SKEWED = scipy.stats.norm(10, 1), scipy.stats.lognorm(0.5, scale=10)
_KEYS = {"quantity": "q", "time": "t", "specimen": "s", "mission": "1 h", "reliability": 0.9}
# Each is 1 at the end of the mission.
_CURVES = {
    "linear": 0.2 + 0.8 * _AGES,
    "proportional": _AGES,
    "power": _AGES**0.5,
    "exponential": np.exp(_AGES - 1),
    "speeds up": _AGES**1.3,
    "knee": _AGES / 1.3,
}


def _situation(path, setting, curve="", law=_NORMAL, size=8, noise=0.005, wanders=False, lots=0, **more):
    """A marginal design has 90% of its units within the limit, and a good design has 99.99%."""
    checks = [check("degradation", path=path, max=float(law.ppf(share)), **_KEYS) for share in (0.9, 0.9999)]

    def verdict(random: Random, good: bool, has_guards: bool = True) -> str:
        scores, lot = random.normal(size=size), np.arange(size) % (lots or 1)
        if lots:
            scores = (scores + random.normal(size=lots)[lot]) / np.sqrt(2)
        ends = 10 + scores if law is _NORMAL else 10 * np.exp(0.5 * scores)
        errors = random.normal(0, noise, (size, len(_AGES)))
        values = ends[:, None] * (_CURVES[curve or path] + (errors.cumsum(axis=1) if wanders else errors))
        specimens = [Specimen(str(at), [str(lot[at])], _AGES, values[at]) for at in range(size)]
        outcome = decide_on(checks[good] if has_guards else checks[good].model_copy(update=_ACCEPTED), specimens)
        return outcome.verdict if has_guards else outcome.by_rule

    unguarded = partial(verdict, good=False, has_guards=False) if curve else None
    return Situation(f"degradation, {path}", setting, verdict, repeats=500, unguarded=unguarded, **more)


_ACCEPTED = {"rationale": "The path holds."}

SITUATIONS = [
    _situation("proportional", "8 specimens"),
    _situation("linear", "8 specimens"),
    _situation("linear", "3 specimens", size=3),
    _situation("power", "8 specimens, lognormal", law=_SKEWED),
    _situation("exponential", "8 specimens, lognormal", law=_SKEWED),
    _situation("linear", "Errors that accumulate", wanders=True),
    _situation("linear", "12 specimens from 4 lots", size=12, lots=4),
    _situation("linear", "Wear speeds up, as age to the power 1.3", "speeds up"),
    _situation("proportional", "Lognormal rates, σ = 0.5", law=_SKEWED, promise=None),
    _situation("proportional", "Wear speeds up only after the test, and ends 30% higher", "knee", promise=None),
]
