"""`samples`: the outputs of simulation runs, a row each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.common import display
from closeout.common.errors import at_key
from closeout.evidence.shared.derivations import Derivations, Formulas
from closeout.evidence.shared.derived_table import DerivedTable, with_derived
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import Selection, TableEvidence
from closeout.model.digests import EvidenceDigest, Sketch
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.scales import Scale
from closeout.model.units import convert
from closeout.model.values import Count, Name, Texts
from closeout.reading.tables import Table
from closeout.reading.tables.missing import without_impossible

Sampling = Literal["random", "latin_hypercube", "sobol"]

MOST_CRASHED = 10**7


class SampleFigures(Figures):
    runs: int
    crashed_runs: int
    sampling: Sampling


@dataclass(frozen=True)
class Case:
    """Runs that are judged together. A run with no usable output is NaN, and is never dropped."""

    name: str
    columns: list[str]
    # Takes a column and the unit to give it in.
    output: Callable[[str, str], np.ndarray]
    unit: Callable[[str], str]
    # What varied from run to run, where that is known.
    inputs: Callable[[], dict[str, np.ndarray]]

    def on(self, scale: Scale, column: str) -> np.ndarray:
        """A column on the scale of a check. What its unit leaves in doubt is refused."""
        scale.refuse_doubt(column, self.output(column, ""), self.unit(column))
        return self.output(column, scale.target)


@dataclass(frozen=True, kw_only=True)
class Runs(Summary):
    cases: list[Case]
    sampling: Sampling
    # Cases for comparison only, in which every uncertainty varies at once.
    lumped: list[Case] = field(default_factory=list)
    # What must be done before there are any runs.
    awaiting: str = ""
    # A campaign's runs are made from its declaration, and nobody can edit them.
    is_table: bool = False
    # Nobody has said how the runs were drawn.
    is_sampling_assumed: bool = False
    # Their number is whatever the checks ask for.
    is_auto: bool = False
    derivations: Derivations = field(default_factory=Derivations)

    def written_columns(self, column: str) -> list[str]:
        return self.derivations.behind([column])

    def recorded(self, column: str) -> list[np.ndarray]:
        return [self.cases[0].output(column, "")] if self.is_table else []

    def sketch(self, column: str) -> Sketch | None:
        return Sketch.of(self.cases[0].output(column, ""), self.cases[0].unit(column)) if self.is_table else None


class Samples(TableEvidence):
    """Simulation runs or measurements: a table with a row for each."""

    kind: Literal["samples"]
    file: Annotated[Name, Eases.AS_DATA] = Field(description="A table or a pattern, relative to this YAML file.")
    sampling: Sampling = "random"
    units: dict[str, Name] = Field({}, description="The unit of each column, where the file does not give it.")
    inputs: Annotated[Texts, Eases.NEVER] = Field([], description="The columns that hold each run's inputs.")
    derive: Formulas = {}
    crashed_runs: Annotated[Count, Eases.AS_DATA] = Field(
        0, le=MOST_CRASHED, description="Runs that left no row. Each is a failure."
    )

    publishes: ClassVar = SampleFigures
    blank_is_failure: ClassVar = True

    @model_validator(mode="after")
    def _sound_formulas(self) -> Self:
        Derivations.of(self.derive, self.units)
        return self

    @property
    def derivations(self) -> Derivations:
        return Derivations.of(self.derive, self.units)

    def with_derived(self, table: Table) -> Table:
        return with_derived(table, self.derivations, self._unit_of)

    def quantities_behind(self, quantities: Sequence[str]) -> list[str]:
        return self.derivations.behind(quantities)

    def _unit_of(self, table: Table, column: str) -> str:
        written = (name for name in self.units if table.parts[0].grid.has(name))
        name = next((name for name in written if table.position(name) == table.position(column)), None)
        return table.unit(name, self.units[name]) if name else table.unit(column)

    def summarise(self, selection: Selection) -> Runs:
        table = self.with_derived(selection.table)
        if isinstance(table, DerivedTable) and selection.is_whole:
            table.require_sound_formulas()
        with at_key("units"):
            declared = {table.position(name): table.unit(name, unit) for name, unit in self.units.items()}

        @cache
        def unit_of(column: str) -> str:
            return declared.get(table.position(column)) or table.unit(column)

        def output(column: str, unit: str) -> np.ndarray:
            values = convert(without_impossible(table.numbers(column), unit_of(column), unit), unit_of(column), unit)
            return np.concatenate([values, np.full(self.crashed_runs, np.nan)]) if self.crashed_runs else values

        with at_key("inputs"):
            inputs = {name: output(name, "") for name in self.inputs}
        runs = len(table) + self.crashed_runs
        crashed = f", of which {self.crashed_runs:,} crashed" if self.crashed_runs else ""
        return Runs(
            id=self.id,
            text=f"{display.count(runs, 'run')}{crashed}; {self.sampling.replace('_', ' ')} sampling",
            figures=SampleFigures(runs=runs, crashed_runs=self.crashed_runs, sampling=self.sampling),
            holdings=EvidenceDigest(amount=runs),
            **selection.how_read(),
            derivations=self.derivations,
            derivation_notes=self.derivations.notes("each row"),
            is_table=True,
            is_sampling_assumed="sampling" not in self.model_fields_set,
            cases=[Case(self.id, table.columns, output, unit_of, lambda: inputs)],
            sampling=self.sampling,
        )
