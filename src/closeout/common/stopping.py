"""Stops a command, and all that it started, on Ctrl-C or when its job is cancelled.

Children stay in this process's group, so that whoever kills the group outright leaves none behind.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
# Seconds for a child to tidy up, and for the whole command. CI services kill a cancelled job after about ten.
_CHILD_GRACE, _OWN_GRACE = 2.0, 7.0
# A signal to the whole group may end a child a moment before this process has heard of it.
_MOMENT = 0.25
_received: list[int] = []
_after_signal: list[Callable[[], None]] = []


class Stopped(KeyboardInterrupt):
    """Snakemake cancels its jobs on a KeyboardInterrupt, and nothing takes one for a fault."""


def is_requested() -> bool:
    return bool(_received)


def check(child_failed: bool = False) -> None:
    """For work in any thread. What a child left undone because it was stopped must not pass for a result."""
    if child_failed and not _received:
        time.sleep(_MOMENT)
    if _received:
        raise Stopped


def stop(number: int, frame: object = None) -> None:
    """The handler. A second signal must not cut the tidying short."""
    if not _received:
        _received.append(number)
        for action in _after_signal:
            action()
        end(family_of(os.getpid())[1:])
        raise Stopped


def listen() -> None:
    """A signal that is ignored, as under nohup, stays so."""
    for number in _SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, stop)


@contextmanager
def on_signals() -> Iterator[None]:
    """Around a whole command. It then ends with the status that a shell gives for the signal."""
    # A long sum in another thread cannot be interrupted, and no file is ever left half written.
    deadline = threading.Timer(_OWN_GRACE, lambda: os._exit(_last_words()))
    deadline.daemon = True
    _after_signal[:] = [deadline.start]
    listen()
    try:
        yield
    finally:
        if _received:
            deadline.cancel()
            sys.exit(_last_words())


def _last_words() -> int:
    end(family_of(os.getpid())[1:], grace=0)
    # sys.stderr may lead to Snakemake's log, and the terminal may have gone.
    with suppress(OSError):
        os.write(2, f"Stopped by {signal.Signals(_received[0]).name}.\n".encode())
    return 128 + _received[0]


def family_of(pid: int) -> list[Any]:
    """A process, and then all that descend from it."""
    import psutil

    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def end(processes: Iterable[Any], grace: float = _CHILD_GRACE) -> None:
    """Asks them to end, and then kills them. None is reaped here, since whoever started it would read status 0."""
    import psutil

    def is_alive(process: Any) -> bool:
        with suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    left = list(processes)
    for action, seconds in [("terminate", grace)] * bool(grace) + [("kill", 1.0)]:
        left = [own for process in filter(is_alive, left) for own in family_of(process.pid)]
        for process in (left := list(dict.fromkeys(left))):
            with suppress(psutil.Error):
                getattr(process, action)()
        until = time.monotonic() + seconds
        while (left := list(filter(is_alive, left))) and time.monotonic() < until:
            time.sleep(0.02)
