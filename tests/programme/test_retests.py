"""What a retest replaces, and what it leaves standing. All data here are illustrative."""

import pytest
from support import codes, requirement

AGAIN = {"id": "AGAIN", "supersedes": "E", "rationale": "Reworked.", "date": "2026-04-01"}
TABLE = {"kind": "measurements", "article": {"column": "SN"}, "date": {"column": "Date"}}
TYPED = {"kind": "measurements", "value": "5 N", "article": "FM1"}


def verdicts(project):
    return [own["verdict"] for own in project.assess()["requirements"]]


def forces(project, *evidence):
    project.write("evidence/e.csv", "SN,Date,force (N),preload (N)\nFM1,2026-03-01,50,60\n")
    check = {"kind": "measurement", "max": "10 N", "evidence": ["E"]}
    requirements = [requirement(name, check | {"quantity": name}) for name in ("force", "preload")]
    return project.declare(requirements, [TABLE | {"id": "E", "file": "e.csv"}, *evidence])


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, ["verified", "verified"]),
        ({"verifies": "A"}, ["verified", "failed"]),
    ],
)
def test_a_retest_counts_only_where_it_says(project, more, expected):
    failure = {"id": "E", "kind": "record", "result": "fail", "verifies": ["A", "B"]}
    retest = AGAIN | {"kind": "record", "result": "pass"} | more
    assert (
        verdicts(project.declare([requirement(name, {"kind": "record"}) for name in "AB"], [failure, retest]))
        == expected
    )


@pytest.mark.parametrize(
    "retest", [TYPED | {"quantity": "force"}, TYPED | {"verifies": "force"}, TABLE | {"file": "again.csv"}]
)
def test_a_retest_of_one_quantity_leaves_the_other(project, retest):
    project.write("evidence/again.csv", "SN,Date,force (N)\nFM1,2026-04-01,5\n")
    assert verdicts(forces(project, AGAIN | retest)) == ["verified", "failed"]


def test_a_reading_with_no_name_cannot_stand_for_two_quantities(project):
    assert "this retest could be of force and preload" in forces(project, AGAIN | TYPED).refusal()


@pytest.mark.parametrize("more", [{"quantity": "froce"}, {"quantity": "force", "method": "inspection"}])
def test_a_retest_that_fits_no_check_is_an_error(project, more):
    assert "this retest fits no check that uses E" in forces(project, AGAIN | TYPED | more).refusal()


def test_a_row_with_no_date_is_not_replaced(project):
    forces(project, AGAIN | TYPED | {"quantity": "force"}).edit("evidence/e.csv", "2026-03-01", "")
    assert verdicts(project) == ["failed", "failed"]


@pytest.mark.parametrize(("article", "verdict"), [("FM1", "verified"), ("FM2", "failed")])
def test_a_table_can_be_the_retest_of_a_typed_reading(project, article, verdict):
    project.write("evidence/again.csv", f"SN,Date,force (N)\n{article},2026-04-01,5\n")
    failure = TYPED | {"id": "E", "value": "50 N", "date": "2026-03-01"}
    check = {"kind": "measurement", "max": "10 N", "evidence": ["E"]}
    assert project.judge(check, failure, AGAIN | TABLE | {"file": "again.csv"})["verdict"] == verdict


def test_a_column_of_other_articles_that_is_not_named_warns(project):
    project.write("evidence/e.csv", "Article,force (N)\nQM,5\n")
    check = {"kind": "measurement", "quantity": "force", "max": "10 N", "evidence": ["E"]}
    for article, said in (("QM", []), ("FM1", ["no_article"])):
        assert (
            codes(project.judge(check, {"id": "E", "kind": "measurements", "file": "e.csv", "article": article}))
            == said
        )


def test_a_chambers_clock_can_date_its_rows_across_midnight(project):
    stamps = ["01 22", "01 23", "02 00", "02 01", "02 02", "02 03"]
    rows = (f"2026-03-{stamp}:00,{degrees}" for stamp, degrees in zip(stamps, [20, 70, 70, -30, -30, 20], strict=True))
    project.write("evidence/e.csv", "\n".join(["Time,T (degC)", *rows]))
    check = {"kind": "cycling", "time": "Time", "quantity": "T", "hot": "60 degC", "cold": "-20 degC", "dwell": "1 h"}
    log = {"id": "E", "kind": "measurements", "file": "e.csv", "date": {"column": "Time"}}
    found = project.judge(check | {"cycles": 1, "max_gap": "1 h", "evidence": ["E"]}, log)
    assert found["verdict"] == "verified", found["summary"]
