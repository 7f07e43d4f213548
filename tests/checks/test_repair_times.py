"""Repair times: lognormal, without times up, under a plan, and sequential."""

import math

import mpmath
import numpy as np
import pytest
import scipy
from support import codes

from closeout.stats import lognormal_mean, repair
from closeout.stats.lognormal_mean import Logs

DOWN = [1, 3, 0.5, 4.5, 2, 1.5, 2.5, 0.5, 3.5, 1]
REPAIRS = {"id": "E", "kind": "outages", "unit": "h", "down": DOWN}
MTTR = {"kind": "availability", "risk": 0.1, "mttr": "4 h"}


def test_repairs_need_no_times_up(project):
    project.table("log.csv", **{"repair (h)": DOWN})
    for evidence in (REPAIRS, {"id": "E", "kind": "outages", "file": "log.csv", "down": "repair"}):
        result = project.judge(MTTR, evidence)
        assert (result["verdict"], result["bound"], codes(result)) == ("verified", None, ["no_plan"])
        assert result["mttr_bound_hours"] == pytest.approx(40 / scipy.stats.chi2.ppf(0.1, 20))
    assert "needs times up" in project.refusal(MTTR | {"availability": 0.9}, REPAIRS)


@pytest.mark.parametrize(("size", "sd", "allowed"), [(3, 2.0, 500), (10, 0.1, 1.05), (20, 1.5, 8), (1000, 1.0, 1.75)])
def test_lands_risk_against_his_conditional_density_of_t(size, sd, allowed):
    t = -math.sqrt(size) * math.log(allowed) / sd
    zeta = -math.sqrt(size * ((size - 1) * sd**2 + size * math.log(allowed) ** 2)) / 2

    def density(x):
        return (1 + x * x / (size - 1)) ** (-size / 2) * mpmath.exp(zeta * x / mpmath.sqrt(size - 1 + x * x))

    below, above = (mpmath.quad(density, [t + side * x for x in (0, 1, 3, 9, 99, mpmath.inf)]) for side in (-1, 1))
    assert lognormal_mean.mean_risk(Logs(0, sd, size), allowed) == pytest.approx(float(below / (below - above)), 1e-5)


def test_lands_risk_is_uniform_for_a_marginal_system():
    samples = np.random.default_rng(0).lognormal(-(1.5**2) / 2, 1.5, (1000, 5))
    risks = [lognormal_mean.mean_risk(Logs.of(sample), 1.0) for sample in samples]
    assert scipy.stats.kstest(risks, "uniform").pvalue > 0.01


def test_a_lognormal_bound_divides_verified_from_open(project):
    check, outages = MTTR | {"repair": "lognormal"}, REPAIRS | {"up": [50 * hours for hours in DOWN]}
    shown = project.judge(check, outages)
    for factor, verdict in ((1.001, "verified"), (0.999, "open")):
        assert project.judge(check | {"mttr": f"{shown['mttr_bound_hours'] * factor} h"}, REPAIRS)["verdict"] == verdict
        assert project.judge(check | {"availability": shown["bound"] / factor}, outages)["verdict"] == verdict


@pytest.mark.parametrize("down", [[1, 2], [1, 1, 1, 1]])
def test_no_lognormal_fit_gives_no_bound(project, down):
    result = project.judge(MTTR | {"repair": "lognormal"}, REPAIRS | {"down": down})
    assert (result["verdict"], result["mttr_bound_hours"]) == ("open", None)


def test_two_kinds_of_repair_are_not_lognormal(project):
    result = project.judge(MTTR | {"repair": "lognormal"}, REPAIRS | {"down": [0.1, 0.11] * 10 + [3, 3.1]})
    assert (result["verdict"], codes(result)) == ("open", ["lack_of_fit", "no_plan"])


@pytest.mark.parametrize(
    ("planned", "down", "verdict"),
    [(10, DOWN, "verified"), (11, DOWN, "open"), (2, DOWN, "failed"), (10, DOWN + [7] * 6, "open")],
)
def test_a_plan_is_judged_at_its_end_and_later_repairs_cannot_rescue_it(project, planned, down, verdict):
    result = project.judge(MTTR | {"plan": {"outages": planned}}, REPAIRS | {"down": down})
    assert (result["verdict"], codes(result)) == (verdict, [])


def test_advice_does_not_invite_retrying(project):
    check = MTTR | {"mttr": "3 h"}
    assert "before it begins" in project.judge(check, REPAIRS)["to_close"]
    assert "more outages" in project.judge(check | {"approach": "sequential"}, REPAIRS)["to_close"]


def test_sequential_verdicts(project):
    check = MTTR | {"approach": "sequential"}
    for down, verdict in (([0.1], "open"), (DOWN * 2, "verified"), ([15] * 5, "failed")):
        result = project.judge(check, REPAIRS | {"down": down})
        assert (result["verdict"], codes(result)) == (verdict, [])
    assert "exponential" in project.refusal(check | {"repair": "lognormal"}, REPAIRS)


def test_the_sequential_risk_holds_at_every_look():
    def passes(times):
        looks = (repair.Times(total / size, size) for size, total in enumerate(times.cumsum(), 1))
        return any(repair.mttr_risks_at_any_look(look, 1.0)[0] <= 0.1 for look in looks)

    assert 0.03 < np.mean([passes(times) for times in np.random.default_rng(0).exponential(size=(400, 40))]) < 0.11
