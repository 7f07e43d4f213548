"""A budget's table. Whether a row is an item or a total depends on the rows around it, so that is settled once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.items.outline import Outline
from closeout.evidence.kinds.items.rows import read_rows
from closeout.evidence.kinds.items.summary import Item, Itemised, itemised
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.columns import Column
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.tables import Selection, TableEvidence, TableRecording
from closeout.reading.tables.coding import Rows, as_array, picked

# A table that has more faults than this, outside the rows that count, is taken to hold something else there.
_MOST_FAULTS = 50


class Shape(NamedTuple):
    """What the declaration says of its table."""

    columns: Mapping[str, Column]
    usual_unit: str
    # The names of the rows that are totals, headings and parts.
    told: Mapping[str, Sequence[str]]


class ItemRecording(TableRecording):
    def __init__(self, item: TableEvidence, source: Source, shape: Shape) -> None:
        self._shape = shape
        super().__init__(item, source)

    def results_among(self, rows: Rows) -> Rows:
        items = self._kept[0] if rows is self.rows else self._every_item
        return as_array([row for row in as_array(rows).tolist() if row in items])

    @property
    def counted_column(self) -> str:
        return self._shape.columns["value"].column

    def as_signed(self) -> Recording:
        return self

    def _summarise(self, selection: Selection) -> Itemised:
        kept, outlines = self._kept
        if not selection.is_whole:
            rows = as_array(selection.rows).tolist()
            return itemised(self.item.id, [kept.get(row) or self._every_item[row] for row in rows])
        read = selection.how_read(counts_each_row="count" not in self._shape.columns)
        for part, outline in zip(self.table.parts, outlines, strict=True):
            read["reading"] += [f"{part.grid.file.name}: {note}" for note in outline.notes()]
            # A printed total is of every row, and not of those that a filter keeps.
            read["cautions"] += [] if self.item.where or self.item.set_aside else outline.disagreements()
        return itemised(self.item.id, list(kept.values()), **read)

    @cached_property
    def _kept(self) -> tuple[dict[int, Item], list[Outline]]:
        return self._outlined(self.rows)

    @cached_property
    def _every_item(self) -> dict[int, Item]:
        grids = tuple(part.grid for part in self.table.parts)
        return self.source.shared((grids, repr(self._shape)), self._outlined_despite_faults)

    def _outlined(self, rows: Rows) -> tuple[dict[int, Item], list[Outline]]:
        """The items by their rows, and an outline of each file."""
        table, items, outlines, start = self.table.only(rows), dict[int, Item](), [], 0
        for part in table.parts:
            found = read_rows(replace(table, parts=[part]), self._shape.columns, self._shape.usual_unit)
            outlines.append(Outline(found, self._shape.told))
            places = picked(rows, range(start, start := start + len(part.rows)))
            items |= {int(places[item.row]): item for item in outlines[-1].items}
        return items, outlines

    def _outlined_despite_faults(self) -> dict[int, Item]:
        rows = {self.table.place(row): row for row in range(self.size)}
        for _ in range(_MOST_FAULTS):
            try:
                return self._outlined(as_array(list(rows.values())))[0]
            except InputError as error:
                if rows.pop(error.problems[0].place, None) is None:
                    break
            except Invalid:
                break
        return {}
