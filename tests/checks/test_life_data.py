"""Published fits: the NIST/SEMATECH e-Handbook, R's survival package, and the data sets of Meeker and Escobar."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import codes, needs_samples, printed

from closeout.stats import life_fit_tests
from closeout.stats.life_data import LifeFit, Lives
from closeout.stats.life_likelihood import FAMILIES

CHECK = {"kind": "life_data", "reliability": 0.9, "mission": "100 h", "risk": 0.05, "distribution": "weibull"}
NIST = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386]
FLUID = [
    0.19,
    0.78,
    0.96,
    1.31,
    2.78,
    3.16,
    4.15,
    4.67,
    4.85,
    6.5,
    7.35,
    8.01,
    8.27,
    12.06,
    31.75,
    32.52,
    33.91,
    36.71,
    72.89,
]
WORDS = {"column": "event", "failed": ["Failed", 1], "survived": ["Censored", 0]}
ARRHENIUS_CELLS = {
    85: (100, "401 428 695 725 738"),
    105: (
        50,
        "171 187 189 266 275 285 301 302 305 316 317 324 349 350 386 405 480 493 530 534 536 567 589 598 599 "
        "614 620 650 668 685 718 795 854 917 926",
    ),
    125: (25, "24 42 92 93 141 142 143 159 181 188 194 199 207 213 243 256 259 290 294 305 392 454 502 696"),
}


def listed(failed, survived=(), unit="h"):
    return {"id": "L", "kind": "lifetimes", "failed": list(failed), "survived": list(survived), "unit": unit}


def tabled(file, column="hours", **more):
    return {
        "id": "L",
        "kind": "lifetimes",
        "file": file,
        "time": {"column": column, "unit": "h"},
        "event": WORDS,
    } | more


def lives(failed, survived=()):
    times = np.array([*failed, *survived], float)
    return Lives.tidy(times, np.where(np.arange(len(times)) < len(failed), times, np.inf), times * 0 + 1, times * 0)


def test_the_nist_censored_weibull(project):
    result = project.judge(CHECK, listed(NIST, [500] * 10))
    assert result["parameters"] == pytest.approx({"shape": 1.72079726, "scale_hours": 606.527558})
    assert result["estimate"] == pytest.approx(math.exp(-((100 / 606.527558) ** 1.72079726)))
    assert result["other_distribution"]["log_likelihood_gain"] == pytest.approx((154.269236 - 154.392542) / 2, abs=1e-6)
    assert LifeFit.of(lives(NIST, [500] * 10), FAMILIES["weibull"], False).height - np.log(NIST).sum() == printed(
        "-75.1346182"
    )


def test_insulating_fluid(project):
    assert project.judge(CHECK, listed(FLUID))["parameters"] == pytest.approx(
        {"shape": 0.770821226, "scale_hours": 12.222218}
    )


def test_the_nist_arrhenius_cells(project):
    rows = [(time, 1, 1, celsius) for celsius, (_, times) in ARRHENIUS_CELLS.items() for time in times.split()]
    rows += [(1000, 0, units - len(times.split()), celsius) for celsius, (units, times) in ARRHENIUS_CELLS.items()]
    hours, event, count, celsius = zip(*rows, strict=True)
    project.table("a.csv", hours=hours, event=event, n=count, t=[value + 273.16 for value in celsius])
    check = CHECK | {"distribution": "lognormal", "stress": {"model": "arrhenius", "use": "25 degC"}}
    result = project.judge(check, tabled("a.csv", count="n", stress={"column": "t", "unit": "K"}))
    assert result["parameters"]["activation_energy"] == pytest.approx(0.862902875 * 8.617333262 / 8.617)
    assert result["parameters"]["sigma"] == pytest.approx(0.771986262)
    # The handbook's one ratio test is the sum of our two, and is our lack of fit.
    both = stats.chi2.isf(result["life_stress_p"], 1) + stats.chi2.isf(result["common_shape_p"], 2)
    assert both == pytest.approx(3.19401534, rel=1e-5)
    assert stats.chi2.isf(result["lack_of_fit_p"], 3) == pytest.approx(both)


@needs_samples
@pytest.mark.parametrize(("mission", "verdict"), [(2200, "verified"), (2300, "open"), (50000, "failed")])
def test_the_bearing_cage(project, mission, verdict):
    evidence = tabled(project.sample("evidence/bearingcage.csv"), count="count")
    result = project.judge(CHECK | {"mission": f"{mission} h", "wearout": "One way of failing"}, evidence)
    assert result["parameters"] == pytest.approx({"shape": 2.03531861, "scale_hours": 11792.1782})
    assert (result["life_hours"], result["life_bound_hours"]) == (printed("3903.1"), printed("2237.96"))
    assert result["verdict"] == verdict


@needs_samples
def test_the_kevlar_vessels(project):
    evidence = tabled(
        project.sample("evidence/kevlar_vessels.csv"), "time", count="count", stress={"column": "pressure"}
    )
    check = CHECK | {"reliability": 0.99, "stress": {"model": "power", "use": 3000}}
    result = project.judge(check, evidence)
    assert (result["parameters"]["exponent"], result["parameters"]["shape"]) == (
        printed("-24.3569"),
        printed("0.67372"),
    )
    assert (result["life_hours"], result["life_bound_hours"]) == (printed("1303.16"), printed("367.015"))
    assert result["other_distribution"]["life_hours"] == printed("35124")
    assert (result["lack_of_fit_p"], result["verdict"]) == (printed("0.00053"), "open")
    accepted = project.judge(check | {"rationale": "The spools differ"}, evidence)
    assert (accepted["verdict"], set(codes(accepted))) == ("verified", {"lack_of_fit", "extrapolated"})


@needs_samples
def test_device_a(project):
    evidence = tabled(
        project.sample("evidence/devicea.csv"), count="count", stress={"column": "celsius", "unit": "degC"}
    )
    check = CHECK | {"distribution": "lognormal", "mission": "30000 h", "stress": {"model": "arrhenius", "use": 10}}
    result = project.judge(check, evidence)
    assert (result["parameters"]["activation_energy"], result["parameters"]["sigma"]) == (
        printed("0.62788"),
        printed("0.97782"),
    )
    assert (1 - result["estimate"], result["verdict"]) == (printed("0.022777"), "verified")


@needs_samples
def test_the_motorettes(project):
    evidence = tabled(project.sample("evidence/imotor.csv"), "time", stress={"column": "temp", "unit": "degC"})
    evidence["event"] = WORDS | {"column": "status"}
    check = CHECK | {"mission": "10000 h", "stress": {"model": "arrhenius", "use": "266 degF"}}
    result = project.judge(check, evidence)
    assert result["parameters"]["activation_energy"] == printed("0.83794")
    assert (result["life_hours"], result["life_bound_hours"]) == (printed("22797"), printed("14686"))
    hot = project.judge(check | {"distribution": "lognormal"}, evidence | {"where": {"temp": [170, 190, 220]}})
    # R's survival package takes 273.2 for 273.15.
    assert (hot["parameters"]["sigma"], hot["life_hours"]) == pytest.approx((0.604034558, 12033.185), rel=2e-4)


@needs_samples
def test_interval_censored_cracks(project):
    evidence = tabled(project.sample("evidence/cracks.csv"), "days", count="fail", inspected_units=167, event=None)
    result = project.judge(CHECK, evidence)
    assert result["parameters"] == pytest.approx({"shape": 1.48476758, "scale_hours": 2182.00413})
    assert result["verdict"] == "verified"


@pytest.mark.parametrize("after_found", ["", 0, 40, 90])
@pytest.mark.parametrize(("name", "law"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)])
def test_every_kind_of_censoring_agrees_with_scipy(project, name, law, after_found):
    project.table(
        "a.csv",
        after=["", "", "", after_found, 100, 250, ""],
        hours=[120, 300, 410, 90, 200, 500, 600],
        event=[1, 1, 1, "found", 1, 1, 0],
    )
    evidence = tabled(
        "a.csv", event=WORDS | {"found_failed": "found"}, time={"column": "hours", "unit": "h", "after": "after"}
    )
    data = stats.CensoredData([120, 300, 410], left=[90], right=[600], interval=[[100, 200], [250, 500]])
    shape, _, scale = law.fit(data, floc=0)
    fitted = project.judge(CHECK | {"distribution": name}, evidence)["parameters"]
    assert list(fitted.values()) == pytest.approx([shape, scale], rel=1e-4)


def test_the_talks_two_step_regression(project):
    """Points that lie on the talk's fitted lines must give its survival of 0.978414."""
    ranks = (np.arange(1, 9) - 0.3) / 8.4
    days = [
        math.exp(121.563 - 126.176 * s) * (-math.log(1 - f)) ** (1 / 0.245) for s in (0.86, 0.9, 0.94) for f in ranks
    ]
    project.table("a.csv", days=days, s=np.repeat([0.86, 0.9, 0.94], 8))
    evidence = tabled("a.csv", event="failed", time={"column": "days", "unit": "days"}, stress="s")
    result = project.judge(CHECK | {"mission": "150 days", "stress": {"model": "exponential", "use": 0.8}}, evidence)
    assert result["rank_regression"]["estimate"] == printed("0.978414")
    assert result["extrapolation"]["stress_beyond_tested_range"] == pytest.approx(0.75)


def test_row_order_and_the_unit_of_time_do_not_matter(project):
    first = project.judge(CHECK | {"mission": "30 h"}, listed(NIST, [500] * 10))
    second = project.judge(CHECK | {"mission": "1.25 days"}, listed([60 * t for t in NIST[::-1]], [30000] * 10, "min"))
    for key in ("verdict", "risk", "bound", "life_bound_hours", "simulated_risk"):
        assert first[key] == pytest.approx(second[key])


@pytest.mark.parametrize(
    ("failed", "survived", "reason"),
    [
        ([], [], "no lifetimes"),
        ([], [90] * 50, "no unit has failed"),
        ([90], [80] * 50, "how widely life varies"),
        ([9000] * 5, [], "Counting the 5 that outlasted"),
        ([8000], [9000] * 20, "Counting the 21 that outlasted"),
    ],
)
def test_awkward_data_is_open_with_the_reason(project, failed, survived, reason):
    result = project.judge(CHECK, listed(failed, survived))
    assert result["verdict"] == "open"
    assert reason in result["summary"]


def test_the_margin_of_a_declared_shape(project):
    result = project.judge(CHECK | {"shape": 2}, listed([], [250] * 5))
    shown = 0.05 ** (1 / (5 * 2.5**2))
    assert (result["margin"], result["margin_fraction"]) == pytest.approx((shown - 0.9, (shown - 0.9) / 0.1))
    assert result["summary"].startswith("No failure among 5 units. With the declared shape of 2, that shows")
    assert project.judge(CHECK | {"shape": 2}, listed([]))["margin"] is None


@pytest.mark.parametrize("shape", [None, 2])
def test_the_margin_changes_sign_where_the_risk_is_just_met(project, shape):
    check, evidence = CHECK | {"shape": shape}, listed(NIST, [500] * 10)
    tie = project.judge(check, evidence)["life_bound_hours"]
    for factor in (0.5, 1 - 1e-6, 1, 1 + 1e-6, 20):
        result = project.judge(check | {"mission": f"{tie * factor!r} h"}, evidence)
        assert (result["margin"] >= 0) == (result["risk"] <= 0.05 * (1 + 1e-9))
        assert factor == 1 or (result["margin"] > 0) == (factor < 1)


def test_a_bound_far_from_its_estimate_is_the_level_with_the_allowed_risk(project):
    evidence = listed([8000], [9000] * 50)
    bound = project.judge(CHECK, evidence)["bound"]
    assert project.judge(CHECK | {"reliability": bound}, evidence)["risk"] == pytest.approx(0.05, rel=1e-4)


def test_a_single_stress_level_serves_only_for_itself(project):
    project.table("a.csv", hours=NIST, volts=[30] * 10)
    evidence = tabled("a.csv", event="failed", stress="volts")
    assert "only one level" in project.judge(CHECK | {"stress": {"model": "power", "use": 20}}, evidence)["summary"]
    at_use = project.judge(CHECK | {"stress": {"model": "power", "use": 30}}, evidence)
    assert at_use["parameters"]["shape"] == pytest.approx(stats.weibull_min.fit(NIST, floc=0)[0], rel=1e-4)


def test_two_populations_are_not_one_weibull(project):
    times = [*np.linspace(10, 30, 6).tolist(), *np.linspace(5000, 7000, 40).tolist()]
    result = project.judge(CHECK, listed(times))
    assert (result["verdict"], codes(result)) == ("open", ["lack_of_fit"])


def test_weibayes_and_its_extended_test(project):
    check = CHECK | {"shape": 2}
    result = project.judge(check, listed([], [250] * 5))
    assert (result["verdict"], result["risk"]) == ("verified", pytest.approx(0.9 ** (5 * 2.5**2)))
    assert result["life_bound_hours"] == pytest.approx(250 * math.sqrt(5 * math.log(0.9) / math.log(0.05)))
    hours = next(p["duration_hours"] for p in result["extended_tests"] if (p["units"], p["allowed_failures"]) == (3, 0))
    assert hours == pytest.approx(100 * math.sqrt(math.log(0.05) / math.log(0.9) / 3))
    assert [project.judge(check, listed([], [hours * k] * 3))["verdict"] for k in (1, 0.999)] == ["verified", "open"]


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1e-3, 1, 5, 99, 100, 101, 3e3, 1e9]),
            st.integers(0, 2),
            st.integers(0, 900),
            st.integers(1, 3),
        ),
        min_size=1,
        max_size=7,
    ),
    st.booleans(),
    st.sampled_from(list(FAMILIES)),
)
def test_any_small_data_set_gives_strict_json_and_an_ordered_bound(project, rows, accelerated, name):
    hours, event, count, volts = zip(*rows, strict=True)
    project.table("a.csv", hours=hours, event=event, n=count, volts=volts)
    evidence = tabled("a.csv", count="n", event=WORDS | {"found_failed": 2}, stress="volts" if accelerated else None)
    result = project.judge(
        CHECK | {"distribution": name, "stress": {"model": "power", "use": 1} if accelerated else None}, evidence
    )
    json.dumps(result, allow_nan=False)
    if result["estimate"] is not None:
        assert result["bound"] <= result["estimate"]
    if result["verdict"] == "verified":
        assert result["life_bound_hours"] >= 100


@pytest.mark.parametrize("name", FAMILIES)
def test_the_handbooks_data_fit_either_distribution(name):
    fit = LifeFit.of(lives(NIST, [500] * 10).in_units_of(100), FAMILIES[name], False)
    assert life_fit_tests.lack_of_fit(fit).p > 0.05


@needs_samples
def test_device_g(project):
    event = {"column": "mode", "failed": ["Surge", "Wearout"], "survived": ["Suspended"]}
    evidence = {"id": "E", "kind": "lifetimes", "file": project.sample("evidence/deviceg.csv"), "event": event}
    evidence |= {"mode": "mode", "time": {"column": "kilocycles", "unit": "kilocycles"}}
    result = project.judge(CHECK | {"reliability": 0.5, "mission": "100000 cycles", "risk": 0.1}, evidence)
    assert (result["estimate"], result["mission_hours"]) == (printed("0.690929"), None)
