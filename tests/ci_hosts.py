"""As much of GitHub's and GitLab's runners as the starter's jobs use. Their scripts run in bash, in a fresh clone."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import yaml


def annotations_in(log):
    """The commands that GitHub would obey, by the rules in its runner's ActionCommand.cs."""
    found, token = [], None
    for line in re.split(r"\r\n|\r|\n", log):
        if command := re.match(r"\s*::(\S+?)(?: (.*?))?::(.*)", line) or re.search(r"##\[(\w+) ?(.*?)\](.*)", line):
            name, properties, data = command.groups("")
            if token:
                token = None if name == token else token
            elif name == "stop-commands":
                token = data
            else:
                pairs = (pair.split("=", 1) for pair in properties.split(",") if pair)
                found.append({"kind": name, "message": unquote(data)} | {key: unquote(own) for key, own in pairs})
    return found


@dataclass
class Job:
    clone: Path
    failed: bool = False
    log: str = ""
    summary: str = ""
    artifact: Path | None = None
    # Each as (file, line).
    marked: list = field(default_factory=list)


class Host:
    def __init__(self, repository, scratch):
        self.repository, self.scratch, self.jobs = repository, scratch, 0
        # The tests reach no network, so the installers only say what they were asked for.
        (scratch / "bin").mkdir(parents=True)
        for name in ("sudo", "apt-get", "pip"):
            self._program(name, f'echo "{name} $*"')

    def draw_no_more_pdfs(self):
        """They take much of a job's time."""
        real = shlex.quote(str(Path(sys.executable).with_name("closeout")))
        self._program("closeout", f'[ "$1" != run ] || set -- "$@" --no-pdf\nexec {real} "$@"')

    def _program(self, name, script):
        (self.scratch / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.scratch / "bin" / name).chmod(0o755)

    def _check_out(self, branch):
        """The head of main, or its merge with a branch."""
        self.jobs += 1
        job = Job(self.scratch / f"job-{self.jobs}")
        self.repository.git("clone", "-q", "--no-local", "-b", "main", ".", job.clone)
        if branch:
            self.repository.git("-C", job.clone, "merge", "-q", "--no-ff", "-m", "Merge", f"origin/{branch}")
        return job

    def _bash(self, job, script, variables, *options):
        path = os.pathsep.join([str(self.scratch / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
        own = {key: value for key, value in os.environ.items() if not key.startswith(("CI_", "GITHUB_"))}
        done = subprocess.run(
            ["bash", *options, "-c", script],
            cwd=job.clone,
            env=own | variables | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stdout, done.stdout
        job.log += done.stdout
        job.failed |= done.returncode != 0
        return done.stdout

    def _copy(self, source, target):
        if source.exists():
            shutil.copytree(source, target, dirs_exist_ok=True)


class GitHub(Host):
    """With no secrets and no repository variables, as for a fork."""

    def run(self, before="", branch=""):
        job = self._check_out(branch)
        workflow = yaml.safe_load((job.clone / ".github/workflows/closeout.yml").read_text("utf-8"))
        context = {f"env.{key}": value for key, value in workflow["env"].items()}
        context |= {"github.event_name": "pull_request" if branch else "push", "github.event.before": before}
        output, summary = job.clone.with_suffix(".output"), job.clone.with_suffix(".summary")
        variables = {"GITHUB_OUTPUT": output, "GITHUB_STEP_SUMMARY": summary, "GITHUB_BASE_REF": branch and "main"}
        summary.touch()

        def value(expression):
            python = expression.replace("!cancelled()", "True").replace("always()", "True")
            python = re.sub(r"\w+(\.\w+)+", lambda name: repr(context.get(name[0], "")), python)
            return str(eval(python.replace("&&", "and").replace("||", "or")))

        def expanded(text):
            return re.sub(r"\$\{\{(.*?)\}\}", lambda found: value(found[1]), text)

        for step in workflow["jobs"]["verify"]["steps"]:
            condition = step.get("if", "True")
            if expanded(condition) != "True" or (job.failed and not re.search(r"always|cancelled", condition)):
                continue
            path = job.clone / expanded(step.get("with", {}).get("path", ""))
            match step.get("uses", "").partition("@")[0]:
                case "actions/cache/restore":
                    self._copy(self.scratch / "cache", path)
                    context[f"steps.{step['id']}.outcome"] = "success"
                case "actions/cache/save":
                    self._copy(path, self.scratch / "cache")
                case "actions/upload-artifact":
                    job.artifact = path
                case "":
                    output.write_text("")
                    own = {key: expanded(text) for key, text in step.get("env", {}).items()}
                    log = self._bash(job, step["run"], workflow["env"] | variables | own, "-e")
                    job.marked += [(own.get("file"), int(own.get("line", 0))) for own in annotations_in(log)]
                    for key, text in re.findall(r"(\w+)=(.*)", output.read_text()):
                        context[f"steps.{step['id']}.outputs.{key}"] = text
        job.summary = summary.read_text("utf-8")
        return job


class GitLab(Host):
    def run(self, before="0" * 40, branch=""):
        job = self._check_out(branch)
        declared = yaml.safe_load((job.clone / ".gitlab-ci.yml").read_text("utf-8"))["closeout"]
        variables = declared["variables"] | {"CI_COMMIT_BEFORE_SHA": before}
        if branch:
            variables["CI_MERGE_REQUEST_DIFF_BASE_SHA"] = self.repository.git("merge-base", "main", branch)
            variables["CI_MERGE_REQUEST_TARGET_BRANCH_SHA"] = self.repository.git("rev-parse", "main")

        def path(name):
            return job.clone / re.sub(r"\$(\w+)", lambda found: variables[found[1]], name)

        cache, artifacts = declared["cache"], declared["artifacts"]
        self._copy(self.scratch / "cache", path(*cache["paths"]))
        self._bash(job, "\n".join(declared["before_script"] + declared["script"]), variables, "-eo", "pipefail")
        if cache.get("when") == "always" or not job.failed:
            self._copy(path(*cache["paths"]), self.scratch / "cache")
        if (artifacts.get("when") == "always" or not job.failed) and path(artifacts["reports"]["junit"]).exists():
            job.artifact = path(*artifacts["paths"])
            job.summary = (job.artifact / "verification-summary.md").read_text("utf-8")
        if (report := path(artifacts["reports"]["codequality"])).exists():
            places = [entry["location"] for entry in json.loads(report.read_bytes())]
            job.marked = [(place["path"], place["lines"]["begin"]) for place in places]
        return job
