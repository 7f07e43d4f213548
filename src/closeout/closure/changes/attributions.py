"""Old results that have come to count for other hardware, with no new test."""

from collections.abc import Iterator

from closeout.closure.changes.evidence import EvidenceChanges
from closeout.model.digests import Attribution
from closeout.model.results import CheckResult


def reattributed(old: CheckResult, new: CheckResult, evidence: EvidenceChanges, improved: bool) -> Iterator[str]:
    before = {own.model_copy(update={"item": evidence.name_now(own.item)}) for own in old.attributions}
    known, kept = (set(map(_claim, side)) for side in (before, new.attributions))
    fresh = [own for own in new.attributions if own.counts and own not in before]
    if improved and evidence.rebuilt:
        for item in dict.fromkeys(own.item for own in fresh if _claim(own) in known):
            yield f"{item} counts again, since an article has gone back to its configuration"
    # One that is carried over keeps its old configuration too. One that counted with none may be given its first.
    labelled = (own for own in before if own.configuration or not own.counts)
    moved = {(own.item, own.test) for own in labelled if _claim(own) not in kept}
    relabelled = (own for own in fresh if (own.item, own.test) in moved and _claim(own) not in known)
    for item in dict.fromkeys(own.item for own in relabelled):
        yield f"a result in {item} is now put down to another article or configuration"


def _claim(own: Attribution) -> tuple[str, ...]:
    return own.item, own.test, own.article, own.configuration
