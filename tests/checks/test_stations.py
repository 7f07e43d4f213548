"""OpenHTF runs that did not go to plan. All records are illustrative."""

import json

import pytest
from support import codes

RIPPLE = {"kind": "measurement", "quantity": "ripple", "max": "5 V"}


def phase(outcome="PASS", name="measure", verdict="PASS", unit="V", **values):
    measurements = {
        quantity: {"outcome": "UNSET" if value is None else verdict, "units": {"suffix": unit}, "measured_value": value}
        for quantity, value in values.items()
    }
    return {"name": name, "outcome": outcome, "measurements": measurements}


def judge(project, phases, outcome="PASS", **keys):
    project.write("evidence/run.json", json.dumps({"dut_id": "SN1", "outcome": outcome, "phases": phases}))
    return project.judge(RIPPLE | keys, {"id": "E", "kind": "measurements", "file": "run.json"})


@pytest.mark.parametrize("outcome", ["ERROR", "TIMEOUT", "ABORTED"])
def test_an_unfinished_run_can_fail_but_cannot_verify(project, outcome):
    assert [judge(project, [phase(ripple=value)], outcome)["verdict"] for value in (3, 9)] == ["open", "failed"]


@pytest.mark.parametrize(
    ("phases", "verdict"),
    [
        ([phase("SKIP", ripple=3)], "open"),
        ([phase("SKIP", "other", ripple=9), phase(ripple=3)], "verified"),
        ([phase("SKIP", ripple=None), phase(ripple=3)], "verified"),
        ([phase("SKIP", ripple=9), phase(ripple=3)], "failed"),
    ],
)
def test_skipped_and_repeated_phases(project, phases, verdict):
    assert judge(project, phases)["verdict"] == verdict


def test_the_station_fails_what_the_check_passes(project):
    result = judge(project, [phase("FAIL", verdict="FAIL", ripple=3)], "FAIL")
    assert (result["verdict"], codes(result)) == ("verified", ["station_failed"])


@pytest.mark.parametrize(
    ("other", "is_held"),
    [
        (phase(verdict="FAIL", rippel=4), True),
        (phase(verdict="", rippel=9), True),
        (phase(rippel=4), False),
        (phase(verdict="FAIL", unit="A", rippel=9), False),
        (phase(verdict="FAIL", supply=9), False),
    ],
)
def test_a_failure_under_a_mistyped_name_holds_the_check_open(project, other, is_held):
    result = judge(project, [phase(name="first", ripple=3), other])
    assert (result["verdict"] == "open", "unaccounted" in codes(result)) == (is_held, is_held)


@pytest.mark.parametrize(
    "unit", [{"code": "VLT"}, {"name": "volt", "suffix": None}, {"name": "kilovolt", "code": "KVT"}]
)
def test_a_unit_with_only_a_name_or_a_code(project, unit):
    measured = phase(ripple=0.03)
    measured["measurements"]["ripple"]["units"] = unit
    assert judge(project, [measured], max="5 mV")["verdict"] == "failed"
