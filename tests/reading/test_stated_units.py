"""The file's unit wins, wherever the file states it."""

import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import parquet
from support import codes

from closeout.model.units import convert
from closeout.reading.tables.looks.base import label_of
from closeout.reading.tables.stated_units import split_name


def judge(project, text, quantity="x", limit="50 mV", **keys):
    if text:
        project.write("evidence/log.csv", text)
    check = {"kind": "measurement", "quantity": quantity, "max": limit, "evidence": ["E"]}
    return project.judge(check, {"id": "E", "kind": "measurements", "file": "log.csv"} | keys)


@pytest.mark.parametrize(
    ("words", "unit"),
    [
        ("Volts,VOLTS,Volt DC,V AC,VDC,DCV,Vpp", "V"),
        ("mVDC,mV DC,mVolts,Millivolts", "mV"),
        ("Amps,Amp DC,ADC,Amperes", "A"),
        ("mAmps,milliamps,mADC", "mA"),
        ("Ohms,OHM,OHM4W", "ohm"),
        ("deg C,DEG C,Degrees Celsius,*C", "degC"),
    ],
)
def test_instruments_words(words, unit):
    assert {convert(3.0, word, unit) for word in words.split(",")} == {3.0}


@pytest.mark.parametrize("name", ["S/N", "dV/dt", "Errors/h", "m/s", "Pass / Fail", "Load, left", "T", "CH1"])
def test_names_that_hold_no_unit(name):
    assert split_name(name) == (name, "")


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ("Index,Reading,Unit\n1,0.02,V\n2,0.3,V\n", "Reading"),
        ("Index,Reading,Unit\n1,20,mV\n2,0.3,Volt DC\n3,,\n", "Reading"),
        ("a,b,Units\n0.3,0.1,V\n", "a"),
        ("a,a unit,b,b unit\n0.3,V,1,A\n", "a"),
        ("Step,Ripple / V\n1,0.3\n", "Ripple / V"),
        ("Step,Ripple / V\n1,0.3\n", "ripple"),
        ("Step,Ripple/V\n1,0.3\n", "Ripple"),
        ('Step,"Bus, V (LGR S/N: 12, SEN S/N: 3)"\n1,0.3\n', "Bus"),
        ("Step,Bus (V) ch1\n1,0.3\n", "Bus ch1"),
        ("Step,Bus (V) ch1\n1,0.3\n", "Bus (V) ch1"),
        ("Index,Reading,Unit,Range,Value,Unit\n1,2,Amp DC,1,0.3,Volt DC\n", "Value"),
        ("Index,Reading,Unit,Range,Value,Unit\n1,0.3,Volt DC,1,2,Amp DC\n", "Reading"),
        ("Time(s),CH1V\n1,0.3\n", "CH1"),
        ("t,Ripple in V\n1,0.3\n", "Ripple"),
        ("Second,Volt\n1,0.3\n", "Volt"),
        ("Step,x\n1,20 mV\n2,0.3V\n", "x"),
    ],
)
def test_the_files_unit_wins(project, text, quantity):
    result = judge(project, text, quantity)
    assert (result["verdict"], result["estimate"]) == ("failed", 300)
    assert "unit_assumed" not in codes(result)


def test_a_long_table_with_an_undeclared_unit_column(project):
    text = "test,value,unit\nx,0.3,V\ny,2,A\nx,20,mV\n"
    keys = {"value": {"column": "value"}}
    project.write("evidence/log.csv", text)
    evidence = {"id": "E", "kind": "measurements", "file": "log.csv", "quantity": {"column": "test"}} | keys
    result = project.judge({"kind": "measurement", "quantity": "x", "max": "50 mV", "evidence": ["E"]}, evidence)
    assert result["estimate"] == 300


@pytest.mark.parametrize("units", ["123", "ABC", ["FM1", "FM2", "QM"]])
def test_a_column_of_units_under_test_gives_no_unit(project, units):
    result = judge(project, "x,unit\n" + "".join(f"3,{unit}\n" for unit in units))
    assert (result["verdict"], codes(result)) == ("verified", ["unit_assumed"])


def test_a_unit_of_another_kind_leaves_the_check_open(project):
    result = judge(project, "x,Unit\n0.01,V\n0.02,Amps\n")
    assert (result["verdict"], codes(result)) == ("open", ["unit_mismatch"])


def test_a_unit_column_overrules_the_declared_unit(project):
    assert judge(project, "x,Unit\n0.3,V\n", units={"x": "mV"})["estimate"] == 300


def test_a_rate_is_not_taken_for_a_time(project):
    result = judge(project, "n,Flow / min\n1,3\n", "Flow", "5 L/min", units={"Flow": "L/min"})
    assert (result["verdict"], codes(result)) == ("verified", [])


def test_a_unit_that_was_already_assumed_keeps_the_fingerprint(project):
    fingerprints = []
    for unit in ("", "mV", "uV"):
        judge(project, f"x,Unit\n3,{unit}\n")
        fingerprints.append(project.assess()["requirements"][0]["fingerprint"])
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_files_of_one_pattern_are_converted(project):
    project.write("evidence/a.csv", "n,x (mV)\n1,20\n")
    project.write("evidence/b.csv", "n,x (V)\n1,0.3\n")
    assert judge(project, "", file="*.csv")["estimate"] == 300


def test_a_file_that_borrows_its_unit_is_reported(project):
    project.write("evidence/a.csv", "n,x (mV)\n1,20\n")
    project.write("evidence/b.csv", "n,x\n1,0.3\n")
    assert codes(judge(project, "", file="*.csv")) == ["unit_assumed"]


@pytest.mark.parametrize(("last", "verdict"), [("0.03,V", "verified"), ("0.3,V", "not verified")])
def test_samples_in_changing_units(project, last, verdict):
    project.write("evidence/log.csv", "x,Unit\n" + "".join(f"{20 + n * 7 % 11},mV\n" for n in range(22)) + last)
    check = {"kind": "monte_carlo", "output": "x", "max": "50 mV", "coverage": "90%", "risk": "10%", "evidence": ["E"]}
    result = project.judge(check, {"id": "E", "kind": "samples", "file": "log.csv"})
    assert (result["verdict"] == "verified") == (verdict == "verified")


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("Part,Mass,n\nFrame,1.2 kg,1\nLid,90 g,2\n", 1.38),
        ("Part,Mass,Unit,n\nFrame,1.2,kg,1\nLid,90,g,2\n", 1.38),
        ("Part,Mass (g),n [%]\nFrame,1000,50\nLid,600,100\n", 1.1),
        ("Part,Mass (g),n\nFrame,1000,50%\nLid,600,2\n", 1.7),
    ],
)
def test_items(project, text, total):
    project.write("evidence/log.csv", text)
    evidence = {"id": "E", "kind": "items", "file": "log.csv", "name": "Part", "value": "Mass", "count": "n"}
    result = project.judge({"kind": "budget", "max": "2 kg", "evidence": ["E"]}, evidence)
    assert result["estimate"] == pytest.approx(total)


def test_a_number_format(project):
    project.write("evidence/log.xlsx", "")
    with xlsxwriter.Workbook(project.root / "evidence/log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "x")
        sheet.write(1, 0, 20, book.add_format({"num_format": '0 "mV"'}))
        sheet.write(2, 0, 0.3, book.add_format({"num_format": "0.00\\ \\V"}))
    assert judge(project, "", file="log.xlsx")["estimate"] == 300
    assert label_of('0.0,"kg"') == ""


def test_parquet_metadata(project):
    project.write("evidence/log.parquet", "")
    schema = pa.schema([pa.field("x", pa.float64(), metadata={"unit": "V"})])
    parquet.write_table(pa.table({"x": [0.3]}, schema), project.root / "evidence/log.parquet")
    assert judge(project, "", file="log.parquet")["estimate"] == 300


@pytest.mark.parametrize(
    ("check", "evidence"),
    [
        ({"kind": "monte_carlo", "output": "x", "max": "50 mV", "coverage": "90%", "risk": "10%"}, {"kind": "samples"}),
        ({"kind": "budget", "max": "2 kg"}, {"kind": "items", "name": "f", "value": "x"}),
        (
            {"kind": "envelope", "x": "f", "quantity": "x", "upper": [[1, 50], [9, 50]], "unit": "V"},
            {"kind": "measurements"},
        ),
    ],
)
def test_every_kind_says_that_it_assumed_a_unit(project, check, evidence):
    project.write("evidence/log.csv", "f,x\n" + "".join(f"{n},{n * 7 % 10 + 20}.5\n" for n in range(1, 10)))
    result = project.judge(check | {"evidence": ["E"]}, {"id": "E", "file": "log.csv"} | evidence)
    assert "unit_assumed" in codes(result)
