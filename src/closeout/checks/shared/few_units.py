"""The warning `few_units`: a verified check that would not hold if each unit counted only once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from closeout.checks.shared.base import RiskedCheck
from closeout.checks.shared.outcome import Guard
from closeout.common import display
from closeout.evidence.kinds.events import EventRecord
from closeout.evidence.kinds.exposure import TimeOnTest
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared.summary import S, Summary, SummaryStore
from closeout.model.codes import Code
from closeout.reading.tables import folded
from closeout.stats.binomial import Tally
from closeout.stats.dependence import UnitTrials, once_per_unit
from closeout.stats.exposure import Record
from closeout.stats.numbers import at_least

_DOUBT = "The check does not hold if each unit counts only once, so a fault that only some units have could be missed."
_REMEDY = (
    "Test more units. If repeated results from one unit are as good as results from new units, say why with "
    "independent: REASON."
)


@dataclass(frozen=True)
class OncePerUnit:
    """The evidence with each unit counted for one mission at most."""

    whole: SummaryStore
    reduced: dict[str, Summary]
    # The fewest units behind any set of samples or readings that names its units.
    sampled_units: int | None = None

    def summary(self, evidence_id: str, kind: type[S]) -> S:
        found = self.reduced.get(evidence_id) or self.whole.summary(evidence_id, kind)
        assert isinstance(found, kind)
        return found


def few_units(
    check: RiskedCheck,
    store: SummaryStore,
    pools: Iterable[Sequence[str]],
    holds: Callable[[OncePerUnit], bool],
    mission: float | None = None,
    cycles: int = 1,
) -> Iterator[Guard]:
    """For a check that is verified. A pool is the items that are added together, and `holds` judges the check again.

    One mission is `cycles` trials, or a `mission` of exposure.
    """
    if check.independent:
        return
    reduced, findings, sampled = dict[str, Summary](), list[str](), list[int]()
    for names in dict.fromkeys(tuple(sorted(pool)) for pool in pools if pool):
        items = [store.summary(name, Summary) for name in names]
        if trials := [item for item in items if isinstance(item, TrialCounts)]:
            finding = _reduce_trials(trials, cycles, reduced)
        elif timed := [item for item in items if isinstance(item, TimeOnTest)]:
            finding = _reduce_exposure(timed, mission, reduced)
        else:
            finding = _count_sampled_units(items, sampled)
        if finding:
            findings.append(f"In {display.series(names, 4)}, {finding}.")
    if findings and not holds(OncePerUnit(store, reduced, min(sampled, default=None))):
        yield Guard(Code.FEW_UNITS, " ".join([*findings, _DOUBT]), _REMEDY)


def _reduce_trials(items: Sequence[TrialCounts], cycles: int, reduced: dict[str, Summary]) -> str:
    named, unnamed = dict[str, UnitTrials](), list[UnitTrials]()
    for item in items:
        factor = item.accelerated.factor if item.accelerated else 1.0
        as_run = item.accelerated.tally if item.accelerated else item.tally
        for article, tally in (item.articles or {_only_article(item): as_run}).items():
            if not article:
                # Nothing says that these trials share a unit, so each is taken to have had a new one.
                unnamed += [
                    UnitTrials(Tally(1, 0), factor, tally.successes),
                    UnitTrials(Tally(0, 1), 0, tally.failures),
                ]
            elif tally.trials:
                before = named.get(folded(article), UnitTrials(Tally(), 0))
                in_use = before.successes_in_use + factor * tally.successes
                named[folded(article)] = UnitTrials(before.as_run.plus(tally), in_use)
    records = [*named.values(), *unnamed]
    once, counted = once_per_unit(records, cycles), sum(item.tally.trials for item in items)
    if once.trials >= counted:
        return ""
    reduced |= {item.id: replace(item, tally=Tally(), accelerated=None) for item in items}
    reduced[items[0].id] = replace(items[0], tally=once, accelerated=None)
    units = display.count(sum(record.units for record in records), "unit")
    bound = "at most " if any(record.units for record in unnamed) else ""
    return f"the {counted:,} trials that are counted come from {bound}{units}"


def _reduce_exposure(items: Sequence[TimeOnTest], mission: float | None, reduced: dict[str, Summary]) -> str:
    # Each is the exposure of a unit, and the number of units that have it.
    ages, named = list[tuple[float, int]](), defaultdict[str, float](float)
    for item in items:
        if item.units == 1 and (article := _only_article(item)):
            named[folded(article)] += item.record.exposure
        elif isinstance(item, EventRecord):
            ages += [(history.length, 1) for history in item.histories]
        else:
            ages.append((item.age, item.units))
    ages += [(age, 1) for age in named.values()]
    units, counted = sum(number for _, number in ages), sum(item.record.exposure for item in items)
    if mission:
        once = sum(min(age, mission) * number for age, number in ages)
        finding = f"{display.number(counted / mission)} missions of exposure come from {display.count(units, 'unit')}"
    else:
        # With no mission to measure the time against, only a lone unit is certain to be too few.
        once, finding = counted if units > 1 else 0.0, "all the exposure comes from 1 unit"
    if at_least(once, counted):
        return ""
    for item in items:
        reduced[item.id] = replace(item, record=Record(once * item.record.exposure / counted, item.record.failures))
    return finding


def _count_sampled_units(items: Sequence[Summary], sampled: list[int]) -> str:
    blocks = [block for item in items for block in item.observations if len(block.rows)]
    if not blocks or not all(block.article for block in blocks):
        return ""
    sampled.append(len({folded(block.article) for block in blocks}))
    return f"the values come from {display.count(sampled[-1], 'unit')}"


def _only_article(item: Summary) -> str:
    articles = {block.article for block in item.observations}
    return articles.pop() if len(articles) == 1 else ""
