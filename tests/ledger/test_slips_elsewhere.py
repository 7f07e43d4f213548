"""Slips in test reports, priors, filters and records of events. All data here are illustrative."""

import datetime

import pytest
from one_failure import KINDS, declare
from support import by_id, codes, pass_fail, requirement, trials

from closeout.assessment.signing import sign
from closeout.project.loading import load_store

REPORT = {"id": "J", "kind": "junit", "file": "j.xml"}


def report(project, failing, name="shuts"):
    good = '<testcase classname="v" name="opens" time="1"><properties><property name="verifies" value="VLV-1"/>'
    bad = f'<testcase classname="v" name="{name}" time="1"><properties>{failing}</properties><failure/></testcase>'
    project.write("evidence/j.xml", f"<testsuite>{good}</properties></testcase>{bad}</testsuite>")


def first_check(project, check, *evidence):
    results = project.declare([requirement("VLV-1", check)], evidence).assess()
    return results["requirements"][0]["checks"][0], results["evidence"][0]["ledger"]


@pytest.mark.parametrize(
    ("failing", "verdict"),
    [
        ('<property name="verfies" value="VLV-1"/>', "open"),
        ('<property name="requirement" value="vlv1"/>', "open"),
        ("", "verified"),
    ],
)
def test_a_failed_test_that_no_check_picks_is_unaccounted_until_it_is_set_aside(project, failing, verdict):
    report(project, failing)
    check, counts = first_check(project, {"kind": "record"}, REPORT)
    assert (check["verdict"], codes(check), counts["counted"], counts["unaccounted"]) == (
        verdict,
        ["unaccounted"],
        1,
        1,
    )
    assert "set_aside: [{where: {test: v.shuts}, reason: WHY}]" in check["warnings"][0]["message"]
    aside = {"set_aside": [{"where": {"test": "v.shuts"}, "reason": "It tests the rig."}]}
    check, counts = first_check(project, {"kind": "record"}, REPORT | aside)
    assert (check["verdict"], counts["set_aside"], project.assess()["unlinked_failures"]) == ("verified", 1, [])


@pytest.mark.parametrize(("name", "verdict"), [("opnes", "open"), ("telemetry", "verified")])
def test_a_failed_test_whose_name_is_a_slip_for_a_listed_one_holds_the_check_open(project, name, verdict):
    report(project, "", name)
    assert (
        first_check(project, {"kind": "record", "tests": ["v.opens"], "evidence": ["J"]}, REPORT)[0]["verdict"]
        == verdict
    )


def test_another_requirements_failed_test_is_its_own(project):
    report(project, '<property name="verifies" value="VLV-2"/>')
    results = project.declare([requirement(f"VLV-{n}", {"kind": "record"}) for n in (1, 2)], [REPORT]).assess()
    assert [(own["verdict"], codes(own["checks"][0])) for own in results["requirements"]] == [
        ("verified", []),
        ("failed", []),
    ]


def test_a_failure_that_a_filter_drops_from_a_prior_holds_the_check_open(project):
    project.table("old.csv", Test=["hot fire"] * 30 + ["hotfire"], Result=["pass"] * 30 + ["fail"])
    prior = {"id": "P", "kind": "trials", "file": "old.csv", "outcome": "Result", "where": {"Test": "hot fire"}}
    check = project.judge(pass_fail("E", prior=["P"]), trials("E", 20, 0), prior | {"rationale": "The same igniter."})
    assert (check["verdict"], "unaccounted" in codes(check)) == ("open", True)


def test_a_listed_value_that_matches_no_row_warns(project):
    rows = [row | {"Test": "hot fire"} for row in KINDS["wide"].good]
    declare(project, KINDS["wide"], rows, evidence={"where": {"Test": ["hot fire", "cold flwo"]}})
    (warning,) = project.assess()["requirements"][0]["checks"][0]["warnings"]
    assert (warning["code"], "'cold flwo'" in warning["message"]) == ("value_unmatched", True)


def test_a_log_that_is_linked_to_nothing_still_speaks_for_the_rows_that_it_filters_out(project):
    project.table("log.csv", Requirement=["B", "A"], Result=["Pass", "Fail"], Campaign=["flight", "trial"])
    log = {"id": "L", "kind": "log", "file": "log.csv", "where": {"Campaign": "flight"}}
    checks = {"A": {"kind": "measurement", "max": "1 kg", "evidence": ["M"]}, "B": {"kind": "record"}}
    project.declare(
        [requirement(*pair) for pair in checks.items()], [log, {"id": "M", "kind": "measurements", "value": "0.5 kg"}]
    )
    project.run()
    assert project.verdicts() == {"A": "open", "B": "verified"}
    project.edit("evidence/log.csv", "Fail", "Pass")
    project.run()
    assert project.verdicts() == {"A": "verified", "B": "verified"}


def test_a_cached_run_sees_the_item_that_accounted_for_some_rows_go(project):
    project.write("closeout.yaml", {"hold_open": ["unaccounted"]})
    rows = [{"Test": "hot", "current (mA)": 8}, {"Test": "cold", "current (mA)": 12}]
    cold = {
        "id": "COLD",
        "kind": "measurements",
        "file": "t.csv",
        "where": {"Test": "cold"},
        "excluded": "A trial run.",
    }
    for more, verdict in (([cold], "verified"), ([], "open")):
        declare(project, KINDS["wide"], rows, evidence={"where": {"Test": "hot"}}, more=more).run()
        assert project.verdicts() == {"R": verdict}
        assert project.results()["evidence"] == project.assess()["evidence"]


def test_a_failure_that_is_added_and_set_aside_at_once_makes_a_signoff_stale(project):
    rows = [{"Shot": 1, "current (mA)": 8}]
    sign(load_store(declare(project, KINDS["wide"], rows).root), ["R"], "Lead", "Test", datetime.date(2026, 4, 1))
    aside = {"set_aside": [{"where": {"Shot": 2}, "reason": "The probe slipped."}]}
    found = declare(project, KINDS["wide"], [*rows, {"Shot": 2, "current (mA)": 12}], evidence=aside).assess()
    assert (found["requirements"][0]["verdict"], found["requirements"][0]["closure"]) == ("verified", "stale")


@pytest.mark.parametrize(
    ("slip", "verdict"),
    [({"Pump": "B"}, "verified"), ({"Pump": ""}, "open"), ({"Build": "1", "Day": "2026-01-01"}, "open")],
)
def test_an_event_that_does_not_count_leaves_no_clean_period_behind(project, slip, verdict):
    project.write("closeout.yaml", {"articles": {"FM1": {"configuration": "2"}}})
    labels = {"Pump": "A", "Build": "2", "Day": "2026-06-01"}
    rows = [labels | {"Hours": 10} | slip, labels | {"Hours": 5000}]
    project.table("t.csv", **{column: [row[column] for row in rows] for column in rows[0]})
    events = {"id": "E", "kind": "events", "file": "t.csv", "time": {"column": "Hours", "unit": "h"}, "end": "9000"}
    events |= {
        "where": {"Pump": "A"},
        "article": "FM1",
        "configuration": {"column": "Build"},
        "date": {"column": "Day"},
    }
    check = project.judge(
        {"kind": "life", "mission": "200 h", "reliability": 0.9, "risk": 0.1, "approach": "classical"}, events
    )
    assert (check["verdict"], by_id(project.assess()["evidence"])["E"]["ledger"]["counted"]) == (verdict, 1)
