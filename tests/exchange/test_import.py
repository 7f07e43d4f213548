import csv
import datetime
import tempfile
from pathlib import Path

import openpyxl
import pytest
import reqif
import xlsxwriter
import xmlschema
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLES, Workspace, by_id, needs_samples, requirement
from table_forms import FORMS

from closeout import InputError
from closeout.exchange.exporting import export
from closeout.exchange.importing import merge, read_source
from closeout.model.results import Results
from closeout.reading.tables import Layout

DAY = datetime.date(2030, 1, 1)


def imported(project, path, **overrides):
    source = read_source(path, Layout(), overrides, False)
    project.said = "\n".join([*source.notes, *merge(project.root, source, path.stem)])
    return by_id(project.assess()["requirements"])


@needs_samples
@pytest.mark.parametrize(
    ("name", "count", "links"),
    [
        ("cFE_FunctionalRequirements.csv", 397, 0),
        ("hs_FunctionalRequirements.csv", 57, 0),
        ("polarion_anonymised.reqif", 58, 0),
        ("polarion_small.reqifz", 1, 0),
        ("doors_user.reqif", 3, 0),
        ("pror_traceability.reqif", 16, 9),
        ("doorstop_arrow", 13, 7),
    ],
)
def test_public_files(project, name, count, links):
    found = imported(project, SAMPLES / "requirements" / name)
    assert (len(found), sum(len(own["parents"]) for own in found.values())) == (count, links)
    assert imported(project, SAMPLES / "requirements" / name) == found
    assert "0 new, 0 updated" in project.said


@needs_samples
def test_doorstops_inactive_items_on_request(project):
    project.command("import", SAMPLES / "requirements/doorstop_arrow", "--inactive")
    found = project.assess()["requirements"]
    assert (len(found), sum(len(own["parents"]) for own in found)) == (18, 10)


@pytest.mark.parametrize("form", [form for form in FORMS if form not in ("fortran", "matlab", "stray case and spaces")])
def test_every_form_of_table(project, form):
    rows = [
        ["Req ID", "Requirement", "Parent", "Owner"],
        ["A-1", "Résister.", "", "x"],
        ["A-2", "Be <quiet>.", "A-1", "y"],
        ["A-3", "", "A-1", "z"],
    ]
    found = imported(project, project.write("in", FORMS[form](rows)))
    assert [
        [name, own["text"], "".join(own["parents"]), own["attributes"]["Owner"]] for name, own in found.items()
    ] == rows[1:]
    assert "No text, but kept: A-3." in project.said


def test_spreadsheet_ids_are_their_values(project):
    with xlsxwriter.Workbook(path := project.root / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["ID", "Text", "Type"], [3.1, "a"], [12, "b"], ["", "c"], ["H", "Scope", "Heading"]]):
            sheet.write_row(at, 0, row)
        sheet.write_formula(3, 0, '="R-"&ROW()', None, "R-4")
    assert list(imported(project, path)) == ["3.1", "12", "R-4"]


def test_guesses_overrides_and_refusals(project):
    path = project.write(
        "in.csv", "Nr,Wortlaut,Alt,Up\nX1,Es soll gut gehen.,O1,X2\nX2,Es soll leise sein.,O1,X1; X9\n"
    )
    assert imported(project, path, parents="up")["X2"]["text"] == "Es soll leise sein."
    assert "id from 'Nr', text from 'Wortlaut'" in project.said
    assert "X2 → X9" in project.said
    with pytest.raises(InputError, match=r"in.csv:3: the id 'O1' is already used at .*in.csv:2"):
        imported(project, path, id="Alt")
    with pytest.raises(InputError, match="Did you mean 'Wortlaut'"):
        imported(project, path, text="Wortlaute")


def test_reqif_with_unnamed_types_and_a_comment_in_the_text(project):
    markup = "<h:p>Below <!-- check -->10<h:sup>-3</h:sup>\n  &lt;LIMIT&gt;:</h:p><h:ul><h:li>one</h:li></h:ul>"
    path = project.write(
        "in.reqif",
        f"""<REQ-IF xmlns:h="urn:h"><SPEC-OBJECT-TYPE IDENTIFIER="t"/>
        <ATTRIBUTE-DEFINITION-XHTML IDENTIFIER="d" LONG-NAME="ReqIF.Text"/><SPEC-OBJECT IDENTIFIER="o"><VALUES>
        <ATTRIBUTE-VALUE-XHTML><DEFINITION><REF>d</REF></DEFINITION><THE-VALUE>{markup}</THE-VALUE>
        </ATTRIBUTE-VALUE-XHTML></VALUES><TYPE><REF>t</REF></TYPE></SPEC-OBJECT></REQ-IF>""",
    )
    assert imported(project, path)["o"]["text"] == "Below 10^-3 <LIMIT>:\n- one"


TEAMS = """\
# Our header.
requirements:
  - id: A  # the first
    text: |
      Old
      words.
    # Agreed in review.
    verify: &usual {kind: record}   # keep
    attributes:
      ours: kept  # too
      Owner: x
  - {id: B, text: Old., verify: *usual}
  - id: GONE
    text: No more.
# The end.
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_importing_again_keeps_the_teams_work(project, newline):
    path = project.write("requirements/spec.yaml", TEAMS.replace("\n", newline).encode())
    project.write("v2.csv", 'ID,Text,Parent,Owner\nA,"New\nwords: #1.",,y\nB,New.,A,\nC,Added.,B,\n')
    said = project.command("import", project.root / "v2.csv").stdout
    expected = TEAMS.replace("|\n      Old\n      words.", "|-\n      New\n      words: #1.").replace(
        "Owner: x", 'Owner: "y"'
    )
    expected = expected.replace("{id: B, text: Old.", '{parents: ["A"], id: B, text: "New."')
    assert path.read_bytes().decode() == (expected + "  - id: C\n    text: Added.\n    parents:\n      - B\n").replace(
        "\n", newline
    )
    assert "Not in the source, but kept: GONE." in said


def test_another_document_with_the_same_numbers_overwrites_nothing(project):
    imported(project, project.write("radio.csv", "ID,Text\n1,The radio shall work.\n"))
    path = project.write("battery.csv", "ID,Text,Parent(s)\n1,The battery shall last.,N/A\n2,It shall be safe.,1\n")
    with pytest.raises(InputError, match="--prefix"):
        imported(project, path)
    project.command("import", path, "--prefix", "B-")
    assert [own["parents"] for own in project.assess()["requirements"]] == [[], ["B-1"], []]


def test_an_edit_that_would_change_others_writes_nothing(project):
    typed = "requirements:\n- &a {id: A, text: Old.}\n- {<<: *a, id: B}\n"
    path = project.write("requirements/r.yaml", typed)
    with pytest.raises(InputError, match="Nothing was written"):
        imported(project, project.write("in.csv", "ID,Text\nA,New.\n"))
    assert path.read_text() == typed


PIECES = st.sampled_from([*"=+-@'\",;#%<>&|: \\", "1.10", "007", "NO", "null", "é", "Ж", "𝜃", "_x0041_", "Total", "a"])
WORDS = st.lists(PIECES, min_size=1, max_size=5).map("".join).map(str.strip).filter(bool)
FORMULAS = st.sampled_from(["-rf", "'-rf", "''-rf", "=1+1", "+5 V", "@home", "-", "'quoted", "-id"])


@pytest.mark.parametrize("form", ["csv", "xlsx", "reqif"])
@settings(max_examples=40)
@given(data=st.data())
def test_export_then_import_keeps_ids_text_and_parents(form, data):
    ids = data.draw(st.lists(WORDS, min_size=1, max_size=5, unique=True))
    declared = [
        {
            "id": name,
            "text": "\n\n".join(data.draw(st.lists(WORDS, max_size=3))),
            "parents": data.draw(st.lists(st.sampled_from(ids[:at]), unique=True)) if at else [],
            "attributes": data.draw(st.dictionaries(st.sampled_from(["ID", "Type", "Verdict", "x"]) | FORMULAS, WORDS)),
        }
        for at, name in enumerate(ids)
    ]
    with tempfile.TemporaryDirectory() as folder:
        first, second = Workspace(Path(folder, "first")), Workspace(Path(folder, "second"))
        path = first.write(f"out.{form}", export(Results.model_validate(first.declare(declared).assess()), form, DAY))
        assert [{key: own[key] for key in declared[0]} for own in imported(second, path).values()] == declared
        imported(first, path)
        assert "0 new, 0 updated" in first.said


def test_exports_are_valid_and_inert(project):
    project.declare([requirement("A", text="=1+1"), requirement("B", parents=["A"])])
    for form in ("csv", "xlsx", "reqif"):
        project.command("export", "--to", form, "-o", project.root / f"out.{form}")
    cell = openpyxl.load_workbook(project.root / "out.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    row = next(csv.DictReader((project.root / "out.csv").read_text("utf-8-sig").splitlines()))
    assert (row["Text"], row["Verdict"]) == ("'=1+1", "open")
    schema = xmlschema.XMLSchema(Path(reqif.__file__).with_name("reqif_schema") / "reqif.xsd", allow="local")
    assert [error.reason for error in schema.iter_errors(project.root / "out.reqif")] == []
