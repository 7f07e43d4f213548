"""One reader for every table. The format is known by the content, and never by the name."""

from closeout.reading.tables.cells import comparable, folded
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.opening import open_grid, read_table
from closeout.reading.tables.table import Table

__all__ = ["Layout", "Table", "comparable", "folded", "open_grid", "read_table"]
