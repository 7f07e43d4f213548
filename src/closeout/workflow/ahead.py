"""Plans and risks, worked out on a second core while the first imports Snakemake and reaches the verdicts.

Nothing depends on this. A rule computes whatever it does not find here, and reports any fault itself.
"""

import contextlib
import datetime
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import IO

from pydantic_core import from_json, to_json

from closeout.assessment import stages
from closeout.project.shelf import EvidenceShelf

STAGES = ("plans", "risk")
# Fewer requirements than this take less time than a new process.
_FEWEST = 100


class Ahead:
    def __init__(self) -> None:
        self._worker: tuple[int, IO[bytes]] | None = None
        self._found: dict[str, stages.Records] = {}
        self._once = threading.Lock()

    @contextlib.contextmanager
    def working(
        self, shelf: EvidenceShelf, pending: Mapping[str, Sequence[str]], as_of: datetime.date
    ) -> Iterator[None]:
        """`pending` names the requirements that each stage has still to do."""
        work = {stage: [name for name in names if _reads_nothing(shelf, name)] for stage, names in pending.items()}
        # Elsewhere, forking is unsafe or impossible.
        if sys.platform != "linux" or max(map(len, work.values()), default=0) < _FEWEST:
            yield
            return
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                stream = stack.enter_context(tempfile.TemporaryFile())
                if not (process := os.fork()):
                    _work(shelf, work, as_of, stream)
                self._worker = process, stream
                stack.callback(self._stop)
            yield

    def records(self, stage: str) -> stages.Records:
        """Waits for the worker, if this stage is among its work."""
        if stage in STAGES:
            with self._once, contextlib.suppress(ChildProcessError):
                if self._worker:
                    (process, stream), self._worker = self._worker, None
                    status = os.waitpid(process, 0)[1]
                    stream.seek(0)
                    self._found = {} if status else from_json(stream.read())
        return self._found.get(stage, {})

    def _stop(self) -> None:
        if sys.platform == "linux" and (worker := self._worker):
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(worker[0], signal.SIGKILL)
                os.waitpid(worker[0], 0)


def _reads_nothing(shelf: EvidenceShelf, requirement: str) -> bool:
    """A table would be read, and held, twice."""
    project = shelf.project
    return not any(project.files_of(name) or name in shelf.studies for name in project.evidence_of(requirement))


def _work(shelf: EvidenceShelf, work: Mapping[str, Sequence[str]], as_of: datetime.date, stream: IO[bytes]) -> None:
    try:
        found = {stage: stages.run_stage(shelf, stage, names, as_of) for stage, names in work.items()}
        stream.write(to_json(found, inf_nan_mode="null"))
        stream.flush()
        os._exit(0)
    finally:
        os._exit(1)
