"""The scale on which a check judges, and what a unit's text leaves in doubt there."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.spellings import readings
from closeout.model.units import as_nautical, convert, difference_in, is_unfit, matched, ratio, same_unit

DIFFERENCE = "Whether degrees are differences, such as a rise, and not temperatures. Asked for where in doubt."

_DIFFERENCE_WORDS = re.compile(
    r"\b(?:rises?|delta\w*|d ?t|d ?temp\w*|diff|differen\w+|gradient|margin|increase|decrease|change|drop|swing"
    r"|drift|err|error|offset|bias|deviation|spread|span|overshoot|undershoot|excursion|uncertainty|tolerance"
    r"|stability|(?:non)?uniformity|superheat|subcool\w*|self ?heating|above|amplitude|ripple"
    r"|(?:temp|t)(?:rise|diff))\b|[δ∆]"
)
_TEMPERATURE_WORDS = re.compile(r"\b(?:temp|temperature|t)\b")
_NANOMETRE_WORDS = re.compile(r"wave|lambda|λ|thick|rough|film|coat|\bwfe\b|\bopd\b")
# Kelvins below the first are rare as temperatures, unless the other side is as cold as the second.
_FEW_KELVINS, _COLD_KELVINS = 173.0, 213.0


class Scale(NamedTuple):
    unit: str
    # None where the user has not said.
    difference: bool | None = None
    # What values are compared with, such as limits. Their size shows what the unit is likely to mean.
    marks: tuple[float, ...] = ()

    @property
    def target(self) -> str:
        """The unit to convert to."""
        return difference_in(self.unit) if self.difference else self.unit

    def express(self, name: str, values: np.ndarray, unit: str) -> np.ndarray:
        self.refuse_doubt(name, values, unit)
        return convert(values, unit, self.target)

    def refuse_doubt(self, name: str, values: np.ndarray, unit: str, holder: str = "the check") -> None:
        if not unit or not self.unit or unit == self.unit or is_unfit(unit, self.unit):
            return
        matched(unit, self.unit)
        if self.difference is None and zeros_differ(unit, self.unit):
            sides = [(unit, [middle(values)]), (self.unit, list(self.marks))]
            is_cold = any(convert(value, own, "K") < _COLD_KELVINS for own, at in sides if _zero(own) for value in at)
            if named_as_difference(name) or (
                not is_cold and any(few_kelvins(name, own, max(at)) for own, at in sides if at)
            ):
                raise ask_if_difference(f"'{name}', in {unit} against {self.unit},", holder)
        for own, other, sizes in ((unit, self.unit, self.marks), (self.unit, unit, (middle(np.abs(values)),))):
            if may_be_nautical(name, own) and as_nautical(other) == other and _suits_miles(own, other, sizes):
                raise ask_if_nautical(name)


def all_alike(units: Sequence[str]) -> bool:
    """Whether values in these need no conversion. Blank units are passed over."""
    stated = [unit for unit in units if unit]
    return all(same_unit(stated[0], other) and not _hides_miles(stated[0], other) for other in stated[1:])


def middle(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else math.nan


def zeros_differ(unit: str, other: str) -> bool:
    """Whether a temperature and a difference would convert differently."""
    if not unit or not other or unit == other or is_unfit(unit, other):
        return False
    return matched(unit, other)[0].level == "temperature" and convert(0.0, unit, other) != 0


def named_as_difference(name: str) -> bool:
    return bool(_DIFFERENCE_WORDS.search(_words(name)))


def few_kelvins(name: str, unit: str, value: float) -> bool:
    return not _zero(unit) and convert(value, unit, "K") < _FEW_KELVINS and not _TEMPERATURE_WORDS.search(_words(name))


def may_be_nautical(name: str, unit: str) -> bool:
    return as_nautical(unit) != unit and not _NANOMETRE_WORDS.search(_words(name))


def ask_if_difference(subject: str, holder: str) -> Invalid:
    return Invalid(
        f"{subject} could be a temperature or a difference of temperatures",
        f"Add difference: true to {holder} for a rise or the like, or difference: false for a temperature.",
    )


def ask_if_nautical(name: str) -> Invalid:
    return Invalid(
        f"for '{name}', nm could be nanometres or nautical miles",
        "Write nmi or nanometer in its place: under the evidence's 'units' for a column, or else as 'unit'.",
    )


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d](?<!∆)", " ", name).casefold()


def _zero(unit: str) -> float:
    return readings(unit)[0].zero


def _hides_miles(unit: str, other: str) -> bool:
    return (as_nautical(unit) != unit) != (as_nautical(other) != other) and convert(1.0, unit, other) != 1


def _suits_miles(unit: str, other: str, sizes: Sequence[float]) -> bool:
    """Whether the other side, at about a foot or more, is far nearer to a nautical mile than to a nanometre."""
    size = max((abs(size) for size in sizes if math.isfinite(size)), default=0) or 1.0
    steps = [matched(other, own) for own in (unit, as_nautical(unit))]
    small, large = (abs(math.log10(size) + math.log10(ratio(first.step, second.step))) for first, second in steps)
    return large < small - 4
