"""A repository that git will not read is never taken for no repository."""

import json
import os
import shutil

import pytest
from support import Workspace, command, pdf_text, requirement

# Git's own switch for testing safe.directory. The machine's settings might trust every folder.
NO_SETTINGS = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
OTHER_OWNER = NO_SETTINGS | {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}
REMEDY = "git config --global --add safe.directory"


@pytest.fixture
def committed(tmp_path):
    project = Workspace(tmp_path / "top" / "unit").declare([requirement("A")])
    project.write("closeout.yaml", "reviews: {PDR: 2020-01-01}")
    Workspace(tmp_path / "top").commit()
    return project


def test_the_reports_say_so_and_pass_their_audit(committed, tmp_path):
    assert REMEDY in committed.command("bundle", "-o", tmp_path / "b.zip", env=OTHER_OWNER).stderr
    for name in ("verification-report.pdf", "board-pack.pdf"):
        text = pdf_text(committed.reports / name)
        assert "Git could not read the repository" in text
        assert "Not under version control" not in text
    assert "git could not read the repository" in pdf_text(committed.reports / "board-pack.pdf")
    assert "The audit passed" in command("audit", tmp_path / "b.zip").stdout


@pytest.mark.parametrize("arguments", [["history"], ["diff", "HEAD"], ["run", "--no-pdf", "--since", "HEAD"]])
def test_a_command_that_needs_the_history_gives_the_remedy(committed, arguments):
    assert REMEDY in committed.command(*arguments, env=OTHER_OWNER, status=2).stderr.splitlines()[-1]


def test_annotations_still_start_at_the_top(committed, tmp_path):
    committed.write("requirements/r.yaml", "requirements: [{id: A}]")
    committed.command("check", "--code-quality", tmp_path / "q.json", env=OTHER_OWNER, status=2)
    assert json.loads((tmp_path / "q.json").read_bytes())[0]["location"]["path"] == "unit/requirements/r.yaml"


def test_a_damaged_repository_is_told_in_gits_words(committed):
    committed.write("../.git/config", "[core")
    assert "bad config line" in committed.command("history", status=2).stderr


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can give a folder away")
def test_a_refused_submodule(project):
    lab = Workspace(project.declare([requirement("A")]).root / "evidence" / "lab")
    lab.commit()
    project.commit()
    shutil.chown(lab.root, 12345)
    for arguments, status in ((["run", "--no-pdf"], 0), (["diff", "HEAD"], 2)):
        assert f"{REMEDY} {lab.root}" in project.command(*arguments, env=NO_SETTINGS, status=status).stderr
