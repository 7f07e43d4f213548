"""Whether a requirement's waivers cover all that it falls short by."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from closeout.checks.shared.limits import SIGN
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.closure import Waiver
from closeout.model.results import CheckResult, Shortfall
from closeout.model.scales import Scale
from closeout.model.units import parse_quantity
from closeout.reading.tables import folded
from closeout.stats.numbers import settle


class Cover(NamedTuple):
    """The waivers that together cover a requirement. If there are none, why any `up_to` does not suffice."""

    waivers: list[Waiver]
    exceeded: list[str]


def covering(waivers: Sequence[Waiver], checks: Sequence[CheckResult]) -> Cover:
    """Waivers for some articles, or up to some value, cover a requirement only if nothing else falls short."""
    if whole := [waiver for waiver in waivers if not (waiver.articles or waiver.up_to)]:
        return Cover(whole[:1], [])
    parts = list(_short_parts(checks)) or [("", None)]
    units = {shortfall.unit for _, shortfall in parts if shortfall}
    used, exceeded, is_covered = [], [], True
    for article, shortfall in parts:
        its = [waiver for waiver in waivers if not waiver.articles or folded(article) in map(folded, waiver.articles)]
        if unbounded := [waiver for waiver in its if not waiver.up_to]:
            used += unbounded
            continue
        cover = _up_to(its, shortfall, len(units) > 1) if its else Cover([], [])
        used += cover.waivers
        exceeded += cover.exceeded
        is_covered &= bool(cover.waivers)
    return Cover([waiver for waiver in waivers if is_covered and waiver in used], list(dict.fromkeys(exceeded)))


def _short_parts(checks: Sequence[CheckResult]) -> Iterator[tuple[str, Shortfall | None]]:
    """Each article and condition that is not verified, with its values if the check has limits."""
    for check in (check for check in checks if check.verdict != "verified"):
        for article in [name for name, verdict in check.articles.items() if verdict != "verified"] or [""]:
            found = [shortfall for shortfall in check.shortfalls if shortfall.article == article]
            yield from ((article, shortfall) for shortfall in found)
            if not found:
                yield article, None


def _up_to(waivers: Sequence[Waiver], shortfall: Shortfall | None, has_other_units: bool) -> Cover:
    """Each side that falls short needs a waiver on that side of the limits, with a bound that the value keeps to."""
    if shortfall is None:
        return Cover([], [_why(waiver, "what falls short has no value to compare with that") for waiver in waivers])
    place = " at ".join(filter(None, [shortfall.article, shortfall.condition]))
    of_place = f" for {place}" if place else ""
    if not shortfall.worst:
        return Cover([], [_why(waiver, f"a result{of_place} is missing or in doubt") for waiver in waivers])
    room = {side: SIGN[side] * (limit - shortfall.worst[side]) for side, limit in shortfall.limits.items()}
    # A value inside its limits can still lack the margin or the certainty that the check asks for.
    short_sides = [side for side in room if room[side] < 0] or [min(room, key=room.__getitem__)]
    used, exceeded = [], []
    for side in short_sides:
        value, reasons = shortfall.worst[side], []
        found = f"the value{of_place} is {display.exact(float(f'{value:.12g}'))} {shortfall.unit}".strip()
        for waiver in waivers:
            try:
                bound = _bound(waiver, shortfall, has_other_units)
            except Invalid as fault:
                reasons.append(_why(waiver, fault.cause))
                continue
            if _side_of(bound, shortfall) != side:
                reasons.append(_why(waiver, f"{found}, on the other side of the limits"))
            elif SIGN[side] * (settle(value, bound) - bound) > 0:
                reasons.append(_why(waiver, found))
            else:
                used.append(waiver)
                break
        else:
            exceeded += reasons
    return Cover([] if exceeded else used, exceeded)


def _bound(waiver: Waiver, shortfall: Shortfall, has_other_units: bool) -> float:
    """`up_to`, in the unit of the limits."""
    value, unit = parse_quantity(waiver.up_to)
    if unit and not shortfall.unit:
        raise Invalid("the check has no unit to compare that with", "Give the check a unit.")
    if not unit and has_other_units:
        raise Invalid("that has no unit, and the checks that fall short have different units", "Add the unit.")
    scale = Scale(shortfall.unit, shortfall.difference, tuple(shortfall.limits.values()))
    return float(scale.express("up_to", np.array([value]), unit)[0])


def _side_of(bound: float, shortfall: Shortfall) -> str:
    return min(shortfall.limits, key=lambda side: SIGN[side] * (shortfall.limits[side] - bound))


def _why(waiver: Waiver, reason: str) -> str:
    return f"waiver {waiver.reference} accepts values only up to {waiver.up_to}, but {reason}"


def has_expired(waiver: Waiver, as_of: datetime.date) -> bool:
    return waiver.expires is not None and waiver.expires < as_of


def terms(waiver: Waiver) -> str:
    articles = f" for {display.series(waiver.articles)}" if waiver.articles else ""
    until = f" until {waiver.expires}" if waiver.expires else ", permanently"
    bound = f" up to {waiver.up_to}" if waiver.up_to else ""
    return f"Waived{articles}{bound} by {waiver.authority}{until} ({waiver.reference})."
