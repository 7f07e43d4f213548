"""`margin`: a predicted end-of-life margin, and the confidence in it."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.summary import Summary
from closeout.model.figures import Figures
from closeout.model.values import Fraction, Positive, Probability
from closeout.stats.numbers import complement, upper_tail


class PredictedMargin(Figures):
    margin: float
    confidence: float


@dataclass(frozen=True, kw_only=True)
class MarginShown(Summary):
    margin: float
    # One minus the confidence.
    risk: float


class Margin(Evidence):
    """Either a margin and its confidence, or the prediction that gives them."""

    kind: Literal["margin"]
    margin: Fraction | None = Field(None, description="The margin as a share of what is needed, such as 12%.")
    confidence: Probability | None = None
    predicted: Positive | None = Field(None, description="The predicted end-of-life performance. More is better.")
    required: Positive | None = None
    sd: Positive | None = Field(None, description="The standard deviation of the prediction.")

    publishes: ClassVar = PredictedMargin

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [value is not None for value in (self.margin, self.confidence, self.predicted, self.required, self.sd)]
        if given not in ([True] * 2 + [False] * 3, [False] * 2 + [True] * 3):
            raise Invalid(
                "these keys do not give a margin", "Give margin and confidence; or predicted, required and sd."
            )
        return self

    def read(self, source: Source) -> MarginShown:
        assumptions = []
        if self.predicted and self.required and self.sd:
            spare = self.predicted - self.required
            margin, risk = spare / self.required, upper_tail(spare / self.sd)
            assumptions.append(
                f"In {self.id}, the prediction's error is normal; confidence is that of a margin above 0."
            )
        else:
            margin, risk = self.margin or 0.0, complement(self.confidence or 0.0)
        return MarginShown(
            id=self.id,
            text=(
                f"a margin of {display.number(100 * margin, 'down')}% with "
                f"{display.percent(1 - risk, 'down')} confidence"
            ),
            figures=PredictedMargin(margin=margin, confidence=1 - risk),
            assumptions=assumptions,
            margin=margin,
            risk=risk,
        )
