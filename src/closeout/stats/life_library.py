"""SurPyval: plotting positions, and an independent profile bound. It is slow to import, so it loads on first use."""

import contextlib
import math
import warnings
from collections.abc import Iterator

import numpy as np

from closeout.stats.life_data import Lives
from closeout.stats.life_likelihood import FAMILIES, Array
from closeout.stats.numbers import complement


@contextlib.contextmanager
def _best_effort() -> Iterator[None]:
    """A cross-check that the library cannot make on awkward data is reported as missing."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        with contextlib.suppress(ValueError, ArithmeticError, RuntimeError, IndexError):
            yield


def _observations(lives: Lives) -> dict[str, Array]:
    flags = np.select([lives.low == lives.high, ~lives.failed, lives.low == 0], [0, 1, -1], 2)
    times = np.column_stack([np.where(flags == 2, lives.low, lives.last_seen), lives.last_seen])
    return {"x": times if 2 in flags else times[:, 1], "c": flags, "n": lives.units.astype(np.int64)}


def independent_life_bound(
    lives: Lives, distribution: str, accelerated: bool, reliability: float, risk: float
) -> float | None:
    import surpyval

    name = {"weibull": "Weibull", "lognormal": "LogNormal"}[distribution]
    options = {"alpha_ci": risk, "bound": "lower", "method": "lr"}
    with _best_effort():
        if accelerated:
            centre = lives.stress.mean()
            model = getattr(surpyval, f"{name}AFT").fit(Z=lives.stress[:, None] - centre, **_observations(lives))
            bound = model.quantile_cb(complement(reliability), [-centre], **options)
        else:
            bound = getattr(surpyval, name).fit(**_observations(lives)).quantile_cb(complement(reliability), **options)
        if math.isfinite(value := float(np.ravel(bound)[0])):
            return value
    return None


def plotting_positions(lives: Lives) -> tuple[Array, Array]:
    """Failure times and the share failed by each: Benard's median ranks, or Turnbull's estimate for intervals."""
    from surpyval.univariate.nonparametric import plotting_positions as positions

    with _best_effort():
        exact = bool((lives.low == lives.high)[lives.failed].all())
        times, _, failures, shares = positions(**_observations(lives), heuristic="Benard" if exact else "Turnbull")
        drawn = (failures > 1e-6) & (shares > 0) & (shares < 1) & np.isfinite(times) & (times > 0)
        return times[drawn], shares[drawn]
    return np.empty(0), np.empty(0)


def rank_regression(
    points: dict[float, tuple[Array, Array]], distribution: str, accelerated: bool
) -> tuple[float, float] | None:
    """σ and the log scale at stress 0, in two steps: a line through each level's ranks, then one through the scales."""
    lines = {
        level: np.polyfit(np.log(times), FAMILIES[distribution].quantile(shares), 1)
        for level, (times, shares) in points.items()
        if len(times) > 1 and np.ptp(np.log(times)) > 1e-9 and np.ptp(shares) > 0
    }
    if len(lines) < 1 + accelerated:
        return None
    slopes, intercepts = np.array(list(lines.values())).T
    scales = -intercepts / slopes
    at_use = np.polyfit(list(lines), scales, 1)[1] if len(lines) > 1 else scales[0]
    return float(1 / slopes.mean()), float(at_use)
