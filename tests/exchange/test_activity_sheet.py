"""`closeout import FILE --activities`."""

import pytest
from support import by_id, requirement

PLAN = (
    "Test,Title,Method,Requirements,Date,After\n"
    'T-1,=Vibration: random,T,"A, B",2036-03-02,\n'
    "T-2,Bake-out,Test,B,TBD,T-1\n"
    "T-2,,,C,,\n"
)


@pytest.fixture
def bring_in(project):
    project.declare([requirement(name, {"kind": "record"}) for name in "ABC"])

    def run(text, status=0):
        project.write("plan.csv", text)
        return project.command("import", project.root / "plan.csv", "--activities", status=status)

    return run


def declarations(project):
    return {path: path.read_bytes() for path in project.root.glob("[re]*/*.yaml")}


def test_a_plan_is_imported_and_a_repeat_changes_nothing(project, bring_in):
    assert "2 activities: 2 new" in bring_in(PLAN).stdout
    found = [
        [one[key] for key in ("title", "method", "verifies", "date", "after")] for one in project.assess()["activities"]
    ]
    assert found == [
        ["=Vibration: random", "test", ["A", "B"], "2036-03-02", []],
        ["Bake-out", "test", ["B", "C"], None, ["T-1"]],
    ]
    before = declarations(project)
    assert "2 unchanged" in bring_in(PLAN).stdout
    assert declarations(project) == before


def test_an_update_keeps_comments_other_keys_and_other_activities(project, bring_in):
    kept = "activities:\n  # Booked.\n  - {id: T-1, owner: Lab, date: 2030-01-01, verifies: A}\n  - {id: T-0}\n"
    project.write("evidence/plan.yaml", kept)
    for _ in range(2):
        assert "but kept: T-0" in bring_in(PLAN.replace("2036-03-02", "")).stdout
    first = by_id(project.assess()["activities"])["T-1"]
    assert (first["owner"], first["date"], first["verifies"]) == ("Lab", None, ["A", "B"])
    assert "# Booked." in (project.root / "evidence/plan.yaml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",C,", ",Z,", "the requirement 'Z' does not exist"),
        ("TBD,T-1", "TBD,T-9", "the activity 'T-9' does not exist"),
        ("02,\n", "02,T-2\n", "circle"),
        ("T-2,,", "T-2,Other,", "in an earlier row"),
        ("T-2,,", ",,", "names no activity"),
        ("TBD", "soon", "soon"),
        ("Test,B", "Guess,B", "is not a method"),
        ("Requirements", "Things", "which requirements"),
    ],
)
def test_a_fault_writes_nothing(project, bring_in, old, new, words):
    before = declarations(project)
    said = bring_in(PLAN.replace(old, new), status=2).stderr
    assert words in said
    assert "plan.csv" in said
    assert declarations(project) == before
