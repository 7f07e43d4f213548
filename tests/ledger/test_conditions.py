"""`for_each`, and limits by a column. Expected verdicts are read off the tables that the tests write."""

import itertools
import random

import jsonschema
import pytest
from support import codes, requirement

from closeout.closure.changes import compare
from closeout.model.results import Results
from closeout.project.schemas import schemas

ITEM = {"id": "E", "kind": "measurements", "file": "t.csv"}
CORNERS = {"temp": ["hot", "cold"], "supply": ["high", "low"]}
PASSING = ["hot,high,4", "hot,low,3", "cold,high,7", "cold,low,6"]


def by_temp(**values):
    return {"by": "temp", "values": values or {"hot": "5 mV", "cold": "8 mV"}}


def check(**more):
    keys = {"kind": "measurement", "quantity": "ripple", "for_each": CORNERS, "max": by_temp(), "evidence": ["E"]}
    return {key: value for key, value in (keys | more).items() if value is not None}


def judge(project, rows, header="temp,supply,ripple (mV)", item=ITEM, **more):
    project.write("evidence/t.csv", "\n".join([header, *rows, ""]))
    return project.judge(check(**more), item)


def loosenings(project, before, after, old=None, new=None):
    sides = []
    for rows, keys in ((before, old), (after, new)):
        judge(project, rows, **keys or {})
        sides.append(Results.model_validate(project.assess()))
    return [change.detail for change in compare(*sides) if change.what == "loosened"]


def test_a_missing_combination_is_named_and_marked(project):
    result = judge(project, PASSING[:3])
    assert result["verdict"] == "open"
    assert result["conditions"] == dict.fromkeys(["hot, high", "hot, low", "cold, high"], "verified") | {
        "cold, low": "open"
    }
    assert result["to_close"] == "Add results for temp cold, supply low."
    assert [row[2] == "no data" for row in result["condition_grid"]["rows"]] == [False, True]
    assert "5 mV for temp hot" in result["criterion"] and "8 mV for temp cold" in result["criterion"]


def test_random_tables_agree_with_a_plain_loop(project):
    rng, cells = random.Random(4), list(itertools.product(["FM1", "FM2"], *CORNERS.values()))
    for _ in range(12):
        rows = [(*cell, rng.choice([1] * 12 + [6, 9])) for cell in cells for _ in range(rng.choice([0, *[1, 2] * 5]))]
        rng.shuffle(rows)
        expected = {}
        for cell in cells:
            values = [row[3] for row in rows if row[:3] == cell]
            expected[cell] = 1 if not values else 0 if max(values) > {"hot": 5, "cold": 8}[cell[1]] else 2
        item, words = ITEM | {"article": {"column": "sn"}}, ["failed", "open", "verified"]
        lines = [",".join(map(str, row)) for row in rows]
        result = judge(project, lines, "sn,temp,supply,ripple (mV)", item, articles=["FM1", "FM2"])
        assert result["verdict"] == words[min(expected.values())]
        for article, *condition in cells:
            assert result["articles"][article] == words[min(v for c, v in expected.items() if c[0] == article)]
            worst = min(v for c, v in expected.items() if list(c[1:]) == condition)
            assert result["conditions"][", ".join(condition)] == words[worst]


@pytest.mark.parametrize(
    ("row", "verdict", "status"),
    [
        (",low,6", "open", "unaccounted"),
        ("hto,low,6", "open", "unaccounted"),
        ("colt,low,6", "verified", "unused"),
        (",low,1", "verified", "unused"),
        ("ambient,low,9", "verified", "unaccounted"),
        ("ambient,low,1", "verified", "unused"),
    ],
)
def test_a_row_of_no_listed_condition_is_never_silent(project, row, verdict, status):
    result = judge(project, [*PASSING, row])
    assert result["verdict"] == verdict
    assert [(part["status"], part["rows"]) for part in result["not_counted"]] == [(status, 1)]
    assert ("unaccounted" if status == "unaccounted" else "rows_skipped") in codes(result)


def test_limits_by_a_column_need_no_data_for_each_value_but_a_limit_for_each_row(project):
    result = judge(project, PASSING[2:], for_each=None)
    assert (result["verdict"], result["conditions"]) == ("verified", {"cold": "verified"})
    for rows in ([*PASSING, "warm,low,1"], [*PASSING, ",low,1"], ["warm,low,1"]):
        result = judge(project, rows, for_each=None)
        assert result["verdict"] == "open" and "no_limit" in codes(result)
    aside = ITEM | {"set_aside": [{"where": {"temp": "warm"}, "reason": "Only a rehearsal."}]}
    assert judge(project, [*PASSING, "warm,low,1"], item=aside, for_each=None)["verdict"] == "verified"


def test_an_uncounted_failure_stands_though_no_counted_row_shares_its_limit(project):
    item = ITEM | {"where": {"supply": "high"}}
    assert judge(project, ["cold,high,7", "hot,,6"], item=item, for_each=None)["verdict"] == "open"
    assert judge(project, ["hot,high,4", "cold,,6"], item=item, for_each=None)["verdict"] == "verified"


def test_headings_and_cells_may_be_spelt_differently(project):
    keys = {"for_each": {"Temp": ["HOT"], "Supply": [24, 32]}, "max": by_temp(hot="5 mV")}
    result = judge(project, ["Hot,24.0,4", "hot ,32,4"], "TEMP,Supply (V),ripple (mV)", **keys)
    assert result["conditions"] == {"HOT, 24": "verified", "HOT, 32": "verified"}


def test_limits_in_different_units(project):
    limits = by_temp(hot="5 mV", cold="0.0065 V")
    assert judge(project, PASSING, max=limits)["conditions"]["cold, high"] == "failed"
    assert judge(project, PASSING, max=limits)["conditions"]["cold, low"] == "verified"


def test_each_condition_has_its_own_trials_and_threshold(project):
    """With no failure, 22 trials show 90% at 10% risk, and 11 show 80%."""
    project.table("t.csv", temp=["hot"] * 21 + ["cold"] * 11, result=["pass"] * 32)
    keys = {"kind": "pass_fail", "approach": "classical", "risk": "10%", "reliability": by_temp(hot="90%", cold="80%")}
    result = project.judge(keys, {"id": "E", "kind": "trials", "file": "t.csv", "outcome": "result"})
    assert result["conditions"] == {"hot": "open", "cold": "verified"}


def test_each_mode_has_its_own_budget(project):
    project.table("t.csv", temp=["hot", "hot", "cold"], part=["radio", "fan", "radio"], watts=[2, 2, 2])
    item = {"id": "E", "kind": "items", "file": "t.csv", "name": {"column": "part"}, "value": {"column": "watts"}}
    keys = {"kind": "budget", "for_each": {"temp": ["hot", "cold"]}, "max": by_temp(hot="3 W", cold="3 W")}
    assert project.judge(keys, item | {"unit": "W"})["conditions"] == {"hot": "failed", "cold": "verified"}


def test_each_limit_can_be_a_parameter(project):
    project.write("requirements/p.yaml", {"parameters": [{"id": "COLD_RIPPLE", "value": "6.5 mV"}]})
    result = judge(project, PASSING, max=by_temp(hot="5 mV", cold={"parameter": "COLD_RIPPLE"}))
    assert [result["conditions"][name] for name in ("cold, high", "cold, low")] == ["failed", "verified"]


def test_a_retest_replaces_only_its_own_condition(project):
    project.write("evidence/t.csv", "temp,ripple (mV)\nhot,6\ncold,9\n")
    project.write("evidence/again.csv", "temp,ripple (mV)\nhot,4\n")
    again = {"id": "AGAIN", "file": "again.csv", "date": "2026-02-01", "supersedes": ["E"], "rationale": "Reworked."}
    result = project.judge(check(for_each={"temp": ["hot", "cold"]}), ITEM | {"date": "2026-01-01"}, ITEM | again)
    assert result["conditions"] == {"hot": "verified", "cold": "failed"}


def test_a_row_is_left_to_the_check_that_lists_its_condition(project):
    project.write("evidence/t.csv", "temp,ripple (mV)\nhot,4\ncold,7\n")
    checks = [check(for_each={"temp": [temp]}, max=limit) for temp, limit in by_temp()["values"].items()]
    first = project.declare([requirement("R", checks)], [ITEM]).assess()["requirements"][0]["checks"][0]
    assert (first["verdict"], [part["status"] for part in first["not_counted"]]) == ("verified", ["set_aside"])


def test_a_where_list_points_to_for_each(project):
    item = ITEM | {"where": {"temp": ["hot", "cold"]}}
    result = judge(project, PASSING[:2], item=item, for_each=None, max="5 mV")
    assert any("for_each: {temp: [hot, cold]}" in warning["message"] for warning in result["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max": by_temp(hot="5 mV")}, "no limit for temp cold"),
        ({"max": by_temp(hot="5 mV", cold=None), "min": "0 mV"}, "no limit for temp cold"),
        ({"max": by_temp(hot="5 mV", cold="8 kg")}, "for temp cold"),
        ({"max": {"by": "temp", "values": "5"}}, "a limit for each"),
        ({"quantity": by_temp(hot="a", cold="b")}, "cannot differ by condition"),
        ({"for_each": {"temp": []}, "max": "5 mV"}, "needs a list"),
        ({"for_each": ["temp"]}, "must be a mapping"),
        ({"for_each": {"temp": ["hot", "Hot"]}}, "listed twice"),
        ({"for_each": {"suply": ["low"]}}, "Did you mean 'supply'"),
    ],
)
def test_bad_declarations_are_refused(project, keys, words):
    project.write("evidence/t.csv", "\n".join(["temp,supply,ripple (mV)", *PASSING]))
    assert words in project.refusal(check(**keys), ITEM)


def test_the_gate_sees_a_dropped_condition_and_one_eased_limit(project):
    assert loosenings(project, PASSING, PASSING, new={"for_each": CORNERS | {"supply": ["high"]}})
    assert loosenings(project, PASSING, PASSING, new={"for_each": None})
    eased = loosenings(project, PASSING, PASSING, new={"max": by_temp(hot="4.5 mV", cold="9 mV")})
    assert len(eased) == 1 and "max for temp cold" in eased[0]
    assert loosenings(project, PASSING, PASSING, old={"max": "7 mV"})
    assert loosenings(project, PASSING, PASSING, new={"max": "8 mV"})


def test_the_gate_passes_honest_work(project):
    assert not loosenings(project, PASSING[:3], PASSING)
    assert not loosenings(project, PASSING, PASSING[::-1])
    assert not loosenings(project, PASSING, PASSING, old={"max": "8 mV", "for_each": None})
    assert not loosenings(project, PASSING, PASSING, new={"max": by_temp(cold="0.008 V", hot="0.005 V")})
    assert not loosenings(project, [*PASSING[:3], "colt,low,6"], PASSING)


def test_the_gate_sees_a_relabelled_or_deleted_row(project):
    for old, new in (("hot,low,6", "cold,low,6"), ("hot,low,6", "ambient,low,6"), ("hot,high,2", "hot,low,2")):
        assert loosenings(project, [*PASSING, old], [*PASSING, new])
    assert loosenings(project, [*PASSING, "hot,low,6", "hot,low,7.5"], [*PASSING, "hot,low,7.5"])


def test_a_signoff_rests_on_the_condition_of_each_row(project):
    judge(project, PASSING)
    project.command("sign", "R", "--by", "Lead", "--role", "Engineering")
    assert project.assess()["requirements"][0]["closure"] == "signed"
    judge(project, ["hot,low,4", "hot,high,3", *PASSING[2:]])
    assert project.assess()["requirements"][0]["closure"] == "stale"


def test_editors_accept_the_keys():
    jsonschema.validate({"requirements": [requirement("R", check())]}, schemas()["requirements.schema.json"])
