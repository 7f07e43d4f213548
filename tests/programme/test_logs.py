"""Results that name their requirement. All data here are illustrative."""

import datetime
import random

import jsonschema
import pytest
import xlsxwriter
from support import by_id, codes, requirement

from closeout.assessment.signing import sign
from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.project.loading import load_store
from closeout.project.schemas import schemas

HEAD = "Requirement,Method,Result,Date,Reference,Supersedes,Rationale\n"
LOG = {"id": "LOG", "kind": "log", "file": "log.csv"}
TEST, INSPECTION = {"kind": "record"}, {"kind": "record", "method": "inspection"}
FAILURE = "B,test,Fail,2026-03-09,TR-2,,\n"


def logged(project, rows, a=(INSPECTION, TEST)):
    project.write("evidence/log.csv", HEAD + rows)
    return project.declare([requirement("A", list(a)), requirement("B", TEST)], [LOG])


def standing(project):
    return by_id(project.assess()["requirements"])


def stopped(before, project):
    changes = compare(Results.model_validate(before), Results.model_validate(project.assess()))
    return {change.id for change in changes if change.regressed}


def test_a_row_counts_only_for_the_check_that_it_fits(project):
    found = standing(logged(project, 'A,I,Pass,2026-03-02,IR-7,,\n"A, B",test,,,,,\n'))
    assert [check["verdict"] for check in found["A"]["checks"]] == ["verified", "open"]
    assert "awaits a result" in found["B"]["summary"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("C,test,Pass,,,,", "log.csv:2: the requirement 'C' does not exist"),
        ("B,analysis,Pass,,,,", "log.csv:2: this result fits no check of B"),
        ("A,,Pass,,,,", "log.csv:2: this result fits more than one check of A"),
        ("B,test,Mostly,,,,", "log.csv:2: 'Mostly' in column 'Result' is not a known outcome"),
        (",test,Fail,,,,", "log.csv:2: this row names no requirement"),
        (FAILURE + "B,test,Pass,2026-04-01,TR-3,TR-2,", "it has no rationale"),
        (FAILURE + "B,test,Pass,2026-01-01,TR-3,TR-2,Staked.", "that is dated 2026-03-09"),
        (FAILURE + "B,test,Pass,2026-04-01,TR-3,TR-9,Staked.", "no earlier result 'TR-9'"),
        (FAILURE + "A,test,Pass,2026-04-01,TR-3,TR-2,Staked.", "'TR-2' is a result of B, so this cannot supersede it"),
        ("B,test,Fail,,X,Y,So.\nB,test,Fail,,Y,X,So.", "supersede each other"),
    ],
)
def test_a_row_that_cannot_be_placed_is_an_error(project, row, cause):
    assert cause in logged(project, row + "\n").refusal()


def test_a_signoff_rests_on_its_own_rows_in_any_order(project):
    own = ["A,inspection,Pass,2026-03-02,IR-7,,\n", "A,test,Pass,2026-03-03,TR-1,,\n"]
    sign(load_store(logged(project, "".join(own)).root), ["A"], "Lead", "Engineering", datetime.date(2026, 4, 1))
    for seed in range(3):
        rows = own + [FAILURE] * (seed + 1)
        assert (
            standing(logged(project, "".join(random.Random(seed).sample(rows, len(rows)))))["A"]["closure"] == "signed"
        )
    assert standing(logged(project, "".join(own).replace("TR-1", "TR-8")))["A"]["closure"] == "stale"


def test_a_retest_passes_the_gate_and_an_overwrite_does_not(project):
    before = logged(project, FAILURE).assess()
    assert standing(logged(project, FAILURE + "B,test,Pass,2026-04-01,TR-3,,\n"))["B"]["verdict"] == "failed"
    assert standing(logged(project, FAILURE + "B,test,,,TR-3,,\n"))["B"]["verdict"] == "failed"
    check = standing(logged(project, FAILURE + "B,test,Pass,2026-04-01,TR-3,TR-2,Staked.\n"))["B"]["checks"][0]
    assert (check["verdict"], codes(check)) == ("verified", ["superseded_failure"])
    assert (stopped(before, project), project.assess()["unlinked_failures"]) == (set(), [])
    for rows in (FAILURE.replace("Fail", "Pass"), "B,test,Pass,2026-04-01,TR-3,,\n", FAILURE.replace("B,", "A,")):
        assert "B" in stopped(before, logged(project, rows))


def test_a_junit_property_draws_only_its_own_case(project):
    def report(marked):
        mark = '<properties><property name="verifies" value="B"/></properties>'
        cases = f'<testcase classname="v" name="opens" time="1">{mark}</testcase>'
        cases += f'<testcase classname="v" name="shuts" time="1">{mark * marked}<failure/></testcase>'
        project.write("evidence/j.xml", f"<testsuite>{cases}</testsuite>")
        return project.declare([requirement("B", TEST)], [{"id": "J", "kind": "junit", "file": "j.xml"}]).assess()

    before, after = report(True), report(False)
    assert [own["requirements"][0]["verdict"] for own in (before, after)] == ["failed", "verified"]
    assert (before["unlinked_failures"], after["unlinked_failures"]) == ([], ["v.shuts in J"])
    assert stopped(before, project) == {"B"}


def test_a_sheet_of_results_that_no_log_reads_holds_the_check_open(project):
    project.declare([requirement("B", TEST)], [first := LOG | {"file": "log.xlsx", "sheet": "March"}])
    sheets = {"March": ["B,test,Pass"], "April": ["B,test,Fail"], "May": []}
    with xlsxwriter.Workbook(project.root / "evidence/log.xlsx") as book:
        book.add_worksheet("Notes").write_column(0, 0, ["Requirement", "Fill in a row for each."])
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate([HEAD.strip(), *rows]):
                sheet.write_row(at, 0, row.split(","))
    check = standing(project)["B"]["checks"][0]
    warning, failure = check["warnings"]
    assert (check["verdict"], failure["code"]) == ("open", "unaccounted")
    assert "evidence/log.xlsx:2 names B with a failure, and is on the sheet 'April'" in failure["message"]
    assert (warning["code"], "Sheet 'April' of evidence/log.xlsx" in warning["message"]) == ("rows_skipped", True)
    for more, verdict, said in (({}, "failed", []), ({"excluded": "A rehearsal."}, "verified", ["evidence_excluded"])):
        project.declare([requirement("B", TEST)], [first, first | {"id": "LOG2", "sheet": "April"} | more])
        check = standing(project)["B"]["checks"][0]
        assert (check["verdict"], codes(check)) == (verdict, said)


def test_columns_of_other_names_are_read_and_the_editors_schema_takes_them(project):
    project.write("evidence/log.csv", "No.,Clause,Status,Built,On\nN-1,B,Rejected,FM1,2026-03-09\n")
    named = {"row_id": "No.", "requirement": "Clause", "article": {"column": "Built"}, "date": {"column": "On"}}
    log = LOG | named | {"result": {"column": "Status", "fail": ["Rejected"]}}
    check = standing(project.declare([requirement("B", TEST)], [log]))["B"]["checks"][0]
    assert (check["verdict"], check["facts"][0]["value"]) == ("failed", "N-1; FM1, 2026-03-09")
    table = {"id": "M", "kind": "measurements", "file": "m.csv", "configuration": {"column": "Build"}}
    validator = jsonschema.Draft202012Validator(schemas()["evidence.schema.json"])
    validator.validate({"evidence": [log, table]})
    assert not validator.is_valid({"evidence": [table | {"date": {"colunm": "On"}}]})


def test_a_sheet_of_measurements_warns_until_it_is_declared(project):
    first = {"id": "M", "kind": "measurements", "file": "m.xlsx", "sheet": "March"}
    checked = [requirement("B", {"kind": "measurement", "max": "10 N", "evidence": ["M"]})]
    project.declare(checked, [first])
    with xlsxwriter.Workbook(project.root / "evidence/m.xlsx") as book:
        for name, column in {"March": ["force (N)", 5], "April": ["force (N)", 50], "Rig": ["age (h)", 9]}.items():
            book.add_worksheet(name).write_column(0, 0, column)
    second = first | {"id": "M2", "sheet": "April"}
    for evidence, said in (
        ([first], ["rows_skipped", "unaccounted"]),
        ([first, second], ["unaccounted"]),
        ([first, second | {"excluded": "A rehearsal."}], []),
    ):
        project.declare(checked, evidence).run()
        assert codes(project.results()["requirements"][0]["checks"][0]) == said


BUILT = "Id,Requirement,Result,Article,Configuration,Date,Supersedes,Rationale\n"
FIRST, OTHERS = "1,A,pass,FM1,A,2026-01-01,,", "9,B,pass,FM1,A,2026-01-05,,"
FAILED = "2,A,fail,FM1,A,2026-02-01,,"


@pytest.mark.parametrize(
    ("before", "after", "is_stopped"),
    [
        (["B", FIRST, "2,A,pending,FM1,B,,,"], ["A", FIRST, "2,A,pending,FM1,B,,,"], True),
        (["B", FIRST, "2,A,fail,FM1,B,2025-12-01,,"], ["A", FIRST, "2,A,fail,FM1,B,2025-12-01,,", OTHERS], True),
        (["A", FIRST], ["B", FIRST.replace("FM1,A", "FM1,B")], True),
        (["A", FIRST.replace("FM1", "QM")], ["A", FIRST, OTHERS], True),
        (["A", FIRST, FAILED], ["A", "1,A,pass,FM1,A,2026-03-01,2,Staked.", FAILED, OTHERS], True),
        (["A", FIRST, FAILED], ["A", FIRST, FAILED, "3,A,pass,FM1,A,2026-03-01,2,Staked."], False),
        (["A", FIRST, FAILED], ["B", FIRST, FAILED, "3,A,pass,FM1,B,2026-03-01,,"], False),
        (["A", FIRST], ["B", '1,A,pass,FM1,"A, B",2026-01-01,,Only a label changed.'], False),
        (["", FIRST.replace("FM1,A", "FM1,")], ["A", FIRST], False),
        (["A", "1,A,pending,FM1,,,,"], ["A", FIRST], False),
    ],
)
def test_the_gate_stops_an_old_result_that_is_made_to_count(project, before, after, is_stopped):
    def declared(configuration, *rows):
        project.write("closeout.yaml", {"articles": {name: {"configuration": configuration} for name in ("QM", "FM1")}})
        project.write("evidence/log.csv", BUILT + "\n".join(rows))
        return project.declare([requirement(name, TEST | {"articles": ["FM1"]}) for name in "AB"], [LOG])

    earlier = declared(*before).assess()
    assert standing(declared(*after))["A"]["verdict"] == "verified"
    assert ("A" in stopped(earlier, project)) == is_stopped
