"""The program that a `Worker` runs. It reads its parts from standard input, and prints an empty line for each."""

import gc
import json
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from functools import cache, partial
from pathlib import Path

from closeout.common.errors import NOWHERE, CloseoutError, EnvironmentFailure, Problem, as_failure
from closeout.report.pages import PageCache, Part
from closeout.report.pango import require_pango

# A fork is ready at once. Elsewhere a process loads WeasyPrint afresh, so it should have a few parts to draw.
_START = multiprocessing.get_start_method(allow_none=True) or ("fork" if sys.platform == "linux" else "spawn")
_PARTS_PER_PROCESS = 2 if _START == "fork" else 6
# The most that Windows can wait for.
_MOST_PROCESSES = 61


@cache
def _drawer(folder: str, templates: str) -> Callable[[str], None]:
    require_pango()
    from closeout.report.drawing import Press
    from closeout.report.font_use import FontKeeper

    pages, press = PageCache(Path(folder)), Press(Path(templates) if templates else None)
    fonts = FontKeeper(pages)
    press.templates.compile_common()
    # Pages are cyclic garbage. Collecting it seldom, and never looking at the libraries, saves an eighth of the time.
    gc.freeze()
    gc.set_threshold(200_000)

    def draw(line: str) -> None:
        key, fields = json.loads(line)
        pages.put(key, *press.draw(Part(**fields), fonts))

    return draw


def _draw(folder: str, templates: str, line: str) -> None:
    _drawer(folder, templates)(line)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(folder: str, templates: str) -> None:
    gc.disable()
    draw = _drawer(folder, templates)
    gc.enable()
    cores, how_many = map(int, (sys.stdin.readline() or "0 0").split())
    lines = [sys.stdin.readline() for _ in range(how_many)]
    if (processes := min(cores, how_many // _PARTS_PER_PROCESS, _MOST_PROCESSES)) < 2:
        for line in lines:
            draw(line)
            print(flush=True)
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context(_START), _end_with_parent)
    try:
        # The longest first, so that no core is left with one at the end.
        jobs = [pool.submit(partial(_draw, folder, templates), line) for line in sorted(lines, key=len, reverse=True)]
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
            _work(*sys.argv[1:3])
    except CloseoutError as error:
        for problem in error.problems:
            print(json.dumps([problem.place.file, problem.place.line, problem.cause, problem.remedy]))
        sys.exit(error.exit_status)
    # Tidying WeasyPrint's objects away would only take time.
    os._exit(0)
