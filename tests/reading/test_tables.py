import datetime
import gzip
import math

import pytest
from support import codes, pass_fail, requirement
from table_forms import FORMS, text, xlsx

from closeout import InputError
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, open_grid, read_table

ROWS = [["unit", "site", "day", "hours", "result"]] + [
    [n, "Kourou" if n == 4 else "Andøya", datetime.date(2025, n, 14), 1000.25 * n, "fail" if n % 3 == 0 else "pass"]
    for n in range(1, 8)
]
RUNS = {"id": "RUNS", "kind": "samples", "file": "t"}
LIMIT = {"kind": "monte_carlo", "output": "q", "max": 38, "coverage": 0.5, "risk": 0.5}
NAN = math.nan


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_for_every_kind(project, form):
    project.write("evidence/t", FORMS[form](ROWS))
    chosen = {"file": "t", "where": {"site": "Andøya"}}
    event = {"column": "result", "failed": "fail", "survived": "pass"}
    evidence = [
        RUNS,
        {"id": "T", "kind": "trials", "outcome": "result", **chosen},
        {"id": "L", "kind": "lifetimes", "time": {"column": "hours", "unit": "h"}, "event": event, **chosen},
        {"id": "E", "kind": "events", "time": "day", "start": "2025-01-01", **chosen},
    ]
    results = project.declare(
        [requirement("R", LIMIT | {"output": "hours", "max": 5000, "evidence": "RUNS"})], evidence
    ).assess()
    _, tried, lives, events = results["evidence"]
    check = results["requirements"][0]["checks"][0]
    assert (check["runs"], check["failures"], check["bound"], codes(check)) == (7, 3, 4001.0, ["no_plan"])
    assert (tried["successes"], tried["failures"], lives["units"], lives["failures"]) == (4, 2, 6, 2)
    assert (events["events"], events["observed_hours"]) == (6, 24 * 194)
    assert tried["reading"][0].endswith("6 of 7 rows used")


def table(project, content, **layout):
    return read_table(DataFile.at(project.write("t", content), "t"), Layout(**layout))


@pytest.mark.parametrize(
    ("content", "layout", "values"),
    [
        ('n,q\n1,"1,234"\n2,"1,5"', {}, [1.234, 1.5]),
        ('n,q\n1,"1,234"\n2,1.5', {}, [1234, 1.5]),
        ('n,q\n1,"1,234"', {"decimal": "point"}, [1234]),
        ("n;q\n1;1.234", {"decimal": "comma"}, [1234]),
        ("n;q\n1;0,125\n2;1,234", {}, [0.125, 1.234]),
        ("n,q\n1,1.234", {}, [1.234]),
        ("q\n1,5\n2,5", {}, [1.5, 2.5]),
        ('q\n1\n\n""\n#DIV/0!\n−2', {}, [1, NAN, NAN, -2]),
        ("n,q\n1,\n2\n3,4", {}, [NAN, NAN, 4]),
        ("q,n\nn/a,-\n3,4\n5,6", {}, [NAN, 3, 5]),
        ("n,q\n1,2\n,\n3,4", {"blank_rows": "counted"}, [2, NAN, 4]),
        ("n,q\n#A1,2\n# a remark\n#A2,\n#A3", {}, [2, NAN, NAN]),
        ("n q\n1 2\n# 2 3\n# 25 runs done\n3 4", {}, [2, 4]),
        ("n,q\n1,99\nn,q\n2,98\nn,q\n3,1\n4,2", {}, [99, 98, 1, 2]),
        ("case,q\nr0,NaN\nr1,1\nr2,2", {}, [NAN, 1, 2]),
        ("q\n1\n\n2\n\n", {"blank_rows": "counted"}, [1, NAN, 2]),
        ("n p q\n1 2.0E+00-3.0E+00\n2 1 1.5-100\n3 1 *****\n4 9", {}, [-3, 1.5e-100, NAN, NAN]),
        ("# time (s)  q (kPa)\n 1  2\n 3  4", {}, [2, 4]),
        ("n   q\n--- ---\n1   2\n3   4", {}, [2, 4]),
        ("1 2\n3 4", {"columns": ["n", "q"]}, [2, 4]),
        ("Runs,2\nSeed,5\nn,q\n1,2\n3,4", {"header_row": 3}, [2, 4]),
        ('{"q": 1}\n{}\n{"q": NaN}\n{"q": null}', {}, [1, NAN, NAN, NAN]),
        ('{"q": {"0": 1.234, "1": 2}}', {}, [1.234, 2]),
    ],
)
def test_numbers(project, content, layout, values):
    assert table(project, content, **layout).numbers("q").tolist() == pytest.approx(values, nan_ok=True, abs=0)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('n,q\n1,7\n2,"1,234"', "t:3: '1,234' in column 'q' could be 1234 or 1.234\n    Add decimal:"),
        ("n;q\n1;1.234", "t:2: '1.234' in column 'q' could be"),
        ("n;q\n1;1.5\n2;1,5", "t:3: '1,5' in column 'q' does not fit"),
        ("n,q\n1,2\n2,1_0", "t:3: '1_0' in column 'q' is not a number"),
        ("q\ncrashed\n1\n2", "crashed"),
        ("n,q\n1,2\n2,3,5", "t:3: this row has 3 cells"),
        ("n,q\n-,-\n1,2", "t:2: this row could hold units, or be data"),
        ("n,q\n1,2\n# 2,3", "t:3: this row could be data or a comment"),
        ("n,q\nR1,2\nR2,3\nMean,2.5", "t:4: 'Mean' looks like a row of totals"),
        ("n,q\n1,10⁶\n2,3", "is not a number"),
        ("v;q\n1.2;1.500", "could be 1.5 or 1500"),
        ("n,q\na,x\nb,y\nn,q,z\n1,2,3\n2,3,4", "'q' is named on lines 1 and 4"),
        ("n t q\n[s] [MPa]\n1 2 3\n2 3 4", "which columns these units belong to"),
        ('{"q": 99, "steps": [{"q": 1}]}', "a key of both the document and its rows"),
        ("q,q\n1,2", "t:1: the column 'q' is repeated"),
        ("n,q\n1,2\nMean,2", "t:3: 'Mean' looks like a row of totals"),
        ('n,q\n1,"2\n2,3', "t:2: not valid CSV"),
        ("n,q\n1,2\n<<<<<<< HEAD\n2,3", "t:3: the file has a merge conflict"),
        ('{"q": 1}\n{"q": 2', "t:2: not valid JSON"),
        ('{"q": 1, "q": 2}', "the key 'q' is repeated"),
        ("1,2\n3,4", "list them under 'columns'"),
        ("n,q\né,1\n".encode() + b"\xe9,2\n", "t:3: UTF-8 is mixed"),
        (b"", "the file is empty"),
    ],
)
def test_what_cannot_be_settled_is_refused_with_its_place(project, content, said):
    project.write("evidence/t", content)
    assert said in project.refusal(LIMIT, RUNS)


def test_a_date_is_read_only_in_an_order_that_is_shown_or_declared(project):
    assert table(project, "d\n03/04/2025\n13/04/2025").moments("d")[0].month == 4
    assert table(project, "d\n03/04/2025", date_order="month_first").moments("d")[0].month == 3
    for content, said in {
        "d\n03/04/2025": "date_order",
        "d\n13/04/2025\n04/13/2025": "t:3: .* is not day first",
    }.items():
        with pytest.raises(InputError, match=said):
            table(project, content).moments("d")


@pytest.mark.parametrize(
    ("content", "keys"),
    [("n,q\n-,Pa\n", {}), ("n,q\n,[Pa]\n", {}), ("n,q (Pa)\n", {}), ("n,Q\n", {"units": {"q": "Pa"}})],
)
def test_a_limit_in_one_unit_meets_a_column_in_another(project, content, keys):
    project.write("evidence/t", content + "1,38000\n2,38001\n3,100\n")
    result = project.judge(LIMIT | {"unit": "kPa"}, RUNS | keys)
    assert (result["runs"], result["failures"]) == (3, 1)
    assert "cannot be converted" in project.refusal(LIMIT | {"unit": "kg"}, RUNS | keys)


@pytest.mark.parametrize(("content", "keys"), [('[{"q (MPa)": 30}]', {}), ("30\n", {"columns": ["q (MPa)"]})])
def test_a_unit_in_a_name_counts_in_every_format(project, content, keys):
    project.write("evidence/t", content)
    assert project.judge(LIMIT | {"unit": "kPa"}, RUNS | keys)["failures"] == 1


@pytest.mark.parametrize(
    ("name", "check", "keys", "said"),
    [
        ("q (Hz)", {"unit": "rpm"}, {}, "cannot be converted"),
        ("q (psia)", {"unit": "kPa"}, {"units": {"q": "kPa"}}, "is in psia here"),
        ("q (MW)", {"output": "q (mW)"}, {}, "has no column"),
    ],
)
def test_units_that_only_look_alike(project, name, check, keys, said):
    project.write("evidence/t", f"n,{name}\n1,2\n")
    assert said in project.refusal(LIMIT | check, RUNS | keys)


def test_a_row_that_holds_the_columns_name_is_still_data(project):
    project.write("evidence/t", "unit,success,\n" + "A,failure,leak\n" * 2 + "B,success,ok\n" * 30)
    assert (
        project.judge(pass_fail("T"), {"id": "T", "kind": "trials", "file": "t", "outcome": "success"})["failures"] == 2
    )


def test_counts_of_trials(project):
    rows = {"id": "T", "kind": "trials", "file": "t", "outcome": "result"}
    project.write("evidence/t", "result,count\npass,10\nfail,40\n")
    assert "count_unused" in codes(project.judge(pass_fail("T"), rows))
    assert project.judge(pass_fail("T"), rows | {"count": "count"})["failures"] == 40


def test_a_filter_on_a_day_names_other_spellings_of_it(project):
    project.write("evidence/t", "q,day\n1,2025-01-31\n99,31/01/2025 14:00\n")
    found = project.judge(LIMIT, RUNS | {"where": {"day": "2025-01-31"}})
    assert codes(found) == ["no_plan", "rows_skipped", "unaccounted"]


def test_a_declared_unit_may_not_contradict_the_file(project):
    project.write("evidence/t", "t (days)\n1\n2\n")
    lives = {"id": "L", "kind": "lifetimes", "file": "t", "time": {"column": "t", "unit": "h"}, "event": "failed"}
    assert "is in days here, and in h" in project.declare([], [lives]).refusal()


def test_rows_that_may_be_lost_runs_never_go_unsaid(project):
    project.write("evidence/t", "q,month\n1,May\n,\n2,\n3,May\n")
    assert codes(project.judge(LIMIT, RUNS | {"where": {"month": "May"}})) == [
        "no_plan",
        "rows_skipped",
        "rows_skipped",
    ]
    assert "no row of evidence/t is left" in project.refusal(LIMIT, RUNS | {"where": {"month": "Mai"}})
    project.write("evidence/t", "q,month\n1,May\n2\n")
    assert "t:3: this row is too short" in project.refusal(LIMIT, RUNS | {"where": {"month": "May"}})
    project.write("evidence/t", xlsx([["q"], [1], [2], ["#DIV/0!"]]))
    assert "holds only error values" in project.refusal(LIMIT, RUNS)
    assert project.judge(LIMIT, RUNS | {"blank_rows": "counted"})["lost_runs"] == 1


@pytest.mark.parametrize(("name", "failures"), [("passed", 1), ("Failed", 2)])
def test_yes_and_no_answer_the_columns_name(project, name, failures):
    rows = {"id": "T", "kind": "trials", "file": "t"}
    project.write("evidence/t", f"{name},result\nyes,1\nTRUE,1\n0,0\n")
    assert project.judge(pass_fail("T"), rows | {"outcome": name})["failures"] == failures
    assert "t:2: '1' in column 'result' is not a known outcome" in project.refusal(
        pass_fail("T"), rows | {"outcome": "result"}
    )


def test_a_pattern_over_many_files(project):
    project.write("evidence/runs/a.csv", "n,q\n1,1\n2,50\n")
    project.write("evidence/runs/deep/b.csv", "q;n\n2,5;3\n")
    runs = RUNS | {"file": "runs/**/*.csv"}
    assert project.judge(LIMIT, runs)["runs"] == 3
    project.write("evidence/runs/a (copy).csv", "n,q\n1,1\n2,50\n")
    assert "would count twice" in project.refusal(LIMIT, runs)
    project.write("evidence/runs/a (copy).csv", gzip.compress(b"n,q\n1,1\n2,50\n"))
    assert "would count twice" in project.refusal(LIMIT, runs)


@pytest.mark.parametrize(
    "odd", ["", "7,\n", "7\n", ",\n", "# remark\n", "n,q\n", "\n", "7,n/a\n", '7,"1,234.5"\n', "7, 3\n"]
)
def test_a_large_file_reads_as_it_does_row_by_row(project, odd):
    padding = "x" * 2000
    block = text([[n, n / 8, padding] for n in range(1200)])
    file = DataFile.at(
        project.write("t", f"Title\nn,q,pad\n{block}{odd.replace(chr(10), ',' + chr(10)) if odd[1:] else odd}{block}"),
        "t",
    )
    quick, careful = (open_grid(file, Layout(), ()) for _ in range(2))
    careful.shortcut = None
    if odd == "n,q\n":
        with pytest.raises(InputError, match="t:1203"):
            quick.numbers(1, None)
        return
    assert quick.numbers(1, None).tolist() == pytest.approx(careful.numbers(1, None).tolist(), nan_ok=True)
    assert quick.scan.gaps == careful.scan.gaps
    assert quick.shortcut or odd


@pytest.mark.parametrize("kind", ["float64", "float32", "int16"])
def test_parquet_numbers_keep_their_gaps_across_row_groups(project, kind):
    import pyarrow as pa
    from pyarrow import parquet

    values = [None if at % 7 == 3 else at for at in range(100)]
    project.write("evidence/t", "")
    parquet.write_table(pa.table({"q": pa.array(values, kind)}), project.root / "evidence/t", row_group_size=13)
    result = project.judge(LIMIT | {"max": 89.5}, RUNS)
    assert (result["runs"], result["failures"]) == (100, sum(own is None or own > 89.5 for own in values))
