"""Many results from a few units, and the same tests on many units, in a project that holds `few_units` open."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from closeout.checks import KINDS
from closeout.evidence.shared.summary import Summary
from closeout.model.codes import Code
from closeout.stats.binomial import Tally
from situations import RISK, Random, Situation, SummaryStore, check, declared

# The verdict, and whether it carries the warning.
Judged = tuple[str, bool]

_CYCLED = check("pass_fail", reliability=0.99, approach="classical", evidence=["E"])
_ACCELERATED = check("pass_fail", reliability=0.97, approach="classical", evidence=["E"])
_LIFE = check("life", reliability=0.9, mission="1 yr", approach="classical", evidence=["E"])


def _judged(declared_check: Any, evidence: Summary) -> Judged:
    outcome = KINDS[declared_check.kind].decide(declared_check, SummaryStore(E=evidence))
    return outcome.verdict, any(guard.code is Code.FEW_UNITS for guard in outcome.guards)


@cache
def _cycled(failures: tuple[int, ...], cycles: int, is_labelled: bool) -> Judged:
    counts = declared("trials", successes=len(failures) * cycles - sum(failures), failures=sum(failures))
    articles = {f"SN{number}": Tally(cycles - failed, failed) for number, failed in enumerate(failures)}
    return _judged(_CYCLED, replace(counts, articles=articles) if is_labelled else counts)


def _weak_units(units: int, cycles: int, is_labelled: bool = True) -> Callable[[Random, bool], Judged]:
    """A weak unit fails one cycle in 13, and the others never fail. 13% are weak, or 0.65% in a good system."""

    def draw(random: Random, good: bool) -> Judged:
        is_weak = random.random(units) < (0.0065 if good else 0.13)
        return _cycled(tuple(sorted(random.binomial(cycles, is_weak / 13).tolist())), cycles, is_labelled)

    return draw


@cache
def _on_test(units: int, missions: int, failures: int) -> Judged:
    return _judged(_LIFE, declared("exposure", units=units, duration=f"{missions} yr", failures=failures))


def _early_failures(units: int, missions: int) -> Callable[[Random, bool], Judged]:
    """Lives are Weibull with a shape of 0.5. A good system survives the mission 99.5% of the time."""

    def draw(random: Random, good: bool) -> Judged:
        surviving = (0.995 if good else 0.9) ** math.sqrt(missions)
        return _on_test(units, missions, int(random.binomial(units, 1 - surviving)))

    return draw


@cache
def _accelerated(failures: int) -> Judged:
    return _judged(_ACCELERATED, declared("trials", successes=4 - failures, failures=failures, acceleration="20"))


def _duds(random: Random, good: bool) -> Judged:
    return _accelerated(int(random.binomial(4, 0.0015 if good else 0.03)))


def _held_open(name: str, setting: str, draw: Callable[[Random, bool], Judged], promise: float | None) -> Situation:
    def verdict(random: Random, good: bool) -> str:
        found, is_warned = draw(random, good)
        return "open" if is_warned else found

    return Situation(name, setting, verdict, promise, 4000, lambda random: draw(random, False)[0])


# A warning holds nothing open unless the project asks for that, so the first three rows promise nothing.
SITUATIONS = [
    _held_open(
        "pass_fail, few units", "0.99; 3 units × 77 cycles, and 13% of units are weak", _weak_units(3, 77), None
    ),
    _held_open("life, few units", "0.9; 1 unit for 22 missions, and failures come early", _early_failures(1, 22), None),
    _held_open("pass_fail, few units", "0.97; 4 trials accelerated 20 times, and 3% of units are duds", _duds, None),
    _held_open("pass_fail, many units", "0.99; 231 labelled units, one trial each", _weak_units(231, 1), RISK),
    _held_open(
        "pass_fail, many units", "0.99; 231 units with no labels, one trial each", _weak_units(231, 1, False), RISK
    ),
    _held_open(
        "life, many units", "0.9; 22 units for one mission each, and failures come early", _early_failures(22, 1), RISK
    ),
]
