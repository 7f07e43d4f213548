"""The verdict on a stress and a strength, whose hypothesis is that P(strength > stress) is at least θR.

Declared distributions give one probability, which meets θR or fails. A fit to samples is verified if its lower
generalised confidence bound meets θR, and fails if its upper bound does not.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from closeout.checks.kinds.stress_strength import extrapolation
from closeout.checks.kinds.stress_strength.declaration import StressStrength
from closeout.checks.kinds.stress_strength.fitting import NoFit, Side, fit, risk_and_bound, why_no_fit
from closeout.checks.shared import guards
from closeout.checks.shared.analysis_rules import by_exact_reliability, unless_misleading
from closeout.checks.shared.outcome import Effect, Guard, Outcome, guarded
from closeout.checks.shared.rules import Margin, by_fit, reliability_margin
from closeout.checks.shared.time_logs import time_logs_among
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Shown, where_it_applies
from closeout.stats import interference
from closeout.stats.numbers import at_most


class StressStrengthFigures(Shown):
    reliability: float
    estimate: float | None = None
    bound: float | None = None
    failure_probability: float | None = where_it_applies()
    safety_factor: float | None = None
    no_model: extrapolation.NoModel | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class StressStrengthOutcome(Outcome[StressStrengthFigures]):
    unit: str
    # The sides whose samples state no unit.
    bare: list[str]
    sides: dict[str, Side] | NoFit


def decide(check: StressStrength, store: SummaryStore) -> StressStrengthOutcome:
    unit, sides, required = check.scale(store).unit, fitted_sides(check, store), check.reliability
    bare = [name for name, own in check.sampled.items() if not own.units(store, name)]
    if isinstance(sides, NoFit):
        nothing = StressStrengthFigures(reliability=required)
        return StressStrengthOutcome(by_rule="open", figures=nothing, unit=unit, bare=bare, sides=sides)
    stress, strength, standing = sides["stress"], sides["strength"], tuple(_rejected_fits(check, sides))
    failing = interference.failure_probability(stress.law, strength.law)
    risk = bound = no_model = None
    if check.sampled:
        risk, bound = risk_and_bound(stress, strength, required, check.allowed_risk)
        verdict, estimate = by_fit(risk, check.allowed_risk), 1 - failing
        margin = unless_misleading(_margin(bound, required, at_most(risk, check.allowed_risk), standing), verdict)
        if guarded(verdict, standing) == "verified":
            no_model = extrapolation.find(check, stress, strength, failing, bound)
        standing += (*extrapolation.guards(check, no_model), *time_logs_among(check, store))
    else:
        verdict, estimate, margin = by_exact_reliability(failing, required)
    figures = StressStrengthFigures(
        reliability=required,
        estimate=estimate,
        failure_probability=failing,
        safety_factor=_safety_factor(stress.mean, strength.mean),
        no_model=no_model,
        risk=risk,
        allowed_risk=check.allowed_risk if check.sampled else None,
        bound=bound,
        failure_bound=failing if bound is None else 1 - bound,
        margin=margin.amount,
        margin_fraction=margin.fraction,
    )
    return StressStrengthOutcome(by_rule=verdict, figures=figures, guards=standing, unit=unit, bare=bare, sides=sides)


def fitted_sides(check: StressStrength, store: SummaryStore) -> dict[str, Side] | NoFit:
    scale = check.scale(store)
    samples = {name: np.sort(own.column(store, name, scale)) for name, own in check.sampled.items()}
    for name, values in samples.items():
        if no_fit := why_no_fit(name, values):
            return no_fit
    return {
        name: fit(samples[name], check.families[name]) if name in samples else Side(own.law_on(name, scale))
        for name, own in check.sides.items()
    }


def _rejected_fits(check: StressStrength, sides: dict[str, Side]) -> Iterator[Guard]:
    for name, side in sides.items():
        if side.p_value is not None:
            yield from guards.lack_of_fit(
                side.p_value, f"the {check.families[name]} fit to the {name}", check.rationale
            )


def _margin(bound: float, required: float, is_met: bool, standing: tuple[Guard, ...]) -> Margin:
    """A rejected fit shows none. The bound comes from a search, so at a tie the risk says which side it is on."""
    if any(guard.effect is Effect.VOIDS for guard in standing):
        return Margin()
    return reliability_margin(max(bound, required) if is_met else min(bound, math.nextafter(required, 0)), required)


def _safety_factor(stress: float, strength: float) -> float | None:
    return strength / stress if 0 < stress < math.inf and 0 < strength < math.inf else None
