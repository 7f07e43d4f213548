"""What every kind of evidence provides."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

from pydantic import Field, model_validator

from closeout.campaign.batches import BatchId
from closeout.campaign.study import Demand, Study
from closeout.common.errors import Invalid, KeyPath
from closeout.evidence.shared.labels import KnownLabels
from closeout.evidence.shared.observation import Observation, clock_of
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.summary import Summary
from closeout.model.dates import parse_moment
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.methods import Method
from closeout.model.values import Attributes, Id, Ids, Reason, Text, Texts
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table

T = TypeVar("T")


class Source(Protocol):
    """One item's way to the files that it names."""

    def files(self, name: str) -> list[DataFile]: ...

    def table(self, name: str, layout: Layout, hints: Collection[str], has_totals: bool = False) -> Table:
        """With `has_totals`, totals, headings and empty rows are expected, and a row that starts with # is data."""

    def observation(self) -> Observation:
        """The item as a whole."""

    def known_labels(self) -> KnownLabels: ...

    def shared(self, name: Hashable, make: Callable[[], T]) -> T:
        """Work that is done once for all the items that ask for it by this name."""

    def all_files(self) -> list[DataFile]: ...

    def simulator_files(self) -> dict[str, str]: ...

    def demands(self) -> list[Demand]:
        """The runs that the checks ask of this item."""

    def simulated(self, batch: BatchId) -> Any:
        """A finished batch of runs, or None."""

    def predates_vehicle_tests(self) -> bool:
        """Only in the audit of a bundle that was made before vehicles were tested."""


class Evidence(Declaration):
    id: Id
    kind: str
    title: Text = ""
    date: Text = ""
    source: Text = Field("", examples=["ground_test", "flight", "simulation"])
    article: Text = Field("", description="The unit or model that was tested.")
    reference: Text = Field("", description="The report or record that this comes from.")
    rationale: Text = Field(
        "", description="Why a prior is similar enough, a retest stands, or a result still applies."
    )
    verifies: Annotated[Ids, Eases.NEVER] = Field([], description="It counts for their checks that it fits.")
    method: Method | None = Field(None, description="With 'verifies': the method of the check that it is for.")
    activity: Text = Field("", description="The planned activity that this is a result of.")
    stage: Text = Field("", examples=["qualification", "acceptance"])
    lot: Text = Field("", description="The batch that the tested units were made in.")
    configuration: Texts = Field([], description="That of the article when it was tested. Several need a rationale.")
    supersedes: Ids = Field([], description="The results that this retest replaces. It needs a rationale.")
    excluded: Reason | None = Field(None, description="Why no check counts this item. The report prints it.")
    attributes: Attributes = Field({}, description="Your own fields.")

    # The type of its summary's `figures`.
    publishes: ClassVar[type[Figures]] = Figures
    # Its files are a design, which is simulated again as soon as they change.
    files_are_design: ClassVar[bool] = False

    @model_validator(mode="after")
    def _carried_over_for_a_reason(self) -> Self:
        if self.configuration[1:] and not self.rationale.strip():
            remedy = "Add a 'rationale' that says why it still applies after the change."
            raise Invalid("evidence for several configurations needs a rationale", remedy, "configuration")
        return self

    def observation(self) -> Observation:
        moment = None
        # The date is free text, and only one that can be read has any effect.
        with suppress(Invalid):
            moment = parse_moment(self.date) if self.date else None
        return Observation(
            self.id,
            self.id,
            verifies=tuple(dict.fromkeys(self.verifies)),
            method=self.method or "",
            article=self.article if isinstance(self.article, str) else "",
            stage=self.stage,
            configurations=tuple(self.configuration),
            day=moment and moment.date(),
            clock=clock_of(moment) if moment else None,
            lot=self.lot,
            reference=self.reference,
            supersedes=tuple(self.supersedes),
            rationale=self.rationale,
            activity=self.activity,
        )

    def names_requirements(self, files: list[DataFile]) -> bool:
        """Whether its files may say which requirements their rows are for, and so must be read to link it."""
        return False

    def dates_its_rows(self) -> bool:
        """Whether it names a column of dates, which are known only once it is read for a check."""
        return False

    def may_hold(self, quantity: str) -> bool:
        """False only where its keys show that it is of something else."""
        return True

    def quantities_behind(self, quantities: Sequence[str]) -> list[str]:
        """These quantities, with each derived one replaced by those that it is computed from."""
        return list(quantities)

    @classmethod
    def is_design(cls, path: tuple[str, ...], declared: Mapping[str, Any]) -> bool:
        """Whether this key describes the design, where that depends on the keys beside it."""
        return False

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        """Each file that this item rests on, with the key that names it."""
        yield from ()

    def possible_file_names(self) -> list[str]:
        """Words that count as files where the project has a file of that name."""
        return []

    def number_columns(self) -> list[str]:
        """Those of `column_names` whose text is not needed, so that a large file can give them as numbers."""
        return []

    def column_names(self) -> list[str]:
        return []

    def study(self, source: Source) -> Study | None:
        """What must be simulated before this item can be read."""
        return None

    def record(self, source: Source) -> Recording:
        return Recording(source.observation(), self.read(source))

    def read(self, source: Source) -> Summary:
        """For an item that is a single result."""
        raise NotImplementedError
