"""The rules that Closeout has corrected since its first release, and the results that each can move.

A bundle's manifest names those that its maker had. A correction explains a difference, and never excuses one: anyone
can write a manifest that lacks it.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from closeout.common import display

Record = dict[str, Any]


class Correction(NamedTuple):
    rule: str
    # Asked of a requirement's checks and their items of evidence, as results.json holds them.
    touches: Callable[[Record], bool]


def _kinds(*kinds: str) -> Callable[[Record], bool]:
    return lambda record: record["kind"] in kinds


def _files(*endings: str) -> Callable[[Record], bool]:
    return lambda record: any(file["path"].lower().endswith(endings or "") for file in record.get("files", ()))


_WORKBOOKS = _files(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

VEHICLE_TESTS, LEDGER = "vehicle-tests", "ledger"

# Manifests hold these names, so never rename or remove one.
CORRECTIONS = {
    "test-reports": Correction("a test passes only if its report shows that it ran", _kinds("junit")),
    "workbooks": Correction("a workbook is read as a person sees it", _WORKBOOKS),
    "delimited-files": Correction(
        "no row of a text table is passed over",
        lambda record: _files()(record) and not _WORKBOOKS(record) and not _kinds("junit", "record")(record),
    ),
    "instrument-tables": Correction(
        "a table is found inside an instrument's file, with the units that its preamble states",
        lambda record: _files()(record) and not _kinds("junit", "record")(record),
    ),
    "units": Correction(
        "units are never ignored",
        _kinds("samples", "campaign", "margin", "model", "monte_carlo", "stress_strength"),
    ),
    "false-failures": Correction("a failure holds its risk at every look, and under acceleration", _kinds("pass_fail")),
    "time-logs": Correction("a time log is not a set of independent runs", _kinds("samples")),
    "few-samples": Correction("a model's error is that of its samples", _kinds("model")),
    "future-dates": Correction("evidence from the future does not count", lambda record: bool(record.get("date"))),
    "young-units": Correction(
        "young units, and failed ones, are not credited with time that they did not show",
        _kinds("life", "life_data", "system"),
    ),
    "few-units": Correction(
        "a verdict that needs many results from each of a few units warns, and hold_open can hold it",
        lambda record: any(warning["code"] == "few_units" for warning in record.get("warnings", ())),
    ),
    "found-failed": Correction("found_failed is left-censored", _kinds("lifetimes")),
    VEHICLE_TESTS: Correction("a vehicle is tested against direct draws", _kinds("campaign")),
    "lfs-pointers": Correction("a Git LFS pointer is not the file", _files()),
    "patterns": Correction("a pattern gives the same files on every system", _files()),
    "missing-readings": Correction("a value that means no reading is not a reading", _files()),
    "single-precision": Correction(
        "a single-precision number is the decimal that it stands for",
        _files(".npy", ".npz", ".mat", ".h5", ".hdf5", ".nc", ".tdms", ".parquet"),
    ),
    "unfinished-runs": Correction("an unfinished run does not verify", _files(".json", ".tdms")),
    "dates-and-times": Correction("a log's dates and times of day are read together", _kinds("cycling")),
    "dependent-means": Correction(
        "a mean allows for readings that share an article, a lot or a stretch of time",
        lambda record: "independent_values" in record,
    ),
    "spectral-axes": Correction("a spectral density is straight on log-log axes", _kinds("envelope")),
    "stated-units": Correction(
        "a file's unit counts wherever the file states it, and a count in percent is a share",
        lambda record: _files()(record) and _kinds("measurements", "samples", "items", "lifetimes")(record),
    ),
    "known-formats": Correction(
        "a Touchstone or LVM file is read by its specification",
        lambda record: any(": Touchstone" in how or ": LabVIEW LVM" in how for how in record.get("reading", ())),
    ),
    "instrument-rows": Correction(
        "a logger's event is not a missing reading, and a second table is not part of the first",
        lambda record: _files()(record) and _kinds("measurements", "samples")(record),
    ),
    "runs-in-lots": Correction("runs from one lot or article are not independent", _kinds("monte_carlo")),
    "lives-in-lots": Correction("lives from lots or articles that differ are not independent", _kinds("life_data")),
    LEDGER: Correction(
        "every recorded result is counted or accounted for",
        lambda record: bool(record.get("not_counted") or record.get("articles")),
    ),
}


def explanations(had: Iterable[str], found: Record | None, differing: list[str]) -> Iterator[str]:
    """Which corrections bear on the requirements that differ. With no results to go by, any may."""
    known = set(had)
    for name, (rule, touches) in CORRECTIONS.items():
        if name in known:
            continue
        if found is None:
            yield rule
        elif touched := [own for own in differing if any(map(touches, _rests_on(found, own)))]:
            yield f"{rule} ({display.series(touched)})"


def _rests_on(found: Record, name: str) -> Iterator[Record]:
    requirements, evidence = ({own["id"]: own for own in found[key]} for key in ("requirements", "evidence"))
    family = [name]
    for member in family:
        family += [child for child in requirements[member]["children"] if child not in family]
        for check in requirements[member]["checks"]:
            yield check
            yield from (evidence[item] for items in check["evidence"].values() for item in items)
