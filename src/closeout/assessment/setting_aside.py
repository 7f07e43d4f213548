"""What a notice says of evidence that is linked and not counted. None of it may hide a failure."""

from collections.abc import Iterable, Iterator

from closeout.checks import KINDS
from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.evidence.shared.base import Shelf, Summary
from closeout.evidence.shared.entries import Entry
from closeout.model.codes import Code
from closeout.project.scoping import NarrowedShelf, Scope, Why, only
from closeout.reading.tables import folded

RETIRED = (Why.SUPERSEDED, Why.OTHER_CONFIGURATION)
_OF_OTHERS = (Why.OTHER_ARTICLE, Why.OTHER_STAGE)
_UNSETTLED = {
    Why.FUTURE: (Code.FUTURE_DATED, "Correct its date, or wait for that day."),
    Why.NO_ARTICLE: (Code.NO_ARTICLE, "Give it one of the project's articles."),
    Why.NO_CONFIGURATION: (Code.OTHER_CONFIGURATION, "Give the configuration that was tested."),
}


def reason(entry: Entry, why: Why) -> str:
    return {
        Why.OTHER_ARTICLE: f"is of {entry.article}",
        Why.OTHER_STAGE: f"is from {entry.stage}",
        Why.FUTURE: f"is dated {entry.day}, after this report",
        Why.NO_ARTICLE: f"is of '{entry.article}', which is no declared article"
        if entry.article
        else "names no article",
        Why.OTHER_CONFIGURATION: f"is of configuration {display.series(entry.configurations)}, and not the current one",
        Why.NO_CONFIGURATION: f"does not say which configuration of {entry.article} it is of",
        Why.SUPERSEDED: "was superseded",
    }[why]


def why_nothing_counts(scope: Scope) -> list[str]:
    """A sentence, where there was evidence that might have. A reader would otherwise think that none was taken."""
    lost = [] if scope.counted else [pair for pair in scope.set_aside if pair[1] not in _OF_OTHERS]
    return [f"{entry.name} {reason(entry, why)}." for entry, why in lost[-1:]]


def guards_for(check: Check, shelf: Shelf, scope: Scope) -> Iterator[Guard]:
    """`check` and `shelf` are as they were before anything was set aside."""
    if scope.set_aside:
        yield from _for_each(check, shelf, scope)
        yield from _for_the_left_out(check, shelf, scope)


def _for_each(check: Check, shelf: Shelf, scope: Scope) -> Iterator[Guard]:
    for entry, why in scope.set_aside:
        said = f"{entry.name} {reason(entry, why)}"
        code, remedy = _UNSETTLED.get(why, (Code.OTHER_CONFIGURATION, "Test again, or say why it still applies."))
        if entry.item not in check.evidence or "evidence" not in check.takes:
            code = Code.NO_ARTICLE if why in _OF_OTHERS else code
            remedy = "Name other evidence for this input."
            yield Guard(code, f"{said}, and this analysis cannot do without it.", remedy, Effect.VOIDS)
        elif why is Why.SUPERSEDED:
            if failure := _failure(check, shelf, entry):
                retest = scope.retests[entry.key]
                dated = f" on {retest.day}" if retest.day else ""
                yield Guard(
                    Code.SUPERSEDED_FAILURE, f"{failure} {retest.name} superseded it{dated}: {retest.rationale.strip()}"
                )
        elif why in _UNSETTLED and _failure(check, shelf, entry):
            yield Guard(code, f"{said}, and it shows a failure.", remedy, Effect.HOLDS_OPEN)
        elif why is Why.OTHER_CONFIGURATION and (failure := _failure(check, shelf, entry)):
            if any(_answers(own, entry) for own in scope.counted):
                yield Guard(code, f"{said}, so it is not counted.", remedy)
                yield Guard(Code.SUPERSEDED_FAILURE, f"{failure} Its configuration was changed, and tested again.")
            else:
                unanswered = f"{said}. It shows a failure, and no changed configuration has been tested since."
                remedy = "Test the current configuration, or correct the one that is recorded."
                yield Guard(code, unanswered, remedy, Effect.HOLDS_OPEN)
        elif why not in _OF_OTHERS:
            yield Guard(code, f"{said}, so it is not counted.", remedy)


def _for_the_left_out(check: Check, shelf: Shelf, scope: Scope) -> Iterator[Guard]:
    """What counts may be only some of the items of a sum, or of the tests of a report."""
    judged_apart = set(map(folded, check.articles)) - {folded(scope.article)}
    wholes = [pair for pair in scope.set_aside if not (pair[0].result or folded(pair[0].article) in judged_apart)]
    items = dict.fromkeys(own.item for own in scope.counted) if wholes else {}
    counted = [scope.shelf.summary(name, Summary) for name in items]
    for entry, why in wholes if counted else ():
        aside = NarrowedShelf(shelf, [entry]).summary(entry.item, Summary)
        if missing := check.left_out(aside, counted, why in RETIRED):
            said = f"{entry.name} {reason(entry, why)}, and nothing that counts has its {display.series(missing, 3)}."
            remedy = f"Add what is missing. If it no longer applies, exclude {entry.item} with the reason."
            yield Guard(Code.LEFT_OUT, said, remedy, Effect.HOLDS_OPEN)


def failures_passed_over(check: Check, shelf: Shelf, entries: Iterable[Entry]) -> dict[str, Guard]:
    """By name, those that break this check, and that only a check can show to be failures."""
    guards = {}
    for entry in entries:
        is_comparable = not (entry.result or shelf.summary(entry.item, Summary).holdings.failures)
        if is_comparable and (failure := _failure(check, shelf, entry)):
            its = " at ".join(filter(None, [entry.article, entry.stage]))
            reason = f"{failure} It is not counted, since no check of this requirement is of {its}."
            guards[entry.name] = Guard(Code.NO_ARTICLE, reason, "Correct that, or check it too.")
    return guards


def _answers(result: Entry, failure: Entry) -> bool:
    """Names of configurations have no order. A failure after the result may be of a newer one, or a mistyped one."""
    is_earlier = result.day and failure.day and result.day < failure.day
    is_carried_over = not set(map(folded, failure.configurations)).isdisjoint(map(folded, result.configurations))
    is_retest = not {failure.item, failure.name, failure.reference}.isdisjoint(result.supersedes)
    return not is_earlier and (is_retest or not is_carried_over)


def _failure(check: Check, shelf: Shelf, entry: Entry) -> str:
    """What an entry would show if it were judged alone, if that is a failure."""
    if entry.result:
        return f"{entry.name} failed{f' on {entry.day}' if entry.day else ''}." * (entry.result == "fail")
    kind, alone, own = KINDS[check.kind], only(check, [entry]), NarrowedShelf(shelf, [entry])
    if (outcome := kind.decide(alone, own)).verdict == "failed":
        return f"{entry.name} failed. {kind.tell(alone, outcome).summary}"
    summary = own.summary(entry.item, Summary)
    return f"{entry.name} has {summary.text}." * bool(summary.holdings.failures)
