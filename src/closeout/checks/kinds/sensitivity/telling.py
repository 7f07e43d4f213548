"""The words for a sensitivity test, and its chart."""

import numpy as np
import scipy

from closeout.checks.kinds.sensitivity.deciding import Obstacle, SensitivityOutcome
from closeout.checks.kinds.sensitivity.declaration import Sensitivity
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.model.charts import Axis, Chart, Mark, Series

_MOST_POINTS = 200
# Two levels this many spreads either side of the median measure the spread best.
_BEST_SPREADS = 1.57


def tell(check: Sensitivity, outcome: SensitivityOutcome) -> Account:
    figures, data, account = outcome.figures, outcome.data, Account()
    account.cover(aleatory="each unit's threshold", parameter="the error of the curve")
    account.assumptions.append(
        f"Each trial is of a fresh, independent unit. The units' thresholds are normal on a {check.scale} scale, "
        "and a go becomes more likely as the stimulus rises."
    )
    if figures.trials:
        goes = int((data.hits if check.response == "go" else data.misses).sum())
        trials = f"{display.count(figures.trials, 'trial')} at {display.count(len(data.levels), 'level')}"
        account.fact("Own evidence", f"{trials}: {goes:,} go and {figures.trials - goes:,} no-go")
        account.assumptions.append("The list of evidence counts each no-go as a failure. Here each is a data point.")
        account.charts.append(_chart(check, outcome))
    if figures.bound is None:
        account.summary, account.to_close = _obstacle(check, outcome)
        return account
    assert isinstance(figures.bound, float) and outcome.profile
    is_go, curve = check.response == "go", outcome.profile.curve
    bound = _amount(display.number(figures.bound, "up" if is_go else "down", check.level.value), outcome)
    hopeless = " Even the hopeful bound falls short." if outcome.by_rule == "failed" else ""
    account.summary = (
        f"The {figures.trials:,} trials show a probability of {check.response_name} of "
        f"{display.exact(check.reliability)} at {bound} and {'above' if is_go else 'below'}, and it is required at "
        f"{_amount(display.exact(check.level.value), outcome)}.{hopeless} {wording.risk_sentence(figures)}"
    )
    if outcome.by_rule != "verified":
        account.to_close = wording.AFTER_FAILURE if hopeless else _to_narrow(check, outcome)
    name = "All-fire or detection level" if is_go else "No-fire level"
    account.fact(f"{name} shown", bound)
    account.margin_and_risk(figures, figures.unit)
    account.fact("Best estimate of that level", _amount(display.number(figures.estimate), outcome))
    account.fact("Level at which half respond", _level(check, outcome, curve.median))
    spread = display.number(curve.spread)
    spread = f"{spread}, in natural logarithms" if check.scale == "log" else _amount(spread, outcome)
    account.detail("Standard deviation of the thresholds", spread)
    account.detail("What the risk is", wording.RISK_MEANS["classical"])
    account.detail("Critical value, by simulation", display.number(outcome.critical))
    account.detail("Test of the fit", display.p_value(figures.lack_of_fit_p or 0.0))
    return account


def _amount(number: str, outcome: SensitivityOutcome) -> str:
    return f"{number} {outcome.figures.unit}".strip()


def _level(check: Sensitivity, outcome: SensitivityOutcome, position: float) -> str:
    return _amount(display.number(check.stimulus_at(float(position)), digits=4), outcome)


def _either_side(check: Sensitivity, outcome: SensitivityOutcome, middle: float, step: float) -> str:
    return " and ".join(_level(check, outcome, middle + side * check.way * step) for side in (-1, 1))


def _to_narrow(check: Sensitivity, outcome: SensitivityOutcome) -> str:
    assert outcome.profile
    curve = outcome.profile.curve
    if curve.quantile(float(scipy.special.ndtri(check.reliability))) >= check.required_position:
        return "The best estimate misses the requirement, so more trials are unlikely to help. Review the design."
    return (
        f"Test next at {_either_side(check, outcome, curve.median, _BEST_SPREADS * curve.spread)}, in equal numbers. "
        "Fix the number of trials beforehand: 'closeout plan --fit probit' compares sizes of test."
    )


def _obstacle(check: Sensitivity, outcome: SensitivityOutcome) -> tuple[str, str]:
    """Why there is no bound, and what to test next."""
    data, obstacle = outcome.data, outcome.obstacle
    wanted, other = ("go", "no-go")[:: check.way]
    if obstacle is Obstacle.NO_TRIALS:
        return "There are no trials yet.", "Start at the level where you expect half of the units to respond."
    low, high = float(data.levels[0]), float(data.levels[-1])
    step = high - low or (0.7 if check.scale == "log" else abs(low) / 4 or 1.0)
    if obstacle is Obstacle.ONE_RESPONSE:
        seen, position = (wanted, low - step) if data.hits.any() else (other, high + step)
        if check.scale == "linear" and (nearest := min(check.way * low, check.way * high)) > 0:
            # A stimulus such as a current cannot go below zero.
            position = check.way * max(check.way * position, nearest / 2)
        return (
            f"Every trial was a {seen}, so no curve can be fitted.",
            f"Test next at {_level(check, outcome, position)}, and go on that way until the response changes.",
        )
    if obstacle is Obstacle.ONE_LEVEL:
        return (
            "Every trial was at one level, so no curve can be fitted.",
            f"Test next at {_either_side(check, outcome, low, step)}, or judge this level with a 'pass_fail' check.",
        )
    hit, miss = float(data.lowest_hit), float(data.highest_miss)
    if obstacle is Obstacle.NO_OVERLAP:
        go, no_go = [_level(check, outcome, position) for position in (hit, miss)][:: check.way]
        gap = float(np.diff(data.levels).min())
        levels = _level(check, outcome, (hit + miss) / 2) if hit > miss else _either_side(check, outcome, hit, gap / 2)
        return (
            f"The lowest go, at {go}, is not below the highest no-go, at {no_go}. Without an overlap the trials do "
            "not measure the spread, so there is no bound.",
            f"Test next at {levels}, and stay near there until a go occurs below a no-go.",
        )
    wider = f"Test next at {_either_side(check, outcome, (low + high) / 2, step / 2)}, the ends of the tested range, "
    wider += "and then beyond them until each end gives one response only."
    if obstacle is Obstacle.REVERSED:
        swap = (
            "If a go should become rarer as the stimulus rises, swap the outcome's 'pass' and 'fail', and 'response'."
        )
        return "A go did not become more likely as the stimulus rose, so there is no bound.", f"{wider} {swap}"
    if obstacle is Obstacle.CONTRADICTED:
        return (
            f"A {other} occurred at {_level(check, outcome, miss)}, where a {wanted} is required. The trials at the "
            "required level and beyond contradict the curve, so there is no bound.",
            f"Find the cause of that {other}. Then test at {check.level}, and judge with a 'pass_fail' check.",
        )
    if obstacle is Obstacle.NO_BOUND:
        return "The trials are too few, or too close together, to bound the curve at the allowed risk.", wider
    return (
        "The fit did not converge, so there is no bound.",
        f"Check the levels for a mistyped value. Then test next at {_level(check, outcome, (hit + miss) / 2)}.",
    )


def _chart(check: Sensitivity, outcome: SensitivityOutcome) -> Chart:
    data, profile, unit = outcome.data, outcome.profile, outcome.figures.unit
    series = []

    def add(label: str, positions: list[float], shares: list[float], **more: object) -> None:
        points = {"label": label, "x": list(map(check.stimulus_at, positions)), "y": shares}
        series.append(Series.model_validate(points | more))

    groups = np.arange(len(data.levels)) * min(_MOST_POINTS, len(data.levels)) // len(data.levels)
    levels, hits, sizes = (np.bincount(groups, part) for part in (data.levels * data.sizes, data.hits, data.sizes))
    add("Share in the trials", (levels / sizes).tolist(), (hits / sizes).tolist(), style="points", look=0)
    if profile and outcome.critical is not None:
        score = float(scipy.special.ndtri(check.reliability))
        scores = np.linspace(min(-3.0, score), max(3.5, score), 60)
        add("Fitted curve", list(map(profile.curve.quantile, scores)), scipy.special.ndtr(scores).tolist(), look=0)
        steps = np.union1d(np.linspace(-2.5, max(score, 2.0), 24), [score]).tolist()
        bounds = {step: bound for step in steps if (bound := profile.bound(step, outcome.critical)) is not None}
        label = f"Bound at {display.exact_percent(check.allowed_risk)} risk"
        add(label, list(bounds.values()), scipy.special.ndtr(list(bounds)).tolist(), look=1)
        add(
            f"Level shown for {display.exact(check.reliability)}",
            [bounds[score]],
            [check.reliability],
            style="points",
            look=1,
        )
    heading = (
        f"{check.stimulus} ({unit})" if unit and unit not in check.stimulus[-len(unit) - 1 : -1] else check.stimulus
    )
    return Chart(
        caption=f"The probability of {check.response_name} at each level of stimulus.",
        x=Axis(label=heading, scale=check.scale),
        y=Axis(label=f"Probability of {check.response_name}", limits=(-0.04, 1.04)),
        series=series,
        marks=[Mark(axis="x", value=check.level.value, label="Required")],
        wide=True,
    )
