"""The words, the table and the chart for a degradation check."""

import numpy as np

from closeout.checks.kinds.degradation.deciding import DegradationOutcome
from closeout.checks.kinds.degradation.declaration import Degradation
from closeout.checks.kinds.degradation.planning import specimens_needed
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.limits import SIGN
from closeout.common import display
from closeout.model.charts import Axis, Chart, Mark, Series

_MOST_SHOWN = 30
_MOST_POINTS = 2000
_FORMULAS = {
    "linear": "a + b × age",
    "proportional": "b × age",
    "power": "a × age to the power b",
    "exponential": "a × exp(b × age)",
}


def tell(check: Degradation, outcome: DegradationOutcome) -> Account:
    account, figures = Account(), outcome.figures
    account.cover(aleatory="the scatter between specimens", parameter="the tolerance limit allows for their number")
    account.assumptions += [
        f"Each specimen follows {_FORMULAS[check.path]} to the end of the mission, with no new cause of wear.",
        "The specimens are a random sample of the units, and the test ages them as fast as the mission does.",
    ]
    if not outcome.specimens and not outcome.guards:
        account.summary = f"There are no readings of {check.quantity} yet."
        account.to_close = "Test at least three specimens, and read each at three ages or more."
        return account
    account.summary = f"The readings give no bound on {check.quantity} at the end of the mission."
    if not outcome.specimens:
        return account
    readings = sum(len(specimen.ages) for specimen in outcome.specimens)
    lots = {lot for specimen in outcome.specimens for lot in specimen.lots}
    of_lots = display.count(len(lots), "lot") if lots else "lots not recorded"
    account.fact("Units and lots", f"{display.count(figures.specimens, 'specimen')}; {of_lots}")
    account.fact("Readings", f"{readings:,}")
    if outcome.population:
        _tell_bound(account, check, outcome)
    if figures.curvature_p_value is not None:
        account.detail("Test for curvature", display.p_value(figures.curvature_p_value))
    account.charts.append(_chart(check, outcome))
    return account


def _tell_bound(account: Account, check: Degradation, outcome: DegradationOutcome) -> None:
    figures, population = outcome.figures, outcome.population
    assert population
    assert isinstance(figures.bound, float)
    bound = check.with_unit(check.cautious(check.side, figures.bound))
    estimate = check.with_unit(display.number(figures.estimate, limit=check.limit))
    share, within = display.exact_percent(check.reliability), "at most" if check.side == "max" else "at least"
    account.summary = (
        f"After {check.age_text(check.mission)}, {check.quantity} is projected to average {estimate}. For {share} of "
        f"units it is shown to be {within} {bound}, against a limit of {check.with_unit(display.exact(check.limit))}."
    )
    if outcome.by_rule == "failed":
        account.summary += f" {wording.bad_luck_sentence(1 - (figures.risk or 0.0))}"
        account.to_close = wording.AFTER_FAILURE
    else:
        account.summary += f" {wording.risk_sentence(figures)}"
    if outcome.by_rule == "open":
        account.to_close = _to_close(check, outcome)
    account.fact("Mean projection", estimate)
    account.fact(f"Bound for {share} of units", bound)
    account.margin_and_risk(figures, check.unit)
    account.detail("Distribution of the projections", "Lognormal" if population.is_lognormal else "Normal")
    if population.lots is not None:
        account.detail("Lots", f"{population.lots.max() + 1}, allowed for by the ANOVA method of CMH-17")
    worst = np.argsort(-population.values, kind="stable")[:_MOST_SHOWN].tolist()
    account.table(
        "Projections, the worst first",
        ["Specimen", "Readings", "Tested for", "Last reading", "At the end of the mission"],
        (
            [
                specimen.name,
                str(len(specimen.ages)),
                check.age_text(specimen.ages[-1] * check.mission),
                check.with_unit(display.number(float(specimen.values[-1]), limit=check.limit)),
                check.with_unit(check.cautious(check.side, path.projection)),
            ]
            for specimen, path in ((outcome.specimens[at], outcome.paths[at]) for at in worst)
        ),
        f"The worst {_MOST_SHOWN} of {figures.specimens} specimens." if figures.specimens > _MOST_SHOWN else "",
    )


def _to_close(check: Degradation, outcome: DegradationOutcome) -> str:
    assert outcome.population
    deviations = outcome.population.deviations_to(SIGN[check.side] * check.limit)
    if not (size := specimens_needed(check, deviations, outcome.figures.specimens)):
        return (
            "More specimens like these are unlikely to verify it. Test for longer if the readings are noisy, since "
            "noise widens the projections. Otherwise reduce the degradation, or its scatter."
        )
    if outcome.population.lots is not None:
        return "Agree on a new test with specimens from more lots: the number of lots limits what can be shown."
    return (
        f"At this mean and scatter, a test of about {size} specimens would verify it. Agree on the number first: "
        "adding specimens until the check passes raises the risk."
    )


def _chart(check: Degradation, outcome: DegradationOutcome) -> Chart:
    end, figures = check.mission / check.measure.size, outcome.figures
    ages = np.concatenate([specimen.ages for specimen in outcome.specimens]) * end
    values = np.concatenate([specimen.values for specimen in outcome.specimens])
    step = -(-len(ages) // _MOST_POINTS)
    series = [Series(style="points", label="Readings", x=ages[::step].tolist(), y=values[::step].tolist(), look=0)]
    pairs = zip(outcome.specimens, outcome.paths, strict=False)
    worst = sorted(pairs, key=lambda pair: -SIGN[check.side] * pair[1].projection)[:_MOST_SHOWN]
    for specimen, path in worst:
        # A rejected path is drawn only beside its readings, to show how it misses them.
        last = max(specimen.ages[-1], 1.0) if outcome.population else specimen.ages[-1]
        along = np.linspace(specimen.ages[specimen.ages > 0][0] if check.path == "power" else 0.0, last, 25)
        label = "" if series[1:] else "Each specimen's path"
        series.append(Series(style="guide", label=label, x=(along * end).tolist(), y=path.at(along).tolist(), look=0))
    caption = "The readings so far."
    if isinstance(figures.bound, float) and figures.estimate is not None:
        series += [
            Series(style="points", label="Mean projection", x=[end], y=[figures.estimate], look=2),
            Series(style="flag", label="Bound", x=[end], y=[figures.bound], look=1),
        ]
        caption = (
            f"At the end of the mission, the bound must lie {'below' if check.side == 'max' else 'above'} the limit."
        )
    if len(outcome.paths) > _MOST_SHOWN:
        caption += f" The worst {_MOST_SHOWN} paths are drawn."
    return Chart(
        caption=caption,
        x=Axis(label=f"Age ({check.measure.name})", limits=(0.0, 1.08 * max(end, float(ages.max())))),
        y=Axis(label=f"{check.quantity} ({check.unit})" if check.unit else check.quantity),
        series=series,
        marks=[Mark(axis="y", value=check.limit, label="Limit"), Mark(axis="x", value=end, label="End of mission")],
        wide=True,
    )
