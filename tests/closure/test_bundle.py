import hashlib
import json
import shutil
import zipfile

import pytest
from support import Workspace, command, pass_fail, pdf_text, requirement

from closeout.bundle.auditing import audit
from closeout.campaign.batches import BatchId
from closeout.reading.files import DataFile

ROWS = {"id": "T", "kind": "trials", "file": "t.csv", "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}}
SIMULATOR = """\
    import pathlib, sys
    pathlib.Path({marker!r}).touch()
    pathlib.Path(sys.argv[2]).write_text(pathlib.Path(sys.argv[1]).read_text().replace("gust", "y"))
"""


def altered(bundle, edits, rehash=False):
    """A copy in which each named member is what its edit makes of it. None removes it."""
    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members |= {name: edit(members.get(name, b"")) for name, edit in edits.items()}
    members = {name: content for name, content in members.items() if content is not None}
    if rehash:
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in members.items() if name != "manifest.json"}
        members["manifest.json"] = json.dumps(json.loads(members["manifest.json"]) | {"files": hashes})
    with zipfile.ZipFile(copy := bundle.with_name("altered.zip"), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return copy


def test_the_whole_story(project, tmp_path):
    def standing():
        own = project.assess()["requirements"][0]
        return own["verdict"], own["closure"]

    sign = ("sign", "A", "--by", "Signer", "--role", "Lead")
    project.declare([requirement("A", pass_fail())]).commit()
    assert standing() == ("open", "unsigned")
    project.command(*sign, status=2)

    project.table("t.csv", result="P" * 30)
    project.declare([requirement("A", pass_fail("T"))], [ROWS])
    assert standing() == ("verified", "unsigned")
    project.command(*sign)
    project.commit()
    assert standing() == ("verified", "signed")

    project.edit("requirements/r.yaml", "shall work", "shall always work")
    assert standing() == ("verified", "stale")
    assert "the text has changed" in project.command("diff", "HEAD", "--fail-on", "regressed", status=1).stdout
    project.command(*sign)
    project.command("diff", "HEAD", "--fail-on", "regressed")
    project.commit()

    project.git("clone", "-q", ".", tmp_path / "elsewhere")
    for folder in (project, Workspace(tmp_path / "elsewhere")):
        folder.command("bundle", "-o", folder.root / "package.zip", "--as-of", "2030-01-01")
    bundle = project.root / "package.zip"
    assert bundle.read_bytes() == (tmp_path / "elsewhere/package.zip").read_bytes()
    assert "Signed by Signer (Lead)" in pdf_text(project.reports / "notices/A.pdf")
    assert "The audit passed" in command("audit", bundle).stdout

    one_byte = altered(bundle, {"project/evidence/t.csv": lambda data: data.replace(b"P", b"F", 1)})
    assert "evidence/t.csv: its SHA-256 differs" in command("audit", one_byte, status=1).stdout
    forged = altered(bundle, {"reports/results.json": lambda data: data.replace(b'"verified"', b'"open"')}, rehash=True)
    assert "requirements A verdict: the results say open, but" in command("audit", forged, status=1).stdout


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    project = Workspace(folder / "project")
    project.write("closeout.yaml", "allow_outside_files: true")
    project.write("../data/t.csv", "result\n" + "P\n" * 30)
    project.write("sim.py", SIMULATOR.format(marker=str(folder / "ran")))
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    campaign = {
        "id": "C",
        "kind": "campaign",
        "simulator": ["python", str(project.root / "sim.py"), "{inputs}", "{outputs}"],
        "parameters": {"gust": gust},
    }
    runs = {"kind": "monte_carlo", "output": "y", "max": 9, "coverage": 0.9, "risk": 0.1, "evidence": ["C"]}
    project.declare(
        [requirement("A", pass_fail("T")), requirement("B", runs)], [ROWS | {"file": "../../data/t.csv"}, campaign]
    )
    project.command("bundle", "--no-pdf", "-o", folder / "package.zip")
    assert set(project.verdicts().values()) == {"verified"}
    (folder / "ran").unlink()
    shutil.rmtree(project.root)
    return folder / "package.zip"


def differences(path):
    found = "\n".join(audit(DataFile.at(path, path.name)).differences)
    assert not path.with_name("ran").exists()
    return found


def test_simulator_outputs_and_outside_files_travel_with_it(bundle):
    assert differences(bundle) == ""


@pytest.mark.parametrize(
    ("edits", "rehash", "said"),
    [
        ({"project/evidence/more.yaml": lambda _: b""}, False, "the manifest does not list it"),
        ({"reports/index.html": lambda _: None}, False, "index.html: it is missing"),
        ({"project/../../escaped": lambda _: b"x"}, True, "not a safe name"),
        (
            {"project/sim.py": lambda code: code + b"\n"},
            True,
            "B verdict: the results say verified, but the evidence gives open",
        ),
        ({"outside/1/data/t.csv": lambda _: None}, True, "there is no file"),
        ({"reports/results.json": lambda _: b"[]"}, True, "the results say []"),
        ({"reports/results.json": lambda data: data.replace(b'"unsigned"', b'"signed"')}, True, "A closure"),
    ],
)
def test_each_kind_of_tampering_is_named(bundle, edits, rehash, said):
    assert said in differences(altered(bundle, edits, rehash))


def test_runs_from_another_machine_are_found_despite_their_last_digits():
    ours = BatchId("key", "family", [2.782150451, 1e-12])
    assert ours.nearest([{"family": "family", "numbers": [2.782150467, 0.0]}])
    assert not ours.nearest(
        [{"family": "family", "numbers": [2.79, 0.0]}, {"family": "other", "numbers": ours.numbers}]
    )


def test_a_bundle_cannot_read_this_machines_files(bundle):
    here = str(bundle.parent / "data/t.csv").encode()
    edits = {"project/evidence/e.yaml": lambda text: text.replace(b"../../data/t.csv", here)}
    assert "outside the project's folder" in differences(altered(bundle, edits, rehash=True))
