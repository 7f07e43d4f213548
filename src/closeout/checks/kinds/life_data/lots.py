"""Lives from lots or articles that differ. They are worth fewer than the same number of independent lives."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.life_data.question import LifeQuestion
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.model.codes import Code
from closeout.stats.life_data import Lives
from closeout.stats.life_groups import Grouping, normal_scores
from closeout.stats.numbers import at_most

# A test at the usual 5% would miss too many real differences between three lots.
DIFFER = 0.15
# A declared reason for independence stands unless the data plainly contradict it.
_CONTRADICTED = 0.01


class Comparison(NamedTuple):
    # "lot" or "article".
    noun: str
    grouping: Grouping
    differ: bool


def compare(question: LifeQuestion, shape: float | None, is_declared_independent: bool) -> Comparison | None:
    """Of the lots and the articles, the comparison that costs the most. None if neither can be compared."""
    if not (question.labelled and question.lives.failures):
        return None
    rows, labels = question.labelled
    scores, level = _scores(question, rows, shape), _CONTRADICTED if is_declared_independent else DIFFER
    found = [
        Comparison(noun, grouping, grouping.p < level)
        for noun, names in labels.items()
        if (grouping := Grouping.of(scores, rows.units, names))
    ]
    return min(found, key=lambda one: (not one.differ, one.grouping.pooled_risk(question.allowed)), default=None)


def _scores(question: LifeQuestion, rows: Lives, shape: float | None) -> np.ndarray:
    """Each life's place in the pooled distribution, which allows for its stress and its censoring."""
    fit, power = None if shape else question.fit, shape or 1.0
    longest = rows.last_seen.max()

    def log_survival(times: np.ndarray) -> np.ndarray:
        if fit:
            return fit.family.log_survival(fit.z_at(times) - fit.slope * rows.stress / fit.sigma)
        return np.asarray(
            -rows.failures * (times / longest) ** power / (rows.units @ (rows.last_seen / longest) ** power)
        )

    with np.errstate(divide="ignore", over="ignore"):
        return normal_scores(log_survival(rows.low), log_survival(rows.high))


def too_few(comparison: Comparison, risk: float, allowed: float) -> Iterator[Guard]:
    if not at_most(risk, allowed):
        noun, grouping = comparison.noun, comparison.grouping
        yield Guard(
            Code.FEW_UNITS,
            f"Life differs from one {noun} to another ({display.p_value(grouping.p)}), so the result rests on "
            f"{display.count(grouping.groups, noun)}, and they are too few to hold the risk.",
            f"Agree a number of further {noun}s, and test them all. More lives from the same {noun}s add little.",
            Effect.HOLDS_OPEN,
        )


def in_words(comparison: Comparison) -> str:
    noun, grouping = comparison.noun, comparison.grouping
    among = f"among {display.count(grouping.groups, noun)} ({display.p_value(grouping.p)})"
    if not comparison.differ:
        return f"None found {among}, so their lives are pooled"
    return f"Found {among}, so {display.number(grouping.design_effect, digits=2)} lives count as one"
