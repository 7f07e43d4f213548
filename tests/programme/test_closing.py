"""Waivers, roles, clerical attributes, dates and signatures. All data here are illustrative."""

import datetime
import subprocess

import pytest
from support import by_id, codes, requirement

from closeout import InputError
from closeout.assessment.signing import sign, sign_waivers
from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.project.loading import load_store

DAY = datetime.date(2026, 4, 1)
WAIVER = {"requirement": "B", "authority": "Board", "reason": "Not used in flight.", "reference": "W-1"}


def tree(project, b="pass", **a):
    checks = {name: {"kind": "record", "evidence": [name]} for name in "AB"}
    children = [requirement("A", checks["A"], parents=["TOP"], **a), requirement("B", checks["B"], parents=["TOP"])]
    records = [{"id": name, "kind": "record", "result": result} for name, result in (("A", "pass"), ("B", b))]
    return project.declare([requirement("TOP"), *children], records)


def sign_all(project, role="Engineering", by="Lead", key=None):
    return list(sign(load_store(project.root), None, by, role, DAY, key and project.root / key))


def found(project):
    return by_id(project.assess(as_of=DAY)["requirements"])


def closures(project):
    return [own["closure"] for own in found(project).values()]


def with_keys(project):
    for name in ("listed", "other"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", project.root / name], check=True)
        project.write(f"{name}.txt", '"Chief engineer" ' + (project.root / f"{name}.pub").read_text())
    project.write("closeout.yaml", {"roles": ["Chief engineer"], "signers": "listed.txt"})
    return project


def test_a_parent_closes_as_waived_once_its_other_children_close(project):
    tree(project, "fail").write("evidence/w.yaml", {"waivers": [WAIVER]})
    top = found(project)["TOP"]
    assert (top["verdict"], top["closure"], top["excused"], top["causes"]) == ("failed", "unsigned", True, ["B"])
    assert sign_all(project)[-1] == "TOP"
    assert closures(project) == ["waived", "signed", "waived"]
    assert sign_all(project) == []


@pytest.mark.parametrize(("second", "closure"), [("pass", "waived"), ("fail", "unsigned"), ("pending", "unsigned")])
def test_a_waiver_for_one_article_covers_no_other(project, second, closure):
    records = [{"id": n, "kind": "record", "result": r, "article": n} for n, r in (("FM1", "fail"), ("FM2", second))]
    check = {"kind": "record", "articles": ["FM1", "FM2"], "evidence": ["FM1", "FM2"]}
    project.declare([requirement("B", check)], records)
    project.write("evidence/w.yaml", {"waivers": [WAIVER | {"articles": ["FM1"]}]})
    assert closures(project) == [closure]


def test_each_role_signs_the_whole_tree_alone(project):
    tree(project).write("closeout.yaml", {"roles": ["Engineering", "Customer"]})
    assert (len(sign_all(project, "Customer")), closures(project)) == (3, ["unsigned"] * 3)
    assert (len(sign_all(project)), closures(project)) == (3, ["signed"] * 3)
    assert codes(found(project)["A"]) == ["same_signer"]


def test_clerical_changes_void_nothing_and_others_do(project):
    sign_all(tree(project, attributes={"Notes": "First", "Load": "5 g"}, owner="Power"))
    project.write("closeout.yaml", {"clerical": ["notes"]})
    assert closures(project) == ["signed"] * 3
    tree(project, attributes={"Notes": "Second", "Load": "5 g"}, owner="Thermal", due="2020-01-01")
    assert (closures(project), found(project)["A"]["overdue"]) == (["signed"] * 3, False)
    assert closures(tree(project, attributes={"Notes": "Second", "Load": "4 g"})) == ["stale", "stale", "signed"]
    tree(project, attributes={"Notes": "Second", "Load": "5 g"}).write("closeout.yaml", {"clerical": []})
    assert closures(project) == ["stale", "stale", "signed"]


def test_a_tbd_blocks_its_signoff_and_its_parents(project):
    assert sign_all(tree(project, text="It shall last TBD days (TBC), as stbd.")) == ["B"]
    assert (codes(own := found(project)["A"]), own["to_be_determined"]) == (["to_be_determined"], 2)


def test_a_due_date_passes_in_a_cached_run(project):
    tree(project, due="PDR").write("closeout.yaml", {"reviews": {"PDR": "2026-04-01"}})
    project.run("--as-of", "2026-04-01", "--fail-on", "overdue")
    assert "stops at A" in project.run("--as-of", "2026-04-02", "--fail-on", "overdue", status=1).stderr
    assert "Did you mean 'PDR'" in tree(project, due="PDR1").refusal()


@pytest.mark.parametrize(
    ("old", "new"), [("by: Lead", "by: Other"), ("2026-04-01", "2026-03-01"), ("proof: ", "proof: 0")]
)
def test_only_a_listed_key_signs_and_an_edit_breaks_only_that_signoff(project, old, new):
    with_keys(tree(project))
    for key, cause in ((None, "only signed sign-offs"), ("other", "is not listed for")):
        with pytest.raises(InputError, match=cause):
            sign_all(project, "Chief engineer", key=key)
    assert (len(sign_all(project, "chief engineer", key="listed")), closures(project)) == (3, ["signed"] * 3)
    (path,) = (project.root / "evidence/signoffs").glob("A.*")
    project.edit(path, old, new)
    assert (closures(project), codes(found(project)["A"])) == (["stale", "unsigned", "signed"], ["signature_invalid"])


def test_a_signed_waiver_cannot_be_edited(project):
    with_keys(tree(project, "fail")).write("evidence/w.yaml", {"waivers": [WAIVER | {"expires": "2027-01-01"}]})
    assert codes(found(project)["B"]) == ["waiver_not_signed"]
    sign_waivers(load_store(project.root).project, "W-1", "Lead", "Chief engineer", DAY, project.root / "listed")
    assert (closures(project)[2], codes(found(project)["B"])) == ("waived", [])
    project.edit("evidence/w.yaml", "2027", "2037")
    assert closures(project)[2] == "unsigned"


def test_a_swapped_list_is_stopped_by_the_gate_and_by_the_auditors_own_copy(project):
    before = with_keys(tree(project)).assess()
    project.edit("closeout.yaml", "listed.txt", "other.txt")
    sign_all(project, "Chief engineer", key="other")
    changes = compare(*map(Results.model_validate, (before, project.assess())))
    assert [change.what for change in changes if change.regressed] == ["signers changed"]
    project.command("bundle", "--no-pdf", "-o", package := project.root / "p.zip")
    assert "package's own list" in project.command("audit", package).stdout
    assert "unsigned" in project.command("audit", package, "--signers", project.root / "listed.txt", status=1).stdout
