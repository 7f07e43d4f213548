"""Each specimen's readings, and the faults in them that stop a fit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from closeout.checks.kinds.degradation.declaration import AgedReadings, Degradation
from closeout.checks.shared.outcome import Effect, Guard
from closeout.common import display
from closeout.model.codes import Code
from closeout.reading.tables import folded
from closeout.reading.tables.cells import has_no_value
from closeout.stats.degradation import LOGARITHMIC, informative

FEWEST_SPECIMENS = 3


class Specimen(NamedTuple):
    name: str
    lots: list[str]
    # In missions, in rising order.
    ages: np.ndarray
    values: np.ndarray


def gather(check: Degradation, parts: Sequence[AgedReadings]) -> tuple[list[Specimen], list[Guard]]:
    """Rows that have one name are one specimen, whichever item they are in."""
    names, guards, incomplete = dict[str, str](), [], []
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    lots: dict[str, set[str]] = defaultdict(set)
    for part in parts:
        if not part.age_unit:
            reason = f"{part.item} states no unit for {check.time}, so the ages cannot be compared with the mission."
            remedy = f"Head the column '{check.time} (UNIT)', or state its unit under 'units' in the evidence."
            guards.append(Guard(Code.UNIT_ASSUMED, reason, remedy, Effect.VOIDS))
        ages = part.ages * (part.age_unit or check.measure).size / check.mission
        values = check.values_of(part.readings)
        is_complete = np.isfinite(values) & np.isfinite(ages) & (ages >= 0)
        for at, written in enumerate(part.specimens):
            if is_complete[at] and written and not has_no_value(written):
                name = names.setdefault(folded(written), written)
                points[name].append((ages[at], values[at]))
                lots[name].add(folded(part.lots[at]))
            else:
                incomplete.append(part.readings.place(at))
    if incomplete:
        reason = (
            f"A reading, a specimen's name or an age of 0 or more is missing at {display.series(incomplete, 3)}. "
            "A specimen that could not be measured may have failed."
        )
        remedy = "Complete those rows, or list them under 'set_aside' with the reason."
        guards.append(Guard(Code.INCOMPLETE_READINGS, reason, remedy, Effect.VOIDS))
    specimens = [
        Specimen(name, sorted(lots[name] - {""}), *np.array(sorted(points[name])).T) for name in sorted(points)
    ]
    return specimens, list(dict.fromkeys(guards))


def obstacles(check: Degradation, specimens: Sequence[Specimen]) -> Iterator[Guard]:
    """No specimen is left out of the limit, since the worst specimen may be the one that cannot be fitted."""
    if len(specimens) < FEWEST_SPECIMENS:
        reason = f"The scatter between units cannot be judged from {display.count(len(specimens), 'specimen')}."
        remedy = f"Test at least {FEWEST_SPECIMENS - len(specimens)} more, and read each at three ages or more."
        yield Guard(Code.FEW_UNITS, reason, remedy, Effect.VOIDS)
    used = {specimen.name: informative(check.path, specimen.ages) for specimen in specimens}
    if short := [one.name for one in specimens if len(np.unique(one.ages[used[one.name]])) < 2]:
        ages = "two ages above 0" if check.path in ("proportional", "power") else "two ages"
        reason = f"A {check.path} path needs readings at {ages}, and there are fewer for {display.series(short, 4)}."
        remedy = "Continue the test, and read each of those specimens at three ages or more."
        yield Guard(Code.INCOMPLETE_READINGS, reason, remedy, Effect.VOIDS)
    if mixed := [specimen.name for specimen in specimens if specimen.lots[1:]]:
        reason = f"The rows of {display.series(mixed, 4)} name more than one lot."
        yield Guard(
            Code.INCOMPLETE_READINGS, reason, "Give each specimen a name of its own, and one lot.", Effect.VOIDS
        )
    if check.path in LOGARITHMIC and specimens:
        sign = np.sign(np.median(np.concatenate([specimen.values for specimen in specimens]))) or 1.0
        if crossing := [one.name for one in specimens if (sign * one.values[used[one.name]] <= 0).any()]:
            reason = f"The {check.path} path cannot reach or cross zero, as {display.series(crossing, 4)} did."
            remedy = "Choose a linear or proportional path, or test until the change stands clear of the noise."
            yield Guard(Code.LACK_OF_FIT, reason, remedy, Effect.VOIDS)
