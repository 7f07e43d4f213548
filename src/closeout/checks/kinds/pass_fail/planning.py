"""The plans that would verify, the risks of the one in force, and the failures to expect over a programme."""

from dataclasses import replace

import numpy as np

from closeout.checks.kinds.pass_fail.declaration import PassFail
from closeout.checks.shared import trial_planning
from closeout.checks.shared.outcome import Finding
from closeout.checks.shared.trial_planning import RisksOfPlan, TrialPlans, TrialRisks
from closeout.evidence.kinds.trials import total_trials
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, where_it_applies
from closeout.stats.binomial import Beta


class Prediction(Figures):
    missions: int
    expected_failures: float
    at_most_with_90_percent: int
    probabilities: list[float]


class RisksAndPrediction(TrialRisks):
    prediction: Prediction | None = where_it_applies()


def find_plans(check: PassFail, store: SummaryStore) -> Finding[TrialPlans]:
    approaches = dict.fromkeys(("classical", "bayesian", check.approach))
    return trial_planning.find_plans(check.rule(store), approaches, check.producer_risk)


def find_risks(check: PassFail, store: SummaryStore) -> RisksOfPlan:
    own, rule = total_trials(store, check.evidence), check.rule(store)
    if plan := check.plan:
        found = trial_planning.find_risks(rule, plan.trials, plan.allowed_failures, True, check.producer_risk)
    else:
        found = trial_planning.find_risks(rule, rule.trials_for(own.failures), own.failures, False, None)
    if check.missions and (own.trials or rule.prior.trials):
        belief = rule.guarded(own).belief(own)
        seen = belief if isinstance(belief, Beta) else belief.matched()
        return replace(
            found, figures=RisksAndPrediction(**dict(found.figures), prediction=predict(seen, check.missions))
        )
    return found


def predict(belief: Beta, missions: int) -> Prediction:
    """The beta-binomial distribution of failures, as far as its 99.9th percentile."""
    chances = belief.failure_chances(missions, 0, missions + 1)
    at_most_90, last = (int(index) for index in np.searchsorted(chances.cumsum(), [0.9, 0.999]))
    return Prediction(
        missions=missions,
        expected_failures=missions * belief.failures / (belief.failures + belief.successes),
        at_most_with_90_percent=at_most_90,
        probabilities=chances[: max(last, 3) + 1].tolist(),
    )
