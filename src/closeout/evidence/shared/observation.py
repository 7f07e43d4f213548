"""A recorded result, with where it comes from and what it is of."""

import datetime
from typing import NamedTuple

import numpy as np

from closeout.common.errors import Place
from closeout.model.activities import Activity
from closeout.reading.tables.coding import Rows, as_index, picked


class Observation(NamedTuple):
    """One result, or a block of a table's rows that all have the same labels."""

    item: str
    name: str
    # Its number among the item's blocks. None stands for the item as a whole, as its declaration describes it.
    block: int | None = None
    # Its rows among all that were read for the item. A result that is typed in is one row.
    rows: Rows = range(1)
    place: Place = Place("")
    verifies: tuple[str, ...] = ()
    method: str = ""
    article: str = ""
    stage: str = ""
    configurations: tuple[str, ...] = ()
    day: datetime.date | None = None
    # For each row, the seconds since midnight, or 0 where no time of day is given. None if no row gives one.
    clock: np.ndarray | None = None
    lot: str = ""
    # In a table with a row for each reading.
    quantity: str = ""
    reference: str = ""
    supersedes: tuple[str, ...] = ()
    rationale: str = ""
    # pass, fail, deviation or pending, where that needs no check to tell.
    result: str = ""
    # The labels that its own cells give, in words, as in 'FM1, configuration B, 2026-03-02'.
    occasion: str = ""
    # The id of the planned activity that it is a result of.
    activity: str = ""
    # It names no requirement itself, so `verifies` is that of its activity.
    is_of_whole_activity: bool = False

    @property
    def key(self) -> tuple[str, int | None]:
        return self.item, self.block

    @property
    def falls_short(self) -> bool:
        """The ledger must no more lose a deviation than a failure."""
        return self.result in ("fail", "deviation")

    @property
    def last_second(self) -> int:
        return 0 if self.clock is None else int(self.clock.max(initial=0))

    def of(self, activity: Activity, is_linked: bool = False) -> "Observation":
        """With what the plan supplies: the requirements, unless it has some, and the article of a pass or a fail."""
        is_whole = not (self.verifies or is_linked)
        only_article = activity.articles[0] if self.result and len(activity.articles) == 1 else ""
        return self._replace(
            activity=activity.id,
            verifies=tuple(dict.fromkeys(activity.verifies)) if is_whole else self.verifies,
            is_of_whole_activity=is_whole,
            article=self.article or only_article,
        )

    def only(self, positions: Rows) -> "Observation":
        """With only the rows at these positions in it."""
        if len(positions) == len(self.rows):
            return self
        clock = None if self.clock is None else self.clock[as_index(positions)]
        return self._replace(rows=picked(self.rows, positions), clock=clock)


def clock_of(moment: datetime.datetime) -> np.ndarray | None:
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
    return np.array([seconds]) if seconds else None
