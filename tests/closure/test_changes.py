import json

import pytest
from support import Workspace, pass_fail, pdf_text, requirement, trials

from closeout.closure import changes as comparing
from closeout.model.results import Results

RECORD = {"kind": "record", "evidence": ["R"]}
EVIDENCE = [trials("T", 300, 0), {"id": "R", "kind": "record", "result": "pass"}]


def compare(before, after):
    return comparing.compare(Results.model_validate(before), Results.model_validate(after))


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        (requirement("A", [RECORD, pass_fail("T")]), set()),
        (requirement("A", [pass_fail("T"), RECORD], text="New."), {("reworded", False), ("loosened", True)}),
        (requirement("A", [pass_fail("T", risk=0.2), RECORD]), {("loosened", True)}),
        (requirement("A", [pass_fail("T", reliability=0.8), RECORD]), {("loosened", True)}),
        (
            requirement("A", [pass_fail("T", reliability=0.9999), RECORD]),
            {("tightened", False), ("risk", False), ("verdict", True)},
        ),
        (requirement("A", [pass_fail("T")]), {("loosened", True)}),
        (requirement("B"), {("added", False), ("removed", True)}),
    ],
)
def test_what_counts_as_a_step_back(project, after, expected):
    before = project.declare([requirement("A", [pass_fail("T"), RECORD])], EVIDENCE).assess()
    changes = compare(before, project.declare([after], EVIDENCE).assess())
    assert {(change.what, change.regressed) for change in changes} == expected


@pytest.mark.parametrize(
    ("check", "evidence"), [({"unit": "MPa"}, {}), ({}, {"where": {"good": "yes"}}), ({}, {"units": {"q": "Pa"}})]
)
def test_any_easier_reading_is_a_loosening(project, check, evidence):
    project.table("t.csv", q=[1] * 30 + [99] * 30, good=["yes"] * 30 + ["no"] * 30)
    limit = {
        "kind": "monte_carlo",
        "output": "q",
        "max": 9,
        "unit": "kPa",
        "coverage": 0.9,
        "risk": 0.1,
        "evidence": "S",
    }
    runs = {"id": "S", "kind": "samples", "file": "t.csv", "units": {"q": "kPa"}}
    before = project.declare([requirement("A", limit)], [runs]).assess()
    changes = compare(before, project.declare([requirement("A", limit | check)], [runs | evidence]).assess())
    assert {change.what for change in changes if change.regressed} == {"loosened"}


def test_diff_in_a_subfolder_leaves_the_work_tree_alone(project):
    inner = Workspace(project.root / "sub dir")
    empty = project.commit()
    stored = project.write(
        "old.json", json.dumps(inner.declare([requirement("A|<b>", pass_fail("T"))], EVIDENCE).assess())
    )
    project.commit()
    inner.declare([requirement("A|<b>", pass_fail("T"))], [trials("T", 3, 0)])
    before = {path: path.read_bytes() for path in project.root.rglob("*") if path.is_file()}
    shown = inner.command("diff", "HEAD", "--fail-on", "regressed", "--format", "markdown", status=1).stdout
    assert r"| A\|&lt;b&gt; | verdict | verified → open | regressed |" in shown
    for phrase in ("evidence changed", "evidence removed"):
        assert phrase in inner.command("diff", stored).stdout
    assert "added" in inner.command("diff", empty, "--fail-on", "regressed").stdout
    assert "neither a file nor a git revision" in inner.command("diff", "nope", status=2).stderr
    assert "not a results.json" in inner.command("diff", "evidence/e.yaml", status=2).stderr
    assert before == {path: path.read_bytes() for path in project.root.rglob("*") if path.is_file()}

    inner.command("run", "--since", "HEAD")
    assert "Regressed verified → open" in pdf_text(inner.reports / "verification-report.pdf")
    assert "## Changes" in (inner.reports / "verification-summary.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("check", "first", "second", "is_listed"),
    [
        ({"kind": "record"}, {"result": "fail"}, {"result": "fail"}, True),
        ({"kind": "record"}, {"result": "fail"}, {"result": "pass"}, False),
        ({"kind": "measurement", "max": "2 kg"}, {"value": "2.1 kg"}, {"value": "2.9 kg"}, True),
        ({"kind": "measurement", "max": "2 kg"}, {"value": "2.1 kg"}, {"value": "1.9 kg"}, False),
    ],
)
def test_a_shortfall_that_grows_under_its_waiver_is_listed(project, check, first, second, is_listed):
    def assessed(*items):
        kind = {"kind": "record" if "result" in first else "measurements", "verifies": "A"}
        evidence = [kind | {"id": f"E{at}"} | own for at, own in enumerate(items)]
        return project.declare([requirement("A", check)], evidence).assess()

    waiver = {"requirement": "A", "authority": "Board", "reference": "RFW-1", "reason": "It is slight."}
    project.write("evidence/w.yaml", {"waivers": [waiver]})
    changes = compare(assessed(first), assessed(first, second))
    assert ("waiver covers more" in {change.what for change in changes}) == is_listed
