"""What can still be read of a table that the careful reader refuses. Such rows can raise a doubt, and never count."""

from collections.abc import Iterator
from contextlib import suppress

from closeout.common.errors import InputError
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.header import Row


def salvaged(grid: Grid) -> Grid:
    """The grid itself if it is sound. Otherwise every line below its headings, as far as lines can be told apart."""
    with suppress(InputError):
        _ = grid.size
        return grid

    def rows() -> Iterator[Row]:
        with suppress(InputError):
            yield from (row for row in grid.rows() if row.line > grid.header.ends and row.filled)

    return Grid(grid.file, grid.form, grid.layout, grid.header, rows, only_data=True, identity=grid.identity)
