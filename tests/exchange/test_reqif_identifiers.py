"""ReqIF identifiers differ between projects, and stay the same within one."""

import re
import shutil

from support import Workspace, command, requirement


def identifiers(project):
    project.command("export", "-o", output := project.root.with_suffix(".reqif"))
    return set(re.findall(r'IDENTIFIER="(\w+)"', output.read_text("utf-8")))


def test_projects_that_share_ids_share_no_identifier(tmp_path):
    projects = [Workspace(tmp_path / name).declare([requirement("A", text=name)]) for name in ("pump", "valve")]
    for name in ("one", "two"):
        command("init", tmp_path / name)
        projects.append(Workspace(tmp_path / name))
    found = list(map(identifiers, projects))
    assert all(found)
    assert len(set().union(*found)) == sum(map(len, found))


def test_identifiers_outlive_edits_a_move_and_a_first_commit(tmp_path):
    project = Workspace(tmp_path / "old").declare([requirement("A")])
    before = identifiers(project)
    moved = Workspace(shutil.move(project.root, tmp_path / "new"))
    moved.declare([requirement("B"), requirement("A", text="It shall differ.")]).write("closeout.yaml", "title: New")
    moved.commit()
    assert before < identifiers(moved)


def test_clones_agree_before_the_id_is_committed(tmp_path):
    project = Workspace(tmp_path / "origin").declare([requirement("A")])
    project.commit()
    project.git("clone", "-q", ".", tmp_path / "clone")
    project.declare([requirement("A", text="It shall differ.")]).commit()
    assert identifiers(project) == identifiers(Workspace(tmp_path / "clone"))


def test_the_identifiers_of_the_release_can_be_kept(tmp_path):
    project = Workspace(tmp_path / "old").declare([requirement("A")])
    project.write("reqif-id.txt", "legacy")
    # As release a083bbe exported the requirement A.
    assert "_2cf26fecd09b1bc1e6d06255486cbec9" in identifiers(project)
    project.write("reqif-id.txt", "")
    assert "must hold one line" in project.command("export", "-o", tmp_path / "x.reqif", status=2).stderr
