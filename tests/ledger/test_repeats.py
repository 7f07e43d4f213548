"""No row counts twice. Expected counts are those of the logs that the tests write."""

import datetime
import itertools
import json
import random

import pytest
from support import codes, pass_fail

from closeout.reading.tables import opening

START = datetime.datetime(2026, 5, 1, 9, 0, 7)


def classical(*evidence, **more):
    """22 trials with no failure verify it, and so do 38 with one."""
    return pass_fail(*evidence, approach="classical", **more)


def item(name, **more):
    return {"id": name, "kind": "trials", "file": f"{name.lower()}.csv", "outcome": "Result"} | more


def write(project, name, header, rows):
    project.write(f"evidence/{name}", "\n".join([header, *rows, ""]))


def stamped(numbers, failing=()):
    return [f"{n},{START + datetime.timedelta(hours=7 * n)},{'fail' if n in failing else 'pass'}" for n in numbers]


def tally(check):
    return check["successes"], check["failures"]


def said(check):
    return " ".join(warning["message"] for warning in check["warnings"] if warning["code"] == "repeated_rows")


def test_a_second_export_adds_only_its_new_rows(project):
    write(project, "may.csv", "Run,Started,Result", stamped(range(10)))
    write(project, "june.csv", "Run,Started,Result", stamped(range(14)))
    # Each item is dated by its export, which does not make the trials different.
    check = project.judge(classical("MAY", "JUNE"), item("MAY", date="2026-05-31"), item("JUNE", date="2026-06-30"))
    assert (tally(check), check["verdict"]) == ((14, 0), "open")
    assert "evidence/june.csv:2, 3" in said(check) and "evidence/may.csv:2, 3" in said(check)
    june = next(entry for entry in project.assess()["evidence"] if entry["id"] == "JUNE")["ledger"]
    assert (june["rows"], june["counted"], june["set_aside"]) == (14, 4, 10)


def export(project, chance, name, log, has_runs):
    """Some rows of a log, in a form of their own."""
    spelling = chance.choice(["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M", None])
    form, words = chance.choice([",", ";", "json"]), chance.choice([("pass", "fail"), ("P", "F"), ("OK", "Failed")])
    run, has_notes, rows = chance.choice(["Run", "run_id", "Shot No."]), chance.random() < 0.5, []
    for number, moment, load, failed in chance.sample(log, len(log)):
        when = (
            {"Started": f"{moment:{spelling}}"}
            if spelling
            else {"Date": f"{moment:%d %b %Y}", "Time": f"{moment:%H:%M}"}
        )
        row = ({run: number} if has_runs else {}) | when
        row["Load"] = load if form == "json" else f"{load:.3f}".replace(".", "," if form == ";" else ".")
        rows.append(row | {"Result": words[failed]} | ({"Notes": f"seen {chance.random()}"} if has_notes else {}))
    if form == "json":
        return project.write(f"evidence/log/{name}.json", json.dumps(rows)).name
    write(project, f"log/{name}.csv", form.join(rows[0]), (form.join(map(str, row.values())) for row in rows))
    return f"{name}.csv"


@pytest.mark.parametrize("seed", range(40))
def test_overlapping_exports_give_the_counts_and_the_verdict_of_the_whole_log(project, seed):
    chance, log, moment = random.Random(seed), [], START
    for number in range(chance.randint(15, 60)):
        moment += datetime.timedelta(minutes=chance.choice([0, 3, 500, 2000]))
        moment = moment.replace(second=number)
        log.append((number, moment, chance.choice([1.5, 2.25]), chance.random() < 0.03))
    cuts = [0, *sorted(chance.sample(range(4, len(log) - 3), chance.randint(1, 3))), len(log)]
    has_runs, files = chance.random() < 0.6, []
    for number, (start, end) in enumerate(itertools.pairwise(cuts)):
        # An export covers a period, so it has all of the trials of each minute in it.
        first, last = log[chance.randint(0, max(start - 3, 0))][1].replace(second=0), log[end - 1][1].replace(second=59)
        files.append(export(project, chance, f"e{number}", [row for row in log if first <= row[1] <= last], has_runs))
    items = (
        [item(f"E{n}", file=f"log/{name}") for n, name in enumerate(files)] if seed % 2 else [item("E", file="log/*")]
    )
    check = project.judge(classical(*(entry["id"] for entry in items)), *items)
    failures = sum(row[3] for row in log)
    whole = project.judge(
        classical("T"), {"id": "T", "kind": "trials", "successes": len(log) - failures, "failures": failures}
    )
    assert (tally(check), check["verdict"]) == ((len(log) - failures, failures), whole["verdict"])


@pytest.mark.parametrize(
    ("header", "first", "second", "labels"),
    [
        ("Result", "pass", "pass", ({}, {})),
        ("Run,Serial,Result", "{},A1,pass", "{},A2,pass", ({}, {})),
        ("Run,Date,Result", "{},2026-05-01,pass", "{},2026-05-02,pass", ({}, {})),
        ("Date,Result", "2026-05-01,pass", "2026-05-01,pass", ({}, {})),
        ("Test,Result", "hot,pass", "hot,pass", ({}, {})),
        ("Run,Result", ",pass", ",pass", ({}, {})),
        ("Run,Result", "{},pass", "{},pass", ({"date": "2026-05-01"}, {"date": "2026-05-02"})),
        ("Run,Result", "{},pass", "{},pass", ({"article": "A1"}, {"article": "A2"})),
        ("Run,Lot,Result", "{},7,pass", "{},8,pass", ({"lot": {"column": "Lot"}}, {})),
    ],
)
def test_rows_that_only_look_alike_all_count(project, header, first, second, labels):
    write(project, "a.csv", header, map(first.format, range(10)))
    write(project, "b.csv", header, map(second.format, range(14)))
    check = project.judge(classical("A", "B"), item("A", **labels[0]), item("B", **labels[1]))
    assert (tally(check), check["verdict"], said(check)) == ((24, 0), "verified", "")


def test_two_outcome_columns_of_one_table_both_count(project):
    write(project, "a.csv", "Run,Hot,Cold", (f"{n},pass,pass" for n in range(11)))
    check = project.judge(classical("A", "B"), item("A", outcome="Hot"), item("B", file="a.csv", outcome="Cold"))
    assert (tally(check), said(check)) == ((22, 0), "")


def test_within_one_file(project):
    minutes = [f"2026-05-01 09:{n:02},pass" for n in range(11)]
    for header, rows, passes in [
        ("Run,Result", [f"{n},pass" for n in (*range(20), 3, 4)], 20),
        ("Started,Result", sorted(minutes * 2), 22),
        ("Started,Result", minutes * 2, 11),
        ("Started,Result", [row.partition(",")[2] for row in stamped([*range(21), 5])], 21),
    ]:
        write(project, "a.csv", header, rows)
        assert tally(project.judge(classical("A"), item("A"))) == (passes, 0)


def test_a_repeated_failure_holds_the_check_open_unless_a_time_stamp_shows_it(project):
    write(project, "a.csv", "Run,Result", (f"{n},{'fail' if n == 1 else 'pass'}" for n in range(40)))
    write(project, "b.csv", "Run,Result", ["0,pass", "1,fail"])
    check = project.judge(classical("A", "B"), item("A"), item("B"))
    assert (tally(check), check["verdict"]) == ((39, 1), "open")
    assert "second batch" in said(check) and "time stamp" in check["to_close"]
    write(project, "a.csv", "Run,Started,Result", stamped(range(40), [1]))
    write(project, "b.csv", "Run,Started,Result", stamped(range(2), [1]))
    check = project.judge(classical("A", "B"), item("A"), item("B"))
    assert check["verdict"] == "verified" and "1 row with a failure" in said(check)


@pytest.mark.parametrize("pooling", ["pooled", "hierarchical"])
@pytest.mark.parametrize("earlier", [0, 6])
def test_a_row_of_the_system_leaves_the_prior(project, earlier, pooling):
    write(project, "own.csv", "Run,Started,Result", stamped(range(10, 18)))
    write(project, "old.csv", "Run,Started,Result", stamped(range(10 - earlier, 15)))
    others = [{"id": name, "kind": "trials", "successes": 2, "failures": 0, "rationale": "Alike."} for name in "XY"]
    check = project.judge(
        pass_fail("OWN", prior=["OLD", "X", "Y"], pooling=pooling),
        item("OWN"),
        item("OLD", rationale="Alike."),
        *others,
    )
    assert (tally(check), check["prior"]["successes"]) == ((8, 0), earlier + 4)
    old = next(entry for entry in project.assess()["evidence"] if entry["id"] == "OLD")["ledger"]
    assert (old["counted"], old["set_aside"]) == (earlier, 5)


KINDS = {
    "samples": (
        {"kind": "monte_carlo", "output": "x", "max": 500, "coverage": 0.9, "risk": 0.1},
        {"kind": "samples"},
    ),
    "lifetimes": (
        {"kind": "life_data", "distribution": "weibull", "reliability": 0.9, "mission": "10 h", "risk": 0.1},
        {"kind": "lifetimes", "time": {"column": "x", "unit": "h"}, "event": "failed"},
    ),
    "outages": (
        {"kind": "availability", "availability": 0.9, "risk": 0.1},
        {"kind": "outages", "up": "x", "down": "y", "unit": "h"},
    ),
    "events": (
        {"kind": "growth", "mtbf": "1 h", "risk": 0.1},
        {"kind": "events", "time": {"column": "x", "unit": "h"}, "end": "700"},
    ),
    "mean": (
        {"kind": "measurement", "quantity": "x", "statistic": "mean", "max": 500, "risk": 0.1},
        {"kind": "measurements"},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("as_pattern", [False, True])
def test_every_kind_of_table(project, kind, as_pattern):
    check, evidence = KINDS[kind]
    rows = [f"{n},{100 + 7.5 * n},{1 + n % 3}" for n in range(15)]
    write(project, "whole.csv", "Run,x,y", rows)
    write(project, "part1.csv", "Run,x,y", rows[:9])
    write(project, "part2.csv", "Run,x,y", rows)
    whole = project.judge(check, evidence | {"id": "E", "file": "whole.csv"})
    files = ["part*.csv"] if as_pattern else ["part1.csv", "part2.csv"]
    items = [evidence | {"id": f"E{n}", "file": name} for n, name in enumerate(files)]
    split = project.judge(check | {"evidence": [entry["id"] for entry in items]}, *items)
    if kind == "samples" and not as_pattern:
        # Each item is a case of its own, so nothing was added together.
        assert split["verdict"] == whole["verdict"] == "open" and not said(split)
    else:
        assert (split["verdict"], split["margin"]) == (whole["verdict"], pytest.approx(whole["margin"]))
        assert said(split)


def test_records_of_events_that_overlap_cannot_verify(project):
    write(project, "a.csv", "x", map(str, [100, 210, 290, 400, 520]))
    write(project, "b.csv", "x", map(str, [210, 290, 400, 520, 610]))
    items = [KINDS["events"][1] | {"id": name, "file": f"{name.lower()}.csv"} for name in "AB"]
    check = project.judge(KINDS["events"][0] | {"evidence": ["A", "B"]}, *items)
    assert check["verdict"] == "open" and "one period twice" in said(check)


def test_the_input_of_an_analysis(project):
    write(project, "may.csv", "Run,Started,Result", stamped(range(10)))
    write(project, "june.csv", "Run,Started,Result", stamped(range(30)))
    check = {"kind": "system", "reliability": 0.9, "risk": 0.1, "structure": {"series": ["pump"]}, "evidence": []}
    both = project.judge(check | {"blocks": {"pump": {"evidence": ["JUNE", "MAY"]}}}, item("MAY"), item("JUNE"))
    alone = project.judge(check | {"blocks": {"pump": {"evidence": ["JUNE"]}}}, item("JUNE"))
    assert (both["verdict"], both["risk"]) == (alone["verdict"], pytest.approx(alone["risk"]))
    assert "repeated_rows" in codes(both)


def test_one_line_that_two_items_read_needs_no_run_number(project):
    write(project, "a.csv", "Lot,Result", ["1,pass", "1,pass", "2,pass"])
    items = item("A"), item("LOT", file="a.csv", where={"Lot": 1})
    check = project.judge(classical("A", "LOT"), *items)
    assert tally(check) == (3, 0) and "evidence/a.csv:2, 3" in said(check)
    check = project.judge(pass_fail("LOT", prior=["A"]), items[0] | {"rationale": "The fleet."}, items[1])
    assert (tally(check), check["prior"]["successes"]) == ((2, 0), 1)


@pytest.mark.parametrize(("rows", "counts"), [(["pass"] * 11, (22, 0)), (["pass"] * 10 + ["fail"], (10, 1))])
def test_a_copy_of_a_file_counts_once_unless_its_rows_are_all_alike(project, rows, counts):
    for name in "ab":
        write(project, f"{name}.csv", "Result", rows)
    assert tally(project.judge(classical("A", "B"), item("A"), item("B"))) == counts


def test_lines_that_two_blocks_or_two_lists_share_leave_the_check_open(project):
    write(project, "a.csv", "Name,Mass (g),Result", (f"P{n},{n},pass" for n in range(200)))
    blocks = {"pump": {"evidence": ["A"]}, "valve": {"evidence": ["B"]}}
    system = {
        "kind": "system",
        "reliability": 0.9,
        "risk": 0.1,
        "structure": {"series": list(blocks)},
        "blocks": blocks,
    }
    budget = {"kind": "budget", "max": "100 kg", "evidence": ["A", "B"]}
    listed = {"kind": "items", "file": "a.csv", "name": {"column": "Name"}, "value": {"column": "Mass"}}
    for check, evidence in ((system | {"evidence": []}, item("A")), (budget, listed)):
        result = project.judge(check, evidence | {"id": "A"}, evidence | {"id": "B"})
        assert result["verdict"] == "open" and "the same results twice" in said(result)


def test_a_line_that_only_the_second_item_reads_as_a_failure_is_not_dropped(project):
    write(project, "a.csv", "Result", ["good"] * 30 + ["late"])
    lenient = item("A", outcome={"column": "Result", "pass": ["good", "late"]})
    strict = item("B", file="a.csv", outcome={"column": "Result", "pass": ["good"], "fail": ["late"]})
    assert project.judge(classical("A", "B"), lenient, strict)["verdict"] == "open"


def test_large_files(project):
    note = "n" * 700
    for name, numbers in {"a": range(6000), "b": range(4000, 10_000)}.items():
        write(project, f"{name}.csv", "Run,Started,Result,Notes", (f"{row},{note}" for row in stamped(numbers, [5000])))
        assert (project.root / f"evidence/{name}.csv").stat().st_size > opening.LARGE
    assert tally(project.judge(classical("A", "B"), item("A"), item("B"))) == (9999, 1)
