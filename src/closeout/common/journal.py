"""Writes several of a project's files so that all of them change, or none does.

1. A journal in the project's folder lists each file, with a hash of its content before and after.
2. Each new version is staged beside its file, together with a backup of the old version.
3. The staged files take their real names.
4. The journal is renamed to mark the write as complete, and is then removed with the backups.

A write that stops before step 4 is undone: at once if the process lives, and otherwise by the next command. Undoing
only renames and deletes, so it needs no free space.
"""

import hashlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from closeout.common import display
from closeout.common.errors import EnvironmentFailure, InputError, Place, Problem, windows_remedy
from closeout.common.hashing import file_digest
from closeout.common.paths import caseless, relative_name
from closeout.common.visible import visible
from closeout.common.writing import rename_over

JOURNAL, COMPLETED = ".closeout-journal", ".closeout-journal-completed"
_UNCHANGED = "No file was changed."
_UNFINISHED = "An interrupted write is still to be undone."


class _Change(BaseModel):
    # Relative to the project's folder.
    name: str
    # Hashes of the content. `before` is None for a new file.
    before: str | None
    after: str


class _Journal(BaseModel):
    command: str
    # Keeps the names of this write's scratch files apart from every other name.
    token: Annotated[str, Field(pattern="^[0-9a-f]{8}$")]
    changes: list[_Change]
    new_folders: list[str]

    def files(self, root: Path) -> Iterator[tuple[_Change, Path, Path, Path]]:
        """Each change with its file, its staged version and its backup."""
        for number, change in enumerate(self.changes):
            path, stem = root / change.name, f".closeout-{self.token}-{number}"
            yield change, path, path.with_name(f"{stem}.new"), path.with_name(f"{stem}.old")


def write_together(root: Path, contents: Mapping[Path, str | bytes], command: str) -> None:
    """Writes every file or none. `command` is what the user is told to repeat if the write is interrupted."""
    root = root.resolve()
    root.mkdir(parents=True, exist_ok=True)
    named = {
        relative_name(path.parent.resolve() / path.name, root): text.encode() if isinstance(text, str) else text
        for path, text in contents.items()
    }
    with _locked(root):
        _recover(root)
        journal = _plan(root, named, command)
        if not journal.changes:
            return
        try:
            with _naming(JOURNAL, _UNCHANGED):
                _create(root / JOURNAL, journal.model_dump_json().encode(), flush=True)
            _stage(root, journal, named)
            for change, path, staged, _ in journal.files(root):
                with _naming(change.name, _UNCHANGED):
                    rename_over(staged, path)
            with _naming(JOURNAL, _UNCHANGED):
                rename_over(root / JOURNAL, root / COMPLETED)
            _tidy(root, journal, COMPLETED)
        except BaseException:
            if (root / JOURNAL).exists():
                _undo(root, journal)
            else:
                _tidy(root, journal, COMPLETED)
            raise


def recover(root: Path) -> None:
    """Undoes a write whose process was killed. If the writer is still at work, this waits for it instead."""
    if any(os.path.lexists(root / name) for name in (JOURNAL, COMPLETED)):
        with _naming(JOURNAL, _UNFINISHED), _locked(root):
            _recover(root.resolve())


def _recover(root: Path) -> None:
    if journal := _read(root, COMPLETED):
        _tidy(root, journal, COMPLETED)
    if journal := _read(root, JOURNAL):
        edited = _undo(root, journal)
        kept = f", except in files that have been edited since: {display.series(edited, 10)}" if edited else ""
        message = f"'closeout {journal.command}' was interrupted. Its changes have been undone{kept}. Run it again."
        print(visible(" ".join(message.split())), file=sys.stderr)


def _plan(root: Path, contents: Mapping[str, bytes], command: str) -> _Journal:
    changes = []
    for name, content in contents.items():
        with _naming(name, _UNCHANGED):
            change = _Change(name=name, before=_hash_of(root / name), after=hashlib.sha256(content).hexdigest())
        if change.before != change.after:
            changes.append(change)
    folders = {folder for change in changes for folder in Path(change.name).parents}
    new_folders = sorted(folder.as_posix() for folder in folders if not os.path.lexists(root / folder))
    return _Journal(command=command, token=secrets.token_hex(4), changes=changes, new_folders=new_folders)


def _stage(root: Path, journal: _Journal, contents: Mapping[str, bytes]) -> None:
    for change, path, staged, backup in journal.files(root):
        with _naming(change.name, _UNCHANGED):
            path.parent.mkdir(parents=True, exist_ok=True)
            # Flushing thousands of new sign-offs would be slow, and they replace nothing that could be lost.
            _create(staged, contents[change.name], flush=change.before is not None)
            if change.before is not None:
                shutil.copymode(path, staged)
                try:
                    os.link(path, backup, follow_symlinks=False)
                except (OSError, NotImplementedError):
                    # Some file systems have no hard links.
                    shutil.copy2(path, backup, follow_symlinks=False)


def _undo(root: Path, journal: _Journal) -> list[str]:
    """Gives the files that were left alone because somebody has edited them since. Safe to repeat."""
    edited = []
    for change, path, staged, backup in journal.files(root):
        if os.path.lexists(staged):
            continue
        with _naming(change.name, _UNFINISHED):
            found = _hash_of(path)
            if found == change.after and change.before is None:
                path.unlink()
            elif found == change.after and os.path.lexists(backup):
                rename_over(backup, path)
            elif found != change.before:
                edited.append(change.name)
    _tidy(root, journal, JOURNAL)
    return edited


def _tidy(root: Path, journal: _Journal, journal_name: str) -> None:
    """The journal goes last, so that an interruption here leaves a list of what is still to remove."""
    for _, _, staged, backup in journal.files(root):
        for scratch in filter(os.path.lexists, (staged, backup)):
            scratch.unlink()
    for name in reversed(journal.new_folders):
        # Only an empty folder can be removed.
        with suppress(OSError):
            (root / name).rmdir()
    if os.path.lexists(root / journal_name):
        (root / journal_name).unlink()


def _read(root: Path, name: str) -> _Journal | None:
    """A journal may have come in somebody else's checkout, so none of its paths is trusted."""
    path = root / name
    if not os.path.lexists(path):
        return None
    remedy = "Closeout has changed nothing. Check the files that the journal lists, and then delete the journal."
    if path.is_symlink() or not path.is_file():
        raise InputError(Problem(Place(name), "this journal is not an ordinary file", "Delete it."))
    try:
        journal = _Journal.model_validate_json(path.read_bytes())
    except ValidationError as error:
        if not error.errors()[0]["msg"].startswith("Invalid JSON: EOF"):
            raise InputError(Problem(Place(name), "the journal of an interrupted write is damaged", remedy)) from None
        # The writer was killed while it wrote the journal, and so before it touched any other file.
        path.unlink()
        return None
    names = [change.name for change in journal.changes]
    # Restoring a backup that is a link could otherwise redirect the path of a later change.
    folders = {caseless(folder.as_posix()) for listed in names + journal.new_folders for folder in Path(listed).parents}
    redirecting = {listed for listed in names if caseless(Path(listed).as_posix()) in folders}
    for listed in names + journal.new_folders:
        if listed in redirecting or not _is_project_file(root, listed):
            cause = f"the journal of an interrupted write lists '{listed}', which is not among the project's own files"
            raise InputError(Problem(Place(name), cause, remedy))
    return journal


def _is_project_file(root: Path, name: str) -> bool:
    """Whether the name stays inside the project's folder, and leads through no link."""
    steps = Path(name).parts
    if not steps or Path(name).anchor or ".." in steps or "\0" in name:
        return False
    # Git runs commands that are named in its own folder. Windows has other spellings for that folder.
    if any(caseless(step).partition(":")[0].rstrip(". ") in (".git", "git~1") for step in steps):
        return False
    folder = (root / name).parent
    return Path(os.path.realpath(folder)) == folder


def _hash_of(path: Path) -> str | None:
    return file_digest(path) if path.is_file() else None


def _create(path: Path, content: bytes, flush: bool) -> None:
    with path.open("xb") as stream:
        stream.write(content)
        if flush:
            stream.flush()
            os.fsync(stream.fileno())


@contextmanager
def _naming(name: str, state: str) -> Iterator[None]:
    """The system's error for a full disk names no file, and its other errors name a scratch file."""
    try:
        yield
    except OSError as error:
        remedy = (
            windows_remedy(error) or "Check the free space, the file size limit and the permissions, and run again."
        )
        cause = f"cannot be written: {error.strerror or error}"
        raise EnvironmentFailure(Problem(Place(name), cause, f"{state} {remedy}")) from None


@contextmanager
def _locked(root: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies. Locking the folder itself leaves no file behind."""
    with ExitStack() as stack:
        if not _lock_folder(root, stack):
            from filelock import FileLock

            lock = root / f"{JOURNAL}.lock"
            if lock.is_symlink():
                raise InputError(Problem(Place(lock.name), "this lock is not an ordinary file", "Delete it."))
            stack.enter_context(FileLock(lock))
        yield


def _lock_folder(root: Path, stack: ExitStack) -> bool:
    """Windows and some network file systems cannot lock a folder."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            descriptor = os.open(root, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            return True
    return False
