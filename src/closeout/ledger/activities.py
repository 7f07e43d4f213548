"""What each activity has given one check, and what it still owes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from closeout.checks import KINDS
from closeout.checks.kinds.record.deciding import RecordOutcome
from closeout.checks.shared.outcome import Effect, Outcome
from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.observation import Observation
from closeout.ledger.dispositions import Why
from closeout.ledger.scopes import Resolution, Scope
from closeout.model.activities import Activity
from closeout.model.codes import Code
from closeout.model.results import ActivityState, Verdict, combined
from closeout.project.activities import planned_for
from closeout.reading.tables import folded


class Progress(NamedTuple):
    states: dict[str, ActivityState]
    # Nothing else stands between the check and `verified`.
    needs_only_activities: bool


def overall(states: Iterable[ActivityState]) -> ActivityState:
    """The state of a whole, from the states of its parts."""
    found = set(states) or {"planned"}
    return "failed" if "failed" in found else "incomplete" if len(found) > 1 else found.pop()


class CheckPlan:
    """The activities that are planned for one check."""

    def __init__(self, resolution: Resolution) -> None:
        self._resolution, self._check = resolution, resolution.check
        self.activities = planned_for(resolution.store.project, resolution.requirement, resolution.index)

    def applied(self, scope: Scope, outcome: Outcome[Any]) -> Outcome[Any]:
        """A `record` check awaits every activity. Any other check is decided by its data."""
        if not (self.activities and isinstance(outcome, RecordOutcome)):
            return outcome
        awaited = [
            f"{activity.id} on {display.series(missing)}" if any(missing) else activity.id
            for activity in self._in(scope)
            if (missing := self._missing(activity, scope))
        ]
        return outcome.awaiting(awaited, self._of_other_methods(scope))

    def progress(self, judged: Sequence[tuple[Scope, Outcome[Any]]]) -> Progress:
        states: dict[str, list[ActivityState]] = {}
        needs_more = False
        for scope, outcome in judged:
            found = {activity.id: self._state(activity, scope, outcome) for activity in self._in(scope)}
            for name in dict.fromkeys(row.activity for row in scope.counted if row.activity):
                # A row may name a requirement that the plan does not give to its activity.
                if name not in found and self._verdict_on(_rows_of(name, scope), scope) == "failed":
                    found[name] = "failed"
            for name, state in found.items():
                states.setdefault(name, []).append(state)
            if outcome.verdict != "verified":
                needs_more |= set(found.values()) <= {"passed"} or self._has_other_needs(scope, outcome)
        is_verified = all(outcome.verdict == "verified" for _, outcome in judged)
        return Progress({name: overall(parts) for name, parts in states.items()}, not (needs_more or is_verified))

    def _in(self, scope: Scope) -> list[Activity]:
        return [
            activity
            for activity in self.activities
            if not (scope.article and activity.articles) or folded(scope.article) in map(folded, activity.articles)
        ]

    def _missing(self, activity: Activity, scope: Scope) -> list[str]:
        """The articles that have no result, with "" for a result of any article."""
        # A retest answers for the result that it replaces, whichever activity the retest is of.
        standing = (entry.observation for entry in scope.dispositions if entry.why in (None, Why.SUPERSEDED))
        given = {folded(row.article) for row in standing if row.activity == activity.id}
        if scope.article or not activity.articles:
            return [] if given else [""]
        return [article for article in activity.articles if folded(article) not in given]

    def _of_other_methods(self, scope: Scope) -> list[str]:
        """An inspection cannot stand for a check that says that it is a test."""
        if "method" not in self._check.model_fields_set:
            return []
        others = [activity.id for activity in self._in(scope) if activity.method not in (None, self._check.method)]
        is_planned_well = len(others) < len(self._in(scope))
        return [] if is_planned_well or any(row.activity not in others for row in scope.counted) else others

    def _state(self, activity: Activity, scope: Scope, outcome: Outcome[Any]) -> ActivityState:
        rows = _rows_of(activity.id, scope)
        if not isinstance(outcome, RecordOutcome):
            return self._state_by_data(rows, scope, outcome.verdict)
        retests = [
            entry.retest for entry in scope.dispositions if entry.retest and entry.observation.activity == activity.id
        ]
        rows += [row for row in scope.counted if row.activity != activity.id and any(row is one for one in retests)]
        if all(row.result == "pending" for row in rows):
            return "planned"
        if (verdict := self._verdict_on(rows, scope)) == "failed":
            return "failed"
        return "passed" if verdict == "verified" and not self._missing(activity, scope) else "incomplete"

    def _state_by_data(self, rows: list[Observation], scope: Scope, verdict: Verdict) -> ActivityState:
        # Data that names no activity is taken to be of the check's only activity.
        if not (rows or self._in(scope)[1:]):
            rows = [row for row in scope.counted if not row.activity]
        if not any(len(row.rows) for row in rows):
            return "planned"
        if verdict == "failed" and (len(rows) == len(scope.counted) or self._verdict_on(rows, scope) == "failed"):
            return "failed"
        return "passed" if verdict == "verified" else "incomplete"

    def _verdict_on(self, rows: Sequence[Observation], scope: Scope) -> Verdict:
        if all(row.result for row in rows):
            verdicts: dict[str, Verdict] = {"pass": "verified", "fail": "failed"}
            return combined(verdicts.get(row.result, "open") for row in rows)
        with suppress(InputError, Invalid):
            return KINDS[self._check.kind].decide(*self._resolution.judged_on(rows, scope.condition)).verdict
        return "open"

    def _has_other_needs(self, scope: Scope, outcome: Outcome[Any]) -> bool:
        if not isinstance(outcome, RecordOutcome):
            return False
        others = [row for row in scope.counted if not row.activity]
        return (
            # Running the activity again also answers a suspect pass.
            any(one.effect is not Effect.WARNS and one.code is not Code.SUSPECT_EVIDENCE for one in outcome.guards)
            or bool(self._of_other_methods(scope))
            or (bool(others) and self._verdict_on(others, scope) != "verified")
        )


def _rows_of(activity: str, scope: Scope) -> list[Observation]:
    return [row for row in scope.counted if row.activity == activity]
