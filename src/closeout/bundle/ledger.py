"""The ledger as a bundle carries it: a record for each group of rows that have the same file, labels and status."""

import datetime
import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from pydantic import BaseModel, TypeAdapter, ValidationError

from closeout.bundle.findings import Findings
from closeout.ledger.listing import line_ranges, listings
from closeout.project.store import EvidenceStore

MEMBER = "ledger.json"
# Where groups alternate for millions of lines, a hash stands for the lines that are not listed.
_MOST_RANGES = 1000


class _Group(BaseModel):
    """The keys that are compared whichever build made the bundle."""

    evidence: str
    file: str
    rows: int
    status: str
    requirements: list[str]


def enclosure(store: EvidenceStore, as_of: datetime.date) -> bytes:
    """JSON with one group on each line, so that two ledgers can be compared as text."""
    records = []
    for listing in listings(store, as_of):
        for group in listing.groups():
            ranges, more = line_ranges(group.lines, _MOST_RANGES)
            record = {"evidence": listing.evidence, "file": group.file, "rows": len(group.lines), "lines": ranges}
            if more:
                hashed = hashlib.sha256(group.lines.astype("<i8").tobytes())
                record |= {"more_lines": more, "lines_sha256": hashed.hexdigest()}
            records.append(json.dumps(record | {"names": group.names} | group.entry._asdict()))
    return ("[\n" + ",\n".join(records) + "\n]\n").encode()


def differences(enclosed: bytes, recomputed: bytes, same_build: bool, findings: Findings) -> Iterator[str]:
    try:
        claimed, found = (TypeAdapter(list[_Group]).validate_json(text) for text in (enclosed, recomputed))
    except ValidationError:
        yield f"{MEMBER}: it cannot be read as a ledger"
        return
    said, given = _totals(claimed), _totals(found)
    for key in (key for key in given | said if said[key] != given[key]):
        evidence, file, status, requirements = key
        counted_for = f" for {', '.join(requirements)}" if requirements else ""
        yield (
            f"{MEMBER}: it gives {said[key]:,} as the number of rows of {evidence} in {file} that are "
            f"{status}{counted_for}, but the evidence gives {given[key]:,}"
        )
    if not same_build:
        findings.compared_less(MEMBER, "another build made it, so only the number of rows of each status was compared")
    elif said == given and enclosed != recomputed:
        pairs = enumerate(zip_longest(enclosed.split(b"\n"), recomputed.split(b"\n")), 1)
        line = next(number for number, (theirs, ours) in pairs if theirs != ours)
        yield f"{MEMBER}: line {line} differs from the ledger that the evidence gives"


def _totals(groups: Sequence[_Group]) -> Counter[tuple[str, str, str, tuple[str, ...]]]:
    totals: Counter[tuple[str, str, str, tuple[str, ...]]] = Counter()
    for group in groups:
        totals[group.evidence, group.file, group.status, tuple(group.requirements)] += group.rows
    return totals
