"""The keys that differ between two declarations, each with the way in which it eases a check."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from closeout.closure.changes.change import shown
from closeout.closure.changes.lines import is_line, may_have_eased
from closeout.common.errors import Invalid
from closeout.model.easing import Eases, easing
from closeout.model.units import convert


class Edit(NamedTuple):
    path: tuple[str, ...]
    was: Any
    now: Any
    eases: Eases

    def __str__(self) -> str:
        nothing = "all" if self.eases in (Eases.WHEN_NARROWER, Eases.WHEN_FEWER) else "none"
        was, now = (shown(value, self.path[-1], nothing) for value in (self.was, self.now))
        return f"{'.'.join(self.path)}: {was} → {now}"

    @property
    def is_threshold(self) -> bool:
        return self.eases in (Eases.WHEN_LOWER, Eases.WHEN_HIGHER)

    def is_easier(self, improved: bool) -> bool:
        """`improved` says whether the result got better, which decides where no rule does."""
        was, now = self.was, self.now
        if self.is_threshold and (was is None or now is None):
            return now is None
        if self.is_threshold and isinstance(was, int | float) and isinstance(now, int | float):
            return (now < was) == (self.eases is Eases.WHEN_LOWER)
        if self.is_threshold and _is_quantity(was) and _is_quantity(now):
            try:
                size = convert(now[0], now[1], was[1], difference=True)
            except Invalid:
                # A share that has become an amount, say. A person must compare them.
                return True
            return bool(size != was[0] and (size < was[0]) == (self.eases is Eases.WHEN_LOWER))
        if self.is_threshold and is_line(was) and is_line(now):
            return may_have_eased(was, now, self.eases is Eases.WHEN_LOWER)
        if self.eases is Eases.WHEN_FEWER:
            return bool((now or 1) < (was or 1))
        if self.eases is Eases.WHEN_ADDED_OR_HIGHER:
            return bool((now or 0) > (was or 0))
        if self.eases is Eases.WHEN_SHORTER:
            # Anything but a new entry of the mapping itself may hide one that it replaces.
            is_entry = was is None and len(self.path) == 2
            dropped = was is not None and (now is None or any(entry not in now for entry in was))
            return dropped or (improved and not is_entry and not isinstance(now, list))
        if self.eases is Eases.WHEN_NARROWER:
            return bool(now) and (not was or any(entry not in now for entry in was))
        if self.eases is Eases.WHEN_CHANGED or (self.eases is Eases.WHEN_DECLARED and not was):
            return True
        return improved and self.eases not in (Eases.NEVER, Eases.AS_DATA, Eases.AS_DESIGN)


def _is_quantity(value: Any) -> bool:
    """Whether this is a size with its unit, as a declaration stores one."""
    return (
        isinstance(value, list) and len(value) == 2 and isinstance(value[0], int | float) and isinstance(value[1], str)
    )


def edits(model: type[BaseModel], old: Mapping[str, Any], new: Mapping[str, Any], *path: str) -> Iterator[Edit]:
    for key in {**old, **new}:
        if (was := old.get(key)) == (now := new.get(key)):
            continue
        eases = easing(model, (*path, key))
        # A mapping that comes or goes whole is one edit where its own key says what that means.
        whole = eases is not Eases.EITHER_WAY and (was is None or now is None)
        if not whole and all(isinstance(value, dict | None) for value in (was, now)):
            yield from edits(model, was or {}, now or {}, *path, key)
        else:
            yield Edit((*path, key), was, now, eases)
