"""Values that mean "no reading", and numbers in single precision. All data is illustrative."""

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy.io import savemat
from support import codes

from closeout.reading.tables.precision import as_decimals

LOG = {"id": "E", "kind": "measurements", "file": "log.csv"}
PLATE = {"kind": "measurement", "quantity": "plate"}


@pytest.mark.parametrize("marker", ["+9.9E+37", "-9.90000000E+37", "9.91E37", "9.96921e+36", "-9999", "OVER", "-1.0"])
def test_a_marker_is_a_missing_reading(project, marker):
    project.table("log.csv", n=[1, 2, 3], **{"plate (degC)": [70, marker, 72]})
    result = project.judge(PLATE | {"statistic": "mean", "max": "80 degC"}, LOG | {"missing": [-1, "over"]})
    assert (result["verdict"], result["missing"], result["estimate"]) == ("open", 1, 71)


@pytest.mark.parametrize(
    ("unit", "values", "more", "missing"),
    [
        ("K", [0.3, -0.5, 0.1], {}, 0),
        ("K", [77, -1, 78], {}, 1),
        ("K", [0.3, -999, 0.1], {}, 1),
        ("K", [0.3, -0.5, 0.1], {"difference": False}, 1),
        ("degC", [10, -300, 20], {"difference": True}, 0),
        ("degF", [10, -300, -460], {}, 1),
        ("mV", [10, -300, -460], {}, 0),
    ],
)
def test_only_an_absolute_temperature_has_a_floor(project, unit, values, more, missing):
    project.table("log.csv", n=[1, 2, 3], **{f"plate ({unit})": values})
    assert project.judge(PLATE | {"max": f"100 {unit}"} | more, LOG)["missing"] == missing


@pytest.mark.parametrize(("values", "warns"), [([5, -999, -999, 6], True), ([997, 998, 999, 996], False)])
def test_a_likely_marker_warns(project, values, warns):
    project.table("log.csv", n=range(4), **{"plate (V)": values})
    result = project.judge(PLATE | {"max": "1000 V"}, LOG)
    assert (result["verdict"], "likely_marker" in codes(result)) == ("verified", warns)


@pytest.mark.parametrize("name", ["log.npz", "log.mat", "log.parquet"])
@pytest.mark.parametrize("more", [{}, {"value": {"column": "plate"}}])
def test_single_precision_ties_with_its_limit(project, name, more):
    path, values = project.write(f"evidence/{name}", ""), {"plate": np.array([0.08, 0.1], "f4")}
    if name == "log.parquet":
        parquet.write_table(pa.table(values), path)
    else:
        savemat(path, values) if name == "log.mat" else np.savez(path, **values)
    result = project.judge(PLATE | {"max": 0.1}, LOG | {"file": name} | more)
    assert (result["verdict"], result["estimate"]) == ("verified", 0.1)


def test_six_digits_survive_single_precision():
    random = np.random.default_rng(22)
    pairs = zip(random.integers(-999_999, 999_999, 5000), random.integers(-35, 30, 5000), strict=True)
    meant = np.array([0.0, *(float(f"{digits}e{power}") for digits, power in pairs)])
    assert as_decimals(meant.astype("f4").astype(float), 4).tolist() == meant.tolist()


@pytest.mark.parametrize(
    ("stored", "attributes"),
    [
        (np.array([40, -200, 0.1], "f4"), {"valid_range": [0.1, 150.0]}),
        (np.array([40, 200, 41], "i2"), {"valid_max": 150}),
        (np.array([400, -700, 410], "i2"), {"valid_min": np.int16(-600), "scale_factor": 0.1}),
        (np.array([400, 1600, 410], "i2"), {"valid_range": [-60.0, 150.0], "scale_factor": 0.1}),
        (np.array([40, 9.969209968386869e36, 41], "f4"), {}),
    ],
)
def test_hdf5_marks_its_missing_readings(project, stored, attributes):
    with pytest.importorskip("h5py").File(project.write("evidence/log.h5", ""), "w") as file:
        file.create_dataset("plate", data=stored).attrs.update(attributes)
    result = project.judge(PLATE | {"max": 85}, LOG | {"file": "log.h5"})
    assert (result["verdict"], result["readings"], result["missing"]) == ("open", 2, 1)
