"""What one check does with one observation."""

from enum import Enum, auto
from typing import NamedTuple

from closeout.evidence.shared.observation import Observation
from closeout.model.ledger import Status


class Why(Enum):
    """Why an observation does not count."""

    # A declaration explains these.
    EXCLUDED = auto()
    SET_ASIDE = auto()
    READ_BY_ANOTHER_ITEM = auto()
    OTHER_ARTICLE = auto()
    OTHER_STAGE = auto()
    OTHER_CONDITION = auto()
    EARLIER_CONFIGURATION = auto()
    REPEATED = auto()
    SUSPECT = auto()
    SUPERSEDED = auto()
    # Nothing explains these, so each is unaccounted if it would make the check worse.
    FUTURE = auto()
    NO_ARTICLE = auto()
    UNKNOWN_ARTICLE = auto()
    UNKNOWN_STAGE = auto()
    NO_CONFIGURATION = auto()
    OTHER_CONFIGURATION = auto()
    BESIDE_RETEST = auto()
    NO_CONDITION = auto()
    UNLISTED_CONDITION = auto()
    NO_LIMIT = auto()
    FILTERED = auto()
    OTHER_QUANTITY = auto()
    OTHER_TEST = auto()
    UNDECLARED = auto()
    # No check was offered these.
    UNLINKED = auto()
    NO_RESULT = auto()

    @property
    def is_explained(self) -> bool:
        return self.value <= Why.SUPERSEDED.value


# The evidence is of the same hardware as it was before, so what counts takes its place.
REPLACED = (Why.SUPERSEDED, Why.BESIDE_RETEST, Why.EARLIER_CONFIGURATION, Why.OTHER_CONFIGURATION)
OF_OTHER_HARDWARE = (Why.OTHER_ARTICLE, Why.OTHER_STAGE, Why.UNKNOWN_ARTICLE, Why.UNKNOWN_STAGE, Why.OTHER_CONDITION)


class Disposition(NamedTuple):
    observation: Observation
    # None if it counts.
    why: Why | None = None
    # It was probably meant for this check. If it is unaccounted, it then holds the check open.
    is_meant: bool = False
    # The reason that a person gave, or the other item that reads it.
    note: str = ""
    # The retest that replaced it, or may have.
    retest: Observation | None = None
    # The check was never offered it: a filter, another quantity or a missing declaration kept it away.
    is_leftover: bool = False
    # It would make the check worse if it counted.
    is_adverse: bool = False
    # A sentence that says what it shows, where that is a failure.
    finding: str = ""
    # For a row that no item declares: the declaration that would account for it.
    remedy: str = ""
    # For a row of no listed condition: each column that is at fault, with its cell.
    cells: tuple[tuple[str, str], ...] = ()

    @property
    def status(self) -> Status:
        if self.why is None:
            return "counted"
        if self.why.is_explained:
            return "superseded" if self.why is Why.SUPERSEDED else "set_aside"
        return "unaccounted" if self.is_adverse else "unused"
