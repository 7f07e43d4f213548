"""A second opinion on a life bound, which shares no arithmetic with the first.

The likelihood is written out afresh, and SciPy's optimiser seeks the shortest life among all the models
that fit well enough. `scipy.stats.fit` would not do: it takes no counts and no stress, and gives no bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from closeout.stats.life_data import Lives
from closeout.stats.life_likelihood import Array
from closeout.stats.numbers import complement


class _Law(NamedTuple):
    """Of standardised log life. scipy.stats has them too, but is slow to import."""

    logsf: Callable[[Array], Array]
    logpdf: Callable[[Array], Array]
    ppf: Callable[[float], float]


_LOG_LIFE = {
    "weibull": _Law(lambda z: -np.exp(z), lambda z: z - np.exp(z), lambda p: np.log(-np.log1p(-p))),
    "lognormal": _Law(
        lambda z: scipy.special.log_ndtr(-z),
        lambda z: -(z**2 + math.log(math.tau)) / 2,
        lambda p: scipy.special.ndtri(p),
    ),
}
# How far the log-likelihood at the bound may be from its target.
_SLACK = 1e-4


def life_bound(lives: Lives, distribution: str, accelerated: bool, reliability: float, risk: float) -> float | None:
    """The profile-likelihood bound on life at use, in missions. None where the search does not settle."""
    law = _LOG_LIFE[distribution]
    logs = np.log(lives.last_seen)
    centre, spread = _centre_and_spread(logs, lives)
    usual, reach = _centre_and_spread(lives.stress, lives)
    stress = (lives.stress - usual) / reach
    exact, survived = lives.low == lives.high, ~lives.failed
    between = ~exact & ~survived
    with np.errstate(divide="ignore"):
        low, high = ((np.log(times) - centre) / spread for times in (lives.low, lives.high))

    # A model is (log steepness, offset, pull of stress), and z = steepness × log time + offset + pull × stress.
    def misfit(model: Array) -> float:
        shift = model[1] + model[2:].sum() * stress
        after, before = (np.exp(model[0]) * times + shift for times in (low, high))
        terms = law.logsf(after)
        terms[exact] = law.logpdf(after[exact]) + model[0]
        if between.any():
            terms[between] += np.log(-np.expm1(law.logsf(before[between]) - terms[between]))
        return total if (total := float(-lives.units @ terms)) < math.inf else 1e100

    z = law.ppf(complement(reliability))

    def log_life(model: Array) -> float:
        return float(centre + spread * (z - model[1] + model[2:].sum() * usual / reach) * np.exp(-model[0]))

    start = np.array([0.0, law.ppf(lives.failures / (lives.units.sum() + 1)), 0.0][: 2 + accelerated])
    start[0] = -math.log(max(1.0, float(np.abs(logs - centre).max()) / spread))
    with np.errstate(all="ignore"):
        least = _least(log_life, misfit, start, float(scipy.special.ndtri(risk)), lives.failures)
        bound = math.nan if least is None else float(np.exp(least))
    return bound if 0 < bound < math.inf else None


def _centre_and_spread(values: Array, lives: Lives) -> tuple[float, float]:
    centre = float(np.average(values[lives.failed], weights=lives.units[lives.failed]))
    return centre, math.sqrt(np.average((values - centre) ** 2, weights=lives.units)) or 1.0


def _least(
    figure: Callable[[Array], float], misfit: Callable[[Array], float], start: Array, root: float, failures: int
) -> float | None:
    """The least figure among models within root²/2 of the best fit; for a positive root, the greatest."""
    best = scipy.optimize.minimize(
        lambda model: misfit(model) / failures, start, method="BFGS", jac="3-point", options={"gtol": 1e-8}
    )
    if abs(root) < 1e-3:
        return figure(best.x)
    # In these steps the models that fit well enough are roughly a ball of radius one, however many the units.
    sizes, axes = np.linalg.eigh(best.hess_inv)
    steps = axes * np.sqrt(np.abs(sizes) / failures) * abs(root)
    ceiling = best.fun * failures + root**2 / 2

    def room(step: Array) -> float:
        return ceiling - misfit(best.x + steps @ step)

    def moved(step: Array) -> float:
        return math.copysign(1, -root) * figure(best.x + steps @ step)

    slope = scipy.optimize.approx_fprime(np.zeros_like(start), moved)
    if not 0 < (size := float(np.linalg.norm(slope))) < math.inf:
        return None
    edge = scipy.optimize.minimize(
        lambda step: moved(step) / size,
        -slope / size / 2,
        method="SLSQP",
        jac="3-point",
        constraints={"type": "ineq", "fun": lambda step: room(step) / root**2},
        options={"ftol": 1e-10, "maxiter": 200},
    )
    return figure(best.x + steps @ edge.x) if abs(room(edge.x)) < _SLACK else None
