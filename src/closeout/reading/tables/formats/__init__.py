"""Formats that are read through the public `Reader` interface: Closeout's own, and those of plug-ins."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from numbers import Integral, Real

from closeout.common.errors import CloseoutError, Invalid, suggest
from closeout.common.installed import READERS, installed
from closeout.plugins import BadInput, Column, File, Reader, Table
from closeout.reading.files import DataFile
from closeout.reading.tables.cells import as_text
from closeout.reading.tables.formats import lvm, touchstone
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import Header, Row
from closeout.reading.tables.layout import Layout

BUILT_IN = {"lvm": lvm.READER, "touchstone": touchstone.READER}
# How much of a file `Reader.recognises` is given.
START_BYTES = 1 << 18


def recognised(name: str, start: bytes) -> str | None:
    """The name of the reader that knows this file."""
    name, start = name.removesuffix(".gz"), start[:START_BYTES]
    for reader_name, reader in BUILT_IN.items():
        if reader.recognises(name, start):
            return reader_name
    for plugin in installed(READERS).values():
        # A broken plug-in stops only the projects that name it.
        with suppress(Invalid, BadInput, CloseoutError), plugin.guarded("failed"):
            if plugin.name not in BUILT_IN and plugin.load(Reader).recognises(name, start):
                return plugin.name
    return None


def reader_grid(file: DataFile, start: bytes, whole: Callable[[], bytes], layout: Layout) -> Grid | None:
    """None for a file that has no reader of this sort."""
    if not (name := layout.reader or recognised(file.path.name, start)):
        return None
    plugin = None if name in BUILT_IN else installed(READERS).get(name)
    if not plugin and name not in BUILT_IN:
        remedy = f"Install the plug-in that provides it. {suggest(name, [*BUILT_IN, *installed(READERS)])}"
        raise file.error(f"the reader '{name}' is not installed", remedy)
    if plugin and not layout.reader:
        # Otherwise a machine that lacks the plug-in would read the file as a plain table, and say nothing.
        raise file.error(f"this file is in the format of {plugin}", f"Add reader: {name} to the evidence.")
    if layout.range:
        raise file.error("'range' does not apply to this format", "Remove it, and choose rows with 'where'.")
    data = whole()
    given = File(name=file.path.name.removesuffix(".gz"), data=data, text=lambda: file.decode(data, layout.encoding)[0])
    try:
        reader = plugin.load(Reader) if plugin else BUILT_IN[name]
        with plugin.guarded("could not read this file") if plugin else nullcontext():
            return _grid(file, reader.title, reader.read(given), layout)
    except BadInput as fault:
        raise file.error(fault.cause, fault.remedy, fault.line) from None
    except Invalid as fault:
        raise file.error(fault.cause, fault.remedy) from None


def _grid(file: DataFile, title: str, table: Table, layout: Layout) -> Grid:
    columns = list(table.columns)
    if not columns:
        raise ValueError("it gave no columns")
    lines = list(map(int, range(1, len(columns[0].values) + 1) if table.lines is None else table.lines))
    if any(len(column.values) != len(lines) for column in columns):
        raise ValueError("its columns and its lines differ in length")
    withheld: list[str] = []
    if layout.columns:
        columns, withheld = _renamed(columns, layout.columns)
    texts = [list(map(_cell, column.values)) for column in columns]

    def rows() -> Iterator[Row]:
        return map(Row, lines, map(list, zip(*texts, strict=True)))

    units = {at: column.unit for at, column in enumerate(columns) if column.unit}
    sources = {at: columns[at].unit_source or f"the {title} format" for at in units}
    header = Header([column.name for column in columns], 0, 0, units, unit_sources=sources)
    # A row that holds a value always counts.
    unsampled = {at: [row for row in column.unsampled if not texts[at][row]] for at, column in enumerate(columns)}
    form = ", ".join([title, *table.notes])
    return Grid(file, form, layout, header, rows, only_data=True, withheld=withheld, unsampled=unsampled)


def _renamed(columns: Sequence[Column], names: Sequence[str]) -> tuple[list[Column], list[str]]:
    """`columns` names a file's numbers as they are written, so its limits may not be meant for converted values.

    Such a column is given no values, which leaves its checks open. The second result names those columns.
    """
    renamed, withheld = [], []
    for at, name in enumerate(names):
        if at < len(columns) and not columns[at].converted:
            renamed.append(replace(columns[at], name=name))
        else:
            renamed.append(Column(name=name, values=[None] * len(columns[0].values)))
            withheld.append(name)
    return renamed, withheld


def _cell(value: object) -> str:
    if isinstance(value, Real):
        return as_text(int(value) if isinstance(value, Integral) else float(value))
    if value is None or isinstance(value, str):
        return value or ""
    raise TypeError(f"a column holds a {type(value).__name__}, and not a number or text")
