"""Compares one check's rows in two ledgers. An earlier row that is gone, changed or set aside must not help it."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial

from closeout.closure.changes.harm import Harm, described
from closeout.closure.changes.long_series import has_lost_values
from closeout.closure.changes.rows import CURVES, Labels, Ledgers, Row, identities
from closeout.model.results import WORST_FIRST, CheckResult
from closeout.model.slips import is_slip
from closeout.model.stored_rows import HOLDS_OPEN
from closeout.reading.tables import folded

Pair = tuple[Row, Row]
Finding = tuple[str, Row]

_NOTED = ("log", "record")
_REPLACED = ("superseded", "earlier_configuration")
# The ledger itself holds the check open while such a row shows a failure.
_AWAITING_A_TEST = ("other_configuration", "beside_retest")
# The day arrives, or a declaration is corrected, and the row then counts as it stands.
_MAY_COME_TO_COUNT = (
    "future",
    "repeated",
    "no_article",
    "unknown_article",
    "unknown_stage",
    "other_quantity",
    "set_aside",
)
# A retest that agrees with an earlier pass in this many significant digits is a copy of it.
_DIGITS_IN_A_COPY = 4
# This many different readings do not repeat by chance: in a retest, and on another article.
_DISTINCT_IN_A_COPY, _DISTINCT_ON_ANOTHER_ARTICLE = 3, 8

_GONE = "was deleted, changed or left out"
_SET_ASIDE = "no longer counts, and no new test has replaced it"
_RELABELLED = "is an earlier result with new labels"
_REVIVED = "now counts, though it is not new"
_COPIED = "is a copy of an earlier result, and not a new test"
_MISTYPED = "is left out because its mistyped article has been declared as another unit"


class RowComparison:
    def __init__(self, old: CheckResult, new: CheckResult, ledgers: Ledgers, improved: bool) -> None:
        self._old, self._new, self._ledgers, self._improved = old, new, ledgers, improved
        self._harm = Harm(old, ledgers.units, keeps_verdict=old.verdict == new.verdict)
        self._before, self._after = ledgers.old.rows_of_check(old), ledgers.new.rows_of_check(new)
        self._long = {_place(row) for row in (*self._before, *self._after) if row.series.sketch}
        # The rows that have no partner on the other side, as far as the pairing has gone.
        self._lost = [row for row in self._before if not self._is_long(row)]
        self._gained = [row for row in self._after if not self._is_long(row)]
        self._has_grown = _total(self._after) > _total(self._before)
        self._unchanged = self._pair(lambda row: [(row.content, row.labels, row.counts)])
        self._unchanged += self._pair(lambda row: [(row.content, row.labels)])
        self._converted = self._pair_converted()
        self._is_rerun = self._is_new_run()
        self._relabelled = [] if self._is_rerun else self._pair_relabelled()
        self._edited = self._pair_edited()

    def loosenings(self) -> Iterator[str]:
        found = defaultdict(list)
        for how, row in (*self._losses(), *self._changes(), *self._arrivals(), *self._mistyped(), *self._long_losses()):
            found[how].append(row)
        for how, rows in found.items():
            yield f"{described(rows)}{',' if rows[1:] or rows[0].weight > 1 else ''} {how}"

    @cached_property
    def explains_improvement(self) -> bool:
        """Results were added or completed, or a label was corrected so that its row counts."""
        corrected = any(new.counts and not old.counts for old, new in (*self._unchanged, *self._relabelled))
        completed = any(None in old.numbers or old.is_pending or old.kind == "junit" for old, _ in self._edited)
        is_rounded = bool(self._converted) and self._old.verdict == self._new.verdict
        return bool(self._fresh) or corrected or completed or is_rounded

    @property
    def keeps_every_row(self) -> bool:
        return not any(row.counts and not row.is_pending for row in self._lost)

    @property
    def has_new_failures(self) -> bool:
        return any((row.counts or row.why in _REPLACED) and self._harm.is_adverse(row) for row in self._gained)

    @property
    def sets_more_aside(self) -> bool:
        return any(row.why in ("set_aside", "filtered") and self._harm.is_adverse(row) for row in self._gained)

    def _pair(
        self, keys: Callable[[Row], Iterable[Hashable]], fits: Callable[[Row, Row], bool] | None = None
    ) -> list[Pair]:
        """Takes out the lost and the gained rows that share a key. A row that stands for several may be split."""
        if not (self._lost and self._gained):
            return []
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for number, row in enumerate(self._gained):
            for key in keys(row):
                waiting[row.slot, key].append(number)
        left, pairs, unpaired = [row.weight for row in self._gained], [], []
        for row in self._lost:
            weight = row.weight
            for queue in (waiting.get((row.slot, key)) for key in keys(row)):
                while weight and queue and (not left[queue[0]] or not fits or fits(row, self._gained[queue[0]])):
                    if shared := min(weight, left[queue[0]]):
                        pairs.append((_weighing(row, shared), _weighing(self._gained[queue[0]], shared)))
                        weight, left[queue[0]] = weight - shared, left[queue[0]] - shared
                    if not left[queue[0]]:
                        queue.popleft()
            if weight:
                unpaired.append(_weighing(row, weight))
        self._lost = unpaired
        self._gained = [_weighing(row, weight) for row, weight in zip(self._gained, left, strict=True) if weight]
        return pairs

    def _is_long(self, row: Row) -> bool:
        return bool(self._long) and _place(row) in self._long

    def _pair_converted(self) -> list[Pair]:
        """Rounding keeps the order of values, so both sides are walked from the lowest."""
        waiting, pairs, unpaired = defaultdict[Hashable, deque[Row]](deque), [], []
        for row in sorted(self._gained, key=_by_size):
            waiting[row.slot, row.labels, row.content[:3], row.weight].append(row)
        passed: list[Row] = []
        for row in sorted(self._lost, key=_by_size):
            queue = waiting[row.slot, row.labels, row.content[:3], row.weight]
            while queue and not self._harm.is_converted(row, queue[0]) and _by_size(queue[0]) < _by_size(row):
                passed.append(queue.popleft())
            if queue and row.numbers and self._harm.is_converted(row, queue[0]):
                pairs.append((row, queue.popleft()))
            else:
                unpaired.append(row)
        self._lost, self._gained = unpaired, [*passed, *(row for queue in waiting.values() for row in queue)]
        return pairs

    def _pair_relabelled(self) -> list[Pair]:
        pairs = self._pair(lambda row: [(row.content, row.labels.article, row.labels.day, row.labels.reference)])
        # A blank is filled by a result of its own article before it is taken to have moved to another.
        pairs += self._pair(lambda row: [] if row.is_pending else identities(row, row.content))
        pairs += self._pair(lambda row: [(row.content, row.labels.article)] if row.is_pending else [])
        # A failure may have its blanks filled in, or a report attached.
        for labels in (("article", "day"), ("article", "reference"), ("article",)):
            pairs += self._pair(partial(_noted_failure, labels), lambda old, new: _is_filled_in(old.labels, new.labels))
        # A retest that appears as a pass disappears is that pass.
        pairs += self._pair(
            lambda row: [row.labels.article] if row.kind in _NOTED and row.series.result == "pass" else [],
            lambda old, new: bool(new.labels.supersedes) and not old.labels.supersedes,
        )
        # A failed trial is known by its number, whichever other columns the table gains or loses.
        pairs += self._pair(lambda row: [(row.labels.article, cell) for cell in _trial_numbers(row)])
        numbered = ({bool(row.detail) for row in rows if _trial_numbers(row)} for rows in (self._lost, self._gained))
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
        others, self._lost = _split(self._lost, lambda row: row.is_pending and row.kind not in ("items", "junit"))
        uncounted, self._gained = _split(self._gained, lambda row: row.counts)
        for labels in (("article", "stage", "method", "reference"), ("article", "stage", "method"), ("article",), ()):
            pairs += self._pair(partial(_by_labels, labels), self._is_result_of)
        self._gained += uncounted
        self._lost += others
        return pairs

    def _is_result_of(self, blank: Row, result: Row) -> bool:
        said = zip(_subject(blank.labels), _subject(result.labels), strict=True)
        return all(was == now or not was or not now for was, now in said) and blank.numbers[2:] in (
            (),
            result.numbers[2:],
        )

    def _is_new_run(self) -> bool:
        """A new run is as long, and has new values throughout. An edit leaves the harmless values as they were."""
        old, new = (
            [row for row in rows if row.kind == "samples" and row.counts] for rows in (self._before, self._after)
        )
        changed = {row.item for row in self._lost if row.kind == "samples"}
        had, has = (Counter(row.item for row in rows) for rows in (old, new))
        if not changed or any(
            has[item] < had[item] or not self._ledgers.has_new_files(item) for item in changed & had.keys()
        ):
            return False
        old = [row for row in old if row.item in changed and row.numbers[:1] != (None,)]
        harmless = [row for row in old if not self._harm.is_adverse(row)] or old
        lost = Counter(row.numbers for row in self._lost if row.kind == "samples")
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

    def _has_new_files(self, rows: Sequence[Row]) -> bool:
        return any(self._ledgers.has_new_files(name) for name in {row.item for row in rows})

    @cached_property
    def _fresh(self) -> list[Row]:
        """The results that count, and that the project did not have before."""
        arrived = [new for old, new in self._edited if old.is_pending or old.content != new.content]
        long = [row for row in self._after if row.series.sketch and not self._ledgers.is_same(row.item)]
        gained = [row for row in self._gained if self._ledgers.is_new(row) or self._is_newly_linked(row)]
        return [row for row in (*gained, *arrived, *long) if row.counts and not row.is_pending]

    @cached_property
    def _retested(self) -> set[str]:
        return {row.labels.article for row in self._fresh}

    def _is_newly_linked(self, row: Row) -> bool:
        return row.item not in self._old.rows_judged

    def _losses(self) -> Iterator[Finding]:
        lost = [row for row in self._lost if self._matters(row) and not (self._is_rerun and row.kind == "samples")]
        successors = defaultdict(list)
        for row in (row for row in self._gained if row.counts):
            successors[_group(row)].append(row)
        by_group = defaultdict(list)
        for row in lost:
            by_group[_group(row)].append(row)
        for group, rows in by_group.items():
            later = successors[group]
            if _total(rows) != _total(later) or rows[0].kind == "items" or (self._has_grown and not rows[0].numbers):
                yield from ((_GONE, row) for row in rows if self._is_missed(row))
                continue
            # As many rows have come as have gone, so these were edited in place.
            order = self._harm.excess if self._harm.has_limits else _by_size
            for old, new in zip(sorted(rows, key=order), sorted(later, key=order), strict=False):
                is_better = self._harm.is_better(old, new)
                is_doubtful = is_better is None and (self._improved or (old.kind == "events" and self._was_short))
                if is_doubtful or (is_better and self._is_missed(old)):
                    yield _GONE, old

    @property
    def _was_short(self) -> bool:
        return self._old.verdict != "verified"

    def _matters(self, row: Row) -> bool:
        """A row that did not count matters if it stood against the check, or is a failure that was tested again."""
        if row.counts:
            return row.series.result != "pass"
        is_history = row.why in (*_REPLACED, *_AWAITING_A_TEST) and row.kind != "items" and not row.is_pending
        is_unaccounted = row.state[-1] in "?!" and row.why not in ("other_article", "other_stage", "set_aside")
        return (is_unaccounted and row.why not in _REPLACED) or (is_history and self._harm.is_adverse(row))

    def _is_missed(self, row: Row) -> bool:
        """Whether the check is better off without this row."""
        if not row.counts or self._harm.is_adverse(row):
            return True
        if row.series.result == "pass" or row.kind == "items":
            return False
        if self._harm.is_pooled:
            return self._improved or (self._was_short and bool(self._fresh))
        # An added reading may hide that the worst of the others has gone.
        excess = self._harm.excess(row)
        return excess > self._worst[row.labels.article if self._old.articles else ""] and (
            self._improved or (self._was_short and bool(self._fresh) and not self._had_failures)
        )

    @cached_property
    def _had_failures(self) -> bool:
        return any(row.counts and self._harm.is_adverse(row) for row in self._before)

    @cached_property
    def _worst(self) -> dict[str, float]:
        """By article, the worst of the earlier readings that still count."""
        worst = defaultdict[str, float](lambda: -float("inf"))
        for _, row in (*self._unchanged, *self._converted, *self._relabelled):
            if row.counts and row.numbers[:1] not in ((), (None,)):
                article = row.labels.article if self._old.articles else ""
                worst[article] = max(worst[article], self._harm.excess(row))
        return worst

    def _changes(self) -> Iterator[Finding]:
        for old, new in self._edited:
            if old.kind == "items":
                helps = self._harm.is_eased(old, new)
            elif old.kind == "junit":
                helps = old.series.result == "fail" and new.is_pending
            else:
                helps = not old.is_pending and bool(self._harm.is_better(old, new)) and self._is_missed(old)
            if helps and self._matters(old):
                yield _GONE, old
        pairs = (*self._unchanged, *self._converted, *self._relabelled)
        has_replaced = self._improved and any(new.why in _REPLACED and new.why != old.why for old, new in pairs)
        for old, new in pairs:
            if old.state == new.state and old.labels == new.labels:
                continue
            if not new.counts:
                if self._is_put_aside(old, new):
                    yield _SET_ASIDE if old.labels == new.labels else "was relabelled, and no longer counts", old
            elif old.labels == new.labels:
                is_due = old.why in _MAY_COME_TO_COUNT or old.series.is_near_miss
                if self._improved and not is_due and not self._harm.is_adverse(old):
                    yield _REVIVED, old
            elif self._is_reassigned(old, new) or (has_replaced and _moment(old.labels) != _moment(new.labels)):
                yield _RELABELLED, new

    def _is_put_aside(self, old: Row, new: Row) -> bool:
        if not self._matters(old) or (old.why == new.why and old.why in _REPLACED) or new.why == "repeated":
            return False
        if not old.counts and old.why not in _AWAITING_A_TEST:
            if new.why == "other_article" and old.labels == new.labels:
                # The article has been declared since. That is in order, unless it is a slip for another.
                return False
            if new.state[-1] == HOLDS_OPEN or new.state == old.state:
                return False
            # A row that only warned may be explained, as the warning asks.
            is_strict = "unaccounted" in self._ledgers.old.results.project.hold_open
            return old.state[-1] == HOLDS_OPEN or is_strict or old.labels != new.labels
        # The ledger's own rules for a retest stand, so long as the row is as it was and the retest is new.
        is_as_it_was = _is_filled_in(old.labels, new.labels)
        if is_as_it_was and new.why in _AWAITING_A_TEST:
            return False
        if is_as_it_was and new.why in _REPLACED:
            is_retested = not self._retested.isdisjoint({"", new.labels.article}) or (
                self._retested and not new.labels.article
            )
            return not is_retested and self._is_missed(old)
        return self._is_missed(old)

    def _is_reassigned(self, old: Row, new: Row) -> bool:
        """Filling in a blank label, correcting a slip and carrying a result over are all in order."""
        was, now, known = old.labels, new.labels, self._ledgers.old.articles
        is_other_article = _differs(was.article, now.article) or (was.article in known and was.article != now.article)
        if self._harm.is_adverse(old) and old.kind != "items":
            return old.counts and is_other_article and bool(self._old.articles)
        is_kept = was.configurations <= now.configurations or any(
            is_slip(one, other) for one in was.configurations for other in now.configurations
        )
        is_rebuilt = known.get(was.article) != self._ledgers.new.articles.get(now.article) or not was.article
        if not is_kept and (self._improved or not old.counts or (is_rebuilt and bool(known))):
            return True
        is_backdated = old.why == "future" and was.day != now.day and self._fresh == []
        moved = any(_differs(one, other) for one, other in zip(_subject(was)[1:], _subject(now)[1:], strict=True))
        is_lifted = old.why in (*_REPLACED, "beside_retest") and was.configurations == now.configurations
        is_other_lot = _differs(was.lot, now.lot)
        return self._improved and not is_backdated and (is_other_article or moved or is_lifted or is_other_lot)

    def _arrivals(self) -> Iterator[Finding]:
        """A row that is new to the check may be an old row of the project, or a copy of one."""
        arrived = [*self._gained, *(new for old, new in self._edited if old.is_pending)]
        arrived = [row for row in arrived if row.counts and not (self._is_rerun and row.kind == "samples")]
        groups = _grouped(row for row in arrived if row.kind != "items")
        for rows in groups.values():
            if not any(map(self._harm.is_adverse, rows)) and self._is_copy(rows):
                yield from ((_COPIED, row) for row in rows)
        passes = [row for row in arrived if not self._harm.is_adverse(row)] if self._improved else []
        # A check may come to pick more of a report's tests, and may be linked to an item that was there.
        linked = (row for row in passes if row.kind != "junit" and not self._is_newly_linked(row))
        yield from ((_REVIVED, row) for row in self._ledgers.existing(linked))
        for row in filter(self._ledgers.is_new, passes):
            earlier = self._ledgers.earlier_form(row)
            if earlier and (self._is_reassigned(earlier, row) or _names_another_requirement(earlier, row)):
                yield _RELABELLED, row

    def _is_copy(self, rows: Sequence[Row]) -> bool:
        row, values = rows[0], _values(rows)
        distinct = len({row.numbers for row in rows})
        for earlier in self._earlier_passes.get(values, ()):
            was, now = earlier.labels, row.labels
            is_retest = bool(now.supersedes) or was.configurations != now.configurations
            is_same_report = bool(now.reference) and was.reference == now.reference
            is_same_time = bool(now.day) and (was.day, was.clock, was.reference) == (now.day, now.clock, now.reference)
            files = [
                {file.sha256 for file in side.items[one.item].files}
                for side, one in ((self._ledgers.old, earlier), (self._ledgers.new, row))
            ]
            is_same_file = row.kind in ("record", "junit") and bool(files[1]) and files[0] == files[1]
            if was.article != now.article and was.article:
                is_copy = (distinct >= _DISTINCT_ON_ANOTHER_ARTICLE and self._old.kind not in CURVES) or (
                    bool(now.supersedes) and (is_same_report or is_same_file or distinct >= _DISTINCT_IN_A_COPY)
                )
            elif is_retest:
                digits = sum(map(len, {one.digits for one in rows})) if row.kind == "measurements" else 0
                is_same_values = distinct >= _DISTINCT_IN_A_COPY or (
                    bool(now.supersedes) and digits >= _DIGITS_IN_A_COPY
                )
                is_copy = is_same_report or is_same_time or is_same_file or is_same_values
            else:
                is_copy = self._improved and distinct >= _DISTINCT_IN_A_COPY
            if is_copy:
                return True
        return False

    @cached_property
    def _earlier_passes(self) -> dict[Hashable, list[Row]]:
        """By their values, the first row of each earlier test that had no failure, or of the passes in one that had."""
        found = defaultdict(list)
        for rows in _grouped(self._before).values():
            passes = [row for row in rows if not self._harm.is_adverse(row)]
            if passes and (len(passes) == len(rows) or (passes[0].numbers and self._old.kind not in CURVES)):
                found[_values(passes)].append(passes[0])
        return found

    def _mistyped(self) -> Iterator[Finding]:
        old, new = self._ledgers.old, self._ledgers.new
        declared = new.articles.keys() - old.articles.keys() - set(old.renamed.values())
        meant = [*self._new.articles, *(name for name in old.results.project.articles if folded(name) in new.articles)]
        for row in (row for row in self._after if row.why == "other_article" and row.labels.article in declared):
            is_adverse = self._harm.is_adverse(row) or row.state[-1] in "?!"
            if is_adverse and any(is_slip(row.series.article, name) for name in meant):
                yield _MISTYPED, row

    def _long_losses(self) -> Iterator[Finding]:
        sides = [defaultdict[Hashable, list[Row]](list), defaultdict[Hashable, list[Row]](list)]
        for rows, side in zip((self._before, self._after), sides, strict=True):
            for row in (row for row in rows if self._is_long(row)):
                side[_place(row)].append(row)
        for place, rows in sides[0].items():
            later = sides[1].get(place, [])
            if not (self._matters(rows[0]) and (self._improved or self._was_short)):
                continue
            may_be_new = self._has_new_files(later)
            if has_lost_values(rows, later, self._ledgers.units, self._harm.is_pooled, may_be_new):
                yield _GONE, rows[0]
            elif not later[0].counts and self._is_put_aside(rows[0], later[0]):
                yield _SET_ASIDE, rows[0]


def has_gained(old: CheckResult, new: CheckResult) -> bool:
    """Whether its margin is wider, or the verdict of one of its articles is better."""
    if WORST_FIRST.index(new.verdict) < WORST_FIRST.index(old.verdict):
        return False
    ranks = ([WORST_FIRST.index(verdict) for verdict in check.articles.values()] for check in (old, new))
    if len(old.articles) == len(new.articles) and any(now > was for was, now in zip(*map(sorted, ranks), strict=True)):
        return True
    by_name = (
        WORST_FIRST.index(new.articles.get(name, was)) > WORST_FIRST.index(was) for name, was in old.articles.items()
    )
    margins = (old.margin_fraction, new.margin_fraction)
    was, now = (old.margin, new.margin) if None in margins else margins
    return any(by_name) or (was is not None and now is not None and now > was + 1e-6 * abs(was))


def _weighing(row: Row, weight: int) -> Row:
    return row if weight == row.weight else row._replace(weight=weight)


def _total(rows: Iterable[Row]) -> int:
    return sum(row.weight for row in rows)


def _split(rows: Sequence[Row], test: Callable[[Row], bool]) -> tuple[list[Row], list[Row]]:
    return [row for row in rows if not test(row)], [row for row in rows if test(row)]


def _by_size(row: Row) -> tuple[float, ...]:
    return tuple(float("inf") if number is None else number for number in row.numbers)


def _trial_numbers(row: Row) -> list[str]:
    if row.kind != "trials" or row.series.result != "fail":
        return []
    return row.detail.split("\t")


def _noted_failure(labels: Sequence[str], row: Row) -> list[Hashable]:
    return _by_labels(labels, row) if row.kind in _NOTED and row.series.result == "fail" else []


def _by_labels(labels: Sequence[str], row: Row) -> list[Hashable]:
    return [tuple(getattr(row.labels, name) for name in labels)]


def _is_filled_in(old: Labels, new: Labels) -> bool:
    return all(was == now or not was for was, now in zip(old, new, strict=True))


def _place(row: Row) -> Hashable:
    return row.slot, row.labels._replace(clock=0)


def _group(row: Row) -> Hashable:
    return row.slot, row.labels.article, row.series.result, row.counts


def _grouped(rows: Iterable[Row]) -> dict[Hashable, list[Row]]:
    """The rows of one test stay together."""
    found: dict[Hashable, list[Row]] = defaultdict(list)
    for row in rows:
        found[row.item, _place(row)].append(row)
    return found


def _values(rows: Sequence[Row]) -> Hashable:
    weights: Counter[Hashable] = Counter()
    for row in rows:
        weights[row.series.result, row.name if row.kind == "junit" else "", row.numbers] += row.weight
    return frozenset(weights.items())


def _subject(labels: Labels) -> tuple[str, str, str]:
    return labels.article, labels.stage, labels.method


def _moment(labels: Labels) -> Hashable:
    return labels.day, labels.clock, labels.supersedes


def _differs(was: str, now: str) -> bool:
    return bool(was) and was != now and not is_slip(was, now)


def _names_another_requirement(old: Row, new: Row) -> bool:
    return not set(map(folded, old.series.verifies)) <= set(map(folded, new.series.verifies)) and not any(
        is_slip(was, now) for was in old.series.verifies for now in new.series.verifies
    )
