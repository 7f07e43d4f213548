"""One check's page of the ledger: its outcome in each scope, and what it did with every row that concerns it."""

import datetime
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from closeout.checks import KINDS
from closeout.checks.shared.base import Check
from closeout.checks.shared.conditions import Condition
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.ledger import guards, wording
from closeout.ledger.activities import CheckPlan
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.ledger.scopes import Resolution, Scope
from closeout.ledger.stations import station_guards
from closeout.ledger.weighing import Weighing
from closeout.model.ledger import STATUSES, NotCounted
from closeout.project.store import EvidenceStore
from closeout.reading.tables.coding import as_array

# A check lists this many reasons for not counting rows, the gravest first. `closeout ledger` has every row.
_MOST_LISTED = 40


class CheckLedger:
    def __init__(self, store: EvidenceStore, requirement: str, index: int, check: Check, as_of: datetime.date) -> None:
        self.resolution = Resolution(store, requirement, index, check, as_of)
        self.scopes = self.resolution.scopes
        self.plan = CheckPlan(self.resolution)

    @cached_property
    def judged(self) -> list[tuple[Scope, Outcome[Any]]]:
        """The scopes that bear on the verdict, each with the guards that the rows which do not count give it."""
        resolution, found = self.resolution, []
        # Each article needs data in each combination of `for_each`, but not for each value that has a limit.
        required: dict[Hashable, list[int]] = {}
        for at, scope in enumerate(self.scopes):
            required.setdefault((scope.article, scope.condition[: len(resolution.check.for_each)]), []).append(at)
        for group in required.values():
            with_data = [at for at in group if resolution.items_with_data(self.scopes[at])]
            standing = with_data or group[:1]
            # A failure that does not count still stands against the check, though nothing else has its limit.
            inherited = [
                guard
                for at in group
                if at not in standing
                for guard in self._guards(at)
                if guard.effect is not Effect.VOIDS
            ]
            for at in standing:
                scope, outcome = self.scopes[at], self._decided[at]
                more = [*self._guards(at), *inherited]
                if scope.condition and not resolution.has_data(scope):
                    if not with_data:
                        scope = replace(scope, condition=scope.condition[: len(resolution.check.for_each)])
                    # The kind's own guards would speak of rows that are not there, or are of other conditions.
                    outcome = replace(outcome, guards=(guards.no_data(scope),))
                found.append(
                    (scope, replace(outcome, guards=(*outcome.guards, *dict.fromkeys(more))) if more else outcome)
                )
        return found

    def _guards(self, at: int) -> Iterator[Guard]:
        resolution, scope, outcome = self.resolution, self.scopes[at], self._decided[at]
        yield from guards.guards_for(resolution, scope, self.by_scope[at])
        is_worse = partial(self._weighings[scope.condition].is_worse, before=outcome, is_meant=False)
        yield from resolution.repeats.guards(scope.dispositions, lambda repeats: is_worse([*scope.counted, *repeats]))
        yield from station_guards(resolution.store, scope, outcome)

    @cached_property
    def by_scope(self) -> list[list[Disposition]]:
        return [entries for weighing in self._weighings.values() for entries in weighing.by_scope]

    @cached_property
    def dispositions(self) -> list[Disposition]:
        """Of all the scopes together, and of the other systems' evidence. Each block has its gravest disposition."""
        resolution, gravest = self.resolution, dict[tuple[Any, ...], Disposition]()
        entries = [entry for some in self.by_scope for entry in some]
        entries += (entry for weighing in self._weighings.values() for entry in weighing.others)
        for name in dict.fromkeys(link.id for link in resolution.check.links() if link.id not in resolution.offers):
            whole = map(Disposition, resolution.store.recording(name).observations)
            entries += resolution.repeats.of_others.get(name, whole)
        for entry in entries:
            rows = entry.observation.rows
            part = (*entry.observation.key, len(rows), int(rows[0]) if len(rows) else 0)
            if STATUSES.index(entry.status) < STATUSES.index(gravest.setdefault(part, entry).status):
                gravest[part] = entry
        return list(_each_row_once(gravest.values()) if resolution.conditions.values else gravest.values())

    @cached_property
    def failures_passed_over(self) -> dict[str, Guard]:
        return guards.failures_passed_over(self.resolution, self.dispositions)

    def not_counted(self) -> Iterator[NotCounted]:
        uncounted = [entry for entry in self.dispositions if entry.why and not _is_harmless(entry)]
        uncounted.sort(key=lambda entry: (STATUSES.index(entry.status), not entry.is_adverse))
        groups: dict[tuple[str, str, str, bool], list[Disposition]] = {}
        for entry in uncounted:
            reason = wording.reason(entry, self.resolution.store.recording(item := entry.observation.item))
            if (group := (item, reason, entry.status, entry.is_adverse)) in groups or len(groups) < _MOST_LISTED:
                groups.setdefault(group, []).append(entry)
        for (item, reason, _, is_adverse), some in groups.items():
            yield NotCounted(
                evidence=item,
                place=wording.places((entry.observation for entry in some), self.resolution.store.recording(item)),
                rows=sum(len(entry.observation.rows) for entry in some),
                status=some[0].status,
                reason=f"{'It' if some[0] is some[-1] and len(some[0].observation.rows) == 1 else 'Each'} {reason}"
                + ("" if reason.endswith(".") else "."),
                adverse=is_adverse,
            )
        yield from self._harmless(uncounted)

    def _harmless(self, listed: Sequence[Disposition]) -> Iterator[NotCounted]:
        """One line for each item, for the other rows that its filter leaves out."""
        store = self.resolution.store
        for item in self.resolution.offers:
            declared = store.project.evidence[item].item
            # The rows that a log's filter leaves out are for other requirements, unless they are listed already.
            if declared.kind == "log" or not getattr(declared, "where", None):
                continue
            blocks, count = Leftovers.of(self.resolution.context, item).filtered
            shown = (entry.observation for entry in listed if entry.observation.item == item)
            if rows := count - len({row for block in shown if block.block in blocks for row in block.rows}):
                yield NotCounted(
                    evidence=item,
                    place=display.series((file.name for file in store.project.files_of(item)), 2),
                    rows=rows,
                    status="unused",
                    reason=f"Left out by the 'where' of {item}, and would not make this check worse.",
                    adverse=False,
                )

    @cached_property
    def _decided(self) -> list[Outcome[Any]]:
        judge = KINDS[self.resolution.check.kind].judge
        return [self.plan.applied(scope, judge(scope.check, scope.evidence)) for scope in self.scopes]

    @cached_property
    def _weighings(self) -> dict[Condition, Weighing]:
        """In the order of the scopes, which lists every article of one condition before the next condition."""
        size = len(self.scopes) // len({scope.condition for scope in self.scopes})
        return {
            self.scopes[at].condition: Weighing(
                self.resolution, self.scopes[at : at + size], self._decided[at : at + size]
            )
            for at in range(0, len(self.scopes), size)
        }


def _each_row_once(entries: Iterable[Disposition]) -> Iterator[Disposition]:
    """A row with no condition is weighed against the limits of several, which may divide its block differently."""
    taken: dict[Hashable, np.ndarray] = {}
    for entry in sorted(entries, key=lambda entry: (STATUSES.index(entry.status), not entry.is_adverse)):
        block = entry.observation
        if entry.why is None or not len(block.rows):
            yield entry
            continue
        rows, seen = as_array(block.rows), taken.get(block.key, np.empty(0, np.intp))
        if len(fresh := np.flatnonzero(~np.isin(rows, seen))):
            taken[block.key] = np.concatenate([seen, rows[fresh]])
            yield entry._replace(observation=block.only(fresh))


def _is_harmless(entry: Disposition) -> bool:
    return entry.why is Why.FILTERED and not (entry.is_adverse or entry.is_meant or entry.observation.verifies)
