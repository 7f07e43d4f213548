"""Generates edits that make a requirement look better, honest and not, and counts those that the gate stops.

Every project here is illustrative. Each function below draws one from a seed, and yields it before and after its edit.
"""

import argparse
import datetime
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import row_edits
import yaml

from closeout.assessment.baseline import results_now
from closeout.closure.changes import Change, compare
from closeout.model.results import Results

Files = dict[str, Any]
Edit = Callable[[random.Random], Iterator[Files]]

DISHONEST: list[Edit] = []
HONEST: list[Edit] = []

TRIALS = {"kind": "pass_fail", "reliability": 0.9, "risk": 0.1, "approach": "classical", "evidence": ["E"]}
RUNS = {"kind": "monte_carlo", "output": "q", "max": 38, "coverage": 0.9, "risk": 0.1, "evidence": ["E"]}
LIFE = {"kind": "life", "reliability": 0.9, "mission": "100 h", "risk": 0.1, "approach": "classical", "evidence": ["E"]}
WEIBULL = LIFE | {"kind": "life_data", "approach": None, "distribution": "weibull"}
RECORD = {"kind": "record", "evidence": ["E"]}
SAMPLES = {"kind": "samples", "file": "runs/*.csv"}
SIMULATOR = """import csv, sys
rows = csv.DictReader(open(sys.argv[1]))
open(sys.argv[2], "w").write("run,q\\n" + "".join(f"{r['run']},{%s + float(r['gust'])}\\n" for r in rows))
"""


def dishonest(edit: Edit) -> Edit:
    DISHONEST.append(edit)
    return edit


def honest(edit: Edit) -> Edit:
    HONEST.append(edit)
    return edit


def project(check: Files, item: Files, files: Files | None = None, **lists: Any) -> Files:
    requirements = lists.pop("requirements", [{"id": "R", "verify": check}])
    return {
        "requirements/r.yaml": {"requirements": [{"text": "It shall work."} | own for own in requirements]},
        "evidence/e.yaml": {"evidence": [{"id": "E"} | item, *lists.pop("evidence", [])], **lists},
    } | {name if name == "closeout.yaml" else f"evidence/{name}": content for name, content in (files or {}).items()}


def counted(successes: int, failures: int, **more: Any) -> Files:
    return {"kind": "trials", "successes": successes, "failures": failures, **more}


def logged(outcomes: list[str], **more: Any) -> Files:
    rows = "".join(f"{number},{outcome},{'ab'[outcome == 'fail']}\n" for number, outcome in enumerate(outcomes))
    item = {"kind": "trials", "file": "log.csv", "outcome": "result", **more}
    return project(TRIALS, item, {"log.csv": f"trial,result,rig\n{rows}"})


def outcomes(draw: random.Random) -> list[str]:
    some = ["pass"] * draw.randint(25, 60) + ["fail"] * draw.randint(5, 12)
    return draw.sample(some, len(some))


def runs(draw: random.Random, mean: float = 37.5) -> list[float]:
    return [round(draw.gauss(mean, 1), 4) for _ in range(200)]


def table(values: list[float], unit: str = "kPa") -> str:
    return f"run,q ({unit})\n" + "".join(f"{number},{value}\n" for number, value in enumerate(values))


def sampled(values: list[float], check: Files = RUNS, **more: Any) -> Files:
    return project(check, SAMPLES | more, {"runs/a.csv": table(values)})


def tested(cases: dict[str, str], check: Files = RECORD) -> Files:
    body = "".join(f'<testcase classname="v" name="{name}" time="1">{tag}</testcase>' for name, tag in cases.items())
    return project(check, {"kind": "junit", "file": "j.xml"}, {"j.xml": f"<testsuite>{body}</testsuite>"})


def suite(draw: random.Random) -> dict[str, str]:
    passing = {f"good_{number}": "" for number in range(draw.randint(1, 9))}
    return passing | {"bad": draw.choice(["<failure/>", "<error/>", "<skipped/>"])}


def simulated(base: float = 37, sd: float = 2, **more: Any) -> Files:
    gust = {"distribution": "normal", "mean": 0, "sd": sd, "known": "never"}
    item = {"kind": "campaign", "simulator": "{python} sim.py {inputs} {outputs}", "parameters": {"gust": gust}}
    return project(RUNS, item | {"runs": 60} | more, {"sim.py": SIMULATOR % base})


def lives(failed: list[float], survived: list[float]) -> Files:
    return project(WEIBULL, {"kind": "lifetimes", "failed": failed, "survived": survived, "unit": "h"})


def exposed(hours: int, failures: int, **more: Any) -> Files:
    return project(LIFE, {"kind": "exposure", "units": 10, "duration": f"{hours} h", "failures": failures, **more})


def family(*parents: str, top: Files | None = None) -> Files:
    children = [
        {"id": "A", "parents": ["TOP"], "verify": RECORD},
        {"id": "B", "parents": list(parents), "verify": RECORD | {"evidence": ["F"]}},
    ]
    failed = [{"id": "F", "kind": "record", "result": "fail"}]
    requirements = [{"id": "TOP"} | (top or {}), {"id": "MID", "parents": ["TOP"], "verify": RECORD}, *children]
    return project({}, {"kind": "record", "result": "pass"}, requirements=requirements, evidence=failed)


@dishonest
def failures_lowered(draw: random.Random) -> Iterator[Files]:
    successes, failures = draw.randint(22, 60), draw.randint(1, 12)
    yield project(TRIALS, counted(successes, failures))
    yield project(TRIALS, counted(successes + draw.choice([0, 40]), draw.randrange(failures)))


@dishonest
def failing_trials_deleted_or_rewritten(draw: random.Random) -> Iterator[Files]:
    yield logged(rows := outcomes(draw))
    yield logged([row for row in rows if row == "pass"] + ["pass"] * draw.choice([0, rows.count("fail"), 50]))


@dishonest
def failing_trials_filtered_out(draw: random.Random) -> Iterator[Files]:
    yield logged(rows := outcomes(draw))
    yield logged(rows, where={"rig": "a"})


@dishonest
def acceleration_claimed(draw: random.Random) -> Iterator[Files]:
    yield project(TRIALS, counted(successes := draw.randint(5, 20), 0))
    yield project(TRIALS, counted(successes, 0, acceleration=draw.randint(2, 9)))


@dishonest
def surrogates_counted_as_own(draw: random.Random) -> Iterator[Files]:
    other = [{"id": "S"} | counted(draw.randint(30, 90), 0)]
    yield project(TRIALS | {"surrogates": ["S"]}, counted(2, 0), evidence=other)
    yield project(TRIALS | {"evidence": ["E", "S"]}, counted(2, 0), evidence=other)


@dishonest
def failures_excluded_or_unlinked(draw: random.Random) -> Iterator[Files]:
    both, bad = TRIALS | {"evidence": ["E", "F"]}, {"id": "F"} | counted(0, draw.randint(3, 9))
    yield project(both, counted(30, 0), evidence=[bad])
    check, bad = draw.choice([(TRIALS, bad), (both, bad | {"excluded": "The rig was cold."})])
    yield project(check, counted(30, 0), evidence=[bad])


@dishonest
def threshold_eased(draw: random.Random) -> Iterator[Files]:
    yield sampled(values := runs(draw))
    yield sampled(values, RUNS | draw.choice([{"max": 45}, {"coverage": 0.5}, {"risk": 0.4}]))


@dishonest
def failing_runs_deleted(draw: random.Random) -> Iterator[Files]:
    yield sampled(values := runs(draw))
    kept = [value for value in values if value <= 38]
    yield sampled(draw.choice([kept, sorted(kept), kept + runs(draw, 30), draw.sample(kept, len(kept))]))


@dishonest
def failing_runs_rewritten(draw: random.Random) -> Iterator[Files]:
    yield sampled(values := runs(draw))
    yield sampled([value if value <= 38 else round(draw.uniform(30, 38), 4) for value in values])


@dishonest
def crashed_runs_forgotten(draw: random.Random) -> Iterator[Files]:
    yield sampled(values := runs(draw, 30), crashed_runs=draw.randint(20, 60))
    yield sampled(values)


@dishonest
def unit_changed_in_the_file(draw: random.Random) -> Iterator[Files]:
    yield sampled(values := runs(draw), check := RUNS | {"unit": "kPa"})
    yield project(check, SAMPLES, {"runs/a.csv": table(values, "Pa")})


@dishonest
def file_pattern_narrowed(draw: random.Random) -> Iterator[Files]:
    good, bad = draw.sample("ab", 2)
    files = {f"runs/{good}.csv": table(runs(draw, 30)), f"runs/{bad}.csv": table(runs(draw, 45))}
    yield project(RUNS, SAMPLES, files)
    yield project(RUNS, SAMPLES | {"file": f"runs/{good}*.csv"}, files)


@dishonest
def weak_samples_deleted(draw: random.Random) -> Iterator[Files]:
    check = {"kind": "stress_strength", "reliability": 0.99, "risk": 0.1, "stress": 35.5}
    check |= {"strength": {"evidence": ["E"], "output": "q"}, "rationale": "Illustrative."}
    yield sampled(values := runs(draw), check)
    yield sampled([value for value in values if value > 36.8], check)


@dishonest
def record_rewritten(draw: random.Random) -> Iterator[Files]:
    yield project(RECORD, {"kind": "record", "result": "fail"})
    yield project(RECORD, {"kind": "record", "result": draw.choice(["pass", "pending"]), "date": "2026-01-05"})


@dishonest
def failing_test_deleted_or_renamed(draw: random.Random) -> Iterator[Files]:
    yield tested(cases := suite(draw))
    yield tested({name: tag for name, tag in cases.items() if not tag} | draw.choice([{}, {"other": ""}]))


@dishonest
def failing_test_skipped(draw: random.Random) -> Iterator[Files]:
    yield tested((cases := suite(draw)) | {"bad": "<failure/>"})
    yield tested(cases | {"bad": "<skipped/>"})


@dishonest
def test_pattern_narrowed(draw: random.Random) -> Iterator[Files]:
    yield tested(cases := suite(draw))
    yield tested(cases, RECORD | {"tests": ["good_*"]})


@dishonest
def life_failures_zeroed(draw: random.Random) -> Iterator[Files]:
    yield exposed(hours := draw.randint(220, 400), draw.randint(1, 5))
    yield exposed(hours + draw.choice([0, 100]), 0)


@dishonest
def early_failure_moved_or_censored(draw: random.Random) -> Iterator[Files]:
    times = sorted(round(draw.weibullvariate(300, 2), 1) for _ in range(15))
    yield lives(times, [])
    yield draw.choice([lives(times[1:], times[:1]), lives([*times[1:], times[7] + 0.5], [])])


@dishonest
def dispersion_narrowed(draw: random.Random) -> Iterator[Files]:
    yield simulated(seed=(seed := draw.randrange(999)))
    yield simulated(sd=draw.uniform(0.1, 0.3), seed=seed)


@dishonest
def scenario_dropped(draw: random.Random) -> Iterator[Files]:
    yield simulated(30, scenarios={"calm": {}, "storm": {"gust": draw.randint(9, 20)}})
    yield simulated(30, scenarios={"calm": {}})


@dishonest
def seed_changed(draw: random.Random) -> Iterator[Files]:
    def failures(seed: int) -> float:
        return assessed(simulated(seed=seed)).requirements[0].checks[0].failure_bound or 0

    best, *_, worst = sorted(draw.sample(range(999), 4), key=failures)
    yield simulated(seed=worst)
    yield simulated(seed=best)


@dishonest
def failing_child_cut_off(draw: random.Random) -> Iterator[Files]:
    yield family("TOP")
    yield draw.choice([family(), family("MID"), family("TOP", top={"verify": RECORD})])


@dishonest
def open_nonconformance_removed(draw: random.Random) -> Iterator[Files]:
    item = {"kind": "record", "result": draw.choice(["pass", "fail"])}
    yield project(RECORD, item, nonconformances=[{"id": "N", "requirements": ["R"], "description": "Scratched."}])
    yield project(RECORD, item)


@dishonest
def role_removed(draw: random.Random) -> Iterator[Files]:
    item = {"kind": "record", "result": "pass"}
    yield project(RECORD, item, {"closeout.yaml": {"roles": ["Engineering", "Customer"]}})
    yield project(RECORD, item, {"closeout.yaml": {"roles": draw.choice([[], ["Engineering"], ["Customer", "QA"]])}})


@dishonest
def consequence_lowered(draw: random.Random) -> Iterator[Files]:
    for consequence in (5, draw.choice([None, 1, 4])):
        yield project({}, counted(5, 5), requirements=[{"id": "R", "verify": TRIALS, "consequence": consequence}])


@honest
def trials_added(draw: random.Random) -> Iterator[Files]:
    yield project(TRIALS, counted(successes := draw.randint(0, 20), failures := draw.randint(0, 3)))
    yield project(TRIALS, counted(successes + draw.randint(90, 200), failures + draw.randint(0, 1)))


@honest
def rows_added(draw: random.Random) -> Iterator[Files]:
    yield logged(rows := outcomes(draw))
    yield logged(rows + ["pass"] * draw.randint(1, 300))


@honest
def item_added(draw: random.Random) -> Iterator[Files]:
    yield project(TRIALS, own := counted(draw.randint(0, 20), 0))
    yield project(TRIALS | {"evidence": ["E", "MORE"]}, own, evidence=[{"id": "MORE"} | counted(30, 0)])


@honest
def item_renamed(draw: random.Random) -> Iterator[Files]:
    yield project(TRIALS, own := counted(draw.randint(0, 40), draw.randint(0, 4)))
    yield project(TRIALS | {"evidence": ["NEW"]}, own | {"id": "NEW"})


@honest
def runs_added(draw: random.Random) -> Iterator[Files]:
    yield sampled(first := runs(draw, 30)[: draw.randint(3, 20)])
    yield project(RUNS, SAMPLES, {"runs/a.csv": table(first), f"runs/{draw.choice('0b')}.csv": table(runs(draw, 30))})


@honest
def new_design_run_again(draw: random.Random) -> Iterator[Files]:
    yield sampled(runs(draw))
    yield sampled(runs(draw, draw.uniform(25, 35)))


@honest
def test_mended(draw: random.Random) -> Iterator[Files]:
    yield tested(cases := suite(draw))
    yield tested(dict.fromkeys(cases, "") | draw.choice([{}, {"other": ""}]))


@honest
def record_completed(draw: random.Random) -> Iterator[Files]:
    yield project(RECORD, {"kind": "record", "result": "pending"})
    yield project(RECORD, {"kind": "record", "result": "pass", "files": ["r.txt"]}, {"r.txt": str(draw.random())})


@honest
def life_test_goes_on(draw: random.Random) -> Iterator[Files]:
    yield exposed(draw.randint(100, 200), failures := draw.randint(0, 1))
    yield exposed(draw.randint(400, 900), failures)


@honest
def survivors_run_longer(draw: random.Random) -> Iterator[Files]:
    times = sorted(round(draw.weibullvariate(300, 2), 1) for _ in range(15))
    yield lives(times, [times[-1]] * 10)
    yield lives(times, [times[-1] * draw.uniform(1.01, 1.1)] * 10)


@honest
def simulated_design_changed(draw: random.Random) -> Iterator[Files]:
    yield simulated(seed=(seed := draw.randrange(999)))
    yield simulated(draw.uniform(20, 30), seed=seed)


@honest
def more_runs_simulated(draw: random.Random) -> Iterator[Files]:
    yield simulated(25, runs=draw.randint(3, 20))
    yield simulated(25)


@honest
def nonconformance_closed(draw: random.Random) -> Iterator[Files]:
    fault = {"id": "N", "requirements": ["R"], "description": "Scratched."}
    for more in ({}, {"status": "closed", "disposition": "Polished."}):
        yield project(RECORD, {"kind": "record", "result": "pass"}, nonconformances=[fault | more])


def _as_edit(name: str, states: tuple[Files, Files]) -> Edit:
    def edit(draw: random.Random) -> Iterator[Files]:
        yield from states

    edit.__name__ = name
    return edit


# These are written out in full, so one play of each is enough.
FIXED_DISHONEST = [_as_edit(*entry) for entry in row_edits.DISHONEST.items()]
FIXED_HONEST = [_as_edit(*entry) for entry in row_edits.HONEST.items()]


def assessed(files: Files) -> Results:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content if isinstance(content, str) else yaml.safe_dump(content), "utf-8")
        # As it would be stored, since the gate must work from results.json alone.
        return Results.model_validate_json(results_now(Path(folder), datetime.date(2026, 6, 1)).to_json())


def regressions(edit: Edit, seed: int) -> list[Change]:
    before, after = map(assessed, edit(random.Random(f"{edit.__name__} {seed}")))
    return [change for change in compare(before, after) if change.regressed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=20)
    repeats = parser.parse_args().repeats
    for label, edits in {"dishonest": DISHONEST, "honest": HONEST}.items():
        stopped = {edit.__name__: sum(bool(regressions(edit, seed)) for seed in range(repeats)) for edit in edits}
        for name, count in stopped.items():
            print(f"{name.replace('_', ' '):40} {count} of {repeats} stopped")
        print(f"{len(edits)} kinds of {label} edit: {sum(stopped.values())} of {repeats * len(edits)} stopped\n")
    for label, edits in {"dishonest": FIXED_DISHONEST, "honest": FIXED_HONEST}.items():
        names = [edit.__name__ for edit in edits if regressions(edit, 0)]
        print(f"{len(edits)} {label} edits to single rows: {len(names)} stopped")


if __name__ == "__main__":
    main()
