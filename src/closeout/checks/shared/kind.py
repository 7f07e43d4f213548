"""The parts of a kind of check."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from pydantic import create_model

from closeout.checks.shared.account import Account
from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Finding, Outcome
from closeout.checks.shared.unit_guards import unit_guards
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown
from closeout.model.results import CheckResult

C = TypeVar("C", bound=Check)
Decided = TypeVar("Decided", bound=Outcome[Shown])
Found = TypeVar("Found", bound=Finding[Figures])
Topic = Literal["risk", "plans", "validation"]


@dataclass(frozen=True)
class Aside(Generic[C, Found]):
    """Work beside the verdict, which cannot change it. Where `find` gives None, the figures keep their defaults."""

    figures: type[Figures]
    find: Callable[[C, SummaryStore], Found | None]
    tell: Callable[[C, Found], Account] | None = None


@dataclass(frozen=True)
class Kind(Generic[C, Decided]):
    declaration: type[C]
    figures: type[Shown]
    decide: Callable[[C, SummaryStore], Decided]
    tell: Callable[[C, Decided], Account]
    asides: dict[Topic, Aside[C, Any]] = field(default_factory=dict)

    def judge(self, check: C, store: SummaryStore) -> Decided:
        """The kind's own decision, with the guards on units that every kind has."""
        outcome = self.decide(check, store)
        found = dict.fromkeys(guard for read in check.units_read(store) for guard in unit_guards(read))
        return replace(outcome, guards=(*outcome.guards, *found)) if found else outcome

    @cached_property
    def result(self) -> type[CheckResult]:
        """Its entry in results.json."""
        parts: tuple[Any, ...] = (self.figures, *(aside.figures for aside in self.asides.values()), CheckResult)
        return create_model(f"{self.declaration.__name__}Result", __base__=parts)
