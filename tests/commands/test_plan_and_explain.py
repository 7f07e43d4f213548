import json

from support import command, printed


def test_plans_need_no_project(tmp_path):
    answer = json.loads(
        command("plan", "--reliability", "0.999999", "--confidence", "90%", "--json", cwd=tmp_path).stdout
    )
    assert answer["plans"][0]["trials"] == 2302584
    both = "--reliability", "99.75%", "--risk", "0.1", "--design-reliability", "0.99875", "--producer-risk", "0.1"
    assert "8049" in command("plan", *both).stdout


def test_a_life_plan():
    answer = json.loads(command("plan", "--reliability", "0.9", "--risk", "0.1", "--mission", "10 yr", "--json").stdout)
    assert answer["plans"][0]["exposure_hours"] / 8766 == printed("218.543")


def test_a_bad_option_is_named():
    assert (
        "--reliability: 97 is not a probability"
        in command("plan", "--reliability", "97", "--risk", ".1", status=2).stderr
    )


def test_explain(project):
    project.copy_example()
    shown = project.command("explain", "LAS-020").stdout
    for phrase in ("open", "27 more trials", "evidence/bolt-firings.csv", "sha256"):
        assert phrase in shown
    assert "Did you mean" in project.command("explain", "LAS-02", status=2).stderr
