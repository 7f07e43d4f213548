"""The control document, and the status in a customer's own workbook. All data is illustrative."""

import zipfile

import docx
import openpyxl
import pytest
import xlsxwriter
from support import requirement

RECORD = {"kind": "record"}
LOG = """Requirement,Result,Date,Reference,Activity
A,Pass,2026-03-02,TR-41,TVAC-1
A,Pass,2026-03-09,=TR-42,
B,Fail,2026-03-03,TR-43,
"""


@pytest.fixture
def pump(project):
    project.declare(
        [
            requirement("A", RECORD, external_parents=["SYS-1"], attributes={"Section": "3.10", "Verdict": "=1+1"}),
            requirement("B", RECORD, attributes={"Section": "3.2", "unresolved_parents": "SYS-2, A"}),
            requirement("C", RECORD, text="=SUM(1) <w:b/> \x07"),
        ],
        [{"id": "LOG", "kind": "log", "file": "log.csv"}],
    )
    project.write("evidence/plan.yaml", {"activities": [{"id": "TVAC-1", "verifies": ["A"]}]})
    project.write("evidence/log.csv", LOG)
    project.write("closeout.yaml", {"matrix": {"columns": ["Verdict"], "group_by": "section"}})
    return project


def rows_of(sheet):
    assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def exported(project, name="vcd.xlsx", **options):
    project.command("export", "--to", "vcd", "-o", project.root / name, **options)
    return project.root / name


def into(project, *more, output="copy.xlsx", **options):
    done = project.command(
        "export", "--into", project.root / "spec.xlsx", "-o", project.root / output, *more, **options
    )
    return " ".join((done.stdout + done.stderr).split())


def spec(project, **sheets):
    with xlsxwriter.Workbook(project.root / "spec.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)


def test_the_workbook_cites_results_parents_attributes_and_signoffs(pump):
    pump.command("sign", "A", "--by", "Signer", "--role", "Quality")
    book = openpyxl.load_workbook(exported(pump))
    b, a, c = rows_of(book["Control matrix"])
    assert a["Evidence"] == "Pass: TVAC-1, TR-41, 2026-03-02\nPass: =TR-42, 2026-03-09"
    assert [row["Compliance"] for row in (a, b, c)] == ["Yes", "No", "Not shown"]
    assert (a["Higher-level parents"], b["Higher-level parents"]) == ("SYS-1", "SYS-2")
    assert (a["Verdict"], a["Verdict (attribute)"], a["section"], a["Plan"]) == ("verified", "=1+1", "3.10", "TVAC-1")
    assert a["Close-out"] == "Closed" and a["Sign-offs"].startswith("Signer (Quality), 20")
    assert [row["Reference"] for row in rows_of(book["Results"])] == ["TR-41", "=TR-42", "TR-43"]
    pump.edit("requirements/r.yaml", "SYS-1", "SYS-9")
    a = rows_of(openpyxl.load_workbook(exported(pump)).active)[1]
    assert a["Close-out"] == "Open" and a["Sign-offs"].endswith(": stale")


def test_the_word_file_is_grouped_and_keeps_text_as_text(pump):
    document = docx.Document(exported(pump, "vcd.docx"))
    groups = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 2"]
    assert groups == ["Section: 3.2", "Section: 3.10", "Section: not given"]
    b, a, c = ([cell.text for cell in table.rows[1].cells] for table in document.tables[2:])
    assert "SYS-1" in a[1] and "TVAC-1, TR-41, 2026-03-02" in a[3] and b[4].startswith("No (failed)")
    assert c[0] == "C\n=SUM(1) <w:b/> [U+0007]"


def test_a_result_that_does_not_count_is_not_cited_as_a_pass(pump):
    pump.write("evidence/log.csv", LOG + "C,Pass,2999-01-01,TR-99,\n")
    c = rows_of(openpyxl.load_workbook(exported(pump)).active)[2]
    assert c["Verdict"] == "open" and "Pass" not in c["Evidence"]


def test_the_runs_matrix_lists_the_results_and_follows_the_settings(pump):
    for column in ("Section", "unresolved_parents"):
        pump.write("closeout.yaml", {"matrix": {"columns": column}})
        pump.run()
        a = rows_of(openpyxl.load_workbook(pump.reports / "verification-matrix.xlsx").active)[0]
        assert column in a and a["Result"] == "Pass: TVAC-1, TR-41, 2026-03-02\nPass: =TR-42, 2026-03-09"


def test_bad_requests_write_nothing(pump):
    assert not exported(pump, "vcd.csv", status=2).exists()
    pump.write("closeout.yaml", {"matrix": {"group_by": "Sektion"}})
    assert not exported(pump, status=2).exists()
    pump.edit("requirements/r.yaml", "SYS-1", "B")
    assert "Move it to 'parents'" in pump.refusal()


def test_an_import_leaves_a_declared_external_parent_alone(project):
    project.declare([requirement("A", external_parents=["SYS-1"])])
    project.command("import", project.write("spec.csv", "ID,Text,Parent\nA,A shall work.,SYS-1\n"))
    [a] = project.assess()["requirements"]
    assert (a["external_parents"], a["attributes"]) == (["SYS-1"], {})


def test_the_copy_keeps_formatting_and_says_what_it_lost(pump):
    with xlsxwriter.Workbook(pump.root / "spec.xlsx") as book:
        sheet = book.add_worksheet("Pump")
        sheet.merge_range("A1:C1", "Pump specification")
        sheet.write_row("A3", ["Ref", "Text", "Mass"], book.add_format({"bold": True}))
        for at, row in enumerate([["X-9", "Other.", 1], [" a", "A shall work.", "=1+1"], ["B", "B shall fly.", 2]]):
            sheet.write_row(3 + at, 0, row)
        sheet.set_column("C:Z", 30)
        sheet.autofilter("A3:C6")
        sheet.insert_textbox("A9", "Draft")
        sheet.add_sparkline("C8", {"range": "C4:C6"})
        table = book.add_worksheet("Table")
        table.add_table("A1:A2", {"columns": [{"header": "ID"}], "data": [["B"]]})
    original, said = (pump.root / "spec.xlsx").read_bytes(), into(pump)
    book = openpyxl.load_workbook(pump.root / "copy.xlsx")
    sheet = book["Pump"]
    assert [cell.value for cell in sheet[5]][2:5] == ["=1+1", "verified", "unsigned"] and "TR-41" in sheet["F5"].value
    assert (sheet["D3"].value, sheet["D3"].font.b, sheet["D4"].value, sheet["D6"].value) == (
        "Verdict",
        True,
        None,
        "failed",
    )
    assert (sheet.auto_filter.ref, book["Table"].tables["Table1"].ref) == ("A3:F6", "A1:D2")
    spans = sorted((span.min, span.max) for span in sheet.column_dimensions.values())
    assert spans == [(3, 3), (4, 4), (5, 5), (6, 6), (7, 26)]
    for words in (
        "not in the project: X-9.",
        "not in the workbook: C.",
        "project's text: B.",
        "text boxes",
        "sparklines",
    ):
        assert words in said
    assert "never changed" in into(pump, output="spec.xlsx", status=2)
    assert (pump.root / "spec.xlsx").read_bytes() == original


def test_an_earlier_status_is_updated_or_cleared(pump):
    earlier = ["verified", "signed", "TR-1"]
    spec(pump, One=[["ID", "verdict", "Closure", "Evidence"], ["B", *earlier], ["GONE", *earlier], ["C", "=1"]])
    said = into(pump)
    _, b, gone, c = openpyxl.load_workbook(pump.root / "copy.xlsx").active.values
    assert (b[:3], gone, c[1]) == (("B", "failed", "unsigned"), ("GONE", None, None, None), "=1")
    assert "do not show the project's status: B4" in said


def test_a_parents_verdict_is_not_written_beside_its_child(pump):
    spec(pump, Theirs=[["ID", "Parent"], ["X-1", "A"]], Ours=[["Spec", "Derived from"], ["C", "A"], ["X-2", "B"]])
    assert "'Theirs' has no column" in into(pump)
    book = openpyxl.load_workbook(pump.root / "copy.xlsx")
    assert (book["Theirs"].max_column, book["Ours"]["C2"].value, book["Ours"]["C3"].value) == (2, "open", None)
    into(pump, "--id", "parent")
    assert openpyxl.load_workbook(pump.root / "copy.xlsx")["Theirs"]["C2"].value == "verified"


def test_a_reference_in_the_copy_is_no_formula(project):
    evidence = {"id": "=E1", "kind": "trials", "successes": 50, "failures": 0, "reference": "TR-1"}
    check = {"kind": "pass_fail", "evidence": ["=E1"], "approach": "classical", "reliability": 0.9, "risk": 0.1}
    project.declare([requirement("A", check)], [evidence])
    spec(project, One=[["ID"], ["A"]])
    into(project)
    assert rows_of(openpyxl.load_workbook(project.root / "copy.xlsx").active)[0]["Evidence"] == "=E1: TR-1"


def test_a_damaged_or_unrelated_workbook_is_refused(pump):
    spec(pump, One=[["ID"], ["X-1"]])
    assert "no sheet has a column" in into(pump, status=2)
    with zipfile.ZipFile(pump.root / "spec.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "<")
    assert "cannot be read as a workbook" in into(pump, status=2)
    assert not (pump.root / "copy.xlsx").exists()


def test_a_descoped_requirement_is_listed_but_not_counted(pump):
    descoped = requirement("D", not_applicable={"reason": "No heater is fitted.", "reference": "CR-7"})
    pump.write("requirements/d.yaml", {"requirements": [descoped]})
    book = openpyxl.load_workbook(exported(pump))
    [d] = (row for row in rows_of(book.active) if row["Id"] == "D")
    assert (d["Verdict"], d["Compliance"]) == ("not applicable", "N/A") and "No heater" in d["Finding"]
    assert dict(book["About"].values)["Requirements"] == "3"
    spec(pump, One=[["ID"], ["D"]])
    into(pump)
    [d] = rows_of(openpyxl.load_workbook(pump.root / "copy.xlsx").active)
    assert d["Verdict"] == "not applicable" and "CR-7" in d["Evidence"]


def test_a_pass_of_an_earlier_wording_is_shown_as_suspect(pump):
    pump.command("import", pump.write("spec.csv", "ID,Text\nA,A shall work at once.\n"), "--overwrite")
    a = rows_of(openpyxl.load_workbook(exported(pump)).active)[1]
    assert a["Compliance"] == "Not shown" and "suspect" in a["Evidence"] and "Pass:" not in a["Evidence"]
