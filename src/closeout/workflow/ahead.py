"""Work for a second core while the first imports Snakemake: plans and risks, or else the verdicts on small tables.

Nothing depends on this. A rule computes whatever it does not find here, and reports any fault itself.
"""

import contextlib
import datetime
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import IO

from pydantic_core import from_json, to_json

from closeout.assessment import stages
from closeout.project.store import EvidenceStore

STAGES = ("plans", "risk", "verdicts")
# Fewer requirements than this take less time than a new process.
_FEWEST = 100
# A file is read, and held, by both processes.
_SMALL_FILES = 1 << 22


class Ahead:
    def __init__(self) -> None:
        self._worker: tuple[int, IO[bytes]] | None = None
        self._found: dict[str, stages.Records] = {}
        self._stages: Collection[str] = ()
        self._once = threading.Lock()

    @contextlib.contextmanager
    def working(
        self, store: EvidenceStore, pending: Mapping[str, Sequence[str]], as_of: datetime.date
    ) -> Iterator[None]:
        """`pending` names the requirements that each stage has still to do."""
        work = _worthwhile(store, pending)
        # Elsewhere, forking is unsafe or impossible.
        if sys.platform != "linux" or not work:
            yield
            return
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                stream = stack.enter_context(tempfile.TemporaryFile())
                if not (process := os.fork()):
                    _work(store, work, as_of, stream)
                self._worker, self._stages = (process, stream), list(work)
                stack.callback(self._stop)
            yield

    def records(self, stage: str) -> stages.Records:
        """Waits for the worker, if this stage is among its work."""
        if stage in self._stages:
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


def _worthwhile(store: EvidenceStore, pending: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    project = store.project
    unsimulated = {name for name in project.evidence if name not in store.studies}
    sizes = {name: sum(file.size for file in project.files_of(name)) for name in unsimulated}
    typed = {name for name, size in sizes.items() if not size}
    small = unsimulated if sum(sizes.values()) <= _SMALL_FILES else typed
    for chosen, usable in ((("plans", "risk"), typed), (("verdicts",), small)):
        work = {
            stage: [name for name in pending[stage] if usable.issuperset(project.evidence_of(name))] for stage in chosen
        }
        if max(map(len, work.values())) >= _FEWEST:
            return work
    return {}


def _work(store: EvidenceStore, work: Mapping[str, Sequence[str]], as_of: datetime.date, stream: IO[bytes]) -> None:
    try:
        found = {stage: stages.run_stage(store, stage, names, as_of) for stage, names in work.items()}
        stream.write(to_json(found, inf_nan_mode="null"))
        stream.flush()
        os._exit(0)
    finally:
        os._exit(1)
