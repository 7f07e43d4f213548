"""Evidence tables: CSV and JSON Lines, told apart by their content."""

import csv
import datetime
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from closeout.errors import InputError, Invalid, suggest
from closeout.model.dates import order_shown, parse_moment
from closeout.reading.files import DataFile

_NO_VALUE = frozenset({"", "na", "n/a", "nan", "-nan", "null", "none", "#n/a"})


@dataclass(frozen=True)
class Table:
    """Some rows of a file. Cells stay text until a column is asked for."""

    file: DataFile
    format: str
    cells: Mapping[str, Sequence[str]]
    lines: Sequence[int]
    rows: Sequence[int]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def numbers_or_nan(self, name: str) -> np.ndarray:
        import pandas as pd

        return pd.to_numeric(pd.Series(self.texts(name)), errors="coerce").to_numpy(float)

    def column(self, name: str) -> str:
        """The column's name as the file spells it."""
        if name in self.cells:
            return name
        matches = [column for column in self.cells if folded(column) == folded(name)]
        if len(matches) != 1:
            raise Invalid(f"{self.file.name} has no column '{name}'", suggest(name, self.cells))
        return matches[0]

    def texts(self, name: str) -> list[str]:
        cells = self.cells[self.column(name)]
        return [cells[row].strip() for row in self.rows]

    def numbers(self, name: str) -> np.ndarray:
        """The column as floats, with NaN where a cell has no value."""
        values = np.empty(len(self))
        for index, text in enumerate(self.texts(name)):
            try:
                values[index] = math.nan if text.casefold() in _NO_VALUE else float(text)
            except ValueError:
                remedy = "Correct it, or leave the cell empty where there is no value."
                raise self.error(index, f"'{text}' in column '{name}' is not a number", remedy) from None
        return values

    def moments(self, name: str) -> list[datetime.datetime]:
        texts = self.texts(name)
        orders = {order for text in texts if (order := order_shown(text))}
        moments = []
        for index, text in enumerate(texts):
            try:
                moments.append(parse_moment(text, "For times, add their 'unit'.", min(orders, default=None)))
            except Invalid as fault:
                raise self.error(index, fault.cause, fault.remedy) from None
        return moments

    def where(self, wanted: Mapping[str, Sequence[str]]) -> "Table":
        table = self
        for name, values in wanted.items():
            keys, texts = {comparable(value) for value in values}, table.texts(name)
            rows = [row for row, text in zip(table.rows, texts, strict=True) if comparable(text) in keys]
            if not rows:
                cause = f"no row of {self.file.name} is left with {name} = {' or '.join(values)}"
                raise Invalid(cause, suggest(values[0], sorted(set(texts))), "where", name)
            table = replace(table, rows=rows)
        return table

    def describe(self) -> str:
        return f"{self.file.name}: {self.format}; {len(self):,} of {len(self.lines):,} rows used"

    def error(self, index: int, cause: str, remedy: str) -> InputError:
        return self.file.error(cause, remedy, self.lines[self.rows[index]])


def folded(text: str) -> str:
    return " ".join(text.split()).casefold()


def comparable(text: str) -> str:
    """A cell as a key: stray case and spaces do not count, and 3.0 is 3. Version 1.10 is not 1.1."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", folded(text))


def read_table(file: DataFile) -> Table:
    text = file.text()
    if not text.strip():
        raise file.error("the file is empty", "Give it a header row, or remove this evidence until it exists.")
    if text.lstrip().startswith("{"):
        name, (cells, lines) = "JSON Lines", _json_lines(file, text)
    else:
        name, (cells, lines) = "CSV", _csv(file, text)
    return Table(file, name, cells, lines, range(len(lines)))


def _csv(file: DataFile, text: str) -> tuple[dict[str, list[str]], list[int]]:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    cells: dict[str, list[str]] = {}
    lines: list[int] = []
    try:
        for row in reader:
            if not row or (len(row) == 1 and row[0].isspace()):
                continue
            if not cells:
                names = [name.strip() or f"column {index}" for index, name in enumerate(row, 1)]
                cells = {name: [] for name in names}
                if len(cells) < len(names):
                    repeated = next(name for name in names if names.count(name) > 1)
                    raise file.error(f"the column '{repeated}' is repeated", "Rename one.", reader.line_num)
                continue
            if any(row[len(cells) :]):
                cause = f"this row has {len(row)} cells, but the header names {len(cells)}"
                raise file.error(cause, "Put quotes round any cell that holds a comma.", reader.line_num)
            for column, cell in zip(cells.values(), row + [""] * (len(cells) - len(row)), strict=False):
                column.append(cell)
            lines.append(reader.line_num)
    except csv.Error as error:
        raise file.error(f"not valid CSV: {error}", "Check the quotes.", reader.line_num) from None
    return cells, lines


def _json_lines(file: DataFile, text: str) -> tuple[dict[str, list[str]], list[int]]:
    records, lines = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            pairs = json.loads(line, parse_float=str, parse_int=str, object_pairs_hook=tuple)
        except (ValueError, RecursionError):
            pairs = None
        if not isinstance(pairs, tuple) or len(dict(pairs)) < len(pairs):
            remedy = "Write one complete object a line, each key once. A run that was cut off is a crashed run."
            raise file.error("this line is not a JSON object with distinct keys", remedy, number)
        records.append(dict(pairs))
        lines.append(number)
    names = dict.fromkeys(name for record in records for name in record)
    return {name: ["" if (v := r.get(name)) is None else str(v) for r in records] for name in names}, lines
