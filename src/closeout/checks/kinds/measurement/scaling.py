"""The unit of a statistic, and how readings in their own units reach the unit of the limits."""

from itertools import product
from typing import NamedTuple

from closeout.checks.shared.limits import Limits
from closeout.common.errors import Invalid
from closeout.model.scales import ask_if_difference, zeros_differ
from closeout.model.spellings import readings, registry
from closeout.model.units import convert, difference_in, fits, is_inferred, ratio

SPREADS = ("sd", "peak_to_peak")
# The other statistics are a reading, or lie between two, and convert as a reading does.
OWN_SCALE = (*SPREADS, "sum", "rms", "count", "integral")


class Scaling(NamedTuple):
    # The unit that the readings are converted to before the statistic is taken.
    working: str
    factor: float = 1.0
    # Whether the statistic is then converted from the working unit, as a sum of watts is to dBm.
    converts_back: bool = False


def natural_unit(statistic: str, unit: str, column_unit: str) -> str:
    """For limits that give no unit."""
    if statistic == "count":
        return ""
    if statistic in SPREADS and is_power_level(unit):
        return "dB"
    if statistic == "integral":
        factors = ("W" if is_power_level(unit) else unit, column_unit)
        return "*".join(f"({name})" if "/" in name else name for name in factors if name)
    return str(unit)


def scaling(statistic: str, limits: Limits, unit: str, column_unit: str = "") -> Scaling:
    """`unit` is that of the readings. Raises `Invalid` if the statistic cannot be in the unit of the limits."""
    if statistic == "count":
        return Scaling("")
    if statistic == "integral":
        return _of_integral(limits, unit, column_unit)
    if not unit or not limits.unit:
        return Scaling(unit)
    if statistic in SPREADS and (factor := spread_factor(unit, limits.unit)) is not None:
        return Scaling(unit, factor)
    convert(1.0, unit, limits.scale.target)
    if statistic in ("sum", "rms"):
        if is_power_level(limits.unit):
            return Scaling("W", converts_back=True)
        if limits.difference is None and zeros_differ(unit, limits.unit):
            raise ask_if_difference(f"each reading, in {unit} against {limits.unit},", "the check")
    return Scaling(limits.scale.target)


def spread_factor(unit: str, target: str) -> float | None:
    """Converts a difference between two readings. None if no factor does, as from dBm to watts."""
    if is_power_level(unit) and fits("dB", target):
        return convert(1.0, "dB", target)
    return convert(1.0, unit, target, difference=True) if fits(unit, difference_in(target)) else None


def _of_integral(limits: Limits, unit: str, column_unit: str) -> Scaling:
    working = "W" if is_power_level(unit) else unit
    if limits.unit in ("", natural_unit("integral", unit, column_unit)):
        return Scaling(working)
    if unit and not column_unit:
        raise Invalid("the column of the integral has no unit", "State it in the file, or in the evidence's 'units'.")
    if fits(unit, "K") and zeros_differ(unit, "K"):
        if limits.difference is None:
            raise ask_if_difference(f"each reading of this integral, in {unit},", "the check")
        working = unit if limits.difference else "K"
    for height, width, area in product(readings(working or "1"), readings(column_unit or "1"), readings(limits.unit)):
        step = height.step * width.step
        is_linear = not (height.logarithm or width.logarithm or area.logarithm)
        if is_linear and registry().get_root_units(step)[1] == registry().get_root_units(area.step)[1]:
            return Scaling(working, ratio(step, area.step))
    if not unit:
        # The warning `unit_assumed` says so.
        return Scaling("")
    natural = natural_unit("integral", unit, column_unit)
    source = f" The unit {unit} was inferred from the file." if is_inferred(unit) else ""
    raise Invalid(
        f"the integral is in {natural}, which cannot be converted to '{limits.unit}'",
        f"Give the limits in {natural}, or in another unit of that dimension.{source}",
    )


def is_power_level(unit: str) -> bool:
    return bool(unit) and any(meaning.level == "decibel" for meaning in readings(unit)[:1])
