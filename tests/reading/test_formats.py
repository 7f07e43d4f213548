"""Touchstone and LVM files. All data are illustrative, and expected values are closed forms."""

import cmath
import gzip
import math
import pickle
import random
import sys

import pytest
from support import Workspace, codes

from closeout import InputError
from closeout.reading.files import DataFile
from closeout.reading.tables import read_table

PAD = "! An isolator\n# MHz S MA R 50\n100 0.02 10 0.5 -5 0.01 -5 0.02 12\n200 0.03 20 0.6 -9 0.01 -9 0.03 21\n"
HALF = 20 * math.log10(0.5)


@pytest.fixture
def table(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(DataFile.at(tmp_path / name, name))

    return read


@pytest.mark.parametrize("form", ["MA", "DB", "RI"])
@pytest.mark.parametrize(("ports", "name"), [(1, "a.s1p"), (2, "a.S2P"), (2, "a.txt"), (3, "a.dat"), (11, "a.s11p")])
def test_any_port_count_and_number_format(table, form, ports, name):
    draw = random.Random(ports)
    pairs = [(row, column) for row in range(1, ports + 1) for column in range(1, ports + 1)]
    pairs = [pair[::-1] for pair in pairs] if ports == 2 else pairs
    truth = {pair: (draw.uniform(-60, 10), draw.uniform(-179, 179)) for pair in pairs}
    words = []
    for level, angle in truth.values():
        value = cmath.rect(10 ** (level / 20), math.radians(angle))
        words.append(
            "{} {}".format(*{"DB": (level, angle), "MA": (abs(value), angle), "RI": (value.real, value.imag)}[form])
        )
    body = [" ".join(words[at : at + 4]) for at in range(0, len(words), 4)]
    found = table(name, f"# R 50 {form} kHz S\n" + "".join(f"{f} " + "\n".join(body) + " ! note\n" for f in (1, 2)))
    assert (found.numbers("frequency").tolist(), found.unit("frequency")) == ([1, 2], "kHz")
    assert [found.place(row).line for row in (0, 1)] == [2, 2 + len(body)]
    for (row, column), (level, angle) in truth.items():
        quantity = f"S{row}{'_' if max(row, column) > 9 else ''}{column}"
        assert found.numbers(quantity) == pytest.approx([level] * 2)
        assert found.numbers(f"{quantity} phase") == pytest.approx([angle] * 2)


@pytest.mark.parametrize(
    ("keywords", "data", "quantity"),
    [
        ("[Two-Port Data Order] 12_21", "1 0 0.5 0 1 0 1 0", "S12"),
        ("[Two-Port Data Order] 21_12\n[Reference]\n50\n75", "1 0 0.5 0 1 0 1 0", "S21"),
        ("[Two-Port Data Order] 21_12\n[Matrix Format] Lower", "1 0 0.5 0 1 0", "S12"),
        ("[Two-Port Data Order] 12_21\n[Mixed-Mode Order] D1,2 C1,2", "1 0 0.5 0 1 0 1 0", "Sdc11"),
    ],
)
def test_version_2(table, keywords, data, quantity):
    text = f"[Version] 2.0\n# GHz S MA R 50\n[Number of Ports] 2\n{keywords}\n[Network Data]\n1 {data}\n[End]\n"
    assert table("a.ts", text).numbers(quantity) == pytest.approx([HALF])


@pytest.mark.parametrize(
    "text",
    ["# Z RI R 50\n1 3 0", "# Y RI R 50\n1 3 0", "[Version] 2.0\n# Z RI R 50\n[Number of Ports] 1\n1 150 0"],
)
def test_three_times_the_reference_reflects_a_half(table, text):
    assert table("a.s1p", text).numbers("S11") == pytest.approx([HALF])


def test_noise_gzip_and_unmeasured_paths(table):
    found = table("a.s2p.gz", gzip.compress((PAD.replace("0.01", "0") + "200 0.7 0.6 69 0.4\n").encode()))
    assert len(found) == 2
    assert "1 line of noise parameters skipped" in found.describe()[0]
    assert math.isnan(found.numbers("S12")[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAD[:-12], "a.s2p:4: this frequency does not have the 9 numbers"),
        (PAD.replace("0.6", "x"), "a.s2p:4: 'x' is not a number"),
        (PAD.replace("MA", "MAG"), "a.s2p:2: 'mag' does not belong"),
        (PAD + PAD.replace("MA", "DB"), "a.s2p:6: this option line contradicts"),
        ("[Number of Frequencies] 3\n" + PAD, "states 3 frequencies, and has 2"),
    ],
)
def test_bad_touchstone(table, text, message):
    with pytest.raises(InputError, match=message):
        table("a.s2p", text)


def test_nothing_is_unpickled(table, tmp_path):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "unpickled"), "w")

    with pytest.raises(InputError):
        table("a.s2p", pickle.dumps(Marker(), protocol=0))
    assert not (tmp_path / "unpickled").exists()


def test_the_extra_is_named(table, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(InputError, match=r"closeout\[touchstone\]"):
        table("a.s2p", PAD)


@pytest.mark.parametrize("heading", ["# Hz dB", "# s g mA"])
def test_a_row_of_units_is_no_option_line(table, heading):
    row = " ".join("1" for _ in heading.split()[1:])
    assert "Touchstone" not in table("a.txt", f"{heading}\n{row}\n").describe()[0]


@pytest.mark.parametrize(
    ("form", "limit", "verdict"),
    [("MA", {"min": "-3 dB"}, "open"), ("MA", {"max": 0.1}, "open"), ("DB", {"max": 0.6}, "verified")],
)
def test_declared_columns_keep_their_meaning_or_stay_open(tmp_path, form, limit, verdict):
    project = Workspace(tmp_path)
    project.write("evidence/a.s2p", PAD.replace("MA", form))
    names = ["f", "S11", "a11", "S21", "a21", "S12", "a12", "S22", "a22"]
    item = {"id": "E", "kind": "measurements", "file": "a.s2p", "columns": names}
    result = project.judge({"kind": "measurement", "quantity": "S21", **limit}, item)
    assert result["verdict"] == verdict
    assert ("columns_withheld" in codes(result)) == (verdict == "open")


def lvm(*segments, separator="\t"):
    head = "LabVIEW Measurement|\nWriter_Version|2\n***End_of_Header***|\n"
    return (head + "".join(segments)).replace("|", separator)


def segment(*rows, unit="V", samples=2):
    head = f"|\nChannels|1|\nSamples|{samples}|\nY_Unit_Label|{unit}|\nX_Dimension|Time|\nX0|1|\nDelta_X|0.5|\n"
    return head + "***End_of_Header***||\nX_Value|bus|Comment\n" + "".join(f"{row}\n" for row in rows)


@pytest.mark.parametrize(("separator", "mark"), [("\t", "."), ("\t", ","), (",", ".")])
def test_segments_are_joined_in_one_unit(table, separator, mark):
    special = "***Start_Special***\nPacket_Notes\n9|9\n***End_Special***\n"
    parts = segment("|1.234|a\\2Cb", "|2"), special, segment("|500", "|NaN", unit="mV")
    found = table("a.txt", lvm(*(part.replace(".", mark) for part in parts), separator=separator))
    assert found.numbers("bus") == pytest.approx([1.234, 2, 0.5, math.nan], nan_ok=True)
    assert (found.unit("bus"), found.unit("X_Value")) == ("V", "s")
    assert found.numbers("X_Value").tolist() == [1, 1.5, 1, 1.5]
    assert found.texts("segment") == ["1", "1", "2", "2"]
    assert (found.texts("Comment")[0], found.place(0).line) == ("a,b", 13)


def test_each_channel_may_have_its_own_x(table):
    text = "Channels|2\nY_Unit_Label|V||N\nX_Dimension|Time||Frequency\n***End_of_Header***\n"
    found = table("a.lvm", lvm(text, "X_Value|a|X_Value|b\n1|2|3|4\n"))
    assert [found.unit(name) for name in ("X_Value", "a", "b.X_Value", "b")] == ["s", "V", "Hz", "N"]
    assert found.numbers("b.X_Value").tolist() == [3]


def test_what_the_file_does_not_say_is_missing(table):
    assert math.isnan(table("a.lvm", lvm(segment("0|1", samples=5))).numbers("bus")[-1])
    assert math.isnan(table("a.lvm", lvm(segment("|1", "|1", samples=1))).numbers("X_Value")[-1])
    with pytest.raises(InputError, match="is in N here, and in V"):
        table("a.lvm", lvm(segment("|1", "|1"), segment("|1", "|1", unit="N")))
