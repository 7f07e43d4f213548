import shlex
import sys

import pytest
from support import requirement

from closeout.campaign import commands

SIMULATOR = """
import csv, sys
from lift import LIFT
runs = [row["run"] for row in csv.DictReader(open(sys.argv[1]))]
text = "run,y\\r\\n" + "".join(f"{run},{LIFT}\\r\\n" for run in runs)
open(sys.argv[2], "wb").write(text.encode("utf-16"))
print(len(runs), file=open("calls.log", "a"))
sys.exit(1)
"""


@pytest.mark.parametrize(
    "path",
    [r"sim\a.py", r"C:\Tools\sim.exe", r"..\_bin\sim", r"\\host\c$\sim.exe", r"--deck=data\v2\.a", "D:\\out\\"],
)
def test_a_windows_path_keeps_its_backslashes(path):
    assert commands.split(f"run {path} {{inputs}}") == ["run", path, "{inputs}"]


@pytest.mark.parametrize(
    "words",
    [r"my\ sim.py", r"./my\ sim.py", r"a\\b", r"'a\b c\d'", r'"a \" c\d"', r"my\_sim\.py", r"--sep=\t \$x \;", "a#b"],
)
def test_a_shells_quoting_means_what_it_did(words):
    assert commands.split(f"run {words} {{inputs}}") == shlex.split(f"run {words} {{inputs}}")


def test_a_script_named_with_backslashes_runs_and_is_hashed_with_its_modules(project):
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    campaign = {"id": "C", "kind": "campaign", "runs": 30, "parameters": {"gust": gust}}
    check = {"kind": "monte_carlo", "output": "y", "max": 5, "coverage": 0.9, "risk": 0.1, "evidence": ["C"]}
    project.declare([requirement("R", check)], [campaign | {"simulator": r"python sim\fly.py {inputs} {outputs}"}])
    project.write("evidence/sim/fly.py", SIMULATOR)
    for lift, verdict in (("1", "verified"), ("10", "failed")):
        project.write("evidence/sim/lift.py", f"LIFT = {lift}")
        project.run()
        assert project.verdicts() == {"R": verdict}
    # The UTF-16 table was read whole in spite of the exit status, so no run was tried again.
    assert (project.root / "evidence/calls.log").read_text().split() == ["30", "30"]


def test_the_program_that_windows_would_start(tmp_path):
    for name in ("bin/sim.exe", "tools/fly.bat", "WindowsApps/python.exe", "fly.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()

    def started(*words):
        search = [str(tmp_path / "WindowsApps"), str(tmp_path / "tools")]
        return commands.for_windows(words, tmp_path, search, [".exe", ".bat"])

    assert started(r"bin\sim.exe", "a&b") == [str(tmp_path / "bin/sim.exe"), "a&b"]
    assert started("fly", "a") == [str(tmp_path / "tools/fly.bat"), "a"]
    assert started("tools/fly") == ["tools/fly"]
    assert started("python", "a") == started("python3", "a") == [sys.executable, "a"]
    assert started("./fly.py") == [sys.executable, str(tmp_path / "fly.py")]
    with pytest.raises(ValueError, match="'&'"):
        started("fly", "a&b")
