import numpy as np
import pytest
from support import requirement

from closeout.closure.changes import compare
from closeout.model.results import Results

TABLE = {"id": "E", "kind": "measurements", "file": "m.csv"}
LONG = TABLE | {"quantity": {"column": "what"}, "value": {"column": "value"}, "unit": {"column": "unit"}}
BY_NUMPY = {
    "median": np.median,
    "min": np.min,
    "max": np.max,
    "sum": np.sum,
    "count": len,
    "rms": lambda x: np.linalg.norm(x) / len(x) ** 0.5,
    "sd": lambda x: np.std(x, ddof=1),
    "peak_to_peak": np.ptp,
    "p25": lambda x: np.percentile(x, 25, method="inverted_cdf"),
    "p87.5": lambda x: np.percentile(x, 87.5, method="inverted_cdf"),
}


def check(**keys):
    return {"kind": "measurement", "evidence": ["E"], "quantity": "x", **keys}


def judge(project, text, item=TABLE, **keys):
    project.write("evidence/m.csv", text.replace(";", "\n") + "\n")
    return project.judge(check(**keys), item)


@pytest.mark.parametrize("name", BY_NUMPY)
def test_the_worst_group_against_numpy(project, name):
    random = np.random.default_rng(len(name))
    values, groups = random.normal(3, 2, 90).round(3), random.choice(list("abc"), 90)
    text = "g,x;" + ";".join(f"{group},{value}" for group, value in zip(groups, values, strict=True))
    expected = {group: BY_NUMPY[name](values[groups == group]) for group in "abc"}
    result = judge(project, text, statistic=name, per="g", max=1000)
    assert result["estimate"] == pytest.approx(max(expected.values()), rel=1e-12)
    assert (result["verdict"], result["groups"], result["readings"], result["risk"]) == ("verified", 3, 90, None)
    assert expected[result["worst_group"]] == max(expected.values())


@pytest.mark.parametrize("name", BY_NUMPY)
def test_a_missing_reading_fails_only_if_any_value_would(project, name):
    random = np.random.default_rng(7)
    values = random.normal(3, 2, 9).round(2)
    text = "n,x;" + ";".join(f"{at},{value}" for at, value in enumerate([*values, "", ""]))
    fills = (-1e6, 0, values.mean(), 1e6)
    possible = [BY_NUMPY[name](np.append(values, [fill, fill])) for fill in fills]
    least, most = (9, 11) if name == "count" else (min(possible), max(possible))
    for side, edge, way in (("max", least, -1), ("min", most, 1)):
        if abs(edge) < 1e4:
            assert judge(project, text, statistic=name, **{side: float(edge + way * 0.001)})["verdict"] == "failed"
            assert judge(project, text, statistic=name, **{side: float(edge - way * 0.001)})["verdict"] == "open"
        else:
            assert judge(project, text, statistic=name, **{side: way * 1000})["verdict"] == "open"


@pytest.mark.parametrize(
    ("text", "keys", "estimate"),
    [
        ("x (degC);10;20;30", {"statistic": "sd", "max": "20 degF"}, 18),
        ("x (degC);10;20;30", {"statistic": "peak_to_peak", "max": "20 K"}, 20),
        ("x (degC);10;20;30", {"statistic": "median", "max": "300 K"}, 293.15),
        ("x (degC);1;2", {"statistic": "sum", "max": "3 K", "difference": True}, 3),
        ("x (V);28.1;28.3", {"statistic": "peak_to_peak", "max": "200 mV"}, 200),
        ("x (dBm);10;12", {"statistic": "peak_to_peak", "max": "3 dB"}, 2),
        ("x (dBm);10;10", {"statistic": "sum", "max": "14 dBm"}, 10 * np.log10(20)),
        ("x (dBm);10;10", {"statistic": "sum", "max": "1 W"}, 0.02),
        ("x (dB);1;2", {"statistic": "sum", "max": "3 dB"}, 3),
        ("x (N);1;2", {"statistic": "count", "max": 2}, 2),
        ("t (min),x (A);0,0;30,2;60,2", {"statistic": {"integral": "t"}, "max": "2000 mAh"}, 1500),
        ("t (s),x (dBm);0,30;2,30", {"statistic": {"integral": "t"}, "max": "3 J"}, 2),
        ("t (h),x (degC);0,1;2,3", {"statistic": {"integral": "t"}, "max": "5 K*h", "difference": True}, 4),
        ("t (h),x (degC);0,1;2,3", {"statistic": {"integral": "t"}, "max": "300 degC*min", "difference": True}, 240),
        ("t (s),x (m/s);2,1;0,3", {"statistic": {"integral": "t"}, "max": 5}, 4),
        ("t,x (W);2025-01-01 00:00:00.25,2;2025-01-01 00:00:01,2", {"statistic": {"integral": "t"}, "max": "2 J"}, 1.5),
        ("y,x (s);5,1;2,2;7,3", {"statistic": {"at_min": "y"}, "max": "2000 ms"}, 2000),
        ("x;" + ";".join(map(str, range(1, 101))), {"statistic": "p7", "max": 7}, 7),
    ],
)
def test_closed_forms_with_units(project, text, keys, estimate):
    result = judge(project, text, **keys)
    assert (result["verdict"], result["estimate"]) == ("verified", pytest.approx(estimate))


@pytest.mark.parametrize(
    ("text", "keys", "verdict"),
    [
        ("n,x;1,1;2,1;3,1;4,9", {"share": "75%"}, "verified"),
        ("n,x;1,1;2,1;3,1;4,9", {"share": "76%"}, "failed"),
        ("n,x;1,1;2,1;3,;4,9", {"share": "75%"}, "open"),
        ("n,x;1,1;2,1;3,;4,9", {"share": "76%"}, "failed"),
        ("g,x;a,1;a,1;a,1;b,9", {"share": "75%", "per": "g"}, "failed"),
        ("g,x;a,1;a,1;b,9", {"statistic": "mean", "per": "g"}, "failed"),
        ("g,x;a,3;A,3", {"statistic": "sum", "per": "g"}, "failed"),
        ("g,x;a,1;,1", {"statistic": "sum", "per": "g"}, "open"),
        ("g,x;a,1;b,", {"per": "g"}, "open"),
        ("x;1", {"statistic": "sd"}, "open"),
        ("t,x;0,1;1,1;0,1;1,1", {"statistic": {"integral": "t"}}, "open"),
        ("t,x;0,1;,1;2,1", {"statistic": {"integral": "t"}}, "open"),
        ("y,x;7,1;7,9", {"statistic": {"at_max": "y"}}, "open"),
        ("y,x;7,9;,1", {"statistic": {"at_max": "y"}}, "open"),
        ("y,x;7,9;1,", {"statistic": {"at_max": "y"}}, "failed"),
        ("d,x;2025-01-01,1;2025-03-01,1", {"statistic": "sum", "per": {"column": "d", "period": "month"}}, "verified"),
        ("d,x;2025-01-01,1;,1", {"statistic": "sum", "per": {"column": "d", "period": "month"}}, "open"),
        (
            "d,x;2025-01-01,1;2025-01-03,1",
            {"statistic": "count", "per": {"column": "d", "period": "day"}, "min": 1},
            "open",
        ),
    ],
)
def test_verdicts(project, text, keys, verdict):
    assert judge(project, text, max=5, **keys)["verdict"] == verdict


def test_an_integral_is_shared_between_days(project):
    text = "t,x (W);2025-01-01 20:00,0;2025-01-01 22:00,0;2025-01-02 02:00,4;2025-01-02 03:00,4"
    result = judge(project, text, statistic={"integral": "t"}, per={"column": "t", "period": "day"}, max="9 Wh")
    assert (result["verdict"], result["estimate"], result["readings"]) == ("failed", pytest.approx(10), 4)


def test_long_tables(project):
    text = "t (s),what,value,unit;0,x,1,N;0,y,5,V;1,x,0.003,kN;1,y,9,V;2,x,1,N;2,y,4,V"
    assert judge(project, text, LONG, statistic={"integral": "t"}, max="9 N*s")["estimate"] == 4
    assert judge(project, text, LONG, statistic={"at_max": "y"}, max="9 N")["estimate"] == 3
    assert judge(project, text, LONG, statistic={"at_max": "t"}, max="9 N")["estimate"] == 1
    assert judge(project, text, LONG, statistic="sum", per="t", max="9 N")["estimate"] == 3


def test_files_are_pooled_but_each_is_a_curve_of_its_own(project):
    project.write("evidence/a.csv", "t (s),x (N)\n0,1\n1,1\n")
    project.write("evidence/b.csv", "t (s),x (kN)\n0,0.002\n1,0.004\n")
    item = TABLE | {"file": "?.csv"}
    assert project.judge(check(statistic="sum", max="9 N"), item)["estimate"] == 8
    assert project.judge(check(statistic={"integral": "t"}, min="2 N*s"), item)["estimate"] == 1


def test_a_row_that_a_mistyped_label_leaves_out_of_a_sum(project):
    item = TABLE | {"where": {"phase": "cruise"}}
    assert judge(project, "phase,x;cruise,3;cruse,3", item, statistic="sum", max=5)["verdict"] == "open"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"statistic": "median", "risk": 0.1}, "monte_carlo"),
        ({"statistic": "average"}, "Did you mean 'mean'"),
        ({"statistic": "p101"}, "not a percentile"),
        ({"statistic": "sum", "share": "90%"}, "takes no 'statistic'"),
        ({"share": 98}, "at most 100%"),
        ({"per": "nothing"}, "nothing"),
        ({"statistic": {"integral": "t"}, "unit": "N"}, "the integral is in N*s"),
    ],
)
def test_refusals(project, keys, words):
    project.write("evidence/m.csv", "t (s),x (N)\n0,1\n1,2\n")
    assert words in str(project.refusal(check(max=5, **keys), TABLE))


def test_a_sign_off_goes_stale_when_a_reading_changes_group(project):
    project.write("evidence/m.csv", "g,x\na,1\na,2\nb,3\n")
    project.declare([requirement("R", check(statistic="sum", per="g", max=9))], [TABLE])
    before = project.assess()["requirements"][0]["fingerprint"]
    project.edit("evidence/m.csv", "a,2", "b,2")
    assert project.assess()["requirements"][0]["fingerprint"] != before


@pytest.mark.parametrize(
    ("before", "after", "is_eased"),
    [
        (({}, "a,1;b,2"), ({"share": "90%"}, "a,1;b,2"), True),
        (({"share": "90%"}, "a,1;b,2"), ({"share": "80%"}, "a,1;b,2"), True),
        (({"share": "90%"}, "a,1;b,2"), ({}, "a,1;b,2"), False),
        (({"statistic": "sum"}, "a,3;b,3"), ({"statistic": "sum", "per": "g"}, "a,3;b,3"), True),
        (({"statistic": "sum"}, "a,3;b,3"), ({"statistic": "sum"}, "a,3"), True),
        (({"statistic": "sum", "per": "g"}, "a,3;a,3"), ({"statistic": "sum", "per": "g"}, "a,3;b,3"), True),
        (({"statistic": "sum", "per": "g"}, "a,3;b,3"), ({"statistic": "sum", "per": "g"}, "a,3;b,3;c,1"), False),
        (({"statistic": {"integral": "g"}}, "0,3;2,3"), ({"statistic": {"integral": "g"}}, "0,3;1,3"), True),
        (({"statistic": {"at_max": "g"}}, "1,3;2,9"), ({"statistic": {"at_max": "g"}}, "3,3;2,9"), True),
    ],
)
def test_the_gate(project, before, after, is_eased):
    results = []
    for keys, rows in (before, after):
        judge(project, f"g,x;{rows}", max=5, **keys)
        results.append(Results.model_validate(project.assess()))
    assert any(change.regressed for change in compare(*results)) == is_eased


def test_derived_quantities(project):
    item, text = TABLE | {"derive": {"x": "u * i"}}, "t (s),u (V),i (A);0,2,1;1,2,3;2,1,1"
    assert judge(project, text, item, statistic={"integral": "t"}, max="9 J")["estimate"] == 7.5
    assert judge(project, text, item, quantity="t", statistic={"at_max": "x"}, max="9 s")["estimate"] == 1


def test_derived_quantities_in_a_long_table(project):
    item = LONG | {"derive": {"x": "u * i"}, "pair_by": ["t"]}
    text = "t (s),what,value,unit;0,u,2,V;0,i,1,A;1,u,2,V;1,i,3,A;2,u,1,V;2,i,1,A"
    assert judge(project, text, item, statistic={"integral": "t"}, max="9 J")["estimate"] == 7.5
    assert judge(project, text, item, quantity="i", statistic={"at_max": "x"}, max="9 A")["estimate"] == 3
