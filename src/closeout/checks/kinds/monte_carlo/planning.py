"""The numbers of runs that would verify, and the risks of the plan in force."""

from closeout.checks.kinds.monte_carlo.cases import count_case, governing
from closeout.checks.kinds.monte_carlo.declaration import MonteCarlo
from closeout.checks.shared import trial_planning
from closeout.checks.shared.outcome import Finding
from closeout.checks.shared.trial_planning import RisksOfPlan, TrialPlans
from closeout.evidence.shared.summary import SummaryStore


def find_plans(check: MonteCarlo, store: SummaryStore) -> Finding[TrialPlans]:
    approaches = dict.fromkeys(("classical", "bayesian", check.rule.approach))
    return trial_planning.find_plans(check.rule, approaches, check.producer_risk)


def find_risks(check: MonteCarlo, store: SummaryStore) -> RisksOfPlan | None:
    if check.fit:
        return None
    if check.plan:
        runs, allowed = check.plan.trials, check.plan.allowed_failures
    else:
        runs = max(_governing_size(check, store), check.rule.trials_for(0))
        allowed = check.allowed_failures(runs) or 0
    return trial_planning.find_risks(check.rule, runs, allowed, bool(check.plan), check.producer_risk)


def _governing_size(check: MonteCarlo, store: SummaryStore) -> int:
    cases = [case for runs in check.runs(store) for case in runs.cases]
    sizes = {len(case.output(check.output, "")) for case in cases}
    if len(sizes) > 1:
        return governing(check, [count_case(check, case) for case in cases]).figures.runs
    return max(sizes, default=0)
