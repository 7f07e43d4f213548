"""Go and no-go tests, on the probit curve and off it. Every law of thresholds has a standard deviation of 1."""

from functools import partial
from typing import Any

import numpy as np
import scipy

from closeout.checks.kinds.sensitivity.declaration import Sensitivity
from closeout.stats.probit import Profile, Responses
from situations import RISK, Random, Situation, verdict_of

_NORMAL, _LOGISTIC = scipy.stats.norm(), scipy.stats.logistic(scale=3**0.5 / np.pi)


class _Drawn(Sensitivity):
    """A check whose trials are in memory."""

    _data: Responses

    def responses(self, store: Any) -> Responses:
        return self._data


def _spread_out(thresholds: np.ndarray) -> np.ndarray:
    return np.linspace(-2, 2, len(thresholds))


def _up_and_down(thresholds: np.ndarray) -> np.ndarray:
    """Bruceton's rule, in steps of one standard deviation."""
    levels = [0.3]
    for threshold in thresholds[:-1]:
        levels.append(round(levels[-1] + (-1 if levels[-1] > threshold else 1), 1))
    return np.array(levels)


def _verdict(law: Any, place: Any, size: int, reliability: float, risk: float, random: Random, good: bool) -> str:
    """A good system has its required level three standard deviations further out than a marginal one."""
    thresholds = law.rvs(size, random_state=random)
    levels, level = place(thresholds), float(law.ppf(reliability)) + 3 * good
    data = Responses.tidy(levels, levels > thresholds, np.ones(size))
    # The calibration only raises the critical value, so it is spared where the plain value already decides nothing.
    profile = Profile.of(data) if data.overlaps else None
    if not profile or abs(profile.root(level, scipy.special.ndtri(reliability))) < -scipy.special.ndtri(risk):
        return "open"
    keys = {"kind": "sensitivity", "stimulus": "x", "response": "go", "reliability": reliability, "risk": risk}
    check = _Drawn.model_validate(keys | {"level": level})
    check._data = data
    return verdict_of(check)


SITUATIONS = [
    Situation("sensitivity", setting, partial(_verdict, *test), promise, 300)
    for setting, test, promise in [
        ("0.999 at 5% risk; 20 trials, evenly spread", (_NORMAL, _spread_out, 20, 0.999, 0.05), 0.05),
        ("0.999 at 5% risk; 40 trials, up and down", (_NORMAL, _up_and_down, 40, 0.999, 0.05), 0.05),
        ("0.9 at 10% risk; 30 trials, evenly spread", (_NORMAL, _spread_out, 30, 0.9, RISK), RISK),
        ("0.999 at 5% risk; 40 trials, logistic thresholds", (_LOGISTIC, _spread_out, 40, 0.999, 0.05), None),
    ]
]
