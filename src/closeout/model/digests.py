"""Enough about some evidence to tell later whether it has only grown. The gate compares these."""

import hashlib
from collections.abc import Iterable
from typing import Self

import numpy as np
from pydantic import BaseModel

_DEEPEST_RANK, _HEAD, _FIRST = 1024, 20_000, 16


class Sketch(BaseModel):
    """A column of numbers, by its first values and those at ranks 1, 2, 4, 8… from each end."""

    count: int
    missing: int
    unit: str
    first: list[float]
    lowest: list[float]
    highest: list[float]
    # A measurement is taken once. Its blanks may be filled, but no new run replaces it.
    is_record: bool = False

    @classmethod
    def of(cls, values: np.ndarray, unit: str = "", is_record: bool = False) -> Self:
        known = np.isfinite(values)
        finite = values if known.all() else values[known]
        head = np.sort(finite[:_HEAD])
        if len(finite) > _HEAD:
            # The head's ranks bound the whole column's, so only its tails need sorting.
            head = np.sort(finite[(finite <= head[_DEEPEST_RANK]) | (finite >= head[-_DEEPEST_RANK])])
        ranks = [2**power - 1 for power in range(min(len(finite), _DEEPEST_RANK).bit_length())]
        return cls(
            count=len(values),
            missing=len(values) - len(finite),
            unit=unit,
            is_record=is_record,
            first=finite[:_FIRST].tolist(),
            lowest=head[ranks].tolist(),
            highest=head[::-1][ranks].tolist(),
        )

    @property
    def known(self) -> int:
        return self.count - self.missing

    def keeps(self, earlier: "Sketch") -> bool:
        """Added values can only push each rank outward."""
        return (
            (self.unit == earlier.unit or not earlier.known)
            and (self.count >= earlier.count if self.is_record else self.missing >= earlier.missing)
            and self.known >= earlier.known
            and all(now <= was for now, was in zip(self.lowest, earlier.lowest, strict=False))
            and all(now >= was for now, was in zip(self.highest, earlier.highest, strict=False))
        )

    def is_rerun_of(self, earlier: "Sketch") -> bool:
        """A new run is as long, and has new values throughout. An edit leaves the harmless ones as they were."""
        in_place = (
            {now for now, was in zip(own, other, strict=False) if now == was}
            for own, other in (
                (self.first, earlier.first),
                (self.lowest, earlier.lowest),
                (self.highest, earlier.highest),
            )
        )
        return (
            not self.is_record
            and self.count >= earlier.count
            and 2 * sum(value in self.first for value in earlier.first) < max(len(earlier.first), 1)
            and all(len(values) < 3 for values in in_place)
        )


class Attribution(BaseModel, frozen=True):
    """The hardware that one result is said to be of."""

    item: str
    # A hash of its method, stage, day, reference and result.
    test: str
    article: str
    configuration: str
    counts: bool


class EvidenceDigest(BaseModel):
    # In trials, hours, units or tests: whatever grows as evidence is added.
    amount: float = 0
    failures: int = 0
    # Results with names. One that has not passed may pass later, but may not vanish.
    failed: list[str] = []
    idle: list[str] = []
    passed: str = ""
    # Recorded values, which stay whatever is added.
    values: dict[str, Sketch] = {}

    def vanished(self, earlier: "EvidenceDigest") -> list[str]:
        """A failure that is now skipped has vanished too."""
        passed, failed = set(self.passed.split()), set(self.failed)
        gone = (set(earlier.failed) | (set(earlier.idle) - set(self.idle))) - failed
        return sorted(name for name in gone if short_hash(name) not in passed)


def packed(names: Iterable[str]) -> str:
    """Short hashes, since a suite may have a hundred thousand long names."""
    return " ".join(sorted(set(map(short_hash, names))))


def short_hash(name: str) -> str:
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
