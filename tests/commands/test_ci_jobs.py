"""The jobs that `closeout init` writes are valid, install this same Closeout, and do their work."""

import json
import os
import shlex
import shutil

import pytest
import yaml
from ci_hosts import GitHub, GitLab
from support import REPOSITORY, Workspace, command, pdf_text

COMMIT = "c0ffee" * 6 + "1234"
GIT = {"vcs_info": {"vcs": "git", "commit_id": COMMIT, "requested_revision": "main"}}
REQUIREMENTS = """\
requirements:
  - id: SIM
    text: It shall stay low.
    verify: {kind: monte_carlo, output: y, max: 100, coverage: 0.9, risk: 0.1, evidence: [C]}
  - id: MASS
    text: It shall be light.
    verify: {kind: measurement, max: 2 kg, evidence: [WEIGHING]}
  - id: "##[error]SPAN"
    text: It shall be short.
    verify: {kind: measurement, max: 2 m, evidence: [RULER]}
"""
EVIDENCE = """\
evidence:
  - id: C
    kind: campaign
    simulator: "{python} simulator.py {inputs} {outputs}"
    parameters: {gust: {distribution: normal, mean: 0, sd: 1, known: never}}
  - {id: WEIGHING, kind: measurements, value: 3 kg}
  - {id: RULER, kind: measurements, value: 1 m}
"""


def init(project, record):
    """As if an installer had left this direct_url.json. Gives what was printed, and each job's source."""
    project.write("../site/closeout-1.dist-info/METADATA", "Name: closeout\nVersion: 1\n")
    if record:
        project.write("../site/closeout-1.dist-info/direct_url.json", json.dumps(record))
    paths = [str(project.root.parent / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    printed = project.command("init", env={"PYTHONPATH": os.pathsep.join(paths)}).stdout
    github = yaml.safe_load((project.root / ".github/workflows/closeout.yml").read_bytes())["env"]
    gitlab = yaml.safe_load((project.root / ".gitlab-ci.yml").read_bytes())["closeout"]["variables"]
    return printed, {github["CLOSEOUT_SOURCE"], gitlab["CLOSEOUT_SOURCE"]}


def test_both_jobs_follow_their_hosts_schemas(project):
    init(project, GIT | {"url": "https://example.invalid/c.git", "subdirectory": "tool"})
    for schema, name in {"github-workflows": ".github/workflows/closeout.yml", "gitlab-ci": ".gitlab-ci.yml"}.items():
        command("--builtin-schema", f"vendor.{schema}", project.root / name, program="check-jsonschema")


@pytest.mark.parametrize(
    ("record", "source", "remark"),
    [
        (
            GIT | {"url": "https://SECRET@example.invalid/c.git", "subdirectory": "tools/c"},
            f"git+https://example.invalid/c.git@{COMMIT}#subdirectory=tools/c",
            "needs a login",
        ),
        (GIT | {"url": "ssh://git@example.invalid/c"}, f"git+ssh://git@example.invalid/c@{COMMIT}", "or a key"),
        (
            {"url": 'https://me:SECRET@example.invalid/${{x}}"`y`.whl', "archive_info": {"hashes": {"sha256": "ab"}}},
            "https://example.invalid/%24%7B%7Bx%7D%7D%22%60y%60.whl#sha256=ab",
            "The CI jobs install",
        ),
        (GIT | {"url": "https://example.invalid/c", "subdirectory": '"\n$SECRET'}, "", "cannot be written safely"),
        ({"url": "https://example.invalid/c.whl?token=SECRET", "archive_info": {}}, "", "may hold a credential"),
        (GIT | {"url": "file:///home/SECRET/closeout"}, "", "CI cannot reach"),
        (None, "", "no usable record"),
    ],
)
def test_the_jobs_install_what_was_installed(project, record, source, remark):
    printed, sources = init(project, record)
    assert sources == {source}
    assert remark in printed
    assert ("Set CLOSEOUT_SOURCE" in printed) == (not source)
    assert "SECRET" not in printed


@pytest.mark.parametrize("host", [GitHub, GitLab])
def test_with_no_source_a_job_installs_nothing(project, tmp_path, host):
    init(project, None)
    project.commit()
    job = host(project, tmp_path / "host").run()
    assert job.failed
    assert "CLOSEOUT_SOURCE: Set it in" in job.log
    assert "pip install" not in job.log


@pytest.mark.parametrize("host", [GitHub, GitLab])
def test_the_life_of_a_project_in_a_subfolder(tmp_path, host):
    repository = Workspace(tmp_path / "repository")
    repository.commit()
    project, host = Workspace(repository.root / "flight unit"), host(repository, tmp_path / "host")
    project.write("closeout.yaml", "notices: none\n")
    project.write("requirements/r.yaml", REQUIREMENTS)
    project.write("evidence/e.yaml", EVIDENCE)
    shutil.copy(REPOSITORY / "tests/campaign/simulator.py", project.root / "evidence")
    printed, _ = init(project, GIT | {"url": "https://example.invalid/c.git"})
    assert "to the top of the repository" in printed
    for name in (".github", ".gitlab-ci.yml"):
        shutil.move(project.root / name, repository.root)
    first = repository.commit()
    file, calls = "flight unit/requirements/r.yaml", "flight unit/evidence/calls.log"

    # A first push, on which a requirement fails.
    job = host.run(before="0" * 40)
    assert (job.failed, job.marked) == (True, [(file, 5)]), job.log
    assert f"pip install git+https://example.invalid/c.git@{COMMIT}\n" in job.log
    assert "2 verified, 0 open, 1 failed" in job.summary
    assert "MASS" in pdf_text(job.artifact / "verification-report.pdf")
    assert (job.clone / calls).exists()
    host.draw_no_more_pdfs()

    # A request that eases a limit meets the gate, though a requirement still fails. Nothing is simulated again.
    repository.git("switch", "-q", "-c", "easier")
    project.edit("requirements/r.yaml", "max: 2 m", "max: 9 m")
    repository.commit()
    job = host.run(branch="easier")
    assert (job.failed, job.marked) == (True, [(file, 5)]), job.log
    assert r"--fail-on regressed stops at ##\[error]SPAN" in job.log
    assert f"since commit {first[:12]}; 1 regressed" in job.summary
    assert not (job.clone / calls).exists()

    # With no requirement failed, the gate alone fails the job.
    project.edit("requirements/r.yaml", "max: 2 kg", "max: 4 kg")
    repository.commit()
    job = host.run(branch="easier")
    assert (job.failed, job.marked) == (True, []), job.log
    assert "3 verified" in job.summary

    # A push of bad input, and one that mends it.
    repository.git("switch", "-q", "-C", "main")
    project.edit("requirements/r.yaml", "[RULER]", "[RULE]")
    broken = repository.commit()
    job = host.run(before=first)
    assert (job.failed, job.marked, job.artifact) == (True, [(file, 10)], None), job.log
    repository.git("revert", "--no-edit", "HEAD")
    job = host.run(before=broken)
    assert (job.failed, job.marked) == (False, []), job.log
    assert "3 verified" in job.summary


def test_the_pre_commit_hook_checks_the_whole_project(project):
    (hook,) = yaml.safe_load((REPOSITORY / ".pre-commit-hooks.yaml").read_bytes())
    assert (hook["always_run"], hook["pass_filenames"]) == (True, False)
    assert f"id: {hook['id']}" in (REPOSITORY / "docs/ci.md").read_text("utf-8")
    program, *arguments = shlex.split(hook["entry"])
    project.write("requirements/r.yaml", "requirements:\n  - id: A\n")
    assert "requirements/r.yaml:2" in command(*arguments, program=program, cwd=project.root, status=2).stderr
