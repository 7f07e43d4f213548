"""The set-up script and the conda environment file. Installing needs a network, so CI's own set-up tests that."""

import runpy
import subprocess
import sys

import yaml
from support import REPOSITORY

SCRIPT = REPOSITORY / "scripts/set_up.py"


def test_make_and_the_environment_file_take_the_same_runtime_from_conda_forge():
    environment = yaml.safe_load((REPOSITORY / "environment.yml").read_text("utf-8"))
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    runtime = runpy.run_path(str(SCRIPT))["RUNTIME_FROM_CONDA"]
    assert [package for package in runtime if package not in environment["dependencies"]] == []


def test_a_failed_download_is_explained_and_leaves_no_half_installation(tmp_path):
    (script := tmp_path / "scripts/set_up.py").parent.mkdir()
    script.write_bytes(SCRIPT.read_bytes())
    # This machine has no apt and none of the tests' programs, and its conda client fails halfway.
    (client := tmp_path / "micromamba").write_text('#!/bin/sh\n/bin/mkdir -p "$4/bin"\nexit 1\n')
    client.chmod(0o755)
    done = subprocess.run([sys.executable, script, "test"], env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Installing from conda-forge, in .tools/programs: git, git-lfs, poppler, openssh" in done.stdout
    assert done.stderr.startswith("Set-up stopped, because this command failed: micromamba create")
    assert list((tmp_path / ".tools").iterdir()) == []
