"""What some evidence shows, in the form that checks work from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

import numpy as np

from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.row_units import RowUnits
from closeout.model import results
from closeout.model.charts import Chart
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.figures import Figures


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Of an item of evidence, or of some of its rows. Each kind adds its own numbers."""

    id: str
    text: str
    figures: Figures = field(default_factory=Figures)
    reading: list[str] = field(default_factory=list)
    holdings: EvidenceDigest = field(default_factory=EvidenceDigest)
    assumptions: list[str] = field(default_factory=list)
    # For each derived quantity, how it is computed. A check that judges the quantity repeats this.
    derivation_notes: dict[str, str] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    # For the item's own section of the report.
    tables: list[results.Table] = field(default_factory=list)
    # Every check that uses the item repeats these.
    cautions: list[results.Caution] = field(default_factory=list)
    # For each row of a table, whether it records a failure. None where only a check's limits can tell.
    failed: np.ndarray | None = None
    # The blocks of rows that it summarises, with their labels. The recording fills this in.
    observations: Sequence[Observation] = field(default=(), compare=False, repr=False)

    def units_of_rows(self) -> RowUnits | None:
        """None if no row names an article or a lot. A result that is typed in is one row."""
        is_labelled = any(block.article or block.lot for block in self.observations)
        return RowUnits.of(self.observations) if is_labelled else None

    @property
    def is_unnamed(self) -> bool:
        """Whether it has readings that answer for whichever quantity is asked."""
        return False

    def holds(self, quantity: str) -> bool:
        return True

    def written_columns(self, column: str) -> list[str]:
        """The column itself, or if it is derived, those that it is computed from."""
        return [column]

    def recorded(self, column: str) -> list[np.ndarray]:
        """The numbers of a column that a check judges, as an instrument wrote them."""
        return []

    def sketch(self, column: str) -> Sketch | None:
        """What the gate remembers of a column that a check judges."""
        return None

    def content(self, columns: Collection[str]) -> str:
        """A hash of the rows that a check uses, where a sign-off should rest on those and not on the whole file."""
        return ""


S = TypeVar("S", bound=Summary)


class SummaryStore(Protocol):
    """A check's way to the project's evidence."""

    def summary(self, evidence_id: str, kind: type[S]) -> S: ...
