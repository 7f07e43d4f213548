"""Land's exact test of the mean of lognormal values (Annals of Mathematical Statistics 42, 1971)."""

import math
from typing import NamedTuple

import numpy as np
import scipy

FEWEST = 3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
# Normal scores and their weights, to average over the uncertainty of a mean time up.
_SCORES, _SHARES = np.polynomial.hermite_e.hermegauss(40)


class Logs(NamedTuple):
    """The mean and the standard deviation of the values' natural logarithms."""

    mean: float
    sd: float
    size: int

    @classmethod
    def of(cls, values: np.ndarray) -> "Logs | None":
        """None where the values do not show a spread."""
        logs = np.log(values)
        if len(logs) < FEWEST or np.ptp(logs) < 1e-9:
            return None
        return cls(float(logs.mean()), float(logs.std(ddof=1)), len(logs))

    @property
    def estimate(self) -> float:
        return math.exp(min(self.mean + self.sd**2 / 2, 200))


def mean_risk(logs: Logs, allowed: float) -> float:
    """The chance of values this small if their true mean is `allowed`, whatever their spread."""
    return float(_risks(logs, np.array([allowed]))[0])


def ratio_risk(logs: Logs, mean_up: float, runs: float, allowed: float) -> float:
    """For the mean over that of exponential times up: Land's risk, averaged over the second mean's uncertainty."""
    means_up = runs * mean_up / np.maximum(scipy.special.gammainccinv(runs, scipy.special.ndtr(_SCORES)), 1e-30)
    return min(float(_risks(logs, allowed * means_up) @ _SHARES / _SHARES.sum()), 1.0)


def _risks(logs: Logs, means: np.ndarray) -> np.ndarray:
    """Given the sum of squares V about ln(mean), the angle whose cotangent is t/√(n − 1) has a density free of σ.

    That density is in proportion to sin(angle)^(n − 2) exp(−κ cos(angle)), where κ = √(nV)/2.
    """
    size, power = logs.size, logs.size - 2
    along, across = math.sqrt(size) * (logs.mean - np.log(means)), math.sqrt(size - 1) * logs.sd
    kappa = math.sqrt(size) * np.hypot(along, across) / 2
    peak = np.arccos(-2 * kappa / (power + np.hypot(power, 2 * kappa)))
    reach = 15 / np.sqrt(size + kappa)
    low, high = np.maximum(peak - reach, 0), np.minimum(peak + reach, math.pi)
    seen = np.clip(np.arctan2(across, along), low, high)
    starts, widths = np.array([low, seen]), np.array([seen - low, high - seen])
    angles = starts[..., None] + widths[..., None] * (_NODES + 1) / 2
    heights = power * np.log(np.maximum(np.sin(angles), 1e-300)) - kappa[:, None] * np.cos(angles)
    before, beyond = np.exp(heights - heights.max(axis=(0, 2))[:, None]) @ _WEIGHTS * widths
    return np.asarray(beyond / (before + beyond))
