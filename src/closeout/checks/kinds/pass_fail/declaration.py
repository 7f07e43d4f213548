"""The keys of a `pass_fail` check."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.shared.base import RiskedCheck
from closeout.checks.shared.refusals import refuse_prior_unless_bayesian, require_above, require_with
from closeout.checks.shared.trial_rule import AgreedPlan, Approach, TrialRule
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.trials import TrialCounts, total_trials
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.values import Ids, PositiveCount, Probability
from closeout.stats.binomial import Tally


class PassFail(RiskedCheck):
    """A reliability, shown by successes and failures."""

    kind: Literal["pass_fail"]
    reliability: Annotated[Probability, Eases.WHEN_LOWER] = Field(description="The required reliability, θR.")
    approach: Annotated[Approach, Eases.EITHER_WAY] = Field(
        description="It has no default: the parties must agree on it."
    )
    prior: Annotated[Ids, Eases.WHEN_DECLARED] = Field(
        [], description="Similar systems' trials, counted with the system's own."
    )
    pooling: Annotated[Literal["pooled", "hierarchical"], Eases.EITHER_WAY] = Field(
        "pooled", description="A hierarchical prior discounts systems that differ."
    )
    surrogates: Annotated[Ids, Eases.NEVER] = Field(
        [], description="Similar systems' trials, to ask if the level is achievable."
    )
    design_reliability: Annotated[Probability | None, Eases.EITHER_WAY] = Field(
        None, description="Where producer risk is judged."
    )
    producer_risk: Annotated[Probability | None, Eases.NEVER] = Field(
        None, description="Asks for the plan that holds both risks."
    )
    plan: Annotated[AgreedPlan | None, Eases.EITHER_WAY] = None
    missions: Annotated[PositiveCount | None, Eases.NEVER] = Field(
        None, le=10**6, description="Predict failures over this many."
    )

    takes: ClassVar = {"evidence": ("trials",), "prior": ("trials",), "surrogates": ("trials",)}
    counted_together: ClassVar = (("evidence", "prior"), ("surrogates",))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse_prior_unless_bayesian(self.approach, self.prior)
        require_above(self.design_reliability, self.reliability, "design_reliability", "reliability")
        require_with(self, "producer_risk", "design_reliability")
        if self.pooling == "hierarchical":
            require_with(self, "pooling", "prior")
        if self.approach == "sequential" and self.design_reliability is None:
            remedy = "Add the reliability that the design is expected to reach."
            raise Invalid("the sequential approach needs 'design_reliability'", remedy, "approach")
        return self

    def criterion(self) -> str:
        level, risk = display.exact(self.reliability), display.exact_percent(self.allowed_risk)
        return f"Reliability at least {level}, at {risk} risk ({self.approach.replace('bayes', 'Bayes')})"

    def check_against(self, store: SummaryStore) -> None:
        self.rule(store).check_plan(self.plan, "trial")

    def rule(self, store: SummaryStore) -> TrialRule:
        prior = total_trials(store, self.prior)
        fleet = self.prior_systems(store) if self.pooling == "hierarchical" else ()
        accelerated = tuple(test for name in self.evidence if (test := store.summary(name, TrialCounts).accelerated))
        return TrialRule(
            self.approach, self.reliability, self.allowed_risk, self.design_reliability, prior, fleet, accelerated
        )

    def prior_systems(self, store: SummaryStore) -> tuple[Tally, ...]:
        items = (store.summary(name, TrialCounts) for name in self.prior)
        return tuple(sorted(own for item in items for own in item.systems.values() or [item.tally] if own.trials))
