"""What a check with test conditions reports: the verdict of each, the grid, and what is still missing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from closeout.checks.shared.base import Check
from closeout.checks.shared.conditions import Condition, in_words, name_of
from closeout.checks.shared.outcome import Guard
from closeout.common import display
from closeout.model.codes import Code
from closeout.model.results import Table, Verdict, combined

NO_DATA = "no data"
# A wider grid would not fit a page, so its last column of values becomes rows.
_MOST_COLUMNS = 6
_MOST_NAMED = 24


class Cell(NamedTuple):
    """One condition of one article."""

    article: str
    condition: Condition
    verdict: Verdict
    has_data: bool
    margin: str
    to_close: str

    @property
    def name(self) -> str:
        return " at ".join(filter(None, [self.article, in_words(self.condition)]))

    @property
    def text(self) -> str:
        if not self.has_data:
            return NO_DATA
        return f"{self.verdict}, margin {self.margin}" if self.margin else self.verdict


def verdicts(check: Check, cells: Sequence[Cell]) -> dict[str, Verdict]:
    """By the values of `for_each`, or else by the values that the limits depend on. The worst article governs."""
    found = defaultdict(list)
    for cell in cells:
        if name := name_of(cell.condition[: len(check.for_each) or None]):
            found[name].append(cell.verdict)
    return {name: combined(some) for name, some in found.items()}


def gaps(cells: Sequence[Cell]) -> str:
    """A sentence for the summary, if some conditions have no data."""
    missing = sum(not cell.has_data for cell in cells)
    return f"{missing:,} of {display.count(len(cells), 'condition')} {'has' if missing == 1 else 'have'} no data."


def with_gaps_joined(guards: Sequence[Guard]) -> list[Guard]:
    """The grid and `to_close` name every condition that has no data, so one warning serves for them all."""
    missing = [guard for guard in guards if guard.code is Code.CONDITION_MISSING]
    if not missing[1:]:
        return list(guards)
    reason = f"{missing[0].reason} The same is true of {display.count(len(missing) - 1, 'other condition')}."
    return [
        replace(missing[0], reason=reason),
        *(guard for guard in guards if guard.code is not Code.CONDITION_MISSING),
    ]


def to_close(cells: Sequence[Cell]) -> str:
    steps = defaultdict(list)
    for cell in cells:
        if cell.has_data and cell.verdict != "verified":
            steps[cell.to_close].append(cell.name)
    sentences = [f"For {_listed(names)}: {step}" for step, names in steps.items() if step]
    if missing := [cell.name for cell in cells if not cell.has_data]:
        sentences.insert(0, f"Add results for {_listed(missing) or 'a value that has a limit'}.")
    return " ".join(sentences)


def grid(check: Check, cells: Sequence[Cell], governing: Cell) -> Table:
    values = check.condition_values()
    headings = [*(["Article"] if check.articles else []), *values]
    texts = {}
    for cell in cells:
        named = dict(cell.condition)
        texts[*filter(None, [cell.article]), *(named.get(column, "any") for column in values)] = cell.text
    across = list(dict.fromkeys(labels[-1] for labels in texts))
    if headings[1:] and len(across) <= _MOST_COLUMNS:
        down = dict.fromkeys(labels[:-1] for labels in texts)
        rows = [[*labels, *(texts.get((*labels, value), display.MISSING) for value in across)] for labels in down]
        headings[-1:] = (f"{headings[-1]} {value}" for value in across)
    else:
        rows = [[*labels, text] for labels, text in texts.items()]
        headings.append("Result")
    note = "Each condition is judged alone, on its own rows."
    if governing.has_data and cells[1:]:
        note += f" The figures below are for {governing.name}, which governs."
    return Table(title="Conditions", headings=headings, rows=rows, note=note, words=len(headings))


def _listed(names: Sequence[str]) -> str:
    """A name may hold commas, so semicolons part the names."""
    more = f"; and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return "; ".join(filter(None, names[:_MOST_NAMED])) + more
