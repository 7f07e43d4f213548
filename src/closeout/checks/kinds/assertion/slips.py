"""A cell that is a slip for a word in a condition, as 'sceince' is for "science", must not hide a violation."""

from collections.abc import Iterator, Sequence

import numpy as np

from closeout.checks.kinds.assertion.declaration import Assertion
from closeout.checks.kinds.assertion.findings import Findings, examine, gravity
from closeout.checks.kinds.assertion.logs import Log, read_logs
from closeout.checks.kinds.assertion.units import comparisons
from closeout.checks.shared.outcome import Effect, Guard
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.formula import Formula, Text
from closeout.model.slips import is_slip
from closeout.reading.tables import comparable


def slip_guards(check: Assertion, store: SummaryStore, found: Sequence[Findings]) -> Iterator[Guard]:
    """`found` has the worst log first."""
    quoted = list(_quoted(check))
    slips = [slip for findings in found for slip in _slips(findings.log, quoted)]
    if not slips:
        return
    mended = read_logs(check, store, {(column, cell): word for column, cell, word, _ in slips})
    if min(gravity(examine(check, log).verdict) for log in mended) < gravity(found[0].verdict):
        column, cell, word, place = slips[0]
        yield Guard(
            Code.UNACCOUNTED,
            f"At {place}, {column} is '{cell}'. If that means \"{word}\", this check is worse.",
            f'Correct the cell or the condition. If the two words differ on purpose, add: and {column} != "{cell}"',
            Effect.HOLDS_OPEN,
        )


def _quoted(check: Assertion) -> Iterator[tuple[str, str]]:
    """Each column that is compared with a word, and that word."""
    for formula in map(Formula, check.conditions.values()):
        for sides in (formula.compared(comparison).steps[:-1] for comparison in comparisons(formula.condition)):
            words = [side.text for side in sides if isinstance(side, Text)]
            yield from ((side, word) for side in sides if isinstance(side, str) for word in words)


def _slips(log: Log, quoted: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str, str, str]]:
    named = {comparable(word) for _, word in quoted}
    for column, word in (pair for pair in quoted if log.columns.has(pair[0])):
        codes, texts = log.columns.texts(column)
        for code, cell in enumerate(texts):
            if comparable(cell) not in named and is_slip(cell, word):
                yield column, cell, word, str(log.table.place(int(np.argmax(codes == code))))
