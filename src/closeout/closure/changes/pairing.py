"""Finds, for each of a check's earlier rows, the row that it has become."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial

from closeout.closure.changes.harm import Harm
from closeout.closure.changes.rows import Labels, Ledgers, Row, identities
from closeout.reading.tables import folded

Pair = tuple[Row, Row]

_NOTED = ("log", "record")


class Pairing:
    """The surest matches are made first. What is left is `lost` on one side and `gained` on the other."""

    def __init__(self, before: list[Row], after: list[Row], harm: Harm, ledgers: Ledgers) -> None:
        self.before, self.after, self._harm, self._ledgers = before, after, harm, ledgers
        self._long = {place_of(row) for row in (*self.before, *self.after) if row.series.sketch}
        # The rows that have no partner on the other side, as far as the pairing has gone.
        self.lost = [row for row in self.before if not self.is_long(row)]
        self.gained = [row for row in self.after if not self.is_long(row)]
        self.has_grown = total_weight(self.after) > total_weight(self.before)
        self.unchanged = self._pair(lambda row: [(row.content, row.labels, row.counts)])
        self.unchanged += self._pair(lambda row: [(row.content, row.labels)])
        self.converted = self._pair_converted()
        self.is_rerun = self._is_new_run()
        self.relabelled = [] if self.is_rerun else self._pair_relabelled()
        self.edited = self._pair_edited()

    def _pair(
        self, keys: Callable[[Row], Iterable[Hashable]], fits: Callable[[Row, Row], bool] | None = None
    ) -> list[Pair]:
        """Takes out the lost and the gained rows that share a key. A row that stands for several may be split."""
        if not (self.lost and self.gained):
            return []
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for number, row in enumerate(self.gained):
            for key in keys(row):
                waiting[row.slot, key].append(number)
        left, pairs, unpaired = [row.weight for row in self.gained], [], []
        for row in self.lost:
            weight = row.weight
            for queue in (waiting.get((row.slot, key)) for key in keys(row)):
                while weight and queue and (not left[queue[0]] or not fits or fits(row, self.gained[queue[0]])):
                    if shared := min(weight, left[queue[0]]):
                        pairs.append((_weighing(row, shared), _weighing(self.gained[queue[0]], shared)))
                        weight, left[queue[0]] = weight - shared, left[queue[0]] - shared
                    if not left[queue[0]]:
                        queue.popleft()
            if weight:
                unpaired.append(_weighing(row, weight))
        self.lost = unpaired
        self.gained = [_weighing(row, weight) for row, weight in zip(self.gained, left, strict=True) if weight]
        return pairs

    def is_long(self, row: Row) -> bool:
        return bool(self._long) and place_of(row) in self._long

    def _pair_converted(self) -> list[Pair]:
        """Rounding keeps the order of values, so both sides are walked from the lowest."""
        waiting, pairs, unpaired = defaultdict[Hashable, deque[Row]](deque), [], []
        for row in sorted(self.gained, key=by_size):
            waiting[row.slot, row.labels, row.content[:3], row.weight].append(row)
        passed: list[Row] = []
        for row in sorted(self.lost, key=by_size):
            queue = waiting[row.slot, row.labels, row.content[:3], row.weight]
            while queue and not self._harm.is_converted(row, queue[0]) and by_size(queue[0]) < by_size(row):
                passed.append(queue.popleft())
            if queue and row.numbers and self._harm.is_converted(row, queue[0]):
                pairs.append((row, queue.popleft()))
            else:
                unpaired.append(row)
        self.lost, self.gained = unpaired, [*passed, *(row for queue in waiting.values() for row in queue)]
        return pairs

    def _pair_relabelled(self) -> list[Pair]:
        pairs = self._pair(lambda row: [(row.content, row.labels.article, row.labels.day, row.labels.reference)])
        # A blank is filled by a result of its own article before it is taken to have moved to another.
        pairs += self._pair(lambda row: [] if row.is_pending else identities(row, row.content))
        pairs += self._pair(lambda row: [(row.content, row.labels.article)] if row.is_pending else [])
        # A failure may have its blanks filled in, or a report attached.
        for labels in (("article", "day"), ("article", "reference"), ("article",)):
            pairs += self._pair(partial(_noted_failure, labels), lambda old, new: is_filled_in(old.labels, new.labels))
        # A retest that appears as a pass disappears is that pass.
        pairs += self._pair(
            lambda row: [row.labels.article] if row.kind in _NOTED and row.series.result == "pass" else [],
            lambda old, new: bool(new.labels.supersedes) and not old.labels.supersedes,
        )
        # A failed trial is known by its number, whichever other columns the table gains or loses.
        pairs += self._pair(lambda row: [(row.labels.article, cell) for cell in _trial_numbers(row)])
        numbered = ({bool(row.detail) for row in rows if _trial_numbers(row)} for rows in (self.lost, self.gained))
        if any(some == {False} for some in numbered):
            pairs += self._pair(lambda row: [row.labels.article] if _trial_numbers(row) else [])
        return pairs

    def _pair_edited(self) -> list[Pair]:
        def by_name(row: Row) -> list[Hashable]:
            name = folded(row.name) if row.kind == "items" else row.content[1]
            return [(name, row.labels.article, row.counts)] if row.kind in ("items", "junit") else []

        def by_value(row: Row) -> list[Hashable]:
            is_known = row.kind == "items" or (row.kind == "measurements" and self._harm.has_limits)
            value = row.numbers if row.kind == "items" else row.numbers[:1]
            return (
                [(value, row.labels, row.counts)] if is_known and not (row.is_pending and row.kind != "items") else []
            )

        pairs = self._pair(by_name) + self._pair(by_value)
        others, self.lost = _split(self.lost, lambda row: row.is_pending and row.kind not in ("items", "junit"))
        uncounted, self.gained = _split(self.gained, lambda row: row.counts)
        for labels in (("article", "stage", "method", "reference"), ("article", "stage", "method"), ("article",), ()):
            pairs += self._pair(partial(_by_labels, labels), self._is_result_of)
        self.gained += uncounted
        self.lost += others
        return pairs

    def _is_result_of(self, blank: Row, result: Row) -> bool:
        said = zip(subject_of(blank.labels), subject_of(result.labels), strict=True)
        return all(was == now or not was or not now for was, now in said) and blank.numbers[2:] in (
            (),
            result.numbers[2:],
        )

    def _is_new_run(self) -> bool:
        """A new run is as long, and has new values throughout. An edit leaves the harmless values as they were."""
        old, new = ([row for row in rows if row.kind == "samples" and row.counts] for rows in (self.before, self.after))
        changed = {row.item for row in self.lost if row.kind == "samples"}
        had, has = (Counter(row.item for row in rows) for rows in (old, new))
        if not changed or any(
            has[item] < had[item] or not self._ledgers.has_new_files(item) for item in changed & had.keys()
        ):
            return False
        old = [row for row in old if row.item in changed and row.numbers[:1] != (None,)]
        harmless = [row for row in old if not self._harm.is_adverse(row)] or old
        lost = Counter(row.numbers for row in self.lost if row.kind == "samples")
        gone = (Counter(row.numbers for row in harmless) & lost).total()
        # The same digits under another unit are no new run.
        digits = Counter(row.written.split(" ")[0] for row in harmless) - Counter(
            row.written.split(" ")[0] for row in new
        )
        gone = min(gone, digits.total())
        # Coarse values repeat by chance, but not in the same places.
        is_coarse = 2 * len({row.numbers for row in old}) < len(old)
        in_place = sum(was.numbers == now.numbers for was, now in zip(old, new, strict=False))
        return 2 * gone > len(harmless) or (is_coarse and 5 * gone > len(harmless) and 2 * in_place < len(old))


def total_weight(rows: Iterable[Row]) -> int:
    return sum(row.weight for row in rows)


def by_size(row: Row) -> tuple[float, ...]:
    return tuple(float("inf") if number is None else number for number in row.numbers)


def is_filled_in(old: Labels, new: Labels) -> bool:
    return all(was == now or not was for was, now in zip(old, new, strict=True))


def place_of(row: Row) -> Hashable:
    return row.slot, row.labels._replace(clock=0)


def subject_of(labels: Labels) -> tuple[str, str, str]:
    return labels.article, labels.stage, labels.method


def _weighing(row: Row, weight: int) -> Row:
    return row if weight == row.weight else row._replace(weight=weight)


def _split(rows: Sequence[Row], test: Callable[[Row], bool]) -> tuple[list[Row], list[Row]]:
    return [row for row in rows if not test(row)], [row for row in rows if test(row)]


def _trial_numbers(row: Row) -> list[str]:
    if row.kind != "trials" or row.series.result != "fail":
        return []
    return row.detail.split("\t")


def _noted_failure(labels: Sequence[str], row: Row) -> list[Hashable]:
    return _by_labels(labels, row) if row.kind in _NOTED and row.series.result in ("fail", "deviation") else []


def _by_labels(labels: Sequence[str], row: Row) -> list[Hashable]:
    return [tuple(getattr(row.labels, name) for name in labels)]
