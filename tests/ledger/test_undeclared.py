"""Files and sheets that no item declares. All data here is illustrative."""

import gzip
import json
import random
import re

import pytest
import xlsxwriter
import yaml
from support import codes, command, pass_fail, requirement

from closeout.project.loading import changed_inputs, load_project

LOG = {"id": "E", "kind": "log", "file": "t.csv"}
HEAD = "Requirement,Result,Date,Reference,Supersedes,Rationale\n"
PASSED, FAILED = "R,Pass,2026-03-02,TR-1,,\n", "R,Fail,2026-04-06,TR-2,,\n"
CURRENT = {"kind": "measurement", "quantity": "current", "max": "10 mA", "evidence": ["E"]}
READINGS = {"id": "E", "kind": "measurements", "file": "t.csv"}


def checked(project):
    return project.assess()["requirements"][0]["checks"][0]


def said(check):
    return " ".join(warning["message"] for warning in check["warnings"] if warning["code"] == "unaccounted")


def suggested(check):
    return yaml.safe_load(re.search(r"\{id: .*\}", said(check))[0])


def measured(project, **more):
    project.write("evidence/t.csv", "Run,current (mA)\n1,8.1\n2,8.3\n")
    return project.declare([requirement("R", CURRENT)], [READINGS | more])


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for at, line in enumerate(text.splitlines()):
                sheet.write_row(at, 0, line.split(","))


def report(outcome="", verifies=""):
    named = f'<properties><property name="verifies" value="{verifies}"/></properties>' if verifies else ""
    return f'<testsuite name="s"><testcase classname="c" name="t">{named}{outcome}</testcase></testsuite>'


WRITERS = {
    "x.csv": lambda path, text: path.write_text(text),
    "x.txt": lambda path, text: path.write_text(text.replace(",", "\t"), "utf-16"),
    "x.csv.gz": lambda path, text: path.write_bytes(gzip.compress(text.encode())),
    "x.xlsx": lambda path, text: workbook(path, Cover="Read me", Data=text),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_logged_failure_holds_any_kind_of_check_open_until_it_is_declared(project, name):
    WRITERS[name](measured(project).root / "evidence" / name, HEAD + PASSED + FAILED)
    check = checked(project)
    assert check["verdict"] == "open"
    assert f"evidence/{name}:3" in said(check)
    assert ("sheet 'Data'" in said(check)) == name.endswith("xlsx")
    project.declare([requirement("R", CURRENT)], [READINGS, suggested(check) | {"excluded": "A rehearsal."}])
    assert (checked(project)["verdict"], said(checked(project))) == ("verified", "")


def test_a_failure_of_a_parent_with_no_check_is_not_verified_through_its_children(project):
    measured(project).declare([requirement("P"), requirement("R", CURRENT, parents=["P"])], [READINGS])
    project.write("evidence/x.csv", "Requirement,Result\nP,Fail\n")
    assert {found["verdict"] for found in project.assess()["requirements"]} == {"open"}


def test_labels_that_nothing_declares_do_not_excuse_a_logged_failure(project):
    measured(project).write("evidence/x.csv", "Requirement,Result,Article,Stage\nR,Fail,Spare,rehearsal\n")
    check = CURRENT | {"articles": ["FM1"], "stage": "qualification"}
    assert project.judge(check, READINGS | {"article": "FM1"})["verdict"] == "open"


def test_more_samples_of_an_input_of_an_analysis(project):
    project.table("t.csv", strength=[100 + n % 7 + n / 100 for n in range(40)])
    check = {"kind": "stress_strength", "reliability": 0.9, "risk": 0.1}
    check |= {"stress": {"distribution": "normal", "mean": 50, "sd": 3}}
    check |= {"strength": {"evidence": "E", "column": "strength"}}
    project.declare([requirement("R", check)], [{"id": "E", "kind": "samples", "file": "t.csv"}])
    for values, warns in (([102, 103, 104], False), ([2, 3, 4, 5, 6, 7, 8, 9], True)):
        project.table("x.csv", strength=values)
        assert ("evidence/x.csv" in said(checked(project))) == warns


def test_a_backup_of_a_superseded_failure_holds_nothing_open(project):
    project.write("evidence/t.csv", HEAD + FAILED + "R,Pass,2026-05-01,TR-3,TR-2,Staked.\n")
    project.write("evidence/old/t.csv", "Requirement,Result,Date,Reference\nR,Fail,2026-04-06,TR-2\n")
    project.declare([requirement("R", {"kind": "record"})], [LOG])
    assert (checked(project)["verdict"], said(checked(project))) == ("verified", "")
    assert "repeats a row of E" in project.command("ledger", "--status", "set_aside", "--format", "csv").stdout
    project.edit("evidence/old/t.csv", "04-06", "06-06")
    assert checked(project)["verdict"] == "open"


def test_test_reports(project):
    project.write("evidence/t.xml", report())
    project.declare(
        [requirement("R", {"kind": "record", "evidence": ["E"]})], [{**LOG, "kind": "junit", "file": "t.xml"}]
    )
    for text, verdict, warns in (
        (report("<!-- again -->"), "verified", False),
        (report("<failure/>"), "verified", True),
        (report("<failure/>", "R"), "open", True),
    ):
        project.write("evidence/x.xml", text)
        check = checked(project)
        assert (check["verdict"], "evidence/x.xml" in said(check)) == (verdict, warns)


def test_station_records(project):
    def record(article, value):
        readings = {"current": {"measured_value": value, "units": {"suffix": "mA"}}}
        return json.dumps({"dut_id": article, "outcome": "PASS", "phases": [{"measurements": readings}]})

    for name, value in {"t": 8, "good": 9, "bad": 12}.items():
        project.write(f"evidence/{name}.json", record(name, value))
    message = said(project.judge(CURRENT, READINGS | {"file": "t.json"}))
    assert ("bad.json" in message, "good.json" in message) == (True, False)


def test_the_labels_of_the_declared_item_are_not_inherited(project):
    project.write("closeout.yaml", {"articles": {"FM1": {}, "QM": {}}})
    measured(project).write("evidence/qm.csv", "Run,current (mA)\n7,8.0\n")
    items = [READINGS | {"article": "FM1"}, READINGS | {"id": "Q", "file": "qm.csv", "article": "QM"}]
    project.write("evidence/x.csv", "Run,current (mA)\n3,8.2\n4,12.4\n5,later\n")
    check = project.judge(CURRENT | {"articles": ["FM1"], "evidence": ["Q", "E"]}, *reversed(items))
    assert "The result at evidence/x.csv:3 " in said(check)
    assert "article" not in suggested(check)


def test_an_item_that_no_check_uses(project):
    measured(project).write("evidence/x.csv", "Run,current (mA)\n3,12.4\n")
    other = READINGS | {"id": "X", "file": "x.csv"}
    assert "evidence/x.csv:2 belongs to X" in said(project.judge(CURRENT, READINGS, other))
    assert project.assess()["evidence"][1]["ledger"]["unaccounted"] == 1
    assert said(project.judge(CURRENT, READINGS, other | {"excluded": "A rehearsal."})) == ""


def test_unrelated_files_are_no_inputs_and_cause_no_warning(project):
    before = codes(checked(measured(project)))
    noise = random.Random(1).randbytes(5000)
    for name, content in {
        "photo.jpg": b"\xff\xd8\xff\0" + noise,
        "report.pdf": b"%PDF-1.7 Requirement,Result\nR,Fail\n",
        "cut.xlsx": b"PK\x03\x04" + noise,
        "cut.xls": b"\xd0\xcf\x11\xe0" + noise,
        "cut.gz": b"\x1f\x8b" + noise,
        "cut.parquet": b"PAR1\0" + noise,
        "cut.xml": b"<testsuite><testcase",
        "~$t.xlsx": b"\x05Excel",
        "empty.csv": b"",
        "blank-log.csv": (HEAD + "R,,,,,\n").encode(),
        "other-project.csv": (HEAD + FAILED.replace("R,", "Z-9,", 1)).encode(),
        "weather.csv": b"Day,wind (m/s)\n1,99\n",
        "notes.md": b"The requirement R had one result: Fail. The run drew current.\n",
        "copy.csv": b"Run,current (mA)\n1,8.1\n2,8.3\n",
        "pointer.csv": b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 9\n",
    }.items():
        project.write(f"evidence/{name}", content)
    workbook(project.root / "evidence/needs.xlsx", All="Requirement,Text,Status\nR,It shall not fail.,Approved")
    with (project.root / "evidence/film.bin").open("wb") as stream:
        stream.truncate(1 << 32)
    check = checked(project)
    assert (check["verdict"], codes(check)) == ("verified", before)
    assert not load_project(project.root).undeclared


# For each kind: the check, the item, the headings, a good row and a bad row.
KINDS = {
    "log": ({"kind": "record"}, {}, "Requirement,Result", "R,Pass", "R,Fail"),
    "trials": (pass_fail("E"), {"outcome": "Result"}, "Result", "pass", "fail"),
    "measurements": (CURRENT, {}, "current (mA)", "8.{n}", "12.{n}"),
    "measurements long": (
        CURRENT,
        {"quantity": {"column": "What"}, "value": {"column": "Value"}, "unit": "mA"},
        *("What,Value", "current,8.{n}", "current,12.{n}"),
    ),
    "items": (
        {"kind": "budget", "max": "1000 g", "evidence": ["E"]},
        {"name": {"column": "Name"}, "value": {"column": "Mass"}},
        *("Name,Mass (g)", "Part {n},1.{n}", "Part {n},2000"),
    ),
    "samples": (
        {"kind": "monte_carlo", "output": "miss", "max": "10 m", "coverage": 0.9, "risk": 0.1, "evidence": ["E"]},
        *({}, "miss (m)", "1.{n}", "50.{n}"),
    ),
    "lifetimes": (
        {
            "kind": "life_data",
            "reliability": 0.9,
            "mission": "50 h",
            "distribution": "weibull",
            "risk": 0.1,
            "evidence": ["E"],
        },
        {"time": {"column": "Hours", "unit": "h"}, "event": {"column": "State"}},
        *("Hours,State", "10{n},running", "1.{n},failed"),
    ),
    "events": (
        {"kind": "life", "mtbf": "100 h", "risk": 0.1, "approach": "classical", "evidence": ["E"]},
        {"time": {"column": "Hours", "unit": "h"}, "rows": {"column": "What", "event": ["failure"], "end": ["end"]}}
        | {"system": "Unit"},
        *("Unit,Hours,What", "U{n},10{n},end", "U100,5,failure"),
    ),
    "outages": (
        {"kind": "availability", "availability": 0.9, "risk": 0.1, "evidence": ["E"]},
        {"up": {"column": "Up", "unit": "h"}, "down": {"column": "Down", "unit": "h"}},
        *("Up,Down", "10{n},1.{n}", "1,9000000"),
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_no_bad_row_is_lost_in_an_undeclared_table_and_good_rows_do_no_harm(project, kind, seed):
    check, keys, heading, good, bad = KINDS[kind]
    chance = random.Random(f"{kind} {seed}")

    def table(rows, first):
        return f"Run,{heading}\n" + "".join(f"{n},{row.format(n=n)}\n" for n, row in enumerate(rows, first))

    project.write("closeout.yaml", {"hold_open": ["unaccounted"]})
    project.write("evidence/t.csv", table([good] * 60, 1))
    project.declare([requirement("R", check)], [{"id": "E", "kind": kind.split()[0], "file": "t.csv"} | keys])
    name, rows = list(WRITERS)[seed], [good] * chance.randint(1, 9)
    WRITERS[name](project.root / "evidence" / name, table(rows, 100))
    found = checked(project)
    assert (found["verdict"], said(found)) == ("verified", "")
    rows.insert(chance.randint(0, len(rows)), bad)
    WRITERS[name](project.root / "evidence" / name, table(rows, 100))
    found = checked(project)
    assert (found["verdict"], f"evidence/{name}:" in said(found)) == ("open", True)
    items = [{"id": "E", "kind": kind.split()[0], "file": "t.csv"} | keys, suggested(found) | {"excluded": "A trial."}]
    assert checked(project.declare([requirement("R", check)], items))["verdict"] == "verified"


def test_a_cached_run_a_bundle_and_a_diff_all_see_the_file(project, tmp_path):
    measured(project).commit()
    loaded = load_project(project.root)
    project.write("evidence/photo.jpg", b"\0")
    assert changed_inputs(loaded) == []
    project.run()
    path = project.write("evidence/x.csv", HEAD + FAILED)
    assert changed_inputs(loaded) == ["evidence/x.csv"]
    project.run()
    assert project.verdicts() == {"R": "open"}
    assert "evidence/x.csv" in project.command("ledger", "--status", "unaccounted").stdout
    project.commit()
    project.command("bundle", "--no-pdf", "-o", tmp_path / "b.zip")
    command("audit", tmp_path / "b.zip")
    path.unlink()
    project.run()
    assert project.verdicts() == {"R": "verified"}
    assert "open" in project.command("diff", "HEAD").stdout


@pytest.mark.parametrize(
    ("omitted", "verdicts"),
    [
        ("runs/b/t.csv", ["open", "verified"]),
        ("more/x.yaml", ["open", "open"]),
        ("more/x.xlsx", ["open", "open"]),
        ("more/x.jpg", ["verified", "verified"]),
    ],
)
@pytest.mark.parametrize("is_cone", [True, False])
def test_a_sparse_checkout_cannot_verify_what_an_omitted_file_could_change(project, omitted, verdicts, is_cone):
    project.write("evidence/runs/a/t.csv", "current (mA)\n8.1\n")
    project.write(f"evidence/{omitted}", "current (mA)\n12.4\n")
    typed = {"id": "T", "kind": "measurements", "value": "5 mA"}
    checks = [requirement("R", CURRENT), requirement("S", CURRENT | {"evidence": ["T"]})]
    project.declare(checks, [READINGS | {"file": "runs/*/t.csv"}, typed]).commit()
    patterns = ["requirements", "evidence/runs/a"] if is_cone else ["--no-cone", "/*", f"!/evidence/{omitted}"]
    project.git("sparse-checkout", "set", *patterns)
    assert [found["verdict"] for found in project.assess()["requirements"]] == verdicts
    assert (omitted in said(checked(project))) == (verdicts[0] == "open")


def test_the_bundle_of_a_sparse_checkout_passes_its_audit(project, tmp_path):
    measured(project).write("evidence/more/x.csv", HEAD + FAILED)
    project.commit()
    project.git("sparse-checkout", "set", "--no-cone", "/*", "!/evidence/more")
    project.command("bundle", "--no-pdf", "-o", tmp_path / "b.zip")
    assert project.verdicts() == {"R": "open"}
    command("audit", tmp_path / "b.zip")


@pytest.mark.parametrize("fault", ["R,Pass,2026-04-01,TR-7,,,one,cell,too,many\n", "<<<<<<< HEAD\n", "Total,2\n"])
def test_one_bad_line_does_not_hide_the_failure_in_an_undeclared_log(project, fault):
    project.write("evidence/t.csv", HEAD + PASSED)
    project.write("evidence/april.csv", HEAD + fault + FAILED)
    check = checked(project.declare([requirement("R", {"kind": "record"})], [LOG]))
    assert (check["verdict"], "evidence/april.csv:3" in said(check)) == ("open", True)
