"""All that was read for one item of evidence: its observations, and a summary of any of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from closeout.common.errors import Place
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.model.results import Caution
from closeout.reading.tables.header import key
from closeout.reading.tables.stated_units import bare_key


class Recording:
    """This class serves for an item that is a single result. Tables and test reports have subclasses."""

    # Each says that the declaration gives one label, and the rows give another.
    contradictions: Sequence[Caution] = ()
    # Whether a column gives each row its own date.
    dates_rows = False

    def __init__(self, declared: Observation, whole: Summary) -> None:
        self.declared, self.size = declared, 1
        # The blocks that the declaration keeps, numbered from 0. `whole` is their summary.
        self.observations = [declared._replace(block=0)]
        self.whole = replace(whole, observations=self.observations)

    def summary(self, observations: Sequence[Observation], any_quantity: bool = False) -> Summary:
        """With `any_quantity`, readings answer for whichever quantity a check asks."""
        return self.whole

    def place(self, row: int) -> Place:
        return self.declared.place

    def naming_requirements(self) -> list[Observation]:
        """Its parts that say which requirements they are for."""
        return []

    def as_signed(self) -> "Recording":
        """As sign-offs hash it: with only the labels that its declaration names."""
        return self

    def about(self, quantities: Sequence[str]) -> list[Observation]:
        """The blocks that hold these quantities. A block with no quantity of its own holds them all."""
        if not quantities or not self.by_quantity or "" in self.by_quantity:
            return self.observations
        names = dict.fromkeys(name for quantity in quantities for name in self._full_names(key(quantity)))
        return [block for name in names for block in self.by_quantity[name]]

    def _full_names(self, name: str) -> list[str]:
        """The rows of "Ripple / V" answer to "Ripple", unless other rows have exactly that name."""
        return [name] if name in self.by_quantity else self._by_bare_name.get(name, [])

    @cached_property
    def _by_bare_name(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name, blocks in self.by_quantity.items():
            found[bare_key(blocks[0].quantity)].append(name)
        return dict(found)

    @cached_property
    def by_quantity(self) -> dict[str, list[Observation]]:
        found = defaultdict(list)
        for block in self.observations:
            found[block.quantity and key(block.quantity)].append(block)
        return dict(found)
