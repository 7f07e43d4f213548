"""A module for each kind of check: from its declaration and evidence to plans, verdict and risks."""

from closeout.checks.base import Check
from closeout.checks.life import Life
from closeout.checks.monte_carlo import MonteCarlo
from closeout.checks.pass_fail import PassFail

CHECK_KINDS: dict[str, type[Check]] = {
    "pass_fail": PassFail,
    "monte_carlo": MonteCarlo,
    "life": Life,
}
