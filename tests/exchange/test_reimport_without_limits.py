"""Importing a changed limit without naming its column. All data here are illustrative."""

import pytest


@pytest.mark.parametrize(("row", "verdict"), [("200,250", "open"), ("250,3", "verified")])
def test_an_old_limit_does_not_verify_once_its_column_has_changed(project, row, verdict):
    project.write("spec.csv", "ID,Requirement,Max,Rank,Unit\nA-1,The valve shall be light.,250,250,g\n")
    project.command("import", "spec.csv", "--max", "Max", "--unit", "Unit")
    project.write("evidence/e.yaml", "evidence: [{id: E, kind: measurements, value: 238 g, verifies: [A-1]}]")
    project.edit("spec.csv", "250,250", row)
    project.command("import", "spec.csv")
    assert project.assess()["requirements"][0]["verdict"] == verdict
