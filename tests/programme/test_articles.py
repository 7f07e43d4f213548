"""Articles, stages, configurations, retests and dates. All data here are illustrative."""

import datetime

import pytest
from support import codes, pass_fail, requirement, trials

from closeout.assessment.signing import sign
from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.project.loading import load_store

BOTH = {"articles": ["FM1", "FM2"]}
MASS = {"kind": "measurement", "quantity": "mass", "max": "2.66 kg", "evidence": ["E"]}
TABLE = {"id": "E", "kind": "measurements", "file": "m.csv", "article": {"column": "serial"}}


def record(name, result="pass", **more):
    return {"id": name, "kind": "record", "result": result, **more}


def judged(project, *evidence, **keys):
    return project.judge({"kind": "record", "evidence": [item["id"] for item in evidence], **keys}, *evidence)


def configured(project, **configurations):
    project.write("closeout.yaml", {"articles": {name: {"configuration": own} for name, own in configurations.items()}})
    return project


def is_stopped(before, project):
    return any(own.regressed for own in compare(*map(Results.model_validate, (before, project.assess()))))


@pytest.mark.parametrize(
    ("other", "verdicts"),
    [
        (record("B", article="fm2"), ["verified", "verified"]),
        (record("B", "fail", article="FM2"), ["verified", "failed"]),
        (record("B", article="QM"), ["verified", "open"]),
        (record("B", article="FM2", stage="qualification"), ["verified", "open"]),
        (record("B"), ["verified", "open"]),
        (record("B", "fail"), ["open", "open"]),
        (record("B", "fail", article="FM 1"), ["open", "open"]),
    ],
)
def test_each_article_is_judged_alone(project, other, verdicts):
    configured(project, QM="", FM1="", FM2="")
    check = judged(project, record("A", article="FM1"), other, stage="acceptance", **BOTH)
    assert list(check["articles"].values()) == verdicts


def test_articles_trials_are_not_pooled(project):
    evidence = [trials("A", 11, 0, article="FM1"), trials("B", 11, 0, article="FM2")]
    assert project.judge(pass_fail("A", "B", approach="classical"), *evidence)["verdict"] == "verified"
    check = project.judge(pass_fail("A", "B", approach="classical", **BOTH), *evidence)
    assert (check["verdict"], check["risk"]) == ("open", pytest.approx(0.9**11))


def test_a_table_is_judged_and_signed_by_its_articles_rows(project):
    def closure(*rows):
        project.write("evidence/m.csv", "serial,mass (kg),length (mm)\n" + "\n".join(rows))
        return project.assess()["requirements"][0]["closure"]

    project.write("evidence/m.csv", "serial,mass (kg)\nFM1,2.6\nFM2,2.7\n")
    assert project.judge(MASS | BOTH, TABLE)["articles"] == {"FM1": "verified", "FM2": "failed"}
    project.declare([requirement("R", MASS | {"articles": ["FM1"]})], [TABLE])
    sign(load_store(project.root), ["R"], "Lead", "Engineering", datetime.date(2026, 4, 1))
    assert closure("QM,2.9,100", "FM1,2.6,101") == "signed"
    assert closure("FM1,2.61,101") == "stale"


@pytest.mark.parametrize(
    ("row", "more", "listed"),
    [
        ("FM3,2.7", [], ["E (FM3) against R"]),
        ("FM3,2.6", [], []),
        ("FM3,2.7", [{"kind": "measurement", "quantity": "length", "max": "1 m"}], ["E (FM3) against R"]),
        ("FM3,2.7", [MASS | {"articles": ["FM3"], "max": "2.8 kg"}], []),
    ],
)
def test_readings_that_break_a_limit_are_listed_if_no_check_names_their_article(project, row, more, listed):
    configured(project, FM1="", FM2="", FM3="").write("evidence/m.csv", f"serial,mass (kg)\nFM1,2.6\nFM2,2.6\n{row}")
    found = project.declare([requirement("R", [MASS | BOTH, *more])], [TABLE]).assess()
    own = found["requirements"][0]
    assert (own["checks"][0]["verdict"], found["unlinked_failures"]) == ("verified", listed)
    assert codes(own["checks"][0]) == ["no_article"] * len(listed)


def test_a_mistyped_stage_does_not_hide_a_bad_reading(project):
    good = {"id": "E", "kind": "measurements", "value": "2.6 kg", "stage": "acceptance"}
    bad = good | {"id": "F", "value": "2.7 kg", "stage": "acceptence"}
    check = project.judge(MASS | {"stage": "acceptance", "evidence": ["E", "F"]}, good, bad)
    assert (check["verdict"], codes(check)) == ("open", ["unaccounted", "no_article"])
    assert project.assess()["unlinked_failures"] == ["F against R"]


def test_a_reweighing_replaces_only_its_own_articles_rows(project):
    project.write("evidence/m.csv", "serial,mass (kg)\nFM1,2.6\nFM2,2.7\n")
    project.judge(MASS | BOTH, TABLE)
    before = project.assess()
    again = {"id": "E2", "kind": "measurements", "value": "2.65 kg", "supersedes": "E", "rationale": "Ballast removed."}
    assert project.judge(MASS | BOTH, TABLE, again | {"article": "FM1"})["verdict"] == "failed"
    check = project.judge(MASS | BOTH, TABLE, again | {"article": "FM2"})
    assert (check["verdict"], codes(check), is_stopped(before, project)) == ("verified", ["superseded_failure"], False)


DATED = TABLE | {"date": {"column": "Date"}}
BUILT = DATED | {"configuration": {"column": "Config"}}
REWEIGHED = {"id": "E2", "kind": "measurements", "value": "2.65 kg", "article": "FM1", "date": "2026-04-01"}
REWEIGHED |= {"supersedes": "E", "rationale": "Ballast removed."}


def weighed(project, *rows, long=False):
    """The keys that a table with a row for each reading needs."""
    lines = ["serial,Config,Date,mass (kg),what", *(f"{row},mass" for row in rows)]
    project.write("evidence/m.csv", "\n".join(lines))
    return {"value": {"column": "mass"}, "quantity": {"column": "what"}} if long else {}


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (["FM1,A,2026-03-01,2.7", "FM1,B,2026-04-01,2.6"], "verified"),
        (["FM1,A,2026-03-01,2.6"], "open"),
        (["FM1,B,2026-03-01,2.7", "FM1,B,2026-04-01,2.6"], "failed"),
        (["FM1,B,2026-03-01,2.6", "FM1,C,2026-04-01,2.7"], "open"),
        (["FM1,B,2026-03-01,2.6", "FM1,,,2.7"], "open"),
        (["FM1,B,2091-03-01,2.6"], "open"),
    ],
)
def test_each_reading_counts_by_its_own_configuration_and_date(project, rows, verdict, long):
    form = weighed(configured(project, FM1="B"), *rows, long=long)
    assert project.judge(MASS | {"articles": ["FM1"]}, BUILT | form)["verdict"] == verdict


@pytest.mark.parametrize("table", [DATED, TABLE])
@pytest.mark.parametrize(
    ("second", "retest", "verdict"),
    [
        ("2026-03-31", "2026-04-01", "verified"),
        ("2026-04-01", "2026-04-01", "open"),
        ("2026-04-01 08:00", "2026-04-01", "open"),
        ("2026-04-01 08:00", "2026-04-01 09:10", "verified"),
        ("2026-04-01 17:45", "2026-04-01 09:10", "failed"),
        ("2026-04-02", "2026-04-01", "failed"),
    ],
)
def test_a_retest_replaces_only_what_is_shown_to_have_come_first(project, table, second, retest, verdict):
    weighed(project, "FM1,A,2026-03-01,2.7", f"FM1,A,{second},2.8")
    assert project.judge(MASS, table, REWEIGHED | {"date": retest})["verdict"] == verdict
    assert "Date the retest" in project.refusal(MASS, table, REWEIGHED | {"date": ""})


def test_a_column_of_other_configurations_that_is_not_named_warns(project):
    for built, said in (("b", []), ("A", ["other_configuration"])):
        weighed(configured(project, FM1="B"), f"FM1,{built},2026-03-01,2.6")
        assert codes(project.judge(MASS, TABLE | {"configuration": "B"})) == said
    weighed(project, 'FM1,"A, B",2026-03-01,2.6')
    assert "m.csv:2: a reading for several configurations needs a rationale" in project.refusal(MASS, BUILT)


def test_a_bad_reading_may_be_answered_by_a_change_and_not_put_down_to_one(project):
    def after(built, *rows):
        weighed(configured(project, FM1=built), *rows, f"FM1,{built},2026-04-01,2.6")
        return project.judge(MASS, BUILT)["verdict"], is_stopped(before, project)

    weighed(configured(project, FM1="B"), "FM1,B,2026-03-01,2.7")
    project.judge(MASS, BUILT)
    before = project.assess()
    assert after("C", "FM1,B,2026-03-01,2.7") == ("verified", False)
    assert after("B", "FM1,A,2026-03-01,2.7") == ("verified", True)


def test_a_cached_run_follows_the_day_of_a_reading(project):
    weighed(project, "FM1,A,2026-06-01,2.6")
    project.judge(MASS, DATED)
    for day, verdict in (("2026-05-31", "open"), ("2026-06-01", "verified")):
        project.run("--as-of", day)
        assert project.verdicts() == {"R": verdict}


def test_a_new_configuration_retires_old_evidence_and_going_back_is_stopped(project):
    old = record("A", article="FM1", configuration="A", date="2026-03-02")
    new = record("B", "fail", article="FM1", configuration="B", date="2026-03-01")
    retired = judged(configured(project, FM1="B"), old)
    assert retired["verdict"] == "open"
    assert retired["summary"] == "There is no record yet. A is of configuration A, and not the current one."
    assert judged(project, record("A", article="FM1"))["verdict"] == "open"
    assert judged(project, old, new)["verdict"] == "failed"
    before = project.assess()
    assert judged(configured(project, FM1="A"), old, new)["verdict"] == "verified"
    assert is_stopped(before, project)
    retest = record("C", article="FM1", configuration="C", date="2026-04-01")
    assert judged(configured(project, FM1="C"), old, new, retest)["verdict"] == "verified"
    assert not is_stopped(before, project)
    assert "needs a rationale" in project.refusal({"kind": "record"}, record("A", configuration=["A", "B"]))


@pytest.mark.parametrize(
    ("failure", "passed", "verdict"),
    [
        ({"configuration": "A", "date": "2026-03-01"}, {}, "verified"),
        ({"configuration": "A", "date": "2026-04-01"}, {}, "open"),
        ({"configuration": "A", "date": "2026-04-01 08:00"}, {"date": "2026-04-01 15:00"}, "verified"),
        ({"configuration": "A"}, {}, "open"),
        ({"configuration": "BB", "date": "2026-03-01"}, {}, "open"),
        ({"configuration": "Rev B", "date": "2026-03-01"}, {}, "open"),
        ({"configuration": "Rev B", "date": "2026-04-02"}, {}, "open"),
        ({"configuration": "C", "date": "2026-04-02"}, {}, "open"),
        ({"configuration": "A"}, {"configuration": ["A", "B"], "rationale": "A label changed."}, "open"),
        ({"configuration": "A"}, {"configuration": ["A", "B"], "rationale": "Again.", "supersedes": "O"}, "open"),
        ({"configuration": "A"}, {"configuration": ["A", "B"], "rationale": "Staked.", "supersedes": "F"}, "verified"),
    ],
)
def test_a_failure_of_another_configuration_stands_until_a_changed_one_is_tested(project, failure, passed, verdict):
    passed = {"configuration": "B", "date": "2026-04-01"} | passed
    evidence = record("F", "fail", article="FM1", **failure), record("P", article="FM1", **passed)
    check = judged(configured(project, FM1="B"), *evidence, record("O", article="FM1", configuration="A"))
    assert check["verdict"] == verdict
    assert set(codes(check)) == {
        "other_configuration",
        "superseded_failure" if verdict == "verified" else "unaccounted",
    }


@pytest.mark.parametrize(
    ("earlier", "cause"),
    [
        (trials("E", 20, 3), "statistical count"),
        (trials("E", 20, 0, article="FM2"), "same article"),
        (trials("E", 20, 0, date="2026-05-01"), "no earlier"),
        (record("E", "fail"), "same kind"),
    ],
)
def test_what_a_retest_may_not_replace(project, earlier, cause):
    later = trials("E2", 30, 0, supersedes="E", rationale="Reworked.", date="2026-04-01")
    assert cause in project.refusal(pass_fail("E2"), earlier, later)


def test_a_future_date_neither_verifies_nor_hides_a_failure(project):
    assert judged(project, record("A"), record("B", "fail", date="2091-01-01"))["verdict"] == "open"
    retest = record("B", date="2091-01-01", supersedes="A", rationale="Planned.")
    assert judged(project, record("A", "fail"), retest)["verdict"] == "failed"


def test_a_cached_run_follows_the_day(project):
    judged(project, record("A", date="2026-06-01"))
    for day, verdict in (("2026-05-31", "open"), ("2026-06-01", "verified")):
        project.run("--as-of", day)
        assert project.verdicts() == {"R": verdict}


def test_an_analysis_cannot_rest_on_an_old_configuration(project):
    check = {"kind": "system", "reliability": 0.9, "risk": 0.1, "structure": {"series": ["a"]}, "blocks": {"a": "A"}}
    item = trials("A", 300, 0, article="FM1", configuration="A")
    assert configured(project, FM1="A").judge(check | {"evidence": []}, item)["verdict"] == "verified"
    assert configured(project, FM1="B").judge(check | {"evidence": []}, item)["verdict"] == "open"
