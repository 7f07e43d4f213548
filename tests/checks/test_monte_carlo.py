"""Outputs are their own ranks, so each design value can be read from Hanson and Beard's table."""

import datetime
import json

import pytest
from support import codes, printed

from closeout.assessment.stages import run_stage
from closeout.project.loading import load_project
from closeout.project.store import EvidenceStore

CHECK = {"kind": "monte_carlo", "output": "q", "coverage": 0.9973, "risk": 0.1}
RUNS = {"id": "RUNS", "kind": "samples", "file": "runs.csv"}


@pytest.mark.parametrize(
    ("limits", "verdict", "bound"),
    [
        ({"max": 1998}, "verified", 1998),
        ({"max": 1997.5}, "open", 1998),
        ({"max": 1900}, "failed", 1998),
        ({"min": 3}, "verified", 3),
        ({"min": 2, "max": 1999}, "verified", [3, 1998]),
        ({"min": 3, "max": 1998}, "open", [3, 1998]),
    ],
)
def test_limits(project, limits, verdict, bound):
    project.table("runs.csv", q=range(1, 2001))
    result = project.judge(CHECK | limits | {"design_coverage": 0.998}, RUNS)
    assert (result["verdict"], result["bound"], result["allowed_failures"]) == (verdict, bound, 2)
    assert result["producer_risk"] == printed("0.76219")


def test_too_few_runs(project):
    project.table("runs.csv", q=range(800))
    result = project.judge(CHECK | {"max": 1e6}, RUNS)
    assert (result["verdict"], result["bound"], result["remaining"]) == ("open", None, 52)


@pytest.mark.parametrize("lost", ["", "NaN", "-inf", "null"])
def test_a_run_with_no_output_fails(project, lost):
    project.table("runs.csv", run=range(901), q=[*range(900), lost])
    result = project.judge(CHECK | {"max": 1e6}, RUNS)
    assert (result["verdict"], result["failures"], result["remaining"]) == ("open", 1, 1440 - 901)
    assert "lost_runs" in codes(result)


def test_crashed_runs_fail(project):
    project.table("runs.csv", q=range(900))
    result = project.judge(CHECK | {"max": 1e6}, RUNS | {"crashed_runs": 1})
    assert (result["runs"], result["failures"], result["verdict"]) == (901, 1, "open")


def test_cases_are_never_pooled(project):
    project.table("runs.csv", month=["Jan"] * 500 + ["Jul"] * 900, q=range(1400))
    cases = [RUNS | {"id": month, "where": {"month": month}} for month in ("Jul", "Jan")]
    result = project.judge(CHECK | {"max": 1e6, "evidence": ["Jul", "Jan"]}, *cases)
    assert (result["verdict"], result["governing_case"]) == ("open", "Jan")
    assert result["risk"] == pytest.approx(0.9973**500)


def test_json_lines_are_known_by_content(project):
    project.write("evidence/runs.csv", "".join(json.dumps({"q": value}) + "\n" for value in range(852)))
    result = project.judge(CHECK | {"max": 851}, RUNS | {"sampling": "latin_hypercube"})
    assert (result["verdict"], result["bound"], codes(result)) == (
        "verified",
        851,
        ["not_independent", "ties_at_limit", "no_plan"],
    )


def test_a_missing_column_is_named(project):
    project.table("runs.csv", max_q=[1])
    assert "Did you mean 'max_q'?" in project.refusal(CHECK | {"max": 1, "output": "maxq"}, RUNS)


def told(project):
    """The check with its charts and tables, which results.json leaves out."""
    return run_stage(EvidenceStore(load_project(project.root)), "verdicts", ["R"], datetime.date.max)["R"][0]


def months(project, **values):
    for name, runs in values.items():
        project.table(f"{name}.csv", q=runs, **{f"wind_{name}": range(len(runs))})
    return [{"id": name, "kind": "samples", "file": f"{name}.csv", "inputs": [f"wind_{name}"]} for name in values]


@pytest.mark.parametrize(
    ("limits", "margin", "fraction"),
    [
        ({"max": 2500}, 502, 502 / 2500),
        ({"max": 1998}, 0, 0),
        ({"max": 1900}, -98, -98 / 1900),
        ({"min": 0}, 3, None),
        ({"min": -10, "max": 2500}, 13, 1.3),
        # Each side holds alone, but four failures together are too many.
        ({"min": 3, "max": 1998}, None, None),
        ({"max": 1999, "plan": {"runs": 852, "allowed_failures": 0}}, None, None),
    ],
)
def test_the_margin_is_the_design_values_and_never_contradicts_the_count(project, limits, margin, fraction):
    project.table("runs.csv", q=range(1, 2001))
    result = project.judge(CHECK | limits, RUNS)
    assert (result["margin"], result["margin_fraction"]) == (margin, fraction)
    assert (result["verdict"] == "verified") == (margin is not None and margin >= 0)


@pytest.mark.parametrize("order", [["A", "B", "C"], ["C", "A", "B"], ["B", "C", "A"]])
@pytest.mark.parametrize(
    ("size", "limit", "verdict", "margin"),
    [(900, 4000, "verified", 101), (100, 4000, "open", None), (900, 5, "failed", -3894)],
)
def test_the_smallest_margin_governs_among_equal_risks(project, order, size, limit, verdict, margin):
    cases = months(project, A=range(1000, 1000 + size), B=range(3000, 3000 + size), C=range(2000, 2000 + size))
    result = project.judge(CHECK | {"max": limit, "evidence": order}, *cases)
    assert (result["verdict"], result["governing_case"], result["margin"]) == (verdict, "B", margin)
    assert told(project)["charts"][0]["series"][0]["x"][0] == 3000
    assert [driver["name"] for driver in result["drivers"]] == ["wind_B"]


def test_a_higher_risk_governs_but_the_margin_is_the_least_of_any_case(project):
    cases = months(project, A=range(900), B=range(3000, 4000))
    result = project.judge(CHECK | {"max": 4000, "evidence": ["B", "A"]}, *cases)
    assert (result["governing_case"], result["bound"], result["margin"]) == ("A", 3999, 1)


def test_the_summary_gives_the_fact_then_the_margin_then_the_risk(project):
    project.table("runs.csv", q=range(1, 2001))
    result = project.judge(CHECK | {"max": "2500 Pa"}, RUNS)
    # 0.9973 ** 2000 is 0.004484.
    assert result["summary"] == (
        "q stays under 1998 Pa in 99.73% of runs, against a limit of 2500 (margin 20%). "
        "None of 2,000 runs broke the limit. Risk 0.449%; 10% is allowed."
    )
    assert not told(project)["tables"]
    failed = project.judge(CHECK | {"max": 1900}, RUNS)["summary"]
    assert failed.startswith("100 of 2,000 runs (5%) broke the limit, and 0.27% may.")
    assert failed.endswith("below 0.0001%.")
