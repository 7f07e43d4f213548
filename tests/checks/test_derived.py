import json
import math

import numpy as np
import pytest
from scipy import stats
from support import codes, requirement

POWER = {"kind": "measurement", "quantity": "power", "max": "16 W"}
WIDE = {"id": "E", "kind": "measurements", "file": "t.csv", "derive": {"power": "volts * amps"}}
LONG = WIDE | {key: {"column": key} for key in ("quantity", "value", "unit", "article")}
UNCERTAIN = {"uncertainty": {"volts": "0.1 V", "amps": "5 mA"}}
PAIRS = "A,volts,28,V,x\nB,amps,0.55,A,x\nA,amps,500,mA,x\nB,volts,28.2,V,x\n"


def wide(project, rows):
    project.write("evidence/t.csv", "volts (V),amps (mA),phase\n" + rows)


def long(project, rows):
    project.write("evidence/t.csv", "article,quantity,value,unit,phase\n" + rows)


def one_pair(project, item, volts, amps):
    if item is WIDE:
        wide(project, f"{volts},{amps},x\n")
    else:
        long(project, f"A,volts,{volts},V,x\nA,amps,{amps},mA,x\n")


def test_a_chain_counts_an_input_that_it_uses_twice(project):
    for volts, amps in np.random.default_rng(1).uniform([1, 100], [30, 900], (3, 2)):
        wide(project, f"{volts},{amps},x\n")
        item = WIDE | UNCERTAIN | {"derive": {"power": "volts^2 / load", "load": "volts / amps"}}
        result = project.judge(POWER | {"risk": "5%"}, item)
        assert result["estimate"] == pytest.approx(volts * amps / 1000)
        assert result["standard_uncertainty"] == pytest.approx(math.hypot(amps * 1e-4, volts * 0.005), rel=1e-5)
    assert any("power = volts^2 / load, where load = volts / amps" in line for line in result["assumptions"])


@pytest.mark.parametrize("row", ["28,,x", "28,0,x"])
def test_a_blank_or_a_division_by_zero_is_missing(project, row):
    wide(project, f"28,500,x\n{row}\n")
    check = POWER | {"quantity": "load", "max": "99 ohm"}
    assert project.judge(check, WIDE | {"derive": {"load": "volts / amps"}})["verdict"] == "open"


@pytest.mark.parametrize(
    ("derive", "said"),
    [
        ({"power": "volts * amp"}, "Did you mean 'amps'"),
        ({"power": "volts + amps"}, "e.yaml:"),
        ({"power": "2 * heat", "heat": "power"}, "power → heat → power"),
        ({"power": "volts * amps", "phase": "2 * volts"}, "already has a column"),
    ],
)
def test_bad_formulas_are_explained(project, derive, said):
    wide(project, "28,500,x\n")
    assert said in project.refusal(POWER, WIDE | {"derive": derive})


def test_long_readings_are_paired_by_their_labels(project):
    long(project, PAIRS)
    result = project.judge(POWER | {"risk": "5%"}, LONG | UNCERTAIN)
    assert (result["verdict"], result["estimate"]) == ("verified", pytest.approx(15.51))
    assert not codes(result)
    assert result["standard_uncertainty"] == pytest.approx(math.hypot(0.055, 0.141), rel=1e-5)
    long(project, PAIRS + "C,amps,100,mA,x\n")
    assert project.judge(POWER, LONG)["verdict"] == "open"


def test_ambiguous_pairs_are_refused_until_a_column_settles_them(project):
    long(project, PAIRS + "A,amps,600,mA,y\nA,volts,28,V,y\n")
    said = project.refusal(POWER, LONG)
    assert "ambiguous" in said and "t.csv:2" in said and "pair_by: [phase]" in said
    result = project.judge(POWER, LONG | {"pair_by": ["phase"]})
    assert (result["verdict"], result["estimate"]) == ("failed", pytest.approx(16.8))


@pytest.mark.parametrize(("amps", "verdict"), [(900, "open"), (100, "verified")])
def test_a_filtered_row_that_breaks_a_derived_limit_is_unaccounted(project, amps, verdict):
    wide(project, f"28,500,final\n28,{amps},finl\n28,see note,setup\n")
    result = project.judge(POWER, WIDE | {"where": {"phase": "final"}})
    assert (result["verdict"], "unaccounted" in codes(result)) == (verdict, verdict == "open")
    long(project, PAIRS + f"C,volts,28,V,other\nC,amps,{amps},mA,other\n")
    assert ("unaccounted" in codes(project.judge(POWER, LONG | {"where": {"phase": "x"}}))) == (verdict == "open")


def test_a_mistyped_row_whose_partner_counts_holds_the_check_open(project):
    long(project, "A,volts,28,V,final\nA,amps,500,mA,final\nA,amps,900,mA,finl\n")
    assert project.judge(POWER, LONG | {"where": {"phase": "final"}})["verdict"] == "open"


def test_openhtf_readings_are_paired_by_record(project):
    def record(article, **values):
        measured = {
            name: {"name": name, "outcome": "PASS", "measured_value": value, "units": {"suffix": name[0].upper()}}
            for name, value in values.items()
        }
        phases = [{"name": "test", "outcome": "PASS", "measurements": measured}]
        content = {"dut_id": article, "station_id": "S", "outcome": "PASS", "start_time_millis": 1, "phases": phases}
        project.write(f"evidence/{article}.json", json.dumps(content))

    record("A", volts=28, amps=0.5)
    record("B", volts=30, amps=0.4)
    result = project.judge(POWER, WIDE | {"file": "*.json"})
    assert (result["verdict"], result["estimate"]) == ("verified", pytest.approx(14))
    record("C", volts=30)
    assert project.judge(POWER, WIDE | {"file": "*.json"})["verdict"] == "open"


def test_monte_carlo_envelope_and_cycling_judge_a_derived_quantity(project):
    wide(project, "".join(f"28,{500 + n},x\n" for n in range(60)))
    check = {"kind": "monte_carlo", "output": "power", "unit": "W", "coverage": "90%", "risk": "10%"}
    assert project.judge(check | {"max": 16}, WIDE | {"kind": "samples"})["verdict"] == "verified"
    assert project.judge(check | {"max": 14.5}, WIDE | {"kind": "samples"})["verdict"] == "failed"
    for limit, verdict in (("16 W", "verified"), ("15 W", "failed")):
        check = {"kind": "envelope", "x": "amps", "quantity": "power", "upper": [["500 mA", limit], ["559 mA", limit]]}
        assert project.judge(check, WIDE)["verdict"] == verdict
    levels = [20, *([62] * 20 + [-22] * 20) * 2, 20]
    rows = "".join(f"{at},{level + 3},{level - 3}\n" for at, level in enumerate(levels))
    project.write("evidence/t.csv", "t (min),top (degC),base (degC)\n" + rows)
    check = {"kind": "cycling", "time": "t", "quantity": "mid", "hot": "60 degC", "cold": "-20 degC", "cycles": 2}
    check["dwell"] = "10 min"
    assert project.judge(check, WIDE | {"derive": {"mid": "(top + base) / 2"}})["verdict"] == "verified"
    assert project.judge(check, WIDE | {"derive": {"mid": "min(top, base)"}})["verdict"] != "verified"


@pytest.mark.parametrize("item", [WIDE, LONG])
def test_sign_offs_rest_on_formulas_and_inputs(project, item):
    def closure():
        return project.assess()["requirements"][0]["closure"]

    one_pair(project, item, 28, 500)
    project.judge(POWER, item)
    project.command("sign", "R", "--by", "Lead", "--role", "Engineering")
    one_pair(project, item, 14, 1000)
    assert closure() == "stale"
    one_pair(project, item, 28, 500)
    assert closure() == "signed"
    project.edit("evidence/e.yaml", "volts * amps", "abs(volts * amps)")
    assert closure() == "stale"


@pytest.mark.parametrize("item", [WIDE, LONG])
def test_the_gate_stops_a_formula_or_an_edited_input_that_flatters(project, item):
    one_pair(project, item, 28, 900)
    project.declare([requirement("R", POWER | {"evidence": ["E"]})], [item])
    project.commit()
    one_pair(project, item, 28, 500)
    project.command("diff", "HEAD", "--fail-on", "regressed", status=1)
    one_pair(project, item, 28, 900)
    project.edit("evidence/e.yaml", "volts * amps", "volts * amps / 2")
    assert "derive" in str(project.command("diff", "HEAD", "--fail-on", "regressed", status=1))


def test_a_model_draws_a_reading_from_its_uncertainty(project):
    first = {"id": "A", "kind": "measurements", "value": "2 kg", "uncertainty": "30 g"}
    second = {"id": "B", "kind": "measurements", "value": "500 g", "uncertainty": "40 g"}
    check = {"kind": "model", "formula": "a + b", "inputs": {"a": "A", "b": "B"}, "max": "2.6 kg", "risk": "5%"}
    result = project.judge(check | {"evidence": []}, first, second)
    assert result["verdict"] == "verified"
    assert result["sampling"]["risk_in_draws"] == pytest.approx(stats.norm.sf(2), abs=0.002)
    assert project.judge(check | {"evidence": []}, first, second | {"value": ["500 g", "TBD"]})["verdict"] == "open"


def test_a_model_takes_quantities_of_one_table(project):
    inputs = {"volts": "E", "amps": "E"}
    check = {"kind": "model", "formula": "volts * amps", "inputs": inputs, "max": "16 W", "risk": "5%", "evidence": []}
    wide(project, "".join(f"{volts},{14000 / volts},x\n" for volts in np.random.default_rng(2).uniform(10, 200, 200)))
    assert project.judge(check, WIDE)["verdict"] == "verified"
    long(project, "A,other,1,s,x\nA,volts,28,V,x\nA,amps,500,mA,x\n")
    result = project.judge(check, LONG | UNCERTAIN)
    assert (result["verdict"], result["estimate"]) == ("verified", pytest.approx(14, rel=1e-3))
    long(project, PAIRS)
    assert "'derive'" in project.refusal(check, LONG)


def test_an_assertion_judges_a_derived_quantity_and_prints_its_formula(project):
    wide(project, "28,500,x\n28,550,x\n")
    result = project.judge({"kind": "assertion", "always": "power <= 16 W"}, WIDE)
    assert result["verdict"] == "verified"
    assert any("power = volts * amps" in line for line in result["assumptions"])
    assert project.judge({"kind": "assertion", "always": "power <= 15 W"}, WIDE)["verdict"] == "failed"
    wide(project, "28,500,final\n28,950,finl\n")
    result = project.judge({"kind": "assertion", "always": "power <= 16 W"}, WIDE | {"where": {"phase": "final"}})
    assert result["verdict"] == "open"


@pytest.mark.parametrize("item", [WIDE, LONG | {"pair_by": ["phase"]}])
def test_conditions_and_groups_apply_to_a_derived_quantity(project, item):
    if item is WIDE:
        wide(project, "28,500,hot\n28,600,cold\n")
    else:
        long(project, "A,volts,28,V,hot\nA,amps,500,mA,hot\nA,amps,600,mA,cold\nA,volts,28,V,cold\n")
    result = project.judge(POWER | {"for_each": {"phase": ["hot", "cold", "warm"]}}, item)
    assert result["conditions"] == {"hot": "verified", "cold": "failed", "warm": "open"}
    assert project.judge(POWER | {"statistic": "sum", "per": "phase"}, item)["estimate"] == pytest.approx(16.8)


def test_a_formula_can_use_a_parameter(project):
    wide(project, "28,500,x\n")
    project.write("requirements/p.yaml", {"parameters": [{"id": "LOAD", "value": "56 ohm"}]})
    assert project.judge(POWER, WIDE | {"derive": {"power": "volts^2 / LOAD"}})["estimate"] == pytest.approx(14)


def test_a_derived_quantity_can_be_the_clock_or_the_other_column(project):
    project.write("evidence/t.csv", "ticks,volts (V),amps (A)\n0,10,1\n10,10,1\n20,10,3\n")
    item = WIDE | {"derive": {"power": "volts * amps", "t": "ticks * 0.1 s"}}
    result = project.judge(POWER | {"statistic": {"integral": "t"}, "max": "40 J"}, item)
    assert result["estimate"] == pytest.approx(30)
    result = project.judge(POWER | {"quantity": "amps", "statistic": {"at_max": "power"}, "max": "4 A"}, item)
    assert result["estimate"] == pytest.approx(3)
    check = {"kind": "assertion", "time": "t", "when": "ticks >= 10", "then": "power > 20 W", "within": "5 s"}
    assert project.judge(check, item)["verdict"] == "verified"


def test_an_impossible_temperature_does_not_hide_in_a_difference(project):
    project.write("evidence/t.csv", "inlet (degC),outlet (degC)\n20,25\n20,-999\n")
    check, item = POWER | {"quantity": "rise", "max": "10 degC"}, WIDE | {"derive": {"rise": "outlet - inlet"}}
    assert project.judge(check, item)["verdict"] == "open"
    project.edit("evidence/t.csv", "-999", "28")
    result = project.judge(check, item)
    assert (result["verdict"], result["estimate"]) == ("verified", pytest.approx(8))


def test_the_gate_sees_a_failing_pair_deleted(project):
    long(project, PAIRS + "C,volts,28,V,x\nC,amps,900,mA,x\n")
    project.declare([requirement("R", POWER | {"evidence": ["E"]})], [LONG])
    project.commit()
    long(project, PAIRS)
    project.command("diff", "HEAD", "--fail-on", "regressed", status=1)


def test_a_loggers_marker_in_an_input_is_pointed_out(project):
    wide(project, "28,500,x\n28.1,510,x\n27.9,505,x\n28,-999,x\n")
    assert "likely_marker" in codes(project.judge(POWER, WIDE))


@pytest.mark.parametrize(("formula", "is_assumed"), [("a - 0.5 V", True), ("b - a", True), ("2 * a * b", False)])
def test_a_column_that_takes_the_unit_beside_it_warns(project, formula, is_assumed):
    project.write("evidence/t.csv", "a,b (V)\n1,2\n")
    check = project.judge(POWER | {"max": "5 V"}, WIDE | {"derive": {"power": formula}})
    assert (check["verdict"], "unit_assumed" in codes(check)) == ("verified", is_assumed)
