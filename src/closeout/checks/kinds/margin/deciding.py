"""The design's least margin and greatest risk, against the most demanding of its paradigms."""

from dataclasses import dataclass

from closeout.checks.kinds.margin.declaration import MarginAgainstHeritage
from closeout.checks.shared.outcome import Outcome
from closeout.evidence.kinds.margin import MarginShown
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.stats.numbers import at_least, at_most, settle


class MarginFigures(Shown):
    """`margin` is the end-of-life margin itself. `margin_fraction` is how far that lies above the paradigm's."""

    required_margin: float


@dataclass(frozen=True, kw_only=True)
class MarginOutcome(Outcome[MarginFigures]):
    own: list[MarginShown]
    heritage: list[MarginShown]


def decide(check: MarginAgainstHeritage, store: SummaryStore) -> MarginOutcome:
    own, heritage = ([store.summary(name, MarginShown) for name in ids] for ids in (check.evidence, check.paradigm))
    needed, allowed = max(0.0, *(item.margin for item in heritage)), min(item.risk for item in heritage)
    if not own:
        figures = MarginFigures(required_margin=needed, allowed_risk=allowed)
        return MarginOutcome(by_rule="open", figures=figures, own=own, heritage=heritage)
    margin = settle(min(item.margin for item in own), needed)
    risk = settle(max(item.risk for item in own), allowed)
    verdict: Verdict = "failed" if not at_least(margin, needed) else "verified" if at_most(risk, allowed) else "open"
    figures = MarginFigures(
        required_margin=needed,
        margin=margin,
        margin_fraction=(margin - needed) / needed if needed else None,
        risk=risk,
        allowed_risk=allowed,
        failure_bound=risk,
    )
    return MarginOutcome(by_rule=verdict, figures=figures, own=own, heritage=heritage)
