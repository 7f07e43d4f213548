"""Stress and strength, formula models and margins, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats
from support import codes, printed, trials

from closeout.common.errors import Invalid
from closeout.model.formula import Formula


def normal(mean, sd):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def overlap(stress, strength, **more):
    return {
        "kind": "stress_strength",
        "reliability": 0.98,
        "stress": stress,
        "strength": strength,
        "evidence": [],
    } | more


def model(formula, inputs, **more):
    return {"kind": "model", "formula": formula, "inputs": inputs, "risk": 0.1, "evidence": []} | more


def normal_scores(size):
    scores = stats.norm.ppf((np.arange(size) + 0.5) / size)
    return scores / scores.std(ddof=1)


SAMPLES = {"id": "S", "kind": "samples", "file": "s.csv"}


@pytest.mark.parametrize(
    ("stress", "strength", "failing", "verdict"),
    [
        (normal(20, 6), normal(40, 7), printed("0.0150297839"), "verified"),
        (
            {"distribution": "lognormal", "mu": 5.07, "sigma": 1.68},
            {"distribution": "weibull", "scale": 250, "shape": 3},
            printed("0.439500"),
            "failed",
        ),
        (
            {"distribution": "weibull", "scale": 2, "shape": 3, "location": 1},
            {"distribution": "gamma", "shape": 3, "scale": 2, "location": 3},
            printed("0.00170782407"),
            "verified",
        ),
        (normal(0, 3), normal(100, 4), pytest.approx(stats.norm.sf(20), rel=1e-8, abs=0), "verified"),
        (
            normal(0, 1e-4),
            normal(9, 1),
            pytest.approx(stats.norm.sf(9 / math.hypot(1, 1e-4)), rel=1e-8, abs=0),
            "verified",
        ),
        (25, normal(40, 7), pytest.approx(stats.norm.cdf(-15 / 7)), "verified"),
    ],
)
def test_declared_stress_and_strength(project, stress, strength, failing, verdict):
    result = project.judge(overlap(stress, strength))
    assert (result["failure_probability"], result["verdict"]) == (failing, verdict)
    assert result["estimate"] == pytest.approx(1 - result["failure_probability"])
    assert not result["uncertainty"]["parameter"]["covered"]


@pytest.mark.parametrize("load", [0, {"distribution": "uniform", "min": -1e-9, "max": 1e-9}], ids=["exact", "any law"])
def test_sampled_strength_meets_the_tolerance_factor(project, load):
    """Ten samples show 0.99 at 95% when the load is 3.981 deviations below their mean."""
    project.table("s.csv", strength=3.98111785 + normal_scores(10))
    result = project.judge(overlap(load, "S", reliability=0.99, risk=0.05), SAMPLES)
    assert (result["risk"], result["bound"]) == pytest.approx((0.05, 0.99), rel=1e-4)
    assert result["estimate"] > 0.9999


def test_samples_on_both_sides_and_a_rejected_fit(project):
    sides = {"evidence": "S", "output": "load"}, {"evidence": "S", "output": "hold"}
    project.table("s.csv", load=20 + 6 * normal_scores(4000), hold=40 + 7 * normal_scores(4000))
    result = project.judge(overlap(*sides, risk=0.1), SAMPLES)
    assert (result["verdict"], result["safety_factor"]) == ("verified", pytest.approx(2))
    assert 0.983 < result["bound"] < 1 - 0.0150298
    project.table("s.csv", load=normal_scores(50), hold=100 + np.exp(normal_scores(50)))
    result = project.judge(overlap(*sides, risk=0.1), SAMPLES)
    assert (result["verdict"], codes(result)) == ("open", ["lack_of_fit"])


@pytest.mark.parametrize("values", [[50, 51], [50, 50, 50], [50, 51, 52, "nan"]])
def test_samples_that_give_no_fit_are_open(project, values):
    project.table("s.csv", strength=values)
    assert project.judge(overlap(0, "S", risk=0.1), SAMPLES)["verdict"] == "open"


@pytest.mark.parametrize("sampling", ["random", "latin_hypercube"])
@pytest.mark.parametrize(("limit", "verdict"), [(7, "verified"), (5 * 1.2816, "open"), (0, "open"), (-7, "failed")])
def test_a_sum_of_normals(project, sampling, limit, verdict):
    result = project.judge(model("a + b", {"a": normal(0, 3), "b": normal(0, 4)}, max=limit, sampling=sampling))
    assert result["verdict"] == verdict
    assert 0 <= result["risk"] - stats.norm.sf(limit / 5) < 0.008
    assert [(d["name"], round(d["share"], 1)) for d in result["drivers"]] == [("b", 0.6), ("a", 0.3)]


def test_survivability(project):
    inputs = {"event": {"distribution": "beta", "alpha": 1, "beta": 99}, "escape": "T"}
    check = model("1 - event * (1 - escape)", inputs, min=0.99)
    result = project.judge(check, trials("T", 17, 2))
    assert result["estimate"] == pytest.approx(1 - 0.01 * 2.5 / 20, abs=1e-5)
    assert result == project.judge(check, trials("T", 17, 2))
    assert project.judge(check | {"min": 0.5}, trials("T", 0, 0))["verdict"] == "open"


def test_an_undefined_draw_misses_and_few_samples_cannot_show_a_tail(project):
    result = project.judge(model("sqrt(x)", {"x": normal(0, 1)}, max=100))
    assert (result["verdict"], result["risk"]) == ("open", pytest.approx(0.5, abs=0.01))
    project.table("s.csv", x=[1, 2, 3, 4])
    assert project.judge(model("x", {"x": "S"}, max=5), SAMPLES)["verdict"] == "open"


def test_exact_inputs_tie(project):
    check = model("a + b", {"a": 0.1, "b": 0.2}, risk=None)
    assert [project.judge(check | {"max": limit})["verdict"] for limit in (0.3, 0.299)] == ["verified", "failed"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2**3**2", 512),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("max(1, lambda, 2) * 1e1", 30),
        ("ln(exp(2))", 2),
        ("2^-1", 0.5),
    ],
)
def test_arithmetic(text, value):
    assert Formula(text).evaluate({"lambda": 3.0}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "a.b", "a[0]", "a if a else a", "a < 1", "(" * 200, "1 +", "exp(1, 2)"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(Invalid):
        Formula(text).require_number()


@pytest.mark.parametrize(
    ("own", "verdict"),
    [
        ({"margin": "12%", "confidence": 0.95}, "verified"),
        ({"margin": 0.2, "confidence": 0.9}, "open"),
        ({"margin": 0.11, "confidence": 0.999}, "failed"),
        ({"predicted": 115, "required": 100, "sd": 15 / 1.65}, "verified"),
        ({"predicted": 115, "required": 100, "sd": 15 / 1.64}, "open"),
    ],
)
def test_margin_against_heritage(project, own, verdict):
    heritage = {"id": "OLD", "kind": "margin", "margin": 0.12, "confidence": 0.95}
    assert (
        project.judge({"kind": "margin", "paradigm": "OLD"}, {"id": "NEW", "kind": "margin"} | own, heritage)["verdict"]
        == verdict
    )


def margins(result):
    return result["margin"], result["margin_fraction"]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [({"max": 0.3}, (0, 0)), ({"max": 0.25}, (-0.05, -0.2)), ({"min": 0.2, "max": 1}, (0.1, 0.5))],
)
def test_an_exact_formula(project, limits, expected):
    result = project.judge(model("a + b", {"a": 0.1, "b": 0.2}, **limits))
    assert margins(result) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_formula_speaks_in_its_unit(project):
    result = project.judge(model("a + b", {"a": "2 kg", "b": "500 g"}, max="3 kg"))
    assert result["summary"].startswith("The formula gives 2.5 kg, against a maximum of 3 kg (margin 0.5 kg).")
    assert margins(project.judge(model("t", {"t": "20 degC"}, max="50 degC"))) == (pytest.approx(30), None)


@pytest.mark.parametrize("limits", [{"max": 2}, {"min": -2}, {"min": -5, "max": 2}, {"max": 1}])
def test_an_uncertain_formula_has_the_margin_of_its_bound(project, limits):
    result = project.judge(model("x", {"x": normal(0, 1)}, **limits))
    assert 0 < min(map(abs, limits.values())) - stats.norm.isf(0.1) - result["margin"] < 0.02


def test_two_tails_that_break_the_risk_together_leave_no_margin(project):
    result = project.judge(model("x", {"x": normal(0, 1)}, min=-1.5, max=1.5))
    assert "two tails together" in result["summary"]
    assert -1.5 < result["bound"][0] < result["bound"][1] < 1.5
    assert (result["verdict"], result["margin"]) == ("open", pytest.approx(1.5 - stats.norm.isf(0.05), abs=0.02))


def test_a_margin_has_the_sign_of_its_verdict(project):
    generator = np.random.default_rng(1)
    for seed in range(25):
        low, high, risk = generator.uniform([-3, 0.1, 0.05], [0, 3, 0.8]).tolist()
        result = project.judge(model("x", {"x": normal(0, 1)}, min=low, max=high, risk=risk, draws=200, seed=seed))
        assert (result["margin"] is not None and result["margin"] >= 0) == (result["verdict"] == "verified")


def test_declared_stress_and_strength_have_the_margin_of_their_estimate(project):
    room = 0.02 - stats.norm.sf(20 / 85**0.5)
    assert margins(project.judge(overlap(normal(20, 6), normal(40, 7)))) == pytest.approx((room, room / 0.02))


def test_sampled_strength_has_the_margin_of_its_bound(project):
    """The tolerance factor for ten samples, 0.99 and 95% is 3.981."""
    project.table("s.csv", strength=3.98111785 + normal_scores(10))
    result = project.judge(overlap(0, "S", reliability=0.98, risk=0.05), SAMPLES)
    assert margins(result) == pytest.approx((0.01, 0.5), rel=1e-3)
    for step in (-1e-13, 0, 1e-13):
        tie = project.judge(overlap(0, "S", reliability=result["bound"] + step, risk=0.05), SAMPLES)
        assert (tie["margin"] >= 0) == (tie["verdict"] == "verified")


def test_a_rejected_fit_shows_no_margin(project):
    project.table("s.csv", strength=100 + np.exp(normal_scores(50)))
    assert margins(project.judge(overlap(0, "S", risk=0.1), SAMPLES)) == (None, None)
    assert project.judge(overlap(0, "S", risk=0.1, rationale="Skewed upward."), SAMPLES)["margin"] > 0
