"""Availability, repair time and reliability growth."""

import json

import numpy as np
import pytest
import scipy
from support import codes, command, printed

from closeout.stats.growth import Growth

UP, DOWN = [40, 160, 15, 230, 95, 60, 120, 25, 185, 70], [1, 3, 0.5, 4.5, 2, 1.5, 2.5, 0.5, 3.5, 1]
OUTAGES = {"id": "E", "kind": "outages", "unit": "h", "up": UP, "down": DOWN}
AVAILABLE = {"kind": "availability", "risk": 0.1}
GROWTH = {"kind": "growth", "mtbf": "150 h", "risk": 0.1}
# The NIST/SEMATECH handbook's reliability improvement test.
EVENTS = {"id": "E", "kind": "events", "unit": "h", "times": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]}


@pytest.mark.parametrize(
    ("required", "verdict"),
    [
        ({"availability": 0.96}, "verified"),
        ({"availability": 0.995}, "failed"),
        ({"mttr": "3 h"}, "open"),
        ({"mttr": "1 h"}, "failed"),
        ({"availability": 0.96, "mttr": "3 h"}, "open"),
        ({"availability": 0.96, "mttr": "200 min"}, "verified"),
    ],
)
def test_the_f_and_chi_squared_bounds(project, required, verdict):
    result = project.judge(AVAILABLE | required, OUTAGES)
    assert result["bound"] == pytest.approx(100 / (100 + 2 * scipy.stats.f.isf(0.1, 20, 20)))
    assert result["mttr_bound_hours"] == pytest.approx(40 / scipy.stats.chi2.ppf(0.1, 20))
    assert (result["verdict"], result["margin"] >= 0) == (verdict, verdict == "verified")


def test_outages_from_columns_in_two_units(project):
    project.table("log.csv", **{"ran (h)": UP, "repair (min)": [60 * hours for hours in DOWN]})
    table = {"id": "E", "kind": "outages", "file": "log.csv", "up": "ran", "down": "repair"}
    assert project.judge(AVAILABLE | {"mttr": "3 h"}, table)["mttr_bound_hours"] == printed("3.21476")
    assert "is in min here" in project.refusal(AVAILABLE | {"mttr": "3 h"}, table | {"unit": "h"})
    project.edit("evidence/log.csv", "15,30.0", "15,")
    assert "log.csv:4" in project.refusal(AVAILABLE | {"mttr": "3 h"}, table)


def test_lists_must_pair_up_and_may_be_empty(project):
    assert "'up' has 10 times" in project.refusal(AVAILABLE | {"mttr": "3 h"}, OUTAGES | {"down": [1]})
    assert project.judge(AVAILABLE | {"mttr": "3 h"}, OUTAGES | {"up": [], "down": []})["verdict"] == "open"


def test_one_long_repair_among_short_ones_holds_it_open(project):
    result = project.judge(AVAILABLE | {"mttr": "4 h"}, OUTAGES | {"down": [0.1] * 9 + [19.1]})
    assert (result["risk"] < 0.1, result["verdict"], codes(result)) == (True, "open", ["lack_of_fit", "no_plan"])


def test_a_plan_for_repairs_is_the_smallest_that_holds_both_risks():
    flags = "--mttr", "3 h", "--design-mttr", "2 h", "--risk", ".1", "--producer-risk", ".1"
    chi2, plan = scipy.stats.chi2, json.loads(command("plan", *flags, "--json").stdout)["two_risk_plan"]
    assert plan["outages"] == next(n for n in range(1, 99) if chi2.isf(0.1, 2 * n) / chi2.ppf(0.1, 2 * n) <= 1.5)
    assert "0.978" in command("plan", "--availability", "0.96", "--risk", ".1").stdout


def test_growth_to_a_fixed_time(project):
    result = project.judge(GROWTH, EVENTS | {"end": 1500})
    assert (result["estimate"], result["mtbf_bound_hours"]) == (printed("279.211"), printed("153.316"))
    assert (result["verdict"], result["shape"]) == ("verified", printed("0.537"))


def test_growth_to_a_failure(project):
    result = project.judge(GROWTH, EVENTS)
    assert result["estimate"] == pytest.approx(1478 * np.log(1478 / np.array(EVENTS["times"])).sum() / 100)
    random = np.random.default_rng(0)
    times = random.exponential(size=(200_000, 10)).cumsum(axis=1) ** 2
    ratios = 2 / (np.log(times[:, -1:] / times).sum(axis=1) / 100 * times[:, -1] ** 0.5)
    assert result["mtbf_bound_hours"] / result["estimate"] == pytest.approx(np.quantile(ratios, 0.1), rel=0.01)


@pytest.mark.parametrize("size", [5, 20])
def test_the_test_of_fit_holds_its_level_at_any_growth_rate(size):
    shares = np.random.default_rng(1).random((1000, size)) ** 3
    assert np.mean([Growth(own, 1, False).fit_p() < 0.05 for own in shares]) == pytest.approx(0.05, abs=0.02)
    assert Growth(np.linspace(0.49, 0.51, size), 1, False).fit_p() < 0.05


@pytest.mark.parametrize("keys", [{"times": [], "end": 9000}, {"times": [9000]}, {"times": [9], "end": 9}])
def test_growth_with_nothing_to_fit_is_open(project, keys):
    assert project.judge(GROWTH, EVENTS | keys)["summary"].startswith("No growth curve")


def test_growth_in_cycles_and_against_hours(project):
    cycles = EVENTS | {"unit": "kilocycles", "end": 1500}
    result = project.judge(GROWTH | {"mtbf": "150 kilocycles"}, cycles)
    assert (result["bound"], result["mtbf_bound_hours"]) == (printed("153.316"), None)
    assert "is in kilocycles, but the MTBF is in hours" in project.refusal(GROWTH, cycles)
