"""A check's `evidence` gains the items that were drawn to it, and the retests of all that it has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from closeout.checks.shared.base import Check
from closeout.common import display
from closeout.common.errors import InputError, Problem
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.project.declared import Project
from closeout.project.store import EvidenceStore
from closeout.reading.tables.header import key


def takes(project: Project, item: str, check: Check) -> bool:
    own = project.evidence[item].item
    return own.kind in check.kinds_taken("evidence") and all(map(own.may_hold, check.quantities_needed()))


def extend_checks(store: EvidenceStore) -> Iterator[Problem]:
    project = store.project
    if not (project.drawn or project.retests):
        return
    retested = {item for item, _ in project.retests}
    # By retest: an item that it supersedes in some check, and the checks that have gained it.
    offered: dict[str, str] = {}
    joined: dict[str, list[Check]] = defaultdict(list)
    for name, declared in project.requirements.items():
        checks = []
        for at, check in enumerate(declared.item.verify):
            drawn = project.drawn.get((name, at), [])
            items = list(dict.fromkeys([*check.evidence, *(result.item for result in drawn)]))
            for item in (item for item in items if item in retested):
                keys = dict.fromkeys([(item, None), *(result.key for result in drawn if result.item == item)])
                for retest in (link.retest for known in keys for link in project.retests.get(known, ())):
                    if retest.block is None:
                        offered.setdefault(retest.item, item)
                        if retest.item not in items and _is_for(store, retest, name, check):
                            items.append(retest.item)
                            joined[retest.item].append(check)
            checks.append(check if items == check.evidence else check.model_copy(update={"evidence": items}))
        project.extended[name] = checks
    unused = set(project.unused) if offered else set()
    for item, earlier in offered.items():
        if item in unused:
            cause = f"this retest fits no check that uses {earlier}"
            yield Problem(
                project.observation(item).place, cause, "Correct its 'method', or the names of its quantities."
            )
        yield from unnamed_for_several(store, item, joined[item])


def unnamed_for_several(store: EvidenceStore, item: str, checks: Iterable[Check]) -> Iterator[Problem]:
    """Readings that name no quantity would answer for every one of these checks."""
    quantities = sorted({key(name) for check in checks for name in check.column_names()})
    with suppress(InputError):
        if quantities[1:] and store.summary(item, Summary).is_unnamed:
            cause = f"these readings could be of {display.series(quantities)}"
            yield Problem(store.project.observation(item).place, cause, "Give their 'quantity'.")


def _is_for(store: EvidenceStore, retest: Observation, requirement: str, check: Check) -> bool:
    """One that names its requirements, method or quantities leaves the earlier result standing for the rest."""
    if requirement not in (retest.verifies or [requirement]) or retest.method not in ("", check.method):
        return False
    with suppress(InputError):
        if not all(map(store.summary(retest.item, Summary).holds, check.quantities_needed())):
            return False
    return takes(store.project, retest.item, check)
