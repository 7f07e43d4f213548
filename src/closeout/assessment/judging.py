"""One check's verdict: for each of its articles and test conditions, from the evidence that counts."""

import datetime
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from closeout.assessment import by_condition
from closeout.assessment.counted import counted_results
from closeout.assessment.records import Record, told
from closeout.assessment.remembering import remembered
from closeout.checks import KINDS
from closeout.checks.shared import guards
from closeout.checks.shared.account import Account
from closeout.checks.shared.base import Check, RiskedCheck
from closeout.checks.shared.conditions import in_words
from closeout.checks.shared.dependence import independence_facts
from closeout.checks.shared.kind import Topic
from closeout.checks.shared.limits import Limits
from closeout.checks.shared.markers import likely_markers
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.evidence.shared.summary import Summary
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.dispositions import OF_OTHER_HARDWARE, REPLACED, Why
from closeout.ledger.guards import said
from closeout.ledger.scopes import Scope
from closeout.ledger.signed_rows import signed_rows
from closeout.ledger.signed_units import signed_units
from closeout.ledger.totals import marks_of
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import WORST_FIRST, Fact, Shortfall, combined
from closeout.model.rewording import Reaffirmation
from closeout.model.use import in_use
from closeout.project.store import EvidenceStore
from closeout.reading.tables.header import key


class _Judged(NamedTuple):
    scope: Scope
    outcome: Outcome[Any]

    def rank(self) -> tuple[int, float, float]:
        figures = self.outcome.figures
        margin = math.inf if figures.margin is None else figures.margin
        return WORST_FIRST.index(self.outcome.verdict), -(figures.risk or 0), margin

    def shortfall(self) -> Shortfall | None:
        """What a waiver's `up_to` is compared with."""
        # A measurement with no unit is judged in the unit of its readings.
        check = getattr(self.outcome, "check", self.scope.check)
        if self.outcome.verdict == "verified" or not isinstance(check, Limits):
            return None
        values = self.outcome.judged_values()
        is_held = any(guard.effect is not Effect.WARNS for guard in self.outcome.guards)
        is_known = values and not is_held and all(map(math.isfinite, values))
        return Shortfall(
            article=self.scope.article,
            condition=in_words(self.scope.condition),
            unit=check.unit,
            difference=check.difference,
            limits=check.sides(),
            worst={side: (min if side == "min" else max)(values) for side in check.sides() if is_known},
        )


class Judging:
    def __init__(self, store: EvidenceStore, requirement: str, index: int, check: Check, as_of: datetime.date) -> None:
        self.store, self.check, self._place, self._as_of = store, check, (requirement, index), as_of

    @cached_property
    def ledger(self) -> CheckLedger:
        """Most kinds of check have no plans, risks or validation, and need no ledger in those stages."""
        return CheckLedger(self.store, *self._place, self.check, self._as_of)

    def verdict(self) -> Record:
        kind, judged, ledger = KINDS[self.check.kind], self._judged, self.ledger
        worst = min(judged, key=_Judged.rank)
        account = kind.tell(worst.scope.check, worst.outcome)
        if isinstance(judged_check := worst.scope.check, RiskedCheck) and judged_check.risk is not None:
            # A kind that counts its own units has already stated them.
            stated = {fact.label for fact in account.facts}
            account.facts += [
                fact for fact in independence_facts(judged_check, worst.scope.evidence) if fact.label not in stated
            ]
        summary, to_close = self._with_guards(account, worst)
        of_conditions: Record = {}
        if self.ledger.resolution.conditions.values:
            of_conditions = self._by_condition(worst, summary)
        elif self.check.articles:
            summary, to_close = self._by_article(account, worst, summary)
        progress = ledger.plan.progress(ledger.judged) if self.store.project.activities else None
        for name, state in progress.states.items() if progress else ():
            account.fact(f"Activity {name}", state)
        standing = dict.fromkeys(guard for one in (worst, *judged) for guard in one.outcome.guards)
        for one in judged:
            standing |= dict.fromkeys(likely_markers(one.scope.check, one.scope.evidence))
        passed_over, risk = ledger.failures_passed_over, worst.outcome.figures.allowed_risk
        record = in_use(worst.outcome.figures, self.check.measure).model_dump()
        warnings = by_condition.with_gaps_joined(list(standing))
        record |= told(account, [*warnings, *passed_over.values(), *guards.high_risk(risk)])
        record |= {"verdict": worst.outcome.verdict, "summary": summary, "to_close": to_close}
        record["facts"] += self._reaffirmations()
        record["margin_text"] = account.margin
        record["articles"] = {
            article: combined(one.outcome.verdict for one in judged if one.scope.article == article)
            for article in dict.fromkeys(one.scope.article for one in judged if one.scope.article)
        }
        record |= of_conditions
        record["shortfalls"] = [found.model_dump() for one in judged if (found := one.shortfall())]
        if progress:
            record |= {"activities": progress.states, "needs_only_activities": progress.needs_only_activities}
        record["uncertainty"] = {name: coverage.model_dump() for name, coverage in account.uncertainty.items()}
        record["roles"] = roles = self._roles()
        for name in dict.fromkeys(link.id for link in self.check.links() if link.id not in roles):
            summary_of = self.store.summary(name, Summary)
            record["assumptions"] += summary_of.assumptions
            record["assumptions"] += self._formulas(name, summary_of)
            record["warnings"] += [caution.model_dump() for caution in summary_of.cautions]
        return (
            record
            | remembered(ledger)
            | {
                "counted": [result.model_dump() for result in counted_results(ledger)],
                "not_counted": [part.model_dump() for part in ledger.not_counted()],
                "marks": list(marks_of(self.store, ledger.dispositions)),
                "rests_on": signed_rows(ledger) | signed_units(self.store, self.check),
                "failures_seen": sorted(set(self._failures_seen())),
                "failures_passed_over": list(passed_over),
            }
        )

    def aside(self, topic: Topic) -> Record:
        if not (aside := KINDS[self.check.kind].asides.get(topic)):
            return {}
        scopes = self.ledger.scopes
        scope = min(self._judged, key=_Judged.rank).scope if scopes[1:] else scopes[0]
        if not (found := aside.find(scope.check, scope.evidence)):
            return {}
        account = aside.tell(scope.check, found) if aside.tell else Account()
        record = in_use(found.figures, self.check.measure).model_dump() | told(account, found.guards)
        if finding := record.get(f"{topic}_finding"):
            finding["text"] = account.summary
        return record

    @cached_property
    def _judged(self) -> list[_Judged]:
        return [_Judged(*pair) for pair in self.ledger.judged]

    def _by_condition(self, worst: _Judged, summary: str) -> Record:
        cells = []
        for judged in self._judged:
            scope, outcome = judged
            account = KINDS[self.check.kind].tell(scope.check, outcome)
            has_data = all(guard.code is not Code.CONDITION_MISSING for guard in outcome.guards)
            step = self._with_guards(account, judged)[1]
            cells.append(
                by_condition.Cell(scope.article, scope.condition, outcome.verdict, has_data, account.margin, step)
            )
        governing = cells[[one is worst for one in self._judged].index(True)]
        sentences = [f"For {governing.name}: {summary}" if governing.has_data else summary]
        if not all(cell.has_data for cell in cells) and cells[1:]:
            sentences.append(by_condition.gaps(cells))
        elif governing.verdict == "verified" and cells[1:]:
            sentences.insert(0, f"It holds in all {len(cells):,} conditions.")
        return {
            "summary": " ".join(sentences),
            "to_close": by_condition.to_close(cells),
            "conditions": by_condition.verdicts(self.check, cells),
            "condition_grid": by_condition.grid(self.check, cells, governing).model_dump(),
        }

    def _by_article(self, account: Account, worst: _Judged, summary: str) -> tuple[str, str]:
        steps: dict[str, list[str]] = {}
        rows = []
        for judged in self._judged:
            its_account = (
                account if judged is worst else KINDS[self.check.kind].tell(judged.scope.check, judged.outcome)
            )
            finding, to_close = self._with_guards(its_account, judged)
            rows.append([judged.scope.article, judged.outcome.verdict, display.clipped(finding, 220)])
            if judged.outcome.verdict != "verified":
                steps.setdefault(to_close, []).append(judged.scope.article)
        account.table("Each article", ["Article", "Verdict", "Why"], rows, words=3)
        account.tables.insert(0, account.tables.pop())
        lead = f"It holds for {display.series(self.check.articles)}. " if not steps and rows[1:] else ""
        to_close = " ".join(f"{display.series(articles)}: {step}" for step, articles in steps.items())
        return f"{lead}{worst.scope.article}: {summary}", to_close

    def _reaffirmations(self) -> Iterator[Record]:
        for record in self.ledger.resolution.suspects.records if self.check.kind == "record" else ():
            if isinstance(record, Reaffirmation) and self.store.project.is_current(record):
                value = f"By {record.by} on {record.date}, for the present wording: {record.reason}"
                yield Fact(label="Reaffirmed", value=value).model_dump()

    def _formulas(self, item: str, summary: Summary) -> list[str]:
        """How each derived quantity that the check judges is computed."""
        if not summary.derivation_notes:
            return []
        judged = {key(column) for name, column in self.check.columns_judged(self.store) if name == item}
        return [f"In {item}, {note}" for name, note in summary.derivation_notes.items() if key(name) in judged]

    def _roles(self) -> dict[str, str]:
        """The items of which nothing counts."""
        offered = [entry for entry in self.ledger.dispositions if not entry.is_leftover]
        used = {entry.observation.item for entry in offered if entry.why is None}
        retested = {entry.observation.item for entry in offered if entry.why in (Why.SUPERSEDED, Why.BESIDE_RETEST)}
        unused = {entry.observation.item for entry in offered} - used
        return {name: "superseded" if name in retested else "set_aside" for name in sorted(unused)}

    def _failures_seen(self) -> Iterator[str]:
        if self.check.failures_are_data:
            adverse = {entry.observation.item for entry in self.ledger.dispositions if entry.is_adverse}
            yield from (name for name in self.check.evidence if name not in adverse)
        for judged in self._judged:
            yield from judged.outcome.failures_named()
            yield from (entry.observation.name for entry in judged.scope.dispositions if entry.why in REPLACED)

    def _with_guards(self, account: Account, judged: _Judged) -> tuple[str, str]:
        """The summary and what would close the check, once its guards have had their say."""
        outcome, scope = judged.outcome, judged.scope
        if not scope.counted and (
            suspect := [guard for guard in outcome.guards if guard.code is Code.SUSPECT_EVIDENCE]
        ):
            return suspect[0].reason, suspect[0].remedy
        if voiding := _of_effect(outcome, Effect.VOIDS):
            return voiding[0].reason, " ".join(dict.fromkeys(guard.remedy for guard in voiding))
        holding = _of_effect(outcome, Effect.HOLDS_OPEN) if outcome.verdict == "open" else []
        held = [f"It is held open. {holding[0].reason}"] if outcome.by_rule != outcome.verdict else []
        if not (held or scope.counted):
            # A reader would otherwise think that no evidence was taken.
            lost = [entry for entry in scope.dispositions if entry.why not in OF_OTHER_HARDWARE]
            held = [f"{said(self.ledger.resolution, entry)}." for entry in lost[-1:]]
        steps = dict.fromkeys([account.to_close, *(guard.remedy for guard in holding)])
        return " ".join([account.summary, *held]), " ".join(filter(None, steps))


def _of_effect(outcome: Outcome[Shown], effect: Effect) -> Sequence[Guard]:
    return [guard for guard in outcome.guards if guard.effect is effect]
