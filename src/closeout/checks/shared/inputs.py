"""A quantity in an analysis: a number, a distribution or evidence."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from closeout.checks.shared.base import Link
from closeout.checks.shared.measured_inputs import as_case
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, suggest
from closeout.evidence.kinds.exposure import TimeOnTest, total_exposure
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.samples import Case, Runs
from closeout.evidence.kinds.trials import TrialCounts, total_trials
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.declaration import Shorthand
from closeout.model.distributions import Distribution
from closeout.model.scales import DIFFERENCE, Scale, all_alike, middle
from closeout.model.units import convert, is_unit, same_unit
from closeout.model.values import Fraction, Ids, Name, Text
from closeout.reading.tables.header import key
from closeout.reading.tables.stated_units import bare_key
from closeout.stats.binomial import Tally
from closeout.stats.exposure import Record

# `hopeful` draws from the far side of the classical bounds, where no failure seen means none to come, and
# `cautious` from their near side.
Outlook = Literal["posterior", "hopeful", "cautious"]
Counted = Tally | Record
# What each outlook adds to the failures, and to the successes.
_ADDED = {"posterior": (0.5, 0.5), "hopeful": (0, 1), "cautious": (1, 0)}

_WITH_UNIT = re.compile(r"\s*([-+−]?[\d.]+(?:[eE][-+]?\d+)?)(?:\s+|(?=°))([^%\s].*?)\s*")


class Input(Shorthand, Distribution):
    value: Fraction | None = None
    evidence: Ids = []
    output: Name | None = Field(None, description="The column, where the evidence is samples or measurements.")

    spellings = Distribution.spellings | {"column": "output"}

    @classmethod
    def key_for(cls, text: str) -> str:
        return "value" if re.fullmatch(r"\s*([-+−]?[\d.,]+([eE][-+]?\d+)?\s*%?)?\s*", text) else "evidence"

    @property
    def is_declared(self) -> bool:
        return self.value is None and not self.evidence

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum([self.value is not None, bool(self.evidence), bool(self.given)]) > 1:
            raise Invalid("this has more than one source", "Give one of a number, a distribution and evidence.")
        if len(set(self.evidence)) < len(self.evidence):
            raise Invalid("an item of evidence is counted twice", "List it once.", "evidence")
        if self.output and not self.evidence:
            raise Invalid("'output' has no evidence to apply to", "Add 'evidence', or remove it.", "output")
        return self

    def describe(self) -> str:
        if self.evidence:
            return display.series(self.evidence) + (f", column {self.output}" if self.output else "")
        return super().describe() if self.value is None else display.exact(self.value)

    def summaries(self, store: SummaryStore) -> list[Summary]:
        summaries = [store.summary(name, Summary) for name in self.evidence]
        if len({type(summary) for summary in summaries}) > 1:
            raise Invalid("evidence of different kinds cannot be pooled", "Keep one kind.", "evidence")
        return summaries

    def holds(self, store: SummaryStore, kind: type[Summary]) -> bool:
        return any(isinstance(summary, kind) for summary in self.summaries(store))

    def has_values(self, store: SummaryStore) -> bool:
        """Whether its evidence is samples or measurements, and not a count of failures."""
        return self.holds(store, Runs) or self.holds(store, Measured)

    def is_empty(self, store: SummaryStore) -> bool:
        return self.holds(store, TrialCounts) and not total_trials(store, self.evidence).trials

    def counted(self, store: SummaryStore) -> Counted:
        return (total_exposure if self.holds(store, TimeOnTest) else total_trials)(store, self.evidence)


def failure_draws(counted: Counted, uniforms: np.ndarray, outlook: Outlook) -> np.ndarray:
    """For trials a probability of failure, and for exposure a rate of failure."""
    failures, successes = _ADDED[outlook]
    if not (failures := failures + counted.failures):
        return 0 * uniforms
    if isinstance(counted, Record):
        return np.asarray(scipy.special.gammaincinv(failures, uniforms) / max(counted.exposure, 1e-200))
    if not (successes := successes + counted.successes):
        return 0 * uniforms + 1
    return np.asarray(scipy.special.betaincinv(failures, successes, uniforms))


class PhysicalInput(Input):
    """An input that may have a unit: its own, or that of its samples."""

    unit: Text = Field("", description="The unit of the number or distribution, or of samples that give none.")

    @classmethod
    def key_for(cls, text: str) -> str:
        return "value" if (match := _WITH_UNIT.fullmatch(text)) and is_unit(match[2]) else super().key_for(text)

    @model_validator(mode="before")
    @classmethod
    def _unit_apart(cls, data: Any) -> Any:
        data = {cls.key_for(data): data} if isinstance(data, str) else data
        if isinstance(data, dict) and "unit" not in data and (match := _WITH_UNIT.fullmatch(str(data.get("value")))):
            return data | {"value": match[1], "unit": match[2]}
        return data

    def describe(self) -> str:
        joint = ", in " if self.value is None else " "
        return super().describe() + (joint + self.unit if self.unit else "")

    def units(self, store: SummaryStore, usual: str) -> list[str]:
        """Those that are stated for it, each once."""
        found = [case.unit(column) for case, column in self.columns(store, usual)]
        for other in found:
            if self.unit and other and not same_unit(other, self.unit):
                raise Invalid(
                    f"this is in {self.unit} here, and in {other} in its evidence", "Make them agree.", "unit"
                )
        return [self.unit] if self.unit else [unit for unit in dict.fromkeys(found) if unit]

    def column(self, store: SummaryStore, usual: str, scale: Scale) -> np.ndarray:
        """The sampled values. Without `output`, the column is the only one, or the one named `usual`."""
        values, stated = [], self.units(store, usual)
        for case, column in self.columns(store, usual):
            if not (unit := self.unit or case.unit(column)) and not all_alike([*stated, scale.unit]):
                raise Invalid(f"{case.name} gives no unit for {column}, and the others differ", "Add its 'units'.")
            values.append(scale.express(column, case.output(column, ""), unit))
        return np.concatenate(values)

    def typical(self, store: SummaryStore, usual: str, scale: Scale) -> float:
        if self.evidence:
            return middle(self.column(store, usual, scale))
        law = self.law_on(usual, scale)
        return float(law if self.value is not None else law.median())

    def law_on(self, name: str, scale: Scale) -> Any:
        """Its number or its SciPy distribution, on a check's scale."""
        if self.value is not None:
            return float(scale.express(name, np.array([self.value]), self.unit)[0])
        law = self.law()
        if all_alike([self.unit, scale.unit]):
            return law
        scale.refuse_doubt(name, np.array([law.median()]), self.unit)
        factor = convert(1.0, self.unit, scale.unit, difference=True)
        shapes, (start, width) = law.args[: law.dist.numargs], law.args[law.dist.numargs :] or (0.0, 1.0)
        return law.dist(*shapes, convert(float(start), self.unit, scale.target), width * factor)

    def columns(self, store: SummaryStore, usual: str) -> Iterator[tuple[Case, str]]:
        for name in sorted(self.evidence) if self.has_values(store) else ():
            summary = store.summary(name, Summary)
            for case in [as_case(summary)] if isinstance(summary, Measured) else store.summary(name, Runs).cases:
                names = (form(column) for form in (key, bare_key) for column in case.columns)
                if not self.output and len(case.columns) > 1 and key(usual) not in names:
                    raise Invalid("'output' is missing", f"Name the column. {suggest('', case.columns)}")
                yield case, self.output or (usual if case.columns[1:] else case.columns[0])


class FormulaInput(PhysicalInput):
    difference: bool | None = Field(None, description=DIFFERENCE)


def input_links(inputs: Mapping[KeyPath, Input], kinds: tuple[str, ...]) -> Iterator[Link]:
    """Each item once: inputs that name the same evidence share it, and do not count it again."""
    links = (Link(path, name, "evidence", kinds) for path, own in inputs.items() for name in own.evidence)
    yield from {link.id: link for link in links}.values()


def refuse_partly_shared(inputs: Mapping[KeyPath, Input]) -> None:
    pools: dict[str, set[str]] = {}
    for path, own in inputs.items():
        for name in own.evidence:
            if pools.setdefault(name, set(own.evidence)) != set(own.evidence):
                remedy = "List the same items wherever it is used, so that they are drawn together."
                raise Invalid(f"the evidence '{name}' is counted twice, in different pools", remedy, *path)
