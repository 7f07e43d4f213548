"""Compares columns that are too long to store, by their extremes and the hashes of their runs of rows."""

from collections.abc import Sequence

import numpy as np

from closeout.closure.changes.rows import Row, Units
from closeout.model.digests import Sketch


def has_lost_values(old: Sequence[Row], new: Sequence[Row], units: Units, is_pooled: bool, may_be_new: bool) -> bool:
    """Each side has rows with equal labels: either one that stands for a long column, or those of a short column."""
    if not new:
        return True
    later = _sketches(new, units)
    for earlier, row in _sketches(old, units):
        if not any(_is_kept(earlier, row, *candidate, is_pooled, may_be_new) for candidate in later):
            return True
    return False


def _is_kept(earlier: Sketch, old: Row, later: Sketch, new: Row, is_pooled: bool, may_be_new: bool) -> bool:
    was, now = (row.series.sketch or {} for row in (old, new))
    if may_be_new and later.is_rerun_of(earlier) and (not was or was["first"] != now.get("first")):
        return True
    if not later.keeps(earlier):
        return False
    uncertainties = [row.series.columns[0] for row in (old, new) if row.series.sketch and row.series.columns]
    if uncertainties[1:] and uncertainties[0].unit == uncertainties[1].unit:
        before, after = (column.values[0] or 0 for column in uncertainties)
        if after < before:
            return False
    # Another unit, or a blank that was filled in, changes a hash and loses nothing.
    if was.get("unit") != now.get("unit") or later.missing < earlier.missing:
        return True
    hashes = zip(old.series.hashes.split(), new.series.hashes.split(), strict=False)
    changed = [before != after for before, after in hashes]
    # Rows that were put in before the others move every run.
    return not any(changed) or (all(changed) and later.count > earlier.count and not is_pooled)


def _sketches(rows: Sequence[Row], units: Units) -> list[tuple[Sketch, Row]]:
    found = []
    for row in (row for row in rows if row.series.sketch):
        sketch = Sketch.model_validate(row.series.sketch)
        ends = {end: units.common(getattr(sketch, end), sketch.unit) for end in ("first", "lowest", "highest")}
        found.append((sketch.model_copy(update=ends | {"unit": ""}), row))
    if short := [row for row in rows if not row.series.sketch and row.numbers]:
        values = np.array([row.numbers[0] for row in short], float)
        found.append((Sketch.of(values, is_record=short[0].kind != "samples"), short[0]))
    return found
