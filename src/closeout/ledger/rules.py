"""The rules that say which of a check's observations count. This step is pure, and reads no values."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from closeout.evidence.shared.observation import Observation
from closeout.ledger.dispositions import Disposition, Why
from closeout.model.slips import is_slip
from closeout.project.retest_links import Retests
from closeout.reading.tables import folded


@dataclass(frozen=True)
class Programme:
    """What the project says of its hardware. Names are folded."""

    # The current configuration of each declared article.
    configurations: Mapping[str, str]
    # The declared articles or, if there are none, those that some check names.
    articles: Collection[str]
    # The stages that some check names.
    stages: Collection[str]
    retests: Retests

    @cached_property
    def every_configuration(self) -> frozenset[str]:
        return frozenset(self.configurations.values()) - {""}

    def current(self, observation: Observation) -> frozenset[str]:
        """The configurations in which it counts. A result with no article may be of any article's."""
        built = self.configurations.get(folded(observation.article))
        return self.every_configuration if built is None else frozenset([built]) - {""}


@dataclass(frozen=True)
class Subject:
    """What a check is judged for: one article, or all of them together."""

    article: str
    stage: str
    as_of: datetime.date
    # The items that a retest may take the place of. An analysis cannot do without its inputs.
    replaceable: Collection[str]
    # The items in which a column gives each row its date.
    dated_by_row: Collection[str]


def resolve(observations: Iterable[Observation], subject: Subject, programme: Programme) -> list[Disposition]:
    """Each observation's labels are tested first, and then it is compared with the others."""
    labelled = [by_labels(observation, subject, programme) for observation in observations]
    if all(entry.why is None for entry in labelled) and not programme.retests:
        return labelled
    return list(beside_the_others(labelled, labelled, subject, programme))


def by_labels(observation: Observation, subject: Subject, programme: Programme) -> Disposition:
    """The first rule that applies gives the reason."""
    article, stage = folded(observation.article), folded(observation.stage)
    is_other_article = bool(subject.article) and article != folded(subject.article)
    if is_other_article and article in programme.articles:
        return Disposition(observation, Why.OTHER_ARTICLE)
    if stage and subject.stage and stage != folded(subject.stage):
        if stage in programme.stages:
            return Disposition(observation, Why.OTHER_STAGE)
        return Disposition(observation, Why.UNKNOWN_STAGE, is_meant=is_slip(observation.stage, subject.stage))
    if is_other_article and article and not programme.configurations:
        return Disposition(observation, Why.UNKNOWN_ARTICLE, is_meant=is_slip(observation.article, subject.article))
    if observation.day and observation.day > subject.as_of:
        return Disposition(observation, Why.FUTURE, is_meant=True)
    if is_other_article:
        return Disposition(observation, Why.NO_ARTICLE, is_meant=True)
    if current := programme.current(observation):
        if not observation.configurations and article in programme.configurations:
            return Disposition(observation, Why.NO_CONFIGURATION, is_meant=True)
        if observation.configurations and current.isdisjoint(map(folded, observation.configurations)):
            return Disposition(observation, Why.OTHER_CONFIGURATION, is_meant=True)
    return Disposition(observation)


def beside_the_others(
    entries: Iterable[Disposition], others: Sequence[Disposition], subject: Subject, programme: Programme
) -> Iterator[Disposition]:
    """Finds what came before a retest, or before a test of the current configuration, among `others`."""
    results = [entry.observation for entry in others if entry.why is None and entry.observation.result != "pending"]
    later = _LaterResults(results)
    for entry in entries:
        if entry.why is Why.OTHER_CONFIGURATION:
            yield from _before_a_change(entry, later, programme)
        elif entry.why is None and entry.observation.item in subject.replaceable:
            yield from _before_a_retest(entry, later, subject, programme)
        else:
            yield entry


class _LaterResults:
    """The latest result that counts, for each way in which the rules look one up."""

    def __init__(self, results: Sequence[Observation]) -> None:
        self._in_order = sorted(results, key=lambda result: (result.day or datetime.date.min, result.last_second))

    @cached_property
    def by_configurations(self) -> dict[frozenset[str], Observation]:
        return {frozenset(map(folded, result.configurations)): result for result in self._in_order}

    @cached_property
    def by_retest(self) -> dict[tuple[str, int | None, str], Observation]:
        """By item, block and article. A whole item is a retest through any of its blocks."""
        return {
            (result.item, block, folded(result.article)): result
            for result in self._in_order
            for block in (None, result.block)
        }

    @cached_property
    def by_superseded(self) -> dict[str, list[Observation]]:
        found = defaultdict(list)
        for result in self._in_order:
            for name in result.supersedes:
                found[name].append(result)
        return dict(found)


def _before_a_retest(
    entry: Disposition, later: _LaterResults, subject: Subject, programme: Programme
) -> Iterator[Disposition]:
    """A retest replaces a result only once it counts itself. It replaces none that came after it."""
    observation = entry.observation
    for link in programme.retests.of(observation):
        if not (retest := later.by_retest.get((*link.retest.key, folded(observation.article)))):
            continue
        is_dated_by_row = observation.item in subject.dated_by_row
        if is_dated_by_row and not observation.day:
            continue
        came_first, came_after = _order(observation, retest)
        # A person who names one result, or a table with no dates, has said which came first.
        replaced = ~came_after if link.names_one and not is_dated_by_row else came_first
        yield from _split(entry._replace(why=Why.SUPERSEDED, retest=retest), replaced)
        yield from _split(entry._replace(why=Why.BESIDE_RETEST, retest=retest, is_meant=True), ~replaced & ~came_after)
        if not came_after.any():
            return
        observation = observation.only(np.flatnonzero(came_after))
        entry = entry._replace(observation=observation)
    yield entry


def _before_a_change(entry: Disposition, later: _LaterResults, programme: Programme) -> Iterator[Disposition]:
    """Names of configurations have no order, so only dates or `supersedes` show that one is the earlier."""
    observation = entry.observation
    built, came_first = set(map(folded, observation.configurations)), np.zeros(len(observation.rows), bool)
    for name in {observation.item, observation.name, observation.reference}:
        for retest in later.by_superseded.get(name, ()):
            came_first |= ~_order(observation, retest)[1]
    if not any(is_slip(label, current) for label in built for current in programme.current(observation)):
        # A result that was carried over from this configuration is no new test.
        for result in (result for labels, result in later.by_configurations.items() if built.isdisjoint(labels)):
            came_first |= _order(observation, result)[0]
    yield from _split(entry._replace(why=Why.EARLIER_CONFIGURATION), came_first)
    yield from _split(entry, ~came_first) if len(came_first) else [entry]


def _order(observation: Observation, other: Observation) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are known to have come before the other's last row, and those known to have come after it."""
    size, day = len(observation.rows), observation.day
    if day and day == other.day and (clock := observation.clock) is not None and (last := other.last_second):
        return (clock > 0) & (clock < last), clock > last
    first, after = (day < other.day, day > other.day) if day and other.day else (False, False)
    return np.full(size, first), np.full(size, after)


def _split(entry: Disposition, mask: np.ndarray) -> Iterator[Disposition]:
    if mask.any():
        yield entry._replace(observation=entry.observation.only(np.flatnonzero(mask)))
