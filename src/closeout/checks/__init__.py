"""A module for each kind of check: from its declaration and evidence to plans, verdict and risks."""

from closeout.checks.base import Check
from closeout.checks.life import Life
from closeout.checks.life_data import LifeData
from closeout.checks.margin import MarginAgainstHeritage
from closeout.checks.model import Model
from closeout.checks.monte_carlo import MonteCarlo
from closeout.checks.pass_fail import PassFail
from closeout.checks.record import RecordCheck
from closeout.checks.stress_strength import StressStrength
from closeout.checks.system import System

CHECK_KINDS: dict[str, type[Check]] = {
    "pass_fail": PassFail,
    "monte_carlo": MonteCarlo,
    "life": Life,
    "life_data": LifeData,
    "margin": MarginAgainstHeritage,
    "stress_strength": StressStrength,
    "system": System,
    "model": Model,
    "record": RecordCheck,
}
