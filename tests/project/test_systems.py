"""What Windows and macOS do differently, as far as it can be shown on any system."""

import mmap
import os
import sys
import zipfile

import pytest
from support import Workspace, command, pass_fail, pdf_text, requirement, trials

from closeout import InputError
from closeout.common.paths import windows_can_hold
from closeout.common.resources import PACKAGE
from closeout.project.loading import load_project
from closeout.reading.files import DataFile

RECORD = {"kind": "record", "method": "test"}


def attached(*files):
    return {"id": "E", "kind": "record", "result": "pass", "files": list(files)}


def fingerprints(project):
    results = project.assess()
    return {own["id"]: own["fingerprint"] for own in results["requirements"] + results["evidence"]}


def test_a_change_that_leaves_no_time_stamp_is_seen(project):
    path = project.write("t.csv", "result\nP\n")
    with path.open("r+b") as stream, mmap.mmap(stream.fileno(), 0) as mapped:
        # The system stamps only the first write to a mapped page.
        mapped[7:8] = b"F"
        file = DataFile.at(path, path.name)
        assert file.read() == b"result\nF\n"
        mapped[7:8] = b"P"
        with pytest.raises(InputError, match="changed while it was being read"):
            file.read()


def test_a_checkout_with_crlf_has_the_same_fingerprints(tmp_path):
    plain, windows = Workspace(tmp_path / "lf"), Workspace(tmp_path / "crlf")
    files = {
        "requirements/r.yaml": """
            requirements:
            - id: A
              text: |
                It shall work,
                and keep working.
              verify: {kind: record, method: test}
            - {id: B, text: It is written up., verify: {kind: record, method: test, evidence: [E]}}
            """,
        "evidence/e.yaml": """
            evidence:
            - {id: LOG, kind: log, file: log.csv}
            - {id: E, kind: record, result: pass, files: [notes.txt]}
            """,
        "evidence/log.csv": 'requirement,method,result,reference\nA,test,pass,"TR-1,\nsheet 2"\n',
        "evidence/notes.txt": "It worked.\nTwice.\n",
    }
    for name, text in files.items():
        windows.write(name, plain.write(name, text).read_bytes().replace(b"\n", b"\r\n"))
    assert [own["verdict"] for own in windows.assess()["requirements"]] == ["verified"] * 2
    assert fingerprints(windows) == fingerprints(plain)


@pytest.mark.parametrize("word", ["sim\\fly.py", "C:\\work\\evidence\\sim\\fly.py", "/lab/evidence/sim/fly.py"])
def test_a_simulator_is_found_by_a_path_of_either_system(project, word):
    project.write("evidence/sim/fly.py", "print()\n")
    parameters = {"x": {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}}
    simulator = ["{python}", word, "{inputs}", "{outputs}"]
    project.declare(
        [requirement("R")],
        [{"id": "C", "kind": "campaign", "simulator": simulator, "runs": 10, "parameters": parameters}],
    )
    assert [file.name for file in load_project(project.root).files_of("C")] == ["evidence/sim/fly.py"]


@pytest.mark.parametrize(
    ("name", "content", "proper"),
    [("Closeout.yaml", "title: T\n", "closeout.yaml"), ("Evidence/w.yaml", "waivers: []\n", "evidence")],
)
def test_our_own_names_in_another_letter_case_are_refused(project, name, content, proper):
    project.write("requirements/r.yaml", {"requirements": [requirement("R")]})
    project.write(name, content)
    assert f"Rename it to {proper}." in project.refusal()


def test_a_file_in_another_letter_case_is_refused(project):
    project.write("evidence/report.txt", "1")
    assert "report.txt but for letter case" in project.refusal(RECORD, attached("Report.txt"))


def test_a_committed_lock_file_counts_as_a_file_but_not_as_a_table(project):
    project.write("evidence/~$log.xlsx", b"\x04Lead".ljust(165))
    assert project.judge(RECORD, attached("*.xlsx"))["verdict"] == "verified"
    assert "Excel's lock" in project.refusal(
        pass_fail(),
        {"id": "T", "kind": "trials", "file": "*.xlsx", "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}},
    )


def test_the_names_that_windows_reserves():
    # From Microsoft's "Naming Files, Paths, and Namespaces".
    reserved = ["a/NUL", "aux.tar.gz", "Com1/a", "LPT².txt", "a.", "a /b", "12:00.csv", "a?", "a|b", "a\tb", "C:/a"]
    assert not any(map(windows_can_hold, reserved))
    assert all(map(windows_can_hold, ["../a/.b", "auxiliary.csv", "COM10", "a b.c", "é.csv"]))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can hold these files")
def test_check_names_the_files_that_another_system_cannot_hold(project):
    for name in ("a.txt", "A.txt", "12:00.txt"):
        project.write(f"evidence/{name}", name)
    said = project.declare([requirement("R")], [attached("*.txt")]).command("check").stderr
    assert "evidence/A.txt and evidence/a.txt would be one file" in said
    assert "Windows cannot hold a file named evidence/12:00.txt" in said


def test_an_import_makes_no_file_that_differs_from_another_only_by_case(project):
    project.write("requirements/spec.yaml", {"requirements": [requirement("OLD")]})
    project.command("import", project.write("Spec.csv", "id,text\nNEW,It shall be new.\n"))
    assert [path.name for path in (project.root / "requirements").iterdir()] == ["spec.yaml"]
    assert [own["id"] for own in project.assess()["requirements"]] == ["OLD", "NEW"]


def test_spawned_workers_draw_the_report_with_no_default_encoding_or_awkward_name(project, tmp_path_factory):
    names = ["AUX", "aux", *(f"R-{number}" for number in range(8))]
    project.declare([requirement(name, pass_fail("T"), title="Ω") for name in names], [trials("T", 30, 0)])
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text(
        "import multiprocessing, os, pathlib, sys\n"
        "if '--multiprocessing-fork' in sys.orig_argv:\n"
        "    pathlib.Path(__file__).with_name(f'{os.getpid()}.spawned').touch()\n"
        "multiprocessing.set_start_method('spawn')\n",
        "utf-8",
    )
    env = {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")])),
        "PYTHONWARNDEFAULTENCODING": "1",
        "PYTHONWARNINGS": "always::EncodingWarning",
        "PYTHONIOENCODING": "cp1252",
    }
    said = project.command("sign", "AUX", "--by", "Ω", "--role", "Lead", env=env).stderr
    said += project.command("bundle", "-o", site / "b.zip", "--cores", 2, env=env).stderr
    said += (project.root / ".closeout/snakemake.log").read_text("utf-8")

    assert len(list(site.glob("*.spawned"))) == 2
    assert pdf_text(project.reports / "verification-report.pdf").count("shall work.") >= len(names)
    assert not [line for line in said.splitlines() if "EncodingWarning" in line and str(PACKAGE) in line]
    with zipfile.ZipFile(site / "b.zip") as archive:
        members = archive.namelist()
    assert all(map(windows_can_hold, members))
    assert len({name.lower() for name in members}) == len(members)
    assert max(len(path.relative_to(project.root).as_posix()) for path in project.root.rglob("*")) <= 100
    # Forked workers draw the same bytes, or the audit would say that it compared less.
    assert "The audit passed:" in command("audit", site / "b.zip").stdout
