"""Zip files, refused before they are unpacked if they would expand without reason."""

import lzma
import zipfile
import zlib
from typing import BinaryIO

from closeout.reading import limits
from closeout.reading.files import DataFile

# What the zipfile and gzip modules raise on a damaged, encrypted or exotic archive.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError, OSError, OverflowError)


def open_zip(file: DataFile, stream: BinaryIO, most: int = limits.MOST_DOCUMENT_BYTES) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(stream)
    except DAMAGE:
        raise file.error("this is not a zip file, or it is damaged", "Save or fetch it again.") from None
    members, room = archive.infolist(), min(most, limits.room_to_expand(file.size))
    if len(members) > limits.MOST_MEMBERS:
        raise file.error(f"the archive holds more than the limit of {limits.MOST_MEMBERS:,} files", "Split it.")
    if sum(member.file_size for member in members) > room:
        raise file.error(f"the archive expands beyond the limit of {limits.in_megabytes(room)}", "Split it.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise file.error("the archive uses an unusual compression", "Pack it again with plain deflate.")
    return archive


def read_member(file: DataFile, archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as member:
            # Asking for the stated size keeps a member that lies about it from filling the memory.
            return member.read(archive.getinfo(name).file_size + 1)
    except (*DAMAGE, KeyError):
        raise file.error(f"'{name}' in the archive is missing or damaged", "Save or fetch it again.") from None
