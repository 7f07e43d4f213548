"""One sheet as a person sees it: its values, with their looks put back."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from closeout.model.values import HOURS_IN, hours_in
from closeout.reading.tables import cells
from closeout.reading.tables.header import Header, Row, bracketed_unit
from closeout.reading.tables.looks.base import At, Font, Looks, Merge, Runs
from closeout.reading.tables.ranges import Area

_MOST_HEADER_ROWS = 3


@dataclass
class Sheet:
    """Row n of `rows` is the sheet's row n, and its cells start at the column `left`."""

    rows: list[Row]
    left: int
    # The lines of cells that lie far below the rest, and outside its columns.
    strays: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, values: Sequence[Sequence[object]], start: At) -> "Sheet":
        above = [[""] * len(values[0]) for _ in range(start[0])] if values else []
        return cls([Row(at, list(map(_cell, row))) for at, row in enumerate([*above, *values], 1)], start[1])

    def move_back(self, lines: Mapping[int, int]) -> None:
        """Gives rows that were moved up their true lines, and takes out those that are no part of any table."""
        near = [row for row in self.rows if row.line not in lines]
        used = [at for row in near for at, cell in enumerate(row.cells) if cell.strip()]
        width = max(used, default=len(self.rows[0].cells) if self.rows else 0) + 1
        far = [Row(lines[row.line], row.cells) for row in self.rows if row.line in lines and row.filled]
        self.strays = [row.line for row in far if not any(map(str.strip, row.cells[:width]))]
        far = [row for row in far if row.line not in self.strays]
        self.rows = near + far if far else [Row(row.line, row.cells[:width]) for row in near]

    def start_at_column_a(self) -> None:
        self.rows, self.left = [Row(row.line, [""] * self.left + row.cells) for row in self.rows], 0

    def dress(self, looks: Looks) -> None:
        for (row, column), formula in looks.uncalculated.items():
            # The library leaves out the rows at the end that have no values.
            if 0 <= column - self.left < (width := len(self.rows[0].cells)):
                self.rows += (Row(at + 1, [""] * width) for at in range(len(self.rows), row + 1))
                self._put((row, column), cells.Uncalculated(formula))
        for at, duration in looks.durations.items():
            if not isinstance(self._get(at), cells.Duration):
                self._put(at, _cell(duration))
        for at in looks.percentages:
            if type(cell := self._get(at)) is cells.Exact:
                self._put(at, cells.Percentage(cell))
        for at, label in looks.labels.items():
            if type(cell := self._get(at)) is cells.Exact:
                labelled = cells.Labelled(cell)
                labelled.label = label
                self._put(at, labelled)
        for at, fonts in looks.fonts.items():
            if (cell := self._get(at)).strip() and at not in looks.uncalculated:
                self._put(at, _marked(cell, [(shown(cell), fonts)] if isinstance(fonts, Font) else fonts))
        for merge in looks.merges:
            # A merge can hide what its other cells held.
            for at in self._covered(merge):
                self._put(at, "")

    def join_names(self, header: Header, merges: Sequence[Merge]) -> set[int]:
        """Puts the names of a header of several rows in one. Gives the lines that are then spare."""
        line = header.line - 1
        tall = [own for own in merges if own.top <= line <= own.bottom and own.top < own.bottom]
        tall = [own for own in tall if own.bottom - own.top < _MOST_HEADER_ROWS and self._get((own.top, own.left))]
        if not tall:
            return set()
        top, bottom = min(own.top for own in tall), min(max(own.bottom for own in tall), len(self.rows) - 1)
        bottom = line if header.ends > header.line else bottom
        groups = {
            column: self._get((own.top, own.left))
            for own in merges
            if top <= own.top <= own.bottom < bottom and own.left < own.right
            for column in self._columns(own)
        }
        columns = range(self.left, self.left + len(self.rows[line].cells))
        stacks = {
            at: [own for row in range(top, bottom + 1) if (own := self._get((row, at)).strip())] for at in columns
        }
        # A note beside the table may be merged down past rows of data, which lie under no group.
        if any(self._get((row, at)).strip() for row in range(line + 1, bottom + 1) for at in set(columns) - {*groups}):
            return set()
        names = [stack[-1] if stack else "" for stack in stacks.values()]
        for column, name in zip(columns, names, strict=True):
            is_shared = name and names.count(name) > 1 and column in groups
            self._put((line, column), f"{groups[column]} {name}" if is_shared else name)
        return {row + 1 for row in range(top, bottom + 1) if row != line}

    def give_units(self, header: Header, area: Area | None = None) -> None:
        """A column of percentages or of durations has its unit from them."""
        data = self.rows[header.ends :]
        if area:
            # A copy of the range's cells takes the units, and is then written back.
            inside = Sheet([Row(row.line, area.across(row.cells)) for row in self.rows[: area.bottom]], area.left)
            inside.give_units(header)
            for row, part in zip(self.rows, inside.rows, strict=False):
                row.cells[area.left : area.right + 1] = part.cells
            return
        for at, name in enumerate(header.names[: len(self.rows[0].cells)]):
            kinds = {type(row.cells[at]) for row in data} & {cells.Percentage, cells.Duration}
            if not kinds:
                continue
            written = header.units.get(at) or bracketed_unit(name)
            time_unit = written if written.casefold() in HOURS_IN else cells.HOURS
            kind = cells.Percentage if cells.Percentage in kinds else cells.Duration
            header.units[at] = time_unit if kind is cells.Duration else cells.FRACTION
            for row in data:
                if type(cell := row.cells[at]) is not kind:
                    if any(abs(value) > 0 for value in cells.readings(cell).values()):
                        row.cells[at] = cells.Unlike(cell)
                elif isinstance(cell, cells.Duration):
                    cell.number /= round(3600 * hours_in(header.units[at]), 9)

    def fill_merges(self, header: Header, merges: Sequence[Merge], into_blanks: bool) -> set[int]:
        """Repeats each cell down the rows that it is merged over. Gives the lines that only make a row taller."""
        below: dict[int, dict[int, str]] = {}
        for merge in merges:
            if merge.top >= header.ends and (top := self._get((merge.top, merge.left))).strip():
                cell = cells.Merged(top)
                cell.top = top
                for row in range(merge.top + 1, min(merge.bottom + 1, len(self.rows))):
                    below.setdefault(row, {})[merge.left] = cell
        spare = set()
        for row, repeats in sorted(below.items()):
            is_blank = not self.rows[row].filled
            if is_blank and len(repeats) == len(self.rows[row - 1].filled) > 1:
                spare.add(row + 1)
            if not is_blank or into_blanks or row + 1 in spare:
                for column, repeat in repeats.items():
                    self._put((row, column), repeat)
        return spare

    def _columns(self, merge: Merge) -> range:
        return range(merge.left, min(merge.right + 1, self.left + len(self.rows[0].cells)))

    def _covered(self, merge: Merge) -> Iterator[At]:
        for row in range(merge.top, min(merge.bottom + 1, len(self.rows))):
            yield from ((row, at) for at in self._columns(merge) if (row, at) != (merge.top, merge.left))

    def _holds(self, at: At) -> bool:
        return 0 <= at[0] < len(self.rows) and 0 <= at[1] - self.left < len(self.rows[at[0]].cells)

    def _get(self, at: At) -> str:
        return self.rows[at[0]].cells[at[1] - self.left] if self._holds(at) else ""

    def _put(self, at: At, cell: str) -> None:
        if self._holds(at):
            self.rows[at[0]].cells[at[1] - self.left] = cell


def shown(cell: str) -> str:
    """A cell as text for people. Numbers have a spreadsheet's 15 digits, so that 1.1 + 0.1 is 1.2."""
    if isinstance(cell, cells.Merged):
        return shown(cell.top)
    if isinstance(cell, cells.Raised):
        return cell.spelt
    if isinstance(cell, cells.Percentage):
        return f"{float(cell) * 100:.15g}%"
    return f"{float(cell):.15g}" if type(cell) in (cells.Exact, cells.Labelled) and "." in cell else cell


def _cell(value: object) -> str:
    if isinstance(value, datetime.time):
        cell = cells.Duration(value.isoformat())
        cell.number = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    elif isinstance(value, datetime.timedelta):
        hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
        cell = cells.Duration(f"{'-' * (value.days < 0)}{hours}{str(rest)[1:]}")
        cell.number = value.total_seconds()
    else:
        return cells.as_text(value)
    return cell


def _marked(text: str, runs: Runs) -> str:
    """Spelt out as the import of ReqIF does it."""
    spelt, standing, any_struck = "", "", False
    for struck, stretch in groupby((run for run in runs if run[0]), lambda run: run[1].struck):
        words = ""
        for script, alike in groupby(stretch, lambda run: run[1].script):
            words += re.sub(r"(?=\S)", script, "".join(own for own, _ in alike), count=1)
        if struck and words.strip():
            spelt, any_struck = spelt + words.replace(words.strip(), f"[struck out: {words.strip()}]"), True
        else:
            spelt, standing = spelt + words, standing + words
    cell = cells.Struck(text) if any_struck else cells.Raised(text)
    cell.spelt, cell.standing = spelt, standing
    return cell
