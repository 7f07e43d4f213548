"""Which article and which lot each row of some evidence comes from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from closeout.evidence.shared.observation import Observation
from closeout.reading.tables.coding import Coded, as_index, merged, positions_of


class RowUnits(NamedTuple):
    """For the summarised rows, in file order. A row that names no article or no lot has a blank text there."""

    articles: Coded
    lots: Coded

    @classmethod
    def of(cls, observations: Sequence[Observation]) -> "RowUnits":
        rows = merged([block.rows for block in observations])
        blocks = np.zeros(len(rows), np.intp)
        for number, block in enumerate(observations):
            blocks[as_index(positions_of(block.rows, rows))] = number
        articles = Coded.of([block.article for block in observations])
        lots = Coded.of([block.lot for block in observations])
        return cls(Coded(articles.codes[blocks], articles.texts), Coded(lots.codes[blocks], lots.texts))
