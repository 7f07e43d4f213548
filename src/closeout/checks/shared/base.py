"""What the declaration of every kind of check has."""

from collections.abc import Collection, Iterator, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, TypeAdapter, ValidationError, model_validator

from closeout.campaign.study import Demand
from closeout.checks.shared import conditions
from closeout.checks.shared.conditions import Condition, VaryingLimit
from closeout.checks.shared.unit_guards import UnitRead, units_of
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.methods import Method
from closeout.model.use import HOURS, UseUnit
from closeout.model.values import Ids, Probability, Reason, Text, Texts, parse_probability
from closeout.stats.numbers import complement

# For a link that takes evidence of every kind.
ANY_KIND: tuple[str, ...] = ()

MOST_RISK = 0.999


class Link(NamedTuple):
    """A check's use of one item of evidence."""

    path: KeyPath
    id: str
    role: str
    kinds: tuple[str, ...]

    def takes(self, kind: str) -> bool:
        return self.kinds == ANY_KIND or kind in self.kinds


class Suspects(NamedTuple):
    """The rows that could make a check worse, among some that it does not count."""

    mask: np.ndarray
    # Each is bad in itself. Otherwise only judging them beside the rows that count can tell.
    are_failures: bool


class Check(Declaration):
    """The keys that every check has, and its links to evidence."""

    kind: str
    method: Annotated[Method, Eases.NEVER] = "test"
    evidence: Annotated[Ids, Eases.WHEN_SHORTER] = Field([], description="The system's own evidence.")
    level: Annotated[Text, Eases.NEVER] = Field(
        "", description="For the control matrix.", examples=["equipment", "subsystem", "system"]
    )
    stage: Annotated[Text, Eases.EITHER_WAY] = Field(
        "", description="Evidence from another stage does not count.", examples=["qualification", "acceptance"]
    )
    articles: Annotated[Ids, Eases.WHEN_SHORTER] = Field([], description="Each is judged alone, and all must hold.")
    for_each: Annotated[dict[str, Texts], Eases.WHEN_SHORTER] = Field(
        {}, description="Columns and their values. Every combination needs its own data, and is judged alone."
    )
    facility: Annotated[Text, Eases.NEVER] = Field("", description="Where it is done.")
    plan_reference: Annotated[Text, Eases.NEVER] = Field("", description="The plan or procedure that it follows.")
    proposed: Annotated[bool, Eases.EITHER_WAY] = Field(
        False, description="Holds the check open until a person accepts it by removing this key."
    )

    # For each key that lists evidence, the kinds that it takes.
    takes: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Roles that may not share an item or a row, in themselves or with each other.
    counted_together: ClassVar[tuple[tuple[str, ...], ...]] = (("evidence", "prior"),)
    # Whether evidence that does not count can leave a gap in what does. `left_out` then names the gap.
    needs_every_part: ClassVar[bool] = False
    # Whether it can judge a row that has text or a blank in the columns that it reads.
    reads_any_cell: ClassVar[bool] = False
    # Whether its test is meant to bring out both outcomes, so that only `suspects` can tell which rows are failures.
    failures_are_data: ClassVar[bool] = False

    # The limits that differ by condition. The fields themselves hold those of the first condition.
    _varying: tuple[VaryingLimit, ...] = PrivateAttr(())
    # For each condition, the fields that differ from one condition to another.
    _fields_in: dict[Condition, dict[str, Any]] | None = PrivateAttr(None)

    @model_validator(mode="wrap")
    @classmethod
    def _limits_by_condition(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Each condition's limits are validated as a plain check, so no kind of check needs to know of conditions."""
        if not (isinstance(data, dict) and (limits := list(conditions.varying_limits(data)))):
            check = validate(data)
            if check.for_each:
                conditions.refuse_faults(cls, check.for_each, [])
            return check
        try:
            for_each = TypeAdapter(dict[str, Texts]).validate_python(data.get("for_each") or {})
        except ValidationError:
            raise Invalid("'for_each' must be a mapping", "Write it as {COLUMN: [VALUES]}.", "for_each") from None
        conditions.refuse_faults(cls, for_each, limits)
        every = conditions.combinations(conditions.condition_values(for_each, limits))
        plain = {condition: cls._plain(data, condition) for condition in every}
        # Limits can be compared with each other only in one unit.
        if (
            units := [unit for one in plain.values() if (unit := getattr(one, "unit", ""))]
        ) and "unit" in cls.model_fields:
            data = data | {"unit": units[0]}
            plain = {condition: cls._plain(data, condition) for condition in every}
        check, first = validate(conditions.declared_in(data, every[0])), plain[every[0]]
        names = [name for name, value in first if any(getattr(one, name) != value for one in plain.values())]
        check._fields_in = {condition: {name: getattr(one, name) for name in names} for condition, one in plain.items()}
        meanings = {condition: one.meaning() for condition, one in plain.items()}
        check._varying = tuple(conditions.as_meant(limit, meanings) for limit in limits)
        return check

    @classmethod
    def _plain(cls, data: dict[str, Any], condition: Condition) -> Self:
        try:
            return cls.model_validate(conditions.declared_in(data, condition))
        except ValidationError as error:
            first = error.errors()[0]
            if not isinstance(fault := first.get("ctx", {}).get("error"), Invalid):
                raise
            cause = f"for {conditions.in_words(condition)}, {fault.cause}"
            raise Invalid(cause, fault.remedy, *first["loc"], *fault.path) from None

    def condition_values(self) -> dict[str, list[str]]:
        """The columns of `for_each`, and then any others that its limits depend on, each with its values."""
        return conditions.condition_values(self.for_each, self._varying)

    def has_limits_by(self, column: str) -> bool:
        return any(limit.is_by(column) for limit in self._varying)

    def under(self, condition: Condition) -> Self:
        """With the limits of one condition."""
        if not self._fields_in:
            return self
        check = self.model_copy(update=self._fields_in[condition])
        check._varying, check._fields_in = (), None
        return check

    def with_each_limit(self) -> list[Self]:
        return [self.under(condition) for condition in self._fields_in or [()]]

    def criterion_in_full(self) -> str:
        """The criterion, with its conditions and the limits of each."""
        phrases: dict[str, dict[str, None]] = {}
        for condition in self._fields_in or ():
            deciding = tuple(cell for cell in condition if self.has_limits_by(cell[0]))
            phrases.setdefault(self.under(condition).criterion(), {})[conditions.in_words(deciding)] = None
        text = "; ".join(f"{phrase} for {display.series(names, 4)}" for phrase, names in phrases.items())
        lists = (f"{column} ({display.series(values)})" for column, values in self.for_each.items())
        each = f"{'; judged' if text else ','} for each {' and each '.join(lists)}" if self.for_each else ""
        return f"{text or self.criterion()}{each}"

    @property
    def pools_rows(self) -> bool:
        """Whether rows that are each harmless can spoil it together, as in a sum, a mean or a curve."""
        return False

    @property
    def can_be_too_close(self) -> bool:
        """Whether a result can be too close to call, so that measuring again is a second chance to pass."""
        return False

    def kinds_taken(self, role: str) -> tuple[str, ...]:
        """As `takes` says, unless the check's other keys decide."""
        return self.takes.get(role, ())

    def links(self) -> Iterator[Link]:
        for role in self.takes:
            for index, evidence_id in enumerate(getattr(self, role)):
                yield Link((role, index), evidence_id, role, self.kinds_taken(role))

    def without(self, excluded: Collection[str]) -> Self:
        """The check as it is judged, once the excluded evidence is taken out."""
        kept = {role: [name for name in getattr(self, role) if name not in excluded] for role in self.takes}
        check = self.model_copy(update=kept)
        for link in self.links():
            if link.id in excluded and (link.role == "paradigm" or link in check.links()):
                raise Invalid(
                    f"'{link.id}' is excluded, and this check cannot do without it",
                    "Name other evidence here.",
                    *link.path,
                )
        return check

    def meaning(self) -> dict[str, Any]:
        meaning = {
            key: sorted(value) if key in self.takes or key == "articles" else value
            for key, value in super().meaning().items()
        }
        if self.for_each:
            meaning["for_each"] = {column: sorted(values) for column, values in self.for_each.items()}
        for limit in self._varying:
            meaning = conditions.replaced(meaning, limit.path, {"by": limit.column, "values": dict(limit.values)})
        return meaning

    def stated_defaults(self) -> dict[str, Any]:
        """Keys that matter even when they hold their default. Fingerprints leave them out, but the gate sees them."""
        return {}

    def criterion(self) -> str:
        """What must be shown, in a phrase."""
        raise NotImplementedError

    @property
    def measure(self) -> UseUnit:
        """The unit of use that its results are published in."""
        return HOURS

    def column_names(self) -> list[str]:
        """The columns that it will ask its evidence for, so that a large file is read only once."""
        return []

    def quantities_needed(self) -> list[str]:
        """Those of `column_names` that an item must hold as quantities to be evidence for this check."""
        return self.column_names()

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        """Each item whose columns it reads, with a column. The gate watches these for lost values."""
        yield from ()

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        """The unit of each set of values that it reads, and the unit in which it takes them."""
        wanted, is_difference = getattr(self, "unit", ""), bool(getattr(self, "difference", False))
        for item, column in self.columns_judged(store):
            yield from (UnitRead(item, column, unit, wanted, is_difference) for unit in units_of(store, item, column))

    def also_signed(self, summary: Summary) -> str:
        """A hash of what the verdict rests on in an item beyond `columns_judged`, such as each reading's group."""
        return ""

    def suspects(self, other: Summary, size: int, store: SummaryStore) -> Suspects:
        """`other` summarises `size` rows of a table that do not count, and `store` has the check's own evidence."""
        return Suspects(np.ones(size, bool), False) if other.failed is None else Suspects(other.failed, True)

    def left_out(self, aside: Summary, counted: Sequence[Summary], is_replaced: bool) -> list[str]:
        """What evidence that is set aside has, that must be accounted for, and that none of the rest shows."""
        return []

    def demand(self) -> Demand | None:
        """The runs that this check needs of a campaign."""
        return None

    def check_against(self, store: SummaryStore) -> None:
        """Raises `Invalid` for a fault that shows only beside the evidence."""


class RiskedCheck(Check):
    """A check with an allowed risk, which may be given as a confidence."""

    risk: Annotated[Probability | None, Eases.WHEN_HIGHER] = Field(
        None, description="The allowed verification risk, VR."
    )
    confidence: Annotated[Probability | None, Eases.WHEN_LOWER] = Field(
        None, exclude=True, description="1 − risk, in its place."
    )
    independent: Annotated[Reason | None, Eases.WHEN_DECLARED] = Field(
        None, description="Why repeated results from the same units count as independent. The notice prints it."
    )

    risk_required: ClassVar[bool] = True

    @model_validator(mode="after")
    def _risk_or_confidence(self) -> Self:
        if self.confidence is not None:
            if self.risk is not None:
                raise Invalid("'risk' and 'confidence' say the same thing", "Keep one of them.", "confidence")
            self.risk, self.confidence = parse_probability(complement(self.confidence)), None
        if self.risk and self.risk > MOST_RISK:
            raise Invalid(
                "a risk this high accepts anything", "Give the risk, such as 10%, and not the confidence.", "risk"
            )
        if self.risk is None and self.risk_required:
            raise Invalid("'risk' is missing", "Add the allowed risk, such as risk: 10%, or confidence: 90%.")
        return self

    @property
    def allowed_risk(self) -> float:
        assert self.risk is not None
        return self.risk
