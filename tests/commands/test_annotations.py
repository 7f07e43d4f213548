"""Failures are marked on their own lines, and a user's text commands nothing."""

import json

from ci_hosts import annotations_in
from support import Workspace

REQUIREMENTS = """\
requirements:
  - id: TOP
    text: All shall be well.
  - title: Its id is not its first line
    id: "::error::A,5%0A"
    text: It shall be light.
    parents: [TOP]
    verify: {kind: measurement, max: 2 kg, evidence: [HEAVY]}
  - id: "##[error]OPEN"
    text: It shall be inspected.
  - id: GOOD
    text: It shall be heavy.
    verify: {kind: measurement, min: 2 kg, evidence: [HEAVY]}
"""


def test_failures_are_marked_and_follow_their_lines(tmp_path):
    Workspace(tmp_path).commit()
    project, report = Workspace(tmp_path / "a, b"), tmp_path / "quality.json"
    project.write("requirements/r.yaml", REQUIREMENTS)
    project.write("evidence/e.yaml", "evidence: [{id: HEAVY, kind: measurements, value: 3 kg}]")
    done = project.run("--github-annotations", "--code-quality", report)
    assert done.stderr == ""
    assert "::error file=a%2C b/requirements/r.yaml,line=5,title=%3A%3Aerror%3A%3AA%2C5%250A%3A failed::" in done.stdout
    cause, parent = annotations_in(done.stdout)
    assert (cause["title"], parent["title"], parent["line"]) == ("::error::A,5%0A: failed", "TOP: failed", "2")
    assert "3 kg" in cause["message"]
    assert "A,5%0A" in parent["message"]
    before, requirements = json.loads(report.read_bytes()), project.results()["requirements"]
    assert before[0].keys() == {"description", "check_name", "fingerprint", "severity", "location"}
    assert before[0]["location"] == {"path": "a, b/requirements/r.yaml", "lines": {"begin": 5}}

    project.write("requirements/r.yaml", "\n\n" + REQUIREMENTS)
    project.run("--code-quality", report, "--fail-on", "open", status=1)
    after = {entry["location"]["lines"]["begin"]: entry["fingerprint"] for entry in json.loads(report.read_bytes())}
    assert (after.keys(), len(set(after.values()))) == ({4, 7, 11}, 3)
    assert [after[7], after[4]] == [entry["fingerprint"] for entry in before]
    assert project.results()["requirements"] == requirements


def test_no_command_prints_a_users_text_as_a_workflow_command(project):
    project.declare([]).commit()
    project.write("requirements/r.yaml", REQUIREMENTS.replace("All shall be well.", '"Well.\\n ::add-mask::x"'))
    project.write("evidence/e.yaml", "evidence: [{id: HEAVY, kind: measurements, value: 3 kg}]")
    lines = [["diff", "HEAD", "--format", form] for form in ("text", "markdown", "json")]
    lines += [["run", "--no-pdf"], ["status"], ["explain", "TOP"], ["explain", "::error::A,5%0A"]]
    for line in lines:
        done = project.command(*line)
        assert "error" in done.stdout
        assert annotations_in(done.stdout + done.stderr) == [], line
        if "json" in line:
            assert "##[error]OPEN" in [change["id"] for change in json.loads(done.stdout)["changes"]]
    project.write("requirements/r.yaml", 'requirements: [{id: A, text: T, "x\\n::add-mask::y": 1}]')
    assert annotations_in(project.command("check", status=2).stderr) == []


def test_input_errors_are_marked(project, tmp_path):
    project.write("requirements/r.yaml", 'requirements:\n  - id: A\n    text: T\n    "x\\n::add-mask::y": 1\n')
    report = tmp_path / "quality.json"
    done = project.command("check", "--github-annotations", "--code-quality", report, status=2)
    (error,) = annotations_in(done.stdout)
    assert (error["kind"], error["file"], error["line"]) == ("error", "requirements/r.yaml", "4")
    assert "::add-mask::y" in error["message"]
    assert [entry["location"]["lines"] for entry in json.loads(report.read_bytes())] == [{"begin": 4}]

    project.write("requirements/r.yaml", "requirements: [{id: A, text: T}]")
    project.command("check", "--code-quality", report)
    assert json.loads(report.read_bytes()) == []


def test_an_error_with_no_file_is_marked_nowhere(project):
    (error,) = annotations_in(project.run("--github-annotations", "--since", "absent", status=2).stdout)
    assert "file" not in error
    assert "'absent' is neither a file nor a git revision" in error["message"]


def test_the_report_replaces_no_other_file(project):
    path = project.write("evidence/run.json", '[{"mass": 1}]')
    assert "is no Code Quality report" in project.command("check", "--code-quality", path, status=2).stderr
    assert path.read_text() == '[{"mass": 1}]'


def test_a_dry_run_leaves_the_report_alone(project):
    path = project.write("quality.json", '[{"check_name": "failed"}]')
    assert "only looks" in project.run("--code-quality", path, "--", "-n", status=2).stderr
    assert path.read_text() == '[{"check_name": "failed"}]'
