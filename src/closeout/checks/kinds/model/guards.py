"""The guards that only this kind has."""

from collections.abc import Iterator

import numpy as np

from closeout.checks.kinds.model.declaration import Model
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code


def undefined_draws(how_many: int) -> Iterator[Guard]:
    if how_many:
        draws = display.count(how_many, "draw")
        yield Guard(Code.LOST_RUNS, f"The formula has no finite value in {draws}, counted as misses.")


def missing_readings(check: Model, store: SummaryStore) -> Iterator[Guard]:
    """Unlike a run that crashed, a reading that was not taken is no failure, and it is no pass either."""
    for name, given in check.inputs.items():
        if given.holds(store, Measured) and (missing := int(np.isnan(check.column(store, name)).sum())):
            reason = f"The input {name} lacks {display.count(missing, 'reading')}."
            yield Guard(Code.INCOMPLETE_READINGS, reason, "Take each reading that is missing.", Effect.VOIDS)
