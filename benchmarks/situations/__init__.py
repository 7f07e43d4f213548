"""Situations in which a method's assumptions are strained, and the three rates that each is judged by."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from closeout.checks import CHECK_KINDS, KINDS
from closeout.evidence import EVIDENCE_KINDS
from closeout.evidence.kinds.samples import Case, Runs
from closeout.evidence.shared.summary import Summary
from closeout.stats.sampling import stream

RISK = 0.1
Random = np.random.Generator


class Rates(NamedTuple):
    """The verdicts of each repeat."""

    unguarded: list[str]
    marginal: list[str]
    good: list[str]


class Situation(NamedTuple):
    name: str
    setting: str
    # Draws evidence from a marginal system, or from a good one, and gives the product's verdict.
    verdict: Callable[[Random, bool], str]
    # None where the user has declared the model, and the rate is only published.
    promise: float | None = RISK
    repeats: int = 1000
    # The marginal system's verdict without the guard.
    unguarded: Callable[[Random], str] | None = None

    def run(self, share: float = 1.0) -> Rates:
        random, repeats = stream(0, self.name, self.setting), range(max(10, round(self.repeats * share)))
        marginal, good = ([self.verdict(random, good) for _ in repeats] for good in (False, True))
        return Rates([self.unguarded(random) for _ in repeats] if self.unguarded else [], marginal, good)

    def holds(self, rates: Rates) -> bool:
        """Whether the count is consistent with the promise, at the 0.1% level."""
        verified, repeats = rates.marginal.count("verified"), len(rates.marginal)
        return self.promise is None or scipy.stats.binomtest(verified, repeats, self.promise, "greater").pvalue > 0.001


def situations(*modules: str) -> Iterator[Situation]:
    for name in modules or sorted(module.name for module in pkgutil.iter_modules(__path__)):
        yield from importlib.import_module(f"{__name__}.{name}").SITUATIONS


class SummaryStore(dict[str, Summary]):
    def summary(self, evidence_id: str, kind: type) -> Any:
        return self[evidence_id]


def guarded(
    name: str, setting: str, case: Callable[[Random, bool], tuple[Any, dict[str, Summary]]], **more: Any
) -> Situation:
    """`case` draws a check and its evidence, which are judged with the guards and without them."""

    def judged(how: Callable[..., str], random: Random, good: bool) -> str:
        own, evidence = case(random, good)
        return how(own, **evidence)

    return Situation(name, setting, partial(judged, verdict_of), unguarded=partial(judged, by_rule, good=False), **more)


def check(kind: str, **keys: Any) -> Any:
    return CHECK_KINDS[kind].model_validate({"kind": kind, "risk": RISK, **keys})


def declared(kind: str, **keys: Any) -> Summary:
    return EVIDENCE_KINDS[kind].model_validate({"id": "E", "kind": kind, **keys}).read(None)


def runs(values: np.ndarray, name: str = "E", **more: Any) -> Runs:
    cases = [Case(name, ["q"], lambda *_: values, lambda _: "", dict)]
    return Runs(id=name, text="", cases=cases, sampling="random", **more)


def by_rule(own: Any, **evidence: Summary) -> str:
    """Before any guard."""
    return KINDS[own.kind].decide(own, SummaryStore(evidence)).by_rule


def verdict_of(own: Any, **evidence: Summary) -> str:
    return KINDS[own.kind].decide(own, SummaryStore(evidence)).verdict
