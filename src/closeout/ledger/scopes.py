"""A check as it is judged: for each of its articles and test conditions, from the observations that count."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from closeout.checks.shared.base import Check
from closeout.checks.shared.conditions import Condition, combinations
from closeout.evidence.shared.observation import Observation
from closeout.ledger.conditions import Conditions
from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition
from closeout.ledger.narrowed import Narrowed
from closeout.ledger.offers import Offer, offered
from closeout.ledger.repeats import Repeats
from closeout.ledger.rules import Subject, by_labels, resolve
from closeout.ledger.suspects import Suspects
from closeout.project.store import EvidenceStore
from closeout.reading.tables import folded


@dataclass(frozen=True)
class Scope:
    subject: Subject
    # With only the items of which something counts.
    check: Check
    evidence: Narrowed
    dispositions: list[Disposition]
    condition: Condition = ()

    @property
    def article(self) -> str:
        return self.subject.article

    @cached_property
    def counted(self) -> list[Observation]:
        return [entry.observation for entry in self.dispositions if entry.why is None]


class Resolution:
    """Which of one check's observations count on one day."""

    def __init__(self, store: EvidenceStore, requirement: str, index: int, check: Check, as_of: datetime.date) -> None:
        self.store, self.requirement, self.index, self.check = store, requirement, index, check
        self.context = Context.of(store)
        self.offers: dict[str, Offer] = offered(store, requirement, index, check)
        self.observations = [observation for offer in self.offers.values() for observation in offer.observations]
        self._replaceable, self._as_of = set(check.evidence), as_of
        self._dated = {name for name in self.offers if store.recording(name).dates_rows}
        self.conditions = Conditions(store, check, store.project.linked_checks(requirement))
        every = combinations(self.conditions.values)
        shares, others = self.shared_out(self.observations)
        parts = {article: list(self.conditions.parts(observations)) for article, observations in shares.items()}
        resolved = {
            (article, condition): self._resolved(article, list(self.conditions.within(parts[article], condition)))
            for condition in every
            for article in shares
        }
        standing = (entry.observation for entries in resolved.values() for entry in entries if entry.why is None)
        self.repeats = Repeats(store, check, by_item(standing))
        self.suspects = Suspects(store, requirement)
        self.scopes = [
            self._scope(*of, self.suspects.applied(check, self.repeats.applied(entries)))
            for of, entries in resolved.items()
        ]
        # Those of articles that the check does not name.
        self.others = [by_labels(observation, self.scopes[0].subject, self.context.programme) for observation in others]

    def subject(self, article: str, stage: str) -> Subject:
        return Subject(article, stage, self._as_of, self._replaceable, self._dated)

    def shared_out(self, observations: Iterable[Observation]) -> tuple[dict[str, list[Observation]], list[Observation]]:
        """By the check's articles, and the rest. One whose article is not known could be any article's."""
        if not self.check.articles:
            return {"": list(observations)}, []
        shares: dict[str, list[Observation]] = {folded(article): [] for article in self.check.articles}
        others = []
        for observation in observations:
            if (article := folded(observation.article)) in shares:
                shares[article].append(observation)
            elif article in self.context.programme.articles:
                others.append(observation)
            else:
                for share in shares.values():
                    share.append(observation)
        return {article: shares[folded(article)] for article in self.check.articles}, others

    def _resolved(self, article: str, placed: Sequence[Disposition]) -> list[Disposition]:
        """A retest replaces only the results of its own condition, since each condition is resolved alone."""
        subject, programme = self.subject(article, self.check.stage), self.context.programme
        entries = resolve((entry.observation for entry in placed if entry.why is None), subject, programme)
        for entry in (entry for entry in placed if entry.why):
            labelled = by_labels(entry.observation, subject, programme)
            entries.append(labelled._replace(is_meant=labelled.is_meant and entry.is_meant) if labelled.why else entry)
        return entries

    def items_with_data(self, scope: Scope) -> set[str]:
        """The items of which rows of the scope's own condition count."""
        return {row.item for row in scope.counted if self.conditions.has_columns(row)} if scope.condition else set()

    def has_data(self, scope: Scope) -> bool:
        """An analysis needs rows of the scope's condition from each input that has conditions."""
        found = self.items_with_data(scope)
        if "evidence" in self.check.takes:
            return bool(found)
        return bool(found) and found >= {row.item for row in self.observations if self.conditions.has_columns(row)}

    def judged_on(
        self, observations: Sequence[Observation], condition: Condition, any_quantity: bool = False
    ) -> tuple[Check, Narrowed]:
        """The check and its evidence, if only these observations counted."""
        parts = by_item(observations)
        of_others = {name: [*kept, *parts.pop(name, ())] for name, kept in self.repeats.remaining_of_others().items()}
        narrowed = {name: some for name, some in parts.items() if not self._is_all_of(name, some)}
        check = self.check.under(condition)
        # An analysis keeps its inputs, since it cannot be computed without them.
        if "evidence" in check.takes and parts.keys() != set(check.evidence):
            listed = [name for name in dict.fromkeys([*check.evidence, *parts]) if name in parts]
            check = check.model_copy(update={"evidence": listed})
        return check, Narrowed(self.store, narrowed | of_others, any_quantity)

    def _is_all_of(self, item: str, observations: Sequence[Observation]) -> bool:
        offer = self.offers.get(item)
        return (
            offer is not None
            and offer.is_whole
            and len(observations) == len(offer.observations)
            and all(one is other for one, other in zip(observations, offer.observations, strict=True))
        )

    def _scope(self, article: str, condition: Condition, dispositions: list[Disposition]) -> Scope:
        subject = self.subject(article, self.check.stage)
        check, evidence = self.judged_on([entry.observation for entry in dispositions if entry.why is None], condition)
        return Scope(subject, check, evidence, dispositions, condition)


def by_item(observations: Iterable[Observation]) -> dict[str, list[Observation]]:
    parts = defaultdict(list)
    for observation in observations:
        parts[observation.item].append(observation)
    return dict(parts)
