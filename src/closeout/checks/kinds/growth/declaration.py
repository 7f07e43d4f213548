"""The keys of a `growth` check."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from closeout.checks.shared.base import RiskedCheck
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.events import EventRecord
from closeout.evidence.kinds.exposure import require_measure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.use import Mtbf, UseUnit
from closeout.model.values import Text
from closeout.stats.growth import Growth


class ReliabilityGrowth(RiskedCheck):
    """An MTBF at the end of a test, shown by the times of its failures."""

    kind: Literal["growth"]
    mtbf: Annotated[Mtbf, Eases.WHEN_LOWER] = Field(description="The mean time between failures to reach.")
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why the model is accepted although its test rejects it."
    )

    takes: ClassVar = {"evidence": ("events",)}

    @property
    def measure(self) -> UseUnit:
        return self.mtbf.unit

    def criterion(self) -> str:
        risk = display.exact_percent(self.allowed_risk)
        return f"MTBF at least {self.mtbf.show()} at the end of the test, at {risk} risk (Crow-AMSAA)"

    def check_against(self, store: SummaryStore) -> None:
        require_measure(store, self.evidence, self.measure, "the MTBF", "evidence")
        self.growth(store)

    def growth(self, store: SummaryStore) -> Growth:
        histories = [own for name in self.evidence for own in store.summary(name, EventRecord).histories]
        if histories[1:] and (len({own.end for own in histories}) > 1 or histories[0].end is None):
            remedy = "Give them one 'end', or give each failure at the total time on test of all the systems."
            raise Invalid("these systems were not tested to the same end", remedy, "evidence")
        times = np.sort([time for own in histories for time in own.times])
        if len(times) and not times[0]:
            raise Invalid("a failure at time 0 fits no growth curve", "Give the time that it ran.", "evidence")
        ended = bool(len(times)) and histories[0].end is None
        shares = times[: -1 if ended else None] / histories[0].length if len(times) else times
        return Growth(shares, sum(own.length for own in histories), ended)
