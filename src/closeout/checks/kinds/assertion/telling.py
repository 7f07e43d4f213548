"""The words for an assertion."""

import math

from closeout.checks.kinds.assertion.charts import worst_chart
from closeout.checks.kinds.assertion.deciding import AssertionOutcome
from closeout.checks.kinds.assertion.declaration import Assertion
from closeout.checks.kinds.assertion.findings import Findings, Timed, noun, possible_range, span
from closeout.checks.shared.account import Account
from closeout.common import display

_MOST_LOGS = 24


def tell(check: Assertion, outcome: AssertionOutcome) -> Account:
    account, figures = Account("No rows are recorded yet.", "Add the log or the table as evidence."), outcome.figures
    account.cover()
    if not outcome.logs:
        return account
    governing = outcome.logs[0]
    account.assumptions.append("Each value is compared as it was recorded, with no allowance for measurement error.")
    if check.time and check.timing == "events":
        account.assumptions.append("The log has every event, at its exact time.")
    elif check.time:
        account.assumptions.append("No condition changes and then changes back between two neighbouring rows.")
    account.summary, account.to_close = _summary(check, outcome), ""
    if outcome.by_rule == "failed" and figures.worst:
        account.to_close = f"Find the cause at {figures.worst.place}, correct it, and repeat the test."
    account.fact("Rows" if check.always and not check.while_ else "Occurrences", f"{figures.occurrences:,}")
    if timed := governing.worst:
        account.fact(f"Worst {noun(check)}", _against(timed))
        if timed.least != timed.greatest:
            account.fact("Possible values", display.capital(possible_range(timed)))
    if figures.worst:
        account.fact("Starts at" if timed else "First violation", figures.worst.place)
    if check.limit:
        account.margin_and_risk(figures, (timed.limit if timed else check.limit).unit)
    if (timeline := governing.log.timeline) and not timeline.clock.is_exact:
        account.detail("Usual time between rows", span(timeline.usual_step))
    if chart := worst_chart(check, governing):
        account.charts.append(chart)
    if len(outcome.logs) > 1:
        note = f"Each of the {len(outcome.logs):,} logs is judged alone, and the worst come first."
        headings = ["Log", "Verdict", "Occurrences", "Violations"]
        account.table("Logs", headings, map(_row, outcome.logs[:_MOST_LOGS]), note, words=2)
    return account


def _summary(check: Assertion, outcome: AssertionOutcome) -> str:
    figures, governing = outcome.figures, outcome.logs[0]
    if timed := governing.worst:
        found = f"{'longest' if timed.is_upper else 'shortest'} {noun(check)}"
        if timed.verdict == "open":
            return f"The log does not show whether every {noun(check)} meets the limit of {timed.limit}."
        counted = "" if check.always else f"In {display.count(figures.occurrences, 'occurrence')}, "
        return display.capital(f"{counted}the {found} is {_against(timed)}.")
    if figures.violations and figures.worst:
        rows = display.count(figures.violations, "row")
        return f"The condition {check.always} is false in {rows}, starting at {figures.worst.place}."
    if governing.verdict == "open":
        return "The evidence does not yet show that the assertion holds."
    scopes = (found.log.signals.get("while") or found.log.signals["always"] for found in outcome.logs)
    rows = display.count(sum(int(scope.sure.sum()) for scope in scopes), "row")
    return f"The condition {check.always} holds in every row that it applies to ({rows})."


def _against(timed: Timed) -> str:
    limit, unit = timed.limit
    is_unfinished = math.isinf(timed.greatest) and timed.is_upper
    value = display.number(timed.in_unit(timed.least if is_unfinished else timed.seen), limit=limit)
    words = f"at least {value}" if is_unfinished else value
    return f"{words} {unit}, against {timed.limit} {'allowed' if timed.is_upper else 'required'}"


def _row(found: Findings) -> list[str]:
    return [found.log.name, display.capital(found.verdict), f"{found.occurrences:,}", f"{found.violations:,}"]
