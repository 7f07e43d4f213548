"""`import --into`: exports of the latest results, merged into a log that keeps its history."""

import pytest
from support import requirement

HEAD = "Requirement,Case,Result,Date,Reference"


@pytest.fixture
def lab(project):
    checked = [requirement(name, {"kind": "record"}) for name in "AB"]
    return project.declare(checked, [{"id": "LOG", "kind": "log", "file": "log.csv"}])


def merge(project, *lines, status=0):
    done = project.command(
        "import", project.write("latest.csv", "\n".join(lines) + "\n"), "--into", "LOG", status=status
    )
    return done.stdout + done.stderr


def stored(project):
    return (project.root / "evidence/log.csv").read_bytes()


def verdicts(project):
    return [entry["verdict"] for entry in project.assess()["requirements"]]


def test_a_later_pass_does_not_erase_a_failure(lab):
    merge(lab, HEAD, "A,T1,Fail,2026-03-02,E1", "B,T2,Pass,2026-03-02,E2")
    first, later = stored(lab), (HEAD, "B,T2,PASSED,2 March 2026,E2", "A,T1,Pass,9 March 2026,E3")
    assert "Passed after an earlier failure: A." in merge(lab, *later)
    assert stored(lab) == first + b"A,T1,Pass,2026-03-09,E3\n"
    assert "0 appended" in merge(lab, *later)
    assert stored(lab) == first + b"A,T1,Pass,2026-03-09,E3\n"
    assert verdicts(lab) == ["failed", "verified"]


def test_a_pending_row_stays_open_until_its_own_result_arrives(lab):
    merge(lab, f"{HEAD},Notes", 'A,T1,Pending,,,"Waits for\nthe rig"', "A,T2,Pending,,,", "B,T3,Pass,2026-03-02,E1,")
    merge(lab, f"{HEAD},Notes", "A,T1,Pass,2026-03-03,E2,Done")
    assert verdicts(lab) == ["open", "verified"]
    merge(lab, HEAD, "A,T1,Pass,2026-03-03,E2", "A,T2,Pass,2026-03-04,E3")
    assert verdicts(lab) == ["verified", "verified"]
    assert len(stored(lab).splitlines()) == 4


def test_the_log_keeps_its_form_and_text_stays_text(lab):
    before = "\ufeffResult;Req;Report\r\nPass;A;Prüfung 1".encode()
    lab.write("evidence/log.csv", before)
    export = ("Requirement,Status,Reference,Tester", "B,Pass,=1+1; ok,Lab")
    assert "does not have: Tester" in merge(lab, *export)
    merge(lab, *export)
    assert stored(lab) == before + b'\r\nPass;B;"\'=1+1; ok"\r\n'


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((HEAD, "B,T2,Pass,,", "C,T3,Pass,,"), "latest.csv:3: the requirement 'C' does not exist"),
        ((HEAD, "B,T2,Pass,,", "B,T3,Maybe,,"), "latest.csv:3"),
        (("Requirement,Result,Article", "B,Pass,FM2"), "no column for the export's Article"),
        (("Requirement,Remark", "B,Pass"), "no column of results"),
    ],
)
def test_a_fault_writes_nothing(lab, lines, message):
    merge(lab, HEAD, "A,T1,Pass,,")
    before = stored(lab)
    assert message in merge(lab, *lines, status=2)
    assert stored(lab) == before


def test_a_second_failure_cannot_hide_behind_the_first_retest(lab):
    lab.write(
        "evidence/log.csv", "Requirement,Result,Reference,Supersedes,Rationale\nA,Fail,T1,,\nA,Pass,T2,T1,Mended\n"
    )
    assert "this failure has no date" in merge(lab, "Requirement,Result,Reference", "A,Fail,T1", status=2)
    merge(lab, "Requirement,Result,Reference", "A,Fail,T3")
    assert verdicts(lab)[0] == "failed"


def test_an_unknown_log_is_named(lab):
    export = lab.write("latest.csv", f"{HEAD}\nA,T1,Pass,,\n")
    assert "Did you mean 'LOG'?" in lab.command("import", export, "--into", "log", status=2).stderr
