"""The words for a measurement: the reading, then the margin, then the risk."""

import math

from closeout.checks.kinds.measurement import telling_means
from closeout.checks.kinds.measurement.averaging import MeanScan
from closeout.checks.kinds.measurement.charts import charts, subject
from closeout.checks.kinds.measurement.deciding import Conformity, Gap
from closeout.checks.kinds.measurement.declaration import Measurement
from closeout.checks.kinds.measurement.scaling import is_power_level
from closeout.checks.kinds.measurement.scanning import Judged
from closeout.checks.kinds.measurement.statistic import phrase
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.model.units import starts_at_zero
from closeout.stats.conformity import uncertainty_needed

_MOST_GROUPS = 12
_AVERAGE_REPEATS = (
    "Use a better instrument, or agree a number of repeats and average them all, this reading included, with "
    "statistic: mean. Do not measure again until a reading passes."
)


def tell(_: Measurement, outcome: Conformity) -> Account:
    check, worst, figures = outcome.check, outcome.worst, outcome.figures
    name = check.quantity or next((own.quantity for own in outcome.groups if own.quantity), "")
    account = Account()
    account.cover(parameter="the stated uncertainty of measurement" if check.risk and figures.risk is not None else "")
    if worst is None or figures.estimate is None:
        account.summary = f"There is no reading{f' of {name}' * bool(name)} yet."
        account.to_close = "Take the measurement, and record its readings."
        if outcome.scan.doubt or outcome.grouping.ungrouped or outcome.by_group:
            gaps = [_gap(gap, outcome, Judged(math.nan)) for gap in outcome.gaps]
            account.summary = " ".join([_which_group(outcome), *(reason for reason, _ in gaps)]).strip()
            account.to_close = " ".join(remedy for _, remedy in gaps)
            _tell_groups(account, outcome)
        return account
    if outcome.by_group:
        account.fact("Worst group", outcome.group.name)
    if check.share:
        account.fact("Within the limits", f"{_share(outcome)}, against {display.exact_percent(check.share)} required")
    account.fact(subject(outcome), _value(check, worst))
    if worst.group and figures.readings > 1:
        occasion = worst.group.occasion(worst.row)
        account.fact("Taken from", ", ".join(filter(None, (occasion, worst.group.place(worst.row)))))
    account.margin_and_risk(figures, check.unit)
    gaps = [] if outcome.by_rule == "failed" else [_gap(gap, outcome, worst) for gap in outcome.gaps]
    sentences = [
        _which_group(outcome),
        _reading(outcome, worst, name, account.margin),
        telling_means.basis(outcome.scan) if check.risk and isinstance(outcome.scan, MeanScan) else "",
        _risk(outcome),
        *(reason for reason, _ in gaps),
    ]
    account.summary = " ".join(filter(None, sentences))
    remedies = " ".join(remedy for _, remedy in gaps if remedy)
    account.to_close = wording.AFTER_FAILURE if outcome.by_rule == "failed" else remedies
    _tell_groups(account, outcome)
    _tell_method(account, outcome)
    _tell_uncertainty(account, outcome, worst)
    _tell_process(account, outcome)
    if check.unit and not all(own.unit for own in outcome.groups):
        account.assumptions.append(f"Readings that give no unit are in {check.unit}.")
    account.charts += charts(outcome, worst, name or "Value")
    return account


def _which_group(outcome: Conformity) -> str:
    if not outcome.by_group:
        return ""
    if len(outcome.by_group) == 1:
        return f"The only group is {outcome.group.name}."
    failed = sum(group.by_rule == "failed" for group in outcome.by_group)
    text = f"The worst of {len(outcome.by_group):,} groups is {outcome.group.name}"
    return f"{text}, and {failed:,} groups fail." if failed > 1 else f"{text}."


def _share(outcome: Conformity) -> str:
    share, required = outcome.figures.share or 0.0, outcome.check.share or 0.0
    return f"{display.number(float(f'{100 * share:.13g}'), 'down', float(f'{100 * required:.13g}'))}%"


def _tell_groups(account: Account, outcome: Conformity) -> None:
    check, groups = outcome.check, outcome.by_group
    if len(groups) < 2:
        return
    rows = []
    for group in groups[:_MOST_GROUPS]:
        value, margin = display.MISSING, display.MISSING
        if group.worst and group.figures.margin is not None:
            value = _share(group) if check.share else _value(check, group.worst)
            margin = display.margin(group.figures.margin, group.figures.margin_fraction, check.unit)
        readings = f"{group.scan.taken:,}" + (f" ({group.scan.blank:,} missing)" if group.scan.blank else "")
        rows.append([group.group.name, display.capital(group.by_rule), readings, value, margin])
    headings = ["Group", "Result", "Readings", "Within the limits" if check.share else subject(outcome), "Margin"]
    note = f"These are the worst {_MOST_GROUPS} of {len(groups):,} groups." if groups[_MOST_GROUPS:] else ""
    title = f"Each {check.per}, the worst first" if check.per else "Each log, the worst first"
    account.table(title, headings, rows, note, words=2)


def _tell_method(account: Account, outcome: Conformity) -> None:
    check, notes = outcome.check, account.assumptions
    if check.is_descriptive:
        notes.append("The result describes these readings only. A claim about a population needs a monte_carlo check.")
    if check.statistic_name == "integral":
        notes.append("The quantity changes in a straight line from each reading to the next.")
    if check.other_column and outcome.by_group:
        notes.append("Each file and article is a log of its own.")
    if check.statistic_name in ("sum", "rms", "integral"):
        unit = next((group.unit for group in outcome.groups if group.unit), "")
        if is_power_level(unit) or is_power_level(check.unit):
            notes.append("Power levels in decibels are combined as watts.")
        elif unit and not starts_at_zero(unit) and check.difference is not False:
            notes.append(f"The readings in {unit} are combined as they are written, as differences would be.")
    if (empty := outcome.grouping.empty_periods) and Gap.EMPTY_PERIOD not in outcome.gaps:
        notes.append(f"No row is dated {display.series(empty, 4)}, so there was nothing to judge then.")


def _value(check: Measurement, worst: Judged) -> str:
    nearest = min(check.sides(), key=lambda side: abs(check.sides()[side] - worst.value))
    digits = 4 if check.statistic_name in ("mean", "sum", "rms", "sd", "integral") else 7
    shown = display.number(worst.value, "up" if nearest == "max" else "down", check.sides()[nearest], digits)
    return check.with_unit(shown)


def _reading(outcome: Conformity, worst: Judged, name: str, margin: str) -> str:
    check, scan = outcome.check, outcome.scan
    readings = display.count(scan.taken, "reading") + f" of {name}" * bool(name)
    if check.share:
        return (
            f"Of {readings}, {scan.taken - scan.outside:,} ({_share(outcome)}) "
            f"{'is' if scan.taken - scan.outside == 1 else 'are'} {check.range_text()}, "
            f"and at least {display.exact_percent(check.share)} must be."
        )
    if check.statistic == "count":
        judged = f"The number of readings of {name}" if name else "The number of readings"
    elif check.statistic != "each":
        judged = (
            f"The {phrase(check.statistic_name, check.other_column, name if check.other_column and name else readings)}"
        )
    else:
        judged = f"The worst of {readings}" if scan.taken > 1 else f"The reading{f' of {name}' * bool(name)}"
    text = f"{judged} is {_value(check, worst)}, and must be {check.range_text()}."
    if margin:
        text += f" The {'least margin' if check.risk and scan.taken > 1 and worst.group else 'margin'} is {margin}."
    if scan.outside and scan.taken > 1:
        text += f" {display.count(scan.outside, 'reading is', 'readings are')} outside the limits."
    return text


def _risk(outcome: Conformity) -> str:
    risk = outcome.figures.risk
    if outcome.check.is_descriptive:
        return "This describes the readings taken, and states no risk."
    if not outcome.check.risk:
        chance = "" if risk is None else f"; the risk that the true value is outside is {display.risk(risk)}"
        return f"Uncertainty was not counted{chance}."
    if risk is None:
        return ""
    if outcome.by_rule == "failed":
        inside = outcome.scan.chance_inside if isinstance(outcome.scan, MeanScan) else 1 - risk
        return f"The chance that the true value is within the limits is {display.risk(inside)}."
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
        case Gap.UNSETTLED:
            assert scan.doubt
            return scan.doubt
        case Gap.UNGROUPED:
            assert check.per
            rows, first = (
                display.count(outcome.grouping.ungrouped, "row has", "rows have"),
                outcome.grouping.first_ungrouped,
            )
            return f"{rows} no {check.per.column}, starting at {first}.", f"Fill in each row's {check.per.column}."
        case Gap.EMPTY_PERIOD:
            return f"No row is dated {display.series(outcome.grouping.empty_periods, 4)}.", "Add the rows of that time."
        case Gap.TOO_SHORT:
            return telling_means.too_short()
        case Gap.PLAN_UNFINISHED:
            assert check.plan
            left = display.count(check.plan.readings - scan.taken, "more reading")
            return f"The plan has {check.plan.readings:,} readings.", f"Finish the plan: take {left}."
        case Gap.PLAN_MISSED:
            assert check.plan
            return (
                f"The {check.plan.readings:,} planned readings do not pass alone, and later readings cannot help.",
                "Agree on approach: sequential, which counts every reading, or agree a new test.",
            )
        case Gap.TOO_CLOSE if isinstance(scan, MeanScan):
            return "That is too close to call.", telling_means.more_evidence(check, scan, worst)
        case Gap.TOO_CLOSE:
            return "That is too close to call.", _better_instrument(check, worst)
        case Gap.NOT_ACCEPTED:
            return "A value lies outside the acceptance limits.", "Rework the item, or measure it more closely."
        case Gap.THIN_MARGIN:
            return "That is short of the required margin.", "Gain margin, or agree a smaller one."


def _better_instrument(check: Measurement, worst: Judged) -> str:
    if worst.risk is None or not check.interval[0] < worst.value < check.interval[1]:
        return f"No uncertainty would let this value pass. {_AVERAGE_REPEATS}"
    needed = uncertainty_needed(worst.value, worst.standard, worst.dof, check.allowed_risk, check.interval)
    shown = check.with_unit(display.number(needed, "down"))
    return f"The same value would pass with a standard uncertainty of {shown} or less. {_AVERAGE_REPEATS}"


def _tell_uncertainty(account: Account, outcome: Conformity, worst: Judged) -> None:
    if worst.risk is None:
        return
    account.fact("Standard uncertainty", outcome.check.with_unit(display.number(worst.standard, "up")))
    if math.isfinite(worst.dof):
        account.detail("Degrees of freedom", display.number(worst.dof, "down"))
    law = "follows Student's t" if math.isfinite(worst.dof) else "is normal"
    account.assumptions.append(f"The true value {law} about the measured one, and known biases are corrected.")
    if isinstance(outcome.scan, MeanScan):
        telling_means.tell_basis(account, outcome.check, outcome.scan)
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
