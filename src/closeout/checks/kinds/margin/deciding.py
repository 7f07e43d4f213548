"""The design's least margin and greatest risk, against the most demanding of its paradigms."""

from dataclasses import dataclass, replace

from closeout.checks.kinds.degradation import deciding as degradation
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
    # The degradation test that gives the margin, if there is one.
    projected: degradation.DegradationOutcome | None = None


def decide(check: MarginAgainstHeritage, store: SummaryStore) -> MarginOutcome:
    heritage = [store.summary(name, MarginShown) for name in check.paradigm]
    needed, allowed = max(0.0, *(item.margin for item in heritage)), min(item.risk for item in heritage)
    projected = degradation.decide(check.as_degradation(allowed), store) if check.degradation else None
    own = _margin_of(check, projected) if projected else [store.summary(name, MarginShown) for name in check.evidence]
    outcome = MarginOutcome(
        by_rule="open",
        figures=MarginFigures(required_margin=needed, allowed_risk=allowed),
        guards=projected.guards if projected else (),
        own=own,
        heritage=heritage,
        projected=projected,
    )
    if not own:
        return outcome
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
    return replace(outcome, by_rule=verdict, figures=figures)


def _margin_of(check: MarginAgainstHeritage, projected: degradation.DegradationOutcome) -> list[MarginShown]:
    """The margin of the mean projection, with the risk that too few units meet the limit."""
    assert check.degradation
    estimate, risk = projected.figures.estimate, projected.figures.risk
    margin = check.degradation.margin(estimate, estimate).fraction
    return [] if margin is None or risk is None else [MarginShown(id="", text="", margin=margin, risk=risk)]
