"""The keys of an `assertion` check."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from closeout.checks.shared.base import Check
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common.errors import Invalid
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.formula import CONSTANTS, Formula
from closeout.model.units import Quantity, parse_quantity
from closeout.model.values import Name, PositiveCount, accepts
from closeout.reading.timeline import seconds_in

# The key that starts each form, and the other keys that the form takes.
_FORMS = {"always": ("while", "allow"), "when": ("then", "within", "hold"), "every": ("min", "max")}


def seconds(duration: Quantity | None) -> float:
    return float(f"{duration.value * seconds_in(duration.unit):.14g}") if duration else 0.0


def _duration(text: Any) -> Quantity:
    duration = parse_quantity(text)
    if not duration.unit or seconds(duration) <= 0:
        raise Invalid(f"'{text}' is not a duration", "Write a number above 0 and a unit, such as 50 ms.")
    return duration


def _well_formed(text: str) -> str:
    Formula(text).require_condition()
    return text


# Stored in seconds, so that the gate can tell which way a change goes.
Duration = Annotated[
    Quantity, BeforeValidator(_duration), PlainSerializer(seconds), accepts("string", examples=["50 ms"])
]
Condition = Annotated[Name, AfterValidator(_well_formed)]


class Assertion(Check):
    """A condition always holds, follows a trigger in time, or recurs at the right interval."""

    kind: Literal["assertion"]
    time: Annotated[Name | None, Eases.EITHER_WAY] = Field(None, description="The column of times or time stamps.")
    timing: Annotated[Literal["sampled", "events"], Eases.WHEN_DECLARED] = Field(
        "sampled", description="With events, times are exact and every matching row is an occurrence."
    )
    always: Annotated[Condition | None, Eases.WHEN_CHANGED] = Field(None, description="What every row must meet.")
    while_: Annotated[Condition | None, Eases.WHEN_CHANGED] = Field(
        None, alias="while", description="The rows to which 'always' applies."
    )
    allow: Annotated[Duration | None, Eases.WHEN_ADDED_OR_HIGHER] = Field(
        None, description="How long an excursion may last."
    )
    when: Annotated[Condition | None, Eases.WHEN_CHANGED] = Field(None, description="The trigger.")
    then: Annotated[Condition | None, Eases.WHEN_CHANGED] = Field(None, description="The response to each trigger.")
    within: Annotated[Duration | None, Eases.WHEN_HIGHER] = Field(None, description="The longest time to respond.")
    hold: Annotated[Duration | None, Eases.WHEN_LOWER] = Field(None, description="How long the response must last.")
    every: Annotated[Condition | None, Eases.WHEN_CHANGED] = Field(None, description="The event that must recur.")
    min: Annotated[Duration | None, Eases.WHEN_LOWER] = Field(None, description="The shortest interval allowed.")
    max: Annotated[Duration | None, Eases.WHEN_HIGHER] = Field(None, description="The longest interval allowed.")
    occurrences: Annotated[PositiveCount, Eases.WHEN_LOWER] = Field(
        1, description="How often 'when', 'while' or 'every' must occur in each log."
    )
    max_gap: Annotated[Duration | None, Eases.WHEN_DECLARED] = Field(
        None, description="The longest time between two rows that is not a gap."
    )

    takes: ClassVar = {"evidence": ("measurements",)}
    reads_any_cell: ClassVar = True

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key, value in self._keys().items() if value is not None]
        if len(forms := [form for form in _FORMS if form in given]) != 1:
            raise Invalid(
                "an assertion needs exactly one of 'always', 'when' and 'every'", "Write a check for each.", *forms[1:2]
            )
        for form, keys in _FORMS.items():
            if form != forms[0] and (stray := next((key for key in keys if key in given), None)):
                remedy = f"Remove it. To join two conditions, write 'and' between them in '{forms[0]}'."
                raise Invalid(f"'{stray}' goes with '{form}', and not with '{forms[0]}'", remedy, stray)
        if self.when and not (self.then and self.within):
            raise Invalid("'when' needs 'then' and 'within'", "Add them, such as then: flow > 2, within: 50 ms.")
        if self.every and not (self.min or self.max):
            raise Invalid("'every' needs 'min' or 'max'", "Add the interval's limit, such as max: 65 s.")
        if self.min and self.max and seconds(self.min) > seconds(self.max):
            raise Invalid(f"'min', {self.min}, is above 'max', {self.max}", "Swap or correct them.", "min")
        if (self.limit or self.max_gap) and not self.time:
            raise Invalid("'time' is missing", "Name the column of times.")
        if self.allow and seconds(self.max_gap) > seconds(self.allow):
            raise Invalid("a gap this long could hide an excursion", "Make it no longer than 'allow'.", "max_gap")
        if not any(self._columns_in(text) for text in self.conditions.values()):
            raise Invalid("the condition names no column", "Write one such as bus >= 26 V.", forms[0])
        return self

    def _keys(self) -> dict[str, Any]:
        return {field.alias or name: getattr(self, name) for name, field in type(self).model_fields.items()}

    @property
    def conditions(self) -> dict[str, str]:
        keys = self._keys()
        return {key: keys[key] for key in ("always", "while", "when", "then", "every") if keys[key]}

    @property
    def limit(self) -> Quantity | None:
        """None where no duration is judged."""
        return self.allow or self.within or self.max or self.min

    @property
    def finest(self) -> Quantity | None:
        """The shortest duration that the log must resolve."""
        return min(filter(None, (self.limit, self.hold, self.min)), key=seconds, default=None)

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        if self.when:
            hold = f", and for at least {self.hold}" if self.hold else ""
            return f"{self.then} within {self.within} of each time that {self.when}{hold}"
        if self.every:
            ends = [f"{words} {limit}" for words, limit in (("at least", self.min), ("at most", self.max)) if limit]
            return f"{self.every} at intervals of {' and '.join(ends)}"
        scope = f"while {self.while_}" if self.while_ else "in every row"
        return f"{self.always} {scope}" + (f", except for up to {self.allow} at a time" if self.allow else "")

    def _columns_in(self, condition: str) -> list[str]:
        return [name for name in Formula(condition).names if name not in CONSTANTS]

    def column_names(self) -> list[str]:
        named = (name for text in self.conditions.values() for name in self._columns_in(text))
        return list(dict.fromkeys([*filter(None, [self.time]), *named]))

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, column) for name in self.evidence for column in self.column_names())

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        """One column may meet several units, so `unit_doubts` goes by each comparison."""
        yield from ()

    def check_against(self, store: SummaryStore) -> None:
        # The logs module needs this class.
        from closeout.checks.kinds.assertion.logs import check_columns

        check_columns(self, store)
