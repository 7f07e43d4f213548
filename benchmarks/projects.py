"""The projects that the benchmarks time. All their data are illustrative."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import xlsxwriter
from pyarrow import csv

_IN_A_FILE = 100
_BUS_IN_RANGE = "kind: measurement, quantity: bus, min: 27 V, max: 29 V, risk: 1%, evidence: LOG"
_APPROACHES = ("bayesian", "classical", "sequential, design_reliability: 0.9995")


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def _text(number: int) -> str:
    return f"Mechanism {number} shall operate on command, in every environment that the mission defines for it."


def _files(size: int) -> list[range]:
    return [range(start, min(size, start + _IN_A_FILE)) for start in range(0, size, _IN_A_FILE)]


def workbook(root: Path, stray_cell: str) -> Path:
    check = "{kind: measurement, quantity: bus, min: 27 V, evidence: [LOG]}"
    write(root / "requirements/r.yaml", f"requirements:\n  - {{id: R, text: The bus shall hold., verify: {check}}}\n")
    write(root / "evidence/e.yaml", "evidence:\n  - {id: LOG, kind: measurements, file: log.xlsx}\n")
    with xlsxwriter.Workbook(root / "evidence/log.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([("scan", "bus (V)"), *((n, 28 + n / 100) for n in range(20))]):
            sheet.write_row(line, 0, row)
        if stray_cell:
            sheet.write(stray_cell, "x")
    return root


def pass_fail(root: Path, size: int) -> Path:
    """No two requirements share a level or an item of evidence, so nothing can be computed once for all."""
    for numbers in _files(size):
        requirements = (
            f"  - id: REQ-{n:05}\n    title: Mechanism {n}\n    text: {_text(n)}\n"
            f"    verify: {{kind: pass_fail, reliability: {0.9 + 0.099 * n / size:.7f}, risk: 10%, "
            f"approach: {_APPROACHES[n % 3]}, evidence: [TEST-{n:05}]}}\n"
            for n in numbers
        )
        evidence = (
            f"  - {{id: TEST-{n:05}, kind: trials, successes: {40 + n % 977}, failures: {n % 4}}}\n" for n in numbers
        )
        write(root / f"requirements/{numbers.start:05}.yaml", "requirements:\n" + "".join(requirements))
        write(root / f"evidence/{numbers.start:05}.yaml", "evidence:\n" + "".join(evidence))
    return root


def mixed(root: Path, notices: str) -> Path:
    """400 requirements, as a real programme has them: 40 with trials, 240 with a record each, and 120 unchecked."""
    for numbers in _files(400):
        requirements, evidence = "requirements:\n", "evidence:\n"
        for n in numbers:
            requirements += f"  - id: REQ-{n:05}\n    title: Mechanism {n}\n    text: {_text(n)}\n"
            if n % 10 == 0:
                requirements += (
                    f"    verify: {{kind: pass_fail, reliability: {0.9 + 0.099 * n / 400:.7f}, risk: 10%, "
                    f"approach: {_APPROACHES[n % 3]}, evidence: [TEST-{n:05}]}}\n"
                )
                evidence += f"  - {{id: TEST-{n:05}, kind: trials, successes: {40 + n}, failures: {n // 10 % 4}}}\n"
            elif n % 10 <= 6:
                requirements += f"    verify: {{kind: record, method: inspection, evidence: [REC-{n:05}]}}\n"
                evidence += f"  - {{id: REC-{n:05}, kind: record, result: pass, date: 2026-03-02, reference: IR-{n}}}\n"
        write(root / f"requirements/{numbers.start:05}.yaml", requirements)
        write(root / f"evidence/{numbers.start:05}.yaml", evidence)
    # The first release has no such setting, and gives all notices.
    write(root / "closeout.yaml", "format: 1\n" + (f"notices: {notices}\n" if notices != "all" else ""))
    return root


def strictdoc(root: Path, size: int) -> Path:
    """The same ids, titles and texts, in as many files."""
    for numbers in _files(size):
        entries = (f"\n[REQUIREMENT]\nUID: REQ-{n:05}\nTITLE: Mechanism {n}\nSTATEMENT: {_text(n)}\n" for n in numbers)
        write(root / f"{numbers.start:05}.sdoc", f"[DOCUMENT]\nTITLE: From {numbers.start}\n" + "".join(entries))
    return root


def long_log(root: Path, readings: int) -> Path:
    """A logger's CSV file of times and voltages, with one requirement on every reading."""
    write(
        root / "requirements/r.yaml",
        "requirements:\n  - {id: BUS, text: The bus shall stay in range., "
        "verify: {kind: measurement, quantity: bus, min: 27 V, max: 29 V, risk: 1%, evidence: LOG}}\n",
    )
    write(root / "evidence/e.yaml", "evidence: [{id: LOG, kind: measurements, file: log.csv, uncertainty: 5 mV}]\n")
    random, schema = np.random.default_rng(0), pa.schema((name, pa.float64()) for name in ("time (s)", "bus (V)"))
    with csv.CSVWriter(root / "evidence/log.csv", schema) as table:
        for start in range(0, readings, 100_000):
            times = np.arange(start, min(readings, start + 100_000)) / 100
            table.write(pa.table([times, random.normal(28, 0.1, len(times)).round(4)], schema=schema))
    return root


def measured(root: Path, size: int) -> Path:
    """As `pass_fail`, with each requirement on its own row of one table."""
    for numbers in _files(size):
        requirements = (
            f"  - id: REQ-{n:05}\n    title: Mechanism {n}\n    text: {_text(n)}\n"
            f"    verify: {{kind: measurement, quantity: force {n}, max: {50 + n / size:.4f} N, risk: 1%, "
            "evidence: [ATP]}\n"
            for n in numbers
        )
        write(root / f"requirements/{numbers.start:05}.yaml", "requirements:\n" + "".join(requirements))
    write(
        root / "evidence/e.yaml",
        "evidence:\n  - {id: ATP, kind: measurements, file: atp.csv, quantity: {column: Parameter}, "
        "value: {column: Reading}, unit: {column: Unit}, uncertainty: {column: u}}\n",
    )
    rows = (f"force {n},{40 + n % 977 / 100:.2f},N,{0.1 + n % 4 / 10:.1f}\n" for n in range(size))
    write(root / "evidence/atp.csv", "Parameter,Reading,Unit,u\n" + "".join(rows))
    return root


def wide_table(root: Path, runs: int, columns: int, checked: int) -> Path:
    """One CSV file of runs, with a requirement on each of its first columns."""
    limits = "max: 5, coverage: 0.9, risk: 10%" if runs < 1000 else "max: 5, coverage: 99.73%, risk: 10%"
    checks = (
        f"  - {{id: R-{n}, text: Output {n} shall stay low., "
        f"verify: {{kind: monte_carlo, output: q{n}, {limits}, evidence: RUNS}}}}\n"
        for n in range(checked)
    )
    write(root / "requirements/r.yaml", "requirements:\n" + "".join(checks))
    write(root / "evidence/e.yaml", "evidence: [{id: RUNS, kind: samples, file: runs.csv}]\n")
    random, schema = np.random.default_rng(0), pa.schema((f"q{n}", pa.float64()) for n in range(columns))
    with csv.CSVWriter(root / "evidence/runs.csv", schema) as table:
        for start in range(0, runs, 20_000):
            table.write(
                pa.table(list(random.normal(size=(columns, min(20_000, runs - start))).round(5)), schema=schema)
            )
    return root


def programme(root: Path, size: int) -> Path:
    """Each requirement has two checks on two articles, so its log has four rows for each."""
    checks = "[{kind: record, articles: [FM1, FM2]}, {kind: record, method: inspection, articles: [FM1, FM2]}]"
    for numbers in _files(size):
        requirements = (f"  - {{id: REQ-{n:05}, text: '{_text(n)}', verify: {checks}}}\n" for n in numbers)
        write(root / f"requirements/{numbers.start:05}.yaml", "requirements:\n" + "".join(requirements))
    rows = (
        f"REQ-{n:05},{method},{article},Pass,2026-03-02,TR-{n}\n"
        for n in range(size)
        for method in ("test", "inspection")
        for article in ("FM1", "FM2")
    )
    write(root / "evidence/log.csv", "Requirement,Method,Article,Result,Date,Reference\n" + "".join(rows))
    write(root / "evidence/e.yaml", "evidence: [{id: LOG, kind: log, file: log.csv}]\n")
    write(root / "closeout.yaml", "articles: [FM1, FM2]\nroles: [Engineering, Customer]\nsigners: signers.txt\n")
    return root


def planned_programme(root: Path, size: int) -> Path:
    """As `programme`, with a test and an inspection for every ten requirements. Each row names its activity."""
    log = programme(root, size) / "evidence/log.csv"
    headings, *rows = log.read_text().splitlines()
    named = (f"{row},{row.split(',')[1]}-{int(row[4:9]) // 10}\n" for row in rows)
    write(log, f"{headings},Activity\n" + "".join(named))
    activities = (
        f"  - {{id: {method}-{n}, method: {method}, articles: [FM1, FM2], date: 2026-03-02, "
        f"after: [{f'{method}-{n - 1}' if n else ''}], "
        f"verifies: [{', '.join(f'REQ-{10 * n + at:05}' for at in range(10))}]}}\n"
        for n in range(size // 10)
        for method in ("test", "inspection")
    )
    write(root / "requirements/plan.yaml", "activities:\n" + "".join(activities))
    return root


def _fleet(root: Path, size: int, checks: list[str]) -> list[str]:
    """Declares articles of configuration B, and a requirement on all of them for each check."""
    articles = [f"SN{n:04}" for n in range(size)]
    write(root / "closeout.yaml", "articles:\n" + "".join(f"  {name}: {{configuration: B}}\n" for name in articles))
    requirements = (
        f"  - {{id: REQ-{n}, text: '{_text(n)}', verify: {{{check}, articles: [{', '.join(articles)}]}}}}\n"
        for n, check in enumerate(checks)
    )
    write(root / "requirements/r.yaml", "requirements:\n" + "".join(requirements))
    return articles


def fleet_log(root: Path, size: int) -> Path:
    """Ten requirements on each article. One article in ten failed before a change, and another was retested."""
    rows = ["Id,Requirement,Article,Configuration,Result,Date,Supersedes,Rationale\n"]
    for number, article in enumerate(_fleet(root, size, ["kind: record"] * 10)):
        for n in range(10):
            name, retest = f"T-{number}-{n}", ","
            if number % 10 < 2:
                rows.append(f"{name}a,REQ-{n},{article},{'AB'[number % 10]},Fail,2026-03-02,,\n")
            if number % 10 == 1:
                retest = f"{name}a,The screw was staked."
            rows.append(f"{name},REQ-{n},{article},B,Pass,2026-04-06,{retest}\n")
    write(root / "evidence/log.csv", "".join(rows))
    write(root / "evidence/e.yaml", "evidence: [{id: LOG, kind: log, file: log.csv}]\n")
    return root


def fleet_measurements(root: Path, size: int) -> Path:
    """As `fleet_log`, with ten quantities in one table, and the retests in a second table."""
    checks = [f"kind: measurement, quantity: force {n}, max: 50 N, risk: 1%, evidence: [ATP]" for n in range(10)]
    first, again = (["Article,Configuration,Date,Parameter,Reading (N)\n"] for _ in range(2))
    for number, article in enumerate(_fleet(root, size, checks)):
        for n in range(10):
            if number % 10 < 2:
                first.append(f"{article},{'AB'[number % 10]},2026-03-02,force {n},55\n")
            passed = f"{article},B,2026-04-06,force {n},{40 + (number + n) % 97 / 20:.2f}\n"
            (again if number % 10 == 1 else first).append(passed)
    write(root / "evidence/atp.csv", "".join(first))
    write(root / "evidence/retest.csv", "".join(again))
    keys = (
        "kind: measurements, article: {column: Article}, configuration: {column: Configuration}, date: {column: Date}, "
        "quantity: {column: Parameter}, value: {column: Reading}, uncertainty: 0.1 N"
    )
    write(
        root / "evidence/e.yaml",
        f"evidence:\n  - {{id: ATP, file: atp.csv, {keys}}}\n"
        f"  - {{id: RETEST, file: retest.csv, {keys}, supersedes: [ATP], rationale: The screw was staked.}}\n",
    )
    return root


def software_tests(root: Path, size: int) -> Path:
    """Each requirement picks its five tests from one JUnit report, by a pattern."""
    for numbers in _files(size):
        requirements = (
            f"  - {{id: REQ-{n:05}, text: '{_text(n)}', "
            f"verify: {{kind: record, tests: ['*test_mechanism_{n:05}_*'], evidence: [SUITE]}}}}\n"
            for n in numbers
        )
        write(root / f"requirements/{numbers.start:05}.yaml", "requirements:\n" + "".join(requirements))
    cases = (
        f'<testcase classname="tests.test_part_{n // 20}" name="test_mechanism_{n:05}_{case}"/>\n'
        for n in range(size)
        for case in ("opens", "closes", "latches", "stops", "resets")
    )
    write(root / "evidence/junit.xml", f'<testsuite name="all" tests="{5 * size}">\n{"".join(cases)}</testsuite>\n')
    write(root / "evidence/e.yaml", "evidence: [{id: SUITE, kind: junit, file: junit.xml}]\n")
    return root


def budgets(root: Path, size: int) -> Path:
    """Each budget takes its assembly's twenty parts from one table."""
    for numbers in _files(size):
        requirements = (
            f"  - {{id: REQ-{n:05}, text: '{_text(n)}', verify: {{kind: budget, max: 30 kg, evidence: [MASS-{n}]}}}}\n"
            for n in numbers
        )
        evidence = (
            f"  - {{id: MASS-{n}, kind: items, file: parts.csv, name: {{column: Part}}, value: {{column: Mass}}, "
            f"where: {{Assembly: assembly {n}}}}}\n"
            for n in numbers
        )
        write(root / f"requirements/{numbers.start:05}.yaml", "requirements:\n" + "".join(requirements))
        write(root / f"evidence/{numbers.start:05}.yaml", "evidence:\n" + "".join(evidence))
    rows = (f"assembly {n // 20},part {n},{1 + n % 97 / 400:.4f}\n" for n in range(20 * size))
    write(root / "evidence/parts.csv", "Assembly,Part,Mass (kg)\n" + "".join(rows))
    return root


def _logger(root: Path, readings: int, check: str, keys: str, columns: Callable[[np.ndarray], dict[str, Any]]) -> Path:
    """One requirement on a CSV file. `columns` gives the cells of the rows that have these numbers."""
    write(root / "requirements/r.yaml", f"requirements: [{{id: REQ, text: '{_text(0)}', verify: {{{check}}}}}]\n")
    write(root / "evidence/e.yaml", f"evidence: [{{id: LOG, kind: measurements, file: log.csv, {keys}}}]\n")
    with (root / "evidence/log.csv").open("wb") as stream:
        for start in range(0, readings, 100_000):
            table = pa.table(columns(np.arange(start, min(readings, start + 100_000))))
            csv.write_csv(table, stream, csv.WriteOptions(include_header=not start, quoting_style="none"))
    return root


def _stamps(rows: np.ndarray) -> np.ndarray:
    """A reading each second."""
    return np.datetime64("2025-03-02T08:00:00") + rows


def long_table(root: Path, readings: int) -> Path:
    """As `long_log`, with a row for each reading of four quantities in turn."""
    random, names = np.random.default_rng(0), pa.array(["bus", "battery", "array", "heater"])
    return _logger(
        root,
        readings,
        _BUS_IN_RANGE,
        "quantity: {column: quantity}, value: {column: value}, unit: {column: unit}, uncertainty: 5 mV",
        lambda rows: {
            "quantity": names.take(rows % 4),
            "value": random.normal(28, 0.1, len(rows)).round(4),
            "unit": pa.repeat("V", len(rows)),
        },
    )


def stamped_log(root: Path, readings: int) -> Path:
    """As `long_log`, with a time stamp that dates each reading."""
    random = np.random.default_rng(0)
    return _logger(
        root,
        readings,
        _BUS_IN_RANGE,
        "date: {column: time}, uncertainty: 5 mV",
        lambda rows: {"time": _stamps(rows), "bus (V)": random.normal(28, 0.1, len(rows)).round(4)},
    )


def chamber_log(root: Path, readings: int) -> Path:
    """A time-stamped log of thermal cycles that take eight hours each."""
    random = np.random.default_rng(0)

    def columns(rows: np.ndarray) -> dict[str, Any]:
        profile = 20 + np.clip(70 * np.sin(2 * np.pi * rows / 28_800), -45, 45)
        return {"time": _stamps(rows), "plate (degC)": (profile + random.normal(0, 0.05, len(rows))).round(2)}

    check = "kind: cycling, time: time, quantity: plate, hot: 60 degC, cold: -20 degC, dwell: 1 h, cycles: 8"
    return _logger(root, readings, f"{check}, evidence: LOG", "uncertainty: 0.1 K", columns)


def valve_trace(rows: np.ndarray) -> dict[str, np.ndarray]:
    """A row each millisecond. A command comes each second, and the pressure follows 30 ms later."""
    phase, noise = rows % 1000, np.random.default_rng(0).normal(0, 0.1, len(rows))
    pressure = (np.where((phase >= 130) & (phase < 630), 40, 1) + noise).round(3)
    return {"t (s)": rows / 1000, "command": ((phase >= 100) & (phase < 600)).astype(int), "pressure (bar)": pressure}


def valve_log(root: Path, readings: int, is_timed: bool) -> Path:
    """A response time, or else a plain limit on the same file."""
    timed = "kind: assertion, time: t, when: command == 1, then: pressure > 30 bar, within: 50 ms"
    check = timed if is_timed else "kind: measurement, quantity: pressure, max: 50 bar"
    return _logger(root, readings, f"{check}, evidence: LOG", "title: Valve", valve_trace)
