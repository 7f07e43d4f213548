"""What deciding gives: frozen numbers, and the guards that stand between them and a verdict."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

from closeout.model.codes import Code
from closeout.model.figures import Figures
from closeout.model.results import Verdict

F = TypeVar("F", bound=Figures, covariant=True)


class Effect(Enum):
    WARNS = auto()
    # Takes back a `verified`.
    HOLDS_OPEN = auto()
    # Takes back a `failed` too.
    VOIDS = auto()


@dataclass(frozen=True)
class Guard:
    """Each is printed as a warning. The reason and the remedy are whole sentences."""

    code: Code
    reason: str
    remedy: str = ""
    effect: Effect = Effect.WARNS


def guarded(verdict: Verdict, guards: Iterable[Guard]) -> Verdict:
    """The one place where a guard changes a verdict."""
    effects = {guard.effect for guard in guards}
    if Effect.VOIDS in effects or (verdict == "verified" and Effect.HOLDS_OPEN in effects):
        return "open"
    return verdict


@dataclass(frozen=True, kw_only=True)
class Finding(Generic[F]):
    """A subclass adds whatever else its telling needs."""

    figures: F
    guards: tuple[Guard, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Outcome(Finding[F]):
    # By the kind's own rule, before any guard.
    by_rule: Verdict

    @property
    def verdict(self) -> Verdict:
        return guarded(self.by_rule, self.guards)

    def judged_values(self) -> list[float]:
        """The values that were held to `min` and `max`, or at least the extremes. Empty if some are unknown."""
        return []

    def failures_named(self) -> list[str]:
        """The rows or tests, of an item that has many, whose failure this outcome takes into account."""
        return []
