"""How often does the real decision code say `verified` of a system that is exactly at its requirement?

Usage: python benchmarks/calibration.py [--repeats N | --quick] [--csv FILE] [--only WORD] [--situations [MODULE]]
"""

import argparse
import csv
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy
from situations import RISK, Random, SummaryStore, check, declared, runs, situations, verdict_of

from closeout.checks import KINDS
from closeout.checks.shared.trial_rule import TrialRule
from closeout.evidence.kinds.lifetimes import LifeRecords
from closeout.evidence.shared.summary import Summary
from closeout.stats.binomial import Tally
from closeout.stats.life_data import Lives
from closeout.stats.sampling import stream


class Experiment(NamedTuple):
    name: str
    setting: str
    verifies: Callable[[Random], bool]
    # The rate that must not be exceeded or, if `exact`, that must be matched. None where none is promised.
    promise: float | None = RISK
    exact: bool = False

    @property
    def quick_repeats(self) -> int:
        """Few enough for CI, which leaves out the longest experiment."""
        slow = any(word in self.name for word in ("life_data", "pareto", "stress_strength"))
        return 4000 if self.exact else 0 if "50,000" in self.setting else 100 if slow else 300

    def run(self, repeats: int) -> list[bool]:
        random = stream(0, self.name, self.setting)
        return [self.verifies(random) for _ in range(repeats)]

    def holds(self, outcomes: list[bool]) -> bool:
        """Whether the count is consistent with the promise, at the 0.1% level."""
        side = "two-sided" if self.exact else "greater"
        return (
            self.promise is None
            or scipy.stats.binomtest(sum(outcomes), len(outcomes), self.promise, side).pvalue > 0.001
        )


def is_verified(own: Any, **evidence: Summary) -> bool:
    return verdict_of(own, **evidence) == "verified"


def counted(
    name: str,
    setting: str,
    own: Any,
    failures: Callable[[Random], int],
    evidence: Callable[[int], SummaryStore],
    promise: Any = RISK,
) -> Experiment:
    """For evidence that is one count. A promise of 'printed' is the consumer risk that the check itself prints."""
    verdict = cache(lambda count: is_verified(own, **evidence(count)))
    printed = promise == "printed"
    promise = KINDS[own.kind].asides["risk"].find(own, evidence(0)).figures.consumer_risk if printed else promise
    return Experiment(name, setting, lambda random: verdict(int(failures(random))), promise, printed)


def _trials(size: int, failures: int) -> SummaryStore:
    return SummaryStore(
        E=declared("trials", successes=size - failures, failures=failures),
        P=declared("trials", successes=263, failures=5),
    )


def pass_fail() -> Iterator[Experiment]:
    plans = [
        ("classical", 76, 0, []),
        ("classical", 221, 3, []),
        ("bayesian", 45, 0, []),
        ("bayesian", 153, 2, []),
        ("bayesian", 18, 0, ["P"]),
    ]
    for approach, size, allowed, prior in plans:
        own = check(
            "pass_fail",
            reliability=0.97,
            approach=approach,
            evidence=["E"],
            prior=prior,
            plan={"trials": size, "allowed_failures": allowed},
        )
        setting = f"0.97; {allowed} in {size} allowed{', with a prior' * bool(prior)}"
        yield counted(
            f"pass_fail, {approach}",
            setting,
            own,
            lambda random, size=size: random.binomial(size, 0.03),
            partial(_trials, size),
            "printed",
        )
    for design in (0.995, 0.98):
        verdict = cache(TrialRule("sequential", 0.97, RISK, design).verdict)

        def ever(random: Random, verdict: Any = verdict) -> bool:
            failures = np.cumsum(random.random(3000) < 0.03).tolist()
            return any(verdict(Tally(done - failed, failed)) == "verified" for done, failed in enumerate(failures, 1))

        yield Experiment("pass_fail, sequential", f"0.97, design {design}; judged after each of 3,000 trials", ever)


def life() -> Iterator[Experiment]:
    for approach, years, allowed in (
        ("classical", 219, 0),
        ("classical", 506, 2),
        ("bayesian", 129, 0),
        ("bayesian", 297, 1),
    ):
        plan = {"exposure": f"{years} yr", "allowed_failures": allowed}
        own = check("life", reliability=0.9, mission="10 yr", approach=approach, evidence=["E"], plan=plan)
        yield counted(
            f"life, {approach}",
            f"0.9 over 10 years; {allowed} in {years} unit-years allowed",
            own,
            lambda random, years=years: random.poisson(-math.log(0.9) / 10 * years),
            lambda count, years=years: SummaryStore(
                E=declared("exposure", units=1, duration=f"{years} yr", failures=count, repaired=True)
            ),
            "printed",
        )


def monte_carlo() -> Iterator[Experiment]:
    laws = {"normal": scipy.stats.norm(), "lognormal": scipy.stats.lognorm(1), "Cauchy": scipy.stats.cauchy()}
    laws |= {"exponential": scipy.stats.expon(), "Student's t (5)": scipy.stats.t(5), "Gumbel": scipy.stats.gumbel_r()}
    laws |= {f"Student's t ({freedom})": scipy.stats.t(freedom) for freedom in (3, 8)}
    settings = [("", name, 0.9973, 1970, 1) for name in ("lognormal", "Cauchy")]
    settings += [("normal", "normal", 0.999, size, sides) for size, sides in ((10, 1), (200, 1), (30, 2))]
    settings += [("pareto", name, 1 - 1e-6, 5000, 1) for name in laws if name != "Cauchy"]
    settings += [("pareto", "exponential", 0.9999, 500, 1), ("pareto", "Student's t (5)", 1 - 1e-6, 50_000, 1)]
    settings += [("pareto", "Student's t (3)", 0.9999, 500, 1)]
    for fit, name, coverage, size, sides in settings:
        law, tail = laws[name], (1 - coverage) / sides
        limits = {"max": float(law.isf(tail))} | ({"min": float(law.ppf(tail))} if sides == 2 else {})
        own = check("monte_carlo", output="q", coverage=coverage, evidence=["E"], fit=fit or None, **limits)
        yield Experiment(
            f"monte_carlo, {f'{fit} fit' if fit else 'order statistic'}",
            f"{coverage:g}{', two limits' * (sides == 2)}; {size:,} {name} runs",
            lambda random, own=own, law=law, size=size: is_verified(own, E=runs(law.rvs(size, random_state=random))),
        )


def _life_test(family: str, stresses: list[float], stop: float, shape: float | None, random: Random) -> bool:
    """Lives are in missions, with B10 at exactly one mission under the stress of use."""
    law, stress = scipy.stats.gumbel_l if family == "weibull" else scipy.stats.norm, np.array(stresses)
    times = np.exp((law.rvs(size=len(stress), random_state=random) - law.ppf(0.1)) / 2 - stress)
    lives = Lives.tidy(np.minimum(times, stop), np.where(times < stop, times, np.inf), np.ones(len(stress)), stress)
    model = {"model": "exponential", "use": 0} if stress.any() else None
    own = check(
        "life_data",
        reliability=0.9,
        mission="1 h",
        distribution=family,
        stress=model,
        shape=shape,
        evidence=["E"],
        wearout="The model holds",
    )
    return is_verified(own, E=LifeRecords(id="E", text="", lives=lives, rows=lives, stress_unit="" if model else None))


def life_data() -> Iterator[Experiment]:
    for family in ("weibull", "lognormal"):
        tests = {
            "5 units, all failed": ([0.0] * 5, math.inf),
            "20 units, all failed": ([0.0] * 20, math.inf),
            "20 units, stopped at 1.5 missions": ([0.0] * 20, 1.5),
            "100 units, stopped at 0.7 missions": ([0.0] * 100, 0.7),
            "8 units at each of 3 stresses": ([1.0, 1.5, 2.0] * 8, 1.0),
        }
        for setting, (stresses, stop) in tests.items():
            yield Experiment(
                f"life_data, {family}", f"0.9; {setting}", partial(_life_test, family, stresses, stop, None)
            )
    yield Experiment(
        "life_data, known shape",
        "0.9; 10 units, stopped at 1.5 missions",
        partial(_life_test, "weibull", [0.0] * 10, 1.5, 2.0),
    )


def analyses() -> Iterator[Experiment]:
    sampled = check("stress_strength", reliability=0.999, stress={"evidence": ["A"]}, strength={"evidence": ["B"]})
    for loads, parts, spread in ((5, 5, 1.0), (30, 8, 1.0), (6, 40, 0.3)):
        margin = scipy.stats.norm.ppf(0.999) * math.hypot(1, spread)

        def verifies(
            random: Random, loads: int = loads, parts: int = parts, spread: float = spread, margin: float = margin
        ) -> bool:
            return is_verified(
                sampled, A=runs(random.normal(0, 1, loads), "A"), B=runs(random.normal(margin, spread, parts), "B")
            )

        yield Experiment("stress_strength", f"0.999; {loads} stresses and {parts} strengths", verifies)
    inputs = {name: {"distribution": "normal", "mean": 0, "sd": 1} for name in "ab"}
    limit = math.sqrt(2) * scipy.stats.norm.isf(RISK)
    for method in ("random", "latin_hypercube"):
        model = partial(check, "model", formula="a + b", inputs=inputs, max=limit, draws=1000, sampling=method)
        yield Experiment(
            "model",
            f"missed in exactly 10% of cases; 1,000 {method.replace('_', ' ')} draws",
            lambda random, model=model: is_verified(model(seed=int(random.integers(10**9)))),
        )
    system = check(
        "system", reliability=0.9, structure={"series": ["a", "b"]}, blocks={"a": "E", "b": "E"}, draws=20_000
    )
    for size in (30, 300):
        failures = partial(lambda size, random: random.binomial(size, 1 - math.sqrt(0.9)), size)
        yield counted(
            "system, from trials",
            f"0.9; two blocks in series, {size} trials",
            system,
            failures,
            partial(_trials, size),
            None,
        )


def _measured(own: Any, repeats: int, bias: float, dof: int | None, random: Random) -> bool:
    """The true value is at the limit of 0. Repeats scatter by 1, and share an error of size `bias`."""
    values = random.normal(0, bias) + random.normal(0, 1, repeats) * (repeats > 1)
    stated = {"standard": bias * math.sqrt(random.chisquare(dof) / dof), "dof": dof} if dof else {"standard": bias}
    keys = {"uncertainty": stated} if bias else {}
    return is_verified(own, E=declared("measurements", value=values.tolist(), **keys))


def measurement() -> Iterator[Experiment]:
    settings = {
        "one reading, known uncertainty": ("each", {}, 1, 1.0, None),
        "one reading, uncertainty with 4 degrees of freedom": ("each", {}, 1, 1.0, 4),
        "one reading, limits 4 uncertainties apart": ("each", {"min": -4}, 1, 1.0, None),
        "3 repeats": ("mean", {}, 3, 0.0, None),
        "20 repeats": ("mean", {}, 20, 0.0, None),
        "5 repeats and a common error": ("mean", {}, 5, 0.5, None),
    }
    for setting, (statistic, lower, *test) in settings.items():
        own = check("measurement", max=0, statistic=statistic, evidence=["E"], **lower)
        name = "measurement, mean" if statistic == "mean" else "measurement, guarded"
        yield Experiment(name, f"at the limit; {setting}", partial(_measured, own, *test))


def experiments() -> list[Experiment]:
    return [*pass_fail(), *life(), *monte_carlo(), *life_data(), *analyses(), *measurement()]


def on_their_own_models(options: argparse.Namespace, rows: list[list[str]]) -> int:
    broken = 0
    print("| Method | Requirement and test | Verified | Promise | |\n|---|---|---|---|---|")
    for own in (own for own in experiments() if any(word in own.name for word in options.only)):
        if not (outcomes := own.run(own.quick_repeats if options.quick else options.repeats)):
            continue
        promise = (
            "none"
            if own.promise is None
            else f"{own.promise:.1%}, as printed"
            if own.exact
            else f"at most {own.promise:.0%}"
        )
        broken += not (holds := own.holds(outcomes))
        finding = "" if own.promise is None else "holds" if holds else "BROKEN"
        print(f"| {own.name} | {own.setting} | {np.mean(outcomes):.1%} | {promise} | {finding} |", flush=True)
        rows += [[own.name, own.setting, "verified" if outcome else "not verified"] for outcome in outcomes]
    return broken


def under_strain(options: argparse.Namespace, rows: list[list[str]]) -> int:
    def share(verdicts: list[str], verdict: str) -> str:
        return f"{verdicts.count(verdict) / len(verdicts):.1%}" if verdicts else ""

    broken = 0
    print(
        "| Method | Situation | Repeats | Without the guard | Marginal verified | Good verified "
        "| Marginal failed | Good failed | |"
    )
    print("|---" * 9 + "|")
    for own in situations(*options.situations or ()):
        rates = own.run(0.1 if options.quick else 1.0)
        broken += not (holds := own.holds(rates))
        cells = [
            own.name,
            own.setting,
            f"{len(rates.marginal):,}",
            *(share(verdicts, "verified") for verdicts in rates),
        ]
        cells += [share(rates.marginal, "failed"), share(rates.good, "failed")]
        print(
            f"| {' | '.join(cells)} | {'no promise' if own.promise is None else 'holds' if holds else 'BROKEN'} |",
            flush=True,
        )
        if own.promise is not None:
            rows += [["guarded", own.name, "verified" if it == "verified" else "not verified"] for it in rates.marginal]
    return broken


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2000)
    parser.add_argument("--quick", action="store_true", help="The short version that CI runs.")
    parser.add_argument("--csv", type=Path, help="Also write a row for each repeat.")
    parser.add_argument("--only", nargs="*", default=[""], help="Run the experiments whose name holds one of these.")
    parser.add_argument(
        "--situations", nargs="*", help="Only strain the methods: these modules of situations/, or all."
    )
    options, rows, broken = parser.parse_args(), [["method", "setting", "verdict"]], 0
    if options.situations is None or options.only != [""]:
        broken += on_their_own_models(options, rows)
    if options.situations is not None or options.only == [""]:
        broken += under_strain(options, rows)
    if options.csv:
        options.csv.parent.mkdir(parents=True, exist_ok=True)
        with options.csv.open("w", newline="", encoding="utf-8") as table:
            csv.writer(table).writerows(rows)
    return int(broken > 0)


if __name__ == "__main__":
    raise SystemExit(main())
