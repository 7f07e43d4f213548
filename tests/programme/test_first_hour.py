"""The mistakes of a first import: no checks, a wrong prefix, and rows for another specification."""

import pytest
import yaml
from support import by_id, requirement

import closeout

LOG = {"id": "LOG", "kind": "log", "file": "log.csv"}
FOREIGN = {"set_aside": [{"where": {"Requirement": "OSS-*"}, "reason": "The observatory verifies these."}]}


def logged(project, ids, rows, **more):
    project.write("evidence/log.csv", "Requirement,Result\n" + "".join(f'"{name}",{said}\n' for name, said in rows))
    return project.declare([requirement(name, {"kind": "record"}) for name in ids], [LOG | more])


def test_a_log_without_checks_gives_one_error_whose_remedy_works(project):
    spec = project.write("spec.csv", "ID,Requirement\n" + "".join(f"R-{n},It shall work.\n" for n in range(40)))
    project.command("import", spec)
    project.table("log.csv", Requirement=[f"R-{n}" for n in range(40)], Result=["Pass"] * 40)
    project.write("evidence/e.yaml", {"evidence": [LOG]})
    said = project.command("check", status=2).stderr
    assert said.count("--method test") == 1
    assert "37 more like these (40 in evidence/log.csv)" in said
    project.command("import", spec, "--method", "test")
    assert {entry["verdict"] for entry in project.assess()["requirements"]} == {"verified"}


def test_a_column_wins_over_a_method_of_the_same_name(project):
    spec = project.write("spec.csv", "ID,Requirement,Test\nA,It shall work.,Inspection\n")
    assert "no field 'Methd'" in project.command("import", spec, "--method", "Methd", status=2).stderr
    project.command("import", spec, "--method", "test")
    assert project.assess()["requirements"][0]["checks"][0]["method"] == "inspection"


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("LVV-DMS-REQ-", "start with 'LVV-', which the project's ids lack"),
        ("REQ-", "start with 'DMS-', which these ids lack"),
        ("DM-REQ-", "start with 'DM-' where the project's ids have 'DMS-'"),
    ],
)
def test_a_wrong_prefix_is_named_and_every_problem_is_kept(project, written, cause):
    logged(project, [f"DMS-REQ-{n}" for n in range(50)], [(f"{written}{n % 50}", "Pass") for n in range(500)])
    with pytest.raises(closeout.InputError) as caught:
        project.assess()
    assert len(caught.value.problems) == 500
    assert cause in str(caught.value)
    assert len(str(caught.value).splitlines()) < 10


def test_a_rare_cause_is_not_lost_among_many(project):
    logged(project, ["PWR-010"], [*((f"OSS-{n}", "Pass") for n in range(100)), ("PWR-01", "Pass")])
    assert "log.csv:102: the requirement 'PWR-01' does not exist" in project.refusal()


def test_the_yaml_in_the_error_sets_the_rows_aside(project):
    rows = [("A-1", "Pass"), *((f"{family}-REQ-{n}", "Fail") for family in ("OSS", "CAM") for n in range(9))]
    shown = next(line for line in logged(project, ["A-1"], rows).refusal().splitlines() if "set_aside:" in line)
    results = logged(project, ["A-1"], rows, **yaml.safe_load(shown.replace("WHY", "They are not ours."))).assess()
    assert results["requirements"][0]["verdict"] == "verified"
    assert results["unlinked_failures"] == []
    assert project.command("ledger", "--format", "csv").stdout.count("They are not ours.") == 18


@pytest.mark.parametrize("cell", ["OSS-1, A", "A; OSS-1"])
def test_a_pattern_leaves_our_share_of_a_row(project, cell):
    logged(project, ["A"], [("A", "Pass"), (cell, "Fail"), ("OSS-2, OSS-3", "Pass")], **FOREIGN).run()
    assert project.verdicts() == {"A": "failed"}


def test_a_pattern_lets_go_of_a_requirement_once_it_is_declared(project):
    rows = [("A", "Pass"), ("OSS-1", "Fail"), ("OSS-2", "Fail")]
    logged(project, ["A"], rows, **FOREIGN).run()
    logged(project, ["A", "OSS-1"], rows, **FOREIGN).run()
    assert project.verdicts() == {"A": "verified", "OSS-1": "failed"}
    assert by_id(project.results()["evidence"])["LOG"]["rows"] == 2
