"""The retests that are declared for each result."""

from typing import NamedTuple

from closeout.evidence.shared.observation import Observation


class RetestLink(NamedTuple):
    retest: Observation
    # Its `supersedes` picks out one result, and not several rows that share a reference.
    names_one: bool


class Retests(dict[tuple[str, int | None], list[RetestLink]]):
    """By the key of the result that they replace."""

    def of(self, observation: Observation) -> list[RetestLink]:
        """A retest of a whole item is a retest of each of its blocks."""
        whole = self.get((observation.item, None), [])
        return whole if observation.block is None else [*self.get(observation.key, ()), *whole]
