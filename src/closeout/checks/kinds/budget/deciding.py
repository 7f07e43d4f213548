"""The total against its limits, and whether a doubtful row decides the matter."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from closeout.checks.kinds.budget.adding import Sums, add_up, total
from closeout.checks.kinds.budget.declaration import Budget
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.evidence.kinds.items import Item
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.reading.tables import folded

_MEASURED = ("measured", "weighed", "actual", "as built", "as-built")


class BudgetFigures(Shown):
    """`estimate` is the bare total. `bound` has every allowance, and is a pair with two limits."""

    estimate: float | None = None
    measured_share: float | None = None
    subtotals: dict[str, float] = {}


@dataclass(frozen=True, kw_only=True)
class BudgetOutcome(Outcome[BudgetFigures]):
    items: list[Item]
    sums: Sums
    is_unit_assumed: bool

    def judged_values(self) -> list[float]:
        return list(self.sums.bounds.values()) if self.sums.is_whole else []


def decide(check: Budget, store: SummaryStore) -> BudgetOutcome:
    items = check.gather(store)
    sums, known = add_up(check, items), [item for item in items if not math.isnan(item.amount)]
    bounds: list[float | None] = list(sums.bounds.values())
    room = check.margin(sums.bounds.get("min"), sums.bounds.get("max")) if sums.is_whole else (None, None)
    groups: dict[str, list[float]] = defaultdict(list)
    for item in known:
        groups[item.group].append(item.amount)
    figures = BudgetFigures(
        estimate=sums.bare if known else None,
        bound=None if not sums.is_whole else bounds if bounds[1:] else bounds[0],
        margin=room[0],
        margin_fraction=room[1],
        measured_share=_measured_share(known),
        subtotals={group: total(amounts) for group, amounts in groups.items()} if any(groups) else {},
    )
    guards = tuple(_guards(check, items, sums.verdict))
    assumed = bool(check.unit) and not any(item.unit for item in items)
    return BudgetOutcome(
        by_rule=sums.verdict, figures=figures, guards=guards, items=items, sums=sums, is_unit_assumed=assumed
    )


def _measured_share(items: Sequence[Item]) -> float | None:
    """None where the table has its own words for maturity, and none of them is known to mean measured."""
    measured = [abs(item.amount) for item in items if folded(item.maturity) in _MEASURED]
    whole = total(abs(item.amount) for item in items)
    return total(measured) / whole if measured and whole else None


def _guards(check: Budget, items: Sequence[Item], verdict: Verdict) -> Iterator[Guard]:
    if doubtful := [item for item in items if item.is_doubtful]:
        decides = add_up(check, [item for item in items if not item.is_doubtful]).verdict != verdict
        yield Guard(
            Code.DOUBTFUL_ITEM,
            f"{_named(doubtful)} may be a total or a limit, and was counted as an item.",
            "List it in the evidence under 'parts', 'totals' or 'headings'.",
            Effect.VOIDS if decides else Effect.WARNS,
        )
    first: dict[tuple[str, str], Item] = {}
    repeats = [item for item in items if first.setdefault((folded(item.name), folded(item.group)), item) is not item]
    if repeats:
        decides = add_up(check, list(first.values())).verdict != verdict
        yield Guard(
            Code.REPEATED_ROWS,
            f"{_named(repeats)} has the name of an earlier item, and counts again.",
            "Remove it, give it a name of its own, or use a count.",
            Effect.HOLDS_OPEN if decides else Effect.WARNS,
        )


def _named(items: Sequence[Item]) -> str:
    names = display.series((f"'{item.name}'" + (f" at {item.place}" if item.place else "") for item in items), 4)
    return f"Each of {names}" if items[1:] else names
