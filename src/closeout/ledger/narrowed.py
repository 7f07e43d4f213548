"""The evidence as a check receives it: only the rows that count."""

from collections.abc import Mapping, Sequence

from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import S, Summary
from closeout.project.store import EvidenceStore


class Narrowed:
    """Gives a check each item with only these of its observations, and any other item whole."""

    def __init__(
        self, store: EvidenceStore, parts: Mapping[str, Sequence[Observation]], any_quantity: bool = False
    ) -> None:
        self._store, self._parts, self._any_quantity = store, parts, any_quantity
        self._summaries: dict[str, Summary] = {}

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        if evidence_id not in self._parts:
            return self._store.summary(evidence_id, kind)
        if evidence_id not in self._summaries:
            recording = self._store.recording(evidence_id)
            self._summaries[evidence_id] = recording.summary(self._parts[evidence_id], self._any_quantity)
        summary = self._summaries[evidence_id]
        assert isinstance(summary, kind)
        return summary
