"""Lives that come from a few lots, and repair times that are lognormal or are judged after every outage."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from closeout.checks.kinds.availability.rule import OutageRule
from closeout.checks.kinds.life_data.lots import DIFFER
from closeout.checks.shared.rules import by_fit
from closeout.evidence.shared.observation import Observation
from closeout.stats.life_groups import Grouping
from situations import RISK, Random, Situation, check, declared, verdict_of

_LIFE = {"reliability": 0.9, "mission": "1 h", "distribution": "weibull"}
_MTTR, _AVAILABLE = {"mttr": "1 h", "evidence": ["E"]}, {"availability": 0.96, "evidence": ["E"]}


def _scores(lots: int, between: float, random: Random) -> np.ndarray:
    """30 standard normal values, with this share of their variance between lots."""
    return between**0.5 * random.normal(size=(lots, 1)) + (1 - between) ** 0.5 * random.normal(size=(lots, 30 // lots))


def _weibull(lots: int, between: float, is_labelled: bool, random: Random, good: bool) -> str:
    """The whole check. A good system's reliability is 0.99."""
    hours = (scipy.special.log_ndtr(-_scores(lots, between, random)) / np.log(0.99 if good else 0.9)) ** 0.5
    items = {}
    for lot, times in enumerate(hours):
        observations = [Observation(f"E{lot}", f"E{lot}", lot=str(lot))] if is_labelled else []
        items[f"E{lot}"] = replace(declared("lifetimes", unit="h", failed=times.tolist()), observations=observations)
    return verdict_of(check("life_data", **_LIFE, evidence=list(items)), **items)


def _lot_rule(lots: int, between: float, is_labelled: bool, random: Random, good: bool) -> str:
    """The rule for lots alone, on uncensored lognormal lives, whose pooled risk is that of the noncentral t."""
    logs = _scores(lots, between, random).ravel() + scipy.special.ndtri(0.99 if good else 0.9)
    t = 30**0.5 * logs.mean() / logs.std(ddof=1)
    risk = float(scipy.special.nctdtr(29, -(30**0.5) * scipy.special.ndtri(0.9), -t))
    verdict = by_fit(risk, RISK)
    grouping = Grouping.of(logs, np.ones(30), np.arange(30) // (30 // lots))
    if verdict == "verified" and is_labelled and grouping.p < DIFFER:
        return by_fit(grouping.risk(risk), RISK)
    return verdict


def _in_lots(name: str, judge: Callable[..., str], lots: int, between: float, **more: Any) -> Situation:
    setting = f"{lots} lots × {30 // lots}; {between:.0%} of the variance between lots"
    draw = partial(judge, lots, between)
    return Situation(name, setting, partial(draw, True), unguarded=partial(draw, False, good=False), **more)


def _lognormal(required: dict, spread: float, size: int, random: Random, good: bool) -> str:
    """With no spread, the repairs are exponential. A good system's repairs are 2.5 times as fast."""
    down = random.lognormal(-(spread**2) / 2, spread, size) if spread else random.exponential(size=size)
    times = {"down": (down / (2.5 if good else 1)).tolist()}
    if "availability" in required:
        times["up"] = random.exponential(24, size).tolist()
    return verdict_of(check("availability", **required, repair="lognormal"), E=declared("outages", unit="h", **times))


def _at_every_look(required: dict, approach: str, spread: float, random: Random, good: bool) -> str:
    """Stops at the first verdict of the rule, before any guard."""
    down = random.lognormal(-(spread**2) / 2, spread, 60) if spread else random.exponential(size=60)
    up, down = random.exponential(24, 60), down / (2.5 if good else 1)
    judged = check("availability", **required, approach=approach)
    looks = (OutageRule.of(judged, up[:size], down[:size]).judged()[0] for size in range(1, 61))
    return next((verdict for verdict in looks if verdict != "open"), "open")


_RULE, _LAND, _LOOKS = "life_data, rule for lots", "availability, lognormal", "availability, every look"
SITUATIONS = [
    Situation(_RULE, "30 independent lives, with no lots named", partial(_lot_rule, 3, 0, False), repeats=3000),
    _in_lots(_RULE, _lot_rule, 3, 0, repeats=3000),
    _in_lots(_RULE, _lot_rule, 3, 0.2, repeats=3000, promise=None),
    _in_lots(_RULE, _lot_rule, 3, 0.5, repeats=3000),
    _in_lots(_RULE, _lot_rule, 3, 0.8, repeats=3000),
    _in_lots(_RULE, _lot_rule, 6, 0.5, repeats=3000),
    _in_lots("life_data, Weibull", _weibull, 3, 0.5, repeats=100),
    Situation(_LAND, "Repair time; 20 repairs, σ = 0.5", partial(_lognormal, _MTTR, 0.5, 20), repeats=600),
    Situation(_LAND, "Repair time; 20 repairs, σ = 1.5", partial(_lognormal, _MTTR, 1.5, 20), repeats=600),
    Situation(
        _LAND, "Repair time; 20 repairs that are really exponential", partial(_lognormal, _MTTR, 0, 20), repeats=600
    ),
    Situation(_LAND, "0.96; 20 outages, σ = 1", partial(_lognormal, _AVAILABLE, 1, 20), repeats=200),
    Situation(_LOOKS, "Repair time, classical", partial(_at_every_look, _MTTR, "classical", 0), None),
    Situation(_LOOKS, "Repair time, sequential", partial(_at_every_look, _MTTR, "sequential", 0)),
    Situation(_LOOKS, "0.96, sequential", partial(_at_every_look, _AVAILABLE, "sequential", 0)),
    Situation(_LOOKS, "Repair time, sequential; σ = 1.5", partial(_at_every_look, _MTTR, "sequential", 1.5), None),
]
