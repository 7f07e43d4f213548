"""A quantity in an analysis: a number, a distribution or evidence."""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from closeout import display
from closeout.checks.base import Link
from closeout.errors import Invalid, KeyPath, suggest
from closeout.evidence.base import Shelf, Summary
from closeout.evidence.exposure import TimeOnTest, total_exposure
from closeout.evidence.samples import Runs
from closeout.evidence.trials import TrialCounts, total_trials
from closeout.model.declaration import Shorthand
from closeout.model.distributions import Distribution
from closeout.model.values import Fraction, Ids, Name

# `hopeful` draws from the far side of the classical bounds, where no failure seen means none to come.
Outlook = Literal["posterior", "hopeful"]


class Input(Shorthand, Distribution):
    value: Fraction | None = None
    evidence: Ids = []
    output: Name | None = Field(None, description="The column, where the evidence is samples.")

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

    def summaries(self, shelf: Shelf) -> list[Summary]:
        summaries = [shelf.summary(name, Summary) for name in self.evidence]
        if len({type(summary) for summary in summaries}) > 1:
            raise Invalid("evidence of different kinds cannot be pooled", "Keep one kind.", "evidence")
        return summaries

    def holds(self, shelf: Shelf, kind: type[Summary]) -> bool:
        return any(isinstance(summary, kind) for summary in self.summaries(shelf))

    def column(self, shelf: Shelf, usual: str, unit: str = "") -> np.ndarray:
        """The sampled values. Without `output`, the column is the only one, or the one named `usual`."""
        values = []
        for case in (case for name in sorted(self.evidence) for case in shelf.summary(name, Runs).cases):
            if not self.output and len(case.columns) > 1 and usual not in case.columns:
                raise Invalid("'output' is missing", f"Name the column. {suggest('', case.columns)}")
            values.append(case.output(self.output or (usual if case.columns[1:] else case.columns[0]), unit))
        return np.concatenate(values)

    def is_empty(self, shelf: Shelf) -> bool:
        return self.holds(shelf, TrialCounts) and not total_trials(shelf, self.evidence).trials

    def failure_draws(self, shelf: Shelf, uniforms: np.ndarray, outlook: Outlook) -> np.ndarray:
        """For trials a probability of failure, and for exposure a rate of failure in each hour."""
        hopeful = outlook == "hopeful"
        if self.holds(shelf, TimeOnTest):
            record = total_exposure(shelf, self.evidence)
            shape = record.failures + (0 if hopeful else 0.5)
            return np.asarray(scipy.special.gammaincinv(shape, uniforms) / record.exposure) if shape else 0 * uniforms
        tally = total_trials(shelf, self.evidence)
        shapes = (tally.failures, tally.successes + 1) if hopeful else (tally.failures + 0.5, tally.successes + 0.5)
        return np.asarray(scipy.special.betaincinv(*shapes, uniforms)) if shapes[0] else 0 * uniforms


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
