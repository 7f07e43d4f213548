"""An input that changes while the reports are being made leaves no old verdict behind."""

import os
import subprocess
import sys
import time

import pytest
from support import command, requirement

from closeout import InputError
from closeout.model.dates import today
from closeout.workflow.build import Options
from closeout.workflow.session import bring_up_to_date, started

CHECK = {"kind": "monte_carlo", "evidence": ["E"], "output": "q", "max": 30, "coverage": 0.9, "risk": 0.1}
SNAKEFILE = """
    from closeout.workflow import SNAKEFILE

    include: str(SNAKEFILE)

    rule late:
        default_target: True
        input: rules.all.input
        shell: "printf 'q\\\\n99\\\\n' > evidence/runs/late.csv"
"""


@pytest.fixture
def verified(project):
    project.table("runs/a.csv", q=[20 + n / 100 for n in range(30)])
    project.table("runs/b.csv", q=[21, 22])
    return project.declare([requirement("R", CHECK)], [{"id": "E", "kind": "samples", "file": "runs/*.csv"}])


def run_with(project, change):
    """The change comes once the verdicts have been reached."""
    with started(project.root, Options(False, today()), print) as build:
        publish = build.publish_summaries
        build.publish_summaries = lambda: (publish(), change())
        bring_up_to_date(build, 1)


def published(project):
    return [path.name for path in project.reports.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("evidence/runs/b.csv", "q\n91\n92\n"),
        ("evidence/runs/b.csv", None),
        ("evidence/runs/c.csv", "q\n99\n"),
        ("evidence/more/new.yaml", "evidence: []"),
        ("requirements/r.yaml", "requirements: ["),
        ("closeout.yaml", "title: New"),
        ("templates/custom.css", "p { color: red }"),
    ],
)
def test_a_late_change_withdraws_the_reports(verified, name, content):
    with pytest.raises(InputError, match="while the reports were being made") as caught:
        run_with(verified, lambda: verified.write(name, content) if content else (verified.root / name).unlink())
    assert [problem.place.file for problem in caught.value.problems] == [name.removesuffix("custom.css")]
    assert published(verified) == []


def test_a_new_time_stamp_or_an_unrelated_file_is_no_change(verified):
    run_with(verified, lambda: (os.utime(verified.root / "evidence/runs/a.csv"), verified.write("evidence/a.txt", "x")))
    assert verified.verdicts() == {"R": "verified"}


def test_evidence_that_changes_while_the_pdfs_are_drawn(verified):
    line = [sys.executable, "-m", "closeout", "run", "-C", verified.root]
    process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (verified.reports / "results.json").exists():
        time.sleep(0.005)
    verified.table("runs/b.csv", q=[91, 92])
    said, errors = process.communicate()
    assert (process.returncode, said, published(verified)) == (2, "", [])
    assert "evidence/runs/b.csv: this was changed" in errors
    verified.run()
    assert verified.verdicts() != {"R": "verified"}


def test_plain_snakemake_looks_again_after_its_last_job(verified):
    verified.write("Snakefile", SNAKEFILE)
    options = ["--force-use-threads", "--no-hooks", "--cores", "1", "--config", "pdf=false"]
    done = command(*options, program="snakemake", cwd=verified.root, status=2)
    assert "evidence/runs/late.csv: this was changed, added or removed" in done.stderr
    assert published(verified) == []
