"""Compares one check's rows in two ledgers. An earlier row that is gone, changed or set aside must not help it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

from closeout.closure.changes.conditions import moved_rows
from closeout.closure.changes.copies import Copies
from closeout.closure.changes.harm import Harm, described
from closeout.closure.changes.long_series import has_lost_values
from closeout.closure.changes.pairing import Pairing, by_size, is_filled_in, place_of, subject_of, total_weight
from closeout.closure.changes.rows import Labels, Ledgers, Row
from closeout.model.results import WORST_FIRST, CheckResult
from closeout.model.slips import is_slip
from closeout.model.stored_rows import HOLDS_OPEN
from closeout.reading.tables import folded

Finding = tuple[str, Row]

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
    "no_condition",
    "unlisted_condition",
    "no_limit",
    "set_aside",
    # `rewording_changes` says whether a suspect pass came back honestly.
    "suspect",
)

_GONE = "was deleted, changed or left out"
_SET_ASIDE = "no longer counts, and no new test has replaced it"
_RELABELLED = "is an earlier result with new labels"
_MOVED = "is an earlier result that now has another condition"
_REVIVED = "now counts, though it is not new"
_COPIED = "is a copy of an earlier result, and not a new test"
_MISTYPED = "is left out because its mistyped article has been declared as another unit"


class RowComparison:
    def __init__(self, old: CheckResult, new: CheckResult, ledgers: Ledgers, improved: bool) -> None:
        self._old, self._new, self._ledgers, self._improved = old, new, ledgers, improved
        self._harm = Harm(old, ledgers.units, keeps_verdict=old.verdict == new.verdict)
        self._rows = Pairing(ledgers.old.rows_of_check(old), ledgers.new.rows_of_check(new), self._harm, ledgers)

    def loosenings(self) -> Iterator[str]:
        found = defaultdict(list)
        for how, row in (*self._losses(), *self._changes(), *self._arrivals(), *self._mistyped(), *self._long_losses()):
            found[how].append(row)
        if self._old.conditions and self._new.conditions:
            for row in moved_rows(self._rows.before, self._rows.after):
                found[_MOVED].append(row)
        for how, rows in found.items():
            yield f"{described(rows)}{',' if rows[1:] or rows[0].weight > 1 else ''} {how}"

    @cached_property
    def explains_improvement(self) -> bool:
        """Results were added or completed, or a label was corrected so that its row counts."""
        corrected = any(new.counts and not old.counts for old, new in (*self._rows.unchanged, *self._rows.relabelled))
        completed = any(None in old.numbers or old.is_pending or old.kind == "junit" for old, _ in self._rows.edited)
        is_rounded = bool(self._rows.converted) and self._old.verdict == self._new.verdict
        return bool(self._fresh) or corrected or completed or is_rounded

    @property
    def keeps_every_row(self) -> bool:
        return not any(row.counts and not row.is_pending for row in self._rows.lost)

    @property
    def has_new_failures(self) -> bool:
        return any((row.counts or row.why in _REPLACED) and self._harm.is_adverse(row) for row in self._rows.gained)

    @property
    def sets_more_aside(self) -> bool:
        return any(row.why in ("set_aside", "filtered") and self._harm.is_adverse(row) for row in self._rows.gained)

    def _has_new_files(self, rows: Sequence[Row]) -> bool:
        return any(self._ledgers.has_new_files(name) for name in {row.item for row in rows})

    @cached_property
    def _fresh(self) -> list[Row]:
        """The results that count, and that the project did not have before."""
        arrived = [new for old, new in self._rows.edited if old.is_pending or old.content != new.content]
        long = [row for row in self._rows.after if row.series.sketch and not self._ledgers.is_same(row.item)]
        gained = [row for row in self._rows.gained if self._ledgers.is_new(row) or self._is_newly_linked(row)]
        return [row for row in (*gained, *arrived, *long) if row.counts and not row.is_pending]

    @cached_property
    def _retested(self) -> set[str]:
        return {row.labels.article for row in self._fresh}

    def _is_newly_linked(self, row: Row) -> bool:
        return row.item not in self._old.rows_judged

    def _losses(self) -> Iterator[Finding]:
        lost = [
            row for row in self._rows.lost if self._matters(row) and not (self._rows.is_rerun and row.kind == "samples")
        ]
        successors = defaultdict(list)
        for row in (row for row in self._rows.gained if row.counts):
            successors[_group(row)].append(row)
        by_group = defaultdict(list)
        for row in lost:
            by_group[_group(row)].append(row)
        for group, rows in by_group.items():
            later = successors[group]
            if (
                total_weight(rows) != total_weight(later)
                or rows[0].kind == "items"
                or (self._rows.has_grown and not rows[0].numbers)
            ):
                yield from ((_GONE, row) for row in rows if self._is_missed(row))
                continue
            # As many rows have come as have gone, so these were edited in place.
            order = self._harm.excess if self._harm.has_limits else by_size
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
        if row.why == "no_limit":
            return True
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
        return any(row.counts and self._harm.is_adverse(row) for row in self._rows.before)

    @cached_property
    def _worst(self) -> dict[str, float]:
        """By article, the worst of the earlier readings that still count."""
        worst = defaultdict[str, float](lambda: -float("inf"))
        for _, row in (*self._rows.unchanged, *self._rows.converted, *self._rows.relabelled):
            if row.counts and row.numbers[:1] not in ((), (None,)):
                article = row.labels.article if self._old.articles else ""
                worst[article] = max(worst[article], self._harm.excess(row))
        return worst

    def _changes(self) -> Iterator[Finding]:
        for old, new in self._rows.edited:
            if old.kind == "items":
                helps = self._harm.is_eased(old, new)
            elif old.kind == "junit":
                helps = old.series.result == "fail" and new.is_pending
            else:
                helps = not old.is_pending and bool(self._harm.is_better(old, new)) and self._is_missed(old)
            if helps and self._matters(old):
                yield _GONE, old
        pairs = (*self._rows.unchanged, *self._rows.converted, *self._rows.relabelled)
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
        is_as_it_was = is_filled_in(old.labels, new.labels)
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
        moved = any(_differs(one, other) for one, other in zip(subject_of(was)[1:], subject_of(now)[1:], strict=True))
        is_lifted = old.why in (*_REPLACED, "beside_retest") and was.configurations == now.configurations
        is_other_lot = _differs(was.lot, now.lot)
        return self._improved and not is_backdated and (is_other_article or moved or is_lifted or is_other_lot)

    def _arrivals(self) -> Iterator[Finding]:
        """A row that is new to the check may be an old row of the project, or a copy of one."""
        arrived = [*self._rows.gained, *(new for old, new in self._rows.edited if old.is_pending)]
        arrived = [row for row in arrived if row.counts and not (self._rows.is_rerun and row.kind == "samples")]
        copies = Copies(self._old.kind, self._rows.before, self._harm, self._ledgers, self._improved)
        yield from ((_COPIED, row) for row in copies.among(arrived))
        passes = [row for row in arrived if not self._harm.is_adverse(row)] if self._improved else []
        # A check may come to pick more of a report's tests, and may be linked to an item that was there.
        linked = (row for row in passes if row.kind != "junit" and not self._is_newly_linked(row))
        yield from ((_REVIVED, row) for row in self._ledgers.existing(linked))
        for row in filter(self._ledgers.is_new, passes):
            earlier = self._ledgers.earlier_form(row)
            if earlier and (self._is_reassigned(earlier, row) or _names_another_requirement(earlier, row)):
                yield _RELABELLED, row

    def _mistyped(self) -> Iterator[Finding]:
        old, new = self._ledgers.old, self._ledgers.new
        declared = new.articles.keys() - old.articles.keys() - set(old.renamed.values())
        meant = [*self._new.articles, *(name for name in old.results.project.articles if folded(name) in new.articles)]
        for row in (row for row in self._rows.after if row.why == "other_article" and row.labels.article in declared):
            is_adverse = self._harm.is_adverse(row) or row.state[-1] in "?!"
            if is_adverse and any(is_slip(row.series.article, name) for name in meant):
                yield _MISTYPED, row

    def _long_losses(self) -> Iterator[Finding]:
        sides = [defaultdict[Hashable, list[Row]](list), defaultdict[Hashable, list[Row]](list)]
        for rows, side in zip((self._rows.before, self._rows.after), sides, strict=True):
            for row in (row for row in rows if self._rows.is_long(row)):
                side[place_of(row)].append(row)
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
    """Whether its margin is wider, or the verdict of one of its articles or conditions is better."""
    if WORST_FIRST.index(new.verdict) < WORST_FIRST.index(old.verdict):
        return False
    ranks = ([WORST_FIRST.index(verdict) for verdict in check.articles.values()] for check in (old, new))
    if len(old.articles) == len(new.articles) and any(now > was for was, now in zip(*map(sorted, ranks), strict=True)):
        return True
    by_name = (
        WORST_FIRST.index(after.get(name, was)) > WORST_FIRST.index(was)
        for before, after in ((old.articles, new.articles), (old.conditions, new.conditions))
        for name, was in before.items()
    )
    margins = (old.margin_fraction, new.margin_fraction)
    was, now = (old.margin, new.margin) if None in margins else margins
    return any(by_name) or (was is not None and now is not None and now > was + 1e-6 * abs(was))


def _group(row: Row) -> Hashable:
    return row.slot, row.labels.article, row.series.result, row.counts


def _moment(labels: Labels) -> Hashable:
    return labels.day, labels.clock, labels.supersedes


def _differs(was: str, now: str) -> bool:
    return bool(was) and was != now and not is_slip(was, now)


def _names_another_requirement(old: Row, new: Row) -> bool:
    return not set(map(folded, old.series.verifies)) <= set(map(folded, new.series.verifies)) and not any(
        is_slip(was, now) for was in old.series.verifies for now in new.series.verifies
    )
