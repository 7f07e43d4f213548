"""The words for a record of outages, and its chart."""

import numpy as np

from closeout.checks.kinds.availability.deciding import AvailabilityFigures, AvailabilityOutcome
from closeout.checks.kinds.availability.declaration import Availability
from closeout.checks.kinds.availability.rule import OutageRule
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.model.charts import Axis, Chart, Mark, Series
from closeout.model.use import Amount
from closeout.stats.lognormal_mean import FEWEST
from closeout.stats.numbers import at_most

_IMPROVE = "Shorten the repairs or make failures rarer, and record the changed system under a new plan."


def tell(check: Availability, outcome: AvailabilityOutcome) -> Account:
    figures, rule = outcome.figures, outcome.rule
    record = display.count(figures.outages, "outage")
    account = Account("No outage has been recorded yet.", "Add 'outages' evidence.")
    account.cover(aleatory="the length of each run and repair", parameter="how little a few outages say of their means")
    account.assumptions += _assumptions(check)
    if not rule:
        if figures.outages:
            account.summary = f"The record of {record} does not show how widely repair times vary."
            account.to_close = f"A lognormal fit needs at least {FEWEST} repair times that are not all equal."
        return account
    shown = _shown(check, figures)
    levels = display.series(f"{name} of {text}" for name, text in shown.items())
    finding = f"shows {levels}" if shown else "is too short to give a bound"
    account.summary = f"The record of {record} {finding}.{_standing(check, outcome)} {wording.risk_sentence(figures)}"
    account.to_close = _to_close(check, outcome)
    down = display.hours(rule.down.mean)
    means = f"means of {display.hours(rule.up.mean)} up and {down} down" if rule.up else f"a mean of {down} down"
    account.fact("Own evidence", f"{record}, with {means}")
    for name, text in shown.items():
        account.fact(f"{display.capital(name.partition(' ')[2])} shown", text)
    account.margin_and_risk(figures, "h" if outcome.repair_governs else "")
    if figures.estimate is not None:
        account.fact("Best estimate of availability", display.reliability(figures.estimate, check.availability))
    if rule.logs:
        fit = f"a mean of {display.hours(rule.repair_estimate)}, with σ = {display.number(rule.logs.sd)}"
        account.detail("Lognormal fit to the repair times", fit)
    if check.plan:
        account.fact("Agreed plan", display.count(check.plan.outages, "outage"))
    account.detail("What the risk is", wording.RISK_MEANS[check.approach])
    account.charts += _charts(check, rule)
    return account


def _assumptions(check: Availability) -> list[str]:
    times = "Times up and times down are exponential" if check.availability else "Repair times are exponential"
    if check.repair == "lognormal":
        times = "Times up are exponential. Repair times" if check.availability else "Repair times"
        times += " are lognormal (Land's method)"
    number = "The risk holds however often the record is judged"
    if check.approach == "classical":
        number = "The number of outages was fixed beforehand"
    return [
        f"{times}. All times are independent, and do not change as the system ages.",
        f"Every outage is recorded, with its waiting time. {number}.",
    ]


def _shown(check: Availability, figures: AvailabilityFigures) -> dict[str, str]:
    shown = {}
    if check.availability and figures.bound:
        level = display.reliability(figures.bound, check.availability)
        shown["an availability"] = f"{level}, against {display.exact(check.availability)} required"
    if check.mttr and figures.mttr_bound_hours:
        shown["a mean time to repair"] = wording.amount_against(figures.mttr_bound_hours, Amount(check.mttr), "up")
    return shown


def _standing(check: Availability, outcome: AvailabilityOutcome) -> str:
    if check.plan:
        planned = display.count(check.plan.outages, "outage")
        if outcome.planned_risk is None:
            return f" The agreed plan of {planned} is not finished."
        if not at_most(outcome.planned_risk, check.allowed_risk):
            risk = wording.against_allowed(outcome.planned_risk, check.allowed_risk)
            return f" The agreed plan has failed: after {planned} the risk was {risk}."
    return " Even the hopeful bound falls short." if outcome.by_rule == "failed" else ""


def _to_close(check: Availability, outcome: AvailabilityOutcome) -> str:
    figures = outcome.figures
    if outcome.by_rule == "verified":
        return ""
    if outcome.by_rule == "failed" or not figures.remaining:
        return _IMPROVE
    more = display.count(figures.remaining, "more outage")
    if check.plan:
        return f"Record {more}, to finish the agreed plan."
    if check.approach == "sequential":
        return f"About {more}, if the times stay as they are. The sequential approach allows a look after each."
    needed = display.count(figures.outages + figures.remaining, "outage")
    return (
        f"Agree a 'plan' for a new record before it begins. With times like these it needs at least {needed}. "
        "Adding outages until the check passes raises the risk."
    )


def _charts(check: Availability, rule: OutageRule) -> list[Chart]:
    risks, charts = np.linspace(0.01, 0.99, 50).tolist(), []
    for label, bound_at, required in (
        ("Availability", rule.availability_bound, check.availability),
        ("Mean time to repair (h)", rule.mttr_bound, check.mttr),
    ):
        if required and (curve := {1 - risk: level for risk in risks if (level := bound_at(risk))}):
            marks = [Mark(axis="x", value=required, label="Required"), Mark(axis="y", value=1 - check.allowed_risk)]
            chart = Chart(
                caption="Confidence in each level.",
                x=Axis(label=label),
                y=Axis(label="Confidence", percent=True, limits=(0, 1.02)),
                series=[Series(x=list(curve.values()), y=list(curve))],
                marks=marks,
            )
            charts.append(chart)
    return charts
