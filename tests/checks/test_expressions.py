"""The expression language, against values worked by hand and against plain Python."""

import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest

from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.expressions import GivenColumns, TableColumns, Values, evaluate, holds
from closeout.model.formula import Formula
from closeout.reading.files import DataFile
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.opening import read_table

LOG = """\
id,Bus Voltage (V),current (mA),p (kPa),T (degC),loss (%),speed (rpm),errors,total,mode,asked,acquired,published
1,28,500,4000,20,0.5,60,1,2,Science  Run,science run,2026-03-01T23:59:59.900Z,2026-03-02T00:00:00.000Z
2,1.1,0,3999,-20,2,60,1,100,safe,idle,2026-03-02T00:00:10.250Z,2026-03-02T01:01:10.250+01:00
2,,1,,-999,1,60,0,0,,idle,2026-03-02T00:01:00.000Z,
"""


def columns_of(tmp_path, text, **layout):
    (path := tmp_path / "log.csv").write_text(text)
    return TableColumns(read_table(DataFile.at(path, "log.csv"), Layout(**layout)))


@pytest.fixture
def log(tmp_path):
    return columns_of(tmp_path, LOG)


def marks(text, columns):
    truths = holds(Formula(text), columns)
    assert not (truths.true & truths.unknown).any()
    return "".join("T" if true else "?" if unknown else "F" for true, unknown in zip(*truths, strict=True))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p >= 40 bar", "TF?"),
        ("p > 40 bar", "FF?"),
        ("p == 4 MPa", "TF?"),
        ("not p > 40 bar", "TT?"),
        ("T == 68 degF", "TF?"),
        ("T <= -4 °F", "FT?"),
        ("-20 degC < T <= 293.15 K", "TF?"),
        ("abs(T - 21 degC) <= 1.8 degF", "TF?"),
        ("bus_voltage - 1 V == 0.1 V", "FT?"),
        ("`bus voltage` * current >= 14 W", "TF?"),
        ("bus_voltage / current < 1 kohm", "T??"),
        ("sqrt(errors - 1) >= 0", "TT?"),
        ("loss < 1", "TFF"),
        ("errors / total < 5%", "FT?"),
        ("10 * log10(bus_voltage / 2.8 V) >= 10 dB", "TF?"),
        ('mode == " SCIENCE run"', "TF?"),
        ("mode != 'safe'", "TF?"),
        ("mode == asked", "TF?"),
        ("p > 1 bar or id == 2", "TTT"),
        ("p > 1 bar AND id == 1", "TFF"),
        ("present(mode) and present(p, published)", "TTF"),
        ("not present(mode)", "FFT"),
        ("unique(id)", "TFF"),
        ("unique(id, loss)", "TTT"),
        ("unique(mode)", "TT?"),
        ("published - acquired <= 1 min", "TT?"),
        ("published - acquired == 100 ms", "TF?"),
        ("published < acquired + 60 s", "TF?"),
        ("tan(90 deg) <= 1", "???"),
    ],
)
def test_conditions(log, text, expected):
    assert marks(text, log) == expected


@pytest.mark.parametrize(
    ("text", "values", "unit"),
    [
        ("`Bus Voltage` * current", [14, 0, math.nan], "W"),
        ("bus_voltage - 1 V", [27, 0.1, math.nan], "V"),
        ("published - acquired", [0.1, 60, math.nan], "s"),
        ("T - 20 degC", [0, -40, math.nan], "ΔdegC"),
        ("T + 5 K", [25, -15, math.nan], "degC"),
        ("(T - 0 K) * 2 J/K", [586.3, 506.3, math.nan], "J"),
        ("errors * 5 m/s^2", [5, 5, 0], "m/s^2"),
        ("min(1, errors / total)", [0.5, 0.01, math.nan], ""),
    ],
)
def test_arithmetic_is_exact_in_decimals(log, text, values, unit):
    found = evaluate(Formula(text), log)
    np.testing.assert_array_equal(found.values, values)
    assert found.unit == unit


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("1 A < curent", 7, "Did you mean 'current'?"),
        ("bus voltage > 1 V", 5, "backquotes"),
        ("mode == safe", 9, "Text goes in quotes"),
        ("mode > 1", 1, "starts with text"),
        ('mode > "a"', 6, "by == or !="),
        ('mode == "safe', 9, "never closed"),
        ("p > 3 V", 3, "the other side is kPa"),
        ("p + current > 3", 3, "beside it"),
        ("p > 3 barg", 3, "gauge"),
        ("speed > 1 Hz", 7, "rpm"),
        ("errors < 5%", 8, "could be a fraction"),
        ("p > 3 bsr", 7, "not a known unit"),
        ("p > 1,200", 6, "no separators"),
        ("p > 1 && p < 2", 7, "Did you mean 'and'?"),
        ("(p > 1", 1, "Add the ')'"),
        ("p > 1 and id", 11, "a condition is needed"),
        ("(p > 1) + 1 > 0", 9, "cannot be used as a number"),
        ("1 < p > 2", 7, "one way"),
        ("median(p) > 1", 1, "Choose from"),
        ("published > 5 s", 11, "time stamp"),
        ("T - 5 degF > 20 degC", 12, "5 ΔK"),
        ("not " * 60 + "p > 1", 205, "nested more than 50"),
    ],
)
def test_a_fault_has_a_position_and_a_remedy(log, text, position, words):
    with pytest.raises(Invalid) as caught:
        holds(Formula(text), log)
    assert f"at position {position} of" in caught.value.cause
    assert words in f"{caught.value.cause} {caught.value.remedy}"


def test_a_fault_in_a_declaration_has_its_file_and_line(project):
    check = {"kind": "model", "formula": "mass + lenght", "inputs": {"mass": 1, "length": 2}, "max": 1, "evidence": []}
    said = project.refusal(check)
    assert ".yaml:" in said and "at position 8" in said and "Did you mean 'length'?" in said
    assert "where a number is needed" in project.refusal(check | {"formula": "mass > length"})


def test_a_model_converts_a_number_with_a_unit(project):
    check = {"kind": "model", "formula": "mass + 500 g", "inputs": {"mass": "2 kg"}, "unit": "kg", "evidence": []}
    assert project.judge(check | {"max": 2.6})["verdict"] == "verified"
    assert project.judge(check | {"max": 2.4})["verdict"] == "failed"


def test_a_word_among_numbers_is_refused_unless_it_is_declared_missing(tmp_path):
    text = "a,b\n1,1\nOVER,2\n3,4\n"
    with pytest.raises(InputError, match=r"log\.csv:3"):
        marks("a != b", columns_of(tmp_path, text))
    declared = columns_of(tmp_path, text, missing=["OVER"])
    assert [marks(own, declared) for own in ("a != b", 'a != "1"', "present(a)")] == ["F?T", "F?T", "TFT"]


@pytest.mark.parametrize("sent", ["23:59:55", "2026-03-01 23:59:55"])
def test_a_time_with_no_date_is_not_subtracted_across_midnight(tmp_path, sent):
    with pytest.raises(Invalid, match="no date"):
        marks("heard - sent < 1 s", columns_of(tmp_path, f"id,sent,heard\n1,{sent},00:00:05\n"))


def test_ids_that_are_equal_only_as_floats_are_unique(tmp_path):
    columns = columns_of(tmp_path, "id,version\n9007199254740992,1.1\n9007199254740993,1.10\n")
    assert marks("unique(id) and unique(version)", columns) == "TT"


@pytest.mark.parametrize(
    ("text", "value"),
    [("not - 1", 1), ("and * or", 12), ("present + unique", 11), ("-not^2", -4), ("(" * 50 + "or" + ")" * 50, 4)],
)
def test_the_words_of_conditions_are_still_names_in_arithmetic(text, value):
    assert Formula(text).evaluate({"not": 2, "and": 3, "or": 4, "present": 5, "unique": 6}) == value


def test_any_text_gives_a_result_or_a_plain_error(log):
    chance = random.Random(23)
    values = ["p", "T", "mode", "id", "loss", "acquired", "`bus voltage`", "pi", "0", "2", "1e308", "1e999", '"safe"']
    values += ["5 V", "3 degF", "1 K", "2%", "1 dBm", "9 g", "1 m/s^2", "1 psig", "present(p)", "unique(id)"]
    signs = ["+", "-", "*", "/", "^", "<", ">=", "==", "!=", "and", "or"]
    strays = ["(", ")", ",", "`", '"', "not", "min(", "sqrt(", "unique(", "°", "Δ", "\0", "²", ".", "__import__", "\n"]
    results = 0
    for _ in range(4000):
        pieces = [chance.choice(signs if at % 2 else values) for at in range(chance.choice([1, 3, 3, 5, 5, 7]))]
        for _ in range(chance.choice([0, 0, 1, 3])):
            pieces.insert(chance.randint(0, len(pieces)), chance.choice(strays))
        try:
            formula = Formula(chance.choice(["", " ", " "]).join(pieces))
            assert len((holds if formula.condition else evaluate)(formula, log)[0]) == 3
            results += 1
        except Invalid as fault:
            assert "at position" in fault.cause and fault.remedy
    assert results > 300


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne, ">=": operator.ge}


def random_number(chance, rows, depth):
    """An expression, and its exact value in each row, with None for a missing value."""
    if not depth or chance.random() < 0.25:
        text = chance.choice(["a", "b", "c", "0.1", "0.3", "2"])
        return text, [row[text] if text in row else Fraction(text) for row in rows]
    sign = chance.choice(list(ARITHMETIC))
    (left, lefts), (right, rights) = (random_number(chance, rows, depth - 1) for _ in range(2))
    return f"({left} {sign} {right})", [
        None if x is None or y is None or (sign == "/" and not y) else ARITHMETIC[sign](x, y)
        for x, y in zip(lefts, rights, strict=True)
    ]


def random_condition(chance, rows, depth):
    """Likewise, with 0 for false, a half for unknown and 1 for true, so that 'and' is min and 'or' is max."""
    word = chance.choice(["and", "or", "not", *COMPARISONS] if depth else list(COMPARISONS))
    make = random_number if word in COMPARISONS else random_condition
    (left, lefts), (right, rights) = (make(chance, rows, 3 if word in COMPARISONS else depth - 1) for _ in range(2))
    if word == "not":
        return f"(not {left})", [1 - x for x in lefts]
    combine = {"and": min, "or": max}.get(word) or COMPARISONS[word]
    pairs = zip(lefts, rights, strict=True)
    return f"({left} {word} {right})", [0.5 if x is None or y is None else float(combine(x, y)) for x, y in pairs]


def test_random_expressions_agree_with_exact_fractions():
    chance = random.Random(5)
    cells = [None, *(Fraction(tenths, 10) for tenths in range(-3, 12))]
    rows = [{name: chance.choice(cells) for name in "abc"} for _ in range(60)]
    columns = GivenColumns({name: Values(np.array([row[name] for row in rows], float), "") for name in "abc"})
    for _ in range(400):
        text, exact = random_number(chance, rows, 3)
        np.testing.assert_allclose(evaluate(Formula(text), columns).values, np.array(exact, float), 1e-11, err_msg=text)
        text, exact = random_condition(chance, rows, 2)
        assert marks(text, columns) == "".join("F?T"[int(2 * truth)] for truth in exact), text


def test_a_long_column_ties_across_units_in_every_row():
    millibars = np.arange(50_000.0)
    given = {"a": Values(millibars / 10, "kPa"), "b": Values(millibars / 1000, "bar"), "c": Values(millibars, "mbar")}
    assert holds(Formula("a == b and b == c and a < c + 0.001 Pa"), GivenColumns(given)).true.all()
