"""The Laplace test. The hypothesis is a constant rate of events; a positive U means that they come ever faster."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class History(NamedTuple):
    """Event times from the start of observation. With no `end`, observation stopped at the last event."""

    times: list[float]
    end: float | None

    @property
    def length(self) -> float:
        return max(self.times, default=0.0) if self.end is None else self.end


def laplace_u(histories: Iterable[History]) -> float | None:
    """Σ(t − T/2) / √(Σ n T²/12) over the systems. An event that ended the observation is not a random one."""
    gaps, variance = [], 0.0
    for history in histories:
        times = sorted(history.times)[: -1 if history.end is None else None]
        gaps += [time - history.length / 2 for time in times]
        variance += len(times) * history.length**2 / 12
    return math.fsum(gaps) / math.sqrt(variance) if variance else None
