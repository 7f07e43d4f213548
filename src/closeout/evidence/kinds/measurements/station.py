"""The records of an OpenHTF test station. Each file is one row."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from closeout.common import display
from closeout.common.errors import Place
from closeout.evidence.kinds.measurements.derived import Pairing, paired_fields
from closeout.evidence.kinds.measurements.stated import Stated
from closeout.evidence.kinds.measurements.summary import Measured, Readings, measured
from closeout.evidence.shared.derivations import Derivations
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.reading.files import DataFile
from closeout.reading.openhtf import StationRecord, read_record
from closeout.reading.tables.coding import Coded, as_array, groups, merged
from closeout.reading.tables.header import key
from closeout.reading.tables.missing import without_markers


class StationRecording(Recording):
    whole: Measured

    def __init__(
        self,
        declared: Observation,
        files: Sequence[DataFile],
        stated: Stated,
        derivations: Derivations,
        missing: Sequence[str] = (),
    ) -> None:
        self.declared, self.size, self._stated = declared, len(files), stated
        self._missing, self._derivations = missing, derivations
        self._records, self._units = list[StationRecord](), dict[str, str]()
        for file in files:
            if not (record := read_record(file)):
                raise file.error(f"this is not an OpenHTF record, as {files[0].name} is", "Narrow the pattern.")
            self._records.append(record)
            for reading in record.measurements:
                self._units.setdefault(reading.name, reading.unit)
        articles = Coded.of([record.article for record in self._records])
        self.observations = [
            declared._replace(
                name=f"{declared.item} ({article})" if article else declared.item,
                block=number,
                rows=rows,
                verifies=(),
                article=article or declared.article,
                clock=None if declared.clock is None else np.broadcast_to(declared.clock, len(rows)),
                occasion=article,
            )
            for number, rows in enumerate(groups(self.size, [articles.codes]))
            for article in [articles.text(rows[0])]
        ]
        self.whole = self.summary(self.observations)

    def summary(self, observations: Sequence[Observation], any_quantity: bool = False) -> Measured:
        records = [self._records[row] for row in as_array(merged([block.rows for block in observations])).tolist()]
        articles = display.count(len({record.article for record in records}), "article")
        form = Station(records, self._stated, self._units, self._missing)
        return measured(
            self.declared.item,
            form,
            len(records),
            f"{display.count(len(records), 'OpenHTF record')} of {articles}",
            reading=[f"{record.file.name}: OpenHTF; {record.article} {record.cut_short}".strip() for record in records],
            observations=observations,
            **paired_fields(self._derivations, form.pairing, self._stated, "in the same record"),
        )

    def place(self, row: int) -> Place:
        return Place(self._records[row].file.name)


@dataclass(frozen=True)
class Station:
    """A record for each run of an OpenHTF test."""

    records: Sequence[StationRecord]
    stated: Stated
    # Every quantity of the item's records, with the first unit that is written for it.
    units: Mapping[str, str]
    # The values that are declared to mean no reading.
    missing: Sequence[str] = ()

    @cached_property
    def quantities(self) -> list[str]:
        return list(self.units)

    def readings(self, quantity: str) -> list[Readings]:
        taken: list[tuple[int, str, float]] = []
        for row, record in enumerate(self.records):
            for reading in (counted := record.counted(quantity)):
                if reading.value is None:
                    raise record.file.error(f"{quantity} is not a number", "Check it with a 'record' check instead.")
                taken.append((row, reading.unit, reading.value))
            if counted:
                # OpenHTF marks a partial sweep PASS, so only the end of the run shows that more was to come.
                is_missing = bool(record.cut_short) and not any(
                    math.isnan(entry[2]) for entry in taken[-len(counted) :]
                )
            else:
                # A run that stops early lists none of its later phases.
                is_missing = quantity not in self._measured[_subject(record)]
            if is_missing:
                taken.append((row, self.units[quantity], math.nan))
        found, articles = [], partial(Coded.of, [record.article for record in self.records])
        for written in dict.fromkeys(unit for _, unit, _ in taken):
            rows, values = zip(*((row, value) for row, unit, value in taken if unit == written), strict=True)
            unit, files = self.stated.unit_of(quantity, written), [self.records[row].file.name for row in rows]
            uncertainty = self.stated.uncertainty(
                quantity, array := without_markers(np.array(values), self.missing), unit
            )
            found.append(Readings(quantity, unit, array, uncertainty, files.__getitem__, as_array(rows), articles))
        return found

    def pairing(self) -> Pairing:
        names = {key(name): name for name in self.quantities}
        return Pairing(
            lambda quantity: self.readings(names[key(quantity)]) if key(quantity) in names else [],
            lambda rows: rows[:, np.newaxis],
            np.zeros_like,
            lambda *_: "A formula needs one reading of each quantity in a record. Export a sweep as a table.",
        )

    def failed_in(self, quantity: str) -> list[str]:
        """The files in which the station itself failed this quantity."""
        return [record.file.name for record in self.records if "FAIL" in record.outcomes(quantity)]

    def renamed(self, name: str, quantity: str) -> "Station":
        """With only the readings of `name`, as if they were of `quantity`."""
        records = [
            record._replace(measurements=[reading._replace(name=quantity) for reading in record.counted(name)])
            for record in self.records
        ]
        return replace(self, records=records, units={quantity: self.units[name]})

    @cached_property
    def _measured(self) -> dict[str, set[str]]:
        names: dict[str, set[str]] = defaultdict(set)
        for record in self.records:
            names[_subject(record)].update(reading.name for reading in record.measurements if reading.counts)
        return names


def _subject(record: StationRecord) -> str:
    """Runs that name no article cannot stand in for one another."""
    return record.article or record.file.name
