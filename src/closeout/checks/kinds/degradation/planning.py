"""How many specimens a margin needs, and the risks of a test of that size."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import scipy

from closeout.checks.kinds.degradation.declaration import Degradation
from closeout.checks.kinds.degradation.specimens import FEWEST_SPECIMENS, gather
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.outcome import Finding
from closeout.common import display
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures
from closeout.stats.normal_fit import one_sided_factor, one_sided_risk

SIZES = (3, 5, 8, 10, 15, 20, 30, 50)
MOST_SPECIMENS = 1000
MARGIN_MEANS = (
    "A margin is the distance from the mean projection to the limit, in standard deviations of the projections. "
    "The risks are for independent specimens with normal projections. Read each specimen at three ages or more."
)


class SpecimenPlan(Figures):
    specimens: int
    # The standard deviations by which the mean projection must lie inside the limit.
    factor: float
    # The true margin, in standard deviations, of a design that passes nine times in ten.
    margin_to_pass_90: float
    consumer_risk: float
    producer_risk: float | None


class SpecimenPlans(Figures):
    specimen_plans: list[SpecimenPlan] = []


class SpecimenRisks(Figures):
    consumer_risk: float | None = None
    producer_risk: float | None = None
    planned_specimens: int | None = None


def specimen_plan(size: int, reliability: float, risk: float, design: float | None) -> SpecimenPlan:
    factor, root = one_sided_factor(size, reliability, risk), math.sqrt(size)
    return SpecimenPlan(
        specimens=size,
        factor=factor,
        margin_to_pass_90=float(scipy.special.nctdtrinc(size - 1, 0.1, factor * root)) / root,
        consumer_risk=risk,
        producer_risk=1 - one_sided_risk(factor, size, design) if design else None,
    )


def _plan(check: Degradation, size: int) -> SpecimenPlan:
    return specimen_plan(size, check.reliability, check.allowed_risk, check.design_reliability)


def plan_columns(plans: Sequence[SpecimenPlan]) -> dict[str, list[str]]:
    columns = {
        "Specimens": [str(plan.specimens) for plan in plans],
        "Margin to show": [display.number(plan.factor, "up") for plan in plans],
        "True margin to pass 90%": [display.number(plan.margin_to_pass_90, "up") for plan in plans],
        "Consumer risk": [display.risk(plan.consumer_risk) for plan in plans],
    }
    if plans[0].producer_risk is not None:
        columns["Producer risk"] = [display.risk(plan.producer_risk) for plan in plans]
    return columns


def specimens_needed(check: Degradation, deviations: float, tested: int) -> int | None:
    """The size of test that would verify, if the mean stayed this many standard deviations inside the limit."""
    if not math.isfinite(deviations):
        return None
    sizes = range(tested + 1, MOST_SPECIMENS + 1)
    at = bisect_left(sizes, True, key=lambda n: one_sided_risk(deviations, n, check.reliability) <= check.allowed_risk)
    return sizes[at] if at < len(sizes) else None


def find_plans(check: Degradation, store: SummaryStore) -> Finding[SpecimenPlans]:
    return Finding(figures=SpecimenPlans(specimen_plans=[_plan(check, size) for size in SIZES]))


def tell_plans(check: Degradation, found: Finding[SpecimenPlans]) -> Account:
    account, columns = Account(), plan_columns(found.figures.specimen_plans)
    account.table("Specimens to test", list(columns), map(list, zip(*columns.values(), strict=True)), MARGIN_MEANS)
    return account


def find_risks(check: Degradation, store: SummaryStore) -> Finding[SpecimenRisks] | None:
    size = len(gather(check, check.aged_readings(store))[0])
    if size < FEWEST_SPECIMENS:
        return None
    producer = _plan(check, size).producer_risk
    figures = SpecimenRisks(consumer_risk=check.allowed_risk, producer_risk=producer, planned_specimens=size)
    return Finding(figures=figures)


def tell_risks(check: Degradation, found: Finding[SpecimenRisks]) -> Account:
    account, figures = Account(), found.figures
    plan = f"{figures.planned_specimens} independent specimens with normal projections"
    wording.tell_plan_risks(account, plan, check.allowed_risk, figures.producer_risk, check.design_reliability)
    return account
