import re
import zipfile

import pypdf
import pytest
from support import Workspace, by_id, command, pass_fail, pdf_text, requirement, trials

from closeout.bundle import pdf_reading, pdf_shown
from closeout.model.results import Results
from closeout.report.parts import report_parts

LONG = "Keep <b>this</b>" + "".join(f" word{n}" for n in range(1800))
WAIVER = {"requirement": "WAIVED", "authority": "Board", "reason": "Unused.", "reference": "RFW-1"}


def record(name):
    return {"kind": "record", "method": "inspection", "evidence": [name]}


def declared(folder, notices):
    project = Workspace(folder)
    project.write("closeout.yaml", f"notices: {notices}")
    project.write("evidence/w.yaml", {"waivers": [WAIVER]})
    return project.declare(
        [
            requirement("TOP", text=LONG),
            requirement("TRIED", [pass_fail("T"), record("GOOD")], parents=["TOP"]),
            requirement("SIGNED", record("GOOD"), parents=["TOP"]),
            requirement("BROKEN", [record("GOOD"), record("BAD")], parents=["TOP"]),
            requirement("WAIVED", record("BAD")),
            requirement("BARE", text="It shall weigh TBD."),
        ],
        [
            trials("T", 30, 0),
            {"id": "GOOD", "kind": "record", "result": "pass"},
            {"id": "BAD", "kind": "record", "result": "fail"},
        ],
    )


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    project = declared(tmp_path_factory.mktemp("computed"), "all")
    project.command("sign", "SIGNED", "--by", "Signer", "--role", "Lead")
    project.before = project.assess()
    project.commit()
    project.write("reports/notices/BARE.pdf", "left by an earlier run")
    project.write("closeout.yaml", "notices: computed")
    project.command("bundle", "-o", project.root / "package.zip")
    project.report = project.reports / "verification-report.pdf"
    return project


def test_only_a_computed_check_earns_a_notice(computed):
    notices = {own["id"]: own["notice"] for own in computed.results()["requirements"] if own["notice"] != ""}
    assert notices == {"TRIED": "notices/TRIED.pdf"}
    assert [path.name for path in (computed.reports / "notices").iterdir()] == ["TRIED.pdf"]
    with zipfile.ZipFile(computed.root / "package.zip") as bundle:
        assert [name for name in bundle.namelist() if "notices/" in name] == ["reports/notices/TRIED.pdf"]


def test_the_setting_changes_nothing_else(computed):
    assert all(own["notice"] for own in computed.before["requirements"])
    before, after = (
        [own | {"notice": ""} for own in results["requirements"]] for results in (computed.before, computed.results())
    )
    assert before == after
    assert by_id(after)["SIGNED"]["closure"] == "signed"
    computed.command("diff", "HEAD", "--fail-on", "regressed")


def test_a_row_holds_what_its_notice_would(computed):
    text = pdf_text(computed.report).partition("Id and trace")[2].partition("Verification notice")[0]
    assert "Keep <b>this</b>" in text
    assert re.findall(r"word(\d+)", text) == [str(n) for n in range(1800)]
    assert "its notice" not in text
    assert re.search(r"Signed by Signer \(Lead\) on \d{4}-\d\d-\d\d: current", text)
    assert "It says TBD, so what it requires is not yet settled." in text
    for own in computed.results()["requirements"]:
        if own["verdict"] != "verified":
            assert own["to_close"] in text
            assert all(why["summary"] in text for why in own["checks"] or [own])


def test_the_summary_leads_to_the_rows(computed):
    pages = pypdf.PdfReader(computed.report).pages
    targets = [link.get_object()["/Dest"][0] for link in pages[1]["/Annots"]]
    reached = [page.extract_text() for page in pages if page.indirect_reference in targets]
    assert all("Id and trace" in text for text in reached)
    for shown in ("TOP", "BROKEN shall work", "WAIVED shall work", "It shall weigh TBD"):
        assert shown in "".join(reached)


def test_the_audit_compares_such_a_report_in_full(computed):
    said = command("audit", computed.root / "package.zip").stdout
    assert "The audit passed" in said
    assert "compared less" not in said


@pytest.fixture(scope="module")
def printed(computed):
    """As an audit reads a report of another build, which it cannot draw again."""
    text = pdf_shown.as_lines(pdf_reading.printed(computed.report).body)
    return text, Results.model_validate(computed.results()).requirements


@pytest.mark.parametrize("whole", [True, False], ids=["built-in", "own cover"])
@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (r"no:\n✗\n?failed(?=\nclosed,waived)", "yes:\n✓verified", "WAIVED in the matrix as verified"),
        (r"no:\n✗\n?failed(?=\nclosed,waived)", "", "the number of rows"),
        (r"closed,waived\.", "closed.", "WAIVED in the matrix as failed, closed,"),
        (r"check2:\n✗\n?failed", "check2:\n✓verified", "the checks of BROKEN"),
        (r"\nbare\n(?=itshall)", "\nsigned\n", "lacks the row of BARE"),
    ],
)
def test_a_rows_verdict_cannot_be_altered(printed, whole, old, new, said):
    text, requirements = printed
    assert list(pdf_shown.report(text, requirements, whole, True)) == []
    forged, edits = re.subn(old, new, text)
    assert edits == 1
    assert said in "\n".join(pdf_shown.report(forged, requirements, whole, True))


def test_a_restyled_matrix_cannot_swap_two_verdicts(printed):
    text, requirements = printed
    swap = {"TOP": "open", "BARE": "failed"}
    others = [own.model_copy(update={"verdict": swap.get(own.id, own.verdict)}) for own in requirements]
    assert "TOP in the matrix" in "\n".join(pdf_shown.report(text, others, False, False))


def test_with_none_nothing_speaks_of_a_notice(tmp_path):
    project = declared(tmp_path, "none")
    project.command("run")
    assert not list(project.reports.glob("notices/*"))
    report = project.reports / "verification-report.pdf"
    assert "notice" not in pdf_text(report).lower()
    assert "30 trials" in pdf_text(report).partition("Id and trace")[2].partition("Evidence index")[0]
    text = pdf_shown.as_lines(pdf_reading.printed(report).body)
    assert list(pdf_shown.report(text, Results.model_validate(project.results()).requirements, True, True)) == []


def test_init_writes_computed_and_another_word_is_refused(tmp_path):
    command("init", tmp_path)
    project = Workspace(tmp_path)
    assert [own["id"] for own in project.assess()["requirements"] if not own["notice"]] == ["SYS-001"]
    project.edit("closeout.yaml", "notices: computed", "notices: some")
    assert re.search(r"closeout.yaml:\d.*computed", project.refusal(), re.S)


def test_a_new_requirement_redraws_little_of_the_matrix(computed):
    results = Results.model_validate(computed.results())
    bare = results.requirements[-1]

    def matrix(names):
        many = results.model_copy(update={"requirements": [bare.model_copy(update={"id": name}) for name in names]})
        parts = (part for part in report_parts(many, {}) if part.template == "matrix.html")
        return [[row["id"] for row in part.context["requirements"]] for part in parts]

    names = [f"R-{n}" for n in range(400)]
    before = matrix(names)
    assert [name for rows in before for name in rows] == names
    assert all(10 < len(rows) < 40 for rows in before)
    for place in (0, 150, 400):
        assert sum(rows not in before for rows in matrix([*names[:place], "NEW", *names[place:]])) <= 3
