"""How the ledger appears in the results."""

from typing import Literal, get_args

from pydantic import BaseModel

# A row that has several statuses, in different checks, is known by the first of them in this order.
Status = Literal["counted", "unaccounted", "superseded", "set_aside", "unused"]
STATUSES: tuple[Status, ...] = get_args(Status)


class LedgerCounts(BaseModel):
    """The rows that were read for one item of evidence. The last five add up to `rows`."""

    rows: int
    counted: int
    superseded: int
    set_aside: int
    unused: int
    unaccounted: int


class Counted(BaseModel):
    """Some rows that one check counts, all with the same labels."""

    evidence: str
    activity: str
    reference: str
    # One day, or the first and the last, as in '2026-03-02 to 2026-03-05'.
    date: str
    article: str
    stage: str
    # What a record or a log says. Empty for data, which only the check can judge.
    result: str
    rows: int


class NotCounted(BaseModel):
    """Some rows that one check does not count, all for one reason."""

    evidence: str
    # The first few files and lines, as in 'evidence/shots.csv:27, 28'.
    place: str
    rows: int
    status: Status
    reason: str
    # They would make the check worse if they counted.
    adverse: bool
