"""Both fits of life data, and the points of their plots, against SurPyval."""

import numpy as np
import pytest

from closeout.stats import life_ranks, life_second_fit
from closeout.stats.life_data import LifeFit, Lives
from closeout.stats.life_likelihood import FAMILIES

WATCHING = ["complete", "stopped", "withdrawn", "inspected", "staggered", "mixed"]
NAMES = {"weibull": "Weibull", "lognormal": "LogNormal"}


def drawn(watching, seed, units=40, accelerated=False):
    random = np.random.default_rng(seed)
    stress = random.choice([1.0, 1.5, 2.0], units) * accelerated
    lives = 30 * random.weibull(random.uniform(0.8, 4), units) * np.exp(-stress)
    typical, low, high = np.median(lives), lives, lives
    if watching in ("inspected", "staggered", "mixed"):
        gap = typical / 2 * (1 if watching == "inspected" else random.choice([0.5, 0.7, 1.3], units))
        seen = (watching == "mixed") & (random.random(units) < 0.5)
        low, high = (np.where(seen, lives, gap * (lives // gap + step)) for step in (0, 1))
    end = {"complete": np.inf, "stopped": typical}.get(watching, typical * random.choice([0.5, 1, 2], units))
    low, high = np.where(high > end, np.minimum(low, end), low), np.where(high > end, np.inf, high)
    return Lives.tidy(low, high, random.choice([1.0, 1, 3], units), stress)


def observations(lives):
    flags = np.select([lives.low == lives.high, ~lives.failed, lives.low == 0], [0, 1, -1], 2)
    times = np.column_stack([np.where(flags == 2, lives.low, lives.last_seen), lives.last_seen])
    return {"x": times if 2 in flags else times[:, 1], "c": flags, "n": lives.units.astype(np.int64)}


def their_bound(lives, name, accelerated, reliability, risk):
    import surpyval

    options = {"alpha_ci": risk, "bound": "lower", "method": "lr"}
    if accelerated:
        centre = lives.stress.mean()
        model = getattr(surpyval, f"{NAMES[name]}AFT").fit(Z=lives.stress[:, None] - centre, **observations(lives))
        return np.ravel(model.quantile_cb(1 - reliability, [-centre], **options))[0]
    return np.ravel(getattr(surpyval, NAMES[name]).fit(**observations(lives)).quantile_cb(1 - reliability, **options))[
        0
    ]


def their_points(lives):
    from surpyval.univariate.nonparametric import plotting_positions

    exact = (lives.low == lives.high)[lives.failed].all()
    times, _, failures, shares = plotting_positions(**observations(lives), heuristic="Benard" if exact else "Turnbull")
    kept = (failures > 1e-6) & (shares < 1) & np.isfinite(times)
    return times[kept], shares[kept]


@pytest.mark.parametrize(
    ("name", "watching", "accelerated"),
    [("weibull", "mixed", False), ("lognormal", "withdrawn", False), ("weibull", "stopped", True)],
)
def test_both_bounds_agree(name, watching, accelerated):
    lives = drawn(watching, 1, accelerated=accelerated)
    theirs = pytest.approx(their_bound(lives, name, accelerated, 0.99, 0.1), rel=1e-4)
    assert LifeFit.of(lives, FAMILIES[name], accelerated).life_bound(0.99, 0.1) == theirs
    assert life_second_fit.life_bound(lives, name, accelerated, 0.99, 0.1) == theirs


@pytest.mark.parametrize("watching", WATCHING)
@pytest.mark.parametrize(("units", "accelerated", "risk"), [(8, False, 0.001), (30, True, 0.7), (3000, True, 0.05)])
def test_the_second_fit_settles_where_the_first_does(watching, units, accelerated, risk):
    lives, name = drawn(watching, 2, units, accelerated), list(FAMILIES)[WATCHING.index(watching) % 2]
    first = LifeFit.of(lives, FAMILIES[name], accelerated).life_bound(0.95, risk)
    assert life_second_fit.life_bound(lives, name, accelerated, 0.95, risk) == pytest.approx(first, rel=1e-3)


@pytest.mark.parametrize("watching", WATCHING)
@pytest.mark.parametrize("units", [6, 40, 400])
def test_the_plotted_points_agree(watching, units):
    lives = drawn(watching, 3, units)
    for ours, theirs in zip(life_ranks.plotting_positions(lives), their_points(lives), strict=True):
        assert len(ours) and ours == pytest.approx(theirs, rel=1e-6)
