"""What a check sees of a list of items."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from closeout.common import display
from closeout.common.errors import Place
from closeout.evidence.shared.summary import Summary
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.figures import Figures


@dataclass(frozen=True, kw_only=True)
class Item:
    """A blank or TBD number is NaN."""

    name: str
    value: float
    unit: str = ""
    count: float = 1
    # Plus or minus, for one piece, in `unit`.
    tolerance: float = 0
    maturity: str = ""
    group: str = ""
    # None for one that was typed in.
    place: Place | None = None
    # Its position in the table that it was read from.
    row: int = 0
    # It is counted, but may be a total or a limit and no part at all.
    is_doubtful: bool = False

    @property
    def amount(self) -> float:
        return self.count * self.value if self.count else 0.0

    @property
    def is_complete(self) -> bool:
        return not self.count or not math.isnan(self.amount + self.tolerance)


class ItemFigures(Figures):
    items: int
    incomplete: int


@dataclass(frozen=True, kw_only=True)
class Itemised(Summary):
    items: Sequence[Item]


def itemised(name: str, items: Sequence[Item], **more: Any) -> Itemised:
    incomplete = sum(not item.is_complete for item in items)
    return Itemised(
        id=name,
        text=display.count(len(items), "item") + (f", {incomplete} incomplete" if incomplete else ""),
        figures=ItemFigures(items=len(items), incomplete=incomplete),
        holdings=holdings(items),
        items=items,
        **more,
    )


def holdings(items: Sequence[Item]) -> EvidenceDigest:
    """An item's blanks may be filled in, but it may neither vanish nor change unnoticed."""
    values, seen = {}, Counter[str]()
    for item in items:
        numbers = {"value": (item.value, item.unit), "count": (item.count, "")}
        if item.tolerance:
            numbers["tolerance"] = (item.tolerance, item.unit)
        seen[item.name] += 1
        label = f"'{item.name}'" + (f" number {seen[item.name]}" if seen[item.name] > 1 else "")
        for what, (number, unit) in numbers.items():
            values[f"items: the {what} of {label}"] = Sketch.of(np.array([number], float), unit, is_record=True)
    return EvidenceDigest(amount=sum(item.is_complete for item in items), values=values)
