"""The program that a `Worker` runs. It reads its parts from standard input, and prints an empty line for each."""

import gc
import json
import multiprocessing
import os
import sys
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from closeout.common.errors import NOWHERE, CloseoutError, EnvironmentFailure, Problem, as_failure
from closeout.report.pages import PageCache, Part
from closeout.report.pango import require_pango

if TYPE_CHECKING:
    from closeout.report.drawing import Press
    from closeout.report.font_use import FontKeeper

# A fork is ready at once. Elsewhere a process loads WeasyPrint afresh, so it should have a few parts to draw.
_START = multiprocessing.get_start_method(allow_none=True) or ("fork" if sys.platform == "linux" else "spawn")
_PARTS_PER_SPAWN = 6
# The most that Windows can wait for.
_MOST_PROCESSES = 61


@cache
def _press(folder: str, templates: str) -> tuple["Press", "FontKeeper", PageCache]:
    require_pango()
    from closeout.report.drawing import Press
    from closeout.report.font_use import FontKeeper

    pages, press = PageCache(Path(folder)), Press(Path(templates) if templates else None)
    press.templates.compile_common()
    # Pages are cyclic garbage. Collecting it seldom, and never looking at the libraries, saves an eighth of the time.
    gc.freeze()
    gc.set_threshold(200_000)
    return press, FontKeeper(pages), pages


def _draw(folder: str, templates: str, line: str) -> None:
    (press, fonts, pages), (key, fields) = _press(folder, templates), json.loads(line)
    pages.put(key, *press.draw(Part(**fields), fonts))


def _warm_up(folder: str, templates: str) -> None:
    _press(folder, templates)[0].warm_up()


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _pool(processes: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(min(processes, _MOST_PROCESSES), multiprocessing.get_context(_START), _end_with_parent)


def _work(folder: str, templates: str, cores: int) -> None:
    gc.disable()
    _press(folder, templates)
    gc.enable()
    if pool := _pool(cores) if _START == "fork" and cores > 1 else None:
        # A fault here comes again when a part is drawn.
        for _ in range(2):
            pool.submit(_warm_up, folder, templates)
    lines = [sys.stdin.readline() for _ in range(int(sys.stdin.readline() or 0))]
    if not pool and (processes := min(cores, len(lines) // _PARTS_PER_SPAWN)) > 1:
        pool = _pool(processes)
    if not pool:
        for line in lines:
            _draw(folder, templates, line)
            print(flush=True)
        return
    try:
        # The longest first, so that no core is left with one at the end.
        jobs = [pool.submit(_draw, folder, templates, line) for line in sorted(lines, key=len, reverse=True)]
        for job in as_completed(jobs):
            job.result()
            print(flush=True)
    except BrokenExecutor:
        problem = Problem(NOWHERE, "a process that was drawing pages died", "Check the memory, or use fewer --cores.")
        raise EnvironmentFailure(problem) from None
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    try:
        with as_failure():
            _work(sys.argv[1], sys.argv[2], int(sys.argv[3]))
    except CloseoutError as error:
        for problem in error.problems:
            print(json.dumps([problem.place.file, problem.place.line, problem.cause, problem.remedy]))
        sys.exit(error.exit_status)
    # Tidying WeasyPrint's objects away would only take time.
    os._exit(0)
