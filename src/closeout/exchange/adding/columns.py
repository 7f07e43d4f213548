"""What each column of a table holds, as far as its cells show."""

from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from closeout.common.errors import InputError, Invalid, Problem
from closeout.exchange.adding.questions import question_about
from closeout.reading.tables import Table
from closeout.reading.tables.cells import has_no_value

# Enough rows to tell numbers from dates and text.
_SAMPLE = 200


class Column(NamedTuple):
    name: str
    holds: Literal["numbers", "dates", "text", "nothing"]
    # NaN where a row has no reading. Empty unless the column holds numbers.
    values: np.ndarray = np.empty(0)
    # Why the column cannot be read, if it has an open question or a bad cell among its numbers.
    problem: Problem | None = None


def survey(table: Table) -> list[Column]:
    for part in table.parts:
        part.grid.load(texts=table.columns)
    return [_column(table, name) for name in table.columns]


def _column(table: Table, name: str) -> Column:
    try:
        values = table.numbers(name)
        return Column(name, "nothing" if np.isnan(values).all() else "numbers", values)
    except Invalid:
        return Column(name, "text")
    except InputError as error:
        problem = error.problems[0]
    if question_about(problem):
        return Column(name, "numbers", problem=problem)
    sample = table.only(range(min(len(table), _SAMPLE)))
    filled = sample.only([row for row, text in enumerate(sample.texts(name)) if not has_no_value(text)])
    with suppress(InputError):
        if np.isfinite(filled.numbers(name, lenient=True)).sum() > len(filled) / 2:
            return Column(name, "numbers", problem=problem)
    try:
        filled.moments(name)
    except InputError as error:
        doubt = error.problems[0]
        return Column(name, "dates", problem=doubt) if question_about(doubt) else Column(name, "text")
    return Column(name, "dates")
