"""What is worked out from Arrow's buffers must be exactly what the row-by-row reader gives."""

import datetime
import hashlib
import random

import numpy as np
import pytest

from closeout.common.errors import InputError
from closeout.common.hashing import digest
from closeout.evidence.kinds.measurements import summary
from closeout.evidence.shared.columns import PENDING
from closeout.evidence.shared.uncertainty import combined
from closeout.reading import stamps
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, columnar, opening
from closeout.reading.tables.coding import Coded
from closeout.reading.tables.instants import instants

FORMS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%dT%H:%M:%S.%f+05:30",
    "%Y-%m-%d %H:%M:%S.%f UTC",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "{0.month}/{0.day}/%Y {0.hour}:%M:%S",
    "%d.%m.%y %H:%M:%S.{0.microsecond}",
    "%d-%b-%Y %H:%M:%S",
    "{0.hour}:%M:%S",
    "%H:%M:%S.%f123",
    "%Y-%m-%d %H:%M",
    "%Y-%m-%d",
]
BLANKS = ["", "TBD", "-"]
ODD = [
    *BLANKS,
    "2025-03-02 08:60:00",
    "2025-03-02 08:00:60",
    "2025-03-02 24:10:07",
    "2025-02-30  08:10:07",
    "2025-03-02 08:1x:07",
    "2025-03-02 08-10-07",
    "2025-03-02T08:10:07-01:00",
    " 2025-03-02 08:10:07",
    "2025-03-02 08:10:07 ",
    "2025-03-02 08:10:07\u00a0",
    "13/03/2025 08:10:07",
    "03/13/2025 08:10:07",
    "8:10",
    "é",
    "# paused",
    "Total",
    "time",
]


def generated(seed):
    pick = random.Random(seed)
    form, moment = pick.choice(FORMS), datetime.datetime(pick.choice([1969, 2025]), 12, pick.choice([9, 12, 31]), 22)
    step, odd = pick.choice([0.37, 61.5, 1999, -700]), pick.choice([[], [], BLANKS, ODD, pick.sample(ODD, 1)])
    rows = [["time", "label", "value"]]
    for number in range(120):
        moment += datetime.timedelta(seconds=step)
        stamp = pick.choice(odd) if odd and pick.random() < 0.04 else moment.strftime(form).format(moment)
        label = pick.choice(["bus", "Bus ", "", "µ", " rail" if seed % 3 else "rail", f"pin {number // 30}"])
        rows.append([stamp, label, "TBD" if seed % 5 == 0 and number == 100 else f"{pick.gauss(0, 1):.4f}"])
    order = pick.choice([(0, 1, 2), (2, 0, 1)])
    chosen = pick.choice([range(120), range(120), range(17, 90), np.array(sorted(pick.sample(range(120), 40)))])
    return "".join(",".join(row[at] for at in order) + "\n" for row in rows), chosen


def everything(file, chosen, fast):
    grid = opening.open_grid(file, Layout(header_row=1, units_row=False), ["time"])
    grid.shortcut = grid.shortcut if fast else None
    try:
        grid.load(["label", "time"], ["value"])
    except InputError as fault:
        return {"strict": ("refused", str(fault))}, None
    table = Table.of([grid])
    table = table.only(chosen) if len(table) == 120 else table
    readings = {
        "strict": lambda: instants(table, "time", PENDING).tolist(),
        "lenient": lambda: instants(table, "time", PENDING, lenient=True).tolist(),
        "seconds": lambda: repr(stamps.stamp_seconds(table, "time").tolist()),
        "as numbers": lambda: table.numbers("time").tolist(),
        "values": lambda: repr(table.numbers("value").tolist()),
        "lines": lambda: [b"".join(table.lines(name)).decode() for name in ("time", "label")],
        "coded": lambda: [(table.coded(name).codes.tolist(), table.coded(name).texts) for name in ("time", "label")],
        "cells": lambda: [table.cells(name) for name in table.columns],
    }
    found = {}
    for name, read in readings.items():
        try:
            found[name] = read()
        except InputError as fault:
            found[name] = ("refused", str(fault))
    assert found["lines"] == ["".join(f"\n{text}" for text in table.texts(name)) for name in ("time", "label")]
    return found, table


def test_both_readers_give_the_same_times_labels_and_errors(project, monkeypatch):
    monkeypatch.setattr(opening, "LARGE", 1024)
    monkeypatch.setattr(columnar, "_BLOCK", 1024)
    by_the_hour = refused = 0
    for seed in range(400):
        content, chosen = generated(seed)
        file = DataFile.at(project.write("t.csv", content.encode()), "t.csv")
        (quick, table), (careful, _) = (everything(file, chosen, fast) for fast in (True, False))
        assert quick == careful, seed
        by_the_hour += table is not None and stamps._by_the_hour(table, "time") is not None
        refused += quick["strict"][0] == "refused"
    assert by_the_hour > 150
    assert 40 < refused < 250


def test_a_stamp_keeps_its_minutes_and_seconds(project, monkeypatch):
    monkeypatch.setattr(opening, "LARGE", 128)
    moments = np.datetime64("2024-02-28T23:00:00") + 7 * np.arange(20_000)
    file = DataFile.at(project.write("t.csv", "time,v\n" + "".join(f"{moment},1\n" for moment in moments)), "t.csv")
    table = Table.of([opening.open_grid(file, Layout(), ["time"])])
    assert np.array_equal(instants(table, "time", PENDING), moments)
    assert np.array_equal(stamps.stamp_seconds(table, "time"), 7 * np.arange(20_000))
    assert len(table.parts[0].grid.clocks(0).hours.texts) == 39


class OneQuantity:
    quantities = ("bus",)

    def __init__(self, readings):
        self.readings = lambda quantity: [readings]


@pytest.mark.parametrize("seed", range(30))
def test_the_hash_of_readings_is_the_one_that_sign_offs_hold(seed, monkeypatch):
    """The reference sorts stably, and hashes a list with a label for each reading."""
    monkeypatch.setattr(summary, "_BATCH", 16)
    pick = np.random.default_rng(seed)
    values = pick.choice([0.0, -0.0, np.nan, np.inf, 1.5, -2.0], size := int(pick.choice([0, 1, 16, 200])))
    labels = Coded(pick.integers(3, size=size, dtype=np.int32), ["", 'FM"1\\', "Gerät, 2026-03-02"])
    uncertainty = combined([], values, "µV", None)
    readings = summary.Readings(
        "bus", "µV", values, uncertainty, str, range(size), (lambda: labels) if seed % 2 else None
    )
    arrays = [values, *map(summary._once, uncertainty[:2])]
    order = np.lexsort(np.broadcast_arrays(*arrays))
    listed = [labels.text(row) for row in order] if seed % 2 else None
    expected = hashlib.sha256(digest("bus", "µV", listed).encode())
    for array in arrays:
        expected.update(np.nan_to_num(array[order] if len(array) > 1 else array, nan=-1.5e308).tobytes())
    assert summary.measured("M", OneQuantity(readings), size, "").content(["bus"]) == expected.hexdigest()
