"""HDF5 files, through h5py. Only what is stored in the file itself is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from closeout.reading import limits
from closeout.reading.tables.arrays.stored import Container, Path, Stored, fields, text_of

_OUTSIDE = "is kept in other files, which are never followed. Copy its values into this one"
_UNITS = ("units", "unit", "unit_string")


@contextmanager
def root_of(container: Container) -> Iterator[Any]:
    import h5py

    # Guarded here, or h5py's OSError would be taken for a file that cannot be opened.
    with container.opened() as stream, container.guarded("HDF5"), h5py.File(stream, "r") as root:
        yield root


def walk(container: Container, group: Any, path: Path, seen: set[Any]) -> Iterator[tuple[Path, Any]]:
    """Each dataset once, or else why it is not read."""
    import h5py

    container.require_depth(len(path))
    seen.add(group.id)
    for name in group:
        link, inner = group.get(name, getlink=True), (*path, text_of(name))
        # A soft link may lead through an external one. If its target is in the file, that has a name of its own.
        if not isinstance(link, h5py.HardLink):
            yield inner, f"is a link to {link.path}. Use that name" if isinstance(link, h5py.SoftLink) else _OUTSIDE
        # MATLAB keeps the entries of its cells under names such as #refs#.
        elif (item := group[name]).id not in seen and name not in ("#refs#", "#subsystem#"):
            seen.add(item.id)
            container.require(len(seen), limits.MOST_ARRAYS, "arrays and groups, or more")
            if isinstance(item, h5py.Dataset):
                yield inner, _OUTSIDE if is_outside(item) else item
            elif isinstance(item, h5py.Group):
                yield from walk(container, item, inner, seen)


def is_outside(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def datasets(container: Container) -> Iterator[Stored]:
    import h5py

    with root_of(container) as root:
        for path, item in walk(container, root, (), set()):
            if isinstance(item, str):
                yield Stored(path, fault=item)
            elif item.shape is None or (item.dtype.kind == "O" and not h5py.check_string_dtype(item.dtype)):
                yield Stored(path, fault="holds no single values. Save one number or text for each row")
            else:
                whole = Stored(path, item.shape, partial(load, container, item.name), item.dtype.itemsize)
                arrays = list(fields(whole, item.dtype))
                units = _units(container, item, len(arrays))
                yield from (replace(own, unit=unit) for own, unit in zip(arrays, units, strict=True))


def _units(container: Container, dataset: Any, count: int) -> list[str]:
    """One for all of its fields, or one for each."""
    stated = [dataset.attrs[name] for name in dataset.attrs if text_of(name).lower() in _UNITS]
    units = [text_of(own) for own in np.ravel(stated[0])] if stated else []
    if len(set(units)) > 1 and len(units) != count:
        cause = f"'{dataset.name}' has several units, and not a named field for each"
        raise container.file.error(cause, "Save each quantity as a dataset of its own.")
    return units if len(units) == count else (units[:1] or [""]) * count


def load(container: Container, name: str) -> np.ndarray:
    with root_of(container) as root:
        return values_of(container, root[name])


def values_of(container: Container, dataset: Any) -> np.ndarray:
    """Masked where nothing was written, which the library would give as zeros or as the fill value."""
    container.require_room(dataset.shape, dataset.dtype.itemsize)
    container.require_room(dataset.chunks or (), dataset.dtype.itemsize)
    values = np.ma.masked_array(np.asarray(dataset[()]))
    if (unwritten := _unwritten(dataset)).any():
        values[unwritten] = np.ma.masked
    # Zero is every dataset's fill value unless another is set, so it cannot be told from a reading.
    if values.dtype.names and not values.dtype.hasobject and any(dataset.fillvalue.tobytes()):
        values[values.data == dataset.fillvalue] = np.ma.masked
    if values.dtype.kind not in "iuf":
        return values
    attributes = dataset.attrs
    fills = [*np.ravel(attributes.get("_FillValue", [])), *np.ravel(attributes.get("missing_value", []))]
    if fills := fills + [dataset.fillvalue] * bool(dataset.fillvalue):
        marks = np.array(fills, values.dtype if values.dtype.kind == "f" else float)
        values[np.isin(values.data, marks)] = np.ma.masked
    unpacked = values
    if "scale_factor" in attributes or "add_offset" in attributes:
        scale, offset = (np.asarray(attributes.get(*own)).item() for own in (("scale_factor", 1), ("add_offset", 0)))
        unpacked = values.astype(float) * scale + offset
    for bound, is_beyond in _valid_bounds(attributes):
        # The CF conventions give bounds in stored values. Float bounds on packed integers are in the unpacked ones.
        compared = unpacked.data if bound.dtype.kind == "f" and values.dtype.kind != "f" else values.data
        with np.errstate(over="ignore"):
            limit = bound.astype(compared.dtype) if compared.dtype.kind == "f" else bound
        unpacked[is_beyond(compared, limit)] = np.ma.masked
    return unpacked


def _valid_bounds(attributes: Any) -> Iterator[tuple[Any, np.ufunc]]:
    """Each bound, with the comparison that a value beyond the bound meets."""
    sides = {"valid_range": (np.less, np.greater), "valid_min": (np.less,), "valid_max": (np.greater,)}
    for name, comparisons in sides.items():
        bounds = np.ravel(attributes.get(name, []))
        if bounds.dtype.kind in "iuf" and len(bounds) == len(comparisons):
            yield from zip(bounds, comparisons, strict=True)


def _unwritten(dataset: Any) -> np.ndarray:
    if not dataset.chunks:
        return np.full(dataset.shape, not dataset.id.get_storage_size())
    unwritten = np.ones(dataset.shape, bool)

    def clear(chunk: Any) -> None:
        spans = zip(chunk.chunk_offset, dataset.chunks, strict=True)
        unwritten[tuple(slice(start, start + length) for start, length in spans)] = False

    dataset.id.chunk_iter(clear)
    return unwritten
