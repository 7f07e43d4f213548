"""The words for a measurement: the reading, then the margin, then the risk."""

import math

from closeout.checks.kinds.measurement.charts import charts
from closeout.checks.kinds.measurement.deciding import Conformity, Gap
from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.scanning import Judged
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.stats.conformity import uncertainty_needed


def tell(_: Measurement, outcome: Conformity) -> Account:
    check, worst, figures = outcome.check, outcome.worst, outcome.figures
    name = check.quantity or next((own.quantity for own in outcome.groups if own.quantity), "")
    account = Account()
    account.cover(parameter="the stated uncertainty of measurement" if check.risk and figures.risk is not None else "")
    if worst is None or figures.estimate is None:
        account.summary = f"There is no reading{f' of {name}' * bool(name)} yet."
        account.to_close = "Take the measurement, and record its readings."
        return account
    label = "Mean" if check.statistic == "mean" else "Worst reading" if figures.readings > 1 else "Reading"
    account.fact(label, _value(check, worst))
    if worst.group and figures.readings > 1:
        occasion = worst.group.occasion(worst.row)
        account.fact("Taken from", ", ".join(filter(None, (occasion, worst.group.place(worst.row)))))
    account.margin_and_risk(figures, check.unit)
    gaps = [] if outcome.by_rule == "failed" else [_gap(gap, outcome, worst) for gap in outcome.gaps]
    sentences = [_reading(outcome, worst, name, account.margin), _risk(outcome), *(reason for reason, _ in gaps)]
    account.summary = " ".join(filter(None, sentences))
    account.to_close = wording.AFTER_FAILURE if outcome.by_rule == "failed" else " ".join(own for _, own in gaps)
    _tell_uncertainty(account, outcome, worst)
    _tell_process(account, outcome)
    if check.unit and not all(own.unit for own in outcome.groups):
        account.assumptions.append(f"Readings that give no unit are in {check.unit}.")
    account.charts += charts(outcome, worst, name or "Value")
    return account


def _value(check: Measurement, worst: Judged) -> str:
    nearest = min(check.sides(), key=lambda side: abs(check.sides()[side] - worst.value))
    digits = 4 if check.statistic == "mean" else 7
    shown = display.number(worst.value, "up" if nearest == "max" else "down", check.sides()[nearest], digits)
    return check.with_unit(shown)


def _reading(outcome: Conformity, worst: Judged, name: str, margin: str) -> str:
    check, scan = outcome.check, outcome.scan
    readings = display.count(scan.taken, "reading") + f" of {name}" * bool(name)
    if check.statistic == "mean":
        subject = f"The mean of {readings}"
    else:
        subject = f"The worst of {readings}" if scan.taken > 1 else f"The reading{f' of {name}' * bool(name)}"
    text = f"{subject} is {_value(check, worst)}, and must be {check.range_text()}."
    if margin:
        text += f" The {'least margin' if check.risk and scan.taken > 1 and worst.group else 'margin'} is {margin}."
    if scan.outside and scan.taken > 1:
        text += f" {display.count(scan.outside, 'reading is', 'readings are')} outside the limits."
    return text


def _risk(outcome: Conformity) -> str:
    risk = outcome.figures.risk
    if not outcome.check.risk:
        chance = "" if risk is None else f"; the risk that the true value is outside is {display.risk(risk)}"
        return f"Uncertainty was not counted{chance}."
    if risk is None:
        return ""
    if outcome.by_rule == "failed":
        return f"The chance that the true value is within the limits is {display.risk(1 - risk)}."
    return wording.risk_sentence(outcome.figures)


def _gap(gap: Gap, outcome: Conformity, worst: Judged) -> tuple[str, str]:
    """What holds the check open, and what would close it."""
    check, scan = outcome.check, outcome.scan
    match gap:
        case Gap.NOT_MEASURED:
            return f"There is no reading in {display.series(outcome.unmeasured)}.", "Add the readings."
        case Gap.BLANK:
            missing = display.count(scan.blank, "reading is", "readings are")
            return (
                f"{missing} missing, {'the first ' * (scan.blank > 1)}at {scan.first_blank}.",
                "Take what is missing.",
            )
        case Gap.NO_UNCERTAINTY if check.statistic == "mean" and scan.taken == 1:
            return "One reading cannot show the scatter about a mean.", "Repeat the measurement."
        case Gap.NO_UNCERTAINTY:
            return "Without an uncertainty the risk is not known.", "Declare the 'uncertainty' of every reading."
        case Gap.TOO_CLOSE:
            return "That is too close to call.", _better_instrument(check, worst)
        case Gap.NOT_ACCEPTED:
            return "A value lies outside the acceptance limits.", "Rework the item, or measure it more closely."
        case Gap.THIN_MARGIN:
            return "That is short of the required margin.", "Gain margin, or agree a smaller one."


def _better_instrument(check: Measurement, worst: Judged) -> str:
    if worst.risk is None or not check.interval[0] < worst.value < check.interval[1]:
        return "Measure again with less uncertainty. No uncertainty would let this value pass."
    needed = uncertainty_needed(worst.value, worst.standard, worst.dof, check.allowed_risk, check.interval)
    shown = check.with_unit(display.number(needed, "down"))
    return f"Measure again: the same value would pass with a standard uncertainty of {shown} or less."


def _tell_uncertainty(account: Account, outcome: Conformity, worst: Judged) -> None:
    if worst.risk is None:
        return
    account.fact("Standard uncertainty", outcome.check.with_unit(display.number(worst.standard, "up")))
    if math.isfinite(worst.dof):
        account.detail("Degrees of freedom", display.number(worst.dof, "down"))
    law = "follows Student's t" if math.isfinite(worst.dof) else "is normal"
    account.assumptions.append(f"The true value {law} about the measured one, and known biases are corrected.")
    if outcome.check.statistic == "mean":
        account.assumptions.append("The readings are independent repeats. A declared uncertainty is common to all.")
    elif outcome.scan.taken > 1:
        account.assumptions.append("The risk is for one reading, the worst, and not for all of them together.")
    group = worst.group or outcome.groups[0]
    if len(parts := group.uncertainty.parts) > 1 and (variance := sum(size**2 for _, size in parts)) > 0:
        rows = (
            [name or f"Part {at}", f"{display.number(size)} {group.unit}".strip(), display.percent(size**2 / variance)]
            for at, (name, size) in enumerate(parts, 1)
        )
        note = "At the first reading." * (len(group.values) > 1)
        account.table("Uncertainty budget", ["Source", "Standard uncertainty", "Share of variance"], rows, note)


def _tell_process(account: Account, outcome: Conformity) -> None:
    process, figures = outcome.check.process, outcome.figures
    if process and figures.consumer_risk is None:
        account.fact("Consumer and producer risk", "not known without an uncertainty")
    elif process:
        account.fact("Consumer risk", f"{display.risk(figures.consumer_risk)} of items are outside and accepted")
        account.fact("Producer risk", f"{display.risk(figures.producer_risk)} of items are inside and not accepted")
        account.assumptions.append(f"The true values of the items made are {process.describe()}.")
