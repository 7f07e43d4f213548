"""A log's times, in one column or in two, and in TDMS files. All data is illustrative."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

from closeout.model.dates import parse_moment
from closeout.reading.files import DataFile
from closeout.reading.tables import read_table
from closeout.reading.tables.instants import instants

LOG = {"id": "E", "kind": "measurements", "file": "log.csv"}
CYCLE = {"kind": "cycling", "time": "time", "quantity": "plate", "hot": "60 degC", "cold": "-20 degC"}
CYCLE |= {"dwell": "30 min", "cycles": 1}
PLATE = [65.0] * 40 + [-25.0] * 40


@pytest.mark.parametrize(
    "text",
    ["2025/01/20 10:00:00Z", "2025/01/20 11:30:00+01:30", "2025-01-20 10:00:00:000", "01/20/2025 05:00:00 AM -0500"],
)
def test_stamp_forms(text):
    assert parse_moment(text) == datetime(2025, 1, 20, 10)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d,%H:%M:%S", "%m/%d/%Y,%I:%M:%S %p", "%d.%m.%Y,%H:%M", "%Y/%m/%d,%H:%M:%S:250"]
)
@pytest.mark.parametrize(("days_lost", "cycles"), [(0, 1), (1, 0)])
def test_a_lost_day_breaks_a_dwell_and_midnight_does_not(project, form, days_lost, cycles):
    stamps = [datetime(2025, 1, 20, 23, 45) + timedelta(days_lost * (n >= 20), minutes=n) for n in range(80)]
    rows = "".join(f"{at:{form}},{value}\n" for at, value in zip(stamps, PLATE, strict=True))
    project.write("evidence/log.csv", "Date,Time,plate (C)\n" + rows)
    assert project.judge(CYCLE, LOG)["cycles"] == cycles


def write_tdms(project, segments):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(project.write("evidence/log.tdms", "")) as file:
        for group, values, properties in segments:
            file.write_segment([nptdms.ChannelObject(group, "plate", np.array(values), properties)])
    return LOG | {"file": "log.tdms"}


@pytest.mark.parametrize("time", ["time", "timestamp"])
@pytest.mark.parametrize(("second_start", "cycles"), [("2025-01-20T10:20", 1), ("2025-01-21T10:20", 0)])
def test_a_tdms_pause_breaks_a_dwell(project, time, second_start, cycles):
    first = {"wf_increment": 60.0, "NI_UnitDescription": "degC", "wf_start_time": np.datetime64("2025-01-20T10:00:00")}
    second = {"wf_start_time": np.datetime64(second_start, "s")}
    log = write_tdms(project, [("run", PLATE[:20], first), ("run", PLATE[20:], second)])
    assert project.judge(CYCLE | {"time": time}, log)["cycles"] == cycles


@pytest.mark.parametrize("lengths", [[3], [3, 3], [2, 3], [1]])
def test_a_tdms_group_of_one_value_is_a_reading(project, lengths):
    runs = [(f"run{number}", [1.0] * length, {"unit_string": "V"}) for number, length in enumerate(lengths)]
    log = write_tdms(project, [*runs, ("last", [9000.0], {"unit_string": "mV"})])
    result = project.judge({"kind": "measurement", "quantity": "plate", "max": "5 V"}, log)
    assert (result["verdict"], result["readings"], result["estimate"]) == ("failed", sum(lengths) + 1, 9)


def test_dates_take_their_times_of_day_from_the_next_column(project):
    project.table("log.csv", Date=["2025-01-20"] * 2, Time=["09:15", "2:30 PM"], plate=[1, 2])
    table = read_table(DataFile.at(project.root / "evidence/log.csv", "log.csv"))
    assert instants(table, "Date", [""]).tolist() == [datetime(2025, 1, 20, 9, 15), datetime(2025, 1, 20, 14, 30)]


@pytest.mark.parametrize("heading", ["Date", "Fecha"])
def test_a_workbook_with_dates_and_times_in_two_columns(project, heading):
    with xlsxwriter.Workbook(project.write("evidence/log.xlsx", "")) as book:
        sheet, day, clock = book.add_worksheet(), *(book.add_format({"num_format": f}) for f in ("d/m/yy", "hh:mm:ss"))
        sheet.write_row(0, 0, [heading, "Time", "plate (degC)"])
        for row, value in enumerate(PLATE, 1):
            at = datetime(2025, 1, 20, 23, 45) + timedelta(minutes=row)
            sheet.write_datetime(row, 0, at.date(), day)
            sheet.write_datetime(row, 1, at.time(), clock)
            sheet.write(row, 2, value)
    assert project.judge(CYCLE, LOG | {"file": "log.xlsx"})["cycles"] == 1


def test_minutes_and_seconds_are_not_taken_for_hours(project):
    times = [f"{n // 4}:{n % 4 * 15:02}" for n in range(80)]
    project.table("log.csv", date=["2025-01-20"] * 80, time=times, **{"plate (degC)": PLATE})
    assert "could be hours or minutes" in project.refusal(CYCLE, LOG)


def test_a_lost_day_shows_in_a_spreadsheets_day_numbers(project):
    times = [f"{10 + n // 60}:{n % 60:02}:00" for n in range(80)]
    project.table("log.csv", date=[45677] * 20 + [45678] * 60, time=times, **{"plate (degC)": PLATE})
    assert project.judge(CYCLE, LOG)["cycles"] == 0
