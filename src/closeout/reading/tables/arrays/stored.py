"""An array as a file lists it, before any of its values are read."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from closeout.common import display
from closeout.common.errors import InputError
from closeout.reading import limits
from closeout.reading.files import DataFile

Path = tuple[str, ...]
MATLAB_OBJECT = "is a MATLAB object or a sparse matrix. Save plain arrays, as table2struct and cellstr give"


@dataclass(frozen=True)
class Container:
    file: DataFile
    opened: Callable[[], AbstractContextManager[BinaryIO]]
    # Once out of gzip.
    size: int

    @contextmanager
    def guarded(self, form: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        # On a damaged file these libraries raise nearly every kind of exception, the plain one included.
        except Exception as fault:
            cause = f"this {form} file is damaged or cut off ({display.clipped(str(fault), 100)})"
            raise self.file.error(cause, "Write or fetch it again, and close it before it is read.") from None

    def require(self, amount: int, most: int, what: str) -> None:
        if amount > most:
            raise self.file.error(f"the file has {amount:,} {what}, and the limit is {most:,}", "Split it.")

    def require_room(self, shape: Sequence[int], item_size: int) -> None:
        self.require(math.prod(shape) * max(item_size, 8), limits.MOST_ARRAY_BYTES, "bytes in one array")

    def require_depth(self, depth: int) -> None:
        self.require(depth, limits.MOST_DEPTH, "levels of nesting")


@dataclass(frozen=True)
class Stored:
    path: Path
    shape: tuple[int, ...] = ()
    # Masked where there is no value.
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    item_size: int = 8
    unit: str = ""
    # Why it can be no column.
    fault: str = ""
    # It was worked out from a waveform's timing, and is no channel of the file.
    is_axis: bool = False

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def extent(self) -> tuple[int, ...]:
        """Its rows, and then any columns. A row vector is a column like any other."""
        return (0,) if 0 in self.shape else tuple(length for length in self.shape if length != 1) or (1,)


def held(path: Path, values: np.ndarray) -> Stored:
    return Stored(path, values.shape, lambda: values, values.itemsize)


def fields(whole: Stored, dtype: np.dtype[Any]) -> Iterator[Stored]:
    """The array itself, or each field of a structured one."""
    if dtype.kind == "m":
        yield replace(whole, load=lambda: whole.load() / np.timedelta64(1, "s"), unit="s")
    elif dtype.names is None:
        yield whole
    for name in dtype.names or ():
        load = partial(lambda name: whole.load()[name], name)
        field = replace(whole, path=(*whole.path, name), shape=whole.shape + dtype[name].shape, load=load)
        # The whole record is read to get at one field.
        size = math.ceil(whole.item_size / max(1, math.prod(dtype[name].shape)))
        yield from fields(replace(field, item_size=size), dtype[name].base)


def gathered(path: Path, shape: tuple[int, ...], entries: Sequence[np.ndarray | None]) -> Stored:
    """A MATLAB cell array, or one field of an array of structs. An empty entry keeps its row."""
    if any(own is None or own.size > 1 or (own.size and own.dtype.kind not in "biufcU") for own in entries):
        return Stored(path, fault="has entries that are not single values. Save one number or text for each row")
    values = [own.item() if own is not None and own.size else None for own in entries]
    return held(path, np.array(values, object).reshape(shape))


def text_of(value: Any) -> str:
    """Of an attribute or a property, which may be bytes, or an array of one."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        try:
            value = value.decode()
        except UnicodeError:
            value = value.decode("cp1252", "replace")
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else ""
