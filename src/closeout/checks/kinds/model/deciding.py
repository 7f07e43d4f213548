"""The verdict on a formula, whose hypothesis is that its result is within the limits.

Exact inputs give one result, which is within them or fails. With uncertain inputs the risk is the share of draws
outside them. The check then fails only if the most hopeful reading of the evidence is outside them too.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.model.declaration import Model
from closeout.checks.kinds.model.drawing import draw_inputs, fewest_samples
from closeout.checks.kinds.model.guards import missing_readings, undefined_draws
from closeout.checks.shared.analysis_rounds import SimulatedOutcome
from closeout.checks.shared.analysis_rules import Drawn, Misses, SamplingRecord, by_draws, room_in_draws
from closeout.checks.shared.few_units import OncePerUnit, few_units
from closeout.checks.shared.known_time import failure_time_unknown
from closeout.checks.shared.limits import SIGN
from closeout.checks.shared.rules import Margin
from closeout.checks.shared.time_logs import time_logs_among
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.figures import Figures, Shown, where_it_applies
from closeout.model.formula import Formula
from closeout.model.formula_units import Carried
from closeout.model.results import Verdict
from closeout.model.units import starts_at_zero
from closeout.stats import sampling
from closeout.stats.numbers import at_most, settle


class InputEffect(Figures):
    name: str
    share: float
    correlation: float


class ModelFigures(Shown):
    formula: str
    limits: dict[str, float]
    unit: str
    estimate: float | None
    drivers: list[InputEffect]
    sampling: SamplingRecord | None = where_it_applies()


class Judgement(NamedTuple):
    verdict: Verdict
    estimate: float | None
    margin: Margin
    # By side. There are none with exact inputs, or where no draw has a value.
    bounds: dict[str, float | None]
    drawn: Drawn | None = None


@dataclass(frozen=True, kw_only=True)
class ModelOutcome(SimulatedOutcome[ModelFigures]):
    judged: Judgement
    output: np.ndarray
    carried: Carried

    def judged_values(self) -> list[float]:
        values = list(self.judged.bounds.values()) if self.judged.drawn else [self.judged.estimate]
        return [] if None in values else [value for value in values if value is not None]


def decide(check: Model, store: SummaryStore) -> ModelOutcome:
    inputs, carried = draw_inputs(check, store, "posterior"), check.carried(store)
    output = carried.formula.evaluate(inputs)
    judged = _of_draws(check, store, carried.formula, output) if check.uncertain else _of_exact(check, float(output[0]))
    drawn, bounds = judged.drawn, list(judged.bounds.values())
    drivers = sampling.drivers({name: own for name, own in inputs.items() if isinstance(own, np.ndarray)}, output)
    figures = ModelFigures(
        formula=check.formula,
        limits=check.sides(),
        unit=check.unit,
        estimate=judged.estimate,
        risk=drawn.risk if drawn else None,
        allowed_risk=check.allowed_risk if drawn else None,
        bound=bounds if bounds[1:] else next(iter(bounds), None),
        failure_bound=drawn.risk if drawn else None,
        margin=judged.margin.amount,
        margin_fraction=judged.margin.fraction if _has_true_zero(check, store) else None,
        drivers=[InputEffect(**driver._asdict()) for driver in drivers],
        sampling=drawn.record if drawn else None,
    )

    def holds(other: SummaryStore) -> bool:
        again = carried.formula.evaluate(draw_inputs(check, other, "posterior"))
        return _of_draws(check, other, carried.formula, again).verdict == "verified"

    def holds_once_per_unit(once: OncePerUnit) -> bool:
        if not (drawn and drawn.misses.samples and once.sampled_units):
            return holds(once)
        missed = int((~check.passes(carried.formula.evaluate(draw_inputs(check, once, "posterior")))).sum())
        return (
            by_draws(check, Misses(missed, 0, min(drawn.misses.samples, once.sampled_units)), []).verdict == "verified"
        )

    standing = (
        *undefined_draws(int(np.isnan(output).sum()) if drawn else 0),
        *(failure_time_unknown(check, store, holds) if judged.verdict == "verified" else ()),
        *(few_units(check, store, _pools(check, store), holds_once_per_unit) if judged.verdict == "verified" else ()),
        *missing_readings(check, store),
        *time_logs_among(check, store),
    )
    return ModelOutcome(
        by_rule=judged.verdict,
        figures=figures,
        guards=standing,
        judged=judged,
        output=output,
        carried=carried,
        is_settled=not drawn or drawn.is_settled,
    )


def _pools(check: Model, store: SummaryStore) -> Iterator[list[str]]:
    """The evidence of each input, less single readings, which repeat no unit."""
    for name, given in check.inputs.items():
        if not given.has_values(store) or len(check.column(store, name)) > 1:
            yield given.evidence


def _of_exact(check: Model, value: float) -> Judgement:
    if math.isnan(value):
        return Judgement("open", None, Margin(), {})
    for limit in check.sides().values():
        value = settle(value, limit)
    verdict: Verdict = "verified" if check.passes(np.array([value]))[0] else "failed"
    return Judgement(verdict, value, check.margin(value, value), {})


def _of_draws(check: Model, store: SummaryStore, formula: Formula, output: np.ndarray) -> Judgement:
    believed = hopeful = int((~check.passes(output)).sum())
    if believed > check.draw_count / 2 and check.rests_on_evidence:
        hopeful = int((~check.passes(formula.evaluate(draw_inputs(check, store, "hopeful")))).sum())
    drawn = by_draws(check, Misses(believed, hopeful, fewest_samples(check, store)), check.waiting_for(store))
    if not len(finite := output[np.isfinite(output)]):
        return Judgement(drawn.verdict, None, Margin(), {}, drawn)
    risk = room_in_draws(drawn.misses.samples, check.allowed_risk)
    bounds = {side: _bound(check, output, SIGN[side], risk) for side in check.sides()}
    margin = check.margin(bounds.get("min"), bounds.get("max"))
    if margin.amount is not None and margin.amount >= 0 and not at_most(drawn.risk, check.allowed_risk):
        margin = _joint_margin(check, output, risk)
    return Judgement(drawn.verdict, float((finite / len(finite)).sum()), drawn.margin(margin), bounds, drawn)


def _bound(check: Model, output: np.ndarray, sign: float, risk: float) -> float | None:
    outward = sampling.cautious_quantile(sign * output, risk, check.error_risk)
    return None if outward is None else sign * outward


def _joint_margin(check: Model, output: np.ndarray, risk: float) -> Margin:
    """Two tails may each hold the risk, and break it together. The margin is then how far both limits must move."""
    if check.min is None or check.max is None:
        return Margin()
    excess = sampling.cautious_quantile(np.maximum(check.min - output, output - check.max), risk, check.error_risk)
    return Margin() if excess is None else check.margin(check.min - excess, check.max + excess)


def _has_true_zero(check: Model, store: SummaryStore) -> bool:
    """Limits with no unit take theirs from the inputs, which may be in °C."""
    return bool(check.unit) or all(starts_at_zero(check.scale_of(store, name).unit) for name in check.inputs)
