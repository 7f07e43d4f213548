"""Draws parts in processes of their own, since WeasyPrint can use only one core."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from closeout.common.errors import NOWHERE, EnvironmentFailure, InputError, Place, Problem
from closeout.report.pages import PageCache, Part


class Worker:
    """Starts loading WeasyPrint at once, and can be given its parts, once, when they are known."""

    def __init__(self, folder: Path, templates: Path | None, cores: int) -> None:
        # A fixed date keeps the time out of embedded fonts, so the same input gives the same bytes.
        environment = os.environ | {"SOURCE_DATE_EPOCH": "946684800"}
        command = [sys.executable, "-X", "utf8", "-P", "-m", "closeout.report.press_room"]
        command += [str(folder), str(templates or ""), str(cores)]
        self._held = ExitStack()
        self._log = self._held.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace"))  # noqa: SIM115
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=self._log, env=environment)
        self._held.enter_context(self._process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        with suppress(OSError):
            self._held.close()

    def draw(self, parts: Mapping[str, Part], drawn: Callable[[], None]) -> None:
        """Puts each part in the cache under its key, calling `drawn` after each."""
        worker, problems = self._process, []
        assert worker.stdin and worker.stdout
        # If it has stopped, it has said why.
        with suppress(OSError):
            worker.stdin.write(f"{len(parts)}\n".encode())
            worker.stdin.writelines(json.dumps([key, vars(part)]).encode() + b"\n" for key, part in parts.items())
            worker.stdin.flush()
        for line in worker.stdout:
            if line.strip():
                file, line_number, cause, remedy = json.loads(line)
                problems.append(Problem(Place(file, line_number), cause, remedy))
            else:
                drawn()
        if worker.wait() == InputError.exit_status and problems:
            raise InputError(*problems)
        if worker.returncode:
            self._log.seek(0)
            cause = f"drawing the pages stopped with status {worker.returncode}"
            detail = self._log.read()[-2000:].strip() or "Check the machine's memory, and run again."
            raise EnvironmentFailure(*problems or [Problem(NOWHERE, cause, detail)])


def draw_parts(parts: Mapping[str, Part], cache: PageCache, templates: Path | None, drawn: Callable[[], None]) -> None:
    with Worker(cache.folder, templates, 1) as worker:
        worker.draw(parts, drawn)
