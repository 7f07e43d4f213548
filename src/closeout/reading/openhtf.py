"""The JSON records that OpenHTF writes. What was measured is taken, and the station's own limits are not."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from closeout.common import display
from closeout.model.units import FileUnit, is_unit
from closeout.reading.files import DataFile

_HEAD_BYTES = 4096
_UNFINISHED = ("ERROR", "TIMEOUT", "ABORTED")
# OpenHTF's default for a test that never set its DUT.
_NO_ARTICLE = "UNKNOWN_DUT"
# Common units by their code in UN/ECE Recommendation 20, which OpenHTF uses. Any other is looked up by its name.
_UNIT_CODES = {
    "64": "psig", "PS": "psi", "PAL": "Pa", "KPA": "kPa", "BAR": "bar", "VLT": "V", "2G": "V", "2H": "V", "2Z": "mV",
    "AMP": "A", "4K": "mA", "OHM": "ohm", "WTT": "W", "HTZ": "Hz", "CEL": "degC", "FAH": "degF", "KEL": "K",
    "SEC": "s", "C26": "ms", "MIN": "min", "HUR": "h", "MTR": "m", "MMT": "mm", "KGM": "kg", "GRM": "g", "NEW": "N",
    "P1": "%", "2N": "dB", "DBM": "dBm", "DBW": "dBW", "DD": "deg", "RPM": "rpm", "M46": "rpm",
}  # fmt: skip
_UNIT_NAMES = {"pound per square inch, gauge": "psig", "pound-force per square inch": "psi"}


class Measurement(NamedTuple):
    name: str
    unit: str
    # NaN where it was never taken. None where it is no number.
    value: float | None
    # The station's own verdict, such as PASS or FAIL.
    outcome: str = ""
    # False in a phase that was skipped.
    counts: bool = True


class StationRecord(NamedTuple):
    file: DataFile
    article: str
    measurements: list[Measurement]
    # How the run ended, if it did not reach its end.
    cut_short: str

    def counted(self, name: str) -> list[Measurement]:
        return [reading for reading in self.measurements if reading.name == name and reading.counts]

    def outcomes(self, name: str) -> set[str]:
        return {reading.outcome for reading in self.counted(name)}


def read_record(file: DataFile) -> StationRecord | None:
    """None for a file of another sort."""
    with file.open() as stream:
        if not stream.read(_HEAD_BYTES).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
            return None
    try:
        record = json.loads(file.text())
    except (ValueError, RecursionError):
        return None
    if not {"dut_id", "phases"} <= record.keys():
        return None
    try:
        measurements = list(_of_phases(record["phases"]))
    except (TypeError, AttributeError, LookupError, OverflowError):
        raise file.error("this OpenHTF record's phases cannot be read", "Keep the record as it was written.") from None
    outcome = record.get("outcome", "PASS") or "UNFINISHED"
    cut_short = display.clipped(str(outcome), 20) if outcome in (*_UNFINISHED, "UNFINISHED") else ""
    article = str(record["dut_id"] or "")
    return StationRecord(file, "" if article == _NO_ARTICLE else article, measurements, cut_short)


def _of_phases(phases: list[dict[str, Any]]) -> Iterator[Measurement]:
    """OpenHTF gives the outcome SKIP both to a phase that was skipped and to an attempt that was repeated."""
    for phase, following in zip(phases, [*phases[1:], {}], strict=False):
        outcome, result = phase.get("outcome"), phase.get("result")
        result = result.get("phase_result") if isinstance(result, dict) else result
        is_repeated = (
            outcome in ("SKIP", "ERROR") and result != "SKIP" and following.get("name", 0) == phase.get("name")
        )
        for reading in _measurements(phase.get("measurements") or {}, outcome == "ERROR"):
            if is_repeated:
                is_taken = reading.value is None or not math.isnan(reading.value) or reading.outcome == "FAIL"
                yield reading._replace(counts=is_taken or reading.name not in (following.get("measurements") or {}))
            else:
                yield reading._replace(counts=outcome != "SKIP")


def _unit(stated: Any) -> str:
    if not isinstance(stated, dict):
        return str(stated)
    if suffix := str(stated.get("suffix") or ""):
        return suffix
    if coded := _UNIT_CODES.get(str(stated.get("code"))):
        return FileUnit.inferred(coded)
    name = str(stated.get("name") or "").partition(" [")[0]
    spellings = [_UNIT_NAMES.get(name.casefold(), ""), name.replace(" ", "_"), name]
    return next((FileUnit.inferred(text) for text in spellings if text and is_unit(text)), "")


def _measurements(declared: dict[str, Any], was_interrupted: bool) -> Iterator[Measurement]:
    for name, own in declared.items():
        unit, outcome = _unit(own.get("units") or {}), str(own.get("outcome") or "")
        taken = own.get("measured_value")
        # A measurement with dimensions is a list of rows, each with its value last.
        values = [row[-1] for row in taken] if own.get("dimensions") and taken else [taken]
        if outcome == "PARTIALLY_SET" or taken == [] or (was_interrupted and own.get("dimensions") and taken):
            values = [*(value for value in values if value != []), None]
        yield from (Measurement(name, unit, _number(value), outcome) for value in values)


def _number(value: Any) -> float | None:
    if value is None or str(value).lower() in ("nan", "inf", "-inf"):
        return float(value or math.nan)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None
