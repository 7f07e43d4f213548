import os
import shutil
import sys
from pathlib import Path

import pytest
from support import command, pass_fail, requirement, trials

ROWS = {"id": "T", "kind": "trials", "file": "t.csv", "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}}


def test_gates_and_the_verdict_table(project):
    project.declare([requirement("A", pass_fail("T")), requirement("[red]B")], [trials("T", 30, 0)])
    shown = project.run().stdout
    assert "2 requirements: 1 verified, 1 open, 0 failed" in shown
    assert "[red]B" in shown
    project.run("--fail-on", "failed")
    assert "[red]B" in project.run("--fail-on", "failed,open", status=1).stderr
    assert "Did you mean 'failed'?" in project.run("--fail-on", "fail", status=2).stderr
    assert project.results() == project.assess()


@pytest.mark.parametrize("plain", [False, True], ids=["closeout", "snakemake"])
def test_changed_content_with_an_old_time_stamp_is_seen(project, plain):
    def run():
        if plain:
            command("--cores", "2", "--config", "pdf=false", program="snakemake", cwd=project.root)
        else:
            project.run()
        assert project.results() == project.assess()
        return project.verdicts()["A"]

    project.declare([requirement("A", pass_fail("T"))], [ROWS])
    project.command("init")
    os.utime(project.table("t.csv", result="P" * 30), (1e9, 1e9))
    assert run() == "verified"
    os.utime(project.table("t.csv", result="F" * 30), (1e9, 1e9))
    assert run() == "failed"


def test_the_rules_have_their_names(project):
    project.declare([requirement("A", pass_fail())])
    planned = project.command("run", "--", "--dry-run")
    for rule in ("validation", "plans", "verdicts", "risk", "render_report"):
        assert f"rule {rule}:" in planned.stdout + planned.stderr


def test_a_deleted_requirement_leaves_no_notice(project):
    project.declare([requirement("A"), requirement("B")]).command("run")
    project.declare([requirement("A")]).command("run")
    assert [path.name for path in (project.reports / "notices").iterdir()] == ["A.pdf"]
    project.declare([requirement("C")]).run()
    assert not list(project.reports.rglob("*.pdf"))


@pytest.mark.skipif(
    any(Path(sys.base_prefix, "lib").glob("libpango*")) and Path(sys.base_prefix, "conda-meta").is_dir(),
    reason="conda's Python finds its own Pango before the library path",
)
def test_a_missing_pango_gets_the_install_command(project, tmp_path):
    # The loader finds these empty files first, and can load none of them.
    for name in ("libpango-1.0-0", "libpango-1.0.so.0", "libpango-1.0.so"):
        (tmp_path / name).touch()
    project.declare([requirement("A")])
    assert "apt-get install libpango" in project.command("run", status=3, env={"LD_LIBRARY_PATH": str(tmp_path)}).stderr


def test_the_gate_takes_a_warning_code(project):
    project.declare([requirement("A", pass_fail("T", approach="classical"))], [trials("T", 45, 0)])
    assert "0.0501 (50.1%)" in project.run("--fail-on", "failed,lost_runs").stdout
    assert "no_plan stops at A" in project.run("--fail-on", "failed,no_plan", status=1).stderr


def test_a_large_project_has_the_same_results_on_one_core_and_on_two(project):
    project.table("runs.csv", q=list(range(40)))
    from_file = {"kind": "monte_carlo", "output": "q", "max": 50, "coverage": 0.9, "risk": 0.1, "evidence": ["RUNS"]}
    requirements = [requirement(f"R-{n}", pass_fail(f"E-{n}", reliability=0.8 + n / 1000)) for n in range(120)]
    evidence = [trials(f"E-{n}", 10 + n, n % 3) for n in range(120)]
    project.declare(
        [*requirements, requirement("Q", from_file)], [*evidence, {"id": "RUNS", "kind": "samples", "file": "runs.csv"}]
    )
    project.run("--cores", "1")
    alone = project.results()
    shutil.rmtree(project.root / ".closeout")
    project.run("--cores", "2")
    assert project.results() == alone
    assert all(own["checks"][0]["plans"] for own in alone["requirements"])


@pytest.mark.parametrize("has_table", [False, True])
def test_work_done_ahead_on_a_second_core_gives_the_same_results(project, has_table):
    project.table("t.csv", force=[40, 60])
    check = {"kind": "measurement", "quantity": "force", "evidence": ["M"]}
    checks = [check | {"max": n} if has_table else pass_fail("T", reliability=n / 200) for n in range(1, 121)]
    evidence = [trials("T", 9, 1), {"id": "M", "kind": "measurements", "file": "t.csv"}]
    project.declare([requirement(f"R{n}", own) for n, own in enumerate(checks)], evidence).run("--cores", 2)
    assert project.results() == project.assess()
    assert not has_table or list(project.verdicts().values()) == ["failed"] * 59 + ["verified"] * 61
