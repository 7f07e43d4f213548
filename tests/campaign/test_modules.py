"""A simulator's own modules count among its files: for its runs, its sign-offs and its bundles."""

import datetime
import subprocess

import pytest
import yaml
from support import Workspace, codes, requirement

from closeout.assessment.signing import sign
from closeout.assessment.simulating import Simulations
from closeout.project.history import remember_first_seen
from closeout.project.loading import load_project, load_store
from closeout.project.store import EvidenceStore

SCRIPT = """
    import csv, sys
    from aero import BASE
    rows = list(csv.DictReader(open(sys.argv[1])))
    open(sys.argv[2], "w").write("run,q\\n" + "".join(f"{row['run']},{BASE + float(row['gust'])}\\n" for row in rows))
"""
CHECK = {"kind": "monte_carlo", "evidence": ["E"], "output": "q", "max": 100, "coverage": 0.9, "risk": 0.1}


def declare(project, words="sim.py"):
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    simulator = f"{{python}} {words} {{inputs}} {{outputs}}"
    campaign = {"id": "E", "kind": "campaign", "simulator": simulator, "parameters": {"gust": gust}}
    project.declare([requirement("TOP"), requirement("R", CHECK, parents=["TOP"])], [campaign])


def simulated(project, base=None):
    if base:
        project.write("evidence/aero.py", f"BASE = {base}  # {'kPa' * (base % 3)}\n")
    Simulations(EvidenceStore(load_project(project.root))).run_all()
    return project.assess()["requirements"]


def closures(project, base=None):
    return {own["closure"] for own in simulated(project, base)}


def signed(project, recorded):
    declare(project)
    project.write("evidence/sim.py", SCRIPT)
    simulated(project, 20)
    for name, _ in sign(load_store(project.root), ["R", "TOP"], "Signer", "Lead", datetime.date(2030, 1, 1)).values():
        content = yaml.safe_load((project.root / name).read_text())
        if not recorded:
            del content["signoffs"][0]["modules"]
        project.write(name, content)


@pytest.mark.parametrize(
    ("words", "files"),
    [
        ("sim.py", {"sim.py": "def f():\n import a", "a.py": "import b, numpy", "b.py": "import a"}),
        ("sim.py", {"sim.py": "from p.q import r", "p/__init__.py": "", "p/q/r.py": "from ..s import x", "p/s.py": ""}),
        ("-u -m p", {"p/__init__.py": "", "p/__main__.py": "from . import a", "p/a.py": ""}),
        ("-m p.a", {"p/a.py": "from p import *", "p/__init__.py": "__all__ = ['b']", "p/b.py": ""}),
        ("p", {"p/__main__.py": "import a", "p/a.py": ""}),
        ("-c 'import a'", {"a.py": ""}),
        ("sim", {"sim": "importlib.import_module('a')", "a.py": "print 'old'\nimport b", "b.py": ""}),
        ("s/sim.py", {"s/sim.py": "sys.path.append(HERE.parent / 'x' / 'y')\nimport a", "x/y/a.py": ""}),
        ("sim.py", {"sim.py": "import own.a", "../src/own/a.py": ""}),
    ],
)
def test_what_is_imported_counts_and_nothing_else(project, words, files):
    declare(project, words)
    paths = {project.write(f"evidence/{name}", text).resolve() for name, text in files.items()}
    project.write("evidence/unused.py", "")
    assert {file.path for file in load_project(project.root).files_of("E")} == paths


def test_a_changed_module_is_simulated_again_and_makes_signoffs_stale_but_keeps_the_fingerprint(project):
    signed(project, recorded=True)
    before = simulated(project)
    assert {own["closure"] for own in before} == {"signed"}
    after = simulated(project, 21)
    assert [own["fingerprint"] for own in after] == [own["fingerprint"] for own in before]
    assert all("module aero.py of E has changed" in own["closure_reason"] for own in after)
    assert simulated(project, 500)[1]["verdict"] == "failed"
    assert closures(project, 20) == {"signed"}


def test_a_signoff_with_no_record_is_held_to_the_commit_that_added_it(project, tmp_path):
    signed(project, recorded=False)
    project.commit()
    assert [(own["closure"], codes(own)) for own in simulated(project)] == [("signed", [])] * 2
    assert closures(project, 21) == {"stale"}
    project.git("mv", "evidence/signoffs", "evidence/agreed")
    project.commit()
    assert closures(project) == {"stale"}
    subprocess.run(["git", "clone", "-q", "--depth=1", project.root.as_uri(), tmp_path / "shallow"], check=True)
    assert "modules_not_signed" in codes(simulated(Workspace(tmp_path / "shallow"))[1])
    assert closures(project, 20) == {"signed"}


def test_with_no_history_it_warns_and_sees_changes_from_then_on(project):
    signed(project, recorded=False)
    remember_first_seen(load_project(project.root))
    assert [(own["closure"], codes(own)) for own in simulated(project)] == [("signed", ["modules_not_signed"])] * 2
    assert closures(project, 21) == {"stale"}
