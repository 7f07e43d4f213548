"""Which way a key makes its check easier. Each field says so in its annotation, and the gate reads it there."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from closeout.model.declaration import models_in


class Eases(Enum):
    # A threshold. Taking it away eases too.
    WHEN_LOWER = auto()
    WHEN_HIGHER = auto()
    # A share that must pass, in which nothing declared means all.
    WHEN_FEWER = auto()
    # An allowance that is zero unless it is declared.
    WHEN_ADDED_OR_HIGHER = auto()
    # It sets a guard aside, or counts other systems' evidence.
    WHEN_DECLARED = auto()
    # A list or a mapping that may only grow.
    WHEN_SHORTER = auto()
    # A selection, in which nothing listed means all.
    WHEN_NARROWER = auto()
    # A condition, whose two wordings only a person can compare.
    WHEN_CHANGED = auto()
    # No rule says which way, so its effect on the result does.
    EITHER_WAY = auto()
    NEVER = auto()
    # Evidence only: the data themselves, which are judged by what they still hold.
    AS_DATA = auto()
    # Evidence only: the design that is simulated, which is tested again as soon as it changes.
    AS_DESIGN = auto()


def declared_easing(field: FieldInfo) -> Eases | None:
    return next((mark for mark in field.metadata if isinstance(mark, Eases)), None)


def easing(model: type[BaseModel], path: Sequence[str]) -> Eases:
    """What the innermost key on this path declares."""
    found, models, names = Eases.EITHER_WAY, [model], 0
    for step in path:
        fields = {field.alias or name: field for own in models for name, field in own.model_fields.items()}
        if names:
            names -= 1
        elif field := fields.get(step):
            inherited = found if found is Eases.NEVER else Eases.EITHER_WAY
            found, models = declared_easing(field) or inherited, list(models_in(field.annotation))
            names = _mappings_deep(field.annotation)
    return found


def _mappings_deep(annotation: Any) -> int:
    """How many steps below a key are the user's own names."""
    return (get_origin(annotation) is dict) + max(map(_mappings_deep, get_args(annotation)), default=0)
