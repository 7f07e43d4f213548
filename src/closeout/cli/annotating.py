"""The options of `check` and `run` that mark lines in a pull or merge request."""

import json
import os
import posixpath
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.terminal import note
from closeout.common.errors import NOWHERE, CloseoutError, InputError, Place, Problem, as_failure
from closeout.common.writing import write_whole

if TYPE_CHECKING:
    from closeout.report.annotations import Annotation

GithubAnnotations = Annotated[bool, typer.Option("--github-annotations", help="Mark failures' lines on GitHub.")]
CodeQuality = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a Code Quality report for GitLab.")]


@contextmanager
def annotating(root: Path, for_github: bool, code_quality: Path | None) -> Iterator[list["Annotation"]]:
    """Yields a list to fill, and publishes it with any errors that stop the block."""
    found: list[Annotation] = []
    if not (for_github or code_quality):
        yield found
        return
    from closeout.cli.ci_jobs import folder_in_repository
    from closeout.report.annotations import code_quality_report, of_problem, workflow_command

    if code_quality:
        _remove_old_report(code_quality)
    status = 0
    with _commands_stopped() if for_github else nullcontext():
        try:
            with as_failure():
                yield found
        except typer.Exit as stop:
            status = stop.exit_code
        except CloseoutError as error:
            note(str(error))
            found += map(of_problem, error.problems)
            status = error.exit_status
    folder = folder_in_repository(root)
    placed = [_from_the_top(own, root, folder) for own in found]
    if for_github:
        for own in placed:
            print(workflow_command(own))
    if code_quality:
        write_whole(code_quality, code_quality_report(placed, posixpath.join(folder, "closeout.yaml")))
    if status:
        raise typer.Exit(status)


@contextmanager
def _commands_stopped() -> Iterator[None]:
    """GitHub obeys commands in any output, a user's text included, unless told to wait for a token."""
    token = secrets.token_hex(16)
    # It reads the two streams in no fixed order, so there must be only one.
    os.dup2(sys.stdout.fileno(), sys.stderr.fileno())
    print(f"::stop-commands::{token}", flush=True)
    yield
    sys.stderr.flush()
    print(f"\n::{token}::")


def _from_the_top(own: "Annotation", root: Path, folder: str) -> "Annotation":
    """A place that is no file in the repository, such as one in an old commit, goes into the message."""
    name = posixpath.normpath(posixpath.join(folder, own.place.file))
    with suppress(OSError):
        if (root / own.place.file).is_file() and not (Path(own.place.file).is_absolute() or name.startswith("../")):
            return own._replace(place=Place(name, own.place.line))
    return own._replace(place=NOWHERE, message=f"{own.place}: {own.message}") if own.place.file else own


def _remove_old_report(path: Path) -> None:
    with suppress(ValueError, TypeError, KeyError):
        entries = json.loads(path.read_bytes()) if path.exists() else []
        if isinstance(entries, list) and all(entry["check_name"] for entry in entries):
            path.unlink(missing_ok=True)
            return
    raise InputError(Problem(Place(str(path)), "this exists, and is no Code Quality report", "Choose another name."))
