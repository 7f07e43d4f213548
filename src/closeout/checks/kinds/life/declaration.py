"""The keys of a `life` check."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.kinds.life.rule import AgreedExposure, Approach, LifeRule
from closeout.checks.shared.base import RiskedCheck
from closeout.checks.shared.refusals import refuse_prior_unless_bayesian, refuse_weak_plan, require_above, require_with
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.events import EventRecord
from closeout.evidence.kinds.exposure import TimeOnTest, require_measure, total_exposure
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.use import Amount, Mtbf, Use, UseUnit
from closeout.model.values import Ids, Positive, PositiveCount, Probability, Text
from closeout.stats.exposure import Record


class Trade(Declaration):
    """The rows and columns of the trade table."""

    units: Annotated[list[PositiveCount], Field(min_length=1, max_length=30)] = [1, 2, 4, 6, 12, 24]
    acceleration: Annotated[list[Positive], Field(min_length=1, max_length=7)] = [1, 2, 5, 10, 20, 50]


class Life(RiskedCheck):
    """A reliability over a mission, shown by time on test."""

    kind: Literal["life"]
    reliability: Annotated[Probability | None, Eases.WHEN_LOWER] = Field(
        None, description="The required reliability over the mission."
    )
    mission: Annotated[Use | None, Eases.WHEN_LOWER] = None
    mtbf: Annotated[Mtbf | None, Eases.WHEN_LOWER] = Field(
        None, description="The required mean time between failures, in place of 'reliability' and 'mission'."
    )
    approach: Annotated[Approach, Eases.EITHER_WAY] = Field(
        description="It has no default: the parties must agree on it."
    )
    paradigm: Annotated[Ids, Eases.EITHER_WAY] = Field([], description="A record to match, in place of 'risk'.")
    prior: Annotated[Ids, Eases.WHEN_DECLARED] = Field(
        [], description="Heritage exposure, counted with the system's own."
    )
    events: Annotated[Ids, Eases.NEVER] = Field(
        [], description="Failure histories, to warn if a constant rate is in doubt."
    )
    wearout: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why ageing is ruled out, where no unit has run a whole mission."
    )
    design_reliability: Annotated[Probability | None, Eases.EITHER_WAY] = Field(
        None, description="Where producer risk is judged."
    )
    design_mtbf: Annotated[Mtbf | None, Eases.EITHER_WAY] = Field(None, description="The same, beside 'mtbf'.")
    producer_risk: Annotated[Probability | None, Eases.NEVER] = Field(
        None, description="Asks for the plan that holds both risks."
    )
    plan: Annotated[AgreedExposure | None, Eases.EITHER_WAY] = None
    trade: Annotated[Trade | None, Eases.NEVER] = None

    risk_required: ClassVar = False
    takes: ClassVar = {
        "evidence": ("exposure", "events"),
        "prior": ("exposure",),
        "paradigm": ("exposure",),
        "events": ("events",),
    }
    counted_together: ClassVar = (("evidence", "prior"), ("evidence", "paradigm"))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.risk is not None and self.paradigm:
            raise Invalid("a paradigm sets the allowed risk itself", "Keep 'risk' or 'paradigm'.", "paradigm")
        if self.risk is None and not self.paradigm:
            raise Invalid("'risk' is missing", "Add the allowed risk, or a 'paradigm' whose record sets it.")
        refuse_prior_unless_bayesian(self.approach, self.prior)
        self._one_requirement()
        design = "design_mtbf" if self.mtbf else "design_reliability"
        require_with(self, "producer_risk", design)
        if self.approach == "sequential" and not getattr(self, design):
            remedy = "Add the level that the design is expected to reach."
            raise Invalid(f"the sequential approach needs '{design}'", remedy, "approach")
        if self.approach == "sequential" and self.paradigm:
            raise Invalid("the sequential approach takes no paradigm", "Declare 'risk' in its place.", "paradigm")
        for key, amount in {"design_mtbf": self.design_mtbf, "plan": self.plan and self.plan.exposure}.items():
            if amount:
                amount.unit.require_same(self.measure, f"'{key}'", "the requirement", key)
        return self

    def _one_requirement(self) -> None:
        for key in ("reliability", "mission", "design_reliability", "wearout"):
            if self.mtbf and getattr(self, key):
                remedy = "An MTBF is a statement about a constant rate. Keep 'mtbf', or 'reliability' and 'mission'."
                raise Invalid(f"'{key}' does not go with 'mtbf'", remedy, key)
        for key in ("reliability", "mission"):
            if not self.mtbf and not getattr(self, key):
                raise Invalid(f"'{key}' is missing", "Give 'reliability' and 'mission', or 'mtbf'.")
        require_with(self, "design_mtbf", "mtbf")
        require_above(self.design_reliability, self.reliability or 0, "design_reliability", "reliability")
        require_above(self.design_mtbf, self.mtbf or 0, "design_mtbf", "mtbf")
        if self.mtbf and (self.design_mtbf or 0) > 1e9 * self.mtbf:
            raise Invalid("'design_mtbf' is over a billion times 'mtbf'", "Check both units.", "design_mtbf")

    @property
    def length(self) -> Amount:
        """The mission, or the MTBF."""
        length = self.mission or self.mtbf
        assert length
        return length

    @property
    def measure(self) -> UseUnit:
        return self.length.unit

    def required(self) -> str:
        """As in 'a reliability of 0.9 over 10 years'."""
        if self.reliability:
            return f"a reliability of {display.exact(self.reliability)} over {self.length.show()}"
        return f"an MTBF of {self.length.show()}"

    def criterion(self) -> str:
        level = display.capital(self.required().partition(" ")[2].replace(" of ", " at least ", 1))
        risk = (
            f"{display.exact_percent(self.risk)} risk" if self.risk else f"the risk of {display.series(self.paradigm)}"
        )
        return f"{level}, at {risk} ({self.approach.replace('bayes', 'Bayes')})"

    def check_against(self, store: SummaryStore) -> None:
        for role in ("evidence", "prior", "paradigm"):
            require_measure(store, getattr(self, role), self.measure, "the requirement", role)
        if 0 < len(histories := self.own_histories(store)) < len(self.evidence):
            cause = f"'{histories[0]}' may count the same hours as the exposure beside it"
            raise Invalid(
                cause, "List it under 'events'. If its hours are others, declare them as exposure.", "evidence"
            )
        if self.paradigm and not 1e-200 < (allowed := self.rule(store).allowed) < 1 - 1e-9:
            cause = f"this paradigm sets a risk of {display.risk(allowed)}, which no test can be held to"
            raise Invalid(cause, "Choose a paradigm nearer to this mission, or declare 'risk'.", "paradigm")
        if self.plan:
            rule, allowed_failures = self.rule(store), self.plan.allowed_failures
            needs = self.measure.show(rule.exposure_for(allowed_failures), "up", "unit-")
            refuse_weak_plan(rule.risk(Record(self.plan.exposure, allowed_failures)), rule.allowed, needs)

    def own_histories(self, store: SummaryStore) -> list[str]:
        return [name for name in self.evidence if isinstance(store.summary(name, TimeOnTest), EventRecord)]

    def rule(self, store: SummaryStore) -> LifeRule:
        if self.reliability:
            rule = LifeRule(self.approach, self.reliability, self.length, 0.0, self.design_reliability)
        else:
            rule = LifeRule.of_mtbf(self.approach, self.length, 0.0, self.design_mtbf)
        allowed = self.risk or rule.belief(total_exposure(store, self.paradigm)).risk(rule.rate)
        return replace(rule, allowed=allowed, prior=total_exposure(store, self.prior))
