"""Each log is judged alone. A duration passes if all its possible values do, and fails if none of them does."""

import math
from dataclasses import dataclass

from closeout.checks.kinds.assertion.declaration import Assertion, seconds
from closeout.checks.kinds.assertion.findings import Findings, examine, gravity
from closeout.checks.kinds.assertion.logs import read_logs
from closeout.checks.kinds.assertion.slips import slip_guards
from closeout.checks.kinds.assertion.units import unit_doubts
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown


class Worst(Figures):
    log: str
    # The file and line at which it starts.
    place: str
    # In `unit`, for the timed forms. `greatest` is None where the log does not show both ends.
    least: float | None = None
    greatest: float | None = None
    unit: str = ""


class AssertionFigures(Shown):
    """The estimate and the margin are in the unit of the limit that governs."""

    occurrences: int = 0
    violations: int = 0
    estimate: float | None = None
    worst: Worst | None = None


@dataclass(frozen=True, kw_only=True)
class AssertionOutcome(Outcome[AssertionFigures]):
    # The worst comes first.
    logs: tuple[Findings, ...] = ()


def decide(check: Assertion, store: SummaryStore) -> AssertionOutcome:
    logs = sorted((examine(check, log) for log in read_logs(check, store)), key=_worst_first)
    if not logs:
        return AssertionOutcome(by_rule="open", figures=AssertionFigures())
    governing, estimate, margin, fraction, worst = logs[0], None, None, None, None
    if governing.row is not None:
        worst = Worst(log=governing.log.name, place=str(governing.log.table.place(governing.row)))
    if worst and (timed := governing.worst):
        estimate = timed.in_unit(timed.seen)
        greatest = timed.in_unit(timed.greatest) if math.isfinite(timed.greatest) else None
        bounds = {"least": timed.in_unit(timed.least), "greatest": greatest, "unit": timed.limit.unit}
        worst = worst.model_copy(update=bounds)
        if greatest is not None or timed.verdict == "failed":
            margin = timed.limit.value - estimate if timed.is_upper else estimate - timed.limit.value
            fraction = margin / timed.limit.value
    elif check.allow and governing.verdict == "verified":
        estimate, margin, fraction = 0.0, check.allow.value, 1.0
    figures = AssertionFigures(
        occurrences=sum(found.occurrences for found in logs),
        violations=sum(found.violations for found in logs),
        estimate=estimate,
        worst=worst,
        margin=margin,
        margin_fraction=fraction,
    )
    of_units = unit_doubts(check, [found.log for found in logs])
    of_slips = slip_guards(check, store, logs)
    guards = tuple(dict.fromkeys([*(guard for found in logs for guard in found.guards), *of_units, *of_slips]))
    return AssertionOutcome(by_rule=governing.verdict, figures=figures, guards=guards, logs=tuple(logs))


def _worst_first(found: Findings) -> tuple[int, float]:
    return gravity(found.verdict), found.worst.margin / seconds(found.worst.limit) if found.worst else math.inf
