"""Draws parts in a process of its own, since WeasyPrint can use only one core."""

import gc
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from closeout.common.errors import NOWHERE, CloseoutError, EnvironmentFailure, InputError, Place, Problem, as_failure
from closeout.report.pages import PageCache, Part
from closeout.report.pango import require_pango


def draw_parts(parts: Mapping[str, Part], cache: PageCache, templates: Path | None, drawn: Callable[[], None]) -> None:
    """Puts each part in the cache under its key, calling `drawn` after each."""
    # A fixed date keeps the time out of embedded fonts, so the same input gives the same bytes.
    environment = os.environ | {"SOURCE_DATE_EPOCH": "946684800"}
    command = [sys.executable, "-X", "utf8", "-P", "-m", __name__, str(cache.folder), str(templates or "")]
    problems = []
    with tempfile.TemporaryFile("w+") as work, tempfile.TemporaryFile("w+", errors="replace") as log:
        work.writelines(json.dumps([key, vars(part)]) + "\n" for key, part in parts.items())
        work.seek(0)
        with subprocess.Popen(command, stdin=work, stdout=subprocess.PIPE, stderr=log, env=environment) as worker:
            for line in worker.stdout or ():
                if line.strip():
                    file, line_number, cause, remedy = json.loads(line)
                    problems.append(Problem(Place(file, line_number), cause, remedy))
                else:
                    drawn()
        log.seek(0)
        if worker.returncode == InputError.exit_status and problems:
            raise InputError(*problems)
        if worker.returncode:
            cause = f"drawing the pages stopped with status {worker.returncode}"
            detail = log.read()[-2000:].strip() or "Check the machine's memory, and run again."
            raise EnvironmentFailure(*problems or [Problem(NOWHERE, cause, detail)])


def _work(cache: PageCache, templates: Path | None) -> None:
    require_pango()
    from closeout.report.drawing import Press

    press = Press(templates)
    # Pages are cyclic garbage. Collecting it seldom, and never looking at the libraries, saves an eighth of the time.
    gc.freeze()
    gc.set_threshold(200_000)
    for line in sys.stdin:
        key, fields = json.loads(line)
        cache.put(key, *press.draw(Part(**fields)))
        print(flush=True)


if __name__ == "__main__":
    try:
        with as_failure():
            _work(PageCache(Path(sys.argv[1])), Path(sys.argv[2]) if sys.argv[2] else None)
    except CloseoutError as error:
        for problem in error.problems:
            print(json.dumps([problem.place.file, problem.place.line, problem.cause, problem.remedy]))
        sys.exit(error.exit_status)
