"""The `degradation` check, and the `margin` check that rests on it. All data are illustrative."""

import json

import numpy as np
import pytest
from support import codes

RATES = np.array([1.7, 2.3, 2.0, 2.6, 1.9, 2.2, 2.4, 2.1, 1.8, 2.5])
AGES = (200, 400, 700, 1000)
# The one-sided normal factor for 10 specimens, 90% coverage and 95% confidence, as CMH-17 tabulates it.
FACTOR = 2.355
KEYS = {
    "quantity": "wear",
    "time": "age",
    "specimen": "part",
    "path": "linear",
    "mission": "3000 h",
    "reliability": 0.9,
}
CHECK = {"kind": "degradation", "risk": "5%", **KEYS}
ITEM = {"id": "E", "kind": "measurements", "file": "t.csv"}


def straight(rate, age):
    return rate * age


def write(project, path=straight, rates=RATES, ages=AGES, heading="age (h)", more="", lots=None):
    rows = [
        f"P{at},{age},{path(rate, age / 1000)}{f',L{lots[at]}' if lots else ''}\n"
        for at, rate in enumerate(rates)
        for age in ages
    ]
    project.write("evidence/t.csv", f"part,{heading},wear (mm){',lot' if lots else ''}\n{''.join(rows)}{more}")


@pytest.mark.parametrize(
    ("name", "path", "side"),
    [
        ("linear", lambda rate, age: 1 + rate * age, "max"),
        ("proportional", straight, "max"),
        ("power", lambda rate, age: rate * age**0.5, "max"),
        ("power", lambda rate, age: -rate * age**0.5, "min"),
        ("exponential", lambda rate, age: 50 * np.exp(-rate * age / 10), "min"),
    ],
)
def test_each_path_gives_the_tolerance_limit_of_its_projections(project, name, path, side):
    write(project, path, ages=(0, *AGES))
    ends, sign = path(RATES, 3), 1 if side == "max" else -1
    bound = ends.mean() + sign * FACTOR * ends.std(ddof=1)
    if name == "power":
        logs = np.log(abs(ends))
        bound = sign * np.exp(logs.mean() + FACTOR * logs.std(ddof=1))
    for step, verdict in ((0.01, "verified"), (-0.01, "open")):
        result = project.judge(CHECK | {"path": name, side: f"{bound + sign * step} mm"}, ITEM)
        assert (result["verdict"], result["risk"] <= 0.05) == (verdict, verdict == "verified")
        assert (result["estimate"], result["bound"]) == pytest.approx((ends.mean(), bound), rel=2e-4)
        assert (result["extrapolation_ratio"], codes(result)) == (pytest.approx(3), ["extrapolated"])


def test_a_design_that_clearly_falls_short_fails(project):
    write(project)
    assert project.judge(CHECK | {"max": "6 mm"}, ITEM)["verdict"] == "failed"


def test_ages_and_readings_are_converted(project):
    write(project, heading="age (days)")
    result = project.judge(CHECK | {"mission": "24000 h", "max": "1 cm"}, ITEM)
    assert (result["estimate"], codes(result)) == (pytest.approx(RATES.mean() / 10), [])
    assert "cycles" in project.refusal(CHECK | {"mission": "10 cycles", "max": "1 cm"}, ITEM)


@pytest.mark.parametrize(
    ("data", "keys", "code"),
    [
        ({"rates": RATES[:2]}, {}, "few_units"),
        ({"ages": [1000]}, {"path": "proportional"}, "incomplete_readings"),
        ({"more": "Q,500,1\n"}, {}, "incomplete_readings"),
        ({"more": "P1,1200,\n"}, {}, "incomplete_readings"),
        ({"more": ",1200,9\n"}, {}, "incomplete_readings"),
        ({"heading": "age"}, {}, "unit_assumed"),
        ({"rates": [2, 2, 2]}, {}, "lack_of_fit"),
        ({"more": "P1,100,0\n"}, {"path": "power"}, "lack_of_fit"),
        ({"path": lambda rate, age: rate * age**2}, {}, "lack_of_fit"),
        ({"path": lambda rate, age: np.exp(rate * age)}, {"path": "exponential", "mission": "90 yr"}, "lack_of_fit"),
    ],
)
def test_bad_input_leaves_the_check_open_with_no_bound(project, data, keys, code):
    write(project, **data)
    result = project.judge(CHECK | {"max": "99 mm"} | keys, ITEM)
    assert (result["verdict"], result["bound"], result["estimate"]) == ("open", None, None)
    assert code in codes(result)
    assert result["to_close"]


@pytest.mark.parametrize("data", [{"ages": (500, 1000)}, {"path": lambda rate, age: rate * age**0.5}])
def test_a_rationale_accepts_a_path_that_is_untested_or_rejected(project, data):
    write(project, **data)
    assert project.judge(CHECK | {"max": "99 mm"}, ITEM)["verdict"] == "open"
    assert project.judge(CHECK | {"max": "99 mm", "rationale": "Wear slows."}, ITEM)["verdict"] == "verified"


def test_readings_beyond_the_limit_hold_a_good_projection_open(project):
    write(project, lambda rate, age: 10 - rate * age)
    assert project.judge(CHECK | {"max": "9 mm"}, ITEM)["verdict"] == "open"


def test_lots_that_differ_widen_the_bound(project):
    write(project, rates=sorted(RATES), lots=[1, 1, 1, 2, 2, 2, 2, 3, 3, 3])
    check, item = CHECK | {"max": "9 mm"}, ITEM | {"lot": {"column": "lot"}}
    assert project.judge(check, item)["verdict"] == "open"
    assert project.judge(check | {"independent": "Lots are only shipments."}, item)["verdict"] == "verified"


@pytest.mark.parametrize(
    ("margin", "confidence", "verdict"),
    [("20%", "95%", "verified"), ("20%", "99.9%", "open"), ("30%", "95%", "failed")],
)
def test_a_margin_is_projected_from_a_degradation_test(project, margin, confidence, verdict):
    write(project)
    paradigm = {"id": "H", "kind": "margin", "margin": margin, "confidence": confidence}
    result = project.judge({"kind": "margin", "paradigm": ["H"], "degradation": KEYS | {"max": "9 mm"}}, ITEM, paradigm)
    assert (result["verdict"], result["margin"]) == (verdict, pytest.approx(1 - 3 * RATES.mean() / 9))
    assert "extrapolated" in codes(result)


def test_the_plan_sizes_the_test(project):
    flags = "--degradation --reliability 0.9 --risk 5% --design-reliability 0.999 --producer-risk 10% --json"
    answer = json.loads(project.command("plan", *flags.split()).stdout)
    plan = next(plan for plan in answer["plans"] if plan["specimens"] == 10)
    assert plan["factor"] == pytest.approx(FACTOR, abs=5e-4)
    samples = np.random.default_rng(0).normal(size=(40_000, 10))
    bounds = samples.mean(axis=1) + FACTOR * samples.std(axis=1, ddof=1)
    assert np.mean(bounds > 3.0902) == pytest.approx(plan["producer_risk"], abs=0.01)
    assert np.mean(bounds < plan["margin_to_pass_90"]) == pytest.approx(0.9, abs=0.01)
    assert answer["two_risk_plan"]["producer_risk"] <= 0.1


def test_a_sign_off_rests_on_the_ages_and_the_specimens(project):
    seen = set()
    for old, new in (("P0,200", "P0,200"), ("P0,200", "P0,210"), ("P0,200", "P1,200")):
        write(project)
        project.edit("evidence/t.csv", old, new)
        project.judge(CHECK | {"max": "9 mm"}, ITEM)
        seen.add(str(project.assess()["requirements"][0]["fingerprint"]))
    assert len(seen) == 3
