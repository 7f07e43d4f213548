"""What to run next, as `status` and the board pack tell it."""

import csv
import json

import openpyxl
import pytest
from support import command, pdf_text, requirement

TODAY = ("--as-of", "2030-01-15")
RECORD = {"kind": "record"}


@pytest.fixture
def planned(project):
    project.write("closeout.yaml", {"reviews": {"CDR": "2030-03-01"}})
    activities = [
        {"id": "VIB", "verifies": ["A", "B"], "date": "2030-01-10", "owner": "Lab"},
        {"id": "TVAC", "verifies": ["B", "D"], "date": "2030-04-01", "after": ["VIB"], "owner": "Chamber"},
        {"id": "EMC", "verifies": ["E", "F"], "date": "2030-02-01", "owner": "Lab"},
    ]
    project.write("requirements/plan.yaml", {"activities": activities})
    more = {
        "C": {"owner": "Power"},
        "D": {"due": "CDR", "owner": "Power", "parents": ["TOP"]},
        "E": {"parents": ["TOP"]},
    }
    return project.declare(
        [requirement("TOP"), *(requirement(name, RECORD, **more.get(name, {})) for name in "ABCDEF")]
    )


def status(project, *options):
    return json.loads(project.command("status", "--format", "json", *TODAY, *options).stdout)


def test_activities_come_overdue_first_with_the_gaps_in_the_plan(planned):
    found = status(planned, "--by", "activity")
    facts = [(it["id"], it["overdue"], it["ready"], it["closes"], it["waits_for"]) for it in found["activities"]]
    assert facts == [
        ("VIB", True, True, ["A"], []),
        ("EMC", False, True, ["E", "F"], []),
        ("TVAC", False, False, ["D"], ["VIB"]),
    ]
    assert [it["requirement"] for it in found["unplanned"]] == ["C"]
    assert [(it["requirement"], it["activity"]) for it in found["planned_late"]] == [("D", "TVAC")]


@pytest.mark.parametrize(
    ("options", "activities", "unplanned"),
    [
        (("--owner", "lab"), ["VIB", "EMC"], []),
        (("--owner", "Power"), ["TVAC"], ["C"]),
        (("--due", "2030-01-31"), ["VIB"], []),
    ],
)
def test_filters(planned, options, activities, unplanned):
    found = status(planned, "--by", "activity", *options)
    assert [it["id"] for it in found["activities"]] == activities
    assert [it["requirement"] for it in found["unplanned"]] == unplanned


def test_every_format_has_the_same_rows(planned, tmp_path):
    for name in ("s.csv", "s.xlsx"):
        planned.command("status", "--by", "activity", *TODAY, "-o", tmp_path / name)
    rows = list(csv.reader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert [[cell or "" for cell in row] for row in openpyxl.load_workbook(tmp_path / "s.xlsx").active.values] == rows
    assert [row[2] for row in rows[1:]] == ["overdue, ready", "ready", "waits for VIB", "planned late", "no plan"]
    shown = planned.command("status", "--by", "activity", *TODAY).stdout
    assert "3 activities left: 1 overdue, 1 ready, 1 waiting." in shown and "1 requirement with no planned" in shown


def test_plain_status_has_a_task_for_each_activity(planned):
    tasks = {task["activity"]: task["requirements"] for task in status(planned)["tasks"]}
    assert tasks == {"VIB": ["A", "B"], "TVAC": ["B", "D"], "EMC": ["E", "F"], "test": ["C"]}
    assert [task["activity"] for task in status(planned, "--owner", "Chamber")["tasks"]] == ["TVAC"]


def test_the_pack_shows_the_plan_and_passes_the_audit(planned, tmp_path_factory):
    bundle = tmp_path_factory.mktemp("out") / "bundle.zip"
    planned.command("bundle", *TODAY, "-o", bundle)
    text = pdf_text(planned.reports / "board-pack.pdf")
    # E and F close with EMC, and D and TOP with TVAC. A and B wait for an overdue test, and C has no plan.
    assert "Now 2030-01-15 7 Planned by 2030-02-01 2 5 Planned by 2030-04-01 2 3" in text
    assert "Waits for VIB" in text and "TVAC is planned for 2030-04-01" in text and "no planned activity (1)" in text
    command("audit", bundle)
