"""Old passes do not verify new wording. All data here are illustrative."""

import json
import random
import shutil

import pytest
from support import by_id, codes, requirement

from closeout.common.redline import redline, shortened
from closeout.model.dates import as_of_day
from closeout.model.rewording import Wording

HEADINGS = "Requirement,Result,Reference,Article\n"
LOG = {"evidence": [{"id": "LOG", "kind": "log", "file": "log.csv"}]}
REAFFIRM = ("reaffirm", "A", "--by", "Lead", "--reason", "TR-1 measured 0.4 s.")


def imported(project, limit="15 s", *options, load="5 g"):
    rows = f"ID,Requirement,Method,Load\nA,The query shall return within {limit}.,Test,{load}\nB,It shall log.,Test,\n"
    return project.command("import", project.write("spec.csv", rows), "--method", "Method", *options).stdout


def logged(project, *rows):
    project.write("evidence/e.yaml", LOG)
    project.write("evidence/log.csv", HEADINGS + "".join(f"{row}\n" for row in rows))


def state(project, name="A"):
    found = by_id(project.assess()["requirements"])[name]
    return found["verdict"], "suspect_evidence" in codes(found["checks"][0])


def changes(project):
    return json.loads(project.command("diff", "HEAD", "--format", "json").stdout)["changes"]


def loosenings(project):
    return [change["detail"] for change in changes(project) if change["what"] == "loosened"]


@pytest.fixture
def passed(project):
    imported(project)
    logged(project, "A,Pass,TR-1,", "B,Pass,TR-2,")
    return project


VERIFIED, SUSPECT = ("verified", False), ("open", True)


def test_a_pass_is_suspect_wherever_its_row_goes_until_there_is_a_new_result(passed):
    assert "now suspect: A." in imported(passed, "1 s")
    assert (state(passed), state(passed, "B")) == (SUSPECT, VERIFIED)
    for rows in (["B,Pass,TR-2,", "A,Pass,TR-1,"], ["A,Pass,TR-1,"] * 2, ["A,Pass,TR-1,FM1"], ["A,Pass,,"]):
        logged(passed, *rows)
        assert state(passed) == SUSPECT
    logged(passed, "A,Pass,TR-1,", "A,Pass,TR-3,")
    assert state(passed) == VERIFIED
    imported(passed, "15 s")
    logged(passed, "A,Pass,TR-3,")
    assert state(passed) == SUSPECT


def test_spacing_and_clerical_attributes_do_not_count_and_other_attributes_do(passed):
    imported(passed, "15s")
    passed.write("closeout.yaml", {"clerical": ["load"]})
    imported(passed, load="6 g")
    assert state(passed) == VERIFIED and not (passed.root / "evidence/rewordings").exists()
    passed.write("closeout.yaml", {"clerical": []})
    imported(passed, load="7 g")
    assert state(passed) == SUSPECT
    passed.commit()
    passed.write("closeout.yaml", {"clerical": ["load"]})
    assert loosenings(passed) == ["an attribute that made its passes suspect is now clerical"]


@pytest.mark.parametrize(("old", "new"), [("1 5 s", "15 s"), ("5 m s", "5 ms"), ("5 MW", "5 mW"), ("1, 5", "1,5")])
def test_a_space_or_a_capital_that_changes_the_meaning_counts(old, new):
    assert not Wording(old, {}).is_same(Wording(new, {}), ())


def test_a_failure_still_counts(passed):
    logged(passed, "A,Pass,TR-1,", "A,Fail,TR-2,")
    imported(passed, "1 s")
    assert state(passed)[0] == "failed"


def test_changing_back_clears_it_and_restores_the_signoff(passed):
    passed.command("sign", "A", "--by", "Lead", "--role", "Chief")
    imported(passed, "1 s")
    imported(passed, "2 s")
    assert state(passed) == SUSPECT
    imported(passed, "15 s")
    assert state(passed) == VERIFIED and passed.assess()["requirements"][0]["closure"] == "signed"


def test_a_reaffirmation_is_shown_and_holds_for_one_wording(passed):
    imported(passed, "1 s")
    passed.run()
    passed.commit()
    passed.command(*REAFFIRM)
    passed.run()
    assert passed.verdicts()["A"] == "verified"
    assert "TR-1 measured 0.4 s." in passed.command("explain", "A").stdout
    assert not any(change["regressed"] for change in changes(passed))
    passed.command("bundle", "--no-pdf", "-o", passed.root / "b.zip")
    passed.command("audit", passed.root / "b.zip")
    passed.edit("requirements/spec.yaml", "1 s", "0.1 s")
    passed.run()
    assert passed.verdicts()["A"] == "open"


def test_reaffirm_writes_nothing_on_bad_input(passed):
    logged(passed, "A,Pass,TR-1,", "B,Fail,TR-2,")
    for name, reason, error in (("B", "Why", "no recorded pass"), ("C", "Why", "no requirement"), ("A", " ", "blank")):
        assert error in passed.command("reaffirm", "A", name, "--by", "Lead", "--reason", reason, status=2).stderr
    assert not (passed.root / "evidence/reaffirmations").exists()


def test_each_article_needs_its_own_new_result(project):
    imported(project, "15 s", "--articles", "FM1,FM2")
    logged(project, *(old := ["A,Pass,TR-1,FM1", "A,Pass,TR-2,FM2"]))
    project.commit()
    project.edit("requirements/spec.yaml", "15 s", "1 s")
    logged(project, *old, "A,Pass,TR-3,FM1")
    assert len(loosenings(project)) == 1
    project.git("checkout", ".")
    imported(project, "1 s")
    logged(project, *old, "A,Pass,TR-3,FM1")
    assert state(project) == SUSPECT


def test_a_parameter_that_the_text_shows(project):
    sheet = project.write("p.csv", "ID,Value,Unit\nT,15,s\n")
    project.command("import", sheet, "--parameters")
    shown = requirement("A", {"kind": "record", "evidence": ["E"]}, text="Within {{T}}.")
    project.declare([shown], [{"id": "E", "kind": "record", "result": "pass"}])
    project.command("import", project.write("p.csv", "ID,Value,Unit\nT,1,s\n"), "--parameters")
    assert state(project) == SUSPECT


def test_every_file_of_a_test_report_must_be_run_again(project):
    def report(name, time):
        project.write(f"evidence/{name}.xml", f'<testsuite><testcase name="{name}" time="{time}"/></testsuite>')

    check = {"kind": "record", "evidence": ["E"]}
    project.declare([requirement("A", check)], [{"id": "E", "kind": "junit", "file": "*.xml"}])
    report("one", 1)
    report("two", 1)
    imported(project)
    assert state(project) == SUSPECT
    report("one", 2)
    assert state(project) == SUSPECT
    report("two", 2)
    assert state(project) == VERIFIED


def test_results_that_cannot_be_read_at_the_import_are_suspect_too(passed):
    logged(passed, "A,Perhaps,TR-1,")
    assert "could not be listed" in imported(passed, "1 s")
    logged(passed, "A,Pass,TR-1,")
    assert state(passed) == SUSPECT
    passed.command(*REAFFIRM)
    assert state(passed) == VERIFIED


def test_the_gate_on_an_import_and_on_deleting_its_record(passed):
    passed.commit()
    imported(passed, "1 s")
    assert loosenings(passed) == []
    passed.commit()
    shutil.rmtree(passed.root / "evidence/rewordings")
    assert "was deleted or edited" in loosenings(passed)[0]


def test_the_gate_on_a_change_by_hand_and_its_redline(passed):
    passed.commit()
    passed.edit("requirements/spec.yaml", "15 s", "1 s")
    assert "passes from before the change still verify it" in loosenings(passed)[0]
    assert "within [-15-] {+1+} s." in passed.command("diff", "HEAD", "--fail-on", "regressed", status=1).stdout
    assert "within ~~15~~ **1** s." in passed.command("diff", "HEAD", "--format", "markdown").stdout
    [pieces] = [change["redline"] for change in changes(passed) if "redline" in change]
    assert pieces[1:3] == [{"change": "deleted", "text": "15"}, {"change": "inserted", "text": "1"}]
    logged(passed, "A,Pass,TR-1,", "B,Pass,TR-2,", "A,Pass,TR-3,")
    assert loosenings(passed) == []
    logged(passed, "A,Pass,TR-1,", "B,Pass,TR-2,")
    passed.command(*REAFFIRM)
    passed.command("diff", "HEAD", "--fail-on", "regressed")


def test_a_redline_gives_back_both_texts():
    generator = random.Random(1)
    for _ in range(200):
        old, new = (" ".join(generator.choices("abcde", k=generator.randrange(12))) for _ in range(2))
        for text, other in ((old, "inserted"), (new, "deleted")):
            assert " ".join(piece.text for piece in redline(old, new) if piece.change != other) == text


def test_a_short_redline_keeps_the_change():
    lead = " ".join(f"w{number}" for number in range(99))
    assert [text for _, text in shortened(redline(f"{lead} 15", f"{lead} 1"), 80)] == ["… w96 w97 w98", "15", "1"]


def test_filling_in_a_row_of_the_day_of_the_import_makes_no_new_result(passed):
    row = f"Requirement,Result,Date,Reference\nA,Pass,{as_of_day(None)},"
    passed.write("evidence/log.csv", f"{row}\n")
    imported(passed, "1 s")
    passed.write("evidence/log.csv", f"{row}TR-1\n")
    assert state(passed) == SUSPECT


def test_each_activity_needs_its_own_new_result(passed):
    passed.write("requirements/plan.yaml", {"activities": [{"id": name, "verifies": ["A"]} for name in ("T1", "T2")]})
    rows = "Activity,Result,Reference\nT1,Pass,TR-1\nT2,Pass,TR-2\n"
    passed.write("evidence/log.csv", rows)
    assert state(passed) == VERIFIED
    imported(passed, "1 s")
    passed.write("evidence/log.csv", rows + "T1,Pass,TR-3\n")
    assert state(passed) == SUSPECT
    assert by_id(passed.assess()["activities"])["T2"]["closes"] == ["A"]
    passed.write("evidence/log.csv", rows + "T1,Pass,TR-3\nT2,Pass,TR-4\n")
    assert state(passed) == VERIFIED
