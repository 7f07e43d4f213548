import hashlib
import io
import json
import shutil
import zipfile

import pikepdf
import pytest
from support import Workspace, command, pass_fail, pdf_text, requirement

from closeout.bundle.auditing import audit
from closeout.bundle.findings import Findings
from closeout.bundle.results import compare_results
from closeout.bundle.shown import DASHBOARD_CODES, dashboard_code
from closeout.campaign.batches import BatchId
from closeout.common.resources import TEMPLATES
from closeout.reading.files import DataFile
from closeout.version import __version__

ROWS = {"id": "T", "kind": "trials", "file": "t.csv", "outcome": {"column": "result", "pass": ["P"], "fail": ["F"]}}
SIMULATOR = """\
    import pathlib, sys
    pathlib.Path({marker!r}).touch()
    pathlib.Path(sys.argv[2]).write_text(pathlib.Path(sys.argv[1]).read_text().replace("gust", "y"))
"""


def altered(bundle, edits, rehash=False, **claims):
    """A copy in which each named member is what its edit makes of it. None removes it."""
    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members |= {name: edit(members.get(name, b"")) for name, edit in edits.items()}
    members = {name: content for name, content in members.items() if content is not None}
    if rehash:
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in members.items() if name != "manifest.json"}
        members["manifest.json"] = json.dumps(json.loads(members["manifest.json"]) | {"files": hashes} | claims)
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
    for folder, env in ((project, None), (Workspace(tmp_path / "elsewhere"), {"PYTHONHASHSEED": "1"})):
        folder.command("bundle", "-o", folder.root / "package.zip", "--as-of", "2030-01-01", env=env)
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
        ({"reports/index.html": lambda _: None}, True, "index.html: it is missing"),
        ({"reports/approval.txt": lambda _: b"x"}, True, "approval.txt: it is neither"),
        ({"project/report.pdf": lambda _: b"x"}, True, "report.pdf: it is neither"),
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


ANOTHER_BUILD = {"tool_digest": "0" * 64}
NOTICE, REPORT = "reports/notices/A.pdf", "reports/verification-report.pdf"


def recorded(folder, result):
    """A's verdict is the record's, and B is open."""
    check = {"kind": "record", "method": "inspection", "evidence": ["E"]}
    requirements = [requirement("A", check), requirement("B", pass_fail())]
    return Workspace(folder).declare(requirements, [{"id": "E", "kind": "record", "result": result}])


def packed(project, *flags):
    project.command("bundle", "-o", target := project.root / "package.zip", "--as-of", "2030-01-01", *flags)
    return target


def member(bundle, name):
    with zipfile.ZipFile(bundle) as archive:
        return archive.read(name)


def audited(path):
    return audit(DataFile.at(path, path.name))


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    return packed(recorded(tmp_path_factory.mktemp("failing"), "fail"))


@pytest.fixture(scope="module")
def passing(tmp_path_factory, failing):
    project = recorded(tmp_path_factory.mktemp("passing"), "pass")
    return packed(project, "--since", project.write("old.json", member(failing, "reports/results.json")))


def test_an_honest_bundle_is_compared_in_full(failing):
    found = audited(failing)
    assert (found.differences, found.lesser, found.documents) == ([], {}, 8)


def test_changes_since_a_baseline_pass_and_are_said_not_to_be_recomputed(passing):
    found = audited(passing)
    assert found.differences == []
    assert ["--since" in how for how in found.lesser] == [True]


def test_another_build_is_said_to_compare_less(failing):
    said = command("audit", altered(failing, {}, True, **ANOTHER_BUILD)).stdout
    assert "The audit passed, but compared less" in said
    assert "verification-report.pdf" in said


@pytest.mark.parametrize("claims", [{}, ANOTHER_BUILD], ids=["this build", "another build"])
def test_each_document_of_a_better_project_is_refused(failing, passing, claims):
    kinds = ("junit.xml", "summary.md", "matrix.xlsx")
    names = [NOTICE, REPORT, "reports/index.html", *(f"reports/verification-{kind}" for kind in kinds)]
    edits = {name: lambda _, name=name: member(passing, name) for name in names}
    found = audited(altered(failing, edits, True, **claims)).differences
    assert {line.partition(": ")[0] for line in found if "it shows A" in line} == set(names)


def test_an_added_template_does_not_excuse_a_contrary_verdict(failing, passing):
    edits = {name: lambda _, name=name: member(passing, name) for name in (NOTICE, REPORT)}
    found = audited(altered(failing, edits | {"project/templates/custom.css": lambda _: b""}, True)).differences
    assert {line.partition(": ")[0] for line in found} == {NOTICE, REPORT}


def test_later_builds_will_know_this_dashboards_script(failing):
    assert dashboard_code(member(failing, "reports/index.html").decode()) in DASHBOARD_CODES[__version__]


def in_pdf(change):
    def edit(data):
        with pikepdf.open(io.BytesIO(data)) as document:
            change(document)
            document.save(saved := io.BytesIO())
        return saved.getvalue()

    return edit


def test_a_pdf_is_judged_by_its_words_and_look_and_not_by_its_bytes(failing):
    edits = {
        NOTICE: in_pdf(lambda pdf: pdf.pages[0].contents_add(b"1 g -2000 -2000 4000 4000 re f")),
        "reports/notices/B.pdf": in_pdf(lambda pdf: None),
        REPORT: in_pdf(lambda pdf: pdf.pages.remove(p=len(pdf.pages))),
    }
    found = audited(altered(failing, edits, True)).differences
    assert f"{NOTICE}: page 1 does not look as the evidence gives it" in found
    assert {line.partition(": ")[0] for line in found} == {NOTICE, REPORT}


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ({NOTICE: lambda _: b"%PDF-1.7"}, "A.pdf: it cannot be read"),
        ({NOTICE: lambda _: None}, "A.pdf: it is missing"),
        ({"reports/index.html": lambda page: page.replace(b"<main>", b"All verified<main>")}, "outside its data"),
        ({"reports/index.html": lambda page: page + b"<script>document.write(1)</script>"}, "its script"),
        ({"reports/index.html": lambda page: page.replace(b'"unsigned"', b'"signed"')}, "A as failed, signed"),
        ({"reports/verification-summary.md": lambda text: text.replace(b"1 failed", b"0 failed")}, "number failed"),
        ({"reports/verification-summary.md": lambda text: text + b"\nA is verified."}, "it also says"),
    ],
)
def test_claiming_another_build_hides_none_of_these(failing, edits, said):
    assert said in "\n".join(audited(altered(failing, edits, True, **ANOTHER_BUILD)).differences)


def test_own_templates_pass_unrendered_and_other_fonts_pass_by_their_text(tmp_path, failing):
    project = recorded(tmp_path, "fail")
    project.write("templates/custom.css", "html { font: 15pt serif !important }")
    project.write("templates/dashboard/index.html", "<p>{{ data.requirements | length }} to be verified</p>")
    restyled = packed(project)
    assert audited(restyled).differences == []
    broken = {"project/templates/dashboard/index.html": lambda _: b"{{ 1 / 0 }}"}
    assert audited(altered(restyled, broken, True)).differences == []

    pdfs = (NOTICE, REPORT, "reports/board-pack.pdf")
    found = audited(altered(failing, {name: lambda _, n=name: member(restyled, n) for name in pdfs}, True))
    assert found.differences == []
    assert ["other fonts" in how for how in found.lesser] == [True]


def test_a_pack_that_a_shared_style_sheet_restyles_passes(tmp_path):
    project, sheet = recorded(tmp_path, "fail"), "structure.css"
    project.write(f"templates/{sheet}", (TEMPLATES / sheet).read_text("utf-8") + "h1, h2 { background: black }")
    found = audited(packed(project))
    assert found.differences == []
    assert any("board-pack.pdf" in names for how, names in found.lesser.items() if "own templates" in how)


def test_a_correction_explains_a_difference_and_does_not_excuse_it(bundle):
    edits = {"reports/results.json": lambda data: data.replace(b'"verified"', b'"open"', 1)}
    assert audited(altered(bundle, edits, True, **ANOTHER_BUILD)).corrected == []
    said = command("audit", altered(bundle, edits, True, corrections=[], **ANOTHER_BUILD), status=1).stdout
    assert "no row of a text table is passed over (A)" in said
    assert "workbook" not in said


def test_another_build_may_lack_keys_and_break_a_tie_the_other_way():
    def results(**check):
        cases = [{"id": "x", "risk": 0.5}, {"id": "y", "risk": 0.5}, {"id": "z", "risk": 0.1}]
        checks = [{"kind": "monte_carlo", "risk": 0.5, "cases": cases} | check]
        return {"requirements": [{"id": "A", "checks": checks}]}

    now = results(governing_case="x", bound=1.0, margin=2.0)
    assert compare_results(results(governing_case="y", bound=3.0), now, False, Findings()) == []
    assert compare_results(results(governing_case="z", bound=3.0), now, False, Findings()) == ["A"]


def test_a_projects_own_notice_must_show_the_verdict_that_it_prints(tmp_path):
    project = recorded(tmp_path, "fail")
    project.write("templates/notice.html", "<p>{{ requirement.id }} is {{ requirement.verdict }}</p>")
    restyled = packed(project)
    assert audited(restyled).differences == []
    swapped = altered(restyled, {NOTICE: lambda _: member(restyled, "reports/notices/B.pdf")}, True)
    assert audited(swapped).differences == [f"{NOTICE}: it does not show A as failed, as its template would"]


@pytest.mark.parametrize(
    ("edit", "claims", "said"),
    [
        (lambda text: text.replace(b'"counted"', b'"unused"'), {}, "that are counted for A"),
        (lambda text: text.replace(b'"counted"', b'"unused"'), ANOTHER_BUILD, "that are counted for A"),
        (lambda text: text.replace(b'"article": ""', b'"article": "FM1"'), {}, "line 2 differs"),
        (lambda _: b"{}", {}, "cannot be read as a ledger"),
        (lambda _: None, ANOTHER_BUILD, "it is missing"),
    ],
)
def test_the_ledger_is_recomputed(failing, edit, claims, said):
    found = audited(altered(failing, {"ledger.json": edit}, True, **claims)).differences
    assert any(line.startswith("ledger.json: ") and said in line for line in found)
