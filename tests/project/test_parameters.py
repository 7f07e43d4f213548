"""Parameters: their values, their use in checks and text, and what a change to one does."""

import json
import random

import jsonschema
import openpyxl
import pytest
import yaml
from support import by_id, codes, exposure, pdf_text, requirement, trials

from closeout.project.schemas import schemas

READING = {"id": "E", "kind": "measurements", "value": "0.4 min"}


def declare(project, **parameters):
    """A text that starts with = is a formula."""
    listed = [
        {"id": name}
        | (given if isinstance(given, dict) else {"formula": given[1:]} if given[0] == "=" else {"value": given})
        for name, given in parameters.items()
    ]
    project.write("requirements/z.yaml", {"parameters": listed})
    return project


def use(name):
    return {"parameter": name}


def at_most(limit, **more):
    return {"kind": "measurement", "max": limit, "evidence": ["E"], **more}


@pytest.fixture
def linked(project):
    requirements = [
        requirement("R", at_most(use("HALF")), text="At most {{HALF}}, {{ LATENCY }} in all; {{draft}} {x}."),
        requirement("S", at_most(use("OTHER"))),
    ]
    return declare(project.declare(requirements, [READING]), LATENCY="60 s", HALF="=LATENCY / 2", OTHER="50 s")


@pytest.mark.parametrize(
    ("parameters", "shown"),
    [
        ({"A": "10 yr", "X": "=2 * A"}, "20 yr"),
        ({"A": "5000 cycles", "X": "=4 * A"}, "20000 cycles"),
        ({"A": "2 kg", "B": "500 g", "X": "=A + B"}, "2.5 kg"),
        ({"A": "2 kg", "B": "10%", "X": "=A * (1 + B)"}, "2.2 kg"),
        ({"A": "28 V", "B": "2 A", "X": {"formula": "A * B", "unit": "W"}}, "56 W"),
        ({"A": "1 min", "B": "20 s", "X": "=A / B"}, "3"),
        ({"A": "0.1", "B": "0.2", "X": "=A + B"}, "0.3"),
        ({"A": "2%", "X": "=1 - A"}, "0.98"),
        ({"A": "50 degC", "B": {"value": "18 degF", "difference": True}, "X": "=A + B"}, "60 degC"),
        ({"A": "90 s", "X": {"formula": "A", "unit": "min"}}, "1.5 min"),
        ({"X": {"value": "3", "unit": "mm"}}, "3 mm"),
    ],
)
def test_a_formula_carries_units(project, parameters, shown):
    declare(project.declare([requirement("R", text="{{X}}")]), **parameters)
    assert project.assess()["requirements"][0]["text"] == shown


def test_sums_in_mixed_units_match_arithmetic_by_hand(project):
    generator, metres = random.Random(1), {"mm": 0.001, "m": 1, "in": 0.0254, "ft": 0.3048}
    terms = {f"P{index}": (generator.randint(1, 999), generator.choice(list(metres))) for index in range(12)}
    given = {name: f"{number} {unit}" for name, (number, unit) in terms.items()}
    declare(project.declare([requirement("R")]), X={"formula": " + ".join(terms), "unit": "m"}, **given)
    total = sum(number * metres[unit] for number, unit in terms.values())
    assert by_id(project.assess()["parameters"])["X"]["value"] == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize(
    ("check", "evidence"),
    [
        ({"kind": "pass_fail", "reliability": "90%", "risk": "0.1", "approach": "classical"}, trials("E", 30, 0)),
        (
            {"kind": "life", "reliability": "0.9", "mission": "10 days", "confidence": "80%", "approach": "classical"},
            exposure("E", 10, "100 days"),
        ),
        ({"kind": "measurement", "min": "10 s", "max": "0.5 min", "required_margin": "10%"}, READING),
    ],
)
def test_a_parameter_is_judged_and_signed_as_the_typed_value_is(project, check, evidence):
    typed = project.declare([requirement("R", check | {"evidence": ["E"]})], [evidence]).assess()["requirements"][0]
    values = {key.upper(): value for key, value in check.items() if value[0].isdigit()}
    named = check | {key.lower(): use(key) for key in values} | {"evidence": ["E"]}
    declare(project.declare([requirement("R", named)], [evidence]), **values)
    result = project.assess()["requirements"][0]
    assert (result["checks"], result["fingerprint"]) == (typed["checks"], typed["fingerprint"])
    assert sorted(result["parameters"]) == sorted(values)
    for name in ("r", "z"):
        declared = yaml.safe_load((project.root / f"requirements/{name}.yaml").read_text())
        jsonschema.validate(declared, schemas()["requirements.schema.json"])


def test_a_model_takes_a_parameter_by_name_and_may_have_an_input_called_parameter(project):
    check = {"kind": "model", "formula": "parameter * MASS", "inputs": {"parameter": "3"}, "max": "7 kg"}
    assert declare(project, MASS="2 kg").judge(check)["estimate"] == pytest.approx(6)
    assert declare(project, MASS="3 kg").judge(check)["verdict"] == "failed"


def test_results_say_where_each_is_used(linked):
    results = linked.assess()
    assert results["requirements"][0]["text"] == "At most 30 s, 60 s in all; {{draft}} {x}."
    latency = by_id(results["parameters"])["LATENCY"]
    assert (latency["value"], latency["unit"], latency["requirements"]) == (60, "s", ["R"])
    assert [tuple(place.values()) for place in latency["used_in"]] == [
        ("parameter", "HALF", "formula"),
        ("requirement", "R", "text"),
    ]
    assert "HALF = LATENCY / 2 = 30 s" in linked.command("explain", "R").stdout
    assert "R (text, max)" in linked.command("explain", "HALF").stdout
    assert "Did you mean 'HALF'?" in linked.command("explain", "HALFF", status=2).stderr


def test_the_report_lists_them(linked):
    linked.command("run")
    text = pdf_text(linked.reports / "verification-report.pdf")
    assert "from LATENCY / 2" in text
    assert "Parameters: HALF = LATENCY / 2 = 30 s; LATENCY = 60 s." in text


def test_a_change_stales_only_its_users_and_the_gate_names_it(linked):
    for name in "RS":
        linked.command("sign", name, "--by", "Lead", "--role", "Engineering")
    linked.run()
    old = linked.write("old.json", json.dumps(linked.results()))
    linked.edit("requirements/z.yaml", "60 s", "90 s")
    linked.run()
    first, second = linked.results()["requirements"]
    assert (first["closure"], second["closure"], first["checks"][0]["margin"]) == ("stale", "signed", 21)
    assert "parameter LATENCY has changed" in first["signoffs"][0]["changes"]
    printed = " ".join(linked.command("diff", old, "--fail-on", "regressed", status=1).stdout.split())
    assert "60 s → 90 s. Used by R." in printed
    assert "max: 30 → 45" in printed


@pytest.mark.parametrize(
    ("text", "limit", "warns"),
    [
        ("98% shall arrive within {{A}}.", "90 s", True),
        ("It shall arrive within {{A}}.", "60 s", False),
        ("It shall arrive within {{A}}.", "50 s", False),
        ("It shall arrive within {{A}} of 100 s.", "160 s", False),
    ],
)
def test_a_limit_is_compared_with_the_value_shown(project, text, limit, warns):
    declare(project.declare([requirement("R", at_most(limit), text=text)], [READING]), A="1 min")
    assert ("limit_unlike_text" in codes(project.assess()["requirements"][0])) == warns


@pytest.mark.parametrize(
    ("parameters", "check", "words"),
    [
        ({"TOP": "1 s"}, at_most(use("TOPP")), ["r.yaml:7", "no parameter 'TOPP'", "Did you mean 'TOP'?"]),
        ({"TOP": "1 s", "X": "=2 * TOPP"}, at_most(use("X")), ["z.yaml:5", "position 5", "Did you mean 'TOP'?"]),
        ({"A": "=B", "B": "=2 * A", "X": "=A"}, at_most(use("X")), ["circle", "position", "A → B"]),
        ({"A": "1 s", "B": "1 kg", "X": "=A + B"}, at_most(use("X")), ["z.yaml:7", "kg", "position"]),
        ({"A": "0", "X": "=1 / A"}, at_most(use("X")), ["no finite value"]),
        ({"X": "TBD"}, at_most(use("X")), ["z.yaml:3", "not a number"]),
        ({"X": "1,5 s"}, at_most(use("X")), ["not a known unit"]),
        ({"X": "60 s"}, at_most("1 s", risk=use("X")), ["not a probability", "The parameter X is 60 s"]),
        ({"X": "60 s"}, at_most(use("X"), min=5), ["'min' has no unit", "Write 5 s"]),
        ({"X": "60 s"}, at_most(use("X") | {"times": 2}), ["no other key"]),
    ],
)
def test_one_mistake_gives_one_clear_error(project, parameters, check, words):
    refusal = declare(project, **parameters).refusal(check, READING)
    assert [word for word in words if word not in refusal] == [], refusal
    assert len(refusal.splitlines()) == 2, refusal


@pytest.mark.parametrize("ending", ["csv", "xlsx", "reqif"])
def test_an_export_imports_back_with_its_placeholders(linked, ending):
    linked.command("export", "-o", exported := linked.root / f"out.{ending}")
    linked.edit("requirements/z.yaml", "60 s", "90 s")
    assert "0 updated" in linked.command("import", exported).stdout


def test_a_specification_that_spells_out_the_value_keeps_the_placeholder(linked):
    sheet = linked.write("r.csv", 'ID,Text\nR,"At most 30 s, 60 s in all; {{draft}} {x}."\n')
    assert "0 updated" in linked.command("import", sheet).stdout


def test_a_sheet_is_imported_and_updated_whole_or_not_at_all(linked):
    heading = "Parameter,Description,Value,Units,Formula\n"
    sheet = linked.write("limits.csv", heading + "LATENCY,End to end,2,min,\nSPARE,,,s,LATENCY - HALF\n")
    linked.command("sign", "R", "--by", "Lead", "--role", "Engineering")
    linked.edit("requirements/z.yaml", "- id: LATENCY", "# Agreed at the review.\n- id: LATENCY")
    printed = linked.command("import", sheet, "--parameters").stdout
    assert "1 new, 1 updated" in printed
    assert "This voids 1 sign-off" in printed
    assert by_id(linked.assess()["parameters"])["SPARE"]["shown"] == "60 s"
    assert "2 unchanged" in linked.command("import", sheet, "--parameters").stdout
    before = (linked.root / "requirements/z.yaml").read_text()
    assert "# Agreed at the review." in before
    for row in ("NEW,,TBD,,", "NEW,,,,MISSING", "OTHER,,6,s,", ",,5,s,", "NEW,,1,s,OTHER"):
        linked.write("limits.csv", f"{heading}OTHER,,5,s,\n{row}\n")
        assert "limits.csv:3" in linked.command("import", sheet, "--parameters", status=2).stderr
        assert (linked.root / "requirements/z.yaml").read_text() == before
    linked.write("limits.csv", "ID,Value\nHALF,10 s\n")
    linked.command("import", sheet, "--parameters")
    assert linked.assess()["requirements"][0]["verdict"] == "failed"


def test_a_workbook_keeps_its_percentages_and_its_heading_s_unit(project):
    book = openpyxl.Workbook()
    for row in (["Symbol", "Value (kg)", "Unit"], ["DRY-MASS", 1.1 + 0.1, None], ["GROWTH", 0.2, "%"]):
        book.active.append(row)
    book.active["B3"].number_format = "0%"
    book.save(sheet := project.root / "limits.xlsx")
    project.command("import", sheet, "--parameters")
    declare(project.declare([requirement("R", text="{{DRY-MASS}}, {{X}}")]), X="=`DRY-MASS` * (1 + GROWTH)")
    assert project.assess()["requirements"][0]["text"] == "1.2 kg, 1.44 kg"


def test_degrees_in_two_scales_must_say_which_is_a_difference(project):
    check, reading = at_most(use("X")), READING | {"value": "45 degC"}
    assert "could be a difference" in declare(project, T="50 degC", M="10 K", X="=T - M").refusal(check, reading)
    assert declare(project, T="50 degC", M="10 ΔK", X="=T - M").judge(check, reading)["margin"] == -5
    assert declare(project, T="50 degC", M="10 degC", X="=T - M").judge(check, reading)["margin"] == -5
    rise = declare(project, X={"value": "90 degF", "difference": True}).judge(check, reading)
    assert rise["margin"] == pytest.approx(90 - 45 * 1.8)


def test_a_point_of_a_limit_line_may_be_a_parameter(project):
    project.table("curve.csv", **{"f (Hz)": range(1, 21), "level (V)": [2] * 20})
    check = {"kind": "envelope", "x": "f", "quantity": "level", "upper": [["1 Hz", use("TOP")], ["20 Hz", use("TOP")]]}
    curve = {"id": "E", "kind": "measurements", "file": "curve.csv"}
    assert declare(project, TOP="2500 mV").judge(check, curve)["verdict"] == "verified"
    assert declare(project, TOP="1500 mV").judge(check, curve)["verdict"] == "failed"


LOG = {"id": "E", "kind": "measurements", "file": "log.csv"}


def test_an_assertion_may_name_a_parameter_but_not_one_that_hides_a_column(project):
    project.table("log.csv", **{"bus (V)": [27, 28], "LOAD (A)": [9, 9]})
    check = {"kind": "assertion", "always": "BUS <= bus and bus < 2 * BUS"}
    assert declare(project, BUS="26000 mV").judge(check, LOG)["verdict"] == "verified"
    assert declare(project, BUS="27.5 V").judge(check, LOG)["verdict"] == "failed"
    refusal = declare(project, LOAD="1 A").refusal({"kind": "assertion", "always": "bus * LOAD < 50 W"}, LOG)
    assert "'LOAD' is both a parameter and a column of E" in refusal


def test_a_limit_by_a_column_may_be_a_parameter(project):
    project.table("log.csv", band=["g", "u"], **{"error (mm)": [4, 7]})
    check = at_most({"by": "band", "values": {"g": use("FINE"), "u": use("COARSE")}}, quantity="error")
    assert declare(project, FINE="5 mm", COARSE="=1.5 * FINE").judge(check, LOG)["verdict"] == "verified"
    declared = yaml.safe_load((project.root / "requirements/r.yaml").read_text())
    jsonschema.validate(declared, schemas()["requirements.schema.json"])
    assert declare(project, FINE="4.5 mm", COARSE="=1.5 * FINE").judge(check, LOG)["verdict"] == "failed"


def test_a_parameter_in_a_derived_quantity_is_judged_again_and_stales_its_sign_off(project):
    project.table("log.csv", **{"current (A)": [1, 2]})
    derived = LOG | {"derive": {"power": "BUS * current"}}
    declare(project.declare([requirement("R", at_most("60 W", quantity="power"))], [derived]), BUS="28 V")
    project.command("sign", "R", "--by", "Lead", "--role", "Engineering")
    project.run()
    declare(project, BUS="29 V").run()
    result = project.results()["requirements"][0]
    assert (result["closure"], result["parameters"], result["checks"][0]["margin"]) == ("stale", ["BUS"], 2)


def test_a_parameter_may_not_hide_a_quantity_of_a_long_table(project):
    project.table("log.csv", channel=["bus", "LOAD"], value=[28, 9], unit=["V", "A"])
    long = LOG | {"quantity": {"column": "channel"}, "value": {"column": "value"}, "derive": {"power": "bus * LOAD"}}
    refusal = declare(project, LOAD="1 A").refusal(at_most("50 W", quantity="power"), long)
    assert "'LOAD' is both a parameter and a column of E" in refusal
