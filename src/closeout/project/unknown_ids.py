"""Explains results that name requirements which the project lacks: a slip, a wrong prefix or another specification."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher
from typing import TYPE_CHECKING, cast

from closeout.common.errors import Problem, Suggestions
from closeout.evidence.shared.observation import Observation
from closeout.project.store import EvidenceStore

if TYPE_CHECKING:
    from closeout.evidence.kinds.log import LogRecording

# A prefix is empty, ends in a separator, or is the letters before a number.
_AFTER_A_PREFIX = re.compile(r"^|(?<=[\W_])(?=[^\W_])|(?<=[^\W\d])(?=\d)")
_FEWEST_FOR_A_PREFIX = 3
_MOST_CANDIDATES = 30
_MOST_PATTERNS = 12
# The prefix that was written, and the prefix that the project has in its place.
Swap = tuple[str, str]


def unknown_ids(store: EvidenceStore, unknown: Sequence[tuple[Observation, str]]) -> Iterator[Problem]:
    """A problem for each result and the unknown id that it names."""
    # A row may name one of our requirements beside one that is set aside.
    unknown = [(result, name) for result, name in unknown if not _is_set_aside(store, result.item, name)]
    if not unknown:
        return
    known, suggestions = store.project.requirements, Suggestions()
    swaps = _wrong_prefixes({name for _, name in unknown}, known)
    starts = {name[:end] for name in known for end in range(len(name) + 1)}
    families = {name: family for _, name in unknown if (family := _family(name, starts))}
    by_item: dict[str, set[str]] = defaultdict(set)
    for result, name in (pair for pair in unknown if pair[1] in families):
        by_item[result.item].add(families[name])
    set_aside = {item: _how_to_set_aside(store, item, sorted(found)) for item, found in by_item.items()}
    for result, name in unknown:
        if name in swaps:
            group = remedy = _prefix_remedy(*swaps[name])
        else:
            group = "another specification" if name in families else ""
            remedy = suggestions.remedy(name, known, "Correct the id. Put commas between several.")
        remedy += set_aside[result.item] if name in families else ""
        yield Problem(result.place, f"the requirement '{name}' does not exist", remedy, group)


def _is_set_aside(store: EvidenceStore, item: str, name: str) -> bool:
    return store.project.evidence[item].item.kind == "log" and _log(store, item).sets_aside(name)


def _log(store: EvidenceStore, item: str) -> "LogRecording":
    return cast("LogRecording", store.recording(item))


def _splits(name: str) -> list[tuple[str, str]]:
    """Each way to divide an id into a prefix and the rest, the shortest prefix first."""
    return [(name[: found.start()], name[found.start() :]) for found in _AFTER_A_PREFIX.finditer(name)]


def _wrong_prefixes(unknown: Collection[str], known: Collection[str]) -> dict[str, Swap]:
    """The ids that one change of prefix would correct, where that change corrects several ids."""
    prefixes = defaultdict(list)
    for prefix, rest in (split for name in known for split in _splits(name)):
        prefixes[rest].append(prefix)
    candidates = {}
    for name in unknown:
        written, rest = next((split for split in _splits(name) if split[1] in prefixes), ("", ""))
        candidates[name] = [(written, prefix) for prefix in prefixes.get(rest, [])[:_MOST_CANDIDATES]]
    votes = Counter(swap for swaps in candidates.values() for swap in swaps)
    ranks = {
        swap: (count, SequenceMatcher(None, swap[0].casefold(), swap[1].casefold()).ratio())
        for swap, count in votes.items()
        if count >= _FEWEST_FOR_A_PREFIX
    }
    likely = {name: [swap for swap in swaps if swap in ranks] for name, swaps in candidates.items()}
    return {name: max(swaps, key=ranks.__getitem__) for name, swaps in likely.items() if swaps}


def _prefix_remedy(written: str, declared: str) -> str:
    if not written:
        difference = f"the project's ids start with '{declared}', which these ids lack"
    elif not declared:
        difference = f"these ids start with '{written}', which the project's ids lack"
    else:
        difference = f"these ids start with '{written}' where the project's ids have '{declared}'"
    return f"The likely cause is the prefix: {difference}. Correct the ids."


def _family(name: str, starts: Collection[str]) -> str:
    """The id's shortest prefix that no declared id starts with, if it has one."""
    return next((prefix for prefix, _ in _splits(name) if prefix not in starts), "")


def _how_to_set_aside(store: EvidenceStore, item: str, families: Sequence[str]) -> str:
    declared = store.project.evidence[item]
    if declared.item.kind != "log" or not (column := _log(store, item).labels.columns.get("requirement")):
        return ""
    where = json.dumps({column: [f"{family}*" for family in families[:_MOST_PATTERNS]]}, ensure_ascii=False)
    return (
        f"\n    If the rows are for another specification, add this to {item} at {declared.origin.place()}:"
        f"\n      set_aside: [{{where: {where}, reason: WHY}}]"
    )
