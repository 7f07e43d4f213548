"""Logs are built from known profiles, so the cycles and ramps are known by construction."""

import datetime

import numpy as np
import pytest
from support import codes

from closeout.stats.ramps import fastest_ramp

CHECK = {"kind": "cycling", "time": "time", "quantity": "plate", "hot": "60 degC", "cold": "-20 degC"}
CHECK |= {"dwell": "1 h", "cycles": 3}
LOG = {"id": "E", "kind": "measurements", "file": "log*.csv"}
HOT, COLD = (62, 65), (-22, 65)


def profile(stays=(HOT, COLD) * 3, step=1.0):
    """Each ramp takes 28 minutes, so a full one is 3 K/min."""
    times, levels = [0], [20]
    for level, minutes in stays:
        times += [times[-1] + 28, times[-1] + 28 + minutes]
        levels += [level, level]
    minutes = np.arange(0, times[-1] + step / 2, step)
    return minutes, np.interp(minutes, times, levels).round(6)


def judge(project, times, values, time="time (min)", unit="degC", **keys):
    project.table("log.csv", **{time: times, f"plate ({unit})": values})
    return project.judge(CHECK | keys, LOG)


@pytest.mark.parametrize(
    ("stays", "cycles"),
    [
        ([HOT, COLD] * 3, 3),
        ([COLD, HOT] * 3, 3),
        ([(-22, 5), *[HOT, COLD] * 3], 3),
        ([(60, 60), (-20, 60)] * 3, 3),
        ([(60, 59), (-20, 60)] * 3, 0),
        ([HOT, (20, 5), HOT, COLD, (20, 5), COLD], 1),
        ([HOT, COLD, (20, 5), COLD, HOT], 1),
        ([HOT, (-22, 5), (62, 5), COLD, HOT, COLD], 1),
        ([(20, 5)], 0),
    ],
)
def test_counts_cycles(project, stays, cycles):
    result = judge(project, *profile(stays))
    assert (result["cycles"], result["remaining"], result["margin"]) == (cycles, 3 - cycles, cycles - 3)
    assert result["verdict"] == ("verified" if cycles == 3 else "open")


@pytest.mark.parametrize(("unit", "size", "zero"), [("°F", 1.8, 32), ("K", 1, 273.15)])
def test_ties_pass_in_other_units(project, unit, size, zero):
    times, values = profile([(64, 60), (-20, 60)] * 3)
    log = times, (values * size + zero).round(6)
    assert judge(project, *log, unit=unit, hot="64 degC", max_rate="5.4 degF/min")["verdict"] == "verified"
    fast = judge(project, *log, unit=unit, max_rate="120 K/h")
    assert (fast["verdict"], fast["margin"]) == ("failed", pytest.approx(-1))


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dT%H:%M:%S.%f+01:00", "%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%H:%M:%S.%f"]
)
def test_stamps_keep_their_fractions(project, form):
    minutes, values = profile()
    stamps = [(datetime.datetime(2026, 1, 31, 6) + datetime.timedelta(seconds=at / 4)).strftime(form) for at in minutes]
    result = judge(project, stamps, values, "time", dwell="15 s", max_rate="12 K/s")
    assert (result["verdict"], result["fastest_rate"]) == ("verified", pytest.approx(720))


def test_a_gap_breaks_a_dwell_and_hides_a_ramp(project):
    times, values = profile()
    in_dwell, in_ramp = ([np.delete(own, rows) for own in (times, values)] for rows in (range(50, 60), range(95, 120)))
    result = judge(project, *in_dwell)
    assert result["cycles"] == 2
    assert "hot dwell cut by a break in the log" in " ".join(project.command("explain", "R").stdout.split())
    assert judge(project, *in_dwell, max_gap="11 min")["verdict"] == "verified"
    assert judge(project, *in_dwell, cycles=2, max_rate="4 K/min")["verdict"] == "verified"
    assert judge(project, *in_ramp)["verdict"] == "verified"
    hidden = judge(project, *in_ramp, max_rate="4 K/min")
    assert hidden["verdict"] == "open"
    assert "ramp_not_shown" in codes(hidden)


def test_a_blank_holds_the_check_open(project):
    times, values = profile()
    values = [*values[:60], "TBD", *values[61:]]
    result = judge(project, times, values, cycles=2)
    assert (result["verdict"], result["cycles"]) == ("open", 2)
    assert judge(project, times, values, max_gap="2 min")["verdict"] == "verified"
    assert judge(project, times, ["TBD"] * len(times), max_rate="2 K/min")["cycles"] == 0


def test_the_same_log_twice_counts_once(project):
    times, values = profile()
    result = judge(project, np.tile(times, 2), np.tile(values, 2), cycles=6, max_rate="4 K/min")
    assert (result["verdict"], result["cycles"], result["logs"][0]["clock_jumps"]) == ("open", 3, 1)
    project.table("log2.csv", **{"time (min)": times + 1, "plate (degC)": values})
    assert judge(project, times, values, cycles=6)["cycles"] == 3


@pytest.mark.parametrize("seed", range(6))
def test_noise_is_no_ramp_and_hides_none(seed):
    minutes, values = profile(step=1 / (60, 600)[seed % 2])
    seconds, noisy = 60 * minutes, (values + np.random.default_rng(seed).normal(0, 0.06 * seed, len(values))).round(1)
    assert fastest_ramp(seconds, noisy, 3.2 / 60, 80, 1).rate * 60 == pytest.approx(3, rel=0.03)
    assert fastest_ramp(seconds, noisy, 2.8 / 60, 80, 1).at_least * 60 > 2.8
    jolted = noisy + np.interp(seconds, [3000, 3005], [0, 3])
    assert fastest_ramp(seconds, jolted, 3.2 / 60, 80, 1).at_least * 60 > 3.2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hot": "-30 degC"}, "is not above 'cold'"),
        ({"max_rate": "2 K"}, "2 K/min"),
        ({"max_gap": "1 h"}, "hide a whole dwell"),
        ({"quantity": "shroud"}, "plate"),
        ({"quantity": "time"}, "not a unit of temperature"),
    ],
)
def test_refusals(project, keys, words):
    project.table("log.csv", **{"time (min)": [0, 1, 2], "plate (degC)": [20, -999, 20]})
    assert words in project.refusal(CHECK | keys, LOG)


@pytest.mark.parametrize("marker", [-999, 9.9e37])
def test_an_impossible_temperature_is_a_blank(project, marker):
    project.table("log.csv", **{"time (min)": [0, 1, 2], "plate (degC)": [20, marker, 20]})
    assert project.judge(CHECK, LOG)["logs"][0]["blanks"] == 1


def test_the_gate_sees_edits_and_allows_more_cycles(project):
    times, values = profile()
    spiked = np.where(times == 60, 40, values)
    judge(project, times, spiked)
    base = project.commit()
    for edited in ((times, values), (np.delete(times, 60), np.delete(values, 60))):
        assert judge(project, *edited)["verdict"] == "verified"
        project.command("diff", base, "--fail-on", "regressed", status=1)
    times, values = profile([HOT, COLD] * 4)
    assert judge(project, times, np.where(times == 60, 40, values))["verdict"] == "verified"
    project.command("diff", base, "--fail-on", "regressed")
