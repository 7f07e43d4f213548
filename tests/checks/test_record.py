import pytest
from support import codes, needs_samples

CHECK = {"kind": "record"}
TESTS = {"id": "J", "kind": "junit", "file": "j.xml"}


@needs_samples
@pytest.mark.parametrize(
    ("name", "counts", "verdict"),
    [
        ("pytest_6_2", [1, 2, 3, 0], "failed"),
        ("ctest", [3, 1, 1, 0], "failed"),
        ("surefire", [2, 2, 1, 0], "failed"),
        ("surefire_flaky", [0, 0, 0, 1], "open"),
    ],
)
def test_public_reports(project, name, counts, verdict):
    result = project.judge(CHECK, TESTS | {"file": project.sample(f"junit/{name}.xml")})
    assert (list(result["tests"].values()), result["verdict"]) == (counts, verdict)


@pytest.mark.parametrize(
    ("inside", "verdict"),
    [
        ("", "verified"),
        ('<testcase name="b" status="run" result="completed"/>', "verified"),
        ('<testcase name="b" status="notrun" result="suppressed"/>', "open"),
        ('<testcase name="b" status="run" result="skipped"/>', "open"),
        ('<testcase name="b" status="disabled"/>', "open"),
        ('<testcase name="b" status="fail"/>', "failed"),
        ('<testcase name="a"/>', "open"),
        ('<testcase name="b"><skipped/><error/></testcase>', "failed"),
        ('<testsuite><testsuite><testcase name="b"><failure/></testcase></testsuite></testsuite>', "failed"),
        ('<error message="set-up crashed"/>', "failed"),
    ],
)
def test_the_cases_decide_and_not_the_totals(project, inside, verdict):
    suite = f'<testsuite name="pytest"><testcase name="a"/>{inside}</testsuite>'
    project.write("evidence/j.xml", f'<testsuites xmlns="urn:x" failures="0">{suite}</testsuites>')
    assert project.judge(CHECK, TESTS)["verdict"] == verdict


@pytest.mark.parametrize(
    ("patterns", "verdict"),
    [
        (["gnc.*"], "verified"),
        (["gnc::burn[1]"], "verified"),
        (["burn"], "verified"),
        (["burn", "gone"], "open"),
        (["*"], "failed"),
    ],
)
def test_patterns(project, patterns, verdict):
    cases = '<testcase classname="gnc" name="burn[1]"/><testcase classname="tm" name="x"><failure/></testcase>'
    project.write("evidence/j.xml", f"<testsuite>{cases}</testsuite>")
    assert project.judge(CHECK | {"tests": patterns}, TESTS)["verdict"] == verdict


@pytest.mark.parametrize(
    "case",
    [
        '<testcase classname="a.b.Class" name="y"><failure/></testcase>',
        '<testcase classname="" name="c"><error message="collection failure"/></testcase>',
    ],
)
def test_a_pattern_cannot_hide_a_failure_inside_it_or_a_module_that_did_not_load(project, case):
    project.write("evidence/j.xml", f'<testsuite><testcase classname="a.b" name="x"/>{case}</testsuite>')
    assert project.judge(CHECK | {"tests": "a.b"}, TESTS)["verdict"] == "failed"


def test_a_report_with_no_tests_verifies_nothing(project):
    project.write("evidence/j.xml", '<testsuite tests="9" failures="1"/>')
    result = project.judge(CHECK, TESTS)
    assert (result["verdict"], codes(result)) == ("open", ["totals_disagree"])
    project.write("evidence/j.xml", "<testsuite>\n<testcase name=")
    assert "evidence/j.xml:2: not valid XML" in project.refusal(CHECK, TESTS)


@pytest.mark.parametrize(("result", "verdict"), [("pass", "verified"), ("Failed", "failed"), ("pending", "open")])
def test_records(project, result, verdict):
    assert project.judge(CHECK, {"id": "E", "kind": "record", "result": result})["verdict"] == verdict


def test_evidence_is_excluded_only_with_a_reason(project):
    good, bad = ({"id": result, "kind": "record", "result": result} for result in ("pass", "fail"))
    both = CHECK | {"evidence": ["pass", "fail"]}
    result = project.judge(both, good, bad | {"excluded": "The rig was miswired."})
    assert (result["verdict"], result["warnings"][0]["message"]) == (
        "verified",
        "fail is not counted: The rig was miswired.",
    )
    assert project.judge(CHECK, good | {"excluded": "Wrong unit."})["verdict"] == "open"
    for no_reason in ("", " ", True):
        assert "excluded" in project.refusal(both, good, bad | {"excluded": no_reason})
