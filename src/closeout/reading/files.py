"""A user's file, known by its bytes."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from closeout.common.errors import InputError, Place, Problem, windows_remedy
from closeout.common.hashing import file_digest
from closeout.reading import encodings, limits

_CHUNK = 1 << 20
# Hashing a small file again costs nothing. Windows gives no time of change that can be trusted: st_ctime is the time
# of creation, a copy keeps its source's st_mtime, and a writer need not update that until it closes the file.
_MOST_HASHED_AGAIN = sys.maxsize if sys.platform == "win32" else _CHUNK
# Git LFS keeps a pointer under 1,024 bytes. Its first versions had other addresses.
POINTER_BYTES = 1024
LFS_POINTER = re.compile(
    rb"(\xef\xbb\xbf)?\s*version https?://(git-lfs\.github\.com|hawser\.github\.com|git-media\.io)/\S+\s+"
    rb"(ext-.*\s+)*oid \w+:(?P<oid>\w+)\s+size \d+"
)


@dataclass(frozen=True)
class DataFile:
    """A file as it was when hashed. Reading it after it has changed is an error, never a stale result."""

    path: Path
    name: str
    sha256: str
    # The same whether a checkout gave a text file LF or CRLF line ends.
    content_sha256: str
    size: int
    _state: tuple[int, ...]

    @classmethod
    def at(cls, path: Path, name: str) -> "DataFile":
        if re.search("[\ud800-\udfff]", name):
            raise InputError(Problem(Place(ascii(name)), "the file's name is not UTF-8", "Rename it."))
        with _opened(path, name) as stream:
            state = _state_of(os.fstat(stream.fileno()))
            _require_size(name, state[0], limits.MOST_FILE_BYTES)
            if 0 < state[0] < POINTER_BYTES:
                _refuse_pointer(name, stream)
            as_is, normalised = _hashes(stream)
        return cls(path, name, as_is, normalised, state[0], state)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        with _opened(self.path, self.name) as stream:
            yield stream
            if _state_of(os.fstat(stream.fileno())) != self._state or not self._is_still_at_its_path():
                raise self.error("the file changed while it was being read", "Run again once it is complete.")

    def _is_still_at_its_path(self) -> bool:
        if self.size <= _MOST_HASHED_AGAIN:
            return file_digest(self.path) == self.sha256
        return _state_of(self.path.stat()) == self._state

    def is_unchanged(self) -> bool:
        """Whether the path still leads to the same bytes. A new time stamp alone is no change."""
        try:
            is_untouched = self.size > _MOST_HASHED_AGAIN and _state_of(self.path.stat()) == self._state
            return is_untouched or (self.path.is_file() and file_digest(self.path) == self.sha256)
        except OSError:
            return False

    def read(self, most: int = limits.MOST_FILE_BYTES) -> bytes:
        _require_size(self.name, self.size, most)
        with self.open() as stream:
            return stream.read()

    def decode(self, data: bytes, declared: str | None = None) -> tuple[str, str]:
        try:
            return encodings.decode(data, declared)
        except encodings.Undecodable as fault:
            raise self.error(fault.cause, fault.remedy, fault.line) from None

    def text(self) -> str:
        return self.decode(self.read(limits.MOST_DOCUMENT_BYTES))[0]

    def error(self, cause: str, remedy: str, line: int = 0) -> InputError:
        return InputError(Problem(Place(self.name, line), cause, remedy))


@contextmanager
def _opened(path: Path, name: str) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as stream:
            yield stream
    except OSError as error:
        cause = f"cannot be read: {error.strerror or error}"
        remedy = windows_remedy(error) or "Check that it exists and may be read."
        raise InputError(Problem(Place(name), cause, remedy)) from None


def _refuse_pointer(name: str, stream: BinaryIO) -> None:
    if LFS_POINTER.match(stream.read(POINTER_BYTES)):
        remedy = "Fetch the file with 'git lfs pull'. In CI, turn on LFS for the checkout."
        raise InputError(Problem(Place(name), "this is a Git LFS pointer, and not the file itself", remedy))
    stream.seek(0)


def _require_size(name: str, size: int, most: int) -> None:
    if size > most:
        cause = f"the file has {limits.in_megabytes(size)}, and the limit is {limits.in_megabytes(most)}"
        raise InputError(Problem(Place(name), cause, "Split it into several files."))


def _state_of(stat: os.stat_result) -> tuple[int, ...]:
    # On a Windows network drive, st_ino may differ each time that a file is opened.
    return stat.st_size, stat.st_mtime_ns, *(() if sys.platform == "win32" else (stat.st_ctime_ns, stat.st_ino))


def _hashes(stream: BinaryIO) -> tuple[str, str]:
    as_is, normalised, binary = hashlib.sha256(), None, False
    while chunk := stream.read(_CHUNK):
        while chunk.endswith(b"\r") and (more := stream.read(1)):
            chunk += more
        binary = binary or b"\0" in chunk
        # The second hash starts only at the first carriage return, so most files are hashed once.
        if normalised is None and not binary and b"\r" in chunk:
            normalised = as_is.copy()
        as_is.update(chunk)
        if normalised is not None:
            normalised.update(chunk.replace(b"\r\n", b"\n"))
    return as_is.hexdigest(), (as_is if binary or normalised is None else normalised).hexdigest()
