"""Runs that share a lot or an article, and how many independent runs they are worth."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from closeout.common import display
from closeout.evidence.kinds.samples import Runs
from closeout.reading.tables import folded
from closeout.stats.binomial import Tally
from closeout.stats.lot_tolerance import size_for_counting


class Grouping(NamedTuple):
    # "lot" or "article".
    noun: str
    # Each row's group, numbered from 0. Rows with no label form one group.
    codes: np.ndarray
    groups: int

    @property
    def text(self) -> str:
        return display.count(self.groups, self.noun)


class Worth(NamedTuple):
    """Runs from groups that differ, as a smaller number of independent runs."""

    grouping: Grouping
    runs: int
    independent_runs: int

    def cautious(self, failures: int) -> Tally:
        """The same share of failures, rounded against verifying."""
        scaled = -(-failures * self.independent_runs // self.runs)
        return Tally(self.independent_runs - scaled, scaled)

    def hopeful(self, failures: int) -> Tally:
        """The same share of failures, rounded against failing."""
        scaled = failures * self.independent_runs // self.runs
        return Tally(self.independent_runs - scaled, scaled)


def groupings(runs: Runs) -> tuple[Grouping, ...]:
    """The declared labels that several rows share."""
    if not runs.is_table or not (units := runs.units_of_rows()):
        return ()
    found = []
    for noun, labels in (("lot", units.lots), ("article", units.articles)):
        if any(labels.texts):
            present, codes = np.unique(labels.mapped(folded).codes, return_inverse=True)
            if len(present) < len(codes):
                found.append(Grouping(noun, codes, len(present)))
    return tuple(found)


def comparable(found: Iterable[Grouping]) -> list[Grouping]:
    return [grouping for grouping in found if grouping.groups > 1]


def least_worth(values: np.ndarray, found: Iterable[Grouping], risk: float) -> Worth | None:
    """None where no groups differ. Crashed runs come last in `values`, and have no labels."""
    worths = [
        Worth(grouping, len(values), size)
        for grouping in comparable(found)
        if (size := size_for_counting(values[: len(grouping.codes)], grouping.codes, risk)) < len(grouping.codes)
    ]
    return min(worths, key=lambda worth: worth.independent_runs, default=None)
