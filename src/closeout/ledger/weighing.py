"""Asks a check one more question: would the rows that do not count make it worse?"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from closeout.checks import KINDS
from closeout.checks.shared.outcome import Outcome
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.rules import beside_the_others, by_labels
from closeout.ledger.scopes import Resolution, Scope
from closeout.ledger.screening import Pool
from closeout.ledger.strays import judged_columns, strays
from closeout.model.results import WORST_FIRST
from closeout.reading.tables.coding import as_array, merged, positions_of


class Weighing:
    """Every disposition of one check in one of its conditions, with those that are adverse marked."""

    def __init__(self, resolution: Resolution, scopes: Sequence[Scope], outcomes: Sequence[Outcome[Any]]) -> None:
        self._condition = condition = scopes[0].condition
        self._resolution, self._check, self._store = resolution, resolution.check.under(condition), resolution.store
        self._kind = KINDS[self._check.kind]
        leftovers = strays(resolution.context, resolution.requirement, self._check)
        found = {id(entry.observation): entry for entry in resolution.conditions.narrowed(leftovers, condition)}
        shares, others = resolution.shared_out(entry.observation for entry in found.values())
        # For each scope, all that it was offered and the leftovers that concern it.
        self.by_scope = [
            [
                *self._weighed(scope.dispositions, scope, outcome),
                *self._leftovers([found[id(observation)] for observation in shares[scope.article]], scope, outcome),
            ]
            for scope, outcome in zip(scopes, outcomes, strict=True)
        ]
        self.others = self._weighed(list(resolution.conditions.narrowed(resolution.others, condition)), None, None)
        for entry in (found[id(observation)] for observation in others):
            self.others.append(entry if entry.why is Why.SET_ASIDE else entry._replace(why=Why.OTHER_ARTICLE))

    def _weighed(
        self, entries: Sequence[Disposition], scope: Scope | None, outcome: Outcome[Any] | None
    ) -> list[Disposition]:
        """Of the observations that the check was offered."""
        weighed = [entry for entry in entries if entry.why is None]
        uncounted: dict[str, list[Disposition]] = {}
        for entry in (entry for entry in entries if entry.why):
            uncounted.setdefault(entry.observation.item, []).append(entry)
        for item, some in uncounted.items():
            weighed += self._of_one_item(item, some)
        return self._together(weighed, scope, outcome) if uncounted and scope and outcome else weighed

    def _of_one_item(self, item: str, entries: Sequence[Disposition]) -> Iterator[Disposition]:
        recording = self._store.recording(item)
        if not isinstance(recording, TableRecording) or recording.item.kind == "log":
            yield from map(self._alone, entries)
            return
        judged = judged_columns(self._resolution.context, item, self._check)
        pool = Pool(recording, [entry.observation for entry in entries], judged, any_quantity=False)
        suspects: dict[int, list[Observation]] = {}
        in_doubt = set()
        for found in pool.suspects(self._check, self._store):
            if found.is_failure:
                suspects.setdefault(found.number, []).append(found.observation)
            else:
                in_doubt.add(found.number)
        for number, entry in enumerate(entries):
            failures = suspects.get(number, [])
            is_meant = entry.is_meant and not (entry.why and entry.why.is_explained)
            failures += pool.doubtful(number, is_meant)
            if not failures:
                yield self._alone(entry) if number in in_doubt else entry
            elif entry.why and entry.why.is_explained:
                yield self._alone(entry)._replace(is_adverse=True)
            else:
                block = entry.observation
                positions = as_array(positions_of(merged([part.rows for part in failures]), block.rows))
                yield self._alone(entry._replace(observation=block.only(positions)))._replace(is_adverse=True)
                if len(rest := np.setdiff1d(np.arange(len(block.rows)), positions, assume_unique=True)):
                    yield entry._replace(observation=block.only(rest))

    def _alone(self, entry: Disposition) -> Disposition:
        """With what it would show if it were the only evidence, if that is a failure."""
        observation, finding = entry.observation, ""
        if observation.falls_short:
            ended = "failed" if observation.result == "fail" else "passed only with a deviation"
            finding = f"{observation.name} {ended}{f' on {observation.day}' if observation.day else ''}."
        elif not observation.result:
            try:
                check, evidence = self._resolution.judged_on([observation], self._condition)
                summary = evidence.summary(observation.item, Summary)
                # An analysis would be judged on all its other inputs too.
                if "evidence" in check.takes and (outcome := self._kind.decide(check, evidence)).verdict == "failed":
                    finding = f"{observation.name} failed. {self._kind.tell(check, outcome).summary}"
                elif summary.holdings.failures and not check.failures_are_data:
                    finding = f"{observation.name} has {summary.text}."
            except (InputError, Invalid):
                return entry._replace(is_adverse=entry.is_meant)
        return entry._replace(is_adverse=True, finding=finding) if finding else entry

    def _leftovers(self, entries: Sequence[Disposition], scope: Scope, outcome: Outcome[Any]) -> list[Disposition]:
        """A leftover's own labels may explain it, as they would if it had been offered."""
        if not entries:
            return []
        programme, placed = self._resolution.context.programme, []
        priors = {link.id for link in self._check.links() if link.role == "prior"}
        for entry in entries:
            if (entry.why and entry.why.is_explained) or entry.observation.item in priors:
                placed.append(entry)
                continue
            labelled = by_labels(entry.observation, scope.subject, programme)
            for part in beside_the_others([labelled], scope.dispositions, scope.subject, programme):
                if part.why and part.why.is_explained:
                    placed.append(entry._replace(observation=part.observation, why=part.why, retest=part.retest))
                else:
                    is_meant = entry.is_meant and (part.why is None or part.is_meant or entry.why is Why.UNDECLARED)
                    placed.append(entry._replace(observation=part.observation, is_meant=is_meant))
        return self._together(
            placed, scope, outcome, [entry.observation for entry in scope.dispositions if not entry.why]
        )

    def _together(
        self,
        entries: list[Disposition],
        scope: Scope,
        outcome: Outcome[Any],
        counted: Sequence[Observation] | None = None,
    ) -> list[Disposition]:
        """Rows that are not bad in themselves may still spoil a sum, a mean or a curve."""
        counted = scope.counted if counted is None else counted
        added: list[int] = []
        for is_meant in (True, False):
            group = [
                at for at, entry in enumerate(entries) if entry.is_meant == is_meant and self._is_in_doubt(entry, scope)
            ]
            if group and self.is_worse(
                [*counted, *(entries[at].observation for at in added + group)], outcome, is_meant
            ):
                for at in group:
                    entries[at] = entries[at]._replace(is_adverse=True)
            else:
                added += group
        return entries

    def _is_in_doubt(self, entry: Disposition, scope: Scope) -> bool:
        """Whether only judging it beside the rest can tell."""
        row, check = entry.observation, self._check
        if entry.why is None or entry.why.is_explained or entry.is_adverse or row.result:
            return False
        if entry.is_leftover or not check.pools_rows:
            return entry.is_leftover
        if entry.why not in (Why.OTHER_CONFIGURATION, Why.FUTURE):
            return entry.why is not Why.BESIDE_RETEST
        # Another edition of the same list would count twice, so only a part that the counted rows lack is added.
        if row.item not in scope.check.evidence or not check.needs_every_part:
            return row.item in scope.check.evidence
        counted = [scope.evidence.summary(row.item, Summary)]
        return bool(check.left_out(self._store.recording(row.item).summary([row]), counted, True))

    def is_worse(self, observations: Sequence[Observation], before: Outcome[Any], is_meant: bool) -> bool:
        """Rows that were meant for the check are worse if they so much as thin its margin."""
        try:
            # The inputs of an analysis may be several quantities of one table, which must stay apart.
            any_quantity = "evidence" in self._check.takes
            after = self._kind.decide(*self._resolution.judged_on(observations, self._condition, any_quantity))
        except (InputError, Invalid):
            return is_meant
        if after.by_rule != before.by_rule:
            return WORST_FIRST.index(after.by_rule) < WORST_FIRST.index(before.by_rule)
        was, now = (math.nan if (margin := outcome.figures.margin) is None else margin for outcome in (before, after))
        return is_meant and now < was
