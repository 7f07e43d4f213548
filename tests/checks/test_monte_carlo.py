"""Outputs are their own ranks, so each design value can be read from Hanson and Beard's table."""

import json

import pytest
from support import codes, printed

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
    assert (result["verdict"], result["bound"], codes(result)) == ("verified", 851, ["not_independent"])


def test_a_missing_column_is_named(project):
    project.table("runs.csv", max_q=[1])
    assert "Did you mean 'max_q'?" in project.refusal(CHECK | {"max": 1, "output": "maxq"}, RUNS)
