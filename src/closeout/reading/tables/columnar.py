"""Reading by column with PyArrow: Parquet, and large delimited files whose rows are all regular."""

import io
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables import nanoseconds
from closeout.reading.tables.cells import as_text, has_no_value, is_numeral
from closeout.reading.tables.census import Census, count_lines
from closeout.reading.tables.clocks import STAMP
from closeout.reading.tables.finding import STARTS_A_READING
from closeout.reading.tables.grid import Columns, Grid, Shortcut
from closeout.reading.tables.header import Header, Row, is_rule, unmarked
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.packed import PackedTexts
from closeout.reading.tables.sifting import CONFLICT, TOTALS
from closeout.reading.tables.stated_units import parquet_units

Opener = Callable[[], AbstractContextManager[BinaryIO]]
_BLOCK = 4 * limits.MEGABYTE
_MOST_HELD_TWICE = 64 * limits.MEGABYTE
# Arrow's own list holds some that the careful reader refuses.
_NO_VALUES = ["", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "1.#IND", "-1.#IND", "1.#QNAN", "-1.#QNAN"]


def csv_shortcut(grid: Grid, opened: Opener, delimiter: str) -> Shortcut:
    @cache
    def census() -> Census | None:
        with opened() as stream:
            return count_lines(stream, grid.head[0].line - 1, delimiter)

    def shortcut(texts: Collection[int], numbers: Collection[int]) -> Columns | None:
        first = next((row for row in grid.head if row.filled), None)
        # In a single column a blank line may be a run.
        if not first or is_rule(first) or len(grid.names) == 1:
            return None
        with ThreadPoolExecutor(1) as beside:
            counting = beside.submit(census)
            columns = _csv_columns(grid, opened, delimiter, counting, texts, numbers)
        if not (counted := counting.result()) or not columns or columns[0] != counted.lines:
            return None
        grid.quick_line = lambda row: grid.head[0].line + row + np.searchsorted(counted.gaps, row, "right")
        return columns

    return shortcut


def _csv_columns(
    grid: Grid,
    opened: Opener,
    delimiter: str,
    census: Future[Census | None],
    texts: Collection[int],
    numbers: Collection[int],
) -> Columns | None:
    """None at the first sign of anything that the careful reader might treat in another way."""

    def is_plain(index: int) -> bool:
        sample = [row.cells[index] for row in grid.head if index < len(row.cells)]
        return (
            not grid.doubts_points
            and grid.layout.decimal != "comma"
            and all(is_numeral(c) or has_no_value(c) for c in sample)
        )

    def text_kind(index: int) -> Any:
        """Arrow codes a column of labels as it reads. That would be slow for a column whose cells all differ."""
        sample = [row.cells[index] for row in grid.head if index < len(row.cells)]
        repeats = 2 * len(set(sample)) <= len(sample) and not any(map(STAMP.fullmatch, sample))
        return pa.dictionary(pa.int32(), pa.string()) if repeats else pa.string()

    # The first column is always read: comments, totals and repeated headers show there.
    kinds = {
        at: pa.float64() if at not in texts and is_plain(at) else text_kind(at) for at in sorted({0, *texts, *numbers})
    }
    table = _read_csv(grid, opened, delimiter, kinds)
    if table is None and pa.float64() in kinds.values():
        # A cell such as TBD is no number to Arrow. The rows may still be regular.
        kinds = {at: text_kind(at) for at in kinds}
        table = _read_csv(grid, opened, delimiter, kinds)
    if table is None or not (counted := census.result()):
        return None
    size, read = table.num_rows, dict(zip(kinds, table.columns, strict=True))
    del table
    is_first_full = kinds[0] == pa.float64() and not any(np.isnan(own).any() for own in _floats(read[0]))
    if is_first_full and 0 not in numbers:
        del read[0], kinds[0]
    as_texts = {at: PackedTexts(read.pop(at)) for at, kind in kinds.items() if kind != pa.float64()}
    as_numbers = _all_taken(read)
    starts = _telling_cells(as_texts[0], grid.names[0]) if 0 in as_texts else set()
    if any(
        Row(0, [text]).is_comment or CONFLICT.match(text) or TOTALS.fullmatch(text) or unmarked(text) == grid.names[0]
        for text in starts
    ) or (grid.header.has_readings and not all(map(STARTS_A_READING.match, starts))):
        return None
    for at, column in as_texts.items():
        if column.has_leading_spaces():
            # A space after the delimiter is dropped, and one inside quotes is kept. Arrow does not say which it was.
            if counted.has_quotes:
                return None
            as_texts[at] = column.without_leading_spaces()
    empty = (
        not is_first_full
        if 0 not in as_texts
        else "" in starts or any(map(is_numeral, starts)) != all(map(is_numeral, starts))
    )
    return None if empty and not _others_filled(as_texts, as_numbers) else (size, {**as_texts}, as_numbers)


def _read_csv(grid: Grid, opened: Opener, delimiter: str, kinds: dict[int, Any]) -> Any:
    from pyarrow import csv

    names = [str(at) for at in range(len(grid.names))]
    reading = csv.ReadOptions(skip_rows=grid.head[0].line - 1, column_names=names, block_size=_BLOCK)
    converting = csv.ConvertOptions(
        column_types={str(at): kind for at, kind in kinds.items()},
        include_columns=list(map(str, kinds)),
        null_values=_NO_VALUES,
    )
    try:
        with opened() as stream:
            # Through Arrow's own handle where it can be, so that its threads need not wait for Python.
            source = pa.OSFile(str(grid.file.path)) if isinstance(stream, io.BufferedReader) else stream
            return csv.read_csv(source, reading, csv.ParseOptions(delimiter=delimiter), converting)
    except (pa.ArrowException, OSError):
        return None


def _telling_cells(column: PackedTexts, name: str) -> set[str]:
    """The distinct cells of the first column, where a stamp stands for all those of its hour."""
    is_stamped = not column.is_coded and len(column) and STAMP.fullmatch(column[0]) and not STAMP.search(name)
    return {text.strip() for text in (column.clocks.hours if is_stamped else column.coded).texts}


def _others_filled(texts: dict[int, PackedTexts], numbers: dict[int, np.ndarray]) -> bool:
    """Whether every row has a value somewhere among these columns, and so is no empty row."""
    return 0 in numbers and bool(
        np.any(
            [~np.isnan(own) for own in numbers.values()]
            + [column.coded.each(lambda text: bool(text.strip())) for column in texts.values()],
            axis=0,
        ).all()
    )


def _all_taken(columns: dict[int, Any]) -> dict[int, np.ndarray]:
    """Empties `columns`. Giving Arrow's memory back is slow, so that is done only once much has been copied."""
    taken, held = {}, 0
    for at in list(columns):
        taken[at] = _taken(columns.pop(at))
        if (held := held + taken[at].nbytes) > _MOST_HELD_TWICE or not columns:
            held = 0
            pa.default_memory_pool().release_unused()
    return taken


def _taken(column: Any) -> np.ndarray:
    return np.concatenate([np.empty(0), *_floats(column)])


def _floats(column: Any) -> Iterator[np.ndarray]:
    """Each chunk from its buffers, since `to_numpy` imports pandas, which takes as long as reading ten million rows."""
    for chunk in filter(len, (column if column.type == pa.float64() else column.cast(pa.float64(), safe=False)).chunks):
        (validity, data), span = chunk.buffers(), slice(chunk.offset, chunk.offset + len(chunk))
        values = np.frombuffer(data, float, span.stop)[span]
        if chunk.null_count:
            values = np.where(np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[span], values, np.nan)
        yield values


def parquet_grid(file: DataFile, opened: Opener, layout: Layout) -> Grid:
    schema, size = _parquet(file, opened, lambda source: (source.schema_arrow, source.metadata.num_rows))
    names, units = schema.names, parquet_units(schema)
    if size > limits.MOST_CELLS:
        raise file.error(f"the table has more than the limit of {limits.MOST_CELLS:,} rows", "Split it.")

    def rows() -> Iterator[Row]:
        return (Row(number + 1, []) for number in range(size))

    return Grid(
        file,
        "Parquet",
        layout,
        Header(names, 0, 0, units, dict.fromkeys(units, "the file's metadata")),
        rows,
        only_data=True,
        shortcut=partial(_parquet_columns, file, opened, names, size),
        narrow=_parquet(file, opened, _narrow_columns),
    )


def _narrow_columns(source: Any) -> dict[int, int]:
    kinds = enumerate(source.schema_arrow.types)
    return {at: kind.byte_width for at, kind in kinds if kind in (pa.float16(), pa.float32())}


def _parquet_columns(
    file: DataFile, opened: Opener, names: list[str], size: int, texts: Collection[int], numbers: Collection[int]
) -> Columns:
    def read(source: Any) -> Columns:
        found: Columns = size, {}, {}
        for at in {*texts, *numbers}:
            column = source.read(columns=[names[at]]).column(0)
            if at not in texts and (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
                found[2].update(_all_taken({at: column}))
            elif getattr(column.type, "unit", None) == "ns":
                found[1][at] = nanoseconds.texts(column)
            else:
                found[1][at] = [
                    as_text(float(v) if pa.types.is_decimal(column.type) and v is not None else v)
                    for v in column.to_pylist()
                ]
        return found

    return _parquet(file, opened, read)


def _parquet(file: DataFile, opened: Opener, work: Callable[[Any], Any]) -> Any:
    from pyarrow import parquet

    with opened() as stream:
        try:
            return work(parquet.ParquetFile(stream))
        except (pa.ArrowException, OSError, ValueError, OverflowError):
            raise file.error("this Parquet file is damaged", "Write it again.") from None
