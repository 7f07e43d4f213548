"""What a retest replaces, and what it leaves standing. All data here are illustrative."""

import datetime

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
    assert "could be of force and preload" in forces(project, AGAIN | TYPED).refusal()
    checks = [{"kind": "measurement", "max": "10 N", "quantity": name} for name in ("force", "preload")]
    project.declare([requirement("R", checks)], [TYPED | {"id": "E", "verifies": "R"}])
    assert "could be of force and preload" in project.refusal()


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
    start, degrees = datetime.datetime(2026, 3, 1, 23), [20, *[70] * 4, *[-30] * 4, 20]
    rows = (f"{start + datetime.timedelta(minutes=20 * at)},{own}" for at, own in enumerate(degrees))
    project.write("evidence/e.csv", "\n".join(["Time,T (degC)", *rows]))
    check = {"kind": "cycling", "time": "Time", "quantity": "T", "hot": "60 degC", "cold": "-20 degC", "dwell": "1 h"}
    log = {"id": "E", "kind": "measurements", "file": "e.csv", "date": {"column": "Time"}}
    found = project.judge(check | {"cycles": 1, "evidence": ["E"]}, log)
    assert found["verdict"] == "verified", found["summary"]


def parts(name, *items, **more):
    listed = [{"name": item, "value": "6 kg"} if isinstance(item, str) else item for item in items]
    return {"id": name, "kind": "items", "items": listed, "article": "FM1", "configuration": "B"} | more


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        (parts("E", "Payload", article="QM"), parts("F", "Frame"), "open"),
        (parts("E", "Payload", stage="PDR"), parts("F", "Frame"), "open"),
        (parts("E", "Payload", configuration="A"), parts("F", "Frame"), "open"),
        (parts("E", "Frame", "Dummy", article="QM"), parts("F", "Frame"), "verified"),
        (parts("E", "Frame", "Boom"), parts("F", "Frame") | AGAIN, "open"),
        (
            parts("E", "Frame", "Boom"),
            parts("F", "Frame", {"name": "Boom", "value": "6 kg", "count": 0}) | AGAIN,
            "verified",
        ),
    ],
)
def test_a_budget_does_not_pass_on_a_part_of_its_sum(project, first, second, verdict):
    project.write("closeout.yaml", {"articles": {name: {"configuration": "B"} for name in ("QM", "FM1")}})
    check = {"kind": "budget", "max": "10 kg", "articles": ["FM1"], "stage": "CDR", "evidence": ["E", second["id"]]}
    found = project.judge(check, first, second)
    assert (found["verdict"], "left_out" in codes(found)) == (verdict, verdict == "open")


@pytest.mark.parametrize(
    ("again", "tests", "verdict"), [("a", [], "open"), ("ab", [], "verified"), ("a", ["t.a"], "verified")]
)
def test_a_report_that_replaces_another_must_have_the_tests_that_failed(project, again, tests, verdict):
    def report(name, cases, inside):
        listed = "".join(f'<testcase classname="t" name="{case}" time="1">{inside}</testcase>' for case in cases)
        project.write(f"evidence/{name}.xml", f"<testsuite>{listed}</testsuite>")
        return {"id": name, "kind": "junit", "file": f"{name}.xml"}

    evidence = report("E", "ab", "<failure/>"), report("AGAIN", again, "") | AGAIN
    assert project.judge({"kind": "record", "tests": tests, "evidence": ["E"]}, *evidence)["verdict"] == verdict


def test_sweeps_of_different_days_are_not_averaged(project):
    rows = (f"2026-03-0{day},{hertz},{level}" for day, level in ((1, 0.6), (2, 1.4)) for hertz in range(10, 60, 10))
    project.write("evidence/e.csv", "\n".join(["Date,f (Hz),y (g^2/Hz)", *rows]))
    check = {"kind": "envelope", "x": "f", "quantity": "y", "reference": [[10, 1], [50, 1]], "tolerance": "3 dB"}
    sweeps = {"id": "E", "kind": "measurements", "file": "e.csv", "date": {"column": "Date"}}
    # Their RMS are the roots of 0.6 and 1.4 times the reference's, 23% under it and 18% over.
    assert project.judge(check | {"rms_tolerance": "10%", "evidence": ["E"]}, sweeps)["verdict"] == "failed"
