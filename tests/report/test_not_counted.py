"""Every document that a person reads says what was not counted, and why."""

import pytest
from support import Workspace, pass_fail, pdf_text, requirement

CABLE, RETIRED = "The <b>igniter</b> cable was unplugged (NCR-12).", "The flight build does not have this protocol."
HARMLESS = "Left out by the 'where' of SHOTS, and would not make this check worse."


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    """SHOT has a notice, and SOFT has none."""
    project = Workspace(tmp_path_factory.mktemp("not-counted"))
    phases = ["qualification"] * 30 + ["qualifcation", "rehearsal", "leak check", "rehearsal"]
    results = ["pass"] * 29 + ["fail", "fail", "pass", "pass", "pass"]
    project.table("shots.csv", Shot=range(1, 35), Phase=phases, Result=results)
    cases = '<testcase name="old"><failure/></testcase><testcase name="new"><failure message="No reply"/></testcase>'
    project.write("evidence/j.xml", f"<testsuite>{cases}</testsuite>")
    project.write("closeout.yaml", {"notices": "computed"})
    shots = {"id": "SHOTS", "kind": "trials", "file": "shots.csv", "outcome": "Result"}
    shots |= {"where": {"Phase": "qualification"}, "set_aside": [{"where": {"Shot": 30}, "reason": CABLE}]}
    tests = {"id": "J", "kind": "junit", "file": "j.xml", "set_aside": [{"where": {"test": "old"}, "reason": RETIRED}]}
    checks = {"SHOT": pass_fail("SHOTS"), "SOFT": {"kind": "record", "evidence": ["J"]}}
    project.declare([requirement(name, check) for name, check in checks.items()], [shots, tests]).command("run")
    return project


def test_explain(reported):
    said = reported.command("explain", "SHOT").stdout
    assert "evidence/shots.csv:32 (1 row, unaccounted): It has Phase 'qualifcation'" in said
    assert f"evidence/shots.csv:31 (1 row, set aside): It is set aside: {CABLE}" in said
    assert f"evidence/shots.csv (3 rows, unused): {HARMLESS}" in said


def test_the_notice_and_the_dashboard(reported):
    notice = pdf_text(reported.reports / "notices/SHOT.pdf").partition("Not counted")[2]
    assert all(text in notice for text in ("shots.csv:32", CABLE, HARMLESS))
    assert HARMLESS in (reported.reports / "index.html").read_text("utf-8")


def test_the_report_covers_a_requirement_with_no_notice_and_each_items_counts(reported):
    report = pdf_text(reported.reports / "verification-report.pdf")
    assert f"Not counted: evidence/j.xml (1 row, set aside). It is set aside: {RETIRED}" in report
    assert "Ledger: 34 rows: 29 counted, 1 set aside, 3 unused, 1 unaccounted" in report


def test_the_board_is_asked_to_accept_each_reason(reported):
    accepting = pdf_text(reported.reports / "board-pack.pdf").rpartition("Exclusions")[2]
    assert f"It shows a failure. Set aside where Shot is 30: {CABLE}" in accepting
    assert f"It shows a failure. Set aside where test is old: {RETIRED}" in accepting
