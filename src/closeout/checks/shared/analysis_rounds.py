"""`draws: auto`: an analysis is decided again, on more draws, until its verdict is settled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from closeout.checks.shared.analysis import Simulated
from closeout.checks.shared.outcome import Effect, F, Outcome
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown

# These guards judge the check again on less of its evidence, so too few draws can raise them.
_GUARDS_THAT_DRAW = (Code.FAILURE_TIME_UNKNOWN, Code.WEAROUT_UNTESTED)


@dataclass(frozen=True, kw_only=True)
class SimulatedOutcome(Outcome[F]):
    # More draws would not change the verdict by the rule.
    is_settled: bool

    @property
    def needs_more_draws(self) -> bool:
        holding = (guard.code for guard in self.guards if guard.effect is Effect.HOLDS_OPEN)
        return not self.is_settled or (
            self.by_rule == "verified" and any(code in _GUARDS_THAT_DRAW for code in holding)
        )


C = TypeVar("C", bound=Simulated)
Decided = TypeVar("Decided", bound=SimulatedOutcome[Shown])


def in_rounds(decide: Callable[[C, SummaryStore], Decided]) -> Callable[[C, SummaryStore], Decided]:
    def until_settled(check: C, store: SummaryStore) -> Decided:
        for sized in check.rounds():
            outcome = decide(sized, store)
            if not outcome.needs_more_draws:
                break
        return outcome

    return until_settled
