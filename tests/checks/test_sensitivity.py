"""The `sensitivity` check. The shots are those of Neyer, Technometrics 36 (1994), Table 1."""

import json

import numpy as np
import pytest
from scipy import stats
from support import codes, command, requirement, trials

from closeout.stats.probit import Profile, Responses

HEIGHTS = (
    np.array([100, 120, 140, 180, 260, 420, 340, 380, 400, 410, 428, 452, 555, 524, 637, 608, 738, 709, 689, 674]) / 100
)
FIRED = np.array(list(map(int, "00000100000010101111")))
CHECK = {"kind": "sensitivity", "stimulus": "x", "response": "go", "level": 25, "reliability": 0.999, "risk": 0.05}
SHOTS = {"id": "E", "kind": "trials", "file": "t.csv", "outcome": {"column": "fired", "pass": [1], "fail": [0]}}


def judge(project, x=HEIGHTS, fired=FIRED, **keys):
    project.table("t.csv", x=x, fired=fired)
    return project.judge(CHECK | keys, SHOTS)


def test_the_published_fit_and_the_plain_profile_bound():
    profile = Profile.of(Responses.tidy(HEIGHTS, FIRED == 1, np.ones(20)))
    assert profile.curve == pytest.approx((5.39, 1.04), abs=0.005)
    assert profile.bound(stats.norm.ppf(0.999), stats.norm.ppf(0.95)) == pytest.approx(12.7455, abs=1e-3)


@pytest.mark.parametrize(("level", "verdict"), [(25, "verified"), (12.8, "open"), (5, "failed")])
def test_the_calibrated_bound_decides(project, level, verdict):
    result = judge(project, level=level)
    assert (result["verdict"], result["estimate"]) == (verdict, pytest.approx(8.6098, abs=1e-3))
    assert 12.8 < result["bound"] < 20 and (result["risk"] <= 0.05) == (verdict == "verified")
    assert ("extrapolated" in codes(result)) == (verdict == "verified")


def test_no_fire_log_scale_and_units_are_the_same_fit(project):
    bound = judge(project)["bound"]
    mirrored = judge(project, 30 - HEIGHTS, 1 - FIRED, response="no_go", level=5)
    assert (mirrored["verdict"], mirrored["bound"]) == ("verified", pytest.approx(30 - bound))
    assert judge(project, np.exp(HEIGHTS), scale="log")["bound"] == pytest.approx(np.exp(bound), rel=1e-5)
    project.table("t.csv", **{"x (cm)": HEIGHTS, "fired": FIRED})
    converted = project.judge(CHECK | {"level": "100 mm"}, SHOTS)
    assert (converted["verdict"], converted["bound"]) == ("open", pytest.approx(10 * bound))


def test_counts_equal_their_rows(project):
    x, fired, counts = [1, 2, 2, 3, 3, 4, 30], [0, 0, 1, 0, 1, 1, 0], [9, 7, 3, 2, 8, 9, 0]
    expanded = judge(project, np.repeat(x, counts), np.repeat(fired, counts))
    project.table("t.csv", x=x, fired=fired, n=counts)
    assert project.judge(CHECK, SHOTS | {"count": "n"})["bound"] == pytest.approx(expanded["bound"])


@pytest.mark.parametrize(
    ("x", "fired", "advice"),
    [
        ([1, 2, 3, 4, 5, 6], "000111", "Test next at 3.5,"),
        ([1, 2, 2, 3], "0011", "Test next at 1.5 and 2.5,"),
        ([1, 2, 3], "000", "Test next at 5,"),
        ([2, 3, 4], "111", "Test next at 1,"),
        ([4, 4], "01", "Test next at 3 and 5,"),
        ([1, 2, 3, 4], "1100", "swap"),
        ([1, 2, 3, 4], "0101", "Test next at 1 and 4,"),
    ],
)
def test_trials_that_fit_no_curve_stay_open(project, x, fired, advice):
    result = judge(project, x, fired)
    assert (result["verdict"], result["bound"], result["risk"]) == ("open", None, None)
    assert advice in result["to_close"]


def test_a_dud_at_the_required_level_is_not_outvoted(project):
    project.table("t.csv", x=[1, 1, 2, 2, 3, 3, 9], fired=[0, 1, 0, 1, 0, 1, 0], n=[840, 160, 500, 500, 160, 840, 1])
    result = project.judge(CHECK | {"level": 9, "rationale": "Heritage"}, SHOTS | {"count": "n"})
    assert (result["verdict"], result["bound"]) == ("open", None) and "no-go occurred at 9" in result["summary"]
    result = project.judge(CHECK, SHOTS | {"count": "n"})
    assert result["verdict"] == "open" and "lack_of_fit" in codes(result)


def test_lots_that_differ_hold_it_open(project):
    counts = [19, 1, 15, 5, 10, 10, 10, 10, 5, 15, 1, 19]
    project.table("t.csv", x=[1, 1, 2, 2, 3, 3] * 2, fired=[0, 1] * 6, n=counts, lot="AAAAAABBBBBB")
    result = project.judge(CHECK, SHOTS | {"count": "n", "lot": {"column": "lot"}})
    assert result["verdict"] == "open" and "not_independent" in codes(result)


def test_repeated_trials_of_one_article_warn(project):
    project.table("t.csv", x=HEIGHTS, fired=FIRED)
    assert "few_units" in codes(project.judge(CHECK, SHOTS | {"article": "FM1"}))


def test_bad_input_is_refused(project):
    project.table("t.csv", x=[1, "", 3], fired=[0, 1, 1])
    assert "t.csv:3" in project.refusal(CHECK, SHOTS)
    project.table("t.csv", x=[0, 2, 3], fired=[0, 1, 1])
    assert "above 0" in project.refusal(CHECK | {"scale": "log"}, SHOTS)
    assert "height" in project.refusal(CHECK | {"stimulus": "height"}, SHOTS)
    assert "no levels" in project.refusal(CHECK, trials("E", 5, 1))


@pytest.mark.parametrize(("x", "is_failure"), [(1.1, False), (26, True)])
def test_a_no_go_that_is_left_out_is_a_failure_only_at_a_high_level(project, x, is_failure):
    project.table("t.csv", x=[*HEIGHTS, x], fired=[*FIRED, 0], rig=["a"] * 20 + ["b"])
    assert ("unaccounted" in codes(project.judge(CHECK, SHOTS | {"where": {"rig": "a"}}))) == is_failure


@pytest.mark.parametrize(("x", "is_failure"), [(1.1, False), (26, True)])
def test_nor_is_a_low_no_go_of_another_stage_an_unlinked_failure(project, x, is_failure):
    project.table("t.csv", x=HEIGHTS, fired=FIRED)
    project.table("u.csv", x=[x], fired=[0])
    evidence = [SHOTS | {"stage": "qualification"}, SHOTS | {"id": "U", "file": "u.csv", "stage": "development"}]
    check = CHECK | {"stage": "qualification", "evidence": ["E", "U"]}
    results = project.declare([requirement("R", check)], evidence).assess()
    assert bool(results["unlinked_failures"]) == is_failure


def test_the_plan_holds_its_risk_and_more_trials_need_less_distance():
    plans = json.loads(command("plan", "--fit", "probit", "--reliability", "0.999", "--risk", "5%", "--json").stdout)[
        "plans"
    ]
    assert all(plan["consumer_risk"] <= 0.051 for plan in plans)
    assert stats.norm.ppf(0.999) < plans[-1]["distance"] < plans[-2]["distance"]


@pytest.mark.parametrize(("level", "last_no_go", "status"), [(20, 6.08, 0), (30, 6.08, 1), (25, 5.6, 1)])
def test_the_gate_sees_an_easier_level_and_a_moved_trial(project, level, last_no_go, status):
    judge(project)
    old = project.write("old.json", json.dumps(project.assess()))
    judge(project, np.where(HEIGHTS == 6.08, last_no_go, HEIGHTS), level=level)
    project.command("diff", old, "--fail-on", "regressed", status=status)
