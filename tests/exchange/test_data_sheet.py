"""An activity's data sheet is written, filled in, saved under evidence/ and read back."""

import csv

import openpyxl
import pytest
from support import by_id, command, requirement

RIPPLE = {
    "kind": "measurement",
    "quantity": "Ripple",
    "for_each": {"Temperature": ["hot", "cold"]},
    "max": {"by": "Temperature", "values": {"hot": "50 mV", "cold": "60 mV"}},
}
GOOD = {("LOOK", ""): "Pass", ("RIPPLE", "hot"): "41", ("RIPPLE", "cold"): "55", ("MASS", ""): "238"}


@pytest.fixture
def planned(project):
    project.write("closeout.yaml", {"articles": {"FM1": {"configuration": "B"}}, "hold_open": ["unaccounted"]})
    checks = {
        "LOOK": {"kind": "record", "criteria": "=No cracks"},
        "RIPPLE": RIPPLE,
        "MASS": {"kind": "measurement", "max": "250 g"},
    }
    activity = {"id": "TVAC", "method": "test", "verifies": list(checks), "articles": ["FM1"]}
    project.write("requirements/plan.yaml", {"activities": [activity]})
    return project.declare(requirement(name, check) for name, check in checks.items())


def export(project, name="tvac.csv", activity="TVAC", **options):
    path = project.root / "evidence" / name
    return path, project.command("export", "--to", "log", "--activity", activity, "-o", path, **options)


def rows_of(path):
    if path.suffix == ".csv":
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    names, *rows = openpyxl.load_workbook(path).active.values
    return [{name: cell or "" for name, cell in zip(names, row, strict=True)} for row in rows]


def fill(path, results, **cells):
    rows = [
        row | {"Result": results.get((row["Requirement"], row.get("Temperature", "")), "")} | cells
        for row in rows_of(path)
    ]
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(table)
        return
    book = openpyxl.load_workbook(path)
    for line, row in enumerate(rows, 2):
        for name in ("Result", *cells):
            book.active.cell(line, table[0].index(name) + 1, row[name])
    book.save(path)


def verdicts(project):
    return [entry["verdict"] for entry in project.assess()["requirements"]]


@pytest.mark.parametrize("name", ["tvac.csv", "tvac.xlsx"])
def test_results_and_readings_count_and_blanks_hold_their_checks_open(planned, name):
    path, _ = export(planned, name)
    cold = rows_of(path)[2]
    labels = [cold[column] for column in ("Activity", "Article", "Configuration", "Temperature", "Quantity", "Unit")]
    assert labels == ["TVAC", "FM1", "B", "cold", "Ripple", "mV"] and "60 mV" in cold["Limits"]
    assert verdicts(planned) == ["open"] * 3
    fill(path, GOOD | {("RIPPLE", "cold"): ""})
    assert verdicts(planned) == ["verified", "open", "verified"]
    fill(path, GOOD, Date="2026-03-02")
    results = planned.assess()
    assert [(entry["verdict"], entry["warnings"]) for entry in results["requirements"]] == [("verified", [])] * 3
    assert not any(check["warnings"] for entry in results["requirements"] for check in entry["checks"])
    assert by_id(results["activities"])["TVAC"]["state"] == "passed"
    fill(path, GOOD | {("LOOK", ""): "Fail", ("RIPPLE", "hot"): "55"})
    assert verdicts(planned) == ["failed", "failed", "verified"]


def test_an_edited_limit_changes_nothing(planned):
    path, _ = export(planned)
    fill(path, GOOD | {("MASS", ""): "260"})
    before = [(entry["verdict"], entry["fingerprint"]) for entry in planned.assess()["requirements"]]
    fill(path, GOOD | {("MASS", ""): "260"}, Limits="at most 900 g")
    assert [(entry["verdict"], entry["fingerprint"]) for entry in planned.assess()["requirements"]] == before
    assert before[2][0] == "failed"


def test_a_blank_row_is_not_answered_by_another_article(planned):
    planned.write("closeout.yaml", {"articles": {"FM1": {}, "FM2": {}}})
    planned.edit("requirements/plan.yaml", "- FM1", "- FM1\n  - FM2")
    path, _ = export(planned)
    fill(path, GOOD)
    assert verdicts(planned) == ["verified"] * 3
    lines = path.read_text("utf-8").splitlines()
    blanked = [line.replace(",Pass,", ",,").replace(",238,", ",,") if "FM2" in line else line for line in lines]
    path.write_text("\n".join(blanked), "utf-8")
    assert verdicts(planned) == ["open", "verified", "open"]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (",reading,238", ",,238", "tvac.csv:5"),
        (",238,", ",Pass,", "tvac.csv:5"),
        (",Pass,", ",12,", "tvac.csv:2"),
        ("TVAC,MASS", "TVAC,MAS", "'MAS' does not exist"),
        ("TVAC,MASS", "TVAK,MASS", "'TVAK' does not exist"),
        ("TVAC,MASS", "TVAC,", "names no requirement"),
    ],
)
def test_a_faulty_row_is_refused(planned, old, new, said):
    fill(export(planned)[0], GOOD)
    planned.edit("evidence/tvac.csv", old, new)
    assert said in planned.refusal()


def test_a_mistyped_quantity_cannot_hide_a_failure(planned):
    fill(export(planned)[0], GOOD)
    text = (path := planned.root / "evidence/tvac.csv").read_text("utf-8")
    path.write_text(text + text.splitlines()[2].replace(",Ripple,", ",Riple,", 1).replace(",41,", ",99,"), "utf-8")
    assert "fits no check of RIPPLE" in planned.refusal()


def test_checks_that_a_sheet_cannot_serve_are_named(planned):
    two = [{"kind": "measurement", "max": "250 g"}, {"kind": "measurement", "max": "2 m"}]
    planned.declare([requirement("LOOK", {"kind": "record"}), requirement("RIPPLE"), requirement("MASS", two)])
    path, done = export(planned)
    assert [row["Requirement"] for row in rows_of(path)] == ["LOOK"]
    assert "RIPPLE has no row" in done.stdout and "check of MASS has no row" in done.stdout
    assert "Did you mean 'TVAC'" in export(planned, "other.csv", "TVAK", status=2)[1].stderr


def test_a_saved_sheet_reaches_the_run_the_gate_and_the_bundle(planned, tmp_path_factory):
    planned.run()
    fill(export(planned)[0], GOOD | {("MASS", ""): "260"})
    planned.run()
    assert planned.verdicts() == {"LOOK": "verified", "RIPPLE": "verified", "MASS": "failed"}
    planned.commit()
    planned.command("diff", "HEAD", "--fail-on", "regressed")
    bundle = tmp_path_factory.mktemp("out") / "bundle.zip"
    planned.command("bundle", "--no-pdf", "-o", bundle)
    command("audit", bundle)
    (planned.root / "evidence/tvac.csv").unlink()
    planned.command("diff", "HEAD", "--fail-on", "regressed", status=1)
