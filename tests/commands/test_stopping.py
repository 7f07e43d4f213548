"""Runs that are stopped, and commands that only look."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support import Workspace, command, pass_fail, requirement, trials

# It hangs from its third call, with a child that ignores signals. On one it leaves a blank table, as if all were well.
# Calls are counted, since Snakemake starts the batches in any order.
SIMULATOR = """
import csv, os, signal, subprocess, sys, time
rows = list(csv.DictReader(open(sys.argv[1])))
print(rows[0]["run"], file=open(os.environ["CALLS"], "a"), flush=True)

def finish(value):
    open(sys.argv[2], "w").write("run,y\\n" + "".join(f"{row['run']},{value(row)}\\n" for row in rows))
    sys.exit()

if "HANG" in os.environ and len(open(os.environ["CALLS"]).readlines()) >= 3:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    child = subprocess.Popen(["sleep", "300"])
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: finish(lambda row: "nan"))
    time.sleep(0.6)
    open(os.environ["HANG"], "w").close()
    time.sleep(300)
finish(lambda row: row["gust"])
"""


def declare(project):
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    campaign = {"id": "C", "kind": "campaign", "runs": 40, "batch_size": 10, "parameters": {"gust": gust}}
    check = {"kind": "monte_carlo", "output": "y", "max": 9, "coverage": 0.9, "risk": 0.1, "evidence": ["C"]}
    project.write("evidence/sim.py", SIMULATOR)
    return project.declare([requirement("R", check)], [campaign | {"simulator": "python sim.py {inputs} {outputs}"}])


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    project = declare(Workspace(tmp_path_factory.mktemp("whole") / "project"))
    project.run(env={"CALLS": os.devnull})
    return project.results()["requirements"]


def stopped(project, words, send, number):
    """The exit status and the messages. No process may outlive the command."""
    hanging, calls = project.root.parent / "hanging", project.root.parent / "calls"
    with subprocess.Popen(
        [Path(sys.executable).with_name(words[0]), *words[1:]],
        cwd=project.root,
        env=os.environ | {"HANG": str(hanging), "CALLS": str(calls)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # The tests may have been started in the background, where Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        family = []
        try:
            while not hanging.exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            family = psutil.Process(process.pid).children(recursive=True)
            send(process.pid, number)
            messages = process.communicate(timeout=120)[1]
            assert not [own for own in family if own.is_running() and own.status() != psutil.STATUS_ZOMBIE]
        finally:
            process.kill()
            for own in filter(psutil.Process.is_running, family):
                own.kill()
    assert "Traceback" not in messages
    return process.returncode, messages


@pytest.mark.parametrize(
    ("words", "send", "number", "status"),
    [
        (["closeout", "run", "--cores", "2"], os.kill, signal.SIGTERM, 143),
        (["closeout", "bundle", "-o", "b.zip", "--no-pdf", "--cores", "1"], os.killpg, signal.SIGINT, 130),
        (["snakemake", "--cores", "1", "--config", "pdf=false"], os.kill, signal.SIGTERM, 1),
    ],
)
def test_a_stopped_run_keeps_its_finished_batches_and_no_other(project, uninterrupted, words, send, number, status):
    declare(project).command("init")
    project.write("reports/results.json", "old")
    ended, messages = stopped(project, words, send, number)
    assert ended == status
    assert words[0] == "snakemake" or messages.endswith(f"Stopped by {number.name}.\n")
    assert not [*project.reports.glob("*"), *project.root.glob("*.zip")]
    calls = project.root.parent / "calls"
    before, kept = calls.read_text().split(), len(list((project.root / ".closeout/simulated").iterdir()))
    assert len(set(before)) == len(before) > kept > 0
    # On one core, all that came before the hanging batch had finished, and nothing came after it.
    assert "2" in words or (len(before), kept) == (3, 2)
    calls.unlink()
    project.run(env={"CALLS": str(calls)})
    after = calls.read_text().split()
    assert set(before[2:]) <= set(after) and len(after) == 4 - kept
    assert project.results()["requirements"] == uninterrupted


def test_a_stopped_diff_leaves_nothing(project):
    declare(project).commit()
    ended = stopped(project, ["closeout", "diff", "HEAD"], os.killpg, signal.SIGTERM)
    assert ended == (143, "Stopped by SIGTERM.\n")
    assert not (project.root / ".closeout").exists()


def test_looking_changes_nothing_and_vouches_for_no_old_report(project):
    def files():
        found = [*project.reports.rglob("*"), *(project.root / ".closeout").rglob("*")]
        return {path: path.read_bytes() for path in found if path.is_file()}

    project.declare([requirement("A", pass_fail("T"))], [trials("T", 45, 0)]).command("init")
    project.run()
    assert "verified" in project.run("--fail-on", "failed", "--", "-n").stdout
    project.edit("reports/results.json", "A shall work", "A shall rest")
    before = files()
    assert "no verdicts were computed" in project.run("--fail-on", "failed", "--", "-np", status=2).stderr
    declare(project)
    for option in ("--dry-run", "--summary"):
        assert "Results:" not in project.run("--", option).stdout
    command("--list-rules", program="snakemake", cwd=project.root)
    assert files() == before
