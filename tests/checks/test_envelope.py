import json

import numpy as np
import pytest
from support import printed

from closeout.checks.kinds.envelope.band import Band, Edge
from closeout.checks.kinds.envelope.charts import curve_in_band
from closeout.checks.kinds.envelope.deciding import Judged
from closeout.checks.kinds.envelope.declaration import Envelope
from closeout.checks.kinds.envelope.traces import Trace
from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.stats.curves import Line

GEVS = [[20, 0.026], [50, 0.16], [800, 0.16], [2000, 0.026]]
RANDOM = {"reference": GEVS, "scale": "log", "tolerance": "3 dB", "rms_tolerance": "10%"}
MASK = {"upper": [[30, 40], [230, 40], [230, 47], [1000, 47]], "scale": "log", "unit": "dBµV/m", "x_unit": "MHz"}
FLAT = {"reference": [[1, 10], [9, 10]], "tolerance": "3 dB"}
F, X = np.arange(20, 2001, 5.0), np.arange(1.0, 10)
EVIDENCE = {"id": "E", "kind": "measurements", "file": "c*.csv"}


def regressed(before, project):
    return any(own.regressed for own in compare(*map(Results.model_validate, (before, project.assess()))))


def gevs(f):
    return np.exp(np.interp(np.log(f), *np.log(GEVS).T))


def check(keys):
    return {"kind": "envelope", "x": "f", "quantity": "y"} | keys


def write(project, x, y, unit="g^2/Hz", x_unit="Hz", name="c.csv"):
    project.table(name, **{f"f ({x_unit})": x, f"y ({unit})" if unit else "y": y})


def judge(project, keys, *curve):
    write(project, *curve)
    return project.judge(check(keys), EVIDENCE)


@pytest.mark.parametrize("f", [F, F[::-1], np.r_[F, F], np.geomspace(20, 2000, 400)])
def test_the_gevs_spectrum_has_its_published_rms_in_any_order_or_spacing(project, f):
    result = judge(project, RANDOM, f, gevs(f))
    assert result["verdict"] == "verified"
    assert (result["rms"], result["reference_rms"]) == (printed("14.1"), printed("14.1"))
    assert result["margin_db"] == pytest.approx(3, abs=0.03)


def test_units_are_converted_on_both_axes(project):
    keys = RANDOM | {"unit": "g^2/Hz", "x_unit": "Hz"}
    result = judge(project, keys, F / 1000, gevs(F) * 9.80665**2, "(m/s^2)^2/Hz", "kHz")
    assert (result["verdict"], result["rms"]) == ("verified", printed("14.1"))


@pytest.mark.parametrize(
    ("level", "verdict"), [(0.05, "failed"), (0, "failed"), (0.33, "failed"), ("", "open"), ("TBD", "open")]
)
def test_one_bad_reading_is_found(project, level, verdict):
    result = judge(project, RANDOM, F, [level if f == 400 else gevs(f) for f in F])
    assert result["verdict"] == verdict
    assert verdict == "open" or (result["worst"]["x"], result["worst"]["place"]) == (400, "evidence/c.csv:78")


@pytest.mark.parametrize(
    ("kept", "missed"), [(F < 1500, [1495, 2000]), (F > 20, [20, 25]), (abs(F - 400) > 30, [365, 435])]
)
def test_an_unmeasured_stretch_holds_it_open(project, kept, missed):
    result = judge(project, RANDOM, F[kept], gevs(F[kept]))
    assert (result["verdict"], list(result["uncovered"][0])) == ("open", missed)


def test_an_agreed_step_replaces_the_usual_one(project):
    f = F[abs(F - 400) > 30]
    verdicts = [judge(project, RANDOM | {"max_gap": gap}, f, gevs(f))["verdict"] for gap in ("70 Hz", "69 Hz")]
    assert verdicts == ["verified", "open"]


def test_a_low_rms_fails_inside_the_band_and_a_dc_bin_is_ignored(project):
    result = judge(project, RANDOM, np.r_[0, F], np.r_[0, 0.6 * gevs(F)])
    assert (result["verdict"], result["readings_outside"]) == ("failed", 0)
    assert result["rms"] == pytest.approx(result["reference_rms"] * 0.6**0.5)


@pytest.mark.parametrize(
    ("unit", "keys", "level", "verdict"),
    [
        ("g^2/Hz", {}, 19.9, "verified"),
        ("mW", {}, 20, "failed"),
        ("g", {}, 14.1, "verified"),
        ("g", {}, 14.2, "failed"),
        ("", {"decibels": "amplitude"}, 14.2, "failed"),
        ("dBm", {}, 13, "verified"),
        ("dBm", {}, 13.1, "failed"),
        ("degF", {"tolerance": "5 K"}, 19, "verified"),
        ("degF", {"tolerance": "5 K"}, 19.1, "failed"),
        ("g", {"tolerance": "6 dB", "tolerance_below": "3 dB"}, 7, "failed"),
        ("g", {"tolerance": "6 dB", "tolerance_below": "3 dB"}, 19, "verified"),
    ],
)
def test_a_tolerance_means_what_the_unit_says(project, unit, keys, level, verdict):
    assert judge(project, FLAT | keys, X, [level] * 9, unit)["verdict"] == verdict


@pytest.mark.parametrize(("at", "verdict"), [(230, "failed"), (250, "verified"), (240, "verified")])
def test_the_stricter_side_of_a_step_holds(project, at, verdict):
    f = np.arange(30, 1001, 10)
    assert judge(project, MASK, f, np.where(f == at, 45, -3), "dBuV/m", "MHz")["verdict"] == verdict


@pytest.mark.parametrize(("before", "verdict"), [(8, "failed"), (4, "open"), (1, "verified")])
def test_a_notch_between_readings_is_judged(project, before, verdict):
    notch = {"upper": [[1, 10], [4, 10], [4.5, 5], [5, 10], [9, 10]]}
    assert judge(project, notch, X, np.where(X == 4, before, 8), "V")["verdict"] == verdict


def test_each_file_is_judged_alone(project):
    write(project, F[F > 900], gevs(F[F > 900]), name="c2.csv")
    result = judge(project, RANDOM, F, gevs(F))
    assert (result["verdict"], result["governing_curve"]) == ("open", "evidence/c2.csv")


@pytest.mark.parametrize(
    ("keys", "unit", "words"),
    [
        (FLAT, "", "decibels: power"),
        (FLAT | {"tolerance": "10%"}, "degC", "means nothing"),
        (FLAT | {"tolerance": "-1"}, "V", "negative"),
        (FLAT | {"unit": "A"}, "V", "cannot be converted"),
        (FLAT | {"quantity": "other"}, "V", "other"),
        (FLAT | {"rms_tolerance": "10%"}, "V", "not a spectral density"),
        ({"upper": [[9, 1], [1, 1]]}, "V", "out of order"),
        ({"upper": [[1, 1], [9, 1]], "lower": [[1, 0], [9, 2]]}, "V", "is above"),
        ({"upper": [[0, 1], [9, 1]], "scale": "log"}, "V", "above zero"),
    ],
)
def test_faults_are_refused_with_their_line(project, keys, unit, words):
    write(project, X, X, unit)
    message = project.refusal(check(keys), EVIDENCE)
    assert words in message
    assert ".yaml:" in message or ".csv:" in message


@pytest.mark.parametrize("edit", ["delete", "rewrite", "widen", "add"])
def test_the_gate_stops_a_hidden_notch(project, edit):
    notched = np.where(F == 400, 0.05, gevs(F))
    judge(project, RANDOM, F, notched)
    before = project.assess()
    f, y = {
        "delete": (F[F != 400], notched[F != 400]),
        "rewrite": (F, gevs(F)),
        "widen": (F, notched),
        "add": (np.r_[F, 402], np.r_[notched, 0.16]),
    }[edit]
    judge(project, RANDOM | ({"tolerance": "6 dB"} if edit == "widen" else {}), f, y)
    assert regressed(before, project) == (edit != "add")


def test_the_gate_passes_a_finished_sweep(project):
    judge(project, RANDOM, F[:200], gevs(F[:200]))
    before = project.assess()
    assert judge(project, RANDOM, F, gevs(F))["verdict"] == "verified"
    assert not regressed(before, project)


def test_the_chart_keeps_a_spike():
    f, mask = np.linspace(30, 1000, 20_000), Line(np.array([30.0, 1000]), np.array([47.0, 47]), log_x=True)
    band = Band(
        lower=None, upper=Edge(mask), reference=None, unit="", x_unit="", nature=None, hertz=None, rms_limits=None
    )
    rows = np.arange(len(f))
    trace = Trace("c.csv", None, f, np.where(rows == 7777, 44.0, 10), rows < 0)
    curve = Judged(trace=trace, rows=rows, blanks=[], uncovered=[], readings=len(f), outside=0)
    drawn = curve_in_band(Envelope.model_validate(check(MASK)), band, curve).series[-1]
    assert (drawn.label, max(drawn.y)) == ("Measured", 44)
    assert len(drawn.y) <= 1200


def test_a_spectral_density_is_straight_on_log_axes_unless_told_otherwise(project):
    # The straight line on linear axes is up to 2 dB above the specified slope.
    level = np.interp(F, *zip(*GEVS, strict=True)) * np.where(F > 800, 1.8, 1)
    project.table("c.csv", **{"f (Hz)": F, "y (g^2/Hz)": level})
    check = {"kind": "envelope", "x": "f", "quantity": "y", "reference": GEVS, "tolerance": "3 dB", "evidence": ["E"]}
    for more, verdict in (({}, "failed"), ({"scale": "linear"}, "verified")):
        project.declare([{"id": "R", "text": "It shall be shaken.", "verify": check | more}], [EVIDENCE])
        project.run()
        assert project.verdicts() == {"R": verdict}
    assert Envelope(**check).meaning() == Envelope(**check, scale="linear").meaning()


def test_the_gate_stops_linear_axes_that_hide_an_overtest(project):
    # Halfway along the slope, a straight line on log axes is at 0.1 and one on linear axes is at 0.91.
    project.table("psd.csv", **{"f (Hz)": [10, 100, 1000], "y (g^2/Hz)": [1, 0.5, 0.01]})
    check = {"kind": "envelope", "x": "f", "quantity": "y", "upper": [[10, 1], [1000, 0.01]], "max_gap": "1000 Hz"}
    sweep = {"id": "E", "kind": "measurements", "file": "psd.csv"}
    assert project.judge(check, sweep)["verdict"] == "failed"
    project.write("old.json", json.dumps(project.assess()))
    assert project.judge(check | {"scale": "linear"}, sweep)["verdict"] == "verified"
    assert "scale" in project.command("diff", "old.json", "--fail-on", "regressed", status=1).stdout
