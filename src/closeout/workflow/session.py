"""Starting a build, and joining it to Snakemake, whether `closeout run` or `snakemake` was typed."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from filelock import FileLock, Timeout

from closeout.common import stopping
from closeout.common.errors import NOWHERE, CloseoutError, EnvironmentFailure, InputError, Problem, as_failure
from closeout.common.journal import recover
from closeout.common.resources import PROFILE, SNAKEFILE
from closeout.common.store import FOLDER, Store
from closeout.common.visible import for_log
from closeout.common.writing import write_whole
from closeout.model.dates import as_of_day
from closeout.project.history import remember_first_seen
from closeout.project.loading import load_project, require_project
from closeout.reading import git
from closeout.workflow.build import Build, Options
from closeout.workflow.first_pass import MARK, FirstPass
from closeout.workflow.looking import only_looks, typed_arguments
from closeout.workflow.own_rules import OwnRules
from closeout.workflow.publishing import PDFS, PUBLICATIONS, withdraw

# Snakemake hands a Snakefile nothing but text, so the build and its failures wait here.
_started: list[Build] = []
_failures: list[CloseoutError] = []
_before_planning: list[Callable[[Any], list[str]]] = []
_held = contextlib.ExitStack()


@contextlib.contextmanager
def started(
    root: Path,
    options: Options,
    tell: Callable[[str], None],
    cores: int | None = None,
    arguments: Sequence[str] = (),
) -> Iterator[Build]:
    """The build of a Closeout command. `arguments` are for Snakemake."""
    own_rules = OwnRules.for_command(root, cores or _all_cores(), arguments)
    if arguments and only_looks(_arguments(root, 1, arguments)):
        yield _looked_at(root, options, own_rules)
        return
    with _begun(root, options, tell, own_rules) as build:
        yield build


def _looked_at(root: Path, options: Options, own_rules: OwnRules | None) -> Build:
    """A build that changes nothing. The first pass has the same options, so it too only looks."""
    if own_rules:
        own_rules.make_evidence()
    build = Build(load_project(root), options)
    # Evidence that is still to be made may change any verdict.
    is_settled = not (own_rules or build.simulations.pending)
    build.vouched_for = [own for own in PUBLICATIONS if is_settled and build.is_current(own)]
    return build


@contextlib.contextmanager
def _begun(root: Path, options: Options, tell: Callable[[str], None], own_rules: OwnRules | None) -> Iterator[Build]:
    """Locks the project, has its rules make the evidence, loads it, and withdraws every report that is not current."""
    store = Store(root.resolve())
    # Where there has been a run, even a missing requirements/ folder must withdraw its reports.
    if not (store.root / FOLDER).is_dir():
        require_project(root)
    # The system drops this lock when its holder dies, so a killed run leaves nothing to unlock.
    lock = FileLock(store.root / FOLDER / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        tell("Waiting for another run in this project to finish")
        lock.acquire()
    warnings: list[str] = []
    build: Build | None = None

    def withdraw_the_stale() -> None:
        current = []
        try:
            current = [own for own in PUBLICATIONS if build and build.is_current(own)]
        finally:
            withdraw(store, [own for own in PUBLICATIONS if own not in current])

    try:
        try:
            if own_rules:
                own_rules.make_evidence()
            project = load_project(root)
            if refused := git.refusal(project.root, with_submodules=True):
                tell(f"The reports cannot be traced to a commit: {refused}")
            remember_first_seen(project)
            build = Build(project, options)
            build.warn = warnings.append
        finally:
            withdraw_the_stale()
        if not (ignore := store.root / FOLDER / ".gitignore").exists():
            write_whole(ignore, "*\n")
        yield build
    except stopping.Stopped:
        withdraw_the_stale()
        warnings.append("Finished work is kept, and the next run does the rest.")
        raise
    finally:
        lock.release()
        for text in warnings:
            tell(text)


def bring_up_to_date(build: Build, cores: int | None, extra_arguments: Sequence[str] = ()) -> None:
    with _watching_inputs(build):
        if extra_arguments or not all(map(build.is_made, build.wanted)) or build.simulations.pending:
            _run_workflow(build, cores or _all_cores(), extra_arguments)


@contextlib.contextmanager
def _watching_inputs(build: Build) -> Iterator[None]:
    """A workflow that failed may have published some reports, so its inputs are checked too."""
    try:
        yield
    finally:
        if build.vouched_for is None and not stopping.is_requested():
            build.require_unchanged_inputs()


def _all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _arguments(root: Path, cores: int, extra_arguments: Sequence[str]) -> list[str]:
    arguments = ["--snakefile", str(SNAKEFILE), "--directory", str(root), "--cores", str(cores)]
    return [*arguments, "--workflow-profile", str(PROFILE), *extra_arguments]


def _run_workflow(build: Build, cores: int, extra_arguments: Sequence[str]) -> None:
    """Runs Snakemake in this process. Its output goes to a log, unless it was given arguments of its own."""
    if build.vouched_for is None:
        build.drop_unsound_records()
    log = build.project.root / FOLDER / "snakemake.log"
    arguments = _arguments(build.project.root, cores, extra_arguments)
    _started[:], _failures[:] = [build], []
    with contextlib.ExitStack() as stack:
        stack.callback(_started.clear)
        stack.callback(_cancel_timers)
        if not extra_arguments:
            stream = stack.enter_context(log.open("w", encoding="utf-8"))
            stack.enter_context(contextlib.redirect_stderr(stream))
            stack.enter_context(contextlib.redirect_stdout(stream))
            if cores > 1:
                stack.enter_context(build.working_ahead())
                if PDFS in build.wanted and not build.is_made(PDFS):
                    stack.enter_context(build.printing.warming_up(cores))
        from snakemake.cli import args_to_api, parse_args
        from snakemake_interface_common.exceptions import WorkflowError

        try:
            parser, parsed = parse_args(arguments)
            succeeded = args_to_api(parsed, parser)
        except (WorkflowError, ValueError) as error:
            raise InputError(Problem(NOWHERE, f"Snakemake refused: {error}", "Check the arguments after --.")) from None
    stopping.check(child_failed=not succeeded)
    if _failures:
        raise type(_failures[0])(*(problem for failure in _failures for problem in failure.problems))
    if not succeeded:
        remedy = "Its messages are above." if extra_arguments else f"Its messages are in {log}."
        raise EnvironmentFailure(Problem(NOWHERE, "the Snakemake workflow did not finish", remedy))


def _cancel_timers() -> None:
    """Snakemake's scheduler leaves these running, and Python would wait a second for them before it exits."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and thread.function.__module__.startswith("snakemake."):
            thread.cancel()


def _stop_at_once() -> None:
    """Snakemake's scheduler takes SIGTERM over, and would wait for the running jobs, however long they take."""
    from snakemake.workflow import JobScheduler

    JobScheduler.exit_gracefully = staticmethod(stopping.stop)


def join(workflow: Any, config: dict[str, Any]) -> Build | FirstPass:
    """The Snakefile's build: the one that `closeout run` started, or else a new one."""
    if _started:
        _stop_at_once()
        return _started[0]
    if config.pop(MARK, None):
        return FirstPass(workflow)
    if typed_arguments() is not None:
        stopping.listen()
        _stop_at_once()
    try:
        with as_failure():
            recover(Path.cwd())
            options = _options(config)
            own_rules = OwnRules.for_snakemake(workflow) if workflow.is_main_process else None
            # A job in a process of its own runs under its parent's lock.
            if not workflow.is_main_process:
                build = Build(load_project(Path.cwd()), options)
                build.warn, build.before_release = _say, build.require_unchanged_inputs
                return build
            with contextlib.chdir(workflow.rundir):
                is_looking = workflow.output_settings.dryrun or only_looks(typed_arguments() or [])
            if is_looking:
                return _looked_at(Path.cwd(), options, own_rules)
            build = _held.enter_context(_begun(Path.cwd(), options, _say, own_rules))
            build.warn, build.before_release = _say, build.require_unchanged_inputs
            _watch_to_the_end(workflow, build)
            if own_rules:
                _before_planning.append(lambda wildcards: own_rules.force_no_more(workflow.dag))
            build.drop_unsound_records()
            return build
    except CloseoutError as error:
        _exit_with(error)
    except stopping.Stopped:
        sys.exit("Stopped before any job had started.")


def _watch_to_the_end(workflow: Any, build: Build) -> None:
    """An `onsuccess` handler would not do: an included file cannot set one, and --no-hooks turns it off."""
    execute = workflow.execute

    def watched(*arguments: Any, **options: Any) -> Any:
        try:
            with as_failure(), _watching_inputs(build):
                return execute(*arguments, **options)
        except CloseoutError as error:
            _exit_with(error)

    workflow.execute = watched


def _exit_with(error: CloseoutError) -> NoReturn:
    _say(str(error))
    sys.exit(error.exit_status)


def targets(build: Build | FirstPass) -> list[Any]:
    """The input of the rule `all`. Snakemake calls a function there once it has read every rule."""
    if isinstance(build, FirstPass):
        return [build.targets]
    return [*map(build.receipt, build.wanted), *_before_planning]


def _say(text: str) -> None:
    print(for_log(text), file=sys.stderr)


def job(work: Callable[..., None], *arguments: str) -> None:
    """Does a rule's work, and keeps any failure for `closeout run` to report in full."""
    from snakemake_interface_common.exceptions import WorkflowError

    try:
        stopping.check()
        with as_failure():
            work(*arguments)
    except CloseoutError as error:
        stopping.check()
        _failures.append(error)
        raise WorkflowError(str(error)) from None


def _options(config: Mapping[str, Any]) -> Options:
    pdf = str(config.get("pdf", True)).lower() not in ("false", "no", "0")
    return Options(pdf, as_of_day(config.get("as_of")), str(config.get("since", "")))
