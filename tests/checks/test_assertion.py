"""Logs are built from known profiles, so each duration and its bounds are known by construction."""

import numpy as np
import pytest
from support import codes

from closeout.closure.changes import compare
from closeout.model.results import Results

LOG = {"id": "E", "kind": "measurements", "file": "log*.csv"}
RESPONSE = {"kind": "assertion", "time": "t", "when": "command == 1", "then": "pressure > 30 bar", "within": "50 ms"}
BUS = {"kind": "assertion", "time": "t", "always": "bus >= 26 V"}
BEACON = {"kind": "assertion", "time": "t", "timing": "events", "every": 'event == "beacon"'}
BEACON |= {"min": "55 s", "max": "65 s"}
ROWS = range(1000)


def inside(row, spans):
    return any(start <= row < end for start, end in spans)


def valve(project, opens=((130, 400), (645, 900)), rows=ROWS, blanks=(), name="log.csv", **keys):
    """A row each millisecond, with commands at 100 and 600 ms."""
    columns = {
        "t (s)": [row / 1000 for row in rows],
        "command": [int(inside(row, [(100, 400), (600, 900)])) for row in rows],
        "pressure (kPa)": ["" if row in blanks else 4000 if inside(row, opens) else 100 for row in rows],
    }
    project.table(name, **columns)
    return project.judge(RESPONSE | keys, LOG)


def bus(project, dips=((200, 210),), rows=ROWS, blanks=(), **keys):
    columns = {
        "t (ms)": list(rows),
        "mode": ["science" if row < 500 else "safe" for row in rows],
        "bus (V)": ["" if row in blanks else 25 if inside(row, dips) else 28 for row in rows],
    }
    project.table("log.csv", **columns)
    return project.judge(BUS | keys, LOG)


def without(start, end):
    return [row for row in ROWS if not start <= row < end]


@pytest.mark.parametrize(("within", "verdict"), [(46, "verified"), (45.5, "open"), (44, "open"), (43.9, "failed")])
def test_a_response_is_judged_on_every_value_that_the_rows_allow(project, within, verdict):
    result = valve(project, within=f"{within} ms")
    assert (result["verdict"], result["estimate"], result["occurrences"]) == (verdict, 45, 2)
    assert (result["worst"]["least"], result["worst"]["greatest"]) == (44, 46)
    assert "602" in result["worst"]["place"]


def test_says_which_rate_would_settle_it(project):
    assert "4,000 Hz" in str(valve(project, within="45.5 ms")).replace("4000", "4,000")


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"when": "command == 2"}, "too_few_occurrences"),
        ({"occurrences": 3}, "too_few_occurrences"),
        ({"rows": range(620)}, "log_too_short"),
        ({"rows": range(700), "hold": "0.2 s"}, "log_too_short"),
        ({"rows": range(110, 1000)}, "log_too_short"),
        ({"rows": range(0, 1000, 100), "opens": [(0, 1000)]}, "sampling_too_slow"),
        ({"rows": without(450, 550)}, "log_broken"),
        ({"rows": without(620, 670)}, "log_broken"),
        ({"rows": [*ROWS, *range(100)]}, "log_broken"),
        ({"blanks": range(640, 660)}, "log_broken"),
        ({"blanks": [700], "hold": "0.2 s"}, "log_broken"),
    ],
)
def test_doubt_holds_a_response_open(project, keys, code):
    result = valve(project, **keys)
    assert result["verdict"] == "open"
    assert code in codes(result)


def test_a_blank_that_cannot_matter_does_not(project):
    assert valve(project, blanks=[20, 300, 610])["verdict"] == "verified"


def test_a_response_that_never_comes_fails(project):
    result = valve(project, opens=[(130, 400)])
    assert (result["verdict"], result["worst"]["least"], result["worst"]["greatest"]) == ("failed", 399, None)


def test_settling_runs_to_the_stretch_that_lasts(project):
    ringing = [(110, 120), (130, 140), (170, 400), (645, 900)]
    assert valve(project, ringing)["verdict"] == "verified"
    result = valve(project, ringing, hold="100 ms")
    assert (result["verdict"], result["estimate"]) == ("failed", 70)


def test_each_file_is_a_log_of_its_own(project):
    valve(project, rows=range(620))
    assert valve(project, rows=range(620, 1000), name="log2.csv")["verdict"] == "open"


SCIENCE = {"while": 'mode == "science"'}


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({}, "failed"),
        ({"allow": "11 ms"}, "verified"),
        ({"allow": "10 ms"}, "open"),
        ({"allow": "8 ms"}, "failed"),
        ({"allow": "20 ms", "dips": [(995, 1000)]}, "open"),
        ({"allow": "20 ms", "dips": [(0, 5)]}, "open"),
        ({"allow": "20 ms", "dips": [], "rows": range(0, 1000, 50)}, "open"),
        ({"allow": "20 ms", "blanks": range(210, 230)}, "open"),
        ({"allow": "20 ms", "rows": without(300, 330)}, "open"),
        ({"dips": [(700, 800)], "blanks": [900], "rows": without(600, 650)} | SCIENCE, "verified"),
        ({"dips": [], "blanks": [300]} | SCIENCE, "open"),
        ({"dips": [], "rows": without(300, 330)} | SCIENCE, "open"),
        ({"dips": [], "rows": without(300, 330), "max_gap": "40 ms"}, "verified"),
        ({"dips": [], "rows": range(500, 1000)} | SCIENCE, "open"),
    ],
)
def test_an_invariant(project, keys, verdict):
    assert bus(project, **keys)["verdict"] == verdict


def test_a_temperature_below_absolute_zero_is_no_reading(project):
    project.table("log.csv", **{"plate (degC)": [20, -999, 21]})
    assert project.judge({"kind": "assertion", "always": "plate < 50 degC"}, LOG)["verdict"] == "open"


@pytest.mark.parametrize(
    ("beacons", "end", "verdict", "estimate"),
    [
        ([10, 70, 135], 140, "verified", 65),
        ([10, 66, 126], 140, "verified", 56),
        ([10, 60, 120], 140, "failed", 50),
        ([10, 70], 140, "failed", 70),
        ([66, 126], 140, "failed", 66),
        ([10], 20, "open", 10),
        ([], 140, "open", None),
    ],
)
def test_intervals_between_events(project, beacons, end, verdict, estimate):
    project.table("log.csv", **{"t (s)": [0, *beacons, end], "event": ["on", *["beacon"] * len(beacons), "off"]})
    result = project.judge(BEACON, LOG)
    assert (result["verdict"], result["estimate"], result["occurrences"]) == (verdict, estimate, len(beacons))


@pytest.mark.parametrize(("longest", "verdict"), [(101, "verified"), (100, "open"), (98, "failed")])
def test_intervals_in_a_sampled_log(project, longest, verdict):
    project.table("log.csv", **{"t (us)": list(ROWS), "pulse": (np.arange(1000) % 100 // 10 == 5).astype(int)})
    check = {"kind": "assertion", "time": "t", "every": "pulse == 1", "max": f"{longest} us"}
    assert project.judge(check, LOG)["verdict"] == verdict


@pytest.mark.parametrize(
    ("ids", "orbits", "verdict"), [("AB", [1, 2], "verified"), ("AB", [1, ""], "failed"), ("AA", [1, 2], "failed")]
)
def test_completeness(project, ids, orbits, verdict):
    project.table("log.csv", id=list(ids), orbit=orbits)
    assert project.judge({"kind": "assertion", "always": "present(orbit) and unique(id)"}, LOG)["verdict"] == verdict


def test_stamps_with_too_few_digits_widen_each_duration(project):
    columns = {"t (s)": [0, 0, 1, 1, 2], "command": [0, 1, 1, 1, 1], "pressure (bar)": [1, 1, 1, 40, 40]}
    project.table("log.csv", **columns)
    assert project.judge(RESPONSE | {"within": "1.5 s"}, LOG)["verdict"] == "open"


def test_a_unit_on_only_one_side_of_a_comparison(project):
    project.table("log.csv", bus=[28, 27])
    assert "unit_assumed" in codes(project.judge({"kind": "assertion", "always": "bus > 26 V"}, LOG))
    project.table("log.csv", **{"bus (V)": [28, 27]})
    project.table("log2.csv", **{"bus (mV)": [900, 800]})
    assert project.judge({"kind": "assertion", "always": "bus > 26"}, LOG)["verdict"] == "open"


@pytest.mark.parametrize("always", ['state == "ok"', "present(state)"])
def test_a_violation_that_a_filter_hides_is_unaccounted(project, always):
    check, hidden = {"kind": "assertion", "always": always}, "bad" if "==" in always else ""
    for state, is_flagged in (("ok", False), (hidden, True)):
        project.table("log.csv", run="aab", state=["ok", "ok", state])
        assert ("unaccounted" in codes(project.judge(check, LOG | {"where": {"run": "a"}}))) == is_flagged


@pytest.mark.parametrize("edit", [{"allow": "30 ms"}, {"always": "bus >= 25.5 V"}, {"while": 'mode == "science"'}])
def test_the_gate_sees_a_loosening(project, edit):
    bus(project, allow="20 ms")
    before = Results.model_validate(project.assess())
    bus(project, **{"allow": "20 ms"} | edit)
    assert "loosened" in {change.what for change in compare(before, Results.model_validate(project.assess()))}


def test_a_sign_off_rests_on_columns_of_text(project):
    def fingerprint(events):
        project.table("log.csv", **{"t (s)": [0, 30, 60], "event": events})
        assert project.judge(BEACON, LOG)["verdict"] == "verified"
        return project.assess()["requirements"][0]["fingerprint"]

    assert fingerprint(["beacon", "image", "beacon"]) != fingerprint(["beacon", "reset", "beacon"])


def test_parameters_serve_as_limits(project):
    parameters = [{"id": "OPEN", "value": "30 bar"}, {"id": "DELAY", "value": "0.04 s"}]
    project.write("requirements/p.yaml", {"parameters": parameters})
    result = valve(project, then="pressure > OPEN", within={"parameter": "DELAY"})
    assert (result["verdict"], result["estimate"]) == ("failed", 0.045)


@pytest.mark.parametrize(("limit", "verdict"), [("6 W", "verified"), ("5900 mW", "failed")])
def test_a_condition_can_name_a_derived_quantity(project, limit, verdict):
    project.table("log.csv", **{"t (s)": [0, 1], "bus (V)": [2, 3], "current (A)": [1, 2]})
    check = {"kind": "assertion", "time": "t", "always": f"power <= {limit}"}
    assert project.judge(check, LOG | {"derive": {"power": "bus * current"}})["verdict"] == verdict


@pytest.mark.parametrize(
    ("condition", "volts", "verdict"),
    [
        ({"always": "bus >= 26 V", "while": 'mode == "science"'}, 25, "open"),
        ({"always": "bus >= 26 V", "while": 'mode == "science"'}, 28, "verified"),
        ({"always": "bus >= 26 V", "while": 'mode == "science" and mode != "sceince"'}, 25, "verified"),
        ({"always": 'mode != "sfae"'}, 28, "open"),
    ],
)
def test_a_mistyped_word_hides_no_violation(project, condition, volts, verdict):
    project.table("log.csv", mode=["science", "sceince", "safe"], **{"bus (V)": [28, volts, 20]})
    check = project.judge({"kind": "assertion"} | condition, LOG)
    assert (check["verdict"], "unaccounted" in codes(check)) == (verdict, verdict == "open")
