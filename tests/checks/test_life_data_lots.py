"""Lives from a few lots or articles."""

import numpy as np
import pytest
import scipy
from support import codes

from closeout.stats.life_groups import Grouping, normal_scores

CHECK = {"kind": "life_data", "reliability": 0.9, "mission": "450 h", "risk": 0.1, "distribution": "lognormal"}
LIVES = {"id": "E", "kind": "lifetimes", "file": "t.csv", "time": {"column": "hours", "unit": "h"}, "event": "failed"}
IN_LOTS = LIVES | {"lot": {"column": "made"}}
HOURS = 1000 * np.exp(0.4 * scipy.special.ndtri((np.arange(30) + 0.5) / 30))
UNLIKE, ALIKE = ["A"] * 10 + ["B"] * 10 + ["C"] * 10, ["A", "B", "C"] * 10


@pytest.mark.parametrize("label", ["lot", "article"])
def test_groups_that_differ_hold_it_open_and_groups_that_agree_change_nothing(project, label):
    project.table("t.csv", hours=HOURS.tolist(), made=ALIKE)
    pooled, alike = (project.judge(CHECK, LIVES | more) for more in ({}, {label: {"column": "made"}}))
    assert (alike["verdict"], alike["bound"]) == ("verified", pooled["bound"])
    project.table("t.csv", hours=HOURS.tolist(), made=UNLIKE)
    for check in (CHECK, CHECK | {"independent": "One process made them all."}):
        result = project.judge(check, LIVES | {label: {"column": "made"}})
        assert (result["verdict"], codes(result)) == ("open", ["few_units"])
        assert result["risk"] > 0.1 and result["bound"] < 0.9 and result["life_bound_hours"] < 450


def test_lots_that_differ_verify_with_enough_margin(project):
    project.table("t.csv", hours=HOURS.tolist(), made=UNLIKE)
    result = project.judge(CHECK | {"mission": "10 h"}, IN_LOTS)
    assert (result["verdict"], "few_units" in codes(result)) == ("verified", False)


@pytest.mark.parametrize(
    ("keys", "more"), [({"distribution": "weibull", "shape": 3}, {}), ({"mission": "480 h"}, {"mode": "way"})]
)
def test_a_declared_shape_and_failure_modes(project, keys, more):
    project.table("t.csv", hours=HOURS.tolist(), made=UNLIKE, way=["seal", "gear"] * 15)
    assert project.judge(CHECK | keys, LIVES | more)["risk"] < 0.1
    result = project.judge(CHECK | keys, IN_LOTS | more)
    assert (result["verdict"], "few_units" in codes(result), result["bound"] < 0.89) == ("open", True, True)


def test_counted_units_whose_failures_are_all_in_one_lot(project):
    project.table("t.csv", hours=[99, 500, 500, 500], status=list("fsss"), n=[2, 8, 30, 30], made=list("AABC"))
    counted = {"event": "status", "count": "n"}
    assert project.judge(CHECK, LIVES | counted)["verdict"] == "verified"
    assert "few_units" in codes(project.judge(CHECK, IN_LOTS | counted))


def test_the_analysis_of_variance_against_scipy():
    random = np.random.default_rng(0)
    scores, counts, labels = random.normal(size=12), random.integers(1, 4, 12), np.arange(12) % 3
    grouping = Grouping.of(scores, counts, labels)
    samples = [np.repeat(scores[labels == lot], counts[labels == lot]) for lot in range(3)]
    assert grouping.p == pytest.approx(scipy.stats.f_oneway(*samples).pvalue)
    assert grouping.risk(grouping.pooled_risk(0.1)) == pytest.approx(0.1)


def test_scores_of_exact_and_censored_lives():
    half, tail = np.log(0.5), scipy.stats.norm.logsf(1)
    scores = normal_scores(np.array([tail, half, 0.0]), np.array([tail, -np.inf, half]))
    assert scores == pytest.approx([1, (2 / np.pi) ** 0.5, -((2 / np.pi) ** 0.5)])
