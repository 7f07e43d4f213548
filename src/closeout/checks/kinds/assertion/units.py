"""The comparisons of a quantity with a fixed limit, and the doubts where only one of the two has a unit."""

from collections.abc import Iterator, Sequence

from closeout.checks.kinds.assertion.declaration import Assertion
from closeout.checks.kinds.assertion.logs import Log
from closeout.checks.shared.outcome import Effect, Guard
from closeout.checks.shared.unit_guards import UnitRead, unit_guards
from closeout.common import display
from closeout.model.codes import Code
from closeout.model.formula import Comparison, Condition, Formula, Logic, Text
from closeout.model.units import same_unit


def fixed_limits(text: str) -> Iterator[tuple[Formula, Formula]]:
    """Each quantity that a condition compares with a number, and that number."""
    formula = Formula(text)

    def side(steps: range) -> Formula:
        part = formula.with_steps(formula.steps[steps.start : steps.stop])
        part.condition, part.positions = None, formula.positions[steps.start : steps.stop]
        return part

    for comparison in comparisons(formula.condition):
        quantity, limit = sorted(map(side, (comparison.left, comparison.right)), key=lambda part: not part.names)
        if quantity.names and not limit.names and not isinstance(limit.steps[-1], Text):
            yield quantity, limit


def comparisons(condition: Condition | None) -> Iterator[Comparison]:
    if isinstance(condition, Comparison):
        yield condition
    elif isinstance(condition, Logic):
        for part in condition.parts:
            yield from comparisons(part)


def unit_doubts(check: Assertion, logs: Sequence[Log]) -> Iterator[Guard]:
    for quantity, limit in (pair for text in check.conditions.values() for pair in fixed_limits(text)):
        for name in quantity.names:
            units = {log.name: log.columns.numbers(name).unit for log in logs if _has_numbers(log, name)}
            stated = sorted(set(filter(None, units.values())))
            if limit.amounts and len(quantity.names) == 1:
                wanted = limit.amounts[0].unit
                for log_name in (log_name for log_name, unit in units.items() if not unit):
                    yield from unit_guards(UnitRead(log_name, name, "", wanted))
            elif not limit.amounts and limit.steps != [0.0] and not all(same_unit(stated[0], unit) for unit in stated):
                reason = f"The logs give {name} in {display.series(stated)}, and its limit has no unit."
                yield Guard(Code.UNIT_MISMATCH, reason, "Write the limit with its unit.", Effect.VOIDS)


def _has_numbers(log: Log, name: str) -> bool:
    return log.columns.has(name) and log.columns.kind(name) == "number"
