"""Files of arrays, as their own libraries write them."""

import gzip
import sys

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
from nptdms import ChannelObject, TdmsWriter

import closeout
from closeout.common.errors import InputError, Invalid
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, read_table

Q = np.array([20.5, np.nan, 22.25, 19.0])
RUN = np.arange(1, 5)


def write_hdf5(path, columns):
    with h5py.File(path, "w") as root:
        root.update(columns)


def write_tdms(path, columns, **properties):
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("log", name, own, properties) for name, own in columns.items()])


def write_npz(path, columns):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **columns)


def write_npy(path, *arrays):
    with path.open("wb") as stream:
        for array in arrays:
            np.save(stream, array)


MATLAB = {
    "5": scipy.io.savemat,
    "7": lambda path, columns: scipy.io.savemat(path, columns, do_compression=True, oned_as="column"),
    "7.3": lambda path, columns: hdf5storage.savemat(str(path), columns, store_python_metadata=False),
}
NAMED = MATLAB | {"npz": write_npz, "hdf5": write_hdf5, "tdms": write_tdms}
WRITERS = NAMED | {"npy": lambda path, own: write_npy(path, np.rec.fromarrays(own.values(), names=list(own)))}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.mat"


def read(path, **layout):
    return read_table(DataFile.at(path, path.name), Layout(**layout))


def refusal(path, column="q", **layout):
    with pytest.raises((InputError, Invalid)) as caught:
        read(path, **layout).numbers(column)
    return str(caught.value)


@pytest.mark.parametrize("form", WRITERS)
def test_columns_keep_every_row_also_in_gzip(path, form):
    WRITERS[form](path, {"run": RUN, "q": Q})
    for _ in range(2):
        table = read(path)
        np.testing.assert_array_equal(table.numbers("q"), Q)
        assert table.where({"run": ["3"]}).numbers("q").tolist() == [22.25]
        assert table.place(2).line == 3
        path.write_bytes(gzip.compress(path.read_bytes()))


@pytest.mark.parametrize("form", WRITERS)
def test_a_cut_off_file_is_refused(path, form):
    WRITERS[form](path, {"q": np.random.default_rng(0).random(200)})
    whole = path.read_bytes()
    for lost in (1, 8, 80, 800):
        path.write_bytes(whole[:-lost])
        assert "cut off" in refusal(path)


@pytest.mark.parametrize("form", NAMED)
def test_unequal_lengths_need_a_choice(path, form):
    NAMED[form](path, {"run": RUN, "q": Q[:3], "gain": np.array([2.0])})
    assert "unequal" in refusal(path)
    table = read(path, sheet="log/q" if form == "tdms" else "q")
    assert len(table) == 3
    assert "without" in table.describe()[0]
    assert "has 1 row" in refusal(path, "gain", sheet="log/q" if form == "tdms" else "q")


@pytest.mark.parametrize("form", WRITERS)
def test_a_complex_number_is_not_cut_to_its_real_part(path, form):
    WRITERS[form](path, {"run": RUN, "q": RUN + 1j})
    assert "complex" in refusal(path)
    assert read(path).numbers("run").tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("form", WRITERS)
def test_an_array_beyond_the_limit_is_refused(path, form, monkeypatch):
    WRITERS[form](path, {"q": Q})
    monkeypatch.setattr(limits, "MOST_ARRAY_BYTES", 31)
    assert "limit" in refusal(path)


@pytest.mark.parametrize("form", MATLAB)
def test_structs_cells_and_matrices(path, form):
    cases = np.array(["hot", "cold", "hot", "µ"], object)
    MATLAB[form](path, {"out": {"case": cases, "aero": {"q": Q}, "m": np.c_[RUN, 2 * RUN], "note": "first"}})
    table = read(path)
    assert table.where({"case": ["hot"]}).numbers("aero.q").tolist() == [20.5, 22.25]
    assert table.numbers("m.2").tolist() == [2, 4, 6, 8]
    assert read(path, sheet="out.m", columns=["a", "b"]).numbers("b").tolist() == [2, 4, 6, 8]
    whole, part = table.parts[0].grid, read(path, sheet="out.aero").parts[0].grid
    assert whole.content_of(whole.index("aero.q")) == part.content_of(part.index("q"))


@pytest.mark.parametrize("form", MATLAB)
def test_an_empty_field_of_a_struct_array_keeps_its_row(path, form):
    runs = np.array([(1.5, "a"), (np.empty((0, 0)), "bb"), (2.5, "c")], [("q", object), ("case", object)])
    MATLAB[form](path, {"runs": runs})
    np.testing.assert_array_equal(read(path).numbers("q"), [1.5, np.nan, 2.5])
    assert read(path).texts("case") == ["a", "bb", "c"]


def test_numpy_objects_and_appended_arrays_are_refused(path):
    write_npz(path, {"run": RUN, "q": Q.astype(object)})
    assert "never unpickled" in refusal(path)
    write_npy(path, Q, Q)
    assert "more after" in refusal(path, "value")


def test_numpy_times(path):
    write_npz(path, {"t": RUN.astype("m8[ms]"), "day": np.datetime64("2025-01-31", "ns") + RUN.astype("m8[D]")})
    table = read(path)
    assert (table.numbers("t")[1], table.unit("t"), table.moments("day")[0].month) == (0.002, "s", 2)


def test_hdf5_units_scales_and_values_never_written(path):
    with h5py.File(path, "w") as root:
        root.create_dataset("chunks", (4,), float, chunks=(2,))[:2] = [0, 1]
        root.create_dataset("filled", (4,), float, fillvalue=-999)[:2] = [0, 1]
        root.create_dataset("never", (4,), float)
        root["packed"] = np.array([2, 4, -1, -1], "i2")
        root["packed"].attrs.update(_FillValue=-1, scale_factor=0.5, add_offset=-1, units=np.bytes_("kPa"))
        root["loop"] = root
    table = read(path)
    for name in ("chunks", "filled", "packed"):
        np.testing.assert_array_equal(table.numbers(name), [0, 1, np.nan, np.nan])
    assert np.isnan(table.numbers("never")).all()
    assert table.unit("packed") == "kPa"


def test_hdf5_compound_rows(path):
    with h5py.File(path, "w") as root:
        rows = root.create_dataset("runs", (4,), [("case", "S4"), ("q", float)], chunks=(2,))
        rows[:2] = np.array([(b"hot", 1), (b"cold", 2)], rows.dtype)
        rows.attrs["units"] = ["", "kPa"]
    table = read(path)
    np.testing.assert_array_equal(table.numbers("q"), [1, 2, np.nan, np.nan])
    assert (table.texts("case"), table.unit("q")) == (["hot", "cold", "", ""], "kPa")


def test_hdf5_follows_nothing_outside(path):
    other, raw = path.with_name("other.h5"), path.with_name("raw.bin")
    write_hdf5(other, {"q": Q})
    Q.tofile(raw)
    with h5py.File(path, "w") as root:
        root.update(run=RUN, linked=h5py.ExternalLink(other, "q"), soft=h5py.SoftLink("/linked"))
        root.create_dataset("stored", (4,), float, external=[(raw, 0, 32)])
        layout = h5py.VirtualLayout((4,), float)
        layout[:] = h5py.VirtualSource(other, "q", (4,))
        root.create_virtual_dataset("virtual", layout)
    assert read(path).columns == ["run"]
    for name in ("linked", "stored", "virtual"):
        assert "never followed" in refusal(path, name)


def test_a_small_file_cannot_ask_for_a_huge_array(path):
    with h5py.File(path, "w") as root:
        root.create_dataset("q", (10**12,), float, chunks=(100,))
    assert "limit" in refusal(path)


def test_a_waveform_has_its_time_and_unit(path):
    write_tdms(path, {"q": Q, "p": Q}, wf_increment=0.5, wf_start_offset=1.0, unit_string="kPa")
    table = read(path)
    assert (table.numbers("time").tolist(), table.unit("time"), table.unit("q")) == ([1, 1.5, 2, 2.5], "s", "kPa")


def test_waveforms_at_different_rates_share_no_time(path):
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("log", f"q{step}", Q, {"wf_increment": float(step)}) for step in (1, 2)])
    assert read(path).numbers("q2.time").tolist() == [0, 2, 4, 6]
    assert "no column" in refusal(path, "time")


def test_a_scale_that_cannot_be_applied_is_refused(path):
    write_tdms(path, {"q": Q}, **{"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Unheard"})
    assert "Unheard" in refusal(path)


@pytest.mark.parametrize(("form", "module", "extra"), [("7.3", "h5py", "hdf5"), ("tdms", "nptdms", "tdms")])
def test_a_missing_extra_gives_its_install_command(path, form, module, extra, monkeypatch):
    WRITERS[form](path, {"q": Q})
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError) as caught:
        read(path)
    assert f"pip install 'closeout[{extra}]'" in str(caught.value)


@pytest.mark.parametrize(("limit", "status"), [("23000 Pa", "verified"), ("22000 Pa", "failed")])
def test_a_channel_is_judged_in_its_own_unit(tmp_path, limit, status):
    for folder in ("requirements", "evidence"):
        (tmp_path / folder).mkdir()
    write_tdms(tmp_path / "evidence/log.tdms", {"q": Q[2:]}, wf_increment=0.5, unit_string="kPa")
    (tmp_path / "evidence/e.yaml").write_text("evidence: [{id: LOG, kind: measurements, file: log.tdms}]")
    check = f"{{kind: measurement, quantity: q, max: {limit}, evidence: LOG}}"
    (tmp_path / "requirements/r.yaml").write_text(f"requirements: [{{id: R, text: It shall., verify: {check}}}]")
    assert closeout.assess(tmp_path)["requirements"][0]["verdict"] == status
