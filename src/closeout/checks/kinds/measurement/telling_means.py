"""The words for a mean: what its standard error rests on, and how to go on without retrying until it passes."""

import math

from closeout.checks.kinds.measurement.averaging import MeanScan, growth_needed
from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.scanning import Judged
from closeout.checks.shared.account import Account
from closeout.common import display

_IF_SORTED = "If the rows were sorted, put them back in the order in which they were measured."


def basis(scan: MeanScan) -> str:
    """A sentence on why the readings count for less than their number. Blank if they count in full."""
    if not scan.scatter or not scan.scatter.cause:
        return ""
    worth = max(math.floor(scan.scatter.error.independent), 1)
    if scan.scatter.cause == "order":
        values = display.count(worth, "independent value")
        return f"Each reading follows from those before it, so the {scan.taken:,} readings are worth about {values}."
    return f"The {scan.scatter.cause}s differ, so the standard error comes from their {worth:,} means."


def tell_basis(account: Account, check: Measurement, scan: MeanScan) -> None:
    assert scan.scatter
    if scan.scatter.cause:
        account.fact("Independent values", f"{max(math.floor(scan.scatter.error.independent), 1):,}")
    else:
        account.assumptions.append("The readings are independent repeats.")
    account.assumptions.append(
        "A declared uncertainty is common to all the readings. Readings of one unit or one lot show only its own mean."
    )
    if check.plan:
        account.fact("Agreed plan", display.count(check.plan.readings, "reading"))
    if check.approach == "sequential":
        account.fact("Approach", "sequential, so the risk holds whenever the test stops")


def too_short() -> tuple[str, str]:
    return (
        "That is too few to show how far the mean may wander.",
        f"Log for several times as long, or repeat the test on separate occasions. {_IF_SORTED}",
    )


def more_evidence(check: Measurement, scan: MeanScan, mean: Judged) -> str:
    """For a mean that is too close to call."""
    assert scan.scatter
    if not check.interval[0] < mean.value < check.interval[1]:
        return "This mean is not inside the limits, so no smaller uncertainty would let it pass. Find the cause first."
    cause = scan.scatter.cause
    noun, count = ("reading", scan.taken) if cause in ("", "order") else (cause, scan.scatter.error.independent)
    if (growth := growth_needed(check, scan)) is None:
        return "More readings would not help. Reduce the declared uncertainty, which is common to all of them."
    size = display.count(math.ceil(round(count * growth, 6)), noun)
    needs = f"With this mean and scatter, a test needs about {size}."
    if check.approach == "sequential":
        return f"{needs} Add {noun}s, and keep all those so far. The sequential risk holds whenever you stop."
    if check.plan and scan.taken < check.plan.readings:
        return ""
    return (
        f"{needs} Agree a new test of a fixed size as the 'plan', or agree on approach: sequential and keep these "
        "readings. Do not add readings until this check passes, because that raises the risk."
    )
