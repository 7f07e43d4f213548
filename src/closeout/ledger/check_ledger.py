"""One check's page of the ledger: its outcome for each article, and what it did with every row that concerns it."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from closeout.checks import KINDS
from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Guard, Outcome
from closeout.common import display
from closeout.evidence.shared.observation import Observation
from closeout.ledger import guards, wording
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.ledger.scopes import Resolution, Scope
from closeout.ledger.stations import station_guards
from closeout.ledger.weighing import Weighing
from closeout.model.ledger import STATUSES, NotCounted
from closeout.project.store import EvidenceStore

# A check lists this many reasons for not counting rows, the gravest first. `closeout ledger` has every row.
_MOST_LISTED = 40


class CheckLedger:
    def __init__(self, store: EvidenceStore, requirement: str, index: int, check: Check, as_of: datetime.date) -> None:
        self.resolution = Resolution(store, requirement, index, check, as_of)
        self.scopes = self.resolution.scopes

    @cached_property
    def outcomes(self) -> list[Outcome[Any]]:
        """For each scope, with the guards that the rows which do not count give it."""
        found = []
        for scope, outcome, entries in zip(self.scopes, self._decided, self._weighing.by_scope, strict=True):
            more = tuple(dict.fromkeys(guards.guards_for(self.resolution, scope, entries)))
            more += tuple(self.resolution.repeats.guards(scope.dispositions, partial(self._is_worse, scope, outcome)))
            more += tuple(station_guards(self.resolution.store, scope, outcome))
            found.append(replace(outcome, guards=outcome.guards + more) if more else outcome)
        return found

    @property
    def by_scope(self) -> list[list[Disposition]]:
        return self._weighing.by_scope

    @cached_property
    def dispositions(self) -> list[Disposition]:
        """Of all the scopes together, and of the other systems' evidence. Each block has its gravest disposition."""
        resolution, gravest = self.resolution, dict[tuple[Any, ...], Disposition]()
        entries = [entry for some in (*self.by_scope, self._weighing.others) for entry in some]
        for name in dict.fromkeys(link.id for link in resolution.check.links() if link.id not in resolution.offers):
            whole = map(Disposition, resolution.store.recording(name).observations)
            entries += resolution.repeats.of_others.get(name, whole)
        for entry in entries:
            rows = entry.observation.rows
            part = (*entry.observation.key, len(rows), int(rows[0]) if len(rows) else 0)
            if STATUSES.index(entry.status) < STATUSES.index(gravest.setdefault(part, entry).status):
                gravest[part] = entry
        return list(gravest.values())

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

    def _is_worse(self, scope: Scope, outcome: Outcome[Any], repeats: list[Observation]) -> bool:
        return self._weighing.is_worse([*scope.counted, *repeats], outcome, is_meant=False)

    @cached_property
    def _decided(self) -> list[Outcome[Any]]:
        judge = KINDS[self.resolution.check.kind].judge
        return [judge(scope.check, scope.evidence) for scope in self.scopes]

    @cached_property
    def _weighing(self) -> Weighing:
        return Weighing(self.resolution, self._decided)


def _is_harmless(entry: Disposition) -> bool:
    return entry.why is Why.FILTERED and not (entry.is_adverse or entry.is_meant or entry.observation.verifies)
