import datetime

import pytest
from support import by_id, pass_fail, requirement, trials

from closeout import InputError
from closeout.assessment.signing import sign
from closeout.project.loading import load_store

WAIVER = {"requirement": "A", "authority": "Board", "reason": "Low use.", "reference": "W-1", "expires": "2030-06-30"}


@pytest.fixture
def tree(project):
    project.table("t.csv", result="P" * 30)
    rows = {"id": "T", "kind": "trials", "file": "t.csv", "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}}
    return project.declare([requirement("TOP"), requirement("A", pass_fail("T"), parents=["TOP"])], [rows])


def signed(project, *ids, role="Lead"):
    sign(load_store(project.root), ids, "Signer", role, datetime.date(2030, 1, 1))
    return project


def closures(project, as_of="2030-01-01"):
    return [own["closure"] for own in project.assess(as_of=as_of)["requirements"]]


def test_children_sign_before_parents(tree):
    with pytest.raises(InputError, match="its child A must close first"):
        signed(tree, "TOP")
    assert not (tree.root / "evidence/signoffs").exists()
    assert closures(signed(tree, "TOP", "A")) == ["signed", "signed"]


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("requirements/r.yaml", "A shall", "A should", "the text has changed"),
        ("requirements/r.yaml", "0.9", "0.8", "how it is verified has changed"),
        ("requirements/r.yaml", "TOP shall", "TOP should", "parent TOP has changed"),
        ("evidence/t.csv", "result\n", "result\nP\n", "evidence T has changed"),
    ],
)
def test_a_change_makes_it_stale_and_is_named(tree, file, old, new, said):
    signed(tree, "A", "TOP").edit(file, old, new)
    assert closures(tree) == ["stale", "stale"]
    assert said in by_id(tree.assess()["requirements"])["A"]["closure_reason"]
    assert closures(signed(tree, "A")) == ["stale", "signed"]


def test_layout_is_no_change(tree):
    signed(tree, "A", "TOP")
    tree.write("requirements/r.yaml", "requirements: [{text: TOP shall work., id: TOP}]")
    moved = """\
        # Moved here.
        requirements:
          - id: A
            text: |
              A shall
              work.
            verify: [{evidence: T, confidence: 90%, approach: bayesian, reliability: 90%, kind: pass_fail}]
            parents: TOP
    """
    tree.write("requirements/sub/a.yml", moved)
    (tree.root / "evidence/t.csv").unlink()
    tree.write("evidence/data/t.csv", b"result\r\n" + b"P\r\n" * 30)
    tree.edit("evidence/e.yaml", "t.csv", "data/t.csv")
    assert closures(tree) == ["signed", "signed"]


def test_every_named_role_must_sign(tree):
    tree.write("closeout.yaml", "roles: [Lead, Customer]")
    assert closures(signed(tree, "A"))[1] == "unsigned"
    with pytest.raises(InputError, match="Did you mean 'Customer'"):
        signed(tree, "A", role="Costumer")
    assert closures(signed(tree, "A", role="customer"))[1] == "signed"


def test_a_waiver_closes_without_changing_the_verdict_until_it_expires(project):
    project.declare([requirement("A", pass_fail("T"))], [trials("T", 0, 9)])
    with pytest.raises(InputError, match="its verdict is failed"):
        signed(project, "A")
    project.write("evidence/w.yaml", {"waivers": [WAIVER]})
    assert closures(project, "2030-07-01") == ["unsigned"]
    signed(project, "A").run("--as-of", "2030-06-30", "--fail-on", "failed")
    assert (project.verdicts(), project.results()["requirements"][0]["closure"]) == ({"A": "failed"}, "waived")
    assert (
        "waiver expired on 2030-06-30" in project.run("--as-of", "2030-07-01", "--fail-on", "failed", status=1).stdout
    )


def test_an_open_nonconformance_blocks_closure(tree):
    fault = {"id": "N-1", "requirement": "A", "description": "A crack."}
    signed(tree, "A", "TOP").write("evidence/n.yaml", {"nonconformances": [fault]})
    assert closures(tree) == ["stale", "stale"]
    with pytest.raises(InputError, match="N-1 is open"):
        signed(tree, "A")
    tree.write("evidence/n.yaml", {"nonconformances": [fault | {"status": "closed", "disposition": "Replaced."}]})
    assert closures(tree) == ["signed", "signed"]
    tree.write("evidence/n.yaml", {"nonconformances": [fault | {"requirement": "a"}]})
    assert "the requirement 'a' does not exist" in tree.refusal()


def test_two_branches_that_sign_merge_cleanly(project):
    project.declare([requirement(name, pass_fail("T")) for name in ("a/b", "A/B")], [trials("T", 30, 0)]).commit()
    for branch, name in (("one", "a/b"), ("two", "A/B")):
        project.git("checkout", "-q", "-b", branch, "main")
        assert signed(project, name).git("status", "--porcelain") == "?? evidence/signoffs/"
        project.commit()
    project.git("merge", "-q", "--no-edit", "one")
    assert closures(project) == ["signed", "signed"]
