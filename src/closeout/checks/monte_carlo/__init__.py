"""`monte_carlo`: an output stays within its limits in a required share of runs."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout import display
from closeout.checks import decision, trial_plans
from closeout.checks.base import Findings, Method, RiskedCheck, require_above, require_with
from closeout.checks.limits import Limits
from closeout.checks.monte_carlo import verdict
from closeout.checks.monte_carlo.cases import JudgedCase, governing, judge_case
from closeout.checks.trial_rule import AgreedPlan, TrialRule
from closeout.errors import Invalid
from closeout.evidence.base import Shelf
from closeout.evidence.samples import Runs
from closeout.model.values import Name, Probability
from closeout.stats.binomial import most_failures


class MonteCarlo(RiskedCheck, Limits):
    """An output stays within its limits in a required share of simulated runs."""

    kind: Literal["monte_carlo"]
    method: Method = "analysis"
    output: Name = Field(description="The column to judge.")
    coverage: Probability = Field(description="The share of runs that must be within the limits.")
    design_coverage: Probability | None = Field(None, description="Where producer risk is judged.")
    producer_risk: Probability | None = Field(None, description="Asks for the plan that holds both risks.")
    plan: AgreedPlan | None = Field(None, description="The agreed plan, for each case.")

    takes: ClassVar = {"evidence": ("samples",)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_above(self.design_coverage, self.coverage, "design_coverage", "coverage")
        require_with(self, "producer_risk", "design_coverage")
        return self

    @property
    def rule(self) -> TrialRule:
        return TrialRule("classical", self.coverage, self.allowed_risk, self.design_coverage)

    def criterion(self) -> str:
        coverage, risk = display.exact_percent(self.coverage), display.exact_percent(self.allowed_risk)
        return f"{self.output} {self.range_text()} in {coverage} of runs, at {risk} risk"

    def check_against(self, shelf: Shelf) -> None:
        for name in self.evidence:
            for case in shelf.summary(name, Runs).cases:
                try:
                    case.output(self.output, self.unit)
                except Invalid as fault:
                    raise Invalid(fault.cause, fault.remedy, "output") from None
        self.rule.check_plan(self.plan, "run")

    def assess_plans(self, shelf: Shelf) -> Findings:
        return trial_plans.plan_table(self.rule, ("classical", "bayesian"), self.producer_risk)

    def assess_verdict(self, shelf: Shelf) -> Findings:
        found = verdict.judge(self.rule, self.plan, self, self.output, self._cases(shelf))
        for name in self.evidence:
            if (sampling := shelf.summary(name, Runs).sampling) != "random":
                method = "Sobol" if sampling == "sobol" else "Latin hypercube"
                message = f"{name} uses {method} sampling. Its runs are not independent, so the risk is approximate."
                found.warn("not_independent", message)
        return found

    def assess_risk(self, shelf: Shelf) -> Findings:
        if self.plan:
            runs, allowed = self.plan.trials, self.plan.allowed_failures
        else:
            cases = self._cases(shelf)
            runs = max(governing(cases).tally.trials if cases else 0, self.rule.trials_for(0))
            allowed = most_failures(runs, self.coverage, self.allowed_risk) or 0
        found = trial_plans.plan_risks(self.rule, runs, allowed, bool(self.plan), "run")
        decision.warn_producer_risk(found, found.values["producer_risk"], self.producer_risk)
        return found

    def _cases(self, shelf: Shelf) -> list[JudgedCase]:
        return [
            judge_case(self.rule, self.plan, self, case.name, case.output(self.output, self.unit))
            for name in self.evidence
            for case in shelf.summary(name, Runs).cases
        ]
