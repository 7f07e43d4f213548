"""Limits from a specification's columns and text, and checks that are only proposed."""

import random
from decimal import Decimal

import openpyxl
import pytest
from support import SAMPLES

from closeout.exchange.importing import read_source
from closeout.exchange.limit_wording import limit_in
from closeout.reading.tables import Layout

COLUMNS = ("--min", "Min", "--max", "Max", "--unit", "Unit")


def imported(project, rows, *options, **how):
    path = project.write("spec.csv", f"ID,Requirement,Min,Max,Unit\n{rows}\n")
    return project.command("import", path, *options, **how)


def checks(project, reading=None):
    if reading:
        item = {"id": "E", "kind": "measurements", "value": reading, "verifies": ["A-1"]}
        project.write("evidence/e.yaml", {"evidence": [item]})
    return project.assess()["requirements"][0]["checks"]


def limits(check):
    return tuple(check["declared"].get(key) for key in ("min", "max", "unit"))


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("shall have a mass of no more than 250 g", None, "250 g"),
        ("shall not exceed 1,345 m/s", None, "1345 m/s"),
        ("shall not draw more than 2A", None, "2 A"),
        ("shall never fall below 3.3 V", "3.3 V", None),
        ("shall be no less than 5 N m", "5 N m", None),
        ("shall be at least 12 mm long", "12 mm", None),
        ("shall weigh 3 kg or less", None, "3 kg"),
        ("shall be ≤ 0.5 m/s^2", None, "0.5 m/s^2"),
        ("shall open within 50 ms", None, "50 ms"),
        ("shall be 28 ± 2 V", "26 V", "30 V"),
        ("shall be 3.3 V +/- 100 mV", "3.2 V", "3.4 V"),
        ("shall be 28 V ± 5%", "26.6 V", "29.4 V"),
        ("shall be held at 20 °C ± 2 K", "18 °C", "22 °C"),
        ("shall stay between 10 and 35 °C", "10 °C", "35 °C"),
        ("shall stay between −20 degrees C and +5 degrees C", "-20 degrees C", "5 degrees C"),
        ("shall deliver from 900 mV to 1.1 V", "900 mV", "1.1 V"),
    ],
)
def test_clear_wording(text, low, high):
    found = {side: str(amount) for side, amount in limit_in(f"The unit {text}.").items()}
    assert (found.get("min"), found.get("max")) == (low, high)


@pytest.mark.parametrize(
    "text",
    [
        "The valve shall conform to drawing 250.",
        "The valve shall weigh 250 g.",
        "The valve shall weigh at most 250 g (TBC).",
        "The valve shall weigh at most TBD g.",
        "The valve shall weigh at most 1,5 kg.",
        "The valve shall weigh at most 1 500 g.",
        "The valve shall weigh at most 250 g and draw at most 2 A.",
        "The valve shall weigh at most 250 g more than the pump.",
        "The 28 V bus shall carry at most 2 A.",
        "No valve shall weigh more than 250 g.",
        "The valve need not weigh at most 250 g.",
        "The mode shall not lie between 10 and 35 Hz.",
        "The tone shall not be between 10 and 35 Hz.",
        "The tone shall be outside 28 ± 2 Hz.",
        "The output shall rise from 0 to 5 V.",
        "The unit shall stop for voltages greater than 30 V.",
        "The valve shall not open within 5 s.",
        "If armed, the valve shall draw at most 2 A.",
        "In eclipse, the heater shall draw at most 2 A.",
        "The valve shall draw at most 2 A when closed.",
        "The valve shall draw at most 2 A at start.",
        "The radio shall operate between 10 and 35 °C.",
        "The temperature rise shall not exceed 10 °C.",
        "The bus shall stay between 30 and 26 V.",
        "The bus shall stay between 3 kg and 26 V.",
        "The humidity shall be 50 ± 5 %.",
        "The hole shall be within 2 mm.",
        "The queue shall hold at least 16 messages.",
        "The MTBF shall be at least 5000 h.",
    ],
)
def test_unclear_wording(text):
    assert limit_in(text) == {}


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="The public samples are absent.")
def test_the_sample_specifications_get_no_proposal():
    """None of them states a limit with a number and a unit (model-labelled)."""
    sources = (read_source(path, Layout(), {}, True) for path in (SAMPLES / "requirements").iterdir())
    texts = [item.text for source in sources for item in source.items]
    assert (len(texts), list(filter(limit_in, texts))) == (550, [])


def test_a_tolerance_is_exact():
    draw = random.Random(1)
    for _ in range(100):
        nominal, spread = Decimal(draw.randint(-9999, 9999)) / 100, Decimal(draw.randint(1, 999)) / 1000
        sides = limit_in(f"The bus shall be {nominal} ± {spread} V.")
        assert (sides["min"].size, sides["max"].size) == (nominal - spread, nominal + spread)


@pytest.mark.parametrize(
    "verify",
    [
        "{kind: measurement, min: 26 V, max: 30 V, facility: Lab}  # agreed",
        "\n      kind: measurement\n      min: 26\n      max: 30  # agreed\n      unit: V\n      facility: Lab",
        "\n      - min: 26 V\n        kind: measurement  # agreed\n        max: 30 V\n        facility: Lab",
    ],
)
def test_importing_again_changes_only_the_limits(project, verify):
    path = project.write(
        "requirements/spec.yaml", f"requirements:\n  - id: A-1\n    text: Bus.\n    verify: {verify}\n"
    )
    imported(project, "A-1,Bus.,26,30,V", *COLUMNS)
    assert checks(project, "28500 mV")[0]["verdict"] == "verified"
    assert "max 30 V → max 28 V" in imported(project, "A-1,Bus.,,28,V", *COLUMNS).stdout
    [check] = checks(project)
    assert (limits(check), check["verdict"], check["declared"]["facility"]) == ((None, 28, "V"), "failed", "Lab")
    assert "# agreed" in (text := path.read_text("utf-8"))
    assert "1 unchanged" in imported(project, "A-1,Bus.,,28,V", *COLUMNS).stdout
    assert path.read_text("utf-8") == text


def test_a_check_of_another_quantity_is_kept(project):
    project.declare([{"id": "A-1", "text": "Bus.", "verify": {"kind": "measurement", "max": "2 A"}}])
    imported(project, "A-1,Bus.,26,30,V", *COLUMNS)
    imported(project, "A-1,Bus.,27,30,V", *COLUMNS)
    assert list(map(limits, checks(project))) == [(None, 2, "A"), (27, 30, "V")]


@pytest.mark.parametrize("cells", ["26,TBD,V", ",,", "TBD,TBD,V", '26,"30,000",V'])
def test_a_limit_that_is_withdrawn_verifies_nothing(project, cells):
    imported(project, "A-1,Bus.,26,30,V", *COLUMNS)
    assert checks(project, "28 V")[0]["verdict"] == "verified"
    imported(project, f"A-1,Bus.,{cells}", *COLUMNS)
    assert checks(project)[0]["verdict"] == "open"


@pytest.mark.parametrize("unit", ["1/s", "%", "widgets", "°C", "nA"])
def test_a_limit_in_any_unit_follows_the_source(project, unit):
    imported(project, f"A-1,Rate.,,5,{unit}", *COLUMNS)
    imported(project, f"A-1,Rate.,,4,{unit}", *COLUMNS)
    assert list(map(limits, checks(project))) == [(None, 4, unit)]


def test_a_side_with_no_column_is_the_users_own(project):
    project.declare([{"id": "A-1", "text": "Bus.", "verify": {"kind": "measurement", "min": "20 V", "max": "30 V"}}])
    imported(project, "A-1,Bus.,26,,V", "--min", "Min")
    [check] = checks(project, "28 V")
    assert (limits(check), check["verdict"]) == ((26, 30, "V"), "verified")
    imported(project, "A-1,Bus.,TBD,,V", "--min", "Min")
    assert checks(project)[0]["verdict"] == "open"


def test_a_waiver_does_not_let_a_proposal_be_signed(project):
    imported(project, "A-1,The valve shall weigh at most 200 g.,,,", "--propose")
    waiver = {"requirement": "A-1", "reference": "W-1", "authority": "Board", "reason": "The margin is ample."}
    project.write("evidence/waivers.yaml", {"waivers": [waiver]})
    assert "only proposed" in project.command("sign", "A-1", "--by", "Lead", "--role", "Lead", status=2).stderr


def test_limits_in_the_wrong_order_write_nothing(project):
    refusal = imported(project, "A-1,Bus.,30,26,V", *COLUMNS, status=2).stderr
    assert "spec.csv:2" in refusal
    assert "above the maximum" in refusal
    assert not list((project.root / "requirements").iterdir())


def test_a_workbooks_limit_is_not_rounded_as_it_is_shown(project):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Requirement", "Min", "Max", "Unit", "Method"])
    book.active.append(["A-1", "The gap shall be small.", 0, 0.256, "mm", "T, A"])
    book.active["D2"].number_format = "0.0"
    book.save(project.root / "spec.xlsx")
    project.command("import", project.root / "spec.xlsx", *COLUMNS, "--method", "Method")
    measured, analysed = checks(project)
    assert (limits(measured), measured["method"], analysed["kind"]) == ((0, 0.256, "mm"), "test", "record")


def test_a_proposal_is_open_until_accepted_and_then_left_alone(project):
    imported(project, "A-1,The valve shall weigh at most 200 g.,,,", "--propose")
    assert checks(project, "238 g")[0]["verdict"] == "open"
    imported(project, "A-1,The valve shall weigh at most 250 g.,,,", "--propose")
    [check] = checks(project)
    assert (check["verdict"], check["margin"]) == ("open", 12)
    assert "remove 'proposed: true'" in check["to_close"]
    assert "only proposed" in project.command("sign", "A-1", "--by", "Lead", "--role", "Lead", status=2).stderr
    project.edit("requirements/spec.yaml", "proposed: true", "")
    assert checks(project)[0]["verdict"] == "verified"
    assert "Review the checks" in imported(project, "A-1,The valve shall weigh at most 260 g.,,,", "--propose").stdout
    [check] = checks(project)
    assert limits(check) == (None, 250, "g")
    assert "proposed" not in check["declared"]


def test_any_kind_of_check_can_be_proposed(project):
    check = project.judge({"kind": "record", "proposed": True}, {"id": "E", "kind": "record", "result": "pass"})
    assert (check["verdict"], [own["code"] for own in check["warnings"]]) == ("open", ["proposed"])
