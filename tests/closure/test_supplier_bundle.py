"""A supplier's bundle as evidence. All the data are illustrative."""

import hashlib
import json
import subprocess
import zipfile

import pytest
from support import Workspace, by_id, codes, command, requirement

from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.reading import limits

RECORD = {"kind": "record"}
READING = {"id": "M", "kind": "measurements", "value": "238 g"}
WAIVER = {"requirement": "V-2", "authority": "Board", "reason": "The bracket has room.", "reference": "RFW-7"}
SIMULATOR = """\
    import pathlib, sys
    pathlib.Path({mark!r}).touch()
    pathlib.Path(sys.argv[2]).write_text(pathlib.Path(sys.argv[1]).read_text().replace("gust", "y"))
"""


def mass(name, limit):
    return requirement(name, {"kind": "measurement", "max": limit, "evidence": ["M"]})


def valve(root, value="238 g"):
    supplier = Workspace(root).declare(
        [mass("V-1", "250 g"), mass("V-2", "200 g"), requirement("V-3", RECORD)],
        [READING | {"value": value}],
    )
    supplier.write("evidence/w.yaml", {"waivers": [WAIVER, WAIVER | {"requirement": "V-3", "reference": "RFW-8"}]})
    return supplier


def packed(supplier):
    supplier.command("bundle", "--no-pdf", "-o", supplier.root / "out.zip")
    return (supplier.root / "out.zip").read_bytes()


def receive(project, content, mapped=None, **more):
    project.write("evidence/valve.zip", content)
    mapped = mapped or {"V-1": "A", "V-2": "B", "V-3": "C"}
    item = {"id": "SUP", "kind": "bundle", "file": "valve.zip", "map": mapped, **more}
    return project.declare([requirement(name, RECORD) for name in "ABC"], [item])


def verdicts(project):
    return [entry["verdict"] for entry in project.assess()["requirements"]]


def alter(path, name, old, new, rehash):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    assert old in members[name]
    members[name] = members[name].replace(old, new)
    if rehash:
        manifest = json.loads(members["manifest.json"])
        manifest["files"][name] = hashlib.sha256(members[name]).hexdigest()
        members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)


def regressions(before, project):
    changes = compare(*map(Results.model_validate, (before, project.assess())))
    return " ".join(f"{change.id} {change.what}: {change.detail}" for change in changes if change.regressed)


@pytest.fixture(scope="module")
def delivery(tmp_path_factory):
    return packed(valve(tmp_path_factory.mktemp("supplier")))


@pytest.fixture
def supplier(tmp_path_factory):
    return valve(tmp_path_factory.mktemp("supplier"))


def test_a_suppliers_waiver_is_not_our_pass(project, delivery):
    results = receive(project, delivery).assess()
    found = [(entry["verdict"], entry["closure"]) for entry in results["requirements"]]
    assert found == [("verified", "unsigned"), ("failed", "unsigned"), ("open", "unsigned")]
    assert results["evidence"][0]["ledger"]["counted"] == 3
    assert results["unlinked_failures"] == []
    shown = " ".join(project.command("explain", "B").stdout.split())
    assert "RFW-7" in shown and "38 g" in shown and hashlib.sha256(delivery).hexdigest() in shown
    assert "RFW-8" not in shown
    assert "V-2" in project.command("ledger", "--format", "csv").stdout


def test_a_check_gets_only_what_is_mapped_to_it(project, delivery):
    receive(project, delivery, {"V-1": "A"})
    project.write("requirements/d.yaml", {"requirements": [requirement("D", RECORD | {"evidence": ["SUP"]})]})
    assert by_id(project.assess()["requirements"])["D"]["verdict"] == "open"
    receive(project, delivery, {"V-1": ["A", "B", "C"], "V-2": "B", "V-3": "C"})
    assert verdicts(project)[1:] == ["verified", "failed", "open"]


def test_the_ledgers_rules_apply(project, delivery):
    project.write("closeout.yaml", {"articles": {"FM1": {"configuration": "B"}}})
    assert verdicts(receive(project, delivery, article="FM1", configuration="A"))[0] == "open"
    assert verdicts(receive(project, delivery, article="FM1", configuration="B"))[0] == "verified"
    assert verdicts(receive(project, delivery, excluded="It is of the prototype."))[0] == "open"


@pytest.mark.parametrize("rehash", [False, True])
@pytest.mark.parametrize(
    "edit",
    [("reports/results.json", b'"failed"', b'"verified"'), ("project/evidence/e.yaml", b"238 g", b"138 g")],
)
def test_an_altered_bundle_verifies_nothing(project, delivery, edit, rehash):
    alter(receive(project, delivery).root / "evidence/valve.zip", *edit, rehash)
    for entry in project.assess()["requirements"]:
        assert (entry["verdict"], codes(entry["checks"][0])) == ("open", ["audit_failed"])


def test_bad_input_gets_a_clear_error(project, delivery, monkeypatch):
    assert "damaged" in receive(project, delivery[:2000]).refusal()
    middle = len(delivery) // 2
    assert "damaged" in receive(project, delivery[:middle] + bytes(200) + delivery[middle + 200 :]).refusal()
    assert "the bundle has no requirement 'V-9'" in receive(project, delivery, {"V-9": "A"}).refusal()
    assert "the requirement 'Z' does not exist" in receive(project, delivery, {"V-1": "Z"}).refusal()
    monkeypatch.setattr(limits, "MOST_EXPANSION", 1)
    monkeypatch.setattr(limits, "FREE_EXPANSION", 1)
    assert "expands beyond the limit" in receive(project, delivery).refusal()


def test_only_listed_keys_count(project, supplier, delivery):
    for name in ("key", "other"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", name], cwd=supplier.root, check=True)
    listed, other = (f"Chief {(supplier.root / name).read_text()}" for name in ("key.pub", "other.pub"))
    supplier.write("signers.txt", listed)
    supplier.write("closeout.yaml", {"signers": "signers.txt"})
    supplier.command("sign", "V-1", "--by", "Lead", "--role", "Chief", "--key", supplier.root / "key")
    project.write("evidence/keys.txt", listed)
    receive(project, packed(supplier), signers="keys.txt").run()
    assert project.verdicts()["A"] == "verified"
    project.write("evidence/keys.txt", other)
    project.run()
    assert project.verdicts()["A"] == "open"
    before = project.assess()
    project.write("evidence/keys.txt", listed)
    assert "list of signers" in regressions(before, project)
    # The same project, bundled with no sign-offs.
    assert verdicts(receive(project, delivery, signers="keys.txt"))[0] == "open"
    before = project.assess()
    assert "list of signers" in regressions(before, receive(project, delivery))


def test_a_new_delivery_passes_the_gate_and_a_shorter_map_does_not(project, delivery, supplier):
    receive(project, delivery, {"V-1": ["A", "B"], "V-2": "B"})
    project.command("sign", "A", "--by", "Lead", "--role", "Chief")
    before = project.assess()
    assert "V-2" in regressions(before, receive(project, delivery, {"V-1": ["A", "B"]}))
    receive(project, packed(valve(supplier.root, "190 g")), {"V-1": ["A", "B"], "V-2": "B"})
    assert verdicts(project)[1] == "verified"
    assert project.assess()["requirements"][0]["closure"] == "stale"
    assert "B " not in regressions(before, project)


def test_a_later_bundle_supersedes_an_earlier_one(project, delivery, supplier):
    receive(project, delivery).write("evidence/new.zip", packed(valve(supplier.root, "190 g")))
    retest = {"id": "NEW", "kind": "bundle", "file": "new.zip", "map": {"V-2": "B"}}
    project.write("evidence/n.yaml", {"evidence": [retest]})
    assert verdicts(project)[1] == "failed"
    project.write("evidence/n.yaml", {"evidence": [retest | {"supersedes": ["SUP"], "rationale": "A lighter body."}]})
    assert verdicts(project) == ["verified", "verified", "open"]


def test_units_do_not_leak(project, supplier):
    supplier.write("closeout.yaml", {"units": {"scoop": "100 g", "theirs": "1 g"}})
    supplier.declare([mass("V-1", "3 scoop")], [READING])
    (supplier.root / "evidence/w.yaml").unlink()
    receive(project, packed(supplier), {"V-1": "A"}).write("closeout.yaml", {"units": {"scoop": "10 g"}})
    project.write("evidence/m.yaml", {"evidence": [READING]})
    project.write("requirements/s.yaml", {"requirements": [mass("D", "3 scoop")]})
    project.run()
    assert (project.verdicts()["A"], project.verdicts()["D"]) == ("verified", "failed")
    assert "The audit passed" in command("audit", project.write("ours.zip", packed(project))).stdout
    project.write("requirements/s.yaml", {"requirements": [mass("D", "300 theirs")]})
    assert "theirs" in project.refusal()


def test_nothing_in_the_bundle_runs(project, supplier):
    mark = supplier.root / "ran"
    supplier.write("sim.py", SIMULATOR.format(mark=str(mark)))
    supplier.write("templates/notice.html", "{{ 1 / 0 }}")
    gust = {"distribution": "normal", "mean": 0, "sd": 1, "known": "never"}
    campaign = {"id": "C", "kind": "campaign", "simulator": ["python", "sim.py", "{inputs}", "{outputs}"]}
    rules = {"id": "RULES", "kind": "record", "result": "pass", "files": ["../Snakefile"]}
    supplier.write("Snakefile", f"open({str(mark)!r}, 'w')\n")
    supplier.write("evidence/c.yaml", {"evidence": [campaign | {"parameters": {"gust": gust}}, rules]})
    runs = {"kind": "monte_carlo", "output": "y", "max": 9, "coverage": 0.9, "risk": 0.1, "evidence": ["C"]}
    supplier.write("requirements/c.yaml", {"requirements": [requirement("V-4", runs)]})
    receive(project, packed(supplier), {"V-4": "A"})
    mark.unlink()
    project.run()
    assert project.verdicts()["A"] == "verified" and not mark.exists()


def test_an_audit_follows_the_chain_and_nesting_is_bounded(project, delivery, tmp_path_factory, monkeypatch):
    middle = receive(Workspace(tmp_path_factory.mktemp("middle")), delivery)
    assert verdicts(receive(project, packed(middle), {"A": "A", "B": "B"}))[:2] == ["verified", "failed"]
    said = command("audit", project.write("ours.zip", packed(project))).stdout
    assert hashlib.sha256(delivery).hexdigest() in said and said.count("Encloses") == 2
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_BUNDLE_DEPTH", 1)
        assert "nested more than the limit" in project.refusal()
    alter(middle.root / "evidence/valve.zip", "project/evidence/e.yaml", b"238 g", b"138 g", rehash=False)
    said = command("audit", middle.write("bad.zip", packed(middle)), status=1).stdout
    assert "evidence/valve.zip: project/evidence/e.yaml: its SHA-256 differs" in said


def test_import_and_add_recognise_a_bundle(project, delivery, tmp_path_factory):
    (path := tmp_path_factory.mktemp("inbox") / "valve.zip").write_bytes(delivery)
    project.declare([requirement("A", RECORD)])
    for name in ("import", "add"):
        said = " ".join(project.command(name, path, status=2).stderr.split())
        assert "is a Closeout bundle" in said and "THEIR-ID: OUR-ID" in said
    assert "A is now verified" in project.command("add", path, "--set", "map={V-1: A}").stdout
    assert verdicts(project) == ["verified"]


def test_an_activity_does_not_widen_the_map(project, delivery):
    receive(project, delivery, {"V-1": "A"}, activity="ACC")
    project.write("requirements/plan.yaml", {"activities": [{"id": "ACC", "method": "test", "verifies": ["A", "B"]}]})
    assert verdicts(project) == ["verified", "open", "open"]


def test_a_descoped_requirement_is_not_a_pass(project, supplier):
    descoped = mass("V-1", "250 g") | {"not_applicable": {"reason": "It was withdrawn.", "reference": "CR-2"}}
    supplier.declare([descoped, mass("V-2", "200 g"), mass("V-3", "250 g")], [READING])
    assert verdicts(receive(project, packed(supplier))) == ["open", "failed", "verified"]


def test_an_old_delivery_does_not_verify_new_wording(project, delivery):
    receive(project, delivery, {"V-1": "A"})
    project.command("import", project.write("spec.csv", "ID,Text\nA,A shall be very light.\n"), "--overwrite")
    assert by_id(project.assess()["requirements"])["A"]["verdict"] == "open"
    project.command("reaffirm", "A", "--by", "Lead", "--reason", "The limit is the same.")
    assert by_id(project.assess()["requirements"])["A"]["verdict"] == "verified"
