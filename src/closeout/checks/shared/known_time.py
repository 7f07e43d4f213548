"""Judging an analysis again on only the time that its units are known to have run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from closeout.checks.shared.analysis import Analysis
from closeout.checks.shared.outcome import Effect, Guard
from closeout.evidence.kinds.exposure import TimeOnTest
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.codes import Code
from closeout.stats.exposure import Record

S = TypeVar("S", bound=Summary)

REPAIRED = (
    "If they were repaired or replaced, declare repaired: true. If not, give the time of each as an item of its own, "
    "with repaired: true."
)


@dataclass(frozen=True)
class KnownTimeStore:
    """Exposure keeps every failure, but only the known time of units that reached `age`."""

    whole: SummaryStore
    age: float = 0.0

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        found = self.whole.summary(evidence_id, kind)
        if isinstance(found, TimeOnTest):
            return replace(found, record=Record(found.reached(self.age), found.record.failures))
        return found

    def loses_time(self, check: Analysis, beside: SummaryStore) -> bool:
        timed = (own for own in check.inputs_by_path().values() if own.holds(beside, TimeOnTest))
        return any(own.counted(self) != own.counted(beside) for own in timed)


def failure_time_unknown(
    check: Analysis, store: SummaryStore, holds: Callable[[SummaryStore], bool]
) -> Iterator[Guard]:
    if (known := KnownTimeStore(store)).loses_time(check, store) and not holds(known):
        reason = "Nothing says how long the failed units ran, and the check does not hold without their time."
        yield Guard(Code.FAILURE_TIME_UNKNOWN, reason, REPAIRED, Effect.HOLDS_OPEN)
