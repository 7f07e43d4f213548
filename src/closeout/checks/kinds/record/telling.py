"""The words for records and software tests."""

from closeout.checks.kinds.record.deciding import Gap, RecordOutcome
from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.kinds.record.suppliers import tell_of_bundle
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.evidence.kinds import junit
from closeout.reading.junit import CaseResult
from closeout.reading.junit_names import is_skipped_module

_MOST_LISTED, _MOST_PASSES_LISTED = 25, 8
_GAPS = {
    Gap.DEVIATION: ("passed with a deviation", "Get a waiver for the deviation, or supersede it with a retest."),
    Gap.PENDING: ("awaits a result", "Complete the record."),
    Gap.ACTIVITY: ("awaits a result", "Record the result of {names}."),
    Gap.OTHER_METHOD: (
        "is not of this check's method",
        "Plan an activity of this check's method, or correct the method of {names}.",
    ),
    Gap.EMPTY: ("holds no tests", "Run the tests."),
    Gap.UNMATCHED: ("matches no test", "Correct 'tests', or add the test."),
    Gap.SKIPPED: ("did not run", "Run the skipped tests."),
    Gap.IN_DOUBT: (
        "may not have run, as the report lists more tests than it counts",
        "Write or remove any to-do tests, and run the tests in full.",
    ),
    Gap.FLAKY: ("passed only on a retry", "Find why it failed at first, and run it again."),
    Gap.OMITTED: ("", "Run the tests to the end, and keep the report as it is written."),
    Gap.SUPPLIER: ("", "Ask the supplier for a new bundle."),
}


def tell(check: RecordCheck, outcome: RecordOutcome) -> Account:
    account = Account(*_finding(check, outcome))
    account.cover()
    account.assumptions.append("No statistical risk is stated: the verdict is as good as the records behind it.")
    for row in outcome.rows[:_MOST_LISTED]:
        account.fact(f"Logged {row.result}", "; ".join(filter(None, [row.id, row.text])))
    for bundle in outcome.bundles:
        tell_of_bundle(account, bundle)
    if outcome.suites:
        account.fact("Tests counted", junit.describe(outcome.cases))
        _list_tests(account, outcome.cases)
    return account


def _finding(check: RecordCheck, outcome: RecordOutcome) -> tuple[str, str]:
    if outcome.failed and set(outcome.failed) <= {row.id for bundle in outcome.bundles for row in bundle.records}:
        remedy = "Ask the supplier to correct the cause and send a new bundle, or waive this requirement."
        return f"{display.series(outcome.failed, 3)} failed.", remedy
    if outcome.failed:
        return f"{display.series(outcome.failed, 3)} failed.", "Correct the cause, and record it again."
    if not (outcome.records or outcome.suites or outcome.gaps.keys() & {Gap.SUPPLIER, Gap.ACTIVITY}):
        return "There is no record yet.", "Record its result, in a log or as an item of evidence."
    if outcome.gaps:
        faults = (f"{display.series(names, 3)} {_GAPS[gap][0]}".strip() for gap, names in outcome.gaps.items())
        remedies = {gap: _GAPS[gap][1].format(names=display.series(names, 3)) for gap, names in outcome.gaps.items()}
        if check.tests and Gap.SKIPPED in remedies and any(map(is_skipped_module, outcome.cases)):
            remedies[Gap.SKIPPED] += " Or start each name in 'tests' with its module."
        return "; ".join(faults) + ".", " ".join(remedies.values())
    sizes = {"record": len(outcome.records), "test": len(outcome.cases)}
    passed = [display.count(size, noun) for noun, size in sizes.items() if size]
    return f"{display.series(passed)} passed, and nothing is outstanding.", ""


def _list_tests(account: Account, cases: list[CaseResult]) -> None:
    order = ("failed", "flaky", "skipped", "passed")
    shown = sorted(cases, key=lambda case: order.index(case.outcome))[
        : min(_MOST_LISTED, _MOST_PASSES_LISTED + sum(case.outcome != "passed" for case in cases))
    ]
    rows = [
        [display.clipped(c.full_name, 150), junit.OUTCOMES[c.outcome], display.clipped(c.message, 120)] for c in shown
    ]
    note = f"{len(shown)} of {len(cases):,}, the worst first." if len(shown) < len(cases) else ""
    if rows:
        account.table("Tests", ["Test", "Outcome", "Message"], rows, note, words=3)
