"""The warning about a value such as -999, which probably means "no reading" but was not declared to."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from closeout.checks.shared.base import Check
from closeout.checks.shared.outcome import Guard
from closeout.common.errors import InputError, Invalid
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.codes import Code
from closeout.reading.tables.missing import likely_marker


def likely_markers(check: Check, store: SummaryStore) -> Iterator[Guard]:
    written = (
        (name, column)
        for name, judged in check.columns_judged(store)
        for column in store.summary(name, Summary).written_columns(judged)
    )
    for name, column in dict.fromkeys(written):
        arrays: list[np.ndarray] = []
        # A column of time stamps has no numbers to look at.
        with suppress(InputError, Invalid):
            arrays = store.summary(name, Summary).recorded(column)
        for marker in {likely_marker(values) for values in arrays} - {None}:
            yield Guard(
                Code.LIKELY_MARKER,
                f"In {name}, {column or 'a reading'} has the value {marker:.12g}, which instruments often write "
                "when they have no reading.",
                f"If the value means that here, add missing: [{marker:.12g}] to {name}.",
            )
