"""Activities: what a check needs from them, their states, and the gate."""

import itertools

import pytest
from support import by_id, codes, requirement

RECORD = {"kind": "record"}
LOG = {"id": "LOG", "kind": "log", "file": "log.csv"}
VIB = {"id": "VIB", "method": "test", "verifies": ["A", "B"], "date": "2026-03-02"}
TVAC = {"id": "TVAC", "method": "test", "verifies": ["B"], "date": "2099-04-06", "after": ["VIB"]}
HEADINGS = "Activity,Requirement,Result,Article,Id,Date,Supersedes,Rationale"
MASS = {"kind": "measurement", "max": "250 g"}


def declare(project, *rows, plan=(VIB, TVAC), a=RECORD, evidence=(LOG,), more=()):
    project.declare([requirement("A", a), requirement("B", RECORD), *more], evidence)
    project.write("requirements/plan.yaml", {"activities": list(plan)})
    project.write("evidence/log.csv", "".join(f"{row}{',' * (7 - row.count(','))}\n" for row in (HEADINGS, *rows)))


def standing(project):
    results = project.assess()
    verdicts = {entry["id"]: entry["verdict"] for entry in results["requirements"]}
    return verdicts | {entry["id"]: entry["state"] for entry in results["activities"]}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], "open open planned planned"),
        (["VIB,,"], "open open planned planned"),
        (["VIB,,Pass"], "verified open passed planned"),
        (["VIB,A,Pass"], "verified open incomplete planned"),
        ([",A,Pass", ",B,Pass"], "open open planned planned"),
        (["VIB,,Pass", "TVAC,,Pass"], "verified verified passed passed"),
        (["VIB,,Pass", "TVAC,,Pass", "VIB,B,Fail"], "verified failed failed passed"),
        (["VIB,,Fail", "VIB,A,Pass"], "failed failed failed planned"),
        (["VIB,,Pass", "TVAC,A,Fail"], "failed open passed failed"),
        (["VIB,,Pass,,,2099-01-01"], "open open planned planned"),
        (["VIB,,Fail,,R1", "VIB,,Pass,,R2,,R1,Staked."], "verified open passed planned"),
        (["VIB,,Fail,,R1", "VIB,A,Pass,,R2,,R1,Staked."], "verified failed failed planned"),
        (["VIB,,Fail,,R1", ',"A, B",Pass,,R2,,R1,Staked.'], "verified open passed planned"),
    ],
)
def test_rows_decide_verdicts_and_states(project, rows, expected):
    declare(project)
    project.write("evidence/log.csv", "\n".join([HEADINGS, *rows, ""]))
    assert " ".join(standing(project).values()) == expected


def test_b_is_verified_only_when_both_activities_pass_and_nothing_fails(project):
    for whole, single, thermal in itertools.product([None, "Pass", "Fail"], repeat=3):
        said = {"VIB,": whole, "VIB,B": single, "TVAC,": thermal}
        declare(project, *(f"{row},{result}" for row, result in said.items() if result))
        is_complete = (whole or single) and thermal
        assert standing(project)["B"] == (
            "failed" if "Fail" in said.values() else "verified" if is_complete else "open"
        )


def test_what_is_overdue_ready_and_would_close(project):
    more = [requirement("TOP"), requirement("C", RECORD, parents=["TOP"])]
    plan = [VIB | {"verifies": ["A", "B", "C"]}, TVAC]
    for rows, expected in [
        ([], [(True, True, ["A", "TOP", "C"]), (False, False, [])]),
        (["VIB,,Pass"], [(False, False, []), (False, True, ["B"])]),
        (["VIB,,Pass", ",B,Pending"], [(False, False, []), (False, True, [])]),
    ]:
        declare(project, *rows, plan=plan, more=more)
        assert [(one["overdue"], one["ready"], one["closes"]) for one in project.assess()["activities"]] == expected


@pytest.mark.parametrize(("of_check", "of_plan"), [([], ["FM1", "FM2"]), (["FM1", "FM2"], []), (["FM1", "FM2"],) * 2])
def test_each_article_needs_a_result(project, of_check, of_plan):
    setup = {"plan": [{"id": "VIB", "verifies": ["A"], "articles": of_plan}], "a": RECORD | {"articles": of_check}}
    declare(project, "VIB,,Pass,FM1", ",A,Pass,FM2", **setup)
    assert standing(project) == {"A": "open", "B": "open", "VIB": "incomplete"}
    declare(project, "VIB,,Pass,FM1", "VIB,,Pass,FM2", **setup)
    assert standing(project) == {"A": "verified", "B": "open", "VIB": "passed"}


def test_a_test_is_no_inspection(project):
    for checks in ([RECORD, RECORD | {"method": "inspection"}], RECORD | {"method": "inspection"}):
        declare(project, "VIB,,Pass", a=checks)
        assert standing(project)["A"] == "open"
        assert "A" not in project.assess()["activities"][0]["closes"]


@pytest.mark.parametrize(
    ("row", "mass", "expected"),
    [
        ("VIB,,Pass", None, ("open", "incomplete")),
        ("VIB,,Pass", "260 g", ("failed", "failed")),
        ("VIB,,Fail", "240 g", ("verified", "failed")),
        ("TVAC,,", "240 g", ("verified", "passed")),
    ],
)
def test_a_computed_check_is_decided_by_its_data(project, row, mass, expected):
    weighed = [{"id": "M", "kind": "measurements", "value": mass, "activity": "VIB"}] if mass else []
    declare(project, row, a=MASS, plan=[VIB | {"verifies": ["A"]}, TVAC], evidence=[LOG, *weighed])
    assert (standing(project)["A"], standing(project)["VIB"]) == expected


def test_a_record_and_a_test_report_can_name_an_activity(project):
    project.write("evidence/t.xml", '<testsuite tests="1"><testcase name="t"/></testsuite>')
    record = {"id": "E", "kind": "record", "result": "pass", "activity": "VIB"}
    declare(project, evidence=[LOG, record, {"id": "T", "kind": "junit", "file": "t.xml", "activity": "TVAC"}])
    assert standing(project) == {"A": "verified", "B": "verified", "VIB": "passed", "TVAC": "passed"}


@pytest.mark.parametrize("name", ["VIB", "vib"])
def test_a_failure_that_does_not_count_holds_the_checks_open(project, name):
    declare(project, "VIB,,Pass,,kept", f"{name},,Fail,,lost", evidence=[LOG | {"where": {"Id": "kept"}}])
    assert standing(project)["A"] == "open"
    declare(project, "VIB,,Pass")
    project.write("evidence/lab.csv", f"Activity,Result\n{name},Fail\n")
    assert standing(project)["A"] == "open"


def test_an_activity_column_means_nothing_without_activities(project):
    project.declare([requirement("A", RECORD)], [LOG])
    found = []
    for heading in ("Activity", "Remark"):
        project.write("evidence/log.csv", f"{heading},Requirement,Result\nShaking,A,Pass\n")
        found.append(project.assess()["requirements"])
    assert found[0] == found[1]
    assert found[0][0]["verdict"] == "verified"


@pytest.mark.parametrize(
    ("row", "plan", "words"),
    [
        ("VIBE,,Pass", [VIB], "the activity 'VIBE' does not exist"),
        (",,Pass", [VIB], "names no requirement and no activity"),
        ("VIB,,Pass", [VIB | {"verifies": ["Z"]}], "the requirement 'Z' does not exist"),
        ("VIB,,Pass", [VIB | {"after": ["Z"]}], "the activity 'Z' does not exist"),
        ("VIB,,Pass", [VIB | {"after": ["TVAC"]}, TVAC], "circle: VIB after TVAC after VIB"),
        ("VIB,,Pass", [VIB, VIB], "already used"),
    ],
)
def test_faults(project, row, plan, words):
    declare(project, row, plan=plan)
    assert words in project.refusal()


def test_a_late_plan_warns_until_the_activity_passes(project):
    plan, more = [VIB | {"verifies": ["C"]}], [requirement("C", RECORD, due="2026-03-01")]
    for rows, expected in (([], ["planned_late"]), (["VIB,,Pass"], [])):
        declare(project, *rows, plan=plan, more=more)
        assert codes(by_id(project.assess()["requirements"])["C"]) == expected


def test_a_run_follows_the_plan_and_the_day(project):
    declare(project, "VIB,,Pass", plan=[VIB], more=[requirement("C", RECORD)])
    assert "stops at C." in project.run("--fail-on", "unplanned", status=1).stderr
    declare(project, "VIB,,Pass", plan=[VIB, TVAC | {"verifies": ["B", "C"]}], more=[requirement("C", RECORD)])
    for day, is_overdue in (("2099-04-06", False), ("2099-04-07", True)):
        project.run("--fail-on", "unplanned", "--as-of", day)
        assert (project.verdicts()["B"], project.results()["activities"][1]["overdue"]) == ("open", is_overdue)


def test_the_gate_sees_outstanding_work_leave_the_plan(project):
    owed, more = TVAC | {"articles": ["FM1", "FM2"]}, [requirement("C", RECORD)]
    declare(project, "VIB,,Pass", plan=[VIB, owed], more=more)
    project.run()
    project.write("old.json", (project.reports / "results.json").read_text())
    for plan, status in [
        ([VIB], 1),
        ([VIB, owed | {"verifies": []}], 1),
        ([VIB, owed | {"articles": ["FM1"]}], 1),
        ([VIB | {"verifies": ["A", "B", "C"]}, owed], 1),
        ([VIB, owed | {"date": "2099-05-01", "verifies": ["B", "C"]}], 0),
    ]:
        declare(project, "VIB,,Pass", plan=plan, more=more)
        shown = project.command("diff", project.root / "old.json", "--fail-on", "regressed", status=status).stdout
        assert ("loosened" in shown) == bool(status)


def test_a_sign_off_covers_the_plan_but_not_its_dates(project):
    found = []
    for plan in ([VIB], [VIB | {"date": "2026-05-01", "owner": "Lab"}], [VIB | {"procedure": "TP-2"}]):
        declare(project, "VIB,,Pass", plan=plan)
        found.append(project.assess()["requirements"][0]["fingerprint"])
    assert found[0] == found[1] != found[2]
