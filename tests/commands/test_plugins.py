"""The manual's plug-in, built and installed by pip into a scratch folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import REPOSITORY, Workspace, command, pdf_text, requirement

MANUAL = (REPOSITORY / "docs" / "plugins.md").read_text("utf-8")
ITEM = {"id": "LOG", "kind": "measurements", "file": "run.acme", "reader": "acme.log"}
CHECK = {"kind": "acme.swing", "quantity": "bus", "unit": "V", "settings": {"max": 0.05}, "evidence": ["LOG"]}
PACKAGE = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "closeout-acme"
version = "1.2"
[tool.hatch.build]
include = ["closeout_acme.py"]
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    blocks = dict(re.findall(r"```(toml|python)\n(.*?)```", MANUAL, re.DOTALL))
    (source / "pyproject.toml").write_text(PACKAGE + blocks["toml"])
    (source / "closeout_acme.py").write_text(blocks["python"])
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return target


@pytest.fixture
def site(built, tmp_path):
    return shutil.copytree(built, tmp_path / "site")


@pytest.fixture
def env(site):
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))}


@pytest.fixture
def acme(tmp_path):
    project = Workspace(tmp_path / "project").declare([requirement("R", CHECK)], [ITEM])
    # 1000 mV and 1032 mV.
    project.write("evidence/run.acme", "ACME\n3E8\n408\n")
    return project


def test_results_and_bundles_name_the_plugins(acme, env, tmp_path):
    acme.command("bundle", "-o", bundle := tmp_path / "bundle.zip", env=env)
    check = acme.results()["requirements"][0]["checks"][0]
    assert (check["verdict"], check["estimate"]) == ("verified", pytest.approx(0.032))
    used = [
        {"group": f"closeout.{group}", "name": name, "package": "closeout-acme", "version": "1.2"}
        for group, name in (("checks", "acme.swing"), ("readers", "acme.log"))
    ]
    assert acme.results()["plugins"] == json.loads(zipfile.ZipFile(bundle).read("manifest.json"))["plugins"] == used
    assert "acme.swing, from closeout-acme 1.2" in pdf_text(acme.reports / "verification-report.pdf")
    assert "The audit passed:" in command("audit", bundle, env=env).stdout
    said = " ".join(command("audit", bundle, status=1).stdout.split())
    assert "the plug-in 'acme.log' (closeout-acme 1.2) is not installed" in said


def test_no_result_outlives_a_change_to_the_plugin(acme, env, site):
    acme.run(env=env)
    module = site / "closeout_acme.py"
    module.write_text(module.read_text().replace('"mV"', '"V"'))
    acme.run(env=env)
    assert acme.verdicts() == {"R": "failed"}
    acme.declare([requirement("R", {"kind": "measurement", "max": "2 V", "evidence": ["LOG"]})], [ITEM])
    acme.run(env=env)
    assert "the reader 'acme.log' is not installed" in acme.run(env={}, status=2).stderr


def test_a_missing_reading_holds_the_check_open(acme, env):
    acme.write("evidence/run.acme", "ACME\n3E8\n?\n")
    acme.run(env=env)
    assert acme.verdicts() == {"R": "open"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("from closeout", "import absent\nfrom closeout", "(closeout-acme 1.2) cannot be loaded: ModuleNotFoundError"),
        ("    swing = ", "    raise SystemExit(0)\n    swing = ", "could not decide: SystemExit"),
        ('"verified"', '"pass"', "must return a Decision"),
        ("lines=lines", "lines=lines[1:]", "could not read this file"),
        ("text, 16", "text", "run.acme:2: '3E8' is not hexadecimal"),
    ],
)
def test_a_broken_plugin_is_named(acme, env, site, old, new, message):
    module = site / "closeout_acme.py"
    module.write_text(module.read_text().replace(old, new))
    assert message in " ".join(acme.command("check", env=env, status=2).stderr.split())


def test_a_plugin_is_used_only_where_it_is_named(acme, env, site):
    assert "install the plug-in" in " ".join(acme.command("check", status=2).stderr.split())
    acme.declare([requirement("R")], [{"id": "LOG", "kind": "measurements", "file": "run.acme"}])
    assert "Add reader: acme.log" in acme.command("check", env=env, status=2).stderr
    (site / "closeout_acme.py").write_text("import absent")
    acme.write("evidence/run.acme", "bus (V)\n1\n")
    acme.command("check", env=env)
