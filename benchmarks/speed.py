"""Times the real commands beside their baselines, and prints each ratio with its target."""

import argparse
import compileall
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import projects

from closeout.evidence.shared.expressions import GivenColumns, Values, holds
from closeout.model.formula import Formula
from closeout.stats.timing import Clock, Signal, responses

SCRIPTS = Path(sys.executable).parent
MEGABYTE, GIGABYTE = 2**20, 2**30
RELEASE = "fe87b98"
# The same work as Closeout must do, with no checking: hash the file, and read the named columns, or else all.
READ_COLUMNS = """
import hashlib, sys, time
from pyarrow import csv
start = time.perf_counter(), time.process_time()
hashlib.file_digest(open(sys.argv[1], "rb"), "sha256")
csv.read_csv(sys.argv[1], convert_options=csv.ConvertOptions(include_columns=sys.argv[2:]))
print(time.perf_counter() - start[0], time.process_time() - start[1])
"""
PRINTING_ON = """
from strictdoc.core.project_config import ProjectConfig
def create_config():
    return ProjectConfig(project_features=["HTML2PDF"])
"""


class Cost(NamedTuple):
    seconds: float
    # Of the largest process.
    memory: int
    output: str
    # User and system time together, which other work on the machine disturbs less.
    processor_seconds: float

    def time(self, options: argparse.Namespace) -> float:
        return self.processor_seconds if options.processor_time else self.seconds


def timed(*command: str | Path, cwd: Path | None = None, **variables: str) -> Cost:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=cwd, env=os.environ | variables, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{command[0]} failed:\n{output.read()}{errors.read()}")
        return Cost(seconds, usage.ru_maxrss * 1024, output.read(), usage.ru_utime + usage.ru_stime)


def median(measure: Callable[[], Cost], repeats: int = 3) -> Cost:
    return sorted(measure() for _ in range(repeats))[repeats // 2]


def closeout(root: Path, *arguments: str, **variables: str) -> Cost:
    return timed(SCRIPTS / "closeout", *arguments, "-C", root, **variables)


def cold(root: Path, *arguments: str, **variables: str) -> Cost:
    for folder in (".closeout", ".snakemake", "reports"):
        shutil.rmtree(root / folder, ignore_errors=True)
    return closeout(root, "run", "--cores", "2", *arguments, **variables)


def report(work: str, ours: float, baseline: float, target: float, unit: str = "s") -> None:
    ratio = ours / baseline
    print(
        f"| {work} | {ours:.3g} {unit} | {baseline:.3g} {unit} | {ratio:.3g} | {target:g} | "
        f"{'met' if ratio <= target else 'missed'} |",
        flush=True,
    )


def every_commit(scratch: Path, options: argparse.Namespace) -> None:
    root, documents = projects.pass_fail(scratch / "thousand", 1000), projects.strictdoc(scratch / "strictdoc", 1000)

    def export() -> Cost:
        shutil.rmtree(documents / "output", ignore_errors=True)
        return timed(options.peers.absolute() / "bin/strictdoc", "export", ".", cwd=documents)

    # In turns, so that a machine whose speed drifts treats both sides alike.
    turns = [(export(), cold(root, "--no-pdf"), closeout(root, "check")) for _ in range(7)]
    peer, whole, checking = (statistics.median(cost.seconds for cost in costs) for costs in zip(*turns, strict=True))
    report("Cold `run --no-pdf` / StrictDoc's HTML export", whole, peer, 0.6)
    report("`check` / StrictDoc's HTML export", checking, peer, 0.15)
    projects.write(scratch / "empty/Snakefile", "rule all:\n    input: []\n")
    empty = median(lambda: timed(SCRIPTS / "snakemake", "--cores", "2", cwd=scratch / "empty"), 5).seconds
    report(
        "`run` with no change / an empty Snakemake run",
        median(lambda: closeout(root, "run", "--no-pdf"), 5).seconds,
        empty,
        1.5,
    )


def scale(scratch: Path, options: argparse.Namespace) -> None:
    roots = [projects.pass_fail(scratch / f"scale-{size}", size) for size in (1000, 10_000)]
    small, large = (median(lambda root=root: cold(root, "--no-pdf")) for root in roots)
    report("10,000 requirements / 1,000: time", large.seconds, small.seconds, 11)
    report("10,000 requirements / 1,000: memory", large.memory / GIGABYTE, small.memory / GIGABYTE, 11, "GB")


def against_reading(options: argparse.Namespace, work: str, large: Path, tiny: Path, name: str, *columns: str) -> None:
    reading = (sys.executable, "-c", READ_COLUMNS, large / name, *columns)
    turns = [(cold(tiny, "--no-pdf"), cold(large, "--no-pdf"), timed(*reading)) for _ in range(5)]
    ours = statistics.median(whole.time(options) - start_up.time(options) for start_up, whole, _ in turns)
    baseline = statistics.median(float(read.output.split()[options.processor_time]) for *_, read in turns)
    report(f"{work}, less the time for 100 / hashing and PyArrow", ours, baseline, 1.5)
    report(f"{work}: memory", max(whole.memory for _, whole, _ in turns) / GIGABYTE, 1, 1, "GB")


def table(scratch: Path, options: argparse.Namespace) -> None:
    large, tiny = (projects.wide_table(scratch / f"runs-{runs}", runs, 100, 50) for runs in (1_000_000, 100))
    against_reading(options, "A million runs", large, tiny, "evidence/runs.csv", *(f"q{n}" for n in range(50)))


def log(scratch: Path, options: argparse.Namespace) -> None:
    large, tiny = (projects.long_log(scratch / f"log-{size}", size) for size in (10_000_000, 100))
    against_reading(options, "10 million readings", large, tiny, "evidence/log.csv", "time (s)", "bus (V)")


def long_table(scratch: Path, options: argparse.Namespace) -> None:
    large, tiny = (projects.long_table(scratch / f"long-{size}", size) for size in (10_000_000, 100))
    against_reading(options, "10 million readings in a long table", large, tiny, "evidence/log.csv")


def stamped_log(scratch: Path, options: argparse.Namespace) -> None:
    large, tiny = (projects.stamped_log(scratch / f"stamped-{size}", size) for size in (10_000_000, 100))
    against_reading(options, "10 million time-stamped readings", large, tiny, "evidence/log.csv")


def chamber_log(scratch: Path, options: argparse.Namespace) -> None:
    large, tiny = (projects.chamber_log(scratch / f"chamber-{size}", size) for size in (10_000_000, 100))
    against_reading(options, "Thermal cycles in 10 million time-stamped readings", large, tiny, "evidence/log.csv")


def assertion(scratch: Path, options: argparse.Namespace) -> None:
    roots = [projects.valve_log(scratch / str(is_timed), 5_000_000, is_timed) for is_timed in (True, False)]
    turns = [[cold(root, "--no-pdf", "--fail-on", "open,failed") for root in roots] for _ in range(3)]
    ours, plain = (statistics.median(cost.time(options) for cost in costs) for costs in zip(*turns, strict=True))
    report("A response time over 5 million rows / a plain limit on the same file", ours, plain, 1.5)
    report("A response time over 5 million rows: memory", max(turn[0].memory for turn in turns) / GIGABYTE, 1, 1, "GB")


def against_rtamt(scratch: Path, options: argparse.Namespace) -> None:
    rows, within = np.arange(1_000_000), 50
    _, command, pressure = projects.valve_trace(rows).values()
    np.savez(trace := scratch / "trace.npz", time=rows, command=command, pressure=pressure)
    peer = options.peers.absolute() / "bin/python", Path(__file__).with_name("rtamt_peer.py")
    seconds, is_met = timed(*peer, trace, str(within)).output.split()
    start = time.process_time()
    columns = GivenColumns({"command": Values(command, ""), "pressure": Values(pressure, "")})
    trigger, response = (holds(Formula(text), columns).true for text in ("command > 0.5", "pressure > 30"))
    delays = responses(Clock(rows.astype(float)), Signal(trigger, trigger), Signal(response, response))
    is_verified, ours = delays.greatest.max() <= within, time.process_time() - start
    if str(is_verified) != is_met:
        sys.exit("Closeout and RTAMT disagree.")
    report("Evaluating a response time on a million samples / RTAMT", ours, float(seconds), 0.05)


def stray_cell(scratch: Path, options: argparse.Namespace) -> None:
    clean, stray = (projects.workbook(scratch / name, cell) for name, cell in (("clean", ""), ("stray", "AU1048576")))
    baseline, ours = (median(partial(cold, root, "--no-pdf")) for root in (clean, stray))
    report("A workbook with a stray cell at AU1048576 / the clean workbook", ours.seconds, baseline.seconds, 3)
    report("Its peak memory / the clean workbook's", ours.memory / MEGABYTE, baseline.memory / MEGABYTE, 3, "MB")


def tenfold(
    options: argparse.Namespace, work: str, make: Callable[[Path, int], Path], scratch: Path, size: int
) -> None:
    roots = [make(scratch / f"{make.__name__}-{count}", count) for count in (size, 10 * size)]
    turns = [[cold(root, "--no-pdf", "--fail-on", "open,failed").time(options) for root in roots] for _ in range(3)]
    small, large = map(statistics.median, zip(*turns, strict=True))
    report(f"{work.format(f'{10 * size:,}')} / {size}", large, small, 12)


def articles(scratch: Path, options: argparse.Namespace) -> None:
    tenfold(options, "One log over {} articles", projects.fleet_log, scratch, 100)
    tenfold(options, "One table of measurements over {} articles", projects.fleet_measurements, scratch, 100)


def patterns(scratch: Path, options: argparse.Namespace) -> None:
    tenfold(options, "{} requirements with `tests:` patterns", projects.software_tests, scratch, 100)


def budgets(scratch: Path, options: argparse.Namespace) -> None:
    tenfold(options, "{} budgets on one table", projects.budgets, scratch, 50)


def measured(scratch: Path, options: argparse.Namespace) -> None:
    roots = projects.measured(scratch / "measured", 1000), projects.pass_fail(scratch / "pass-fail", 1000)
    turns = [[cold(root, "--no-pdf").seconds for root in roots] for _ in range(3)]
    ours, baseline = map(statistics.median, zip(*turns, strict=True))
    report("1,000 measurement requirements on one table / 1,000 pass/fail ones", ours, baseline, 1)


def programme(scratch: Path, options: argparse.Namespace) -> None:
    roles, costs = ("Engineering", "Customer"), []
    for role in roles:
        timed("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", scratch / role)
    for size in (500, 5000):
        root = projects.programme(scratch / f"programme-{size}", size)
        projects.write(
            root / "signers.txt", "".join(f"{role} {(scratch / f'{role}.pub').read_text()}" for role in roles)
        )
        for role in roles:
            closeout(root, "sign", "--all", "--by", f"{role} lead", "--role", role, "--key", str(scratch / role))
        costs.append(cold(root, "--no-pdf", "--fail-on", "unsigned,stale").seconds)
    report("5,000 requirements, 20,000 rows and 10,000 signed sign-offs / a tenth of that", costs[1], costs[0], 12)


def activities(scratch: Path, options: argparse.Namespace) -> None:
    costs = []
    for make in (projects.planned_programme, projects.programme):
        root = make(scratch / make.__name__, 5000)
        projects.write(root / "signers.txt", "")
        costs.append(cold(root, "--no-pdf", "--fail-on", "open,failed").time(options))
    report("5,000 requirements with 1,000 activities / the same programme without", costs[0], costs[1], 1.3)


def pdf(scratch: Path, options: argparse.Namespace) -> None:
    root = projects.pass_fail(scratch / "pdf", options.pdf_size)
    whole = cold(root)
    stamps = {path: path.stat().st_mtime_ns for path in (root / "reports/notices").iterdir()}
    unchanged = median(lambda: closeout(root, "run"), 5)
    changed = statistics.median(edited(root, turn) for turn in range(3))
    drawn = sum(path.stat().st_mtime_ns != stamp for path, stamp in stamps.items())
    report(
        f"One item changed ({drawn} of {len(stamps):,} notices drawn) / the cold PDF build",
        changed,
        whole.seconds,
        0.05,
    )
    projects.write(scratch / "empty/Snakefile", "rule all:\n    input: []\n")
    empty = median(lambda: timed(SCRIPTS / "snakemake", "--cores", "2", cwd=scratch / "empty"), 5)
    report("`run` with PDFs and no change / an empty Snakemake run", unchanged.seconds, empty.seconds, 1.5)
    report("Cold PDF build: memory of the largest process", whole.memory / GIGABYTE, 1, 1, "GB")
    seconds, pages = timed(sys.executable, Path(__file__).with_name("one_call.py"), root).output.split()
    report(f"Cold PDF build / one WeasyPrint call for its {int(pages):,} pages", whole.seconds, float(seconds), 0.65)


def against_strictdoc(scratch: Path, options: argparse.Namespace) -> None:
    root, documents = projects.mixed(scratch / "computed", "computed"), projects.strictdoc(scratch / "strictdoc", 400)
    projects.write(documents / "strictdoc_config.py", PRINTING_ON)
    driver = options.chromedriver or sys.exit("Install Debian's chromium-driver, or give --chromedriver.")

    def export() -> Cost:
        shutil.rmtree(documents / "output", ignore_errors=True)
        scripts = options.peers.absolute() / "bin"
        command = (scripts / "strictdoc", "export", ".", "--formats", "html2pdf", "--chromedriver", driver)
        cost = timed(*command, cwd=documents, PATH=f"{scripts}{os.pathsep}{os.environ['PATH']}")
        return cost if any(documents.rglob("*.pdf")) else sys.exit(f"StrictDoc made no PDF:\n{cost.output}")

    turns = [(cold(root).seconds, export().seconds) for _ in range(3)]
    ours, peer = map(statistics.median, zip(*turns, strict=True))
    report("400 requirements, cold, with `notices: computed` / StrictDoc's PDF export", ours, peer, 1)
    shutil.copytree(root, without := scratch / "without")
    closeout(without, "run", "--no-pdf")
    turns = [(edited(root, turn), edited(without, turn, "--no-pdf")) for turn in range(5)]
    with_pdfs, plain = map(statistics.median, zip(*turns, strict=True))
    report("400 requirements, one item changed, with PDFs / with `--no-pdf`", with_pdfs, plain, 1.7)


def edited(root: Path, turn: int, *arguments: str) -> float:
    """The seconds for a run after the first item has gained successes."""
    evidence = root / "evidence/00000.yaml"
    text, changes = re.subn(r"successes: \d+", f"successes: {100 + turn}", evidence.read_text(), count=1)
    assert changes
    evidence.write_text(text)
    return closeout(root, "run", "--cores", "2", *arguments).seconds


def against_the_release(scratch: Path, options: argparse.Namespace) -> None:
    timed("git", "archive", "--output", scratch / "release.tar", RELEASE, cwd=Path(__file__).parents[1])
    shutil.unpack_archive(scratch / "release.tar", scratch / "release")
    compileall.compile_dir(source := scratch / "release/src", quiet=1)
    now, then = (projects.mixed(scratch / name, "all") for name in ("now", "then"))
    ours, released = cold(now).seconds, cold(then, PYTHONPATH=str(source)).seconds
    report(f"400 requirements, cold, with `notices: all` / release {RELEASE}", ours, released, 0.7)
    sizes = ((root / "reports/verification-report.pdf").stat().st_size / MEGABYTE for root in (now, then))
    report("That report's size / the release's", next(sizes), next(sizes), 0.5, "MB")


BENCHMARKS = {
    "commit": every_commit,
    "scale": scale,
    "table": table,
    "log": log,
    "long": long_table,
    "stamped": stamped_log,
    "chamber": chamber_log,
    "assertion": assertion,
    "rtamt": against_rtamt,
    "stray": stray_cell,
    "articles": articles,
    "patterns": patterns,
    "budgets": budgets,
    "measured": measured,
    "programme": programme,
    "activities": activities,
    "printed": against_strictdoc,
    "release": against_the_release,
    "pdf": pdf,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS), metavar="|".join(BENCHMARKS))
    parser.add_argument("--peers", type=Path, default=Path(".venv-peers"), help="The environment with the peers.")
    parser.add_argument("--chromedriver", default=shutil.which("chromedriver"), help="For StrictDoc's PDF export.")
    parser.add_argument("--pdf-size", type=int, default=1000, help="How many requirements to draw.")
    parser.add_argument(
        "--processor-time", action="store_true", help="For large tables and tenfold growth, on a machine that is busy."
    )
    chosen = parser.parse_args()
    # As pip does on installing, and has done for the peer.
    compileall.compile_dir(Path(__file__).parents[1] / "src", quiet=1)
    print("| Work / baseline | Closeout | Baseline | Ratio | Target | |\n|---|---|---|---|---|---|")
    for name in chosen.names:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder), chosen)
