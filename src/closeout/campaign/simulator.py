"""Runs the user's simulator on one batch."""

import codecs
import math
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from closeout.campaign import commands
from closeout.campaign.batches import Batch, Columns, as_csv
from closeout.common import display, stopping
from closeout.common.errors import EnvironmentFailure, InputError, Invalid, Place, Problem
from closeout.model.scales import all_alike
from closeout.reading.files import DataFile
from closeout.reading.tables import Table, folded, read_table
from closeout.reading.tables.header import key, without_unit

# These end a process from outside, and say nothing of the runs.
_INTERRUPTIONS = {-signal.SIGINT, -signal.SIGTERM, -getattr(signal, "SIGKILL", 9), -getattr(signal, "SIGHUP", 1)}
# Windows' STATUS_CONTROL_C_EXIT.
_INTERRUPTIONS.add(0xC000013A)
# Seconds between looks at a running simulator.
_GLANCE = 0.25


@dataclass
class _Call:
    # None if it ran out of time.
    status: int | None
    # By position in the batch.
    rows: dict[int, dict[str, float]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Simulator:
    command: list[str]
    folder: Path
    hours: float
    log: Path
    declared_at: Place

    def run(self, batch: Batch, nominal: Batch) -> dict[str, Any]:
        """The batch's record. `nominal` tells a crash in some runs from a simulator that works for none."""
        self.log.parent.mkdir(parents=True, exist_ok=True)
        self.log.write_bytes(b"")
        columns, groups = batch.columns(), [list(range(len(batch.runs)))]
        calls: list[_Call] = []
        # Only a run that is lost when it is tried alone has failed, so no result depends on its neighbours.
        while groups:
            calls.append(call := self._call(columns, group := groups.pop()))
            if len(calls) == 1 and not call.rows and call.status is not None:
                self._require_it_works(nominal)
            if call.status is not None and len(group) > 1:
                lost = [run for run in group if run not in call.rows]
                cut = 1 if call.rows else len(lost) // 2
                groups += filter(None, [lost[cut:], lost[:cut]])
        rows = {run: row for call in calls for run, row in call.rows.items()}
        # A simulator that catches the signal may end with any status, and with rows missing or blank.
        sizes = {len(rows.get(run, ())) for run in range(len(batch.runs))}
        stopping.check(child_failed=0 in sizes or len(sizes) > 1)
        timed_out = any(call.status is None for call in calls)
        notes = ["the simulator ran out of time"] * timed_out
        for name in dict.fromkeys(name for call in calls for name in call.units):
            if not all_alike(units := sorted({call.units.get(name, "") for call in calls} - {""})):
                raise self._failure(f"wrote {name} in {display.series(units)}", "Have it keep to one unit.")
        names = dict.fromkeys(name for row in rows.values() for name in row)
        return {
            "runs": len(batch.runs),
            "outputs": {name: [rows.get(run, {}).get(name) for run in range(len(batch.runs))] for name in names},
            "units": {name: unit for call in calls for name, unit in call.units.items()},
            "notes": notes,
            "stopped_after": self.hours if timed_out else None,
        }

    def _require_it_works(self, nominal: Batch) -> None:
        if not (call := self._call(nominal.columns(), [0])).rows:
            last = _last_line(self.log.read_bytes())
            ending = "ran out of time" if call.status is None else f"ended with status {call.status}"
            raise self._failure(
                f"gave no output even for a nominal run, and {ending}", f"Its log ends: {display.clipped(last, 300)}"
            )

    def _call(self, columns: Columns, group: list[int]) -> _Call:
        # Beside the log, so that a cluster's nodes need no scratch space of their own.
        with tempfile.TemporaryDirectory(dir=self.log.parent, ignore_cleanup_errors=True) as scratch:
            inputs, outputs = Path(scratch, "inputs.csv"), Path(scratch, "outputs.csv")
            asked = {name: [cells[run] for run in group] for name, cells in columns.items()}
            inputs.write_bytes(as_csv(asked).encode())
            call = _Call(self._execute(inputs, outputs, len(group)))
            written = outputs.read_bytes() if outputs.is_file() else b""
            if call.status != 0:
                # A new file, since on Windows a child that lives on may still hold the first.
                outputs = outputs.with_name("whole-lines.csv")
                outputs.write_bytes(written := _whole_lines(written))
            if written.strip():
                try:
                    table = read_table(DataFile.at(outputs, "outputs"))
                    self._take_rows(call, table, {columns["run"][run]: run for run in group})
                except (InputError, Invalid) as fault:
                    if call.status == 0:
                        cause = " ".join(str(fault).split())
                        raise self._failure("wrote a table that cannot be read", cause) from None
        return call

    def _execute(self, inputs: Path, outputs: Path, runs: int) -> int | None:
        stopping.check()
        places = {"{inputs}": str(inputs), "{outputs}": str(outputs), "{python}": sys.executable}
        words = [commands.native(word, self.folder) for word in self.command]
        for place, path in places.items():
            words = [word.replace(place, path) for word in words]
        environment = commands.environment()
        with self.log.open("ab", buffering=0) as log:
            log.write(f"# {display.count(runs, 'run')}\n".encode())
            try:
                process = subprocess.Popen(
                    commands.startable(words, self.folder, environment),
                    cwd=self.folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", error)
                raise self._failure(
                    f"'{words[0]}' cannot start: {reason}", "Install it, or correct 'simulator'."
                ) from None
            if (status := _wait(process, self.hours * 3600)) is None:
                log.write(b"# stopped at the time limit\n")
        if status and status in _INTERRUPTIONS:
            stopping.check(child_failed=True)
            how = f"signal {-status}" if status < 0 else "Ctrl-C"
            raise self._failure(f"was stopped by {how}", "Run again: finished batches are kept.")
        return status

    def _take_rows(self, call: _Call, table: Table, positions: dict[int, int]) -> None:
        if "run" in map(folded, table.columns):
            numbers = table.numbers("run").tolist()
            if len(set(numbers)) < len(numbers) or not set(numbers) <= set(positions):
                raise Invalid("Its 'run' column repeats a run, or holds one that was not asked for.", "")
            runs = [positions[number] for number in numbers]
        elif len(table) > len(positions):
            raise Invalid(f"It has {len(table):,} rows for {display.count(len(positions), 'run')}.", "")
        elif len(table) < len(positions) and call.status is not None:
            # Nothing says which runs were left out.
            return
        else:
            runs = list(positions.values())[: len(table)]
        outputs = {}
        for column in (column for column in table.columns if folded(column) not in ("run", "seed")):
            short = without_unit(column)
            name = (
                column
                if sum(other.startswith(short) and key(other) == key(column) for other in table.columns) > 1
                else short
            )
            outputs[name], call.units[name] = table.numbers(column, lenient=True), table.unit(column)
        for at, run in enumerate(runs):
            call.rows[run] = {name: float(cells[at]) for name, cells in outputs.items() if math.isfinite(cells[at])}

    def _failure(self, cause: str, remedy: str) -> EnvironmentFailure:
        return EnvironmentFailure(
            Problem(self.declared_at, f"the simulator {cause}", f"{remedy}\n    The log is {self.log}")
        )


def _wait(process: subprocess.Popen[bytes], seconds: float) -> int | None:
    """None if it ran out of time. Its children are noted as it runs, since nothing leads to them once it has gone."""
    until, status = time.monotonic() + seconds, None
    family: set[Any] = set()
    try:
        while status is None and (left := until - time.monotonic()) > 0:
            try:
                status = process.wait(min(left, _GLANCE))
            except subprocess.TimeoutExpired:
                family = {own for own in family if own.is_running()} | set(stopping.family_of(process.pid))
            stopping.check(child_failed=bool(status) and len(family) > 1)
    finally:
        if status is None:
            family |= set(stopping.family_of(process.pid))
        if stopping.is_requested():
            stopping.end(family)
        elif status is None or status in _INTERRUPTIONS:
            # At the time limit it gets no warning, on which it might write rows that it had not finished.
            process.kill()
            stopping.end(family, grace=0)
        process.wait()
    return status


def _whole_lines(written: bytes) -> bytes:
    """The last line may have been cut off in the middle of a number. Windows PowerShell writes UTF-16."""
    ending = b"\n\0" if written.startswith(codecs.BOM_UTF16_LE) else b"\n"
    return b"".join(written.rpartition(ending)[:2])


def _last_line(log: bytes) -> str:
    line = log.replace(b"\0", b"").strip().splitlines()[-1]
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("oem" if sys.platform == "win32" else "cp1252", "replace")
