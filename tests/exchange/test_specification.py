"""A whole workbook on its way in, and a blank log on its way out. The data is illustrative."""

import csv

import pytest
import xlsxwriter
from support import by_id, requirement

from closeout.exchange.planning import methods_in

HEAD = ["Req #", "Requirement", "Parent", "How", "Owner"]
OPTIONS = ("--method", "How", "--articles", "FM1,FM2", "--owner", "Owner")


def specification(project, mass="4 kg", owner="Ops", more=()):
    sheets = {
        "Change log": [["ID", "Description"], ["S-1", "Now says shall."]],
        "Terms": [["Code", "Meaning"], ["S", "The whole rover"]],
        "System": [
            ["Rover", *[None] * 5, "Legend"],
            [*HEAD, None, "Red"],
            ["S-1", f"It shall weigh under {mass}.", "N/A", "T, A", "Systems", None, "Late"],
            ["Driving"],
            HEAD,
            ["S-2", "It shall steer.", "N/A", "Driven in the yard", owner],
        ],
        "Wheels": [HEAD, ["W-1", "Six are fitted.", "S-1 S-2", "N/A"], *more, ["Key"], ["T", "Test"]],
    }
    with xlsxwriter.Workbook(project.root / "spec.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return project.root / "spec.xlsx"


def test_each_sheet_gets_a_file_and_clutter_is_named(project):
    said = project.command("import", specification(project), *OPTIONS).stdout
    assert not [
        word for word in ("Change log", "Terms", "Rover", "Driving", "Red", "Key", "in the yard") if word not in said
    ], said
    assert {path.stem for path in project.root.glob("requirements/*")} == {"spec-System", "spec-Wheels"}
    found = by_id(project.assess()["requirements"])
    assert {name: own["parents"] for name, own in found.items()} == {"S-1": [], "S-2": [], "W-1": ["S-1", "S-2"]}
    checks = [(own["method"], list(own["articles"])) for own in found["S-1"]["checks"]]
    assert checks == [("test", ["FM1", "FM2"]), ("analysis", [])]
    assert found["S-1"]["attributes"] == {"How": "T, A"}
    assert found["S-2"]["checks"][0]["declared"]["criteria"] == "Driven in the yard"
    assert not found["W-1"]["checks"]


def test_a_requirement_without_an_id_is_not_passed_over(project):
    path = specification(project, more=[[None, "They should be round."]])
    assert "has no 'Req #'" in project.command("import", path, status=2).stderr


def test_a_revision_names_voided_signoffs_and_keeps_checks(project):
    record = {"kind": "record", "evidence": ["E"]}
    project.declare([requirement("W-1", record)], [{"id": "E", "kind": "record", "result": "pass"}])
    project.command("import", specification(project), *OPTIONS)
    project.command("reaffirm", "W-1", "--by", "Lead", "--reason", "The record was made to this wording.")
    project.command("sign", "W-1", "--by", "Lead", "--role", "Engineering")
    assert "voids no sign-off" in project.command("import", specification(project, owner="Test"), *OPTIONS).stdout
    said = project.command("import", specification(project, mass="3 kg"), *OPTIONS).stdout
    assert "with other text: S-1." in said
    assert "W-1, by Lead as Engineering" in said


@pytest.mark.parametrize(
    ("cell", "methods", "others"),
    [
        ("I/T", ["inspection", "test"], []),
        ("Design review and test", ["review_of_design", "test"], []),
        ("Test (T), N/A", ["test"], []),
        ("A, on a rig", ["analysis"], ["on a rig"]),
        ("Test, similarity", ["test", "analysis"], ["similarity"]),
        ("T + thermal analysis", ["test", "analysis"], ["thermal analysis"]),
        ("Analysis, vibration test", ["analysis", "test"], ["vibration test"]),
        ("T (a short one)", ["test"], ["a short one"]),
    ],
)
def test_words_for_methods(cell, methods, others):
    assert methods_in(cell) == (methods, others)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_blank_log_reads_back(project, ending):
    project.write("closeout.yaml", {"articles": {"+X": {"configuration": "B"}, "FM2": {}}})
    check = {"kind": "record", "method": "test", "stage": "acceptance", "articles": ["+X", "FM2"], "criteria": "=1+1"}
    requirements = [requirement("#1", check), requirement("B", {"kind": "record", "method": "review_of_design"})]
    project.declare(requirements)
    log, rest = project.root / f"evidence/log.{ending}", project.root / f"evidence/rest.{ending}"
    assert "3 rows" in project.command("export", "--to", "log", "-o", log).stdout
    project.command("export", "--to", "log", "-o", log, status=2)
    logs = [{"id": path.stem, "kind": "log", "file": path.name} for path in (log, rest)]
    project.declare(requirements, logs[:1])
    assert "0 rows" in project.command("export", "--to", "log", "-o", rest).stdout
    project.declare(requirements, logs)
    assert {own["verdict"] for own in project.assess()["requirements"]} == {"open"}
    if ending == "csv":
        rows = list(csv.DictReader(log.read_text("utf-8-sig").splitlines()))
        assert rows[0]["Criteria"] == "'=1+1"
        with log.open("w", newline="") as stream:
            csv.writer(stream).writerows([rows[0], *((row | {"Result": "Pass"}).values() for row in rows)])
        assert {own["verdict"] for own in project.assess()["requirements"]} == {"verified"}
