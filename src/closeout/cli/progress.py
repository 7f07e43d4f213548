"""How far a run has come."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(live: bool) -> Iterator[Callable[[str, int], None]]:
    """Bars on a terminal; in a log, a line for each step and for every hundredth page."""
    from rich.console import Console
    from rich.progress import Progress, TaskID

    stream = sys.stderr
    live = live and stream.isatty()
    bars = Progress(console=Console(file=stream), transient=True, redirect_stdout=False, redirect_stderr=False)
    tasks: dict[str, TaskID] = {}
    done: Counter[str] = Counter()

    def advance(description: str, total: int) -> None:
        done[description] += 1
        if live:
            if description not in tasks:
                tasks[description] = bars.add_task(description, total=total)
            bars.update(tasks[description], completed=done[description])
        elif done[description] == 1:
            print(f"{description}…", file=stream, flush=True)
        elif done[description] % 100 == 0:
            print(f"{description}: {done[description]:,} of {total:,}", file=stream, flush=True)

    if live:
        bars.start()
    try:
        yield advance
    finally:
        if live:
            bars.stop()
