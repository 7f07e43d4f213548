"""Real projects on disk, and the real commands run on them."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import warm_start
import yaml

import closeout

REPOSITORY = Path(__file__).parents[1]
SAMPLES = REPOSITORY.parent / "shared" / "samples"
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the public samples are not beside this checkout")


def printed(figure):
    """Equal to a published figure, to half a unit in its last digit."""
    mantissa, _, exponent = figure.partition("e")
    return pytest.approx(float(figure), abs=0.505 * 10 ** (int(exponent or 0) - len(mantissa.partition(".")[2])))


def command(*arguments, status=0, program="closeout", env=None, cwd=None):
    """With `env`, even an empty one, Python starts afresh. An audit always does, to get another hash seed."""
    scripts = Path(sys.executable).parent
    line = [str(scripts / program), *map(str, arguments)]
    variables = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"} | (env or {})
    if sys.platform == "linux" and program in warm_start.PROGRAMS and env is None and "audit" not in line:
        done = warm_start.run(line, variables, cwd, timeout=600)
    else:
        done = subprocess.run(line, capture_output=True, encoding="utf-8", env=variables, cwd=cwd, timeout=600)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def pdf_text(path):
    """The words of a PDF, with single spaces between them."""
    return " ".join(subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8").split())


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def by_id(records):
    return {record["id"]: record for record in records}


def keys(value, path=""):
    """The path of every key in some results."""
    if isinstance(value, dict):
        return {f"{path}/{key}" for key in value}.union(*(keys(inner, f"{path}/{key}") for key, inner in value.items()))
    return set().union(*(keys(inner, path) for inner in value)) if isinstance(value, list) else set()


def trials(name, successes, failures, **more):
    return {"id": name, "kind": "trials", "successes": successes, "failures": failures, **more}


def exposure(name, units, duration, failures=0, **more):
    return {"id": name, "kind": "exposure", "units": units, "duration": duration, "failures": failures, **more}


def pass_fail(*evidence, **more):
    check = {"kind": "pass_fail", "reliability": 0.9, "risk": 0.1, "approach": "bayesian"}
    return check | {"evidence": list(evidence)} | more


def requirement(name, verify=None, **more):
    return {"id": name, "text": f"{name} shall work.", **({"verify": verify} if verify else {}), **more}


class Workspace:
    def __init__(self, root):
        self.root = root
        self.reports = root / "reports"
        (root / "requirements").mkdir(parents=True, exist_ok=True)

    def write(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
        return path

    def edit(self, name, old, new):
        path = self.root / name
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")

    def table(self, name, **columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        return self.write(f"evidence/{name}", "".join(",".join(map(str, row)) + "\n" for row in rows))

    def sample(self, name):
        (self.root / "evidence").mkdir(exist_ok=True)
        return Path(shutil.copyfile(SAMPLES / name, self.root / "evidence" / Path(name).name)).name

    def declare(self, requirements, evidence=()):
        self.write("requirements/r.yaml", {"requirements": list(requirements)})
        self.write("evidence/e.yaml", {"evidence": list(evidence)})
        return self

    def assess(self, **options):
        return closeout.assess(self.root, **options)

    def judge(self, check, *evidence):
        """The result of one check. Unless it says otherwise, the first item is its own evidence."""
        own = {"evidence": [evidence[0]["id"]]} if evidence and "evidence" not in check else {}
        self.declare([requirement("R", check | own)], evidence)
        return self.assess()["requirements"][0]["checks"][0]

    def refusal(self, check=None, *evidence):
        with pytest.raises(closeout.InputError) as caught:
            self.judge(check, *evidence) if check else self.assess()
        return str(caught.value)

    def command(self, name, *arguments, **options):
        return command(name, "-C", self.root, *arguments, **options)

    def run(self, *arguments, **options):
        return self.command("run", "--no-pdf", *arguments, **options)

    def results(self):
        return json.loads((self.reports / "results.json").read_bytes())

    def verdicts(self):
        return {entry["id"]: entry["verdict"] for entry in self.results()["requirements"]}

    def git(self, *arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=self.root, encoding="utf-8").strip()

    def commit(self):
        if not (self.root / ".git").exists():
            self.git("init", "-q", "-b", "main")
            self.write(".gitignore", "/reports/\n.closeout/\n.snakemake/\n")
        self.git("add", "-A")
        self.git("commit", "-q", "--allow-empty", "-m", "Change")
        return self.git("rev-parse", "HEAD")

    def copy_example(self):
        for name in ("requirements", "evidence"):
            shutil.copytree(REPOSITORY / name, self.root / name, dirs_exist_ok=True)
        shutil.copy(REPOSITORY / "closeout.yaml", self.root)
        return self
