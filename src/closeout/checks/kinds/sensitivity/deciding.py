"""The verdict on a sensitivity test, whose hypothesis is that the response is less likely than required."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import scipy

from closeout.checks.kinds.sensitivity.declaration import Sensitivity
from closeout.checks.shared import analysis_risks, guards
from closeout.checks.shared.outcome import Effect, Guard, Outcome, guarded
from closeout.common import display
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.figures import Shown
from closeout.model.results import Verdict
from closeout.model.units import starts_at_zero
from closeout.stats import probit
from closeout.stats.numbers import complement
from closeout.stats.probit import Profile, Responses


class SensitivityFigures(Shown):
    """`estimate` and `bound` are of the stimulus that gives the required reliability. Each level is in `unit`."""

    trials: int
    unit: str
    estimate: float | None = None
    median: float | None = None
    # On a log scale, this is the standard deviation of the natural logarithm.
    spread: float | None = None
    lack_of_fit_p: float | None = None


class Obstacle(Enum):
    NO_TRIALS = auto()
    ONE_RESPONSE = auto()
    ONE_LEVEL = auto()
    NO_OVERLAP = auto()
    REVERSED = auto()
    NOT_CONVERGED = auto()
    NO_BOUND = auto()
    # The trials at the required level and beyond contradict the curve.
    CONTRADICTED = auto()


@dataclass(frozen=True, kw_only=True)
class SensitivityOutcome(Outcome[SensitivityFigures]):
    data: Responses
    obstacle: Obstacle | None = None
    profile: Profile | None = None
    critical: float | None = None


def decide(check: Sensitivity, store: SummaryStore) -> SensitivityOutcome:
    data, allowed, unit = check.responses(store), check.allowed_risk, str(check.unit_in(store))
    figures = SensitivityFigures(trials=int(data.sizes.sum()), unit=unit, allowed_risk=allowed)
    if (obstacle := _obstacle(data)) or not (profile := Profile.of(data)):
        return SensitivityOutcome(
            by_rule="open", figures=figures, data=data, obstacle=obstacle or Obstacle.NOT_CONVERGED
        )
    score, required = float(scipy.special.ndtri(check.reliability)), check.required_position
    critical, root = profile.critical(score, allowed), profile.root(required, score)
    if critical is None or (bound := profile.bound(score, critical)) is None or math.isnan(root):
        return SensitivityOutcome(
            by_rule="open", figures=figures, data=data, obstacle=Obstacle.NO_BOUND, profile=profile
        )
    verdict: Verdict = "verified" if required >= bound else "failed" if root <= -abs(critical) else "open"
    if verdict == "verified" and _is_contradicted(check, data):
        obstacle = Obstacle.CONTRADICTED
        return SensitivityOutcome(by_rule="open", figures=figures, data=data, obstacle=obstacle, profile=profile)
    p_value, margin = profile.fit_p(), check.way * (check.level.value - check.stimulus_at(bound))
    standing = tuple(guards.lack_of_fit(p_value, f"the probit curve on a {check.scale} scale", check.rationale))
    standing += tuple(_unlike_groups(check, store, profile))
    if guarded(verdict, standing) == "verified":
        standing += (*_extrapolated(check, data), *_few_units(check, store))
    # The calibration moves the root's distribution, so the risk equals the allowed risk exactly at the bound.
    risk = float(scipy.special.ndtr(critical + scipy.special.ndtri(allowed) - root))
    found = {
        "risk": min(risk, allowed) if verdict == "verified" else risk,
        "estimate": check.stimulus_at(profile.curve.quantile(score)),
        "bound": check.stimulus_at(bound),
        "margin": margin,
        "margin_fraction": margin / abs(check.level.value) if check.level.value and starts_at_zero(unit) else None,
        "median": check.stimulus_at(profile.curve.median),
        "spread": profile.curve.spread,
        "lack_of_fit_p": p_value,
    }
    figures = figures.model_copy(update=found)
    return SensitivityOutcome(
        by_rule=verdict, figures=figures, guards=standing, data=data, profile=profile, critical=critical
    )


def _obstacle(data: Responses) -> Obstacle | None:
    if not len(data.levels):
        return Obstacle.NO_TRIALS
    if not (data.hits.any() and data.misses.any()):
        return Obstacle.ONE_RESPONSE
    if len(data.levels) == 1:
        return Obstacle.ONE_LEVEL
    if not data.overlaps:
        return Obstacle.NO_OVERLAP
    return Obstacle.REVERSED if data.is_reversed else None


def _is_contradicted(check: Sensitivity, data: Responses) -> bool:
    """Whether the trials at the level and beyond missed more often than the requirement can explain."""
    beyond = data.levels >= check.required_position
    misses, trials = data.misses[beyond].sum(), data.sizes[beyond].sum()
    return bool(misses and scipy.stats.binom.sf(misses - 1, trials, complement(check.reliability)) < guards.REJECTED)


def _unlike_groups(check: Sensitivity, store: SummaryStore, profile: Profile) -> Iterator[Guard]:
    for label, rows, groups in () if check.independent else check.labelled_rows(store):
        if (p_value := profile.groups_p(rows, groups)) < guards.REJECTED:
            yield Guard(
                Code.NOT_INDEPENDENT,
                f"The {label} differ in sensitivity ({display.p_value(p_value)}), so one curve cannot stand for all.",
                f"Judge each of the {label} alone, with 'for_each' or 'articles', or say why 'independent' applies.",
                Effect.HOLDS_OPEN,
            )


def _few_units(check: Sensitivity, store: SummaryStore) -> Iterator[Guard]:
    for label, rows, groups in () if check.independent else check.labelled_rows(store):
        if label == "articles" and (trials := int(rows.sizes.sum())) > (units := int(groups.max()) + 1):
            yield Guard(
                Code.FEW_UNITS,
                f"{trials:,} of the trials come from {display.count(units, 'unit')}, but the curve takes each trial "
                "for a fresh unit.",
                "Test more units, or say under 'independent' why repeated trials of one unit are independent.",
            )


def _extrapolated(check: Sensitivity, data: Responses) -> Iterator[Guard]:
    unbroken = data.hits[(data.levels > data.highest_miss) & (data.levels <= check.required_position)].sum()
    if unbroken < (needed := math.ceil(math.log(check.allowed_risk) / math.log(check.reliability))):
        yield Guard(
            Code.EXTRAPOLATED,
            "The verdict rests on the tail of the probit curve, which these trials are too few to test. Rare duds, "
            "or a longer tail, would not show.",
            f"Without a curve, the same claim needs {display.count(needed, 'trial')} at {check.level}, each a "
            f"{check.response_name}.",
        )


def find_risks(check: Sensitivity, store: SummaryStore) -> analysis_risks.RisksOfAnalysis | None:
    """The bound is calibrated to the consumer risk. The producer risk is from repeats on the fitted curve."""
    outcome = decide(check, store)
    if not outcome.profile or outcome.critical is None:
        return None
    if not (tests := probit.simulated(outcome.profile.curve.scores(outcome.data.levels), outcome.data.sizes)):
        return None
    failing, name = analysis_risks.design_level(check.reliability, None)
    score, good = float(scipy.special.ndtri(check.reliability)), -float(scipy.special.ndtri(failing))
    passing = probit.pass_rate(tests, good, score, outcome.critical)
    return analysis_risks.from_rates(check.allowed_risk, passing, probit.REPEATS, name)
