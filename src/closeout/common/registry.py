"""A mapping whose values are imported when first asked for, so that start-up pays only for what a project uses."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import TypeVar

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """`more` gives the names that plug-ins add. It is not called to look up one of `names`."""

    def __init__(
        self, names: Sequence[str], load: Callable[[str], T], more: Callable[[], Collection[str]] = tuple
    ) -> None:
        self._names, self._load, self._more = names, cache(load), more

    def __getitem__(self, name: str) -> T:
        if name not in self:
            raise KeyError(name)
        return self._load(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names or name in self._more()

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._names, *self._more()]))

    def __len__(self) -> int:
        return len({*self._names, *self._more()})
