"""A verdict that needs many results from each of a few units warns, and evidence from many units does not."""

import numpy as np
import pytest
from support import codes, exposure, requirement, trials

from closeout.stats.binomial import Tally
from closeout.stats.dependence import UnitTrials, once_per_unit

# With no failure, 0.9 at 10% risk needs 22 trials or missions: 0.9 ** 21 is 0.109, and 0.9 ** 22 is 0.098.
PASS_FAIL = {"kind": "pass_fail", "reliability": 0.9, "risk": 0.1, "approach": "classical", "evidence": ["E"]}
LIFE = PASS_FAIL | {"kind": "life", "mission": "1 yr"}
SYSTEM = {"kind": "system", "reliability": 0.9, "risk": 0.1, "approach": "classical", "draws": 2000}
SYSTEM |= {"structure": {"series": ["a"]}, "blocks": {"a": "E"}}
MODEL = {"kind": "model", "formula": "x", "inputs": {"x": "E"}, "risk": 0.1, "draws": 2000}
TABLE = {"id": "E", "kind": "trials", "file": "t.csv", "outcome": "Result"}
LABELLED = TABLE | {"article": {"column": "Serial"}}


def judged(project, check, *items):
    project.declare([requirement("R", check)], list(items))
    return project.assess()["requirements"][0]["checks"][0]


def warns(project, check, *items):
    result = judged(project, check, *items)
    assert result["verdict"] == "verified"
    return "few_units" in codes(result)


def cycled(project, units, rows=66):
    project.table("t.csv", Trial=range(rows), Serial=[f"SN{n % units}" for n in range(rows)], Result=["pass"] * rows)


def facts(result):
    return {fact["label"]: fact["value"] for fact in result["facts"]}


@pytest.mark.parametrize(
    "check", [PASS_FAIL, SYSTEM, MODEL | {"formula": "1 - x", "max": 0.1}], ids=lambda c: c["kind"]
)
def test_trials_warn_only_when_they_come_from_few_units(project, check):
    cycled(project, 3)
    assert warns(project, check, LABELLED)
    assert not warns(project, check, TABLE)
    assert warns(project, check, trials("E", 4, 0, acceleration=20))
    cycled(project, 66)
    assert not warns(project, check, LABELLED)


@pytest.mark.parametrize(("units", "expected"), [(21, True), (22, False)])
def test_the_warning_ends_when_the_units_alone_are_enough(project, units, expected):
    cycled(project, units)
    assert warns(project, PASS_FAIL, LABELLED) is expected
    assert warns(project, PASS_FAIL, trials("E", units, 0, acceleration=20)) is expected
    assert warns(project, LIFE, exposure("E", units, "3 yr")) is expected


@pytest.mark.parametrize(
    "check",
    [LIFE, SYSTEM | {"mission": "1 yr"}, MODEL | {"formula": "exp(-8766 * x)", "min": 0.9}],
    ids=lambda c: c["kind"],
)
def test_one_unit_run_for_many_missions(project, check):
    assert warns(project, check, exposure("E", 1, "23 yr"))
    assert not warns(project, check, exposure("E", 23, "1 yr"))


def test_an_mtbf_has_no_mission_to_repeat(project):
    check = {"kind": "life", "mtbf": "1 yr", "risk": 0.1, "approach": "classical", "evidence": ["E"]}
    assert not warns(project, check, exposure("E", 1, "23 yr"))


def test_one_article_in_many_items_is_one_unit(project):
    names = [f"E{n}" for n in range(22)]
    for check, item in ((PASS_FAIL, lambda name: trials(name, 1, 0)), (LIFE, lambda name: exposure(name, 1, "1 yr"))):
        assert warns(project, check | {"evidence": names}, *(item(name) | {"article": "QM"} for name in names))
        assert not warns(project, check | {"evidence": names}, *(item(name) | {"article": name} for name in names))


def test_a_unit_may_count_for_every_cycle_of_one_mission(project):
    cycled(project, 23, rows=69)
    assert not warns(project, SYSTEM | {"cycles": 3}, LABELLED)


@pytest.mark.parametrize(("units", "expected"), [(3, True), (60, False)])
def test_a_models_samples_from_few_units(project, units, expected):
    values = np.random.default_rng(0).normal(size=60).round(3).tolist()
    project.table("s.csv", Serial=[f"SN{n % units}" for n in range(60)], x=values)
    item = {"id": "E", "kind": "samples", "file": "s.csv", "article": {"column": "Serial"}}
    assert warns(project, MODEL | {"max": 10}, item) is expected


def test_a_reason_answers_the_warning_and_is_printed(project):
    cycled(project, 3)
    project.write("closeout.yaml", {"hold_open": ["few_units"]})
    held = judged(project, PASS_FAIL, LABELLED)
    assert held["verdict"] == "open"
    assert "66 trials that are counted come from 3 units" in held["to_close"]
    answered = judged(project, PASS_FAIL | {"independent": "These three units fly."}, LABELLED)
    assert answered["verdict"] == "verified"
    assert facts(answered)["Taken as independent"] == "These three units fly."
    assert facts(answered)["Units and lots"] == "3 units; lots not recorded"


def test_each_units_share_of_failures_is_kept():
    # Shares of 0.5, 0.25 and 0 add up to 0.75 of a failure, which rounds up.
    records = [UnitTrials(Tally(2, 2), 2), UnitTrials(Tally(3, 1), 3), UnitTrials(Tally(9, 0), 9, units=8)]
    assert once_per_unit(records) == Tally(9, 1)


def test_counting_once_changes_nothing_if_no_unit_exceeds_a_mission():
    for passed, failed in np.random.default_rng(0).integers(0, 4, (50, 2, 6)).tolist():
        records = [UnitTrials(Tally(good, bad), good) for good, bad in zip(passed, failed, strict=True)]
        assert once_per_unit(records, cycles=6) == Tally(sum(passed), sum(failed))
