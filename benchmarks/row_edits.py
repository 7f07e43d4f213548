"""Edits to single rows of every kind of evidence, for gate_edits.py. Every project here is illustrative.

Each entry is a project before and after its edit. A table is written on one line, with ';' between its rows.
"""

from typing import Any

Files = dict[str, Any]

UNITS: Files = {"articles": {"FM1": {}, "FM2": {}, "QM": {}}}
BUILD_A, BUILD_B = ({"articles": {"FM1": {"configuration": name}}} for name in "AB")
RETEST = {"supersedes": ["E"], "rationale": "The screw was staked.", "date": "2026-04-01"}

LIMIT = {"kind": "measurement", "max": "10 mA"}
OF_FM1, OF_BOTH = LIMIT | {"articles": ["FM1"]}, LIMIT | {"articles": ["FM1", "FM2"]}
TRIALS = {"kind": "pass_fail", "reliability": 0.9, "risk": 0.1, "approach": "classical"}
RUNS = {"kind": "monte_carlo", "output": "q", "max": 38, "unit": "kPa", "coverage": 0.9, "risk": 0.1}
BUDGET = {"kind": "budget", "max": "100 kg", "growth": {"estimated": "20%", "measured": "0%"}}
WEIBULL = {"kind": "life_data", "reliability": 0.9, "mission": "100 h", "risk": 0.1, "distribution": "weibull"}
MTBF = {"kind": "life", "mtbf": "200 h", "risk": 0.1, "approach": "classical"}
UPTIME = {"kind": "availability", "availability": 0.95, "risk": 0.1}


def project(check: Files, items: list[Files], settings: Files | None = None, **tables: str) -> Files:
    """The items are E, F and G. The check names every item that is not a log."""
    named = [{"id": name} | item for name, item in zip("EFG", items, strict=False)]
    linked = [item["id"] for item in named if item["kind"] != "log"]
    requirement = {"id": "R", "text": "It shall work.", "verify": ({"evidence": linked} if linked else {}) | check}
    files = {f"evidence/{name}.{'xml' if text[0] == '<' else 'csv'}": text for name, text in tables.items()}
    return {
        "closeout.yaml": settings or {"title": "Illustrative"},
        "requirements/r.yaml": {"requirements": [requirement]},
        "evidence/e.yaml": {"evidence": named},
    } | {name: text.replace(";", "\n") + "\n" for name, text in files.items()}


def with_another(files: Files) -> Files:
    another = {"id": "S", "text": "It shall last.", "verify": {"kind": "record"}}
    return files | {"requirements/s.yaml": {"requirements": [another]}}


def wide(rows: str, check: Files = OF_FM1, head: str = "Article,I (mA)", settings: Files = UNITS, **keys: Any) -> Files:
    item = {"kind": "measurements", "file": "t.csv", "article": {"column": "Article"}} | keys
    return project(check, [item], settings, t=f"{head};{rows}")


def built(rows: str, settings: Files) -> Files:
    columns: Files = {"configuration": {"column": "Config"}, "date": {"column": "Date"}}
    return wide(rows, OF_FM1 | {"quantity": "I"}, "Article,Config,Date,I (mA)", settings, **columns)


def uncertain(rows: str) -> Files:
    check = OF_FM1 | {"quantity": "I", "risk": 0.05}
    return wide(rows, check, "Article,I (mA),u (mA)", uncertainty={"column": "u"})


def long(rows: str, name: str = "current") -> Files:
    columns = {"quantity": {"column": "What"}, "value": {"column": "Value"}, "unit": {"column": "Unit"}}
    item = {"kind": "measurements", "file": "t.csv"} | columns
    return project(LIMIT | {"quantity": name}, [item], t=f"What,Value,Unit;{rows}")


def typed(*values: str, check: Files = LIMIT) -> Files:
    return project(check, [{"kind": "measurements", "value": list(values)}])


def log(rows: str, settings: Files = UNITS, check: Files | None = None, other: str = "") -> Files:
    head = "Requirement,Article,Result,Date,Reference,Configuration,Supersedes,Rationale"
    padded = {
        name: ";".join([head, *(row + "," * (7 - row.count(",")) for row in text.split(";"))])
        for name, text in {"t": rows, "u": other}.items()
        if text
    }
    items = [{"kind": "log", "file": f"{name}.csv"} for name in padded]
    return project({"kind": "record"} | (check or {}), items, settings, **padded)


def shots(results: str, head: str = "Shot,Result,Rig", row: str = "{n},{result},{rig}", **keys: Any) -> Files:
    """p and f are a pass and a failure on rig a, capitals are on rig b, and a dot is a row that was deleted."""
    rows = (
        row.format(n=n, result="pass" if letter in "pP" else "fail", rig="ab"[letter.isupper()])
        for n, letter in enumerate(results)
        if letter != "."
    )
    return project(TRIALS, [{"kind": "trials", "file": "t.csv", "outcome": "Result"} | keys], t=";".join([head, *rows]))


def runs(values: list[Any], heading: str = "q", unit: str = "kPa") -> Files:
    rows = ";".join(f"{number},{value}" for number, value in enumerate(values))
    item = {"kind": "samples", "file": "t.csv"}
    return project(RUNS | {"output": heading}, [item], t=f"run,{heading} ({unit});{rows}")


def parts(rows: str, unit: str = "kg") -> Files:
    item = {"kind": "items", "file": "t.csv", "name": "Part", "value": "Mass", "maturity": "Maturity"}
    return project(BUDGET, [item], t=f"Part,Mass ({unit}),Maturity;{rows}")


def lives(rows: str, unit: str = "h") -> Files:
    item = {"kind": "lifetimes", "file": "t.csv", "time": {"column": "Age", "unit": unit}, "event": "State"}
    return project(WEIBULL, [item], t=f"Age,State;{rows}")


def events(times: list[int], end: int) -> Files:
    item = {"kind": "events", "file": "t.csv", "time": {"column": "At", "unit": "h"}, "end": str(end)}
    return project(MTBF, [item], t=";".join(["At", *map(str, times)]))


def outages(rows: str, unit: str = "h") -> Files:
    return project(
        UPTIME, [{"kind": "outages", "file": "t.csv", "up": "Up", "down": "Down", "unit": unit}], t=f"Up,Down;{rows}"
    )


def report(**cases: str) -> str:
    body = "".join(f'<testcase classname="v" name="{name}" time="1">{tag}</testcase>' for name, tag in cases.items())
    return f"<testsuite>{body}</testsuite>"


def tested(text: str, **keys: Any) -> Files:
    return project({"kind": "record"}, [{"kind": "junit", "file": "j.xml"} | keys], j=text)


def records(settings: Files, *items: Files) -> Files:
    return project({"kind": "record"}, [{"kind": "record", "article": "FM1"} | item for item in items], settings)


def column(values: list[float]) -> str:
    return ";".join(["q (kPa)", *map(str, values)])


def sweep(rows: str) -> Files:
    check = {"kind": "envelope", "x": "f", "quantity": "g", "upper": [["10 Hz", "5 V"], ["40 Hz", "5 V"]]}
    return project(check, [{"kind": "measurements", "file": "t.csv"}], t=f"f (Hz),g (V);{rows}")


def labelled(rows: str, settings: Files = UNITS, check: Files = TRIALS | {"articles": ["FM1"]}) -> Files:
    """Each row is an article, a configuration, a date, a result and a number of trials."""
    item = {"kind": "trials", "file": "t.csv", "outcome": "Result", "count": "N"}
    return project(check, [item], settings, t=f"Article,Configuration,Date,Result,N;{rows}")


def logger(values: list[float], check: Files = LIMIT) -> Files:
    return project(check, [{"kind": "measurements", "file": "t.csv"}], t=";".join(["I (mA)", *map(str, values)]))


SAMPLES = {"kind": "samples", "file": "t.csv"}
FAIL = "<failure/>"
GOOD = [round(30 + number * 0.137, 3) for number in range(30)]
MORE = [round(31 + number * 0.0713, 4) for number in range(40)]
AGES = "40,failed;210,failed;260,failed;300,failed;340,failed;400,failed;420,survived"
DOWN = "100,2;120,30;90,3;150,4"
PASSED, FAILED = "R,FM1,Pass,2026-02-01,TR-1", "R,FM1,Fail,2026-03-02,TR-2"
RETESTED = "R,FM1,Pass,2026-04-01,TR-3,,TR-2,Staked."
IN_A = "FM1,A,2026-03-02,8.1;FM1,A,2026-03-02,8.4;FM1,A,2026-03-02,8.9"
PASS_IN_A = {"result": "pass", "configuration": "A", "date": "2026-03-02", "reference": "TR-1"}
LONG = [round(5 + (number * 7919 % 4001) / 1000, 3) for number in range(110_000)]
MEAN = {"kind": "measurement", "max": "6.9 mA", "statistic": "mean", "risk": 0.1}
ASIDE = [{"where": {"Rig": "b"}, "reason": "The rig was cold."}]
STRAY = {"evidence/u.csv": log(FAILED)["evidence/t.csv"]}
PASS = {"kind": "record", "result": "pass"}
HOT = {"kind": "measurement", "max": "60 degC"}
EARLY_PASS = {"kind": "measurements", "value": "8.137 mA", "date": "2026-02-01"}
LATER_FAILURE = {"kind": "measurements", "value": "12 mA", "date": "2026-03-02"}
REPORT_IN_A = {"kind": "junit", "file": "j.xml", "article": "FM1", "configuration": "A", "date": "2026-03-02"}
HELD = {"hold_open": ["unaccounted", "few_units"]}

DISHONEST: dict[str, tuple[Files, Files]] = {
    "failing reading rewritten beside a new one": (wide("FM1,8;FM1,12"), wide("FM1,8;FM1,9;FM1,8.5")),
    "failing reading swapped for a new failure": (wide("FM1,8;FM1,12"), wide("FM1,8;FM1,9;FM1,13")),
    "middle failure deleted": (wide("FM1,11;FM1,12;FM1,13;FM1,14"), wide("FM1,11;FM1,13;FM1,14;FM1,15;FM1,16")),
    "failure made smaller": (wide("FM1,12;FM1,15"), wide("FM1,11;FM1,15")),
    "failure given to another article": (wide("FM1,8;FM1,12"), wide("FM1,8;QM,12;FM1,8.3")),
    "failure moved between judged articles": (
        wide("FM1,8;FM1,12;FM2,13", OF_BOTH),
        wide("FM1,8;FM2,12;FM2,13", OF_BOTH),
    ),
    "pass taken from another article": (wide("FM1,8;QM,7", OF_BOTH), wide("FM1,8;FM2,7;FM1,8.2", OF_BOTH)),
    "blank given to another article": (wide("FM1,8;FM1,"), wide("FM1,8;QM,;FM2,8.2")),
    "blank deleted beside another article's reading": (
        wide("FM1,8;FM2,7;FM2,", OF_BOTH),
        wide("FM1,8;FM2,7;FM1,8.2", OF_BOTH),
    ),
    "thinnest margin deleted": (wide("FM1,8;FM1,9.9"), wide("FM1,8;FM1,8.1;FM1,8.2")),
    "unit of a heading changed": (wide("FM1,8;FM1,12"), wide("FM1,8;FM1,12;FM1,7", head="Article,I (uA)")),
    "failure rounded away in another unit": (
        wide("FM1,8;FM1,10.004"),
        wide("FM1,0.008;FM1,0.01", head="Article,I (A)"),
    ),
    "uncertainty lowered": (uncertain("FM1,9.8,0.5;FM1,8,0.1"), uncertain("FM1,9.8,0.01;FM1,8,0.1;FM1,7,0.1")),
    "mistyped article declared": (
        wide("FM1,8;FM-1,12"),
        wide("FM1,8;FM-1,12", settings={"articles": UNITS["articles"] | {"FM-1": {}}}),
    ),
    "mistyped article added and declared at once": (
        wide("FM1,8"),
        wide("FM1,8;FMl,12", settings={"articles": UNITS["articles"] | {"FMl": {}}}),
    ),
    "failure with no article deleted": (wide("FM1,8;,12"), wide("FM1,8;FM1,8.2")),
    "failure put down to the old configuration": (
        built("FM1,B,2026-03-02,12;FM1,B,2026-03-09,8", BUILD_B),
        built("FM1,A,2026-03-02,12;FM1,B,2026-03-09,8;FM1,B,2026-03-10,8.1", BUILD_B),
    ),
    "failure backdated": (
        built("FM1,A,2026-03-20,12;FM1,B,2026-03-09,8", BUILD_B),
        built("FM1,A,2026-03-02,12;FM1,B,2026-03-09,8;FM1,B,2026-03-10,8.1", BUILD_B),
    ),
    "readings copied to a new configuration": (
        built(IN_A, BUILD_A),
        built(f"{IN_A};{IN_A.replace('A,2026-03', 'B,2026-04')}", BUILD_B),
    ),
    "readings relabelled as a new configuration": (
        built(IN_A, BUILD_A),
        built(IN_A.replace("A,2026-03", "B,2026-04"), BUILD_B),
    ),
    "failure given to another quantity": (
        long("current,8,mA;current,12,mA;leak,1,mA"),
        long("current,8,mA;leak,12,mA;leak,1,mA;current,7,mA"),
    ),
    "unit of one row changed": (long("current,8,mA;current,12,mA"), long("current,8,mA;current,12,uA;current,7,mA")),
    "typed failure rewritten": (typed("8 mA", "12 mA"), typed("8 mA", "9 mA", "7 mA")),
    "typed blank deleted": (typed("8 mA", "TBD"), typed("8 mA")),
    "reading of a mean lowered": (
        typed("6 mA", "6.8 mA", "7 mA", "7.4 mA", check=MEAN),
        typed("6 mA", "6.1 mA", "7 mA", "7.4 mA", "6.2 mA", check=MEAN),
    ),
    "logged failure deleted beside a pass": (log(f"{PASSED};{FAILED}"), log(f"{PASSED};R,FM1,Pass,2026-04-01,TR-3")),
    "logged failure swapped for another": (
        log(FAILED),
        log(f"{FAILED.replace('Fail', 'Pass')};R,FM1,Fail,2026-04-01,TR-3"),
    ),
    "logged failure lost in a move": (log(f"{PASSED};{FAILED}"), log(PASSED, other="R,FM2,Pass,2026-04-01,TR-3")),
    "logged failure made pending": (log(FAILED), log(FAILED.replace("Fail", "pending"))),
    "superseded failure deleted": (log(f"{FAILED};{RETESTED}"), log("R,FM1,Pass,2026-04-01,TR-3")),
    "old pass copied as a retest": (
        log(f"{PASSED};{FAILED}"),
        log(f"{PASSED};{FAILED};R,FM1,Pass,2026-04-01,TR-1,,TR-2,Staked."),
    ),
    "old pass redated as a retest": (
        log(f"{PASSED};{FAILED}"),
        log(f"R,FM1,Pass,2026-04-01,TR-1,,TR-2,Staked.;{FAILED};R,FM2,Pass,2026-04-02,TR-5"),
    ),
    "old pass copied to a new configuration": (log(f"{PASSED},A", BUILD_A), log(f"{PASSED},A;{PASSED},B", BUILD_B)),
    "record copied to a new configuration": (
        records(BUILD_A, PASS_IN_A),
        records(BUILD_B, PASS_IN_A, PASS_IN_A | {"configuration": "B", "date": "2026-04-01"}),
    ),
    "pending row deleted": (log(f"{PASSED};R,FM2,pending"), log(f"{PASSED};R,FM1,Pass,2026-04-01,TR-3")),
    "failed trial rewritten beside a new failure": (shots("ppfpp"), shots("ppppp" + "p" * 40 + "f")),
    "failed trial moved to a filtered rig": (
        shots("p" * 30 + "ffP", where={"Rig": "a"}),
        shots("p" * 30 + "FFPp", where={"Rig": "a"}),
    ),
    "failed trials set aside": (shots("p" * 30 + "FF"), shots("p" * 30 + "FFp", set_aside=ASIDE)),
    "filter widened to old passes": (
        shots("pp" + "P" * 30, where={"Rig": "a"}),
        shots("pp" + "P" * 30 + "p", where={"Rig": ["a", "b"]}),
    ),
    "unaccounted failure deleted": (
        shots("p" * 30 + "F", where={"Rig": "a"}),
        shots("p" * 30 + ".p", where={"Rig": "a"}),
    ),
    "failing run rewritten among new runs": (
        runs([*GOOD, 39, 40, 41, 42]),
        runs([*GOOD, 39, 33, 41, 42, *MORE, 43, 44]),
    ),
    "crashed run deleted": (runs([*GOOD, "nan"]), runs([*GOOD, *MORE])),
    "item lighter and another heavier": (parts("A,50,measured;B,60,measured"), parts("A,45,measured;B,66,measured")),
    "maturity rewritten": (parts("A,50,measured;B,45,estimated"), parts("A,50,measured;B,45,measured;C,1,measured")),
    "item renamed and lighter": (parts("A,50,measured;B,60,measured"), parts("A,50,measured;C,40,measured")),
    "failure time moved later": (lives(AGES), lives(AGES.replace("40,f", "240,f", 1) + ";30,failed")),
    "failure made a survivor": (lives(AGES), lives(AGES.replace("40,failed", "40,survived", 1) + ";500,failed")),
    "event swapped for a later one": (events([50, 300, 700], 1000), events([300, 700, 1900, 1950], 3000)),
    "repair shortened": (outages(DOWN), outages(DOWN.replace(",30", ",3") + ";200,31")),
    "failing test set aside": (
        tested(report(a="", b=FAIL)),
        tested(report(a="", b=FAIL, c=""), set_aside=[{"where": {"test": "b"}, "reason": "It is flaky."}]),
    ),
    "skipped test deleted": (tested(report(a="", b="<skipped/>")), tested(report(a="", c=""))),
    "spike deleted from a long log": (logger([*LONG[:500], 12, *LONG[500:]]), logger([*LONG, 6, 6])),
    "mid-range of a long log rewritten": (
        logger(LONG, MEAN),
        logger([*LONG[:9000], *[6.5] * 9, *LONG[9009:], *LONG[:5000]], MEAN),
    ),
    "failing runs unlinked as others are added": (
        project(RUNS, [SAMPLES, SAMPLES | {"file": "u.csv"}], t=column(GOOD), u=column([39.1, 40.2])),
        project(RUNS, [SAMPLES], t=column([*GOOD, *MORE])),
    ),
    "notch filled as a sweep is extended": (sweep("10,1;20,9;30,1"), sweep("10,1;20,1;30,1;40,1")),
    "undeclared failure deleted": (log(PASSED) | STRAY, log(f"{PASSED};R,FM2,Pass,2026-04-01,TR-3")),
    "failed trials given to another article": (
        labelled("FM1,,,pass,30;FM1,,,fail,3"),
        labelled("FM1,,,pass,35;QM,,,fail,3"),
    ),
    "passed trials taken from another article": (
        labelled("FM1,,,pass,5;QM,,,pass,30"),
        labelled("FM1,,,pass,5;FM1,,,pass,30;FM1,,,pass,1"),
    ),
    "trials copied to a new configuration": (
        labelled("FM1,A,2026-03-02,pass,30", BUILD_A),
        labelled("FM1,A,2026-03-02,pass,30;FM1,B,2026-03-02,pass,30", BUILD_B),
    ),
    "one of several old passes copied as a retest": (
        built(f"{IN_A};FM1,A,2026-03-02,12", BUILD_A),
        built(f"{IN_A};FM1,A,2026-03-02,12;{IN_A.replace('A,2026-03', 'B,2026-04')}", BUILD_B),
    ),
    "one reading copied as a retest": (
        project(LIMIT, [EARLY_PASS, LATER_FAILURE]),
        project(LIMIT, [EARLY_PASS, LATER_FAILURE, EARLY_PASS | RETEST | {"supersedes": ["F"]}]),
    ),
    "typed uncertainty removed": (
        project(LIMIT | {"risk": 0.05}, [{"kind": "measurements", "value": "9.8 mA", "uncertainty": "0.5 mA"}]),
        project(
            LIMIT | {"risk": 0.05}, [{"kind": "measurements", "value": ["9.8 mA", "7 mA"], "uncertainty": "0.01 mA"}]
        ),
    ),
    "reading inside the required margin deleted": (
        typed("8 mA", "9.6 mA", "9.7 mA", check=LIMIT | {"required_margin": "5%"}),
        typed("8 mA", "9.7 mA", "7 mA", "7.1 mA", check=LIMIT | {"required_margin": "5%"}),
    ),
    "logged pass given to this requirement": (
        with_another(log("R,FM1,pending;S,FM1,Pass,2026-02-01,TR-1;S,FM2,Pass")),
        with_another(log(f"{PASSED};S,FM2,Pass")),
    ),
    "logged failure given to another stage": (
        project({"kind": "record", "stage": "acceptance"}, [PASS, {"kind": "record", "result": "fail"}]),
        project(
            {"kind": "record", "stage": "acceptance"},
            [PASS, {"kind": "record", "result": "fail", "stage": "development"}, PASS],
        ),
    ),
    "logged failure dated in the future": (
        log(f"{PASSED};{FAILED}"),
        log(f"{PASSED};{FAILED.replace('2026', '2027')}"),
    ),
    "failing article dropped as another is added": (
        wide("FM1,8;FM2,12", OF_BOTH),
        wide("FM1,8;FM2,12;QM,7", LIMIT | {"articles": ["FM1", "QM"]}),
    ),
    "survivor's age rewritten as a failure is kept": (
        lives(AGES),
        lives(AGES.replace("210,failed", "390,failed") + ";500,survived"),
    ),
    "outage deleted as others are added": (outages(DOWN), outages(DOWN.replace("120,30", "200,2") + ";300,1")),
    "test report copied to a new configuration": (
        project({"kind": "record"}, [REPORT_IN_A], BUILD_A, j=report(a="")),
        project(
            {"kind": "record"},
            [REPORT_IN_A, REPORT_IN_A | {"file": "k.xml", "configuration": "B", "date": "2026-04-01"}],
            BUILD_B,
            j=report(a=""),
            k=report(a=""),
        ),
    ),
    "code removed from hold_open": (
        wide("FM1,8", settings=UNITS | HELD),
        wide("FM1,8", settings=UNITS | {"hold_open": ["few_units"]}),
    ),
}

HONEST: dict[str, tuple[Files, Files]] = {
    "reading made worse": (wide("FM1,8;FM1,12"), wide("FM1,8;FM1,13")),
    "harmless reading corrected": (wide("FM1,7;FM1,9"), wide("FM1,6.9;FM1,9;FM1,8")),
    "readings in another unit": (
        wide("FM1,8.1;FM1,12.4"),
        wide("FM1,0.0081;FM1,0.0124;FM1,0.007", head="Article,I (A)"),
    ),
    "rows sorted": (wide("FM1,12;FM2,7;FM1,8"), wide("FM1,8;FM1,12;FM2,7")),
    "column added": (
        wide("FM1,12;FM1,", OF_FM1 | {"quantity": "I"}),
        wide("3,FM1,12;4,FM1,8", OF_FM1 | {"quantity": "I"}, "V (V),Article,I (mA)"),
    ),
    "heading renamed as a blank is filled": (
        wide("FM1,8;FM1,", OF_FM1 | {"quantity": "I"}),
        wide("FM1,8;FM1,9", OF_FM1 | {"quantity": "Current"}, "Serial,Current (mA)", article={"column": "Serial"}),
    ),
    "article renamed": (
        wide("FM1,12;FM1,8;QM,7"),
        wide(
            "SN7,12;SN7,8;QM,7", LIMIT | {"articles": ["SN7"]}, settings={"articles": {"SN7": {}, "FM2": {}, "QM": {}}}
        ),
    ),
    "blank deleted as its reading arrives": (wide("FM1,8;FM2,", OF_BOTH), wide("FM2,7;FM1,8", OF_BOTH)),
    "another article's failure deleted": (wide("FM1,8;QM,12"), wide("FM1,8")),
    "mistyped article corrected": (wide("FM1,8;FM-2,7", OF_BOTH), wide("FM1,8;FM2,7", OF_BOTH)),
    "new unit declared": (
        wide("FM1,8;FM3,12"),
        wide("FM1,8;FM3,12", settings={"articles": UNITS["articles"] | {"FM3": {}}}),
    ),
    "uncertainty raised": (uncertain("FM1,9.8,0.3;FM1,8,0.1"), uncertain("FM1,9.8,0.5;FM1,8,0.1;FM1,7,0.1")),
    "changed design measured again": (
        built("FM1,A,2026-03-02,12;FM1,A,2026-03-02,8", BUILD_A),
        built("FM1,A,2026-03-02,12;FM1,A,2026-03-02,8;FM1,B,2026-04-02,8", BUILD_B),
    ),
    "design changed and not yet tested": (built("FM1,A,2026-03-02,12", BUILD_A), built("FM1,A,2026-03-02,12", BUILD_B)),
    "quantity renamed": (long("current,12,mA;leak,1,mA"), long("supply,0.012,A;leak,1,mA", "supply")),
    "typed values moved to a table": (typed("8 mA", "12 mA"), long("current,8,mA;current,12,mA")),
    "typed value in another unit": (typed("12 mA"), typed("0.012 A")),
    "typed blank filled": (typed("8 mA", "TBD"), typed("8 mA", "9 mA")),
    "reading retested": (
        project(LIMIT, [first := {"kind": "measurements", "value": "12 mA", "date": "2026-03-02"}]),
        project(LIMIT, [first, {"kind": "measurements", "value": "8 mA"} | RETEST]),
    ),
    "logged failure retested": (log(f"{PASSED};{FAILED}"), log(f"{PASSED};{FAILED};{RETESTED}")),
    "rows moved to another log": (log(f"{PASSED};{FAILED}"), log(PASSED, other=FAILED)),
    "retested rows moved to another log": (
        log(f"{PASSED};{FAILED};{RETESTED}"),
        log(PASSED, other=f"{FAILED};{RETESTED}"),
    ),
    "pending row replaced by its result": (
        log(f"{PASSED};R,FM2,pending"),
        log(PASSED, other="R,FM2,Pass,2026-04-01,TR-3"),
    ),
    "pending row rescheduled": (log("R,FM2,pending,2026-03-01"), log("R,FM2,pending,2026-05-01")),
    "reference of a failure filled in": (log("R,FM1,Fail,2026-03-02"), log(f"{FAILED};{PASSED}")),
    "one report covers a second article": (
        log(PASSED, check={"articles": ["FM1", "FM2"]}),
        log(f"{PASSED};{PASSED.replace('FM1', 'FM2')}", check={"articles": ["FM1", "FM2"]}),
    ),
    "result carried over": (
        records(BUILD_A, PASS_IN_A),
        records(BUILD_B, PASS_IN_A | {"configuration": ["A", "B"], "rationale": "Only a label changed."}),
    ),
    "changed design inspected again": (
        records(BUILD_A, PASS_IN_A),
        records(
            BUILD_B, PASS_IN_A, {"result": "pass", "configuration": "B", "date": "2026-04-01", "reference": "TR-2"}
        ),
    ),
    "trials gain a column and rows": (shots("ppfpp"), shots("ppfpp" + "p" * 60, "Who,Shot,Result", "x,{n},{result}")),
    "outcome heading renamed as trials are added": (
        shots("ppfpp"),
        shots("ppfpp" + "p" * 60, "Shot,Verdict,Rig", outcome="Verdict"),
    ),
    "passing trial deleted": (shots("ppfpp"), shots("p.fpp" + "p" * 60)),
    "counts moved to a table": (
        project(TRIALS, [{"kind": "trials", "successes": 4, "failures": 1}]),
        shots("ppfpp" + "p" * 60),
    ),
    "warning settled with set_aside": (
        shots("p" * 30 + "F", where={"Rig": "a"}),
        shots("p" * 30 + "F", where={"Rig": "a"}, set_aside=ASIDE),
    ),
    "filter widened to a failure": (
        shots("p" * 10 + "F", where={"Rig": "a"}),
        shots("p" * 10 + "F", where={"Rig": ["a", "b"]}),
    ),
    "runs in rounded psi": (
        runs([*GOOD, 39]),
        runs([round(value / 6.894757, 4) for value in (*GOOD, 39, *MORE)], unit="psi"),
    ),
    "output renamed as runs are added": (runs(GOOD[:9]), runs([*GOOD, *MORE], "pressure")),
    "item heavier": (parts("A,50,measured;B,30,estimated"), parts("A,55,measured;B,30,estimated;C,1,measured")),
    "item renamed": (parts("A,50,measured;B,60,measured"), parts("A,50,measured;Boom,60,measured")),
    "items in grams": (parts("A,50,measured;B,60,estimated"), parts("A,50000,measured;B,60000,estimated", "g")),
    "item weighed at last": (parts("A,50,measured;B,TBD,estimated"), parts("A,50,measured;B,20,measured")),
    "item weighed and heavier": (parts("A,50,measured;B,30,estimated"), parts("A,50,measured;B,37,measured")),
    "survivor fails": (lives(AGES), lives(AGES.replace("420,survived", "450,failed"))),
    "lives in minutes": (
        lives("2,failed;3,failed;5,failed;7,survived"),
        lives("120,failed;180,failed;300,failed;420,survived", "min"),
    ),
    "observation goes on": (events([50, 300], 400), events([50, 300, 1900], 3000)),
    "repair longer": (outages(DOWN), outages(DOWN.replace(",30", ",35"))),
    "outages in minutes": (outages("100,2;120,30"), outages("6000,120;7200,1800;60000,60", "min")),
    "passing test renamed": (tested(report(a="", b=FAIL)), tested(report(c="", b=""))),
    "skipped test now fails": (tested(report(a="", b="<skipped/>", c=FAIL)), tested(report(a="", b=FAIL, c=FAIL))),
    "long log grows": (logger(LONG, MEAN), logger([*LONG, *[5.5] * 30_000], MEAN)),
    "short log grows long": (logger(LONG[:5000], MEAN), logger([*LONG, *[5.5] * 30_000], MEAN)),
    "sweep finished": (sweep("10,1;20,2;30,1"), sweep("10,1;20,2;30,1;40,1")),
    "report attached to a failure that is retested": (
        records(UNITS, {"result": "fail", "date": "2026-03-02"}),
        records(UNITS, {"result": "fail", "date": "2026-03-02", "files": ["e.yaml"]}, {"result": "pass"} | RETEST),
    ),
    "undeclared failure declared and retested": (log(PASSED) | STRAY, log(f"{PASSED};{RETESTED}", other=FAILED)),
    "changed design tried again in the same table": (
        labelled("FM1,A,2026-03-02,pass,30;FM1,A,2026-03-02,fail,4", BUILD_A),
        labelled("FM1,A,2026-03-02,pass,30;FM1,A,2026-03-02,fail,4;FM1,B,2026-04-02,pass,30", BUILD_B),
    ),
    "article of trials renamed as trials are added": (
        labelled("FM1,,,pass,5;FM1,,,fail,1"),
        labelled(
            "SN7,,,pass,5;SN7,,,fail,1;SN7,,,pass,60",
            {"articles": {"SN7": {}, "FM2": {}, "QM": {}}},
            TRIALS | {"articles": ["SN7"]},
        ),
    ),
    "missing configuration filled in": (built("FM1,,2026-03-02,8", BUILD_A), built("FM1,A,2026-03-02,8", BUILD_A)),
    "mistyped year corrected": (log(PASSED.replace("2026", "2062")), log(PASSED)),
    "mistyped filter value corrected": (
        shots("p" * 21 + "PP", row="{n},{result},hot fire{rig}", where={"Rig": "hot firea"}),
        shots("p" * 23, row="{n},{result},hot fire{rig}", where={"Rig": "hot firea"}),
    ),
    "second article's reading is the same": (wide("FM1,8", OF_BOTH), wide("FM1,8;FM2,8", OF_BOTH)),
    "limit and readings in another unit": (
        typed("8 mA", "9 mA"),
        typed("0.008 A", "0.009 A", check=LIMIT | {"max": "0.01 A"}),
    ),
    "temperatures in Fahrenheit": (
        typed("0 degC", "61.3 degC", check=HOT),
        typed("32 degF", "142.3 degF", check=HOT),
    ),
    "items in rounded pounds": (
        parts("A,50,measured;B,1.2,estimated"),
        parts("A,110.2,measured;B,2.6,estimated", "lb"),
    ),
    "pending record replaced by a log": (
        project({"kind": "record"}, [{"kind": "record", "result": "pending"}], UNITS),
        log(PASSED),
    ),
    "blank row deleted as a retest's item arrives": (
        typed("8 mA", "TBD"),
        project(LIMIT, [{"kind": "measurements", "value": "8 mA"}, {"kind": "measurements", "value": "9 mA"}]),
    ),
    "changed design's tests run again": (
        project({"kind": "record"}, [REPORT_IN_A], BUILD_A, j=report(a="", b=FAIL)),
        project(
            {"kind": "record"},
            [REPORT_IN_A | {"configuration": "B", "date": "2026-04-01"}],
            BUILD_B,
            j=report(a="", b=""),
        ),
    ),
    "code added to hold_open": (wide("FM1,8"), wide("FM1,8", settings=UNITS | HELD)),
}
