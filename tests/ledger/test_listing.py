"""`closeout ledger`, its DataFrame and the bundle's ledger say the same of every row as the results do."""

import csv
import io
import json
import random
import zipfile
from collections import Counter

import pytest
from support import command, pass_fail, requirement

import closeout

SHOTS = {"id": "SHOTS", "kind": "trials", "file": "shots.csv", "outcome": "Result", "where": {"Phase": "qualification"}}
PHASES = ["qualification"] * 3 + ["qualifcation", "rehearsal", "qualification", "qualification"]
STATUSES = ("counted", "superseded", "set_aside", "unused", "unaccounted")


@pytest.fixture
def shots(project):
    """Shot 4 failed under a mistyped phase, shot 5 is a harmless rehearsal, and shot 7 is set aside."""
    results = ["pass"] * 3 + ["fail", "pass", "pass", "fail"]
    project.table("shots.csv", Shot=range(1, 8), Phase=PHASES, Result=results, Unit=["FM1"] * 5 + ["=1+1"] * 2)
    item = SHOTS | {"article": {"column": "Unit"}, "set_aside": [{"where": {"Shot": 7}, "reason": "A loose cable"}]}
    return project.declare([requirement("R", pass_fail("SHOTS"))], [item])


def listed(project, *options):
    return json.loads(project.command("ledger", "--format", "json", *options).stdout)


def test_each_row_has_its_line_status_and_reason(shots):
    rows = listed(shots)
    statuses = ["counted"] * 3 + ["unaccounted", "unused", "counted", "set_aside"]
    assert [(row["file"], row["line"], row["status"]) for row in rows] == [
        ("evidence/shots.csv", line, status) for line, status in enumerate(statuses, 2)
    ]
    assert [row["requirements"] for row in rows] == [["R"] if status == "counted" else [] for status in statuses]
    assert "'qualifcation'" in rows[3]["reason"]
    assert "'rehearsal'" in rows[4]["reason"]
    assert rows[6]["reason"] == "It is set aside: A loose cable."
    assert [row["line"] for row in listed(shots, "--article", "fm1", "--status", "counted")] == [2, 3, 4]
    assert listed(shots, "--status", "superseded") == []


def test_text_folds_like_rows_and_csv_keeps_text_as_text(shots):
    text = " ".join(shots.command("ledger").stdout.split())
    assert "evidence/shots.csv:2-4 3 FM1 counted R" in text
    assert "7 rows: 4 counted, 1 unaccounted, 1 set aside, 1 unused." in text
    rows = list(csv.DictReader(io.StringIO(shots.command("ledger", "--format", "csv").stdout)))
    assert [row["article"] for row in rows] == ["FM1"] * 5 + ["'=1+1"] * 2
    assert list(rows[0]) == list(listed(shots)[0]) == list(closeout.tables(shots.root)["ledger"])


@pytest.mark.parametrize(
    ("option", "typed", "meant"),
    [
        ("--status", "setaside", "set_aside"),
        ("--evidence", "SHOT", "SHOTS"),
        ("--requirement", "Q", "R"),
        ("--article", "FM11", "FM1"),
    ],
)
def test_an_unknown_name_is_an_error(shots, option, typed, meant):
    cause, remedy = shots.command("ledger", option, typed, status=2).stderr.split("\n", 1)
    assert f"'{typed}'" in cause
    assert meant in remedy


def test_a_requirement_sees_its_own_statuses(project):
    project.table("log.csv", Requirement=["A", "B"], Result=["pass", "pass"], Id=["T-1", "T-2"])
    project.table("shots.csv", Phase=["qualification"] * 2, Result=["pass", "fail"], Article=["FM1", ""])
    project.write("closeout.yaml", {"articles": {"FM1": {}}})
    record = {"kind": "record"}
    checks = {"A": [pass_fail("SHOTS", articles=["FM1"]), record], "B": [pass_fail("SHOTS"), record]}
    log = {"id": "LOG", "kind": "log", "file": "log.csv"}
    project.declare([requirement(name, verify) for name, verify in checks.items()], [SHOTS, log])
    assert {row["status"] for row in listed(project)} == {"counted"}
    assert [(row["name"], row["status"], row["requirements"]) for row in listed(project, "--requirement", "A")] == [
        ("", "counted", ["A", "B"]),
        ("", "unaccounted", ["B"]),
        ("T-1", "counted", ["A"]),
    ]


def test_lines_of_a_large_file_skip_its_blank_lines(project):
    half = "1.2345678901234567\n" * 150_000
    project.write("evidence/v.csv", "v\n" + half + "\n" + half)
    item = {"id": "V", "kind": "measurements", "file": "v.csv", "blank_rows": "skipped"}
    project.declare([requirement("R", {"kind": "measurement", "max": 2, "evidence": ["V"]})], [item])
    assert "v.csv:2-150001, 150003-300002" in project.command("ledger").stdout


def random_project(project, rng):
    def column(*values):
        return rng.choices(values, k=30)

    labels = {
        "Article": column("FM1", "FM1", "FM2", "QM", ""),
        "Configuration": column("B", "B", "B", "A", ""),
        "Date": column("2026-01-05", "2026-02-05", "2099-01-01"),
    }
    results = column("pass", "pass", "pass", "fail")
    project.write("closeout.yaml", {"articles": {name: {"configuration": "B"} for name in ("FM1", "FM2", "QM")}})
    phases = ["qualification", "rehearsal", *column("qualification", "qualification", "rehearsal", "other", "")[2:]]
    project.table("shots.csv", Shot=range(30), Phase=phases, Result=results, **labels)
    quantities = ["force", *column("force", "force", "froce", "travel")[1:]]
    project.table("long.csv", Quantity=quantities, Value=column(1, 1, 2, 9), **labels)
    project.table("log.csv", Requirement=column("L1", "L2", "L1; L2"), Result=results, **labels)
    cases = (
        f'<testcase classname="m" name="t{n}">{"<failure/>" if results[n] == "fail" else ""}</testcase>'
        for n in range(12)
    )
    project.write("evidence/j.xml", f"<testsuite>{''.join(cases)}</testsuite>")
    long = {"file": "long.csv", "value": {"column": "Value"}, "quantity": {"column": "Quantity"}}
    evidence = [
        SHOTS | {"set_aside": [{"where": {"Shot": rng.sample(range(2, 30), 3)}, "reason": "The rig leaked."}]},
        SHOTS | {"id": "OTHERS", "where": {"Phase": "rehearsal"}} | rng.choice([{}, {"excluded": "Practice."}]),
        {"id": "LONG", "kind": "measurements", **long},
        {"id": "LOG", "kind": "log", "file": "log.csv"},
        {"id": "J", "kind": "junit", "file": "j.xml", "set_aside": [{"where": {"test": "t3"}, "reason": "Retired."}]},
        {"id": "V1", "kind": "record", "result": "fail", "date": "2026-01-01"},
        {
            "id": "V2",
            "kind": "record",
            "result": "pass",
            "date": "2026-01-02",
            "supersedes": "V1",
            "rationale": "Fixed.",
        },
    ]
    checks = {
        "P1": pass_fail("SHOTS", articles=["FM1", "FM2"]),
        "P2": pass_fail(rng.choice(["SHOTS", "OTHERS"]), articles=["QM"]),
        "M": {"kind": "measurement", "quantity": "force", "max": 5, "evidence": ["LONG"], "articles": ["FM1"]},
        "L1": {"kind": "record", "articles": ["FM1"]},
        "L2": {"kind": "record"},
        "S1": {"kind": "record", "evidence": ["J"], "tests": ["t1*"]},
        "S2": {"kind": "record", "evidence": ["J"], "tests": ["t1", "t2"]},
        "V": {"kind": "record", "evidence": ["V1"]},
    }
    return project.declare([requirement(name, check) for name, check in checks.items()], evidence)


@pytest.mark.parametrize("seed", range(25))
def test_statuses_agree_with_the_counts_in_the_results(project, seed):
    random_project(project, random.Random(seed))
    frame = closeout.tables(project.root)["ledger"]
    for item in project.assess()["evidence"]:
        counts = Counter(frame.status[frame.evidence == item["id"]])
        assert {"rows": counts.total()} | {status: counts[status] for status in STATUSES} == item["ledger"]
    is_counted = (frame.status == "counted").tolist()
    assert list(map(bool, frame.requirements)) == is_counted == (frame.reason == "").tolist()
    assert frame.line[frame.evidence == "SHOTS"].tolist() == list(range(2, 32))


def test_the_frame_has_the_same_types_when_it_is_empty(shots):
    full = closeout.tables(shots.root)["ledger"]
    empty = closeout.tables(shots.declare([]).root)["ledger"]
    assert empty.empty
    assert empty.dtypes.to_dict() == full.dtypes.to_dict()


def test_the_bundle_carries_the_ledger(shots):
    shots.command("bundle", "--no-pdf", "-o", bundle := shots.root / "b.zip")
    with zipfile.ZipFile(bundle) as archive:
        groups = json.loads(archive.read("ledger.json"))
    assert [(group["lines"], group["status"]) for group in groups[:2]] == [(["2-4"], "counted"), (["5"], "unaccounted")]
    assert "The audit passed:" in command("audit", bundle).stdout
