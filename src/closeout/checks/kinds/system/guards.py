"""The guards that only this kind has."""

from collections.abc import Callable, Iterator

from closeout.checks.kinds.system.declaration import System
from closeout.checks.shared.known_time import KnownTimeStore
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.evidence.kinds.exposure import TimeOnTest
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.stats.numbers import at_least


def wearout_untested(
    check: System, store: SummaryStore, holds: Callable[[SummaryStore], bool] | None
) -> Iterator[Guard]:
    """`holds` judges the check on other evidence, and is None where it is not verified anyway."""
    timed = {name: block for name, block in check.blocks.items() if block.holds(store, TimeOnTest)}
    mission = check.mission or 0.0
    young = [
        name
        for name, block in timed.items()
        if not at_least(max(store.summary(item, TimeOnTest).age for item in block.evidence), mission)
    ]
    old, known = KnownTimeStore(store, mission), KnownTimeStore(store)
    if young:
        reason = f"Wear-out is untested: no unit of {display.series(young)} has reached the mission's length."
    elif holds and old.loses_time(check, known) and not holds(old):
        thin = display.series(name for name, block in timed.items() if block.counted(old) != block.counted(known))
        reason = f"Wear-out is untested: too few units of {thin} have reached the mission's length."
    else:
        return
    if check.wearout.strip():
        yield Guard(Code.WEAROUT_UNTESTED, reason)
    else:
        remedy = "Test for longer, or declare under 'wearout' why ageing is ruled out."
        yield Guard(Code.WEAROUT_UNTESTED, reason, remedy, Effect.HOLDS_OPEN)
