"""One check's verdict: for each of its articles, from the evidence that counts."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from closeout.assessment import setting_aside
from closeout.assessment.records import Record, told
from closeout.assessment.remembering import remembered
from closeout.checks import KINDS
from closeout.checks.shared import guards
from closeout.checks.shared.account import Account
from closeout.checks.shared.base import Check
from closeout.checks.shared.kind import Topic
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.evidence.shared.base import Summary
from closeout.evidence.shared.entries import Entry
from closeout.model.figures import Shown
from closeout.model.results import WORST_FIRST
from closeout.model.use import in_use
from closeout.project.scoping import Scope, Why, entries_of, is_of_another, scopes
from closeout.project.shelf import EvidenceShelf

_ANY: dict[str, Any] = {"articles": [], "stage": ""}


class _Judged(NamedTuple):
    scope: Scope
    outcome: Outcome[Any]

    def rank(self) -> tuple[int, float, float]:
        figures = self.outcome.figures
        margin = math.inf if figures.margin is None else figures.margin
        return WORST_FIRST.index(self.outcome.verdict), -(figures.risk or 0), margin


@dataclass
class Judging:
    shelf: EvidenceShelf
    requirement: str
    index: int
    check: Check
    as_of: datetime.date

    def verdict(self) -> Record:
        kind, judged = KINDS[self.check.kind], self._judged
        worst = min(judged, key=_Judged.rank)
        account = kind.tell(worst.scope.check, worst.outcome)
        summary, to_close = _with_guards(account, worst)
        if self.check.articles:
            summary, to_close = self._by_article(account, worst, summary)
        if unused := list(self._not_counted()):
            account.fact("Not counted", display.series(unused, 6))
        standing = dict.fromkeys(guard for own in (worst, *judged) for guard in own.outcome.guards)
        strays = setting_aside.failures_passed_over(self.check, self.shelf, self._judged_by_none())
        record = in_use(worst.outcome.figures, self.check.measure).model_dump()
        record |= told(account, [*standing, *strays.values(), *guards.high_risk(worst.outcome.figures.allowed_risk)])
        record["failures_passed_over"] = list(strays)
        record |= {"verdict": worst.outcome.verdict, "summary": summary, "to_close": to_close}
        record["margin_text"] = account.margin
        record["articles"] = {own.scope.article: own.outcome.verdict for own in judged if own.scope.article}
        record["uncertainty"] = {name: coverage.model_dump() for name, coverage in account.uncertainty.items()}
        record["not_counted"] = roles = self._roles()
        # Whether another item reads them is no business of this check, and is settled when the results are joined.
        record["alike_sheets"] = [
            own for name in self.check.evidence for own in self.shelf.summary(name, Summary).alike_sheets
        ]
        for name in dict.fromkeys(link.id for link in self.check.links() if link.id not in roles):
            summary_of = self.shelf.summary(name, Summary)
            record["assumptions"] += summary_of.assumptions
            record["warnings"] += [caution.model_dump() for caution in summary_of.cautions]
        record["failures_seen"] = sorted(set(self._failures_seen()))
        return record | remembered(self.shelf, self.check, self._entries, self._counted)

    def aside(self, topic: Topic) -> Record:
        if not (aside := KINDS[self.check.kind].asides.get(topic)):
            return {}
        scope = min(self._judged, key=_Judged.rank).scope if self._scopes[1:] else self._scopes[0]
        if not (found := aside.find(scope.check, scope.shelf)):
            return {}
        account = aside.tell(scope.check, found) if aside.tell else Account()
        record = in_use(found.figures, self.check.measure).model_dump() | told(account, found.guards)
        if finding := record.get(f"{topic}_finding"):
            finding["text"] = account.summary
        return record

    @cached_property
    def _entries(self) -> list[Entry]:
        return entries_of(self.shelf, self.requirement, self.index, self.check)

    @cached_property
    def _scopes(self) -> list[Scope]:
        return list(scopes(self.shelf, self.check, self._entries, self.as_of))

    @cached_property
    def _judged(self) -> list[_Judged]:
        judged = []
        for scope in self._scopes:
            outcome = KINDS[self.check.kind].decide(scope.check, scope.shelf)
            if more := tuple(setting_aside.guards_for(self.check, self.shelf, scope)):
                outcome = replace(outcome, guards=outcome.guards + more)
            judged.append(_Judged(scope, outcome))
        return judged

    def _by_article(self, account: Account, worst: _Judged, summary: str) -> tuple[str, str]:
        steps: dict[str, list[str]] = {}
        rows = []
        for own in self._judged:
            said = account if own is worst else KINDS[self.check.kind].tell(own.scope.check, own.outcome)
            finding, to_close = _with_guards(said, own)
            rows.append([own.scope.article, own.outcome.verdict, display.clipped(finding, 220)])
            if own.outcome.verdict != "verified":
                steps.setdefault(to_close, []).append(own.scope.article)
        account.table("Each article", ["Article", "Verdict", "Why"], rows, words=3)
        account.tables.insert(0, account.tables.pop())
        lead = f"It holds for {display.series(self.check.articles)}. " if not steps and rows[1:] else ""
        to_close = " ".join(f"{display.series(articles)}: {step}" for step, articles in steps.items())
        return f"{lead}{worst.scope.article}: {summary}", to_close

    @cached_property
    def _counted(self) -> set[tuple[str, Any]]:
        return {entry.key for scope in self._scopes for entry in scope.counted}

    @cached_property
    def _never_counted(self) -> dict[Entry, Why]:
        """Each with its most telling reason."""
        pairs = (pair for scope in self._scopes for pair in scope.set_aside if pair[0].key not in self._counted)
        return dict(sorted(pairs, key=lambda pair: pair[1].value))

    def _judged_by_none(self) -> list[Entry]:
        """What would count, but for an article or a stage that none of the requirement's checks is of."""
        project = self.shelf.project
        if "evidence" not in self.check.takes or not self._never_counted:
            return []
        subject = (self.check.kind, self.check.column_names())
        alike = [own for own in project.linked_checks(self.requirement) if (own.kind, own.column_names()) == subject]
        (whole,) = scopes(self.shelf, self.check.model_copy(update=_ANY), self._entries, self.as_of)
        return [entry for entry in whole.counted if all(is_of_another(project, own, entry) for own in alike)]

    def _not_counted(self) -> Iterator[str]:
        return (f"{entry.name}, which {setting_aside.reason(entry, why)}" for entry, why in self._never_counted.items())

    def _roles(self) -> dict[str, str]:
        """The items of which nothing counts."""
        used = {item for item, _ in self._counted}
        return {
            entry.item: "superseded" if why is Why.SUPERSEDED else "set_aside"
            for entry, why in self._never_counted.items()
            if entry.item not in used
        }

    def _failures_seen(self) -> Iterator[str]:
        for own in self._judged:
            yield from own.outcome.failures_named()
            yield from (entry.name for entry, why in own.scope.set_aside if why in setting_aside.RETIRED)


def _with_guards(account: Account, judged: _Judged) -> tuple[str, str]:
    """The summary and what would close the check, once its guards have had their say."""
    outcome = judged.outcome
    if voiding := _of_effect(outcome, Effect.VOIDS):
        return voiding[0].reason, " ".join(dict.fromkeys(guard.remedy for guard in voiding))
    holding = _of_effect(outcome, Effect.HOLDS_OPEN) if outcome.verdict == "open" else []
    held = [f"It is held open. {holding[0].reason}"] if outcome.by_rule != outcome.verdict else []
    held = held or setting_aside.why_nothing_counts(judged.scope)
    steps = dict.fromkeys([account.to_close, *(guard.remedy for guard in holding)])
    return " ".join([account.summary, *held]), " ".join(filter(None, steps))


def _of_effect(outcome: Outcome[Shown], effect: Effect) -> Sequence[Guard]:
    return [guard for guard in outcome.guards if guard.effect is effect]
