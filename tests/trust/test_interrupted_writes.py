"""`import`, `sign` and `init` change every file or none. All data here are illustrative."""

import hashlib
import json
import signal
import subprocess
import sys

import openpyxl
import pytest
from support import command, requirement

from closeout import EnvironmentFailure, InputError
from closeout.common.journal import JOURNAL, recover, write_together

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these use POSIX signals and limits")

# Sends the process a real signal just before its Nth operation on a file whose name has the given text.
INTERRUPTER = """
import os, signal, sys
# A shell starts a job in the background with SIGINT ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
number, countdown, events, text = int(sys.argv.pop(1)), int(sys.argv.pop(1)), sys.argv.pop(1).split(), sys.argv.pop(1)
def interrupt(event, arguments):
    global countdown
    if event in events and text in str(arguments[0]):
        countdown -= 1
        if countdown == 0:
            os.kill(os.getpid(), number)
"""
COMMAND = "from closeout.cli import main\nsys.addaudithook(interrupt)\nmain()"
WRITE = """
from pathlib import Path
from closeout.common.journal import write_together
sys.addaudithook(interrupt)
write_together(Path(), {Path(name): "new" for name in ("a", "deep/er/b", "c")}, "import")
"""
EVERY_STEP = "open os.rename os.remove os.link os.mkdir os.rmdir"


def interrupted(root, number, step, *arguments, code=COMMAND, events="os.rename", text=".closeout-"):
    line = [sys.executable, "-c", INTERRUPTER + code, str(int(number)), str(step), events, text, *arguments]
    return subprocess.run(line, cwd=root, capture_output=True, text=True)


def snapshot(root):
    return {path.relative_to(root).as_posix(): path.is_file() and path.read_bytes() for path in root.rglob("*")}


def two_files(root):
    root.mkdir(exist_ok=True)
    for name in "ac":
        (root / name).write_text("old")
    return snapshot(root)


def ready_to_sign(project):
    checks = {"kind": "record", "evidence": ["E"]}
    project.declare([requirement(f"R{n}", checks) for n in range(5)], [{"id": "E", "kind": "record", "result": "pass"}])
    return "sign", "--all", "--by", "Lead", "--role", "Engineering"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_signal_at_any_step_leaves_all_or_nothing(tmp_path, number):
    after = {"a": b"new", "c": b"new", "deep": False, "deep/er": False, "deep/er/b": b"new"}
    outcomes = []
    for step in range(1, 50):
        before = two_files(root := tmp_path / str(step))
        if not interrupted(root, number, step, code=WRITE, events=EVERY_STEP).returncode:
            break
        if number == signal.SIGKILL:
            recover(root)
        outcomes.append([before, after].index(snapshot(root)))
    assert snapshot(root) == after
    assert (outcomes, set(outcomes)) == (sorted(outcomes), {0, 1})


def test_a_recovery_that_is_killed_is_taken_up_again(tmp_path):
    code = "from pathlib import Path\nfrom closeout.common.journal import recover\n"
    code += "sys.addaudithook(interrupt)\nrecover(Path())"
    before = two_files(tmp_path)
    interrupted(tmp_path, signal.SIGKILL, 4, code=WRITE)
    assert (tmp_path / "c").read_text() == "new"
    kills = 0
    while interrupted(tmp_path, signal.SIGKILL, 2, code=code, events="os.rename os.remove", text="").returncode:
        kills += 1
    assert (kills > 1, snapshot(tmp_path)) == (True, before)


def test_an_edit_made_after_the_interruption_is_kept_and_named(tmp_path, capsys):
    before = two_files(tmp_path)
    interrupted(tmp_path, signal.SIGKILL, 3, code=WRITE)
    (tmp_path / "a").write_text("mine")
    recover(tmp_path)
    assert snapshot(tmp_path) == before | {"a": b"mine"}
    assert "edited since: a." in capsys.readouterr().err


def test_ctrl_c_during_sign_leaves_no_signoff(project):
    arguments, before = ready_to_sign(project), snapshot(project.root)
    assert interrupted(project.root, signal.SIGINT, 3, *arguments).returncode == 130
    assert snapshot(project.root) == before


@pytest.mark.parametrize("following", ["check", "python", "snakemake"])
def test_whatever_runs_next_undoes_a_killed_sign(project, following):
    arguments = ready_to_sign(project)
    project.command("init")
    interrupted(project.root, signal.SIGKILL, 3, *arguments)
    assert len(list(project.root.glob("evidence/signoffs/R*.yaml"))) == 2
    if following == "python":
        assert {own["closure"] for own in project.assess()["requirements"]} == {"unsigned"}
    elif following == "snakemake":
        command("--cores", "1", "--config", "pdf=false", program="snakemake", cwd=project.root)
    else:
        assert "'closeout sign' was interrupted" in project.command(following).stderr
    assert not [*project.root.glob("evidence/signoffs"), *project.root.rglob(".closeout-*")]


def test_init_starts_afresh_after_it_was_killed(tmp_path):
    interrupted(tmp_path, signal.SIGKILL, 7, "init", "new")
    assert "kept" not in command("init", tmp_path / "new").stdout
    command("check", "-C", tmp_path / "new")


def test_a_file_size_limit_stops_the_whole_import_and_names_the_file(project):
    def save_workbook(verb):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for sheet, rows in (("Alpha", 3), ("Beta", 150)):
            page = book.create_sheet(sheet)
            for row in [
                ("ID", "Text"),
                *((f"{sheet}-{n}", f"The unit shall {verb} in mode {n}.") for n in range(rows)),
            ]:
                page.append(row)
        book.save(project.root / "spec.xlsx")

    save_workbook("start")
    project.command("import", "spec.xlsx")
    save_workbook("stop")
    before = snapshot(project.root)
    limit = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))\nsys.dont_write_bytecode = True\n"
    done = interrupted(project.root, 0, 0, "import", "spec.xlsx", code=limit + COMMAND)
    assert (done.returncode, snapshot(project.root)) == (3, before)
    assert "requirements/spec-Beta.yaml: cannot be written: File too large" in done.stderr
    assert "153 updated" in project.command("import", "spec.xlsx").stdout


def test_a_file_that_cannot_take_its_name_undoes_the_others(tmp_path):
    (tmp_path / "folder").mkdir()
    before = two_files(tmp_path)
    with pytest.raises(EnvironmentFailure, match=r"^folder: cannot be written"):
        write_together(tmp_path, {tmp_path / name: "new" for name in ("a", "b", "folder")}, "import")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", ["../outside/a", "{outside}/a", "link/a", ".git/a", ".GIT./a", "", "a\0"])
def test_a_journal_from_elsewhere_touches_only_the_projects_own_files(tmp_path, name):
    root, outside = tmp_path / "project", tmp_path / "outside"
    for folder in (root, outside, root / ".git"):
        two_files(folder)
    (root / "link").symlink_to(outside)
    change = {"name": name.format(outside=outside), "before": None, "after": hashlib.sha256(b"old").hexdigest()}
    (root / JOURNAL).write_text(
        json.dumps({"command": "sign", "token": "0" * 8, "changes": [change], "new_folders": []})
    )
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="not among the project's own files"):
        recover(root)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("text", ["", '{"command":"si'])
def test_a_journal_that_was_cut_short_is_removed(tmp_path, text):
    (tmp_path / JOURNAL).write_text(text)
    recover(tmp_path)
    assert snapshot(tmp_path) == {}
