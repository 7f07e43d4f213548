"""Past commits whose evidence is in a submodule or in Git LFS, or beyond a shallow clone."""

import datetime
import json
import shlex
import shutil
import subprocess

import pytest
from support import Workspace, pass_fail, requirement, trials

from closeout.assessment import history
from closeout.assessment.baseline import Baseline, results_now
from closeout.common.errors import InputError
from closeout.reading.git import revision

DAY = datetime.date(2026, 6, 1)
PASSES, FAILURES = "result\n" + "P\n" * 45, "result\n" + "F\n" * 45
needs_lfs = pytest.mark.skipif(not shutil.which("git-lfs"), reason="git-lfs is not installed")


@pytest.fixture(autouse=True)
def own_git_settings(tmp_path, monkeypatch):
    (tmp_path / "gitconfig").write_text('[protocol "file"]\nallow = always\n')
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2026-01-05T12:00:00Z")


def declare(project, file):
    rows = {"id": "T", "kind": "trials", "file": file, "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}}
    return project.declare([requirement("A", pass_fail("T"))], [rows])


def repository(path, text=PASSES):
    own = Workspace(path)
    own.write("t.csv", text)
    own.commit()
    return own


def cloned(source, name, *options):
    subprocess.run(["git", "clone", "-q", *options, source.root.as_uri(), source.root.parent / name], check=True)
    return Workspace(source.root.parent / name)


def changed(project, name):
    found = Baseline.named(project.root, name).changes(results_now(project.root, DAY), DAY)
    return [(own.id, own.regressed) for own in found if own.what == "verdict"]


def follow_the_advice(project, name):
    with pytest.raises(InputError) as caught:
        changed(project, name)
    advice = str(caught.value).rpartition("un: ")[2]
    subprocess.run(shlex.split(advice), cwd=project.root, check=True)
    return str(caught.value)


def verified(project, commit):
    point = history.counted(project.root, history.Point("", commit, "2026-01-05"))
    return point.counts["verified"] if point.counts else point.note


def test_a_nested_submodule_gives_its_old_bytes_when_changed_moved_or_removed(project, tmp_path):
    repository(tmp_path / "inner")
    outer = repository(tmp_path / "outer", "")
    outer.git("submodule", "add", "../inner", "rig")
    outer.commit()
    declare(project, "lab/rig/*.csv").commit()
    project.git("submodule", "add", "../outer", "evidence/lab")
    project.git("submodule", "update", "--init", "--recursive")
    old = project.commit()
    assert not revision(project.root, ["evidence/lab/rig/t.csv"]).uncommitted
    assert revision(project.root, ["evidence/lab/rig/untracked.csv"]).uncommitted
    project.write("evidence/lab/rig/t.csv", FAILURES)
    project.git("config", "submodule.evidence/lab.ignore", "all")
    project.git("-C", "evidence/lab", "config", "submodule.rig.ignore", "all")
    assert revision(project.root, []).uncommitted
    assert "--fail-on regressed stops at A" in project.command("diff", old, "--fail-on", "regressed", status=1).stderr
    project.git("-C", "evidence/lab/rig", "commit", "-qam", "Change")
    assert revision(project.root, []).uncommitted

    project.git("mv", "evidence/lab", "evidence/moved")
    assert changed(declare(project, "moved/rig/*.csv"), old) == [("A", True)]
    project.git("rm", "-qf", "evidence/moved")
    project.write("evidence/lab/rig/t.csv", FAILURES)
    declare(project, "lab/rig/*.csv").commit()
    assert changed(project, old) == [("A", True)]

    # A new clone has never had either submodule.
    clone = cloned(project, "clone")
    assert "evidence/lab: this submodule's commit" in verified(clone, old)
    assert "evidence/lab: " in follow_the_advice(clone, old)
    assert "evidence/lab/rig: " in verified(clone, old)
    follow_the_advice(clone, old)
    assert verified(clone, old) == 1


@pytest.mark.parametrize(
    ("pattern", "data"), [("../data/*/t.csv", "data"), ("../data/**", "data"), ("lots/*/t.csv", "evidence/lots")]
)
def test_failures_in_a_submodule_that_was_not_fetched_are_not_passed_over(project, tmp_path, pattern, data):
    repository(tmp_path / "lot2", FAILURES)
    project.write(f"{data}/lot1/t.csv", PASSES)
    declare(project, pattern).commit()
    project.git("submodule", "add", "../lot2", f"{data}/lot2")
    project.git("submodule", "add", "../lot2", "firmware")
    commit = project.commit()
    clone = cloned(project, "clone")
    assert f"{data}/lot2: this submodule has not been fetched" in clone.refusal()
    assert f"{data}/lot2: this submodule's commit" in verified(clone, commit)
    clone.git("submodule", "update", "--init", f"{data}/lot2")
    assert clone.assess()["requirements"][0]["verdict"] == "failed"
    assert verified(clone, commit) == 0


def test_only_a_submodule_that_holds_evidence_must_be_fetched(project, tmp_path):
    data, _ = repository(tmp_path / "data"), repository(tmp_path / "firmware")
    declare(project, "../data/t.csv").commit()
    for name in ("data", "firmware"):
        project.git("submodule", "add", f"../{name}", name)
    old = project.commit()
    data.write("t.csv", FAILURES)
    data.commit()
    project.git("submodule", "update", "--remote", "data")
    project.commit()
    clone = cloned(project, "clone")
    assert "git submodule update --init --recursive" in verified(clone, old)
    clone.git("submodule", "update", "--init", "--depth=1", "data")
    assert "git -C data fetch origin" in follow_the_advice(clone, old)
    assert changed(clone, old) == [("A", True)]
    assert verified(clone, old) == 1


def test_a_project_that_is_or_was_inside_a_submodule(project, tmp_path):
    source = Workspace(tmp_path / "source")
    declare(Workspace(source.root / "vv"), "t.csv").write("evidence/t.csv", PASSES)
    source.commit()
    project.commit()
    project.git("submodule", "add", "../source", "part")
    old, inside = project.commit(), Workspace(project.root / "part/vv")
    inside.write("evidence/t.csv", FAILURES)
    assert changed(inside, "HEAD") == [("A", True)]
    project.git("rm", "-q", "--cached", "part")
    (project.root / "part/.git").unlink()
    project.commit()
    assert changed(inside, old) == [("A", True)]


def test_an_absolute_path_does_not_bring_todays_file_into_an_old_commit(project):
    project.write("closeout.yaml", {"allow_outside_files": True})
    old = declare(project, str(project.write("evidence/t.csv", PASSES))).commit()
    project.write("evidence/t.csv", FAILURES)
    with pytest.raises(InputError, match="leads to today's version"):
        changed(project, old)


@needs_lfs
def test_lfs_gives_the_old_bytes_and_the_burn_down_recovers_once_they_are_fetched(project, monkeypatch):
    project.commit()
    project.git("lfs", "install")
    project.git("lfs", "track", "*.csv", "*.mp4")
    project.write("closeout.yaml", {"reviews": {"PDR": "2026-01-06"}})
    project.write("evidence/t.csv", PASSES)
    project.write("evidence/unused.mp4", "film")
    old = declare(project, "t.csv").commit()
    project.git("tag", "PDR")
    project.write("evidence/t.csv", FAILURES)
    project.commit()
    assert project.git("show", "HEAD:evidence/t.csv").startswith("version https://git-lfs")
    assert changed(project, old) == changed(cloned(project, "online"), old) == [("A", True)]

    clone = cloned(project, "clone")
    monkeypatch.setenv("GIT_LFS_SKIP_SMUDGE", "1")
    clone.run()
    assert f"git lfs fetch origin {old}" in (clone.reports / "index.html").read_text("utf-8")
    assert "evidence/t.csv: this version of the Git LFS file" in follow_the_advice(clone, old)
    clone.run("--since", old)
    assert "git lfs fetch" not in (clone.reports / "index.html").read_text("utf-8")
    assert verified(clone, old) == 1


def test_a_shallow_clone_says_how_to_deepen_it(project):
    old = project.declare([requirement("A", pass_fail("T"))], [trials("T", 45, 0)]).commit()
    project.git("tag", "PDR")
    project.git("branch", "base")
    project.declare([requirement("A", pass_fail("T"))], [trials("T", 0, 45)]).commit()
    for number, name in enumerate(("HEAD~1", "PDR", old, "origin/base")):
        clone = cloned(project, f"clone-{number}", "--depth=1")
        assert "This clone is shallow" in follow_the_advice(clone, name)
        assert changed(clone, name) == [("A", True)]
    clone = cloned(project, "clone", "--depth=1")
    reviews = {"SRR": datetime.date(2026, 1, 1), "PDR": datetime.date(2026, 1, 6)}
    points = [history.counted(clone.root, own) for own in history.past_reviews(clone.root, reviews, DAY)]
    assert ["git fetch --unshallow --tags" in own.note for own in points] == [True, True]
    assert json.loads(clone.command("history", "--format", "json").stdout)["shallow"]


def test_a_revision_that_lacks_runs_or_is_broken_is_remembered_until_there_are_new_runs(project):
    project.write("requirements/r.yaml", "requirements: [")
    broken = history.Point("broken", project.commit(), "2026-01-05")
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    campaign = {"id": "C", "kind": "campaign", "runs": 30, "parameters": {"gust": gust}}
    check = {"kind": "monte_carlo", "output": "gust", "max": 9, "coverage": 0.9, "risk": 0.1, "evidence": ["C"]}
    project.declare([requirement("R", check)], [campaign | {"simulator": "cp {inputs} {outputs}"}])
    lacking = history.Point("lacking", project.commit(), "2026-01-05")
    first = [history.counted(project.root, point) for point in (broken, lacking)]
    assert first[0].counts is None and first[1].lacks_runs
    project.edit("requirements/r.yaml", "shall work", "shall fly")
    assert [history.remembered(project.root, point) for point in (broken, lacking)] == first
    project.run()
    assert history.counted(project.root, lacking).counts["verified"] == 1
