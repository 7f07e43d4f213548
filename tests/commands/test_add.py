"""`closeout add`, on illustrative files."""

import json
import os
import re
import select
import subprocess
import sys

import h5py
import openpyxl
import pytest
import yaml
from support import requirement

RIPPLE = {"kind": "measurement", "quantity": "ripple", "max": "40 mV"}
TRIALS = {"kind": "pass_fail", "reliability": 0.5, "risk": 0.1, "approach": "classical"}
IN_VOLTS = "time (s),ripple (V)\n0,0.004\n1,0.032\n"


def start(project, check=RIPPLE, text=IN_VOLTS, name="data.csv"):
    project.write("requirements/r.yaml", {"requirements": [requirement("R", check)]})
    return project.write(f"evidence/{name}", text)


def files(project):
    return {path: path.read_bytes() for path in project.root.rglob("*") if path.is_file()}


def written(project, name="data"):
    return yaml.safe_load((project.root / f"evidence/{name}.yaml").read_text("utf-8"))["evidence"][0]


def checked(project):
    return project.assess()["requirements"][0]["checks"][0]


def workbook(project):
    book = openpyxl.Workbook()
    for name, value in {"Cold": 30, "Hot": 50}.items():
        sheet = book.create_sheet(name)
        sheet.append(["ripple (mV)"])
        sheet.append([value])
    path = start(project, name="data.xlsx")
    book.save(path)
    return path


def test_it_shows_the_file_and_the_verdict(project):
    output = project.command("add", start(project), "--verifies", "R", "--article", "007").stdout
    assert "2 of 2 rows used" in output
    assert "0.004 to 0.032" in output
    assert "R is now verified" in output
    item = {"id": "DATA", "kind": "measurements", "file": "data.csv", "article": "007", "verifies": ["R"]}
    assert written(project) == item
    assert checked(project)["estimate"] == pytest.approx(32)


def test_a_dry_run_writes_nothing(project, tmp_path_factory):
    start(project)
    (outside := tmp_path_factory.mktemp("stick") / "scope.csv").write_text("ripple (V)\n0.05\n")
    before = files(project)
    assert "R would be failed" in project.command("add", outside, "--verifies", "R", "--dry-run").stdout
    assert files(project) == before


@pytest.mark.parametrize(
    ("check", "text", "kind", "verdict"),
    [
        (RIPPLE, "Parameter,Value,Unit\nripple,0.05,V\nmass,2,kg\n", "measurements", "failed"),
        (RIPPLE, "what,got (mV)\nripple,30\nnoise,90\n", "measurements", "verified"),
        (TRIALS, "shot,result\n" + "".join(f"{n},pass\n" for n in range(9)), "trials", "verified"),
        ({"kind": "budget", "max": "1 kg"}, "Part,Qty,Mass (g)\nBolt,4,200\nLid,1,300\n", "items", "failed"),
        ({"kind": "record"}, "Requirement,Result\nR,fail\n", "log", "failed"),
        ({"kind": "record"}, '<testsuite><testcase name="a"><failure/></testcase></testsuite>', "junit", "failed"),
        (
            {"kind": "monte_carlo", "output": "miss", "max": 5, "coverage": 0.9, "risk": 0.1},
            "run,miss\n" + "".join(f"{n},{n / 100}\n" for n in range(50)),
            "samples",
            "verified",
        ),
    ],
)
def test_each_kind_is_worked_out(project, check, text, kind, verdict):
    output = project.command("add", start(project, check, text), "--verifies", "R").stdout
    assert written(project)["kind"] == kind
    assert f"R is now {verdict}" in output
    assert checked(project)["verdict"] == verdict


@pytest.mark.parametrize(
    ("text", "option", "estimate"),
    [
        ("ripple\n0.03\n", ["--unit", "ripple=V"], 30),
        ("n;ripple (mV)\n1;1,234\n", ["--decimal", "comma"], 1.234),
        ("time (s),CH1 (V)\n0,0.02\n", ["--column", "value=CH1 (V)"], 20),
    ],
)
def test_without_a_terminal_a_doubt_names_its_option(project, text, option, estimate):
    path = start(project, text=text)
    before = files(project)
    assert f"Give {option[0]} " in project.command("add", path, "--verifies", "R", status=2).stderr
    assert files(project) == before
    project.command("add", path, "--verifies", "R", *option)
    assert checked(project)["estimate"] == pytest.approx(estimate)


def test_a_doubtful_date_order_is_not_guessed(project):
    path = start(project, text="stamp,ripple (mV)\n03/04/2025 10:00,7\n")
    assert "Give --date-order day_first or" in project.command("add", path, status=2).stderr
    project.command("add", path, "--date-order", "month_first")
    assert written(project)["date_order"] == "month_first"


def test_a_column_named_count_adds_no_trials_unasked(project):
    path = start(project, TRIALS, "count,result\n1,pass\n2,pass\n3,pass\n")
    assert "--column count=none" in project.command("add", path, "--verifies", "R", status=2).stderr
    assert "R is now open" in project.command("add", path, "--verifies", "R", "--column", "count=none").stdout


def test_a_file_answers_only_the_check_whose_quantity_it_has(project):
    path = start(project, [RIPPLE, {"kind": "measurement", "quantity": "mass", "max": "1 kg"}])
    assert "R is now open" in project.command("add", path, "--verifies", "R").stdout
    mass = project.write("evidence/scale.csv", "mass (g)\n900\n")
    assert "R is now verified" in project.command("add", mass, "--verifies", "R").stdout


def test_a_dry_run_shows_a_declared_file(project):
    project.command("add", path := start(project))
    output = project.command("add", path, "--dry-run").stdout
    assert "0.004 to 0.032" in output
    assert "already declared" in output


def test_an_openhtf_record_is_known_by_its_content(project):
    reading = {"name": "ripple", "measured_value": 0.05, "outcome": "PASS", "units": {"suffix": "V"}}
    phase = {"name": "measure", "outcome": "PASS", "measurements": {"ripple": reading}}
    record = json.dumps({"dut_id": "SN1", "station_id": "bench", "outcome": "PASS", "phases": [phase]})
    output = project.command("add", start(project, text=record, name="data.json"), "--verifies", "R").stdout
    assert "ripple V the record" in " ".join(output.split())
    assert "R is now failed" in output


def test_the_ledger_names_the_command(project):
    project.command("add", start(project), "--verifies", "R")
    project.write("evidence/later.csv", "time (s),ripple (V)\n0,0.09\n")
    assert "closeout add evidence/later.csv" in project.command("explain", "R").stdout
    assert "R is now failed" in project.command("add", "evidence/later.csv", "--verifies", "R").stdout


@pytest.mark.parametrize(
    ("check", "text"),
    [
        ({"kind": "budget", "max": "1 kg"}, "Part,Qty,Mass\nBolt,4,200\nLid,1,100\n"),
        ({"kind": "measurement", "max": "1 kg"}, "mass\n900\n"),
        (
            {"kind": "monte_carlo", "output": "mass", "max": 1, "unit": "kg", "coverage": 0.9, "risk": 0.1},
            "run,mass\n" + "".join(f"{n},{900 + n}\n" for n in range(50)),
        ),
    ],
)
def test_the_option_that_is_named_settles_a_unit(project, check, text):
    path = start(project, check, text)
    advice = project.command("add", path, "--verifies", "R", status=2).stderr
    option = re.search(r"Give (--unit \S*UNIT)", advice)[1].replace("UNIT", "g").split()
    assert "R is now verified" in project.command("add", path, "--verifies", "R", *option).stdout


def test_a_linked_checks_quantity_finds_the_row_of_names(project):
    text = "Model Number,SCOPE100\nSource,CH1\nSecond,Volt\n0,0.01\n0.001,0.05\n"
    project.command("add", start(project, RIPPLE | {"quantity": "Volt"}, text), "--verifies", "R")
    assert checked(project)["estimate"] == pytest.approx(50)


def test_an_arrays_unit_is_traced_to_the_metadata(project):
    with h5py.File(path := start(project, name="data.h5"), "w") as file:
        file.create_dataset("ripple", data=[0.01, 0.02]).attrs["units"] = "V"
    assert "ripple V the file's metadata" in " ".join(project.command("add", path).stdout.split())


def test_a_doubtful_kind_is_not_guessed(project):
    path = start(project, text="run,miss (m)\n1,2\n2,3\n")
    assert "--kind samples or --kind measurements" in project.command("add", path, status=2).stderr
    assert "No check uses DATA" in project.command("add", path, "--kind", "samples").stdout


def test_each_sheet_is_added_once(project):
    path = workbook(project)
    assert "--sheet" in project.command("add", path, "--verifies", "R", status=2).stderr
    project.command("add", path, "--verifies", "R", "--sheet", "Cold")
    assert "already declared" in project.command("add", path, "--sheet", "cold", status=2).stderr
    assert "R is now failed" in project.command("add", path, "--verifies", "R", "--sheet", "Hot").stdout


def test_nothing_is_overwritten(project, tmp_path_factory):
    start(project, text="a note\n")
    project.write("evidence/data-2.yaml", "evidence: []\n")
    (outside := tmp_path_factory.mktemp("stick") / "data.csv").write_text(IN_VOLTS)
    before = files(project)
    project.command("add", outside, "--verifies", "R")
    after = files(project)
    assert before.items() < after.items()
    assert after[project.root / "evidence/data-2.csv"] == outside.read_bytes()
    for again in (outside, "evidence/data-2.csv"):
        assert "already declared here, as DATA-2" in project.command("add", again, status=2).stderr
    assert "is taken" in project.command("add", "evidence/data.csv", "--id", "DATA-2", status=2).stderr
    assert files(project) == after


def test_a_copy_never_joins_another_items_pattern(project, tmp_path_factory):
    start(project)
    project.write("evidence/all.yaml", {"evidence": [{"id": "ALL", "kind": "measurements", "file": "*.csv"}]})
    (outside := tmp_path_factory.mktemp("stick") / "more.csv").write_text("ripple (V)\n0.01\n")
    assert "ALL reads '*.csv'" in project.command("add", outside, status=2).stderr


def test_the_item_that_a_check_already_names_is_supplied(project):
    project.command("add", start(project, RIPPLE | {"evidence": ["SCOPE"]}), "--verifies", "R")
    assert written(project, "scope") == {"id": "SCOPE", "kind": "measurements", "file": "data.csv"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ripple (kg)\n1\n", ["--verifies", "R"], "kg"),
        ("ripple (V)\n0.01\n0.02\noops\n", ["--verifies", "R"], "data.csv:4"),
        (IN_VOLTS, ["--verifies", "R", "--unit", "ripple=kg"], "kg"),
        (IN_VOLTS, ["--verifies", "Q"], "'Q'"),
        (IN_VOLTS, ["--set", "header_row=x"], "header_row"),
        (IN_VOLTS, ["--set", "colour=red"], "colour"),
        (IN_VOLTS, ["--kind", "trails"], "trials"),
        ("", [], "empty"),
    ],
)
def test_an_item_that_would_not_load_is_not_written(project, text, options, message):
    path = start(project, text=text)
    before = files(project)
    assert message in project.command("add", path, *options, status=2).stderr
    assert files(project) == before


def on_a_terminal(project, arguments, answers):
    """Types each answer at a prompt. Gives the exit status and all that was shown."""
    ours, theirs = os.openpty()
    line = [sys.executable, "-m", "closeout", "add", "-C", project.root, *arguments]
    with subprocess.Popen(line, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown, typed = b"", 0
        try:
            while select.select([ours], [], [], 120)[0] and (more := os.read(ours, 4096)):
                shown += more
                if shown.count(b"\n> ") > typed:
                    os.write(ours, answers[typed].encode())
                    typed += 1
        except OSError:
            # Linux reports the end of a terminal's output as an error.
            pass
        finally:
            os.close(ours)
    return process.returncode, shown.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
class TestOnATerminal:
    def test_the_answers_go_into_the_declaration(self, project):
        path = start(project, text="date;CH1;CH2\n03/04/2025;9;1,234\n")
        answers = ["7\n", "ch2\n", "2\n", "mV\n"]
        status, shown = on_a_terminal(project, [path, "--verifies", "R"], answers)
        assert status == 0, shown
        assert "Type one of the choices" in shown
        assert written(project)["decimal"] == "comma"
        assert checked(project)["estimate"] == pytest.approx(1.234)

    def test_a_wrong_sheet_is_asked_for_again(self, project):
        status, shown = on_a_terminal(project, [workbook(project), "--verifies", "R"], ["Warm\n", "Hot\n"])
        assert status == 0, shown
        assert checked(project)["estimate"] == 50

    def test_a_channel_named_by_a_number_is_chosen_by_that_name(self, project):
        path = start(project, text="x-axis,1\nsecond,Volt\n0,0.05\n0.001,0.01\n")
        status, shown = on_a_terminal(project, [path, "--verifies", "R"], ["1\n"])
        assert status == 0, shown
        assert checked(project)["estimate"] == pytest.approx(50)

    def test_no_answer_writes_nothing(self, project):
        path = start(project, text="ripple\n3\n")
        before = files(project)
        status, shown = on_a_terminal(project, [path, "--verifies", "R"], ["\x04"])
        assert (status, files(project)) == (2, before)
        assert "--unit ripple=UNIT" in shown
