"""The keys of a `monte_carlo` check."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from closeout.campaign.study import Demand
from closeout.checks.shared.base import RiskedCheck, Suspects
from closeout.checks.shared.limits import Limits
from closeout.checks.shared.refusals import require_above, require_with
from closeout.checks.shared.trial_rule import AgreedPlan, TrialRule
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.declaration import Shorthand
from closeout.model.easing import Eases
from closeout.model.methods import Method
from closeout.model.scales import all_alike
from closeout.model.values import Name, Probability, Text
from closeout.stats.binomial import Tally, most_failures, reject_probability, two_risk_plan
from closeout.stats.numbers import at_most, smallest
from closeout.stats.pareto_tail import FEWEST_IN_TAIL

_FEWEST_FOR_A_DISTRIBUTION = 3
_FIT_NAMES = {
    "normal": "normal distribution",
    "lognormal": "lognormal distribution",
    "weibull": "Weibull distribution",
    "pareto": "generalised Pareto tail",
}
# By side, coverage and risk.
_LIMIT_NAMES = {
    ("min", 0.99, 0.05): "A-basis",
    ("min", 0.9, 0.05): "B-basis",
    ("max", 0.95, 0.5): "P95/50",
    ("max", 0.99, 0.1): "P99/90",
}
_OTHER_NAMES = dict.fromkeys(("gpd", "tail", "generalised_pareto", "generalized_pareto"), "pareto")


class Fit(Shorthand):
    model: Annotated[
        Literal["normal", "lognormal", "weibull", "pareto"],
        BeforeValidator(lambda name: _OTHER_NAMES.get(str(name), name)),
        Eases.EITHER_WAY,
    ]
    tail: Annotated[Probability, Eases.EITHER_WAY] = Field(
        0.1, le=0.5, description="The share of runs that a Pareto tail is fitted to."
    )
    rationale: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why the fit is accepted although its test rejects it."
    )

    short_key: ClassVar = "model"
    spellings: ClassVar = {"distribution": "model"}

    @property
    def name(self) -> str:
        return _FIT_NAMES[self.model]

    @property
    def fewest_runs(self) -> int:
        return math.ceil(FEWEST_IN_TAIL / self.tail - 1e-9) if self.model == "pareto" else _FEWEST_FOR_A_DISTRIBUTION

    @property
    def usual_runs(self) -> int:
        """Enough to give the test of fit some power."""
        return 10 * self.fewest_runs if self.model == "pareto" else 1000


class MonteCarlo(RiskedCheck, Limits):
    """An output stays within its limits in a required share of simulated runs."""

    kind: Literal["monte_carlo"]
    method: Annotated[Method, Eases.NEVER] = "analysis"
    output: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column to judge.")
    coverage: Annotated[Probability, Eases.WHEN_LOWER] = Field(
        description="The share of runs that must be within the limits."
    )
    approach: Annotated[Literal["classical", "sequential"], Eases.EITHER_WAY] = Field(
        "classical", description="With sequential, runs may be added until the check passes."
    )
    design_coverage: Annotated[Probability | None, Eases.EITHER_WAY] = Field(
        None, description="Where producer risk is judged."
    )
    producer_risk: Annotated[Probability | None, Eases.EITHER_WAY] = Field(
        None, description="Asks for the plan that holds both risks."
    )
    plan: Annotated[AgreedPlan | None, Eases.EITHER_WAY] = Field(None, description="The agreed plan, for each case.")
    fit: Annotated[Fit | None, Eases.WHEN_DECLARED] = Field(
        None, description="Judge by a fitted distribution or a Pareto tail, not by counting."
    )

    takes: ClassVar = {"evidence": ("samples", "campaign")}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_above(self.design_coverage, self.coverage, "design_coverage", "coverage")
        require_with(self, "producer_risk", "design_coverage")
        if self.approach == "sequential" and self.design_coverage is None:
            remedy = "Add the coverage that the design is expected to reach."
            raise Invalid("the sequential approach needs 'design_coverage'", remedy, "approach")
        if self.approach == "sequential" and self.fit:
            raise Invalid("the sequential approach counts runs, and takes no fit", "Remove one of them.", "approach")
        if self.fit and self.fit.model == "pareto" and 1 - self.coverage > self.fit.tail / 2:
            raise Invalid("this coverage does not lie in the fitted tail", "Remove 'fit': counting serves here.", "fit")
        return self

    @property
    def rule(self) -> TrialRule:
        return TrialRule(self.approach, self.coverage, self.allowed_risk, self.design_coverage)

    @property
    def limit_name(self) -> str:
        """What engineers call this one-sided tolerance limit, if it has a name."""
        side, *other = self.sides()
        return "" if other else _LIMIT_NAMES.get((side, round(self.coverage, 12), round(self.allowed_risk, 12)), "")

    def allowed_failures(self, runs: int) -> int | None:
        """The most that this many runs can have, and verify."""
        if self.approach == "classical":
            return most_failures(runs, self.coverage, self.allowed_risk)
        rule = self.rule
        too_many = smallest(lambda k: k >= runs or not at_most(rule.risk(Tally(runs - k, k)), rule.allowed))
        return too_many - 1 if too_many else None

    def criterion(self) -> str:
        coverage, risk = display.exact_percent(self.coverage), display.exact_percent(self.allowed_risk)
        approach = " (sequential)" * (self.approach == "sequential")
        return f"{self.output} {self.range_text()} in {coverage} of runs, at {risk} risk{approach}"

    def column_names(self) -> list[str]:
        return [self.output]

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, self.output) for name in self.evidence)

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        assert isinstance(other, Runs)
        return Suspects(~self.passes(other.cases[0].output(self.output, self.scale.target)[:size]), True)

    def demand(self) -> Demand:
        runs = self.rule.trials_for(0)
        if self.plan:
            runs = self.plan.trials
        elif self.fit:
            runs = self.fit.usual_runs
        elif self.design_coverage and self.producer_risk and self.approach == "sequential":
            rule, design, wanted = self.rule, self.design_coverage, self.producer_risk
            runs = rule.trials_for(smallest(lambda k: reject_probability(rule.trials_for(k), k, design) <= wanted))
        elif self.design_coverage and self.producer_risk:
            both = two_risk_plan(self.coverage, self.allowed_risk, self.design_coverage, self.producer_risk)
            runs = both[0] if both else runs
        return Demand(runs, self.coverage, self.allowed_risk)

    def check_against(self, store: SummaryStore) -> None:
        for name in self.evidence:
            for case in store.summary(name, Runs).cases:
                try:
                    case.on(self.scale, self.output)
                except Invalid as fault:
                    raise Invalid(fault.cause, fault.remedy, "output") from None
        units = sorted(
            {case.unit(self.output) for name in self.evidence for case in store.summary(name, Runs).cases} - {""}
        )
        for unit in () if self.unit else units:
            refuse_bare_limits(self.output, unit, (self.min, self.max))
        if not self.unit and not all_alike(units):
            raise Invalid(
                f"the evidence gives {self.output} in {display.series(units)}", "Add the limits' 'unit'.", "output"
            )
        if not self.fit:
            self.rule.check_plan(self.plan, "run")

    def runs(self, store: SummaryStore) -> list[Runs]:
        return [store.summary(name, Runs) for name in self.evidence]
