"""The ledger row by row: where each row is, its labels, its status and reason, and what it counts for."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from closeout.evidence.kinds.bundle import BundleRecording
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger import wording
from closeout.ledger.check_ledger import CheckLedger
from closeout.ledger.context import Context
from closeout.ledger.dispositions import Disposition, Why
from closeout.ledger.leftovers import Leftovers
from closeout.ledger.totals import unclaimed
from closeout.ledger.undeclared import Undeclared
from closeout.model.ledger import STATUSES, Status
from closeout.project.store import EvidenceStore, located
from closeout.reading.tables.coding import Coded, Rows, as_index, groups


class Entry(NamedTuple):
    """What the ledger says of some rows. The names of the fields are public, as the names of columns."""

    quantity: str
    article: str
    configuration: str
    stage: str
    date: str
    lot: str
    status: Status
    reason: str
    requirements: tuple[str, ...]


class Group(NamedTuple):
    """The rows of one file that have the same entry."""

    file: str
    lines: np.ndarray
    entry: Entry
    names: list[str]


@dataclass(frozen=True)
class Listing:
    """The rows of one item of evidence. Each array has an element for each row."""

    evidence: str
    files: Coded
    # 0 where a row has no line, as a test in a report has none.
    lines: np.ndarray
    # A test's name, or the id or reference of a log's row.
    names: Coded
    # Positions in `entries`.
    codes: np.ndarray
    entries: list[Entry]

    def only(self, is_wanted: Callable[[Entry], bool]) -> "Listing":
        return self.at(np.flatnonzero(np.array(list(map(is_wanted, self.entries)), bool)[self.codes]))

    def at(self, rows: np.ndarray) -> "Listing":
        files, names = (Coded(column.codes[rows], column.texts) for column in (self.files, self.names))
        return replace(self, files=files, lines=self.lines[rows], names=names, codes=self.codes[rows])

    def groups(self) -> Iterator[Group]:
        """In the order of their first rows."""
        for rows in groups(len(self.codes), [self.files.codes, self.codes]):
            first, index = int(rows[0]), as_index(rows)
            codes = dict.fromkeys(self.names.codes[index].tolist()) if any(self.names.texts) else ()
            names = [name for code in codes if (name := self.names.texts[code])]
            yield Group(self.files.text(first), self.lines[index], self.entries[self.codes[first]], names)


class _Claim(NamedTuple):
    requirement: str
    disposition: Disposition


class _Standing(NamedTuple):
    """How some rows stand, after the claims that have been heard so far."""

    disposition: Disposition
    requirements: tuple[str, ...] = ()
    is_claimed: bool = False


def listings(
    store: EvidenceStore, as_of: datetime.date, requirement: str | None = None, evidence: str | None = None
) -> Iterator[Listing]:
    """With a `requirement`, only the rows that concern it, with the statuses that its own checks give them."""
    project, claims = store.project, defaultdict[str, list[_Claim]](list)
    for name in project.requirements:
        for index, check in enumerate(project.checks(name)):
            with located(check):
                for disposition in CheckLedger(store, name, index, check.item, as_of).dispositions:
                    claims[disposition.observation.item].append(_Claim(name, disposition))
    checks = project.linked_checks(requirement) if requirement else ()
    linked = {link.id for check in checks for link in check.links()}
    for item in [evidence] if evidence else [*project.evidence, *Undeclared.of(store).names()]:
        if not requirement or item in linked or any(claim.requirement == requirement for claim in claims[item]):
            yield _listing(store, item, claims[item], requirement)


def line_ranges(lines: np.ndarray, most: int) -> tuple[list[str], int]:
    """The first runs of lines, as in ['2-14', '17'], and the number of lines that those runs leave out."""
    lines = lines[lines > 0]
    if not len(lines):
        return [], 0
    ends = np.append(np.flatnonzero(np.diff(lines) != 1), len(lines) - 1)[:most]
    runs = zip(lines[np.append(0, ends[:-1] + 1)].tolist(), lines[ends].tolist(), strict=True)
    return [f"{first}-{last}" if last > first else str(first) for first, last in runs], len(lines) - int(ends[-1]) - 1


def _listing(store: EvidenceStore, item: str, claims: Sequence[_Claim], requirement: str | None) -> Listing:
    recording = store.recording(item)
    elsewhere = Leftovers.of(Context.of(store), item).elsewhere() if store.project.data_files.get(item) else ()
    blocks = Undeclared.of(store).listed(item) if item in store.project.undeclared else unclaimed(store, item)
    standings = [_Standing(disposition) for disposition in chain(blocks, elsewhere)]
    codes = np.zeros(recording.size, np.int32)
    for number, standing in enumerate(standings):
        codes[as_index(standing.disposition.observation.rows)] = number
    for rows, some in _by_rows(claims):
        before, positions = _distinct(codes[as_index(rows)])
        codes[as_index(rows)] = len(standings) + positions
        standings += [_after(standings[code], some, requirement) for code in before]
    # Standings that read alike become one entry. -1 marks the rows that do not concern the requirement.
    entries, renumbered = dict[Entry, int](), np.full(len(standings), -1, np.int32)
    for rows in groups(recording.size, [codes]):
        standing = standings[code := codes[rows[0]]]
        if not requirement or _concerns(standing, requirement):
            renumbered[code] = entries.setdefault(_entry(standing, rows, recording), len(entries))
    listing = Listing(item, *_places(recording), _names(recording, standings), renumbered[codes], list(entries))
    return listing.at(np.flatnonzero(listing.codes >= 0)) if requirement else listing


def _by_rows(claims: Iterable[_Claim]) -> Iterator[tuple[Rows, list[_Claim]]]:
    """Many checks may claim the same million rows, which are then visited once."""
    alike = defaultdict[Hashable, list[_Claim]](list)
    for claim in claims:
        if len(rows := claim.disposition.observation.rows):
            alike[rows if isinstance(rows, range) else id(rows)].append(claim)
    return ((some[0].disposition.observation.rows, some) for some in alike.values())


def _distinct(codes: np.ndarray) -> tuple[list[int], np.ndarray | int]:
    if codes.min() == codes.max():
        return [int(codes[0])], 0
    distinct, positions = np.unique(codes, return_inverse=True)
    return distinct.tolist(), positions


def _after(standing: _Standing, claims: Sequence[_Claim], requirement: str | None) -> _Standing:
    """The first status in STATUSES prevails. On a tie, a check's own reason says more than the item's."""
    heard = [claim.disposition for claim in claims if requirement in (None, claim.requirement)]
    candidates = [standing.disposition, *heard] if standing.is_claimed else [*heard, standing.disposition]
    counting = (claim.requirement for claim in claims if claim.disposition.why is None)
    return _Standing(
        min(candidates, key=lambda disposition: STATUSES.index(disposition.status)),
        tuple(sorted({*standing.requirements, *counting})),
        standing.is_claimed or bool(heard),
    )


def _concerns(standing: _Standing, requirement: str) -> bool:
    """A row that the requirement's checks never saw concerns it, unless the row is there for other checks."""
    named = standing.disposition.observation.verifies
    is_for_others = standing.disposition.why is Why.UNLINKED or bool(named and requirement not in named)
    return standing.is_claimed or not is_for_others


def _entry(standing: _Standing, rows: Rows, recording: Recording) -> Entry:
    disposition, row = standing.disposition, standing.disposition.observation
    # The reason quotes cells, which must be those of these rows alone.
    reason = wording.reason(disposition._replace(observation=row._replace(rows=rows)), recording)
    return Entry(
        quantity=row.quantity,
        article=row.article,
        configuration=", ".join(row.configurations),
        stage=row.stage,
        date=row.day.isoformat() if row.day else "",
        lot=row.lot,
        status=disposition.status,
        reason=f"It {reason.strip().removesuffix('.')}." if disposition.why else "",
        requirements=standing.requirements,
    )


def _places(recording: Recording) -> tuple[Coded, np.ndarray]:
    if isinstance(recording, TableRecording):
        grids = [part.grid for part in recording.table.parts]
        names = Coded.of([grid.file.name for grid in grids])
        files = Coded(np.repeat(names.codes, [grid.size for grid in grids]), names.texts)
        return files, np.concatenate([grid.all_lines() for grid in grids])
    places = list(map(recording.place, range(recording.size)))
    return Coded.of([place.file for place in places]), np.array([place.line for place in places], np.int64)


def _names(recording: Recording, standings: Iterable[_Standing]) -> Coded:
    if isinstance(recording, ReportRecording):
        return Coded.of([case.full_name for case in recording.every.cases])
    if isinstance(recording, BundleRecording):
        return Coded.of([row.id for row in recording.figures.mapped])
    if not (isinstance(recording, TableRecording) and recording.item.kind == "log"):
        return Coded(np.zeros(recording.size, np.int8), [""])
    names = [""] * recording.size
    for row in (standing.disposition.observation for standing in standings):
        if len(row.rows) == 1:
            # A row with no id of its own is named after its place, which the listing gives anyway.
            names[row.rows[0]] = row.reference if row.name.endswith(f"({row.place})") else row.name
    return Coded.of(names)
