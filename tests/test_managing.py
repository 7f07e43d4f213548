import json

import pytest
from support import Workspace, pass_fail, requirement, trials


@pytest.fixture
def space(tmp_path):
    return Workspace(tmp_path)


def test_one_test_is_one_task_sized_for_the_most_demanding(space):
    space.write("closeout.yaml", {"reviews": {"PDR": "2020-03-01"}})
    checks = [pass_fail("T", reliability=level) for level in (0.9, 0.99)]
    space.declare(
        [
            requirement("TOP", due="PDR"),
            requirement("A", checks[0], parents=["TOP"], owner="=Power"),
            requirement("B", checks[1], owner="=Power"),
            requirement("C", {"kind": "record", "evidence": ["E"]}, owner="Thermal"),
        ],
        [trials("T", 5, 0), {"id": "E", "kind": "record", "result": "pass"}],
    )
    test, signing = json.loads(space.command("status", "--format", "json").stdout)["tasks"]
    assert (test["requirements"], test["holds_up"], test["overdue"]) == (["A", "B"], ["TOP"], True)
    # Under the Jeffreys prior, Beta(n + 0.5, 0.5) first has under 10% below 0.99 at n = 135.
    assert test["to_close"] == "130 more trials with no failure."
    assert (signing["action"], signing["requirements"]) == ("sign", ["C"])
    table = space.command("status", "--due", "PDR", "--format", "csv").stdout
    assert "'=Power" in table
    assert "Thermal" not in table
    assert "neither a review" in space.command("status", "--due", "QR", status=2).stderr


def test_history_counts_each_revision_as_of_its_day(space, monkeypatch):
    for tag, day, result in (("a", "2020-01-06", "nonsense"), ("b", "2020-02-03", "fail"), ("c", "2020-04-06", "pass")):
        monkeypatch.setenv("GIT_COMMITTER_DATE", f"{day}T12:00:00Z")
        check = {"kind": "record", "evidence": ["E"]}
        space.declare([requirement("R", check, due="2020-03-01")], [{"id": "E", "kind": "record", "result": result}])
        space.commit()
        space.git("tag", tag)
    for by, label in (("tag", "a"), ("week", "2020-W02")):
        bad, *good = json.loads(space.command("history", "--by", by, "--format", "json").stdout)["revisions"]
        assert (bad["label"], bad["counts"]) == (label, None)
        assert "e.yaml" in bad["note"]
        counts = [[own["counts"][word] for word in ("failed", "verified", "overdue")] for own in good]
        assert counts == [[1, 0, 0], [0, 1, 1]]
    assert len(list((space.root / ".closeout" / "history").iterdir())) == 3
