"""The table inside an instrument's file. Every file here is an invented look-alike."""

import pytest
import xlsxwriter
from support import codes

from closeout import InputError
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, read_table

ROWS = "0.1,1.5,7.5\n0.2,2.5,8.5\n0.3,3.5,9.5\n"
PAIRS = "100,7.5\n200,8.5\n300,9.5\n"
ANALYSER = "! MODEL A1\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n"
# The file, a column that holds 7.5, 8.5 and 9.5, and that column's unit.
EXPORTS = {
    "per channel": (
        "Model,S1\nChannel,CH1,CH2\nVertical Units,V,A\nLength,3,3\nLabel,,\nTIME,CH1,CH2\n" + ROWS,
        "ch2",
        "A",
    ),
    "tagged": ("Length,Analog:3\nVertical Units,CH1:V,CH2:A\nSource,CH1,CH2\nSecond,Value,Value\n" + ROWS, "CH2", "A"),
    "sections": ("Source,CH1\nVertical Units,V\nSource,CH2\nVertical Units,A\n\nTIME,CH1,CH2\n" + ROWS, "CH2", "A"),
    "numbered": ("x-axis,1,2\nsecond,V,mV\n" + ROWS, "2", "mV"),
    "increment": ("X,CH1,CH2,Start,Increment,\nSequence,V,mV,-1e-3,2e-6\n" + ROWS.replace("\n", ",\n"), "CH2", "mV"),
    "beside": (
        "Record Length,3,,0.1,7.5,\nSource,CH1,,0.2,8.5,\nVertical Units,mV,,0.3,9.5,\n,,,0.4,9.5,\n",
        "CH1",
        "mV",
    ),
    "framed": (ANALYSER + PAIRS + "END\nSaved by,A1\n", "S21", "dB"),
    "two blocks": (ANALYSER + "100,7.5\nEND\n" + ANALYSER + "200,8.5\n300,9.5\nEND\n", "S21", "dB"),
    "no names": ("Trace\nPoints,3\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n" + PAIRS, "column 2", "dBm"),
    "long preamble": (
        "".join(f"Setting {n},{n}\n" for n in range(700)) + "Vertical Units,V\nTIME,CH1,CH2\n" + ROWS,
        "CH2",
        "V",
    ),
    "station": (
        "TOA5,Site,L1,12,OS,prog,34,Table\nTIMESTAMP,RECORD,Batt\nTS,RN,V\n,,Min\n"
        + "".join(f"2025-01-01 10:0{n}:00,{n},{n}.5\n" for n in (7, 8, 9)),
        "Batt",
        "V",
    ),
    "logger": (
        "Model,L2\nAMP settings\nCH,Signal name,Input,Range,Filter,Span,,Unit\nCH1,a,TEMP,K,Off,70,20,degC\nData\n"
        "Number,Date&Time,ms,CH1,Alarm\nNO.,Time,ms,degC,A1234\n"
        + "".join(f"{n},2025/01/01 10:0{n}:00,0,+{n}.5,LLLL\n" for n in (7, 8, 9)),
        "CH1",
        "degC",
    ),
    "tester": ("Specimen,Peak\n1,9.5\n\nTime,Travel,Load\n(s),(mm),(N)\n" + ROWS, "Load", "N"),
    "three rows": ("Time,CH1,CH2\nclock,inlet,outlet\ns,kPa,bar\n" + ROWS, "outlet", "bar"),
    "specimens": (
        "Specimen,1\nLength,50,mm\n\nTime,Travel,Load\n(s),(mm),(N)\n0,1,7.5\n1,2,8.5\n\n"
        "Specimen,2\nLength,51,mm\n\nTime,Travel,Load\n(s),(mm),(N)\n0,1,9.5\n",
        "Load",
        "N",
    ),
    "trailer": ("Start time,10:00\nUnit,mV\n\nt,q\n" + PAIRS + "\nStop time,11:00\n", "q", "mV"),
    "repeats": ("t (s),t (s),load (N)\n" + ROWS, "load", "N"),
}


def table(project, content, hints=(), **layout):
    return read_table(DataFile.at(project.write("t", content), "t"), Layout(**layout), hints)


@pytest.mark.parametrize("is_hinted", [False, True])
@pytest.mark.parametrize("mark", [",", ";", "\t"])
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_keys(project, name, mark, is_hinted):
    content, column, unit = EXPORTS[name]
    found = table(project, content.replace(",", mark), [column] if is_hinted else [])
    assert found.numbers(column).tolist() == [7.5, 8.5, 9.5] + ([9.5] if name == "beside" else [])
    assert found.unit(column) == unit


@pytest.mark.parametrize("layout", [{"header_row": 6}, {"range": "A6:C9"}, {"range": "C6:C"}])
def test_keys_keep_the_units_of_the_preamble(project, layout):
    assert table(project, EXPORTS["per channel"][0], **layout).unit("CH2") == "A"


def test_a_later_block_in_another_unit_is_refused(project):
    with pytest.raises(InputError, match=r"(?s)t:13: .*other units than line 4.*range"):
        len(table(project, ANALYSER + PAIRS + "END\n" + ANALYSER.replace("dB", "V") + PAIRS))


def test_a_block_with_other_columns_is_reported(project):
    content = ANALYSER + PAIRS + "END\n" + ANALYSER.replace("S21", "S11") + "100,1\nEND\n"
    for column, values in {"S21": [7.5, 8.5, 9.5], "S11": [1]}.items():
        found = table(project, content, [column])
        assert found.numbers(column).tolist() == values
        assert "also holds a table" in found.cautions()[0].message


def test_a_row_of_words_among_the_runs_is_no_header(project):
    found = table(project, "run,q\n1,50\naborted,error\n3,1\n4,1\n5,1\n", ["q"])
    assert found.texts("q") == ["50", "error", "1", "1", "1"]


def test_rows_below_a_heading_are_kept(project):
    found = table(project, "run,q,note\n1,1,\n2,1,\n\nSecond,batch\n3,50,\n4,1,\n5,1,\n", ["q"])
    assert found.texts("q") == ["1", "1", "batch", "50", "1", "1"]


def test_a_repeated_name_that_is_used_is_refused(project):
    with pytest.raises(InputError, match="is repeated"):
        table(project, EXPORTS["repeats"][0]).numbers("t")


def test_a_range_reports_the_rows_below_it(project):
    found = table(project, "a,q,,a,q\n1,2,,1,5\n2,3,,2,6\n3,4,,3,70\nChecked on Monday\n", range="D1:E3")
    assert found.numbers("q").tolist() == [5, 6]
    assert "D4:E4" in found.cautions()[0].message
    assert "left out" in found.describe()[0]


@pytest.mark.parametrize(("cell", "values"), [("AU1048576", [1]), ("XFD1048576", [1]), ("B1048576", [1, 9])])
def test_a_far_cell_counts_only_under_the_table(project, cell, values):
    with xlsxwriter.Workbook(path := project.root / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["n", "q"])
        sheet.write_row(1, 0, [1, 1])
        sheet.write(cell, 9)
    found = read_table(DataFile.at(path, "t.xlsx"))
    assert found.numbers("q").tolist() == values
    assert "1048576" in found.describe()[0] or found.place(1).line == 1048576


def judged(project, quantity, **keys):
    check = {"kind": "measurement", "quantity": quantity, "max": "10 bar", "evidence": ["E"]}
    item = {"id": "E", "kind": "measurements", "file": "t.csv", **keys}
    return project.judge(check, item)


def test_the_column_of_a_check_picks_the_row_of_names(project):
    project.write("evidence/t.csv", EXPORTS["three rows"][0])
    assert judged(project, "ch2")["verdict"] == "verified"


@pytest.mark.parametrize(("last", "verdict"), [(4, "verified"), (40, "open")])
def test_a_failure_just_below_the_range_holds_the_check_open(project, last, verdict):
    project.write("evidence/t.csv", f"n,p\n-,bar\n1,2\n2,3\n3,{last}\n\nChecked on Monday\n")
    result = judged(project, "p", range="A1:B4")
    assert result["verdict"] == verdict
    assert ("unaccounted" in codes(result)) == (verdict == "open")


@pytest.mark.parametrize(("last", "verdict"), [(0.9, "verified"), (0.5, "open")])
def test_a_range_of_a_sheet_keeps_its_formats(project, last, verdict):
    project.write("evidence/notes.txt", "")
    with xlsxwriter.Workbook(project.root / "evidence/t.xlsx") as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
        sheet.write_row("B3", ["Load", "Efficiency", None, "Load", "Efficiency"])
        sheet.write_column("B4", [1, 2, 3])
        sheet.write_column("C4", [10, 20, 30])
        sheet.write_column("E4", [1, 2, 3])
        sheet.write_column("F4", [0.84, 0.88, last], percent)
    check = {"kind": "measurement", "quantity": "efficiency", "min": "80%"}
    result = project.judge(check, {"id": "E", "kind": "measurements", "file": "t.xlsx", "range": "E3:F5"})
    assert (result["verdict"], result["estimate"]) == (verdict, pytest.approx(84))


def test_a_large_export_loses_its_markers_and_no_reading(project):
    rows = "".join(f"2025-01-01 10:00:00,{n},1.25\n" for n in range(150_000))
    found = table(project, f"Vertical Units,V\nBEGIN\nTime,n,CH1\n{rows}END,,\n")
    assert (len(found), found.numbers("CH1").sum(), found.unit("CH1")) == (150_000, 187_500, "V")


@pytest.mark.parametrize(
    ("content", "line", "advice", "layout"),
    [
        ("n,q\n7,mV\n1,2\n2,3\n", 2, "units_row: true", {"units_row": True}),
        ("n,q (mV)\n1,2\n2,3\nChecked by,the lab\n", 4, "'range'", {"range": "A1:B3"}),
    ],
)
def test_the_advice_in_an_error_leads_to_the_right_unit(project, content, line, advice, layout):
    with pytest.raises(InputError, match=f"(?s)t:{line}: .*{advice}"):
        table(project, content, ["q"]).numbers("q")
    found = table(project, content, ["q"], **layout)
    assert (found.numbers("q").tolist(), found.unit("q")) == ([2, 3], "mV")
