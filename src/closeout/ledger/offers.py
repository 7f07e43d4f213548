"""The observations that are linked to a check, because it names their item or because they name its requirement."""

from collections.abc import Sequence
from typing import NamedTuple

from closeout.checks.kinds.record.declaration import RecordCheck
from closeout.checks.shared.base import Check
from closeout.evidence.kinds.junit import SoftwareTests
from closeout.evidence.shared.observation import Observation
from closeout.ledger.narrowed import Narrowed
from closeout.project.store import EvidenceStore
from closeout.reading.tables.coding import as_array, picked


class Offer(NamedTuple):
    observations: Sequence[Observation]
    # They are all of the item that the check could read, so the item's own summary serves for them.
    is_whole: bool


def linked(store: EvidenceStore, requirement: str, index: int, check: Check) -> dict[str, Offer]:
    """The system's own evidence, by item. Priors, surrogates and paradigms are of other systems."""
    project, offers = store.project, {}
    drawn: dict[str, list[Observation]] = {}
    for observation in project.drawn.get((requirement, index), ()):
        drawn.setdefault(observation.item, []).append(observation)
    named = project.requirements[requirement].item.verify[index].evidence
    for name in (link.id for link in check.links() if link.role == "evidence"):
        parts = drawn.get(name, [])
        names_parts = bool(parts) and name not in named and all(part.block is not None for part in parts)
        if names_parts or project.evidence[name].item.kind in ("log", "bundle"):
            offers[name] = Offer(parts, is_whole=False)
        else:
            offers[name] = Offer(store.recording(name).about(check.column_names()), is_whole=True)
    return offers


def offered(store: EvidenceStore, requirement: str, index: int, check: Check) -> dict[str, Offer]:
    """As `linked`, but a test report offers only the tests that the check picks by name."""
    offers = linked(store, requirement, index, check)
    if not (isinstance(check, RecordCheck) and check.tests):
        return offers
    names = [name for name in offers if store.project.evidence[name].item.kind == "junit"]
    parts = {name: offers[name].observations for name in names if not offers[name].is_whole}
    reports = [Narrowed(store, parts).summary(name, SoftwareTests) for name in names]
    for name, chosen in zip(names, check.chosen(reports), strict=True):
        (observation,) = offers[name].observations
        clock = None if observation.clock is None else observation.clock[: len(chosen)]
        rows = picked(observation.rows, as_array(chosen))
        offers[name] = Offer([observation._replace(rows=rows, clock=clock)], is_whole=False)
    return offers
