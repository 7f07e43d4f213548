"""No row counts twice: which of a check's rows are set aside as repeats, and what the check says of them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from closeout.checks.shared.analysis import Analysis
from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger import wording
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.matching import Match, matches, shared_lines
from closeout.model.codes import Code
from closeout.project.store import EvidenceStore
from closeout.reading.tables.coding import Rows, as_array, as_index, merged

# The kinds of table whose rows are always pooled. Measurements are pooled only for a mean.
_POOLED = ("trials", "samples", "lifetimes", "events", "outages")
# Samples are not among these, since two inputs may take different columns of the same runs.
_NEVER_SHARED = ("trials", "lifetimes", "events", "outages", "items")
_MOST_WARNINGS = 5
_TELL_APART = (
    "If they are different results, add a column that tells them apart, such as a time stamp, a date or a serial "
    "number. If they are the same results, remove the repeated rows."
)


class Repeats:
    """Among the rows that would otherwise count for one check, whichever of its articles they are of."""

    def __init__(self, store: EvidenceStore, check: Check, counted: Mapping[str, Sequence[Observation]]) -> None:
        self._store, self._check = store, check
        others = {link.id: link.role for link in check.links() if link.role not in ("evidence", "support")}
        blocks = {name: store.recording(name).observations for name in others} | dict(counted)
        priors = [name for name, role in others.items() if role == "prior"]
        self._matches: list[Match] = []
        # Rows that two items share and that neither can give up: of two periods, two lists or two inputs.
        self._overlaps: list[Match] = []
        pools = list(dict.fromkeys(self._pools(priors, others)))
        for pool in pools:
            names = sorted((name for name in pool if name in blocks and self._is_pooled(name)), key=self._precedence)
            if names:
                rows = {name: merged([block.rows for block in blocks[name]]) for name in names}
                self._take(list(matches(store, rows, priors)), rows)
        self._overlaps += self._shared_between(pools, blocks)
        # By item, for each row: the number of the match that sets it aside, or else -1.
        self._found: dict[str, np.ndarray] = {}
        for number, match in enumerate(self._matches):
            if match.item not in self._found:
                self._found[match.item] = np.full(store.recording(match.item).size, -1, np.int32)
            self._found[match.item][match.rows] = number
        # Of the priors and the other evidence that is not the system's own.
        self.of_others = {
            name: self.applied(map(Disposition, blocks[name]))
            for name in others
            if name in self._found and name not in counted
        }

    def applied(self, entries: Iterable[Disposition]) -> list[Disposition]:
        return [part for entry in entries for part in self._split(entry)] if self._found else list(entries)

    def remaining_of_others(self) -> dict[str, list[Observation]]:
        return {
            name: [entry.observation for entry in entries if entry.why is None]
            for name, entries in self.of_others.items()
        }

    def guards(self, entries: Sequence[Disposition], is_worse: Callable[[list[Observation]], bool]) -> Iterator[Guard]:
        """For one scope's dispositions. `is_worse` says whether more observations would make its verdict worse."""
        for match in self._overlaps[:_MOST_WARNINGS]:
            if match.item not in self._check.evidence or any(entry.observation.item == match.item for entry in entries):
                yield self._overlap_guard(match)
        if not self._found:
            return
        by_match = defaultdict(list)
        for entry in (*entries, *(entry for some in self.of_others.values() for entry in some)):
            if entry.why is Why.REPEATED:
                block = entry.observation
                by_match[int(self._found[block.item][block.rows[0]])].append(block)
        doubtful = [block for number, some in by_match.items() if self._matches[number].is_doubtful for block in some]
        is_held = bool(doubtful) and is_worse(doubtful)
        guards = [self._guard(self._matches[number], some, is_held) for number, some in by_match.items()]
        guards.sort(key=lambda guard: guard.effect is Effect.WARNS)
        yield from guards[:_MOST_WARNINGS]
        if rest := guards[_MOST_WARNINGS:]:
            reason = f"The check also has {display.count(len(rest), 'more group')} of repeated rows."
            yield Guard(Code.REPEATED_ROWS, reason, "List them with: closeout ledger --status set_aside")

    def _take(self, found: Sequence[Match], offered: Mapping[str, Rows]) -> None:
        repeated: Counter[str] = Counter()
        for match in found:
            repeated[match.item] += len(match.rows)
        for match in found:
            is_in_part = match.item != match.first_item and repeated[match.item] < len(offered[match.item])
            failures = self._failures(match.item, match.rows)
            # Two items may read one line differently, and neither reading may hide the other's failure.
            if failures > self._failures(match.first_item, match.first_rows):
                self._overlaps.append(match)
            elif not (is_in_part and self._is_one_record(match.item)):
                self._matches.append(match)
            elif failures:
                self._overlaps.append(match)

    def _shared_between(
        self, pools: Sequence[Sequence[str]], blocks: Mapping[str, Sequence[Observation]]
    ) -> Iterator[Match]:
        """Items that the check takes to be separate, although they count the same lines."""
        for roles in self._check.counted_together:
            links = (link for link in self._check.links() if link.role in roles and link.id in blocks)
            names = [link.id for link in links if self._kind(link.id) in _NEVER_SHARED]
            if not names[1:]:
                continue
            for match in shared_lines(
                self._store, {name: merged([block.rows for block in blocks[name]]) for name in names}
            ):
                is_pooled = any(match.item in pool and match.first_item in pool for pool in pools)
                if match.item != match.first_item and not (is_pooled and self._is_pooled(match.item)):
                    yield match

    def _pools(self, priors: Sequence[str], others: Iterable[str]) -> Iterator[tuple[str, ...]]:
        """The items whose rows are added together."""
        check = self._check
        if isinstance(check, Analysis):
            inputs = (tuple(given.evidence) for given in check.inputs_by_path().values())
            yield from {frozenset(names): names for names in inputs}.values()
        elif check.kind == "monte_carlo":
            # Each item is a case that is judged alone.
            yield from ((name,) for name in check.evidence)
        else:
            yield (*check.evidence, *priors)
        yield from ((name,) for name in others if name not in priors and name not in check.evidence)

    def _kind(self, item: str) -> str:
        """Empty for an item that is no table."""
        recording = self._store.recording(item)
        return recording.item.kind if isinstance(recording, TableRecording) else ""

    def _is_pooled(self, item: str) -> bool:
        is_mean = self._check.kind == "measurement" and self._check.pools_rows
        return self._kind(item) in (("measurements",) if is_mean else _POOLED)

    def _is_one_record(self, item: str) -> bool:
        recording = self._store.recording(item)
        return isinstance(recording, TableRecording) and recording.item.is_one_record()

    def _precedence(self, item: str) -> tuple[float, int]:
        """A record of a period cannot be cut, so the longest is kept whole. Other items keep their order."""
        holdings = self._store.recording(item).whole.holdings
        return (-holdings.amount, -holdings.failures) if self._is_one_record(item) else (0, 0)

    def _split(self, entry: Disposition) -> Iterator[Disposition]:
        block = entry.observation
        if entry.why or block.item not in self._found or not len(block.rows):
            yield entry
            return
        numbers = self._found[block.item][as_index(block.rows)]
        # An analysis keeps every input, even one that has no rows left.
        if numbers.min() >= 0 and isinstance(self._check, Analysis):
            yield entry._replace(observation=block.only(range(0)))
        for number in np.unique(numbers).tolist():
            part = entry._replace(observation=block.only(np.flatnonzero(numbers == number)))
            yield part if number < 0 else part._replace(why=Why.REPEATED, note=self._matches[number].first_item)

    def _failures(self, item: str, rows: np.ndarray) -> int:
        recording = self._store.recording(item)
        assert isinstance(recording, TableRecording)
        failed = recording.whole.failed
        return 0 if failed is None else int(failed[np.searchsorted(as_array(recording.rows), rows)].sum())

    def _both_places(self, match: Match, rows: np.ndarray) -> str:
        originals = np.unique(match.first_rows[np.searchsorted(match.rows, rows)])
        here, there = (
            wording.places([Observation(item, item, rows=some)], self._store.recording(item))
            for item, some in ((match.item, rows), (match.first_item, originals))
        )
        if len(rows) == 1:
            return f"The row at {here} repeats the row at {there}"
        return f"The {len(rows):,} rows at {here} repeat the rows at {there}"

    def _guard(self, match: Match, blocks: Sequence[Observation], is_held: bool) -> Guard:
        rows = as_array(merged([block.rows for block in blocks]))
        reason = f"{self._both_places(match, rows)}. Each result counts once"
        reason += f", in {match.first_item}." if match.item != match.first_item else "."
        if failures := self._failures(match.item, rows):
            reason += f" That includes {display.count(failures, 'row')} with a failure."
        if is_held and match.is_doubtful:
            reason += (
                " No time stamp rules out a second batch, and counting a second batch would make this check worse."
            )
            return Guard(Code.REPEATED_ROWS, reason, _TELL_APART, Effect.HOLDS_OPEN)
        return Guard(Code.REPEATED_ROWS, reason, _TELL_APART)

    def _overlap_guard(self, match: Match) -> Guard:
        if self._is_one_record(match.item):
            what, remedy = "one period", "Declare one item for the whole record."
        else:
            what, remedy = "the same results", "Narrow one item with 'where', or remove it from the check."
        return Guard(
            Code.REPEATED_ROWS,
            f"{self._both_places(match, match.rows)}, so {match.first_item} and {match.item} would count {what} twice.",
            f"{remedy} If the rows are of different units, add a column of serial numbers.",
            Effect.VOIDS,
        )
