"""Which of a file's arrays make the table, and their values as its columns."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from closeout.common import display
from closeout.common.errors import suggest
from closeout.model.units import is_unit, same_unit
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables.arrays.stored import Container, Stored, text_of
from closeout.reading.tables.cells import Doubtful, as_text
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import Header, Row, bracketed_unit
from closeout.reading.tables.layout import Layout

_DOUBLE = 8


class Complex(Doubtful):
    cause = "is a complex number"
    remedy = "Save its magnitude, or the part that is to be judged, as an array of its own."


class Column(NamedTuple):
    array: Stored
    # From 1 in a matrix, and 0 in a vector.
    number: int

    def name(self, depth: int = 0) -> str:
        return ".".join((*self.array.path[depth:], *[str(self.number)] * bool(self.number)))


def chosen_grid(container: Container, form: str, arrays: Sequence[Stored], layout: Layout) -> Grid:
    file = container.file
    container.require(len(arrays), limits.MOST_ARRAYS, "arrays")
    arrays = [
        replace(own, fault="has more than two dimensions. Save the slice to be judged") if own.extent[2:] else own
        for own in arrays
    ]
    chosen, others = _chosen(file, arrays, layout.sheet)
    size = chosen[0].extent[0]
    for array in chosen:
        container.require_room(array.shape, array.item_size)
    container.require(sum(own.extent[-1] if own.extent[1:] else 1 for own in chosen), limits.MOST_ARRAYS, "columns")
    columns = [
        Column(own, number) for own in chosen for number in (range(1, own.extent[1] + 1) if own.extent[1:] else [0])
    ]
    depth = _shared_depth(chosen)
    names = _names(file, columns, depth, layout)
    units = {at: own.array.unit for at, own in enumerate(columns) if own.array.unit}
    for at, unit in units.items():
        if (named := bracketed_unit(names[at])) and named != unit and is_unit(named) and not same_unit(named, unit):
            raise file.error(f"'{names[at]}' is stated to be in {unit}", "Make its name and its unit agree.")

    def rows() -> Iterator[Row]:
        return (Row(number + 1, []) for number in range(size))

    def read(texts: Collection[int], numbers: Collection[int]) -> tuple[int, dict[int, Any], dict[int, Any]]:
        as_texts, as_numbers, loaded = {}, {}, None
        container.require(size * len({*texts, *numbers}), limits.MOST_CELLS, "values in the columns that are used")
        with container.guarded(form):
            for at in sorted({*texts, *numbers}):
                array, number = columns[at]
                if array is not loaded:
                    loaded, whole = array, np.ma.asarray(array.load()).reshape(array.extent)
                values = whole[:, number - 1] if number else whole
                if values.dtype.kind == "f" and values.itemsize < _DOUBLE:
                    grid.narrow[at] = values.itemsize
                if at not in texts and values.dtype.kind in "iuf":
                    as_numbers[at] = np.ma.filled(values.astype(float), np.nan)
                else:
                    as_texts[at] = _texts(values)
        return size, as_texts, as_numbers

    # A table is whole without the single values beside it, so only the rest are worth a note.
    left_out = [own.name for own in others if own.fault or own.extent != (1,)]
    group = ".".join(chosen[0].path[:depth])
    told = form + f", '{group}'" * bool(group) + (f", without {display.series(left_out, 5)}" if left_out else "")
    header = Header(names, 0, 0, units, unit_sources=dict.fromkeys(units, "the file's metadata"))
    grid = Grid(file, told, layout, header, rows, only_data=True, shortcut=read)
    grid.origins = [own.name() for own in columns]
    grid.left_out = {
        name: own.fault or f"has {display.count(own.extent[0], 'row')}, and the table has {size:,}"
        for own in others
        for name in (own.name, *own.path[-1:])
    }
    return grid


def _chosen(file: DataFile, arrays: Sequence[Stored], sheet: str | None) -> tuple[list[Stored], list[Stored]]:
    """The arrays of the table, which are all of one length, and the others."""
    inside = _named(file, arrays, sheet) if sheet else arrays
    usable = [own for own in inside if not own.fault]
    if not usable:
        faults = "; ".join(f"'{own.name or 'its array'}' {own.fault}" for own in inside[:3])
        raise file.error("the file holds no array that can be read as a table", f"{faults or 'Save one in it'}.")
    lengths = {own.extent[0]: own for own in reversed(usable)}
    # Single values and empty arrays beside longer ones are settings. Beside each other, neither is known to be.
    if len(long := [length for length in lengths if length > 1] or list(lengths)) > 1:
        listed = display.series((f"'{lengths[length].name}' has {length:,}" for length in sorted(long)), 4)
        raise file.error(
            f"the arrays have unequal numbers of rows: {listed}",
            "If runs gave nothing, save NaN for them. If these are separate tables, name a group or array as 'sheet'.",
        )
    chosen = [own for own in usable if own.extent[0] == long[0]]
    taken = set(map(id, chosen))
    return chosen, [own for own in arrays if id(own) not in taken]


def _named(file: DataFile, arrays: Sequence[Stored], sheet: str) -> list[Stored]:
    """A group or a matrix, or else a vector with those beside it that are as long."""
    wanted = sheet.strip("/").replace("/", ".")
    groups = [{".".join(own.path[:depth]).replace("/", ".") for depth in range(1, len(own.path) + 1)} for own in arrays]
    inside = [own for own, names in zip(arrays, groups, strict=True) if wanted in names]
    if not inside:
        raise file.error(f"there is no group or array '{sheet}'", suggest(sheet, sorted(set().union(*groups))))
    first = inside[0]
    if inside[1:] or first.fault or first.extent[1:] or first.name.replace("/", ".") != wanted:
        return inside
    return [own for own in arrays if own.path[:-1] == first.path[:-1] and own.extent == first.extent]


def _shared_depth(arrays: Sequence[Stored]) -> int:
    """How many groups hold them all."""
    levels = list(zip(*(own.path[:-1] for own in arrays), strict=False))
    return next((depth for depth, names in enumerate(levels) if len(set(names)) > 1), len(levels))


def _names(file: DataFile, columns: Sequence[Column], depth: int, layout: Layout) -> list[str]:
    if not layout.columns:
        return [
            own.name(depth) if own.array.path else f"column {own.number}" if own.number else "value" for own in columns
        ]
    if any(own.array is not columns[0].array for own in columns):
        raise file.error("'columns' names those of one array, and there are several", "Name a matrix as 'sheet'.")
    if len(layout.columns) != len(columns):
        cause = f"'columns' has {len(layout.columns)} names, and the array has {display.count(len(columns), 'column')}"
        raise file.error(cause, "Name each column. If each run is a column, save the array transposed.")
    return list(layout.columns)


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "M":
        values = values.astype("datetime64[us]")
    return list(map(_text, values.tolist()))


def _text(value: Any) -> str:
    if isinstance(value, complex | np.complexfloating):
        return as_text(float(value.real)) if value.imag == 0 else Complex(value)
    if isinstance(value, bytes | str):
        return text_of(value)
    return as_text(float(value) if isinstance(value, np.floating) else value)
