"""What a record of trials still shows if the results from one unit are perfectly alike."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from closeout.stats.binomial import Tally

# Keeps the rounding error of a sum of shares from adding or losing a whole trial.
_SLACK = 1e-9


class UnitTrials(NamedTuple):
    """The trials of one unit, or of several units that each had this same record."""

    as_run: Tally
    # The successes in use that they stand for. This is more than were run if the trials were accelerated.
    successes_in_use: float
    units: int = 1


def once_per_unit(records: Iterable[UnitTrials], cycles: int = 1) -> Tally:
    """Each unit counts for at most `cycles` trials, of which the same share fails as in its own record.

    The total is rounded against the system: trials down, and failures up.
    """
    trials = failures = 0.0
    for as_run, successes_in_use, units in records:
        if as_run.trials:
            trials += units * min(cycles, successes_in_use + as_run.failures)
            failures += units * as_run.failures * min(1.0, cycles / as_run.trials)
    failed = math.ceil(failures - _SLACK)
    return Tally(max(0, math.floor(trials + _SLACK) - failed), failed)
