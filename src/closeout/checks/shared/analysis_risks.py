"""Consumer and producer risk of an analysis, by repeating its tests in simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from closeout.checks.shared.account import Account
from closeout.checks.shared.base import Check
from closeout.checks.shared.inputs import Counted
from closeout.checks.shared.outcome import Finding
from closeout.common import display
from closeout.model.figures import Figures, where_it_applies
from closeout.stats.binomial import Tally
from closeout.stats.exposure import Record
from closeout.stats.numbers import complement

Random = np.random.Generator
REPEATS, DRAWS = 1000, 2000


class AnalysisRisks(Figures):
    # Each is None where no such system can be made from what the evidence feeds.
    consumer_risk: float | None = None
    producer_risk: float | None = None
    risk_repeats: int | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class RisksOfAnalysis(Finding[AnalysisRisks]):
    # The system that the producer risk is for.
    design: str


def from_rates(marginal: float | None, good: float | None, repeats: int, design: str) -> RisksOfAnalysis:
    """From how often each system passed."""
    figures = AnalysisRisks(
        consumer_risk=marginal, producer_risk=None if good is None else round(1 - good, 12), risk_repeats=repeats
    )
    return RisksOfAnalysis(figures=figures, design=design)


def design_level(required: float, declared: float | None) -> tuple[float, str]:
    """Its probability of failure, and its name."""
    if declared:
        return complement(declared), f"a system at {display.exact(declared)}"
    return complement(required) / 10, "a system that fails a tenth as often as it may"


def pass_rate(passes: Callable[[], bool], repeats: int) -> float:
    return sum(passes() for _ in range(repeats)) / repeats


def estimate(counted: Counted) -> float:
    """The Jeffreys mean, which is never 0: of the probability of failure, or of the rate."""
    return (counted.failures + 0.5) / (counted.exposure if isinstance(counted, Record) else counted.trials + 1)


def repeated(counted: Counted, failing: float, random: Random) -> Counted:
    """The same test again, on a system with this probability or rate of failure."""
    if isinstance(counted, Record):
        return Record(counted.exposure, int(random.poisson(min(failing * counted.exposure, 1e15))))
    failures = int(random.binomial(counted.trials, failing))
    return Tally(counted.trials - failures, failures)


def tell_risks(check: Check, found: RisksOfAnalysis) -> Account:
    account, figures = Account(), found.figures
    repeats = figures.risk_repeats or REPEATS

    def about(risk: float) -> str:
        return f"about {round(100 * risk)}%" if risk > 0.005 else f"under {math.ceil(300 / repeats)}%"

    if figures.consumer_risk is not None:
        passes = "that a system exactly at the requirement passes with this much evidence"
        account.fact("Consumer risk", f"{about(figures.consumer_risk)} {passes}")
    if figures.producer_risk is not None:
        account.fact("Producer risk", f"{about(figures.producer_risk)} that {found.design} does not pass")
    if account.facts:
        account.detail("Source of those two risks", f"{repeats:,} seeded repeats of the tests, before any guard")
    return account
