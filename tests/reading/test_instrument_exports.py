"""Real checks on instruments' exports, with no keys. Every file here is an invented look-alike."""

import pytest
from support import codes

from closeout.reading.files import DataFile
from closeout.reading.tables import read_table

LOGGER = (
    '"Plot Title: oven"\n"#","Date Time, GMT+01:00","Temp, °C (LGR S/N: 7)","Host Connected (LGR S/N: 7)",'
    '"Bad Battery (LGR S/N: 7)"\n1,01/20/25 10:00:00 AM,3,Logged,\n2,01/20/25 10:10:00 AM,4,,\n'
)
BESIDE = "Record Length,4,,0.1,1,\nSource,CH1,,0.2,4,\nVertical Units,V,,0.3,2,\nHorizontal Units,S,,0.4,3,\n"
SEQUENCE = "X,CH1,Start,Increment,\nSequence,Volt,-2e-3,1e-3\n0,1,\n1,4,\n2,3,\n"
# The file, a quantity whose largest reading is 4, and the unit in which it is 4.
EXPORTS = {
    "events": (LOGGER + "3,01/20/25 10:11:07 AM,,Logged,\n", "Temp", "degC"),
    "quoted trace": ('BEGIN CH1_DATA\nFreq(Hz),"B,1"(DB),"B,2"(DEG)\n10,4,9\n20,3,9\nEND\n', "B,1", "dB"),
    "percent first": ('"Strain";"Force"\n"%";"N"\n0,1;3000,00\n0,2;4000,00\n', "Force", "kN"),
    "spaced sign": ("No.,CH1,CH2\n,mV,V\n1,+  4000.0,+ 1\n2,-  9000.0,+ 1\n", "CH1", "V"),
    "list of options": (
        "Trace\nA.01,SA1\n503 B25,01\nPoints,2\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n10,4\n20,3\n",
        "column 2",
        "dBm",
    ),
    "unit as name": ("Rec#\tmAmps\tVolts\n1\t4000\t3\n2\t100\t3\n", "mAmps", "A"),
    "unnamed units": ("Reading,Sample,,Note\n1,4000,mV DC,a\n2,3,V DC,b\n", "Sample", "V"),
    "source above": (
        "Source,CH1,Source,CH2,\nVertical Units,V,Vertical Units,mV,\nMode,Detail,Mode,Detail,\n"
        "Waveform Data,,Waveform Data,\n0.1,9.0,0.1,4000.0,\n0.2,9.0,0.2,3000.0,\n",
        "CH2",
        "V",
    ),
    "trace names above": ("TraceName,CH1,CH2\nVUnit,V,mA\nHUnit,s,s\n,9.0,4000.0\n,9.0,10.0\n", "CH2", "A"),
    "channel beside settings": (BESIDE, "CH1", "V"),
    "number beside settings": (BESIDE, "column 5", "V"),
}


def judge(project, content, quantity, limit, **keys):
    project.write("evidence/t.csv", content)
    check = {"kind": "measurement", "quantity": quantity, "max": limit}
    return project.judge(check, {"id": "E", "kind": "measurements", "file": "t.csv", **keys})


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_judged_as_saved(project, name):
    content, quantity, unit = EXPORTS[name]
    result = judge(project, content, quantity, f"5 {unit}")
    assert (result["verdict"], result["estimate"], list(codes(result))) == ("verified", pytest.approx(4), [])


@pytest.mark.parametrize("cells", [",,", ",,Logged", ",Logged,Logged", "BURNOUT,,", "+++++++,,"])
def test_a_lost_sample_is_no_event(project, cells):
    assert judge(project, f"{LOGGER}3,01/20/25 10:20:00 AM,{cells}\n", "Temp", "5 degC")["verdict"] == "open"


@pytest.mark.parametrize("content", [SEQUENCE, SEQUENCE.replace(",\n", "\n")])
def test_start_and_increment_give_the_times(project, content):
    table = read_table(DataFile.at(project.write("t", content), "t"))
    assert (table.numbers("Time").tolist(), table.unit("Time")) == ([-0.002, -0.001, 0], "s")
    assert (table.texts("Time"), table.numbers("CH1").tolist()) == (["-0.002", "-0.001", "0"], [1, 4, 3])
    assert "short" not in table.describe()[0]


def test_unscaled_samples_are_not_volts(project):
    content = "Source,CH1,\nVertical Units,V,\nVertical Scale,20,\nMode,Fast,\nWaveform Data,\n3,\n4,\n"
    assert judge(project, content, "CH1", "5 V")["verdict"] == "open"


def test_settings_beside_the_readings_are_no_quantities(project):
    assert judge(project, BESIDE, "Time", "500 ms")["estimate"] == pytest.approx(400)
    assert project.assess()["evidence"][0]["quantities"] == ["Time", "CH1"]


@pytest.mark.parametrize(("second", "verdict"), [("2", "verified"), ("", "open")])
def test_a_shorter_lvm_channel_needs_only_its_own_samples(project, second, verdict):
    content = (
        "LabVIEW Measurement\nSeparator\tTab\n***End_of_Header***\nChannels\t2\nSamples\t3\t2\nY_Unit_Label\tV\tV\n"
        f"***End_of_Header***\nX_Value\tfast\tslow\n0\t1\t1\n1\t1\t{second}\n2\t1\t\n"
    )
    assert judge(project, content, "slow", "5 V")["verdict"] == verdict


@pytest.mark.parametrize("name", ["Ripple", "Ripple / V"])
def test_a_long_table_answers_to_the_name_without_its_unit(project, name):
    content = "test,value,rig\nRipple / V,0.004,a\nBus / V,28,a\nRipple / V,0.03,b\n"
    keys = {"quantity": {"column": "test"}, "value": {"column": "value"}}
    project.write("evidence/t.csv", content)
    check = {"kind": "measurement", "quantity": name, "max": "5 mV"}
    item = {"id": "E", "kind": "measurements", "file": "t.csv", **keys}
    result = project.judge(check, item)
    assert (result["verdict"], result["estimate"]) == ("failed", pytest.approx(30))
    assert "unaccounted" in codes(project.judge(check, item | {"where": {"rig": "a"}}))


@pytest.mark.parametrize(
    "later", ["n,i (A),q (V)\n3,1,9\n", "n,q (V),p (W),r (W)\n3,1,9,9\n", "n,q (kV),i (A)\n3,1,1\n"]
)
def test_a_later_table_with_a_shared_column_holds_the_check_open(project, later):
    result = judge(project, f"n,q (V),i (A)\n1,1,1\n2,2,1\n\n{later}", "q", "5 V")
    assert (result["verdict"], result["estimate"]) == ("open", 2)
    assert "Another table with some of the same columns starts at line 5" in str(project.assess())


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Vertical Units,mV\nTime,CH1\ns,V\n0,1\n1,4\n", {}),
        ("Vertical Units,mV\nTime,CH1 (V)\n0,1\n1,4\n", {}),
        ("Vertical Units,V\nTime,CH1\n0,1\n1,4\n", {"units": {"CH1": "mV"}}),
    ],
)
def test_an_overruled_unit_warns_until_the_right_unit_is_declared(project, content, keys):
    result = judge(project, content, "CH1", "5 V", **keys)
    assert (result["estimate"], list(codes(result))) == (4, ["unit_overruled"])
    assert not codes(judge(project, content, "CH1", "5 V", units={"CH1": "V"}))


@pytest.mark.parametrize("settings", ["Vertical Units,divs\n", "Vertical Units,V\nVertical Units,kV\n"])
def test_an_unclear_unit_in_the_preamble_is_not_assumed(project, settings):
    content = f"{settings}Time,CH1\n0,1\n1,4\n"
    result = judge(project, content, "CH1", "5 V")
    assert (result["verdict"], list(codes(result))) == ("open", ["unit_mismatch"])
    assert judge(project, content, "CH1", "5 V", units={"CH1": "V"})["verdict"] == "verified"
